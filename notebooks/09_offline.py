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
# together? Try to sort them by eye. We want a rule that does it for thousands, and a proof that the rule
# is right in the long run.
#
# All the data are there at once, so this is called the *offline* setting. You need
# [the dissimilarity](08_dissimilarity.py) $\hat d$, and one fact about it: as two paths grow, it tends to the
# dissimilarity $d$ of their processes.

# %% tags=["hide-cell"]
import warnings
from itertools import permutations
from timeit import repeat
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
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
fig, axes = plt.subplots(4, 3, sharex=True, sharey=True, figsize=(7, 4.4))
for i, ax in enumerate(axes.flat):
    ax.plot(paths[i, :100], **plots.DATA)
    ax.set_title(f"path {i}", size="small", pad=1)
axes[-1, 1].set_xlabel("time")
fig.supylabel("value")
plt.show()

# %% [markdown]
# (sec-algorithm-1)=
# ## The algorithm
#
# Our rule will never look at a path. It sees only how far apart each pair is. The twelve paths are the rows of
# `paths`, and `truth` holds the groups that we are not supposed to know.

# %%
d = ss.pairwise_dissimilarity(paths)

# %% tags=["hide-input"] mystnb={"image": {"alt": "Two heat maps of one dissimilarity matrix. Shuffled, it is a patchwork. Sorted by group, it has three blue blocks on the diagonal."}, "figure": {"caption": "One matrix in two orders. Strong blue means close. To cluster is to find the order on the right.", "name": "fig-shuffled-matrix"}}
orders = {"as it comes": np.arange(12), "sorted by group": np.argsort(truth)}
fig, axes = plt.subplots(1, 2, figsize=(7, 3.2))
for ax, (title, order) in zip(axes, orders.items(), strict=True):
    image = ax.imshow(d[np.ix_(order, order)], cmap="Blues_r")
    ax.set(title=title, xlabel="path")
    ax.set_xticks(range(12), order, size="small")
    ax.set_yticks(range(12), order, size="small")
axes[0].set_ylabel("path")
fig.colorbar(image, ax=axes, label="dissimilarity", shrink=0.8)
plt.show()

# %% [markdown]
# Paths of one group are close, and all other pairs are far apart. So a path that is far from all
# those picked so far must be from a new group. That suggests picking one path from each group, as
# its *centre*, and letting the rest gather round. Such a choice of centres is called *farthest first*
# (Gonzalez, 1985).
#
# :::{prf:algorithm} Algorithm 1: offline clustering
# :label: alg-offline
# **Input:** $N$ paths, and the number of clusters $\kappa \ge 2$.
#
# 1. Take the two paths that are farthest apart as the centres $c_1$ and $c_2$.
# 2. For $k = 3, \dots, \kappa$, take as $c_k$ the path that is farthest from its nearest centre:
#    the $i$ that maximises $\min_{j < k} \hat d(x_i, x_{c_j})$.
# 3. Give each centre $c_k$ the label $k$.
# 4. Go through the other paths in order. Give each the label of the nearest path that has one.
#
# (Peng, Rao and Zhao, 2018a and 2018b, Algorithm 1, as their
# [`unsup_wssp_offline_algo.m`](https://github.com/researchcoding/clustering_stochastic_processes/blob/1a9ba00/unsup_wssp_offline_algo.m)
# runs it.)
# :::
#
# Step through it below. Before each move, guess what it will do. Then give the
# algorithm only 30 values of each path, and see what becomes of its centres.


# %% tags=["hide-input"] mystnb={"figure": {"caption": "Algorithm 1, move by move. On the map, paths lie roughly as far apart as their dissimilarities say. A shape is a true group, a colour is a label, and a ring marks a centre. In the matrix, dots mark the entries that a move compares, and a box the one that decides it.", "name": "fig-algorithm-1-steps"}}
def moves(d: np.ndarray) -> list[tuple]:
    """List each move: the path, the one that decides it, the entries read, the labels."""
    a, b = divmod(d.argmax(), 12)
    labels = np.full(12, -1)
    labels[[a, b]] = 0, 1
    made = [(a, b, np.triu_indices(12, 1), labels.copy())]
    rest, nearest = np.flatnonzero(labels < 0), np.where(d[a] < d[b], a, b)
    c = d[np.arange(12), nearest].argmax()
    labels[c] = 2
    made.append((c, nearest[c], (rest, nearest[rest]), labels.copy()))
    for i in np.flatnonzero(labels < 0):
        members = np.flatnonzero(labels >= 0)
        j = members[d[i, members].argmin()]
        labels[i] = labels[j]
        made.append((i, j, (np.full(len(members), i), members), labels.copy()))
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
played = {name: moves(matrix) for name, matrix in views.items()}
fig, (chart, grid) = plt.subplots(1, 2, figsize=(7, 3.8))
chart.set(
    xlim=(-1.2, 1.2), ylim=(-1.2, 1.2), aspect="equal", title="a map of the paths"
)
chart.axis("off")
grid.set(xlim=(-0.5, 11.5), ylim=(11.5, -0.5), aspect="equal", title="the matrix")
grid.set_xticks(range(12), range(12), size="small")
grid.set_yticks(range(12), range(12), size="small")


def draw(move: int, length: str) -> str:
    matrix, made = views[length], played[length][:move]
    points, labels = flatten(matrix), made[-1][3] if made else np.full(12, -1)
    centres = [made[0][1], *(step[0] for step in made[:2])] if made else []
    grid.imshow(matrix, cmap="Blues_r", alpha=0.55)
    for group, marker in enumerate("os^"):
        colours = [f"C{k}" if k >= 0 else "0.6" for k in labels[truth == group]]
        look = {"marker": marker, "s": 60, "edgecolors": "white", "linewidths": 0.5}
        chart.scatter(*points[truth == group].T, c=colours, zorder=3, **look)
    rings = [f"C{k}" for k in labels[centres]]
    chart.scatter(*points[centres].T, s=260, facecolors="none", edgecolors=rings)
    if not made:
        return "No path has a label yet."
    for i, j, *_ in made[2:]:
        chart.plot(*points[[i, j]].T, color=f"C{labels[i]}", linewidth=1)
    i, j, (rows, columns), _ = made[-1]
    chart.plot(*points[[i, j]].T, "k--" if move < 3 else "k", linewidth=1.2)
    for path, other in [(i, j), (j, i)]:
        side = 1 if points[path, 1] > points[other, 1] else -1
        place = points[path] + [0, 0.17 * side]
        tag = {"facecolor": "white", "edgecolor": "none", "alpha": 0.7, "pad": 0.5}
        chart.text(*place, path, ha="center", va="center", bbox=tag, zorder=4)
    grid.plot(columns, rows, "k.", markersize=4)
    grid.plot(j, i, "s", markersize=15, mfc="none", mec="black", mew=1.8)
    if move == 1:
        return f"Paths {i} and {j} are farthest apart. They are the first two centres."
    if move == 2:
        return f"Path {i} is farthest from its nearest centre, {j}. It is the third."
    said = f"Path {i} takes the label of path {j}, the nearest that has one."
    if move < 11:
        return said
    wrong = round(12 * ss.misclassification_rate(truth, labels))
    return f"{said} That leaves {wrong or 'none'} of the twelve misplaced."


explore(
    fig,
    draw,
    {"move": range(12), "each path has": list(SEEN)},
    start={"move": 2},
    alt="Twelve paths as points on a map, beside their matrix of dissimilarities.",
)

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: these moves end in the library's clusters"}
for name, matrix in views.items():
    last = played[name][-1][3]
    assert ss.misclassification_rate(last, ss.cluster_offline(matrix, 3)) == 0

# %% [markdown]
# In code, steps 1 and 2 choose the centres.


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
# Steps 3 and 4 hand out the labels. A label of $-1$ means "none yet".


# %%
def join_nearest_member(d: np.ndarray, centres: list) -> np.ndarray:
    labels = np.full(len(d), -1)
    labels[centres] = range(len(centres))
    for i in np.flatnonzero(labels < 0):
        members = np.flatnonzero(labels >= 0)
        labels[i] = labels[members[d[i, members].argmin()]]
    return labels


# %% [markdown]
# Now for our twelve paths. The library's `cluster_offline` does all four steps.

# %%
labels = join_nearest_member(d, choose_centres(d, 3))
print("ours:   ", labels)
print("library:", ss.cluster_offline(d, 3))
print("truth:  ", truth)


# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: ours is the truth, and matches the library even on paths too short to cluster"}
def one_point_centres(d: np.ndarray, k: int) -> list:
    return add_centres(d, [0], k)


assert ss.misclassification_rate(truth, labels) == 0
STARTS = {"one-point": one_point_centres, "two-point": choose_centres}
hard = [ss.pairwise_dissimilarity(shuffled(20, rng)[0]) for _ in range(RUNS)]
for matrix in [d, *hard]:
    for start, choose in STARTS.items():
        ours = join_nearest_member(matrix, choose(matrix, 3))
        library = ss.cluster_offline(matrix, 3, start=start)
        assert ss.misclassification_rate(ours, library) == 0

# %% [markdown]
# The three rows are one partition, whatever names they give its parts. The puzzle is solved. To go from paths
# to labels in one call, use `CovarianceClustering`. It is an *estimator* in the sense of scikit-learn: an object that
# holds the settings, and is then fitted to the data.

# %%
print(ss.CovarianceClustering(3).fit_predict(paths))

# %% [markdown] tags=["note"]
# (sec-algorithm-1-printed)=
# **Against the paper: Algorithm 1 as printed**
#
# The pseudocode, as both versions of Peng, Rao and Zhao (2018b) print it, has two misprints. (We have
# not seen the pseudocode of the earlier paper.)
#
# *It leaves out most of step 3.* It puts $c_1$ and $c_2$ into their clusters, and then finds
# $c_3, \dots, c_\kappa$ but never puts them into theirs. An empty cluster has no nearest member, so
# no path can ever join it. In our code, that is to pass on only the first two centres.

# %% tags=["note"]
printed = join_nearest_member(d, choose_centres(d, 3)[:2])
print("as printed:", printed)

# %% tags=["note", "hide-cell"] mystnb={"code_prompt_show": "Checked: as printed, it misplaces at least a third of the paths"}
assert ss.misclassification_rate(truth, printed) >= 1 / 3

# %% [markdown] tags=["note"]
# With $\kappa$ groups of one size, the printed algorithm errs on at least $1 - 2/\kappa$ of the
# paths, however long they are. This is plainly a lost line, $C_k \leftarrow \{c_k\}$, and the papers'
# proofs take it for granted. The authors' code has it, so the misprint does not touch their results.
#
# *It has two rules for step 4.* The heading of the step says to assign each path to the nearest
# *centre*. The formula below it takes the nearest *member* of a cluster, centre or not. The authors' code
# follows the formula, and so does the library. The theorem below holds for either, but the rules are not
# the same.


# %% tags=["note", "hide-input"]
def join_nearest_centre(d: np.ndarray, centres: list) -> np.ndarray:
    return d[centres].argmin(axis=0)


differ = [
    np.any(
        join_nearest_centre(matrix, choose_centres(matrix, 3))
        != join_nearest_member(matrix, choose_centres(matrix, 3))
    )
    for matrix in hard
]
print(f"On short paths the two rules differ in {sum(differ)} of {RUNS} data sets.")

# %% tags=["note", "hide-cell"] mystnb={"code_prompt_show": "Checked: the two rules can differ"}
assert any(differ)

# %% [markdown]
# (sec-misclassification)=
# ## How wrong is a wrong answer?
#
# We should like to count the paths that have the wrong label. But an algorithm cannot know which
# group we call the first, so we rename its clusters in the way that suits it best.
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
# where $\sigma$ runs over the $\kappa!$ permutations of the names. It is 0 exactly when the clusters
# are the true groups. (Peng, Rao and Zhao, 2018a, equation (60).)
# :::
#
# Here are seven paths. Try every renaming of the groups, and count the labels that are wrong.

# %%
groups = np.array([1, 1, 2, 3, 3, 3, 3])
guess = np.array([2, 1, 1, 2, 3, 2, 1])
for names in permutations([1, 2, 3]):
    renamed = np.array(names)[groups - 1]
    print(renamed, "differs from the guess in", np.sum(renamed != guess))

# %% [markdown]
# The best renaming leaves four wrong, so the rate is $4/7$. Trying them all is hopeless for large $\kappa$. The
# library solves an assignment problem instead (Kuhn, 1955), in about $\kappa^3$ steps.

# %%
print(f"{ss.misclassification_rate(groups, guess):.3f}")

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: both ways give $4/7$"}
wrong = [np.sum(np.array(p)[groups - 1] != guess) for p in permutations([1, 2, 3])]
assert min(wrong) / 7 == ss.misclassification_rate(groups, guess) == 4 / 7

# %% [markdown] tags=["note"]
# **Against the paper: their formula permutes blocks**
#
# The seven paths are the paper's example, whose rate it gives as $4/7$, and our definition follows it. Its
# formula says something slightly different: it
# writes the truth as the blocks $(1, 1)$, $(2)$, $(3, 3, 3, 3)$ and permutes the *blocks*, not their
# names. For groups of one size that is the same thing. Otherwise it is not:


# %% tags=["note", "hide-input"]
def by_blocks(labels: np.ndarray) -> int:
    blocks = [groups[groups == k] for k in (1, 2, 3)]
    return min(np.sum(np.concatenate(p) != labels) for p in permutations(blocks))


perfect = np.array([2, 2, 1, 3, 3, 3, 3])
print(f"The example: {by_blocks(guess)}/7. A perfect answer: {by_blocks(perfect)}/7.")

# %% tags=["note", "hide-cell"] mystnb={"code_prompt_show": "Checked: by blocks, the example is not $4/7$, and a perfect answer is not 0"}
assert ss.misclassification_rate(groups, perfect) == 0 < by_blocks(perfect)
assert by_blocks(guess) != 4

# %% [markdown] tags=["note"]
# Read to the letter, the formula misses the paper's own answer and faults a perfect clustering. It is a
# slip of notation: the authors' [`misclassify_rate.m`](https://github.com/researchcoding/clustering_stochastic_processes/blob/1a9ba00/misclassify_rate.m)
# (researchcoding/clustering_stochastic_processes, commit 1a9ba00) renames, as we do.

# %% [markdown]
# (sec-ground-truth)=
# ## What is a right answer?
#
# We have been speaking of "the truth". For points in the plane there is none: it is a matter of taste where one
# cloud ends. Paths are better off. Each comes from a process, and a long path gives its process away.
#
# :::{prf:definition} Ground truth
# :label: def-ground-truth
# Number the paths $1, 2, \dots$. The *ground truth* is the partition $G = \{G_1, \dots, G_\kappa\}$
# of these numbers in which $i$ and $j$ share a group exactly when the processes behind paths $i$ and
# $j$ have the same mean and the same autocovariance. Its *restriction* $G|_N$ keeps only the numbers
# $1, \dots, N$ in each group. (Peng, Rao and Zhao, 2018a, Definition 2; 2018b, Definition 5.)
# :::
#
# As in the last chapter, only two moments count. And nothing is assumed about how one path depends on
# another.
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
# A weakly consistent algorithm may relapse for ever, if ever more rarely. A strongly consistent one
# makes a last mistake, though you never know when. Strong implies weak. Note what grows: the
# *length* of the paths, and not their number. ([Clustering mBm](13_clustering_mbm.py) uses the weak form, with
# a second limit in the mesh.)

# %% [markdown] tags=["note"]
# **Fine print: why points have no right answer**
#
# Kleinberg (2003) made the matter of taste precise.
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
# We take this on trust. Peng, Rao and Zhao (2018a) recall it in their Section 2.3.
# :::
#
# Algorithm 1 only compares distances, so it is scale invariant. It is told the number of clusters, so it is
# not rich. And Kleinberg's "consistency" is not the one that we have just defined.

# %% [markdown]
# (sec-offline-consistency)=
# ## Why it works
#
# Put all 66 dissimilarities among our twelve paths on one line, and let the paths grow.

# %% tags=["hide-input"] mystnb={"image": {"alt": "Three rows of points on a log scale, for three lengths. For short paths, the dissimilarities within and between groups overlap. For long paths, those within groups lie wholly to the left."}, "figure": {"caption": "As the paths grow, the dissimilarities within groups move towards 0, and the others stay clear of it. In the end the two kinds do not overlap.", "name": "fig-separation"}}
upper = np.triu_indices(12, 1)
within = (truth[:, None] == truth)[upper]
fig, ax = plt.subplots(figsize=(6.5, 2.9))
for row, n in enumerate([30, 300, 3000]):
    gaps = ss.pairwise_dissimilarity(paths[:, :n])[upper]
    ax.axhspan(row - 0.4, row + 0.4, color="0.92", linewidth=0)
    height = row + np.where(within, -0.16, 0.16)
    (near,) = ax.semilogx(
        gaps[within], height[within], "o", color="C0", alpha=0.6, ms=6
    )
    (far,) = ax.semilogx(
        gaps[~within], height[~within], "s", color="C1", alpha=0.5, ms=5
    )
ax.set(xlabel="dissimilarity, on a log scale", ylabel="length $n$", ylim=(2.5, -0.5))
ax.set_yticks(range(3), ["30", "300", "3,000"])
ax.xaxis.set_major_formatter("{x:g}")
fig.legend(
    [near, far],
    ["within a group", "between groups"],
    ncols=2,
    loc="outside upper center",
)
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: at 3,000 values the two kinds do not overlap"}
assert gaps[within].max() < gaps[~within].min()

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
# **Each group gets one centre.** The farthest pair is large, so $c_1$ and $c_2$ are from different groups. While
# some group has no centre, its paths are at a large distance from all centres, and every other path is at a small
# distance from one. So the next centre is from a new group.
#
# **Each path gets the right label.** In step 4, suppose that all labels
# so far are right. The next path is at a small distance from its group's centre. So the nearest
# labelled path is at a small distance too, is of its group, and hands on the right label.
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
# Let $\delta > 0$ be the least dissimilarity $d$ between the processes of two different groups. By
# {prf:ref}`lem-dissimilarity-consistent`, with probability 1, $\hat d(x_i, x_j)$ tends to 0 for a pair within a
# group, and to at least $\delta$ for any other pair. There are finitely many pairs. So from some
# length on, all of the first kind are below $\delta / 2$ and all of the second are above. The paths
# are then separated, and {prf:ref}`lem-separation` applies.
# :::
#
# The usual weights just miss the condition. But they serve for Gaussian AR(1) and fGn
# ({prf:ref}`rem-gaussian-usual-weights`), so we keep them.

# %% [markdown] tags=["note"]
# **Against the paper: the theorem with the usual weights**
#
# The printed theorem has no condition on the weights. Its proof also goes through the triangle inequality, which
# $\hat d$ obeys only for paths of one length. The proof above does without it.
#
# :::{prf:remark} With the usual weights
# :label: rem-offline-usual-weights
# 1. For stationary Gaussian processes whose autocovariances fall at least like a power of the lag, Algorithm 1 is
#    *strongly* consistent, as the paper says. Use {prf:ref}`rem-gaussian-usual-weights` in the proof above.
#    That covers Gaussian AR(1) and fGn.
# 2. If the expected errors of the sample moments fall like [a power of $n$](#sec-power-rate), the same proof gives *weak*
#    consistency. That covers our rotations (where $d$ is infinite, a partial sum serves as $\delta$).
# 3. Ergodicity alone is not enough. Take three independent paths of {prf:ref}`exm-slow-ergodic`, and add 1 to
#    the last. That moves each $\hat d$ by a bounded amount, while the noise grows without bound. So along
#    the lengths $n_j$ the noise picks the closest pair, and the chance of exact recovery tends to $1/3$.
# :::

# %% [markdown]
# Let us test it. We draw twelve fresh paths, let them grow, and note at each length whether they are separated and
# whether recovery is exact. Then we repeat. From here on, a *run* is one such repetition of an experiment.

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

# %% tags=["hide-input"] mystnb={"image": {"alt": "Three curves rise from 0 to 1 as the paths grow from 30 to 1600 values. Exact recovery comes first, and separation somewhat later."}, "figure": {"caption": "Recovery becomes certain as the paths grow, and it comes before separation. The bands are two standard errors either side.", "name": "fig-exact-recovery"}}
fig, ax = plt.subplots(figsize=(6, 3.3))
plots.band(lengths, exact, marker="o", label="exact recovery")
plots.band(lengths, stays, marker="s", label="exact from here on")
plots.band(lengths, separated, marker="^", label="separated")
ax.axhline(1, **plots.TRUTH)
ax.set(xscale="log", xlabel="length $n$", ylabel="share of runs")
ax.set_xticks(lengths, [f"{n:,}" for n in lengths])
ax.minorticks_off()
ax.legend(loc="lower right")
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: separated paths are always recovered, and the share recovered climbs from under a half to over 0.94"}
assert exact[separated].all()  # the lemma allows no exception
assert exact[:, 0].mean() < 0.5
assert exact[:, -1].mean() > 0.99 - 4 * np.sqrt(0.99 * 0.01 / RUNS)

# %% [markdown]
# The chance of exact recovery climbs to 1, which is weak consistency. So does the chance of being
# right and staying right, which is as much of strong consistency as a finite experiment can show.
# Separation comes later than recovery: it is sufficient, and not necessary.
#
# :::{prf:remark} What the theorem does not say
# :label: rem-offline-limits
# It gives no length that is long enough: that depends on $\delta$, and on how fast time averages
# settle. It needs $N$ fixed; [the next chapter](10_online.py) lets it grow. And it needs $\kappa$.
# That is left open by Peng, Rao and Zhao (2018a), and we take it up in
# [a later chapter](17_unknown_number.py).
# :::
#
# (sec-start)=
# ## One point or two?
#
# Step 1 is the *two-point start*. The algorithm descends from that of Khaleghi et al. (2016), whose *one-point
# start* takes any path as $c_1$, and finds all the other centres by step 2. In our code that is
# `add_centres(d, [0], k)`. Does the choice matter?
#
# We try both on three harder problems, which [a later chapter](12_simulations.py) studies in full. Each has five
# groups of ten paths: rotations by five angles, fGn with five indices, or AR(1) with five coefficients.

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "How the study is run"}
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

# %% tags=["hide-input"] mystnb={"image": {"alt": "For four cases, the difference in misclassification rate between the two starts, with error bars. All lie close to zero, well inside a shaded margin."}, "figure": {"caption": "What the two-point start gains in misclassification rate, give or take four standard errors. Left of 0 it did worse. The shaded margin is six of the fifty paths.", "name": "fig-two-starts"}}
NAMES = {"rotation": "rotation", "fgn": "fGn", "ar1": "AR(1)"}
fig, ax = plt.subplots(figsize=(6.5, 2.7))
ax.axvspan(-0.12, 0.12, color="0.92", linewidth=0)
ax.axvline(0, **plots.TRUTH)
ax.errorbar(gain, range(4), xerr=4 * error, fmt="o", markersize=6, capsize=3)
ax.set_yticks(range(4), [f"{NAMES[study]}, $n$ = {n}" for study, n in CASES])
ax.set(
    xlabel="one-point rate less two-point rate", xlim=(-0.17, 0.17), ylim=(3.6, -0.6)
)
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: every interval lies within the margin of 0.12"}
assert (abs(gain) + 4 * error < 0.12).all()

# %% [markdown]
# It matters little. A small effect is not ruled out, and the figure hints at some in either direction. A large one would be a
# surprise: from any path, the farthest
# one is an extreme, so both starts soon pick extremes. The two-point start has another merit: ties apart, its
# centres do not depend on which path happens to come first.

# %% [markdown] tags=["note"]
# **Fine print: how the two starts were compared**
#
# The three problems are the studies of Peng, Rao and Zhao (2018a), with Gaussian noise for AR(1). Step 4 depends on the order of the
# paths, so we sort them by group, as the authors do. For the one-point start we move a random path to the
# front. Both starts get the same dissimilarities, so we can look at their difference run by run.

# %% tags=["note", "hide-input"] mystnb={"table": {"caption": "Mean misclassification rates under each start, their difference, and its standard error.", "name": "tab-two-starts"}}
pd.DataFrame(
    {"one-point": one.mean(0), "two-point": two.mean(0), "gain": gain, "s.e.": error},
    pd.MultiIndex.from_tuples(CASES, names=["study", "n"]),
)

# %% [markdown] tags=["note"]
# **Against the paper: the comparison with Khaleghi et al.**
#
# Peng, Rao and Zhao (2018a) trace the one-point start to Katsavounidis et al. (1994), and in their Section 2.1
# recommend the two-point start as more accurate. Their evidence is a comparison with a figure of Khaleghi et al. (2016),
# on the rotation. Their Section 4.1 calls the two speeds of convergence comparable, and the first version of
# Peng, Rao and Zhao (2018b, Section 6.1.2) calls its own the faster.
#
# We run both methods on the same draws, sorted by group. That of Khaleghi et al. uses the
# [distributional distance](#sec-distributional), starts from a random path, and gives each path the label of its
# nearest centre. We run Algorithm 1 with the full $\hat d$, and also as [that first version](#sec-correlation-distance)
# and the authors' script do: each path is centred by subtracting its own mean, and the moments are raw. The last row
# keeps that measure, but clusters by the steps of Khaleghi et al.


# %% tags=["note", "hide-input"] mystnb={"table": {"caption": "Mean misclassification rates on the rotation, by the length $n$. No standard error exceeds 0.02. Centring the paths gives the lead, whichever start follows.", "name": "tab-against-khaleghi"}}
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
mean_rates = duel.mean().unstack(sort=False).rename_axis(columns="n")
mean_rates.round(2)

# %% tags=["note", "hide-cell"] mystnb={"code_prompt_show": "Checked: up to 150 values, centred paths lead by over 0.15 under either start, and uncentred ones never by 0.1"}
lead = mean_rates.loc["Khaleghi et al."] - mean_rates
assert (
    lead.loc[["Algorithm 1, centred", "one-point, centred"], :150].min(axis=None) > 0.15
)
assert lead.loc["Algorithm 1"].max() < 0.1
assert duel.sem().max() < 0.02

# %% [markdown] tags=["note"]
# With the full $\hat d$ the two methods are comparable, as Section 4.1 says; on the shortest paths that of Khaleghi et al. is
# a little ahead. With centred paths Algorithm 1 converges much faster, as the first version says. But the
# one-point start then does about as well, so the lead comes from the measure, and not from the start.

# %% [markdown]
# (sec-offline-cost)=
# ## What it costs
#
# To find the farthest pair, step 1 needs all $N (N - 1) / 2$ dissimilarities. Each takes
# [time of order $n \ln^2 n$](#sec-dissimilarity-fast). So the whole algorithm should take time of order
# $N^2 n \ln^2 n$: twice the paths, four times the wait.


# %% tags=["hide-input"] mystnb={"image": {"alt": "Seconds against the number of paths and against their length, on log scales. The dissimilarities approach the predicted slopes, and the clustering itself takes far less time."}, "figure": {"caption": "Times on the machine that built this page. The dashed and dotted lines are the predicted shapes, drawn through the last point.", "name": "fig-offline-seconds"}}
def seconds(function: Any, *arguments: Any) -> float:
    return min(repeat(lambda: function(*arguments), number=1, repeat=3))


sizes, spans = np.array([25, 50, 100, 200, 400]), np.array([100, 300, 1000, 3000])
noise = rng.standard_normal((sizes[-1], spans[-1]))
matrix = ss.pairwise_dissimilarity(noise[:, :100])
by_size = [seconds(ss.pairwise_dissimilarity, noise[:N, :100]) for N in sizes]
labelling = [seconds(ss.cluster_offline, matrix[:N, :N], 5) for N in sizes]
by_span = [seconds(ss.pairwise_dissimilarity, noise[:25, :n]) for n in spans]

fig, (left, right) = plt.subplots(1, 2, sharey=True)
left.loglog(sizes, by_size, "o-", label="the matrix")
left.loglog(sizes, labelling, "s-", label="the four steps")
left.loglog(sizes, by_size[-1] * (sizes / sizes[-1]) ** 2, **plots.TRUTH, label="$N^2$")
left.set(xlabel="number of paths $N$, with $n = 100$", ylabel="seconds")
work = spans * np.floor(np.log(spans)) ** 2
right.loglog(spans, by_span, "o-")
right.loglog(spans, by_span[-1] * work / work[-1], "k:", label="$n m_n^2$")
right.set(xlabel="length $n$, with $N = 25$")
left.set_xticks(sizes, sizes)
left.set_xticks([], minor=True)
right.set_xticks(spans, [f"{n:,}" for n in spans])
fig.legend(ncols=4, loc="outside upper center", columnspacing=1.2)
plt.show()

# %% [markdown]
# Small jobs may lie above the lines, because the terms of lower order and the fixed cost of a call still count.
# Nearly all the time goes into the matrix. Once you have that, another $\kappa$ or another start is almost free.

# %% [markdown] tags=["note"]
# **Fine print: does the one-point start save work?**
#
# Both papers count $N (N - 1) / 2$ dissimilarities for the two-point start. The first counts
# $\kappa N$ for the one-point start, and offers it as a way to save work. We hand our functions a matrix
# that notes which entries they read.


# %% tags=["note", "hide-input"] mystnb={"table": {"caption": "The pairs read, of the 1,225 among 50 paths, to make five clusters. Only one combination saves any.", "name": "tab-pairs-read"}}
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
pairs

# %% tags=["note", "hide-cell"] mystnb={"code_prompt_show": "Checked: both counts hold, but $\\kappa N$ only with the nearest-centre rule"}
assert (pairs.loc["two-point"] == N * (N - 1) // 2).all()
assert pairs.loc["one-point", "nearest centre"] <= kappa * N
assert pairs.loc["one-point", "nearest member"] == N * (N - 1) // 2

# %% [markdown] tags=["note"]
# Both counts are right, but the saving needs *both* changes: the one-point start, and giving each path the label
# of its nearest centre. With the nearest-member rule, step 4 reads every pair anyway.
#
# Section 2.1 of Peng, Rao and Zhao (2018a) calls the cost of Algorithm 1 competitive with that of Khaleghi et al. (2016) all
# the same. We time both matrices on the same paths, and the Euclidean one for scale.

# %% tags=["note", "hide-input"] mystnb={"table": {"caption": "Milliseconds for all the pairs among 50 paths of each length, on the machine that built this page.", "name": "tab-distance-times"}}
DISTANCES = {
    "covariance-based": ss.pairwise_dissimilarity,
    "distributional": ss.pairwise_distributional_distance,
    "Euclidean": pdist,
}
waits = {}
with warnings.catch_warnings(action="ignore"):  # two rotations can be identical
    for study, n in [
        ("rotation", 250),
        ("rotation", 2500),
        ("ar1", 250),
        ("ar1", 2500),
    ]:
        sample = studies.draw(study, n, rng=rng)[0]
        waits[NAMES[study], n] = [1000 * seconds(f, sample) for f in DISTANCES.values()]
waits = pd.DataFrame(waits, list(DISTANCES))
waits.round(1)

# %% tags=["note", "hide-cell"] mystnb={"code_prompt_show": "Checked: over the four cases together, the first two times are within a factor of ten"}
in_all = waits.sum(axis=1)
assert 0.1 < in_all["covariance-based"] / in_all["distributional"] < 10

# %% [markdown] tags=["note"]
# The first two times are of one order, so the claim is fair. The distributional distance is cheap on the rotation, whose
# two values fill few cubes, and dearer on continuous values. These are the times of our own code for the whole matrix, of
# which the method of Khaleghi et al. needs only about a fifth. The Euclidean distance is far cheaper than either.

# %% [markdown] tags=["note"]
# (sec-dissimilarity-cost)=
# **Against the paper: how much work in each dissimilarity?**
#
# One $\hat d$ compares a pair of $m \times m$ matrices for each dimension $m \le m_n$ and each offset
# $l \le n - m + 1$. Peng, Rao and Zhao (2018a, Section 2.2) bound the entries compared by a multiple
# of $n m_n^3$. Peng, Rao and Zhao (2018b, Section 4.2) count the matrices, and find $K - \log K + 1$
# for a *window*, a stretch of $K + 1$ values (our $n$ in the table). We list the terms, with raw moments
# as in that paper, check that they add up to $\hat d$, and count.


# %% tags=["note", "hide-input"] mystnb={"table": {"caption": "The entries and the matrices that one dissimilarity compares, each beside its printed count.", "name": "tab-work-counts"}}
def terms(x: np.ndarray, y: np.ndarray) -> pd.DataFrame:
    rows = []
    for m in range(1, int(np.log(len(x))) + 1):
        u, v = sliding_window_view(x, m), sliding_window_view(y, m)
        for i in range(len(u)):  # the offset is i + 1
            gap = (u[i:].T @ u[i:] - v[i:].T @ v[i:]) / len(u[i:])
            weight = 1 / (m * (m + 1) * (i + 1) * (i + 2))
            rows.append((weight * np.linalg.norm(gap), gap.size))
    return pd.DataFrame(rows, columns=["value", "entries"])


counts, totals = {}, {}
for n in (30, 100, 300, 1000):
    listed = terms(*paths[:2, :n])
    totals[n] = listed["value"].sum()
    counts[n] = {
        "entries": listed["entries"].sum(),
        "bound (2018a)": n * int(np.log(n)) ** 3,
        "matrices": len(listed),
        "count (2018b)": n - int(np.log(n - 1)),
    }
counts = pd.DataFrame(counts).T.rename_axis("n")
counts

# %% tags=["note", "hide-cell"] mystnb={"code_prompt_show": "Checked: the terms add up to $\\hat d$; the bound holds, and the count is at least $m_n$ times too small"}
for n, total in totals.items():
    assert np.isclose(total, ss.dissimilarity(*paths[:2, :n], ss.Measure("raw")))
assert (counts["entries"] <= counts["bound (2018a)"]).all()
assert (counts["matrices"] >= np.log(counts.index) // 1 * counts["count (2018b)"]).all()

# %% [markdown] tags=["note"]
# The first bound holds. The second count is too small by a factor of about $m_n$: it takes the
# offsets of one dimension, and omits the sum over dimensions.
# [That paper's measure](13_clustering_mbm.py) averages $\hat d$ over the $n - K - 1$ windows of a
# path of length $n$, so its total for Algorithm 1 should be about
#
# $$
# \frac{N (N - 1)}{2} \, (n - K - 1) \, K \ln K
# $$
#
# comparisons of matrices. Neither count includes *making* the matrices. Our `terms` builds each from
# scratch, which takes time of order $n^2$ in all. The library gets each from its neighbour by a running
# sum, and [compares only the first column](#sec-dissimilarity-fast), as the rest repeats a smaller matrix. That
# turns the first paper's $n \ln^3 n$ into $n \ln^2 n$.

# %% [markdown]
# ## What we found
#
# - Algorithm 1 picks centres that are far apart, and lets the other paths gather round them.
# - It recovers separated groups exactly, and long paths are separated. So it is strongly consistent, as its
#   authors say, for Gaussian AR(1) and fGn. To cover every ergodic process, the weights must fall faster than usual.
# - To score a clustering, first rename its clusters in the way that suits it best.
# - In our four cases, the choice of start moves the mean rate by less than 0.12.
# - On the rotation, Algorithm 1 is comparable to the method of Khaleghi et al. (2016), and well ahead once the paths are centred.
# - The cost is that of $N (N - 1) / 2$ dissimilarities, each of order $n \ln^2 n$.
#
# Next, [the paths keep coming](10_online.py). For real recordings, where the members of a group are never quite one
# process, see `SpectrumClustering` in [a later chapter](02_grouping.py).
#
# ## Further reading
#
# Khaleghi et al. (2016) explain why clustering processes has a right answer, and prove the theorem on which this
# one is modelled. Gonzalez (1985) shows what farthest-first centres guarantee for any points. Kleinberg (2003) is
# short and surprising: it shows that no rule for clustering points has three properties that all seem harmless.
#
# ## Quick questions

# %% tags=["remove-input"]
quiz(r"""
Two centres are chosen. Which path becomes the third?
+ The one whose nearer centre is farthest away.
  > It is far from *both*, so it is likely to be from a new group.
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
  > Long paths give their processes away, and so become separated.
- The number of paths in each group.
  > More short paths only give noise more chances to supply a centre.
- The number of clusters that we ask for.
  > That must be the true number, and stays fixed.

One dissimilarity within a group is larger than one between groups. What follows?
+ The lemma is silent, and recovery may still be exact.
  > Separation is sufficient, and not necessary.
- Algorithm 1 must misplace at least one of the paths.
  > Only a few entries decide its moves, and these may not be among them.
- The processes cannot be ergodic.
  > Ergodic paths become separated only in the end. Short ones often are not.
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
# probability $1/\kappa$, so the mean share of errors is $1 - 1/\kappa$, and the best renaming is no
# worse than the mean. With groups of one size, putting all paths in one cluster attains it. So the
# scale ends at 0.8 for five groups and at 0.5 for two: the rate 0.45 is the nearer to useless.
#
# :::{solution-end}
# :::

# %% [markdown]
# :::{exercise} A hint of the number of groups
# :label: ex-centre-gaps
# Each new centre lies at some distance from the nearest earlier one. Write `reach(d, k)`, which returns these
# distances for the centres $c_2, \dots, c_k$; you may call `choose_centres`. Try it on our twelve paths with
# $k = 6$. Where does it drop, and why? Can it ever rise?
# :::

# %% [raw] tags=["stub", "remove-cell"]
# def reach(d, k):
#     """Return k - 1 distances, for the matrix d of dissimilarities."""
#     raise NotImplementedError

# %% [markdown] tags=["solution"]
# :::{solution-start} ex-centre-gaps
# :class: dropdown
# :::
# It drops at $c_4$, the first centre that has to come from a group that has one already. In the limit
# that distance is 0, and the earlier ones are at least $\delta$. It cannot rise, since a further centre
# can only bring each path nearer to its nearest centre.


# %% tags=["solution"]
def reach(d: np.ndarray, k: int) -> np.ndarray:
    centres = choose_centres(d, k)
    return np.array([d[centres[i], centres[:i]].min() for i in range(1, k)])


print(reach(ss.pairwise_dissimilarity(paths), 6).round(2))


# %% tags=["check", "hide-cell"] mystnb={"code_prompt_show": "Checked: it finds the heights of a planted tree, and drops once each group has a centre"}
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
# Write `spoil(paths)`, which takes twelve paths like ours and changes a single value, so that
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
# One huge value gives its path a huge variance. That path is far from all others, so it becomes a
# centre and keeps a cluster to itself. Two clusters are left for three groups. The theorem is safe,
# because the effect of one value fades like $1/n$. But an algorithm that *seeks* extremes is at the
# mercy of outliers, so look at your data first.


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
