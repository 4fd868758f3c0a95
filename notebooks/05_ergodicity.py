# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Stationarity and ergodicity
#
# The first four chapters grouped series by their memory, and it worked. Can we *prove* that such a method finds
# the true groups, once the paths are long enough?
#
# That is the programme of the three papers that we now follow. Peng, Rao and Zhao (2018a) put two paths in one
# group when their processes have the same mean and autocovariance. They define a dissimilarity between paths, and
# give two algorithms that are *consistent*: they recover the groups as the paths grow. Peng, Rao and Zhao (2018b)
# extend this to processes whose Hurst exponent changes with time. Lucas et al. (2022) count the different Hurst
# exponents in a recording with many channels. We derive their results, run their studies, and say where a claim
# needs correcting.
#
# In this chapter "the paper" is the first of the three. Its proofs assume that one long path reveals the mean and
# the autocovariance of its process, so we start by asking when that is true.
#
# :::{admonition} In this chapter
# :class: goals
# You will learn to
#
# - state stationarity and ergodicity, in the wide and in the strict sense;
# - show that a white noise need not be ergodic;
# - decide from its autocovariance whether a Gaussian process is ergodic.
#
# You need [chapter 1](01_memory.py), and fractional Gaussian noise from [chapter 3](03_hurst_exponent.py). The
# sections marked optional can be skipped.
# :::

# %% tags=["hide-cell"]
import matplotlib.pyplot as plt
import numpy as np
from scipy.signal import lfilter

import selfsim as ss
from selfsim import plots, processes
from selfsim_book import check, explore, quiz

RUNS = 2000  # independent paths behind each check
SEED = 1
rng = np.random.default_rng(SEED)
plots.use_style()
BLUE, ORANGE = plots.COLOURS[:2]


def agrees(samples: np.ndarray, truth: float | np.ndarray) -> bool:
    """Is each column's mean within five standard errors of the truth?"""
    error = samples.std(axis=0) / np.sqrt(len(samples))
    return bool(np.all(abs(samples.mean(axis=0) - truth) <= 5 * error + 1e-9))


# %% [markdown]
# (sec-strict-and-wide)=
# ## Strict sense and wide sense
#
# [Chapter 1](#sec-wide-sense) called a process ergodic if its time averages converge to its ensemble averages.
# A definition must say *which* averages. The wide sense asks only for the mean and the autocovariance.
#
# :::{prf:definition} Wide-sense stationary and ergodic
# :label: def-wide-sense-ergodic
# A process with finite variances is *wide-sense stationary* if neither $\mu = \mathbb{E} X_t$ nor
# $\gamma(k) = \operatorname{Cov}(X_t, X_{t+k})$ depends on $t$. It is also *wide-sense ergodic* if, as
# $n \to \infty$ and with probability 1,
#
# $$
# \frac1n \sum_{t=1}^{n} X_t \to \mu \quad \text{and} \quad \frac1n \sum_{t=1}^{n} (X_t - \mu)(X_{t+k} - \mu) \to \gamma(k)
# $$
#
# for every $k \ge 0$. In continuous time, integrals replace the sums. This is Definition 1 of Peng, Rao and Zhao
# (2018a), who let the sums start at any time; a few terms more or fewer change no limit.
# :::
#
# *With probability 1*, or *almost surely*, means that the paths for which a limit fails have a total probability
# of 0. We call the second average the *time average at lag $k$*. This function computes it for a process with
# mean 0.


# %% tags=["given"]
def time_average(x: np.ndarray, lag: int) -> np.ndarray:
    n = x.shape[-1]  # x is one path, or has a path in each row
    return np.mean(x[..., : n - lag] * x[..., lag:], axis=-1)


# %% [markdown]
# The strict sense asks the same of every probability, and not only of the mean and the autocovariance, which are
# called the first and second *moments*.
#
# :::{prf:definition} Strictly stationary and ergodic
# :label: def-strict-sense-ergodic
# A process is *strictly stationary* if, for every $m$, the joint distribution of the segment $(X_t, \dots, X_{t+m-1})$
# does not depend on $t$. It is also *strictly ergodic* if, for every set $B$ of $m$-vectors, the share of times $t \le n$ at
# which the segment falls in $B$ converges, with probability 1, to the probability of $B$. This is (4) in Peng, Rao
# and Zhao (2018a).
# :::
#
# Independent draws from one distribution are strictly stationary and ergodic, by the law of large numbers.
# *Birkhoff's ergodic theorem* (Birkhoff, 1931), which we take on trust, extends that law to every strictly
# stationary ergodic process: the time average of any function of the process converges to its expectation, if
# that is finite.
#
# :::{prf:remark} What the wide sense covers
# :label: rem-wide-sense-covers
# Peng, Rao and Zhao (2018a) follow their Definition 1 with four remarks.
#
# 1. Groups are defined by $\mu$ and $\gamma$, not by the whole distribution. Independent random signs $\pm 1$ and
#    independent standard normal values belong to one group.
# 2. A strictly stationary ergodic process with finite variance is wide-sense stationary and ergodic: apply
#    Birkhoff's theorem to $X_t$ and $X_t X_{t+k}$. But neither class contains the other. Independent Cauchy draws
#    have no variance, so they belong only to the strict sense. Independent draws that alternate between a random
#    sign and a standard normal value ([alternating noise](#sec-alternating-noise)) belong only to the wide sense.
# 3. A process is *Gaussian* if any finite set of its values is jointly normal. Then $\mu$ and $\gamma$ fix the whole
#    distribution, and the two senses coincide. (For ergodicity, see {prf:ref}`thm-gaussian-ergodicity`.)
# 4. Different paths may depend on each other in any way. Each path's averages converge with probability 1, and
#    so all of them do at once.
# :::
#
# :::{admonition} Fine print: why not cluster the values?
# :class: dropdown
# The paper's introduction warns of two risks in ordinary clustering. One (its Risk 2) is that the clusters fit
# the noise, as [chapter 1](#sec-euclidean-fails) showed. The other (Risk 1) is that long paths make the
# clustering too slow. Each round of k-means reads every value once for each centre, so a short summary of each
# path does save work. But one Euclidean distance takes only about $n$ operations, fewer than [the paper's
# dissimilarity](08_dissimilarity.py), so speed does not decide.
# :::
#
# (sec-cosine-noise)=
# ## A white noise that is not ergodic
#
# White noise sounds as patternless as a process can be. But its values need only be uncorrelated, which is much
# weaker than independent.
#
# :::{prf:example} Cosine noise
# :label: exm-cosine-noise
# Draw one angular frequency $U$ (in radians per step), uniform on $(0, 2\pi)$, and set $Z_t = \sqrt2 \cos(tU)$
# for $t = 1, 2, \dots$ This is Example 1 of Peng, Rao and Zhao (2018a), who offer it as a white noise that is
# wide-sense ergodic, and not strictly stationary.
# :::

# %%
n = 1000
times = np.arange(1, n + 1)
u = rng.uniform(0, 2 * np.pi, RUNS)  # one draw for each path
z = np.sqrt(2) * np.cos(np.outer(u, times))

# %% tags=["hide-input"] mystnb={"image": {"alt": "Three paths of cosine noise. Each is a pure wave, of low, middle or high frequency."}, "figure": {"caption": "Three paths of cosine noise. Each is a pure wave. The amplitude of the third only seems to vary, because we sample it at whole times.", "name": "fig-cosine-paths"}}
shown = [abs(u - target).argmin() for target in (0.4, 1.3, 2.8)]
fig, axes = plt.subplots(3, sharex=True, figsize=(7, 2.8))
for ax, i, colour in zip(axes, shown, plots.COLOURS, strict=False):
    ax.plot(times[:60], z[i, :60], "o-", color=colour, linewidth=0.7)
    ax.set(ylabel=f"$U = {u[i]:.1f}$", ylim=(-1.8, 1.8))
axes[-1].set_xlabel("time $t$")
fig.supylabel("$z_t$")
plt.show()

# %% [markdown]
# Can this really be white noise? The formula for a product of cosines gives
#
# $$
# Z_t Z_{t+k} = \cos(kU) + \cos\big((2t + k)U\big).
# $$ (eq-cosine-product)
#
# For a whole number $j \ne 0$, $\cos(jU)$ goes through whole periods as $U$ varies, so its expectation is 0. Hence
# $\mathbb{E} Z_t = 0$, and {eq}`eq-cosine-product` has expectation 1 at $k = 0$ and 0 at every other lag. So the noise is white:
# neighbours have the same sign in a slow wave and opposite signs in a fast one, and over all $U$ these cancel.
#
# It is not strictly stationary, for then $(Z_1, Z_2)$ and $(Z_2, Z_3)$ would have the same distribution. But
# $Z_t^2 = 1 + \cos(2tU)$, so $\mathbb{E}[Z_1^2 Z_2] = \sqrt2 \, \mathbb{E} \cos^2(2U) = 1/\sqrt2$, while $\mathbb{E}[Z_2^2 Z_3] = 0$.

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the library simulates the same waves, and both simulations are white noise with the third moments $1/\\sqrt2$ and 0"}
library = ss.ar1(0, n, n_paths=RUNS, noise="cosine", rng=rng)
angle = np.arccos(library[:, 0] / np.sqrt(2))  # U or 2 pi - U, which give the same path
assert np.allclose(library, np.sqrt(2) * np.cos(np.outer(angle, times)), atol=1e-4)
for x in [z, library]:
    assert agrees(x[:, :6], 0) and agrees(x[:, :6, None] * x[:, None, :6], np.eye(6))
    assert agrees(x[:, :2] ** 2 * x[:, 1:3], np.array([1 / np.sqrt(2), 0]))

# %% [markdown]
# If the noise is ergodic, each path's time average must converge to 0 at every lag but 0. Predict the time average
# at lag 1 of the slow wave in {numref}`fig-cosine-paths`. Then compare $n = 25$ with $n = 1000$ in {numref}`fig-averages-settle`.

# %% tags=["hide-input"] mystnb={"figure": {"caption": "Each line is the time average of one path. On the right, the paths cover a range of $U$, and the three in colour are the waves of the previous figure. Both noises have the same autocovariance (dashed), but only for independent noise do the time averages converge to it.", "name": "fig-averages-settle"}}
others = [abs(u - target).argmin() for target in np.linspace(0.2, 3, 9)]
independent = rng.standard_normal((12, n))
noises = {"independent noise": independent, "cosine noise": z[shown + others]}
few = np.arange(7)
fig, axes = plt.subplots(1, 2, sharey=True, figsize=(7, 2.6))
for ax, name in zip(axes, noises, strict=True):
    ax.plot(few, few == 0, **plots.TRUTH | {"linewidth": 1.8}, zorder=4)
    ax.set(title=name, xlabel="lag $k$", xlim=(0, 6), ylim=(-1.6, 1.9))
axes[0].set_ylabel("time average")


def draw(length: int) -> str:
    errors = []
    for ax, x in zip(axes, noises.values(), strict=True):
        curves = np.array([time_average(x[:, :length], k) for k in few])
        ax.plot(few, curves[:, :3], linewidth=1.6, zorder=3)
        ax.plot(few, curves[:, 3:], **plots.DATA, alpha=0.5)
        errors.append(np.sqrt(np.mean(curves[1:] ** 2)))
    return f"The root-mean-square error is {errors[0]:.2f} on the left, and {errors[1]:.2f} on the right."


explore(
    fig,
    draw,
    {"length n": [10, 15, 25, 50, 100, 200, 500, 1000]},
    start={"length n": 100},
    panels=[25, 1000],
    alt="Time averages against lag, for twelve paths of independent noise and twelve of cosine noise.",
)

# %% [markdown]
# For cosine noise every time average converges, but each to a limit of its own. Each path has just one value of
# $U$, so however long we observe it, we never average over $U$. So, contrary to the paper's example, **this white
# noise is not ergodic**.
#
# :::{prf:proposition} Cosine noise is not wide-sense ergodic
# :label: prop-cosine-not-ergodic
# With probability 1, $\frac1n \sum_{t=1}^n Z_t Z_{t+k} \to \cos(kU)$. For $k \ge 1$ this limit is random, with mean $\gamma(k) = 0$ and
# variance $1/2$.
# :::
#
# :::{prf:proof}
# The first term of {eq}`eq-cosine-product` does not depend on $t$, so averaging leaves it alone. The second is a
# wave. Writing it as the real part of a geometric series shows that, whatever $n$ and $\varphi$ are,
#
# $$
# \Big| \sum_{t=1}^{n} \cos(t\theta + \varphi) \Big| \le \frac{1}{|\sin(\theta / 2)|}.
# $$ (eq-wave-sum)
#
# With $\theta = 2U$, the second term's average is at most $1 / (n |\sin U|)$ in absolute value, which converges to 0.
# :::
#
# With $\theta = U$, the same bound shows that the average of $Z_t$ converges to 0. So the noise is ergodic for the mean,
# and fails only for the autocovariance.

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: both bounds hold on every path, and only for independent noise do the time averages approach 0"}
assert (abs(z.mean(axis=1)) <= np.sqrt(2) / (n * np.sin(u / 2)) + 1e-9).all()
for k in range(4):
    average = time_average(z, k)
    assert (abs(average - np.cos(k * u)) <= 1 / ((n - k) * abs(np.sin(u))) + 1e-9).all()
    assert k == 0 or agrees(average**2, 1 / 2)
    assert abs(time_average(independent, k + 1)).max() < 5.5 / np.sqrt(n)

# %% [markdown]
# :::{admonition} Against the paper: where the argument slips
# :class: dropdown
# For ergodicity, the paper's Example 1 cites Kolmogorov's strong law of large numbers, which is about
# *independent* terms. There is also a strong law for uncorrelated terms of bounded variance, and it does give the
# mean. But the autocovariance averages the *products* $Z_t Z_{t+k}$, and those are correlated: they all contain
# the same $\cos(kU)$. Whiteness concerns second moments, and this step needs fourth moments. The slip is easy to
# make, since every ensemble average comes out right.
# :::
#
# (sec-gaussian-ergodicity)=
# ## When is a Gaussian process ergodic?
#
# Cosine noise and independent noise have the same autocovariance, so in general $\gamma$ cannot tell us whether a
# process is ergodic. For a Gaussian process it can.
#
# :::{prf:theorem} Ergodicity of Gaussian processes
# :label: thm-gaussian-ergodicity
# A stationary Gaussian process is strictly ergodic if and only if
#
# $$
# \frac1n \sum_{k=0}^{n-1} |\gamma(k)| \to 0.
# $$
#
# In particular it is ergodic if $\gamma(k) \to 0$, however slowly. Theorem 4 of Peng, Rao and Zhao (2018a), which they
# credit to Maruyama (1970), states this in continuous time, with an integral; there $\gamma$ should be continuous.
# :::
#
# :::{admonition} Proof that the condition is necessary
# :class: dropdown
# For jointly normal variables of mean 0, fourth moments follow from second ones (Isserlis, 1918):
# $\operatorname{Cov}(X_s^2, X_t^2) = 2\gamma(t - s)^2$. So the time average of $X_t^2$ has variance $2 n^{-2} \sum_{s, t \le n} \gamma(t - s)^2$. As $\gamma$ is
# bounded, that converges to 0 exactly when the condition holds. Thus even wide-sense ergodicity needs the
# condition. We do not prove the deeper half of the theorem, that it is enough for every other time average too.
# :::
#
# :::{prf:example} Fractional Gaussian noise
# :label: exm-fgn-ergodic
# Fractional Brownian motion $B_H(t)$, the subject of [the next chapter](06_self_similarity.py), is a Gaussian process
# whose change over a time $t$ has mean 0 and variance $|t|^{2H}$, for a Hurst exponent $H$ in $(0, 1)$. Its increments
# $B_H(t + 1) - B_H(t)$, fractional Gaussian noise (fGn), are stationary. Their autocovariance decays like $k^{2H-2}$, so
# they are ergodic in both senses. This is Example 3 of Peng, Rao and Zhao (2018a).
# :::
#
# We try the theorem on fGn, on a sum of two fGns, and on two processes whose autocovariance does not decay. One is
# fGn plus a random level, drawn once for each path. The other is the wave $A \cos t + B \sin t$, whose standard
# normal coefficients $A$ and $B$ give it a random amplitude and phase.

# %%
rough = ss.fgn(0.3, n, n_paths=RUNS, rng=rng)
smooth = ss.fgn(0.7, n, n_paths=RUNS, rng=rng)
level, cosine, sine = rng.standard_normal((3, RUNS, 1))  # one of each for a path
shifted = smooth + level
wave = cosine * np.cos(times) + sine * np.sin(times)

# %% tags=["hide-input"] mystnb={"image": {"alt": "The average absolute autocovariance, and the error of the time average, against length. Both fall for fGn and a sum of two fGns. Both stay level for fGn plus a random level and for a Gaussian wave."}, "figure": {"caption": "Four Gaussian processes, scaled to variance 1. Left: the average in the theorem, computed from $\\gamma$. Right: the mean absolute error of the variance estimated from one path, with a band of two standard errors. The error decays only when that average does.", "name": "fig-gaussian-criterion"}}
g_rough, g_smooth = (processes.fgn_autocovariance(h, times - 1) for h in (0.3, 0.7))
gaussian = {  # the paths, and their autocovariance
    "fGn": (smooth, g_smooth),
    "two fGns": ((rough + smooth) / np.sqrt(2), (g_rough + g_smooth) / 2),
    "fGn + level": (shifted / np.sqrt(2), (g_smooth + 1) / 2),
    "wave": (wave, np.cos(times - 1)),
}
sizes, criteria, errors = np.array([10, 30, 100, 300, 1000]), {}, {}
fig, (left, right) = plt.subplots(1, 2, figsize=(7, 2.8))
for (name, (x, g)), mark in zip(gaussian.items(), "os^D", strict=True):
    criteria[name] = np.cumsum(abs(g))[sizes - 1] / sizes
    errors[name] = abs(np.cumsum(x**2, axis=1)[:, sizes - 1] / sizes - 1)
    left.plot(sizes, criteria[name], marker=mark, label=name)
    plots.band(sizes, errors[name], ax=right, marker=mark)
left.set(ylabel=r"average of $|\gamma(k)|$")
right.set(ylabel="error of the estimate")
plt.setp([left, right], xscale="log", xlabel="length $n$", ylim=(0, 0.9))
fig.legend(loc="outside upper center", ncols=4)
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the error decays for exactly those processes whose average of $|\\gamma|$ does"}
for name, (x, g) in gaussian.items():
    assert agrees(x[:, [0]] * x[:, :5], g[:5])
    decays = errors[name][:, -1].mean() < errors[name][:, 0].mean() / 3
    predicted = criteria[name][-1] < criteria[name][0] / 3
    assert decays == predicted == (name in ["fGn", "two fGns"])

# %% [markdown]
# The random level adds a constant to $\gamma$, so the average of $|\gamma|$ cannot reach 0. The wave shows why
# the theorem takes absolute values: its $\gamma(k) = \cos k$ averages to 0, yet each path keeps its own amplitude
# for ever.
#
# (sec-rotation-process)=
# ## Ergodic without forgetting: the rotation
#
# Must the autocovariance of *every* ergodic process decay, at least on average? No: the theorem is only about
# Gaussian processes.
#
# :::{prf:example} The rotation process
# :label: exm-rotation-process
# Fix an irrational $\alpha$ in $(0, 1)$. Put a point at a uniform random position $R$ on a circle of length 1, and advance it
# by $\alpha$ at each step. Let $X_t = 1$ if the fractional part of $R + t\alpha$ exceeds $1/2$, and 0 otherwise. This is the process
# of Section 4.1 of Peng, Rao and Zhao (2018a), who take it from Khaleghi et al. (2016) and Shields (1996).
# :::

# %%
alpha = np.sqrt(2) - 1
position = (rng.random() + alpha * times) % 1
values = (position > 0.5).astype(int)
print(values[:30])

# %% [markdown]
# A uniform point is still uniform after a rotation, so the process is strictly stationary, with $\mu = 1/2$. Now
# $X_t = 1$ when the point lies in one half of the circle at time $t$, and $X_{t+k} = 1$ when it lies in that half
# turned back by $k\alpha$. The two half circles overlap in an arc of length $1/2 - \|k\alpha\|$, where
# $\|\cdot\|$ is the distance to the nearest whole number. That length is $\mathbb{E}[X_t X_{t+k}]$, and
# subtracting $\mu^2$ gives $\gamma(k) = 1/4 - \|k\alpha\|$.

# %% tags=["hide-input"] mystnb={"image": {"alt": "Left: sixty points spread evenly round a circle, the first five numbered. Right: an autocovariance that keeps returning near plus and minus one quarter, with the time averages of one path lying on it."}, "figure": {"caption": "Left: the first 60 positions, of which five are numbered, spread evenly round the circle. Right: the autocovariance (dashed) does not decay, yet the time averages of one path of 1,000 values (dots) find it almost exactly.", "name": "fig-rotation-autocovariance"}}
far = np.arange(41)
g = processes.rotation_autocovariance(alpha, far)
points = -np.exp(2j * np.pi * position[:60])  # positions over 1/2 are in the upper half
fig, (left, right) = plt.subplots(1, 2, figsize=(7, 2.6), width_ratios=[1, 2])
left.scatter(points.real, points.imag, s=14, c=np.where(values[:60], BLUE, ORANGE))
for t, point in enumerate(1.2 * points[:5], start=1):
    left.text(point.real, point.imag, t, ha="center", va="center")
left.text(0, 0.35, "$X_t = 1$", color=BLUE, ha="center")
left.text(0, -0.5, "$X_t = 0$", color=ORANGE, ha="center")
left.set(aspect="equal", xlim=(-1.3, 1.3), ylim=(-1.3, 1.3))
left.axis("off")
right.plot(far, g, **plots.TRUTH)
right.plot(far, [time_average(values - 0.5, k) for k in far], "o")
right.set(xlabel="lag $k$", ylabel="autocovariance")
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: `ss.rotation` is this process, and each of 200 paths finds $\\gamma$ at every lag up to 40"}
seed = rng.integers(2**32)
starts = np.random.default_rng(seed).random((RUNS, 1))
turns = ss.rotation(alpha, n, n_paths=RUNS, rng=seed)
assert np.array_equal(turns, (starts + alpha * times) % 1 > 0.5)
assert agrees((turns[:, [0]] - 0.5) * (turns[:, far] - 0.5), g)
along = np.column_stack([time_average(turns[:200] - 0.5, k) for k in far])
assert abs(along - g).max() < np.log(n) / n

# %% [markdown]
# A Gaussian process with this $\gamma$ would not be ergodic. The rotation is, because from any start the point visits
# every arc in proportion to its length. Cosine noise is also a point going round a circle, but there chance picks
# the *frequency*, which a path keeps. Here chance picks only the *start*, which no long time average depends on.
#
# (sec-cosine-ar1)=
# ## What the noise does to an autoregression (optional)
#
# Would a noise that is not ergodic spoil a clustering? Let cosine noise drive an AR(1) process.
#
# :::{prf:example} AR(1) with any white noise
# :label: exm-ar1-white-noise
# [Our derivation](#sec-autoregression) of $\gamma(k) = a^k / (1 - a^2)$ did not use independence. So $Y_t = a Y_{t-1} + Z_t$ is
# wide-sense stationary with any white noise of variance 1, if $Y_0$ is uncorrelated with the noise and has mean 0 and
# variance $\gamma(0)$. Example 2 of Peng, Rao and Zhao (2018a) adds that it is wide-sense ergodic, and offers cosine
# noise as a case that is not strictly stationary.
# :::
#
# The stationarity is right, but the ergodicity has to come from the noise. Unroll the recursion, write the cosine
# as the real part of $e^{i(t - j)U}$, and sum the geometric series. Once the effect of $Y_0$ has decayed,
#
# $$
# Y_t = \sum_{j \ge 0} a^j \sqrt2 \cos\big((t - j)U\big) = \sqrt2 \, \operatorname{Re} \frac{e^{itU}}{1 - a e^{-iU}}.
# $$
#
# This is a wave of the same frequency, whose amplitude has been divided by $|1 - a e^{-iU}|$. So the proof of
# {prf:ref}`prop-cosine-not-ergodic` applies again, and gives
#
# $$
# \frac1n \sum_{t=1}^n Y_t Y_{t+k} \to \frac{\cos(kU)}{1 - 2a \cos U + a^2}.
# $$ (eq-cosine-ar1-limit)
#
# Even the variance, at lag 0, is wrong on almost every path. Now divide the limit at lag 1 by the limit at lag 0.
# The sample autocorrelation ought to converge to $\rho(1) = a$. It converges to $\cos U$, *in which $a$ does not appear*.

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the paths follow this limit, which equals $\\gamma(k)$ only on average over $U$"}
a = 0.6
gamma = a ** np.arange(2) / (1 - a**2)
driven = lfilter([1], [1, -a], z)
for k in range(2):
    limit = np.cos(k * u) / (1 - 2 * a * np.cos(u) + a**2)
    assert np.median(abs(time_average(driven, k) - limit)) < 5 / n  # of order 1/n
    assert agrees(limit, gamma[k])

# %% [markdown]
# (sec-alternating-noise)=
# ### The repair
#
# The authors' point stands: there are processes that are wide-sense stationary and ergodic, and not strictly
# stationary. To get one, keep the draws independent and let their distribution change with time.
#
# :::{prf:proposition} Alternating noise
# :label: prop-alternating-noise
# Let the $Z_t$ be independent: $\pm 1$ with equal probability at odd times, and standard normal at even times. Then $Z$ is
# a white noise, is not strictly stationary, and is wide-sense ergodic. The AR(1) process that it drives, started
# in the infinite past, is also wide-sense stationary and ergodic, and not strictly stationary.
# :::
#
# :::{admonition} Proof of the proposition
# :class: dropdown
# Both distributions have mean 0 and variance 1, but $\mathbb{E} Z_t^4$ alternates between 1 and 3. Now sort the products
# $Z_t Z_{t+k}$ into classes by the remainder of $t$ on division by $2(k + 1)$. Within a class they are independent, with
# one distribution and mean $\gamma(k)$. Kolmogorov's strong law applies to each class, and so to their average; likewise
# for the $Z_t$ themselves. For the AR(1) process we give the idea. Its fourth moment is higher at even times than at
# odd ones, by $2 / (1 + a^4)$. Taken two steps at a time, it is a fixed function of a sequence of independent pairs
# with one distribution, and Birkhoff's theorem covers that.
# :::
#
# Here is the test that matters for clustering: can the autocorrelation of one path tell $a = 0.6$ from $a = -0.4$?


# %%
def autocorrelations(a: float, noise: str) -> np.ndarray:
    x = ss.ar1(a, 500, n_paths=RUNS, noise=noise, rng=rng)
    return time_average(x, 1) / time_average(x, 0)


# %% tags=["hide-input"] mystnb={"image": {"alt": "Histograms of the lag-one autocorrelation for two AR(1) coefficients. With Gaussian or alternating noise they are two separate peaks. With cosine noise they coincide and cover -1 to 1."}, "figure": {"caption": "With Gaussian or alternating noise, one path reveals its $a$ (dashed). With cosine noise the two histograms lie on top of each other.", "name": "fig-three-noises"}}
NOISES = ["gaussian", "cosine", "alternating"]
rhos = {(c, noise): autocorrelations(c, noise) for c in [0.6, -0.4] for noise in NOISES}
fig, axes = plt.subplots(3, sharex=True, figsize=(7, 3))
for (c, noise), rho in rhos.items():
    ax = axes[NOISES.index(noise)]
    ax.stairs(*np.histogram(rho, 60, (-1, 1)), fill=True, alpha=0.6, label=f"$a = {c}$")
    ax.axvline(c, **plots.TRUTH)
for ax, noise in zip(axes, NOISES, strict=True):
    ax.text(
        0.55, 0.6, f"{noise.capitalize()} noise", ha="center", transform=ax.transAxes
    )
axes[1].set_ylabel("number of paths")
axes[2].set_xlabel("sample autocorrelation at lag 1")
axes[0].legend(loc="upper left", borderaxespad=0, labelspacing=0.2)
plt.show()

# %% [markdown]
# With Gaussian or alternating noise one path tells the two apart ({numref}`fig-three-noises`), and four times the
# data halves the error of the time average at lag 1. With cosine noise it cannot, and longer paths leave the
# error as it is.

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the sign of the autocorrelation reveals $a$ and the error decays, except with cosine noise; the fourth moment alternates"}
for (c, noise), rho in rhos.items():
    assert agrees(rho > 0, 0.5 if noise == "cosine" else c > 0)
    if noise == "cosine":  # the distribution of cos U
        assert agrees(rho[:, None] < [-0.5, 0.5], np.array([1 / 3, 2 / 3]))
for noise, ratio in zip(NOISES, [1 / 4, 1, 1 / 4], strict=True):
    x = ss.ar1(a, 1600, n_paths=RUNS, noise=noise, rng=rng)
    assert agrees(x[:, :4] * x[:, 1:5], gamma[1])
    short, long = (time_average(x[:, :m], 1) - gamma[1] for m in [100, 1600])
    found = np.linalg.norm(long) / np.linalg.norm(short)
    assert np.isclose(found, ratio, rtol=7 / np.sqrt(RUNS))
fourth = np.square(x**2)  # the last paths drawn, those with alternating noise
excess = (fourth[:, 1::2] - fourth[:, ::2]).mean(axis=1)
assert agrees(excess, 2 / (1 + a**4)) and not agrees(excess, 0)

# %% [markdown]
# :::{admonition} Against the paper: their theorems and their code are untouched
# :class: dropdown
# The paper's clustering theorems *assume* ergodicity, so none of this affects them. Its AR(1) study names cosine
# noise too. But the authors' simulator,
# [`sim_wssp_paths_nonGaus.m`](https://github.com/researchcoding/clustering_stochastic_processes/blob/80e42b1/sim_wssp_paths_nonGaus.m)
# (researchcoding/clustering_stochastic_processes, commit 80e42b1), draws a fresh $U$ at each time, so its noise is
# not one wave. We repeat the study in [the simulation studies](12_simulations.py).
# :::
#
# (sec-variogram-class)=
# ## A wider class of Gaussian processes (optional)
#
# The paper's last example generalises fractional Brownian motion, and needs one more condition.
#
# :::{prf:example} Processes that look fractional at small scales
# :label: exm-variogram-class
# Let $X$ be Gaussian, with mean 0, $X(0) = 0$ and stationary increments. Its *variogram* is $v(t) = \frac12 \mathbb{E} X(t)^2$.
# Example 4 of Peng, Rao and Zhao (2018a) asks that, on $[-2, 2]$,
#
# $$
# v(t) = c |t|^{s} + r(t), \qquad c \ne 0, \quad 0 < s < 2,
# $$
#
# with a remainder that is small and smooth: $r(t) / |t|^s \to 0$ at 0, and $|r^{(q)}(t)| \le c' |t|^{\omega - q}$ away from 0,
# for some $\omega > s$ and some whole $q > \omega + 1/2$. It concludes that the increments are stationary and ergodic.
# (The paper's class has a further parameter $d$, for smoother processes. Its conclusion is for $d = 0$, our case.)
# :::
#
# These conditions concern only short times, and ergodicity is about long ones. {numref}`fig-gaussian-criterion`
# shows the increments of two members of the class. One is the sum of two independent fractional Brownian motions,
# whose increments are ergodic. The other is $B_H(t) + At$, with an independent standard normal slope $A$. Its remainder
# $r(t) = t^2/2$ qualifies with $\omega = 2$ and $q = 3$. But its increments are fGn plus the random level $A$, which is not ergodic.
#
# So the example, as printed, claims too much. The repair is to add the condition of {prf:ref}`thm-gaussian-ergodicity`
# on the increments, whose autocovariance is $\gamma(k) = v(k + 1) - 2v(k) + v(k - 1)$.
#
# ## What we found
#
# - The wide sense concerns means and covariances, and the strict sense whole distributions.
# - Stationarity does not imply ergodicity. Cosine noise is white, and is not ergodic for the autocovariance; nor
#   is the AR(1) process that it drives. Alternating noise is ergodic, and not strictly stationary.
# - A stationary Gaussian process is ergodic exactly when $|\gamma|$ averages to 0, as it does for fGn. The rotation
#   shows that other processes can be ergodic without that.
#
# ## Further reading
#
# For ergodic theory told through sample paths, with the rotation among its examples, read Shields (1996). Gray
# (1988) proves the ergodic theorems in full. Khaleghi et al. (2016) cluster strictly ergodic processes by their
# whole distributions, where we use only means and covariances.
#
# ## Quick questions

# %% tags=["remove-input"]
quiz(r"""
One path of cosine noise has a time average of 0.8 at lag 1, although $\gamma(1) = 0$.
What would bring the estimate to 0?
+ Averaging over many paths.
  > Each path draws its own $U$, and over all $U$ the values of $\cos U$ cancel.
- Following this path for much longer.
  > That would only estimate this path's $\cos U$ more precisely.
- Subtracting the path's mean first.
  > The mean is already near 0. The trouble is in the products.

Fractional Gaussian noise with $H = 0.9$ has long memory. Is it ergodic?
+ Yes.
  > It is Gaussian, and its autocovariance converges to 0, although slowly.
- No, because its autocovariances have an infinite sum.
  > The criterion concerns their average, not their sum.

A stationary process has an autocovariance that does not decay, even on average. Can it be ergodic?
+ Yes: the rotation is.
  > Each of its paths visits the whole circle evenly.
- No, never.
  > The criterion on $\gamma$ is for Gaussian processes only.
- Yes, if it is Gaussian.
  > That is the case in which it cannot be, as the wave of random amplitude shows.
""")

# %% [markdown]
# ## Exercises
#
# :::{exercise} Give the wave a random phase
# :label: ex-random-phase
# On paper: let $Z_t = \sqrt2 \cos(tU + V)$, with $V$ uniform on $(0, 2\pi)$ and independent of $U$. Is this a white noise?
# Is it strictly stationary? Is it wide-sense ergodic?
# :::

# %% [markdown] tags=["solution"]
# :::{solution-start} ex-random-phase
# :class: dropdown
# :::
# Now $Z_t Z_{t+k} = \cos(kU) + \cos((2t + k)U + 2V)$, so it is white as before. A shift of time by $s$ turns $V$ into
# $V + sU$, which modulo $2\pi$ is again uniform and independent of $U$. So it *is* strictly stationary. But the time average
# still converges to $\cos(kU)$. Even strict stationarity does not imply ergodicity.
#
# :::{solution-end}
# :::

# %% [markdown]
# :::{exercise} Break the rotation
# :label: ex-break-rotation
# In the rotation process, find a rational angle $\alpha$, and call it `bad_angle`, for which every path's average
# stays more than 0.05 away from $\mu = 1/2$, however long the path. Which of the two limits in
# {prf:ref}`def-wide-sense-ergodic` fails? Does every rational angle fail?
# :::

# %% [raw] tags=["stub", "remove-cell"]
# bad_angle = ...  # at least 0, and under 1

# %% [markdown] tags=["solution"]
# :::{solution-start} ex-break-rotation
# :class: dropdown
# :::
# With $\alpha = 1/3$ the point visits only three positions. One or two of them lie in the upper half,
# depending on the start, so the time average is $1/3$ or $2/3$. The process is still stationary, but
# not ergodic for the mean. Any odd denominator $q$ fails in this way, and misses the mean by $1/(2q)$: over 0.05 up
# to $q = 9$. With an even one, such as $0.31 = 31/100$, every
# path is a shift of one periodic pattern. So every path has the same time averages, and the process
# is ergodic after all. [The simulation studies](12_simulations.py) prove both cases, and try them.

# %% tags=["solution"]
bad_angle = 1 / 3

# %% tags=["solution", "hide-cell"] mystnb={"code_prompt_show": "Checked: with the angle 0.31, one period of any path gives $\\gamma$ exactly"}
periodic = ss.rotation(0.31, 103, n_paths=50, rng=rng) - 0.5
one_period = time_average(periodic, 3)  # 100 products
assert np.allclose(one_period, processes.rotation_autocovariance(0.31, 3))


# %% tags=["check", "hide-cell"] mystnb={"code_prompt_show": "Checked: no path's average is near the mean, early or late in the path"}
@check("bad_angle")
def _(rng: np.random.Generator) -> None:
    assert 0 <= bad_angle < 1, "The angle is a share of a turn, from 0 to under 1."
    starts = rng.random((200, 1))
    for stride in [1, 1_000_003]:  # the first steps, and steps far into the future
        places = (starts + bad_angle * stride * np.arange(2520)) % 1
        means = np.mean(places > 0.5, axis=1)
        assert (abs(means - 0.5) > 0.05).all(), (
            "Some paths come close to the mean. How many positions does the point visit, "
            "and can they split evenly between the halves? Give a fraction exactly."
        )


# %% [markdown] tags=["solution"]
# :::{solution-end}
# :::

# %% [markdown]
# :::{exercise} Two processes, one limit
# :label: ex-one-limit
# On paper, after the optional section on autoregression: under cosine noise, the autocorrelations of an AR(1)
# path do not depend on $a$, but its variance does. Could a cleverer method always recover $a$ from the limits
# {eq}`eq-cosine-ar1-limit` at all lags?
# :::

# %% [markdown] tags=["solution"]
# :::{solution-start} ex-one-limit
# :class: dropdown
# :::
# Not always. The limits reveal $\cos U$ and the denominator, which is $(a - \cos U)^2 + \sin^2 U$. So they give only the
# distance from $a$ to $\cos U$. When $\cos U = 0.1$, for instance, $a = 0.6$ and $a = -0.4$ have the same limit at every lag.
#
# :::{solution-end}
# :::
