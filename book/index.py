# %% [markdown]
# # Clustering stochastic processes
#
# Here are six time series. Three come from one random process, and three from another. Which two
# belong with A? Decide before you read on.

# %% tags=["remove-cell"]
import warnings
from functools import partial
from itertools import combinations

import matplotlib.pyplot as plt
import numpy as np
from pycatch22 import catch22_all
from scipy.signal import welch
from sklearn.cluster import AgglomerativeClustering, KMeans, SpectralClustering
from sklearn.metrics import adjusted_rand_score
from sklearn.preprocessing import scale

import selfsim as ss
from selfsim import plots, recordings
from selfsim_book import explore

rng = np.random.default_rng(0)
plots.use_style()

# %% tags=["hide-input"] mystnb={"figure": {"caption": "After a guess, A and the two chosen series are blue, and the rest are orange. The right panel then shows each series' autocorrelation: the correlation between its values at a given lag, or number of steps apart.", "name": "fig-front-puzzle"}}
hurst, names, lags = [0.4, 0.65, 0.65, 0.4, 0.65, 0.4], list("ABCDEF"), np.arange(1, 6)
paths = np.vstack([ss.fgn(h, 1000, rng=rng) for h in hurst])
labels = ss.LikelihoodClustering(random_state=0).fit_predict(paths)
answer = "".join(np.array(names)[labels == labels[0]])
memory = [[np.corrcoef(x[k:], x[:-k])[0, 1] for k in lags] for x in paths]

fig, (left, right) = plt.subplots(1, 2, width_ratios=[3, 2], figsize=(7, 3.5))
left.set(title="what we see", xlabel="time", xlim=(0, 1000), ylim=(-39, 4))
left.set_yticks(-7 * np.arange(6), names)
right.set(title="what we compare", xlabel="lag", ylabel="autocorrelation")
right.set(xlim=(0.7, 5.3), ylim=(-0.25, 0.35), xticks=lags)


def draw(guess: str) -> str:
    if guess == "?":
        left.plot(paths.T - 7 * np.arange(6), **plots.DATA | {"linewidth": 0.5})
        right.text(3, 0.05, "?", size=48, color="0.7", ha="center", va="center")
        return "Choose the two series that come from the same process as A."
    for i, name in enumerate(names):
        k = int(name not in f"A{guess}")
        left.plot(paths[i] - 7 * i, color=plots.COLOURS[k], linewidth=0.5)
        right.plot(lags, memory[i], marker="os"[k], color=plots.COLOURS[k])
    if f"A{guess}" == answer:
        return "Right! In these three, a high value tends to be followed by a low one."
    return "Not quite. The curves form two bundles, and your colours mix them."


guesses = ["?", *map("".join, combinations(names[1:], 2))]
explore(
    fig,
    draw,
    {"A goes with": guesses},
    panels=["?", answer[1:]],
    alt="Six noisy series that look alike. After a guess, their autocorrelations.",
)

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the library's answer, found without labels, is the true one"}
assert ss.misclassification_rate(hurst, labels) == 0

# %% [markdown]
# Comparing the series value by value does not help, since two series from one process have nothing in common
# but their *statistics*. So we compare how each series depends on its own past, and the groups come apart.
#
# **Start with the [first course](../notebooks/01_memory.py).** Its four chapters teach the autocorrelation and the
# spectrum, the clustering of real recordings, the Hurst exponent, and how to use them on a file of your own. It
# needs one course in probability, a little linear algebra and some NumPy.
#
# The rest of the book goes through three research papers, section by section. Peng, Rao and Zhao (2018a, 2018b)
# cluster time series by their covariances. Lucas, Abry, Wendt and Didier (2022) count the different Hurst
# exponents, which measure how long a series remembers its past, in one recording of many channels. Every
# chapter is a notebook, and each claim has a check that runs whenever the book is built. Where a paper and a
# computation disagree, we show what is printed, what we measure, and the repair.
#
# ## Does it work on real data?
#
# Burns et al. (2018) recorded seven shoulder exercises with a smart watch. We take away the labels of
# their 140 recordings, and ask six methods to sort them into seven groups.

# %% tags=["hide-input"] mystnb={"image": {"alt": "Left: three watch recordings, each a rough wave. Right: bars of the scores of six methods. Spectral clustering of band powers leads, closely followed by Ward's linkage, catch24 and SpectrumClustering."}, "figure": {"caption": "Three of the recordings, and each method's adjusted Rand index: 1 for the true groups, and about 0 for a guess. The papers' method takes only one channel, so we give it the first of the watch's six. These recordings were among those that we had in view when we designed our method, SpectrumClustering.", "name": "fig-front-result"}}
watch, exercise = recordings.watch()
first = [x[0] for x in watch]
spectra = [np.log(welch(x)[1]).ravel() for x in watch]
bands = ss.band_spectra(watch).log_power.reshape(len(watch), -1)
catch24 = [
    np.ravel([catch22_all(list(channel), catch24=True)["values"] for channel in x])
    for x in watch
]
k_means = partial(KMeans, 7, n_init=10, random_state=0)
graph = SpectralClustering(
    7, affinity="nearest_neighbors", n_neighbors=11, random_state=0
)
log_star = ss.Measure("central", "log-star")
with warnings.catch_warnings(action="ignore"):  # the last chapter explains them
    found = {
        "the papers' method": ss.CovarianceClustering(7, measure=log_star).fit(first),
        "k-means on Welch's spectra": k_means().fit(spectra),
        "our SpectrumClustering": ss.SpectrumClustering(7).fit(watch),
        "k-means on catch24 features": k_means().fit(scale(np.nan_to_num(catch24))),
        "Ward's linkage of band powers": AgglomerativeClustering(7).fit(bands),
        "spectral clustering of band powers": graph.fit(bands),
    }
scores = [adjusted_rand_score(exercise, fit.labels_) for fit in found.values()]

fig, (left, right) = plt.subplots(1, 2, figsize=(7, 3.6))
SHOWN = {"PEN": "pendulum", "ABD": "abduction", "ROW": "row"}
for i, (code, name) in enumerate(SHOWN.items()):
    x = first[np.flatnonzero(exercise == code)[0]][:600]
    left.plot(np.arange(600) / 50, (x - x.mean()) / np.ptp(x) - 1.7 * i, **plots.DATA)
    left.text(0, 0.72 - 1.7 * i, name, size="small")
left.set(xlabel="time (s)", yticks=[], ylim=(-4.1, 1.2))
left.spines["left"].set_visible(False)
colours = ["0.65", "0.65", plots.COLOURS[0], "0.65", "0.65", "0.65"]
bars = right.barh(range(6), scores, height=0.4, color=colours)
right.bar_label(bars, fmt="%.2f", padding=3, size="small")
for i, name in enumerate(found):
    right.text(0.01, i - 0.28, name, size="small")
right.set(xlabel="adjusted Rand index", xlim=(0, 1), ylim=(5.4, -0.8), yticks=[])
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the last four methods are far ahead of the first two, and three rivals are a little ahead of ours"}
assert max(scores[:2]) + 0.2 < scores[2] < min(scores[3:])
assert max(scores) == scores[5] < scores[2] + 0.1

# %% [markdown]
# Our `SpectrumClustering` recovers much of the true grouping, though [not all](../notebooks/02_grouping.py). On these
# recordings three rivals do a little better. One is k-means on catch24, a set of general-purpose features from
# the package pycatch22. The other two are Ward's linkage and spectral clustering, from scikit-learn, on our
# library's log band powers. Chapter 2 teaches all three algorithms. These rivals are behind our method on
# [the average of 21 labelled sets](performance.md#real-recordings), but we used those sets in designing it.
#
# ## A map of the book
#
# ::::{grid} 1 2 2 2
# :gutter: 3
# :class-container: book-map
#
# :::{grid-item-card} I. A first course
# *Start here. It needs none of the papers.*
#
# 1. [Memory](../notebooks/01_memory.py)
# 2. [Grouping recordings](../notebooks/02_grouping.py)
# 3. [The Hurst exponent](../notebooks/03_hurst_exponent.py)
# 4. [Your own data](../notebooks/04_your_data.py)
# :::
#
# :::{grid-item-card} II. Processes
# What can one path tell of its process? *After I.*
#
# 5. [Stationarity and ergodicity](../notebooks/05_ergodicity.py)
# 6. [Self-similarity](../notebooks/06_self_similarity.py)
# 7. [Local self-similarity](../notebooks/07_local_self_similarity.py)
# :::
#
# :::{grid-item-card} III. Clustering
# Which paths share a process? *After II.*
#
# 8. [The dissimilarity](../notebooks/08_dissimilarity.py)
# 9. [Offline clustering](../notebooks/09_offline.py)
# 10. [Online clustering](../notebooks/10_online.py)
# 11. [Logarithmic transforms](../notebooks/11_log_transforms.py)
# 12. [Simulation studies](../notebooks/12_simulations.py)
# 13. [Clustering multifractional Brownian motion](../notebooks/13_clustering_mbm.py)
# 14. [Equity markets](../notebooks/14_equity.py)
# :::
#
# :::{grid-item-card} IV. Counting
# How many Hurst exponents does one recording hold? *After I and chapter 6.*
#
# 15. [Wavelet estimation](../notebooks/15_wavelets.py)
# 16. [Counting exponents with the bootstrap](../notebooks/16_counting.py)
# :::
#
# :::{grid-item-card} V. Beyond the papers
# What did they leave open? *After III and IV.*
#
# 17. [How many clusters?](../notebooks/17_unknown_number.py)
# 18. [Counting under any mixing](../notebooks/18_any_mixing.py)
# 19. [From simulations to real recordings](../notebooks/19_real_recordings.py)
# :::
#
# :::{grid-item-card} Other ways in
# - **To teach:** [courses of three, six and twelve weeks](teaching.md).
# - **To use your data:** [chapter 4](../notebooks/04_your_data.py), then [the library](api.md).
# - **To judge the papers:** [a verdict on each claim](claims.md), and the appendices on
#   [simulating multifractional Brownian motion](../notebooks/20_appendix_wood_chan.py),
#   [the studies' curves](../notebooks/21_appendix_curves.py) and
#   [later tests](../notebooks/22_appendix_later_tests.py).
# :::
# ::::
#
# ## What the book finds
#
# This summary is for readers who know the field. The linked chapters explain its terms.
#
# - **Clustering by covariances works.** It recovers the groups as the series grow longer, where
#   [comparing the values does not](#sec-euclidean-fails).
# - **The logarithm that the papers print does not work.** Their transform of the covariances, $\log^*$, is
#   [not consistent](../notebooks/11_log_transforms.py) on white noise: the dissimilarity between two of its
#   paths does not vanish as they grow. The gain that they report is real, and comes from another transform in
#   the authors' code. Our transform, `log-corr`, is consistent for Gaussian processes whose covariances decay
#   like a power or faster.
# - **Some results need more than they assume.** The [online theorem](../notebooks/10_online.py) needs a
#   bounded dissimilarity and a condition on the weights. The [local theorems](../notebooks/13_clustering_mbm.py) need a
#   growing window, and the [AR(1) study](../notebooks/12_simulations.py), as printed, needs an ergodic noise.
# - **Equity markets differ in volatility.** The published offline clusters separate developed from emerging
#   markets [far better than chance](../notebooks/14_equity.py). The clusters that we get with the same
#   dissimilarity, on public data, do not.
# - **The count of exponents reproduces** when the sources are mixed by an orthogonal matrix, as in the authors'
#   demonstration data. It [splits equal exponents too often](../notebooks/16_counting.py) once other
#   exponents differ, and other mixing matrices lower its score.
# - **Real recordings are better compared by their spectra.** The members of a real group are
#   [not paths of one process](../notebooks/19_real_recordings.py), and their rhythms are too slow for a few lags to show.
# - **The Hurst exponent of a short series is uncertain.** Away from 0 and 1, Whittle's estimate comes close to
#   [the least error of any unbiased estimate](../notebooks/03_hurst_exponent.py). But a shift in level, short memory and noise all bias it.
# - **The number of clusters can be found.** A threshold on the dissimilarity [provably finds it](#sec-threshold), on very long
#   series. In simulation, a likelihood [finds it on far shorter ones](../notebooks/17_unknown_number.py), and counts
#   exponents [under any mixing matrix](../notebooks/18_any_mixing.py). We also show where the likelihood fails.
#
# ## Run it yourself
#
# The website offers an archive, under the title of its front page, with every notebook, the library and its
# requirements. Unpack it anywhere, and follow the four lines of its `README.txt`. Each chapter's page also links to
# its own notebook.
