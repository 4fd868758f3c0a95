# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Local self-similarity
#
# Fractional Brownian motion (fBm) is equally rough at all times. The path below is not: it starts jagged and
# ends smooth. Can the Hurst exponent change along a path, and what is left of self-similarity if it does?
#
# The answer is like that of calculus. A smooth curve is not a line, but under a microscope it looks
# like one, its tangent. The processes of this chapter are not self-similar, but under a microscope
# they look so. We follow Section 2 of Peng, Rao and Zhao (2018b), which in this chapter is "the paper".
#
# :::{admonition} In this chapter
# :class: goals
# You will learn to
#
# - find the tangent process of a path by zooming in on it;
# - build and simulate multifractional Brownian motion (mBm), whose Hurst exponent changes with time;
# - say when the increments of mBm can be treated as fractional Gaussian noise (fGn).
#
# You need [ergodicity](05_ergodicity.py) and [self-similarity](06_self_similarity.py). The sections marked
# optional can be skipped.
# :::

# %% tags=["hide-cell"]
from collections.abc import Callable

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import special
from scipy.integrate import quad

import selfsim as ss
from selfsim import plots, processes
from selfsim_book import check, expect, explore, quiz

RUNS = 2000
SEED = 3
rng = np.random.default_rng(SEED)
plots.use_style()
BLUE, ORANGE = plots.COLOURS[:2]
Hurst = Callable[[float], float]


# %%
def rising(t: float) -> float:
    return 0.1 + 0.8 * t  # the Hurst exponent at time t


seed = rng.integers(2**32)  # kept, so that we can draw the same noise again
path = ss.mbm(rising, 16_384, method="wood-chan", rng=seed)[0]

# %% tags=["hide-input"] mystnb={"image": {"alt": "A path that starts very jagged and ends smooth."}, "figure": {"caption": "A path on the times from 0 to 1, whose Hurst exponent rises from 0.1 to 0.9. No fBm looks like the whole path, but each short stretch looks like some fBm.", "name": "fig-mbm-path"}}
times = np.arange(1, len(path) + 1) / len(path)
fig, ax = plt.subplots(figsize=(7, 2.2))
ax.plot(times[::4], path[::4], **plots.DATA)
ax.set(xlabel="time $t$", ylabel="value")
plt.show()

# %% [markdown]
# (sec-tangent-process)=
# ## Tangent processes
#
# Write $H(t)$ for the exponent at time $t$, and call $H(\cdot)$ the *Hurst function*. To zoom in at $t$, take a
# window of length $\tau$ that starts there, and subtract the path's value at $t$. Then stretch time by $1/\tau$,
# and values by $1/\tau^{H(t)}$, as we would for an fBm with that exponent.


# %%
def zoom_in(x: np.ndarray, t: float, tau: float, h: float) -> np.ndarray:
    first, last = round(t * len(x)), round((t + tau) * len(x))
    window = x[first : last + 1]
    return (window - window[0]) / tau**h


# %% [markdown]
# For comparison we simulate a true fBm from the same random numbers, with the constant exponent $H(t)$. Compare
# the zooms 5 and 160 in {numref}`fig-mbm-zoom`, and then an early time with a late one.

# %% tags=["hide-input"] mystnb={"figure": {"caption": "As the zoom $1/\\tau$ grows, the magnified path (blue) approaches an fBm with the exponent $H(t)$ (orange). It does so more slowly at late times, where the path is smooth.", "name": "fig-mbm-zoom"}}
PLACES, ZOOMS = [0.25, 0.5, 0.75], [5, 10, 25, 64, 160]


def frozen(t: float, n: int, **options: int) -> np.ndarray:
    """Simulate fBm with the exponent H(t), from the noise that made our path."""
    return ss.mbm(lambda _: rising(t), n, method="wood-chan", rng=seed, **options)


views = {}
for t in PLACES:
    pair = [path, frozen(t, len(path))[0]]
    views[t] = {z: [zoom_in(x, t, 1 / z, rising(t)) for x in pair] for z in ZOOMS}

fig, (left, right) = plt.subplots(1, 2, figsize=(7, 2.5), width_ratios=[2, 3])
left.plot(times[::32], path[::32], **plots.DATA)
left.set(title="the whole path", xlabel="time", ylabel="value", xlim=(0, 1))
left.set_ylim(left.get_ylim())
right.set(title="magnified", xlabel="rescaled time $u$", xlim=(0, 1))


def draw(t: float, zoom: int) -> str:
    ours, tangent = views[t][zoom]
    step = max(1, len(ours) // 150)
    u = np.linspace(0, 1, len(ours))[::step]
    left.axvspan(t, t + 1 / zoom, color=BLUE, alpha=0.25)
    right.plot(u, tangent[::step], color=ORANGE, linewidth=0.9, label="fBm")
    right.plot(u, ours[::step], color=BLUE, linewidth=0.9, label="our path")
    every = np.hstack(list(views[t].values()))
    right.set_ylim(every.min(), every.max() + 0.2 * np.ptp(every))
    right.legend(ncols=2, loc="upper center", borderaxespad=0)
    rms = np.sqrt(np.mean((ours - tangent) ** 2))
    return f"H(t) = {rising(t):.1f}. The root mean square difference is {rms:.2f}."


explore(
    fig,
    draw,
    {"time t": PLACES, "zoom": ZOOMS},
    start={"time t": 0.5, "zoom": 25},
    panels=[(0.25, 5), (0.25, 160), (0.75, 160)],
    alt="A path of changing roughness, and a magnified window of it beside a fractional Brownian motion.",
)

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: over 100 paths, zooming in at least halves the difference at each time, and reduces it more at $t = 0.25$ than at $t = 0.75$"}
many = ss.mbm(rising, 1024, n_paths=100, method="wood-chan", rng=seed)
closing = []
for t in PLACES:
    differences = many - frozen(t, 1024, n_paths=100)
    wide, narrow = (
        np.mean([zoom_in(x, t, 1 / zoom, rising(t))[-1] ** 2 for x in differences])
        for zoom in (5, 128)
    )
    closing.append(narrow / wide)
assert max(closing) < 0.25 and closing[0] < closing[2]

# %% [markdown]
# The limit of this zoom is the *tangent process*. Our two curves converge to each other because they share their
# random numbers. In general we ask less: only the *distribution* of the magnified path must converge.
#
# The definition uses two terms from probability theory. Processes converge *in finite-dimensional distributions*
# when, for any finite set of times, the joint distribution of their values converges. A *stochastically
# continuous* process may jump at random times, but not at a fixed one.
#
# :::{prf:definition} Locally asymptotically self-similar process
# :label: def-locally-self-similar
# Let $H(\cdot)$ be continuous, with values in $(0, 1)$. A stochastically continuous process $Z$ is
# *locally asymptotically self-similar* with Hurst function $H(\cdot)$ if, at each $t \ge 0$,
#
# $$\frac{Z(t + \tau u) - Z(t)}{\tau^{H(t)}} \longrightarrow Y(u), \qquad u \ge 0,$$
#
# in finite-dimensional distributions as $\tau \to 0^+$, where $Y$ is self-similar with exponent $H(t)$ and is
# not degenerate (not simply 0). We call $Y$ the *tangent process* at $t$. This is Definition 2 of Peng,
# Rao and Zhao (2018b), after Falconer (2003) and Boufoussi, Dozzi and Guerbaz (2008). The first arXiv version of
# that paper has a constant $H$.
# :::
# :::{prf:example} fBm is its own tangent
# :label: exa-fbm-tangent
# By stationary increments, $B_H(t + \tau u) - B_H(t)$ has the distribution of $B_H(\tau u)$, and by
# self-similarity that is the distribution of $\tau^H B_H(u)$. No limit is needed. The same goes for any
# self-similar process with strictly stationary increments.
# :::
#
# (sec-mbm)=
# ## Multifractional Brownian motion
#
# How can such a path be made? Joining pieces of different fBm would change the exponent only in steps. We need a
# construction of fBm in which $H$ can change while the random numbers stay the same. Take a sinusoid of angular
# frequency $\xi$, with two independent standard normal variables $A$ and $B$:
#
# $$A \, (\cos t\xi - 1) + B \sin t\xi.$$
#
# It has a random amplitude and a random phase, and the $-1$ makes it start at 0. Now add up many such sinusoids,
# each with its own $A$ and $B$, and give the one of frequency $\xi$ the weight $1 / \xi^{H + 1/2}$. A small $H$
# gives more weight to the high frequencies, and so makes a rougher path. A constant $c(H)$, built from the gamma
# function $\Gamma$, makes the variance 1 at time 1.


# %% tags=["given"]
def c(h: float) -> float:
    return np.sqrt(special.gamma(2 * h + 1) * np.sin(np.pi * h) / (2 * np.pi))


# %% [markdown]
# So the value at time $t$ is a weighted sum of independent normal variables. The next function lists the weights,
# those of the $A$s and then those of the $B$s, for evenly spaced frequencies `xi`. Twice as many frequencies in
# the same range would double the variance, so the weights include the square root of the spacing.


# %%
def weights(t: float, h: float, xi: np.ndarray) -> np.ndarray:
    spacing = xi[1] - xi[0]
    amplitude = c(h) * np.sqrt(2 * spacing) / xi ** (h + 0.5)
    return np.concatenate(
        [amplitude * (np.cos(t * xi) - 1), amplitude * np.sin(t * xi)]
    )


# %% [markdown]
# We draw the normal variables once. Then we set $H$ to 0.3, set it to 0.7, or *let it change with time*.

# %%
xi = np.arange(1000) + 0.5
normals = rng.standard_normal(2 * len(xi))
times = np.linspace(0, 1, 400)
rough = [weights(t, 0.3, xi) @ normals for t in times]
smooth = [weights(t, 0.7, xi) @ normals for t in times]
changing = [weights(t, 0.3 + 0.4 * t, xi) @ normals for t in times]

# %% tags=["hide-input"] mystnb={"image": {"alt": "A rough path, a smooth path of the same broad shape, and a third that begins on the rough one and ends on the smooth one."}, "figure": {"caption": "Three sums of 1,000 sinusoids, from the same random numbers. The blue path starts like the rough one, and ends like the smooth one.", "name": "fig-sum-of-waves"}}
fig, ax = plt.subplots(figsize=(7, 2.6))
ax.plot(times, rough, color="0.65", linewidth=0.7, label="$H = 0.3$")
ax.plot(times, smooth, color=ORANGE, linewidth=1, label="$H = 0.7$")
ax.plot(times, changing, color=BLUE, linewidth=1.2, label="$H$ from 0.3 to 0.7")
ax.set(xlabel="time $t$", ylabel="value")
ax.legend(ncols=3, loc="lower center", bbox_to_anchor=(0.5, 1))
plt.show()

# %% [markdown]
# As the frequencies become denser and reach higher, the rough and the smooth path converge to fBm. This is its
# *spectral representation*. The blue path converges to the process of this chapter, which is due to Peltier and
# Lévy-Véhel (1995) and, in this form, to Benassi, Jaffard and Roux (1997).
#
# The weights also give its distribution. A weighted sum of independent normal variables is normal. The covariance
# of two sums of the *same* variables is the dot product of their weights, since all the cross terms have mean 0.
# In the limit that dot product is an integral, which has a closed form.
#
# :::{prf:definition} Multifractional Brownian motion (mBm)
# :label: def-mbm
# *Multifractional Brownian motion* with Hurst function $H(\cdot)$ is the Gaussian process $W$ with mean 0 and
#
# $$
# \begin{aligned}
# &\operatorname{Cov}(W(s), W(t)) = \frac{c(H(s)) \, c(H(t))}{2 \, c(\bar H)^2} \\
# &\qquad \times \left(s^{2\bar H} + t^{2\bar H} - |t - s|^{2\bar H}\right),
# \end{aligned}
# $$ (eq-mbm-covariance)
#
# where $\bar H = (H(s) + H(t))/2$ and $c(H)^2 = \Gamma(2H + 1) \sin(\pi H) / (2\pi)$. This is (60) of Peng, Rao
# and Zhao (2018b), from Ayache, Cohen and Lévy-Véhel (2000).
# :::
#
# This is the covariance of fBm at the *average* of the two exponents, times a correction factor that is 1 when
# they are equal. In particular, $\operatorname{Var} W(t) = t^{2H(t)}$. Does a fine sum of sinusoids agree?

# %%
xi = 0.01 * (np.arange(200_000) + 0.5)
by_waves = weights(0.2, rising(0.2), xi) @ weights(0.9, rising(0.9), xi)
by_formula = processes.mbm_covariance(rising, [0.2, 0.9])[0, 1]
print(f"from the sinusoids {by_waves:.3f}, from the formula {by_formula:.3f}")

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the library uses this formula, and the sum of sinusoids comes within 1% of it"}
t = np.array([0.2, 0.5, 0.9])
s, h = t[:, None], rising(t)
mean = (h + h[:, None]) / 2
shape = s ** (2 * mean) + t ** (2 * mean) - abs(t - s) ** (2 * mean)
covariance = np.outer(c(h), c(h)) / (2 * c(mean) ** 2) * shape
assert np.allclose(covariance, processes.mbm_covariance(rising, t))
assert np.isclose(by_waves, by_formula, rtol=0.01)

# %% [markdown] tags=["note"]
# **Fine print: the integral, and the harmonizable representation**
#
# Multiply the weights at times $s$ and $t$, and add up over the frequencies. The cosines and sines combine into
# $g(s) + g(t) - g(t - s)$, with $g(a) = 1 - \cos a\xi$. The two powers of $\xi$ combine into $1/\xi^{2\bar H + 1}$,
# which is where the average exponent comes from. So {eq}`eq-mbm-covariance` needs one integral, three times:
#
# $$\int_{\mathbb R} \frac{1 - \cos a\xi}{|\xi|^{2\bar H + 1}} \, d\xi = \frac{|a|^{2\bar H}}{2 \, c(\bar H)^2}.$$
#
# A change of variable gives the power of $|a|$, and we take the constant from tables. Research articles write the
# sum of sinusoids in *harmonizable* form, as in Example 3 of the first version of Peng, Rao and Zhao (2018b):
#
# $$W(t) = c(H(t)) \int_{\mathbb R} \frac{e^{it\xi} - 1}{|\xi|^{H(t) + 1/2}} \, d\widetilde W(\xi).$$
#
# The *complex Gaussian white noise* $\widetilde W$ packs each pair $A, B$ into one complex number. A band of width
# $d\xi$ round $\xi > 0$ gets $d\widetilde W = (A - iB) \sqrt{d\xi / 2}$, and the band round $-\xi$ gets its conjugate.
# When we add the two, the imaginary parts cancel, and our sinusoid is left, times $\sqrt{2 \, d\xi}$.


# %% tags=["note", "hide-cell"] mystnb={"code_prompt_show": "Checked: numerical integration of the harmonizable form gives the formula"}
def waves(a: float, power: float) -> float:
    """Integrate (1 - cos(a x)) / |x|^(power + 1) over the real line."""
    slow = quad(lambda x: 2 * np.sin(a * x / 2) ** 2 / x ** (power + 1), 0, 1)[0]
    fast = quad(lambda x: x ** -(power + 1), 1, np.inf, weight="cos", wvar=a)[0]
    return 2 * (slow + 1 / power - fast)


terms = [waves(a, h[0] + h[2]) for a in (t[0], t[2], t[2] - t[0])]
integral = c(h[0]) * c(h[2]) * (terms[0] + terms[1] - terms[2])
assert np.isclose(integral, covariance[0, 2])

# %% [markdown]
# (sec-mbm-tangent)=
# ## The tangent of mBm
#
# Now we can say why the two curves of {numref}`fig-mbm-zoom` converge.
#
# :::{prf:theorem} The tangent of mBm is fBm
# :label: thm-mbm-tangent
# Suppose that $|H(s) - H(t)| \le C |s - t|^\beta$ for $s$ near $t$, with $\beta > H(t)$. Then the
# tangent of mBm at $t$ is the standard fBm with exponent $H(t)$. This goes back to Benassi, Jaffard and Roux
# (1997), and is (61) of Peng, Rao and Zhao (2018b), with the condition on $\beta$ added.
# :::
#
# This is a *Hölder condition* of order $\beta$, and any $H(\cdot)$ with a bounded derivative meets it with
# $\beta = 1$. For the idea of the proof, split the increment from $t$ to $t + \tau$ into two terms.
#
# 1. **Change the time, and keep the exponent.** This term is an increment of fBm, of size $\tau^{H(t)}$.
# 2. **Change the exponent, and keep the time.** The weights are smooth in $H$, so this term is of size
#    $|H(t + \tau) - H(t)| \le C\tau^\beta$.
#
# The zoom divides both by $\tau^{H(t)}$. The first term is then of size 1, and is the orange curve of
# {numref}`fig-mbm-zoom`. The second is the difference between the two curves. Its size is $\tau^{\beta - H(t)}$,
# which tends to 0 because $\beta > H(t)$.
#
# The clustering methods work on increments, so we want the statement for those.
#
# :::{prf:proposition} Increments tend to the tangent's increments
# :label: prop-tangent-increments
# If $Z$ has the tangent $Y$ at $t$, then for each $h > 0$, in finite-dimensional distributions,
#
# $$\frac{Z(t + \tau(u + h)) - Z(t + \tau u)}{\tau^{H(t)}} \longrightarrow Y(u + h) - Y(u).$$
#
# This is Proposition 3 of Peng, Rao and Zhao (2018b), and for mBm their (24).
# :::
#
# :::{prf:proof}
# The left side is the zoomed process at $u + h$ minus the zoomed process at $u$. The two
# converge jointly, and subtraction is continuous.
# :::
#
# Take $h = 1$ and $u = 0, 1, 2, \dots$, and let $\tau$ be the time step $\Delta$ between observations. The left
# side is then a rescaled increment of the observed path, and for mBm the right side is fGn. **With a small time
# step $\Delta$, a few successive increments of mBm look like fGn with exponent $H(t)$, times $\Delta^{H(t)}$.**
#
# We can check this without simulating, since Gaussian distributions of mean 0 converge exactly when their
# covariances do. Differencing the covariance matrix of the values along both axes gives that of the increments.


# %% tags=["given"]
def zoomed(hurst: Hurst, t: float, tau: float, count: int = 8) -> np.ndarray:
    """Return the covariance matrix of rescaled increments with the time step tau."""
    of_values = processes.mbm_covariance(hurst, t + tau * np.arange(count + 1))
    of_increments = np.diff(np.diff(of_values, axis=0), axis=1)
    return of_increments / tau ** (2 * hurst(t))


# %%
for tau in [0.03, 0.003, 0.00003]:
    print(f"step {tau:.5f}:", zoomed(rising, 0.75, tau)[0, :4].round(3))
print("fGn:         ", processes.fgn_autocovariance(rising(0.75), range(4)).round(3))

# %% [markdown]
# As the step shrinks, the covariances at lags 0 to 3 converge to the autocovariance of fGn.
#
# (sec-assumption-a)=
# ## The assumption behind the clustering
#
# A tangent is useful only if one path, seen closely enough, reveals its covariances. That is ergodicity again.
#
# :::{prf:assumption} Assumption A
# :label: assumption-a
# The processes are locally asymptotically self-similar, with a different $H(\cdot)$ for each group.
# The increments $X$ of their tangents are *autocovariance ergodic*: they are wide-sense stationary,
# and at each lag $k$ the time average of $X(u) X(u + k)$ tends to its expectation *in mean square*,
# that is, its mean squared error tends to 0. This is Assumption $(\mathcal A)$ of Peng, Rao and Zhao
# (2018b).
# :::
#
# For mBm the increments of the tangent are fGn. {numref}`fig-assumption-a` tests the assumption on them, at lag
# 1.

# %% tags=["hide-input"] mystnb={"image": {"alt": "Mean squared error of the lag-one average against length, on log scales. It falls for all three exponents, most slowly for 0.85."}, "figure": {"caption": "The sample autocovariance of fGn at lag 1 converges in mean square, though slowly when the memory is long.", "name": "fig-assumption-a"}}
lengths, squares = np.array([16, 64, 256, 1024]), {}
fig, ax = plt.subplots(figsize=(7, 2.4))
for hurst, mark in [(0.3, "o"), (0.7, "s"), (0.85, "^")]:
    x = ss.fgn(hurst, lengths[-1] + 1, n_paths=RUNS, rng=rng)
    averages = np.cumsum(x[:, 1:] * x[:, :-1], axis=1)[:, lengths - 1] / lengths
    squares[hurst] = (averages - processes.fgn_autocovariance(hurst, 1)) ** 2
    plots.band(lengths, squares[hurst], marker=mark, label=f"$H = {hurst}$")
ax.set(xscale="log", yscale="log", xlabel="length", ylabel="mean squared error")
ax.legend(reverse=True, loc="lower left")
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: for each exponent, the mean squared error falls more than fivefold"}
assert all(each[:, -1].mean() < each[:, 0].mean() / 5 for each in squares.values())

# %% [markdown]
# ::::{admonition} Against the paper: their (14) does not follow from their (13)
# :class: dropdown
#
# :::{prf:remark} Integrals and sums
# :label: rem-ergodic-sums
# The paper defines the time average as an integral, in (13), and infers in (14) that the average over integer
# times converges too. For fGn both do, but one does not imply the other. With $U$ a uniform
# angle, $X(u) = \sqrt2 \cos(2\pi u + U)$ satisfies (13). At integer times it is the constant
# $\sqrt2 \cos U$, so the time average of its square stays random. This cosine is not the increment
# of a self-similar process, and we know of no tangent that behaves so. Data are sums, so we read the
# assumption as one about sums.
# :::
# ::::
#
# (sec-mbm-simulation)=
# ## Simulating mBm
#
# The increments of mBm are not stationary, so circulant embedding does not apply. But the
# [Cholesky method](#sec-exact-simulation) is exact for any covariance matrix: factor it as $L L^\top$, and
# multiply $L$ by a vector of independent standard normal values. That is what `ss.mbm` does by default.

# %%
n = 128
times = np.arange(1, n + 1) / n
factor = np.linalg.cholesky(processes.mbm_covariance(rising, times))
by_hand = factor @ np.random.default_rng(seed).standard_normal(n)
by_library = ss.mbm(rising, n, rng=seed)[0]

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: from the same seed, the two paths are the same"}
assert np.allclose(by_hand, by_library)

# %% [markdown]
# The cost grows like $n^3$, which limits this method to some thousands of points. For the long path of
# {numref}`fig-mbm-path` we used the Wood-Chan method, which is fast but approximate.
# [An appendix](20_appendix_wood_chan.py) measures its error.
#
# ## How fast is the tangent reached? (optional)
#
# [The two terms of the increment](#sec-mbm-tangent), the change of time and the change of exponent, suggest a
# rate. With a smooth $H(\cdot)$, the second term has a variance of order $\tau^{2 - 2H}$ after rescaling. Also,
# the exponent drifts by about $\tau$ within the window, which changes the first term's variance $\tau^{2H}$ by a
# relative amount of about $\tau \ln(1/\tau)$. The larger error dominates, so up to that logarithm the error
# should be of order $\tau^{\min(1,\, 2 - 2H)}$.

# %% tags=["hide-input"] mystnb={"image": {"alt": "Error against the time step on log scales for three exponents. Each is close to a straight line parallel to its dashed prediction, and the line for 0.85 is much the flattest."}, "figure": {"caption": "The largest difference between the covariances of eight rescaled increments and those of fGn. The dashed lines have the predicted slopes: 1 for $H(t) = 0.3$, 0.6 for $H(t) = 0.7$, and 0.3 for $H(t) = 0.85$.", "name": "fig-tangent-rate"}}
taus, slopes = np.logspace(-6, -3, 7), {}
fig, ax = plt.subplots(figsize=(7, 2.6))
for hurst, mark in [(0.3, "o"), (0.7, "s"), (0.85, "^")]:
    tangent = processes.fgn_autocovariance(hurst, np.arange(8) - np.arange(8)[:, None])
    when = (hurst - 0.1) / 0.8
    errors = [abs(zoomed(rising, when, tau) - tangent).max() for tau in taus]
    predicted = min(1, 2 - 2 * hurst)
    slopes[hurst] = predicted, np.polyfit(np.log(taus), np.log(errors), 1)[0]
    ax.loglog(taus, errors, mark, label=f"$H(t) = {hurst}$")
    ax.loglog(taus, errors[0] * (taus / taus[0]) ** predicted, **plots.TRUTH)
ax.set(xlabel=r"time step $\tau$", ylabel="largest covariance error")
ax.legend(reverse=True, loc="lower right")
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the measured slopes are the predicted ones, up to the logarithm"}
for predicted, measured in slopes.values():
    # The logarithm takes 1 / ln(1 / τ) off a slope.
    assert abs(measured - predicted) < 1 / np.log(1 / taus[-1])

# %% [markdown]
# Near $H = 1$ the convergence is very slow: at $H(t) = 0.85$, ten times the zoom only halves the error.
# So "locally like fBm" can require finer sampling than any data have.
#
# (sec-rough-index)=
# ## When the Hurst function itself is rough (optional)
#
# Could we drop the condition $\beta > H(t)$? Give the Hurst function a cusp at $t = 1/2$, where it is 0.6. The
# smaller $\beta$ is, the sharper the cusp. If the tangent there is the standard fBm, the variance of a
# rescaled increment must tend to 1.


# %%
def cusp(beta: float) -> Hurst:
    return lambda t: 0.6 + 0.3 * abs(t - 0.5) ** beta


# %% tags=["hide-input"] mystnb={"table": {"caption": "The variance of a rescaled increment at the cusp. It tends to 1 only for $\\beta = 0.9$. For $\\beta = 0.6$ it stays above 1, and for $\\beta = 0.3$ it diverges.", "name": "tab-cusps"}}
taus, betas = [1e-2, 1e-4, 1e-7, 1e-8], [0.9, 0.6, 0.3]
variances = {b: [zoomed(cusp(b), 0.5, tau, 1).item() for tau in taus] for b in betas}
table = pd.DataFrame(variances, [f"τ = {tau:.0e}" for tau in taus])
table.add_prefix("β = ").round(3)

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the three variances tend to 1, stay above 1, and grow like $\\tau^{2\\beta - 2H}$"}
assert abs(variances[0.9][-1] - 1) < 0.01 and variances[0.6][-1] > 1.05
growth = np.log10(variances[0.3][-1] / variances[0.3][-2])  # over the last decade
assert abs(growth - 2 * (0.6 - 0.3)) < 0.02

# %% [markdown]
# For $\beta < H(t)$ the second term, the change of exponent, dominates. The variance grows like
# $\tau^{2\beta - 2H(t)}$, and there is no limit. At $\beta = H(t)$ both terms survive, and the tangent is
# $B_H(u) + u^H V$ with a Gaussian variable $V$. **So a continuous Hurst function is not enough.** The theorem's
# condition is sufficient, but we have not shown that it is necessary.

# %% [markdown] tags=["note"]
# **Against the paper: a missing condition, and a missing "almost"**
#
# The paper's (61) omits the condition $\beta > H(t)$. Its definition asks only that $H(\cdot)$ be continuous,
# and the first version asks for some $\beta \in (0, 1)$. The cusps show that this is not enough. The Hurst
# functions of the paper's own study have bounded derivatives, and so are safe. The constant $C_{H(t)}$ of (61)
# is 1 for our covariance.
#
# :::{prf:remark} Stationary increments, almost everywhere
# :label: rem-falconer
# The paper cites Falconer (2003) for the fact that a unique tangent is self-similar and has
# stationary increments. That can be true only of *almost all* times $t$. The tangent $B_H(u) + u^H V$ at
# our cusp is unique and self-similar, but its increments are not stationary.
# :::

# %% tags=["note", "hide-cell"] mystnb={"code_prompt_show": "Checked: at the cusp, successive increments differ in variance, as $u^H V$ predicts"}
spread = np.diag(zoomed(cusp(0.6), 0.5, 1e-7))
of_v = (spread[0] - 1) * np.diff(np.arange(9) ** 0.6) ** 2  # what u^H V adds to each
assert np.allclose(spread, 1 + of_v, atol=0.005) and np.ptp(spread) > 0.05

# %% [markdown]
# (sec-tangent-covariance)=
# ## What tangents have in common (optional)
#
# The papers' clustering uses only means and covariances. When are those the same for the tangents at all
# times? For mBm they change with $H(t)$, so the Hurst function must at least be constant.
#
# :::{prf:proposition} Tangents share their covariances
# :label: prop-tangent-covariance
# Let $Z$ be locally asymptotically self-similar with a constant $H$, and have wide-sense stationary
# increments. Suppose also that *the first two moments converge along with the distributions*, as they do when
# $Z$ is Gaussian. Then all its tangents have mean 0 and, for one constant $\sigma^2$, the covariance
# $\frac{\sigma^2}{2}(u^{2H} + v^{2H} - |u - v|^{2H})$. This is Proposition 2 of Peng, Rao and Zhao
# (2018b); we have added the condition in italics.
# :::
#
# :::{prf:proof}
# The means and covariances of the zoomed process's increments do not depend on $t$, nor on a
# shift of $u$. So neither do their limits. A tangent is then self-similar with wide-sense stationary
# increments, and [the previous chapter](#sec-self-similar-covariance) gives its mean and covariance.
# :::

# %% [markdown] tags=["note"]
# **Against the paper: why the moments must converge**
#
# We read the proposition as comparing tangents at different times, since at one time the limit is unique.
# The paper's proof applies the previous chapter's result to $Z$ itself, which need not be self-similar, and then
# passes moments to the limit. The second step can fail, because rare large jumps add variance but vanish
# from the limit distribution. Let $Z$ be a Brownian motion with the variance $v(t) = 1/2 + t$ per unit
# of time, for $0 \le t \le 1$. Add independent jumps of $\pm 1$ at the rate $2 - v(t)$. Every
# increment of length $\tau$ has the variance $2\tau$, so the increments are wide-sense stationary.
# But a short window almost never contains a jump, so the tangents are Brownian motions with the variances $v(t)$,
# which differ. Without our added condition the proposition is false. mBm is Gaussian, so it is not affected.

# %% tags=["note", "hide-cell"] mystnb={"code_prompt_show": "Checked: at two times the rescaled increment has variance 2, but nearly all windows have no jump, and there its variance is $v(t)$"}
tau, count = 1e-3, 200 * RUNS
for when in [0.0, 0.9]:
    v = 0.5 + when + tau / 2  # the mean of v over the window
    ups, downs = rng.poisson((2 - v) * tau / 2, (2, count))
    rescaled = rng.normal(0, np.sqrt(v), count) + (ups - downs) / np.sqrt(tau)
    usual = rescaled[ups + downs == 0]
    assert abs(rescaled.var() - 2) < 4.5 * np.std(rescaled**2) / np.sqrt(count)
    assert len(usual) / count > 1 - 2 * tau
    assert abs(usual.var() / v - 1) < 4.5 * np.sqrt(2 / len(usual))

# %% [markdown]
# ## What we found
#
# - The Hurst exponent can change along a path. Write fBm as a sum of sinusoids, and let $H$ depend on
#   time: that is mBm.
# - What is left of self-similarity is the tangent process. Locally, the increments of mBm look like fGn
#   with exponent $H(t)$. At the time step $\tau$, their covariances differ from those of fGn by about
#   $\tau^{\min(1,\, 2 - 2H)}$, which decays very slowly near $H = 1$.
# - The tangent is fBm if the Hurst function is smoother than the path, that is, if its Hölder order $\beta$
#   exceeds $H(t)$. Continuity is not enough.
# - The Cholesky method simulates mBm exactly, for paths of up to some thousands of points.
#
# ## Further reading
#
# Peltier and Lévy-Véhel (1995) introduced mBm, and Ayache, Cohen and Lévy-Véhel (2000) derive its
# covariance in a few pages. Falconer (2003) asks which processes can be tangents at all. Istas and Lang
# (1997) show how to estimate a local exponent from one path, as you will in the exercises.
#
# ## Quick questions

# %% tags=["remove-input"]
quiz(r"""
You zoom in ever further on an mBm, at a time when its smooth Hurst function is 0.3.
You rescale with that exponent. What do you see?
+ An fBm with exponent 0.3.
  > Within a short window the exponent hardly changes. That fBm is the tangent.
- A straight line.
  > That is the tangent of a smooth curve. This path is rough at every scale.
- An fBm with the average exponent of the whole path.
  > The tangent does not depend on the exponent at other times.

In the sum of sinusoids, why does a smaller $H$ give a rougher path?
+ High frequencies get more weight, relative to low ones.
  > The weight decays like $1/\xi^{H + 1/2}$, and so more slowly when $H$ is small.
- The variables $A$ and $B$ get a larger variance.
  > They stay standard normal. We used the very same ones for every $H$.
- More sinusoids are added.
  > The frequencies are the same for every $H$. Only their weights change.

Two mBm have Hurst functions that rise equally fast, one through 0.3 and one through 0.85.
Which needs the smaller time step before its increments look like fGn?
+ The one near 0.85.
  > Its fBm increments are so small that the change of exponent matters for longer.
- The one near 0.3.
  > Its fBm increments are large, and soon dominate the change of exponent.
- Neither, as the exponent changes equally fast.
  > The change of exponent is the same, but the zoom divides it by $\tau^H$.
""")

# %% [markdown]
# ## Exercises
#
# :::{exercise} Three tangents
# :label: ex-three-tangents
# On paper: find the tangent at a time $t$ of (a) $B_H(t) + 5t$; (b) the sum of two independent fBm
# with exponents $0.3$ and $0.8$; (c) a Poisson process, which jumps by 1 at random times and is otherwise
# constant.
# :::

# %% [markdown] tags=["solution"]
# :::{solution-start} ex-three-tangents
# :class: dropdown
# :::
# (a) The drift becomes $5\tau^{1-H} u$, which vanishes: the tangent is $B_H$. (b) Divide by
# $\tau^{0.3}$. The smoother term is then of size $\tau^{0.5}$, so the tangent is $B_{0.3}$: up close,
# the rougher term dominates. (c) The probability of a jump in the window tends to 0, so the limit is 0 for any
# exponent. That is degenerate. So, although the paper's introduction counts Lévy processes (those with
# independent, stationary increments) in its class, not all of them belong.
#
# :::{solution-end}
# :::

# %% [markdown]
# :::{exercise} Estimate the Hurst function from one path
# :label: ex-local-index
# Locally, a difference over two steps has $2^{2H}$ times the variance of a difference over one. Write
# `local_exponents(path, n_windows)`, which cuts a path into equal windows and estimates $H$ in each. Second
# differences, $W(t + 2\Delta) - 2W(t + \Delta) + W(t)$, scale in the same way and work better, since they cancel
# slow drifts (Istas and Lang, 1997). Try it on the path of {numref}`fig-mbm-path`.
# :::

# %% [raw] tags=["stub", "remove-cell"]
# def local_exponents(path, n_windows):
#     """Return one exponent for each window. The length is a multiple of n_windows."""
#     raise NotImplementedError

# %% [markdown] tags=["solution"]
# :::{solution-start} ex-local-index
# :class: dropdown
# :::
# Take half the base-2 logarithm of the ratio of mean squares. The estimates follow $H(t)$ at the
# windows' centres.


# %% tags=["solution"]
def local_exponents(path: np.ndarray, n_windows: int) -> np.ndarray:
    windows = path.reshape(n_windows, -1)
    fine = np.mean(np.diff(windows, 2) ** 2, axis=1)
    wide = np.mean(np.diff(windows[:, ::2], 2) ** 2, axis=1)
    return np.log2(wide / fine) / 2


# %% tags=["solution", "hide-cell"] mystnb={"code_prompt_show": "Checked: on an mBm, the estimates follow the rising Hurst function"}
sample = ss.mbm(lambda t: 0.1 + 0.8 * t, 8192, method="wood-chan", rng=rng)[0]
estimates = local_exponents(sample, 8)  # each has a standard error of up to 0.06
assert np.allclose(estimates, np.linspace(0.15, 0.85, 8), atol=0.27)
assert 0.06 < np.polyfit(range(8), estimates, 1)[0] < 0.14


# %% tags=["check", "hide-cell"] mystnb={"code_prompt_show": "Checked: it finds the exponent of each window of a fresh path"}
@check("local_exponents")
def _(rng: np.random.Generator) -> None:
    exponents = rng.permutation(np.linspace(0.15, 0.75, rng.integers(4, 8)))
    path = np.cumsum([ss.fgn(h, 16_384, rng=rng) for h in exponents])
    hints = {
        "A variance grows with twice the exponent.": 2 * exponents,
        "Mind the base of the logarithm.": np.log(2) * exponents,
    }
    found = local_exponents(rng.uniform(0.1, 10) * path, len(exponents))
    expect(found, exponents, "The list of exponents", atol=0.08, hints=hints)


# %% [markdown] tags=["solution"]
# :::{solution-end}
# :::

# %% [markdown]
# :::{exercise} Break continuity
# :label: ex-index-jump
# Let the Hurst function jump from `before` to `after` just after the time $t$. As $\tau \to 0$, the variance of
# $W(t + \tau) - W(t)$ then tends to a limit. Find it from {eq}`eq-mbm-covariance`, and write it as
# `jump_variance(before, after, t)`; you may use the function `c`. What does the path do there, and is
# there a tangent?
# :::

# %% [raw] tags=["stub", "remove-cell"]
# def jump_variance(before, after, t):
#     """Return the limit of the variance of W(t + tau) - W(t), not rescaled."""
#     raise NotImplementedError

# %% [markdown] tags=["solution"]
# :::{solution-start} ex-index-jump
# :class: dropdown
# :::
# Add the two variances and subtract twice the covariance, with $s = t$. The change of time has vanished, but the
# change of exponent has not, so the limit is positive. The rescaled variance then grows like $\tau^{-2H(t)}$,
# and there is no tangent. The path itself jumps, from one fBm to another. It does so at a fixed time, so
# the process is not stochastically continuous.


# %% tags=["solution"]
def jump_variance(before: float, after: float, t: float) -> float:
    mean = (before + after) / 2
    covariance = c(before) * c(after) / c(mean) ** 2 * t ** (2 * mean)
    return t ** (2 * before) + t ** (2 * after) - 2 * covariance


# %% tags=["solution", "hide-cell"] mystnb={"code_prompt_show": "Checked: after a jump from 0.5 to 0.6, the rescaled variance grows like $1/\\tau$"}
wide, narrow = (
    zoomed(lambda t: 0.5 + 0.1 * (t > 0.5), 0.5, tau, 1).item() for tau in (1e-4, 1e-5)
)
assert 9 < narrow / wide < 11


# %% tags=["check", "hide-cell"] mystnb={"code_prompt_show": "Checked: it matches the variance of a very short increment"}
@check("jump_variance")
def _(rng: np.random.Generator) -> None:
    before, after, t = rng.uniform([0.3, 0.6, 0.2], [0.5, 0.9, 0.9])
    tau = 1e-12
    matrix = processes.mbm_covariance(
        lambda s: before if s <= t else after, [t, t + tau]
    )
    spreads = np.sqrt(np.diag(matrix))
    hints = {
        "The two values share their random numbers, so they are not independent.": matrix.trace(),
        "The two values are not perfectly correlated. Is a factor missing?": (
            np.ptp(spreads) ** 2
        ),
    }
    wanted = np.array([-1, 1]) @ matrix @ [-1, 1]
    found = jump_variance(before, after, t)
    expect(found, wanted, "The variance", rtol=0.01, hints=hints)


# %% [markdown] tags=["solution"]
# :::{solution-end}
# :::
