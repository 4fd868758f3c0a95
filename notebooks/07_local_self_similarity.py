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
# Fractional Brownian motion is equally rough at all times. The path below is not: it starts jagged and
# ends smooth. Can the Hurst index change along a path, and what is left of self-similarity if it does?
#
# The answer is like that of calculus. A smooth curve is not a line, but under a microscope it looks
# like one, its tangent. The processes of this chapter are not self-similar, but under a microscope
# they look so. You need [self-similarity and fBm](06_self_similarity.py) and
# [ergodicity](01_memory.py). We follow Section 2 of Peng, Rao and Zhao (2018b).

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
BLUE, ORANGE, GREEN = plots.COLOURS[:3]
Hurst = Callable[[float], float]


# %%
def rising(t: float) -> float:
    return 0.1 + 0.8 * t  # the index at time t


seed = rng.integers(2**32)  # kept, so that we can draw the same noise again
path = ss.mbm(rising, 16_384, method="wood-chan", rng=seed)[0]

# %% tags=["hide-input"] mystnb={"image": {"alt": "A path that starts very jagged and ends smooth. Below it, a close-up of an early stretch is jagged throughout, and one of a late stretch is smooth throughout."}, "figure": {"caption": "A path whose index rises from 0.1 to 0.9, and two close-ups. The whole is like no fBm. Each close-up is like one, with its own index.", "name": "fig-mbm-close-ups"}}
times = np.arange(1, len(path) + 1) / len(path)
fig, axes = plt.subplot_mosaic([["all", "all"], [0.2, 0.8]], figsize=(7, 4.4))
axes["all"].plot(times[::4], path[::4], **plots.DATA)
for start, colour in [(0.2, BLUE), (0.8, ORANGE)]:
    near = (times >= start) & (times < start + 0.03)
    axes["all"].axvspan(start, start + 0.03, color=colour, alpha=0.3, linewidth=0)
    axes[start].plot(times[near], path[near], color=colour, linewidth=0.8)
    axes[start].set_title(f"$H$ is about {rising(start):.2f}")
for ax in axes.values():
    ax.set(xlabel="time $t$", ylabel="$W(t)$")
plt.show()

# %% [markdown]
# (sec-tangent-process)=
# ## Tangent processes
#
# To zoom in at time $t$, take a short window that starts there, of length $\tau$. Measure the path from
# its value at $t$. Then stretch time by $1/\tau$, and values by $1/\tau^{H(t)}$, as we would for an fBm of
# that index.


# %%
def zoom_in(x: np.ndarray, t: float, tau: float, index: float) -> np.ndarray:
    first, last = round(t * len(x)), round((t + tau) * len(x))
    window = x[first : last + 1]
    return (window - window[0]) / tau**index


# %% [markdown]
# Try it on our path. For comparison we draw a true fBm, from the same random numbers, with its index
# frozen at $H(t)$. Turn up the zoom, and watch the gap between them. At which time does it close
# soonest?

# %% tags=["hide-input"] mystnb={"figure": {"caption": "Under the microscope, the path (blue) approaches an fBm with the index of that moment (orange). The zoom is $1/\\tau$. Where the path is smooth, the gap closes more slowly.", "name": "fig-mbm-zoom"}}
PLACES, ZOOMS = [0.25, 0.5, 0.75], [5, 10, 25, 64, 160]


def frozen(t: float, n: int, **options: int) -> np.ndarray:
    """Simulate fBm of the index H(t), from the noise that made our path."""
    return ss.mbm(lambda _: rising(t), n, method="wood-chan", rng=seed, **options)


views = {}
for t in PLACES:
    pair = [path, frozen(t, len(path))[0]]
    views[t] = {z: [zoom_in(x, t, 1 / z, rising(t)) for x in pair] for z in ZOOMS}

fig, (left, right) = plt.subplots(1, 2, figsize=(7, 3), width_ratios=[2, 3])
left.plot(times[::32], path[::32], **plots.DATA)
left.set(title="the whole path", xlabel="time", ylabel="value", xlim=(0, 1))
left.set_ylim(left.get_ylim())
right.set(title="magnified", xlabel="$u$, the share of the window", xlim=(0, 1))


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
    gap = np.sqrt(np.mean((ours - tangent) ** 2))
    return f"Here H(t) = {rising(t):.1f}, and a typical gap is {gap:.2f}."


explore(
    fig,
    draw,
    {"time t": PLACES, "zoom": ZOOMS},
    start={"time t": 0.5, "zoom": 25},
    alt="A path of changing roughness, and a magnified window of it beside a fractional Brownian motion.",
)

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: over 100 paths the gap at least halves at each time, and shrinks more at the first time than at the last"}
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
# What the microscope shows in the limit is the *tangent*. Our two curves drew together because they
# share their random numbers. The definition asks less: only that the *law* of the picture settles.
#
# :::{prf:definition} Locally asymptotically self-similar process
# :label: def-locally-self-similar
# Let $H(\cdot)$ be continuous, with values in $(0, 1)$. A stochastically continuous process $Z$ is
# *locally asymptotically self-similar* with index $H(\cdot)$ if, at each $t \ge 0$,
#
# $$\frac{Z(t + \tau u) - Z(t)}{\tau^{H(t)}} \longrightarrow Y(u), \qquad u \ge 0,$$
#
# in finite-dimensional distributions as $\tau \to 0^+$, where $Y$ is self-similar with index $H(t)$ and is
# not degenerate (not simply 0). We call $Y$ the *tangent process* at $t$. This is Definition 2 of Peng,
# Rao and Zhao (2018b), after Falconer (2003) and Boufoussi, Dozzi and Guerbaz (2008). The first version
# of that paper has a constant $H$.
# :::
#
# Two phrases there need a word. Processes converge *in finite-dimensional distributions* when, for any
# finite set of times, the joint law of their values converges. And a *stochastically continuous*
# process may jump at random times, but not at a fixed one.
#
# :::{prf:example} fBm is its own tangent
# :label: exa-fbm-tangent
# By stationary increments, $B_H(t + \tau u) - B_H(t)$ has the law of $B_H(\tau u)$, and by
# self-similarity that is the law of $\tau^H B_H(u)$. No limit is needed. The same goes for any
# self-similar process with strictly stationary increments.
# :::
#
# (sec-mbm)=
# ## Multifractional Brownian motion
#
# How was our path made? Gluing together pieces of fBm would leave seams. We need a recipe for fBm in
# which $H$ is a dial, that can be turned while the random numbers stay put.
#
# ### Add up waves
#
# Take a wave of frequency $\xi$, with two independent standard normals $A$ and $B$:
#
# $$
# A \, (\cos t\xi - 1) + B \sin t\xi.
# $$
#
# It has a random height and a random phase, and the $-1$ makes it start at 0. Now add up many such
# waves, each with its own $A$ and $B$, and give the one of frequency $\xi$ the weight $1 / \xi^{H + 1/2}$.
# There is our dial. A small $H$ keeps more of the fast waves, and so makes a rougher path.
#
# The sum is multiplied by a constant, built from Euler's gamma function, whose only job is to make
# the variance 1 at time 1.


# %% tags=["given"]
def c(h: float) -> float:
    return np.sqrt(special.gamma(2 * h + 1) * np.sin(np.pi * h) / (2 * np.pi))


# %% [markdown]
# So the value at time $t$ is a weighted sum of independent normals. This function lists the weights,
# those of the $A$s and then those of the $B$s, for evenly spaced frequencies `xi`. Packing the waves
# twice as densely would double the variance, so the weights allow for the spacing.


# %%
def weights(t: float, h: float, xi: np.ndarray) -> np.ndarray:
    spacing = xi[1] - xi[0]
    size = c(h) * np.sqrt(2 * spacing) / xi ** (h + 0.5)
    return np.concatenate([size * (np.cos(t * xi) - 1), size * np.sin(t * xi)])


# %% [markdown]
# Draw the normals once. Then set the dial to 0.3, set it to 0.7, or *turn it as time goes by*.

# %%
xi = np.arange(1000) + 0.5
normals = rng.standard_normal(2 * len(xi))
times = np.linspace(0, 1, 400)
rough = [weights(t, 0.3, xi) @ normals for t in times]
smooth = [weights(t, 0.7, xi) @ normals for t in times]
turning = [weights(t, 0.3 + 0.4 * t, xi) @ normals for t in times]

# %% tags=["hide-input"] mystnb={"image": {"alt": "Top: sums of 10, 100 and 1,000 waves, each more jagged than the last. Bottom: a rough path, a smooth path of the same broad shape, and a third that begins on the rough one and ends on the smooth one."}, "figure": {"caption": "Top: with $H = 0.3$, slow waves give the shape and fast ones the roughness. Bottom: one set of random numbers, with three settings of the dial. The blue path starts as the rough one, and ends as the smooth one.", "name": "fig-sum-of-waves"}}
fig, axes = plt.subplot_mosaic(
    [[10, 100, 1000], ["dial"] * 3], figsize=(7, 4.9), height_ratios=[2, 3]
)
for count in [10, 100, 1000]:
    slowest = normals.reshape(2, -1)[:, :count].ravel()
    partial = [weights(t, 0.3, xi[:count]) @ slowest for t in times]
    axes[count].plot(times, partial, **plots.DATA)
    axes[count].set(title=f"{count:,} waves", xticks=[0, 1], yticks=[])
    axes[count].set_ylim(min(rough) - 0.2, max(rough) + 0.2)
ax = axes["dial"]
ax.plot(times, rough, color="0.65", linewidth=0.7, label="$H = 0.3$")
ax.plot(times, smooth, color=ORANGE, linewidth=1, label="$H = 0.7$")
ax.plot(times, turning, color=BLUE, linewidth=1.2, label="$H$ from 0.3 to 0.7")
ax.set(xlabel="time $t$", ylabel="value")
ax.legend(ncols=3, loc="lower center", bbox_to_anchor=(0.5, 1))
plt.show()

# %% [markdown]
# With ever more frequencies, ever closer together, the rough and the smooth path become fBm. The blue one becomes the
# process of this chapter. It is due to Peltier and Lévy-Véhel (1995) and, in this form, to Benassi,
# Jaffard and Roux (1997).
#
# ### From the weights to the covariance
#
# A weighted sum of independent normals is normal. And for two sums of the *same* standard normals,
# the covariance is the dot product of their weights, since all the cross terms have mean 0. In the
# limit that dot product is an integral, which can be done exactly.
#
# :::{prf:definition} Multifractional Brownian motion (mBm)
# :label: def-mbm
# *Multifractional Brownian motion* with index $H(\cdot)$ is the Gaussian process $W$ with mean 0 and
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
# Read it as the covariance of fBm at the *average* of the two indices, times a correction. With a
# constant $H$ it is that of fBm, and always $\operatorname{Var} W(t) = t^{2H(t)}$. The library has the
# formula. Does a fine sum of waves agree with it?

# %%
xi = 0.01 * (np.arange(200_000) + 0.5)
by_waves = weights(0.2, rising(0.2), xi) @ weights(0.9, rising(0.9), xi)
by_formula = processes.mbm_covariance(rising, [0.2, 0.9])[0, 1]
print(f"from the waves {by_waves:.3f}, from the formula {by_formula:.3f}")

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the library has this formula, and the sum of waves comes within 1% of it"}
t = np.array([0.2, 0.5, 0.9])
s, h = t[:, None], rising(t)
mean = (h + h[:, None]) / 2
shape = s ** (2 * mean) + t ** (2 * mean) - abs(t - s) ** (2 * mean)
covariance = np.outer(c(h), c(h)) / (2 * c(mean) ** 2) * shape
assert np.allclose(covariance, processes.mbm_covariance(rising, t))
assert np.isclose(by_waves, by_formula, rtol=0.01)

# %% [markdown] tags=["note"]
# **Fine print: the integral, and "complex white noise"**
#
# Multiply the weights at times $s$ and $t$, and add up over the frequencies. The cosines and sines combine into
# $g(s) + g(t) - g(t - s)$, with $g(a) = 1 - \cos a\xi$. The two powers of $\xi$ combine into $1/\xi^{2\bar H + 1}$,
# which is where the average index comes from. So we need one integral, three times:
#
# $$
# \int_{\mathbb R} \frac{1 - \cos a\xi}{|\xi|^{2\bar H + 1}} \, d\xi = \frac{|a|^{2\bar H}}{2 \, c(\bar H)^2}.
# $$
#
# Substituting $a\xi$ for $\xi$ gives the power of $|a|$, and we take the constant from tables. That is {eq}`eq-mbm-covariance`.
#
# In research articles you will meet the sum of waves in a shorthand, the *harmonizable* form. It is Example 3 in the
# first version of Peng, Rao and Zhao (2018b):
#
# $$W(t) = c(H(t)) \int_{\mathbb R} \frac{e^{it\xi} - 1}{|\xi|^{H(t) + 1/2}} \, d\widetilde W(\xi).$$
#
# Here $\widetilde W$ is called a *complex Gaussian white noise*. It only packs each pair of our normals into one
# complex number. A strip of frequencies of width $d\xi$ round $\xi > 0$ gets $d\widetilde W = (A - iB) \sqrt{d\xi / 2}$, so
# that $\mathbb E |d\widetilde W|^2 = d\xi$. Its mirror image round $-\xi$ gets the conjugate. Add the two, using
# $e^{it\xi} = \cos t\xi + i \sin t\xi$. The imaginary parts cancel, and what is left is our wave, times $\sqrt{2 \, d\xi}$.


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
# Now we can say why the two curves of {numref}`fig-mbm-zoom` drew together.
#
# :::{prf:theorem} The tangent of mBm is fBm
# :label: thm-mbm-tangent
# Suppose that $|H(s) - H(t)| \le C |s - t|^\beta$ for $s$ near $t$, with $\beta > H(t)$. Then the
# tangent of mBm at $t$ is the standard fBm of index $H(t)$. This goes back to Benassi, Jaffard and Roux
# (1997), and is (61) of Peng, Rao and Zhao (2018b), with the condition on $\beta$ added.
# :::
#
# Every $H(\cdot)$ with a bounded derivative meets the condition, with $\beta = 1$. For the idea of the
# proof, take the step from $t$ to $t + \tau$ in two moves.
#
# 1. **Move time, and hold the dial.** That is an increment of fBm, of size $\tau^{H(t)}$.
# 2. **Turn the dial, and hold time.** The weights are smooth in $H$, so that costs about
#    $|H(t + \tau) - H(t)| \le C\tau^\beta$.
#
# The zoom divides both by $\tau^{H(t)}$. The first is then of size 1: it is the orange curve. The second is
# the gap, of size $\tau^{\beta - H(t)}$, and it vanishes.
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
# That answers our question. **On a fine mesh $\Delta$, a few successive increments of mBm look like fGn
# of index $H(t)$, times $\Delta^{H(t)}$.**
#
# We can watch this happen with no simulation at all, since Gaussian laws of mean 0 converge exactly
# when their covariances do. Differencing a covariance matrix along both axes gives that of the
# increments.


# %% tags=["given"]
def zoomed(hurst: Hurst, t: float, tau: float, count: int = 8) -> np.ndarray:
    """Return the covariance matrix of rescaled increments of mesh tau."""
    of_values = processes.mbm_covariance(hurst, t + tau * np.arange(count + 1))
    of_increments = np.diff(np.diff(of_values, axis=0), axis=1)
    return of_increments / tau ** (2 * hurst(t))


# %% tags=["hide-input"] mystnb={"image": {"alt": "Covariance of rescaled increments against lag, at an early and a late time. As the zoom grows, the curves settle on the dashed autocovariance of fractional Gaussian noise."}, "figure": {"caption": "As the mesh shrinks, the covariances settle on those of fGn. The smoother stretch, on the right, takes longer.", "name": "fig-mbm-increments"}}
fig, axes = plt.subplots(1, 2)
for ax, when in zip(axes, [0.25, 0.75], strict=True):
    for tau, name in [(3e-2, "0.03"), (3e-3, "0.003"), (3e-5, "0.00003")]:
        ax.plot(zoomed(rising, when, tau)[0], "o-", label=rf"$\tau = {name}$")
    limit = processes.fgn_autocovariance(rising(when), np.arange(8))
    ax.plot(limit, **plots.TRUTH, label="fGn")
    ax.set(title=f"$t = {when}$, where $H = {rising(when):.1f}$", xlabel="lag")
axes[0].set_ylabel("covariance with the first")
axes[0].legend()
plt.show()

# %% [markdown]
# ### How fast?
#
# The two moves suggest a rate. With a smooth $H(\cdot)$ the second move has the variance $\tau^{2 - 2H}$
# after rescaling. And the index drifts by about $\tau$ within the window, which changes the variance
# $\tau^{2H}$ by a share of about $\tau \ln(1/\tau)$. The larger one wins: up to that logarithm, the error
# should be of order $\tau^{\min(1,\, 2 - 2H)}$.


# %% tags=["hide-input"] mystnb={"image": {"alt": "Error against the mesh on log scales for three indices. Each is close to a straight line parallel to its dashed prediction, and the line for index 0.85 is much the flattest."}, "figure": {"caption": "The largest gap between the covariances of eight rescaled increments and those of fGn. The dashed lines have the predicted slopes: 1, 0.6 and 0.3.", "name": "fig-tangent-rate"}}
def distance(hurst: Hurst, t: float, tau: float) -> float:
    """Return the largest gap between those covariances and the ones of fGn."""
    lags = np.arange(8) - np.arange(8)[:, None]
    tangent = processes.fgn_autocovariance(hurst(t), lags)
    return abs(zoomed(hurst, t, tau) - tangent).max()


taus, slopes = np.logspace(-6, -3, 7), {}
fig, ax = plt.subplots(figsize=(5.5, 3.4))
for index, mark in [(0.3, "o"), (0.7, "s"), (0.85, "^")]:
    errors = [distance(rising, (index - 0.1) / 0.8, tau) for tau in taus]
    predicted = min(1, 2 - 2 * index)
    slopes[index] = predicted, np.polyfit(np.log(taus), np.log(errors), 1)[0]
    ax.loglog(taus, errors, mark, label=f"$H(t) = {index}$")
    ax.loglog(taus, errors[0] * (taus / taus[0]) ** predicted, **plots.TRUTH)
ax.set(xlabel=r"mesh $\tau$", ylabel="largest error in a covariance")
ax.legend(reverse=True, loc="lower right")
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the measured slopes are the predicted ones, up to the logarithm"}
for predicted, measured in slopes.values():
    # The logarithm takes 1 / ln(1 / τ) off a slope.
    assert abs(measured - predicted) < 1 / np.log(1 / taus[-1])

# %% [markdown]
# Near $H = 1$ the approach is very slow: at $H(t) = 0.85$, ten times the zoom only halves the error.
# "Locally like fBm" can ask for a finer mesh than any data have.
#
# (sec-rough-index)=
# ### When the index itself is rough
#
# Could we simply drop the condition $\beta > H(t)$? Give the index a cusp at $t = 1/2$, where it is 0.6. The
# smaller $\beta$ is, the sharper the cusp. If the tangent there is the standard fBm, the variance of a
# rescaled increment must tend to 1.


# %%
def cusp(beta: float) -> Hurst:
    return lambda t: 0.6 + 0.3 * abs(t - 0.5) ** beta


# %% tags=["hide-input"] mystnb={"image": {"alt": "Left: three indices with cusps of different sharpness. Right: the variance of a rescaled increment as the zoom grows. It tends to one for exponent 0.9, stays just above one for 0.6, and grows without limit for 0.3."}, "figure": {"caption": "Three continuous indices, and what the microscope finds at their cusps. Only for $\\beta = 0.9$ does the variance tend to 1 (dashed). For $\\beta = 0.6$ it stays above, and for $\\beta = 0.3$ it explodes.", "name": "fig-cusps"}}
taus, around, variances = np.logspace(-8, -2, 13), np.linspace(0, 1, 2001), {}
fig, axes = plt.subplot_mosaic([["index", "far"], ["index", "near"]], figsize=(7, 3.6))
for beta in [0.3, 0.6, 0.9]:
    variances[beta] = [zoomed(cusp(beta), 0.5, tau, 1).item() for tau in taus]
    axes["index"].plot(around, cusp(beta)(around), label=rf"$\beta = {beta}$")
    for name in ["far", "near"]:
        axes[name].semilogx(1 / taus, variances[beta], "o-")
for name in ["far", "near"]:
    axes[name].axhline(1, **plots.TRUTH)
axes["index"].set(xlabel="time $t$", ylabel="index $H(t)$")
axes["far"].set(ylabel="variance", yscale="log", xticklabels=[])
axes["near"].set(xlabel=r"zoom $1/\tau$", ylabel="close to 1", ylim=(0.9, 1.2))
fig.legend(loc="outside upper center", ncols=3)
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the variance tends to 1, stays above it, or grows like $\\tau^{2\\beta - 2H}$"}
assert abs(variances[0.9][0] - 1) < 0.01 and variances[0.6][0] > 1.05
growth = np.log10(variances[0.3][0] / variances[0.3][2])  # over the last decade
assert abs(growth - 2 * (0.6 - 0.3)) < 0.02

# %% [markdown]
# For $\beta > H(t)$ all is well. For $\beta < H(t)$ the second move takes over, and the variance grows like
# $\tau^{2\beta - 2H(t)}$. There is no limit: the path is rough because its index is. At $\beta = H(t)$ both moves
# survive, and the tangent is $B_H(u) + u^H V$ with a Gaussian $V$. **So a continuous index is not enough.**
# The theorem's condition is sufficient; we have not shown that every index that breaks it spoils the tangent.

# %% [markdown] tags=["note"]
# **Against the paper: a missing condition, and a missing "almost"**
#
# Their (61) omits the condition $\beta > H(t)$. The definition asks only that $H(\cdot)$ be continuous, and the
# first version asks for some $\beta \in (0, 1)$. The cusps show that this is not enough. The indices of the
# paper's own study have bounded derivatives, and so are safe. The constant $C_{H(t)}$ of (61) is 1 for our covariance.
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
# ## What tangents have in common
#
# Our clustering will see only means and covariances. When are those the same for the tangents at all
# times? For mBm they change with $H(t)$, so the index must at least be constant.
#
# :::{prf:proposition} Tangents share their covariances
# :label: prop-tangent-covariance
# Let $Z$ be locally asymptotically self-similar with a constant $H$, and have wide-sense stationary
# increments. Suppose also that *the first two moments converge along with the laws*, as they do when
# $Z$ is Gaussian. Then all its tangents have mean 0 and, for one constant $\sigma^2$, the covariance
# $\frac{\sigma^2}{2}(u^{2H} + v^{2H} - |u - v|^{2H})$. This is Proposition 2 of Peng, Rao and Zhao
# (2018b); the words in italics are ours.
# :::
#
# :::{prf:proof}
# The means and covariances of the zoomed process's increments do not depend on $t$, nor on a
# shift of $u$. So neither do their limits. A tangent is then self-similar with wide-sense stationary
# increments, and [the last chapter](06_self_similarity.py) gives its mean and covariance.
# :::

# %% [markdown] tags=["note"]
# **Against the paper: why the moments must converge**
#
# We read the proposition as comparing tangents at different times. At one time the limit law is
# unique, and the paper's proof ends in a covariance that does not depend on the time.
#
# That proof applies the last chapter's result to $Z$ itself, which need not be self-similar, and then passes
# moments to the limit. The second step can fail, because rare large jumps carry variance but vanish
# from the limit law. Let $Z$ be a Brownian motion that runs at the variance $v(t) = 1/2 + t$ per unit
# of time, for $0 \le t \le 1$. Add independent jumps of $\pm 1$ at the rate $2 - v(t)$. Every
# increment of length $\tau$ has the variance $2\tau$, so the increments are wide-sense stationary.
# But a short window almost never holds a jump.

# %% tags=["note", "hide-input"] mystnb={"table": {"caption": "Rescaled increments at two times. Their variances are alike, but those of the windows with no jump, which are nearly all, are not.", "name": "tab-rare-jumps"}}
tau, count = 1e-3, 200 * RUNS
moments, samples = {}, {}
for when in [0.0, 0.9]:
    v = 0.5 + when + tau / 2  # the mean of v over the window
    ups, downs = rng.poisson((2 - v) * tau / 2, (2, count))
    rescaled = rng.normal(0, np.sqrt(v), count) + (ups - downs) / np.sqrt(tau)
    usual = rescaled[ups + downs == 0]
    samples[v] = rescaled, usual
    moments[f"t = {when}"] = rescaled.var(), len(usual) / count, usual.var()
moments = pd.DataFrame(moments, ["variance", "share with no jump", "their variance"]).T
moments.round(3)

# %% tags=["note", "hide-cell"] mystnb={"code_prompt_show": "Checked: the variance is 2 at both times, and the tangents differ"}
for v, (rescaled, usual) in samples.items():
    assert abs(rescaled.var() - 2) < 4.5 * np.std(rescaled**2) / np.sqrt(count)
    assert len(usual) / count > 1 - 2 * tau
    assert abs(usual.var() / v - 1) < 4.5 * np.sqrt(2 / len(usual))
early, late = moments["their variance"]
assert late > 2 * early  # the tangents differ

# %% [markdown] tags=["note"]
# The variance is near 2 at both times, yet the tangents are Brownian motions of the variances $v(t)$,
# which differ. Without our added condition the proposition is false. mBm is Gaussian, so nothing
# later suffers.

# %% [markdown]
# (sec-assumption-a)=
# ## The assumption behind the clustering
#
# A tangent is of use only if one path, seen closely enough, reveals its covariances. That is
# ergodicity again.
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
# For mBm the increments of the tangent are fGn. Does their average product at lag 1 settle?

# %% tags=["hide-input"] mystnb={"image": {"alt": "Mean squared error of the lag-one average against length, on log scales. It falls for all three indices, most slowly for 0.85."}, "figure": {"caption": "The time average of fGn at lag 1 settles, though slowly when the memory is long.", "name": "fig-assumption-a"}}
lengths, squares = np.array([16, 64, 256, 1024]), {}
fig, ax = plt.subplots(figsize=(5.5, 3.2))
for index, mark in [(0.3, "o"), (0.7, "s"), (0.85, "^")]:
    x = ss.fgn(index, lengths[-1] + 1, n_paths=RUNS, rng=rng)
    averages = np.cumsum(x[:, 1:] * x[:, :-1], axis=1)[:, lengths - 1] / lengths
    squares[index] = (averages - processes.fgn_autocovariance(index, 1)) ** 2
    plots.band(lengths, squares[index], marker=mark, label=f"$H = {index}$")
ax.set(xscale="log", yscale="log", xlabel="length", ylabel="mean squared error")
ax.set_xticks(lengths, [str(length) for length in lengths])
ax.minorticks_off()
ax.legend(reverse=True, loc="lower left")
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the mean squared error falls more than fivefold, at each index"}
assert all(each[:, -1].mean() < each[:, 0].mean() / 5 for each in squares.values())

# %% [markdown]
# ::::{admonition} Against the paper: their (14) does not follow from their (13)
# :class: dropdown
#
# :::{prf:remark} Integrals and sums
# :label: rem-ergodic-sums
# The paper defines the time average as an integral, in (13), and infers in (14) that the sum over
# whole times converges too. For fGn both do, but one does not imply the other. With $U$ a uniform
# angle, $X(u) = \sqrt2 \cos(2\pi u + U)$ satisfies (13). At whole times it is the constant
# $\sqrt2 \cos U$, so the time average of its square stays random. This cosine is not the increment
# of a self-similar process, and we know of no tangent that behaves so. Data are sums, so we read the
# assumption as one about sums.
# :::
# ::::
#
# (sec-mbm-simulation)=
# ## Simulating mBm
#
# Our sum of a thousand waves was slow, and only roughly right. The library has two better ways.
#
# ### Exactly, by a Cholesky factor
#
# The increments are not stationary, so circulant embedding does not apply. But the Cholesky factor of
# [the last chapter](06_self_similarity.py) works for any covariance. We use it at the times
# $1/n, \dots, 1$.

# %%
n = 128
times = np.arange(1, n + 1) / n
exact = processes.mbm_covariance(rising, times)
normals = np.random.default_rng(seed).standard_normal(n)
by_hand = np.linalg.cholesky(exact) @ normals
by_library = ss.mbm(rising, n, rng=seed)[0]

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: from the same seed, the two paths are the same"}
assert np.allclose(by_hand, by_library)

# %% [markdown]
# Its cost limits it to some thousands of points.
#
# ### Approximately, by the Wood-Chan method
#
# Circulant embedding also adds up waves with random heights, and does it fast. So use it as the dial.
# Simulate fBm for a whole grid of indices, *all from one set of normals*. At each time, read off the
# path of index $H(t)$, by interpolating between its neighbours on the grid. The method is named after
# Wood and Chan (1994), and was extended to mBm by Chan and Wood (1998). It made our first figure.
#
# Each fBm on the grid is exact. But nothing tunes the covariance *between* two of them. Is it that of
# mBm? We can find out as before, by listing the weight of each normal in the value at time $t$.
#
# Recall [the algorithm](#sec-exact-simulation). On a circle of $2n$ points, it makes the increment at
# step $k$ from $2n$ waves:
#
# $$
# \sum_j \sqrt{\frac{\lambda_j}{2n}} \left( A_j \cos \frac{\pi j k}{n} + B_j \sin \frac{\pi j k}{n} \right).
# $$
#
# The square root is the size of wave $j$. It is the only place where $H$ enters.


# %%
def wave_sizes(h: float, n: int) -> np.ndarray:
    gamma = processes.fgn_autocovariance(h, np.arange(n + 1), mesh=1 / n)
    row = np.concatenate([gamma, gamma[-2:0:-1]])  # wrapped round the circle
    eigenvalues = np.fft.fft(row).real
    return np.sqrt(eigenvalues / (2 * n))


# %% [markdown]
# The value at time $t$ is the sum of the first $tn$ increments. So the weight of $A_j$ is its wave's size,
# times the sum of its cosine over those steps. For $B_j$ it is the same with the sine.


# %%
def wood_chan_weights(t: float, h: float, n: int) -> np.ndarray:
    steps = np.arange(round(t * n))
    angles = np.pi * np.outer(np.arange(2 * n), steps) / n  # a row for each wave
    cosines, sines = np.cos(angles).sum(axis=1), np.sin(angles).sum(axis=1)
    size = wave_sizes(h, n)
    return np.concatenate([size * cosines, size * sines])


# %% [markdown]
# Dot products of the weights are covariances, so this gives the method's whole covariance matrix,
# with no simulation and no interpolation.

# %%
rows = np.array([wood_chan_weights(t, rising(t), n) for t in times])
approximate = rows @ rows.T


# %% tags=["hide-input"] mystnb={"image": {"alt": "Left: a map of the covariance error, zero on the diagonal and largest between late times and earlier ones. Right: Cholesky increments have the true variance throughout, while Wood-Chan increments fall to about a third of it at the end, as computed."}, "figure": {"caption": "Left: the Wood-Chan covariance minus the true one. It is 0 on the diagonal, but not off it. Right: the variance of each simulated increment, as a share of the true one. Both simulators follow their dashed predictions.", "name": "fig-wood-chan"}}
def step_variances(levels: np.ndarray) -> np.ndarray:
    return np.diag(np.diff(np.diff(levels, axis=0), axis=1))


fig, (left, right) = plt.subplots(1, 2)
image = left.pcolormesh(
    times, times, approximate - exact, cmap="RdBu_r", vmin=-0.1, vmax=0.1
)
fig.colorbar(image, ticks=[-0.1, 0, 0.1])
left.set(title="error in the covariance", xlabel="time $s$", ylabel="time $t$")
shares, expected = {}, {}
for name, levels in {"Cholesky": exact, "Wood-Chan": approximate}.items():
    steps = np.diff(ss.mbm(rising, n, n_paths=RUNS, method=name.lower(), rng=rng))
    shares[name] = steps**2 / step_variances(exact)
    expected[name] = step_variances(levels) / step_variances(exact)
    plots.band(times[1:], shares[name], ax=right, label=name, linewidth=0.8)
    right.plot(times[1:], expected[name], **plots.TRUTH)
right.set(title="variance of an increment", xlabel="time $t$", ylabel="share")
right.legend(loc="lower left")
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the values' variances are exact, and both simulators' increments are as predicted"}
assert np.allclose(np.diag(approximate), np.diag(exact))
for name, share in shares.items():
    assert abs(share.mean(axis=0) / expected[name] - 1).max() < 5.5 * np.sqrt(2 / RUNS)

# %% [markdown]
# The Wood-Chan values have the right variances, but where $H$ is large its increments are far too
# small. The cause is the circle, which has length 2. Only waves whose frequency is a multiple of $\pi$
# fit round it, and mBm needs all those in between as well.
#
# A finer mesh does not lengthen the circle, so the method converges to a process other than mBm. That
# process has the same tangents. Use Wood-Chan for long paths when local behaviour is what matters, and
# the Cholesky factor whenever you can afford it. Our [study of mBm](13_clustering_mbm.py) uses the exact
# method, and checks the other.

# %% [markdown] tags=["note"]
# **Fine print: a finer mesh, the interpolation, and whose version this is**
#
# Peng, Rao and Zhao (2018b) use the toolbox FracLab, which interpolates by kriging and which we have not
# run. All that we say is about our version, which interpolates linearly, on a grid with steps of 0.01.
#
# First we refine the mesh. The covariance error does not shrink at all. The increments' variances do
# creep towards the true ones, slowly where $H$ is large.


# %% tags=["note", "hide-input"] mystnb={"table": {"caption": "A finer mesh leaves the covariance error as it is.", "name": "tab-wood-chan-mesh"}}
def wood_chan_covariance(hurst: Hurst, n: int, at: np.ndarray) -> np.ndarray:
    """Do the same sums faster: one FFT adds up every wave over the first steps."""
    rows = []
    for t in at:
        sums = np.fft.fft(np.arange(2 * n) < round(t * n))
        size = wave_sizes(hurst(t), n)
        rows.append(np.concatenate([size * sums.real, -size * sums.imag]))
    return np.array(rows) @ np.array(rows).T


coarse, rows = np.arange(1, 17) / 16, {}
for size in [128, 1024, 8192]:
    gap = wood_chan_covariance(rising, size, coarse)
    gap -= processes.mbm_covariance(rising, coarse)
    row = {"largest covariance error": abs(gap).max()}
    for when in [0.5, 0.75, 1.0]:
        pair = np.array([when - 1 / size, when])
        ours = step_variances(wood_chan_covariance(rising, size, pair))
        true = step_variances(processes.mbm_covariance(rising, pair))
        row[f"variance share, H = {rising(when):.1f}"] = (ours / true).item()
    rows[f"n = {size}"] = row
refined = pd.DataFrame(rows)
refined.round(3)

# %% tags=["note", "hide-cell"] mystnb={"code_prompt_show": "Checked: the covariance error stays, and the increments' variances rise"}
assert np.allclose(wood_chan_covariance(rising, n, times), approximate)
assert refined.iloc[0].min() > 0.05 and np.ptp(refined.iloc[0]) < 0.001
assert (np.diff(refined.iloc[1:]) > 0).all()

# %% [markdown] tags=["note"]
# The interpolation is a second source of error. To isolate it, we rerun the same noise with the constant
# index $H(t)$, which needs none.


# %% tags=["note", "hide-input"] mystnb={"table": {"caption": "The error that interpolation adds to an increment, relative to its size, is small.", "name": "tab-wood-chan-interpolation"}}
def interpolation_error(steps: np.ndarray, t: float) -> float:
    """Return the error in the increment that ends at t, relative to its size."""
    n = steps.shape[1] + 1
    i = round(t * n)
    before, after = (frozen(j / n, n, n_paths=10)[:, j - 1] for j in (i - 1, i))
    true = after - before
    return np.linalg.norm(steps[:, i - 2] - true) / np.linalg.norm(true)


relative = pd.DataFrame()
for size in [128, 1024]:
    steps = np.diff(ss.mbm(rising, size, n_paths=10, method="wood-chan", rng=seed))
    for t in [0.12, 0.52, 0.92]:
        relative.loc[f"n = {size}", f"t = {t}"] = interpolation_error(steps, t)
relative.map("{:.2%}".format)

# %% tags=["note", "hide-cell"] mystnb={"code_prompt_show": "Checked: the interpolation error is under 1%"}
assert relative.min(axis=None) > 0 and relative.max(axis=None) < 0.01

# %% [markdown]
# ## What we found
#
# - The index can change along a path. Build fBm as a sum of waves, and turn $H$ as time goes by: that is mBm.
# - What is left of self-similarity is a tangent. Up close, the increments of mBm look like fGn of index
#   $H(t)$, with an error of about $\tau^{\min(1,\, 2 - 2H)}$. Near $H = 1$ that falls very slowly.
# - The tangent is fBm if the index is smoother than the path. Continuity is not enough.
# - The Cholesky factor simulates mBm exactly. Our version of the Wood-Chan method is fast and has the
#   right tangents, but misses the covariance by an amount that no mesh removes.
#
# ## Further reading
#
# Peltier and Lévy-Véhel (1995) introduced mBm, and Ayache, Cohen and Lévy-Véhel (2000) derive its
# covariance in a few pages. Falconer (2003) asks which processes can be tangents at all. Istas and Lang
# (1997) show how to read a local index from one path, as you will in the exercises.
#
# ## Quick questions

# %% tags=["remove-input"]
quiz(r"""
You zoom in ever further on an mBm, at a time when its smoothly changing index is 0.3.
You rescale by that index. What do you see?
+ An fBm of index 0.3.
  > Within a short window the index hardly changes. That fBm is the tangent.
- A straight line.
  > That is the tangent of a smooth curve. This path is rough at every scale.
- An fBm with the average index of the whole path.
  > The window knows nothing of the index at other times.

In the sum of waves, why does a smaller $H$ give a rougher path?
+ Fast waves get more weight, against slow ones.
  > The weight falls like $1/\xi^{H + 1/2}$, and so more slowly when $H$ is small.
- The normals $A$ and $B$ get a larger variance.
  > They stay standard normals. We used the very same ones for every $H$.
- More waves are added.
  > The frequencies are the same for every $H$. Only their weights change.

Two mBm have the same steady rise in their indices, one through 0.3 and one through 0.85.
Which needs the finer mesh before its increments look like fGn?
+ The one near 0.85.
  > Its own increments are so small that the turning of the dial is felt for longer.
- The one near 0.3.
  > Its own increments are large, and soon drown the effect of the changing index.
- Neither, as the index changes equally fast.
  > The second move is about the same, but the zoom divides it by $\tau^H$.

A simulator gives every value of an mBm exactly the right variance. Is it exact?
+ Not necessarily: the covariances may be wrong.
  > The Wood-Chan method is an example. Even its increments have the wrong variances.
- Yes, provided that its values are jointly normal.
  > A Gaussian law needs all the covariances, not only the diagonal.
- It becomes exact as the mesh gets finer.
  > The Wood-Chan error stays at every mesh, since its circle gets no longer.
""")

# %% [markdown]
# ## Exercises
#
# :::{exercise} Three tangents
# :label: ex-three-tangents
# On paper: find the tangent at a time $t$ of (a) $B_H(t) + 5t$; (b) the sum of two independent fBm
# with indices $0.3$ and $0.8$; (c) a Poisson process.
# :::

# %% [markdown] tags=["solution"]
# :::{solution-start} ex-three-tangents
# :class: dropdown
# :::
# (a) The drift becomes $5\tau^{1-H} u$, which vanishes: the tangent is $B_H$. (b) Divide by
# $\tau^{0.3}$. The smoother term is then of size $\tau^{0.5}$, so the tangent is $B_{0.3}$: up close,
# the rougher part wins. (c) The chance of a jump in the window tends to 0, so the limit is 0 for any
# index. That is degenerate. So, although the paper's introduction counts Lévy processes (those with
# independent, stationary increments) in its class, not all of them belong.
#
# :::{solution-end}
# :::

# %% [markdown]
# :::{exercise} Read the index from one path
# :label: ex-local-index
# Locally, a difference over two steps has $2^{2H}$ times the variance of a difference over one. Write
# `local_indices(path, n_blocks)`, which cuts a path into equal blocks and estimates $H$ in each. Second
# differences, $W(t + 2\Delta) - 2W(t + \Delta) + W(t)$, obey the same law and work better, since they cancel
# slow drifts (Istas and Lang, 1997). Try it on the path of {numref}`fig-mbm-close-ups`.
# :::

# %% [raw] tags=["stub", "remove-cell"]
# def local_indices(path, n_blocks):
#     """Return one index for each block. The length is a multiple of n_blocks."""
#     raise NotImplementedError

# %% [markdown] tags=["solution"]
# :::{solution-start} ex-local-index
# :class: dropdown
# :::
# Take half the base-2 logarithm of the ratio of mean squares. The estimates follow $H(t)$ at the
# blocks' centres.


# %% tags=["solution"]
def local_indices(path: np.ndarray, n_blocks: int) -> np.ndarray:
    blocks = path.reshape(n_blocks, -1)
    fine = np.mean(np.diff(blocks, 2) ** 2, axis=1)
    wide = np.mean(np.diff(blocks[:, ::2], 2) ** 2, axis=1)
    return np.log2(wide / fine) / 2


# %% tags=["solution", "hide-cell"] mystnb={"code_prompt_show": "Checked: on an mBm, the estimates follow the rising index"}
sample = ss.mbm(lambda t: 0.1 + 0.8 * t, 8192, method="wood-chan", rng=rng)[0]
estimates = local_indices(sample, 8)  # each has a standard error of up to 0.06
assert np.allclose(estimates, np.linspace(0.15, 0.85, 8), atol=0.27)
assert 0.06 < np.polyfit(range(8), estimates, 1)[0] < 0.14


# %% tags=["check", "hide-cell"] mystnb={"code_prompt_show": "Checked: it finds the index of each block of a fresh path"}
@check("local_indices")
def _(rng: np.random.Generator) -> None:
    indices = rng.permutation(np.linspace(0.15, 0.75, rng.integers(4, 8)))
    path = np.cumsum([ss.fgn(h, 16_384, rng=rng) for h in indices])
    hints = {
        "A variance grows with twice the index.": 2 * indices,
        "Mind the base of the logarithm.": np.log(2) * indices,
    }
    found = local_indices(rng.uniform(0.1, 10) * path, len(indices))
    expect(found, indices, "The list of indices", atol=0.08, hints=hints)


# %% [markdown] tags=["solution"]
# :::{solution-end}
# :::

# %% [markdown]
# :::{exercise} Break continuity
# :label: ex-index-jump
# Let the index jump from `before` to `after` just after the time `t`. As $\tau \to 0$, the variance of
# $W(t + \tau) - W(t)$ then tends to a limit. Find it from {eq}`eq-mbm-covariance`, and write it as
# `jump_variance(before, after, t)`; you may use the function `c`. What does the path do there, and what
# does the microscope show?
# :::

# %% [raw] tags=["stub", "remove-cell"]
# def jump_variance(before, after, t):
#     """Return the limit of the variance of W(t + tau) - W(t), not rescaled."""
#     raise NotImplementedError

# %% [markdown] tags=["solution"]
# :::{solution-start} ex-index-jump
# :class: dropdown
# :::
# Add the two variances and take away twice the covariance, with $s = t$. The first move has vanished,
# but the second has not, so the limit is positive. The rescaled variance then grows like $\tau^{-2H(t)}$,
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
        "The two values share their normals, so they are not independent.": matrix.trace(),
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
