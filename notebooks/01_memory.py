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
# Here are four series. Two count the spots on the Sun, year by year. Two are the daily moves of the
# euro against the dollar. Your eye pairs them at once. How would you tell a computer to do it?
#
# Comparing them value by value will not work, for two series from one mechanism need not rise and
# fall together. We need something that belongs to the mechanism, and that can be read from a single
# series. This chapter finds it, and shows when it cannot be read. You need means, covariances, the
# normal law and the law of large numbers.

# %% tags=["hide-cell"]
import matplotlib.pyplot as plt
import numpy as np
from scipy.cluster.vq import kmeans, vq
from scipy.signal import lfilter
from statsmodels.datasets import sunspots

import selfsim as ss
from selfsim import plots, processes
from selfsim.data import exchange_rates
from selfsim_book import check, expect, explore, quiz

RUNS = 2000  # independent paths behind each check
SEED = 1
rng = np.random.default_rng(SEED)
plots.use_style()
BLUE, ORANGE, GREEN = plots.COLOURS[:3]


def agrees(samples: np.ndarray, truth: float | np.ndarray) -> bool:
    """Is each column's mean within five standard errors of the truth?"""
    error = samples.std(axis=0) / np.sqrt(len(samples))
    return bool(np.all(abs(samples.mean(axis=0) - truth) <= 5 * error + 1e-9))


def k_means(points: np.ndarray) -> np.ndarray:
    """Split the rows into two clusters, taking the best of three starts."""
    centres, _ = kmeans(points, 2, iter=3, rng=rng)
    return vq(points, centres)[0]


# %% tags=["hide-input"] mystnb={"image": {"alt": "Four series of 154 values. The two of sunspots rise and fall in rough cycles. The two of the euro jump up and down with no pattern."}, "figure": {"caption": "Four real series, each shifted and scaled to mean 0 and variance 1. Sunspot numbers are from the US National Geophysical Data Center, and exchange rates from the European Central Bank.", "name": "fig-four-series"}}
spots = sunspots.load_pandas().data.set_index("YEAR")["SUNACTIVITY"]
moves = np.log(exchange_rates()["USD"]).diff()
records = {
    "sunspots from 1700": spots.loc[1700:],
    "sunspots from 1854": spots.loc[1854:],
    "euro in 2004": moves.loc["2004"],
    "euro in 2024": moves.loc["2024"],
}
real = np.array([record.to_numpy()[:154] for record in records.values()])
real = (real - real.mean(axis=1, keepdims=True)) / real.std(axis=1, keepdims=True)
SOURCES = [BLUE, BLUE, ORANGE, ORANGE]

fig, axes = plt.subplots(2, 2, sharex=True, sharey=True, figsize=(7, 3.8))
for ax, name, x, colour in zip(axes.T.flat, records, real, SOURCES, strict=True):
    ax.plot(x, color=colour, linewidth=1)
    ax.set_title(name)
axes[1, 0].set_xlabel("years")
axes[1, 1].set_xlabel("trading days")
plt.setp(axes[:, 0], ylabel="value")
plt.show()

# %% [markdown]
# ## Compare a series with itself
#
# The four series are the rows of the array `real`. First try the obvious thing: are the two records
# of sunspots high in the same places?

# %%
print(f"Their correlation is {np.corrcoef(real[0], real[1])[0, 1]:.2f}.")

# %% [markdown]
# Hardly. Their peaks drift in and out of step. What they share is a *texture*: a high year is
# followed by another high one, and five years later by a low one. To measure that, multiply each
# value by the one that comes `lag` steps later, and average along the series.


# %% tags=["given"]
def time_average(x: np.ndarray, lag: int) -> np.ndarray:
    n = x.shape[-1]  # x is one series of mean 0, or has one in each row
    earlier, later = x[..., : n - lag], x[..., lag:]
    return np.mean(earlier * later, axis=-1)


# %% tags=["hide-input"] mystnb={"image": {"alt": "Time averages against lag. Both sunspot curves dip at lag 5 and peak again at 10 or 11. Both euro curves drop to about zero at lag 1 and stay there."}, "figure": {"caption": "The same four series, each compared with itself. Both records of sunspots show the cycle of about eleven years. A move of the euro says next to nothing about the direction of later ones.", "name": "fig-four-textures"}}
textures = np.column_stack([time_average(real, lag) for lag in range(15)])
fig, ax = plt.subplots()
for name, curve, colour, mark in zip(records, textures, SOURCES, "osos", strict=True):
    filled = colour if mark == "o" else "white"
    ax.plot(curve, marker=mark, color=colour, markerfacecolor=filled, label=name)
ax.axhline(0, **plots.DATA, zorder=0)
ax.set(xlabel="lag $k$", ylabel="time average of $x_t x_{t+k}$", ylim=(-0.7, 1.35))
ax.legend(ncols=2, loc="upper right")
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the sunspots are barely correlated, yet each curve is nearest to its partner"}
assert abs(np.corrcoef(real[0], real[1])[0, 1]) < 0.2
apart = np.linalg.norm(textures[:, None] - textures, axis=2)
assert apart.argsort(axis=1)[:, 1].tolist() == [1, 0, 3, 2]
assert (textures[:2].argmin(axis=1) == 5).all()
assert set(5 + textures[:2, 5:].argmax(axis=1)) <= {10, 11}
assert abs(textures[2:, 1:]).max() < 3 / np.sqrt(154)

# %% [markdown]
# Now the pairs are plain, even to a computer. But was that luck? The two blue curves are not equal,
# and we cannot rerun the Sun to learn why. To see when such a curve can be trusted, we turn to
# mechanisms that we *can* rerun.
#
# ## Processes and paths
#
# A *process* $X = (X_t)$ is a family of random variables, one for each time $t = 1, 2, \dots$ It is the
# mechanism. A *path* $x = (x_1, \dots, x_n)$ is what we see when the mechanism runs once, for $n$ steps.
#
# Our first mechanism keeps a share $a$ of its last value and adds a fresh standard normal $Z_t$:
#
# $$
# Y_t = a Y_{t-1} + Z_t, \qquad |a| < 1.
# $$ (eq-ar1-recursion)
#
# It is called an *autoregression of order one*, or AR(1). One path takes a loop, in which `rng` is
# NumPy's generator of random numbers.

# %%
a = 0.6
path = np.zeros(80)
for t in range(1, 80):
    path[t] = a * path[t - 1] + rng.standard_normal()

# %% [markdown]
# The library, `ss`, makes many paths at once, here `RUNS` of them.
# Throughout the book, a row is a path and a column is
# a time.

# %%
y = ss.ar1(a, 1000, n_paths=RUNS, rng=rng)
y.shape

# %% tags=["hide-input"] mystnb={"image": {"alt": "Four AR(1) paths, one above the other. A vertical strip crosses all four at one time. A horizontal strip covers the whole of the lowest path."}, "figure": {"caption": "Four paths of one process, and two ways to take an average.", "name": "fig-rows-and-columns"}}
fig, ax = plt.subplots(figsize=(7, 3.4))
heights, steps = np.array([24, 16, 8, 0]), np.arange(1, 81)
ax.plot(steps, y[:3, :80].T + heights[:3], **plots.DATA | {"linewidth": 1})
ax.plot(steps, y[3, :80], color=ORANGE, linewidth=1.3)
ax.fill_between([0, 81], -4, 4, color=ORANGE, alpha=0.13, linewidth=0)
ax.fill_between([23.5, 26.5], -4, 28.5, color=BLUE, alpha=0.15, linewidth=0)
ax.plot([25] * 4, y[:4, 24] + heights, "o", color=BLUE, markersize=6)
ax.text(25, 29.5, "down a column: many paths, one time", color=BLUE, ha="center")
ax.text(
    81, -4.8, "along a row: one path, many times", color=ORANGE, ha="right", va="top"
)
ax.set_yticks(heights, [f"path {i}" for i in range(1, 5)])
ax.set(xlabel="time $t$", xlim=(0, 81), ylim=(-8.5, 32))
ax.spines["left"].set_visible(False)
ax.tick_params(left=False)
plt.show()

# %% [markdown]
# (sec-wide-sense)=
# ## Two kinds of average
#
# An average *down a column* estimates an expectation, and needs many runs of the mechanism. An
# average *along a row* needs one, and with real data one is all we have. Take both, for the product
# of two neighbouring values.

# %%
print(f"down the first columns: {np.mean(y[:, 0] * y[:, 1]):.2f}")
print(f"down the last columns:  {np.mean(y[:, -2] * y[:, -1]):.2f}")
print(f"along the first row:    {time_average(y[0], 1):.2f}")

# %% [markdown]
# The three differ only by chance. That is two separate pieces of good fortune. **Stationarity** says
# that all columns give the same answer. **Ergodicity** says that each row gives that answer too.
#
# :::{prf:definition} Wide-sense stationary and ergodic
# :label: def-wide-sense-ergodic
# A process with finite variances is *wide-sense stationary* if neither
#
# $$
# \mu = \mathbb{E} X_t \quad \text{nor} \quad \gamma(k) = \operatorname{Cov}(X_t, X_{t+k})
# $$
#
# depends on $t$. We call $\gamma(k)$ the *autocovariance* at *lag* $k$, and $\rho(k) = \gamma(k) / \gamma(0)$
# the *autocorrelation*. The process is also *wide-sense ergodic* if, with probability 1, as $n \to \infty$,
# the mean $\frac1n \sum_{t=1}^{n} X_t$ tends to $\mu$, and for every $k \ge 0$
#
# $$
# \frac1n \sum_{t=1}^{n} (X_t - \mu)(X_{t+k} - \mu) \to \gamma(k).
# $$
#
# In continuous time, integrals replace the sums. This is Definition 1 of Peng, Rao and Zhao (2018a),
# who let the sums start at any time; a few terms more or fewer change no limit.
# :::
#
# For AR(1) we can find $\gamma$ by hand. Taking variances in {eq}`eq-ar1-recursion` gives
# $\gamma(0) = a^2 \gamma(0) + 1$. Multiplying it by $Y_{t-k}$ and taking means gives
# $\gamma(k) = a \gamma(k - 1)$. So $\mu = 0$ and $\gamma(k) = a^k / (1 - a^2)$, provided that the process
# starts with this mean and variance. `ss.ar1` sees to that; our loop, which started at 0, takes a few
# steps to settle.

# %%
lags = np.arange(9)
gamma = a**lags / (1 - a**2)

# %% tags=["hide-input"] mystnb={"image": {"alt": "Autocovariance of AR(1) against lag. Averages over paths at two times, and averages over time on three paths, all follow the same geometric decay."}, "figure": {"caption": "Both kinds of average find the autocovariance. Throughout the book, theory is dashed, and a shaded band is two standard errors either side of a mean.", "name": "fig-two-averages"}}
products = {t: y[:, [t - 1]] * y[:, t - 1 + lags] for t in [1, 500]}
fig, (left, right) = plt.subplots(1, 2, sharey=True)
for t, product in products.items():
    plots.band(lags, product, ax=left, label=f"from $t = {t}$")
right.plot(lags, [time_average(y[:3], k) for k in lags], "o-", linewidth=1)
for ax, title in [(left, "down the columns"), (right, "along three rows")]:
    ax.plot(lags, gamma, **plots.TRUTH, label=r"$\gamma(k)$")
    ax.set(title=title, xlabel="lag $k$")
left.set_ylabel("average of $y_t y_{t+k}$")
left.legend()
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: both kinds of average agree with the formula"}
assert all(agrees(product, gamma) for product in products.values())
along = np.column_stack([time_average(y, k) for k in lags])
assert agrees(along, gamma) and along.std(axis=0).max() < gamma[0] / 10

# %% [markdown]
# :::{admonition} Fine print: what "Checked" means
# :class: dropdown
# Each such line hides a test that runs whenever the book is built. Most ask whether a mean over
# independent paths is within five standard errors of what theory says. (The *standard error* of a
# mean of independent values is their standard deviation over the square root of their number.)
#
# A true claim almost never fails that test, and one that is out by ten standard errors almost never
# passes. With our number of paths, that margin is under a quarter of the standard deviation of one
# value. A smaller error could go unseen, so the test backs up a derivation and does not replace it.
# :::
#
# So one long path of such a process reveals its mean and its autocovariance. Peng, Rao and Zhao
# (2018a) build on that: **two paths belong together when their processes have the same $\mu$ and
# $\gamma$.**
#
# (sec-euclidean-fails)=
# ## Why ordinary clustering fails
#
# Let us put the idea to work on forty paths: twenty with $a = 0.6$, which wander, and twenty with
# $a = -0.6$, which zigzag.

# %%
wandering = ss.ar1(0.6, 200, n_paths=20, rng=rng)
zigzagging = ss.ar1(-0.6, 200, n_paths=20, rng=rng)
paths = np.vstack([wandering, zigzagging])
truth = np.repeat([0, 1], 20)

# %% [markdown]
# The standard tool, *k-means* (Lloyd, 1982), treats each row as a point, and looks for centres that
# make the squared Euclidean distances from points to their nearest centre small. Our `k_means` asks
# SciPy for two clusters. We give it the paths, and then only their time averages at lags 0, 1 and 2.
#
# The score is the *misclassification rate*: the share of paths in the wrong cluster, once the
# clusters are named in the best way. With two groups, guessing scores a little under $1/2$.

# %%
averages = np.column_stack([time_average(paths, lag) for lag in range(3)])
print("on the paths:   ", ss.misclassification_rate(truth, k_means(paths)))
print("on the averages:", ss.misclassification_rate(truth, k_means(averages)))


# %% tags=["hide-input"] mystnb={"image": {"alt": "Left: the forty paths form two well separated clouds when placed by their time averages. Right: as paths grow, k-means on the paths stays near the rate of guessing, and k-means on the averages falls to zero."}, "figure": {"caption": "Left: placed by their time averages, the forty paths fall into two groups. Right: the whole experiment, forty times at each length. Longer paths help only the averages.", "name": "fig-k-means"}}
def trial(length: int) -> list[float]:
    x = np.vstack([ss.ar1(c, length, n_paths=20, rng=rng) for c in (a, -a)])
    moments = np.column_stack([time_average(x, k) for k in range(3)])
    labels = [k_means(x), k_means(moments), rng.permutation(truth)]
    return [ss.misclassification_rate(truth, each) for each in labels]


lengths = [8, 16, 32, 64, 256]
rates = np.array([[trial(m) for m in lengths] for _ in range(RUNS // 50)])

fig, (left, right) = plt.subplots(1, 2)
left.plot(*averages[:20, :2].T, "o", label="$a = 0.6$")
left.plot(*averages[20:, :2].T, "s", label="$a = -0.6$")
left.set(xlabel="time average at lag 0", ylabel="time average at lag 1")
left.legend(loc="center", ncols=2, frameon=True, handletextpad=0, columnspacing=1)
plots.band(lengths, rates[..., 2], ax=right, label="guessing", **plots.DATA)
plots.band(lengths, rates[..., 0], ax=right, label="on paths", color=plots.COLOURS[3])
plots.band(lengths, rates[..., 1], ax=right, label="on averages", color=GREEN)
right.set(xscale="log", xlabel="length $n$", ylabel="misclassification rate")
right.set_xticks(lengths, [str(m) for m in lengths])
right.minorticks_off()
right.legend(loc="center right")
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the mean rate is over a third on paths of every length, and under 1% on long paths' averages"}
assert rates[..., 0].mean(axis=0).min() > 1 / 3 and rates[:, -1, 1].mean() < 0.01

# %% [markdown]
# The algorithm is the same, and so are the data. Why do the raw paths tell it so little? For
# independent stationary processes, the squared gap at any time has the mean
#
# $$
# \mathbb{E} (X_t - Y_t)^2 = (\mu_X - \mu_Y)^2 + \gamma_X(0) + \gamma_Y(0).
# $$
#
# No lag but 0 appears. For $a = 0.6$ and $a = -0.6$, a path is on average exactly as far from its own
# kind as from the other.

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the mean squared gap is $2\\gamma(0)$, within a group and between the groups"}
x, same, different = (ss.ar1(c, 200, n_paths=RUNS, rng=rng) for c in (a, a, -a))
for other in [same, different]:
    assert agrees(np.mean((x - other) ** 2, axis=1), 2 * gamma[0])

# %% [markdown]
# :::{admonition} Fine print: is ordinary clustering also too slow?
# :class: dropdown
# The introduction of Peng, Rao and Zhao (2018a) warns of two risks in such tools. Risk 2 is that they
# fit the noise, as we have just seen.
#
# Risk 1 is cost: long paths may make them too slow. Each round of k-means reads every value once for each centre, so a
# short summary of each path does save work. But one Euclidean distance takes only about $n$ operations, fewer than
# [the papers' own dissimilarity](08_dissimilarity.py). So we do not choose between the two by speed.
# :::
#
# That answers our opening question: **cluster the autocovariances, not the values.** We chose three
# lags because we knew the models. [The dissimilarity](08_dissimilarity.py) of chapter 4 weighs all
# lags, so that nobody has to choose.
#
# It all rests on ergodicity, which pulls each group towards a point as the paths grow. The rest of
# this chapter asks when we can count on that.
#
# (sec-strict-and-wide)=
# ## Strict sense and wide sense
#
# "Wide sense" means that only means and covariances are involved. A stronger notion asks the same of
# every probability.
#
# :::{prf:definition} Strictly stationary and ergodic
# :label: def-strict-sense-ergodic
# A process is *strictly stationary* if, for every $m$, the joint law of $(X_t, \dots, X_{t+m-1})$ does not
# depend on $t$. It is also *strictly ergodic* if, for every set $B$ of $m$-vectors, the share of times $t \le n$
# at which that vector falls in $B$ tends to the probability that it does, with probability 1. This is (4) in
# Peng, Rao and Zhao (2018a).
# :::
#
# A sequence of independent draws from one law is both, by the law of large numbers. *Birkhoff's ergodic
# theorem* (Birkhoff, 1931), which we take on trust, extends that law to every strictly stationary ergodic
# process: the time average of any function of the process with a finite mean tends to that mean.
#
# The wide sense asks less, and so admits processes that are *not* strictly stationary. We shall meet
# two.
#
# ::::{admonition} Fine print: how the two senses are related
# :class: dropdown
#
# :::{prf:remark} What the wide sense covers
# :label: rem-wide-sense-covers
# Peng, Rao and Zhao (2018a) follow their Definition 1 with four remarks.
#
# 1. We shall cluster by $\mu$ and $\gamma$, not by law. Independent fair signs and independent standard
#    normals count as one process.
# 2. A strictly stationary ergodic process with finite variance is wide-sense stationary and ergodic: apply
#    Birkhoff's theorem to $X_t$ and $X_t X_{t+k}$. Without a variance it is neither. Independent Cauchy draws
#    are an example, so neither class contains the other.
# 3. A process is *Gaussian* if any finite set of its values is jointly normal. Then $\mu$ and $\gamma$ fix the
#    whole law, and the two senses coincide. (For ergodicity, see {prf:ref}`thm-gaussian-ergodicity`.)
# 4. Different paths may depend on each other in any way. Each path's averages converge with probability 1,
#    and so all of them do at once.
# :::
# ::::
#
# (sec-cosine-noise)=
# ## A white noise that never forgets
#
# A *white noise* is a process with mean 0, variance 1 and no correlation between different times. (We
# keep the name after a change of level or scale.) That sounds as patternless as can be. But
# uncorrelated is much less than independent.
#
# :::{prf:example} Cosine noise
# :label: exm-cosine-noise
# Draw one number $U$, uniform on $(0, 2\pi)$, and set $Z_t = \sqrt2 \cos(tU)$ for $t = 1, 2, \dots$
# This is Example 1 of Peng, Rao and Zhao (2018a), who offer it as a white noise that is wide-sense
# ergodic, and not strictly stationary.
# :::

# %%
n = 1000
times = np.arange(1, n + 1)
u = rng.uniform(0, 2 * np.pi, RUNS)  # one draw for each path
z = np.sqrt(2) * np.cos(np.outer(u, times))

# %% tags=["hide-input"] mystnb={"image": {"alt": "Three paths of cosine noise. Each is a pure wave: one slow, one of middle speed, one that alternates rapidly."}, "figure": {"caption": "Three paths of cosine noise. Each is a pure wave. The third only seems to swell and fade, because we see it at whole times.", "name": "fig-cosine-paths"}}
shown = [abs(u - target).argmin() for target in (0.4, 1.3, 2.8)]
fig, axes = plt.subplots(3, sharex=True)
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
# **Down the columns, all is well.** For a whole number $j \ne 0$, $\cos(jU)$ runs through whole periods
# as $U$ varies, so its expectation is 0. Hence $\mathbb{E} Z_t = 0$, and {eq}`eq-cosine-product` has
# expectation 1 at $k = 0$ and 0 at every other lag. In a slow wave neighbours agree, in a fast one
# they disagree, and over all $U$ these cancel.

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: it is a white noise, and the library's cosine noise is such a wave"}
library = ss.ar1(0, n, n_paths=RUNS, noise="cosine", rng=rng)
speed = np.arccos(library[:, 0] / np.sqrt(2))  # U or 2 pi - U, which give the same path
assert np.allclose(library, np.sqrt(2) * np.cos(np.outer(speed, times)), atol=1e-4)
for x in [z, library]:
    assert agrees(x[:, :6], 0)
    assert agrees(x[:, :6, None] * x[:, None, :6], np.eye(6))

# %% [markdown] tags=["note"]
# **Fine print: cosine noise is not strictly stationary**
#
# If it were, $(Z_1, Z_2)$ and $(Z_2, Z_3)$ would have one law. But
# $Z_t^2 = 1 + \cos(2tU)$, so $\mathbb{E}[Z_1^2 Z_2] = \sqrt2 \, \mathbb{E} \cos^2(2U) = 1/\sqrt2$, while
# $\mathbb{E}[Z_2^2 Z_3] = 0$. The two pairs do not even live on the same curve.

# %% tags=["note", "hide-input"] mystnb={"image": {"alt": "The pair Z1, Z2 lies on a parabola, and the pair Z2, Z3 on a looped curve, so their laws differ."}, "figure": {"caption": "A dot is a path. One step later, a pair of neighbours has another law.", "name": "fig-cosine-pairs"}}
fig, axes = plt.subplots(1, 2, figsize=(7, 2.8))
for t, ax in enumerate(axes, start=1):
    ax.plot(z[:, t - 1], z[:, t], ".", markersize=2, **plots.DATA)
    ax.set(xlabel=f"$Z_{t}$", ylabel=f"$Z_{t + 1}$")
plt.show()

# %% tags=["note", "hide-cell"] mystnb={"code_prompt_show": "Checked: the two third moments are $1/\\sqrt2$ and 0"}
assert agrees(z[:, :2] ** 2 * z[:, 1:3], np.array([1 / np.sqrt(2), 0]))

# %% [markdown]
# **And along a row?** If the noise is ergodic, each path's time average must tend to 0 at every lag
# but 0. Look at the slow wave in {numref}`fig-cosine-paths`, and predict its average at lag 1. Then
# lengthen the paths below.

# %% tags=["hide-input"] mystnb={"figure": {"caption": "Each line is the time average of one path. On the right, the paths cover a range of $U$, and the three in colour are the waves above. Both noises have the same autocovariance (dashed). Only the independent paths close in on it.", "name": "fig-averages-settle"}}
others = [abs(u - target).argmin() for target in np.linspace(0.2, 3, 9)]
noises = {
    "independent noise": rng.standard_normal((12, n)),
    "cosine noise": z[shown + others],
}
few = np.arange(7)
fig, axes = plt.subplots(1, 2, sharey=True)
for ax, name in zip(axes, noises, strict=True):
    ax.plot(few, few == 0, **plots.TRUTH | {"linewidth": 1.8}, zorder=4)
    ax.set(title=name, xlabel="lag $k$", xlim=(0, 6), ylim=(-1.6, 1.9))
axes[0].set_ylabel("time average of $z_t z_{t+k}$")


def draw(length: int) -> str:
    misses = []
    for ax, x in zip(axes, noises.values(), strict=True):
        curves = np.array([time_average(x[:, :length], k) for k in few])
        ax.plot(few, curves[:, :3], linewidth=1.6, zorder=3)
        ax.plot(few, curves[:, 3:], **plots.DATA, alpha=0.5)
        misses.append(np.sqrt(np.mean(curves[1:] ** 2)))
    return f"A typical miss is {misses[0]:.2f} on the left, and {misses[1]:.2f} on the right."


explore(
    fig,
    draw,
    {"length": [10, 15, 25, 50, 100, 200, 500, 1000]},
    start={"length": 100},
    alt="Time averages against lag, for twelve paths of independent noise and twelve of cosine noise.",
)

# %% [markdown]
# On the right every curve settles, and quickly, but each on a wave of its own. A path draws $U$ once,
# and no length of observation shows it another. So, contrary to the paper's example, **this wide-sense
# stationary process is not ergodic**.
#
# :::{prf:proposition} Cosine noise is not wide-sense ergodic
# :label: prop-cosine-not-ergodic
# With probability 1, $\frac1n \sum_{t=1}^n Z_t Z_{t+k} \to \cos(kU)$. For $k \ge 1$ this limit is random, with
# mean $\gamma(k) = 0$ and variance $1/2$.
# :::
#
# :::{prf:proof}
# The first term of {eq}`eq-cosine-product` does not depend on $t$, so averaging leaves it alone. The
# second is a wave, whose crests and troughs cancel. Summing a geometric series shows that
#
# $$
# \Big| \sum_{t=1}^{n} \cos(t\theta + \varphi) \Big| \le \frac{1}{|\sin(\theta / 2)|}
# $$ (eq-wave-sum)
#
# whatever $n$ and $\varphi$ are. With $\theta = 2U$, the second term's average is at most
# $1 / (n |\sin U|)$ in size.
# :::
#
# The same bound shows that the plain average of $Z_t$ does tend to 0. The noise is ergodic for the
# mean, and fails only for the autocovariance.

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: both bounds hold on every single path, and only independent noise closes in"}
assert (abs(z.mean(axis=1)) <= np.sqrt(2) / (n * np.sin(u / 2)) + 1e-9).all()
for k in range(4):
    average = time_average(z, k)
    assert (abs(average - np.cos(k * u)) <= 1 / ((n - k) * abs(np.sin(u))) + 1e-9).all()
    assert k == 0 or agrees(average**2, 1 / 2)
    independent = time_average(noises["independent noise"], k + 1)
    assert abs(independent).max() < 5.5 / np.sqrt(n)

# %% [markdown]
# :::{admonition} Against the paper: where the argument slips
# :class: dropdown
# Their Example 1 is right that the noise is white, not strictly stationary, and ergodic for the mean.
# For ergodicity it cites Kolmogorov's strong law of large numbers, which is about *independent* terms.
# There is also a strong law for uncorrelated terms of bounded variance, and it does give the mean.
#
# But the autocovariance averages the *products* $Z_t Z_{t+k}$, and those are correlated: they all contain
# the same $\cos(kU)$. Whiteness is a statement about second moments, and this needs fourth moments. The
# slip is easy to make, since every average over paths comes out right.
# :::
#
# (sec-cosine-ar1)=
# ### What the noise does to an autoregression
#
# Would that spoil a clustering? Let the wave drive an AR(1) process.
#
# :::{prf:example} AR(1) with any white noise
# :label: exm-ar1-white-noise
# Our derivation of $\gamma(k) = a^k / (1 - a^2)$ used only that $Z$ is white and uncorrelated with $Y_0$. So
# {eq}`eq-ar1-recursion` is wide-sense stationary with any white noise, if $Y_0$ is uncorrelated with it and has mean 0 and
# variance $\gamma(0)$. Example 2 of Peng, Rao and Zhao
# (2018a) adds that it is wide-sense ergodic, and offers cosine noise as a case that is not strictly stationary.
# :::
#
# The stationarity is right, but the ergodicity has to come from the noise. Feed a wave into the
# recursion and, once the start is forgotten, out comes a wave of the same frequency. Only its height
# and phase have changed. So the proof above applies again, and gives
#
# $$
# \frac1n \sum_{t=1}^n Y_t Y_{t+k} \to \frac{\cos(kU)}{1 - 2a \cos U + a^2}.
# $$ (eq-cosine-ar1-limit)
#
# Divide the limit at lag 1 by the limit at lag 0. The autocorrelation of a path ought to tend to
# $\rho(1) = a$. It tends to $\cos U$, *in which $a$ does not appear*.

# %% [markdown] tags=["note"]
# **Fine print: the height of the wave that comes out**
#
# Unroll the recursion, write the cosine as the real part of $e^{i(t - j)U}$, and sum the geometric series:
#
# $$
# \begin{aligned}
# Y_t &= \sum_{j \ge 0} a^j \sqrt2 \cos\big((t - j)U\big) \\
# &= \sqrt2 \, \operatorname{Re} \frac{e^{itU}}{1 - a e^{-iU}}.
# \end{aligned}
# $$
#
# The squared size of the denominator is $1 - 2a \cos U + a^2$.

# %% tags=["note", "hide-input"] mystnb={"image": {"alt": "Time averages at lags 0 and 1 of AR(1) paths with cosine noise, against U. They follow the predicted curves, far from the flat line of the true autocovariance."}, "figure": {"caption": "Each path finds the limit that its own $U$ dictates. Even the variance, at lag 0, is wrong on almost every path.", "name": "fig-cosine-ar1"}}
driven, order = lfilter([1], [1, -a], z), np.argsort(u)
found = [time_average(driven, k) for k in range(2)]
limits = [np.cos(k * u) / (1 - 2 * a * np.cos(u) + a**2) for k in range(2)]

fig, axes = plt.subplots(1, 2, sharey=True)
for k, ax in enumerate(axes):
    ax.plot(u[:150], found[k][:150], "o", label="one path")
    ax.plot(u[order], limits[k][order], **plots.TRUTH, label="its limit")
    ax.axhline(gamma[k], color="black", linestyle=":", label=r"$\gamma(k)$")
    ax.set(title=f"lag $k = {k}$", xlabel="$U$")
axes[0].set_ylabel("time average of $y_t y_{t+k}$")
axes[1].legend(loc="upper center")
plt.show()

# %% tags=["note", "hide-cell"] mystnb={"code_prompt_show": "Checked: paths follow the limit, which is right only on average over $U$"}
for k in range(2):
    assert np.median(abs(found[k] - limits[k])) < 5 / n  # the error is of order 1/n
    assert agrees(limits[k], gamma[k])

# %% [markdown]
# (sec-alternating-noise)=
# ### The repair
#
# The authors' point stands: there are processes that are wide-sense stationary and ergodic, and not strictly
# stationary. To get one, keep the draws independent and let their law change.
#
# :::{prf:proposition} Alternating noise
# :label: prop-alternating-noise
# Let the $Z_t$ be independent: a fair sign $\pm 1$ at odd times, and a standard normal at even times. Then $Z$
# is a white noise, is not strictly stationary, and is wide-sense ergodic. The AR(1) process that it drives,
# started in the infinite past, is also wide-sense stationary and ergodic, and not strictly stationary.
# :::

# %% [markdown] tags=["note"]
# **Proof of the proposition**
#
# Both laws have mean 0 and variance 1, but $\mathbb{E} Z_t^4$ alternates between 1 and 3. Now sort the products
# $Z_t Z_{t+k}$ into classes by the remainder of $t$ on division by $2(k + 1)$. Within a class they are independent,
# with one law and mean $\gamma(k)$. Kolmogorov's law applies to each class, and so to their average; likewise
# for the $Z_t$ themselves. For the AR(1) process we give the idea. Its fourth moment alternates too. Taken two steps at a
# time, it is a fixed function of a sequence of independent pairs with one law, and Birkhoff's theorem covers that.

# %% [markdown]
# Here is the test that matters for clustering. Can a path's autocorrelation tell $a = 0.6$ from
# $a = -0.4$? We try each of the three noises.


# %%
def autocorrelations(a: float, noise: str) -> np.ndarray:
    x = ss.ar1(a, 500, n_paths=RUNS, noise=noise, rng=rng)
    return time_average(x, 1) / time_average(x, 0)


# %% tags=["hide-input"] mystnb={"image": {"alt": "Histograms of the lag-one autocorrelation for two AR(1) coefficients. With Gaussian or alternating noise they are two separate peaks. With cosine noise they coincide and cover -1 to 1."}, "figure": {"caption": "With Gaussian or alternating noise, one path gives away its $a$ (dashed). With cosine noise the two histograms lie on top of each other.", "name": "fig-three-noises"}}
NOISES = ["gaussian", "cosine", "alternating"]
rhos = {(c, noise): autocorrelations(c, noise) for c in [0.6, -0.4] for noise in NOISES}
fig, axes = plt.subplots(1, 3, sharey=True, figsize=(7, 3))
for (c, noise), rho in rhos.items():
    ax = axes[NOISES.index(noise)]
    ax.stairs(*np.histogram(rho, 40, (-1, 1)), fill=True, alpha=0.6, label=f"$a = {c}$")
    ax.axvline(c, **plots.TRUTH)
    ax.set_title(f"{noise.capitalize()} noise")
axes[0].set_ylabel("number of paths")
axes[1].set_xlabel("a path's autocorrelation at lag 1")
fig.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=2)
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the sign reveals $a$, except that cosine noise gives the law of $\\cos U$"}
for (c, noise), rho in rhos.items():
    assert agrees(rho > 0, 0.5 if noise == "cosine" else c > 0)
    if noise == "cosine":
        assert agrees(rho[:, None] < [-0.5, 0.5], np.array([1 / 3, 2 / 3]))

# %% [markdown] tags=["note"]
# **Fine print: longer paths, and the fourth moment**
#
# Would more data rescue cosine noise? We measure the error of the time average at lag 1, for $a = 0.6$.

# %% tags=["note", "hide-input"] mystnb={"image": {"alt": "Error against length on log axes. It falls along one line for Gaussian and alternating noise, and stays level for cosine noise."}, "figure": {"caption": "Four times the data halves the error, except with cosine noise.", "name": "fig-noise-errors"}}
sizes, errors, starts = [100, 400, 1600], {}, {}
fig, ax = plt.subplots(figsize=(5.5, 3.2))
for noise, style in zip(NOISES, ["o-", "s-", "^:"], strict=True):
    x = ss.ar1(a, sizes[-1], n_paths=RUNS, noise=noise, rng=rng)
    misses = np.array([time_average(x[:, :m], 1) - gamma[1] for m in sizes])
    errors[noise], starts[noise] = np.sqrt(np.mean(misses**2, axis=1)), x[:, :5].copy()
    ax.loglog(sizes, errors[noise], style, label=noise.capitalize())
ax.set(xlabel="length $n$", ylabel="root-mean-square error")
ax.set_xticks(sizes, [str(m) for m in sizes])
ax.set_yticks([0.1, 0.3, 1], ["0.1", "0.3", "1"])
ax.minorticks_off()
ax.legend(loc="center right")
plt.show()

# %% [markdown] tags=["note"]
# And the repair keeps what the example was for. With alternating noise, the fourth moment of $Y_t$ is
# higher at even times than at odd ones, by $2 / (1 + a^4)$. So the process is not strictly stationary.

# %% tags=["note", "hide-cell"] mystnb={"code_prompt_show": "Checked: all three start with the right covariance at lag 1, the errors fall as said, and the fourth moment swings"}
assert all(agrees(first[:, :4] * first[:, 1:], gamma[1]) for first in starts.values())
shrinks = [error[-1] / error[0] for error in errors.values()]
assert np.allclose(shrinks, [1 / 4, 1, 1 / 4], rtol=7 / np.sqrt(RUNS))
fourth = np.square(x**2)  # the last paths drawn, those with alternating noise
swing = (fourth[:, 1::2] - fourth[:, ::2]).mean(axis=1)
assert agrees(swing, 2 / (1 + a**4)) and not agrees(swing, 0)

# %% [markdown]
# :::{admonition} Against the paper: their theorems and their code are untouched
# :class: dropdown
# The paper's clustering theorems *assume* ergodicity, so none of this touches them. Its AR(1) study names
# cosine noise too. But the authors' simulator,
# [`sim_wssp_paths_nonGaus.m`](https://github.com/researchcoding/clustering_stochastic_processes/blob/80e42b1/sim_wssp_paths_nonGaus.m)
# (researchcoding/clustering_stochastic_processes, commit 80e42b1), draws a fresh $U$ at each time, so its
# noise is not one wave. We repeat the study in [the simulation studies](12_simulations.py).
# :::
#
# (sec-gaussian-ergodicity)=
# ## When is a Gaussian process ergodic?
#
# Cosine noise and independent noise have the same $\gamma$, so in general $\gamma$ cannot tell us whether a
# process is ergodic. It can if the process is *Gaussian*, that is, if any finite set of its values is
# jointly normal.
#
# :::{prf:theorem} Ergodicity of Gaussian processes
# :label: thm-gaussian-ergodicity
# A stationary Gaussian process is strictly ergodic if and only if
#
# $$
# \frac1n \sum_{k=0}^{n-1} |\gamma(k)| \to 0.
# $$
#
# In particular it is ergodic if $\gamma(k) \to 0$, however slowly. Theorem 4 of Peng, Rao and Zhao (2018a), which
# they credit to Maruyama (1970), states this in continuous time, with an integral; there $\gamma$ should be continuous.
# :::
#
# In words, a Gaussian process is ergodic if it forgets its past, at least on average.
#
# :::{admonition} Proof of the easier half
# :class: dropdown
# For jointly normal variables of mean 0, fourth moments follow from second ones (Isserlis, 1918):
# $\operatorname{Cov}(X_s^2, X_t^2) = 2\gamma(t - s)^2$. So the time average of $X_t^2$ has variance
# $2 n^{-2} \sum_{s, t \le n} \gamma(t - s)^2$. As $\gamma$ is bounded, that tends to 0 exactly when the condition holds.
# Thus even wide-sense ergodicity needs the condition. The deeper half of the theorem, which we do not prove, is
# that it is enough for every other time average too.
# :::
#
# :::{prf:example} Fractional Gaussian noise
# :label: exm-fgn-ergodic
# *Fractional Brownian motion* $B_H(t)$, the subject of [the next chapter](06_self_similarity.py), is a Gaussian process
# whose change over a time $t$ has mean 0 and variance $|t|^{2H}$, for an index $H$ in $(0, 1)$. Its *increments*
# $B_H(t + 1) - B_H(t)$ are stationary, and are called *fractional Gaussian noise* (fGn). Their autocovariance falls
# like $k^{2H-2}$, so they are ergodic in both senses. This is Example 3 of Peng, Rao and Zhao (2018a).
# :::
#
# We try the theorem on fGn, on a sum of two fGns, and on two processes that never forget. One is fGn
# plus a random level, drawn once for each path. The other is a wave of random height.

# %%
rough = ss.fgn(0.3, n, n_paths=RUNS, rng=rng)
smooth = ss.fgn(0.7, n, n_paths=RUNS, rng=rng)
level, other = rng.standard_normal((2, RUNS, 1))  # one of each for a path
shifted = smooth + level
wave = level * np.cos(times) + other * np.sin(times)

# %% tags=["hide-input"] mystnb={"image": {"alt": "The average absolute autocovariance, and the error of the time average, against length. Both fall for fGn and a sum of two fGns. Both stay level for fGn plus a random level and for a Gaussian wave."}, "figure": {"caption": "Four Gaussian processes, scaled to variance 1. Left: the theorem's criterion, from $\\gamma$ alone. Right: how far a path's time average of $x_t^2$ is from 1. The same two curves fall in both.", "name": "fig-gaussian-criterion"}}
g_rough, g_smooth = (processes.fgn_autocovariance(h, times - 1) for h in (0.3, 0.7))
gaussian = {  # the paths, and their autocovariance
    "fGn": (smooth, g_smooth),
    "two fGns": ((rough + smooth) / np.sqrt(2), (g_rough + g_smooth) / 2),
    "fGn + level": (shifted / np.sqrt(2), (g_smooth + 1) / 2),
    "wave": (wave, np.cos(times - 1)),
}
sizes, criteria, misses = np.array([10, 30, 100, 300, 1000]), {}, {}
fig, (left, right) = plt.subplots(1, 2)
for (name, (x, g)), mark in zip(gaussian.items(), "os^D", strict=True):
    criteria[name] = np.cumsum(abs(g))[sizes - 1] / sizes
    misses[name] = abs(np.cumsum(x**2, axis=1)[:, sizes - 1] / sizes - 1)
    left.plot(sizes, criteria[name], marker=mark, label=name)
    plots.band(sizes, misses[name], ax=right, marker=mark)
left.set(ylabel=r"average of $|\gamma(k)|$")
right.set(ylabel="error of the time average")
plt.setp([left, right], xscale="log", xlabel="length $n$", ylim=(0, 0.9))
fig.legend(loc="outside upper center", ncols=4)
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the error falls exactly when the criterion does"}
for name, (x, g) in gaussian.items():
    assert agrees(x[:, [0]] * x[:, :5], g[:5])
    falls = misses[name][:, -1].mean() < misses[name][:, 0].mean() / 3
    predicted = criteria[name][-1] < criteria[name][0] / 3
    assert falls == predicted == (name in ["fGn", "two fGns"])

# %% [markdown]
# A path cannot tell its own level from the mean of the process, however long it runs. And the wave
# shows why the theorem takes absolute values: its $\gamma(k) = \cos k$ averages to 0, yet each path keeps
# its own height for ever.

# %% [markdown] tags=["note"]
# **Against the paper: their Example 4 needs one more condition**
#
# :::{prf:example} Processes that look fractional at small scales
# :label: exm-variogram-class
# Let $X$ be Gaussian, with mean 0, $X(0) = 0$ and stationary increments. Its *variogram* is
# $v(t) = \frac12 \mathbb{E} X(t)^2$. Example 4 of Peng, Rao and Zhao (2018a) asks that, on $[-2, 2]$,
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
# These conditions speak only of short times, and ergodicity is about long ones.
# {numref}`fig-gaussian-criterion` has the increments of two members of the class. One is the sum of two
# independent fractional Brownian motions, and all is well. The other is $B_H(t) + At$, with an independent
# standard normal slope $A$. Its remainder $r(t) = t^2/2$ qualifies with $\omega = 2$ and $q = 3$, and its
# increments are fGn plus the random level $A$, which is not ergodic.
#
# So the example, as printed, claims too much. The repair is to add the theorem's condition on the
# increments, whose autocovariance is $\gamma(k) = v(k + 1) - 2v(k) + v(k - 1)$.

# %% [markdown]
# (sec-rotation-process)=
# ## Ergodic without forgetting: the rotation
#
# It is tempting to conclude that a process is ergodic only if it forgets its past. Outside the Gaussian
# world, it need not forget anything.
#
# :::{prf:example} The rotation process
# :label: exm-rotation-process
# Fix an irrational $\alpha$ in $(0, 1)$. Put a point at a uniform random place $R$ on a circle of length 1, and move it on
# by $\alpha$ at each step. Let $X_t = 1$ if the fractional part of $R + t\alpha$ exceeds $1/2$, and 0 otherwise.
# This is the process of Section 4.1 of Peng, Rao and Zhao (2018a), who take it from Khaleghi et al. (2016)
# and Shields (1996).
# :::

# %%
alpha = np.sqrt(2) - 1
start = rng.random()
place = (start + alpha * times) % 1
values = (place > 0.5).astype(int)


# %% tags=["hide-input"] mystnb={"image": {"alt": "Two circles, each with one half shaded. On the first, arrows join five numbered places of the point. On the second, sixty places are spread evenly all round. Below is the path of zeros and ones."}, "figure": {"caption": "The rotation. Each step turns the point by the same angle, and the path records only which half it is in. No place is ever visited twice, and the visits spread evenly round the circle.", "name": "fig-rotation-circle"}}
def on_circle(turns: np.ndarray | float, radius: float = 1.0) -> np.ndarray:
    """Place 0 on the left, and go anticlockwise, so that 1/2 to 1 is the upper half."""
    return -radius * np.array([np.cos(2 * np.pi * turns), np.sin(2 * np.pi * turns)])


colours = np.where(values, BLUE, ORANGE)
fig, axes = plt.subplot_mosaic(
    [["first", "many"], ["path", "path"]], figsize=(7, 4.7), height_ratios=[4, 1]
)
for name, title in [("first", "the first 5 places"), ("many", "the first 60")]:
    ax = axes[name]
    for colour, half in [(ORANGE, 0), (BLUE, 0.5)]:
        arc = on_circle(half + np.linspace(0, 0.5, 100))
        ax.fill(*arc, color=colour, alpha=0.1, linewidth=0)
        ax.plot(*arc, color=colour, linewidth=1.2)
    ax.text(-1.17, 0, "0", ha="right", va="center")
    ax.text(1.17, 0, "1/2", ha="left", va="center")
    ax.set(title=title, aspect="equal", xlim=(-1.45, 1.45), ylim=(-1.15, 1.15))
    ax.axis("off")

ax = axes["first"]
arrow = {"arrowstyle": "-|>", "color": "0.45", "shrinkA": 11, "shrinkB": 11}
ax.scatter(*on_circle(place[:5]), s=330, c=colours[:5], zorder=3)
for t in range(5):
    ax.text(
        *on_circle(place[t]), t + 1, color="white", ha="center", va="center_baseline"
    )
for t in range(4):
    ax.annotate("", on_circle(place[t + 1]), on_circle(place[t]), arrowprops=arrow)

ax = axes["many"]
ax.scatter(*on_circle(place[:60]), s=22, c=colours[:60], zorder=3)
ax.text(0, 0.42, "$X_t = 1$", color=BLUE, ha="center", va="center", size="large")
ax.text(0, -0.42, "$X_t = 0$", color=ORANGE, ha="center", va="center", size="large")

ax = axes["path"]
ax.plot(times[:30], values[:30], **plots.DATA)
ax.scatter(times[:30], values[:30], s=30, c=colours[:30], zorder=3)
ax.set(xlabel="time $t$", ylabel="$x_t$", yticks=[0, 1], ylim=(-0.3, 1.3))
ax.set_xticks([1, 5, 10, 15, 20, 25, 30])
plt.show()

# %% [markdown]
# A turned uniform point is still uniform, so the process is strictly stationary, with $\mu = 1/2$. Both $X_t$ and
# $X_{t+k}$ are 1 when the point lies in two half circles at once. These overlap in a length $1/2 - \|k\alpha\|$,
# where $\|\cdot\|$ is the distance to the nearest whole number. So $\gamma(k) = 1/4 - \|k\alpha\|$.

# %% tags=["hide-input"] mystnb={"image": {"alt": "The autocovariance of the rotation process up to lag 40. It keeps returning near plus and minus one quarter, and the time averages of one path lie on it."}, "figure": {"caption": "The autocovariance of the rotation never dies away. Yet one path of 1,000 values finds it almost exactly.", "name": "fig-rotation-autocovariance"}}
far = np.arange(41)
g = processes.rotation_autocovariance(alpha, far)
fig, ax = plt.subplots()
ax.plot(far, g, **plots.TRUTH, label=r"$\gamma(k)$")
ax.plot(far, [time_average(values - 0.5, k) for k in far], "o", label="one path")
ax.set(xlabel="lag $k$", ylabel="autocovariance", ylim=(-0.28, 0.37))
ax.legend(ncols=2, loc="upper right")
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
# A Gaussian process with this $\gamma$ would not be ergodic. The rotation is, because whatever its start,
# a path visits every arc in proportion to its length.
#
# Compare cosine noise, which is also a point going round a circle. There chance picks the *speed*,
# which a path keeps. Here it picks only the *start*, which ceases to matter once the point has been
# everywhere.
#
# ## What we found
#
# - The distance between two paths' values ignores how a process depends on its past. Autocovariances
#   reveal it, and k-means succeeds on them.
# - Stationarity gives a process one mean and one autocovariance. Ergodicity lets a single path reveal
#   them.
# - The second does not follow from the first. Cosine noise is white, and is not ergodic for the
#   autocovariance; nor is the AR(1) process that it drives. Alternating noise is ergodic.
# - A stationary Gaussian process is ergodic when $|\gamma|$ averages to 0, as it does for fGn. The rotation
#   shows that other processes can be ergodic without that.
#
# ## Further reading
#
# Brockwell and Davis (1991) is the standard course on stationary series, autocovariances and
# autoregressions. For ergodic theory told through sample paths, with the rotation among its
# examples, read Shields (1996); Gray (1988) proves the ergodic theorems in full. Khaleghi et al. (2016)
# cluster strictly ergodic processes by their whole laws, where we use only means and covariances.
#
# ## Quick questions

# %% tags=["remove-input"]
quiz(r"""
A coin is tossed once. If it shows heads, $X_t = 1$ for ever; if tails, $X_t = -1$ for ever.
What kind of process is this?
+ Stationary, but not ergodic.
  > Every column has mean 0, but a row averages to 1 or to $-1$.
- Stationary and ergodic.
  > The mean of the process is 0. No path ever finds that.
- Not even stationary.
  > The law at every time is the same, a fair sign. So is that of every run of values.

Two long, independent paths come from one AR(1) process with $a = 0.6$. What is the
correlation between them, value by value?
+ Near 0.
  > They share a texture, not their values. That is why k-means fails on raw paths.
- Near 0.6.
  > That is the correlation of each path with *itself*, one step later.
- Near 1, if they are long enough.
  > Their autocovariances draw together as they grow. Their values never do.

One path of cosine noise has a time average of 0.8 at lag 1, although $\gamma(1) = 0$.
What would bring the estimate to 0?
+ Averaging over many paths.
  > Each path draws its own $U$, and over all $U$ the values of $\cos U$ cancel.
- Following this path for much longer.
  > It would only pin down its own $\cos U$ more exactly.
- Subtracting the path's mean first.
  > That is already near 0. The trouble is in the products.

A stationary process has an autocovariance that never dies away. Can it be ergodic?
+ Yes: the rotation is.
  > Its paths forget nothing, and each still visits the whole circle evenly.
- No, an ergodic process must forget its past.
  > The criterion on $\gamma$ is for Gaussian processes only.
- Yes, any Gaussian one is.
  > The wave of random height is Gaussian, and each path keeps its own height.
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
# still tends to $\cos(kU)$. Even strict stationarity does not bring ergodicity.
#
# :::{solution-end}
# :::

# %% [markdown]
# :::{exercise} Read the mechanism from one path
# :label: ex-read-mechanism
# Let $X_t = Z_t + b Z_{t-1}$, with independent standard normal $Z_t$ and a hidden $b$ between $-0.6$ and
# $0.6$. Work out $\gamma$. Then write `estimate_b(path)`, which finds $b$ from one long path.
# :::

# %% [raw] tags=["stub", "remove-cell"]
# def estimate_b(path):
#     """Return one number, from a one-dimensional array."""
#     raise NotImplementedError

# %% [markdown] tags=["solution"]
# :::{solution-start} ex-read-mechanism
# :class: dropdown
# :::
# Here $\gamma(0) = 1 + b^2$, $\gamma(1) = b$, and $\gamma$ is 0 beyond. The process is Gaussian, so it is ergodic by
# {prf:ref}`thm-gaussian-ergodicity`, and the time average at lag 1 tends to $b$.


# %% tags=["solution"]
def estimate_b(path: np.ndarray) -> float:
    return time_average(path, 1)


# %% tags=["check", "hide-cell"] mystnb={"code_prompt_show": "Checked: it finds $b$ in fresh paths, of either sign"}
@check("estimate_b")
def _(rng: np.random.Generator) -> None:
    for b in rng.uniform(0.45, 0.6, 2) * [1, -1]:
        path = lfilter([1, b], [1], rng.standard_normal(400_000))
        hints = {
            "That is an autocorrelation, which has been divided by the variance.": (
                np.corrcoef(path[1:], path[:-1])[0, 1]
            ),
            "The variance alone cannot tell the sign.": abs(b),
        }
        expect(estimate_b(path), b, "The estimate", atol=0.02, hints=hints)


# %% [markdown] tags=["solution"]
# :::{solution-end}
# :::

# %% [markdown]
# :::{exercise} Break the rotation
# :label: ex-break-rotation
# Find an angle `bad_angle` for which every path's average stays more than 0.05 away from $\mu = 1/2$,
# however long the path. Which half of {prf:ref}`def-wide-sense-ergodic` fails? Does every rational angle fail?
# :::

# %% [raw] tags=["stub", "remove-cell"]
# bad_angle = ...  # at least 0, and under 1

# %% [markdown] tags=["solution"]
# :::{solution-start} ex-break-rotation
# :class: dropdown
# :::
# With $\alpha = 1/3$ the point visits only three places. One or two of them lie in the upper half,
# depending on the start, so the time average is $1/3$ or $2/3$. The process is still stationary, but
# not ergodic. Any odd denominator $q$ fails in this way, and misses the mean by $1/(2q)$: over 0.05 up
# to $q = 9$. With an even one, such as $0.31 = 31/100$, every
# path is a shift of one periodic pattern. So every path has the same time averages, and the process
# is ergodic after all. [The simulation studies](12_simulations.py) prove both cases, and try them.

# %% tags=["solution"]
bad_angle = 1 / 3

# %% tags=["solution", "hide-cell"] mystnb={"code_prompt_show": "Checked: with the angle 0.31, one period of any path gives $\\gamma$ exactly"}
periodic = ss.rotation(0.31, 103, n_paths=50, rng=rng) - 0.5
one_period = time_average(periodic, 3)  # 100 products
assert np.allclose(one_period, processes.rotation_autocovariance(0.31, 3))


# %% tags=["check", "hide-cell"] mystnb={"code_prompt_show": "Checked: no path finds the mean, early or late"}
@check("bad_angle")
def _(rng: np.random.Generator) -> None:
    assert 0 <= bad_angle < 1, "The angle is a share of a turn, from 0 to under 1."
    starts = rng.random((200, 1))
    for stride in [1, 1_000_003]:  # the first steps, and steps far into the future
        places = (starts + bad_angle * stride * np.arange(2520)) % 1
        means = np.mean(places > 0.5, axis=1)
        assert (abs(means - 0.5) > 0.05).all(), (
            "Some paths come close to the mean. How many places does the point visit, "
            "and can they split evenly between the halves? Give a fraction exactly."
        )


# %% [markdown] tags=["solution"]
# :::{solution-end}
# :::

# %% [markdown]
# :::{exercise} Two processes, one limit
# :label: ex-one-limit
# On paper: under cosine noise a path's autocorrelations ignore $a$, but its variance does not. Could a cleverer method
# always recover $a$ from the limits {eq}`eq-cosine-ar1-limit` at all lags?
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
