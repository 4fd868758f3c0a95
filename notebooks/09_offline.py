# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Offline clustering
#
# Somebody hands you twelve paths, and tells you that three processes made them. Which paths belong
# together? Try to sort those of {numref}`fig-twelve-paths` by eye. We want a rule that does it for thousands, and
# a proof that the rule is right for long enough paths. All the data are there at once, so this is called the
# *offline* setting.
#
# :::{admonition} In this chapter
# :class: goals
# You will learn to
#
# - cluster paths from their dissimilarities by farthest-first traversal, in NumPy and with the library;
# - score a clustering by its misclassification rate;
# - state what it means for a clustering algorithm to be consistent, and prove that this one is.
#
# You need [the dissimilarity](08_dissimilarity.py) $\hat d$, and one fact about it: as two paths grow, it converges
# to the dissimilarity $d$ of their processes. The sections marked optional can be skipped.
# :::

# %% tags=["hide-cell"]
import warnings
from functools import partial
from itertools import permutations, product
from timeit import repeat
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy.cluster import hierarchy
from scipy.spatial.distance import pdist, squareform

import selfsim as ss
from selfsim import plots, studies
from selfsim_book import check, expect, explore, quiz

RUNS = 80
SEED = 5
rng = np.random.default_rng(SEED)
plots.use_style()
pd.set_option("display.precision", 3)


def shuffled(n: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """Return twelve paths of n values in random order, and their groups."""
    paths = np.vstack([ss.ar1(a, n, n_paths=4, rng=rng) for a in (-0.6, 0, 0.6)])
    order = rng.permutation(12)
    return paths[order], order // 4


paths, truth = shuffled(3000, rng)

# %% tags=["hide-input"] mystnb={"image": {"alt": "The first 100 values of twelve noisy paths, in a grid. Some are jagged, some wander slowly, and some are in between."}, "figure": {"caption": "The first 100 of each path's 3,000 values. Four paths come from each of three Gaussian AR(1) processes, with the coefficients $-0.6$, $0$ and $0.6$.", "name": "fig-twelve-paths"}}
fig, axes = plt.subplots(6, 2, sharex=True, sharey=True, figsize=(7, 3.4))
for i, ax in enumerate(axes.flat):
    ax.plot(paths[i, :100], **plots.DATA)
    ax.set_yticks([])
    ax.set_ylabel(f"path {i}", rotation=0, ha="right", va="center")
fig.supxlabel("time")
plt.show()

# %% [markdown]
# (sec-algorithm-1)=
# ## The algorithm
#
# The algorithm uses only the matrix of dissimilarities between all pairs of paths.
# Paths of one group should be close, and all other pairs far apart. So a path that is far from all those picked
# so far should be from a new group. That suggests picking one path from each group, as the *centre* of a cluster,
# and attaching the other paths to those clusters. This choice of centres is called *farthest-first traversal*
# (Gonzalez, 1985). We keep the papers' name for the whole method, Algorithm 1.
#
# :::{prf:algorithm} Algorithm 1: offline clustering
# :label: alg-offline
# **Input:** the paths $x_1, \dots, x_N$, and the number of clusters $\kappa \ge 2$.
#
# 1. Take the two paths that are farthest apart as the centres $c_1$ and $c_2$.
# 2. For $k = 3, \dots, \kappa$, take as $c_k$ the path that is farthest from its nearest centre:
#    the $i$ that maximises $\min_{j < k} \hat d(x_i, x_{c_j})$.
# 3. Give each centre $c_k$ the label $k$.
# 4. Go through the other paths in order. Give each the label of the nearest path that is already labelled.
#
# (Peng, Rao and Zhao, 2018a and 2018b, Algorithm 1, as their
# [`unsup_wssp_offline_algo.m`](https://github.com/researchcoding/clustering_stochastic_processes/blob/1a9ba00/unsup_wssp_offline_algo.m)
# implements it.)
# :::
#
# {numref}`fig-algorithm-1-steps` follows the algorithm, one decision at a time. Compare its final clusters on
# 1,000 values of each path with those on only 30 values.


# %% tags=["hide-input"] mystnb={"figure": {"caption": "Algorithm 1, decision by decision. On the left, multidimensional scaling places the paths so that their distances approximate their dissimilarities. A shape is a true group, and a colour is a cluster (grey is none yet). A ring marks a centre, and a line joins a path to the one that gave it its label. The dashed line joins the two numbered paths of the latest decision. On the right is the matrix of dissimilarities. Strong blue means a small one, and the box marks the entry for those two paths.", "name": "fig-algorithm-1-steps"}}
def decisions(d: np.ndarray) -> list[tuple]:
    """List each path that gets a label, the path that decides it, and the labels so far."""
    a, b = divmod(d.argmax(), 12)
    labels = np.full(12, -1)
    labels[[a, b]] = 0, 1
    made = [(a, b, labels.copy())]
    c = d[[a, b]].min(axis=0).argmax()
    labels[c] = 2
    made.append((c, a if d[c, a] < d[c, b] else b, labels.copy()))
    for i in np.flatnonzero(labels < 0):
        members = np.flatnonzero(labels >= 0)
        j = members[d[i, members].argmin()]
        labels[i] = labels[j]
        made.append((i, j, labels.copy()))
    return made


def flatten(d: np.ndarray) -> np.ndarray:
    """Place the paths in the unit disc, by classical multidimensional scaling."""
    centring = np.eye(12) - 1 / 12
    values, vectors = np.linalg.eigh(-centring @ d**2 @ centring)
    points = vectors[:, :-3:-1] * np.sqrt(values[:-3:-1])
    points -= (points.max(axis=0) + points.min(axis=0)) / 2
    return points / abs(points).max()


SEEN = {"1,000 values": 1000, "30 values": 30}
views = {name: ss.pairwise_dissimilarity(paths[:, :n]) for name, n in SEEN.items()}
played = {name: decisions(matrix) for name, matrix in views.items()}
fig, (chart, grid) = plt.subplots(1, 2, figsize=(7, 3))
chart.set(xlim=(-1.3, 1.3), ylim=(-1.3, 1.3), aspect="equal")
chart.axis("off")
grid.set(xlim=(-0.5, 11.5), ylim=(11.5, -0.5), xlabel="path", ylabel="path")
grid.set(xticks=range(0, 12, 2), yticks=range(0, 12, 2), aspect="equal")


def draw(decision: int, length: str) -> str:
    matrix, made = views[length], played[length][:decision]
    points, (i, j, labels) = flatten(matrix), made[-1]
    centres = [made[0][1], *(step[0] for step in made[:2])]
    grid.imshow(matrix, cmap="Blues_r", alpha=0.55)
    for group, marker in enumerate("os^"):
        colours = [f"C{k}" if k >= 0 else "0.6" for k in labels[truth == group]]
        look = {"marker": marker, "s": 60, "edgecolors": "white", "linewidths": 0.5}
        chart.scatter(*points[truth == group].T, c=colours, zorder=3, **look)
    rings = [f"C{k}" for k in labels[centres]]
    chart.scatter(*points[centres].T, s=260, facecolors="none", edgecolors=rings)
    for a, b, _ in made[2:]:
        chart.plot(*points[[a, b]].T, color=f"C{labels[a]}", linewidth=1)
    chart.plot(*points[[i, j]].T, "k--", linewidth=1.2)
    left, right = sorted((i, j), key=lambda path: points[path, 0])
    for path, shift in [(left, -17), (right, 17)]:
        place = {"textcoords": "offset points", "ha": "center", "va": "center"}
        chart.annotate(str(path), points[path], (shift, 6), **place)
    grid.plot(j, i, "s", markersize=15, mfc="none", mec="black", mew=1.8)
    if decision == 1:
        return f"Paths {i} and {j} are farthest apart. They are the first two centres."
    if decision == 2:
        return f"Path {i} is farthest from its nearest centre. It is the third centre."
    said = f"Path {i} takes the label of path {j}, the nearest labelled path."
    if decision < 11:
        return said
    wrong = round(12 * ss.misclassification_rate(truth, labels))
    return f"{said} That leaves {wrong or 'none'} of the twelve misplaced."


explore(
    fig,
    draw,
    {"decision": range(1, 12), "each path has": list(SEEN)},
    start={"decision": 2},
    panels=[(2, "1,000 values"), (11, "1,000 values"), (11, "30 values")],
    alt="Twelve paths as points on a map, beside their matrix of dissimilarities.",
)

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the decisions in the figure end in the library's clusters"}
for name, matrix in views.items():
    last = played[name][-1][2]
    assert ss.misclassification_rate(last, ss.cluster_offline(matrix, 3)) == 0

# %% [markdown]
# In code, `d` is the matrix of dissimilarities, `k` is $\kappa$, and paths and labels are numbered from 0. Steps
# 1 and 2 choose the centres.


# %% tags=["given"]
def add_centres(d: np.ndarray, centres: list, k: int) -> list:
    while len(centres) < k:
        to_nearest_centre = d[centres].min(axis=0)
        centres = [*centres, to_nearest_centre.argmax()]
    return centres


def choose_centres(d: np.ndarray, k: int) -> list:
    farthest_pair = np.unravel_index(d.argmax(), d.shape)
    return add_centres(d, list(farthest_pair), k)


# %% [markdown]
# Steps 3 and 4 assign the labels. A label of $-1$ means that the path has none yet.


# %%
def join_nearest_member(d: np.ndarray, centres: list) -> np.ndarray:
    labels = np.full(len(d), -1)
    labels[centres] = range(len(centres))
    for i in np.flatnonzero(labels < 0):
        members = np.flatnonzero(labels >= 0)
        labels[i] = labels[members[d[i, members].argmin()]]
    return labels


# %% [markdown]
# Our twelve paths are the rows of `paths`, and `truth` holds their true groups, which the algorithm is not told.
# The library's `cluster_offline` does all four steps.

# %%
d = ss.pairwise_dissimilarity(paths)
labels = join_nearest_member(d, choose_centres(d, 3))
print("NumPy:  ", labels)
print("library:", ss.cluster_offline(d, 3))
print("truth:  ", truth)


# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: our code finds the true groups, and agrees with the library even on paths that are too short to cluster well"}
assert ss.misclassification_rate(truth, labels) == 0
STARTS = {"one-point": lambda d, k: add_centres(d, [0], k)}
STARTS["two-point"] = choose_centres
hard = [ss.pairwise_dissimilarity(shuffled(20, rng)[0]) for _ in range(RUNS)]
for matrix in [d, *hard]:
    for start, choose in STARTS.items():
        ours = join_nearest_member(matrix, choose(matrix, 3))
        library = ss.cluster_offline(matrix, 3, start=start)
        assert ss.misclassification_rate(ours, library) == 0

# %% [markdown]
# The three rows describe the same partition, although they may number its parts differently. To go from paths to
# labels in one call, use `ss.CovarianceClustering(3).fit_predict(paths)`, as in scikit-learn.
#
# (sec-misclassification)=
# ## How wrong is a wrong answer?
#
# We should like to count the paths that have the wrong label. But an algorithm cannot know which group we call
# group 1. So we first rename the groups in the way that agrees best with its clusters. Unlike the
# [adjusted Rand index](02_grouping.py), the resulting score is a plain fraction of paths, and lower is better.
#
# :::{prf:definition} Misclassification rate
# :label: def-misclassification
# Let path $i$ have the true group $g_i$ and the label $\ell_i$, both in $\{1, \dots, \kappa\}$. The
# *misclassification rate* is
#
# $$
# p = \min_\sigma \frac1N \, \#\{ i : \sigma(g_i) \ne \ell_i \},
# $$
#
# where $\sigma$ ranges over the $\kappa!$ permutations of the names. It is 0 exactly when the clusters
# are the true groups. (Peng, Rao and Zhao, 2018a, equation (60).)
# :::
#
# Here are the true groups of seven paths, and a guess. We try every renaming, and count the wrong labels.

# %%
groups = np.array([1, 1, 2, 3, 3, 3, 3])
guess = np.array([2, 1, 1, 2, 3, 2, 1])
for names in permutations([1, 2, 3]):
    renamed = np.array(names)[groups - 1]
    print(renamed, "differs from the guess in", np.sum(renamed != guess))
print(f"library: {ss.misclassification_rate(groups, guess):.3f}")

# %% [markdown]
# The best renaming leaves four labels wrong, so the rate is $4/7$. For large $\kappa$ there are too many renamings
# to try. The library finds the best by the Hungarian algorithm (Kuhn, 1955), in about $\kappa^3$ steps.

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the search over all renamings and the library both give $4/7$"}
wrong = [np.sum(np.array(p)[groups - 1] != guess) for p in permutations([1, 2, 3])]
assert min(wrong) / 7 == ss.misclassification_rate(groups, guess) == 4 / 7

# %% [markdown]
# (sec-ground-truth)=
# ## What is a right answer?
#
# For points in the plane there is no true clustering: it is a matter of taste where one cloud ends. Paths are
# different. Each comes from a process, and a long enough path reveals the mean and autocovariance of its process.
#
# :::{prf:definition} Ground truth
# :label: def-ground-truth
# Number the paths $1, 2, \dots$. The *ground truth* is the partition $G = \{G_1, \dots, G_\kappa\}$
# of these numbers in which $i$ and $j$ share a group exactly when the processes behind paths $i$ and
# $j$ have the same mean and the same autocovariance. Its *restriction* $G|_N$ keeps only the numbers
# $1, \dots, N$ in each group. (Peng, Rao and Zhao, 2018a, Definition 2; 2018b, Definition 5.)
# :::
#
# The paths need not be independent of one another. We can now say when an algorithm finds this partition.
#
# :::{prf:definition} Offline consistency
# :label: def-offline-consistency
# Fix $N$ paths, and let $n$ be the length of the shortest. An algorithm takes the paths and
# $\kappa$, and returns a partition. It achieves *exact recovery* if that partition is $G|_N$. It is
#
# - *weakly consistent* if the probability of exact recovery tends to 1 as $n \to \infty$;
# - *strongly consistent* if, with probability 1, recovery is exact for all $n$ from some length on.
#
# (Peng, Rao and Zhao, 2018a, Definition 3. They say "consistent" for exact recovery, and
# "asymptotically consistent" for these two.)
# :::
#
# A weakly consistent algorithm may go on making mistakes for ever, though ever more rarely. A strongly consistent
# one makes a last mistake, though you never know when. Strong consistency implies weak consistency. Note that
# the *length* of the paths grows, and not their number.
#
# (sec-offline-consistency)=
# ## Why it works
#
# Twelve paths make 66 pairs. {numref}`fig-separation` shows their dissimilarities as the paths grow.

# %% tags=["hide-input"] mystnb={"image": {"alt": "Three rows of points on a log scale, for three lengths. For short paths, the dissimilarities within and between groups overlap. For long paths, those within groups lie wholly to the left."}, "figure": {"caption": "As the paths grow, the dissimilarities within groups tend to 0, and those between groups do not. At the greatest length the two kinds no longer overlap.", "name": "fig-separation"}}
upper = np.triu_indices(12, 1)
within = (truth[:, None] == truth)[upper]
fig, ax = plt.subplots(figsize=(7, 2.4))
for row, n in enumerate([30, 300, 3000]):
    values = ss.pairwise_dissimilarity(paths[:, :n])[upper]
    ax.axhspan(row - 0.4, row + 0.4, color="0.92", linewidth=0)
    (near,) = ax.semilogx(values[within], [row - 0.16] * 18, "oC0", alpha=0.6, ms=6)
    (far,) = ax.semilogx(values[~within], [row + 0.16] * 48, "sC1", alpha=0.5, ms=5)
ax.set(xlabel="dissimilarity, on a log scale", ylabel="length $n$", ylim=(2.5, -0.5))
ax.set_yticks(range(3), ["30", "300", "3,000"])
ax.xaxis.set_major_formatter("{x:g}")
kinds = ["within a group", "between groups"]
fig.legend([near, far], kinds, ncols=2, loc="outside upper center")
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: at 3,000 values, every dissimilarity within a group is below every one between groups"}
assert values[within].max() < values[~within].min()

# %% [markdown]
# Call the paths *separated* if every dissimilarity within a group is smaller than every
# dissimilarity between groups. The argument has two halves: separated paths are clustered
# correctly, and long paths are separated.
#
# :::{prf:lemma} Separation is enough
# :label: lem-separation
# If the paths come from exactly $\kappa$ groups and are separated, Algorithm 1 recovers
# the groups exactly.
# :::
#
# :::{prf:proof}
# Call a dissimilarity *small* if it is within a group, and *large* otherwise.
#
# **Each group gets one centre.** The farthest pair has a large dissimilarity, so $c_1$ and $c_2$ are from different
# groups. While some group has no centre, its paths have a large dissimilarity from all centres, and every other
# path has a small one from some centre. So the next centre is from a new group.
#
# **Each path gets the right label.** In step 4, suppose that all labels so far are right. The next path has a
# small dissimilarity from its group's centre. So its dissimilarity from the nearest labelled path is small too.
# That path is therefore in the same group, and passes on the right label.
# :::
#
# :::{prf:theorem} The offline algorithm is strongly consistent
# :label: thm-offline
# Let each of $N$ paths come from a wide-sense stationary ergodic process, and let the number $\kappa$
# of groups among them be known. If the weights of $\hat d$ have $\sum_m m\, w_m < \infty$, then
# Algorithm 1 is strongly consistent. (Peng, Rao and Zhao, 2018a, Theorem 1, with our condition on the weights.)
# :::
#
# :::{prf:proof}
# Let $\delta > 0$ be the smallest dissimilarity $d$ between the processes of two different groups. By
# {prf:ref}`lem-dissimilarity-consistent`, with probability 1, $\hat d(x_i, x_j)$ tends to 0 for a pair within a
# group, and to at least $\delta$ for any other pair. There are finitely many pairs. So from some
# length on, $\hat d$ is below $\delta / 2$ within groups, and above $\delta / 2$ between groups. The paths
# are then separated, and {prf:ref}`lem-separation` applies.
# :::
#
# The usual weights, $w_m = 1 / (m (m + 1))$, just miss the condition. But they suffice for Gaussian AR(1) and fGn
# ({prf:ref}`rem-gaussian-usual-weights`), so we keep them.
#
# To test the theorem, we draw twelve fresh paths and let them grow. At each length we note whether they are
# separated, and whether recovery is exact. Each repetition of this experiment is one *run*.

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "How the study is run"}
lengths = [30, 100, 200, 400, 800, 1600]


def grow(rng: np.random.Generator) -> dict:
    paths, truth = shuffled(lengths[-1], rng)
    same = truth[:, None] == truth
    matrices = [ss.pairwise_dissimilarity(paths[:, :n]) for n in lengths]
    found = [ss.cluster_offline(d, 3) for d in matrices]
    return {
        "exact": [ss.misclassification_rate(truth, f) == 0 for f in found],
        "separated": [d[same].max() < d[~same].min() for d in matrices],
    }


runs = studies.monte_carlo(grow, RUNS, rng=rng, n_jobs=1)
exact, separated = runs["exact"], runs["separated"]
stays = np.minimum.accumulate(exact[:, ::-1], axis=1)[:, ::-1]

# %% tags=["hide-input"] mystnb={"image": {"alt": "Three curves rise from 0 to 1 as the paths grow from 30 to 1600 values. Exact recovery comes first, and separation somewhat later."}, "figure": {"caption": "The fraction of runs with exact recovery rises to 1 as the paths grow, and does so before the paths are separated. The bands are two standard errors either side.", "name": "fig-exact-recovery"}}
fig, ax = plt.subplots(figsize=(7, 2.6))
plots.band(lengths, exact, marker="o", label="exact recovery")
plots.band(lengths, stays, marker="s", label="exact at all later lengths too")
plots.band(lengths, separated, marker="^", label="separated")
ax.axhline(1, **plots.TRUTH)
ax.set(xscale="log", xlabel="length $n$", ylabel="fraction of runs")
ax.set_xticks(lengths, [f"{n:,}" for n in lengths])
ax.minorticks_off()
ax.legend(loc="lower right")
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: separated paths are always recovered, and the fraction of exact recoveries rises from under a half to over 0.94"}
assert exact[separated].all()  # the lemma allows no exception
assert exact[:, 0].mean() < 0.5
assert exact[:, -1].mean() > 0.99 - 4 * np.sqrt(0.99 * 0.01 / RUNS)

# %% [markdown]
# The probability of exact recovery rises to 1, as weak consistency promises. Strong consistency promises that the
# errors stop. So we also count the runs that are right at one length and at every greater length that we tried,
# and that fraction rises to 1 too. Separation comes later than recovery: it is sufficient, but not necessary.
#
# :::{prf:remark} What the theorem does not say
# :label: rem-offline-limits
# It does not say which length is long enough: that depends on $\delta$, and on how fast time averages converge.
# It needs a fixed number $N$ of paths; [the next chapter](10_online.py) lets $N$ grow. And it needs $\kappa$ to be
# known. Peng, Rao and Zhao (2018a) leave open how to estimate it, and [a later chapter](17_unknown_number.py)
# takes that up.
# :::
#
# (sec-offline-notes)=
# ## Notes on the papers' statements (optional)
#
# These notes compare the algorithm, the misclassification rate and the theorem with their printed forms.

# %% [markdown] tags=["note"]
# (sec-algorithm-1-printed)=
# **Against the paper: Algorithm 1 as printed**
#
# The pseudocode, as both versions of Peng, Rao and Zhao (2018b) print it, has two misprints. (We have
# not seen the pseudocode of the earlier paper.)
#
# *It leaves out most of step 3.* It puts $c_1$ and $c_2$ into their clusters, and then finds
# $c_3, \dots, c_\kappa$ but never puts them into theirs. An empty cluster has no nearest member, so
# no path can ever join it.

# %% tags=["note", "hide-cell"] mystnb={"code_prompt_show": "Checked: as printed, the algorithm misplaces at least a third of the paths"}
printed = join_nearest_member(d, choose_centres(d, 3)[:2])
assert ss.misclassification_rate(truth, printed) >= 1 / 3

# %% [markdown] tags=["note"]
# With $\kappa$ groups of one size, the printed algorithm errs on at least $1 - 2/\kappa$ of the
# paths, however long they are. This is plainly an omitted line, $C_k \leftarrow \{c_k\}$, and the papers'
# proofs take it for granted. The authors' code has it, so the misprint does not touch their results.
#
# *It has two rules for step 4.* The heading of the step says to assign each path to the nearest *centre*. The
# formula below it takes the nearest *member* of a cluster, centre or not. The authors' code follows the formula,
# and so does the library. {prf:ref}`thm-offline` holds for either rule, but they can give different clusters.


# %% tags=["note", "hide-cell"] mystnb={"code_prompt_show": "Checked: on paths of 20 values, the two rules sometimes give different clusters"}
def join_nearest_centre(d: np.ndarray, centres: list) -> np.ndarray:
    return d[centres].argmin(axis=0)


starts = [(matrix, choose_centres(matrix, 3)) for matrix in hard]
assert any((join_nearest_centre(*s) != join_nearest_member(*s)).any() for s in starts)

# %% [markdown] tags=["note"]
# **Against the paper: the formula for the misclassification rate**
#
# Our seven paths are the example of Peng, Rao and Zhao (2018a), who give its rate as $4/7$. Their formula (60)
# says something slightly different. It writes the true labels as the lists $(1, 1)$, $(2)$, $(3, 3, 3, 3)$, and
# permutes the *order* of these lists, not their names. For groups of one size that is the same thing. Here it is
# not: read literally, the formula misses the paper's own answer, and finds errors in a perfect clustering. This is
# only a slip of notation. The authors'
# [`misclassify_rate.m`](https://github.com/researchcoding/clustering_stochastic_processes/blob/1a9ba00/misclassify_rate.m)
# (researchcoding/clustering_stochastic_processes, commit 1a9ba00) renames the groups, as we do.


# %% tags=["note", "hide-cell"] mystnb={"code_prompt_show": "Checked: the printed formula does not give $4/7$ for the example, nor 0 for a perfect clustering"}
def as_printed(labels: np.ndarray) -> int:
    lists = [groups[groups == k] for k in (1, 2, 3)]
    return min(np.sum(np.concatenate(p) != labels) for p in permutations(lists))


perfect = np.array([2, 2, 1, 3, 3, 3, 3])
assert ss.misclassification_rate(groups, perfect) == 0 < as_printed(perfect)
assert as_printed(guess) != 4

# %% [markdown] tags=["note"]
# **Fine print: why points have no true clustering**
#
# :::{prf:theorem} Kleinberg's impossibility theorem
# :label: thm-kleinberg
# For two or more points, no rule that turns their distances into a partition has all three of these properties.
#
# 1. *Scale invariance*: multiplying all distances by one positive number changes nothing.
# 2. *Richness*: every partition is the answer for some distances.
# 3. *Consistency*: shrinking distances within the clusters found, and stretching those between them,
#    changes nothing.
#
# (Kleinberg, 2003, recalled in Section 2.3 of Peng, Rao and Zhao, 2018a. We do not prove it.)
# :::
#
# Algorithm 1 only compares distances, so it is scale invariant. It is told the number of clusters, so it is
# not rich. And Kleinberg's "consistency" is not that of {prf:ref}`def-offline-consistency`.

# %% [markdown] tags=["note"]
# **Against the paper: the theorem with the usual weights**
#
# The printed theorem has no condition on the weights. Its proof also goes through the triangle inequality, which
# $\hat d$ obeys only for paths of one length. Our proof does without it.
#
# :::{prf:remark} With the usual weights
# :label: rem-offline-usual-weights
# 1. For stationary Gaussian processes whose autocovariances decay at least like a power of the lag, Algorithm 1 is
#    *strongly* consistent, as the paper says. Use {prf:ref}`rem-gaussian-usual-weights` in our proof.
#    That covers Gaussian AR(1) and fGn.
# 2. If the expected errors of the sample moments decay like [a power of $n$](#sec-power-rate), the same proof gives
#    *weak* consistency. That covers the rotation process (where $d$ is infinite, a truncated sum serves as $\delta$).
# 3. Ergodicity alone is not enough. Take three independent paths of {prf:ref}`exm-slow-ergodic`, and add 1 to the
#    last, which makes two groups. That changes each $\hat d$ by a bounded amount, while the sampling error grows
#    without bound. So along that example's lengths $n_j$, chance decides which pair is closest, and the
#    probability of exact recovery tends to $1/3$.
# :::

# %% [markdown]
# (sec-start)=
# ## Starting from one centre or two (optional)
#
# Step 1 of Algorithm 1 is the *two-point start*. The earlier algorithm of Khaleghi et al. (2016) has a *one-point
# start*: it takes any path as $c_1$, and finds all the other centres by step 2. In our code that is
# `add_centres(d, [0], k)`. Does the choice matter?
#
# We try both starts on the three [simulation studies](12_simulations.py) of Peng, Rao and Zhao (2018a). Each has
# five groups of ten paths: [rotation processes](#sec-rotation-process) with five angles, fGn with five Hurst
# exponents, or AR(1) with five coefficients and Gaussian noise. Step 4 depends on the order of the paths, so we
# sort them by group, as the authors do. For the one-point start we put a random path first. Both starts get the
# same dissimilarities, so we can take the difference of their rates in each run.

# %% tags=["hide-input"] mystnb={"table": {"caption": "The mean misclassification rate under each start, for paths of length $n$. A positive difference favours the two-point start.", "name": "tab-two-starts"}}
CASES = [("rotation", 50), ("rotation", 100), ("fgn", 150), ("ar1", 150)]


def both_starts(rng: np.random.Generator) -> np.ndarray:
    rates = []
    for study, n in CASES:
        options = {"mesh": 1 / n} if study == "fgn" else {}
        paths, truth = studies.draw(study, n, rng=rng, **options)
        d = ss.pairwise_dissimilarity(paths)
        by_group, first = np.argsort(truth, kind="stable"), rng.integers(len(d))
        moved = np.append(first, by_group[by_group != first])
        for start, order in {"one-point": moved, "two-point": by_group}.items():
            found = ss.cluster_offline(d[np.ix_(order, order)], 5, start=start)
            rates.append(ss.misclassification_rate(truth[order], found))
    return np.reshape(rates, (-1, 2)).T


repeats = 2 * RUNS
one, two = studies.monte_carlo(both_starts, repeats, rng=rng, n_jobs=1).swapaxes(0, 1)
gain, error = (one - two).mean(axis=0), (one - two).std(axis=0, ddof=1) / repeats**0.5
columns = {"one-point": one.mean(axis=0), "two-point": two.mean(axis=0)}
columns |= {"difference": gain, "standard error": error}
NAMES = {"fgn": "fGn", "ar1": "AR(1)"}
pd.DataFrame(columns, [f"{NAMES.get(study, study)}, n = {n}" for study, n in CASES])

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: every difference is within 0.12 of zero, with four standard errors to spare"}
assert (abs(gain) + 4 * error < 0.12).all()

# %% [markdown]
# The start matters little: the differences are a few hundredths at most. That is no
# surprise. The path farthest from any given path is an extreme one, so both starts soon pick extreme paths. The
# two-point start has another merit: apart from ties, its centres do not depend on the order of the paths.

# %% [markdown] tags=["note"]
# **Against the paper: the comparison with Khaleghi et al.**
#
# Peng, Rao and Zhao (2018a) trace the one-point start to Katsavounidis et al. (1994), and in their Section 2.1
# recommend the two-point start as more accurate. Their evidence is a comparison with a figure of
# Khaleghi et al. (2016), on the rotation process. Their Section 4.1 calls the two speeds of convergence comparable,
# and the first version of Peng, Rao and Zhao (2018b, Section 6.1.2) calls its own method the faster.
#
# We apply both methods to the same paths, sorted by group. That of Khaleghi et al. uses the
# [distributional distance](#sec-distributional), starts from a random path, and gives each path the label of its
# nearest centre. We apply Algorithm 1 with the full $\hat d$, and also as
# [that first version](#sec-correlation-distance) and the authors' script do: each path is centred by subtracting
# its own mean, and the moments are raw. The last row keeps that dissimilarity, but uses the steps of Khaleghi et al.


# %% tags=["note", "hide-input"] mystnb={"table": {"caption": "Mean misclassification rates on the rotation process, by the length $n$. No standard error exceeds 0.02. Centring the paths lowers the rate under either start.", "name": "tab-against-khaleghi"}}
def both_methods(rng: np.random.Generator) -> dict:
    whole, truth = studies.draw("rotation", 250, rng=rng)
    whole, truth = whole[np.argsort(truth, kind="stable")], np.sort(truth)
    first, rates = rng.integers(len(truth)), {}

    def one_point(d: np.ndarray) -> np.ndarray:
        return join_nearest_centre(d, add_centres(d, [first], 5))

    for n in (50, 100, 150, 250):
        x = whole[:, :n]
        centred = x - x.mean(axis=1, keepdims=True)
        raw = ss.pairwise_dissimilarity(centred, ss.Measure("raw"))
        found = {
            "Khaleghi et al.": one_point(ss.pairwise_distributional_distance(x)),
            "Algorithm 1": ss.cluster_offline(ss.pairwise_dissimilarity(x), 5),
            "Algorithm 1, centred": ss.cluster_offline(raw, 5),
            "one-point, centred": one_point(raw),
        }
        for name, labels in found.items():
            rates[name, n] = ss.misclassification_rate(truth, labels)
    return rates


with warnings.catch_warnings(action="ignore"):  # two short rotations can be identical
    duel = pd.DataFrame(studies.monte_carlo(both_methods, RUNS, rng=rng, n_jobs=1))
mean_rates = duel.mean().unstack(sort=False)
mean_rates.round(2).add_prefix("n = ")

# %% tags=["note", "hide-cell"] mystnb={"code_prompt_show": "Checked: up to 150 values, centred paths beat the method of Khaleghi et al. by over 0.15 under either start, and uncentred paths never by 0.1"}
lead = mean_rates.loc["Khaleghi et al."] - mean_rates
assert lead.filter(like="centred", axis=0).loc[:, :150].min(axis=None) > 0.15
assert lead.loc["Algorithm 1"].max() < 0.1
assert duel.sem().max() < 0.02

# %% [markdown] tags=["note"]
# With the full $\hat d$ the two methods are comparable, as Section 4.1 says; on the shortest paths that of
# Khaleghi et al. is a little better. With centred paths Algorithm 1 converges much faster, as the first version
# says. But the one-point start then does about as well, so the gain comes from the dissimilarity, not the start.

# %% [markdown]
# (sec-offline-cost)=
# ## What it costs (optional)
#
# To find the farthest pair, step 1 needs all $N (N - 1) / 2$ dissimilarities. Each takes
# [time of order $n \ln^2 n$](#sec-dissimilarity-fast). So the whole algorithm should take time of order
# $N^2 n \ln^2 n$: twice as many paths take four times as long. Once you have the matrix, trying another $\kappa$
# or another start costs little.
#
# Peng, Rao and Zhao (2018a, Section 2.1) call this cost competitive with that of Khaleghi et al. (2016), who use
# the [distributional distance](#sec-distributional). We time both matrices, and the Euclidean one for scale.


# %% tags=["hide-input"] mystnb={"table": {"caption": "Milliseconds to compute all the distances among 50 paths, by study and length, on the machine that built this page.", "name": "tab-distance-times"}}
DISTANCES = {
    "covariance-based": ss.pairwise_dissimilarity,
    "distributional": ss.pairwise_distributional_distance,
    "Euclidean": pdist,
}
waits = {}
with warnings.catch_warnings(action="ignore"):  # two rotations can be identical
    for study, n in product(["rotation", "ar1"], [250, 2500]):
        sample = studies.draw(study, n, rng=rng)[0]
        calls = [partial(distance, sample) for distance in DISTANCES.values()]
        waits[study, n] = [1000 * min(repeat(f, number=1, repeat=3)) for f in calls]
waits = pd.DataFrame(waits, list(DISTANCES))
waits.round(1).set_axis([f"{NAMES.get(s, s)}, n = {n}" for s, n in waits], axis=1)

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: over the four cases together, the covariance-based and distributional times are within a factor of ten"}
in_all = waits.sum(axis=1)
assert 0.1 < in_all["covariance-based"] / in_all["distributional"] < 10

# %% [markdown]
# The covariance-based and distributional times are of one order, so the claim is fair. The distributional distance
# is cheap on the rotation process, whose two values fill few cells of its histograms, and slower on continuous
# values. These are the times of our own code for the whole matrix. The method of Khaleghi et al. needs only the
# distances to its $\kappa$ centres, here about a fifth of that matrix. The Euclidean distance is far cheaper than
# either.

# %% [markdown] tags=["note"]
# **Fine print: does the one-point start save work?**
#
# Peng, Rao and Zhao (2018a, 2018b) count $N (N - 1) / 2$ dissimilarities for the two-point start. The 2018a paper
# counts $\kappa N$ for the one-point start, and offers it as a way to save work. Both counts are right, but the
# saving also needs each path to take the label of its nearest *centre*. With the nearest-member rule, step 4 reads
# every pair anyway. To test this, we give our functions a matrix that records which entries they read.


# %% tags=["note", "hide-cell"] mystnb={"code_prompt_show": "Checked: both counts hold, but $\\kappa N$ only with the nearest-centre rule"}
class Watched:
    """A matrix that remembers which of its entries were read."""

    def __init__(self, d: np.ndarray) -> None:
        self.d, self.read = d, np.zeros(d.shape, bool)
        self.shape = d.shape

    def __len__(self) -> int:
        return len(self.d)

    def argmax(self) -> int:
        return self[:].argmax()

    def __getitem__(self, key: Any) -> np.ndarray:
        self.read[key] = True
        return self.d[key]


N, kappa = 50, 5
matrix = ss.pairwise_dissimilarity(studies.draw("ar1", 100, rng=rng)[0])
rules = {"nearest centre": join_nearest_centre, "nearest member": join_nearest_member}
pairs = pd.DataFrame(0, ["one-point", "two-point"], list(rules))
for start in pairs.index:
    for rule, join in rules.items():
        watched = Watched(matrix)
        join(watched, STARTS[start](watched, kappa))
        pairs.loc[start, rule] = np.triu(watched.read | watched.read.T, 1).sum()
assert (pairs.loc["two-point"] == N * (N - 1) // 2).all()
assert pairs.loc["one-point", "nearest centre"] <= kappa * N
assert pairs.loc["one-point", "nearest member"] == N * (N - 1) // 2

# %% [markdown] tags=["note"]
# (sec-dissimilarity-cost)=
# **Against the paper: how much work in each dissimilarity?**
#
# One $\hat d$ compares a pair of $m \times m$ matrices for each dimension $m \le m_n$ and each offset
# $l \le n - m + 1$. Peng, Rao and Zhao (2018a, Section 2.2) bound the entries compared by a multiple
# of $n m_n^3$. Peng, Rao and Zhao (2018b, Section 4.2) count the matrices, and find $K - \log K + 1$
# for a window of $K + 1$ values. So in the table we put $K + 1 = n$.

# %% tags=["note", "hide-input"] mystnb={"table": {"caption": "The numbers of entries and of matrices that one dissimilarity compares, each beside what a paper gives for it.", "name": "tab-work-counts"}}
counts = {}
for n in (30, 100, 300, 1000):
    m = np.arange(1, int(np.log(n)) + 1)
    offsets = n - m + 1
    counts[n] = {
        "entries": offsets @ m**2,
        "bound (2018a)": n * m[-1] ** 3,
        "matrices": offsets.sum(),
        "count (2018b)": n - int(np.log(n - 1)),
    }
counts = pd.DataFrame(counts).T.rename_axis("n")
counts

# %% tags=["note", "hide-cell"] mystnb={"code_prompt_show": "Checked: the bound of 2018a holds, and the count of 2018b is at least $m_n$ times too small"}
assert (counts["entries"] <= counts["bound (2018a)"]).all()
assert (counts["matrices"] >= np.log(counts.index) // 1 * counts["count (2018b)"]).all()

# %% [markdown] tags=["note"]
# The bound of 2018a holds. The count of 2018b is too small by a factor of about $m_n$: it takes the offsets of one
# dimension, and omits the sum over dimensions. [That paper's dissimilarity](13_clustering_mbm.py) averages $\hat d$
# over the $n - K - 1$ windows of a path whose whole length is $n$, so Algorithm 1 should need about
# $\frac12 N (N - 1) (n - K - 1) K \ln K$ comparisons of matrices. Neither count includes *computing* the matrices,
# which from scratch takes time of order $n^2$. The library uses
# [running sums and nested matrices](#sec-dissimilarity-fast), and so needs only $n \ln^2 n$ in all.

# %% [markdown]
# ## What we found
#
# - Algorithm 1 picks centres that are far apart, and attaches each other path to its nearest labelled path.
# - It recovers separated groups exactly, and long paths are separated. So it is strongly consistent for Gaussian
#   AR(1) and fGn, as its authors say. To cover every ergodic process, the weights must decay faster than usual.
# - The misclassification rate is the fraction of wrong labels after the best renaming of the groups.
# - In our four cases, the choice of start changes the mean rate by less than 0.12. On the rotation process,
#   Algorithm 1 is comparable to the method of Khaleghi et al. (2016), and much better once the paths are centred.
# - The cost is that of $N (N - 1) / 2$ dissimilarities, each of order $n \ln^2 n$.
#
# Next, [paths keep arriving and growing](10_online.py). For real recordings, where the members of a group never
# come from exactly one process, use [`SpectrumClustering`](#sec-spectrum-method).
#
# ## Further reading
#
# Khaleghi et al. (2016) explain why clustering processes has a right answer, and prove the theorem on which this
# one is modelled. Gonzalez (1985) shows what farthest-first centres guarantee for any points. Kleinberg (2003) is
# a short and surprising paper on the limits of clustering.
#
# ## Quick questions

# %% tags=["remove-input"]
quiz(r"""
Two centres are chosen. Which path becomes the third?
+ The one whose nearer centre is farthest away.
  > That path is far from *both* centres, so it is likely to be from a new group.
- The one with the largest total distance from the two centres.
  > That path could sit next to one centre, on the side away from the other.
- The one that is farthest from the second centre.
  > That is the first centre, since those two are the farthest pair.

The truth is 0, 0, 1, 1, and an algorithm returns 1, 1, 0, 0. What is its
misclassification rate?
+ 0
  > Swap the two names, and every label is right.
- 1
  > Every label differs, but names are arbitrary. We rename before we count.
- 0.5
  > That is the worst possible rate with two groups. This partition is perfect.

The theorem says that Algorithm 1 is consistent. What has to grow?
+ The length of every path.
  > Long paths reveal their processes, and so become separated.
- The number of paths in each group.
  > More short paths only make it likelier that a poorly estimated path becomes a centre.
- The number of clusters that we ask for.
  > That must be the true number, and stays fixed.
""")

# %% [markdown]
# ## Exercises
#
# :::{exercise} The worst possible rate
# :label: ex-worst-rate
# By hand: show that with $\kappa$ groups and $\kappa$ labels the misclassification rate is at most
# $1 - 1/\kappa$. Find a clustering that attains the bound. What does this say about a rate of 0.6 with
# five groups, and of 0.45 with two?
# :::

# %% [markdown] tags=["solution"]
# :::{solution-start} ex-worst-rate
# :class: dropdown
# :::
# Pick the renaming $\sigma$ uniformly at random. Each path then has $\sigma(g_i) = \ell_i$ with
# probability $1/\kappa$, so the mean fraction of errors is $1 - 1/\kappa$, and the best renaming is no
# worse than the mean. With groups of one size, putting all paths in one cluster attains it. So the
# scale ends at 0.8 for five groups and at 0.5 for two: 0.45 with two groups is the worse result.
#
# :::{solution-end}
# :::

# %% [markdown]
# :::{exercise} A hint of the number of groups
# :label: ex-centre-gaps
# Each new centre lies at some distance from the nearest earlier one. Write `reach(d, k)`, which returns these
# distances for the centres $c_2, \dots, c_k$; you may call `choose_centres`. Try it on our twelve paths with
# $k = 6$. Where does the distance drop, and why? Can it ever rise?
# :::

# %% [raw] tags=["stub", "remove-cell"]
# def reach(d, k):
#     """Return k - 1 distances, for the matrix d of dissimilarities."""
#     raise NotImplementedError

# %% [markdown] tags=["solution"]
# :::{solution-start} ex-centre-gaps
# :class: dropdown
# :::
# The distance drops at $c_4$, the first centre that must come from a group that has a centre already. In the limit
# that distance is 0, and the earlier ones are at least $\delta$. It cannot rise, since a further centre
# can only bring each path nearer to its nearest centre.


# %% tags=["solution"]
def reach(d: np.ndarray, k: int) -> np.ndarray:
    centres = choose_centres(d, k)
    return np.array([d[centres[i], centres[:i]].min() for i in range(1, k)])


print(reach(ss.pairwise_dissimilarity(paths), 6).round(2))


# %% tags=["check", "hide-cell"] mystnb={"code_prompt_show": "Checked: the solution finds the merge heights of a known dendrogram, and drops once each group has a centre"}
@check("reach")
def _(rng: np.random.Generator) -> None:
    paths, truth = shuffled(3000, rng)
    d, same = ss.pairwise_dissimilarity(paths), truth[:, None] == truth
    found = np.asarray(reach(d.copy(), 6), float)
    assert found.shape == (5,), "Return one distance for each centre but the first."
    assert np.isclose(found[0], d.max()), "Which two paths are the first two centres?"
    nearest = "Measure each centre from the nearest of those chosen before it."
    assert (np.diff(found) <= 1e-12).all(), nearest
    assert np.isclose(found[:, None], d.ravel()).any(axis=1).all(), nearest
    if d[same].max() < d[~same].min():
        assert found[2] - 1e-9 <= d[same].max() < found[1], nearest
    for k in rng.integers(4, 10, 3):  # distances along a tree, whose answer is known
        tree = hierarchy.linkage(rng.random((15, 2)), "average")
        planted = squareform(hierarchy.cophenet(tree))
        expect(reach(planted, int(k)), tree[:-k:-1, 2], "The reach")


# %% [markdown] tags=["solution"]
# :::{solution-end}
# :::

# %% [markdown]
# :::{exercise} Break it with one number
# :label: ex-one-outlier
# Write `spoil(paths)`, which takes twelve paths like those of this chapter and changes a single value, so that
# Algorithm 1 misplaces at least a quarter of the paths. Why does this not refute {prf:ref}`thm-offline`?
# :::

# %% [raw] tags=["stub", "remove-cell"]
# def spoil(paths):
#     """Return a copy of the array, with one value changed."""
#     raise NotImplementedError

# %% [markdown] tags=["solution"]
# :::{solution-start} ex-one-outlier
# :class: dropdown
# :::
# One huge value gives its path a huge variance. That path is far from all others, so it becomes a centre and
# keeps a cluster to itself. Two clusters are left for three groups. The theorem still holds, because the effect
# of one value decays like $1/n$. But an algorithm that picks extreme paths as centres is very sensitive to
# outliers, so plot your data first.


# %% tags=["solution"]
def spoil(paths: np.ndarray) -> np.ndarray:
    spoiled = paths.copy()
    spoiled[0, 1000] = 500
    return spoiled


print(ss.CovarianceClustering(3).fit_predict(spoil(paths)))


# %% tags=["check", "hide-cell"] mystnb={"code_prompt_show": "Checked: one changed value misplaces a quarter of twelve fresh paths"}
@check("spoil")
def _(rng: np.random.Generator) -> None:
    paths, truth = shuffled(3000, rng)
    spoiled = spoil(paths.copy())
    assert np.shape(spoiled) == paths.shape, "Return all the paths, in the same shape."
    assert np.sum(spoiled != paths) == 1, "Change exactly one value."
    assert np.isfinite(spoiled).all(), "The new value must be a finite number."
    labels = ss.CovarianceClustering(3).fit_predict(spoiled)
    assert ss.misclassification_rate(truth, labels) >= 1 / 4, (
        "The clusters survive. How much does one value in 3,000 move a variance?"
    )


# %% [markdown] tags=["solution"]
# :::{solution-end}
# :::
