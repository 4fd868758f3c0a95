# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Self-similarity
#
# Zoom in on a smooth curve and it becomes a straight line. Zoom in on a price, and it looks as rough
# as before. Below is the euro against the dollar over one year, four years and sixteen years, but not
# in that order. Can you tell which is which?
#
# What follows if a process looks *exactly* the same at every scale? A great deal: if its changes are
# also stationary, one number fixes all its correlations. That number is what the rest of this book clusters by, estimates and
# counts. You need [stationarity and ergodicity](01_memory.py).

# %% tags=["hide-cell"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy.linalg import solve_triangular, toeplitz
from scipy.stats import ks_2samp

import selfsim as ss
from selfsim import plots, processes
from selfsim.data import exchange_rates
from selfsim_book import check, expect, explore, quiz

RUNS = 4000  # independent paths behind each check
SEED = 2
rng = np.random.default_rng(SEED)
plots.use_style()
pd.set_option("display.precision", 3)
BLUE, ORANGE, GREEN = plots.COLOURS[:3]
HURSTS = [0.2, 0.5, 0.8]


def agrees(samples: np.ndarray, truth: float | np.ndarray) -> bool:
    """Is each column's mean within five standard errors of the truth?"""
    error = samples.std(axis=0) / np.sqrt(len(samples))
    return bool(np.all(abs(samples.mean(axis=0) - truth) <= 5 * error + 1e-12))


def products(x: np.ndarray) -> np.ndarray:
    """Return x[s] * x[t] for each path and each pair of times."""
    return x[:, :, None] * x[:, None, :]


# %% tags=["hide-input"] mystnb={"image": {"alt": "Three jagged curves, labelled A, B and C, with no numbers on their axes. They look equally rough."}, "figure": {"caption": "The log of the euro's price in dollars, up to the end of 2025, from the European Central Bank. Each panel has 256 evenly spaced points, and is stretched to fill its frame.", "name": "fig-euro-three-scales"}}
euro = np.log(exchange_rates()["USD"]).to_numpy()
fig, axes = plt.subplots(1, 3, figsize=(7, 2.6))
for ax, name, step in zip(axes, "ABC", [4, 16, 1], strict=True):
    ax.plot(euro[::-step][:256][::-1], color=BLUE, linewidth=0.9)
    ax.set(title=name, xlabel="time", xticks=[], yticks=[])
axes[0].set_ylabel("log price")
plt.show()

# %% [markdown]
# ## How far does it move?
#
# A is four years, B is sixteen and C is one. The texture gives little away. What does differ is the
# size of the moves, which we hid by stretching each panel. So let us measure the typical move over
# 1, 2, 4, ... trading days. The array `euro` holds the log price on every such day since 1999.


# %%
def typical_move(x: np.ndarray, gap: int) -> float:
    changes = x[gap:] - x[:-gap]
    return np.sqrt(np.mean(changes**2))


gaps = 2 ** np.arange(9)
moves = np.array([typical_move(euro, gap) for gap in gaps])

# %% tags=["hide-input"] mystnb={"image": {"alt": "The typical move against the gap, on log axes. Nine points lie on a dashed line of slope one half, well below a dotted line of slope one."}, "figure": {"caption": "From a day to a year, four times the wait brings twice the move. A smooth curve would start along the dotted line.", "name": "fig-euro-scaling"}}
fig, ax = plt.subplots(figsize=(5.5, 3.2))
ax.loglog(gaps, 100 * moves, "o", markersize=6, label="the euro")
ax.plot(gaps, 100 * moves[0] * gaps**0.5, **plots.TRUTH, label="slope 1/2")
ax.plot(gaps[:5], 100 * moves[0] * gaps[:5], ":", color="0.45", label="slope 1")
ax.set(xlabel="gap (trading days)", ylabel="typical move (%)")
ax.set_xticks(gaps[::2], [str(gap) for gap in gaps[::2]])
ax.set_yticks([0.5, 1, 2, 4, 8], ["0.5", "1", "2", "4", "8"])
ax.minorticks_off()
ax.legend(loc="lower right")
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: every point is within 5% of the line of slope $1/2$"}
assert np.allclose(moves, moves[0] * gaps**0.5, rtol=0.05)

# %% [markdown]
# A straight line on log axes is a power law: the move grows like $\text{gap}^H$, here with $H$ near
# $1/2$. Over this range, no time scale is special. That is a fact about the size of moves alone, and
# does not make every feature of the euro alike at all scales. But it suggests an ideal.
#
# (sec-self-similar-definition)=
# ## The same law at every scale
#
# In the ideal, running the clock $c$ times faster does the same as stretching the values by $c^H$. The
# two results are not copies of each other, but they have the same law.
#
# :::{prf:definition} Self-similar process
# :label: def-self-similar-process
# A process $(X_t)_{t \ge 0}$ is *self-similar* with *Hurst index* $H \in (0, 1)$ if, for every $c > 0$ and all times
# $t_1, \dots, t_m$, the vectors
#
# $$
# (X_{ct_1}, \dots, X_{ct_m}) \quad \text{and} \quad c^H (X_{t_1}, \dots, X_{t_m})
# $$
#
# have the same law. The notion goes back to Lamperti (1962). This is Definition 1 of Peng, Rao and Zhao (2018b).
# :::
#
# Here is such a process, *fractional Brownian motion* (fBm), which we shall define in a moment. Zoom in:
# does the path ever become smooth? Then change $H$.

# %% tags=["hide-input"] mystnb={"figure": {"caption": "One path, and its shaded part magnified: time by the zoom, and values by the zoom to the power $H$. The index changes the texture, and the zoom does not.", "name": "fig-fbm-zoom"}}
FINE, ZOOMS, seed = 2**16, [1, 4, 16, 64, 256], rng.integers(2**32)
long_paths = {  # from one noise, so that they differ by H alone
    h: np.append(0, ss.fbm(h, FINE, mesh=1 / FINE, rng=seed)) for h in HURSTS
}
unit = np.linspace(0, 1, 257)


def close_up(hurst: float, zoom: int) -> np.ndarray:
    """Return 257 points of the path on [0, 1 / zoom], stretched by zoom ** hurst."""
    return long_paths[hurst][:: 256 // zoom][:257] * zoom**hurst


fig, (left, right) = plt.subplots(1, 2, sharey=True, figsize=(7, 3))
left.set(title="the whole path", xlabel="time", ylabel="value", xlim=(-0.02, 1))
left.yaxis.set_major_locator(plt.MultipleLocator(1))
right.set(title="magnified", xlabel="time × zoom", xlim=(0, 1))


def draw(hurst: float, zoom: int) -> str:
    views = [close_up(hurst, each) for each in ZOOMS]
    left.set_ylim(np.min(views) - 0.2, np.max(views) + 0.2)
    left.plot(unit, views[0], **plots.DATA)
    left.axvspan(0, 1 / zoom, color=BLUE, alpha=0.2)
    right.plot(unit, close_up(hurst, zoom), color=BLUE, linewidth=0.9)
    return f"Time is stretched by {zoom}, and values by {zoom**hurst:.3g}."


explore(
    fig,
    draw,
    {"H": HURSTS, "zoom": ZOOMS},
    start={"H": 0.2, "zoom": 16},
    alt="A path of fractional Brownian motion, beside a magnified copy of its beginning.",
)

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: at every zoom, the magnified path is as jagged as fBm of that $H$"}
for hurst in HURSTS:
    for zoom in ZOOMS:
        # Differences of steps, whose average settles quickly at every H.
        bends = np.diff(close_up(hurst, zoom), 2) * 256**hurst
        ratio = np.mean(bends**2) / (4 - 4**hurst)
        assert abs(np.log(ratio)) < 5 * np.sqrt(4 / len(bends))

# %% [markdown]
# Two things follow from the definition at once. At $t = 0$, $X_0$ has the law of $c^H X_0$ for every $c$,
# so $X_0 = 0$. And $X_t$ has the law of $t^H X_1$. Its spread grows, so a self-similar process is **not
# stationary**, unless it is 0 throughout.
#
# Its changes can be stationary, though. The *increments* at *mesh* $\Delta$ are $X_{t + \Delta} - X_t$. We say that $X$ has
# *wide-sense stationary increments* if they form a wide-sense stationary process for every $\Delta$. The familiar case is
# *Brownian motion*, the limit of a random walk, whose increments are independent normals of variance $\Delta$. It has $H = 1/2$.
#
# (sec-self-similar-covariance)=
# ## One number fixes the covariance
#
# Self-similarity gives the variance of every value. Stationary increments then give the variance of
# every difference. And whoever knows the variances of two variables, and of their difference, knows
# their covariance.
#
# :::{prf:theorem} The covariance of a self-similar process
# :label: thm-self-similar-covariance
# Let $X$ be self-similar with index $H \in (0, 1)$ and have wide-sense stationary increments. Write
# $\sigma^2 = \operatorname{Var} X_1$. Then $\mathbb{E} X_t = 0$, and
#
# $$
# \operatorname{Cov}(X_s, X_t) = \frac{\sigma^2}{2} \left( s^{2H} + t^{2H} - |t - s|^{2H} \right).
# $$ (eq-self-similar-covariance)
#
# This is Theorem 1 of Peng, Rao and Zhao (2018b), adapted from Embrechts and Maejima (2000).
# :::
#
# :::{prf:proof}
# $X_{2t}$ is the sum of two increments, each with the mean of $X_t - X_0 = X_t$. So its mean is $2 \, \mathbb{E} X_t$. By
# self-similarity its mean is also $2^H \mathbb{E} X_t$. As $H \ne 1$, $\mathbb{E} X_t = 0$.
#
# Next, $2 X_s X_t = X_s^2 + X_t^2 - (X_t - X_s)^2$. By self-similarity the first two terms have means $\sigma^2 s^{2H}$
# and $\sigma^2 t^{2H}$. The increment $X_t - X_s$ has the variance of $X_{|t-s|} - X_0$, which is $\sigma^2 |t - s|^{2H}$.
# :::


# %% tags=["given"]
def covariance(hurst: float, times: np.ndarray) -> np.ndarray:
    s, t = np.meshgrid(times, times)  # every pair of times
    power = 2 * hurst
    return (s**power + t**power - abs(t - s) ** power) / 2


# %% [markdown]
# That answers our question. Apart from the scale $\sigma$, the index $H$ fixes every covariance, and we
# never assumed a normal law.

# %% [markdown] tags=["note"]
# **Fine print: a test on a process that is not Gaussian**
#
# A fair test needs a process that was not built from the formula. Take a Brownian motion $B$ that runs both ways from 0, and
# read it at a position that is itself an independent Brownian motion: $X_t = B(B'(t))$. Speeding time by $c$ stretches the position
# by $c^{1/2}$, and so the value by $c^{1/4}$. This *iterated Brownian motion* has $H = 1/4$, stationary increments, and
# $\sigma^2 = \mathbb{E} |B'(1)| = \sqrt{2/\pi}$. It is not Gaussian. To draw it, we visit the positions from left to right.

# %% tags=["note", "hide-input"] mystnb={"image": {"alt": "The covariance of iterated Brownian motion between time s and time t, for three values of s. Each measured curve has a cusp at t equal to s, and lies on the theorem's curve."}, "figure": {"caption": "Iterated Brownian motion has the theorem's covariance (dashed). All points come from the same paths, so their errors tend to lean the same way.", "name": "fig-iterated-brownian"}}
times = np.arange(1.0, 13)
# Column 0 is the starting point, B'(0) = 0.
position = np.pad(rng.standard_normal((RUNS, 12)).cumsum(axis=1), ((0, 0), (1, 0)))
gaps = np.diff(np.sort(position), prepend=position.min(axis=1, keepdims=True))
# B at the sorted positions, then put back in order of time, then with B(0) = 0.
in_order = np.cumsum(np.sqrt(gaps) * rng.standard_normal(gaps.shape), axis=1)
values = np.take_along_axis(in_order, position.argsort().argsort(), axis=1)
iterated = values[:, 1:] - values[:, :1]

theory = np.sqrt(2 / np.pi) * covariance(1 / 4, times)
for s in [2, 6, 10]:
    plots.band(times, products(iterated)[:, s - 1], label=f"$s = {s}$")
    plt.plot(times, theory[s - 1], **plots.TRUTH)
plt.gca().set(xlabel="time $t$", ylabel="covariance of $X_s$ and $X_t$")
plt.legend()
plt.show()

# %% tags=["note", "hide-cell"] mystnb={"code_prompt_show": "Checked: the theorem holds at every pair of times, and $H = 0.3$ is rejected"}
assert agrees(iterated, 0) and agrees(products(iterated), theory)
assert not agrees(products(iterated), np.sqrt(2 / np.pi) * covariance(0.3, times))

# %% [markdown]
# :::{admonition} Fine print: the conditions in the two papers
# :class: dropdown
# Definition 8 of Peng, Rao and Zhao (2018a) also allows negative times and negative $c$, with $|c|^H$. For
# times $t \ge 0$ it agrees with ours. Their Theorem 3 is the theorem above, but also assumes a zero mean
# and ergodic increments; the proof needs neither.
#
# Peng, Rao and Zhao (2018b) consider only processes that are *stochastically continuous*, or continuous in probability:
# for every $t$ and $\varepsilon > 0$, the chance that $|X_{t+h} - X_t| > \varepsilon$ tends to 0 with $h$. Paths may still
# jump, but not at a time that is known in advance. Under the theorem's conditions this costs nothing: by Chebyshev's
# inequality, that chance is at most $\sigma^2 |h|^{2H} / \varepsilon^2$.
# :::
#
# (sec-fbm-scaling)=
# ## Fractional Brownian motion
#
# A Gaussian law is fixed by its mean and covariance. So for each $H$ there is, up to the scale $\sigma$, only one Gaussian
# process to which the theorem applies.
#
# :::{prf:definition} Fractional Brownian motion
# :label: def-fractional-brownian-motion
# *Fractional Brownian motion* (fBm), $B_H(t)$, is the Gaussian process with mean 0 and covariance
# {eq}`eq-self-similar-covariance` with $\sigma = 1$. Kolmogorov (1940) introduced it, and Mandelbrot and van Ness (1968)
# named and developed it. It is (61) in Peng, Rao and Zhao (2018a).
# :::
#
# It is self-similar, because multiplying $s$ and $t$ by $c$ multiplies the covariance by $c^{2H}$. The
# library draws it; here are 512 steps across $[0, 1]$, for three indices.

# %%
motions = {}
for hurst in [0.2, 0.5, 0.8]:
    motions[hurst] = ss.fbm(hurst, 512, n_paths=RUNS, mesh=1 / 512, rng=rng)

# %% tags=["hide-input"] mystnb={"image": {"alt": "Paths of fractional Brownian motion for H of 0.2, 0.5 and 0.8, inside envelopes of two standard deviations. Paths get smoother as H grows."}, "figure": {"caption": "A small $H$ gives a rough path that keeps turning back, and a large $H$ a smoother one that keeps going. The dashed lines are two standard deviations, $\\pm 2t^H$.", "name": "fig-fbm-three-indices"}}
grid = np.arange(513) / 512
fig, axes = plt.subplots(1, 3, sharey=True, figsize=(7, 2.8))
for ax, (hurst, paths) in zip(axes, motions.items(), strict=True):
    ax.plot(grid[1:], paths[:3].T, linewidth=0.7)
    ax.plot(grid, np.outer(grid**hurst, [-2, 2]), **plots.TRUTH)
    ax.set(title=f"$H = {hurst}$", xlabel="time $t$")
axes[0].set_ylabel("$B_H(t)$")
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the paths have the theorem's covariance"}
for hurst, paths in motions.items():
    assert agrees(products(paths[:, 63::64]), covariance(hurst, grid[64::64]))

# %% [markdown] tags=["note"]
# **Fine print: the whole law scales, and not only the covariance**
#
# Take something that depends on the whole path: its highest value at 16 evenly spaced times. With
# $H = 0.8$, we compare that on $[0, 1]$ with the same on $[0, 1/32]$, in other paths, stretched by $32^H$. The
# Kolmogorov-Smirnov test gives a tiny p-value when two samples have different laws.

# %% tags=["note", "hide-input"] mystnb={"image": {"alt": "Distribution functions of a path's maximum. The maximum over a short interval, stretched with the right exponent, matches that over the long interval. With exponent 0.6 it does not."}, "figure": {"caption": "Stretched with the right exponent, the maximum of a short piece has the law of the maximum of the whole.", "name": "fig-fbm-maximum"}}
paths, p_values = motions[0.8], {}
whole = paths[: RUNS // 2, 31::32].max(axis=1)
early = paths[RUNS // 2 :, :16].max(axis=1)
plt.ecdf(whole, **plots.TRUTH, label="on $[0, 1]$", zorder=3)
for exponent in [0.8, 0.6]:
    p_values[exponent] = ks_2samp(whole, 32**exponent * early, method="asymp").pvalue
    label = f"early, times $32^{{{exponent}}}$ (p = {p_values[exponent]:.1g})"
    plt.ecdf(32**exponent * early, label=label)
plt.gca().set(xlabel="highest value", ylabel="share of paths below it")
plt.legend(loc="lower right")
plt.show()

# %% tags=["note", "hide-cell"] mystnb={"code_prompt_show": "Checked: the test accepts the right exponent, and rejects the wrong one"}
assert p_values[0.6] < 1e-5 < p_values[0.8]

# %% [markdown]
# We zoomed in at time 0. As its increments are stationary, fBm looks the same round any other time
# $t$: for every $\tau > 0$,
#
# $$
# \frac{B_H(t + \tau u) - B_H(t)}{\tau^{H}}, \qquad u \ge 0,
# $$
#
# is again an fBm. [The next chapter](07_local_self_similarity.py) starts from there.

# %% [markdown] tags=["note"]
# (sec-self-similar-asides)=
# **Against the paper: three statements to read with care**
#
# *The mean.* Just before its Theorem 3, Peng, Rao and Zhao (2018a) says that a self-similar process must have mean zero.
# That needs the stationary increments. The process $|B_H(t)|$ is self-similar, and its mean is $\sqrt{2/\pi} \, t^H$.
# The later paper states it correctly, as we did above.

# %% tags=["note", "hide-cell"] mystnb={"code_prompt_show": "Checked: the mean of $|B_H(t)|$ is as stated"}
assert agrees(abs(paths[:, 63::64]), np.sqrt(2 / np.pi) * grid[64::64] ** 0.8)

# %% [markdown] tags=["note"]
# *The case $H = 0$.* The first version of Peng, Rao and Zhao (2018b) remarks that $H = 0$ would give a stationary process.
# It gives one whose law survives a *stretch* of time, which is a shift of $\log t$, not of $t$. For example,
# $B_{1/2}(t) / \sqrt t$ has correlation $\sqrt{s/t}$ between times $s < t$, which is no function of $t - s$. The remark is true if
# the process is also stochastically continuous at 0, but then it is constant in time. The useful link is the *Lamperti
# transform* (Lamperti, 1962): if $X$ is self-similar, then $e^{-Hs} X_{e^s}$ is stationary in $s$.

# %% tags=["note", "hide-cell"] mystnb={"code_prompt_show": "Checked: the correlation depends on the ratio of the times, not on their gap"}
brownian = rng.standard_normal((RUNS, 8)).cumsum(axis=1) / np.sqrt(times[:8])
assert agrees(brownian[:, [0, 1, 3]] * brownian[:, [1, 3, 7]], np.sqrt(1 / 2))  # t = 2s
assert not agrees(brownian[:, 6] * brownian[:, 7], np.sqrt(1 / 2))  # t = s + 1

# %% [markdown] tags=["note"]
# *The sign of an exponent.* The ratio above is why fBm is Example 1 in the first version of Peng, Rao and Zhao (2018b).
# Its Example 2 is any process for which
# this ratio *tends* to an fBm as $\tau \to 0$, but it prints the divisor with exponent $-H$. We try both signs on fBm itself, at
# $t = 1/2$ and $u = 1$, where the variance should be 1.

# %% tags=["note", "hide-input"] mystnb={"table": {"caption": "The variance of the zoomed change. Only the exponent $H$ keeps it at 1.", "name": "tab-zoom-sign"}}
steps = np.array([64, 16, 4, 1])
tau, change = steps / 512, paths[:, 255 + steps] - paths[:, [255]]
zoomed = {
    "exponent H": change / tau**0.8,
    "exponent -H, as printed": change / tau**-0.8,
}
variances = {name: ratio.var(axis=0) for name, ratio in zoomed.items()}
pd.DataFrame(variances, [f"τ = 1/{512 // k}" for k in steps]).map("{:.3g}".format)

# %% tags=["note", "hide-cell"] mystnb={"code_prompt_show": "Checked: the variances are 1 and $\\tau^{4H}$"}
assert agrees(zoomed["exponent H"] ** 2, 1)
assert agrees(zoomed["exponent -H, as printed"] ** 2, tau ** (4 * 0.8))

# %% [markdown] tags=["note"]
# As printed, a small change is made smaller still, and the limit is 0. It is a slip of sign: Definition 2 of the same
# paper has $+H$. With that mended, the example is the subject of [the next chapter](07_local_self_similarity.py), as is the
# paper's Example 3, in which $H$ changes with time.

# %% [markdown]
# (sec-increment-covariance)=
# ## The increments: fractional Gaussian noise
#
# Why does a small $H$ keep turning back? Look at the steps. They are also what we shall hand to our
# clustering methods, which need stationary input.
#
# :::{prf:corollary} The autocovariance of the increments
# :label: cor-increment-autocovariance
# Under the conditions of {prf:ref}`thm-self-similar-covariance`, two increments of mesh $\Delta$ that start a time $r$
# apart have covariance
#
# $$
# \frac{\sigma^2}{2} \left( |r + \Delta|^{2H} - 2 |r|^{2H} + |r - \Delta|^{2H} \right).
# $$ (eq-increment-covariance)
#
# At $r = k\Delta$ this is $\gamma(k) = \frac12 \sigma^2 \Delta^{2H} (|k + 1|^{2H} - 2|k|^{2H} + |k - 1|^{2H})$.
# See Corollary 1, (55) and (62) in Peng, Rao and Zhao (2018a).
# :::
#
# :::{prf:proof}
# Expand $\operatorname{Cov}(X_{t+r+\Delta} - X_{t+r}, \, X_{t+\Delta} - X_t)$ into four covariances, and use
# {eq}`eq-self-similar-covariance`. The powers of single times cancel, and the powers of the four gaps remain.
# :::
#
# The increments of fBm are *fractional Gaussian noise* (fGn). The mesh sets only their variance, $\Delta^{2H}$. Their
# correlations depend on $H$ alone.


# %%
def autocovariance(hurst: float, r: np.ndarray, mesh: float = 1) -> np.ndarray:
    power = 2 * hurst
    either_side = abs(r + mesh) ** power + abs(r - mesh) ** power
    return either_side / 2 - abs(r) ** power


noises = {h: ss.fgn(h, 256, n_paths=RUNS, rng=rng) for h in [0.2, 0.5, 0.8]}

# %% tags=["hide-input"] mystnb={"image": {"alt": "Three rows, for H of 0.2, 0.5 and 0.8. On the left, sixty steps as bars: they alternate, look random, and come in runs. On the right, the autocorrelation: negative at lag 1, zero, and positive and slowly falling."}, "figure": {"caption": "Left: sixty steps of one path. Right: their autocorrelation, measured over many paths (dots) and from the formula (dashed).", "name": "fig-fgn-steps"}}
lags = np.arange(11)
fig, axes = plt.subplots(
    3, 2, sharex="col", sharey="col", figsize=(7, 4.4), width_ratios=[3, 2]
)
for (left, right), (hurst, x) in zip(axes, noises.items(), strict=True):
    colour = plots.COLOURS[HURSTS.index(hurst)]
    left.vlines(np.arange(1, 61), 0, x[0, :60], color=colour, linewidth=2.5)
    left.set_ylabel(f"$H = {hurst}$")
    right.axhline(0, color="0.8", linewidth=0.7)
    right.plot(lags, autocovariance(hurst, lags), **plots.TRUTH)
    right.plot(lags, np.mean(x[:, [0]] * x[:, lags], axis=0), "o", color=colour)
axes[0, 0].set_title("steps")
axes[0, 1].set(title="autocorrelation", ylim=(-0.55, 1.2))
axes[2, 0].set_xlabel("time $t$")
axes[2, 1].set(xlabel="lag $k$")
axes[2, 1].xaxis.get_major_locator().set_params(integer=True)
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the formula agrees with the library's, and with the paths"}
for hurst, x in noises.items():
    gamma = autocovariance(hurst, lags)
    assert np.allclose(gamma, processes.fgn_autocovariance(hurst, lags))
    assert agrees(x[:, [0]] * x[:, lags], gamma)

# %% [markdown]
# For $H < 1/2$ a step tends to be undone by the next. For $H = 1/2$ the steps are independent. For
# $H > 1/2$ they persist. That explains the three textures of fBm.

# %% [markdown] tags=["note"]
# (sec-misprinted-increments)=
# **Against the paper: a misprint in the later paper**
#
# Equation (12) of Peng, Rao and Zhao (2018b) gives the same covariance, for increments that start at $u_1$ and $u_2$.
# With $r = u_1 - u_2$ and our $\Delta$ for its $h$, it prints
#
# $$
# \tfrac12 \left( \Delta^{2H} - |r - \Delta|^{2H} - |r + \Delta|^{2H} + |r|^{2H} \right).
# $$

# %% tags=["note", "hide-input"] mystnb={"table": {"caption": "The covariance of two increments a time $r$ apart, at $H = 0.8$. Measurements side with the corollary.", "name": "tab-misprinted-increments"}}
r, x = np.arange(4), noises[0.8]
printed = (1 - abs(r - 1) ** 1.6 - (r + 1) ** 1.6 + r**1.6) / 2  # H = 0.8, mesh 1
measured = x[:, [0]] * x[:, r]
columns = {"printed": printed, "corollary": autocovariance(0.8, r)}
pd.DataFrame(columns | {"measured": measured.mean(axis=0)}).rename_axis("r")

# %% tags=["note", "hide-cell"] mystnb={"code_prompt_show": "Checked: the printed variance is negative, and no printed value fits"}
assert printed[0] < 0 and not any(agrees(measured[:, k], printed[k]) for k in r)

# %% [markdown] tags=["note"]
# At $r = 0$ this is a variance, and the printed one is negative. The right form is
# {eq}`eq-increment-covariance`, with its factor $\sigma^2$. The paper uses (12) only to say that the
# covariance depends neither on the zoom nor on where the pair of increments sits. That is true of the
# right form too, so the misprint does no harm. ([The next chapter](07_local_self_similarity.py)
# examines the rest of that argument.)

# %% [markdown]
# (sec-power-law-tail)=
# ## Long memory
#
# At $H = 0.8$ the correlation is still far from 0 after ten steps. How fast does it fall?
#
# Formula {eq}`eq-increment-covariance` is a second difference of $f(r) = \sigma^2 r^{2H} / 2$.
# By Taylor's theorem, a second difference with step $\Delta$ equals $\Delta^2 f''(v)$ at some $v$ within $\Delta$ of $r$. So for
# $r \ge \Delta$ the covariance is
#
# $$
# \sigma^2 H (2H - 1) \, v^{2H - 2} \, \Delta^2, \qquad r - \Delta < v < r + \Delta.
# $$ (eq-increment-tail)
#
# At mesh 1, {eq}`eq-increment-tail` says that $\gamma(k) \approx \sigma^2 H (2H - 1) k^{2H-2}$ at large lags. That tends to 0, so fGn is
# ergodic for every $H$, by the theorem on Gaussian processes in [the last chapter](01_memory.py). But it is a power, where AR(1)
# had a geometric decay.
#
# :::{prf:definition} Long memory
# :label: def-long-memory
# A wide-sense stationary process has *long memory* if $\sum_k |\gamma(k)| = \infty$. For fGn that is so exactly when $H > 1/2$.
# :::

# %% [markdown] tags=["note"]
# **Against the paper: a factor of the mesh in their (56)**
#
# Equation (56) of Peng, Rao and Zhao (2018a) ends in $\Delta$ (its $h$) where we have $\Delta^2$. To decide, we hold $r = 1$
# and shrink the mesh. The shaded strips show all that each formula can give, as $v$ ranges over its interval.

# %% tags=["note", "hide-input"] mystnb={"image": {"alt": "Covariance of two increments against the mesh, on log axes. The exact values lie in the strip of slope 2, and far below the printed strip of slope 1."}, "figure": {"caption": "The exact covariances lie in the strip with the square of the mesh.", "name": "fig-mesh-squared"}}
hurst, meshes = 0.8, 2.0 ** -np.arange(1, 9)
exact = autocovariance(hurst, 1.0, meshes)
ends = hurst * (2 * hurst - 1) * np.array([1 + meshes, 1 - meshes]) ** (2 * hurst - 2)
for power, name in [(2, r"with $\Delta^2$"), (1, r"with $\Delta$, as printed")]:
    low, high = ends * meshes**power
    plt.fill_between(meshes, low, high, color=plots.COLOURS[2 - power], label=name)
plt.loglog(meshes, exact, "o", color="black", label="exact")
plt.gca().set(xlabel=r"mesh $\Delta$", ylabel="covariance at distance $r = 1$")
plt.legend()
plt.show()

# %% tags=["note", "hide-cell"] mystnb={"code_prompt_show": "Checked: every exact value is inside our strip, and outside the printed one"}
for power in [1, 2]:
    low, high = ends * meshes**power
    assert (((low < exact) & (exact < high)) == (power == 2)).all()

# %% [markdown] tags=["note"]
# The square is right. The first line of the paper's (56) is correct, and holds a difference $v_1^{2H-1} - v_2^{2H-1}$.
# The mean value theorem turns that into a derivative *times $v_1 - v_2$*, and this factor, about $\Delta$, was dropped. The paper goes
# on to take logarithms, where the slip changes $2 \log \Delta$ to $\log \Delta$: see [logarithmic transforms](11_log_transforms.py).

# %% [markdown]
# The price of long memory is slow averaging. The mean of $n$ independent values of variance 1 has the
# variance $1/n$. But the mean of $n$ values of fGn is $B_H(n) / n$, whose variance is exactly $n^{2H - 2}$.

# %%
means = noises[0.8].mean(axis=1)  # of 256 values each
print(f"256 values are worth {1 / means.var():.0f} independent values.")

# %% tags=["hide-input"] mystnb={"image": {"alt": "Variance of the mean of n values of fractional Gaussian noise, on log axes. It follows straight lines of slope 2H minus 2, falling slowest for H of 0.8."}, "figure": {"caption": "The larger $H$ is, the more slowly a mean settles. The dashed lines are $n^{2H-2}$.", "name": "fig-slow-averaging"}}
sizes, squares = 2 ** np.arange(9), {}
fig, ax = plt.subplots(figsize=(5.5, 3.2))
for hurst, x in noises.items():
    squares[hurst] = (x.cumsum(axis=1)[:, sizes - 1] / sizes) ** 2
    plots.band(sizes, squares[hurst], marker="o", label=f"$H = {hurst}$")
    ax.loglog(sizes, sizes ** (2 * hurst - 2), **plots.TRUTH)
ax.set(xlabel="number of values $n$", ylabel="variance of their mean")
ax.legend(reverse=True)
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the variance of the mean is $n^{2H-2}$"}
assert all(agrees(squares[h], sizes ** (2 * h - 2)) for h in HURSTS)

# %% [markdown]
# Ergodicity promises that time averages arrive, and says nothing of when. Under long memory, a long path can hold
# very little information about its mean.
#
# (sec-exact-simulation)=
# ## Exact simulation
#
# We have trusted `ss.fgn` so far. Now we build it. A simulator is *exact* if its $n$ values have precisely the joint law of
# the process. For fGn, that means a normal vector with the covariance matrix $\Gamma_{st} = \gamma(t - s)$. A running sum then gives fBm.
#
# ### By a Cholesky factor
#
# If $Z$ is a vector of independent standard normals, then $LZ$ is normal with covariance $L L^\top$. The *Cholesky factor* of
# $\Gamma$ is the lower triangular $L$ for which that product is $\Gamma$. SciPy's `toeplitz` builds $\Gamma$ from its first row.

# %%
hurst, n = 0.8, 16
target = toeplitz(autocovariance(hurst, np.arange(n)))  # the matrix Γ
factor = np.linalg.cholesky(target)
by_cholesky = rng.standard_normal((RUNS, n)) @ factor.T

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the paths have the covariance matrix $\\Gamma$"}
assert agrees(products(by_cholesky), target)

# %% [markdown]
# This works for any covariance. But it takes about $n^3/3$ operations and $n^2$ numbers of memory. For
# the 65,536 values behind {numref}`fig-fbm-zoom`, that is over 30 gigabytes.
#
# ### By circulant embedding
#
# Stationarity allows a short cut. Bend time into a circle of $2n$ points, and give two points the
# covariance $\gamma(k)$, where $k$ is their distance *round the circle*. Any $n$ neighbours then have the
# covariance matrix $\Gamma$.

# %% tags=["hide-input"] mystnb={"image": {"alt": "Left: twelve points on a circle, numbered by their distance from the top one, 0 up to 6 and back to 1. Six neighbours are blue. Right: their twelve by twelve covariance matrix, with the top left six by six block outlined."}, "figure": {"caption": "Circulant embedding for $n = 6$. Left: each point shows its distance from the top one, and we keep the six blue points. Right: the covariances of all twelve, stronger in stronger blue. The matrix that we want is the outlined corner.", "name": "fig-circulant-embedding"}}
around = np.minimum(np.arange(12), 12 - np.arange(12))
angles, ring = np.arange(12) * np.pi / 6, np.linspace(0, 2 * np.pi, 200)
fig, (left, right) = plt.subplots(1, 2, figsize=(7, 3.2))
left.plot(np.sin(ring), np.cos(ring), **plots.DATA)
for i, (x, y) in enumerate(zip(np.sin(angles), np.cos(angles), strict=True)):
    fill, ink = (BLUE, "white") if i < 6 else ("0.88", "black")
    left.plot(x, y, "o", color=fill, markersize=20)
    left.text(x, y, around[i], color=ink, ha="center", va="center_baseline")
left.set(title="time, bent into a circle", xlim=(-1.2, 1.2), ylim=(-1.2, 1.2))
right.pcolormesh(toeplitz(autocovariance(0.8, around)), vmin=0.1, ec="white", lw=0.5)
corner = plt.Rectangle((0, 0), 6, 6, fill=False, ec=ORANGE, lw=2.5, clip_on=False)
right.add_patch(corner)
right.text(-0.5, 3, r"$\Gamma$", color=ORANGE, ha="right", va="center", size="x-large")
right.set(title="its covariance matrix", ylim=(12, 0))
for ax in (left, right):
    ax.set_aspect("equal")
    ax.axis("off")
plt.show()

# %% [markdown]
# The large matrix is *circulant*: each row is the one above, turned by one place. A process with such
# a matrix is just a sum of waves that fit round the circle, with independent random heights. The
# variances of those heights come from the matrix's eigenvalues. And these are the discrete Fourier
# transform of its first row, which the fast Fourier transform (FFT) finds in about $n \log n$ operations.
#
# :::{prf:algorithm} Circulant embedding
# :label: alg-circulant-embedding
# :nonumber:
# 1. Form the row $\gamma(0), \gamma(1), \dots, \gamma(n - 1), \gamma(n), \gamma(n - 1), \dots, \gamma(1)$.
# 2. Take its Fourier transform, $\lambda_0, \dots, \lambda_{2n-1}$. None may be negative.
# 3. Draw $\xi_j$ with independent standard normal real and imaginary parts.
# 4. Take the Fourier transform of $\xi_j \sqrt{\lambda_j / 2n}$, and keep the real part of its first $n$ values.
#
# See Davies and Harte (1987), and Wood and Chan (1994).
# :::
#
# Steps 1 and 2 say how strong each wave is.


# %%
def eigenvalues(gamma: np.ndarray) -> np.ndarray:
    row = np.concatenate([gamma, gamma[-2:0:-1]])  # out to lag n, and back
    return np.fft.fft(row).real


# %% [markdown]
# Steps 3 and 4 draw the heights, and add up the waves. The complex numbers are only book-keeping: the
# real part is the height of a cosine, and the imaginary part that of a sine.


# %%
def circulant(strengths: np.ndarray, n_paths: int) -> np.ndarray:
    size = len(strengths)
    real, imaginary = rng.standard_normal((2, n_paths, size))
    heights = (real + 1j * imaginary) * np.sqrt(strengths / size)
    return np.fft.fft(heights).real[:, : size // 2]


# %%
gamma = autocovariance(hurst, np.arange(n + 1))
by_circle = circulant(eigenvalues(gamma), RUNS)
by_library = ss.fgn(hurst, n, n_paths=RUNS, rng=rng)

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: our paths and the library's both have the covariance matrix $\\Gamma$"}
assert agrees(products(by_circle), target) and agrees(products(by_library), target)

# %% [markdown]
# Why is this exact? The covariance of the sum of waves at lag $k$ is
# $\frac{1}{2n} \sum_j \lambda_j \cos(\pi j k / n)$. That is the inverse transform of step 2, so it is
# $\gamma(k)$, with no approximation. Only step 2 could fail, since a variance cannot be negative. For fGn
# it never does, provided that the row is formed just as step 1 says.

# %% [markdown] tags=["note"]
# (sec-middle-lag)=
# **Fine print: why no eigenvalue is negative, and a trap at the middle lag**
#
# If $H < 1/2$, the $\gamma(k)$ at $k \ne 0$ are negative and add up, over
# both directions, to $-\gamma(0)$, so they cannot outweigh it. If $H > 1/2$, $\gamma$ is positive, falling and convex. Such a row is a constant
# plus a sum of triangles, and a triangle's transform is never negative.
#
# The middle entry, $\gamma(n)$, looks idle, since no two of our $n$ values are that far apart. Some programs put 0 there. That moves every
# eigenvalue by $\gamma(n)$, down and up in turn, and under long memory $\gamma(n)$ is not small.

# %% tags=["note", "hide-input"] mystnb={"image": {"alt": "The smallest eigenvalue of the circulant against H. With the true middle entry it stays positive up to 0.99. With a zero there it turns negative between 0.8 and 0.9, for both lengths."}, "figure": {"caption": "A zero in the middle of the row makes an eigenvalue negative when the memory is long.", "name": "fig-middle-lag"}}
indices, kept, zeroed = np.arange(1, 100) / 100, {}, {}
for n in [64, 1024]:
    rows = [processes.fgn_autocovariance(h, np.arange(n + 1)) for h in indices]
    kept[n] = np.array([eigenvalues(row).min() for row in rows])
    zeroed[n] = np.array([eigenvalues(np.append(row[:-1], 0)).min() for row in rows])
    plt.plot(indices, zeroed[n], label=f"0 in the middle, $n = {n}$")
plt.plot(
    indices, kept[n], **plots.TRUTH, label=r"$\gamma(n)$ in the middle, $n = 1024$"
)
plt.axhline(0, **plots.DATA)
plt.gca().set(xlabel="Hurst index $H$", ylabel="smallest eigenvalue")
plt.legend()
plt.show()

# %% tags=["note", "hide-cell"] mystnb={"code_prompt_show": "Checked: the true row never fails, and the zero always does above $H = 0.9$"}
for n in kept:
    assert (kept[n] > 0).all() and (zeroed[n][indices > 0.9] < 0).all()

# %% [markdown] tags=["note"]
# With the true middle entry, every eigenvalue is positive from $H = 0.01$ to $0.99$. With a zero, the method breaks between
# $H = 0.8$ and $0.9$ at these lengths. A program must then stop, change method, or set the negative eigenvalues to 0 and hope.
#
# Does that last course matter? Near $H = 1$ all the covariances are near 1, so errors hide among them. A sharper test runs Cholesky's method
# backwards: if $X$ is exact, then $L^{-1} X$ is independent standard normals, and their mean square is 1.

# %% tags=["note", "hide-input"] mystnb={"table": {"caption": "The mean square of $L^{-1}X$, which is 1 for an exact simulator.", "name": "tab-clipped-embedding"}}
n, scores = 64, {}
for hurst in [0.01, 0.5, 0.8, 0.9, 0.99]:
    row = autocovariance(hurst, np.arange(n + 1))
    factor = np.linalg.cholesky(toeplitz(row[:n]))
    simulated = {
        "ss.fgn": ss.fgn(hurst, n, n_paths=RUNS, rng=rng),
        "ours": circulant(eigenvalues(row), RUNS),
        "zero, clipped": circulant(eigenvalues(np.append(row[:n], 0)).clip(0), RUNS),
    }
    for name, x in simulated.items():
        scores[hurst, name] = (solve_triangular(factor, x.T, lower=True) ** 2).mean(
            axis=0
        )
means = pd.Series({key: square.mean() for key, square in scores.items()})
means.unstack()[list(simulated)].rename_axis("H")

# %% tags=["note", "hide-cell"] mystnb={"code_prompt_show": "Checked: only the clipped version fails, and only from $H = 0.9$"}
for (hurst, name), square in scores.items():
    assert agrees(square, 1) == (name != "zero, clipped" or hurst < 0.85)

# %% [markdown] tags=["note"]
# The library and our few lines pass right up to $H = 0.99$. The clipped version is exact while nothing is clipped, and beyond that
# it gives paths that are too rough, grossly so at $H = 0.99$, with no warning.

# %% [markdown]
# ## What we found
#
# - From a day to a year, the euro's typical move grows like a power of the wait. A self-similar process
#   takes that to the limit: its whole law scales, with one index $H$.
# - With wide-sense stationary increments, the mean is 0, and $H$ fixes the covariance up to a scale. The
#   process need not be Gaussian; if it is, it is fBm.
# - The increments of fBm are stationary and ergodic. For $H > 1/2$ they have long memory, and averages
#   settle slowly.
# - Circulant embedding simulates them exactly and fast, for every $H$.
#
# ## Further reading
#
# Mandelbrot and van Ness (1968) gave fBm its name, and are still a good read. Embrechts and Maejima
# (2000) is a short tour of self-similar processes, Gaussian or not. Beran (1994) shows what long memory
# does to everyday statistics. To measure $H$ in a series of your own, with an error bar, go to
# [exponents of real series](03_hurst_exponent.py).
#
# ## Quick questions

# %% tags=["remove-input"]
quiz(r"""
An fBm with $H = 1/4$ typically moves by 1 in a day. How far does it typically move in 16 days?
+ By 2.
  > Time is stretched by 16, so values are stretched by $16^{1/4}$.
- By 4.
  > That is the square-root rule of independent steps, $H = 1/2$. These steps tend to undo each other.
- By 16.
  > Only a straight line moves in proportion to the time.

Why do we cluster the increments of fBm, and not its values?
+ The increments are stationary.
  > The spread of the values grows like $t^H$, so they have no one autocovariance to estimate.
- The increments are independent.
  > Only at $H = 1/2$. Their correlations are just what tells one $H$ from another.
- The values do not depend on $H$.
  > They do: their variance is $t^{2H}$.

A process is self-similar with $H = 0.7$, and has stationary increments of finite variance.
What else do you know?
+ Its covariance, up to a scale.
  > That is the theorem. It needs no normal law.
- That it is an fBm, up to a scale.
  > Only if it is also Gaussian. Other laws can have the same covariance.
- That its paths drift upwards on average.
  > Its mean is 0. Steps persist, but that holds for falls as well as rises.

What does the long memory of fGn with $H = 0.8$ do to the mean of one path?
+ It tends to 0, but slowly.
  > Its variance is $n^{-0.4}$. To halve the error takes 32 times the data.
- It settles on a random value of its own.
  > That would be a failure of ergodicity. But fGn is Gaussian and its $\gamma(k)$ tends to 0.
- Nothing: its variance is $1/n$, as always.
  > That rule is for uncorrelated values. Here all the covariances add to it.
""")

# %% [markdown]
# ## Exercises
#
# :::{exercise} Why stop at 1?
# :label: ex-hurst-at-most-one
# On paper: find the correlation of two neighbouring increments as a function of $H$. Use it to show that {eq}`eq-self-similar-covariance`
# is impossible for $H > 1$. What do the paths look like at $H = 1$?
# :::

# %% [markdown] tags=["solution"]
# :::{solution-start} ex-hurst-at-most-one
# :class: dropdown
# :::
# From {prf:ref}`cor-increment-autocovariance`, $\rho(1) = 2^{2H - 1} - 1$, which exceeds 1 if $H > 1$. At $H = 1$ the covariance is
# $\sigma^2 st$, so $X_t - t X_1$ has variance 0: each path is a straight line with a random slope.
#
# :::{solution-end}
# :::

# %% [markdown]
# :::{exercise} Estimate the index
# :label: ex-estimate-index
# Write a function `estimate_index(path)` that finds $H$ from one path of fBm, whatever its scale $\sigma$.
# Hint: compare increments over one step and over two.
# :::

# %% [raw] tags=["stub", "remove-cell"]
# def estimate_index(path):
#     """Return one number, from a one-dimensional array of the values of an fBm."""
#     raise NotImplementedError

# %% [markdown] tags=["solution"]
# :::{solution-start} ex-estimate-index
# :class: dropdown
# :::
# Doubling the mesh multiplies the variance by $2^{2H}$, and ergodicity lets us take both variances along the path.
# [Wavelet estimation](15_wavelets.py) refines this idea, with many scales at once.


# %% tags=["solution"]
def estimate_index(path: np.ndarray) -> float:
    one_step = np.mean((path[1:] - path[:-1]) ** 2)
    two_steps = np.mean((path[2:] - path[:-2]) ** 2)
    return np.log2(two_steps / one_step) / 2


# %% tags=["check", "hide-cell"] mystnb={"code_prompt_show": "Checked: it finds $H$ in fresh paths, at any scale"}
@check("estimate_index")
def _(rng: np.random.Generator) -> None:
    for hurst in rng.uniform([0.6, 0.4, 0.25, 0.1], [0.7, 0.6, 0.4, 0.25]):
        path = rng.uniform(2, 50) * ss.fbm(hurst, 2**16, rng=rng)[0]
        hints = {
            "A variance grows with twice the exponent of a typical move.": 2 * hurst,
            "Mind the base of the logarithm.": hurst * np.log(2),
        }
        expect(estimate_index(path), hurst, "The estimate", atol=0.03, hints=hints)


# %% [markdown] tags=["solution"]
# :::{solution-end}
# :::

# %% [markdown]
# :::{exercise} Break the theorem
# :label: ex-break-covariance
# Find a Gaussian process of mean 0 that is self-similar with $H = 0.8$ and has the variance of fBm at every time,
# but another covariance. Write `impostor(times, n_paths)`, which simulates it. Which condition of
# {prf:ref}`thm-self-similar-covariance` does it break?
# :::

# %% [raw] tags=["stub", "remove-cell"]
# def impostor(times, n_paths):
#     """Return shape (n_paths, len(times)), for an array of rising, positive times."""
#     raise NotImplementedError

# %% [markdown] tags=["solution"]
# :::{solution-start} ex-break-covariance
# :class: dropdown
# :::
# Run Brownian motion on a faster and faster clock: $X_t = B_{1/2}(t^{2H})$. Its covariance is $\min(s, t)^{2H}$, which scales as it
# should. Its increments are independent, but their variance grows with time, so they are not stationary. A variance that grows like $t^{2H}$
# is thus no proof of long memory.


# %% tags=["solution"]
def impostor(times: np.ndarray, n_paths: int) -> np.ndarray:
    ticks = np.diff(times**1.6, prepend=0)  # how far the fast clock moves
    steps = np.sqrt(ticks) * rng.standard_normal((n_paths, len(times)))
    return steps.cumsum(axis=1)


# %% tags=["check", "hide-cell"] mystnb={"code_prompt_show": "Checked: it scales like fBm and has its variance, but not its covariance"}
@check("impostor")
def _(rng: np.random.Generator) -> None:
    times, c = rng.uniform(0.5, 2, 5).cumsum(), rng.uniform(2, 5)
    x, faster = (np.asarray(impostor(k * times, 20_000), float) for k in (1, c))
    assert x.shape == (20_000, 5), (
        "Return a row for each path, and a column for each time."
    )
    of_fbm = covariance(0.8, times)
    scaled = x / np.sqrt(np.diag(of_fbm))
    assert agrees(scaled**2, 1), "The variance is not that of fBm."
    assert agrees(scaled, 0), "The mean should be 0."
    assert agrees(abs(scaled), np.sqrt(2 / np.pi)), "The values are not Gaussian."
    assert agrees(products(faster / c**0.8) - products(x), 0), (
        "It is not self-similar: stretching the times should only rescale the covariances."
    )
    assert not agrees(products(x), of_fbm), "That is the covariance of fBm itself."


# %% [markdown] tags=["solution"]
# :::{solution-end}
# :::
