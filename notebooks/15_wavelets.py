# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Wavelet estimation
#
# An electrode on the scalp hears many parts of the brain, and an exchange rate answers to many
# economies. Suppose that the hidden *sources* are fractional Brownian motions, each with its own Hurst
# index, and that each recorded *channel* is an unknown blend of them. Can you recover the indices
# from the channels alone?

# %% tags=["hide-cell"]
import textwrap
import warnings
from functools import cache

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pywt
from scipy.signal import fftconvolve
from scipy.special import gamma
from scipy.stats import ortho_group

import selfsim as ss
from selfsim import plots
from selfsim_book import check, expect, explore, quiz

RUNS = 120
SEED = 11
rng = np.random.default_rng(SEED)
plots.use_style()
pd.set_option("display.precision", 3)


def agrees(runs: np.ndarray, truth: np.ndarray | float, margin: float) -> bool:
    """Say whether every mean over the runs matches the truth, in two senses.

    It is within five standard errors, and its whole 95% interval is within the margin.
    """
    miss = np.abs(runs.mean(axis=0) - truth)
    error = runs.std(axis=0, ddof=1) / np.sqrt(len(runs))
    return bool(np.all(miss < 5 * error) and np.all(miss + 1.96 * error < margin))


# %%
n = 2**14
H = np.array([0.4, 0.6, 0.8])
W = np.array([[1.0, 0.5, 0.7], [-0.4, 1.0, 0.6], [0.5, 0.6, -1.0]])
sources = ss.mixed_fbm(H, n, correlation=0.5, rng=rng)
y = W @ sources  # the channels: all that we shall see

# %% tags=["hide-input"] mystnb={"image": {"alt": "Three sources on the left, from rough to smooth, are each joined by a line to each of three channels on the right. The channels all follow the smoothest source, up to sign."}, "figure": {"caption": "Mixing. Each channel is a weighted sum of all the sources: a thicker line is a larger weight, and a dashed one is negative. The sources differ plainly, but the channels all look like the smoothest. Each trace has its own vertical scale.", "name": "fig-mixing"}}
fig, ax = plt.subplots(figsize=(7, 3.6))
across, along = np.linspace(0, 3.2, n // 8), np.linspace(0, 1, 50)
bend = along**2 * (3 - 2 * along)
for m in range(3):
    for start, path, colour in [(0, sources[m], f"C{m}"), (6.8, y[m], "0.35")]:
        trace = 0.62 * (path - path.min()) / np.ptp(path) - 0.36
        ax.plot(start + across, trace[::8] - m, color=colour, linewidth=0.7)
    ax.text(0, 0.31 - m, f"$H = {H[m]}$", color=f"C{m}")
    ax.text(10, 0.31 - m, f"channel {m + 1}", color="0.35", ha="right")
    for channel, weight in enumerate(W[:, m]):
        wire = {
            "linewidth": 3.5 * abs(weight),
            "linestyle": "-" if weight > 0 else "--",
        }
        height = -m + (m - channel) * bend
        ax.plot(3.5 + 2.9 * along, height, color=f"C{m}", alpha=0.7, **wire)
    ax.plot(3.5, -m, "o", color=f"C{m}", markersize=10)
    ax.text(
        6.4,
        -m,
        "+",
        ha="center",
        va="center",
        bbox={"boxstyle": "circle,pad=0.15", "fc": "white", "ec": "0.35"},
    )
for place, title in [
    (1.6, "hidden sources"),
    (5, "mixing $W$"),
    (8.4, "what we record"),
]:
    ax.text(place, 0.7, title, ha="center", weight="bold")
ax.set(xlim=(-0.1, 10.1), ylim=(-2.45, 0.9))
ax.axis("off")
plt.show()

# %% [markdown]
# It looks hopeless, but it can be done, without ever learning $W$. Lucas et al. (2022, Section 2)
# do it with wavelets and eigenvalues, and we build their estimator from nothing. In this field the
# indices are called *scaling exponents*.
#
# You need [fractional Brownian motion](06_self_similarity.py) (fBm) and the eigenvalues of a symmetric
# matrix, but nothing about wavelets. We start with an easier problem: one source.
#
# (sec-wavelet-coefficients)=
# ## Wavelet coefficients
#
# The Hurst index says how fast a path's movements grow with the time scale. So we want a tool that
# measures the movement at one scale and one place. The simplest is that of Haar (1910).
#
# Cut the path into pairs of values. Each pair's *difference* is a coefficient of the finest scale. The
# pairs' *sums* form a smoother path of half the length, and we repeat on that. Each round doubles the
# scale, and is called an *octave*.

# %%
x = sources[1]
smooth, haar = x, {}
for j in range(1, 11):
    left, right = smooth[0::2], smooth[1::2]
    haar[j] = (left - right) / np.sqrt(2)  # the root keeps the sum of squares
    smooth = (left + right) / np.sqrt(2)

# %% tags=["hide-input"] mystnb={"image": {"alt": "One fBm, above its Haar coefficients at octaves 5, 7 and 9. Each series of coefficients fluctuates around zero; coarser octaves have fewer and much larger ones."}, "figure": {"caption": "The path wanders, but each octave is a stationary series around zero. Read the vertical axes: coarser octaves have fewer coefficients, and much larger ones.", "name": "fig-haar-octaves"}}
fig, (top, *axes) = plt.subplots(4, sharex=True, figsize=(7, 4.2))
top.plot(x, **plots.DATA)
top.set_ylabel("path")
for ax, j in zip(axes, [5, 7, 9], strict=True):
    places = 2**j * (np.arange(len(haar[j])) + 0.5)
    ax.vlines(places, 0, haar[j], linewidth=0.7 * 2 ** (j / 2 - 2.5))
    ax.set_ylabel(f"octave {j}")
ax.set_xlabel("time")
fig.align_ylabels()
plt.show()

# %% [markdown]
# The rate of that growth will give us $H$. A Haar coefficient is a weighted sum of $2^j$ values, with
# weight $2^{-j/2}$ on the first half and $-2^{-j/2}$ on the second. Other wavelets change the shape of
# the weights.
#
# :::{prf:definition} Wavelet coefficient
# :label: def-wavelet-coefficient
# A *wavelet* $\psi$ is a function that vanishes outside a bounded interval, with $\int \psi = 0$ and
# $\int \psi^2 = 1$. The coefficient of $X$ at octave $j$ and position $k$ is
#
# $$D_{j,k} = \int 2^{-j/2} \, \psi(2^{-j} t - k) \, X(t) \, dt .$$
#
# The wavelet has $p$ *vanishing moments* if $\int t^q \psi(t) \, dt = 0$ for $q = 0, \dots, p - 1$.
# (Lucas et al., 2022, Section 2.2, where the coefficient is $D(2^j, k)$.)
# :::
#
# On samples the integral becomes a sum, $D_{j,k} = \sum_t \psi_j(t) \, x_{2^j k + t}$. The weights
# $\psi_j$ come from Haar's recursion, with longer filters in place of the pair's sum and difference
# (Mallat, 1998). Like Lucas et al., the library uses `sym3`, the "least asymmetric" wavelet of
# Daubechies (1992) with three vanishing moments, whose filters have six terms.


# %% tags=["hide-input"] mystnb={"image": {"alt": "The weights of two wavelets at octave 6. Haar's are one step up and one down; those of sym3 are a longer, spiky oscillation."}, "figure": {"caption": "The weights of one coefficient at octave 6. Both sets add to zero. Those of sym3 also cancel any line or parabola.", "name": "fig-wavelet-shapes"}}
@cache
def psi(j: int, name: str = "sym3") -> np.ndarray:
    """Return the weights of one coefficient at octave j."""
    wavelet = pywt.Wavelet(name)
    weights = wavelet.rec_hi
    for _ in range(j - 1):  # stretch by two, then smooth
        weights = np.convolve(np.kron(weights, [1, 0])[:-1], wavelet.rec_lo)
    return np.array(weights)


fig, ax = plt.subplots(figsize=(5.5, 2.6))
for name in ["haar", "sym3"]:
    ax.plot(np.pad(psi(6, name), 1), label=name)
ax.set(xlabel="time $t$", ylabel=r"weight $\psi_6(t)$")
ax.legend()
plt.show()

# %% [markdown]
# Why prefer that odd shape? A wavelet with $p$ vanishing moments is blind to polynomials of degree
# below $p$, so a slow trend does not reach the coefficients. More vanishing moments also make distant
# coefficients of an fBm less correlated (Flandrin, 1992). Long memory in the path becomes short memory
# in each octave, and averages settle at the usual rate.
#
# The library returns every octave $j$. It drops the coefficients that hang over an end of the record,
# so their number $n_j$ is a little under $n / 2^j$.

# %%
details = ss.wavelet_coefficients(x)
counts = {j: d.size for j, d in details.items()}
print(*counts.values())

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the library agrees; Haar is blind to a constant, and sym3 up to a parabola"}
library = ss.wavelet_coefficients(x, wavelet="haar")
assert all(np.allclose(haar[j], library[j][0]) for j in haar)
assert np.allclose(np.correlate(x, psi(6), "valid")[:: 2**6], details[6][0])
t = np.linspace(0, 1, 512)
for name, moments in {"haar": 1, "sym3": 3}.items():
    seen = [abs(np.correlate(t**q, psi(6, name), "valid")).max() for q in range(4)]
    assert [size < 1e-9 for size in seen] == [q < moments for q in range(4)]

# %% [markdown] tags=["note"]
# **Fine print: why drop the border?**
#
# Software usually invents the values beyond the ends, for example by wrapping the path into a circle.
# But a path ends far from where it began, so that makes a jump, and a wavelet sees a jump very well.

# %% tags=["note", "hide-input"] mystnb={"table": {"caption": "Octave 6 of fBm with $H = 0.8$. A handful of false coefficients outweigh all the true ones.", "name": "tab-wavelet-border"}}
paths = ss.fbm(0.8, n, n_paths=RUNS, rng=rng)
wrapped = pywt.wavedec(paths, "sym3", mode="periodization", level=6)[1]
inside = ss.wavelet_coefficients(paths)[6]
pd.DataFrame(
    [(d.shape[1], round(np.mean(d**2))) for d in (wrapped, inside)],
    index=["wrapped round", "border dropped"],
    columns=["coefficients", "mean square"],
)

# %% tags=["note", "hide-cell"] mystnb={"code_prompt_show": "Checked: wrapping more than doubles the mean square"}
assert np.mean(wrapped**2) > 2 * np.mean(inside**2)

# %% [markdown]
# (sec-wavelet-spectrum)=
# ## The wavelet spectrum of one fBm
#
# How large is an octave? Take its mean square, $S_j = \frac{1}{n_j} \sum_k D_{j,k}^2$. This is the
# *wavelet spectrum*.


# %%
def spectrum(paths: np.ndarray, js: np.ndarray) -> np.ndarray:
    details = ss.wavelet_coefficients(paths)
    return np.column_stack([np.mean(details[j] ** 2, axis=1) for j in js])


# %% [markdown]
# :::{prf:theorem} The power law
# :label: thm-wavelet-power-law
# For an fBm of index $H$, the sequence $(2^{-j(H + 1/2)} D_{j,k})_k$ is stationary, and its law is the
# same at every octave. Hence, for a constant $c$ that depends on $H$ and $\psi$,
#
# $$\mathbb{E} S_j = c \, 2^{j (2H + 1)} .$$
#
# (Flandrin, 1992; the slides of Lucas et al., 2021, "Univariate estimation of H".)
# :::
#
# Doubling the scale multiplies the path's moves by $2^H$, and the weights bring another $\sqrt 2$.
# Square, and you have the law. So $\log_2 S_j$ should be a line of slope $2H + 1$.

# %% [markdown] tags=["note"]
# **Proof of the power law, and the exact mean for samples**
#
# :::{prf:proof}
# Substitute $t = 2^j (u + k)$, so that $D_{j,k} = 2^{j/2} \int \psi(u) \, B_H(2^j (u + k)) \, du$.
# By self-similarity, $B_H(2^j \cdot)$ has the law of $2^{jH} B_H(\cdot)$, so the sequence $(D_{j,k})_k$
# has the law of $(2^{j(H + 1/2)} D_{0,k})_k$. As $\int \psi = 0$, we may subtract a constant:
# $D_{0,k} = \int \psi(u) \, (B_H(u + k) - B_H(k)) \, du$. That involves only increments, which are
# stationary. Take $c = \mathbb{E} D_{0,0}^2$.
# :::
#
# The theorem is about continuous time, and we have samples. For those, too, the mean is known exactly.
# The covariance of fBm is $\frac12 (|s|^{2H} + |t|^{2H} - |s - t|^{2H})$, and weights that sum to zero
# remove its first two terms:
#
# $$\mathbb{E} S_j = -\frac12 \sum_{s,t} \psi_j(s) \, \psi_j(t) \, |s - t|^{2H} .$$


# %% tags=["note"]
def exact(hurst: float, j: int) -> float:
    weights = psi(j)  # those of one coefficient at octave j
    lags = np.abs(np.arange(1 - len(weights), len(weights)))
    return -fftconvolve(weights, weights[::-1]) @ lags ** (2 * hurst) / 2


# %% tags=["hide-input"] mystnb={"image": {"alt": "Left: log spectra of three fBm are nearly straight lines, steeper for larger H. Right: their ratios to the power law are above 1 at the first octaves, most for H = 0.2, and follow the exact curves."}, "figure": {"caption": "Left: a smoother path has a steeper line. Right: dividing by the power law reveals a bend at the fine octaves. Means over many paths, in bands of two standard errors.", "name": "fig-wavelet-power-law"}}
js = np.arange(1, 11)
spectra = {
    0.2: spectrum(ss.fbm(0.2, n, n_paths=RUNS, rng=rng), js),
    0.5: spectrum(ss.fbm(0.5, n, n_paths=RUNS, rng=rng), js),
    0.8: spectrum(paths, js),
}
means = {h: np.array([exact(h, j) for j in js]) for h in spectra}
laws = {h: exact(h, 12) * 2.0 ** ((js - 12) * (2 * h + 1)) for h in spectra}
fig, (left, right) = plt.subplots(1, 2)
for h, marker in zip(spectra, "os^", strict=True):
    plots.band(js, np.log2(spectra[h]), ax=left, marker=marker, label=f"$H = {h}$")
    plots.band(js, spectra[h] / laws[h], ax=right, marker=marker)
    right.plot(js, means[h] / laws[h], **plots.TRUTH)
left.set(xlabel="octave $j$", ylabel=r"$\log_2 S_j$")
right.set(xlabel="octave $j$", ylabel="$S_j$ over the power law")
right.legend(right.lines[-1:], ["exact, for samples"])
left.legend(reverse=True)
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: simulations follow the exact mean, and it follows the law from octave 5"}
for h, mean in means.items():
    relative = spectra[h] / mean
    assert agrees(relative[:, :7], 1, margin=0.1) and agrees(relative, 1, margin=0.3)
    assert mean[0] > 1.2 * laws[h][0] and np.allclose(mean[4:], laws[h][4:], rtol=0.05)

# %% [markdown]
# The law holds from about octave 5. Why the bend before that? A fine wavelet covers only a few
# samples. The integral would average away the wiggles between them, while each sample carries them in
# full. Rough paths have the most such wiggles, and bend the most.
#
# (sec-wavelet-regression)=
# ## From the spectrum to the exponent
#
# Choose a finest octave $j_1$ and a coarsest $j_2$, fit a line, and solve "slope $= 2H + 1$":
#
# $$\hat H = \frac12 \sum_{j = j_1}^{j_2} v_j \log_2 S_j - \frac12 .$$
#
# Any weights with $\sum v_j = 0$ and $\sum j \, v_j = 1$ return the slope of an exact line, and
# Lucas et al. ask no more. But the points are not equally good. Each octave has half the coefficients of
# the one before, so the variance of $\log_2 S_j$ about doubles. We therefore trust each point in
# proportion to $n_j$ (Veitch and Abry, 1999).


# %%
def exponent(logs: np.ndarray, js: np.ndarray) -> np.ndarray:
    trust = np.array([counts[j] for j in js])
    centred = js - np.average(js, weights=trust)
    v = trust * centred / (trust @ centred**2)
    return logs @ v / 2 - 1 / 2


# %% [markdown]
# Try it on our source with $H = 0.6$, beside the library.

# %%
js = np.arange(4, 11)
by_hand = exponent(np.log2(spectrum(x, js)), js)
fit = ss.estimate_exponents(x, octaves=(4, 10), bias_correction=False)
print("by hand:", by_hand.round(3), " library:", fit.hurst.round(3))

# %% [markdown]
# Where should the fit start? Predict what happens to a rough path if we use every octave.

# %% tags=["hide-input"] mystnb={"image": {"alt": "Estimates of H = 0.2 from four fits. From octave 1 they are tightly packed far below the truth. From octave 4 they lie close to it. From octave 7, or with equal trust, they scatter more widely."}, "figure": {"caption": "Each dot is one path with $H = 0.2$ (dashed), fitted up to octave 10. Starting at octave 1 is precise and wrong. Starting at 7 throws most of the data away.", "name": "fig-first-octave"}}
logs = np.log2(spectra[0.2])
estimates = pd.DataFrame(
    {
        f"from octave {j}": exponent(logs[:, j - 1 :], np.arange(j, 11))
        for j in (1, 4, 7)
    }
)
estimates["from 4, equal trust"] = np.polyfit(js, logs[:, 3:].T, 1)[0] / 2 - 1 / 2
fig, ax = plt.subplots(figsize=(7, 2.6))
for row, name in enumerate(estimates):
    ax.plot(estimates[name], row + np.linspace(-0.25, 0.25, RUNS), ".", color="C0")
ax.axvline(0.2, **plots.TRUTH)
ax.set_yticks(range(4), estimates.columns)
ax.set(xlabel="estimate of $H$", ylim=(3.5, -0.5))
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the library agrees; octave 1 brings bias; a late start or equal trust, noise"}
assert np.allclose(by_hand, fit.hurst)
bias, noise = estimates.mean() - 0.2, estimates.std()
assert bias.iloc[0] < -5 * noise.iloc[0]
assert noise.iloc[0] < noise.iloc[1] < noise.iloc[2:].min()

# %% [markdown]
# Every choice of octaves is this trade between bias and noise. Even past the bend a small bias
# remains, as the log of a noisy mean is too low on average. The windows that we meet below cure that.
# For one series on its own, `estimate_hurst` allows for the bend, and is more precise:
# [a later chapter](03_hurst_exponent.py) shows how.
#
# (sec-paths-or-increments)=
# ### Paths or increments?
#
# One trap remains. Feed the same formula the *increments* of our source.

# %%
print(exponent(np.log2(spectrum(np.diff(x, prepend=0), js)), js).round(2))

# %% [markdown]
# It is off by about a whole unit. Differencing acts like a derivative, which at scale $2^j$ brings a
# factor $2^{-j}$. So the slope falls from $2H + 1$ to $2H - 1$. Tell the library what you have, with
# `kind="path"` or `kind="increments"`. It warns if an estimate falls outside $(0, 1)$.

# %% [markdown] tags=["note"]
# **Against the slides: the sign of the half**
#
# Equation (4) of Lucas et al. (2022) ends in $-\frac12$, as ours does. The slides have the law
# $2^{j(2H - 1)}$, and so end in $+\frac12$. Each is right for one kind of input. The slides define
# their signal as self-similar, which makes it a path, so their sign is a slip between the two conventions.
# The authors' toolbox, `charlesglucas/ofbm_tools`, has both, and a switch to choose
# ([`OFBM_estimBC_BS.m`](https://github.com/charlesglucas/ofbm_tools/blob/00fadbd/include/OFBM_estimBC_BS.m),
# commit 00fadbd). Our library sums increments into a path.

# %% tags=["note", "hide-input"] mystnb={"table": {"caption": "Mean estimates of $H = 0.8$. The wrong pairing is off by a whole unit.", "name": "tab-wavelet-signs"}}
js = np.arange(5, 11)
inputs = {
    "path": spectra[0.8][:, 4:],
    "increments": spectrum(np.diff(paths, prepend=0), js),
}
minus = {kind: exponent(np.log2(s), js).mean() for kind, s in inputs.items()}
signs = pd.DataFrame({"paper's formula": minus})
signs["slides' formula"] = signs["paper's formula"] + 1
signs.round(2)

# %% tags=["note", "hide-cell"] mystnb={"code_prompt_show": "Checked: each formula suits one input, and `kind` makes the two agree"}
assert np.allclose(np.diag(signs), 0.8, atol=0.05)
as_path = ss.estimate_exponents(x[1:])
as_increments = ss.estimate_exponents(np.diff(x), kind="increments")
assert np.allclose(as_path.hurst, as_increments.hurst)

# %% [markdown]
# (sec-mixed-fbm)=
# ## Several sources, mixed
#
# Back to {numref}`fig-mixing`. Here is its model.
#
# :::{prf:definition} $M$-fBm
# :label: def-mixed-fbm
# Let $X_1, \dots, X_M$ be jointly Gaussian fBm, with indices $H_1 \le \dots \le H_M$ and
#
# $$\mathbb{E} X_a(s) X_b(t) = \frac{r_{ab}}{2} \left( |s|^u + |t|^u - |s - t|^u \right) ,$$
#
# where $u = H_a + H_b$ and $r_{aa} = 1$. Let $W$ be an invertible $M \times M$ *mixing matrix*. The $M$
# channels $Y(t) = W X(t)$ form an $M$-fBm. (Lucas et al., 2022, equation (1).)
# :::
#
# The number $r_{ab}$ is the correlation of two sources at any one time. This $W$ is a constant matrix,
# and has nothing to do with the multifractional motion $W(t)$ of
# [an earlier chapter](07_local_self_similarity.py).
#
# Stretching time by $\tau$ multiplies each source, in law, by its own $\tau^{H_m}$. So it multiplies $Y$ by a
# matrix, $W \operatorname{diag}(\tau^{H_m}) W^{-1}$. This is *multivariate self-similarity*.

# %% [markdown] tags=["note"]
# (sec-possible-correlations)=
# **Fine print: which correlations exist?**
#
# Lucas et al. give only the matrix of the $r_{ab}$, as $\Sigma_X$. We complete it with the
# cross-covariance whose increments look the same when time runs backwards (Amblard and Coeurjolly, 2011).
# Lucas et al. remark that indices and correlations cannot be chosen independently. A rough path and a
# smooth one cannot move in lockstep, or they would be equally rough.
#
# :::{prf:proposition} Existence
# :label: prop-mixed-existence
# The $M$-fBm exists if and only if the matrix with entries $r_{ab} \, g(H_a + H_b)$ is positive
# semi-definite, where $g(u) = \Gamma(u + 1) \sin(\pi u / 2)$ and $\Gamma$ is the gamma function.
# For two sources, that is
#
# $$r_{12}^2 \le \frac{g(2 H_1) \, g(2 H_2)}{g(H_1 + H_2)^2} .$$
# :::
#
# The idea is to split the sources into frequencies $\omega$. Their covariance at one frequency is
# proportional to $r_{ab} \, g(H_a + H_b) \, |\omega|^{-H_a - 1/2} |\omega|^{-H_b - 1/2}$. The powers only
# rescale rows and columns, so this is a valid covariance just when the stated matrix is.
# Didier and Pipiras (2011) give the general theory.


# %% tags=["note", "hide-input"] mystnb={"image": {"alt": "The largest possible correlation of two sources against the second index, for three values of the first. Each curve reaches 1 where the indices are equal and falls on both sides."}, "figure": {"caption": "Only sources with equal indices can be perfectly correlated.", "name": "fig-possible-correlations"}}
def limit(h1: float, h2: np.ndarray | float) -> np.ndarray:
    g1, g2, g12 = (
        gamma(u + 1) * np.sin(np.pi * u / 2) for u in (2 * h1, 2 * h2, h1 + h2)
    )
    return np.sqrt(g1 * g2) / g12


grid = np.linspace(0.005, 0.995, 199)
fig, ax = plt.subplots(figsize=(5.5, 2.8))
for k, h in enumerate([0.2, 0.5, 0.8]):
    ax.plot(grid, limit(h, grid))
    ax.text(h, 1.04, f"$H_1 = {h}$", color=f"C{k}", ha="center")
ax.set(xlabel="$H_2$", ylabel="largest correlation", ylim=(0, 1.15))
plt.show()

# %% [markdown] tags=["note"]
# The library draws a process below this limit, and refuses one above it. (Just under the limit its
# method can fail, and then it says so instead of approximating.)

# %% tags=["note", "hide-input"] mystnb={"code_prompt_show": "Checked: 90% of the limit is drawn, and 101% is refused"}
ss.mixed_fbm([0.2, 0.8], 64, correlation=0.9 * limit(0.2, 0.8), rng=rng)
try:
    ss.mixed_fbm([0.2, 0.8], 64, correlation=1.01 * limit(0.2, 0.8), rng=rng)
except ValueError as error:
    print(textwrap.fill(str(error), 76))
else:
    raise AssertionError("an impossible process was drawn")

# %% [markdown] tags=["note"]
# **Fine print: is the simulation exact?**
#
# `mixed_fbm` uses [circulant embedding](06_self_similarity.py), with a small matrix at each frequency in
# place of a number (Helgason, Pipiras and Abry, 2011). To test it, we draw three channels at six times,
# and write down the covariance of those 18 values from the definition. Dividing out its Cholesky factor
# should leave 18 uncorrelated values of unit variance, to within 0.2 in each covariance.

# %% tags=["note", "hide-cell"] mystnb={"code_prompt_show": "Checked: the draws fit the definition, and do not fit a wrong correlation"}
times = np.arange(1.0, 7)
draws = np.array(
    [ss.mixed_fbm(H, 6, correlation=0.5, mixing=W, rng=rng) for _ in range(15 * RUNS)]
).reshape(-1, 18)


def fits(r: float) -> bool:
    s, t = times[:, None], times
    blocks = [[(s**u + t**u - abs(s - t) ** u) / 2 for u in H + h] for h in H]
    correlations = np.kron(r + (1 - r) * np.eye(3), np.ones((6, 6)))
    mix = np.kron(W, np.eye(6))
    factor = np.linalg.cholesky(mix @ (correlations * np.block(blocks)) @ mix.T)
    white = np.linalg.solve(factor, draws.T).T
    return agrees(white[:, :, None] * white[:, None, :], np.eye(18), margin=0.2)


assert fits(0.5) and not fits(0.3)

# %% [markdown]
# (sec-mixing-defeats)=
# ## Why one channel at a time fails
#
# Transform each channel, and stack the results so that $D_{j,k}$ is a vector of length $M$. The spectrum
# becomes an $M \times M$ matrix, with the channels' own spectra on its diagonal:
#
# $$S_j = \frac{1}{n_j} \sum_{k=1}^{n_j} D_{j,k} D_{j,k}^\top .$$
#
# The obvious plan is to regress that diagonal. The other plan is to regress the *eigenvalues*
# $\lambda_1 \le \dots \le \lambda_M$. Try both on a longer record of our three channels.

# %%
js = np.arange(6, 10)
longer = W @ ss.mixed_fbm(H, 2**18, correlation=0.5, rng=rng)
D = ss.wavelet_coefficients(longer)
S = [D[j] @ D[j].T / D[j].shape[1] for j in js]

# %%
diagonals = np.column_stack([np.diag(matrix) for matrix in S])
eigenvalues = np.column_stack([np.linalg.eigvalsh(matrix) for matrix in S])
print("channels:   ", exponent(np.log2(diagonals), js).round(2))
print("eigenvalues:", exponent(np.log2(eigenvalues), js).round(2))

# %% [markdown]
# The truth is 0.4, 0.6 and 0.8, and only the eigenvalues come close. Was that luck? Here is the average over many recordings, and what
# far coarser octaves would give.

# %% tags=["hide-input"] mystnb={"image": {"alt": "Three estimates by each route. Those from channels all lie above 0.6, and near 0.8 at coarse octaves. Those from eigenvalues lie near 0.4, 0.6 and 0.8."}, "figure": {"caption": "The channels miss the roughest source, and at coarser octaves all head for the smoothest. The eigenvalues close in on all three exponents (dashed). Left: means over simulations. Right: from the exact mean spectrum.", "name": "fig-two-routes"}}
pair = (H + H[:, None]) / 2  # two sources covary like one fBm of their mean index
B = (0.5 + 0.5 * np.eye(3)) * np.vectorize(exact)(pair, 12) / 2 ** (12 * (2 * pair + 1))


def mean_spectrum(mixing: np.ndarray, j: int) -> np.ndarray:
    scaled = mixing * 2 ** (j * (H + 0.5))
    return scaled @ B @ scaled.swapaxes(-1, -2)


def two_routes(S: np.ndarray) -> np.ndarray:
    """Regress the diagonals, and the eigenvalues, of spectra at four octaves."""
    values = np.stack([np.diagonal(S, axis1=1, axis2=2), np.linalg.eigvalsh(S)])
    return exponent(np.log2(values).swapaxes(1, 2), js)


samples = (ss.mixed_fbm(H, n, correlation=0.5, mixing=W, rng=rng) for _ in range(RUNS))
simulated = np.array([[s[j] for j in js] for s in map(ss.wavelet_spectra, samples)])
near = np.mean([two_routes(run) for run in simulated], axis=0)
far = two_routes(np.array([mean_spectrum(W, j) for j in range(17, 21)]))

fig, axes = plt.subplots(1, 2, sharey=True, figsize=(7, 2.8))
for ax, found, title in zip(axes, [near, far], ["6 to 9", "17 to 20"], strict=True):
    for h in H:
        ax.axhline(h, **plots.TRUTH)
    ax.plot([-0.2, 0, 0.2], found[0], "s", color="C1", markersize=8)
    ax.plot([0.8, 1, 1.2], found[1], "o", color="C0", markersize=8)
    ax.set_xticks([0, 1], ["channels", "eigenvalues"])
    ax.set(title=f"octaves {title}", xlim=(-0.5, 1.5), ylim=(0.3, 0.9), yticks=H)
axes[0].set_ylabel("exponent")
plt.show()

# %% [markdown]
# There is our answer: **the eigenvalues recover every exponent, and we never told them $W$.**
#
# Why do the channels fail? The transform is linear, so their coefficients are $W$ times the sources'.
# The argument of {prf:ref}`thm-wavelet-power-law` applies to all sources at once, and past the bend it gives
#
# $$\mathbb{E} S_j = W A^j B A^j W^\top .$$ (eq-mixed-spectrum)
#
# Here $A = \operatorname{diag}(2^{H_m + 1/2})$, and $B$ is the covariance of the sources' coefficients at
# octave 0. Written out, each entry is a sum of $M^2$ power laws $2^{j(H_a + H_b + 1)}$. As $j$ grows,
# the steepest drowns the others. So every channel that holds any of the smoothest source reports $H_M$
# in the end.

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: simulations match this mean; only the eigenvalues find all three exponents"}
library = ss.wavelet_spectra(longer)
np.testing.assert_allclose(S, [library[j] for j in js])
expected = np.array([mean_spectrum(W, j) for j in js])
sizes = np.sqrt(np.diagonal(expected, axis1=1, axis2=2))
relative = (simulated - expected) / (sizes[:, :, None] * sizes[:, None])
assert agrees(relative, 0, margin=0.2)
assert near[0].min() > H[1] and np.abs(near[1] - H).max() < 0.1  # half a gap
assert np.allclose(far[0], H[-1], atol=0.04) and np.allclose(far[1], H, atol=0.01)

# %% [markdown]
# (sec-eigenvalue-law)=
# ## Why eigenvalues work, and when
#
# Take just two sources, with $H = 0.4$ and $0.8$, and draw each vector $D_{j,k}$ as a point. Each source
# pushes the points along its own direction, a column of $W$. The eigenvalues are the cloud's variances
# along its length and across its width.

# %% tags=["hide-input"] mystnb={"image": {"alt": "Three clouds of points, at octaves 3, 5 and 7. Each has the same width, but they grow longer along the direction of the smooth source."}, "figure": {"caption": "The coefficients of two channels, one on each axis. Each cloud is shrunk by as much as the rough source has grown. Its length still grows, at the smooth source's pace. Its width (between the dashed lines) stays put, so before the shrinking it grew at the rough source's pace alone.", "name": "fig-coefficient-clouds"}}
two = ss.mixed_fbm([0.4, 0.8], 2**16, rng=rng)  # a rough source, and a smooth one
two_details = ss.wavelet_coefficients(two)


def directions(rough: float, smooth: float) -> np.ndarray:
    """Return the mixing whose columns point at these angles, in degrees."""
    angles = np.radians([rough, smooth])
    return np.array([np.cos(angles), np.sin(angles)])


def draw_cloud(ax: plt.Axes, mixing: np.ndarray, j: int, reach: float) -> None:
    points = mixing @ two_details[j][:, :400] / np.sqrt(exact(0.4, j))
    ax.plot(*points, ".", color="0.55", markersize=3)
    for column, colour in zip(mixing.T, ["C0", "C1"], strict=True):
        arrow = {"arrowstyle": "-|>", "color": colour, "linewidth": 2, "shrinkA": 0}
        ax.annotate("", reach * column, (0, 0), arrowprops=arrow)


oblique = directions(105, 35)
sideways = 2 * np.sin(np.radians(105 - 35)) * directions(125, 35)[:, 0]
fig, axes = plt.subplots(1, 3, sharex=True, sharey=True, figsize=(7, 2.7))
for ax, j in zip(axes, [3, 5, 7], strict=True):
    draw_cloud(ax, oblique, j, reach=7)
    for edge in (sideways, -sideways):
        ax.axline(edge, edge + oblique[:, 1], **plots.TRUTH | {"linewidth": 0.8})
    ax.set(title=f"octave {j}", xlim=(-10, 10), ylim=(-10, 10), aspect="equal")
    ax.set(xticks=[], yticks=[], xlabel="channel 1")
axes[0].set_ylabel("channel 2")
axes[0].text(-2.5, 7.3, "rough", color="C0", ha="center")
axes[0].text(6.5, -0.8, "smooth", color="C1", ha="center")
plt.show()

# %% [markdown]
# The smooth source cannot widen the cloud *across* its own direction. Only the rough one can, and the
# smallest eigenvalue finds that width.
#
# Now change the mixing yourself. On the right is the *log-scale diagram*: the log eigenvalues at each
# octave. First turn both directions together, and watch which curves move. Then turn the rough one
# alone, towards the smooth one. (Channel 1 then holds none of the smooth source, so it is not fooled.)

# %% tags=["hide-input"] mystnb={"figure": {"caption": "The blue arrow is the rough source, and the orange one the smooth. Turning both directions changes the channels' spectra, and leaves the eigenvalues alone. Closing the angle between them thins the cloud and lowers the small eigenvalue, but both slopes survive at coarse octaves. The fit uses the shaded ones. With both turned by 45 degrees, the two channels' curves all but coincide.", "name": "fig-mixing-angle"}}
ANGLES = [0, 10, 20, 30, 45, 60, 70, 80]
TURNS = {"both sources": 1, "the rough one alone": 0}
shown = np.arange(1, 12)
two_spectra = ss.wavelet_spectra(two)
unmixed = np.array([two_spectra[j] for j in shown])
views = {}
for turn, follows in TURNS.items():
    for angle in ANGLES:
        mixing = directions(angle, 90 + follows * angle)
        mixed = mixing @ unmixed @ mixing.T
        views[angle, turn] = mixing, mixed, two_routes(mixed[js - 1])

fig, (cloud, diagram) = plt.subplots(1, 2, width_ratios=[2, 3], figsize=(7, 3.3))
cloud.set(xlim=(-9, 9), ylim=(-9, 9), xticks=[], yticks=[], aspect="equal")
cloud.set(title="octave 6", xlabel="channel 1", ylabel="channel 2")
diagram.axvspan(js[0] - 0.3, js[-1] + 0.3, color="0.92")
diagram.set(xlabel="octave $j$", ylabel=r"$\log_2$ variance", xticks=shown[::2])
diagram.set(xlim=(0.5, 11.5), ylim=(-9, 24))


def draw(angle: int, turn: str) -> str:
    mixing, mixed, (channels, eigenvalues) = views[angle, turn]
    draw_cloud(cloud, mixing, 6, reach=7)
    low, high = np.log2(np.linalg.eigvalsh(mixed)).T
    own = np.log2(np.diagonal(mixed, axis1=1, axis2=2))
    diagram.plot(shown, high, "s", color="C1", markersize=5, label="large eigenvalue")
    diagram.plot(shown, low, "o", color="C0", markersize=5, label="small eigenvalue")
    diagram.plot(shown, own, color="0.35", linewidth=1, label=["the two channels", "_"])
    diagram.legend(loc="upper left")
    return (
        f"The channels give {channels[0]:.2f} and {channels[1]:.2f}, and the eigenvalues "
        f"{eigenvalues[0]:.2f} and {eigenvalues[1]:.2f}. The truth is 0.4 and 0.8."
    )


explore(
    fig,
    draw,
    {"angle (degrees)": ANGLES, "turn": TURNS},
    start={"angle (degrees)": 45},
    alt="A cloud of wavelet coefficients with the directions of two sources, beside the log-scale diagram of its eigenvalues and channels.",
)

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: a turn fools only the channels; a narrow angle thins the cloud, and slopes survive"}
for (_, turn), (_, mixed, (_, eigenvalues)) in views.items():
    assert abs(eigenvalues - [0.4, 0.8]).max() < 0.2  # half their gap
    if turn == "both sources":
        assert np.allclose(np.linalg.eigvalsh(mixed), np.linalg.eigvalsh(unmixed))
assert views[45, "both sources"][2][0].min() > 0.6
narrowed = np.linalg.eigvalsh(views[80, "the rough one alone"][1])
assert (narrowed[:, 0] < np.linalg.eigvalsh(unmixed)[:, 0] / 10).all()

# %% [markdown]
# The same holds for any number of sources.
#
# :::{prf:theorem} Eigenvalues scale
# :label: thm-eigenvalue-scaling
# Let $\mathbb{E} S_j$ be as in {eq}`eq-mixed-spectrum`, with $H_1 \le \dots \le H_M$, and with $B$ and $W$
# invertible. There are constants $0 < c_- \le c_+$ such that, for every $m$ and $j \ge 0$,
#
# $$c_- \le \frac{\lambda_m(\mathbb{E} S_j)}{2^{j (2 H_m + 1)}} \le c_+ .$$
#
# Their ratio is $c_+ / c_- = \operatorname{cond}(B) \operatorname{cond}(W)^2$, where
# $\operatorname{cond}$ is the largest factor by which a matrix stretches a vector, over the
# smallest. (A simple form of the asymptotic law on the slides, which is due to
# Abry and Didier (2018).)
# :::

# %% [markdown] tags=["note"]
# **Proof that eigenvalues scale, and how long it may take**
#
# :::{prf:proof}
# By the min-max principle (Horn and Johnson, 2013), $\lambda_m(C)$ is the least,
# over subspaces of dimension $m$, of the largest
# value of $u^\top C u / u^\top u$ on the subspace. Since $u^\top A^j B A^j u$ lies between
# $\lambda_1(B)$ and $\lambda_M(B)$ times $u^\top A^{2j} u$, the $m$-th eigenvalue of $A^j B A^j$ lies
# between those multiples of $2^{j(2H_m + 1)}$. Passing from $C$ to $W C W^\top$ replaces $u$ by
# $W^\top u$. That maps subspaces to subspaces, and changes $u^\top u$ by a factor between the
# squares of the least and the greatest stretch of $W$.
# :::
#
# The drift between the bounds ends once neighbouring eigenvalues are far apart, and their logs part by only
# $2 (H_{m+1} - H_m)$ per octave. That suggests waiting for up to
# $\log_2(c_+ / c_-) / (2 (H_{m+1} - H_m))$ octaves, which can be very many. An invertible $W$ is enough
# in the limit, which is all that the slides claim. How soon the limit sets in is our own question.

# %% [markdown]
# So $\log_2 \lambda_m$ stays in a corridor of slope $2 H_m + 1$. Over many octaves it must take that
# slope, but over a few it may drift across the corridor.
#
# An *orthogonal* $W$, a rotation or reflection, has the narrowest corridor. How much worse is a matrix of
# independent Gaussian entries? For our three sources we fit four octaves of $\mathbb{E} S_j$ itself,
# so every error below is bias, and none is noise.

# %% tags=["hide-input"] mystnb={"image": {"alt": "The largest error in the three exponents against the first octave fitted, on a log scale. It decays for both kinds of mixing, but Gaussian matrices lag orthogonal ones by several octaves."}, "figure": {"caption": "The bias fades under any mixing, but later under a general one. The line is the median over matrices, and the band holds the middle 80%. All orthogonal matrices share one curve, whose bias comes from $B$ alone.", "name": "fig-eigenvalue-bias"}}
mixings = {
    "orthogonal": ortho_group.rvs(3, size=5 * RUNS, random_state=rng),
    "Gaussian": rng.standard_normal((5 * RUNS, 3, 3)),
}
every, starts = np.arange(1, 21), np.arange(1, 18)
values, worst = {}, {}
fig, ax = plt.subplots(figsize=(5.5, 3.2))
for (name, w), style in zip(mixings.items(), ["o-", "s-"], strict=True):
    values[name] = np.stack(
        [np.linalg.eigvalsh(mean_spectrum(w, j)) for j in every], -1
    )
    # `js` only sets the regression's weights, which serve for any four octaves.
    found = [exponent(np.log2(values[name][..., j - 1 : j + 3]), js) for j in starts]
    worst[name] = np.abs(np.sort(found) - H).max(axis=-1)
    low, median, high = np.quantile(worst[name], [0.1, 0.5, 0.9], axis=1)
    ax.semilogy(starts, median, style, label=f"{name} $W$")
    ax.fill_between(starts, low, high, alpha=0.2)
ax.set(xlabel="finest octave $j_1$", ylabel="largest bias of the three")
ax.set_xticks(range(2, 18, 2))
ax.legend(loc="lower left", reverse=True)
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the corridor holds; from octave 8 the bias is under 0.02 if $W$ is orthogonal"}
for name, w in mixings.items():
    ratio = values[name] / 2 ** np.outer(2 * H + 1, every)
    width = np.linalg.cond(B) * np.linalg.cond(w) ** 2
    assert (ratio.max(axis=(1, 2)) / ratio.min(axis=(1, 2)) <= width).all()
assert worst["orthogonal"][7].max() < 0.02 < np.median(worst["Gaussian"][7])

# %% [markdown]
# Lucas et al. use octaves 8 to 11. With an orthogonal mixing the law has nearly set in by then. With a
# general one it often has not, and each further octave needs a record twice as long. Note that a change
# in one channel's units is a mixing too. [The next chapter](16_counting.py) measures what this costs,
# and [a later one](18_any_mixing.py) removes the dependence on $W$.
#
# (sec-repulsion)=
# ## The repulsion effect
#
# What if the exponents are equal? For independent, unmixed sources of one size, the cloud should then
# be round. But a few points never make a
# round cloud. Here are the eigenvalues of pure noise in six dimensions, all of which should be 1.

# %%
for size in [1000, 100, 25]:
    d = rng.standard_normal((6, size))
    print(f"{size:4} points:", np.linalg.eigvalsh(d @ d.T / size).round(2))

# %% [markdown]
# The largest is the variance in whichever direction the cloud happens to be widest, so it is too large,
# and the smallest is too small. They *repel* each other, by a relative amount of order $\sqrt{M / n_j}$.
# As $n_j$ halves with each octave they fan out, and the regression takes the fan for a difference in slopes.
#
# The remedy of Lucas et al. is not to remove the repulsion, but to make it the same at every octave.
#
# :::{prf:definition} Eigenvalue regression, corrected by windows
# :label: def-window-correction
# 1. Cut each octave $j = j_1, \dots, j_2$ into windows of $n_{j_2}$ consecutive coefficients.
# 2. Compute the spectrum $S_j^{(w)}$ of each window $w$, and its eigenvalues in ascending order.
# 3. Let $\bar\lambda_{m,j}$ be the mean of $\log_2 \lambda_m(S_j^{(w)})$ over the windows.
# 4. Return $\hat H_m = \frac12 \sum_j v_j \bar\lambda_{m,j} - \frac12$.
#
# (Lucas et al., 2022, equations (2) to (4).)
# :::


# %%
def log_eigenvalues(d: np.ndarray, size: int) -> np.ndarray:
    starts = range(0, d.shape[1] - size + 1, size)
    windows = [d[:, start : start + size] for start in starts]
    spectra = [window @ window.T / size for window in windows]
    return np.log2(np.linalg.eigvalsh(spectra)).mean(axis=0)


# %% [markdown]
# That is all that `estimate_exponents` does, apart from sorting the result. Here it is on the short
# record of {numref}`fig-mixing`, where each estimate has a standard error of several hundredths.

# %%
details = ss.wavelet_coefficients(y)
logs = np.column_stack([log_eigenvalues(details[j], counts[9]) for j in js])
print("by hand:", exponent(logs, js).round(3))
print("library:", ss.estimate_exponents(y, octaves=(6, 9)).hurst.round(3))

# %% [markdown]
# Does it work? Take six independent, unmixed sources, all with $H = 0.8$.


# %% tags=["hide-input"] mystnb={"image": {"alt": "Six log eigenvalues less their true value, by octave. Without windows they fan out as the octave grows. With windows they are far apart but level."}, "figure": {"caption": "Six eigenvalues that should be equal (dashed). With windows they are more wrong, but equally wrong at all octaves, and a slope ignores a constant. Means over many recordings.", "name": "fig-repulsion"}}
def both_ways(y: np.ndarray) -> np.ndarray:
    """Return the log eigenvalues without and with windows: shape (2, M, octaves)."""
    d = ss.wavelet_coefficients(y)
    plain = [log_eigenvalues(d[j], counts[j]) for j in js]
    corrected = [log_eigenvalues(d[j], counts[js[-1]]) for j in js]
    return np.swapaxes([plain, corrected], 1, 2)


logs = np.array([both_ways(ss.fbm(0.8, n, n_paths=6, rng=rng)) for _ in range(RUNS)])
excess = logs - np.log2([exact(0.8, j) for j in js])
fig, axes = plt.subplots(1, 2, sharey=True)
for i, title in enumerate(["whole octaves", "windows"]):
    for m in range(6):
        plots.band(js, excess[:, i, m], ax=axes[i], marker="o", color="C0")
        height = excess[:, i, m, -1].mean()
        axes[i].text(9.12, height, rf"$\lambda_{m + 1}$", va="center")
    axes[i].plot(js, 0 * js, **plots.TRUTH)
    axes[i].set(title=title, xlabel="octave $j$", xticks=js, xlim=(5.8, 9.5))
axes[0].set_ylabel(r"$\log_2$ (eigenvalue / true value)")
plt.show()

# %% [markdown]
# The level lines are no luck.
#
# :::{prf:proposition} Windows remove the bias when all exponents are equal
# :label: prop-windows-unbiased
# Let $B$ be invertible and $n_{j_2} \ge M$, so that no eigenvalue is zero.
# If $H_1 = \dots = H_M = H$, then in continuous time $\mathbb{E} \hat H_m = H$ for every $m$,
# whatever the mixing, as long as we do not sort the estimates.
# :::
#
# :::{prf:proof}
# All sources scale alike, so by the argument of {prf:ref}`thm-wavelet-power-law` any $n_{j_2}$
# consecutive vectors $2^{-j(H + 1/2)} D_{j,k}$ have one law, at any octave and position. Hence
# $\mathbb{E} \bar\lambda_{m,j} = j (2H + 1) + b_m$, with $b_m$ free of $j$. Now use $\sum v_j = 0$ and
# $\sum j v_j = 1$.
# :::

# %% tags=["hide-input"] mystnb={"image": {"alt": "Mean estimates of six equal exponents. From whole octaves they rise from below 0.8 to above it. With windows they all lie at 0.8. Sorted, they rise again."}, "figure": {"caption": "Mean estimates of six exponents that all equal 0.8. Whole octaves invent a spread, and windows remove it. Sorting brings one back.", "name": "fig-windows-unbiased"}}
plain, corrected = exponent(logs, js).swapaxes(0, 1)
fig, ax = plt.subplots(figsize=(5.5, 3))
ax.axhline(0.8, **plots.TRUTH)
plots.band(range(1, 7), plain, marker="s", color="C1", label="whole octaves")
plots.band(range(1, 7), corrected, marker="o", color="C0", label="windows")
plots.band(
    range(1, 7), np.sort(corrected), marker="^", color="C2", label="windows, sorted"
)
ax.set(xlabel="rank $m$", ylabel="mean estimate")
ax.legend(loc="lower right")
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the library agrees; only unsorted windows put all six means within 0.03 of 0.8"}
for ours, correct in zip(exponent(both_ways(y), js), [False, True], strict=True):
    fit = ss.estimate_exponents(y, octaves=(6, 9), bias_correction=correct)
    assert np.allclose(np.sort(ours), fit.hurst)
assert agrees(corrected, 0.8, margin=0.03)
for spread in (plain, np.sort(corrected)):
    assert abs(spread.mean(axis=0) - 0.8).max() > 0.03

# %% [markdown]
# Each estimate is still noisy, and sorting six noisy numbers spreads them. Telling that spread from a
# real one is the job of [the next chapter](16_counting.py).

# %% [markdown] tags=["note"]
# (sec-window-count)=
# **Against the paper: how many windows?**
#
# The paper's (3) and the slides let $w$ run to $2^{j - j_2}$, and put $2^{j_2 - j}$ before the sum over
# windows. The two powers have changed places. As $j \le j_2$, the first is less than one window at every
# octave but the last. The text's intent is clear: there are $2^{j_2 - j}$ windows, and the sum is
# divided by that number. With the border dropped, we take as many whole windows as fit, as does the
# authors' [`OFBM_estimBC_BS.m`](https://github.com/charlesglucas/ofbm_tools/blob/00fadbd/include/OFBM_estimBC_BS.m).
# Our octaves 6 to 9 have as many coefficients as the paper's 8 to 11, whose record is four times as long.

# %% tags=["note", "hide-input"] mystnb={"table": {"caption": "The number of windows at each octave. As printed, it is a fraction.", "name": "tab-window-count"}}
windows = pd.DataFrame(
    {
        "coefficients": [counts[j] for j in js],
        "as printed": 2.0 ** (js - js[-1]),
        "as meant": 2 ** (js[-1] - js),
        "that fit": [counts[j] // counts[js[-1]] for j in js],
    },
    pd.Index(js, name="octave"),
)
windows

# %% tags=["note", "hide-cell"] mystnb={"code_prompt_show": "Checked: as many windows fit as were meant, or one more"}
assert (windows["that fit"] - windows["as meant"]).between(0, 1).all()

# %% [markdown]
# (sec-log-scale-diagram)=
# ## Judging the octaves
#
# A regression returns a number whether or not there is a line. So look at the log-scale diagram before
# you trust one. Here we turn our three sources by an orthogonal matrix, and add white noise, as a real
# sensor would.

# %%
turn = ortho_group.rvs(3, random_state=rng)
noisy = ss.mixed_fbm(H, 2**17, correlation=0.5, mixing=turn, rng=rng)
noisy += 2 * rng.standard_normal(noisy.shape)

# %% tags=["hide-input"] mystnb={"image": {"alt": "Two log-scale diagrams of the same noisy channels. The points flatten at fine octaves. Lines fitted to octaves 3 to 7 miss the coarse points; lines fitted to 7 to 11 follow them."}, "figure": {"caption": "One recording, fitted on two ranges (shaded) by `plots.log_scale_diagram`. Left: the fit starts on the bend, and the coarser points climb away from the lines. Right: it starts past the bend.", "name": "fig-log-scale-diagram"}}
fig, axes = plt.subplots(1, 2, sharey=True, figsize=(7, 3.6))
lowest = []
with warnings.catch_warnings():
    warnings.filterwarnings("ignore", "Octave 3 lies in the bend")  # on purpose
    for ax, octaves in zip(axes, [(3, 7), (7, 11)], strict=True):
        plots.log_scale_diagram(noisy, octaves=octaves, ax=ax)
        ax.set(title="octaves {} to {}".format(*octaves), xticks=range(1, 15, 2))
        ax.legend(loc="upper left", reverse=True, handletextpad=0)
        lowest.append(ss.estimate_exponents(noisy, octaves=octaves).hurst[0])
axes[1].set_ylabel("")
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the roughest exponent is far too low on the left, and within 0.15 on the right"}
assert lowest[0] < 0.25 < lowest[1] < 0.55

# %% [markdown]
# White noise has the same spectrum at every octave, so it lays a floor under the diagram, and drags the
# exponents down. To read a diagram of your own:
#
# 1. **Start after the bend.** Sampling always bends the first octaves, and noise bends more.
# 2. **Stop while there are several times $M$ coefficients.** With fewer than $M$, the smallest eigenvalue
#    is zero. The hollow points beyond the fit repel more, and may scatter or sag harmlessly. A
#    steady climb away from the lines is not repulsion.
# 3. **Beware of curves that approach and then part.** Two eigenvalues are trading places there, and
#    neither slope is an exponent.
# 4. **Move the range by an octave.** Estimates that move by more than their `standard_errors` allow have
#    not settled.
#
# A straight diagram is necessary but not sufficient: the slow drift under a general mixing can look
# straight over four octaves. If you leave `octaves` unset, the library chooses from $n$ and $M$ alone,
# without looking at the diagram. For a method that models the noise, see
# [the robust count](#sec-robust-count).
#
# ## What we found
#
# - The wavelet spectrum of an fBm grows like $2^{j(2H + 1)}$, once past the first few octaves. That of
#   its increments grows like $2^{j(2H - 1)}$.
# - After mixing, a channel's slope is a blend that tends to the largest exponent. The eigenvalues of
#   the spectrum recover them all.
# - Their power law is asymptotic. By octave 8 it has nearly set in for an orthogonal mixing,
#   and often has not for a general one.
# - Equal eigenvalues repel, more so at coarse octaves. Windows of one size remove the resulting bias.
#
# ## Further reading
#
# Mallat (1998) is a full course on wavelets. Flandrin (1992) works out the coefficients of an fBm, and
# Veitch and Abry (1999) turn them into a weighted regression with error bars. Abry and Didier (2018)
# prove that the eigenvalue regression is consistent, for the sample spectrum and not only its mean.
#
# ## Quick questions

# %% tags=["remove-input"]
quiz(r"""
A path's log spectrum rises by 2.4 from each octave to the next. What is $H$?
+ 0.7
  > The slope is $2H + 1$.
- 1.2
  > That halves the slope, but forgets the 1 that the wavelet's weights bring.
- 1.7
  > That solves $2H - 1 = 2.4$, the law for increments. This is a path.

A channel holds a lot of a source with $H = 0.3$, and a little of one with $H = 0.9$.
What does it report at very coarse octaves?
+ Nearly 0.9.
  > The steeper power law drowns the other in the end, however small its weight.
- Nearly 0.3.
  > At fine octaves it may. The weights are fixed, but the growth is not.
- A mean of the two, weighted by the mixing.
  > The spectra add, and their slopes do not. The larger term sets the slope.

Which change to the channels leaves every eigenvalue of every $S_j$ as it was?
+ Listing them in another order.
  > That is an orthogonal mixing: it turns or reflects the cloud, and keeps its shape.
- Measuring one of them in other units.
  > That stretches the cloud along one axis. The slopes recover only at coarse octaves.
- Adding a little white noise to each.
  > Noise lays a floor under the diagram, which lifts the fine octaves.

Why do windows of one size remove the bias that repulsion brings?
+ They make it the same at every octave.
  > A constant added to every point does not change a slope.
- They make each eigenvalue more accurate.
  > Less accurate: a window has fewer points than its octave, so they repel more.
- They leave out the coefficients at the border.
  > Those are dropped anyway. Repulsion comes from having few points, wherever they lie.
""")

# %% [markdown]
# ## Exercises
#
# :::{exercise} The bend, exactly
# :label: ex-haar-bend
# By hand: a random walk with independent steps of unit variance is a sampled fBm with $H = 1/2$. Show
# that its Haar spectrum has the mean $(4^j + 2) / 12$. What exponent do octaves 1 and 2 alone suggest?
# :::

# %% [markdown] tags=["solution"]
# :::{solution-start} ex-haar-bend
# :class: dropdown
# :::
# Put $L = 2^{j-1}$. A coefficient is $2^{-j/2}$ times the sum of $L$ values less the sum of the next
# $L$. Up to sign, the steps enter that difference with the weights $1, 2, \dots, L, \dots, 2, 1$, whose
# squares add to $L (2 L^2 + 1) / 3$. Divide by $2^j = 2L$ to get $(2 L^2 + 1) / 6 = (4^j + 2) / 12$: the
# power law, plus a constant. The first two octaves have $1/2$ and $3/2$, so the slope is $\log_2 3$ and
# the exponent is $(\log_2 3 - 1) / 2 \approx 0.29$.
#
# :::{solution-end}
# :::

# %% [markdown]
# :::{exercise} What no mixing can change
# :label: ex-mean-exponent
# Take determinants in {eq}`eq-mixed-spectrum`. Use the result to write `mean_exponent(channels)`, which
# estimates the mean of the exponents from octaves 4 to 9, and gives the same answer under every
# invertible mixing. `ss.wavelet_spectra(channels)[j]` is the matrix $S_j$.
# :::

# %% [raw] tags=["stub", "remove-cell"]
# def mean_exponent(channels):
#     """For an array of shape (M, n), return one number."""
#     raise NotImplementedError

# %% [markdown] tags=["solution"]
# :::{solution-start} ex-mean-exponent
# :class: dropdown
# :::
# The log of $\det \mathbb{E} S_j$ is an exact line in $j$, of slope $\sum_m (2 H_m + 1)$.
# A mixing multiplies every sample determinant by $\det(W)^2$, which no slope sees. So the biases
# that a mixing gives the separate exponents always add to zero.


# %% tags=["solution"]
def mean_exponent(channels: np.ndarray) -> float:
    S, js = ss.wavelet_spectra(channels), np.arange(4, 10)
    logs = np.log2([np.linalg.det(S[j]) for j in js])
    slope = np.polyfit(js, logs, 1, w=2 ** (-js / 2))[0]  # w is a root of the trust
    return (slope / len(channels) - 1) / 2


# %% tags=["check", "hide-cell"] mystnb={"code_prompt_show": "Checked: it finds the mean of fresh exponents, and no mixing moves it"}
@check("mean_exponent")
def _(rng: np.random.Generator) -> None:
    for m, low in [(3, 0.25), (4, 0.55)]:
        hurst = rng.uniform(low, low + 0.2, m) + np.linspace(0, 0.15, m)
        hidden, mean = ss.mixed_fbm(hurst, 2**16, rng=rng), hurst.mean()
        found = mean_exponent(hidden.copy())
        hints = {
            "The determinant grows with all M sources at once.": hurst.sum()
            + (m - 1) / 2,
            "That is a slope. Turn it into an exponent.": 2 * mean + 1,
            "These are paths, not increments.": mean + 1,
        }
        expect(found, mean, "The mean exponent", atol=0.07, hints=hints)
        mixing = ortho_group.rvs(m, random_state=rng) * np.geomspace(900, 1, m)
        assert np.isclose(mean_exponent(mixing @ hidden), found), (
            "The answer changes with the mixing. What does W do to a determinant?"
        )


# %% [markdown] tags=["solution"]
# :::{solution-end}
# :::

# %% [markdown]
# :::{exercise} Break it with a change of units
# :label: ex-units-disguise
# You are given two independent, unmixed sources, with $H = 0.4$ and $0.8$, in unknown units. Write
# `disguise(pair)`, which returns a number. When the first source is multiplied by it, the two
# eigenvalue estimates from octaves 5 to 10 should come within 0.15 of each other. Predict
# the log-scale diagram, then draw it.
# :::

# %% [raw] tags=["stub", "remove-cell"]
# def disguise(pair):
#     """For an array of shape (2, n), return the factor for its first row."""
#     raise NotImplementedError

# %% [markdown] tags=["solution"]
# :::{solution-start} ex-units-disguise
# :class: dropdown
# :::
# The eigenvalues are about the two channels' spectra, sorted. Make those cross near the centre of the
# regression, between octaves 6 and 7. Each eigenvalue then follows one source before the crossing and
# the other after it, and both slopes come out in between.


# %% tags=["solution"]
def disguise(pair: np.ndarray) -> float:
    S = ss.wavelet_spectra(pair)
    ratios = [S[j][1, 1] / S[j][0, 0] for j in (6, 7)]
    ratio_between = np.sqrt(ratios[0] * ratios[1])
    return np.sqrt(ratio_between)  # a spectrum grows as the factor's square


# %% tags=["solution", "hide-input"] mystnb={"image": {"alt": "A log-scale diagram in which two eigenvalues approach, nearly touch at octaves 6 and 7, and part again. The two fitted lines are almost parallel."}, "figure": {"caption": "Two exponents pass for one, and only the diagram tells.", "name": "fig-units-disguise"}}
disguised = ss.mixed_fbm([0.4, 0.8], 2**16, rng=rng)
disguised[0] *= disguise(disguised)
plots.log_scale_diagram(
    disguised, octaves=(5, 10), ax=plt.subplots(figsize=(5.5, 3.2))[1]
)
plt.legend(loc="upper left", reverse=True)
plt.show()


# %% tags=["check", "hide-cell"] mystnb={"code_prompt_show": "Checked: in fresh units, the two estimates come within 0.15"}
@check("disguise")
def _(rng: np.random.Generator) -> None:
    for units in rng.uniform(5, 20, 2) ** [1, -1]:
        pair = ss.mixed_fbm([0.4, 0.8], 2**17, mixing=np.diag([units, 1]), rng=rng)
        factor = disguise(pair.copy())
        assert np.ndim(factor) == 0 and factor, "Return one number, other than 0."
        pair[0] *= factor
        with warnings.catch_warnings(
            action="ignore"
        ):  # the estimates are meant to be bad
            found = ss.estimate_exponents(pair, octaves=(5, 10)).hurst
        assert np.ptp(found) < 0.15, (
            "The estimates are still apart. Where do the two spectra cross? "
            "Mind that a spectrum is a mean of squares."
        )


# %% [markdown] tags=["solution"]
# :::{solution-end}
# :::
