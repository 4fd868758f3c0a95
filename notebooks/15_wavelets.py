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
# An electrode on the scalp picks up many parts of the brain, and an exchange rate responds to many
# economies. Suppose that the hidden *sources* are fractional Brownian motions (fBm), each with its own Hurst
# exponent, and that each recorded *channel* is an unknown weighted sum of them. Can you recover the exponents
# from the channels alone? Here are three correlated sources, and the three channels that a matrix $W$ makes of
# them.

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

# %% tags=["hide-input"] mystnb={"image": {"alt": "Three sources on the left, from rough to smooth, and three channels on the right. The channels all follow the smoothest source, up to sign."}, "figure": {"caption": "Each channel (right) is a weighted sum of all three sources (left), with the weights in a row of the mixing matrix $W$. The sources differ plainly, but the channels all look like the smoothest one. Each trace has its own vertical scale.", "name": "fig-mixing"}}
fig, axes = plt.subplots(3, 2, sharex=True, figsize=(7, 3))
for m, (hidden, recorded) in enumerate(axes):
    hidden.plot(sources[m], color=f"C{m}", linewidth=0.7)
    hidden.set(ylabel=f"$H = {H[m]}$", yticks=[])
    recorded.plot(y[m], **plots.DATA)
    recorded.set(ylabel=f"channel {m + 1}", yticks=[])
axes[0, 0].set_title("hidden sources")
axes[0, 1].set_title("what we record")
fig.supxlabel("time")
plt.show()

# %% [markdown]
# It looks hopeless, but it can be done, without ever learning $W$. Lucas et al. (2022, Section 2)
# do it with wavelets and eigenvalues, and we build their estimator step by step. We also cite the slides of their
# talk (Lucas et al., 2021). In this field, Hurst exponents are also called *scaling exponents*.
#
# :::{admonition} In this chapter
# :class: goals
# You will learn to
#
# - compute the wavelet coefficients of a path, and draw its log-scale diagram;
# - estimate a Hurst exponent from the slope of that diagram;
# - recover the exponents of mixed sources from the eigenvalues of the wavelet spectrum.
#
# You need [the Hurst exponent](03_hurst_exponent.py), the core of [self-similarity](06_self_similarity.py), and
# the eigenvalues of a symmetric matrix, but nothing about wavelets. The sections marked optional can be skipped.
# :::
#
# (sec-wavelet-coefficients)=
# ## Wavelet coefficients
#
# We start with one source. Its Hurst exponent says how fast its movements grow with the time scale, so we want a
# tool that measures the movement at one scale and one place. The simplest is that of Haar (1910).
#
# Cut the path into pairs of values. Each pair's *difference* is a wavelet coefficient of the finest scale. The
# pairs' *sums* form a smoother path of half the length, and we repeat on that. Each round doubles the
# scale, and is called an *octave*.

# %%
x = sources[1]
smooth, haar = x, {}
for j in range(1, 11):
    left, right = smooth[0::2], smooth[1::2]
    haar[j] = (left - right) / np.sqrt(2)  # this divisor preserves the sum of squares
    smooth = (left + right) / np.sqrt(2)

# %% tags=["hide-input"] mystnb={"image": {"alt": "One fBm, above its Haar coefficients at octaves 5 and 9. Each series of coefficients fluctuates around zero; the coarser octave has fewer and much larger ones."}, "figure": {"caption": "The path wanders, but the Haar coefficients of each octave form a stationary series around zero. Compare the vertical axes: the coarser octave has fewer coefficients, and much larger ones.", "name": "fig-haar-octaves"}}
fig, (top, *axes) = plt.subplots(3, sharex=True, figsize=(7, 3))
top.plot(x, **plots.DATA)
top.set_ylabel("path")
for ax, j in zip(axes, [5, 9], strict=True):
    places = 2**j * (np.arange(len(haar[j])) + 0.5)
    ax.vlines(places, 0, haar[j], linewidth=0.7 * 2 ** (j / 2 - 2.5))
    ax.set_ylabel(f"octave {j}")
ax.set_xlabel("time")
fig.align_ylabels()
plt.show()

# %% [markdown]
# A Haar coefficient is a weighted sum of $2^j$ consecutive values, with the weight $2^{-j/2}$ on the first half
# and $-2^{-j/2}$ on the second. Other wavelets change the shape of these weights.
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
# On samples the integral becomes a sum, $D_{j,k} = \sum_t \psi_j(t) \, x_{2^j k + t}$, called the *discrete wavelet
# transform*. The weights $\psi_j$ come from the same recursion as Haar's, but the sum and the difference of a
# pair become two longer weighted sums, called *filters* (Mallat, 1998). Like Lucas et al., the library uses
# `sym3`, the "least asymmetric" wavelet of Daubechies (1992) with three vanishing moments, whose filters have six
# terms.


# %% tags=["hide-input"] mystnb={"image": {"alt": "The weights of two wavelets at octave 6. Haar's are one step up and one down; those of sym3 are a longer, spiky oscillation."}, "figure": {"caption": "The weights of one coefficient at octave 6. Both wavelets give 0 on a constant, and sym3 also on any line or parabola.", "name": "fig-wavelet-shapes"}}
@cache
def psi(j: int, name: str = "sym3") -> np.ndarray:
    """Return the weights of one coefficient at octave j."""
    wavelet = pywt.Wavelet(name)
    weights = wavelet.rec_hi
    for _ in range(j - 1):  # stretch by two, then smooth
        weights = np.convolve(np.kron(weights, [1, 0])[:-1], wavelet.rec_lo)
    return np.array(weights)


fig, ax = plt.subplots(figsize=(7, 2))
for name in ["haar", "sym3"]:
    ax.plot(np.pad(psi(6, name), 1), label=name)
ax.set(xlabel="time $t$", ylabel=r"weight $\psi_6(t)$")
ax.legend()
plt.show()

# %% [markdown]
# Why prefer that odd shape? A wavelet with $p$ vanishing moments gives 0 on any polynomial of degree
# below $p$, so a slow trend does not affect the coefficients. More vanishing moments also make distant
# coefficients of an fBm less correlated (Flandrin, 1992). Long memory in the path's increments becomes short
# memory in each octave, so averages of the coefficients converge as fast as averages of independent values do, up
# to a constant factor.
#
# The library returns every octave $j$. It drops the coefficients whose weights reach past an end of the
# recording, so the number $n_j$ that remain is a little under $n / 2^j$. Here is $n_j$ for $j = 1, 2, \dots$

# %%
details = ss.wavelet_coefficients(x)
counts = {j: d.size for j, d in details.items()}
print(*counts.values())

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the library gives the same coefficients; Haar cancels a constant, and sym3 any polynomial up to degree 2"}
library = ss.wavelet_coefficients(x, wavelet="haar")
assert all(np.allclose(haar[j], library[j][0]) for j in haar)
assert np.allclose(np.correlate(x, psi(6), "valid")[:: 2**6], details[6][0])
t = np.linspace(0, 1, 512)
for name, moments in {"haar": 1, "sym3": 3}.items():
    seen = [abs(np.correlate(t**q, psi(6, name), "valid")).max() for q in range(4)]
    assert [size < 1e-9 for size in seen] == [q < moments for q in range(4)]

# %% [markdown]
# (sec-wavelet-spectrum)=
# ## The wavelet spectrum of one fBm
#
# The *wavelet spectrum*, or wavelet variance, is the mean square of the coefficients at each octave,
# $S_j = \frac{1}{n_j} \sum_k D_{j,k}^2$. It is the counterpart of a [band power](#sec-log-spectrum), for a band
# of frequencies round $2^{-j}$.


# %%
def spectrum(paths: np.ndarray, js: np.ndarray) -> np.ndarray:
    details = ss.wavelet_coefficients(paths)
    return np.column_stack([np.mean(details[j] ** 2, axis=1) for j in js])


# %% [markdown]
# :::{prf:theorem} The power law
# :label: thm-wavelet-power-law
# For an fBm with Hurst exponent $H$, the sequence $(2^{-j(H + 1/2)} D_{j,k})_k$ is stationary, and its distribution
# is the same at every octave. Hence, for a constant $c$ that depends on $H$ and $\psi$,
#
# $$\mathbb{E} S_j = c \, 2^{j (2H + 1)} .$$
#
# (Flandrin, 1992; the slides of Lucas et al., 2021, "Univariate estimation of H".)
# :::
#
# Here is the idea of [the proof](#sec-wavelet-proofs). One octave up, the path's movements are $2^H$ times larger.
# A coefficient also sums twice as many values, with weights that are $\sqrt 2$ times smaller. In all it grows by
# $2^{H + 1/2}$, and its square by $2^{2H + 1}$. So $\log_2 S_j$, plotted against $j$, should be a line of slope
# $2H + 1$. This plot is the *log-scale diagram*.


# %% tags=["hide-input"] mystnb={"image": {"alt": "Left: log spectra of three fBm are nearly straight lines, steeper for larger H. Right: their ratios to the power law are above 1 at the first octaves, most for H = 0.2, and follow the exact curves."}, "figure": {"caption": "Left: the larger the Hurst exponent, the steeper the log-scale diagram. Right: the spectrum divided by the power law exceeds 1 at fine octaves. Points are means over many paths, with bands of two standard errors.", "name": "fig-wavelet-power-law"}}
def exact(hurst: float, j: int) -> float:
    """Return the mean of S_j for a sampled fBm."""
    weights = psi(j)
    lags = np.abs(np.arange(1 - len(weights), len(weights)))
    return -fftconvolve(weights, weights[::-1]) @ lags ** (2 * hurst) / 2


js = np.arange(1, 11)
spectra = {
    h: spectrum(ss.fbm(h, n, n_paths=RUNS, rng=rng), js) for h in [0.2, 0.5, 0.8]
}
means = {h: np.array([exact(h, j) for j in js]) for h in spectra}
laws = {h: exact(h, 12) * 2.0 ** ((js - 12) * (2 * h + 1)) for h in spectra}
fig, (left, right) = plt.subplots(1, 2, figsize=(7, 2.8))
for h, marker in zip(spectra, "os^", strict=True):
    plots.band(js, np.log2(spectra[h]), ax=left, marker=marker, label=f"$H = {h}$")
    plots.band(js, spectra[h] / laws[h], ax=right, marker=marker)
    right.plot(js, means[h] / laws[h], **plots.TRUTH)
left.set(xlabel="octave $j$", ylabel=r"$\log_2 S_j$")
right.set(xlabel="octave $j$", ylabel="$S_j$ / power law")
right.legend(right.lines[-1:], ["exact mean"])
left.legend(reverse=True)
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the simulations match the exact mean for samples, which is within 5% of the power law from octave 5"}
for h, mean in means.items():
    relative = spectra[h] / mean
    assert agrees(relative[:, :7], 1, margin=0.1) and agrees(relative, 1, margin=0.3)
    assert mean[0] > 1.2 * laws[h][0] and np.allclose(mean[4:], laws[h][4:], rtol=0.05)

# %% [markdown]
# The power law holds from about octave 5. Before that the diagram bends, because the theorem is about continuous
# time and we have samples. Fluctuations faster than the sampling would average out in the integral, but they stay
# in a sum of a few samples. This is *aliasing*, and it is strongest for rough paths.
#
# (sec-wavelet-regression)=
# ## From the spectrum to the exponent
#
# Choose a finest octave $j_1$ and a coarsest $j_2$, fit a line, and solve "slope $= 2H + 1$":
#
# $$\hat H = \frac12 \sum_{j = j_1}^{j_2} v_j \log_2 S_j - \frac12 .$$
#
# Any numbers $v_j$ with $\sum v_j = 0$ and $\sum j \, v_j = 1$ return the slope of an exact line, and Lucas et al.
# require no more. But each octave has half the coefficients of the one before, so the variance of $\log_2 S_j$
# about doubles. We therefore use weighted least squares, with weights proportional to $n_j$ (Veitch and Abry,
# 1999). That makes $v_j$ proportional to $n_j (j - \bar j)$, where $\bar j$ is the weighted mean of the octaves.
# We fit octaves 4 to 10, as the bend is slight by octave 4 for this source. The library's bias correction, which
# comes later, is switched off for the comparison.


# %%
def exponent(logs: np.ndarray, js: np.ndarray) -> np.ndarray:
    n_j = np.array([counts[j] for j in js])
    centred = js - np.average(js, weights=n_j)
    v = n_j * centred / (n_j @ centred**2)
    return logs @ v / 2 - 1 / 2


js = np.arange(4, 11)
by_hand = exponent(np.log2(spectrum(x, js)), js)
fit = ss.estimate_exponents(x, octaves=(4, 10), bias_correction=False)
print("by hand:", by_hand.round(3), " library:", fit.hurst.round(3))

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the library gives the same estimate"}
assert np.allclose(by_hand, fit.hurst)

# %% [markdown]
# The true value for this source is 0.6. For a single series, [Whittle's estimator](#sec-whittle-hurst) is more
# precise. The advantage of wavelets is that they extend to mixed sources.
#
# (sec-mixed-fbm)=
# ## Several sources, mixed
#
# We return to the channels of {numref}`fig-mixing`, and state their model for $M$ sources.
#
# :::{prf:definition} $M$-fBm
# :label: def-mixed-fbm
# Let $X_1, \dots, X_M$ be jointly Gaussian fBm, with Hurst exponents $H_1 \le \dots \le H_M$ and
#
# $$\mathbb{E} X_a(s) X_b(t) = \frac{r_{ab}}{2} \left( |s|^u + |t|^u - |s - t|^u \right) ,$$
#
# where $u = H_a + H_b$ and $r_{aa} = 1$. Let $W$ be an invertible $M \times M$ *mixing matrix*. The $M$
# channels $Y(t) = W X(t)$ form an $M$-fBm. (Lucas et al., 2022, equation (1).)
# :::
#
# The number $r_{ab}$ is the correlation of two sources at any one time. Stretching time by $\tau$ multiplies each
# source, in distribution, by its own $\tau^{H_m}$. So it multiplies $Y$ by a matrix,
# $W \operatorname{diag}(\tau^{H_m}) W^{-1}$. This is *multivariate self-similarity*.
#
# (sec-mixing-defeats)=
# ## Why one channel at a time fails
#
# Transform each channel, and stack the results so that $D_{j,k}$ is a vector of length $M$. The spectrum
# becomes an $M \times M$ covariance matrix, with the channels' own spectra on its diagonal:
#
# $$S_j = \frac{1}{n_j} \sum_{k=1}^{n_j} D_{j,k} D_{j,k}^\top .$$
#
# The obvious plan is to apply our regression to each diagonal entry. The plan of Lucas et al. is to apply it to
# the *eigenvalues* $\lambda_1 \le \dots \le \lambda_M$. We try both on a longer recording of three such channels.

# %%
js = np.arange(6, 10)
longer = W @ ss.mixed_fbm(H, 2**18, correlation=0.5, rng=rng)
D = ss.wavelet_coefficients(longer)
S = [D[j] @ D[j].T / D[j].shape[1] for j in js]

diagonals = np.column_stack([np.diag(matrix) for matrix in S])
eigenvalues = np.column_stack([np.linalg.eigvalsh(matrix) for matrix in S])
print("channels:   ", exponent(np.log2(diagonals), js).round(2))
print("eigenvalues:", exponent(np.log2(eigenvalues), js).round(2))

# %% [markdown]
# The true exponents are 0.4, 0.6 and 0.8, and only the eigenvalues come close. To rule out luck, we average over
# many recordings. We also compute what much coarser octaves would give.

# %% tags=["hide-input"] mystnb={"table": {"caption": "Estimates of the exponents 0.4, 0.6 and 0.8, with a column for each channel or eigenvalue: means over simulations at octaves 6 to 9, and values from the exact mean spectrum at octaves 17 to 20. The channels' estimates all tend to the largest exponent, and the eigenvalues' estimates to the three true ones.", "name": "tab-channels-eigenvalues"}}
pair = (H + H[:, None]) / 2  # two sources covary like one fBm of their mean exponent
B = (0.5 + 0.5 * np.eye(3)) * np.vectorize(exact)(pair, 12) / 2 ** (12 * (2 * pair + 1))


def mean_spectrum(mixing: np.ndarray, j: int) -> np.ndarray:
    scaled = mixing * 2 ** (j * (H + 0.5))
    return scaled @ B @ scaled.swapaxes(-1, -2)


def both_estimates(S: np.ndarray) -> np.ndarray:
    """Regress the diagonals, and the eigenvalues, of spectra at four octaves."""
    values = np.stack([np.diagonal(S, axis1=1, axis2=2), np.linalg.eigvalsh(S)])
    return exponent(np.log2(values).swapaxes(1, 2), js)


samples = (ss.mixed_fbm(H, n, correlation=0.5, mixing=W, rng=rng) for _ in range(RUNS))
simulated = np.array([[s[j] for j in js] for s in map(ss.wavelet_spectra, samples)])
near = np.mean([both_estimates(run) for run in simulated], axis=0)
far = both_estimates(np.array([mean_spectrum(W, j) for j in range(17, 21)]))
cases = [["octaves 6 to 9", "octaves 17 to 20"], ["channels", "eigenvalues"]]
pd.DataFrame([*near, *far], pd.MultiIndex.from_product(cases), [1, 2, 3]).round(2)

# %% [markdown]
# So **the eigenvalues recover every exponent, and we never used $W$.**
#
# Why do the channels fail? The transform is linear, so their coefficients are $W$ times those of the sources. By
# {prf:ref}`thm-wavelet-power-law`, the coefficients of source $m$ grow by $2^{H_m + 1/2}$ per octave. So,
# after the bend at the fine octaves,
#
# $$\mathbb{E} S_j = W A^j B A^j W^\top .$$ (eq-mixed-spectrum)
#
# Here $A = \operatorname{diag}(2^{H_m + 1/2})$, and $B$ is the covariance of the sources' coefficients at
# octave 0. Written out, each entry is a sum of $M^2$ power laws $2^{j(H_a + H_b + 1)}$. As $j$ grows, the steepest
# one dominates. So if a channel contains any of the smoothest source, its estimate tends to the largest exponent,
# $H_M$.

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: simulations match this mean spectrum, and only the eigenvalues find all three exponents"}
library = ss.wavelet_spectra(longer)
np.testing.assert_allclose(S, [library[j] for j in js])
expected = np.array([mean_spectrum(W, j) for j in js])
sizes = np.sqrt(np.diagonal(expected, axis1=1, axis2=2))
relative = (simulated - expected) / (sizes[:, :, None] * sizes[:, None])
assert agrees(relative, 0, margin=0.2)
assert near[0].min() > H[1] and np.abs(near[1] - H).max() < 0.1  # within half a gap
assert np.allclose(far[0], H[-1], atol=0.04) and np.allclose(far[1], H, atol=0.01)

# %% [markdown]
# (sec-eigenvalue-law)=
# ## Why eigenvalues work, and when
#
# Take just two sources, with $H = 0.4$ and $0.8$, and draw each vector $D_{j,k}$ as a point. Each source
# moves the points along its own direction, a column of $W$. As in principal component analysis, the two
# eigenvalues are the variances of this cloud along its length and across its width.
#
# At coarse octaves the smooth source is much the larger, so it sets the cloud's length. But it cannot widen the
# cloud *across* its own direction. Only the rough source can, so the small eigenvalue grows at the rough source's
# rate. In {numref}`fig-mixing-angle`, compare the unmixed sources (angle 0) with both rotated by 45 degrees. Then
# see what happens when only the rough source is rotated, until the two directions are close.

# %% tags=["hide-input"] mystnb={"figure": {"caption": "Left: the coefficients of two channels, with the directions of the rough source (blue) and the smooth one (orange). Right: their log-scale diagram, with the fitted octaves shaded. Rotating both directions changes the channels' spectra, but not the eigenvalues. At 45 degrees the two channels' curves coincide. Rotating only the rough source lowers the small eigenvalue, but both slopes survive. (In that case channel 1 contains none of the smooth source, so its own slope is right too.)", "name": "fig-mixing-angle"}}
ANGLES = [0, 10, 20, 30, 45, 60, 70, 80]
TURNS = {"both sources": 1, "the rough one alone": 0}
two = ss.mixed_fbm([0.4, 0.8], 2**16, rng=rng)  # a rough source, and a smooth one
two_details, two_spectra = ss.wavelet_coefficients(two), ss.wavelet_spectra(two)
shown = np.arange(1, 12)
unmixed = np.array([two_spectra[j] for j in shown])
views = {}
for turn, follows in TURNS.items():
    for angle in ANGLES:
        angles = np.radians([angle, 90 + follows * angle])
        mixing = np.array([np.cos(angles), np.sin(angles)])
        mixed = mixing @ unmixed @ mixing.T
        views[angle, turn] = mixing, mixed, both_estimates(mixed[js - 1])

fig, (cloud, diagram) = plt.subplots(1, 2, width_ratios=[2, 3], figsize=(7, 2.8))
cloud.set(xlim=(-9, 9), ylim=(-9, 9), xticks=[], yticks=[], aspect="equal")
cloud.set(title="octave 6", xlabel="channel 1", ylabel="channel 2")
diagram.axvspan(js[0] - 0.3, js[-1] + 0.3, color="0.92")
diagram.set(xlabel="octave $j$", ylabel=r"$\log_2$ variance", xticks=shown[::2])
diagram.set(xlim=(0.5, 11.5), ylim=(-9, 26))


def draw(angle: int, turn: str) -> str:
    mixing, mixed, (channels, eigenvalues) = views[angle, turn]
    points = mixing @ two_details[6][:, :400] / np.sqrt(exact(0.4, 6))
    cloud.plot(*points, ".", color="0.55", markersize=3)
    for column, colour in zip(mixing.T, ["C0", "C1"], strict=True):
        arrow = {"arrowstyle": "-|>", "color": colour, "linewidth": 2, "shrinkA": 0}
        cloud.annotate("", 7 * column, (0, 0), arrowprops=arrow)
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
    {"angle (degrees)": ANGLES, "rotate": TURNS},
    start={"angle (degrees)": 45},
    panels=[(0, "both sources"), (45, "both sources"), (70, "the rough one alone")],
    alt="A cloud of wavelet coefficients with the directions of two sources, beside the log-scale diagram of its eigenvalues and channels.",
)

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: a rotation changes only the channels' estimates; close directions lower the small eigenvalue, and both slopes survive"}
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
# The ratio of the bounds is $c_+ / c_- = \operatorname{cond}(B) \operatorname{cond}(W)^2$, where the *condition
# number* $\operatorname{cond}$ is a matrix's largest singular value divided by its smallest.
# (A simple form of the asymptotic result on the slides, which is due to Abry and Didier (2018).)
# :::
#
# So $\log_2 \lambda_m$ stays between two parallel lines of slope $2 H_m + 1$. Over many octaves it must take that
# slope, but over a few it may drift from one line towards the other, which biases the estimate. The lines are
# closest for an *orthogonal* $W$, a rotation or reflection, whose condition number is 1.
#
# In practice, call the library. It also corrects [a bias](#sec-repulsion) that arises when an octave has few
# coefficients, and sorts the estimates. Here it is on the longer recording of our three channels.

# %%
print(ss.estimate_exponents(longer, octaves=(6, 9)).hurst.round(3))

# %% [markdown]
# (sec-repulsion)=
# ## The repulsion effect (optional)
#
# What if the exponents are equal? For independent, unmixed sources of equal variance, all the true eigenvalues are
# then equal too. But a few points never form a perfectly round cloud. Here are the sample eigenvalues of white
# noise in six dimensions, whose true values are all 1.

# %%
for size in [1000, 100, 25]:
    d = rng.standard_normal((6, size))
    print(f"{size:4} points:", np.linalg.eigvalsh(d @ d.T / size).round(2))

# %% [markdown]
# The largest eigenvalue is the variance in whichever direction the cloud happens to be widest, so it is too large.
# Likewise the smallest is too small. The eigenvalues *repel* each other, by a relative amount of order
# $\sqrt{M / n_j}$. As $n_j$ halves with each octave they spread further, so their slopes differ although the
# exponents do not.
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
# `estimate_exponents` does this, and then sorts the result. We try both on the short recording of
# {numref}`fig-mixing`, where each estimate has a standard error of several hundredths.

# %%
details = ss.wavelet_coefficients(y)
logs = np.column_stack([log_eigenvalues(details[j], counts[9]) for j in js])
print("by hand:", exponent(logs, js).round(3))
print("library:", ss.estimate_exponents(y, octaves=(6, 9)).hurst.round(3))

# %% [markdown]
# To see what the windows do, take six independent, unmixed sources, all with $H = 0.8$.


# %% tags=["hide-input"] mystnb={"image": {"alt": "Six log eigenvalues minus their true value, by octave. Without windows they spread out as the octave grows. With windows they are far apart but level."}, "figure": {"caption": "Six eigenvalues whose true values are equal (dashed), averaged over many recordings. On whole octaves their bias grows with the octave. With windows it is as large at every octave as at the coarsest, and so does not change a slope.", "name": "fig-repulsion"}}
def both_ways(y: np.ndarray) -> np.ndarray:
    """Return the log eigenvalues without and with windows: shape (2, M, octaves)."""
    d = ss.wavelet_coefficients(y)
    plain = [log_eigenvalues(d[j], counts[j]) for j in js]
    corrected = [log_eigenvalues(d[j], counts[js[-1]]) for j in js]
    return np.swapaxes([plain, corrected], 1, 2)


logs = np.array([both_ways(ss.fbm(0.8, n, n_paths=6, rng=rng)) for _ in range(RUNS)])
excess = logs - np.log2([exact(0.8, j) for j in js])
fig, axes = plt.subplots(1, 2, sharey=True, figsize=(7, 2.8))
for i, title in enumerate(["whole octaves", "windows"]):
    for m in range(6):
        plots.band(js, excess[:, i, m], ax=axes[i], marker="o", color="C0")
    axes[i].plot(js, 0 * js, **plots.TRUTH)
    axes[i].set(title=title, xlabel="octave $j$", xticks=js)
axes[0].set_ylabel(r"$\log_2$ (eigenvalue / true value)")
plt.show()

# %% [markdown]
# The lines on the right are level, and that is no accident.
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
# consecutive vectors $2^{-j(H + 1/2)} D_{j,k}$ have the same distribution, at any octave and position. Hence
# $\mathbb{E} \bar\lambda_{m,j} = j (2H + 1) + b_m$, where $b_m$ does not depend on $j$. Now use $\sum v_j = 0$ and
# $\sum j v_j = 1$.
# :::

# %% tags=["hide-input"] mystnb={"table": {"caption": "Mean estimates of six exponents that all equal 0.8. Whole octaves give a false spread, and windows remove it. Sorting each recording's estimates from windows (last row) brings a spread back.", "name": "tab-windows-unbiased"}}
plain, corrected = exponent(logs, js).swapaxes(0, 1)
ways = {"whole octaves": plain, "windows": corrected, "sorted": np.sort(corrected)}
pd.DataFrame({name: runs.mean(axis=0) for name, runs in ways.items()}, range(1, 7)).T

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the library gives the same estimates; only the unsorted estimates from windows have all six means within 0.03 of 0.8"}
for ours, correct in zip(exponent(both_ways(y), js), [False, True], strict=True):
    fit = ss.estimate_exponents(y, octaves=(6, 9), bias_correction=correct)
    assert np.allclose(np.sort(ours), fit.hurst)
assert agrees(corrected, 0.8, margin=0.03)
for spread in (plain, np.sort(corrected)):
    assert abs(spread.mean(axis=0) - 0.8).max() > 0.03

# %% [markdown]
# Each estimate still has a random error, so after sorting the first is too low and the last too high. Telling
# that spread from a real difference between exponents is the job of [the next chapter](16_counting.py).

# %% [markdown] tags=["note"]
# (sec-window-count)=
# **Against the paper: how many windows?**
#
# The paper's (3) and the slides let $w$ run to $2^{j - j_2}$, and put $2^{j_2 - j}$ before the sum over
# windows. The two powers have changed places, since $2^{j - j_2}$ is below 1 for $j < j_2$. The text's
# intent is clear: there are $2^{j_2 - j}$ windows, and the sum is divided by that number. We take as many whole
# windows as fit, as does the
# authors' [`OFBM_estimBC_BS.m`](https://github.com/charlesglucas/ofbm_tools/blob/00fadbd/include/OFBM_estimBC_BS.m).
# Our octaves 6 to 9 have as many coefficients as the paper's 8 to 11, whose recording is four times as long.

# %% tags=["note", "hide-cell"] mystnb={"code_prompt_show": "Checked: the number of whole windows that fit is $2^{j_2 - j}$, or one more"}
for j in js:
    assert counts[j] // counts[js[-1]] - 2 ** (js[-1] - j) in (0, 1)

# %% [markdown]
# (sec-log-scale-diagram)=
# ## Judging the octaves (optional)
#
# The choice of octaves is a trade-off between bias and variance. Predict what happens to the estimate for a rough
# path if the regression starts at octave 1.

# %% tags=["hide-input"] mystnb={"table": {"caption": "Estimates of $H = 0.2$ over many paths, fitted up to octave 10. Starting at octave 1 gives a large bias. Starting at octave 7, or fitting without weights, gives a larger standard deviation than starting at octave 4.", "name": "tab-first-octave"}}
logs = np.log2(spectra[0.2])
estimates = pd.DataFrame()
for j in (1, 4, 7):
    estimates[f"from octave {j}"] = exponent(logs[:, j - 1 :], np.arange(j, 11))
slopes = np.polyfit(range(4, 11), logs[:, 3:].T, 1)[0]
estimates["from octave 4, unweighted"] = slopes / 2 - 1 / 2
bias, noise = estimates.mean() - 0.2, estimates.std()
pd.DataFrame({"bias": bias, "standard deviation": noise})

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: starting at octave 1 adds bias; starting late, or dropping the weights, adds variance"}
assert bias.iloc[0] < -5 * noise.iloc[0]
assert noise.iloc[0] < noise.iloc[1] < noise.iloc[2:].min()

# %% [markdown]
# A regression returns a number whether or not the points lie on a line, so look at the log-scale diagram first.
# Here we mix our three sources by an orthogonal matrix, and add white noise, as a real sensor would.

# %%
rotation = ortho_group.rvs(3, random_state=rng)
noisy = ss.mixed_fbm(H, 2**17, correlation=0.5, mixing=rotation, rng=rng)
noisy += 2 * rng.standard_normal(noisy.shape)

# %% tags=["hide-input"] mystnb={"image": {"alt": "Two log-scale diagrams of the same noisy channels. The points flatten at fine octaves. Lines fitted to octaves 3 to 7 miss the coarse points; lines fitted to 7 to 11 follow them."}, "figure": {"caption": "One recording, fitted on two ranges of octaves (shaded) by `plots.log_scale_diagram`. Hollow points are not fitted, and the legends give the estimates of 0.4, 0.6 and 0.8. Left: the fit starts in the bend, and the coarser points rise above the lines. Right: the fit starts after the bend.", "name": "fig-log-scale-diagram"}}
fig, axes = plt.subplots(1, 2, sharey=True, figsize=(7, 3))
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

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the estimate of the smallest exponent, 0.4, is off by more than 0.15 on the left, and by less on the right"}
assert lowest[0] < 0.25 < lowest[1] < 0.55

# %% [markdown]
# White noise has the same wavelet spectrum at every octave. It dominates the fine octaves, flattens the diagram
# there, and so biases the exponents downwards. To read a diagram of your own:
#
# 1. **Start after the bend.** Sampling always bends the first octaves, and noise bends more of them.
# 2. **Stop at an octave that still has several times $M$ coefficients.** With fewer than $M$, the smallest
#    eigenvalue is zero. The hollow points beyond the fit suffer more repulsion, and may scatter or fall below the
#    lines. That is harmless, but a steady rise above the lines is not.
# 3. **Beware of curves that approach and then separate.** Each of the two eigenvalues follows one source before
#    that point and the other source after it, so neither slope gives an exponent.
# 4. **Shift the range by an octave.** If the estimates change by more than their `standard_errors` allow,
#    the power law does not yet hold.
#
# A straight diagram is necessary but not sufficient: under a general mixing, the slow drift that
# {prf:ref}`thm-eigenvalue-scaling` allows can look straight over four octaves. If you leave `octaves` unset, the
# library chooses from $n$ and $M$ alone, without looking at the diagram. For a method that models the noise, see
# [the robust count](#sec-robust-count).
#
# (sec-paths-or-increments)=
# ## Paths or increments? (optional)
#
# Our formula is for paths. Here is what it gives on the *increments* of the source with $H = 0.6$.

# %%
js = np.arange(5, 11)
print(exponent(np.log2(spectrum(np.diff(x, prepend=0), js)), js).round(2))

# %% [markdown]
# The estimate is too low by about 1. Differencing acts like a derivative, which multiplies the coefficients at
# scale $2^j$ by about $2^{-j}$, and their squares by $2^{-2j}$. So the slope falls from $2H + 1$ to $2H - 1$. Tell
# the library what you have, with `kind="path"` or `kind="increments"`. It warns of an estimate outside $(0, 1)$.

# %% [markdown] tags=["note"]
# **Against the slides: the sign of the half**
#
# Equation (4) of Lucas et al. (2022) ends in $-\frac12$, as our formula does. The slides have the power law
# $2^{j(2H - 1)}$, and so end in $+\frac12$. Each is right for one kind of input. The slides define
# their signal as self-similar, which makes it a path, so their sign is a slip between the two conventions.
# The authors' toolbox, `charlesglucas/ofbm_tools`, has both, and a switch to choose
# ([`OFBM_estimBC_BS.m`](https://github.com/charlesglucas/ofbm_tools/blob/00fadbd/include/OFBM_estimBC_BS.m),
# commit 00fadbd). Our library sums increments into a path.

# %% tags=["note", "hide-cell"] mystnb={"code_prompt_show": "Checked: the paper's formula suits paths and the slides' suits increments; with `kind`, the library gives one answer for both"}
of_increments = spectrum(ss.fgn(0.8, n, n_paths=RUNS, rng=rng), js)
assert abs(exponent(np.log2(spectra[0.8][:, 4:]), js).mean() - 0.8) < 0.05
assert abs(exponent(np.log2(of_increments), js).mean() + 1 - 0.8) < 0.05
as_path = ss.estimate_exponents(x[1:])
as_increments = ss.estimate_exponents(np.diff(x), kind="increments")
assert np.allclose(as_path.hurst, as_increments.hurst)

# %% [markdown]
# (sec-eigenvalue-bias)=
# ## How large is the bias from mixing? (optional)
#
# {prf:ref}`thm-eigenvalue-scaling` allows a bias over a few octaves. We measure it for orthogonal mixing matrices
# and for matrices of independent Gaussian entries. We fit four octaves of the mean spectrum $\mathbb{E} S_j$ of
# our three sources, so there is no sampling error.

# %% tags=["hide-input"] mystnb={"image": {"alt": "The largest error in the three exponents against the first octave fitted, on a log scale. It decays for both kinds of mixing, but Gaussian matrices lag orthogonal ones by several octaves."}, "figure": {"caption": "The bias decays under any mixing, but later under a Gaussian one. The line is the median over matrices, and the band holds the middle 80%. All orthogonal matrices give the same curve, whose bias comes from $B$ alone.", "name": "fig-eigenvalue-bias"}}
mixings = {
    "orthogonal": ortho_group.rvs(3, size=5 * RUNS, random_state=rng),
    "Gaussian": rng.standard_normal((5 * RUNS, 3, 3)),
}
every, starts = np.arange(1, 21), np.arange(1, 18)
js, values, worst = np.arange(6, 10), {}, {}
fig, ax = plt.subplots(figsize=(7, 2.6))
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

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the theorem's bounds hold; from octave 8 the bias is under 0.02 for an orthogonal $W$, and its median is larger for a Gaussian $W$"}
for name, w in mixings.items():
    ratio = values[name] / 2 ** np.outer(2 * H + 1, every)
    width = np.linalg.cond(B) * np.linalg.cond(w) ** 2
    assert (ratio.max(axis=(1, 2)) / ratio.min(axis=(1, 2)) <= width).all()
assert worst["orthogonal"][7].max() < 0.02 < np.median(worst["Gaussian"][7])

# %% [markdown]
# Lucas et al. use octaves 8 to 11. There the bias is small for an orthogonal mixing, but often not for a general
# one, and each further octave needs a recording twice as long. The slides claim the power law only in the limit,
# so this does not contradict them. Note that changing one channel's units is a non-orthogonal mixing too.
# [The next chapter](#sec-count-mixing) measures what this bias costs, and [a later one](18_any_mixing.py)
# removes the dependence on $W$.
#
# (sec-wavelet-proofs)=
# ## Proofs and fine print (optional)
#
# **The power law,** {prf:ref}`thm-wavelet-power-law`.
#
# :::{prf:proof}
# Substitute $t = 2^j (u + k)$, so that $D_{j,k} = 2^{j/2} \int \psi(u) \, B_H(2^j (u + k)) \, du$.
# By self-similarity, $B_H(2^j \cdot)$ has the distribution of $2^{jH} B_H(\cdot)$, so the sequence $(D_{j,k})_k$
# has the distribution of $(2^{j(H + 1/2)} D_{0,k})_k$. As $\int \psi = 0$, we may subtract a constant:
# $D_{0,k} = \int \psi(u) \, (B_H(u + k) - B_H(k)) \, du$. That involves only increments, which are
# stationary. Take $c = \mathbb{E} D_{0,0}^2$.
# :::
#
# For samples the mean is also known exactly, and {numref}`fig-wavelet-power-law` shows it.
# The covariance of fBm is $\frac12 (|s|^{2H} + |t|^{2H} - |s - t|^{2H})$, and weights that sum to zero
# remove its first two terms:
#
# $$\mathbb{E} S_j = -\frac12 \sum_{s,t} \psi_j(s) \, \psi_j(t) \, |s - t|^{2H} .$$
#
# **The eigenvalues,** {prf:ref}`thm-eigenvalue-scaling`.
#
# :::{prf:proof}
# By the Courant-Fischer min-max theorem (Horn and Johnson, 2013), $\lambda_m(C)$ is the minimum, over subspaces of
# dimension $m$, of the maximum of $u^\top C u / u^\top u$ on the subspace. Since $u^\top A^j B A^j u$ lies between
# $\lambda_1(B)$ and $\lambda_M(B)$ times $u^\top A^{2j} u$, the $m$-th eigenvalue of $A^j B A^j$ lies
# between those multiples of $2^{j(2H_m + 1)}$. Passing from $C$ to $W C W^\top$ replaces $u$ by
# $W^\top u$. That maps subspaces to subspaces, and changes $u^\top u$ by a factor between the
# squares of the smallest and the largest singular value of $W$.
# :::

# %% [markdown] tags=["note"]
# (sec-possible-correlations)=
# **Fine print: which correlations exist?**
#
# Lucas et al. give only the matrix of the $r_{ab}$, as $\Sigma_X$. We complete it with the time-reversible
# cross-covariance (Amblard and Coeurjolly, 2011). Lucas et al. remark that exponents and correlations cannot be
# chosen independently. Indeed, two perfectly correlated paths would be equally rough.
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
# rescale rows and columns, so this is a valid covariance exactly when the stated matrix is. Didier and Pipiras
# (2011) give the general theory. `mixed_fbm` simulates by circulant embedding (Helgason, Pipiras and Abry, 2011).
# That method can fail just under the limit, and the library then raises an error instead of approximating.

# %% tags=["note", "hide-input"] mystnb={"code_prompt_show": "Checked: for exponents 0.2 and 0.8, the library simulates 90% of the largest correlation, and refuses 101%"}
g1, g2, g12 = (gamma(u + 1) * np.sin(np.pi * u / 2) for u in (0.4, 1.6, 1.0))
limit = np.sqrt(g1 * g2) / g12
ss.mixed_fbm([0.2, 0.8], 64, correlation=0.9 * limit, rng=rng)
try:
    ss.mixed_fbm([0.2, 0.8], 64, correlation=1.01 * limit, rng=rng)
except ValueError as error:
    print(textwrap.fill(str(error), 76))
else:
    raise AssertionError("an impossible process was drawn")

# %% [markdown]
# ## What we found
#
# - The wavelet spectrum of an fBm grows like $2^{j(2H + 1)}$, once past the first few octaves. That of
#   its increments grows like $2^{j(2H - 1)}$.
# - After mixing, each channel's estimate tends to the largest exponent. The eigenvalues of the wavelet spectrum
#   recover all the exponents.
# - The eigenvalues follow their power laws only asymptotically. At octave 8 the bias is small for an orthogonal
#   mixing, and often not for a general one.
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
A path's $\log_2 S_j$ rises by 2.4 from each octave to the next. What is $H$?
+ 0.7
  > The slope is $2H + 1$.
- 1.2
  > That halves the slope, but forgets the 1 that comes from the wavelet's weights.
- 1.7
  > That solves $2H - 1 = 2.4$, the slope for increments. This is a path.

A channel contains a lot of a source with $H = 0.3$, and a little of one with $H = 0.9$.
What is its estimated exponent at very coarse octaves?
+ Nearly 0.9.
  > The steeper power law dominates in the end, however small its weight.
- Nearly 0.3.
  > At fine octaves it may be. But the smooth source grows faster with each octave.
- A mean of the two, weighted by the mixing.
  > The spectra add, and their slopes do not. The larger term sets the slope.

Which change to the channels leaves every eigenvalue of every $S_j$ as it was?
+ Listing them in another order.
  > That is an orthogonal mixing: it rotates or reflects the cloud, and keeps its shape.
- Measuring one of them in other units.
  > That stretches the cloud along one axis. The slopes recover only at coarse octaves.
- Adding a little white noise to each.
  > Noise adds to the spectrum at every octave, which shows most at the fine ones.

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
# Put $L = 2^{j-1}$. A coefficient is $2^{-j/2}$ times the sum of $L$ values minus the sum of the next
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
# We get $\det \mathbb{E} S_j = \det(W)^2 \det(B) \det(A)^{2j}$, whose $\log_2$ is an exact line in $j$, of slope
# $\sum_m (2 H_m + 1)$. A mixing multiplies every sample determinant by $\det(W)^2$, which does not change the
# slope. The determinant is the product of the eigenvalues, so the biases that a mixing gives the separate
# exponents always add to zero.


# %% tags=["solution"]
def mean_exponent(channels: np.ndarray) -> float:
    S, js = ss.wavelet_spectra(channels), np.arange(4, 10)
    logs = np.log2([np.linalg.det(S[j]) for j in js])
    slope = np.polyfit(js, logs, 1, w=2 ** (-js / 2))[0]  # polyfit squares w
    return (slope / len(channels) - 1) / 2


# %% tags=["check", "hide-cell"] mystnb={"code_prompt_show": "Checked: it finds the mean of fresh exponents, and a mixing does not change it"}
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
# The eigenvalues are approximately the two channels' spectra, sorted. Make those spectra cross near the centre of
# the regression, between octaves 6 and 7. Each eigenvalue then follows one source before the crossing and the
# other after it, and both slopes come out in between.


# %% tags=["solution"]
def disguise(pair: np.ndarray) -> float:
    S = ss.wavelet_spectra(pair)
    ratios = [S[j][1, 1] / S[j][0, 0] for j in (6, 7)]
    ratio_between = np.sqrt(ratios[0] * ratios[1])
    return np.sqrt(ratio_between)  # a spectrum grows as the factor's square


# %% tags=["solution", "hide-input"] mystnb={"image": {"alt": "A log-scale diagram in which two eigenvalues approach, nearly touch at octaves 6 and 7, and separate again. The two fitted lines are almost parallel."}, "figure": {"caption": "The two estimates are nearly equal. Only the log-scale diagram reveals the problem: its two rows of points approach, and then separate.", "name": "fig-units-disguise"}}
disguised = ss.mixed_fbm([0.4, 0.8], 2**16, rng=rng)
disguised[0] *= disguise(disguised)
_, ax = plt.subplots(figsize=(7, 2.6))
plots.log_scale_diagram(disguised, octaves=(5, 10), ax=ax)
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
        with warnings.catch_warnings(action="ignore"):  # the estimates should be bad
            found = ss.estimate_exponents(pair, octaves=(5, 10)).hurst
        assert np.ptp(found) < 0.15, (
            "The estimates are still apart. Where do the two spectra cross? "
            "Mind that a spectrum is a mean of squares."
        )


# %% [markdown] tags=["solution"]
# :::{solution-end}
# :::
