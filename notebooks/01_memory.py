# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Memory
#
# {numref}`fig-four-series` shows four time series. Two count the spots on the Sun, year by year. Two are the
# daily moves of the euro against the dollar. Your eye pairs them at once. How would you tell a computer to
# do it?
#
# Comparing them value by value will not work, for two series from one mechanism need not rise and fall
# together. What they share is their *memory*: the way in which each value depends on the values before it.
#
# :::{admonition} In this chapter
# :class: goals
# You will learn to
#
# - compute the autocorrelation function (ACF) of a series, and read its plot;
# - recognise white noise, a moving average and an autoregression;
# - find a cycle with the periodogram;
# - say when one series is enough to reveal the mechanism behind it.
#
# You need means, covariances, the normal distribution and some NumPy.
# :::

# %% tags=["hide-cell"]
import matplotlib.pyplot as plt
import numpy as np
from scipy import signal
from scipy.cluster.vq import kmeans, vq
from statsmodels.datasets import elnino, sunspots

import selfsim as ss
from selfsim import plots
from selfsim.data import exchange_rates
from selfsim_book import check, expect, explore, quiz

RUNS = 2000  # independent paths behind each check
SEED = 1
rng = np.random.default_rng(SEED)
plots.use_style()
BLUE, ORANGE = plots.COLOURS[:2]


def agrees(samples: np.ndarray, truth: float | np.ndarray) -> bool:
    """Is each column's mean within five standard errors of the truth?"""
    error = samples.std(axis=0) / np.sqrt(len(samples))
    return bool(np.all(abs(samples.mean(axis=0) - truth) <= 5 * error + 1e-9))


# %% tags=["hide-input"] mystnb={"image": {"alt": "Four series of 154 values. The two of sunspots rise and fall in rough cycles. The two of the euro jump up and down with no pattern."}, "figure": {"caption": "Four real series of 154 values, each standardised to mean 0 and variance 1. Sunspot numbers are from the US National Geophysical Data Center, and exchange rates from the European Central Bank.", "name": "fig-four-series"}}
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
colours = [BLUE, BLUE, ORANGE, ORANGE]

fig, axes = plt.subplots(2, 2, sharex=True, sharey=True, figsize=(7, 3.2))
for ax, name, x, colour in zip(axes.T.flat, records, real, colours, strict=True):
    ax.plot(x, color=colour, linewidth=1)
    ax.set_title(name)
axes[1, 0].set_xlabel("years")
axes[1, 1].set_xlabel("trading days")
plt.setp(axes[:, 0], ylabel="value")
plt.show()

# %% [markdown]
# (sec-sample-acf)=
# ## Compare a series with itself
#
# The four series are the rows of the array `real`, with the sunspots first. Try the obvious thing: are the two
# sunspot series high in the same places?

# %%
print(f"Their correlation is {np.corrcoef(real[0], real[1])[0, 1]:.2f}.")

# %% [markdown]
# Hardly, because their peaks drift in and out of step. Yet in both series a high year is followed by another
# high year, and five years later by a low one. To see this, plot each value against the value $k$ steps later.
# The delay $k$ is called the *lag*.

# %% tags=["hide-input"] mystnb={"image": {"alt": "Two scatter plots of sunspot numbers against later ones. At a lag of one year the points rise from left to right. At a lag of five years they fall."}, "figure": {"caption": "Lag plots of the sunspots from 1700. Values one year apart are positively correlated, and values five years apart are negatively correlated.", "name": "fig-lag-plots"}}
fig, axes = plt.subplots(1, 2, sharey=True, figsize=(7, 2.3))
for ax, k in zip(axes, [1, 5], strict=True):
    ax.plot(real[0, :-k], real[0, k:], "o", markersize=3)
    ax.set(title=f"lag {k}", xlabel="$x_t$", ylabel=f"$x_{{t+{k}}}$")
plt.show()

# %% [markdown]
# Each lag plot can be summed up by one correlation. For a series $x_1, \dots, x_n$ with mean $\bar x$, the *sample
# autocovariance* and the *sample autocorrelation* at lag $k$ are
#
# $$
# \hat\gamma(k) = \frac1n \sum_{t=1}^{n-k} (x_t - \bar x)(x_{t+k} - \bar x),
# \qquad \hat\rho(k) = \frac{\hat\gamma(k)}{\hat\gamma(0)}.
# $$ (eq-sample-acf)
#
# Dividing by the variance $\hat\gamma(0)$ removes the units, and leaves a number between $-1$ and 1. As a function
# of the lag, $\hat\rho$ is the sample *autocorrelation function*, or **ACF**. Its plot is also called a correlogram.


# %% tags=["given"]
def acf(x: np.ndarray, max_lag: int) -> np.ndarray:
    n, centred = len(x), x - x.mean()
    gamma = [centred[: n - k] @ centred[k:] / n for k in range(max_lag + 1)]
    return np.array(gamma) / gamma[0]


# %% tags=["hide-input"] mystnb={"image": {"alt": "Sample ACFs up to lag 25. Both sunspot curves dip at lag 5 and peak again at 10 or 11. Both euro curves drop to about zero at lag 1 and stay there."}, "figure": {"caption": "The sample ACFs of the four series. Series from one source have ACFs of the same shape. Without any memory, about 95% of the points after lag 0 would lie in the grey band.", "name": "fig-four-textures"}}
def mark_band(ax: plt.Axes, n: int) -> None:
    ax.axhspan(-2 / np.sqrt(n), 2 / np.sqrt(n), color="0.88", zorder=0)


acfs = np.array([acf(x, 25) for x in real])
fig, axes = plt.subplots(1, 2, sharey=True, figsize=(7, 2.6))
for i, name in enumerate(records):
    style = {"marker": "s", "markerfacecolor": "white"} if i % 2 else {"marker": "o"}
    axes[i // 2].plot(acfs[i], color=colours[i], linewidth=1, label=name, **style)
for ax, unit in zip(axes, ["years", "trading days"], strict=True):
    mark_band(ax, 154)
    ax.set(xlabel=f"lag ({unit})", ylim=(-0.7, 1.35))
    ax.legend(loc="upper right", borderaxespad=0, labelspacing=0.2)
axes[0].set_ylabel("sample ACF")
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the two sunspot series are barely correlated, yet each ACF is nearest to the other from its source"}
assert abs(np.corrcoef(real[0], real[1])[0, 1]) < 0.2
apart = np.linalg.norm(acfs[:, None] - acfs, axis=2)
assert apart.argsort(axis=1)[:, 1].tolist() == [1, 0, 3, 2]
assert (acfs[:2].argmin(axis=1) == 5).all()
assert set(5 + acfs[:2, 5:].argmax(axis=1)) <= {10, 11}
assert np.mean(abs(acfs[2:, 1:]) < 2 / np.sqrt(154)) > 0.9

# %% [markdown]
# Now the pairs are plain, even to a computer. Both sunspot ACFs have a trough at 5 years, half a solar cycle,
# and a peak at 10 or 11 years, a whole cycle. Both euro ACFs are near 0 from lag 1 on: today's move says next to
# nothing about the direction of later ones.
#
# But the two sunspot ACFs are not equal, and we cannot rerun the Sun to learn how much of the difference is
# chance. So we turn to mechanisms that we *can* rerun.
#
# (sec-stationary-process)=
# ## Stationary processes
#
# A *stochastic process* $X = (X_t)$ is a family of random variables, one for each time $t$. It is our model of the
# mechanism. A *path*, or realisation, $x = (x_1, \dots, x_n)$ is one series that the process produces.
#
# The sample ACF pools pairs of values from early and late in a path. That makes sense only if the process
# behaves in the same way throughout.
#
# :::{prf:definition} Stationarity, autocovariance and ACF
# :label: def-stationary-acf
# A process with finite variances is *stationary* if neither its mean nor its *autocovariance*,
#
# $$
# \mu = \mathbb{E} X_t \quad \text{and} \quad \gamma(k) = \operatorname{Cov}(X_t, X_{t+k}),
# $$
#
# depends on the time $t$. This is also called *weak* or *wide-sense* stationarity. The ACF of such a process is
# $\rho(k) = \gamma(k) / \gamma(0)$.
# :::
#
# Here $\mathbb{E}$ is the expectation. A negative lag adds nothing new, since $\gamma(-k) = \gamma(k)$. The
# hats in {eq}`eq-sample-acf` mark estimates of $\gamma$ and $\rho$ from one path.
#
# A series with a trend is not stationary, and nor is one whose spread grows. A price wanders with no fixed
# level, which is why we took the euro's daily moves, the changes in the logarithm of its price. These are
# called its *log returns*, or simply returns. Here are the three simplest stationary processes.
#
# (sec-white-noise)=
# ### White noise
#
# *White noise* $Z_t$ has mean 0, a constant variance, and no correlation between different times. Its ACF is 0 at
# every lag but 0. Unless we say otherwise, our $Z_t$ are independent standard normal values.
#
# A sample autocorrelation is never exactly 0. For $n$ independent values it is roughly normal, with mean 0 and
# standard deviation $1/\sqrt n$. So about 95% of them lie within $\pm 2/\sqrt n$, which is the grey band in our
# ACF plots. To test that, we simulate `RUNS` paths at once. Throughout the book, a row of a NumPy array is a
# path and a column is a time.

# %%
n = 1000
noise = rng.standard_normal((RUNS, n))
sample_acfs = np.array([acf(path, 10) for path in noise])
outside = abs(sample_acfs[:, 1:]) > 2 / np.sqrt(n)
print(f"{outside.mean():.1%} of the sample autocorrelations are outside the band.")

# %% [markdown]
# So one lag in twenty just outside the band is no evidence of memory. By this standard the euro's moves look
# like white noise, and the sunspots do not.

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the standard deviation is $1/\\sqrt n$, and about one value in twenty is outside the band"}
assert agrees(n * sample_acfs[:, 1:] ** 2, 1)
assert abs(outside.mean() - 0.045) < 5 * np.sqrt(0.045 / outside.size)

# %% [markdown]
# :::{admonition} What "Checked" means
# Each line that starts with "Checked" stands for a test that runs whenever the book is built. Most tests repeat
# a simulation many times, and compare the mean result with the theory. The *standard error* of that mean is the
# standard deviation of the results, divided by the square root of their number. We allow four or five standard
# errors, so a true claim almost never fails. A very small mistake could pass, so a test supports a derivation
# and does not replace it.
# :::
#
# (sec-moving-average)=
# ### The moving average
#
# Think of each $Z_t$ as a *shock*, the new randomness that arrives at time $t$. To give noise a memory, let
# each shock be felt again one step later. The result is a *moving average of order one*, or **MA(1)**:
#
# $$
# X_t = Z_t + b Z_{t-1}.
# $$ (eq-ma1-definition)
#
# Its variance is $\gamma(0) = 1 + b^2$. The neighbours $X_t$ and $X_{t+1}$ share one shock, $Z_t$, with the weights 1 and $b$,
# so $\gamma(1) = b$. Values further apart share no shock. Hence $\rho(1) = b / (1 + b^2)$, and **the ACF cuts off after lag 1**,
# as {numref}`fig-noise-and-ma` shows.

# %%
b = 0.9
moving = noise[:, 1:] + b * noise[:, :-1]

# %% tags=["hide-input"] mystnb={"image": {"alt": "A path of white noise and a slightly smoother path of a moving average, with their ACFs. That of the noise is near zero from lag 1 on. That of the moving average is near one half at lag 1, and near zero after it."}, "figure": {"caption": "White noise, and the MA(1) process made from it. Left: the first 100 values of a path. Right: the sample ACF of the whole path (dots). Throughout the book, the theory is dashed.", "name": "fig-noise-and-ma"}}
lags = np.arange(13)
rho_noise, rho_ma = lags == 0, (lags == 0) + (lags == 1) * b / (1 + b**2)
models = {"white noise": (noise, rho_noise), f"MA(1), $b = {b}$": (moving, rho_ma)}
fig, axes = plt.subplots(2, 2, sharex="col", sharey="col", figsize=(7, 3.2))
for (left, right), (name, (x, rho)) in zip(axes, models.items(), strict=True):
    left.plot(x[0, :100], linewidth=1)
    left.set(title=name, ylabel="$x_t$")
    right.plot(lags, rho, **plots.TRUTH)
    right.plot(lags, acf(x[0], 12), "o")
    right.set(ylabel="ACF")
    mark_band(right, n)
left.set_xlabel("time $t$")
right.set(xlabel="lag $k$", xticks=lags[::2])
plt.show()

# %% [markdown]
# (sec-autoregression)=
# ### The autoregression
#
# For a longer memory, let each value keep a fraction $a$ of the previous *value*, and add a fresh shock. This is an
# *autoregression of order one*, or **AR(1)**:
#
# $$
# Y_t = a Y_{t-1} + Z_t, \qquad |a| < 1.
# $$ (eq-ar1-recursion)
#
# The shock $Z_t$ is uncorrelated with the past, and by stationarity $Y_t$ and $Y_{t-1}$ have the same variance.
# So taking the variance of each side gives $\gamma(0) = a^2 \gamma(0) + 1$, and taking the covariance of each
# side with $Y_{t-k}$ gives $\gamma(k) = a \gamma(k - 1)$ for $k \ge 1$. Therefore
#
# $$
# \gamma(k) = \frac{a^k}{1 - a^2}, \qquad \rho(k) = a^k,
# $$ (eq-ar1-acf)
#
# and **the ACF decays geometrically**. Our library `selfsim`, imported as `ss`, simulates the recursion. It draws the
# starting value with variance $\gamma(0)$, so that the process is stationary from the first step.

# %%
a = 0.6
y = ss.ar1(a, n, n_paths=RUNS, rng=rng)
print("one path:", acf(y[0], 4).round(2))
print("theory:  ", (a ** np.arange(5)).round(2))

# %% [markdown]
# What should a path look like if $a$ is negative? Make a guess, and then compare $a = 0.9$ with $a = -0.9$ in
# {numref}`fig-ar1-memory`.

# %% tags=["hide-input"] mystnb={"figure": {"caption": "The start of an AR(1) path, and the sample ACF of its 1,000 values (dots) against the theory (dashed). With a positive coefficient the path wanders slowly. With a negative one it zigzags, and its ACF alternates in sign.", "name": "fig-ar1-memory"}}
seed = rng.integers(2**32)  # every frame has the same shocks
fig, (left, right) = plt.subplots(1, 2, figsize=(7, 2.2))
left.set(xlabel="time $t$", ylabel="$y_t$")
right.set(xlabel="lag $k$", ylabel="ACF", ylim=(-1.1, 1.1), xticks=lags[::2])
mark_band(right, n)


def draw(coefficient: float) -> None:
    (path,) = ss.ar1(coefficient, n, rng=seed)
    left.plot(path[:100], linewidth=1)
    right.plot(lags, coefficient**lags, **plots.TRUTH)
    right.plot(lags, acf(path, 12), "o")


explore(
    fig,
    draw,
    {"a": [-0.9, -0.8, -0.6, -0.3, 0, 0.3, 0.6, 0.8, 0.9]},
    start={"a": 0.9},
    panels=[0.9, -0.9],
    alt="A path of an AR(1) process, and its ACF, which decays geometrically.",
)

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the MA(1) and AR(1) autocovariances match their formulas, early and late in the paths"}
gamma_ar = a**lags / (1 - a**2)
for x, gamma in [(moving, (1 + b**2) * rho_ma), (y, gamma_ar)]:
    assert all(agrees(x[:, [t]] * x[:, t + lags], gamma) for t in [0, 500])

# %% [markdown]
# Higher orders look further back: MA($q$) uses the last $q$ shocks, and AR($p$) the last $p$ values. From order 2 on,
# an autoregression can oscillate with any period, much as the sunspots do.
#
# (sec-spectrum)=
# ## The spectrum
#
# The sunspots' ACF takes dozens of lags to say one thing: there is a cycle of about eleven years. We can say
# that directly if we describe a series by *frequency*. Each value of a series is called a *sample*. The wave
# $\cos(2 \pi f t)$ has the frequency $f$, in cycles per sample, and repeats after its *period* of $1/f$
# samples. The fastest wave that we can see goes up and down at alternate samples, and has $f = 1/2$.
#
# To measure how much of the frequency $f$ a process holds, multiply its autocovariance by a cosine of that
# frequency, and sum over the lags. The sum is large when the two oscillate in step.
#
# :::{prf:definition} Spectrum
# :label: def-power-spectrum
# The *spectrum*, or *power spectral density*, of a stationary process with $\sum_k |\gamma(k)| < \infty$ is
#
# $$
# s(f) = \gamma(0) + 2 \sum_{k=1}^{\infty} \gamma(k) \cos(2 \pi f k), \qquad |f| \le 1/2.
# $$
#
# Conversely, $\gamma(k) = \int_{-1/2}^{1/2} s(f) \cos(2 \pi f k) \, df$.
# :::
#
# The sum over the lags is called the *Fourier transform* of the autocovariance. The two formulas show that the
# spectrum and the autocovariance determine each other. The spectrum is never negative, and at $k = 0$ the
# integral says that the area under it is the variance. **The spectrum shares out the variance among the
# frequencies.** Since $s(-f) = s(f)$, we draw only the positive frequencies.
#
# For white noise only $\gamma(0)$ is left, so $s(f) = 1$: all frequencies are equally strong, as in white light. For
# MA(1) the sum has one term, and for AR(1) it is a geometric series:
#
# $$
# s_{\mathrm{MA}}(f) = 1 + b^2 + 2b \cos(2 \pi f), \qquad s_{\mathrm{AR}}(f) = \frac{1}{1 + a^2 - 2a \cos(2 \pi f)}.
# $$ (eq-ma-ar-spectra)


# %% tags=["hide-input"] mystnb={"image": {"alt": "Spectra of MA(1) and AR(1) processes. With a positive coefficient they fall with frequency, and with a negative one they rise. That of white noise is flat."}, "figure": {"caption": "A positive coefficient puts the variance at low frequencies, so the path changes slowly. A negative one puts it at high frequencies, so the path zigzags. A coefficient of 0 gives white noise.", "name": "fig-model-spectra"}}
def ma_spectrum(f: np.ndarray, b: float) -> np.ndarray:
    return 1 + b**2 + 2 * b * np.cos(2 * np.pi * f)


def ar_spectrum(f: np.ndarray, a: float) -> np.ndarray:
    return 1 / (1 + a**2 - 2 * a * np.cos(2 * np.pi * f))


FREQUENCY = "frequency (cycles per sample)"
grid = np.linspace(0, 0.5, 200)
fig, (left, right) = plt.subplots(1, 2, sharey=True, figsize=(7, 2.5))
for c, style in [(0.6, "-"), (-0.6, "-."), (0, ":")]:
    left.plot(grid, ma_spectrum(grid, c), style, label=f"$b = {c}$")
    right.plot(grid, ar_spectrum(grid, c), style, label=f"$a = {c}$")
left.set(title="MA(1)", xlabel=FREQUENCY, ylabel="spectrum $s(f)$")
right.set(title="AR(1)", xlabel=FREQUENCY)
left.legend(loc="upper center")
right.legend(loc="upper center")
plt.show()

# %% [markdown]
# (sec-periodogram)=
# ### The periodogram
#
# To estimate the spectrum from a path, put the sample autocovariance $\hat\gamma$ in place of $\gamma$. The result is the
# *periodogram*. At the frequencies $f = 1/n, 2/n, \dots$, up to $1/2$, it equals
#
# $$
# I(f) = \frac1n \Big| \sum_{t=1}^{n} x_t \, e^{-2 \pi i f t} \Big|^2 .
# $$
#
# The sum is the path's *discrete Fourier transform*. It multiplies the path by a cosine and a sine of frequency
# $f$, so it is large if the path holds such a wave. The fast Fourier transform (FFT) computes it at all these
# frequencies at once. The height of a periodogram or a spectrum is called *power*.


# %% tags=["given"]
def periodogram(x: np.ndarray) -> tuple:
    n = len(x)
    power = abs(np.fft.rfft(x)) ** 2 / n
    return np.fft.rfftfreq(n)[1:], power[1:]  # frequency 0 holds only the mean


# %% [markdown]
# We try it on the whole sunspot record, `spots`, which covers the years from 1700 to 2008.

# %%
f, power = periodogram(spots.to_numpy())
print(f"The highest peak has a period of {1 / f[power.argmax()]:.1f} years.")

# %% tags=["hide-input"] mystnb={"image": {"alt": "Left: the periodogram of the sunspots has several tall peaks near 0.09 cycles per year. Right: the periodogram of an AR(1) path scatters widely about its smooth spectrum."}, "figure": {"caption": "Left: the solar cycle shows as several neighbouring peaks, because its length varies. Right: the periodogram of one AR(1) path scatters widely about the spectrum (dashed), on a logarithmic axis.", "name": "fig-first-periodograms"}}
fig, (left, right) = plt.subplots(1, 2, figsize=(7, 2.6))
left.plot(f, power / 1000, linewidth=1)
left.set(title="sunspots", xlabel="frequency (cycles per year)")
left.set_ylabel("periodogram / 1,000")
right.semilogy(*periodogram(y[0]), linewidth=0.5)
right.plot(grid, ar_spectrum(grid, a), **plots.TRUTH)
right.set(title=f"AR(1), $a = {a}$", xlabel=FREQUENCY, ylabel="periodogram")
plt.show()

# %% [markdown]
# The periodogram finds the solar cycle, but it is a noisy estimate. At each frequency its expectation is close to
# the spectrum, and its standard deviation is about as large. A longer path gives more frequencies, each as noisy
# as before. The remedy, in [the next chapter](02_grouping.py), is to average neighbouring frequencies.

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the FFT gives the sum of cosines; the periodogram's mean is the spectrum, and so is its standard deviation at both lengths tried"}
gamma = spots.var(ddof=0) * acf(spots.to_numpy(), len(spots) - 1)
cosines = np.cos(2 * np.pi * np.outer(f, np.arange(1, len(spots))))
assert np.allclose(power, gamma[0] + 2 * cosines @ gamma[1:])
assert 10.5 < 1 / f[power.argmax()] < 11.5
tried = np.arange(1, 9) / 20
for x, spectrum in [(y, ar_spectrum(tried, a)), (moving, ma_spectrum(tried, b))]:
    for length in [240, 960]:
        powers = np.array([periodogram(path[:length])[1] for path in x])
        ratios = powers[:, np.rint(tried * length).astype(int) - 1] / spectrum
        assert agrees(ratios, 1) and agrees((ratios.ravel() - 1) ** 2, 1)

# %% [markdown]
# (sec-wide-sense)=
# ## Why one path can be enough
#
# The mean $\mu$ and the autocovariance $\gamma$ are expectations: averages over all the paths that the process might
# produce. Such an *ensemble average* goes down a column of our array `y`. But there is only one Sun, so with real
# data we take a *time average*, along one row. Here are both, for the product of two neighbouring values, whose
# expectation is $\gamma(1)$.

# %%
print(f"ensemble average: {np.mean(y[:, 0] * y[:, 1]):.2f}")
print(f"time average:     {np.mean(y[0, :-1] * y[0, 1:]):.2f}")
print(f"theory:           {a / (1 - a**2):.2f}")

# %% [markdown]
# They differ only by chance. A stationary process is called **ergodic** if its time averages converge to its
# ensemble averages as the path grows. White noise, MA and AR processes are ergodic when their shocks are
# independent draws from one distribution. Distant parts of a path are then nearly independent, so one long path
# is as good as many short ones.
#
# Stationarity alone is not enough. Suppose that each path is recorded by its own sensor, which adds a random
# level $L$ that never changes. We take $L$ standard normal, and independent of the AR(1) process $Y$:
# $X_t = L + Y_t$.

# %%
level = rng.standard_normal((RUNS, 1))  # one draw for each path
shifted = level + y

# %% tags=["hide-input"] mystnb={"image": {"alt": "Running means of eight paths. For AR(1) all converge to zero. With a random level added, each converges to a different value."}, "figure": {"caption": "The mean of the first $n$ values, for eight paths of each process. Both processes are stationary with mean 0 (dashed), but only on the left does a single path reveal it.", "name": "fig-running-means"}}
steps = np.arange(1, n + 1)
fig, (left, right) = plt.subplots(1, 2, sharey=True, figsize=(7, 2.5))
for ax, x, colour in [(left, y, BLUE), (right, shifted, ORANGE)]:
    ax.plot(steps, (x[:8].cumsum(axis=1) / steps).T, color=colour, linewidth=0.9)
    ax.axhline(0, **plots.TRUTH)
    ax.set(xlabel="length $n$", ylim=(-2.8, 2.8))
left.set(title="AR(1): ergodic", ylabel="time average")
right.set(title="AR(1) + random level: not ergodic")
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: each AR(1) path finds its mean and autocovariance, and each shifted path finds its own level"}
along = np.column_stack([np.mean(y[:, : n - k] * y[:, k:], axis=1) for k in lags])
assert agrees(along, gamma_ar) and along.std(axis=0).max() < gamma_ar[0] / 10
variance = ar_spectrum(0, a) / n  # of the mean of a long AR(1) path
assert agrees(y.mean(axis=1) ** 2, variance)
assert agrees(shifted.mean(axis=1) ** 2, 1 + variance)
assert all(
    agrees(shifted[:, [t]] * shifted[:, t + lags], 1 + gamma_ar) for t in [0, 500]
)

# %% [markdown]
# The new process is stationary, with mean 0 and autocovariance $1 + \gamma(k)$, where the 1 is the variance of
# $L$. But the time average of a path converges to that path's own $L$, and not to 0. No length of recording
# shows us a second draw of $L$. For the same reason one path cannot prove that its process is ergodic: that is
# an assumption, which [chapter 5](05_ergodicity.py) examines.
#
# (sec-euclidean-fails)=
# ## Compare ACFs, not values
#
# We can now explain the opening puzzle. Take two independent paths, of stationary processes $X$ and $Y$. Their
# squared Euclidean distance adds up the terms $(X_t - Y_t)^2$. The variance of $X_t - Y_t$ is the sum of the two
# variances, so each term has the expectation
#
# $$
# \mathbb{E} (X_t - Y_t)^2 = (\mu_X - \mu_Y)^2 + \gamma_X(0) + \gamma_Y(0).
# $$
#
# No lag but 0 appears, so the expected distance ignores memory. AR(1) processes with $a = 0.6$ and $a = -0.6$ have
# the same mean and variance. A wandering path should therefore be as far from another wandering path as from
# a zigzagging one. For both kinds of pair, we measure the distance between the values and between the ACFs up
# to lag 3.


# %%
def distances(x: np.ndarray, y: np.ndarray) -> tuple:
    return np.linalg.norm(x - y), np.linalg.norm(acf(x, 3) - acf(y, 3))


first, second, third = (ss.ar1(c, 200, n_paths=RUNS, rng=rng) for c in [a, a, -a])
same = np.array(list(map(distances, first, second)))
different = np.array(list(map(distances, first, third)))

# %% tags=["hide-input"] mystnb={"image": {"alt": "Histograms of distances between pairs of paths. Between values, pairs from the same process and from different processes overlap. Between ACFs they are far apart."}, "figure": {"caption": "Distances between pairs of AR(1) paths of 200 values. Only the distance between ACFs tells whether two paths come from the same process.", "name": "fig-values-or-acfs"}}
fig, axes = plt.subplots(1, 2, figsize=(7, 2.5))
for j, (ax, name) in enumerate(zip(axes, ["values", "ACFs"], strict=True)):
    bins = np.histogram_bin_edges([same[:, j], different[:, j]], 40)
    ax.hist(same[:, j], bins, alpha=0.6, label="same process")
    ax.hist(different[:, j], bins, histtype="step", lw=1.5, label="different processes")
    ax.set(xlabel=f"distance between the {name}", ylabel="number of pairs")
fig.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=2)
plt.show()

# %% [markdown]
# By ergodicity, each sample ACF converges to the ACF of its process, so longer paths separate ever more clearly.
# So an algorithm should be able to sort the paths by their ACFs. We ask *k-means*, which
# [the next chapter](02_grouping.py) explains, to split twenty paths of each process into two clusters. Here is
# the mean share of paths that it misplaces, over forty runs of the experiment. We match the clusters to the
# processes in the better of the two ways, so guessing would misplace a little under half.


# %% tags=["hide-input"]
def misplaced(length: int) -> list[float]:
    x = np.vstack([ss.ar1(c, length, n_paths=20, rng=rng) for c in [a, -a]])
    inputs = [x, np.array([acf(path, 3) for path in x])]
    labels = [vq(z, kmeans(z, 2, iter=3, rng=rng)[0])[0] for z in inputs]
    return [ss.misclassification_rate(np.repeat([0, 1], 20), each) for each in labels]


rates = {m: np.mean([misplaced(m) for _ in range(40)], axis=0) for m in [16, 64, 256]}
for m, (on_values, on_acfs) in rates.items():
    print(f"n = {m:3}: {on_values:.1%} from the values, {on_acfs:.1%} from the ACFs")

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the mean squared difference is $2\\gamma(0)$ for both kinds of pair; k-means misplaces over a third by their values, and under 1% of long paths by their ACFs"}
assert all(agrees(d[:, 0] ** 2 / 200, 2 * gamma_ar[0]) for d in [same, different])
assert np.quantile(same[:, 1], 0.99) < np.quantile(different[:, 1], 0.01)
assert min(rate[0] for rate in rates.values()) > 1 / 3 and rates[256][1] < 0.01

# %% [markdown]
# ## What we found
#
# - The ACF measures how a series depends on its past. Sample values within $\pm 2/\sqrt n$ may well be chance.
# - After lag 0, the ACF of white noise is 0, that of MA(1) cuts off, and that of AR(1) decays geometrically.
# - The spectrum holds the same information as the autocovariance, arranged by frequency. The periodogram is a
#   noisy estimate of it, in which a cycle shows as a peak.
# - One long path reveals the ACF of a stationary, ergodic process. So to group series by their mechanism,
#   compare their ACFs or spectra, and not their values.
#
# ## Further reading
#
# Brockwell and Davis (1991) is the standard course on stationary series. It proves what we have only checked
# about the sample ACF and the periodogram.
#
# ## Quick questions

# %% tags=["remove-input"]
quiz(r"""
A series has 400 values. Of its first 40 sample autocorrelations, two are just outside
$\pm 0.1$. What do you conclude?
+ It may well be white noise.
  > The band is $\pm 2/\sqrt{400}$, and about one lag in twenty falls outside it by chance.
- It has memory at those two lags.
  > White noise would also put about two of 40 lags outside the band.

A spectrum rises steadily from $f = 0$ to $f = 1/2$. What do the paths look like?
+ They zigzag.
  > Most of the variance is at high frequencies, as for AR(1) with a negative coefficient.
- They have a rising trend.
  > The spectrum's axis is frequency, not time.

Two long, independent paths come from one AR(1) process with $a = 0.6$. What is the
correlation between them, value by value?
+ Near 0.
  > They share an ACF, but their shocks are independent.
- Near 0.6.
  > That is the correlation of each path with *itself*, one step later.

A coin is tossed once. After heads, $X_t = 1$ for ever; after tails, $X_t = -1$ for ever.
What kind of process is this?
+ Stationary, but not ergodic.
  > The ensemble average is 0 at every time, but the time average is 1 or $-1$.
- Not stationary.
  > The mean is 0 and the autocovariance is 1, whatever the time.
""")

# %% [markdown]
# ## Exercises
#
# :::{exercise} An ACF by hand
# :label: ex-acf-by-hand
# On paper: find $\hat\rho(1)$ and $\hat\rho(2)$ for the series 3, 1, 3, 1. What changes if you multiply it by 10 and add 5?
# :::

# %% [markdown] tags=["solution"]
# :::{solution-start} ex-acf-by-hand
# :class: dropdown
# :::
# The centred values are $1, -1, 1, -1$. So $\hat\gamma(0) = 1$, $\hat\rho(1) = -3/4$ and $\hat\rho(2) = 2/4$. The ACF does not change:
# centring removes the 5, and dividing by the variance removes the 10.
#
# :::{solution-end}
# :::

# %% [markdown]
# :::{exercise} A random walk
# :label: ex-walk-not-stationary
# On paper: with $a = 1$ and $Y_0 = 0$, {eq}`eq-ar1-recursion` gives a *random walk*, a simple model of a log price. Is it
# stationary? Are its differences $Y_t - Y_{t-1}$?
# :::

# %% [markdown] tags=["solution"]
# :::{solution-start} ex-walk-not-stationary
# :class: dropdown
# :::
# The walk is $Y_t = Z_1 + \dots + Z_t$. Its variance is $t$, which depends on the time, so it is not stationary. Its
# differences are the white noise $Z_t$, which is.
#
# :::{solution-end}
# :::

# %% [markdown]
# :::{exercise} Read the mechanism from one path
# :label: ex-read-mechanism
# A long MA(1) path has a hidden $b$ between $-0.6$ and $0.6$, and is recorded in unknown units. Write
# `estimate_b(path)`, which finds $b$ from the sample ACF.
# :::

# %% [raw] tags=["stub", "remove-cell"]
# def estimate_b(path):
#     """Return one number, from a one-dimensional array."""
#     raise NotImplementedError

# %% [markdown] tags=["solution"]
# :::{solution-start} ex-read-mechanism
# :class: dropdown
# :::
# The equation $\rho(1) = b / (1 + b^2)$ is the quadratic $\rho b^2 - b + \rho = 0$, where $\rho = \rho(1)$. Its
# roots are reciprocals of each other. The one with $|b| < 1$ is $2 \rho / (1 + \sqrt{1 - 4 \rho^2})$, written
# so that it also works at $\rho = 0$. The units do not matter, since the ACF has none.


# %% tags=["solution"]
def estimate_b(path: np.ndarray) -> float:
    rho = acf(path, 1)[1]
    return 2 * rho / (1 + np.sqrt(1 - 4 * rho**2))


# %% tags=["check", "hide-cell"] mystnb={"code_prompt_show": "Checked: it finds $b$ in fresh paths, of either sign"}
@check("estimate_b")
def _(rng: np.random.Generator) -> None:
    for b in rng.uniform(0.45, 0.6, 2) * [1, -1]:
        path = signal.lfilter([1, b], [1], rng.normal(0, 3, 400_000))
        hints = {
            "That is the autocorrelation at lag 1. Now solve for b.": b / (1 + b**2),
            "Keep the sign of the autocorrelation.": abs(b),
        }
        expect(estimate_b(path), b, "The estimate", atol=0.02, hints=hints)


# %% [markdown] tags=["solution"]
# :::{solution-end}
# :::

# %% [markdown]
# :::{exercise} The spectrum of an echo
# :label: ex-spectrum-echo
# Let $X_t = Z_t + b Z_{t-d}$, in which each shock returns after a delay of $d \ge 1$ steps. Find the autocovariance, and
# from it write `echo_spectrum(f, b, d)`. For $b = 1$, which frequencies vanish?
# :::

# %% [raw] tags=["stub", "remove-cell"]
# def echo_spectrum(f, b, d):
#     """Return the spectrum at each frequency of the array f, in cycles per sample."""
#     raise NotImplementedError

# %% [markdown] tags=["solution"]
# :::{solution-start} ex-spectrum-echo
# :class: dropdown
# :::
# Only $\gamma(0) = 1 + b^2$ and $\gamma(d) = b$ are not zero. For $b = 1$ the spectrum vanishes at the odd multiples of $1/(2d)$,
# where the echo arrives an odd number of half periods late and cancels the wave.


# %% tags=["solution"]
def echo_spectrum(f: np.ndarray, b: float, d: int) -> np.ndarray:
    return 1 + b**2 + 2 * b * np.cos(2 * np.pi * f * d)


# %% tags=["check", "hide-cell"] mystnb={"code_prompt_show": "Checked: it matches SciPy's frequency response of the echo"}
@check("echo_spectrum")
def _(rng: np.random.Generator) -> None:
    for b in rng.uniform(0.2, 1, 2) * [1, -1]:
        f, d = rng.uniform(0, 0.5, 20), int(rng.integers(2, 9))
        echo = np.r_[1, np.zeros(d - 1), b]
        power = abs(signal.freqz(echo, worN=f, fs=1)[1]) ** 2
        in_radians = abs(signal.freqz(echo, worN=f)[1]) ** 2
        hints = {
            "Here f counts cycles, not radians.": in_radians,
            "The sum over the lags has a factor of 2.": (power + echo @ echo) / 2,
        }
        expect(echo_spectrum(f, b, d), power, "The spectrum", hints=hints)


# %% [markdown] tags=["solution"]
# :::{solution-end}
# :::

# %% [markdown]
# :::{exercise} What memory costs
# :label: ex-memory-costs
# On paper: show that the mean of a long path has a variance near $s(0)/n$. (The variance of a sum is the sum of
# the covariances of all pairs of its terms.) How many values of an AR(1) process with $a = 0.9$ give as precise
# a mean as 100 independent values of the same variance?
# :::

# %% [markdown] tags=["solution"]
# :::{solution-start} ex-memory-costs
# :class: dropdown
# :::
# The variance is $n^{-2} \sum_{t, u} \gamma(|t - u|)$. For most $t$, the sum over $u$ is near $\gamma(0) + 2 \sum_{k \ge 1} \gamma(k) = s(0)$, which
# gives $s(0)/n$. Independent values give $\gamma(0)/n$. For AR(1), {eq}`eq-ar1-acf` and {eq}`eq-ma-ar-spectra`
# give the ratio $s(0) / \gamma(0) = (1 + a)/(1 - a) = 19$, so we need about 1,900 values.
#
# :::{solution-end}
# :::

# %% [markdown]
# :::{exercise} The cycles of the Pacific
# :label: ex-pacific-cycle
# The array `sea`, below, holds the monthly sea temperatures off Peru from 1950 to 2010, from the US agency
# NOAA. Write `main_period(x)`, which returns the period of the periodogram's highest peak, and apply it to
# `sea`. Then subtract from each value the mean for its calendar month, and apply it again. What is left?
# :::

# %% tags=["given"]
by_month = elnino.load_pandas().data.set_index("YEAR").to_numpy()  # a row is a year
sea = by_month.ravel()

# %% [raw] tags=["stub", "remove-cell"]
# def main_period(x):
#     """Return the period, in samples, of the strongest cycle in x."""
#     raise NotImplementedError

# %% [markdown] tags=["solution"]
# :::{solution-start} ex-pacific-cycle
# :class: dropdown
# :::
# The seasons dominate, with a period of 12 months. Without them, the highest peak has a period of several years.
# That is El Niño, which returns at irregular intervals.


# %% tags=["solution"]
def main_period(x: np.ndarray) -> float:
    f, power = periodogram(x)
    return 1 / f[power.argmax()]


anomalies = (by_month - by_month.mean(axis=0)).ravel()
print(f"{main_period(sea):.0f} months, and then {main_period(anomalies):.0f} months")

# %% tags=["solution", "hide-cell"] mystnb={"code_prompt_show": "Checked: the periods are one year, and between two and seven years"}
assert np.isclose(main_period(sea), 12) and 24 < main_period(anomalies) < 84


# %% tags=["check", "hide-cell"] mystnb={"code_prompt_show": "Checked: it finds waves that are hidden in noise"}
@check("main_period")
def _(rng: np.random.Generator) -> None:
    for period in rng.choice([8, 15, 20, 25, 40], 2, replace=False):
        x = np.cos(2 * np.pi * np.arange(600) / period) + rng.normal(20, 1, 600)
        hints = {"That is the frequency. The period is its reciprocal.": 1 / period}
        expect(main_period(x), period, "The period", rtol=0.01, hints=hints)


# %% [markdown] tags=["solution"]
# :::{solution-end}
# :::
