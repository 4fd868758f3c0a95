# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # From simulations to real recordings
#
# The covariance-based clustering of the papers, and our mixture of autoregressions, did well on simulated paths.
# Can they sort the smart-watch recordings of [the first course](02_grouping.py), as a few lines with log band
# powers did? They cannot. The reasons show what a simulation can hide, and why `SpectrumClustering` is built as
# it is.
#
# :::{admonition} In this chapter
# :class: goals
# You will learn to
#
# - recognise two ways in which real recordings differ from our simulations;
# - explain why a logarithm suits the spectrum better than the autocovariance;
# - say what `SpectrumClustering` adds to log band powers, and when another method is better.
#
# You need [log band powers](#sec-log-spectrum), [the dissimilarity](08_dissimilarity.py),
# [its transforms](11_log_transforms.py) and [the mixture](17_unknown_number.py). The sections marked optional
# can be skipped.
# :::

# %% tags=["hide-cell"]
import warnings
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import signal
from scipy.cluster import hierarchy
from sklearn.metrics import adjusted_rand_score

import selfsim as ss
from selfsim import plots, recordings
from selfsim_book import check, quiz

SEED = 16
rng = np.random.default_rng(SEED)
plots.use_style()
pd.set_option("display.float_format", "{:z.2f}".format)


def score(model: Any, paths: Any, truth: Any) -> float:
    """Fit the model, print its warnings, and return its adjusted Rand index."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        model.fit(paths)
    for warning in caught:
        print("Warning:", warning.message)
    return adjusted_rand_score(truth, model.labels_)


# %% [markdown]
# (sec-recordings-fail)=
# ## Why the earlier methods fail on the watch
#
# We try the offline algorithm of Peng, Rao and Zhao (2018a) with $\log^*$, and the mixture. Both take only
# one channel, so we give all methods the first of the watch's six, and tell them that there are seven groups.
# The function `score` fits a model, prints any warning, and returns the adjusted Rand index (ARI).

# %% tags=["given"]
watch, exercise = recordings.watch()
first = [x[0] for x in watch]  # acceleration along x, at 50 samples a second
papers = ss.CovarianceClustering(7, measure=ss.Measure("central", "log-star"))

# %% mystnb={"figure": {"caption": "On one channel of the watch recordings, both earlier methods score far below SpectrumClustering.", "name": "tab-watch-before"}}
models = {
    "offline algorithm with log*": papers,
    "mixture of autoregressions": ss.LikelihoodClustering(7, random_state=SEED),
    "SpectrumClustering": ss.SpectrumClustering(7),
}
scores = pd.Series({name: score(m, first, exercise) for name, m in models.items()})
scores.to_frame("ARI")

# %% [markdown]
# Is $\log^*$ to blame? No, since our repair of it does no better.

# %% tags=["hide-input"]
repaired = ss.CovarianceClustering(7, measure=ss.Measure("central", "log-corr"))
with warnings.catch_warnings(action="ignore"):  # the same warning as above
    by_log_corr = adjusted_rand_score(exercise, repaired.fit_predict(first))
print(f"ARI of the offline algorithm with log-corr: {by_log_corr:.2f}")

# %% [markdown]
# The two kinds of warning above point to the two real causes.
#
# **Short lags miss slow rhythms.** These recordings do not wander like prices, but over a few samples a
# slow oscillation looks like a trend. The dissimilarity compares segments of up to $\lfloor \ln n \rfloor$
# values, here seven at most. That is about a seventh of a second, and one repetition of an exercise takes
# over ten times as long.


# %% tags=["hide-input"] mystnb={"image": {"alt": "The ACFs of three recordings over six seconds. They oscillate with periods of a second or more. A thin strip at the left marks the lags that the dissimilarity uses."}, "figure": {"caption": "The sample ACFs of three recordings. The dissimilarity uses only the lags in the grey strip, where they differ little.", "name": "fig-watch-lags"}}
def autocovariance(x: np.ndarray) -> np.ndarray:
    return signal.correlate(x - x.mean(), x - x.mean())[len(x) - 1 :] / len(x)


last_lag = int(np.log(max(map(len, first)))) - 1
fig, ax = plt.subplots(figsize=(7, 2.6))
for name, style in {"pendulum": "-", "abduction": "--", "row": ":"}.items():
    x = first[np.flatnonzero(exercise == name[:3].upper())[0]]
    ax.plot(np.arange(300) / 50, autocovariance(x)[:300] / x.var(), style, label=name)
ax.axvspan(0, last_lag / 50, color="0.8", label="lags used")
ax.set(xlabel="lag (seconds)", ylabel="autocorrelation", ylim=(-1, 1.5))
ax.legend(ncols=4, loc="upper right")
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: both earlier methods have an ARI below 0.3, and a typical period is over ten times the longest segment"}
assert scores.iloc[:2].max() < min(0.3, scores["SpectrumClustering"] - 0.2)
periods = [len(x) / abs(np.fft.rfft(x - x.mean())).argmax() for x in first]
assert last_lag == 6 and np.median(periods) > 10 * (last_lag + 1)

# %% [markdown]
# **A real group is not one process.** In our simulations, the members of a group differed only
# by chance. But no two people lift an arm alike. To imitate that, we simulate three groups of AR(1) paths, in
# which each path's coefficient is a little off its group's. How many clusters will the mixture find?

# %%
group = np.repeat([0, 1, 2], 20)
coefficients = 0.6 * (group - 1) + rng.uniform(-0.1, 0.1, 60)
scattered = np.vstack([ss.ar1(a, 2000, rng=rng) for a in coefficients])
mixture = ss.LikelihoodClustering(random_state=SEED)
print(f"ARI {score(mixture, scattered, group):.2f}, {mixture.n_clusters_} clusters")

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the mixture splits the three groups into five clusters or more"}
assert mixture.n_clusters_ > 4

# %% [markdown]
# The mixture is right that there are more than three processes here, but we wanted the three groups.
# `SpectrumClustering` avoids both faults. Its log band powers see slow rhythms, and its [neighbour
# graph](#sec-spectrum-method) lets the members of a group differ.
#
# (sec-log-spectrum-log-star)=
# ## The log spectrum against log\*
#
# A logarithm lets small values count beside large ones. That is the aim of $\log^*$, and the idea is sound.
# But a covariance can be zero or negative, and [near zero its logarithm is mostly
# noise](#sec-log-star-consistency). The spectrum holds the same information, and it is never negative. Its
# logarithm, the *log spectrum*, is what log band powers estimate. We try both logarithms on 200 paths of one
# AR(1) process, with 64 periodogram values in each band.

# %%
paths = ss.ar1(0.8, 4096, n_paths=200, rng=rng)
gammas = np.array([autocovariance(x)[:32] for x in paths])  # sample values, lags 0-31
log_star = np.sign(gammas) * np.log(abs(gammas))
periodograms = abs(np.fft.rfft(paths)[:, 1:]) ** 2 / 4096
log_bands = np.log(periodograms.reshape(200, 32, 64).mean(axis=2))

# %% tags=["hide-input"] mystnb={"image": {"alt": "Left: log-star autocovariances of thirty paths agree at small lags, then jump between large positive and negative values. Right: their log band powers stay close to the true curve."}, "figure": {"caption": "Estimates from thirty paths of one process, and the true values (dashed). Under log-star the estimates scatter once the autocovariance nears zero. The log band powers are equally precise at every frequency.", "name": "fig-two-logs"}}
centres = np.fft.rfftfreq(4096)[1:].reshape(32, 64).mean(axis=1)
true_log = -np.log(1 - 1.6 * np.cos(2 * np.pi * centres) + 0.64)
fig, (left, right) = plt.subplots(1, 2, sharey=True, figsize=(7, 2.6))
left.plot(log_star[:30].T, **plots.DATA, alpha=0.4)
left.plot(np.log(0.8 ** np.arange(32) / 0.36), **plots.TRUTH)
right.plot(centres, log_bands[:30].T, **plots.DATA, alpha=0.4)
right.plot(centres, true_log, **plots.TRUTH)
left.set(title="log* of the autocovariance", xlabel="lag", ylabel="transformed value")
right.set(title="log band power", xlabel="frequency (cycles per sample)")
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the standard error of the log band power is near 1/8 in every band, and that of log* grows over tenfold with the lag"}
assert abs(8 * log_bands.std(axis=0) - 1).max() < 5 / np.sqrt(2 * 200)
assert abs(log_bands.mean(axis=0) - true_log).max() < 0.1
assert log_star[:, -1].std() > 10 * log_star[:, 0].std()

# %% [markdown]
# The equal precision is no accident. The standard deviation of a periodogram value is about as large as the
# spectrum itself (Brockwell and Davis, 1991). So a mean of $b$ values has a *relative* error near
# $1/\sqrt b$, and the logarithm turns that into an absolute error, whatever the power of the band. Wider
# bands have smaller errors, but they flatten sharp peaks.
#
# The two logarithms are related. The eigenvalues of a long segment's covariance matrix are close to the values
# of the spectrum (Gray, 2006). So $\log^*$ takes the logarithm of that matrix's *entries*, and the log
# spectrum takes the logarithm of its *eigenvalues*.
#
# ## What the library adds
#
# On average over [21 labelled data sets](../book/performance.md#real-recordings), `SpectrumClustering` is ahead
# of plain spectral clustering of log band powers, though on the watch it is not. It adds two main ideas.
#
# **It gives noisy features less weight.** A narrow band averages few periodogram values, so it is noisier
# than a wide one. The two halves of a stationary path come from the same process, so the difference between
# their features is pure estimation error. The library measures that error, which needs no labels, and shrinks
# the directions in which it is large.
#
# **It lets three methods vote.** They are spectral clustering, k-means and Ward's linkage. The neighbour graph
# follows a long, curved group well, but it forgets distances. If it falls into more pieces than we ask for,
# spectral clustering joins them arbitrarily. k-means and Ward's linkage respect distances, but may cut a long
# group. The library keeps together the pairs of paths that most of the three put together. To see that the vote
# respects distances, take four groups of white noise, two with a small amplitude and two with a large one, and
# ask for two clusters.

# %%
amplitudes = np.repeat([1, 1.5, 1000, 1500], 10)
noises = amplitudes[:, None] * rng.standard_normal((40, 5000))
two = ss.SpectrumClustering(2).fit_predict(noises)
print(*two)

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the vote separates the small amplitudes from the large ones"}
assert adjusted_rand_score(amplitudes > 100, two) == 1

# %% [markdown]
# :::{table} What else `SpectrumClustering` adds to log band powers.
# | Addition | What it is for |
# |---|---|
# | *Coherence*, the correlation of two channels within a band | channels that move together or against each other |
# | *Burstiness*, how heavy the tails of the increments are, and *asymmetry*, how their rises differ from their falls, at several scales | spikes and lopsided waves, which no covariance sees; `waveform=False` leaves them out |
# | Frequencies in hertz, from a time index or `sampling_rate=` | [recordings](../book/library/recordings.md) at different rates; `frequencies=(1, 40)` keeps a range, and `exclude=50` leaves out mains hum |
# | A choice of the number of clusters | it takes the number on which the three methods agree best, and whose clusters are farthest apart |
# | `p_value_` | a test of the hypothesis that the paths form one continuum, with no sparse region between groups |
# | `strangeness` | a score of how unlike every cluster a new path is; `predict` warns if it is high |
# :::
#
# The method has a few settings, such as the weights of these features. **We chose them with the watch and
# brain-wave recordings of this chapter in view, among others,** so the scores here may flatter it a little.
#
# Now we let it choose the number of clusters. We try the three groups that the mixture split, a continuum of
# AR(1) paths with no groups at all, and the watch with all six channels.

# %%
continuum = np.vstack([ss.ar1(a, 2000, rng=rng) for a in rng.uniform(-0.7, 0.7, 60)])
cases = {"three groups": scattered, "continuum": continuum, "watch": watch}
with warnings.catch_warnings(action="ignore"):  # it warns of a large p-value
    fits = {name: ss.SpectrumClustering().fit(x) for name, x in cases.items()}
for name, fit in fits.items():
    print(f"{name}: {fit.n_clusters_} clusters, p = {fit.p_value_:.2g}")

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: it finds the three groups, and the test rarely finds groups in a continuum"}
assert fits["three groups"].n_clusters_ == 3 and fits["three groups"].p_value_ < 0.05
assert fits["watch"].n_clusters_ > 9 and 0.005 < fits["watch"].p_value_ < 0.05
alarms = 0
for _ in range(20):
    draw = np.vstack([ss.ar1(a, 500, rng=rng) for a in rng.uniform(-0.7, 0.7, 60)])
    alarms += ss.SpectrumClustering(2).fit(draw).p_value_ < 0.05
assert alarms <= 5  # at a true rate of 0.05, more has a chance of 0.0003

# %% [markdown]
# It finds the three groups. It cuts up the continuum too, so read the p-value before the labels. On the watch
# it finds well over seven clusters, with modest evidence. The test is approximate. A small p-value says that
# there is some division, not that every cluster is real. A large one says little, because real groups often give
# a p-value above 0.05 too.
#
# (sec-eeg)=
# ## Brain waves (optional)
#
# Can the same method tell a seizure from a healthy brain? Andrzejak et al. (2001) published 500 recordings of
# the electroencephalogram (EEG) from Bonn, each of one channel and 23.6 seconds, in five sets of 100. Sets A
# and B are from the scalp of healthy volunteers, with eyes open and closed. The others are from inside the
# skull of patients with epilepsy: between seizures, in the opposite hemisphere (C) and in the zone where
# seizures start (D), and during a seizure (E).
#
# The recordings are for research and education only, with no commercial or military use. The book ships the
# band spectra that we computed from them, under the same terms. If you have fetched a third party's copy of
# the recordings with `make data`, the chapter computes the spectra afresh and checks the stored copy.

# %% mystnb={"image": {"alt": "Median EEG spectra of five sets. E lies far above the rest. B has a peak near ten hertz. C and D nearly coincide."}, "figure": {"caption": "The median spectrum of each set. Seizures (E) have the most power. Closing the eyes (B) raises the alpha rhythm, near 10 Hz. C and D nearly coincide.", "name": "fig-eeg-spectra"}}
spectra, state = recordings.eeg_spectra()
plots.cluster_spectra(spectra, state, sampling_rate=173.61)
plt.show()

# %% tags=["hide-input"] mystnb={"code_prompt_show": "Checked, if the recordings are here: they give the stored spectra"}
try:
    raw, raw_state = recordings.eeg()
except FileNotFoundError:
    print("The recordings are not here, so we cluster the stored spectra.")
else:
    afresh = ss.band_spectra(raw)
    np.testing.assert_array_equal(raw_state, state)
    for part in ["edges", "log_power", "burstiness", "asymmetry"]:
        np.testing.assert_allclose(getattr(afresh, part), getattr(spectra, part), 1e-5)
    print("The spectra computed from the recordings match the stored ones.")

# %% mystnb={"figure": {"caption": "EEG recordings by set and cluster, when we ask for five clusters.", "name": "tab-eeg-five"}}
brain = ss.SpectrumClustering(5)
print(f"ARI {score(brain, spectra, state):.2f}, p = {brain.p_value_:.1g}")
pd.crosstab(state, brain.labels_, rownames=["set"], colnames=["cluster"])

# %% [markdown]
# The seizures are separated from the rest, except for some recordings from the zone where they start. But the
# seizures differ so much among themselves that they take three of the five clusters. That leaves one for the
# healthy volunteers and one for most of C and D, so the ARI is modest. This is no diagnosis: the volunteers and
# the patients also differ in where the electrodes lay. And the p-value assumes independent recordings, whereas
# these come from only ten people.
#
# These groups are *nested*: open and closed eyes are two groups within the healthy one. So no one number of
# clusters is right. If we let the method choose, it finds more clusters, and mostly separates A from B. A
# dendrogram of those clusters shows the coarser levels too.

# %% mystnb={"image": {"alt": "A tree of ten EEG clusters. Four clusters of seizures form one branch, and five others form a second. A tenth cluster, of eight paths, joins last."}, "figure": {"caption": "The two main branches are the seizures (clusters 6 to 9) and the rest. The small cluster that joins last holds eight recordings of set D.", "name": "fig-eeg-tree"}}
finer = ss.SpectrumClustering().fit(spectra)
plots.dendrogram(finer, ax=plt.subplots(figsize=(7, 2.8))[1])
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: of five clusters, E fills three, A and B share one, and C and D mostly do; more clusters separate A from B, and their tree is as described"}
five, more = (pd.crosstab(state, fit.labels_) for fit in (brain, finer))
seizures = five.loc[:, five.loc["E"] > 0]
assert seizures.shape[1] == 3 and seizures.loc[["A", "B", "C"]].sum(axis=None) == 0
assert five.loc[["A", "B"]].sum().max() == 200
assert five.loc["C"].idxmax() == five.loc["D"].idxmax() != five.loc["A"].idxmax()
assert finer.n_clusters_ > 5 and more.loc["A"].idxmax() != more.loc["B"].idxmax()
branch = hierarchy.fcluster(finer.tree_, 3, "maxclust")[finer.labels_]
assert ss.misclassification_rate(state == "E", branch) < 0.06
assert list(state[branch == np.argmin(np.bincount(branch)[1:]) + 1]) == ["D"] * 8
assert set(more.columns[more.loc["E"] > 5]) == {6, 7, 8, 9}

# %% [markdown]
# (sec-spectrum-fails)=
# ## Where it fails (optional)
#
# **Short paths, when a group really is one process.** We take five AR(1) processes, and ten paths of 150
# values from each.


# %% mystnb={"figure": {"caption": "On short AR(1) paths the mixture is better, over twenty runs.", "name": "tab-short-paths"}}
def one_run() -> dict:
    paths = [ss.ar1(a, 150, n_paths=10, rng=rng) for a in np.linspace(-0.4, 0.6, 5)]
    data = np.vstack(paths), np.arange(50) // 10
    return {
        "mixture": score(ss.LikelihoodClustering(5, random_state=rng), *data),
        "SpectrumClustering": score(ss.SpectrumClustering(5), *data),
    }


runs = pd.DataFrame([one_run() for _ in range(20)])
runs.agg(["mean", "sem"]).set_axis(["mean ARI", "standard error"])

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the mixture leads by over three standard errors"}
lead = runs["mixture"] - runs["SpectrumClustering"]
assert lead.mean() > 3 * lead.sem()

# %% [markdown]
# The mixture estimates a few parameters from the 150 values, where `SpectrumClustering` must estimate many
# band powers. When a model is right, use it.
#
# **The order of events.** Each path below has a tall bump and a short one, at irregular times. In one group
# the tall bump comes first. The paths of the other group are played backwards.

# %%
times = rng.uniform([10, 48], [32, 70], (40, 2))
bumps = np.exp(-(((np.arange(80) - times[..., None]) / 3) ** 2))
events = 2 * bumps[:, 0] + bumps[:, 1] + rng.normal(0, 0.05, (40, 80))
backwards = np.arange(40) >= 20
events[backwards] = events[backwards, ::-1]

# %% tags=["hide-input"] mystnb={"image": {"alt": "Four paths with a tall bump followed by a short one, and four with a short bump followed by a tall one."}, "figure": {"caption": "Four paths from each group. The eye sorts them at once.", "name": "fig-order-of-events"}}
fig, (left, right) = plt.subplots(1, 2, sharey=True, figsize=(7, 2))
left.plot(events[:4].T, **plots.DATA)
right.plot(events[-4:].T, **plots.DATA)
left.set(title="tall bump first", xlabel="time", ylabel="value")
right.set(title="tall bump last", xlabel="time")
plt.show()

# %% [markdown]
# A path and its reverse have the same periodogram, so band powers cannot tell these groups apart. The bumps
# are symmetric, so the library's asymmetry is no help either. These paths are not stationary, and *when*
# things happen is the whole point. The tool for that is *dynamic time warping*, or DTW (Sakoe and Chiba,
# 1978). It stretches time to match two paths as well as it can, but keeps the order of their values. The
# cheapest match of the first $i$ values of one path to the first $j$ of the other extends a match that is one
# value shorter in either path, or in both. We cluster the resulting distances by *average linkage*, which merges
# the two clusters whose paths are nearest on average.


# %%
def dtw(paths: np.ndarray) -> np.ndarray:
    n = paths.shape[1]
    cost = np.full((n + 1, n + 1, len(paths), len(paths)), np.inf)  # all pairs at once
    cost[0, 0] = 0  # cost[i, j] is that of matching the first i values to the first j
    for i, j in np.ndindex(n, n):
        cheapest = np.min([cost[i, j], cost[i, j + 1], cost[i + 1, j]], axis=0)
        cost[i + 1, j + 1] = cheapest + (paths[:, i, None] - paths[:, j]) ** 2
    return np.sqrt(cost[n, n])


tree = hierarchy.average(dtw(events)[np.triu_indices(40, k=1)])  # average linkage
by_dtw = adjusted_rand_score(backwards, hierarchy.fcluster(tree, 2, "maxclust"))
by_spectra = score(ss.SpectrumClustering(2), events, backwards)
print(f"ARI of DTW: {by_dtw:.2f}; of SpectrumClustering: {by_spectra:z.2f}")

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: reversal keeps the periodogram; DTW finds the groups, and SpectrumClustering does not"}
assert np.allclose(abs(np.fft.rfft(events)), abs(np.fft.rfft(events[:, ::-1])))
assert by_dtw > 0.9 and by_spectra < 0.3

# %% [markdown]
# DTW finds the two groups, and `SpectrumClustering` does no better than a guess.
#
# ## What we found
#
# - On the watch recordings, the papers' method and our mixture score low. A few lags miss slow rhythms, and
#   the members of a real group are not one process.
# - The log spectrum lets small values count, as $\log^*$ sets out to do, and its error stays small.
# - `SpectrumClustering` gives noisy features less weight, and lets three methods vote. In the EEG it separates
#   the seizures, but not the two sets between seizures.
# - The mixture is better on short paths when each group is one process, and DTW when the order of events
#   matters. [The guide to the methods](#sec-which-method) sums up the choice.
#
# ## Further reading
#
# Tschannen and Bölcskei (2017) cluster processes by cutting a neighbour graph of their estimated spectra,
# under the $L^1$ distance, and prove when that works. Our method is of their kind, but their theorems do not
# cover its logarithms and other features. Brockwell and Davis (1991) give the theory of the periodogram.
#
# ## Quick questions

# %% tags=["remove-input"]
quiz(r"""
Why does a logarithm suit a spectrum better than it suits an autocovariance?
+ A spectrum is never negative, and the error of its estimate is proportional to it.
  > So the logarithm turns that error into one that does not depend on the power.
- A spectrum holds more information.
  > Each determines the other. They hold the same information, differently arranged.
- A periodogram has no noise.
  > A single value is as noisy as it is large. That is why we average in bands.

`SpectrumClustering()` returns four clusters, with a p-value of 0.6. What follows?
+ The paths may well form a continuum, with no groups.
  > The method cuts up a continuum too. Read the p-value before the labels.
- There are four groups, with probability 0.6.
  > A p-value is not the probability of a hypothesis.
- All the paths come from one process.
  > They may differ widely. The test only found no sparse region between them.
""")

# %% [markdown]
# ## Exercises
#
# :::{exercise} Played backwards
# :label: ex-spectrum-reversal
# Show that a path and its reverse have the same sample autocovariance, and so the same periodogram.
# :::

# %% [markdown] tags=["solution"]
# :::{solution-start} ex-spectrum-reversal
# :class: dropdown
# :::
# Reversal keeps the mean, so take it to be 0. At lag $k$ we add up the products of all pairs of values that
# lie $k$ steps apart. Reversal keeps those pairs, and only swaps the two factors of each product.
#
# :::{solution-end}
# :::

# %% [markdown]
# :::{exercise} Test the diagnosis
# :label: ex-watch-slower
# If short lags are to blame, then keeping only every tenth value should help the papers' method. Write
# `thinned_score(step)`: the ARI of the model `papers` on the recordings in `first`, when each keeps only its
# values number 0, `step`, `2 * step` and so on. Does a step of 10 improve on {numref}`tab-watch-before`?
# :::

# %% [raw] tags=["stub", "remove-cell"]
# def thinned_score(step):
#     raise NotImplementedError

# %% [markdown] tags=["solution"]
# :::{solution-start} ex-watch-slower
# :class: dropdown
# :::
# It helps a little, but the ARI stays well below that of `SpectrumClustering`. The lags now span more of a
# repetition, but the fast movements are lost, and the members of a group still differ.


# %% tags=["solution"]
def thinned_score(step: int) -> float:
    with warnings.catch_warnings(action="ignore"):
        labels = papers.fit_predict([x[::step] for x in first])
    return adjusted_rand_score(exercise, labels)


print(f"ARI with every tenth value: {thinned_score(10):.2f}")


# %% tags=["check", "hide-cell"] mystnb={"code_prompt_show": "Checked: thinning by ten raises the ARI, but not to 0.4"}
@check("thinned_score")
def _(rng: np.random.Generator) -> None:
    for step in [int(rng.integers(30, 40)), 10]:
        kept = [x[0, np.arange(x.shape[1]) % step == 0] for x in watch]
        with warnings.catch_warnings(action="ignore"):
            wanted = adjusted_rand_score(exercise, papers.fit(kept).labels_)
        assert np.isclose(thinned_score(step), wanted), "Keep one value in every step."
    assert 0.3 < wanted < 0.4, "Thinning by ten should help a little."


# %% [markdown] tags=["solution"]
# :::{solution-end}
# :::

# %% [markdown]
# :::{exercise} One spectrum, two groups
# :label: ex-spectrum-spikes
# Make `twins`, an array of 40 white noises of 2,000 values and variance 1. The last twenty must
# differ from the first twenty so that `SpectrumClustering(2)` separates them, but cannot with
# `waveform=False`.
# :::

# %% [raw] tags=["stub", "remove-cell"]
# twins = ...  # an array of shape (40, 2000)

# %% [markdown] tags=["solution"]
# :::{solution-start} ex-spectrum-spikes
# :class: dropdown
# :::
# Every white noise has a flat spectrum, whatever its distribution. Set nine values in ten to 0, and make the rest
# larger: the variance stays, and the burstiness rises.

# %% tags=["solution"]
twins = rng.standard_normal((40, 2000))
twins[20:] *= rng.random((20, 2000)) < 0.1
twins /= twins.std(axis=1, keepdims=True)


# %% tags=["check", "hide-cell"] mystnb={"code_prompt_show": "Checked: only the waveform features separate the two groups"}
@check("twins")
def _(rng: np.random.Generator) -> None:
    x, halves = np.asarray(twins, float), np.arange(40) // 20
    assert x.shape == (40, 2000), "There should be 40 rows of 2,000 values."
    variances = x.var(axis=1).reshape(2, 20).mean(axis=1)
    assert abs(variances - 1).max() < 0.2, "Each half should have a variance of 1."
    blind = ss.SpectrumClustering(2, waveform=False).fit_predict(x)
    ari = adjusted_rand_score(halves, blind)
    assert ari < 0.5, "The spectra alone separate them. Are both white?"
    ari = adjusted_rand_score(halves, ss.SpectrumClustering(2).fit_predict(x))
    assert ari > 0.8, "They are not separated. What does waveform add?"


# %% [markdown] tags=["solution"]
# :::{solution-end}
# :::
