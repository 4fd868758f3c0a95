# %% [markdown]
# # Clustering stochastic processes
#
# Here are six time series. Three come from one random process, and three from another. Which two
# belong with A? Make your guess, and the picture will answer.

# %% tags=["remove-cell"]
import warnings
from itertools import combinations

import matplotlib.pyplot as plt
import numpy as np
from scipy.signal import welch
from sklearn.cluster import KMeans, SpectralClustering
from sklearn.metrics import adjusted_rand_score

import selfsim as ss
from selfsim import plots, recordings
from selfsim_book import explore

rng = np.random.default_rng(0)
plots.use_style()

# %% tags=["hide-input"] mystnb={"figure": {"caption": "Your guess is blue, and the rest orange. The right panel shows how each series is correlated with its own past.", "name": "fig-front-puzzle"}}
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
        return "Right! These three tend to undo each step. The others tend to go on."
    return "Not quite. There are two clear bundles, and your colours mix them."


guesses = ["?", *map("".join, combinations(names[1:], 2))]
explore(
    fig,
    draw,
    {"A goes with": guesses},
    alt="Six noisy series that look alike. After a guess, their autocorrelations.",
)

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the library's answer, found without labels, is the true one"}
assert ss.misclassification_rate(hurst, labels) == 0

# %% [markdown]
# Comparing them value by value is hopeless, since two paths of one process have nothing in common but
# their *statistics*. So we compare how each series depends on its own past, and the groups come apart.
#
# This book teaches that idea, from the papers of Peng, Rao and Zhao (2018a, 2018b). It then turns to a
# cousin of the problem, from Lucas, Abry, Wendt and Didier (2022): how many different scaling exponents
# hide in one multivariate series? Every chapter is a notebook, and each claim has a check that runs
# whenever the book is built. Where a paper and a computation disagree, we show what is printed, what
# we measure, and the repair.
#
# ## Does it work on real data?
#
# Burns et al. (2018) recorded seven shoulder exercises with a smart watch. We take away the labels of
# their 140 recordings, and ask four methods to sort them into seven groups.

# %% tags=["hide-input"] mystnb={"image": {"alt": "Left: three watch recordings, each a rough wave. Right: bars of the scores of four methods, of which the two that use bands of frequency are much the longest."}, "figure": {"caption": "Three of the recordings, and each method's adjusted Rand index: 1 for the true groups, and about 0 for a guess. The papers' method takes only one channel, so we give it the first of the watch's six. These recordings were among those that we had in view when we designed ours.", "name": "fig-front-result"}}
watch, exercise = recordings.watch()
first = [x[0] for x in watch]
spectra = [np.log(welch(x)[1]).ravel() for x in watch]
bands = ss.band_spectra(watch).log_power.reshape(len(watch), -1)
graph = SpectralClustering(
    7, affinity="nearest_neighbors", n_neighbors=11, random_state=0
)
log_star = ss.Measure("central", "log-star")
with warnings.catch_warnings(action="ignore"):  # "Real recordings" explains them
    found = {
        "log* covariances, one channel": ss.CovarianceClustering(
            7, measure=log_star
        ).fit(first),
        "k-means on Welch's spectra": KMeans(7, n_init=10, random_state=0).fit(spectra),
        "a graph of log band powers": graph.fit(bands),
        "SpectrumClustering": ss.SpectrumClustering(7).fit(watch),
    }
scores = [adjusted_rand_score(exercise, fit.labels_) for fit in found.values()]

fig, (left, right) = plt.subplots(1, 2, figsize=(7, 3))
SHOWN = {"PEN": "pendulum", "ABD": "abduction", "ROW": "row"}
for i, (code, name) in enumerate(SHOWN.items()):
    x = first[np.flatnonzero(exercise == code)[0]][:600]
    left.plot(np.arange(600) / 50, (x - x.mean()) / np.ptp(x) - 1.7 * i, **plots.DATA)
    left.text(0, 0.72 - 1.7 * i, name, size="small")
left.set(xlabel="time (s)", yticks=[], ylim=(-4.1, 1.2))
left.spines["left"].set_visible(False)
colours = ["0.65", "0.65", "0.65", plots.COLOURS[0]]
bars = right.barh(range(4), scores, height=0.4, color=colours)
right.bar_label(bars, fmt="%.2f", padding=3, size="small")
for i, name in enumerate(found):
    right.text(0.01, i - 0.28, name, size="small")
right.set(
    xlabel="agreement with the true groups", xlim=(0, 1), ylim=(3.4, -0.7), yticks=[]
)
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the two methods that use bands lead, and the graph is a little ahead"}
assert max(scores[:2]) + 0.2 < scores[3] < scores[2] < scores[3] + 0.1

# %% [markdown]
# Our `SpectrumClustering` finds much of the truth, though [not all](../notebooks/02_grouping.py). On these recordings,
# scikit-learn's spectral clustering of the same log band powers does a little better, and so do the general-purpose
# features of the package pycatch22. Both are well behind on
# [the average of 21 labelled sets](performance.md#real-recordings).
#
# ## A map of the book
#
# ::::{grid} 1 2 2 2
# :gutter: 3
# :class-container: book-map
#
# :::{grid-item-card} I. Processes
# What can one path tell of its process?
#
# 1. [Stationarity and ergodicity](../notebooks/01_memory.py)
# 2. [Self-similarity](../notebooks/06_self_similarity.py)
# 3. [Local self-similarity](../notebooks/07_local_self_similarity.py)
# :::
#
# :::{grid-item-card} II. Clustering
# Which paths share a process? *After I.*
#
# 4. [The dissimilarity](../notebooks/08_dissimilarity.py)
# 5. [Offline clustering](../notebooks/09_offline.py)
# 6. [Online clustering](../notebooks/10_online.py)
# 7. [Logarithmic transforms](../notebooks/11_log_transforms.py)
# 8. [Simulation studies](../notebooks/12_simulations.py)
# 9. [Clustering multifractional Brownian motion](../notebooks/13_clustering_mbm.py)
# 10. [Equity markets and currencies](../notebooks/14_equity.py)
# :::
#
# :::{grid-item-card} III. Counting
# How many exponents hide in one recording? *After 1 and 2.*
#
# 11. [Wavelet estimation](../notebooks/15_wavelets.py)
# 12. [Counting exponents with the bootstrap](../notebooks/16_counting.py)
# :::
#
# :::{grid-item-card} IV. Beyond the papers
# What did they leave open? *13 after II, and 14 after III.*
#
# 13. [How many clusters?](../notebooks/17_unknown_number.py)
# 14. [Counting under any mixing](../notebooks/18_any_mixing.py)
# :::
#
# :::{grid-item-card} V. Real data
# What survives short, noisy series? *15 stands alone.*
#
# 15. [Your own data](../notebooks/04_your_data.py)
# 16. [Real recordings](../notebooks/02_grouping.py)
# 17. [Exponents of real series](../notebooks/03_hurst_exponent.py)
# :::
#
# :::{grid-item-card} Where to start
# - **A student:** [chapter 1](../notebooks/01_memory.py), with one course in probability and some NumPy.
# - **A lecturer:** [the course plan](teaching.md).
# - **A reader of the papers:** [the verdicts](claims.md).
# - **With data:** [chapter 15](../notebooks/04_your_data.py), then [the library](api.md).
# :::
# ::::
#
# ## What the book finds
#
# - **The idea works.** Clustering by covariances recovers the groups as the paths grow, where
#   [k-means on the values does not](../notebooks/01_memory.py).
# - **The printed logarithm does not.** The transform $\log^*$ is
#   [not consistent](../notebooks/11_log_transforms.py) on white noise. The reported gain is real, and
#   comes from another transform in the authors' code. Ours, `log-corr`, is consistent for Gaussian
#   processes whose covariances fade like a power or faster.
# - **Some results need more than they assume.** The [online theorem](../notebooks/10_online.py) needs a
#   bounded dissimilarity and a condition on the weights, the [local theorems](../notebooks/13_clustering_mbm.py) a growing window, and
#   the [AR(1) study](../notebooks/12_simulations.py), as printed, an ergodic noise.
# - **Equity markets differ in volatility.** The paper's offline clusters follow development
#   [far better than chance](../notebooks/14_equity.py). Ours, on public data and with its measure, do not.
# - **The count of exponents reproduces**, with an orthogonal mixing like that of the authors'
#   demonstration data. We find that it makes [too many false cuts](../notebooks/16_counting.py) once
#   exponents differ, and that other mixings lower its score.
# - **Real recordings need another view.** Their groups are not single processes. Log spectra and a graph of
#   neighbours [find much of the truth](../notebooks/02_grouping.py) in watch and EEG recordings.
# - **A short series hides its exponent.** For exponents away from 0 and 1, Whittle's likelihood comes close to
#   [the least error of an unbiased estimate](../notebooks/03_hurst_exponent.py), but a step, short memory and noise all imitate one.
# - **The number of clusters can be found.** A threshold [provably finds it](#sec-threshold), on very long
#   paths. In simulation, likelihood [finds it far sooner](../notebooks/17_unknown_number.py), and counts
#   exponents [under any mixing](../notebooks/18_any_mixing.py). We show where it fails, too.
#
# ## Run it yourself
#
# The archive under this page's title holds every notebook, the library and its requirements. Unpack it
# anywhere, and follow the four lines of its `README.txt`. Each chapter also links to its own notebook.
