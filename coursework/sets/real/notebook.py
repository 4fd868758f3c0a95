# %% [markdown]
# # Problem set 1: real data
#
# Real recordings have missing values, spikes and arbitrary units. These ones are simulated, with the same faults, so that there is a truth
# to find. This set goes with the first course, chapters 1 to 4.
#
# Recall that fractional Brownian motion (fBm) is the cumulative sum of fractional Gaussian noise, so `np.diff` of a path gives that noise back.
# A *hum* is a sine wave that has been added to a recording, and a sensor's *gain* is an unknown factor that multiplies all its values.

# %% [markdown] question="clean_returns"
# ## From prices to returns
#
# Write `clean_returns(prices)` for an array of daily prices. A price that is NaN, zero or negative is missing, and the series may start with some.
#
# 1. For each two successive prices $p$ and $q$ that are not missing, $g$ days apart, take $\ln(q / p) / \sqrt{g}$. Leave it out if $g > MY.span$.
# 2. Let $c$ be MY.cap times the median of the absolute values of those returns. Clip them to $[-c, c]$, and return them in order.


# %%
def clean_returns(prices):
    """Return an array with no NaN."""
    # BEGIN SOLUTION
    days = np.flatnonzero(prices > 0)
    returns = (np.diff(np.log(prices[days])) / np.sqrt(np.diff(days)))[np.diff(days) <= MY.span]
    cap = MY.cap * np.median(np.abs(returns))
    return returns.clip(-cap, cap)
    # END SOLUTION


# %% [markdown] question="band_levels"
# ## A spectrum that ignores the gain
#
# Write `band_levels(x)`, with $L = MY.segment$.
#
# 1. Take every segment of $L$ values that starts at a multiple of MY.hop, from 0, and fits inside `x`.
# 2. Subtract its own mean. Then multiply its value $t = 0, \dots, L - 1$ by $w((t + 1/2) / L)$, where $w(u) = MY.taper$.
#    Such weights are called a *taper*.
# 3. Average the squared modulus of the discrete Fourier transform (`np.fft.rfft`) over the segments.
# 4. Average that within four bands of the frequency index $k$: 1 alone; 2 to 3; 4 to 7; and 8 to $L / 2$, ends included.
# 5. Return the natural logarithms of the four, minus the mean of those logarithms.


# %%
def band_levels(x):
    """Return four numbers that sum to zero."""
    # BEGIN SOLUTION
    pieces = np.lib.stride_tricks.sliding_window_view(x, MY.segment)[:: MY.hop]
    u = (np.arange(MY.segment) + 0.5) / MY.segment
    tapers = {"1": 1, "u (1 - u)": u * (1 - u), r"\sin(\pi u)": np.sin(np.pi * u)}
    pieces = (pieces - pieces.mean(axis=1, keepdims=True)) * tapers.get(
        MY.taper, np.sin(np.pi * u) ** 2
    )
    power = np.mean(np.abs(np.fft.rfft(pieces)) ** 2, axis=0)
    levels = np.log([band.mean() for band in np.split(power, [1, 2, 4, 8])[1:]])
    return levels - levels.mean()
    # END SOLUTION


# %% [markdown] question="activities"
# ## Four activities
#
# The 48 rows of `data["watches"]` record four activities. No two people move at quite the same pace, and no two watches have
# the same gain. `data["rates"]` holds each watch's sampling rate, in samples a second. Label the rows by their activity.

# %%
activities = None  # 48 labels
# BEGIN SOLUTION
slowed = [data["watches"][k, :: int(rate / 25)][:2048] for k, rate in enumerate(data["rates"])]
activities = ss.SpectrumClustering(4, loudness=False).fit_predict(np.array(slowed))
# END SOLUTION

# %% [markdown] question="faults"
# ## What is wrong with this recording?
#
# Each row of `data["logs"]` should be a path of fBm, in units of its own. Name the one fault of each of the rows
# `MY.logs`, in that order. Look at the path, its increments and their spectrum.
#
# | Fault | What happened |
# |---|---|
# | `"none"` | nothing |
# | `"spikes"` | a few single values are wild |
# | `"noise"` | white noise was added to every value |
# | `"hum"` | a sine wave was added |
# | `"stuck"` | the sensor repeated one value for a while, and then recovered |
# | `"rounded"` | the values were rounded to a coarse grid |

# %%
faults = None  # twelve strings


# BEGIN SOLUTION
def wild(x):
    """Mark the values that are far from the mean of their neighbours."""
    bend = np.abs(np.diff(x, 2))
    peak = np.r_[False, bend > 12 * np.median(bend), False]
    return peak & (np.r_[0, bend, 0] >= np.maximum(np.r_[0, 0, bend], np.r_[bend, 0, 0]))


def diagnose(x):
    steps = np.diff(x)
    power = np.abs(np.fft.rfft(steps))[100:] ** 2
    if np.mean(steps == 0) > 0.1:
        return "rounded"
    if np.sum(steps == 0) > 20:
        return "stuck"
    if wild(x).any():
        return "spikes"
    if power.max() > 100 * power.mean():
        return "hum"
    return "noise" if np.corrcoef(steps[1:], steps[:-1])[0, 1] < -0.255 else "none"


faults = [diagnose(data["logs"][row]) for row in MY.logs]
# END SOLUTION

# %% [markdown] question="true_exponents"
# ## The exponent underneath
#
# Each row of `data["gauges"]` is a path of fBm with spikes and two hums. Estimate the Hurst exponent of the fBm itself for the rows
# `MY.rows`, in that order. Read the warnings of `ss.estimate_hurst`, and repair the series until few of them remain.
#
# To remove a hum of frequency $f$, in cycles per step, regress the increments on $\cos(2 \pi f t)$ and $\sin(2 \pi f t)$ by least squares
# (`np.linalg.lstsq`), and keep the residuals. A hum shows as a peak in the periodogram. `np.fft.rfft(x, n)` with a large `n` locates the peak more precisely.

# %%
true_exponents = None  # six numbers
# BEGIN SOLUTION
true_exponents = []
for x in data["gauges"][MY.rows]:
    spikes = np.flatnonzero(wild(x))
    x[spikes] = (x[spikes - 1] + x[spikes + 1]) / 2
    steps = np.diff(x)
    frequencies = np.fft.rfftfreq(2**17)
    for _ in range(4):  # twice for each hum, as its frequency is not found exactly
        peak = np.argmax(np.abs(np.fft.rfft(steps, 2**17)) * (frequencies > 0.04))
        phase = 2 * np.pi * frequencies[peak] * np.arange(len(steps))
        wave = np.column_stack([np.cos(phase), np.sin(phase)])
        steps -= wave @ np.linalg.lstsq(wave, steps)[0]
    true_exponents.append(ss.estimate_hurst(steps, kind="increments").hurst[0])
# END SOLUTION

# %% [markdown] question="source_counts"
# ## More sensors than sources
#
# Each entry of `data["arrays"]` holds the recordings of five sensors, one in each row. Each sensor records its own weighted sum of the same
# *sources*, which are fewer than five independent paths of fBm. It also picks up noise, spikes and a hum with a period of MY.period steps.
# The Hurst exponents of any two sources are either equal or at least 0.4 apart. For the arrays `MY.arrays`, in that order, give the row
# `[number of sources, number of distinct exponents]`.
#
# You need one call from later in the book, but not its theory. For an array `y` of five paths, `count = ss.count_exponents(y, method="robust")`
# separates the sources. Then `count.n_sources` is their number, `count.hurst` holds their estimated exponents, and `count.n_clusters` is the number
# of exponents that a test finds to be distinct. The test sometimes errs, and the option `alpha` sets its significance level. The call allows for
# noise and spikes, but not for the hum, which is not a source. Remove the hum first.

# %%
source_counts = None  # three rows of two whole numbers
# BEGIN SOLUTION
source_counts = []
phase = 2 * np.pi * np.arange(2**13) / MY.period
waves = np.array([np.cos(phase), np.sin(phase)])
for y in data["arrays"][MY.arrays]:
    y -= np.diff(y) @ np.linalg.pinv(np.diff(waves)) @ waves
    count = ss.count_exponents(y, method="robust", alpha=1e-3)
    source_counts.append([count.n_sources, 1 + int(np.ptp(count.hurst) > 0.22)])
# END SOLUTION

# %% [markdown] question="written"
# ## A note to the engineer
#
# Write to whoever made these recordings, in at most 300 words, and with numbers from your own data:
#
# | Marks | For |
# |---|---|
# | 5 | your verdict on the first of your logs, and the evidence that rules out the other five |
# | 5 | the exponent of the first of your gauges before and after each repair, and why it moved as it did |
# | 5 | how you kept the watches' gains from deciding the clusters |
# | 5 | evidence that the activities are separate groups, and not slices of a continuum |
