# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # The Hurst exponent
#
# How large must a reservoir be, if it is to turn an uneven river into a steady supply? Harold Hurst spent
# decades on that question for the Nile. He found that the textbook answer, which takes the years to be
# independent, was far too small, because wet years follow wet years, and dry follow dry, for decades on end.
# The number that measures this persistence now bears his name. It is used for heartbeats, network traffic and
# prices, and it is easy to get wrong.
#
# :::{admonition} In this chapter
# :class: goals
# You will learn to
#
# - say what long memory is, and what a Hurst exponent means;
# - estimate the exponent by the rescaled range, detrended fluctuation analysis and Whittle's likelihood;
# - choose among the three methods, and put a standard error on the answer;
# - recognise what imitates long memory in real data.
#
# You need [the ACF and AR processes](01_memory.py), and [the periodogram](#sec-spectrum). The sections marked
# optional can be skipped.
# :::

# %% tags=["hide-cell"]
import warnings
from collections.abc import Callable
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import linalg, optimize, special
from statsmodels.datasets import elnino, nile

import selfsim as ss
from selfsim import plots
from selfsim.data import exchange_rates
from selfsim.processes import fgn_autocovariance
from selfsim_book import check, expect, explore, quiz

RUNS = 200
SEED = 17
rng = np.random.default_rng(SEED)
plots.use_style()
pd.set_option("display.float_format", "{:z.2f}".format)
warnings.showwarning = lambda message, *_: print("Warning:", message)


def quietly(
    function: Callable, x: Any, kind: str = "increments", **options: Any
) -> Any:
    with warnings.catch_warnings(action="ignore"):
        return function(x, kind=kind, **options)


# %% [markdown]
# ## Hurst's question
#
# Take a hundred years of the Nile's flow, and suppose that a dam releases the mean flow every year. The
# reservoir then gains each year's departure from the mean, so its level is the cumulative sum of the departures.
# If it is never to overflow or run dry, it must hold the *range* $R$ of that sum: its maximum minus its minimum.

# %%
years, flow = nile.load_pandas().data.to_numpy().T
level = np.cumsum(flow - flow.mean())

# %% tags=["hide-input"] mystnb={"image": {"alt": "Left: the Nile's yearly flow, mostly above its mean before 1899 and below it afterwards. Right: the reservoir's level rises until 1898 and then falls, over a far wider range than for shuffled years."}, "figure": {"caption": "Left: the Nile at Aswan, from Cobb (1978), and its mean (dashed). Right: the reservoir's level, for the real order of the years (blue) and for five random orders (grey). Flow and level are in units of $10^8$ cubic metres.", "name": "fig-nile-flow"}}
shuffled = rng.permuted(np.tile(flow - flow.mean(), (RUNS, 1)), axis=1).cumsum(axis=1)
fig, (left, right) = plt.subplots(1, 2, figsize=(7, 2.6))
left.plot(years, flow, linewidth=1)
left.axhline(flow.mean(), **plots.TRUTH)
left.set(xlabel="year", ylabel="flow")
right.plot(years, shuffled[:5].T, **plots.DATA)
right.plot(years, level)
right.set(xlabel="year", ylabel="reservoir level")
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the real range is over twice the mean range for shuffled years"}
assert np.ptp(level) > 2 * np.ptp(shuffled, axis=1).mean()

# %% [markdown]
# Shuffling the years keeps every value and destroys the memory, and then a reservoir of under half the size
# will do, on average. For independent values, the range over $m$ years grows like $m^{1/2}$, as the standard
# deviation of their sum does. In records of rivers, rainfall and tree rings, Hurst (1951) found that it grew
# like $m^H$, with $H$ near 0.7. What kind of process does that?
#
# (sec-hurst-long-memory)=
# ## Long memory
#
# The variance of a sum is the sum of all the covariances between its terms. Among $m$ consecutive values of a
# stationary process, $m - |k|$ pairs are at lag $k$, so
#
# $$
# \operatorname{Var}(X_1 + \dots + X_m) = m \sum_{|k| < m} \Big(1 - \frac{|k|}{m}\Big) \gamma(k).
# $$ (eq-variance-of-sum)
#
# The autocovariance $\gamma(k)$ of an AR or MA process decays geometrically or faster, so the sum on the right
# converges, as a rule to a positive constant. The variance then grows like $m$, and the standard deviation like
# $m^{1/2}$, as for independent values. This is *short memory*. To explain Hurst's finding, the sum of the
# autocovariances must diverge.
#
# :::{prf:definition} Long memory and the Hurst exponent
# :label: def-long-memory
# A stationary process has *long memory*, or *long-range dependence*, if $\sum_k |\gamma(k)| = \infty$. Its *Hurst
# exponent* is $H$ if the standard deviation of a sum of $m$ consecutive values grows like $m^H$ for large $m$.
# :::
#
# The simplest model is *fractional Gaussian noise* (fGn). A process is *Gaussian* if any set of its values is
# jointly normal, so that its mean and autocovariance describe it fully. fGn is the stationary Gaussian process
# for which a sum of $m$ values has the standard deviation $\sigma m^H$ exactly, at every $m$, with $0 < H < 1$.
# For $m = 2$, {eq}`eq-variance-of-sum` then says that $2^{2H} = 2 + 2 \rho(1)$, which fixes $\rho(1)$. Each
# further $m$ fixes one more lag, and the result is
#
# $$
# \rho(k) = \tfrac12 \left( |k + 1|^{2H} - 2 |k|^{2H} + |k - 1|^{2H} \right) \approx H (2H - 1) \, k^{2H - 2},
# $$ (eq-fgn-acf)
#
# where the approximation holds at large lags. The cumulative sum of fGn is called *fractional Brownian motion*
# (fBm), and the values of fGn are its *increments*, or changes from one time to the next. Compare the three
# exponents 0.2, 0.5 and 0.8 in {numref}`fig-fgn-steps`.

# %% tags=["hide-input"] mystnb={"figure": {"caption": "The ACF of fractional Gaussian noise (left), and one path of its cumulative sum, fractional Brownian motion (right). The dashed line is the ACF of an AR(1) process with the same correlation at lag 1.", "name": "fig-fgn-steps"}}
lags, seed = np.arange(1, 21), rng.integers(2**32)


def draw(hurst: float) -> str:
    acf, motion = fgn_autocovariance(hurst, lags), ss.fbm(hurst, 500, rng=seed)[0]
    left.plot(lags, acf, "o", color=plots.COLOURS[0])
    left.plot(lags, acf[0] ** lags, **plots.TRUTH)
    right.plot(
        (motion - motion.mean()) / motion.std(), color=plots.COLOURS[0], linewidth=0.9
    )
    return f"The ACF is {acf[0]:z.2f} at lag 1, and {acf[-1]:z.2f} at lag 20."


fig, (left, right) = plt.subplots(1, 2, figsize=(7, 2.4))
left.set(xlabel="lag $k$", ylabel="ACF", ylim=(-0.5, 0.8), xticks=[1, 5, 10, 15, 20])
right.set(xlabel="time", ylabel="standardised fBm")
alt = "As H grows, the ACF goes from negative to slowly decaying, and the path gets smoother."
controls = {"H": np.arange(1, 10) / 10}
explore(fig, draw, controls, start={"H": 0.8}, panels=[0.2, 0.5, 0.8], alt=alt)

# %% [markdown]
# - With $H = 1/2$, fGn is white noise, and its cumulative sum is a random walk.
# - With $H > 1/2$, the series is *persistent*: high values tend to follow high values, and the sum is smoother.
#   The ACF decays like a power of the lag, too slowly to have a finite sum, so there is long memory.
# - With $H < 1/2$, the series is *anti-persistent*: each value tends to be undone, and the sum is rougher.
#
# Long memory makes averages converge slowly. The mean of $n$ values is their sum divided by $n$, so its standard
# error is $\sigma n^{H - 1}$, and not the familiar $\sigma / \sqrt n$. The library's `ss.fgn` simulates paths with $\sigma = 1$:

# %%
means = ss.fgn(0.8, 100, n_paths=4000, rng=rng).mean(axis=1)
print(f"100 values give a mean as precise as {1 / means.var():.0f} independent values.")

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the standard error of the mean is $n^{H-1}$"}
assert abs(means.std() / 100 ** (0.8 - 1) - 1) < 5 / np.sqrt(2 * len(means))

# %% [markdown]
# (sec-rescaled-range)=
# ## The rescaled range (R/S)
#
# Hurst's own method of estimating $H$ follows his question. Cut the series into segments of $m$ values. In each
# segment, find the reservoir's range $R$, and divide it by the segment's standard deviation $S$ to remove the
# units. The mean of these ratios is the *rescaled range*, R/S (Mandelbrot and Wallis, 1969).


# %% tags=["given"]
def segments(x: np.ndarray, m: int) -> np.ndarray:
    return x[: len(x) // m * m].reshape(-1, m)  # one segment in each row


def rescaled_range(x: np.ndarray, m: int) -> float:
    rows = segments(x, m)
    levels = np.cumsum(rows - rows.mean(axis=1, keepdims=True), axis=1)
    return np.mean(np.ptp(levels, axis=1) / rows.std(axis=1))


# %% [markdown]
# If R/S grows like $m^H$, then its logarithm is a straight line in $\log m$, with slope $H$. We fit that line
# at ten segment lengths, or *scales*, evenly spaced in $\log m$.


# %% tags=["given"]
def log_slope(statistic: Callable, shortest: int, longest: int) -> float:
    scales = np.unique(np.geomspace(shortest, longest, 10).round().astype(int))
    values = [statistic(m) for m in scales]
    return np.polyfit(np.log(scales), np.log(values), 1)[0]


# %% [markdown]
# There is a catch. The power law holds only for large $m$, and at small $m$ R/S grows faster, so even white
# noise gives a slope above $1/2$. Anis and Lloyd (1976) found the exact mean of R/S for Gaussian white noise,
# which `anis_lloyd` computes. The usual correction divides R/S by that mean, and so subtracts the slope of
# white noise from that of the series. White noise itself is then left with a slope of 0, so we add $1/2$ back.


# %%
def anis_lloyd(m: int) -> float:
    i = np.arange(1, m)
    return special.beta((m - 1) / 2, 1 / 2) / np.pi * np.sum(np.sqrt((m - i) / i))


def rs_hurst(x: np.ndarray, shortest: int = 8, corrected: bool = True) -> float:
    slope = log_slope(lambda m: rescaled_range(x, m), shortest, len(x) // 2)
    of_white_noise = log_slope(anis_lloyd, shortest, len(x) // 2)
    return slope - of_white_noise + 1 / 2 if corrected else slope


print(f"Plain: {rs_hurst(flow, corrected=False):.2f}. Corrected: {rs_hurst(flow):.2f}.")

# %% [markdown]
# (sec-detrended-fluctuation)=
# ## Detrended fluctuation analysis (DFA)
#
# A range depends on just two extreme points. *Detrended fluctuation analysis*, which C.-K. Peng et al. (1994)
# devised for DNA sequences, uses every point. Take the cumulative sum of the whole series, and cut it into
# segments of $m$ values. Fit a straight line to each segment. The *fluctuation* $F(m)$ is the root mean square of
# the residuals, the departures from those lines, and it too grows like $m^H$. This is DFA of order 1. DFA of
# order 2 fits parabolas, and so ignores a linear trend in the series, whose cumulative sum is a parabola.


# %% tags=["given"]
def fluctuation(x: np.ndarray, m: int, order: int = 1) -> float:
    columns = segments(np.cumsum(x - x.mean()), m).T
    powers = np.vander(np.linspace(-1, 1, m), order + 1)
    fitted = powers @ np.linalg.lstsq(powers, columns, rcond=None)[0]
    return np.sqrt(np.mean((columns - fitted) ** 2))


# %% [markdown]
# DFA is also biased at small scales, and has the same remedy (Kantelhardt et al., 2001). For white noise and
# order $q$, the mean of $F(m)^2$ is proportional to $m - (q + 1)^2 / m$. So we divide $F(m)$ by the square root
# of that, fit the slope, and add $1/2$. The largest scale is a quarter of the length, since $F(m)$ is erratic
# when it comes from very few segments.


# %% tags=["given"]
def dfa_hurst(x: np.ndarray, shortest: int = 4, order: int = 1) -> float:
    def relative(m: int) -> float:
        return fluctuation(x, m, order) / np.sqrt(m - (order + 1) ** 2 / m)

    return log_slope(relative, shortest, len(x) // 4) + 1 / 2


# %%
print(f"DFA: {dfa_hurst(flow):.2f}")

# %% tags=["hide-input"] mystnb={"image": {"alt": "The Nile's rescaled range and fluctuation against the scale, on log axes. Both rise more steeply than the curves for white noise, with some scatter."}, "figure": {"caption": "The Nile's R/S and fluctuation (dots) rise faster with the scale than those of white noise (dashed), on log axes. Each corrected estimate is 1/2 plus the difference between the two slopes. The fluctuation is in standard deviations of the flow.", "name": "fig-nile-rs-dfa"}}
fig, (left, right) = plt.subplots(1, 2, figsize=(7, 2.6))
wide, narrow = (
    np.geomspace(*ends, 10).round().astype(int) for ends in [(8, 50), (4, 25)]
)
left.loglog(wide, [rescaled_range(flow, m) for m in wide], "o")
left.plot(wide, [anis_lloyd(m) for m in wide], **plots.TRUTH)
right.loglog(narrow, [fluctuation(flow / flow.std(), m) for m in narrow], "o")
right.plot(narrow, np.sqrt((narrow - 4 / narrow) / 15), **plots.TRUTH)
for ax, name, xs, ys in [
    (left, "R/S", [10, 20, 40], [3, 6, 12]),
    (right, "fluctuation $F(m)$", [5, 10, 20], [0.4, 0.8, 1.6]),
]:
    ax.set(xlabel="scale $m$ (years)", ylabel=name, xticks=xs, yticks=ys)
    ax.set(xticklabels=xs, yticklabels=ys)
    ax.minorticks_off()
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: both formulas for white noise agree with simulation"}
white = rng.standard_normal((RUNS, 2000))
for m in (5, 20):
    ratios = [[rescaled_range(x, m) / anis_lloyd(m) for x in white]]
    for q, factor in [(1, 1 / 15), (2, 3 / 70)]:
        formula = factor * (m - (q + 1) ** 2 / m)
        ratios.append([fluctuation(x, m, q) ** 2 / formula for x in white])
    assert (
        abs(np.mean(ratios, axis=1) - 1) < 5 * pd.DataFrame(ratios).sem(axis=1)
    ).all()

# %% [markdown]
# (sec-whittle-hurst)=
# ## Whittle's likelihood
#
# R/S and DFA leave us to choose the scales, and give no standard error: the points in {numref}`fig-nile-rs-dfa`
# come from the same data, so the usual error of a regression does not apply. A third method fits fGn by
# *maximum likelihood*: it picks the $H$ under which the data have the highest probability density. It works
# with the spectrum. Near frequency 0, the spectrum of fGn is proportional to $f^{1 - 2H}$. So long memory shows
# as power that grows without limit at low frequencies.
#
# Whittle (1953) used the fact that the periodogram's values $I_j$, at the frequencies $j/n$, are nearly
# independent, each with a nearly exponential distribution. An exponential variable with mean $\mu$ has the
# density $e^{-I/\mu} / \mu$. Write the mean of $I_j$ under the model as $\sigma^2 s_j(H)$. Independent densities
# multiply, so the logarithm of the joint density, the *log-likelihood*, is
#
# $$
# -\sum_j \Big( \log (\sigma^2 s_j) + \frac{I_j}{\sigma^2 s_j} \Big).
# $$
#
# Its derivative in $\sigma^2$ is 0 when $\sigma^2$ is the mean of $I_j / s_j$ over $j$. With that substituted,
# maximising the likelihood is the same as minimising
#
# $$
# D(H) = \log \Big( \operatorname{mean}_j \frac{I_j}{s_j(H)} \Big) + \operatorname{mean}_j \log s_j(H).
# $$
#
# For $s_j$ we take the exact expectation of $I_j$, for $n$ values of fGn with $\sigma = 1$. It is the sum that
# defines the spectrum, with the weights of {eq}`eq-variance-of-sum`:
# $\sum_{|k| < n} (1 - |k|/n) \rho(k) \cos(2 \pi j k / n)$. We leave out frequency 0, which holds only the mean
# of the series. The function `deviance` computes $D(H)$, and takes $\rho(k)$ from the library's
# `fgn_autocovariance`.


# %% tags=["given"]
def deviance(hurst: float, x: np.ndarray) -> float:
    n, lags = len(x), np.arange(len(x))
    j = np.arange(1, (n + 1) // 2)
    periodogram = abs(np.fft.fft(x)[j]) ** 2 / n
    weighted = (1 - lags / n) * fgn_autocovariance(hurst, lags)
    model = 2 * np.fft.fft(weighted)[j].real - 1  # lags of both signs, and lag 0 once
    return np.log(np.mean(periodogram / model)) + np.mean(np.log(model))


def whittle_hurst(x: np.ndarray) -> float:
    return optimize.minimize_scalar(deviance, bounds=(0.01, 0.99), args=(x,)).x


# %%
print(f"Whittle: {whittle_hurst(flow):.2f}")

# %% [markdown]
# (sec-hurst-comparison)=
# ## Which method is best?
#
# All three methods find the Nile persistent, but they disagree on how much. To see which to believe, we give
# them the same simulated paths of fGn, whose exponent we know. A method can err by its *bias*, the difference
# between its mean estimate and the truth, and by its *spread*, the standard deviation of its estimates.

# %% tags=["hide-input"] mystnb={"image": {"alt": "Errors of four estimators at four exponents, for 128 and 1,024 values. Plain R/S is too high at small exponents, and corrected R/S too low at large ones. DFA and Whittle are centred near zero, and Whittle has the shorter bars."}, "figure": {"caption": "The errors of each method on the same 200 paths of fGn. A marker shows the bias, and its bar reaches one standard deviation to either side.", "name": "fig-hurst-methods"}}
HURSTS = np.array([0.3, 0.5, 0.7, 0.9])
methods = {"plain R/S": lambda x: rs_hurst(x, corrected=False)}
methods |= {"corrected R/S": rs_hurst, "DFA": dfa_hurst, "Whittle": whittle_hurst}
fig, axes = plt.subplots(1, 2, sharey=True, figsize=(7, 3))
bias, spread = np.zeros((2, 2, 4, 4))  # each by length, method and exponent
for i, (ax, n) in enumerate(zip(axes, [128, 1024], strict=True)):
    draws = np.array([ss.fgn(h, n, n_paths=RUNS, rng=rng) for h in HURSTS])
    for k, (name, method) in enumerate(methods.items()):
        found = np.apply_along_axis(method, 2, draws)
        bias[i, k], spread[i, k] = found.mean(axis=1) - HURSTS, found.std(axis=1)
        places = HURSTS + 0.03 * (k - 1.5)
        ax.errorbar(places, bias[i, k], spread[i, k], fmt="vs^o"[k], label=name)
    ax.axhline(0, **plots.TRUTH)
    ax.set(title=f"{n:,} values", xlabel="true exponent $H$", xticks=HURSTS)
axes[0].set_ylabel("estimate minus truth")
fig.legend(*ax.get_legend_handles_labels(), ncols=4, loc="outside upper center")
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: plain and corrected R/S are biased, and DFA and Whittle much less; on 1,024 values DFA's spread is over 1.4 times Whittle's"}
assert (bias[:, 0, 1] > 0.03).all() and (abs(bias[:, 1, 1]) < 0.04).all()
assert (bias[:, 1, 0] > 0.02).all() and (bias[:, 1, 3] < -0.1).all()
assert (abs(bias[0, 2:]) < 0.07).all() and (abs(bias[1, 2:]) < 0.035).all()
assert np.mean(spread[1, 2] / spread[1, 3]) > 1.4

# %% [markdown]
# Plain R/S finds memory in white noise. The correction removes that bias at $H = 1/2$, but it pulls other
# exponents towards $1/2$, and eight times the data helps little. That is one reason for its low value on the Nile.
# DFA and Whittle's likelihood have little bias, and Whittle's has the smaller spread. With about a hundred values
# no method is precise, so differences like those on the Nile are no surprise.
#
# But that contest favours Whittle's likelihood, which was told the true model. So we try two series that are
# not fGn. One has a linear trend added, which rises by three standard deviations in all. The other is AR(1), whose
# memory is short, so that its exponent is $1/2$. A careful user of R/S or DFA would guard against these faults
# by leaving out the small scales, or by using order 2, so we include those versions too.

# %% tags=["hide-input"] mystnb={"table": {"caption": "The mean and standard deviation of the estimates, from 200 paths of 1,024 values. R/S and DFA are corrected, and the AR(1) coefficient is 0.4. The last two rows are the library's estimates, which the next section describes.", "name": "tab-hurst-misfit"}}
pure = ss.fgn(0.7, 1024, n_paths=RUNS, rng=rng)
cases = {
    "fGn (H = 0.7)": pure,
    "with a trend (H = 0.7)": pure + np.linspace(0, 3, 1024),
}
cases["AR(1) (H = 0.5)"] = ss.ar1(0.4, 1024, n_paths=RUNS, rng=rng)
rivals = {
    "R/S": rs_hurst,
    "R/S, scales from 32": lambda x: rs_hurst(x, 32),
    "DFA": dfa_hurst,
    "DFA, order 2, scales from 32": lambda x: dfa_hurst(x, 32, order=2),
    "Whittle": whittle_hurst,
}
results, warned = {}, {}
for case, paths in cases.items():
    fit = quietly(ss.estimate_hurst, paths)
    results[case] = {k: np.apply_along_axis(f, 1, paths) for k, f in rivals.items()}
    results[case] |= {"library: hurst": fit.hurst, "library: low_hurst": fit.low_hurst}
    warned[case] = np.mean(fit.p_values < 0.01)
results = pd.DataFrame(results)
results.map(lambda found: f"{found.mean():.2f} ± {found.std():.2f}")

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: both faults bias Whittle more than they bias DFA; DFA of order 2 and the low-frequency estimate are less biased too, at over twice Whittle's spread"}
off = abs(results.map(np.mean) - [0.7, 0.7, 0.5]).iloc[:, 1:]
guarded, spreads = (
    ["DFA, order 2, scales from 32", "library: low_hurst"],
    results.map(np.std),
)
assert (off.loc[["DFA", *guarded]] + 0.05 < off.loc["Whittle"]).all(axis=None)
assert (spreads.loc[guarded] > 2 * spreads.loc["Whittle"]).all(axis=None)

# %% [markdown]
# Now Whittle's estimate is precise and wrong, and DFA does better. The trend adds power at the lowest frequencies.
# The spectrum of AR(1) slopes like that of fGn at high frequencies, where most of the periodogram's values lie.
# R/S does well on AR(1), helped by its pull towards $1/2$, but the trend defeats it, most of all at large scales.
# DFA of order 2 on large scales resists both faults, but its spread is much wider. No method wins everywhere:
# Whittle's likelihood is best if fGn fits, and DFA is safer if it does not. So we need a test of fit.
#
# (sec-estimate-hurst)=
# ## The library's estimate
#
# `ss.estimate_hurst` maximises a variant of Whittle's likelihood, and adds a standard error. It also
# tests the fit. The test's *p-value* is the probability that true fGn would fit as badly as this series does, or
# worse. So a small p-value is evidence that the series is not fGn.
#
# Besides its main estimate, `hurst`, the function makes a second one, `low_hurst`, from the low frequencies
# alone and with any linear trend removed, as in the *local Whittle* method (Robinson, 1995). If the p-value is
# under 0.01 it warns, and under 0.00001 it reports the second estimate as `hurst`. On the two misfitting series
# of {numref}`tab-hurst-misfit` it nearly always warns, but often does not switch, so `hurst` is still biased.
# Whenever you see the warning, read `low_hurst`.
#
# You must say what kind of series you have. Use `kind="increments"` for a stationary series, like fGn, a
# river's flow or daily log returns. Use `kind="path"`, the default, for a cumulative sum, like fBm or a log
# price.


# %%
def report(x: np.ndarray, kind: str = "increments", **options: Any) -> Any:
    found = ss.estimate_hurst(x, kind=kind, **options)
    hurst, error = found.hurst[0], found.standard_errors[0]
    print(f"H = {hurst:.2f} ± {error:.2f}; p-value of the fit: {found.p_values[0]:.1g}")
    return found


river = report(flow)

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the library agrees with our Whittle estimate, fGn is not rejected, and 1/2 is over four standard errors away; in the table, the test warns of the faults and seldom of fGn"}
assert abs(river.hurst[0] - whittle_hurst(flow)) < 0.02 and river.p_values[0] > 0.05
assert river.hurst[0] - 0.5 > 4 * river.standard_errors[0]
of_fgn, *of_faults = warned.values()
assert of_fgn < 0.05 and min(of_faults) > 0.8
assert (off.loc["library: hurst"] > 0.03).all()

# %% [markdown]
# (sec-nile-step)=
# ## A step passes for memory
#
# So the Nile is far from white noise, and fGn fits it. But look again at {numref}`fig-nile-flow`. Cobb (1978)
# found that the mean flow dropped around 1898. One such step, or *change point*, would also put wet years
# together and dry years together. Let us subtract from each of the two parts its own mean.

# %%
early = years <= 1898
step = np.where(early, flow[early].mean(), flow[~early].mean())
stepless = report(flow - step)

# %% [markdown]
# The estimate is now within two standard errors of $1/2$, the exponent of white noise. Was the memory never
# there? That does not follow. A series with long memory wanders, so it often seems to have a step, and removing
# that step lowers its estimate too. The year was also chosen by looking at the data. For a fair comparison we
# simulate rivers under each explanation, and remove from every river the step that fits it best.


# %%
def without_best_step(x: np.ndarray) -> np.ndarray:
    splits = [np.split(x, [year]) for year in range(10, len(x) - 9)]
    residuals = [np.hstack([a - a.mean(), b - b.mean()]) for a, b in splits]
    return min(residuals, key=np.var)


# %% tags=["hide-input"] mystnb={"image": {"alt": "Two overlapping histograms of estimated exponents after removing a step, for rivers with long memory and for white noise with a step. The Nile's value lies between their peaks."}, "figure": {"caption": "The estimate that remains once the best step is removed, for fGn with the Nile's exponent and for white noise with the Nile's step. The Nile (dashed) is a little unusual for a step, and more so for long memory.", "name": "fig-nile-stories"}}
stories = {
    "long memory, no step": ss.fgn(river.hurst[0], 100, n_paths=2 * RUNS, rng=rng),
    "a step, no memory": rng.normal(step, np.std(flow - step), (2 * RUNS, 100)),
}
remaining = {}
fig, ax = plt.subplots(figsize=(7, 2.6))
for name, rivers in stories.items():
    residuals = [without_best_step(x) for x in rivers]
    remaining[name] = quietly(ss.estimate_hurst, residuals).hurst
    ax.hist(remaining[name], np.linspace(0.2, 1, 25), alpha=0.55, label=name)
ax.axvline(stepless.hurst[0], **plots.TRUTH)
ax.set(xlabel="estimate of $H$", ylabel="simulated rivers")
fig.legend(ncols=2, loc="outside upper center")
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: 1898 is the best step, and the Nile is within 3 standard deviations of each explanation, and nearer to the step"}
np.testing.assert_allclose(without_best_step(flow), flow - step, atol=1e-9)
assert stepless.hurst[0] - 0.5 < 2 * stepless.standard_errors[0]
memory, no_memory = remaining.values()
below = (memory.mean() - stepless.hurst[0]) / memory.std()
above = (stepless.hurst[0] - no_memory.mean()) / no_memory.std()
assert 1 < above < below < 3

# %% [markdown]
# These hundred years lean towards the step, but do not settle the matter. A standard error says how well $H$ is
# known *if* the series is fGn, and a test that does not reject fGn has not proved it. Always plot the series.
#
# (sec-short-for-long)=
# ## Short memory passes for long (optional)
#
# We saw an AR(1) process imitate long memory in {numref}`tab-hurst-misfit`. For a real case, take NOAA's monthly
# sea temperatures off Peru, where El Niño brings a warm spell every few years. A season distorts any estimate of
# $H$, so we pass `period=12`, which subtracts from each calendar month its own mean.

# %%
months = elnino.load_pandas().data.set_index("YEAR").to_numpy().ravel()
sea = report(months, period=12)
print(f"From all frequencies: H = {sea.model_hurst[0]:.2f}.")
print(f"The reported H uses periods of {sea.shortest_periods[0]:.0f} months or more.")

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: all frequencies give an exponent above 1, the fit is rejected, and the 95% interval from low frequencies ends below 0.6"}
assert sea.model_hurst[0] > 1 and 24 < sea.shortest_periods[0] < 48
assert sea.p_values[0] < 0.01 and sea.confidence_intervals()[0, 1] < 0.6

# %% [markdown]
# Each month is so like the last that the fit to all frequencies exceeds 1, which no fGn can; in that case too,
# the library reports `low_hurst` as its estimate. Over periods of years there is no sign of long memory. Nor
# should we trust the low value, since El Niño's own cycle lies among those periods and pulls the estimate down.
#
# (sec-noise-for-roughness)=
# ## Noise passes for roughness (optional)
#
# Suppose that a path of fBm is measured with independent errors. The errors are as large over one time step as
# over a hundred, while the path's own changes grow. So the errors dominate the small scales, and lower the
# estimate.
#
# This matters for a well-known finding, that the logarithm of a market's volatility is a very rough path, with
# $H$ near 0.1 (Gatheral, Jaisson and Rosenbaum, 2018). The *volatility* is the standard deviation of the
# returns, and it changes with time. We try eight currencies, and measure each month's volatility by the root of
# the sum of its squared daily returns.

# %%
rates = exchange_rates()[["USD", "JPY", "GBP", "AUD", "CAD", "NOK", "SEK", "NZD"]]
monthly = (np.log(rates).diff() ** 2).resample("MS").sum()
rough = ss.estimate_hurst(np.log(monthly) / 2, kind="path")
print(rough.hurst.round(2))

# %% [markdown]
# But the 21 returns of a month measure its volatility with a large error. As a control, we simulate a log
# volatility that is not rough, an AR(1) process close to a random walk, and add the error of 21 Gaussian
# returns. The sum of their squares is their variance times a chi-squared variable with 21 degrees of freedom.

# %%
exact = 0.1 * ss.ar1(0.92, len(monthly), n_paths=RUNS, rng=rng)
measured = exact + np.log(rng.chisquare(21, exact.shape)) / 2

# %% tags=["hide-input"]
fits = [quietly(ss.estimate_hurst, x, "path") for x in (exact, measured)]
medians, rejected = [np.median(f.hurst) for f in fits], np.mean(fits[1].p_values < 0.01)
print("Median H: {:.2f} if known exactly, and {:.2f} as measured.".format(*medians))
print(f"The test of fit warns of {rejected:.0%} of the measured paths.")

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: all eight currencies look rough, so does the measured control, and the test mostly misses the noise"}
assert rough.hurst.min() > 0.1 and rough.hurst.max() < 0.2
assert medians[0] > 0.4 and medians[1] < 0.25 and rejected < 0.3

# %% [markdown]
# The measured control looks as rough as the currencies, so monthly figures cannot tell roughness from measurement
# error. The published finding uses returns within the day, which measure volatility with less error.
#
# (sec-hurst-bound)=
# ## How well can the exponent be known? (optional)
#
# Could a cleverer method beat Whittle's on fGn? We learn $H$ only because the covariances change with it, and
# the *Fisher information* $\mathcal{I}$ measures how much they change. It limits the precision of every
# unbiased method (Cramér, 1946).
#
# :::{prf:theorem} The Cramér-Rao bound, for fGn
# :label: thm-hurst-bound
# Let $n$ values be Gaussian, with a known mean and the covariance matrix $\sigma^2 \Gamma(H)$, where $\sigma$ is unknown.
# Write $A = \Gamma^{-1} \, \partial \Gamma / \partial H$. No unbiased estimate of $H$ has a variance below
# $1/\mathcal{I}$, where $\mathcal{I} = \tfrac12 \operatorname{tr} (A^2) - \tfrac1{2n} (\operatorname{tr} A)^2$,
# and the trace $\operatorname{tr}$ is the sum of the diagonal.
# :::


# %% tags=["hide-input"] mystnb={"table": {"caption": "The root mean square error of the library's estimate on 2,000 paths of fGn, divided by the least standard deviation that the theorem allows.", "name": "tab-hurst-ends"}}
def multiple(found: np.ndarray, hurst: float, n: int) -> float:
    pair = [fgn_autocovariance(h, np.arange(n)) for h in (hurst, hurst + 1e-6)]
    here, near = map(linalg.toeplitz, pair)
    change = linalg.solve(here, (near - here) / 1e-6)
    information = np.sum(change * change.T) / 2 - np.trace(change) ** 2 / (2 * n)
    return np.sqrt(np.mean((found - hurst) ** 2) * information)


multiples = pd.DataFrame(index=pd.Index([128, 256], name="length"), dtype=float)
for h in (0.05, 0.3, 0.7, 0.95):
    for n in multiples.index:
        found = quietly(ss.estimate_hurst, ss.fgn(h, n, n_paths=10 * RUNS, rng=rng))
        multiples.loc[n, f"H = {h}"] = multiple(found.hurst, h, n)
multiples

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the error is within about 15% of the bound at 0.3 and 0.7, and over 1.5 times the bound at both ends for 128 values"}
chance = 4 / np.sqrt(2 * 10 * RUNS)  # four standard errors of an RMSE, relatively
middle = multiples[["H = 0.3", "H = 0.7"]].to_numpy()
assert (1 - chance < middle).all() and (middle < 1.15 * (1 + chance)).all()
assert (multiples.loc[128, ["H = 0.05", "H = 0.95"]] > 1.5).all()

# %% [markdown]
# At 0.3 and 0.7 there is little left to gain. Short series with an exponent near 0 or 1 are harder. Near 1, a
# slow wander is hard to tell from the unknown mean, which the theorem takes as known.

# %% [markdown] tags=["note"]
# **For later: the wavelet regression on short series**
#
# Chapter 15 teaches a fourth method, the [wavelet regression](#sec-wavelet-regression). It is meant for long
# recordings, and by default leaves out the two finest scales, or *octaves*. On 128 to 1,024 values it is far
# from the bound, even if it keeps them.

# %% tags=["note", "hide-cell"] mystnb={"code_prompt_show": "Checked: at $H = 0.7$ the wavelet regression's error is over twice the bound, from each of the first three octaves"}
for n in (128, 256, 512, 1024):
    noises = ss.fgn(0.7, n, n_paths=RUNS // 2, rng=rng)
    last = quietly(ss.estimate_exponents, noises[0]).octaves[1]
    for first in (1, 2, 3):
        fits = [
            quietly(ss.estimate_exponents, x, octaves=(first, last)) for x in noises
        ]
        assert multiple(np.array([fit.hurst[0] for fit in fits]), 0.7, n) > 2

# %% [markdown]
# ## What we found
#
# - A sum of $m$ values has a standard deviation that grows like $m^H$. Short memory gives $H = 1/2$. Long memory
#   gives more, and makes averages converge slowly.
# - On fGn, R/S is biased even when corrected, DFA has little bias, and Whittle's likelihood is more precise
#   than DFA. When fGn does not fit, remove any trend and use only the large scales.
# - A trend, a step and short memory can each imitate long memory, and noise makes a path look rougher. A
#   century of the Nile fits long memory, and fits a step with no memory somewhat better.
#
# ## Further reading
#
# Beran (1994) is the standard text, and studies a far longer record of the Nile. Weron (2002) compares R/S and DFA
# on short series. Diebold and Inoue (2001) show how changes of level imitate long memory. The chapter on
# [self-similarity](06_self_similarity.py) derives the ACF of fGn, and shows how to simulate it.
#
# ## Quick questions

# %% tags=["remove-input"]
quiz(r"""
An AR(1) process has the coefficient 0.9. What is its Hurst exponent?
+ 1/2
  > Its ACF decays geometrically, so its memory is short. An estimate from small scales will be far higher.
- 0.9
  > That is the correlation at lag 1. The exponent describes sums of very many values.
- It has none
  > The standard deviation of a long sum grows like the square root of its length.

The test of fit gives $p = 0.4$. What follows?
+ These data do not distinguish the series from fGn
  > Nothing more follows. A short series may fit several explanations, as the Nile does.
- The series has long memory
  > White noise is fGn too, and a step can pass the test.
- The series is fGn with probability 0.4
  > A p-value is a probability of data under the model, and not a probability of the model.

Plain R/S gives 0.58 for a year of daily returns. Is that evidence of long memory?
+ No, white noise often gives as much
  > Plain R/S is biased upwards at $H = 1/2$, and its spread is wide at this length.
- Yes, because it is above 1/2
  > First see what the same method gives for shuffled returns.
""")

# %% [markdown]
# ## Exercises
#
# :::{exercise} Warm-up: a better mean
# :label: ex-hurst-halve-error
# On paper: how many times as much data do you need to halve the standard error of a mean, for white noise and
# for fGn with $H = 0.9$?
# :::

# %% [markdown] tags=["solution"]
# :::{solution-start} ex-hurst-halve-error
# :class: dropdown
# :::
# With $c$ times the data, the standard error is multiplied by $c^{H - 1}$. That is $1/2$ when $c = 2^{1/(1 - H)}$, which
# is 4 for white noise and 1,024 for $H = 0.9$.
#
# :::{solution-end}
# :::

# %% [markdown]
# :::{exercise} The wrong kind
# :label: ex-hurst-wrong-kind
# Predict, and then try: what does `dfa_hurst` return if you give it a random walk in place of its increments?
# :::

# %% [markdown] tags=["solution"]
# :::{solution-start} ex-hurst-wrong-kind
# :class: dropdown
# :::
# It returns about 1.5. Over $m$ steps the walk changes by about $m^{1/2}$, and DFA sums $m$ such values, which gives
# $m^{3/2}$. An estimate above 1 suggests that the series is not stationary, and should be differenced first.
#
# :::{solution-end}
# :::

# %% [markdown]
# :::{exercise} An estimate in one line
# :label: ex-hurst-two-steps
# For fGn, the sum of two neighbours has $2^{2H}$ times the variance of one value. Write
# `two_step_hurst(x)`, which estimates $H$ from that ratio, for a series of any mean. Why does short
# memory bias this estimate so badly?
# :::

# %% [raw] tags=["stub", "remove-cell"]
# def two_step_hurst(x):
#     """Return one number, for a long array x of increments."""
#     raise NotImplementedError

# %% [markdown] tags=["solution"]
# :::{solution-start} ex-hurst-two-steps
# :class: dropdown
# :::
# The ratio is $2 + 2 \rho(1)$, so the estimate uses only the correlation at lag 1, where short memory is
# strongest.


# %% tags=["solution"]
def two_step_hurst(x: np.ndarray) -> float:
    return np.log2(np.var(x[1:] + x[:-1]) / np.var(x)) / 2


# %% tags=["check", "hide-cell"] mystnb={"code_prompt_show": "Checked: it recovers the exponents of fresh series"}
@check("two_step_hurst")
def _(rng: np.random.Generator) -> None:
    for hurst in rng.uniform([0.2, 0.6], [0.35, 0.7]):
        x = rng.uniform(3, 9) + rng.uniform(1, 2) * ss.fgn(hurst, 2**17, rng=rng)[0]
        hints = {
            "A variance scales with twice the exponent.": 2 * hurst,
            "Which base should the logarithm have?": hurst * np.log(2),
        }
        expect(two_step_hurst(x), hurst, "The estimate", atol=0.025, hints=hints)


# %% [markdown] tags=["solution"]
# :::{solution-end}
# :::

# %% [markdown]
# :::{exercise} An interval from the likelihood
# :label: ex-hurst-interval
# By the theorem of Wilks (1938), a 95% confidence interval holds each $H$ at which minus twice the log-likelihood
# is within 3.84 of its minimum. Using `deviance`, write `interval(x)`, which returns the two ends to within 0.01.
# :::

# %% [raw] tags=["stub", "remove-cell"]
# def interval(x):
#     """Return the pair (low, high), for an array x of increments."""
#     raise NotImplementedError

# %% [markdown] tags=["solution"]
# :::{solution-start} ex-hurst-interval
# :class: dropdown
# :::
# Up to a constant, `deviance` is minus the log-likelihood divided by the number of frequencies, which is about
# $n/2$. So we multiply it by twice that number.


# %% tags=["solution"]
def interval(x: np.ndarray) -> tuple:
    trials = np.linspace(0.005, 0.995, 199)
    totals = 2 * ((len(x) - 1) // 2) * np.array([deviance(h, x) for h in trials])
    inside = trials[totals <= totals.min() + 3.84]
    return inside.min(), inside.max()


# %% tags=["check", "hide-cell"] mystnb={"code_prompt_show": "Checked: each end lies where the likelihood crosses the level"}
@check("interval")
def _(rng: np.random.Generator) -> None:
    for hurst in rng.uniform([0.35, 0.55], [0.45, 0.6]):
        x = ss.fgn(hurst, rng.integers(150, 200), rng=rng)[0]
        ends = np.array(interval(x.copy()), float)
        assert ends.shape == (2,) and 0.02 < ends[0] < ends[1] < 0.98, (
            "Return (low, high), inside (0, 1). Is `deviance` a sum, or a mean?"
        )
        best = whittle_hurst(x)
        assert ends[0] < best < ends[1], "The interval leaves out the best estimate."
        for end in ends:
            nearby = [deviance(end + shift, x) for shift in (-0.012, 0.012)]
            ratios = np.exp((deviance(best, x) - np.array(nearby)) * len(x[1:]) / 2)
            assert ratios.min() < 0.1466 < ratios.max(), (
                "An end is off. Count the frequencies, and mind the factor 2."
            )


# %% [markdown] tags=["solution"]
# :::{solution-end}
# :::

# %% [markdown]
# :::{exercise} Where the noise ends
# :label: ex-hurst-crossover
# An fBm has increments of variance 1, and is measured with white noise whose standard deviation is `size`.
# Write `crossover(hurst, size)`: the lag $k$ at which the path and the noise add equally to the variance of a
# change over $k$ steps. With `size = 3`, how does it compare for $H = 0.8$ and $H = 0.2$?
# :::

# %% [raw] tags=["stub", "remove-cell"]
# def crossover(hurst, size):
#     """Return the lag, as a real number."""
#     raise NotImplementedError

# %% [markdown] tags=["solution"]
# :::{solution-start} ex-hurst-crossover
# :class: dropdown
# :::
# The path's change is a sum of $k$ increments, with variance $k^{2H}$. The noise enters at both ends, and so
# adds twice its own variance. The two are equal when $k^{2H} = 2 \cdot \text{size}^2$. That lag is about 6 for
# the smooth path, and about 1,400 for the rough one. So noise hides a rough path over far more scales.


# %% tags=["solution"]
def crossover(hurst: float, size: float) -> float:
    return (2 * size**2) ** (1 / (2 * hurst))


# %% tags=["check", "hide-cell"] mystnb={"code_prompt_show": "Checked: at that lag, a simulated path and its noise have equal variances"}
@check("crossover")
def _(rng: np.random.Generator) -> None:
    for hurst, size in rng.uniform([[0.3, 2], [0.5, 6]], [[0.35, 3], [0.6, 8]]):
        lag = round(float(crossover(hurst, size)))
        assert 1 <= lag < 1000, "That lag is far off. How does a variance grow with it?"
        x, e = ss.fbm(hurst, 2**18, rng=rng)[0], rng.normal(0, size, 2**18)
        ratio = np.var(x[lag:] - x[:-lag]) / np.var(e[lag:] - e[:-lag])
        assert not 0.4 < ratio < 0.6, "A difference has noise at both of its ends."
        assert 0.85 < ratio < 1.15, "At that lag, one of the two is clearly the larger."


# %% [markdown] tags=["solution"]
# :::{solution-end}
# :::

# %% [markdown]
# :::{exercise} Real data: does a currency remember?
# :label: ex-hurst-currency
# Write `two_exponents(prices)`, which applies `dfa_hurst` to the daily log returns (the changes in the log
# price), and to their absolute values. Try it on the array `exchange_rates()["USD"].to_numpy()`. What persists:
# the direction of the changes, or their size?
# :::

# %% [raw] tags=["stub", "remove-cell"]
# def two_exponents(prices):
#     """Return the pair (of the returns, of their sizes), for an array of prices."""
#     raise NotImplementedError

# %% [markdown] tags=["solution"]
# :::{solution-start} ex-hurst-currency
# :class: dropdown
# :::
# The returns are close to white noise, but their sizes persist: calm and turbulent periods each last a long time.
# This is *volatility clustering*. As with the Nile, a few changes of level could also explain it.


# %% tags=["solution"]
def two_exponents(prices: np.ndarray) -> tuple:
    returns = np.diff(np.log(prices))
    return dfa_hurst(returns), dfa_hurst(abs(returns))


print(np.round(two_exponents(exchange_rates()["USD"].to_numpy()), 2))


# %% tags=["check", "hide-cell"] mystnb={"code_prompt_show": "Checked: it recovers both exponents from prices with known returns"}
@check("two_exponents")
def _(rng: np.random.Generator) -> None:
    sizes = 0.01 * np.exp(ss.fgn(0.9, 2000, rng=rng)[0])
    returns = sizes * rng.choice([-1, 1], len(sizes))
    prices = np.exp(np.append(0, returns).cumsum())
    wanted = [dfa_hurst(returns), dfa_hurst(sizes)]
    hints = {"Use absolute values, not squares.": [wanted[0], dfa_hurst(sizes**2)]}
    expect(two_exponents(prices), wanted, "The pair", atol=1e-4, hints=hints)


# %% [markdown] tags=["solution"]
# :::{solution-end}
# :::
