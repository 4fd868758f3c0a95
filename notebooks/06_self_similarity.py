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
# What follows if a process looks *exactly* the same at every scale? A great deal: if its changes are also
# stationary, then one number, the Hurst exponent, fixes all its correlations.
#
# :::{admonition} In this chapter
# :class: goals
# You will learn to
#
# - define a self-similar process, and look for scaling in data;
# - derive the covariances of fractional Brownian motion and fractional Gaussian noise from self-similarity;
# - simulate both processes exactly.
#
# You need [stationarity](01_memory.py) and [the Hurst exponent](#sec-hurst-long-memory). The sections marked
# optional can be skipped.
# :::

# %% tags=["hide-cell"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy.linalg import toeplitz

import selfsim as ss
from selfsim import plots, processes
from selfsim.data import exchange_rates
from selfsim_book import check, expect, explore, quiz

RUNS = 4000  # independent paths behind each check
SEED = 2
rng = np.random.default_rng(SEED)
plots.use_style()
pd.set_option("display.precision", 3)
BLUE = plots.COLOURS[0]
HURSTS = [0.2, 0.5, 0.8]


def agrees(samples: np.ndarray, truth: float | np.ndarray) -> bool:
    """Is each column's mean within five standard errors of the truth?"""
    error = samples.std(axis=0) / np.sqrt(len(samples))
    return bool(np.all(abs(samples.mean(axis=0) - truth) <= 5 * error + 1e-12))


def products(x: np.ndarray) -> np.ndarray:
    """Return x[s] * x[t] for each path and each pair of times."""
    return x[:, :, None] * x[:, None, :]


# %% tags=["hide-input"] mystnb={"image": {"alt": "Three jagged curves, labelled A, B and C, with no numbers on their axes. They look equally rough."}, "figure": {"caption": "The log of the euro's price in dollars, up to the end of 2025, from the European Central Bank. Each panel has 256 evenly spaced points, and is stretched to fill its frame.", "name": "fig-euro-three-scales"}}
log_price = np.log(exchange_rates()["USD"]).to_numpy()
fig, axes = plt.subplots(3, 1, figsize=(7, 3))
for ax, name, step in zip(axes, "ABC", [4, 16, 1], strict=True):
    ax.plot(log_price[::-step][:256][::-1], color=BLUE, linewidth=0.9)
    ax.set(xticks=[], yticks=[])
    ax.set_ylabel(name, rotation=0, labelpad=12)
axes[2].set_xlabel("time")
fig.supylabel("log price")
plt.show()

# %% [markdown]
# ## How far does it move?
#
# In {numref}`fig-euro-three-scales`, A covers four years, B sixteen and C one. Their roughness gives little away.
# What does differ is the size of the changes, which we hid by stretching each panel. So let us measure the root
# mean square change in the log price over lags of 1, 2, 4, ... trading days, using every day since 1999.


# %%
def typical_change(x: np.ndarray, lag: int) -> float:
    return np.sqrt(np.mean((x[lag:] - x[:-lag]) ** 2))


euro = np.log(exchange_rates()["USD"]).to_numpy()
days = 2 ** np.arange(9)
changes = np.array([typical_change(euro, lag) for lag in days])

# %% tags=["hide-input"] mystnb={"image": {"alt": "The typical change against the lag, on log axes. Nine points lie on a dashed line of slope one half, well below a dotted line of slope one."}, "figure": {"caption": "From a day to a year, four times the lag brings twice the change. A smooth curve would start along the dotted line.", "name": "fig-euro-scaling"}}
fig, ax = plt.subplots(figsize=(5.5, 2.6))
ax.loglog(days, 100 * changes, "o", markersize=6, label="the euro")
ax.plot(days, 100 * changes[0] * days**0.5, **plots.TRUTH, label="slope 1/2")
ax.plot(days[:5], 100 * changes[0] * days[:5], ":", color="0.45", label="slope 1")
ax.set(xlabel="lag (trading days)", ylabel="typical change (%)")
ax.set_xticks(days[::2], [str(lag) for lag in days[::2]])
ax.set_yticks([0.5, 1, 2, 4, 8], ["0.5", "1", "2", "4", "8"])
ax.minorticks_off()
ax.legend(loc="lower right")
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: every point is within 5% of the line of slope $1/2$"}
assert np.allclose(changes, changes[0] * days**0.5, rtol=0.05)

# %% [markdown]
# A straight line on log axes is a power law: the change grows like $\text{lag}^H$, here with $H$ near $1/2$. So far
# this is a fact about variances alone. Self-similarity asks the same of the whole distribution.
#
# (sec-self-similar-definition)=
# ## The same distribution at every scale
#
# In a self-similar process, making time pass $c$ times faster has the same effect as multiplying the values by $c^H$.
# The two results are not copies of each other, but they have the same distribution.
#
# :::{prf:definition} Self-similar process
# :label: def-self-similar-process
# A process $(X_t)_{t \ge 0}$ is *self-similar* with *Hurst exponent* $H \in (0, 1)$ if, for every $c > 0$ and all times
# $t_1, \dots, t_m$, the vectors
#
# $$
# (X_{ct_1}, \dots, X_{ct_m}) \quad \text{and} \quad c^H (X_{t_1}, \dots, X_{t_m})
# $$
#
# have the same distribution. The notion goes back to Lamperti (1962). This is Definition 1 of Peng, Rao and
# Zhao (2018b), who call $H$ the Hurst index.
# :::
#
# Fractional Brownian motion (fBm) is such a process. In {numref}`fig-fbm-zoom`, compare a zoom of 4 with a zoom of
# 256 at $H = 0.2$: the path never becomes smooth. Then compare $H = 0.2$ with $H = 0.8$: the larger exponent
# gives a smoother path.

# %% tags=["hide-input"] mystnb={"figure": {"caption": "One path, and its shaded part magnified: time by the zoom, and values by the zoom to the power $H$. At a zoom of 256 the shaded part is too thin to see. The exponent changes the roughness, and the zoom does not.", "name": "fig-fbm-zoom"}}
FINE, ZOOMS, seed = 2**16, [1, 4, 16, 64, 256], rng.integers(2**32)
long_paths = {  # from one noise, so that they differ by H alone
    h: np.append(0, ss.fbm(h, FINE, mesh=1 / FINE, rng=seed)) for h in HURSTS
}
unit = np.linspace(0, 1, 257)


def close_up(hurst: float, zoom: int) -> np.ndarray:
    """Return 257 points of the path on [0, 1 / zoom], stretched by zoom ** hurst."""
    return long_paths[hurst][:: 256 // zoom][:257] * zoom**hurst


fig, (left, right) = plt.subplots(1, 2, sharey=True, figsize=(7, 2.6))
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
    panels=[(0.2, 4), (0.2, 256), (0.8, 256)],
    alt="A path of fractional Brownian motion, beside a magnified copy of its beginning.",
)

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: at every zoom, the magnified path is as rough as fBm with that $H$"}
for exponent in HURSTS:
    for zoom in ZOOMS:
        # Second differences, whose mean square converges quickly at every H.
        bends = np.diff(close_up(exponent, zoom), 2) * 256**exponent
        ratio = np.mean(bends**2) / (4 - 4**exponent)
        assert abs(np.log(ratio)) < 5 * np.sqrt(4 / len(bends))

# %% [markdown]
# Two things follow from the definition at once. First, $X_0$ has the distribution of $c^H X_0$ for every $c$, so
# $X_0 = 0$. Second, $X_t$ has the distribution of $t^H X_1$. Its spread grows with time, so a self-similar process is
# **not stationary**, unless it is 0 throughout.
#
# Its changes can be stationary, though. The *increments* over a time step $\Delta$, which is called the *mesh*, are
# $X_{t + \Delta} - X_t$. We say that $X$ has *wide-sense stationary increments* if, for every $\Delta$, their mean and
# autocovariance do not depend on $t$. The familiar case is *Brownian motion*, the limit of a random walk. Its
# increments are independent and Gaussian with variance $\Delta$, and it has $H = 1/2$.
#
# (sec-self-similar-covariance)=
# ## One number fixes the covariance
#
# Self-similarity gives the variance of every value. Stationary increments then give the variance of every
# difference. And the variances of two variables and of their difference determine their covariance.
#
# :::{prf:theorem} The covariance of a self-similar process
# :label: thm-self-similar-covariance
# Let $X$ be self-similar with exponent $H \in (0, 1)$ and have wide-sense stationary increments. Write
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
# The function `covariance` computes {eq}`eq-self-similar-covariance` for $\sigma = 1$. The theorem answers our
# opening question. Apart from the scale $\sigma$, the exponent $H$ fixes every covariance, and we never assumed
# that the process is Gaussian.
#
# (sec-fbm-scaling)=
# ## Fractional Brownian motion
#
# A Gaussian process is determined by its mean and covariance. So for each $H$ there is, up to the scale $\sigma$, only
# one Gaussian process to which the theorem applies.
#
# :::{prf:definition} Fractional Brownian motion
# :label: def-fractional-brownian-motion
# Standard *fractional Brownian motion* (fBm), $B_H(t)$, is the Gaussian process with mean 0 and covariance
# {eq}`eq-self-similar-covariance` with $\sigma = 1$. Kolmogorov (1940) introduced it, and Mandelbrot and van Ness (1968)
# named and developed it. It is equation (61) in Peng, Rao and Zhao (2018a).
# :::
#
# It is self-similar, because multiplying $s$ and $t$ by $c$ multiplies the covariance by $c^{2H}$. Here the library
# simulates it at 512 times in $(0, 1]$. The variance at $t = 1/2$ should be $(1/2)^{2H}$.

# %%
motions = {h: ss.fbm(h, 512, n_paths=RUNS, mesh=1 / 512, rng=rng) for h in HURSTS}
for hurst, paths in motions.items():
    print(f"H = {hurst}: {paths[:, 255].var():.2f}, in theory {0.5 ** (2 * hurst):.2f}")

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the paths have the theorem's covariance"}
grid = np.arange(513) / 512
for hurst, paths in motions.items():
    assert agrees(products(paths[:, 63::64]), covariance(hurst, grid[64::64]))

# %% [markdown]
# So far we have zoomed in at time 0. But the increments of fBm are Gaussian and wide-sense stationary, and hence
# strictly stationary. So fBm looks the same around any other time $t$. That is, for every $\tau > 0$, the
# rescaled increment
#
# $$
# \frac{B_H(t + \tau u) - B_H(t)}{\tau^{H}}, \qquad u \ge 0,
# $$ (eq-fbm-rescaled-increment)
#
# is again an fBm, as a function of $u$. [The next chapter](07_local_self_similarity.py) starts from there.
#
# (sec-increment-covariance)=
# ## The increments: fractional Gaussian noise
#
# Our clustering methods need stationary input, so we shall give them the increments of a path. The theorem
# gives the autocovariance of those too.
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
# See Corollary 1 and equations (55) and (62) in Peng, Rao and Zhao (2018a).
# :::
#
# :::{prf:proof}
# Expand $\operatorname{Cov}(X_{t+r+\Delta} - X_{t+r}, \, X_{t+\Delta} - X_t)$ into four covariances, and use
# {eq}`eq-self-similar-covariance`. The powers of single times cancel, and those of the four time differences remain.
# :::
#
# The increments of fBm are *fractional Gaussian noise* (fGn). The mesh sets only their variance, $\Delta^{2H}$. Dividing
# by that variance gives the ACF {eq}`eq-fgn-acf`, which depends on $H$ alone.


# %%
def autocovariance(hurst: float, r: np.ndarray, mesh: float = 1) -> np.ndarray:
    power = 2 * hurst
    either_side = abs(r + mesh) ** power + abs(r - mesh) ** power
    return either_side / 2 - abs(r) ** power


# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the formula agrees with the library's, and with simulated fGn"}
noises, lags = {h: ss.fgn(h, 256, n_paths=RUNS, rng=rng) for h in HURSTS}, np.arange(11)
for hurst, x in noises.items():
    gamma = autocovariance(hurst, lags)
    assert np.allclose(gamma, processes.fgn_autocovariance(hurst, lags))
    assert agrees(x[:, [0]] * x[:, lags], gamma)

# %% [markdown]
# (sec-power-law-tail)=
# ## Long memory
#
# How fast does this covariance decay? Formula {eq}`eq-increment-covariance` is the *second difference*
# $f(r + \Delta) - 2f(r) + f(r - \Delta)$ of the function $f(r) = \sigma^2 r^{2H} / 2$. By Taylor's theorem, a
# second difference with step $\Delta$ equals $\Delta^2 f''(v)$ at some $v$ within $\Delta$ of $r$. So for
# $r \ge \Delta$ the covariance is
#
# $$
# \sigma^2 H (2H - 1) \, v^{2H - 2} \, \Delta^2, \qquad r - \Delta < v < r + \Delta.
# $$ (eq-increment-tail)
#
# At mesh 1 and large lags, this says that $\gamma(k) \approx \sigma^2 H (2H - 1) k^{2H-2}$. The sum of $k^{2H-2}$ diverges when
# $2H - 2 \ge -1$, and the factor $2H - 1$ vanishes at $H = 1/2$. So fGn has [long memory](#sec-hurst-long-memory) exactly
# when $H > 1/2$. Yet $\gamma(k)$ converges to 0 for every $H$, so fGn is always ergodic, by {prf:ref}`thm-gaussian-ergodicity`.
#
# (sec-exact-simulation)=
# ## Exact simulation
#
# We have trusted `ss.fgn` so far, and now we build a simulator of our own. A simulator is *exact* if its $n$
# values have precisely the joint distribution of the process. For fGn, that means a Gaussian vector with the
# covariance matrix $\Gamma_{st} = \gamma(t - s)$. A cumulative sum then gives fBm.
#
# If $Z$ is a vector of independent standard normal values, then $LZ$ is Gaussian with covariance $L L^\top$. The
# *Cholesky factor* of $\Gamma$ is the lower triangular matrix $L$ for which that product is $\Gamma$. SciPy's `toeplitz`
# builds $\Gamma$ from its first row.

# %%
hurst, n = 0.8, 16
target = toeplitz(autocovariance(hurst, np.arange(n)))  # the matrix Γ
factor = np.linalg.cholesky(target)
by_cholesky = rng.standard_normal((RUNS, n)) @ factor.T

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the paths have the covariance matrix $\\Gamma$"}
assert agrees(products(by_cholesky), target)

# %% [markdown]
# This works for any covariance matrix. But it takes about $n^3/3$ operations, and stores $n^2$ numbers. For the
# 65,536 values behind {numref}`fig-fbm-zoom`, that is over 30 gigabytes. So the library uses *circulant embedding*,
# which is also exact, and takes about $n \log n$ operations.
#
# (sec-circulant-embedding)=
# ## Circulant embedding (optional)
#
# Stationarity allows a short cut. Arrange $2n$ times on a circle, and give two of them the covariance $\gamma(k)$,
# where $k$ is their distance *round the circle*. Any $n$ consecutive times then have the covariance matrix $\Gamma$.
# With $n = 3$, for example, the distances from the first of the six times are 0, 1, 2, 3, 2 and 1.
#
# The covariance matrix of all $2n$ times is *circulant*: each row is the row above, shifted cyclically by one place.
# The eigenvectors of such a matrix are sinusoids. So the process is a sum of sinusoids with independent
# random amplitudes, whose variances are proportional to the eigenvalues. The eigenvalues are the discrete Fourier
# transform of the first row, which the fast Fourier transform (FFT) computes in about $n \log n$ operations.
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
# The first function below does steps 1 and 2, and the second does steps 3 and 4. The real part of $\xi_j$ sets the
# amplitude of a cosine, and its imaginary part sets that of a sine.


# %%
def eigenvalues(gamma: np.ndarray) -> np.ndarray:
    row = np.concatenate([gamma, gamma[-2:0:-1]])  # out to lag n, and back
    return np.fft.fft(row).real


def circulant(variances: np.ndarray, n_paths: int) -> np.ndarray:
    size = len(variances)
    real, imaginary = rng.standard_normal((2, n_paths, size))
    amplitudes = (real + 1j * imaginary) * np.sqrt(variances / size)
    return np.fft.fft(amplitudes).real[:, : size // 2]


gamma = autocovariance(hurst, np.arange(n + 1))
by_circle = circulant(eigenvalues(gamma), RUNS)

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: our paths and the library's both have the covariance matrix $\\Gamma$"}
assert agrees(products(by_circle), target)
assert agrees(products(ss.fgn(hurst, n, n_paths=RUNS, rng=rng)), target)

# %% [markdown]
# Why is this exact? The covariance of the sum of sinusoids at lag $k$ is $\frac{1}{2n} \sum_j \lambda_j \cos(\pi j k / n)$.
# That is the inverse of the transform in step 2, so it equals $\gamma(k)$. Only step 2 could fail, since a variance
# cannot be negative. For fGn it never fails, provided that the row is formed just as step 1 says.

# %% [markdown] tags=["note"]
# (sec-middle-lag)=
# **Fine print: why no eigenvalue is negative, and a trap at the middle lag**
#
# Each eigenvalue is $\gamma(0)$ plus the row's other entries, weighted by cosines. If $H < 1/2$, the autocovariances at
# all other lags, of both signs, are negative and add up to $-\gamma(0)$, so they cannot outweigh $\gamma(0)$. If $H > 1/2$,
# then $\gamma$ is positive, decreasing and convex. Such a row is a constant plus a sum of triangular functions, and the
# Fourier transform of a triangular function is never negative.
#
# The middle entry, $\gamma(n)$, seems not to matter, since no two of our $n$ values are that far apart. Some programs
# put 0 there. That changes every eigenvalue by $\gamma(n)$, down and up in turn, and under long memory $\gamma(n)$ is
# large enough to make some of them negative. The simulation is then no longer exact.

# %% tags=["note", "hide-cell"] mystnb={"code_prompt_show": "Checked: at two lengths, the true row has positive eigenvalues for $H$ from 0.01 to 0.99, and a zero in the middle gives a negative one for $H$ above 0.9"}
for n in [64, 1024]:
    for hurst in np.arange(1, 100) / 100:
        row = processes.fgn_autocovariance(hurst, np.arange(n + 1))
        assert eigenvalues(row).min() > 0
        assert hurst <= 0.9 or eigenvalues(np.append(row[:-1], 0)).min() < 0

# %% [markdown]
# ## A self-similar process that is not Gaussian (optional)
#
# A fair test of {prf:ref}`thm-self-similar-covariance` needs a process that was not built from its formula. Take a
# Brownian motion $B$ that extends both ways from 0, and evaluate it at a position that is itself an independent
# Brownian motion $\tilde B$, so that $X_t = B(\tilde B(t))$. Multiplying time by $c$ multiplies the position by
# $c^{1/2}$, and so the value by $c^{1/4}$. This *iterated Brownian motion* is not Gaussian. It has $H = 1/4$,
# stationary increments, and $\sigma^2 = \mathbb{E} |\tilde B(1)| = \sqrt{2/\pi}$.

# %% tags=["hide-input"] mystnb={"image": {"alt": "The covariance of iterated Brownian motion between time s and time t, for three values of s. Each measured curve has a cusp at t equal to s, and lies on the theorem's curve."}, "figure": {"caption": "Iterated Brownian motion has the theorem's covariance (dashed). All points come from the same paths, so their errors tend to have the same sign.", "name": "fig-iterated-brownian"}}
times = np.arange(1.0, 13)
# Column 0 is the starting position, 0.
position = np.pad(rng.standard_normal((RUNS, 12)).cumsum(axis=1), ((0, 0), (1, 0)))
spacings = np.diff(np.sort(position), prepend=position.min(axis=1, keepdims=True))
# B at the sorted positions, then put back in order of time, then with B(0) = 0.
in_order = np.cumsum(np.sqrt(spacings) * rng.standard_normal(spacings.shape), axis=1)
values = np.take_along_axis(in_order, position.argsort().argsort(), axis=1)
iterated = values[:, 1:] - values[:, :1]

theory = np.sqrt(2 / np.pi) * covariance(1 / 4, times)
plt.figure(figsize=(7, 2.6))
for s in [2, 6, 10]:
    plots.band(times, products(iterated)[:, s - 1], label=f"$s = {s}$")
    plt.plot(times, theory[s - 1], **plots.TRUTH)
plt.gca().set(xlabel="time $t$", ylabel="Cov$(X_s, X_t)$")
plt.legend(loc="center left", bbox_to_anchor=(1, 0.5))
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the theorem holds at every pair of times, and $H = 0.3$ is rejected"}
assert agrees(iterated, 0) and agrees(products(iterated), theory)
assert not agrees(products(iterated), np.sqrt(2 / np.pi) * covariance(0.3, times))

# %% [markdown]
# ## Notes on the papers (optional)
#
# These notes give the exact conditions in the two papers of Peng, Rao and Zhao, and correct a few statements.
#
# :::{admonition} Fine print: the conditions in the two papers
# :class: dropdown
# Definition 8 of Peng, Rao and Zhao (2018a) also allows negative times and negative $c$, with $|c|^H$. For
# times $t \ge 0$ it agrees with our definition. Their Theorem 3 is {prf:ref}`thm-self-similar-covariance`, but
# also assumes a zero mean and ergodic increments; the proof needs neither.
#
# Peng, Rao and Zhao (2018b) consider only processes that are *stochastically continuous*, or continuous in probability:
# for every $t$ and $\varepsilon > 0$, the probability that $|X_{t+h} - X_t| > \varepsilon$ tends to 0 with $h$. Paths may still
# jump, but not at a time that is known in advance. Under the theorem's conditions every process has this
# property: by Chebyshev's inequality, that probability is at most $\sigma^2 |h|^{2H} / \varepsilon^2$.
# :::

# %% [markdown] tags=["note"]
# (sec-self-similar-asides)=
# **Against the paper: three statements to read with care**
#
# *The mean.* Just before their Theorem 3, Peng, Rao and Zhao (2018a) say that a self-similar process must have mean zero.
# That needs the stationary increments. The process $|B_H(t)|$ is self-similar, and its mean is $\sqrt{2/\pi} \, t^H$.
# The later paper states it correctly, as we did above.

# %% tags=["note", "hide-cell"] mystnb={"code_prompt_show": "Checked: the mean of $|B_H(t)|$ is as stated"}
paths = motions[0.8]
assert agrees(abs(paths[:, 63::64]), np.sqrt(2 / np.pi) * grid[64::64] ** 0.8)

# %% [markdown] tags=["note"]
# *The case $H = 0$.* The first arXiv version of Peng, Rao and Zhao (2018b) remarks that $H = 0$ would give a
# stationary process. It gives one whose distribution is unchanged by a *stretch* of time, which is a shift of
# $\log t$, not of $t$. For example, $B_{1/2}(t) / \sqrt t$ has correlation $\sqrt{s/t}$ between times $s < t$,
# which is no function of $t - s$. The remark is true if the process is also stochastically continuous at 0, but
# then it is constant in time. The useful link is the *Lamperti transform* (Lamperti, 1962): if $X$ is
# self-similar, then $e^{-Hs} X_{e^s}$ is stationary in $s$.

# %% tags=["note", "hide-cell"] mystnb={"code_prompt_show": "Checked: the correlation depends on the ratio of the times, and not on their difference"}
brownian = rng.standard_normal((RUNS, 8)).cumsum(axis=1) / np.sqrt(times[:8])
assert agrees(brownian[:, [0, 1, 3]] * brownian[:, [1, 3, 7]], np.sqrt(1 / 2))  # t = 2s
assert not agrees(brownian[:, 6] * brownian[:, 7], np.sqrt(1 / 2))  # t = s + 1

# %% [markdown] tags=["note"]
# *The sign of an exponent.* In the first version of Peng, Rao and Zhao (2018b), Example 1 is fBm, for which the
# rescaled increment {eq}`eq-fbm-rescaled-increment` is again an fBm. Example 2 is any process whose rescaled increment
# *converges* to an fBm as $\tau \to 0$, but it prints the divisor as $\tau^{-H}$. We try both signs on fBm itself, at
# $t = 1/2$ and $u = 1$, where the variance should be 1.

# %% tags=["note", "hide-input"] mystnb={"table": {"caption": "The variance of the rescaled increment. Only the exponent $H$ keeps it at 1.", "name": "tab-zoom-sign"}}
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
# As printed, a small increment is made smaller still, and the limit is 0. It is a slip of sign: Definition 2 of the same
# paper has $+H$. With that corrected, the example is the subject of [the next chapter](07_local_self_similarity.py), as is the
# paper's Example 3, in which $H$ changes with time.

# %% [markdown] tags=["note"]
# (sec-misprinted-increments)=
# **Against the paper: a misprint in the later paper**
#
# Equation (12) of Peng, Rao and Zhao (2018b) gives the covariance of two increments that start at $u_1$ and $u_2$.
# With $r = u_1 - u_2$ and our $\Delta$ for its $h$, it prints
#
# $$
# \tfrac12 \left( \Delta^{2H} - |r - \Delta|^{2H} - |r + \Delta|^{2H} + |r|^{2H} \right).
# $$

# %% tags=["note", "hide-input"] mystnb={"table": {"caption": "The covariance of two increments a time $r$ apart, at $H = 0.8$. The simulated values agree with the corollary, up to Monte Carlo error.", "name": "tab-misprinted-increments"}}
r, x = np.arange(4), noises[0.8]
printed = (1 - abs(r - 1) ** 1.6 - (r + 1) ** 1.6 + r**1.6) / 2  # H = 0.8, mesh 1
measured = x[:, [0]] * x[:, r]
columns = {"printed": printed, "corollary": autocovariance(0.8, r)}
pd.DataFrame(columns | {"simulated": measured.mean(axis=0)}).rename_axis("r")

# %% tags=["note", "hide-cell"] mystnb={"code_prompt_show": "Checked: the printed variance is negative, and no printed value fits"}
assert printed[0] < 0 and not any(agrees(measured[:, k], printed[k]) for k in r)

# %% [markdown] tags=["note"]
# At $r = 0$ this is a variance, and the printed one is negative. The right form is
# {eq}`eq-increment-covariance`, with its factor $\sigma^2$. The paper uses its (12) only to say that the
# covariance depends neither on the zoom nor on where the pair of increments sits. That is true of the
# right form too, so the misprint does no harm. ([The next chapter](#sec-tangent-covariance) examines the rest of
# that argument.)

# %% [markdown] tags=["note"]
# (sec-mesh-squared)=
# **Against the paper: a factor of the mesh in their (56)**
#
# Equation (56) of Peng, Rao and Zhao (2018a) ends in $\Delta$ (their $h$) where {eq}`eq-increment-tail` has $\Delta^2$. To
# decide, we fix $r = 1$ and $H = 0.8$, and shrink the mesh. As $v$ ranges over its interval, each formula gives a range of
# values, which should contain the exact covariance.

# %% tags=["note", "hide-cell"] mystnb={"code_prompt_show": "Checked: at eight meshes, the exact covariance is in the range with $\\Delta^2$, and never in the printed range"}
hurst, meshes = 0.8, 2.0 ** -np.arange(1, 9)
exact = autocovariance(hurst, 1.0, meshes)
ends = hurst * (2 * hurst - 1) * np.array([1 + meshes, 1 - meshes]) ** (2 * hurst - 2)
for power in [1, 2]:
    low, high = ends * meshes**power
    assert (((low < exact) & (exact < high)) == (power == 2)).all()

# %% [markdown] tags=["note"]
# The square is right. The first line of their (56) is correct, and contains a difference $v_1^{2H-1} - v_2^{2H-1}$.
# The mean value theorem turns that into a derivative *times $v_1 - v_2$*, and this factor, about $\Delta$, was dropped.
# The paper goes on to take logarithms, where the slip changes $2 \log \Delta$ to $\log \Delta$: see
# [logarithmic transforms](11_log_transforms.py).

# %% [markdown]
# ## What we found
#
# - From a day to a year, the euro's typical change grows like a power of the lag. In a self-similar process the
#   whole distribution scales in this way, with one exponent $H$.
# - With wide-sense stationary increments, the mean is 0, and $H$ fixes the covariance up to a scale. The
#   process need not be Gaussian; if it is, it is fBm.
# - The increments of fBm are stationary and ergodic, and for $H > 1/2$ they have long memory.
# - A Cholesky factor simulates them exactly, and circulant embedding does so fast.
#
# ## Further reading
#
# Mandelbrot and van Ness (1968) gave fBm its name, and are still a good read. Embrechts and Maejima
# (2000) is a short tour of self-similar processes, Gaussian or not.
#
# ## Quick questions

# %% tags=["remove-input"]
quiz(r"""
An fBm with $H = 1/4$ typically changes by 1 in a day. How much does it typically change in 16 days?
+ By 2.
  > Time is stretched by 16, so values are stretched by $16^{1/4}$.
- By 4.
  > That is the square-root rule of independent increments, $H = 1/2$. These increments tend to undo each other.
- By 16.
  > Only a straight line changes in proportion to the time.

Why do we cluster the increments of fBm, and not its values?
+ The increments are stationary.
  > The spread of the values grows like $t^H$, so they have no single autocovariance to estimate.
- The increments are independent.
  > Only at $H = 1/2$. Their correlations are just what tells one $H$ from another.
- The values do not depend on $H$.
  > They do: their variance is $t^{2H}$.

A process is self-similar with $H = 0.7$, and has stationary increments of finite variance.
What else do you know?
+ Its covariance, up to a scale.
  > That is the theorem on the covariance. It does not need the process to be Gaussian.
- That it is an fBm, up to a scale.
  > Only if it is also Gaussian. Other distributions can have the same covariance.
- That its paths drift upwards on average.
  > Its mean is 0. Increments persist, but that holds for falls as well as rises.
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
# :::{exercise} Estimate the exponent
# :label: ex-estimate-index
# Write a function `estimate_exponent(path)` that finds $H$ from one path of fBm, whatever its scale $\sigma$.
# Hint: compare increments over one step and over two.
# :::

# %% [raw] tags=["stub", "remove-cell"]
# def estimate_exponent(path):
#     """Return one number, from a one-dimensional array of the values of an fBm."""
#     raise NotImplementedError

# %% [markdown] tags=["solution"]
# :::{solution-start} ex-estimate-index
# :class: dropdown
# :::
# Doubling the mesh multiplies the variance by $2^{2H}$, and ergodicity lets us estimate both variances from one path.
# [Wavelet estimation](15_wavelets.py) refines this idea, with many scales at once.


# %% tags=["solution"]
def estimate_exponent(path: np.ndarray) -> float:
    one_step = np.mean((path[1:] - path[:-1]) ** 2)
    two_steps = np.mean((path[2:] - path[:-2]) ** 2)
    return np.log2(two_steps / one_step) / 2


# %% tags=["check", "hide-cell"] mystnb={"code_prompt_show": "Checked: it finds $H$ in fresh paths, at any scale"}
@check("estimate_exponent")
def _(rng: np.random.Generator) -> None:
    for hurst in rng.uniform([0.6, 0.4, 0.25, 0.1], [0.7, 0.6, 0.4, 0.25]):
        path = rng.uniform(2, 50) * ss.fbm(hurst, 2**16, rng=rng)[0]
        hints = {
            "A variance grows with twice the exponent of a typical change.": 2 * hurst,
            "Mind the base of the logarithm.": hurst * np.log(2),
        }
        expect(estimate_exponent(path), hurst, "The estimate", atol=0.03, hints=hints)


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
#     """Return shape (n_paths, len(times)), for an array of increasing, positive times."""
#     raise NotImplementedError

# %% [markdown] tags=["solution"]
# :::{solution-start} ex-break-covariance
# :class: dropdown
# :::
# Evaluate Brownian motion at a transformed time: $X_t = B_{1/2}(t^{2H})$. Its covariance is $\min(s, t)^{2H}$, which scales as it
# should. Its increments are independent, but their variance grows with time, so they are not stationary. A variance that grows like $t^{2H}$
# is thus no proof of long memory.


# %% tags=["solution"]
def impostor(times: np.ndarray, n_paths: int) -> np.ndarray:
    elapsed = np.diff(times**1.6, prepend=0)  # in transformed time
    steps = np.sqrt(elapsed) * rng.standard_normal((n_paths, len(times)))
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
