# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Real recordings
#
# Ten people put on a smart watch and did seven shoulder exercises, with each arm in turn. Somebody
# hands you the 140 recordings, without their labels. Can you sort them by exercise?
#
# The methods that did so well on our simulations cannot. This chapter finds out why, and mends it
# with one change of view: from lags to frequencies. Then we try the result on brain waves, and
# break it on purpose. You need [the dissimilarity](08_dissimilarity.py),
# [its transforms](11_log_transforms.py) and [the mixture](17_unknown_number.py). If you only want
# to know which method to use, go to [the guide](#sec-which-method).

# %% tags=["hide-cell"]
import warnings
from importlib import metadata
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import signal
from scipy.cluster import hierarchy
from sklearn.cluster import AgglomerativeClustering, SpectralClustering
from sklearn.metrics import adjusted_rand_score as ari

import selfsim as ss
from selfsim import plots, recordings
from selfsim_book import check, expect, explore, quiz

SEED = 16
rng = np.random.default_rng(SEED)
plots.use_style()
pd.set_option("display.float_format", "{:z.2f}".format)


def fit_aloud(model: Any, paths: Any) -> Any:
    """Fit the model, and print its warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        model.fit(paths)
    for warning in caught:
        print("Warning:", warning.message)
    return model


def tally(truth: np.ndarray, labels: np.ndarray) -> pd.DataFrame:
    """Count the paths of each true group in each cluster."""
    return pd.crosstab(truth, labels, rownames=["group"], colnames=["cluster"])


# %% [markdown]
# ## Look first
#
# The recordings are those of Burns et al. (2018). Each has six channels, sampled 50 times a
# second: the wrist's acceleration along three axes, and its rotation about them. The exercises are
# the pendulum (PEN), abduction (ABD), forward elevation (FEL), internal and external rotation (IR,
# ER), trapezius extension (TRAP) and a rowing movement, the row (ROW).

# %%
RATE = 50  # samples a second
watch, exercise = recordings.watch()
first = [x[0] for x in watch]  # the first channel: acceleration along x
print(
    len(watch), "recordings, of shapes such as", watch[0].shape, "and", watch[1].shape
)

# %% tags=["hide-input"] mystnb={"image": {"alt": "Twelve seconds of acceleration for three recordings each of the pendulum, abduction and the row. Each is a rough repeating wave."}, "figure": {"caption": "A row is an exercise, and a panel one recording of it. Recordings of one exercise look related, but differ in pace and size.", "name": "fig-watch-signals"}}
SHOWN = ["PEN", "ABD", "ROW"]
fig, axes = plt.subplots(3, 3, sharex=True, sharey="row", figsize=(7, 4))
for row, name in zip(axes, SHOWN, strict=True):
    for ax, i in zip(row, np.flatnonzero(exercise == name), strict=False):
        ax.plot(np.arange(600) / RATE, first[i][:600] - first[i].mean(), **plots.DATA)
    row[0].set_ylabel(name)
axes[-1, 1].set_xlabel("time (s)")
fig.supylabel("acceleration, less its mean", size="medium")
plt.show()

# %% [markdown]
# (sec-recordings-fail)=
# ## Our methods meet real data
#
# We score a clustering by the adjusted Rand index, or ARI (Hubert and Arabie, 1985): 1 for the true
# groups, and about 0 for a guess. Here are the method of Peng, Rao and Zhao (2018a), and our mixture
# of autoregressions. Both take one channel, and both are told that there are seven groups.
# (`fit_aloud` fits a model, and prints any warning.)

# %% mystnb={"figure": {"caption": "Both earlier methods sort the watch recordings poorly.", "name": "tab-watch-before"}}
papers = ss.CovarianceClustering(7, measure=ss.Measure("central", "log-star"))
mixture = ss.LikelihoodClustering(7, random_state=SEED)
before = {
    "log*, Algorithm 1": ari(exercise, fit_aloud(papers, first).labels_),
    "mixture": ari(exercise, fit_aloud(mixture, first).labels_),
}
pd.Series(before).to_frame("ARI")

# %% [markdown]
# Both are far from the truth. The warnings give two clues.
#
# **They look too closely.** These recordings do not wander like prices. They only seem to, from
# close up. The dissimilarity looks at runs of $\lfloor \ln n \rfloor$ values, here seven at most.
# How much of an exercise is that?


# %%
def autocovariance(x: np.ndarray) -> np.ndarray:
    x = x - x.mean()
    return signal.correlate(x, x)[len(x) - 1 :] / len(x)  # at lags 0, 1, 2, ...


# %% tags=["hide-input"] mystnb={"image": {"alt": "Autocorrelations of three recordings over six seconds. They swing with periods of a second or more. A thin strip at the left marks the lags that the dissimilarity uses."}, "figure": {"caption": "The dissimilarity sees only the grey strip. The rhythm of each exercise lies far outside it.", "name": "fig-watch-lags"}}
examples = {name: first[np.flatnonzero(exercise == name)[0]] for name in SHOWN}
STYLES = dict(zip(SHOWN, ["-", "--", ":"], strict=True))
last_lag = int(np.log(max(map(len, first)))) - 1
fig, ax = plt.subplots()
for name, x in examples.items():
    ax.plot(
        np.arange(300) / RATE,
        autocovariance(x)[:300] / x.var(),
        STYLES[name],
        label=name,
    )
ax.axvspan(0, last_lag / RATE, color="0.8", label="lags used")
ax.set(xlabel="lag (s)", ylabel="autocorrelation", ylim=(-1, 1.3))
ax.legend(ncols=4, loc="upper right")
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: both score low, and a typical swing is over ten times the longest lag used"}
assert max(before.values()) < 0.35
periods = [len(x) / abs(np.fft.rfft(x - x.mean())).argmax() for x in first]
assert last_lag == 6 and np.median(periods) > 10 * last_lag

# %% [markdown]
# **They expect too much.** So far, a group has been *one process*, and its members have differed
# only by chance. But no two people lift an arm alike. Here are three plain groups of AR(1) paths,
# in which each member's coefficient is a little off its group's. How many groups will the mixture
# find?

# %%
coefficients = np.repeat([-0.6, 0, 0.6], 20) + rng.uniform(-0.1, 0.1, 60)
scattered = np.vstack([ss.ar1(a, 2000, rng=rng) for a in coefficients])
found = fit_aloud(ss.LikelihoodClustering(random_state=SEED), scattered).n_clusters_
print(found, "clusters")

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the mixture splits the three groups"}
assert found > 4

# %% [markdown]
# The mixture answers its own question well: there *are* more than three processes here. It is the
# wrong question. We need a description that sees slow rhythms, and a notion of a group that lets
# its members differ.
#
# (sec-spectrum)=
# ## The autocovariance, by frequency
#
# An autocovariance that swings takes hundreds of lags to say one thing: "a wave, every two
# seconds". So let us ask how much of each wave it holds.
#
# :::{prf:definition} Spectrum
# :label: def-power-spectrum
# The *spectrum* of a stationary process with a summable autocovariance is
#
# $$
# s(f) = \sum_{k=-\infty}^{\infty} \gamma(k) \cos(2 \pi f k), \qquad |f| \le 1/2,
# $$
#
# where $f$ is in cycles per sample. Conversely, $\gamma(k) = \int_{-1/2}^{1/2} s(f) \cos(2 \pi f k) \, df$.
# With a path's own autocovariance in place of $\gamma$, the sum is the *periodogram*.
# :::
#
# Nothing is lost, as each determines the other. At $k = 0$ the integral says that the spectrum
# shares out the variance among the frequencies. And the periodogram has a short cut: it is the
# squared size of the path's Fourier transform, divided by the length.


# %% tags=["given"]
def periodogram(x: np.ndarray) -> tuple:
    waves = np.fft.rfft(x - x.mean(axis=-1, keepdims=True))
    return np.fft.rfftfreq(x.shape[-1]), abs(waves) ** 2 / x.shape[-1]


# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the short cut equals the sum of cosines"}
f, power = periodogram(first[0])
gamma = autocovariance(first[0])
cosines = np.cos(2 * np.pi * np.outer(f, np.arange(len(gamma))))
np.testing.assert_allclose(power, 2 * cosines @ gamma - gamma[0], atol=1e-9)

# %% tags=["hide-input"] mystnb={"image": {"alt": "Periodograms of three recordings. On a linear axis each is a spike or two near zero frequency. On log axes each has structure at all frequencies, over many powers of ten."}, "figure": {"caption": "The same three recordings, by frequency. Left: each rhythm has become a peak. Right: logs show all that the peaks were hiding.", "name": "fig-watch-periodograms"}}
fig, (plain, logs) = plt.subplots(1, 2)
for name, x in examples.items():
    f, power = periodogram(x)
    plain.plot(RATE * f, power, STYLES[name], label=name)
    logs.loglog(RATE * f[1:], power[1:], STYLES[name], linewidth=0.7)
plain.set(xlabel="frequency (Hz)", ylabel="periodogram", xlim=(0, 3), title="as it is")
logs.set(xlabel="frequency (Hz)", title="in logs")
plain.legend()
plt.show()

# %% [markdown]
# (sec-log-spectrum)=
# ## The log that log\* was reaching for
#
# Without a log, the tallest peak is all that a distance would notice. A log compares ratios,
# so small values count too, and it turns a power law into a line. That is what $\log^*$ sets out to
# do for covariances, and the idea is sound.
# But a covariance can be zero or negative, and [near zero its log is all
# noise](#sec-log-star-consistency). A spectrum is a variance at each frequency, so it is never
# negative.
#
# Try both on 200 paths of one AR(1) process. A periodogram is rough, so we average it in bands.

# %%
paths = ss.ar1(0.8, 4096, n_paths=200, rng=rng)
gammas = np.array([autocovariance(x)[:32] for x in paths])
log_star = np.sign(gammas) * np.log(abs(gammas))
f, power = periodogram(paths)
log_bands = np.log(power[:, 1:].reshape(200, 32, 64).mean(axis=2))

# %% tags=["hide-input"] mystnb={"image": {"alt": "Left: log-star autocovariances of thirty paths agree at small lags, then jump between large positive and negative values. Right: their log spectra stay in a narrow band round the true curve."}, "figure": {"caption": "Thirty paths of one process. Under log-star they fly apart once the covariance nears zero. Their log spectra are equally close at every frequency.", "name": "fig-two-logs"}}
centres = f[1:].reshape(32, 64).mean(axis=1)
true_log = -np.log(1 - 1.6 * np.cos(2 * np.pi * centres) + 0.64)
fig, (left, right) = plt.subplots(1, 2, sharey=True)
left.plot(log_star[:30].T, **plots.DATA | {"alpha": 0.4})
left.plot(np.log(0.8 ** np.arange(32) / 0.36), **plots.TRUTH)
right.plot(centres, log_bands[:30].T, **plots.DATA | {"alpha": 0.4})
right.plot(centres, true_log, label="truth", **plots.TRUTH)
left.set(title="log* of the autocovariance", xlabel="lag", ylabel="transformed value")
right.set(title="log of the spectrum", xlabel="frequency (cycles per sample)")
right.legend()
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the log spectrum's error is near 1/8 in every band, and that of log* grows over tenfold"}
errors = log_bands.std(axis=0)
assert abs(8 * errors - 1).max() < 5 / np.sqrt(2 * 200)  # five standard errors
assert abs(log_bands.mean(axis=0) - true_log).max() < 0.1
assert log_star[:, -1].std() > 10 * log_star[:, 0].std()

# %% [markdown]
# The even width is no accident. A periodogram's error is *proportional* to the spectrum, so the log
# of a mean of $b$ values has an error near $1/\sqrt b$, however loud the band (Brockwell and Davis,
# 1991). Every band is then measured on one scale, and the plain Euclidean distance is a fair one.
#
# So why not make the bands very wide? The path below has one sharp rhythm. Widen its bands, and
# watch the peak. Then see whether a longer path changes the best width.

# %% tags=["hide-input"] mystnb={"figure": {"caption": "Narrow bands are noisy, and wide ones flatten the peak. The longer path can afford more values in a band, because they lie closer together.", "name": "fig-band-width"}}
RHYTHM = [1, -1.56, 0.93]  # an AR(2) process, which rings at 0.1 cycles per sample
ringing = signal.lfilter([1], RHYTHM, rng.standard_normal(9000))
LENGTHS = {"512 values": 512, "8,192 values": 8192}
WIDTHS = [1, 2, 4, 8, 16, 32, 64, 128]


def true_log_spectrum(f: np.ndarray) -> np.ndarray:
    return 2 * np.log(abs(signal.freqz([1], RHYTHM, worN=f, fs=1)[1]))


def banded(x: np.ndarray, width: int) -> tuple:
    """Return the frequencies, the log power of each one's band, and its RMS error."""
    f, power = periodogram(x)
    logs = np.log(power[1:].reshape(-1, width).mean(axis=1)).repeat(width)
    return f[1:], logs, np.sqrt(np.mean((logs - true_log_spectrum(f[1:])) ** 2))


fig, ax = plt.subplots()
grid = np.linspace(0, 0.5, 500)
ax.plot(grid, true_log_spectrum(grid), label="truth", zorder=3, **plots.TRUTH)
ax.set(xlabel="frequency (cycles per sample)", ylabel="log spectrum")
ax.set(xlim=(0, 0.5), ylim=(-7, 8))


def draw(width: int, length: str) -> str:
    f, logs, error = banded(ringing[-LENGTHS[length] :], width)
    ax.plot(f, logs, drawstyle="steps-mid", linewidth=1, label="mean in bands")
    ax.legend(loc="upper right")
    return f"{len(f) // width:,} bands, with a root-mean-square error of {error:.2f}."


explore(
    fig,
    draw,
    {"values in a band": WIDTHS, "path": LENGTHS},
    start={"values in a band": 4},
    alt="A log spectrum with one sharp peak, and its estimate from one path.",
)

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: over 30 paths, a middling width is best for the short path, and a larger one for the long"}
rings = signal.lfilter([1], RHYTHM, rng.standard_normal((30, 9000)))
short, long = (
    [np.mean([banded(x[-n:], width)[2] for x in rings]) for width in WIDTHS]
    for n in LENGTHS.values()
)
assert 0 < np.argmin(short) < np.argmin(long)
assert min(short) < 0.6 * min(short[0], short[-1])

# %% [markdown]
# There is a deeper link. The eigenvalues of a long run's covariance matrix are close to the values
# of the spectrum (Gray, 2006). So $\log^*$ takes the log of that matrix's *entries*, and the log
# spectrum takes the log of its *eigenvalues*.
#
# (sec-spectrum-method)=
# ## The method in a few lines
#
# **Describe** each channel by its power in twenty bands, narrow ones for the slow rhythms. The
# bands do not depend on the length, so long and short recordings can be compared.

# %% tags=["given"]
EDGES = 0.5 * np.linspace(0.15, 1, 21) ** 3


def band_power(x: np.ndarray) -> np.ndarray:
    f, power = periodogram(x)
    band = np.digitize(f, EDGES)
    return np.hstack([power[:, band == k].mean(axis=1) for k in range(1, len(EDGES))])


# %% [markdown]
# **Group** by neighbours. Join each of the $N$ recordings to its $\sqrt N$ or so nearest, and cut that graph
# where it is thin (von Luxburg, 2007). A slow lifter need not resemble a fast one, so long as
# others lie between them. The cut is called *spectral clustering*, after the eigenvalues of the
# graph; the name has nothing to do with our spectra.

# %% mystnb={"figure": {"caption": "The same bands and the same cut, without the log and with it.", "name": "tab-watch-log"}}
powers = np.array([band_power(x) for x in watch])
cut = SpectralClustering(
    7, affinity="nearest_neighbors", n_neighbors=11, random_state=SEED
)
by_hand = {
    "band power": ari(exercise, fit_aloud(cut, powers).labels_),
    "log band power": ari(exercise, fit_aloud(cut, np.log(powers)).labels_),
}
pd.Series(by_hand).to_frame("ARI")

# %% [markdown]
# The log nearly doubles the score. Now the library's version. To be fair to the earlier methods, we
# also give it the first channel alone.

# %%
model = ss.SpectrumClustering(7).fit(watch)
one_channel = ss.SpectrumClustering(7).fit(first)

# %% tags=["hide-input"] mystnb={"figure": {"caption": "Spectra beat the earlier methods, even on one channel. On these recordings our few lines score highest.", "name": "tab-watch-scores"}}
scores = before | {
    "SpectrumClustering, one channel": ari(exercise, one_channel.labels_)
}
scores["our few lines, six channels"] = by_hand["log band power"]
scores["SpectrumClustering, six channels"] = ari(exercise, model.labels_)
pd.Series(scores).to_frame("ARI")

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the log helps, spectra beat the earlier methods, and the three spectral scores are close"}
*_, one, ours, six = scores.values()
assert ours > 1.7 * by_hand["band power"]
assert max(before.values()) + 0.2 < six < one < ours < six + 0.1

# %% [markdown]
# All three spectral scores are about twice the best earlier one. But the library does a little worse with six
# channels than with one, and we shall soon see why. First, one call shows how the clusters' spectra differ.

# %% mystnb={"image": {"alt": "Median spectra of seven clusters in two channels, on log axes. They differ in the place and height of a peak below one hertz, and in level above it."}, "figure": {"caption": "Each cluster's spectrum, for acceleration along x (channel 0) and rotation about it (channel 3). The shading holds half the cluster's recordings.", "name": "fig-watch-clusters"}}
plots.cluster_spectra(model, sampling_rate=RATE, channels=[0, 3])
plt.show()

# %% [markdown]
# (sec-watch-arms)=
# ### What did it get wrong?
#
# `tally` counts the recordings of each true group in each cluster.

# %% mystnb={"figure": {"caption": "Recordings by exercise and cluster. Three exercises have a cluster to themselves.", "name": "tab-watch-tally"}}
tally(exercise, model.labels_)

# %% [markdown]
# The pendulum, the row and the trapezius extension each get a cluster, almost without a fault. The
# other four do not come apart. Abduction and forward elevation have the same row in the table, and so do the two
# rotations. Yet each of the four is split about in half. What else divides these recordings in half?

# %% tags=["hide-input"] mystnb={"figure": {"caption": "The other four exercises, by arm and cluster.", "name": "tab-watch-arms"}}
file = metadata.distribution("seglearn").locate_file("seglearn/data/watch_dataset.npy")
arm = np.load(str(file), allow_pickle=True).item()["side"].astype(int)
others = np.isin(exercise, ["IR", "ER", "ABD", "FEL"])
tally(np.char.add("arm ", arm[others].astype(str)), model.labels_[others])

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: three exercises come apart, and no cluster of the other four holds both arms"}
for name in ["PEN", "ROW", "TRAP"]:
    own = model.labels_ == np.bincount(model.labels_[exercise == name]).argmax()
    assert np.sum(own != (exercise == name)) <= 2
assert (tally(arm[others], model.labels_[others]).min() == 0).all()

# %% [markdown]
# The arm, which shows in how the six channels move together. The method found a true division that we had
# not asked about, and its score pays for that. A clustering follows the largest differences in the data, and those need not be the ones in your labels.
#
# ## What the library adds
#
# On these recordings our few lines score a little better than the library. Over
# [21 labelled sets](../book/performance.md#real-recordings) the library is ahead, chiefly by two ideas.
#
# **Let the paths choose the metric.** Some features are much noisier than others: the slowest band averages only two
# values of the periodogram. By ergodicity, the two halves of a path describe the same process. So the difference
# between their features is pure noise, and we can measure it without knowing any group. The library shrinks the
# directions in which that noise is large.

# %%
halves = [
    np.log([band_power(half) for half in np.array_split(x, 2, axis=1)])
    for x in watch[:40]
]
noise = np.std([early - late for early, late in halves], axis=0)
print(f"Between halves, a feature differs by {noise.min():.2f} to {noise.max():.2f}.")

# %% [markdown]
# **Vote.** A graph of neighbours follows a long, curved group well, but it forgets distances. If it falls into more
# pieces than we ask for, it joins them at random, and it ties a very small group to strangers. K-means and Ward's
# linkage have the opposite virtues. So all three cluster the paths, and the library keeps together the pairs that
# most of them do. Try four groups of noise, two quiet and two loud, and ask for two clusters.

# %%
four = (
    rng.spawn(1)[0].normal(size=(40, 5000))
    * np.repeat([1, 1.5, 1000, 1500], 10)[:, None]
)
print(ss.SpectrumClustering(2).fit_predict(four))

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the noise differs over threefold between features, and the vote parts quiet from loud"}
assert noise.max() > 3 * noise.min()
assert list(ss.SpectrumClustering(2).fit_predict(four)) == [0] * 20 + [1] * 20

# %% [markdown]
# :::{table} What else `SpectrumClustering` adds to our few lines.
# | Addition | What it is for |
# |---|---|
# | *Coherence*, the correlation of two channels within a band | channels that move together or against each other |
# | *Burstiness* and *asymmetry* of the moves, at several scales | spikes and lopsided waves, which no covariance sees; `waveform=False` leaves them out |
# | Hertz, from a time index or `sampling_rate=` | recordings at different rates; `frequencies=(1, 40)` keeps a range, and `exclude=50` leaves out a hum |
# | A choice of the number | it takes the one on which the voters agree best, and whose clusters are farthest apart |
# | `p_value_` | a test of "there are no groups, only a continuum", from the emptiest valley between pieces of the graph |
# | `strangeness` | a score of how unlike every cluster a new path is; `predict` warns if it is high |
# :::
#
# The method has a few settings, such as the weights of these parts. **We chose them with the watch
# and EEG recordings of this chapter in view, among others.** Our few lines space their bands as it does.
# The scores here may flatter the method a little. To cut one long recording into paths, use `ss.windows`; there are
# [recipes](../book/library/recordings.md) for WAV, CSV, EDF and MAT files.
#
# Now withhold the number. We try the three groups that the mixture split, a continuum of AR(1)
# paths with no groups at all, and the watch.

# %%
continuum = np.vstack([ss.ar1(a, 2000, rng=rng) for a in rng.uniform(-0.7, 0.7, 60)])
cases = {"three groups": scattered, "continuum": continuum, "watch": watch}
free = {name: fit_aloud(ss.SpectrumClustering(), x) for name, x in cases.items()}
for name, fit in free.items():
    print(f"{name}: {fit.n_clusters_} clusters, p = {fit.p_value_:.2g}")

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: it finds the three groups, and false alarms on continua are rare"}
assert free["three groups"].n_clusters_ == 3 and free["three groups"].p_value_ < 0.05
assert free["watch"].n_clusters_ > 9 and 0.005 < free["watch"].p_value_ < 0.05
alarms = 0
for _ in range(20):
    draw = np.vstack([ss.ar1(a, 500, rng=rng) for a in rng.uniform(-0.7, 0.7, 60)])
    alarms += ss.SpectrumClustering(2).fit(draw).p_value_ < 0.05
assert alarms <= 5  # at a true rate of 0.05, more has a chance of 0.0003

# %% [markdown]
# It finds the three groups. It cuts up the continuum too, so read the p-value before the labels. On
# the watch it finds well over seven clusters, and the evidence is only modest. The test is approximate, and
# a continuum will fool it once in a while. A small p-value says that there is *a* division, not that every cluster is real.
# A large one says little: the test has low power, and real groups often do not reach 0.05.
#
# (sec-eeg)=
# ## Brain waves
#
# Can the same method tell a seizure from a healthy brain? Andrzejak et al. (2001) published 500
# stretches of electroencephalogram (EEG) from Bonn, each of one channel and 23.6 seconds, in five
# sets of 100.
#
# :::{table} The five sets of the Bonn EEG.
# | Set | Who | State | Electrodes |
# |---|---|---|---|
# | A, B | healthy volunteers | eyes open (A), and closed (B) | on the scalp |
# | C, D | patients with epilepsy | between seizures: in the opposite hemisphere (C), and in the zone where seizures start (D) | inside the skull |
# | E | the same patients | during a seizure | inside the skull |
# :::
#
# The recordings are for research and education only, with no commercial or military use. The book ships
# the band spectra that we computed from them, under the same terms. If
# you have fetched a third party's copy of the recordings with `make data`, the folded cell computes the spectra afresh and
# checks them against the stored copy.

# %%
spectra, state = recordings.eeg_spectra()

# %% tags=["hide-input"] mystnb={"code_prompt_show": "Checked, if the recordings are here: they give the stored spectra"}
try:
    raw, raw_state = recordings.eeg()
except FileNotFoundError:
    print("The recordings are not here, so this run clusters the stored spectra.")
else:
    fresh = ss.band_spectra(raw)
    np.testing.assert_array_equal(raw_state, state)
    for part in ["edges", "log_power", "burstiness", "asymmetry"]:
        np.testing.assert_allclose(
            getattr(fresh, part), getattr(spectra, part), rtol=1e-5
        )
    spectra = fresh
    print("Recomputed from the recordings. Everything matches the stored spectra.")

# %% [markdown]
# First the truth. From this picture, predict which sets will be confused.

# %% mystnb={"image": {"alt": "Median EEG spectra of five sets. E lies far above the rest. B has a peak near ten hertz. C and D nearly coincide."}, "figure": {"caption": "Seizures (E) are loud. Closing the eyes (B) raises the alpha rhythm, near 10 Hz. C and D nearly coincide.", "name": "fig-eeg-spectra"}}
plots.cluster_spectra(spectra, state, sampling_rate=173.61)
plt.show()

# %% mystnb={"figure": {"caption": "EEG stretches by set and cluster, when we ask for five. The seizures, in row E, take three clusters.", "name": "tab-eeg-five"}}
brain = ss.SpectrumClustering(5).fit(spectra)
print(f"ARI {ari(state, brain.labels_):.2f}, p = {brain.p_value_:.1g}")
tally(state, brain.labels_)

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: E fills three clusters, with none of A, B or C; A and B share one, and C and D mostly do"}
counts = tally(state, brain.labels_)
of_seizures = counts.loc[:, counts.loc["E"] > 0]
assert (
    of_seizures.shape[1] == 3 and of_seizures.loc[["A", "B", "C"]].sum(axis=None) == 0
)
assert counts.loc[["A", "B"]].sum().max() == 200
assert counts.loc["C"].idxmax() == counts.loc["D"].idxmax() != counts.loc["A"].idxmax()

# %% [markdown]
# **Seizures come apart**, joined by some stretches from the zone where they start. But they differ so much among
# themselves that they take three of the five clusters. That leaves one for the healthy, with eyes open or closed, and
# one for most of C and D. So the score is modest.
#
# This is no diagnosis. The healthy and the patients also differ in where the electrodes lay. And
# the stretches come from only ten people, so they are not independent, as the p-value assumes.
#
# (sec-spectrum-fails)=
# ## Where it fails
#
# ### Nested groups
#
# Withhold the number from the EEG.

# %% mystnb={"figure": {"caption": "With the number withheld, there are more clusters, and open eyes (A) mostly part from closed ones (B).", "name": "tab-eeg-coarse"}}
finer = ss.SpectrumClustering().fit(spectra)
tally(state, finer.labels_)

# %% [markdown]
# Where groups lie within groups there is no one right number. A *dendrogram*, or tree of the clusters, shows all
# the levels at once. Two clusters that join far to the left are alike.

# %% mystnb={"image": {"alt": "A tree of ten EEG clusters. Four clusters of seizures form one branch, and five others form a second. A tenth cluster, of eight paths, joins last."}, "figure": {"caption": "The tree of the clusters in the table above. Its two main branches are the seizures (clusters 6 to 9) and the rest. Eight stretches of set D are unlike both.", "name": "fig-eeg-tree"}}
plots.dendrogram(finer)
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: A and B mostly part, and the tree's branches are the seizures, the rest, and eight of D"}
counts = tally(state, finer.labels_)
assert finer.n_clusters_ > 5 and counts.loc["A"].idxmax() != counts.loc["B"].idxmax()
branch = hierarchy.fcluster(finer.tree_, 3, "maxclust")[finer.labels_]
assert ss.misclassification_rate(state == "E", branch) < 0.06
assert list(state[branch == np.argmin(np.bincount(branch)[1:]) + 1]) == ["D"] * 8
assert set(counts.columns[counts.loc["E"] > 5]) == {6, 7, 8, 9}

# %% [markdown]
# ### Short paths from groups that overlap
#
# Go back to the papers' world: five AR(1) processes, with ten paths of 150 values from each. Here
# a group *is* one process.

# %% mystnb={"figure": {"caption": "Twenty contests on short AR(1) paths. The mixture leads.", "name": "tab-short-paths"}}
FIVE = np.linspace(-0.4, 0.6, 5)


def contest() -> dict:
    paths = np.vstack([ss.ar1(a, 150, n_paths=10, rng=rng) for a in FIVE])
    models = {
        "mixture": ss.LikelihoodClustering(5, random_state=rng),
        "spectra": ss.SpectrumClustering(5),
    }
    return {
        name: ari(np.arange(50) // 10, fit_aloud(m, paths).labels_)
        for name, m in models.items()
    }


contests = pd.DataFrame([contest() for _ in range(20)])
contests.agg(["mean", "sem"]).set_axis(["mean ARI", "standard error"])

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the mixture leads by over three standard errors"}
lead = contests["mixture"] - contests["spectra"]
assert lead.mean() > 3 * lead.sem()

# %% [markdown]
# The mixture wins. It spends 150 values on a few parameters, where the spectrum spreads them over
# many bands. When a model is right, use it.
#
# ### The order of events
#
# Each path below has a tall bump and a short one, at irregular times. In one group the tall bump
# comes first. The other group is the same thing played backwards. What will the spectrum see?

# %%
times = rng.uniform([10, 48], [32, 70], (40, 2))
bumps = np.exp(-(((np.arange(80) - times[..., None]) / 3) ** 2))
events = 2 * bumps[:, 0] + bumps[:, 1] + rng.normal(0, 0.05, (40, 80))
backwards = np.arange(40) >= 20
events[backwards] = events[backwards, ::-1]

# %% tags=["hide-input"] mystnb={"image": {"alt": "Four paths with a tall bump followed by a short one, and four with a short bump followed by a tall one."}, "figure": {"caption": "Four paths from each group. The eye sorts them at once.", "name": "fig-order-of-events"}}
fig, axes = plt.subplots(1, 2, sharey=True, figsize=(7, 2.4))
for ax, group, title in zip(
    axes, [~backwards, backwards], ["tall first", "tall last"], strict=True
):
    ax.plot(events[group][:4].T, **plots.DATA)
    ax.set(title=title, xlabel="time")
axes[0].set_ylabel("value")
plt.show()

# %% [markdown]
# Nothing: a path and its reverse have the same autocovariance. The bumps are symmetric, so the
# library's asymmetry is no help either. These paths are not stationary, and
# *when* things happen is the whole point. The tool for that is dynamic time warping, or DTW (Sakoe
# and Chiba, 1978). It stretches time to match two paths as well as it can, but keeps the order.


# %%
def dtw(paths: np.ndarray) -> np.ndarray:
    n = paths.shape[1]
    cost = np.full((n + 1, n + 1, len(paths), len(paths)), np.inf)  # all pairs at once
    cost[0, 0] = 0
    for i, j in np.ndindex(n, n):
        cheapest_way_here = np.min([cost[i, j], cost[i, j + 1], cost[i + 1, j]], axis=0)
        cost[i + 1, j + 1] = cheapest_way_here + (paths[:, i, None] - paths[:, j]) ** 2
    return np.sqrt(cost[n, n])


# %% mystnb={"figure": {"caption": "Only time warping sees which bump came first.", "name": "tab-order-of-events"}}
linkage = AgglomerativeClustering(2, metric="precomputed", linkage="average")
by_order = {
    "spectra": ari(backwards, fit_aloud(ss.SpectrumClustering(2), events).labels_),
    "DTW": ari(backwards, linkage.fit_predict(dtw(events))),
}
pd.Series(by_order).to_frame("ARI")

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: reversal keeps the periodogram; DTW finds the groups, and the spectra do not"}
np.testing.assert_allclose(
    periodogram(events)[1], periodogram(events[:, ::-1])[1], atol=1e-12
)
assert by_order["DTW"] > 0.9 and by_order["spectra"] < 0.3

# %% [markdown]
# (sec-which-method)=
# ## Which method should I use?
#
# Ask what makes two of your series belong together.
#
# :::{table} A method for each kind of likeness.
# | They belong together if they have... | Use | Mind that |
# |---|---|---|
# | similar rhythms, as real recordings of one kind do; one channel or many | `SpectrumClustering`; start here | it needs about ten paths a group; read `p_value_`, and draw the spectra |
# | the very same process, above all when paths are short | [`LikelihoodClustering`](17_unknown_number.py) | it takes one channel, and splits groups whose members differ |
# | the same covariances, and you want the papers' algorithms or a matrix of dissimilarities | [`CovarianceClustering`](09_offline.py), also [online](10_online.py) | it takes one channel and the number of groups, and sees few lags; choose [the transform](11_log_transforms.py) with care |
# | the same roughness, changing with time | [the windowed dissimilarity](13_clustering_mbm.py) | the window's length matters |
# | the same shape, or order of events | DTW, from a package such as tslearn or aeon | none of our methods is made for this |
# :::
#
# To count the scaling exponents among the channels of *one* recording is another question, for
# [`count_exponents`](18_any_mixing.py). [Your own data](04_your_data.py) goes from a file to an
# answer.
#
# ## What we found
#
# - On the watch recordings, the papers' method and our mixture score low. A few lags miss slow
#   rhythms, and the members of a real group are not one process.
# - The spectrum holds the same facts as the autocovariance. Its log lets small things count, as
#   $\log^*$ set out to do, with an even error.
# - Log spectra and a graph of neighbours recover three exercises. The other four split by arm.
# - The library weighs features by the noise between a path's halves, and lets three methods vote.
# - In the EEG, seizures come apart, and the two sets between seizures do not. A tree shows the levels.
# - The mixture is better on short paths of one process a group, and DTW on the order of events.
#
# ## Further reading
#
# Tschannen and Bölcskei (2017) cluster processes by cutting a neighbour graph of their estimated
# spectra, under the $L^1$ distance, and prove when that works. Our method is of their kind, but
# their theorems do not cover its logs and other features. Brockwell and Davis (1991) give the theory
# of the periodogram, and von Luxburg (2007) explains the cut.
#
# ## Quick questions

# %% tags=["remove-input"]
quiz(r"""
Why does the log suit a spectrum better than it suits an autocovariance?
+ A spectrum is never negative, and its error is proportional to its size.
  > So the log turns that error into one of the same size in every band.
- A spectrum holds more information.
  > Each determines the other. They hold the same facts, differently arranged.
- A periodogram has no noise.
  > A single value is as noisy as it is large. That is why we average in bands.

You average 16 values of the periodogram in a band, in place of 4. Where the spectrum
is flat, what happens to the error of the log?
+ It falls to about a half.
  > The error is near $1/\sqrt{b}$ for $b$ values. The price is a blurred peak.
- It falls to about a quarter.
  > The variance does. The error is its square root.
- It depends on how loud the band is.
  > Loudness multiplies the band's power, so it only shifts the log.

Two paths are the same, except that one is played backwards. What do their
periodograms show?
+ No difference at all.
  > Reversal keeps every product $x_t x_{t+k}$, and so the whole autocovariance.
- The same peaks, in reverse order.
  > The axis is frequency, not time. A wave played backwards keeps its frequency.
- A difference, once the paths are long enough.
  > A path and its reverse have exactly the same periodogram, at any length.

`SpectrumClustering()` returns four clusters, with a p-value of 0.6. What follows?
+ The paths may well form a continuum, with no groups.
  > The method cuts up a continuum too. Read the p-value before the labels.
- There are four groups, with probability 0.6.
  > A p-value is no probability of a hypothesis. This one says that a continuum
  often shows a valley as clear as yours.
- All the paths come from one process.
  > They may differ widely. The test only found no gap between them.
""")

# %% [markdown]
# ## Exercises
#
# :::{exercise} An echo
# :label: ex-spectrum-echo
# Let $X_t = Z_t + \theta Z_{t-1}$, where $Z$ is white noise of variance 1. Find its autocovariance,
# and from that write `echo_spectrum(f, theta)`. Which $\theta$ gives a spectrum that touches zero,
# where even this log is in trouble?
# :::

# %% [raw] tags=["stub", "remove-cell"]
# def echo_spectrum(f, theta):
#     """Return the spectrum at each frequency of the array f, in cycles per sample."""
#     raise NotImplementedError

# %% [markdown] tags=["solution"]
# :::{solution-start} ex-spectrum-echo
# :class: dropdown
# :::
# Only $\gamma(0) = 1 + \theta^2$ and $\gamma(\pm 1) = \theta$ are not zero. The spectrum vanishes at
# $f = 1/2$ if $\theta = 1$, and at $f = 0$ if $\theta = -1$. A band's mean stays positive, which is
# one more reason to average before taking the log.


# %% tags=["solution"]
def echo_spectrum(f: np.ndarray, theta: float) -> np.ndarray:
    return 1 + theta**2 + 2 * theta * np.cos(2 * np.pi * f)


# %% tags=["check", "hide-cell"] mystnb={"code_prompt_show": "Checked: it matches the gain of the filter"}
@check("echo_spectrum")
def _(rng: np.random.Generator) -> None:
    for theta in rng.uniform(0.2, 1, 2) * [1, -1]:
        f = rng.uniform(0, 0.5, 20)
        gain = abs(signal.freqz([1, theta], worN=f, fs=1)[1])
        in_radians = abs(signal.freqz([1, theta], worN=f)[1]) ** 2
        variance = np.mean(abs(np.fft.fft([1, theta])) ** 2)
        hints = {
            "Here f counts cycles, not radians.": in_radians,
            "The sum runs over negative lags too.": (gain**2 + variance) / 2,
            "That is an amplitude, and a spectrum is a power.": gain,
        }
        expect(echo_spectrum(f, theta), gain**2, "The spectrum", hints=hints)


# %% [markdown] tags=["solution"]
# :::{solution-end}
# :::

# %% [markdown]
# :::{exercise} A careless calibration
# :label: ex-spectrum-gain
# Suppose that each watch multiplies all its channels by its own unknown gain. What does that do to
# `np.log(band_power(x))`? Write `gain_free(x)`, which removes the gain from that row and keeps all
# the differences between its entries.
# :::

# %% [raw] tags=["stub", "remove-cell"]
# def gain_free(x):
#     """For x of shape (channels, time), return a row as long as band_power(x)."""
#     raise NotImplementedError

# %% [markdown] tags=["solution"]
# :::{solution-start} ex-spectrum-gain
# :class: dropdown
# :::
# A gain $c$ adds $2 \log c$ to every entry, so subtract the row's mean. In the library this is
# `loudness=False`. It has a price: loudness is the plainest sign of a seizure.


# %% tags=["solution"]
def gain_free(x: np.ndarray) -> np.ndarray:
    row = np.log(band_power(x))
    return row - row.mean()


# %% tags=["check", "hide-cell"] mystnb={"code_prompt_show": "Checked: the gain drops out, and nothing else does"}
@check("gain_free")
def _(rng: np.random.Generator) -> None:
    x = ss.ar1(rng.uniform(0.3, 0.8), 2000, n_paths=3, rng=rng)
    x *= rng.uniform(1, 5, (3, 1))
    logs, row = np.log(band_power(x)), gain_free(x.copy())
    assert np.shape(row) == logs.shape, "Return one row, as long as band_power(x)."
    louder = gain_free(rng.uniform(2, 50) * x)
    assert np.allclose(louder, row), "The row still changes with the gain."
    assert np.allclose(np.diff(row), np.diff(logs)), (
        "The differences between entries have changed. All channels share one gain."
    )


# %% [markdown] tags=["solution"]
# :::{solution-end}
# :::

# %% [markdown]
# :::{exercise} One spectrum, two groups
# :label: ex-spectrum-spikes
# Make `twins`, an array of 40 white noises of 2,000 values and variance 1. The last twenty must
# differ from the first twenty so that `SpectrumClustering(2)` parts them, but cannot with
# `waveform=False`.
# :::

# %% [raw] tags=["stub", "remove-cell"]
# twins = ...  # an array of shape (40, 2000)

# %% [markdown] tags=["solution"]
# :::{solution-start} ex-spectrum-spikes
# :class: dropdown
# :::
# Every white noise has a flat spectrum, whatever its law. Keep a tenth of the values and make them
# larger: the variance stays, and the burstiness rises.

# %% tags=["solution"]
twins = rng.standard_normal((40, 2000))
twins[20:] *= rng.random((20, 2000)) < 0.1
twins /= twins.std(axis=1, keepdims=True)


# %% tags=["check", "hide-cell"] mystnb={"code_prompt_show": "Checked: only the waveform parts them"}
@check("twins")
def _(rng: np.random.Generator) -> None:
    x, halves = np.asarray(twins, float), np.arange(40) // 20
    assert x.shape == (40, 2000), "There should be 40 rows of 2,000 values."
    variances = x.var(axis=1).reshape(2, 20).mean(axis=1)
    assert abs(variances - 1).max() < 0.2, "Each half should have a variance of 1."
    blind = ss.SpectrumClustering(2, waveform=False).fit_predict(x)
    assert ari(halves, blind) < 0.5, "The spectra alone part them. Are both white?"
    labels = ss.SpectrumClustering(2).fit_predict(x)
    assert ari(halves, labels) > 0.8, "They are not parted. What does waveform add?"


# %% [markdown] tags=["solution"]
# :::{solution-end}
# :::
