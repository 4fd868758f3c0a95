# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Exponents of real series
#
# The Nile's wet years come in runs, and so do its dry ones. Hurst (1951) met this while planning
# reservoirs, and the exponent bears his name. Here are a hundred years of its flow. Does the river
# have a long memory?
#
# Whittle's estimate, a standard one, says yes, and one extra fact all but undoes it. This chapter shows how well an
# exponent *can* be known from a short series, how to get there, and what passes for memory in real
# data. You need [fractional Gaussian noise](06_self_similarity.py) and
# [the spectrum](#sec-spectrum); the last section builds on
# [counting under any mixing](18_any_mixing.py).

# %% tags=["hide-cell"]
import warnings
from collections.abc import Callable
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import fft, linalg, signal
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


def watched(function: Callable, *arguments: Any, **options: Any) -> tuple[Any, list]:
    """Return the result of a call, and the texts of its warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = function(*arguments, **options)
    return result, [str(warning.message) for warning in caught]


def hurst_aloud(x: Any, kind: str = "increments", **options: Any) -> Any:
    """Call estimate_hurst on one series, and print its answer and its warnings."""
    found, said = watched(ss.estimate_hurst, x, kind=kind, **options)
    hurst, error, p_value = found.to_frame().iloc[0, :3]
    print(f"H = {hurst:.2f} ± {error:.2f}; p-value of the fit: {p_value:.1g}")
    for text in said:
        print("Warning:", text)
    return found


# %%
flow = nile.load_pandas().data.set_index("year")["volume"]

# %% tags=["hide-input"] mystnb={"image": {"alt": "The yearly flow of the Nile from 1871 to 1970. It is mostly above its mean before 1899, and mostly below afterwards."}, "figure": {"caption": "The Nile at Aswan, as given by Cobb (1978). Years above and below the mean (dashed) come in runs.", "name": "fig-nile-flow"}}
fig, ax = plt.subplots(figsize=(7, 2.8))
ax.plot(flow, marker=".", **plots.DATA)
ax.axhline(flow.mean(), **plots.TRUTH)
ax.set(xlabel="year", ylabel="flow ($10^8$ m$^3$)")
plt.show()

# %% [markdown]
# (sec-hurst-bound)=
# ## How well can it be known?
#
# We estimate $H$ by noticing that the data would look different if $H$ were different. The less
# they would, the less we can know.
#
# :::{prf:theorem} The Cramér-Rao bound, for fGn
# :label: thm-hurst-bound
# Let $n$ values be Gaussian, with a known mean and the covariance $\sigma^2 \Gamma(H)$. Write
# $A = \Gamma^{-1} \, \partial \Gamma / \partial H$ for its relative change with $H$. If $\sigma$ is
# unknown, no unbiased estimate of $H$ has a variance below $1/I$, where
#
# $$
# I = \tfrac12 \operatorname{tr} A^2 - \tfrac1{2n} (\operatorname{tr} A)^2 .
# $$
# :::
#
# The number $I$ is Fisher's information (Cramér, 1946). Its second term removes the part of the
# change that a different $\sigma$ could imitate.


# %%
def bound(hurst: float, n: int) -> float:
    here = linalg.toeplitz(fgn_autocovariance(hurst, np.arange(n)))
    near = linalg.toeplitz(fgn_autocovariance(hurst + 1e-6, np.arange(n)))
    change = linalg.solve(here, (near - here) / 1e-6)
    information = np.sum(change * change.T) / 2 - np.trace(change) ** 2 / (2 * n)
    return information**-0.5


# %%
print(
    f"From 100 values, an unbiased estimate has an error of at least {bound(0.7, 100):.3f}."
)

# %% [markdown]
# That is enough to tell 0.7 from 0.5. But the [wavelet regression](#sec-wavelet-regression) comes
# nowhere near it. To stay clear of the bend that sampling makes, it drops the two finest octaves,
# and with them three quarters of the coefficients. That default suits long series, so we also try it
# from octaves 2 and 1, which gives it more coefficients and more bias.

# %% tags=["hide-input"] mystnb={"image": {"alt": "Error against length on log axes. Three wavelet regressions lie several times above the bound. Whittle's likelihood lies just above it."}, "figure": {"caption": "Errors on fGn with $H = 0.7$, with bands of two standard errors. On short series the wavelet regression gains much from finer octaves. Whittle's likelihood, which we build next, still does better, and comes close to the bound.", "name": "fig-hurst-bound"}}
LENGTHS = [128, 256, 512, 1024]
STARTS = {f"wavelets, from octave {first}": first for first in (3, 2, 1)}
squares = {name: [] for name in [*STARTS, "Whittle's likelihood"]}
for n in LENGTHS:
    noises = ss.fgn(0.7, n, n_paths=10 * RUNS, rng=rng)
    last = watched(ss.estimate_exponents, noises[0], kind="increments")[0].octaves[1]
    for name, first in STARTS.items():
        options = {"kind": "increments", "octaves": (first, last)}
        fits = [watched(ss.estimate_exponents, x, **options)[0] for x in noises[:RUNS]]
        squares[name].append([(found.hurst[0] - 0.7) ** 2 for found in fits])
    by_whittle = watched(ss.estimate_hurst, noises, kind="increments")[0].hurst
    squares["Whittle's likelihood"].append((by_whittle - 0.7) ** 2)
bounds = np.array([bound(0.7, n) for n in LENGTHS])
fig, ax = plt.subplots(figsize=(7, 3.2))
errors = {}
for name, runs in squares.items():
    mean, margin = np.mean(runs, axis=1), 2 * pd.DataFrame(runs).sem(axis=1)
    errors[name] = np.sqrt(mean)
    ax.loglog(LENGTHS, errors[name], "o-", label=name)
    ax.fill_between(LENGTHS, np.sqrt(mean - margin), np.sqrt(mean + margin), alpha=0.2)
ax.loglog(LENGTHS, bounds, label="the bound", **plots.TRUTH)
ax.minorticks_off()
ax.set_xticks(LENGTHS, LENGTHS)
ax.set_yticks([0.02, 0.05, 0.1, 0.2, 0.5], [0.02, 0.05, 0.1, 0.2, 0.5])
ax.set(xlabel="length", ylabel="root mean square error")
ax.legend(loc="center left", bbox_to_anchor=(1, 0.5))
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: Whittle's error is within about 15% of the bound, and the wavelets' over twice it from each octave; on the shortest series octave 2 beats octave 3"}
chance = 4 / np.sqrt(2 * 10 * RUNS)  # four standard errors of an RMSE, relatively
assert (errors["Whittle's likelihood"] / bounds < 1.15 + chance).all()
assert (errors["Whittle's likelihood"] / bounds > 1 - chance).all()
assert all((errors[name] / bounds > 2).all() for name in STARTS)
assert errors["wavelets, from octave 2"][0] < errors["wavelets, from octave 3"][0] / 1.5

# %% [markdown]
# That was for $H = 0.7$. Near the ends of its range, and on short series, Whittle's estimate is further from
# the bound. Near 1 the wandering of the series is hard to tell from its unknown mean, which the bound takes as known.

# %% tags=["hide-input"] mystnb={"figure": {"caption": "The root mean square error of Whittle's estimate on fGn, as a multiple of the bound for unbiased estimators. Each entry is from 2,000 series.", "name": "tab-hurst-ends"}}
multiples = pd.DataFrame(index=pd.Index([128, 256], name="length"), dtype=float)
for hurst in (0.05, 0.3, 0.7, 0.9, 0.95):
    for n in multiples.index:
        noises = ss.fgn(hurst, n, n_paths=10 * RUNS, rng=rng)
        found = watched(ss.estimate_hurst, noises, kind="increments")[0].hurst
        multiples.loc[n, f"H = {hurst}"] = np.sqrt(
            np.mean((found - hurst) ** 2)
        ) / bound(hurst, n)
multiples

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the error is within about 15% of the bound at 0.3 and 0.7, and over 1.5 times it at both ends for 128 values"}
assert (multiples[["H = 0.3", "H = 0.7"]] < 1.15 * (1 + chance)).all(axis=None)
assert (multiples.loc[128, ["H = 0.05", "H = 0.95"]] > 1.5).all()

# %% [markdown]
# (sec-whittle-hurst)=
# ## Whittle's likelihood
#
# The exact likelihood needs the inverse of $\Gamma$. Whittle (1953) saw a way round it: the waves
# that make up a stationary series are nearly independent. So take the *cosine transform*, which
# writes the series as a sum of cosines of rising frequency. Leave out its first term, the mean.
# Treat each coefficient $c_k$ as an independent Gaussian, with the
# variance $\sigma^2 v_k(H)$ that the model gives it. With the best $\sigma$ put in, minus twice the
# mean log-likelihood is, up to a constant,
#
# $$
# D(H) = \log \Big( \operatorname{mean}_k \frac{c_k^2}{v_k(H)} \Big) + \operatorname{mean}_k \log v_k(H).
# $$
#
# The variances $v_k$ come from transforming $\Gamma$ itself. So they are exact at every length,
# bend and all, and no frequency has to be dropped.


# %% tags=["given"]
def variances(hurst: float, n: int) -> np.ndarray:
    covariance = linalg.toeplitz(fgn_autocovariance(hurst, np.arange(n)))
    return np.diag(fft.dctn(covariance, norm="ortho"))[1:]


# %% tags=["given"]
def deviance(hurst: float, x: np.ndarray) -> float:
    squares, model = fft.dct(x, norm="ortho")[1:] ** 2, variances(hurst, len(x))
    return np.log(np.mean(squares / model)) + np.mean(np.log(model))


# %%
grid = np.linspace(0.01, 0.99, 99)
by_hand = grid[np.argmin([deviance(hurst, flow.to_numpy()) for hurst in grid])]
print(f"H = {by_hand:.2f}")

# %% [markdown]
# The library's `estimate_hurst` does the same in $n \log n$ steps. It adds a standard error, a test of
# fit, and an estimate from low frequencies alone. A stationary record like this counts as increments.

# %%
river = ss.estimate_hurst(flow, kind="increments")
print(river.to_frame().T)

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the two agree, the model is not rejected, and 1/2 is over four errors away"}
assert abs(river.hurst[0] - by_hand) < 0.01 and river.p_values[0] > 0.05
assert river.hurst[0] - 0.5 > 4 * river.standard_errors[0]

# %% [markdown]
# (sec-nile-step)=
# ## A step passes for memory
#
# So the Nile is far from white noise, and fGn fits. Now the extra fact. Cobb (1978) found that the
# flow changed level around 1898. Take from each of the two periods its own mean. (From here on,
# `hurst_aloud` calls `estimate_hurst`, and prints its answer and any warning.)

# %%
levelled = flow - flow.groupby(flow.index > 1898).transform("mean")
stepless = hurst_aloud(levelled)

# %% [markdown]
# Most of the memory has gone. Was it never there? Not so fast: a series with long memory wanders,
# so it seems to have steps, and the year was chosen by looking at the data. A fair comparison removes
# the best step from simulated rivers too.


# %%
def without_best_step(x: np.ndarray) -> np.ndarray:
    pieces = [np.split(x, [year]) for year in range(10, len(x) - 9)]
    rests = [np.hstack([a - a.mean(), b - b.mean()]) for a, b in pieces]
    return min(rests, key=np.var)


# %% tags=["hide-input"] mystnb={"image": {"alt": "Two overlapping histograms of estimated exponents after removing a step, for rivers with long memory and for white noise with a step. The Nile's value lies between their peaks."}, "figure": {"caption": "The exponent that is left once the best step is removed, under two stories. The Nile (dashed) falls where they overlap. It is a little unusual for a step, and more so for long memory.", "name": "fig-nile-stories"}}
step = (flow - levelled).to_numpy() / levelled.std()
stories = {
    "long memory, no step": ss.fgn(river.hurst[0], 100, n_paths=2 * RUNS, rng=rng),
    "a step, no memory": step + rng.standard_normal((2 * RUNS, 100)),
}
left_over = {}
fig, ax = plt.subplots(figsize=(5.5, 3.2))
for name, rivers in stories.items():
    rests = [without_best_step(x) for x in rivers]
    left_over[name] = watched(ss.estimate_hurst, rests, kind="increments")[0].hurst
    ax.hist(left_over[name], np.linspace(0.2, 1, 25), alpha=0.55, label=name)
ax.axvline(stepless.hurst[0], ymax=0.85, **plots.TRUTH)
ax.set(xlabel="estimate of $H$", ylabel="simulated rivers")
ax.margins(y=0.25)
ax.legend(ncols=2, loc="upper center")
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: 1898 is the best step, and the Nile is under 3 deviations from each story, nearer the step"}
np.testing.assert_allclose(without_best_step(flow.to_numpy()), levelled, atol=1e-9)
assert stepless.hurst[0] - 0.5 < 2 * stepless.standard_errors[0]
memory, no_memory = left_over.values()
below = (memory.mean() - stepless.hurst[0]) / memory.std()
above = (stepless.hurst[0] - no_memory.mean()) / no_memory.std()
assert 1 < above < below < 3

# %% [markdown]
# These hundred years lean towards the step, but do not settle it. A standard error says how well $H$ is known *if* the series
# is fGn, and a test that does not reject has not shown that it is.
#
# (sec-short-for-long)=
# ## Short memory passes for long
#
# An AR(1) process forgets geometrically, so its exponent is $1/2$ whatever its coefficient. But most
# cosine coefficients have high frequencies, and there its spectrum slopes like that of fGn. What
# will Whittle's likelihood make of it?

# %% tags=["hide-input"] mystnb={"figure": {"caption": "Raise the coefficient. The fit to all frequencies (orange) reports more and more memory, though the true spectrum (dashed) is flat at the left. The library's estimate falls back on the slow swings, and pays with a wider error.", "name": "fig-short-memory"}}
N = 2**14
shocks = rng.standard_normal(N)
edges = np.unique(np.geomspace(8, N, 36).astype(int))
frequencies = np.sqrt(edges[:-1] * edges[1:]) / (2 * N)
images = frequencies[:, None] + np.arange(-200, 201)  # sampling folds these together
shapes = np.sin(np.pi * frequencies) ** 2 * np.array(
    [(abs(images) ** (-1 - 2 * hurst)).sum(axis=1) for hurst in grid]
)
weights = np.diff(edges) / np.diff(edges).sum()


def both_fits(coefficient: float) -> tuple:
    x = signal.lfilter([1], [1, -coefficient], shocks)
    power = np.add.reduceat(fft.dct(x, norm="ortho") ** 2, edges[:-1]) / np.diff(edges)
    scales = (power / shapes) @ weights
    best = np.argmin(np.log(scales) + np.log(shapes) @ weights)
    found = watched(ss.estimate_hurst, x, kind="increments")[0]
    return power, grid[best], scales[best] * shapes[best], found


def draw(coefficient: float) -> str:
    power, naive, model, found = both_fits(coefficient)
    truth = abs(1 - coefficient * np.exp(2j * np.pi * frequencies)) ** -2
    ax.plot(frequencies, power, "o", color=plots.DATA["color"])
    ax.plot(frequencies, truth, **plots.TRUTH)
    ax.plot(frequencies, model, color=plots.COLOURS[1])
    return (
        f"All frequencies: H = {naive:.2f}. estimate_hurst: {found.hurst[0]:.2f} ± "
        f"{found.standard_errors[0]:.2f}, from periods of {found.shortest_periods[0]:.0f} up."
    )


fig, ax = plt.subplots(figsize=(5.5, 3.2))
ax.set(xscale="log", yscale="log", xlim=(2e-4, 0.6), ylim=(0.1, 500))
ax.set(xlabel="frequency (cycles per sample)", ylabel="mean square in the band")
explore(
    fig,
    draw,
    {"coefficient": np.arange(7) / 10},
    start={"coefficient": 0.4},
    alt="The spectrum of an AR(1) path, and the power law that fits it best.",
)

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: at 0.4 the plain fit is far off; the library rejects it, and is near 1/2"}
_, naive, _, found = both_fits(0.4)
assert naive > 0.7 and found.p_values[0] < 1e-5 and found.shortest_periods[0] > 8
assert abs(found.hurst[0] - 0.5) < 4 * found.standard_errors[0]

# %% [markdown]
# Long memory concerns the lowest frequencies alone. So beside `model_hurst`, the result always has
# `low_hurst`, fitted well below any frequencies that do not fit, as in the *local* Whittle estimate
# (Robinson, 1995). If the test objects there is a warning, and if it does so firmly, `hurst` is the low one.
#
# Here is the monthly temperature of the Pacific off Peru from 1950 to 2010, by NOAA. The first warning
# names the period of its season, a peak in the spectrum. With `period=12`, each month loses its own mean.

# %%
months = elnino.load_pandas().data.set_index("YEAR")
said = watched(ss.estimate_hurst, np.ravel(months), kind="increments")[1]
print("Without period:", said[0])
sea = hurst_aloud(np.ravel(months), period=12)

# %% tags=["hide-input"] mystnb={"image": {"alt": "Left: sixty years of sea temperature anomalies, with peaks every few years. Right: their spectrum, which falls steeply for periods under about three years and turns over at longer ones."}, "figure": {"caption": "El Niño. The steep part of the spectrum would give an exponent above 1. It stops at periods of a few years, and the estimate rests on the shaded part.", "name": "fig-el-nino"}}
anomaly = (months - months.mean()).to_numpy().ravel()
fig, (left, right) = plt.subplots(1, 2, figsize=(7, 2.9))
left.plot(1950 + np.arange(len(anomaly)) / 12, anomaly, **plots.DATA)
left.set(xlabel="year", ylabel="anomaly (°C)")
cuts = np.unique(np.geomspace(4, len(anomaly), 14).round().astype(int))
power = np.add.reduceat(fft.dct(anomaly, norm="ortho") ** 2, cuts[:-1]) / np.diff(cuts)
per_year = 12 * np.sqrt(cuts[:-1] * cuts[1:]) / (2 * len(anomaly))
right.loglog(per_year, power, "o-")
right.axvspan(0.03, 12 / sea.shortest_periods[0], color="0.92")
right.set(xlabel="cycles a year", ylabel="mean square", xlim=(0.03, 6))
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the season is named, the steep part's slope means $H > 1$, and the interval ends below 0.6"}
steep = per_year > 12 / sea.shortest_periods[0]
slope = np.polyfit(np.log(per_year[steep]), np.log(power[steep]), 1)[0]
assert (1 - slope) / 2 > 1 and 24 < sea.shortest_periods[0] < 48
assert "about 12 steps" in said[0]
assert sea.p_values[0] < 0.01 and sea.confidence_intervals()[0, 1] < 0.6

# %% [markdown]
# One month is very like the next, but this record shows no sign of long memory. Nor should we read
# much into the low value: a cycle of a few years sits inside the shaded part, and pulls it down.
#
# (sec-noise-for-roughness)=
# ## Noise passes for roughness
#
# Measure a path with a small error. The error is the same size over one step as over a hundred, while
# the path's own moves grow. So it makes the *fine* scales rough. One large glitch would do the same,
# but `estimate_hurst` replaces a value that stands far apart from the rest, and says where it was.

# %%
path = ss.fbm(0.7, 2**14, rng=rng)[0]
blurred = hurst_aloud(path + rng.standard_normal(len(path)), kind="path")
path[5000] = -9999  # a logger's code for a missing value
glitched = hurst_aloud(path, kind="path")

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the noise is noticed, and both estimates are near 0.7"}
assert blurred.p_values[0] < 1e-5 and abs(glitched.hurst[0] - 0.7) < 0.025
assert abs(blurred.hurst[0] - 0.7) < 4 * blurred.standard_errors[0]

# %% [markdown]
# With 16,000 values the test sees the noise's bend. With a few hundred, it may not. That matters for a
# well-known finding: the log of a market's volatility is a very rough path, with $H$ near 0.1 (Gatheral,
# Jaisson and Rosenbaum, 2018). Try eight currencies, with each month's volatility measured from daily returns.

# %%
CURRENCIES = ["USD", "JPY", "GBP", "AUD", "CAD", "NOK", "SEK", "NZD"]
log_rates = np.log(exchange_rates()[CURRENCIES])
monthly = (log_rates.diff() ** 2).resample("MS").sum()
rough = ss.estimate_hurst(np.log(monthly) / 2)

# %% [markdown]
# But twenty returns measure a month's volatility only roughly. For comparison, invent a volatility
# that is not rough at all, an AR(1) process, and measure it in the same way.

# %%
log_volatility = 0.1 * ss.ar1(0.92, len(monthly), n_paths=RUNS, rng=rng)
measured = log_volatility + np.log(rng.chisquare(21, log_volatility.shape)) / 2

# %% tags=["hide-input"] mystnb={"image": {"alt": "Exponents of eight currencies' log volatility, between 0.1 and 0.2, beside that of a smooth model measured exactly, near 0.45, and measured from daily returns, near 0.15."}, "figure": {"caption": "Exponents of log volatility. Currencies have 95% intervals, which assume that the model holds. The bars of the invented volatility hold 95% of its runs. Measuring it from returns is enough to make it look rough.", "name": "fig-rough-volatility"}}
invented = {
    "invented, exact": watched(ss.estimate_hurst, log_volatility)[0],
    "invented, measured": watched(ss.estimate_hurst, measured)[0],
}
fig, ax = plt.subplots(figsize=(5.5, 3.4))
ax.errorbar(rough.hurst, CURRENCIES, xerr=1.96 * rough.standard_errors, fmt="o")
for name, found in invented.items():
    low, middle, high = np.quantile(found.hurst, [0.025, 0.5, 0.975])
    ax.plot([low, high], [name, name], color=plots.COLOURS[1])
    ax.plot([middle], [name], "s", color=plots.COLOURS[1])
ax.set(xlabel="estimate of $H$", xlim=(-0.05, 0.6))
ax.invert_yaxis()
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: all eight are rough, the measured invention is too, and the test mostly misses it"}
exact, with_error = invented.values()
assert rough.hurst.min() > 0.1 and rough.hurst.max() < 0.2
assert np.median(exact.hurst) > 0.4 and np.median(with_error.hurst) < 0.25
assert np.mean(with_error.p_values < 0.01) < 0.3

# %% [markdown]
# The currencies do look rough. So does the invention, and at this length the test seldom objects. Monthly
# figures cannot tell the two apart. The published finding uses returns within the day, with less noise.
#
# (sec-robust-count)=
# ## Counting through noise
#
# The [likelihood count](#sec-likelihood-count) assumes exact power laws, so it explains a bend by
# inventing an exponent. But white noise has a simple signature: it adds the *same* matrix to the
# wavelet spectrum of every octave. So put it in the model:
#
# $$
# \mathbb{E}\, S_j = W A^j B A^j W^\top + N, \qquad A = \operatorname{diag}\big(2^{H_m + 1/2}\big).
# $$
#
# As before, $W$ is the mixing, and $B$ the covariance of the sources' coefficients at octave 0. We let
# the noise's part $N$ be any symmetric matrix. Then
# a change of mixing just changes $W$ and $N$, and the count stays as it was. This is
# `method="robust"`. Try it on four channels with two exponents, noise, and one spike.

# %%
mixing = np.eye(4) + rng.uniform(-0.3, 0.3, (4, 4))
clean = ss.mixed_fbm([0.4, 0.4, 0.8, 0.8], 2**14, mixing=mixing, rng=rng)
noise = rng.standard_normal(clean.shape)
recorded = clean + noise
recorded[2, 5000] += 100

# %%
count = ss.count_exponents(recorded, method="robust", alpha=0.01)
print("exponents", count.hurst.round(2), "from octaves", count.octaves)
print(count.n_sources, "sources; spikes replaced at", count.spikes)

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the spike is found, and the exponents average to the truth"}
assert list(count.spikes) == [5000] and count.n_sources == 4
pairs = count.hurst.reshape(2, 2).mean(axis=1)
assert (abs(pairs - [0.4, 0.8]) < 4 * count.standard_errors.max()).all()

# %% tags=["hide-input"] mystnb={"figure": {"caption": "Turn up the noise, in units of one step of a source. It lifts the fine octaves (left), and drags the plain likelihood's exponents away from the truth (dashed, right).", "name": "fig-noise-count"}}
METHODS = ["likelihood", "robust"]


def draw(size: float) -> str:
    y, words = clean + size * noise, []
    spectra = list(ss.wavelet_spectra(y).values())[:9]
    left.plot(range(1, 10), np.log2(np.linalg.eigvalsh(spectra)), ".-", **plots.DATA)
    for k, method in enumerate(METHODS):
        found, said = watched(ss.count_exponents, y, method=method, alpha=0.01)
        places = k + np.linspace(-0.15, 0.15, found.n_sources)
        right.plot(places, found.hurst, "os"[k], color=plots.COLOURS[1 - k], ms=6)
        words.append(f"{method}: {found.n_clusters}{', with a warning' * bool(said)}")
    return f"Counts. {'; '.join(words)}."


fig, (left, right) = plt.subplots(1, 2, figsize=(7, 3))
left.set(xlabel="octave", ylabel="$\\log_2$ eigenvalue", xlim=(0.5, 9.5), ylim=(-6, 22))
right.set(ylabel="exponent", xlim=(-0.5, 1.5), ylim=(-0.1, 1))
right.set_xticks([0, 1], METHODS)
right.hlines([0.4, 0.8], -0.5, 1.5, **plots.TRUTH)
explore(
    fig,
    draw,
    {"noise": [0, 0.5, 1, 1.5, 2, 3]},
    start={"noise": 1.5},
    alt="A log-scale diagram under noise, and the exponents that two counts find.",
)

# %% [markdown]
# Noise is not the only trouble, so the method takes four more steps.
#
# 1. It replaces any sample, or two, that leap far out and come straight back.
# 2. It keeps only those combinations of channels whose power grows with the octave. The rest are
#    surplus sensors, which hold only noise.
# 3. It counts heavy-tailed coefficients for less, by the kurtosis of Mardia (1970).
# 4. It tests the fit, and drops the finest octave until the model passes.
#
# Here are both counts under three conditions, on one exponent and on two. The last is a fault that
# neither models: each sensor smooths its signal a little differently.

# %% tags=["hide-input"] mystnb={"image": {"alt": "Bars of right counts, wrong counts with a warning, and silent wrong counts. Under noise the plain likelihood is mostly wrong, and the robust count right. Under filters both are often wrong, usually with a warning."}, "figure": {"caption": "Sixteen runs of each. The robust count allows for noise. Filters can still fool it, but it usually says so.", "name": "fig-robust-faults"}}
FAULTS = {
    "clean": lambda y: y,
    "noise": lambda y: y + [[0.3], [1], [1], [3]] * rng.standard_normal(y.shape),
    "filters": lambda y: np.array(
        [signal.lfilter([1], [1, -0.2 * k], x) for k, x in enumerate(y)]
    ),
}
OUTCOMES = ["right", "wrong, warned", "wrong, silent"]
rows = [f"{fault}, {method}" for fault in FAULTS for method in METHODS]
outcomes = pd.DataFrame(0, rows, OUTCOMES)
for truth in 8 * [[0.7] * 4, [0.4, 0.4, 0.8, 0.8]]:
    y = ss.mixed_fbm(truth, 2**14, mixing=mixing, rng=rng)
    for fault, spoil in FAULTS.items():
        spoilt = spoil(y)
        for method in METHODS:
            found, said = watched(ss.count_exponents, spoilt, method=method)
            outcome = 0 if found.n_clusters == len(set(truth)) else 1 if said else 2
            outcomes.loc[f"{fault}, {method}", OUTCOMES[outcome]] += 1
colours = [plots.COLOURS[k] for k in (0, 4, 1)]
ax = outcomes.plot.barh(stacked=True, color=colours, figsize=(7, 3.2), width=0.75)
ax.set(xlabel="runs", xticks=range(0, 17, 4))
ax.invert_yaxis()
ax.legend(ncols=3, loc="lower center", bbox_to_anchor=(0.5, 1))
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: under noise only the robust count is mostly right, and its errors are seldom silent"}
# At a true rate of 0.05, five of 16 has a chance under 0.001.
assert (outcomes.loc[["clean, robust", "noise, robust"], "right"] >= 12).all()
assert outcomes.loc["noise, likelihood", "right"] <= 6
assert outcomes.loc["filters, robust", "wrong, silent"] <= 4

# %% [markdown]
# The [performance page](#perf-robust) has more faults, and more runs. Last, the real thing: how many
# exponents do the eight exchange rates have?

# %%
rates = ss.count_exponents(log_rates, method="robust")
print(f"{rates.n_clusters}: H = {rates.hurst[0]:.2f} ± {rates.standard_errors[0]:.2f}")
print(f"p-value of the fit: {rates.fit_p_value:.2f}")

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: one exponent, within two errors of 1/2, and a model that fits"}
assert rates.n_clusters == 1 and rates.fit_p_value > 0.05
assert abs(rates.hurst[0] - 0.5) < 2 * rates.standard_errors[0]

# %% [markdown]
# One, and no different from a random walk's. That is a dull answer, and a reassuring one. We know of
# no open recording with a known count above one, so the method's power rests on simulation.
#
# ## What we found
#
# - On fGn with $H$ away from 0 and 1, Whittle's likelihood comes close to the least error that an unbiased
#   estimate can have. On short series the wavelet regression's error is several times as large.
# - A step, short memory and noise all imitate an exponent. A test of fit catches them when the series
#   is long enough, and the estimate then falls back on the slow swings.
# - A century of the Nile fits long memory, and fits a step with none somewhat better. El Niño shows no long memory.
#   Monthly volatility looks rough, but so would a smooth one, measured as we did.
# - A count that models noise survives it. Filters on the sensors can still add an exponent.
#
# ## Further reading
#
# Beran (1994) covers Whittle's likelihood for long memory, and the Nile's far longer record of
# yearly minima. Diebold and Inoue (2001) show how changes of level imitate long memory. Robinson
# (1995) gives the theory of fitting low frequencies alone.
#
# ## Quick questions

# %% tags=["remove-input"]
quiz(r"""
You want to halve the standard error of $H$. About how much data do you need?
+ Four times as much
  > The information grows like $n$, so the error falls like $1/\sqrt{n}$, even with long memory.
- Twice as much
  > That halves the variance, not the error.
- It depends on $H$, as for the mean
  > The mean of a series with long memory does settle slowly. The estimate of $H$ does not.

The test of fit gives $p = 0.4$. What follows?
+ These data do not tell the series from fGn
  > And no more. A short series may fit several stories, as the Nile does.
- The series has long memory
  > White noise is fGn too. And a step can pass the test.
- The series is fGn with probability 0.4
  > A p-value is a chance of data under the model, not of the model.

White noise is added to an fBm path. Where does the spectrum bend?
+ At high frequencies, so the path seems rougher
  > The path has little power there, so the noise takes over.
- At low frequencies, so it seems to have more memory
  > There the path is far stronger than the noise.
- Nowhere, since white noise has a flat spectrum
  > A flat spectrum plus a falling one is no longer a power law.
""")

# %% [markdown]
# ## Exercises
#
# :::{exercise} An estimate in one line
# :label: ex-hurst-two-steps
# For fGn, the sum of two neighbours has $2^{2H}$ times the variance of one value. Write
# `two_step_hurst(x)`, which estimates $H$ from that ratio, for a series of any mean. Why is it the
# estimate that short memory harms most?
# :::

# %% [raw] tags=["stub", "remove-cell"]
# def two_step_hurst(x):
#     """Return one number, for a long array x of increments."""
#     raise NotImplementedError

# %% [markdown] tags=["solution"]
# :::{solution-start} ex-hurst-two-steps
# :class: dropdown
# :::
# It uses only the correlation at lag 1, where short memory is strongest.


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
# A series of $n$ values has $n - 1$ cosine coefficients. By the theorem of Wilks (1938), a 95%
# interval holds each $H$ at which minus twice their log-likelihood is within 3.84 of its least value.
# Using `deviance`, write `interval(x)`, which returns the two ends to within 0.01.
# :::

# %% [raw] tags=["stub", "remove-cell"]
# def interval(x):
#     """Return the pair (low, high), for an array x of increments."""
#     raise NotImplementedError

# %% [markdown] tags=["solution"]
# :::{solution-start} ex-hurst-interval
# :class: dropdown
# :::
# `deviance` is a mean over the coefficients, so multiply it by their number.


# %% tags=["solution"]
def interval(x: np.ndarray) -> tuple:
    trials = np.linspace(0.005, 0.995, 199)
    totals = (len(x) - 1) * np.array([deviance(hurst, x) for hurst in trials])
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
        best = watched(ss.estimate_hurst, x, kind="increments")[0].hurst[0]
        assert ends[0] < best < ends[1], "The interval leaves out the best estimate."
        for end in ends:
            nearby = [deviance(end + shift, x) for shift in (-0.012, 0.012)]
            ratios = np.exp((deviance(best, x) - np.array(nearby)) * len(x[1:]) / 2)
            assert ratios.min() < 0.1466 < ratios.max(), (
                "An end is not at the level. Does `deviance` already hold the factor 2?"
            )


# %% [markdown] tags=["solution"]
# :::{solution-end}
# :::

# %% [markdown]
# :::{exercise} Where the noise ends
# :label: ex-hurst-crossover
# An fBm has steps of variance 1, and is measured with white noise whose standard deviation is `size`.
# Write `crossover(hurst, size)`: the lag at which path and noise add equally to the variance of a
# difference. With `size = 3`, how does it compare for $H = 0.8$ and $H = 0.2$?
# :::

# %% [raw] tags=["stub", "remove-cell"]
# def crossover(hurst, size):
#     """Return the lag, as a real number."""
#     raise NotImplementedError

# %% [markdown] tags=["solution"]
# :::{solution-start} ex-hurst-crossover
# :class: dropdown
# :::
# The path gives $k^{2H}$ at lag $k$, and the noise at the two ends gives twice its variance. The lag is
# about 6 for the smooth path, and about 1,400 for the rough one. Rough sources are the first to drown.


# %% tags=["solution"]
def crossover(hurst: float, size: float) -> float:
    return (2 * size**2) ** (1 / (2 * hurst))


# %% tags=["check", "hide-cell"] mystnb={"code_prompt_show": "Checked: at that lag, a simulated path and its noise vary alike"}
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
