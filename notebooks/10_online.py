# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Online clustering
#
# Real collections do not hold still. Every month each stock gains a return, and new stocks are listed.
# However long you wait, some paths are young, and too short to say what they are. Can we keep them
# from spoiling what we know about the old ones?
#
# You need [the offline algorithm](09_offline.py), and the proof that it works. We shall watch it fail here, mend
# it with a vote, and then find two things that the vote needs in turn: a bound on the dissimilarity, and a lucky
# order of arrival.

# %% tags=["hide-cell"]
import warnings
from collections.abc import Callable
from itertools import combinations, product
from math import comb
from timeit import repeat
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch
from scipy.sparse.csgraph import connected_components
from scipy.spatial.distance import squareform

import selfsim as ss
from selfsim import data, plots, studies
from selfsim_book import check, explore, quiz

RUNS = 50
SEED = 6
rng = np.random.default_rng(SEED)
plots.use_style()
pd.set_option("display.precision", 3)

# %% [markdown]
# We keep the last chapter's three AR(1) processes. At each step, one path of each arrives with 5 values, and
# every older path gains 100. We cluster all that we have, by the offline Algorithm 1 and by this chapter's
# Algorithm 2. Move through the steps, and keep your eye on the *oldest* paths, at the top.


# %% tags=["hide-cell"] mystnb={"code_prompt_show": "How the paths arrive"}
def arrivals(steps: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """Return all that will ever be seen, with the groups taking turns to arrive."""
    groups = [ss.ar1(a, 100 * steps, n_paths=steps, rng=rng) for a in (-0.6, 0, 0.6)]
    return np.stack(groups, axis=1).reshape(3 * steps, -1), np.tile([0, 1, 2], steps)


def seen(paths: np.ndarray, t: int) -> list[np.ndarray]:
    return [paths[i, : 5 + 100 * (t - 1 - i // 3)] for i in range(3 * t)]


paths, truth = arrivals(12, rng)
ALGORITHMS = {"Algorithm 1": ss.cluster_offline, "Algorithm 2": ss.cluster_online}

# %% tags=["hide-input"] mystnb={"figure": {"caption": "A bar is a path, and its colour is its cluster. The groups take turns to arrive, so the right answer is stripes of three colours. Algorithm 1 often spends a colour on a newcomer, and so merges two groups of old paths. Algorithm 2 soon settles.", "name": "fig-arrivals"}}
verdicts = {}
for t in range(2, 13):
    matrix = ss.pairwise_dissimilarity(seen(paths, t))
    verdicts[t] = {name: cluster(matrix, 3) for name, cluster in ALGORITHMS.items()}
fig, axes = plt.subplots(1, 2, sharex=True, sharey=True, figsize=(7, 3.9))
for ax, name in zip(axes, ALGORITHMS, strict=True):
    ax.set(title=name, xlabel="values seen", xlim=(-30, 1150), ylim=(37, 0))
axes[0].set(ylabel="path, in order of arrival", yticks=[1, 12, 24, 36])


def draw(t: int) -> str:
    lengths, places, said = [len(x) for x in seen(paths, t)], np.arange(3 * t) + 1, []
    for ax, (name, labels) in zip(axes, verdicts[t].items(), strict=True):
        colours = [plots.COLOURS[k] for k in labels]
        ax.hlines(places, 0, lengths, colors=colours, linewidth=4)
        ax.scatter(lengths, places, c=colours, s=16, marker="s", linewidths=0)
        wrong = round(6 * ss.misclassification_rate(truth[:6], labels[:6]))
        said.append(f"{name} misplaces {wrong or 'none'}")
    return f"Of the first six paths, {said[0]}, and {said[1]}."


explore(
    fig,
    draw,
    {"step": list(verdicts)},
    start={"step": 8},
    alt="Paths as a staircase of bars, coloured by their clusters under each algorithm.",
)

# %% [markdown]
# (sec-online-setting)=
# ## What can we hope for?
#
# Nobody can place the last three paths reliably, at any step. So we ask only that each path be placed
# correctly *in the end*.
#
# :::{prf:definition} Online consistency
# :label: def-online-consistency
# In the *online setting* we see $N(t)$ paths at step $t$, numbered in order of arrival. The number
# $N(t)$ never falls, and each path's length grows without bound. An algorithm clusters all of them at
# every step. It is *strongly consistent* if for every fixed $N$, with probability 1, its clusters
# restricted to the first $N$ paths are the ground truth $G|_N$ from some step on. It is *weakly
# consistent* if, for every $N$, the probability that they are tends to 1.
# (Peng, Rao and Zhao, 2018a, Definition 4.)
# :::
#
# The step may depend on $N$. There need be no step at which all the paths are right.
#
# Why can Algorithm 1 not manage even that? It takes the most extreme paths as centres, and short paths have the
# noisiest estimates. Measure each path against the first of its own group. In the limit that would be 0.

# %% tags=["hide-input"] mystnb={"image": {"alt": "Dissimilarity from the first path of the same group, by order of arrival. It is small for old paths, and tends to be larger for the last three."}, "figure": {"caption": "The paths at step 8. The younger a path, the farther it tends to lie from its own group. A newcomer, with five values, may land anywhere.", "name": "fig-newcomers"}}
d = ss.pairwise_dissimilarity(seen(paths, 8))
from_first = d[np.arange(24), truth[:24]]
fig, ax = plt.subplots(figsize=(6, 3.2))
ax.plot(range(4, 22), from_first[3:21], "o", markersize=6, label="older paths")
ax.plot(range(22, 25), from_first[21:], "s", markersize=6, label="newcomers")
between = min(d[0, 1], d[0, 2], d[1, 2])
ax.axhline(between, **plots.TRUTH, label="the nearest two groups")
ax.set(xlabel="path, in order of arrival", ylabel="from its group's first")
ax.set(xticks=range(4, 25, 2), ylim=0)
fig.legend(ncols=3, loc="outside upper center", columnspacing=1, handletextpad=0.4)
plt.show()

# %% [markdown]
# A newcomer can be as far from its own group as the groups are from each other. If it takes one of
# the three centres, two true groups must share another, and *old* paths get wrong labels. Waiting does
# not help, because each step brings new newcomers.
#
# (sec-algorithm-2)=
# ## The algorithm
#
# We could cluster only the first $j$ paths, and attach the rest to them. But which $j$? If it is too small a
# group is missing, and if it is too large we have let in the newcomers. Algorithm 2 tries every $j$, and takes
# a weighted vote.
#
# :::{prf:algorithm} Algorithm 2: online clustering
# :label: alg-online
# **Input,** at each step: the $N$ paths seen so far, in order of arrival, and $\kappa \ge 2$.
#
# 1. For each $j = \kappa, \dots, N$, cluster the *set* of the first $j$ paths by Algorithm 1.
#    - The earliest path of each cluster is a *candidate*. Sort them, $c_1^j < \dots < c_\kappa^j$.
#    - The set's *gap* $\hat\delta_j$ is the least dissimilarity between two candidates.
#    - Its *trust* is $u_j = 1 / (j (j + 1))$, and its *vote* is $u_j \hat\delta_j$.
# 2. Give each path $x_i$ the label $k$ with the smallest *score*
#
#    $$
#    \sum_{j=\kappa}^{N} u_j \hat\delta_j \, \hat d\big(x_i, x_{c_k^j}\big).
#    $$
#
# (Peng, Rao and Zhao, 2018a and 2018b, Algorithm 2, adapted from Khaleghi et al. (2016). They write $\gamma_j$
# for our gap, and $w_j$ for our trust.)
# :::
#
# So a path's score for label $k$ adds up its distances from all the $k$-th candidates, each counted by its set's
# vote. Here is who gets a say among twelve paths. The third group turns up only at path 6, and the last three
# paths are newcomers.

# %% tags=["hide-input"] mystnb={"image": {"alt": "A triangle of markers with a row for each set of the first j paths and the candidates drawn large. Beside it are bars for each set's gap and vote. The first three sets lack a group, and have small gaps."}, "figure": {"caption": "A row is a set, and its large markers are its candidates. Colour and shape give the true group. The first three sets lack a group, so two candidates are alike and the gap is small. The last three may pick a newcomer, but have little trust.", "name": "fig-who-votes"}}
kinds = np.array([0, 1, 0, 1, 0, 2, 1, 2, 0, 1, 2, 0])
ages = [20_000] * 9 + [5] * 3
queue = [ss.ar1(0.6 * (k - 1), n, rng=rng)[0] for k, n in zip(kinds, ages, strict=True)]
among, sets, set_gaps = ss.pairwise_dissimilarity(queue), np.arange(3, 13), []
fig, (who, wide, say) = plt.subplots(
    1, 3, sharey=True, figsize=(7, 3.7), width_ratios=[3.2, 1, 1]
)
for j in sets:
    chosen = np.unique(ss.cluster_offline(among[:j, :j], 3), return_index=True)[1]
    set_gaps.append(min(among[a, b] for a, b in combinations(chosen, 2)))
    who.plot([1, j], [j, j], color="0.92", linewidth=15, solid_capstyle="round")
    for i, k in enumerate(kinds[:j]):
        size, alpha = (10, 1) if i in chosen else (4.5, 0.55)
        who.plot(i + 1, j, "os^"[k], color=f"C{k}", ms=size, alpha=alpha, mew=0)
who.plot([9.6, 9.6, 12.4, 12.4], [9.3, 9.05, 9.05, 9.3], color="0.4", linewidth=0.9)
who.text(11.15, 8.75, "newcomers", ha="center", color="0.3", size="small")
who.set(xlabel="path", ylabel="set $j$", xticks=range(1, 13), yticks=sets)
who.set(title="candidates", ylim=(12.6, 2.4), xlim=(0.3, 12.9))
wide.barh(sets, set_gaps, color="0.55", height=0.6)
say.barh(sets, set_gaps / (sets * (sets + 1)), color="0.55", height=0.6)
wide.set(title="gap", xlabel=r"$\hat\delta_j$")
say.set(title="vote", xlabel=r"$u_j \hat\delta_j$")
say.xaxis.set_major_formatter("{x:g}")
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the sets that lack a group have under half the gap of the complete ones"}
assert max(set_gaps[:3]) < min(set_gaps[3:7]) / 2

# %% [markdown]
# Each part has one job. The **gap** silences the sets that are too small. The **trust** quietens those that are
# too large. And the **sorting** makes "label $k$" mean the same in every set: the $k$-th group to appear.


# %% tags=["given"]
def candidates(d: np.ndarray, k: int) -> tuple:
    labels = ss.cluster_offline(d, k)
    earliest = sorted(np.argmax(labels == label) for label in range(k))
    gap = min(d[a, b] for a, b in combinations(earliest, 2))
    return earliest, gap


# %% tags=["given"]
def trust(j: int) -> float:
    return 1 / (j * (j + 1))


def scores(d: np.ndarray, k: int, trust: Callable = trust) -> np.ndarray:
    total = np.zeros((k, len(d)))  # a row for each label, a column for each path
    for j in range(k, len(d) + 1):
        chosen, gap = candidates(d[:j, :j], k)
        total += trust(j) * gap * d[chosen]
    return total


# %% [markdown]
# Try it on `d`, the matrix of our 24 paths at step 8. In the library, Algorithm 2 is `cluster_online`.

# %%
print("truth:      ", truth[:24])
print("ours:       ", scores(d, 3).argmin(axis=0))
print("library:    ", ss.cluster_online(d, 3))
print("Algorithm 1:", ss.cluster_offline(d, 3))

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: ours matches the library, even on pure noise, where every detail decides a label"}
for matrix in [d, *map(ss.pairwise_dissimilarity, rng.normal(size=(RUNS, 15, 20)))]:
    ours, library = scores(matrix, 3).argmin(axis=0), ss.cluster_online(matrix, 3)
    assert ss.misclassification_rate(ours, library) == 0

# %% [markdown]
# The last three are the newcomers, whose labels, right or wrong, are largely luck.

# %% [markdown] tags=["note"]
# **Fine print: the printed versions of Algorithm 2**
#
# Both papers divide the score by the total vote, $\eta$. That makes it an average, and changes no label. The later
# versions leave the trust to the user, and the first version of Peng, Rao and Zhao (2018b) prints our choice. That
# version omits the sorting, though its proof assumes that order, and the later version has it. We measure
# [what the sorting is worth](#sec-online-code) below.

# %% [markdown]
# (sec-offline-fails)=
# ## Online holds where offline fails
#
# One collection could be luck, so we repeat the opening experiment. At each step we give both algorithms all the
# paths, and ask whether the first six come out right.

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "How the study is run"}
steps = [2, 3, 5, 8, 12]


def first_six(rng: np.random.Generator) -> dict:
    paths, truth = arrivals(steps[-1], rng)
    matrices = [ss.pairwise_dissimilarity(seen(paths, t)) for t in steps]
    return {
        name: [ss.misclassification_rate(truth[:6], f(d, 3)[:6]) == 0 for d in matrices]
        for name, f in ALGORITHMS.items()
    }


exact = studies.monte_carlo(first_six, RUNS, rng=rng, n_jobs=1)

# %% tags=["hide-input"] mystnb={"image": {"alt": "The share of runs with the first six paths right, against the step. Algorithm 2 climbs to 1. Algorithm 1 stays far below."}, "figure": {"caption": "Time cures Algorithm 2, and does not cure Algorithm 1. The bands are two standard errors either side.", "name": "fig-online-against-offline"}}
fig, ax = plt.subplots(figsize=(5.5, 3.2))
for (name, runs), marker in zip(exact.items(), "os", strict=True):
    plots.band(steps, runs, marker=marker, label=name)
ax.axhline(1, **plots.TRUTH)
ax.set(xlabel="step $t$", ylabel="share with the first six right", ylim=(0, 1.05))
ax.legend(loc="lower right", ncols=2)
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: Algorithm 2 ends above 0.9, and Algorithm 1 does not"}
NEAR_ONE = 0.98 - 4 * np.sqrt(0.98 * 0.02 / RUNS)  # four standard errors below 0.98
assert (
    exact["Algorithm 2"][:, -1].mean() > NEAR_ONE > exact["Algorithm 1"][:, -1].mean()
)

# %% [markdown]
# By the last step those six paths have over a thousand values each, and Algorithm 1 would seldom err on them
# alone. It is the company that spoils it, as Peng, Rao and Zhao (2018a, 2018b) say, after Khaleghi et al. (2016).
#
# (sec-online-consistency)=
# ## Why it works
#
# :::{prf:theorem} The online algorithm is strongly consistent
# :label: thm-online
# Let every path come from a wide-sense stationary ergodic process, and let the number $\kappa$ of
# groups among the paths that ever arrive be known. Let the weights of $\hat d$ have $\sum_m m\, w_m < \infty$.
# Suppose also that the dissimilarities used never exceed some constant $B$: either $\hat d$ itself does not, or we
# use $\hat d / (1 + \hat d)$ in its place. In the online setting, Algorithm 2 is then strongly consistent.
# (Peng, Rao and Zhao, 2018a, Theorem 2, with our bound and our condition on
# the weights. The argument follows Theorem 12 of Khaleghi et al. (2016).)
# :::
#
# The proof sorts the rows of {numref}`fig-who-votes` into three kinds, and shows that the middle kind wins.
#
# :::{prf:proof}
# Let $M$ be the first $j$ by which all groups have appeared, and $\delta > 0$ the least limit of the
# dissimilarity between two groups ({prf:ref}`lem-dissimilarity-consistent`). Fix a path $x_i$ and some $J \ge M$. Split each of its scores into three sums, and let
# $t \to \infty$.
#
# - **Too few, $j < M$.** Two candidates share a group, so the gap tends to 0. These terms vanish.
# - **Enough, $M \le j \le J$.** These are finitely many offline problems. From some step on,
#   Algorithm 1 solves them all, and $c_k^j$ is the first path of the $k$-th group. Then
#   $\hat\delta_j \to \delta$. The sum tends to 0 for the group of $x_i$, and to at least $u_M \delta^2$ for
#   any other.
# - **Too many, $j > J$.** We know nothing of these candidates. But neither a gap nor a distance exceeds $B$, so the
#   sum is at most $B^2 \sum_{j > J} u_j = B^2 / (J + 1)$.
#
# Choose $J$ so that $B^2 / (J + 1) < u_M \delta^2$. Then the third sum cannot undo the lead from the second. From
# some step on, the path's own group has the smallest score. The same goes for any $N$ paths at once.
# :::

# %% [markdown] tags=["note"]
# **Against the paper: the usual weights, and a step in the proof**
#
# The printed theorem assumes neither the bound nor such weights.
# With the bound and the usual weights in $\hat d$, the cases are those of {prf:ref}`rem-offline-usual-weights`: strong
# consistency for Gaussian AR(1) and fGn, and weak consistency under a power rate. (The trusts $u_j$ need only a finite sum.)
#
# Ergodicity alone is not enough, even with the bound. Take three independent paths of {prf:ref}`exm-slow-ergodic`, and add 1
# to the last, so that paths 1 and 2 form one group. Along that example's lengths, their bounded dissimilarity $b$ tends
# to 1 in probability. Path 1 is always the first candidate, and gets label 1. The set of the first two paths has the trust $1/6$ and
# the gap $b$. It adds $b^2 / 6$ to the score of path 2 for label 1, and nothing to that for label 2. The only other set adds at most
# $1/12$ to either. So the two paths are parted once $b^2 > 1/2$, and the chance of exact recovery tends to 0.

# %% tags=["note", "hide-cell"] mystnb={"code_prompt_show": "Checked: on a grid of bounded dissimilarities, paths 1 and 2 are always parted if $b^2 > 1/2$, and not always otherwise"}
triples = np.array(list(product(np.linspace(0.01, 0.99, 15), repeat=3)))
parted = np.array([ss.cluster_online(squareform(row), 2)[1] == 1 for row in triples])
too_far = triples[:, 0] ** 2 > 1 / 2
assert parted[too_far].all() and not parted[~too_far].all()

# %% [markdown] tags=["note"]
# The paper bounds the first sum, in its (49), as if those candidates were near their groups' processes.
# They need not be. This is easily mended: the factor $\hat\delta_j$ disposes of them, and the paper
# has just noted that two of them share a group.

# %% [markdown]
# (sec-online-bound)=
# ### The bound is needed
#
# But $\hat d$ has no bound $B$. Does that matter? Can one wild newcomer outvote everybody?
#
# **One stray, by hand.** Let two groups arrive in turn, with no noise at all: the dissimilarity is 0 within a
# group, and 1 between the groups. Only path number $s$ is different. It is a *stray*, at a large distance $D$
# from everything. Algorithm 1 gives it a cluster of its own, so there are just two kinds of set.
#
# :::{table} The sets before the stray arrives, and after. We follow path 2, which should get label 2. The trusts are for a large $s$, with many more paths behind it.
# :name: tab-one-stray
# | | Sets with $j < s$ | Sets with $j \ge s$ |
# |---|---|---|
# | candidates | paths 1 and 2 | path 1 and the stray |
# | total trust | about $1/2$ | about $1/s$ |
# | gap | $1$ | $D$ |
# | path 2 to the first candidate | $1$ | $1$ |
# | path 2 to the second candidate | $0$ | $D$ |
# :::
#
# Multiply trust by gap by distance, and add the two columns. Path 2 has the scores
#
# $$
# \underbrace{\frac12 + \frac{D}{s}}_{\text{label 1, wrong}}
# \qquad\text{and}\qquad
# \underbrace{\frac{D^2}{s}}_{\text{label 2, right}}.
# $$
#
# The smaller one wins. The stray enters the right label's score *twice*, as a gap and as a distance. So once $D$ is
# well above $\sqrt s$, the square takes over, and path 2 goes to the wrong cluster.
#
# The repair is to use $\hat d / (1 + \hat d)$, which is below 1. It keeps the order of the
# dissimilarities, so Algorithm 1 does not notice. It tends to 0 within groups and to a positive limit
# between them, which is all that the proof needs.


# %% tags=["hide-input"] mystnb={"image": {"alt": "Two panels of path 2's two scores against the stray's distance. On the left the right label's score curves upwards and crosses the other. On the right, with bounded dissimilarities, it stays below."}, "figure": {"caption": "The scores of path 2, when the tenth of 100 paths is a stray. The lower curve wins. As it is, the wrong label takes over in the shaded part. With the bound it never does.", "name": "fig-one-stray"}}
def with_stray(distance: float) -> np.ndarray:
    group = np.arange(100) % 2
    d = 1.0 * (group[:, None] != group)
    d[9] = d[:, 9] = distance
    return d * (1 - np.eye(100))


distances = np.linspace(1.05, 5, 17)
strays = [with_stray(distance) for distance in distances]
plain = np.array([scores(matrix, 2)[:, 1] for matrix in strays])
tamed = np.array([scores(matrix / (1 + matrix), 2)[:, 1] for matrix in strays])
fig, (left, right) = plt.subplots(1, 2, figsize=(7, 3.1))
for ax, both, title in [(left, plain, "as it is"), (right, tamed, "with the bound")]:
    ax.plot(distances, both[:, 0], "-.", color="C1", label="wrong label")
    ax.plot(distances, both[:, 1], color="C0", label="right label")
    ax.set(title=title, xlabel="the stray's distance $D$", xlim=(1, 5), ylim=0)
crossing = np.interp(0, plain[:, 1] - plain[:, 0], distances)
left.axvspan(crossing, 5, color="0.92", linewidth=0)
left.set_ylabel("score of path 2")
right.set_ylim(0, 0.16)
left.legend(loc="upper left")
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the scores follow the table, and only without the bound does the wrong label win"}
early, late = 1 / 2 - 1 / 10, 1 / 10 - 1 / 101  # the two total trusts, exactly
np.testing.assert_allclose(plain.T, [early + late * distances, late * distances**2])
assert plain[0].argmin() == 1 and plain[-1].argmin() == 0
wildest = with_stray(1e9)
assert (tamed.argmin(axis=1) == 1).all()
assert ss.cluster_online(wildest / (1 + wildest), 2)[1] == 1

# %% [markdown]
# **Strays that keep coming.** One stray does no lasting harm, since its path grows and it calms down. We need
# an endless supply, ever wilder, from processes that keep all the other rules.
#
# :::{prf:example} Rare spikes
# :label: exa-online-spikes
# The values of path $s$ are independent: $\pm 2 \sqrt s$ with probability $1 / (8 s)$ each, and 0 otherwise. So
# later paths have rarer and taller spikes, but all are white noise of mean 0 and variance
# $4 s \cdot 1 / (4 s) = 1$. Now double every second path. That makes two groups of stationary ergodic processes,
# with standard deviations 1 and 2.
#
# At step $t$ there are $t^2$ paths. The first $t$ have $100 t$ values, and the others have 5.
# :::
#
# Why should this break the vote? We argue by orders of magnitude, and then try it.
#
# 1. **Some short path has a spike.** Path $s$ expects $5 / (4 s)$ spikes among its five values. Summed from $s = t$ to
#    $t^2 / 2$, that is about $\frac54 \ln (t / 2)$, which grows without bound. So the chance of a spike there tends to 1,
#    and at least half of the paths come behind it.
# 2. **That path is a stray.** One value of size $2 \sqrt s$ among five gives a sample variance of order $s$, where
#    ordinary paths have one of order 1. So $D$ is of order $s$.
# 3. **The stray wins.** It needed only a $D$ well above $\sqrt s$. The right label's score, $D^2 / s$, is of order
#    $s > t$. Each stray adds a term $D / s$, of order 1, to the wrong label's score, and the number of strays is of order $\ln t$.
#    So that score is only of order $\ln t$, and in the end every old path joins the cluster of path 1.
#
# We run Algorithm 2 with and without the bound. As a control, we also give it Gaussian paths with the same means and
# covariances.

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "How the study is run"}
times = [4, 8, 12, 16]


def noise(j: np.ndarray, n: int, spiky: bool, rng: np.random.Generator) -> np.ndarray:
    """Return n values of each of the paths numbered j."""
    j, z = j[:, None], rng.standard_normal((len(j), n))
    if spiky:
        z = np.sign(z) * 2 * np.sqrt(j) * (rng.random(z.shape) < 1 / (4 * j))
    return z * (2 - j % 2)


def first_four(t: int, spiky: bool, rng: np.random.Generator) -> list[bool]:
    j = np.arange(1, t * t + 1)
    old, new = noise(j[:t], 100 * t, spiky, rng), noise(j[t:], 5, spiky, rng)
    d = ss.pairwise_dissimilarity([*old, *new])
    return [list(ss.cluster_online(m, 2)[:4]) == [0, 1, 0, 1] for m in (d, d / (1 + d))]


spikes = np.array([[first_four(t, True, rng) for t in times] for _ in range(2 * RUNS)])
control = np.array([first_four(times[-1], False, rng)[0] for _ in range(RUNS // 2)])

# %% tags=["hide-input"] mystnb={"image": {"alt": "The share of runs with the first four paths right, on noise with rare spikes. With the plain dissimilarity it falls as the data grow. With the bounded one it climbs to 1."}, "figure": {"caption": "On noise with rare spikes, more data make the oldest paths worse, unless the dissimilarity is bounded. The bands are two standard errors either side.", "name": "fig-rare-spikes"}}
fig, ax = plt.subplots(figsize=(6, 3.5))
plots.band(times, spikes[..., 0], marker="o", color="C1", label="as it is")
plots.band(times, spikes[..., 1], marker="s", color="C0", label="with the bound")
ax.plot(times[-1], control.mean(), "^", color="C2", ms=9, label="as it is, Gaussian")
ax.axhline(1, **plots.TRUTH)
ax.set(xlabel="step $t$", ylabel="share with the first four right")
ax.set(xticks=times, ylim=(0, 1.07))
fig.legend(ncols=3, loc="outside upper center", columnspacing=1, handletextpad=0.4)
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the share falls, to under a half; with the bound, or Gaussian paths, it ends above 0.9"}
unbounded, bounded = spikes[..., 0], spikes[..., 1]
trend = pd.Series(np.polyfit(times, unbounded.T, 1)[0])  # a slope for each run
assert trend.mean() < -4 * trend.sem()
last = pd.Series(unbounded[:, -1])
assert last.mean() + 4 * last.sem() < 0.5
assert min(bounded[:, -1].mean(), control.mean()) > NEAR_ONE

# %% [markdown]
# The example is contrived, and the Gaussian control shows that light tails are no trouble here. But the returns of
# stocks have heavy tails. `cluster_online` applies no bound, so if your newcomers may be wild, apply it yourself.

# %%
labels = ss.cluster_online(d / (1 + d), 3)

# %% [markdown] tags=["note"]
# **Against the paper: where the bound goes missing**
#
# The distance of Khaleghi et al. (2016) is bounded, and $\hat d$ is not. Peng, Rao and Zhao see this, and
# use a bound for the $N(t)$ paths at hand. But that bound grows with $t$, and their last step, from (52)
# to (54), treats it as a constant. If only finitely many paths ever arrive, no harm is done. The rare spikes meet
# every assumption of the printed theorem, so in general it needs the bound.

# %% [markdown]
# (sec-online-order)=
# ## The order of the paths
#
# The proof leans on $u_M$, the trust of the first set that holds every group. With five groups of ten,
# $M = 5$ if the groups are *interleaved*, taking turns. If they are *sorted*, one after another as a
# simulation naturally makes them, $M = 41$. Here is who gets the vote, among paths of 250 values from five
# [rotations](01_memory.py).

# %% tags=["hide-input"] mystnb={"image": {"alt": "The share of the vote against j, for interleaved and sorted groups. In both, the first few j have most of it. With sorted groups, the sets that hold all five groups get very little."}, "figure": {"caption": "The same fifty paths in two orders. Blue sets hold all five groups, and orange sets do not. When the groups are sorted, the orange sets carry the vote.", "name": "fig-share-of-vote"}}
ORDERS = {
    "interleaved": np.arange(50),
    "sorted": np.arange(50).reshape(10, 5).T.ravel(),
}
matrix = ss.pairwise_dissimilarity(studies.draw("rotation", 250, rng=rng)[0])
fig, axes = plt.subplots(1, 2, sharey=True)
for ax, (name, order), M in zip(axes, ORDERS.items(), (5, 41), strict=True):
    j, ordered = np.arange(5, 51), matrix[np.ix_(order, order)]
    votes = np.array([trust(n) * candidates(ordered[:n, :n], 5)[1] for n in j])
    shares = votes / votes.sum()
    ax.bar(j, shares, color=np.where(j >= M, plots.COLOURS[0], plots.COLOURS[1]))
    ax.set(title=f"{name}: {shares[j >= M].sum():.0%} to blue sets", xlabel="set $j$")
axes[0].set_ylabel("share of the vote")
plt.show()

# %% [markdown]
# The gaps of the orange sets tend to 0, but at this length that has not yet made up for their far larger trust. How
# much harm does it do? We cluster many such collections in both orders. We also try two variants of the vote: one that
# does not sort its candidates, and [the rule in the authors' code](#sec-online-code), which besides gives every set the
# same vote.


# %% tags=["hide-cell"] mystnb={"code_prompt_show": "How the study is run"}
def unsorted_candidates(d: np.ndarray, k: int) -> np.ndarray:
    """Return each cluster's earliest path, in the order in which the centres were chosen."""
    centres = [d.max(axis=1).argmax()]  # the earlier path of the farthest pair
    while len(centres) < k:
        centres.append(d[centres].min(axis=0).argmax())
    labels = ss.cluster_offline(d, k)
    return (labels == labels[centres, None]).argmax(axis=1)


def unsorted_votes(d: np.ndarray, k: int) -> dict:
    sizes = np.arange(k, len(d) + 1)
    sets = np.array([unsorted_candidates(d[:j, :j], k) for j in sizes])
    first, second = np.triu_indices(k, 1)
    gaps = d[sets[:, first], sets[:, second]].min(axis=1)
    weighted = np.tensordot(gaps / (sizes * (sizes + 1)), d[sets], 1)
    return {
        "unsorted candidates": weighted.argmin(axis=0),
        "the code's rule": d[sets].sum(axis=0).argmin(axis=0),
    }


def by_order(rng: np.random.Generator) -> dict:
    paths, truth = studies.draw("rotation", 250, rng=rng)
    matrix, rates = ss.pairwise_dissimilarity(paths), {}
    for name, order in ORDERS.items():
        d = matrix[np.ix_(order, order)]
        found = {key: f(d, 5) for key, f in ALGORITHMS.items()} | unsorted_votes(d, 5)
        for key, labels in found.items():
            rates[key, name] = ss.misclassification_rate(truth[order], labels)
    return rates


rates = pd.DataFrame(studies.monte_carlo(by_order, 2 * RUNS, rng=rng, n_jobs=1))

# %% tags=["hide-input"] mystnb={"image": {"alt": "Misclassification rates of four rules in two orders. Algorithm 1 is near zero in both. Algorithm 2 is near zero when interleaved and near a third when sorted. The two variants err in both orders."}, "figure": {"caption": "Mean misclassification rates, give or take two standard errors. Algorithm 2 is all but perfect in one order, and poor in the other. Its variants err in both.", "name": "fig-order-rates"}}
RULES = [*ALGORITHMS, "unsorted candidates", "the code's rule"]
fig, ax = plt.subplots(figsize=(6.5, 3))
for name, marker, shift in zip(ORDERS, "os", (-0.13, 0.13), strict=True):
    shown = rates.xs(name, axis=1, level=1)[RULES]
    rows, look = np.arange(4) + shift, {"fmt": marker, "markersize": 6, "capsize": 3}
    ax.errorbar(
        shown.mean(), rows, xerr=2 * shown.sem(), label=f"{name} groups", **look
    )
for row in range(4):
    ax.axhspan(row - 0.4, row + 0.4, color="0.92", linewidth=0)
ax.set_yticks(range(4), RULES)
ax.set(xlabel="misclassification rate", ylim=(3.5, -0.5))
fig.legend(ncols=2, loc="outside upper right")
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: under 5% wrong when interleaved, over 20% when sorted; on interleaved groups both variants do worse"}
best = rates["Algorithm 2", "interleaved"]
assert best.mean() + 4 * best.sem() < 0.05
for rule in ["Algorithm 2", "the code's rule"]:
    assert rates[rule, "sorted"].mean() - 4 * rates[rule, "sorted"].sem() > 0.2
for rule in ["unsorted candidates", "the code's rule"]:
    loss = rates[rule, "interleaved"] - best
    assert loss.mean() > 4 * loss.sem()

# %% [markdown]
# That does not contradict the theorem, which promises nothing at a given length. But it is a warning. **If your paths
# have no true order of arrival, shuffle them, or use Algorithm 1.** The sorting of the candidates earns its place too:
# without it, a score mixes the distances to different groups.

# %% [markdown] tags=["note"]
# (sec-online-code)=
# **Against the paper: the rule in the authors' code**
#
# The code for the first paper is in [the authors' first repository](#authors-code),
# which we cite at commit 9d454e2. Its
# [`unsup_wssp_online_algo.m`](https://github.com/researchcoding/clustering_WSSP_with_cov_distance/blob/9d454e2/unsup_wssp_online_algo.m)
# differs from {prf:ref}`alg-online` in two ways.
#
# - *Every set has the same vote.* Both the trust and the gap are stored under an index that does not
#   move with $j$. So one number multiplies every term of the score.
# - *The candidates are not sorted.* They keep the order in which Algorithm 1 chose its centres, and
#   that order can change from one $j$ to the next.
#
# {numref}`fig-order-rates` tries that rule, and also the second change alone, which is how the first version of
# Peng, Rao and Zhao (2018b) prints the algorithm.
# `studies.draw` interleaves the groups, which is Algorithm 2's best case. The authors'
# simulator, [`sim_wssp_paths.m`](https://github.com/researchcoding/clustering_WSSP_with_cov_distance/blob/9d454e2/sim_wssp_paths.m),
# sorts them.
#
# Like Algorithm 2, the code's rule gets over 20% wrong on sorted groups. On interleaved groups it does clearly worse
# than Algorithm 2, and leaving the candidates unsorted is enough to cause that. The theorem does not cover this rule,
# since the proof needs the sorting, the gap, and trusts with a finite sum. {ref}`An exercise <ex-equal-weights>` shows
# what happens without the last. The library follows {prf:ref}`alg-online`, so curves made by the authors'
# code need not match ours.

# %% [markdown]
# (sec-online-schedule)=
# ## A schedule for the studies
#
# [The simulation studies](12_simulations.py) use a gentler timetable than ours, after Peng, Rao and Zhao (2018a). Five
# groups start with six paths each, and gain one each every ten steps. At every step, each path gains 5 values.
# `studies.online_schedule` cuts a collection down to what is seen at a step.

# %%
rotations, groups = studies.draw("rotation", 250, rng=rng)
for step in (40, 41):
    sizes = [len(x) for x in studies.online_schedule(rotations, step)]
    print(f"step {step}: {len(sizes)} paths, of {min(sizes)} to {max(sizes)} values")

# %% [markdown]
# Only five newcomers arrive at step 41, and that is enough to make Algorithm 1 stumble.


# %% tags=["hide-input"]
def jump(rng: np.random.Generator) -> float:
    paths, truth = studies.draw("rotation", 205, rng=rng)

    def rate(t: int) -> float:
        shown = studies.online_schedule(paths, t)
        labels = ss.CovarianceClustering(5).fit_predict(shown)
        return ss.misclassification_rate(truth[: len(shown)], labels)

    return rate(41) - rate(40)


jumps = pd.Series(studies.monte_carlo(jump, 4 * RUNS, rng=rng, n_jobs=1))
print(
    f"Its misclassification rate jumps by {jumps.mean():.3f} (s.e. {jumps.sem():.3f})."
)

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the jump is over four times its standard error"}
assert jumps.mean() > 4 * jumps.sem()

# %% [markdown]
# This schedule ends with 50 paths, so it cannot test what happens when newcomers never stop.

# %% [markdown] tags=["note"]
# **Against the paper: the words and the formulas of the schedule**
#
# The papers' online studies have five groups and 50 steps (2018a, Section 4; 2018b, Section 5). They
# describe the arrivals in words, and give one formula for the number of paths and one for their lengths.
#
# :::{table} What the papers say of their schedule.
# | Source | What it says |
# |---|---|
# | the words | Each group starts with six paths, and gains one every ten steps. |
# | $N(t) = 30 + \lfloor (t - 1) / 10 \rfloor$ | *One* path in all arrives every ten steps. |
# | $n_i(t) = 5 \, [t - \max(i - 6, 0)]$ | The $i$-th path of a group has this length. So the seventh, which arrives at step 11, brings 50 values. |
# :::
#
# (In the lengths, the second paper has 3 in place of 5.) To agree with the words, $N(t)$ needs a factor of 5 on its last term.
# The lengths contradict nothing, if a newcomer may bring a past with it. The authors' script,
# [`main_simulation_study.m`](https://github.com/researchcoding/clustering_WSSP_with_cov_distance/blob/9d454e2/main_simulation_study.m),
# gives it none: a path's length counts from its arrival. That script starts with five paths a group, and
# every ten steps adds one path, to the first group.
#
# We take the number of paths from the words, and count lengths from arrival as the script does.

# %% tags=["note", "hide-input"] mystnb={"image": {"alt": "Left: the number of paths climbs from 30 to 50 by the words, and only to 34 by the formula. Right: the shortest path drops to 5 values at each arrival in our schedule, and hardly drops by the formula."}, "figure": {"caption": "Our schedule against the printed formulas, which have fewer newcomers, and far longer ones.", "name": "fig-two-schedules"}}
t = np.arange(1, 51)
shown = [studies.online_schedule(np.zeros((50, 250)), step) for step in t]
number, waves = np.array([len(s) for s in shown]), (t - 1) // 10
fig, (left, right) = plt.subplots(1, 2, figsize=(7, 3))
left.step(t, number, where="post", label="ours")
left.step(t, 30 + waves, "--", where="post", label="the formula")
left.set(xlabel="step $t$", ylabel="number of paths", yticks=range(30, 51, 5))
right.plot(t, [len(s[-1]) for s in shown])
right.plot(t, 5 * (t - waves), "--")
right.set(xlabel="step $t$", ylabel="length of the newest path")
left.legend()
plt.show()

# %% tags=["note", "hide-cell"] mystnb={"code_prompt_show": "Checked: our schedule has the number of paths that the words give"}
assert (number == 5 * (6 + waves)).all()

# %% [markdown] tags=["note"]
# With the formula's lengths, a newcomer would be born nearly as long as the rest. The first paper reports
# that the error of Algorithm 1 spikes at each arrival. Our reading gives such a spike, as we saw at step 41, so it
# fits what the paper describes.

# %% [markdown]
# (sec-online-cost)=
# ## What it costs
#
# Running Algorithm 1 for every $j$ sounds costly. But all those runs read one matrix, so Algorithm 2 needs no more
# dissimilarities than Algorithm 1. The library also shares work among the runs, and votes in $O(\kappa N^2)$
# operations. So nearly all the time goes into the matrix.


# %% tags=["hide-input"] mystnb={"table": {"caption": "Milliseconds for $N$ paths of 250 values, on the machine that built this page. Beside the matrix, the library's vote is almost free.", "name": "tab-online-times"}}
def milliseconds(function: Callable, *arguments: Any) -> float:
    return 1000 * min(repeat(lambda: function(*arguments), number=1, repeat=3))


timings = {}
for N in (50, 100, 200):
    sample = rng.standard_normal((N, 250))
    matrix = ss.pairwise_dissimilarity(sample)
    timings[N] = {"the matrix": milliseconds(ss.pairwise_dissimilarity, sample)}
    for name, f in (ALGORITHMS | {"our scores": scores}).items():
        timings[N][name] = milliseconds(f, matrix, 5)
pd.DataFrame(timings).T.rename_axis(index="N").round(2)

# %% [markdown] tags=["note"]
# **Against the paper: three counts of the cost**
#
# Peng, Rao and Zhao (2018a, Section 2.1) count $O(N^2)$ dissimilarities a step. Peng, Rao and Zhao
# (2018b, Section 4.2) add up the runs of Algorithm 1, and get $\sum_{j=\kappa}^{N-\kappa+1} j (j - 1) / 2$,
# which is of order $N^3$. Both counts follow from the first step of Algorithm 1. To find the farthest
# pair among $j$ paths, it must ask for all $j (j - 1) / 2$ pairs.

# %% tags=["note", "hide-input"] mystnb={"table": {"caption": "The dissimilarities that one step needs, and how often it asks for them, with five groups.", "name": "tab-online-counts"}}
counts = {
    N: {
        "distinct pairs": comb(N, 2),
        "requests, j up to N": sum(comb(j, 2) for j in range(5, N + 1)),
        "the printed sum": sum(comb(j, 2) for j in range(5, N - 5 + 2)),
    }
    for N in (10, 20, 50)
}
pd.DataFrame(counts).T.rename_axis("N")

# %% [markdown] tags=["note"]
# The two papers count different things. There are $N (N - 1) / 2$ distinct pairs, so if we store them,
# Algorithm 2 needs no more dissimilarities than Algorithm 1. The second paper counts requests, and its
# upper limit is a misprint: $N - \kappa + 1$ is the *number* of sets, and its own Algorithm 2 runs to
# $j = N$. The order $N^3$ is the same. It then multiplies by
# the count for one dissimilarity, which [lacks a logarithm](#sec-dissimilarity-cost).
#
# The first paper also carries over, from Khaleghi et al. (2016), a cost of $O(N^2 + N \log^3 n)$ for
# *updating* the dissimilarities when a value arrives, and gives no method. That allows about $\log^3 n$ operations for
# each pair affected. But every term of $\hat d$ is an average up to the end of the path, so a new
# value changes them all. Updating term by term costs at least $n$ a pair, and we know no exact way
# to do better. The next section reaches $\log^3 n$ a pair with an approximation, which as a rule is within 1%.

# %% [markdown]
# (sec-online-stream)=
# ## Following a stream
#
# So far we have computed the whole matrix afresh at every step, so that each step costs more than the last.
# With [geometric offsets](#sec-geometric-offsets) we need not. Keep each path's running sums of its values and of
# its lagged products. A new value adds one row to them, and any moment that we need is a difference of two
# rows. So an update costs of order $\ln^3 n$ operations for each pair that has grown.
#
# `OnlineClustering` does this, and runs Algorithm 2 on the bounded dissimilarity. Its method `partial_fit` takes
# whatever is new. We give it the daily returns of sixteen currencies against the euro, one month at a time. Six of
# them were not quoted at first, and two stop before the end. The measure compares the logarithms of the variances,
# and the autocorrelations; [the next chapter](11_log_transforms.py) says why.

# %%
CURRENCIES = "USD JPY GBP CHF DKK SEK NOK CZK PLN ZAR TRY HRK RON RUB BRL ILS".split()  # noqa: SIM905
returns = ss.to_returns(data.exchange_rates()[CURRENCIES])
measure = ss.Measure("central", "log-corr", offsets="geometric")

# %%
stream, history = ss.OnlineClustering(3, measure=measure), {}
for month, rows in returns.groupby(returns.index.to_period("M")):
    history[month] = stream.partial_fit(rows).named_labels_
history = pd.DataFrame(history)

# %% tags=["hide-input"] mystnb={"image": {"alt": "A row for each of sixteen currencies, from the calmest to the wildest, coloured by its cluster in each month from 1999 to 2025. The dollar, the yen and the rand share one colour almost throughout. The Danish krone never has that colour. The rows between them change colour several times."}, "figure": {"caption": "Each currency's cluster after each month, with the calmest currency at the top. A row is blank where the currency is not quoted. The krone (DKK) never joins the dollar, and the rows just below it change sides.", "name": "fig-currency-stream"}}
quoted = returns.notna().groupby(returns.index.to_period("M")).any().T
calm_first = returns.std().sort_values().index
shown = history.where(quoted & (history >= 0)).loc[calm_first]
fig, ax = plt.subplots(figsize=(7, 4.4))
colours = ListedColormap(plots.COLOURS[:3])
ax.pcolormesh(1999 + np.arange(325) / 12, np.arange(17) - 0.5, shown, cmap=colours)
ax.hlines(np.arange(15) + 0.5, 1999, 2026, color="white", linewidth=1.5)
ax.set_yticks(range(16), calm_first)
ax.set(xlabel="year", ylim=(15.5, -0.5))
patches = [Patch(color=plots.COLOURS[k], label=f"cluster {k}") for k in range(3)]
fig.legend(handles=patches, ncols=3, loc="outside upper center")
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the stream ends with the batch's matrix; the krone stays apart, three floaters stay together, and others move"}
batch = ss.pairwise_dissimilarity(returns, measure)
np.testing.assert_allclose(stream.dissimilarities_, batch, rtol=1e-8)
assert stream.n_clusters_ == 2
assert (~quoted.iloc[:, 0]).sum() == 6 and (~quoted.iloc[:, -1]).sum() == 2
with_dollar = (history == history.loc["USD"]).mean(axis=1)
assert with_dollar["DKK"] == 0 and with_dollar[["JPY", "ZAR"]].min() > 0.95
assert ((history.diff(axis=1) != 0).sum(axis=1)[["CZK", "SEK", "NOK"]] > 4).all()

# %% [markdown]
# The Danish krone is pegged to the euro, and is never in the dollar's cluster. The dollar, the yen and the rand
# float freely, and stay together. The currencies between these ends change cluster several times. Consistency
# promises nothing else, since it assumes stationary processes in a few exact groups. Real volatilities drift, and
# lie along a continuum.
#
# A cluster keeps its number from one call to the next for as long as it lasts. When one splits, only one part
# can keep it: so the krone changes colour in 2015, on parting from the Croatian kuna (HRK). Algorithm 2 may also leave
# a cluster empty, as it does in the last months.
#
# (sec-online-number)=
# ### When the number of groups is unknown
#
# Algorithm 2 must be told $\kappa$, and the papers leave open how to find it. [Chapter 13](17_unknown_number.py)
# proves that it is enough to join the paths that are closer than $c / \ln n$. But that rule needs very long paths,
# and a lucky choice of the constant $c$.
#
# With `n_clusters=None`, the stream measures the noise instead. The four quarters of a path come from one process, so
# the dissimilarities among them are pure chance. If the memory is short, whole paths have half that noise. Dividing
# each dissimilarity by it gives a ratio that stays near 1 within a group, and grows like $\sqrt n$ between groups. We
# count the clusters of average linkage that are over three times the noise apart; from about 8,000 values on, the
# factor is $\frac13 \ln n$. We have no proof for this rule, so we measure it.

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "How the study is run"}
SEEN = [250, 1000, 4000, 16_000]
STREAMS = {
    "five AR(1) groups": (
        5,
        lambda r: studies.draw("ar1", SEEN[-1], per_group=4, rng=r)[0],
    ),
    "one AR(1) group": (1, lambda r: ss.ar1(0.5, SEEN[-1], n_paths=20, rng=r)),
    "one group of fGn, H = 0.9": (
        1,
        lambda r: ss.fgn(0.9, SEEN[-1], n_paths=20, rng=r),
    ),
}


def counts_right(rng: np.random.Generator) -> dict:
    right = {}
    for name, (k, draw) in STREAMS.items():
        model, ours, fixed = ss.OnlineClustering(None), [], []
        for n, new in zip(SEEN, np.split(draw(rng), SEEN[:-1], axis=1), strict=True):
            ours.append(model.partial_fit(new).n_clusters_ == k)
            close = model.dissimilarities_ < 1 / np.log(n)
            fixed.append(connected_components(close)[0] == k)
        right[name, "by the noise"], right[name, "c = 1"] = ours, fixed
    return right


with warnings.catch_warnings(action="ignore"):  # fGn at 0.9 can pass for a price
    found = studies.monte_carlo(counts_right, 2 * RUNS, rng=rng, n_jobs=1)

# %% tags=["hide-input"] mystnb={"table": {"caption": "The share of 100 streams of twenty paths in which each rule has the right number of groups, by the length $n$ so far. No standard error exceeds 0.05.", "name": "tab-online-number"}}
shares = pd.DataFrame({key: runs.mean(axis=0) for key, runs in found.items()}, SEEN).T
shares.rename_axis(columns="n")

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: measuring the noise wins at 4,000 values and ends above 0.86, but fails under very long memory"}
assert shares.loc["five AR(1) groups", 4000].diff().iloc[-1] < -4 * 0.05 * np.sqrt(2)
assert shares.xs("by the noise", level=1)[16_000].iloc[:2].min() > 0.95 - 4 * 0.022
assert shares.loc["one group of fGn, H = 0.9"].to_numpy().max() < 0.25

# %% [markdown]
# On five groups, measuring the noise finds the number with far shorter paths than the fixed threshold needs, and it has no
# constant to choose in the data's units. Both rules fail when the memory is very long. The noise then falls much more
# slowly than $n^{-1/2}$, so the quarters understate it, and one group is counted as several.

# %% [markdown]
# ## What we found
#
# - When newcomers never stop, Algorithm 1 keeps erring on the oldest paths, and Algorithm 2 does not.
# - Algorithm 2 lets every set of early paths vote. The gap silences the sets that lack a group, and the trust
#   quietens those with newcomers.
# - Its theorem needs a bounded dissimilarity. Without one, rare spikes refute it. Using
#   $\hat d / (1 + \hat d)$ repairs it. To cover every ergodic process, the weights must also fall faster than usual.
# - The first few paths carry the vote. Sorted groups can ruin a clustering that interleaved groups get
#   right.
# - With the matrix stored, Algorithm 2 needs no more dissimilarities than Algorithm 1. With running sums and geometric
#   offsets, an update costs of order $\ln^3 n$ a pair.
#
# So far we have compared covariances as they are. Next we [take their logarithms](11_log_transforms.py).
#
# ## Further reading
#
# The vote is the idea of Khaleghi et al. (2016). Their Theorem 12 proves it for the distributional distance, which is
# bounded, and is the best place to see the argument in full. Peng, Rao and Zhao (2018a) carry it over to covariances, and
# Peng, Rao and Zhao (2018b) to processes that are only locally self-similar.
#
# ## Quick questions

# %% tags=["remove-input"]
quiz(r"""
Newcomers never stop arriving. Why does Algorithm 1 keep misplacing the *oldest* paths?
+ A noisy newcomer takes a centre, so two groups must share one.
  > It seeks extremes, and there are only as many centres as groups.
- The estimates of the old paths get worse as they grow.
  > They get better. On the old paths alone it would seldom err.
- The processes behind the old paths drift with time.
  > They are stationary. Only the company changes.

The first $j$ paths hold only two of the three groups. What silences this set, in the end?
+ Its gap, since two of its candidates are alike.
  > Three candidates from two groups: the least distance among them tends to 0.
- Its trust, since that falls as the steps go by.
  > The trust depends on $j$ alone, and early sets have the most.
- Nothing needs to, since Algorithm 1 returns only two clusters.
  > It returns as many as we ask for, and so splits a true group.

A stray lies at a distance $D$ from everything. How does the score of the label that it
takes over grow with $D$?
+ Like $D^2$.
  > It widens the set's gap, and it is the candidate from which we measure.
- Like $D$.
  > That is the other label's score. This one meets the stray twice.
- Not at all, since late sets have little trust.
  > The trust is a fixed small number, and a large enough $D$ overcomes it.

Algorithm 2 is strongly consistent. What does that promise?
+ Each path is placed rightly from some step on.
  > The step may be later for later paths.
- From some step on, all the paths are placed rightly.
  > There may always be newcomers that are too short to place.
- The order of arrival makes no difference to the labels.
  > At any given length it can make a great difference.
""")

# %% [markdown]
# ## Exercises
#
# :::{exercise} Who holds the trust?
# :label: ex-online-weights
# By hand: show that $\sum_{j=a}^{b} u_j = 1/a - 1/(b + 1)$. With $\kappa = 5$ and $N = 50$, what share
# of the total trust goes to $j \le 9$, and what share to $j \ge 41$? With sorted groups, how much
# smaller must the gaps be for $j < 41$ than for $j \ge 41$, if the complete sets are to have half the
# vote?
# :::

# %% [markdown] tags=["solution"]
# :::{solution-start} ex-online-weights
# :class: dropdown
# :::
# Since $u_j = 1/j - 1/(j + 1)$, the sum telescopes. The total is $1/5 - 1/51 \approx 0.180$. The sets up to
# $j = 9$ have $1/5 - 1/10$, or 55% of it. Those from $j = 41$ have $1/41 - 1/51 \approx 0.0048$, or 2.7%.
# So the other gaps must be about 37 times smaller. If they shrink like $n^{-1/2}$, that takes paths
# over a thousand times as long as those for which they are of one size.
#
# :::{solution-end}
# :::

# %% [markdown]
# :::{exercise} Repair a sorted collection
# :label: ex-online-reorder
# You are given the matrix `d` of equally long paths, sorted into `k` groups of unknown sizes. The groups are separated,
# but only just. Write `better_order(d, k)`, which returns an order of the paths in which Algorithm 2 is sure to place
# them all. Hint: which paths should come first?
# :::

# %% [raw] tags=["stub", "remove-cell"]
# def better_order(d, k):
#     """Return a permutation of 0, ..., len(d) - 1: the path to put first, and so on."""
#     raise NotImplementedError

# %% [markdown] tags=["solution"]
# :::{solution-start} ex-online-reorder
# :class: dropdown
# :::
# Let Algorithm 1 find the groups, and put one path of each at the front. Then every set holds every group. This is safe
# only because all these paths are equally long. In a true online collection it could move a newcomer to the front.


# %% tags=["solution"]
def better_order(d: np.ndarray, k: int) -> list:
    front, _ = candidates(d, k)
    return front + [i for i in range(len(d)) if i not in front]


# %% tags=["check", "hide-cell"] mystnb={"code_prompt_show": "Checked: in that order Algorithm 2 recovers fresh sorted collections"}
@check("better_order")
def _(rng: np.random.Generator) -> None:
    for k in [3, 4, 5, 6] * 3:
        groups = np.repeat(range(k), rng.integers(5, 15, k))
        noise = rng.uniform(0.6, 0.9, (len(groups), len(groups)))
        d = np.triu(noise + 0.35 * (groups[:, None] != groups), 1)
        d += d.T
        order = np.asarray(better_order(d.copy(), k))
        whole = order.ndim == 1 and sorted(order) == list(range(len(d)))
        assert whole, "Return each path's number exactly once."
        order = order.astype(int)
        labels = ss.cluster_online(d[np.ix_(order, order)], k)
        assert ss.misclassification_rate(groups[order], labels) == 0, (
            "Algorithm 2 still errs. Do the most trusted sets hold every group?"
        )


# %% [markdown] tags=["solution"]
# :::{solution-end}
# :::

# %% [markdown]
# :::{exercise} Trust everybody equally
# :label: ex-equal-weights
# The matrix `old` is of ten to forty paths, from two groups that arrive in turn. The dissimilarity is 0 within a group,
# and 0.5 between the groups. Write `flood(old)`, which adds newcomers, with no entry above 1. Our `scores` must still
# place the first four paths rightly with the usual trust, and wrongly when every set has a trust of 1.
# :::

# %% [raw] tags=["stub", "remove-cell"]
# def flood(old):
#     """Return a larger matrix of dissimilarities, with old in its top left corner."""
#     raise NotImplementedError

# %% [markdown] tags=["solution"]
# :::{solution-start} ex-equal-weights
# :class: dropdown
# :::
# Let $N$ good paths be followed by $2 N$ newcomers, each at dissimilarity 1 from everything. Every set with a
# newcomer has one as its second candidate. With equal trust those sets are the majority, so the second
# cluster is far from all the old paths, and they all join the first. With $u_j$, all the newcomers there
# could ever be would have a trust of at most $1 / (N + 1)$ together. So a bound alone is not enough.


# %% tags=["solution"]
def flood(old: np.ndarray) -> np.ndarray:
    d = 1 - np.eye(3 * len(old))
    d[: len(old), : len(old)] = old
    return d


# %% tags=["check", "hide-cell"] mystnb={"code_prompt_show": "Checked: the flood defeats equal trust, and not the usual one"}
@check("flood")
def _(rng: np.random.Generator) -> None:
    for n in rng.integers(10, 41, 2):
        group = np.arange(n) % 2
        old = 0.5 * (group[:, None] != group)
        d = np.asarray(flood(old.copy()), float)
        assert d.ndim == 2 and len(d) == len(d.T) >= n, "Return a larger square matrix."
        assert np.array_equal(d[:n, :n], old), "Keep old in the top left corner."
        assert ((d >= 0) & (d <= 1)).all(), "Every entry must lie between 0 and 1."
        assert np.array_equal(d, d.T), "The matrix must be symmetric."
        assert not d.diagonal().any(), "Each path is at 0 from itself."
        usual, equal = scores(d, 2), scores(d, 2, lambda j: 1)
        right = list(group[:4])
        assert list(usual.argmin(axis=0)[:4]) == right, "The usual trust errs too."
        assert list(equal.argmin(axis=0)[:4]) != right, (
            "Equal trust still gets them right. Are the spoiled sets numerous enough?"
        )


# %% [markdown] tags=["solution"]
# :::{solution-end}
# :::
