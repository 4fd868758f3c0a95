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
# However long you wait, some paths have only just arrived, and are too short to reveal their process. Can we keep
# these *newcomers* from spoiling the clusters of the old paths?
#
# :::{admonition} In this chapter
# :class: goals
# You will learn to
#
# - explain why the offline algorithm fails when new paths keep arriving;
# - code the online algorithm, which takes a weighted vote among many offline clusterings;
# - prove that it is consistent if the dissimilarity is bounded;
# - cluster a stream of real data with `OnlineClustering`.
#
# You need [the offline algorithm](09_offline.py), and the proof that it works. The sections marked optional can
# be skipped.
# :::

# %% tags=["hide-cell"]
import warnings
from collections.abc import Callable
from itertools import combinations, product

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
# We keep the last chapter's three AR(1) processes. At each step, one path of each process arrives with 5 values,
# and every older path gains 100. We cluster all the paths so far, by the offline Algorithm 1 and by this chapter's
# Algorithm 2. In {numref}`fig-arrivals`, compare the clusters of the *oldest* paths, at the top, from step to step.


# %% tags=["hide-cell"] mystnb={"code_prompt_show": "How the paths arrive"}
def arrivals(steps: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """Return all that will ever be seen, with the groups taking turns to arrive."""
    groups = [ss.ar1(a, 100 * steps, n_paths=steps, rng=rng) for a in (-0.6, 0, 0.6)]
    return np.stack(groups, axis=1).reshape(3 * steps, -1), np.tile([0, 1, 2], steps)


def seen(paths: np.ndarray, t: int) -> list[np.ndarray]:
    return [paths[i, : 5 + 100 * (t - 1 - i // 3)] for i in range(3 * t)]


paths, truth = arrivals(12, rng)
ALGORITHMS = {"Algorithm 1": ss.cluster_offline, "Algorithm 2": ss.cluster_online}

# %% tags=["hide-input"] mystnb={"figure": {"caption": "Each bar is a path, coloured by its cluster. The groups arrive in turn, so the right answer is stripes of three colours. Algorithm 1 often gives a cluster to a newcomer, and so merges two groups of old paths, as at step 8, though at some steps it is lucky. Algorithm 2 soon gets the old paths right.", "name": "fig-arrivals"}}
clusterings = {}
for t in range(2, 13):
    matrix = ss.pairwise_dissimilarity(seen(paths, t))
    clusterings[t] = {name: cluster(matrix, 3) for name, cluster in ALGORITHMS.items()}
fig, axes = plt.subplots(1, 2, sharex=True, sharey=True, figsize=(7, 2.8))
for ax, name in zip(axes, ALGORITHMS, strict=True):
    ax.set(title=name, xlabel="values seen", xlim=(-30, 1150), ylim=(37, 0))
axes[0].set(ylabel="path, in order of arrival", yticks=[1, 12, 24, 36])


def draw(t: int) -> str:
    lengths, places, said = [len(x) for x in seen(paths, t)], np.arange(3 * t) + 1, []
    for ax, (name, labels) in zip(axes, clusterings[t].items(), strict=True):
        colours = [plots.COLOURS[k] for k in labels]
        ax.hlines(places, 0, lengths, colors=colours, linewidth=3)
        ax.scatter(lengths, places, c=colours, s=9, marker="s", linewidths=0)
        wrong = round(6 * ss.misclassification_rate(truth[:6], labels[:6]))
        said.append(f"{name} misplaces {wrong or 'none'}")
    return f"Of the first six paths, {said[0]}, and {said[1]}."


explore(
    fig,
    draw,
    {"step": list(clusterings)},
    start={"step": 8},
    panels=[8, 12],
    alt="Paths as a staircase of bars, coloured by their clusters under each algorithm.",
)

# %% [markdown]
# (sec-online-setting)=
# ## What can we hope for?
#
# No algorithm can reliably place the three newest paths, at any step. So we ask only that each path be placed
# correctly *eventually*.
#
# :::{prf:definition} Online consistency
# :label: def-online-consistency
# In the *online setting* we see $N(t)$ paths at step $t$, numbered in order of arrival. The number
# $N(t)$ never decreases, and each path's length grows without bound. An algorithm clusters all of them at
# every step. It is *strongly consistent* if for every fixed $N$, with probability 1, its clusters
# restricted to the first $N$ paths are the ground truth $G|_N$ from some step on. It is *weakly
# consistent* if, for every $N$, the probability that these clusters are $G|_N$ tends to 1.
# (Peng, Rao and Zhao, 2018a, Definition 4.)
# :::
#
# The step from which the first $N$ paths are right may depend on $N$. There need be no step at which all the
# paths are right.
#
# Why is Algorithm 1 not consistent in this sense? It takes the most extreme paths as centres, and short paths
# have the largest sampling errors. A newcomer with five values can be as far from its own group as the groups are
# from each other. If it takes one of the three centres, two true groups must share another, and *old* paths get
# wrong labels. Waiting does not help, because each step brings more newcomers.
#
# (sec-algorithm-2)=
# ## The algorithm
#
# We could cluster only the first $j$ paths, and attach the rest to those clusters. We call the first $j$ paths a
# *prefix* of the collection. But which $j$? If it is too small, a group is missing, and if it is too large, the
# prefix includes newcomers. Algorithm 2 tries every $j$, and takes a weighted vote.
#
# :::{prf:algorithm} Algorithm 2: online clustering
# :label: alg-online
# **Input,** at each step: the $N$ paths seen so far, in order of arrival, and $\kappa \ge 2$.
#
# 1. For each $j = \kappa, \dots, N$, cluster the prefix of $j$ paths by Algorithm 1.
#    - The earliest path of each cluster is a *candidate* to represent it. Sort the candidates by their order of
#      arrival, $c_1^j < \dots < c_\kappa^j$.
#    - The prefix's *spacing* $\hat\delta_j$ is the smallest dissimilarity between two of its candidates.
#    - Its *weight* is $u_j = 1 / (j (j + 1))$, and its *vote* is $u_j \hat\delta_j$.
# 2. Give each path $x_i$ the label $k$ with the smallest *score*
#
#    $$
#    \sum_{j=\kappa}^{N} u_j \hat\delta_j \, \hat d\big(x_i, x_{c_k^j}\big).
#    $$
#
# (Peng, Rao and Zhao, 2018a and 2018b, Algorithm 2, adapted from Khaleghi et al. (2016). They write $\gamma_j$
# for the spacing, and $w_j$ for the prefix's weight.)
# :::
#
# So a path's score for label $k$ is a weighted sum of its dissimilarities from the $k$-th candidates of all the
# prefixes. {numref}`fig-who-votes` shows the votes among twelve paths. The third group first appears at path 6,
# and the last three paths are newcomers.

# %% tags=["hide-input"] mystnb={"image": {"alt": "A triangle of markers with a row for each prefix, and the candidates drawn large. Beside it are bars for each prefix's vote. The first three prefixes lack a group, and have small votes."}, "figure": {"caption": "Each row is a prefix, and its large markers are its candidates. Colour and shape give the true group. The first three prefixes lack a group, so two candidates are alike, and the spacing and the vote are small. The last three may pick a newcomer, but they have little weight.", "name": "fig-who-votes"}}
kinds = np.array([0, 1, 0, 1, 0, 2, 1, 2, 0, 1, 2, 0])
ages = [20_000] * 9 + [5] * 3
queue = [ss.ar1(0.6 * (k - 1), n, rng=rng)[0] for k, n in zip(kinds, ages, strict=True)]
among, sizes, spacings = ss.pairwise_dissimilarity(queue), np.arange(3, 13), []
fig, (who, say) = plt.subplots(1, 2, sharey=True, figsize=(7, 3), width_ratios=[2, 1])
for j in sizes:
    chosen = np.unique(ss.cluster_offline(among[:j, :j], 3), return_index=True)[1]
    spacings.append(min(among[a, b] for a, b in combinations(chosen, 2)))
    who.plot([1, j], [j, j], color="0.92", linewidth=13, solid_capstyle="round")
    for i, k in enumerate(kinds[:j]):
        size, alpha = (10, 1) if i in chosen else (4.5, 0.55)
        who.plot(i + 1, j, "os^"[k], color=f"C{k}", ms=size, alpha=alpha, mew=0)
who.set(xlabel="path", ylabel="prefix $j$", xticks=range(1, 13), yticks=sizes)
who.set(ylim=(12.6, 2.4), xlim=(0.3, 12.9))
say.barh(sizes, spacings / (sizes * (sizes + 1)), color="0.55", height=0.6)
say.set(xlabel=r"vote $u_j \hat\delta_j$")
say.xaxis.set_major_formatter("{x:g}")
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the prefixes that lack a group have under half the spacing of the next four, which hold every group"}
assert max(spacings[:3]) < min(spacings[3:7]) / 2

# %% [markdown]
# Each ingredient has one job. The **spacing** shrinks the vote of a prefix that lacks a group. The **weight**
# shrinks the vote of a long prefix, which may hold newcomers. And **sorting** the candidates makes label $k$ mean
# the same in every prefix: the $k$-th group to appear.


# %% tags=["given"]
def candidates(d: np.ndarray, k: int) -> tuple:
    labels = ss.cluster_offline(d, k)
    earliest = sorted(np.argmax(labels == label) for label in range(k))
    spacing = min(d[a, b] for a, b in combinations(earliest, 2))
    return earliest, spacing


# %% tags=["given"]
def prefix_weight(j: int) -> float:
    return 1 / (j * (j + 1))


def scores(d: np.ndarray, k: int, weight: Callable = prefix_weight) -> np.ndarray:
    total = np.zeros((k, len(d)))  # a row for each label, a column for each path
    for j in range(k, len(d) + 1):
        chosen, spacing = candidates(d[:j, :j], k)
        total += weight(j) * spacing * d[chosen]
    return total


# %% [markdown]
# We try it on the 24 paths of step 8, which `seen(paths, 8)` returns. Their true groups are in `truth`. In the
# library, Algorithm 2 is `cluster_online`.

# %%
d = ss.pairwise_dissimilarity(seen(paths, 8))
print("truth:      ", truth[:24])
print("NumPy:      ", scores(d, 3).argmin(axis=0))
print("library:    ", ss.cluster_online(d, 3))
print("Algorithm 1:", ss.cluster_offline(d, 3))

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: our code agrees with the library, even on white noise, where a small change to the rule would change labels"}
for matrix in [d, *map(ss.pairwise_dissimilarity, rng.normal(size=(RUNS, 15, 20)))]:
    ours, library = scores(matrix, 3).argmin(axis=0), ss.cluster_online(matrix, 3)
    assert ss.misclassification_rate(ours, library) == 0

# %% [markdown]
# Algorithm 2 errs only among the youngest paths. The last three have five values each, so their labels are
# largely due to chance. Algorithm 1 gives one of those three a cluster to itself, and so merges two groups.
#
# (sec-offline-fails)=
# ## Online holds where offline fails
#
# One collection could be luck, so we repeat the opening experiment. At each step we give both algorithms all the
# paths, and ask whether the first six are clustered correctly.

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

# %% tags=["hide-input"] mystnb={"image": {"alt": "The fraction of runs with the first six paths right, against the step. Algorithm 2 rises to 1. Algorithm 1 stays far below."}, "figure": {"caption": "The fraction of runs in which the first six paths are clustered correctly. It rises to 1 for Algorithm 2, but not for Algorithm 1. The bands are two standard errors either side.", "name": "fig-online-against-offline"}}
fig, ax = plt.subplots(figsize=(7, 2.5))
for (name, runs), marker in zip(exact.items(), "os", strict=True):
    plots.band(steps, runs, marker=marker, label=name)
ax.axhline(1, **plots.TRUTH)
ax.set(xlabel="step $t$", ylabel="fraction of runs", ylim=(0, 1.05))
ax.legend(loc="lower right", ncols=2)
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: at the last step the fraction is above 0.9 for Algorithm 2, and below it for Algorithm 1"}
NEAR_ONE = 0.98 - 4 * np.sqrt(0.98 * 0.02 / RUNS)  # four standard errors below 0.98
assert (
    exact["Algorithm 2"][:, -1].mean() > NEAR_ONE > exact["Algorithm 1"][:, -1].mean()
)

# %% [markdown]
# By the last step those six paths have over a thousand values each, and Algorithm 1 would seldom err on them
# alone. The newcomers cause its errors, as Peng, Rao and Zhao (2018a, 2018b) say, following Khaleghi et al. (2016).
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
# The proof splits the prefixes into three kinds, as in {numref}`fig-who-votes`, and shows that the middle kind
# decides the vote.
#
# :::{prf:proof}
# Let $M$ be the first $j$ by which all groups have appeared, and $\delta > 0$ the smallest limit of the
# dissimilarity between two groups ({prf:ref}`lem-dissimilarity-consistent`). Fix a path $x_i$ and some $J \ge M$.
# Split each of its scores into three sums, and let $t \to \infty$.
#
# - **Short prefixes, $j < M$.** Two candidates share a group, so the spacing tends to 0. The dissimilarities are
#   at most $B$, so this sum tends to 0 for every label.
# - **Middle prefixes, $M \le j \le J$.** These are finitely many offline problems. From some step on,
#   Algorithm 1 solves them all, and $c_k^j$ is the first path of the $k$-th group. Then $\hat\delta_j \to \delta$.
#   If $x_i$ is in group $k$, its dissimilarity from $c_k^j$ tends to 0, and so does the sum for label $k$. For
#   any other label the dissimilarity tends to at least $\delta$, so the term $j = M$ alone tends to at least
#   $u_M \delta^2$.
# - **Long prefixes, $j > J$.** We know nothing of these candidates. But neither a spacing nor a dissimilarity
#   exceeds $B$, so the sum is at most $B^2 \sum_{j > J} u_j = B^2 / (J + 1)$.
#
# Choose $J$ so that $B^2 / (J + 1) < u_M \delta^2$. Then, in the limit, the right label's score is below
# $u_M \delta^2$, and every other score is at least that. So from some step on, the right label has the smallest
# score. The same holds for any $N$ paths at once.
# :::
#
# Two cautions follow from the proof. First, $\hat d$ has no bound, and
# [without one the theorem fails](#sec-online-bound). The ratio $\hat d / (1 + \hat d)$ is below 1. It keeps the
# order of the dissimilarities, so Algorithm 1 is unaffected, and it still tends to 0 within groups and to a positive
# limit between them. `cluster_online` applies no bound, so if your data have heavy tails, apply it yourself.

# %%
labels = ss.cluster_online(d / (1 + d), 3)

# %% [markdown]
# Second, the margin $u_M \delta^2$ is tiny if some group arrives late. So
# [the order of the paths matters](#sec-online-order). If your paths have no true order of arrival, shuffle them,
# or use Algorithm 1.
#
# (sec-online-stream)=
# ## Following a stream
#
# So far we have computed the whole matrix afresh at every step, so that each step costs more than the last.
# `OnlineClustering` instead keeps each path's running sums of its values and of its lagged products. Each entry
# of a covariance matrix comes from differences of these sums, so old values need not be read again. Neighbouring
# offsets give almost the same matrix, so it uses only [geometrically spaced offsets](#sec-geometric-offsets),
# which usually changes $\hat d$ by under 1%. That leaves of order $\ln n$ offsets, each with about $\ln^2 n$
# entries. So an update costs of order $\ln^3 n$ operations for each pair of paths. Algorithm 2 is then applied to
# $\hat d / (1 + \hat d)$.
#
# The method `partial_fit` takes the new values. We give it the daily returns of sixteen currencies against the
# euro, one month at a time. Six of them were not quoted at first, and two stop before the end. Our `measure`
# compares the logarithms of the variances, and the autocorrelations; [the next chapter](11_log_transforms.py)
# says why.

# %%
CURRENCIES = "USD JPY GBP CHF DKK SEK NOK CZK PLN ZAR TRY HRK RON RUB BRL ILS"
returns = ss.to_returns(data.exchange_rates()[CURRENCIES.split()])
measure = ss.Measure("central", "log-corr", offsets="geometric")

# %%
stream, history = ss.OnlineClustering(3, measure=measure), {}
for month, rows in returns.groupby(returns.index.to_period("M")):
    history[month] = stream.partial_fit(rows).named_labels_
history = pd.DataFrame(history)

# %% tags=["hide-input"] mystnb={"image": {"alt": "A row for each of sixteen currencies, from the least to the most volatile, coloured by its cluster in each month from 1999 to 2025. The dollar, the yen and the rand share one colour almost throughout. The Danish krone never has that colour. The rows between them change colour several times."}, "figure": {"caption": "Each currency's cluster after each month, with the least volatile currency at the top. A row is blank where the currency is not quoted. The Danish krone (DKK) is never in the cluster of the US dollar, and the currencies just below the krone change cluster several times.", "name": "fig-currency-stream"}}
quoted = returns.notna().groupby(returns.index.to_period("M")).any().T
calm_first = returns.std().sort_values().index
shown = history.where(quoted & (history >= 0)).loc[calm_first]
fig, ax = plt.subplots(figsize=(7, 3.5))
colours = ListedColormap(plots.COLOURS[:3])
ax.pcolormesh(1999 + np.arange(325) / 12, np.arange(17) - 0.5, shown, cmap=colours)
ax.hlines(np.arange(15) + 0.5, 1999, 2026, color="white", linewidth=1.5)
ax.set_yticks(range(16), calm_first)
ax.set(xlabel="year", ylim=(15.5, -0.5))
patches = [Patch(color=plots.COLOURS[k], label=f"cluster {k}") for k in range(3)]
fig.legend(handles=patches, ncols=3, loc="outside upper center")
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the stream's final matrix equals that computed from all the data at once; DKK is never with USD; JPY and ZAR nearly always are; CZK, SEK and NOK change cluster"}
batch = ss.pairwise_dissimilarity(returns, measure)
np.testing.assert_allclose(stream.dissimilarities_, batch, rtol=1e-8)
assert stream.n_clusters_ == 2
assert (~quoted.iloc[:, 0]).sum() == 6 and (~quoted.iloc[:, -1]).sum() == 2
with_dollar = (history == history.loc["USD"]).mean(axis=1)
assert with_dollar["DKK"] == 0 and with_dollar[["JPY", "ZAR"]].min() > 0.95
assert ((history.diff(axis=1) != 0).sum(axis=1)[["CZK", "SEK", "NOK"]] > 4).all()

# %% [markdown]
# The Danish krone is pegged to the euro, and is never in the dollar's cluster. The dollar, the yen (JPY) and the
# rand (ZAR) float freely, and stay together. Most currencies whose volatility lies between the krone's and the
# dollar's change cluster several times. That does not contradict the theorem, which assumes stationary processes
# in a few exact groups. Real volatilities drift, and lie along a continuum.
#
# A cluster keeps its number from one call to the next for as long as it lasts. When a cluster splits, only one
# part can keep the number. That is why the krone changes colour in 2015, when it separates from the Croatian kuna
# (HRK). Algorithm 2 may also leave a cluster empty, as it does in the last months.
#
# (sec-online-bound)=
# ## The bound is needed (optional)
#
# {prf:ref}`thm-online` assumes a bounded dissimilarity. Without a bound, can one extreme newcomer outvote all the
# other paths?
#
# **One outlier, by hand.** Let two groups arrive in turn, with no sampling error: the dissimilarity is 0 within a
# group, and 1 between the groups. Only path number $s$ is different. It is an *outlier*, at a large dissimilarity
# $D$ from every other path. Algorithm 1 gives it a cluster of its own, so there are just two kinds of prefix.
#
# :::{table} The prefixes without and with the outlier, as they affect path 2, which should get label 2. The total weights are for a large $s$, with many more paths after it.
# :name: tab-one-stray
# | | Prefixes with $j < s$ | Prefixes with $j \ge s$ |
# |---|---|---|
# | candidates | paths 1 and 2 | path 1 and the outlier |
# | total weight | about $1/2$ | about $1/s$ |
# | spacing | $1$ | $D$ |
# | path 2 to the first candidate | $1$ | $1$ |
# | path 2 to the second candidate | $0$ | $D$ |
# :::
#
# Multiply the weight, the spacing and the dissimilarity, and add the two columns. Path 2 has the scores
#
# $$
# \underbrace{\frac12 + \frac{D}{s}}_{\text{label 1, wrong}}
# \qquad\text{and}\qquad
# \underbrace{\frac{D^2}{s}}_{\text{label 2, right}}.
# $$
#
# The smaller score wins. The outlier enters the right label's score *twice*, through the spacing and as the
# candidate. So once $D$ is well above $\sqrt s$, that score is the larger, and path 2 gets the wrong label.


# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: if the tenth of 100 paths is an outlier, the scores follow the table, and the wrong label wins only without the bound"}
group = np.arange(100) % 2
early, late = 1 / 2 - 1 / 10, 1 / 10 - 1 / 101  # the two total weights, exactly
for D, label in [(1.05, 1), (5, 0), (1e9, 0)]:
    matrix = 1.0 * (group[:, None] != group)
    matrix[9] = matrix[:, 9] = D
    matrix[9, 9] = 0
    np.testing.assert_allclose(scores(matrix, 2)[:, 1], [early + late * D, late * D**2])
    assert ss.cluster_online(matrix, 2)[1] == label
    assert ss.cluster_online(matrix / (1 + matrix), 2)[1] == 1

# %% [markdown]
# **Outliers that keep arriving.** One outlier does no lasting harm, since its path grows and its sample moments
# converge. A counterexample needs ever more extreme outliers, from processes that meet all the other assumptions.
#
# :::{prf:example} Rare spikes
# :label: exa-online-spikes
# The values of path $s$ are independent: $\pm 2 \sqrt s$ with probability $1 / (8 s)$ each, and 0 otherwise. So
# later paths have rarer and taller spikes, but all are white noise of mean 0 and variance
# $4 s \cdot 1 / (4 s) = 1$. Now multiply every second path by 2. That makes two groups of stationary ergodic
# processes, with standard deviations 1 and 2.
#
# At step $t$ there are $t^2$ paths. The first $t$ have $100 t$ values, and the others have 5.
# :::
#
# Why should this defeat Algorithm 2? We argue by orders of magnitude, and then try it.
#
# 1. **Some short path has a spike.** Path $s$ expects $5 / (4 s)$ spikes among its five values. Summed from $s = t$
#    to $t^2 / 2$, that is about $\frac54 \ln (t / 2)$, which grows without bound. So the probability of a spike
#    there tends to 1, and at least half of the paths come after it.
# 2. **That path is an outlier.** One value of size $2 \sqrt s$ among five gives a sample variance of order $s$, where
#    ordinary paths have one of order 1. So $D$ is of order $s$.
# 3. **The outlier decides the vote.** The right label's score, $D^2 / s$, is of order $s > t$. Each outlier adds a
#    term $D / s$, of order 1, to the wrong label's score, and the number of outliers is of order $\ln t$. So that
#    score is only of order $\ln t$, and eventually every old path joins the cluster of path 1.
#
# We apply Algorithm 2 with and without the bound. As a control, we also give it Gaussian paths with the same means
# and covariances. In {numref}`fig-rare-spikes` these need no bound, so the heavy tails are to blame. The example
# is contrived, but the returns of stocks have heavy tails too.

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

# %% tags=["hide-input"] mystnb={"image": {"alt": "The fraction of runs with the first four paths right, on noise with rare spikes. With the unbounded dissimilarity it falls as the data grow. With the bounded one it rises to 1."}, "figure": {"caption": "The fraction of runs in which the first four paths are clustered correctly, on noise with rare spikes. More data make the result worse, unless the dissimilarity is bounded. The bands are two standard errors either side.", "name": "fig-rare-spikes"}}
fig, ax = plt.subplots(figsize=(7, 2.7))
plots.band(times, spikes[..., 0], marker="o", color="C1", label="unbounded")
plots.band(times, spikes[..., 1], marker="s", color="C0", label="bounded")
ax.plot(times[-1], control.mean(), "^", color="C2", ms=9, label="unbounded, Gaussian")
ax.axhline(1, **plots.TRUTH)
ax.set(xlabel="step $t$", ylabel="fraction of runs")
ax.set(xticks=times, ylim=(0, 1.07))
fig.legend(ncols=3, loc="outside upper center", columnspacing=1, handletextpad=0.4)
plt.show()

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: without the bound the fraction falls to under a half; with the bound, or with Gaussian paths, it ends above 0.9"}
unbounded, bounded = spikes[..., 0], spikes[..., 1]
trend = pd.Series(np.polyfit(times, unbounded.T, 1)[0])  # a slope for each run
assert trend.mean() < -4 * trend.sem()
last = pd.Series(unbounded[:, -1])
assert last.mean() + 4 * last.sem() < 0.5
assert min(bounded[:, -1].mean(), control.mean()) > NEAR_ONE

# %% [markdown] tags=["note"]
# **Against the paper: the assumptions and the proof of the theorem**
#
# The distance of Khaleghi et al. (2016) is bounded, and $\hat d$ is not. Peng, Rao and Zhao (2018a) see this, and
# use a bound for the $N(t)$ paths at hand. But that bound grows with $t$, and their last step, from equation (52)
# to (54), treats it as a constant. If only finitely many paths ever arrive, no harm is done. The rare spikes meet
# every assumption of the printed theorem, so in general it needs the bound.
#
# In its equation (49), the paper bounds the sum over short prefixes as if their candidates were near the processes
# of their groups. They need not be. This is easily repaired: the paper has just noted that two of them share a
# group, so the factor $\hat\delta_j$ tends to 0.
#
# The printed theorem also lacks our condition on the weights $w_m$. With the bound and the usual
# weights in $\hat d$, the cases are those of {prf:ref}`rem-offline-usual-weights`: strong consistency for Gaussian
# AR(1) and fGn, and weak consistency under a power rate. (The prefix weights $u_j$ need only a finite sum.)
#
# Ergodicity alone is not enough, even with the bound. Take three independent paths of {prf:ref}`exm-slow-ergodic`,
# and add 1 to the last, so that paths 1 and 2 form one group. Along that example's lengths, their bounded
# dissimilarity $b$ tends to 1 in probability. Path 1 is always the first candidate, and gets label 1. The prefix of
# two paths has the weight $1/6$ and the spacing $b$. It adds $b^2 / 6$ to the score of path 2 for label 1, and
# nothing to its score for label 2. The only other prefix adds at most $1/12$ to either. So the two paths get
# different labels once $b^2 > 1/2$, and the probability of exact recovery tends to 0.

# %% tags=["note", "hide-cell"] mystnb={"code_prompt_show": "Checked: on a grid of bounded dissimilarities, paths 1 and 2 always get different labels if $b^2 > 1/2$, and not always otherwise"}
triples = np.array(list(product(np.linspace(0.01, 0.99, 15), repeat=3)))
parted = np.array([ss.cluster_online(squareform(row), 2)[1] == 1 for row in triples])
too_far = triples[:, 0] ** 2 > 1 / 2
assert parted[too_far].all() and not parted[~too_far].all()

# %% [markdown]
# (sec-online-order)=
# ## The order of the paths (optional)
#
# The proof relies on $u_M$, the weight of the first prefix that holds every group. With five groups of ten,
# $M = 5$ if the groups are *interleaved*, arriving in turn. If the paths are *sorted by group*, one whole group
# after another as a simulation naturally makes them, $M = 41$. The spacings of the shorter prefixes tend to 0,
# but at a finite length that may not make up for their far larger weights.
#
# We cluster paths of 250 values from five [rotation processes](#sec-rotation-process), in both orders. We also try
# two variants of Algorithm 2. One does not sort its candidates. The other is
# [the rule in the authors' code](#sec-online-code), which in addition gives every prefix the same vote.

# %% tags=["hide-input"] mystnb={"table": {"caption": "Mean misclassification rates and their standard errors. Algorithm 2 is nearly perfect on interleaved groups, and poor on paths sorted by group. Its two variants make errors in both orders.", "name": "tab-order-rates"}}
ORDERS = {
    "interleaved": np.arange(50),
    "sorted": np.arange(50).reshape(10, 5).T.ravel(),
}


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
    spacings = d[sets[:, first], sets[:, second]].min(axis=1)
    weighted = np.tensordot(spacings / (sizes * (sizes + 1)), d[sets], 1)
    return {
        "unsorted candidates": weighted.argmin(axis=0),
        "the authors' rule": d[sets].sum(axis=0).argmin(axis=0),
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
summary = {"mean": rates.mean(), "standard error": rates.sem()}
table = pd.DataFrame(summary).unstack(sort=False).round(3)
table.rename(columns={"sorted": "sorted by group"})

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: Algorithm 2 misplaces under 5% of interleaved paths and over 20% of sorted paths; on interleaved groups both variants do worse"}
best = rates["Algorithm 2", "interleaved"]
assert best.mean() + 4 * best.sem() < 0.05
for rule in ["Algorithm 2", "the authors' rule"]:
    assert rates[rule, "sorted"].mean() - 4 * rates[rule, "sorted"].sem() > 0.2
for rule in ["unsorted candidates", "the authors' rule"]:
    loss = rates[rule, "interleaved"] - best
    assert loss.mean() > 4 * loss.sem()

# %% [markdown]
# The errors of Algorithm 2 on paths sorted by group do not contradict the theorem, which promises nothing at a
# given length. The table also shows why each prefix's candidates are put in order of arrival: otherwise one score
# adds up dissimilarities from different groups.

# %% [markdown] tags=["note"]
# (sec-online-code)=
# **Against the paper: the rule in the authors' code**
#
# The code for the 2018a paper is in [the authors' first repository](#authors-code), at commit 9d454e2. Its
# [`unsup_wssp_online_algo.m`](https://github.com/researchcoding/clustering_WSSP_with_cov_distance/blob/9d454e2/unsup_wssp_online_algo.m)
# differs from {prf:ref}`alg-online` in two ways.
#
# - *Every prefix has the same vote.* Both the weight and the spacing are stored under an index that does not
#   change with $j$. So one number multiplies every term of the score.
# - *The candidates are not sorted.* They keep the order in which Algorithm 1 chose its centres, and
#   that order can change from one $j$ to the next.
#
# {numref}`tab-order-rates` tries that rule, and also the second change alone, which is how the first version of
# Peng, Rao and Zhao (2018b) prints the algorithm. Its proof assumes sorted candidates, and the later version sorts
# them. That first version prints our $u_j$; the later version and the 2018a paper leave the weights to the user.
# Both papers divide the score by the total vote $\eta$, which changes no label.
#
# `studies.draw` interleaves the groups, which is Algorithm 2's best case. The authors' simulator sorts them: see
# [`sim_wssp_paths.m`](https://github.com/researchcoding/clustering_WSSP_with_cov_distance/blob/9d454e2/sim_wssp_paths.m).
# Like Algorithm 2, the code's rule gets over 20% wrong on sorted groups. On interleaved groups it does clearly worse
# than Algorithm 2, and leaving the candidates unsorted is enough to cause that. The theorem does not cover this
# rule, since the proof needs the sorting, the spacing, and weights with a finite sum
# ({ref}`an exercise <ex-equal-weights>` shows why). The library follows {prf:ref}`alg-online`, so curves made by
# the authors' code need not match the library's.

# %% [markdown]
# (sec-online-schedule)=
# ## A schedule for the studies (optional)
#
# In [the simulation studies](12_simulations.py), which follow Peng, Rao and Zhao (2018a), newcomers are rarer. Five
# groups start with six paths each, and gain one each every ten steps. At every step, each path gains 5 values.
# This schedule ends with 50 paths, so it cannot test what happens when newcomers never stop. But the five newcomers
# of step 41 are enough to raise the misclassification rate of Algorithm 1 on the rotation process.
# `studies.online_schedule` cuts a collection down to what is seen at a given step.


# %% tags=["hide-input"]
def jump(rng: np.random.Generator) -> float:
    paths, truth = studies.draw("rotation", 205, rng=rng)
    rates = []
    for t in (40, 41):
        shown = studies.online_schedule(paths, t)
        labels = ss.CovarianceClustering(5).fit_predict(shown)
        rates.append(ss.misclassification_rate(truth[: len(shown)], labels))
    return rates[1] - rates[0]


jumps = pd.Series(studies.monte_carlo(jump, 4 * RUNS, rng=rng, n_jobs=1))
print(f"The rate rises by {jumps.mean():.3f} (standard error {jumps.sem():.3f}).")

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the misclassification rate rises by over four standard errors"}
assert jumps.mean() > 4 * jumps.sem()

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
# | $N(t) = 30 + \lfloor (t - 1) / 10 \rfloor$ | Only *one* path arrives every ten steps, not one in each group. |
# | $n_i(t) = 5 \, [t - \max(i - 6, 0)]$ | The $i$-th path of a group has this length. So the seventh, which arrives at step 11, brings 50 values. |
# :::
#
# (In the lengths, the 2018b paper has 3 in place of 5.) To agree with the words, $N(t)$ needs a factor of 5 on its
# last term. The lengths contradict nothing, if a newcomer may arrive with past values. In the authors' script,
# [`main_simulation_study.m`](https://github.com/researchcoding/clustering_WSSP_with_cov_distance/blob/9d454e2/main_simulation_study.m),
# it has none: a path's length counts from its arrival. That script starts with five paths a group, and
# every ten steps adds one path, to the first group.
#
# We take the number of paths from the words, and count lengths from arrival as the script does. With the formula's
# lengths, a newcomer would be nearly as long as the other paths. The 2018a paper reports that the error of
# Algorithm 1 jumps at each arrival, and our reading gives such a jump, as we saw at step 41.

# %% tags=["note", "hide-cell"] mystnb={"code_prompt_show": "Checked: our schedule has the number of paths that the words give, and each newcomer arrives with 5 values"}
for t in range(1, 51):
    shown = studies.online_schedule(np.zeros((50, 250)), t)
    assert len(shown) == 5 * (6 + (t - 1) // 10)
    assert len(shown[-1]) == 5 * (1 + (t - 1) % 10)

# %% [markdown]
# (sec-online-cost)=
# ## What it costs (optional)
#
# Applying Algorithm 1 to every prefix sounds costly. But all the prefixes read one matrix, so Algorithm 2 needs no
# more dissimilarities than Algorithm 1. The library also shares work among the prefixes, and votes in
# $O(\kappa N^2)$ operations. Computing the matrix, in $O(N^2 n \ln^2 n)$ operations, is the larger cost.

# %% [markdown] tags=["note"]
# **Against the paper: three counts of the cost**
#
# Peng, Rao and Zhao (2018a, Section 2.1) count $O(N^2)$ dissimilarities a step. Peng, Rao and Zhao
# (2018b, Section 4.2) add up the calls of Algorithm 1, and get $\sum_{j=\kappa}^{N-\kappa+1} j (j - 1) / 2$,
# which is of order $N^3$. The two papers count different things. There are $N (N - 1) / 2$ distinct pairs, which
# we can store. But to find the farthest pair in a prefix, Algorithm 1 requests all its $j (j - 1) / 2$ pairs, and
# the 2018b paper counts these requests. Its upper limit is a misprint: $N - \kappa + 1$ is the *number* of prefixes,
# and its own Algorithm 2 goes up to $j = N$. The order $N^3$ is the same. It then multiplies by the count for one
# dissimilarity, which is [too small by a logarithmic factor](#sec-dissimilarity-cost).
#
# The 2018a paper also carries over, from Khaleghi et al. (2016), a cost of $O(N^2 + N \log^3 n)$ for
# *updating* the dissimilarities when a value arrives, and gives no method. That allows about $\log^3 n$ operations for
# each pair affected. But every term of $\hat d$ is an average up to the end of the path, so a new
# value changes them all. Updating term by term costs at least $n$ a pair, and we know no exact way
# to do better. [`OnlineClustering`](#sec-online-stream) reaches $\log^3 n$ a pair by an approximation.

# %% [markdown]
# (sec-online-number)=
# ## When the number of groups is unknown (optional)
#
# Algorithm 2 must be told $\kappa$, and the papers leave open how to find it. [A later chapter](17_unknown_number.py)
# proves that it is enough to join the paths that are closer than a threshold $c / \ln n$. But that rule needs very
# long paths, and a lucky choice of the constant $c$.
#
# With `n_clusters=None`, `OnlineClustering` estimates the sampling error instead. The four quarters of a path come
# from one process, so the dissimilarities among them are pure sampling error. With short memory that error decays
# like $n^{-1/2}$, so whole paths, which are four times as long, have half as much. Each dissimilarity divided by
# this error stays near 1 within a group, and grows like $\sqrt n$ between groups. We build the dendrogram of
# these ratios by *average linkage*, which merges the two clusters with the smallest mean ratio between them. We
# cut it at the height 3, or at $\frac13 \ln n$ once that is larger (from about 8,000 values on), and count the
# clusters. We have no proof for this rule, so we test it against the threshold with $c = 1$.

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "How the study is run"}
SEEN = [250, 1000, 4000, 16_000]
STREAMS = {"five AR(1) groups": 5, "one AR(1) group": 1, "one fGn group, H = 0.9": 1}


def counts_right(rng: np.random.Generator) -> dict:
    right, n = {}, SEEN[-1]
    samples = [
        studies.draw("ar1", n, per_group=4, rng=rng)[0],
        ss.ar1(0.5, n, n_paths=20, rng=rng),
        ss.fgn(0.9, n, n_paths=20, rng=rng),
    ]
    for (name, k), sample in zip(STREAMS.items(), samples, strict=True):
        model, ours, fixed = ss.OnlineClustering(None), [], []
        for n, new in zip(SEEN, np.split(sample, SEEN[:-1], axis=1), strict=True):
            ours.append(model.partial_fit(new).n_clusters_ == k)
            close = model.dissimilarities_ < 1 / np.log(n)
            fixed.append(connected_components(close)[0] == k)
        right[name, "quarters"], right[name, "threshold"] = ours, fixed
    return right


with warnings.catch_warnings(action="ignore"):  # fGn at 0.9 can pass for a price
    found = studies.monte_carlo(counts_right, 2 * RUNS, rng=rng, n_jobs=1)

# %% tags=["hide-input"] mystnb={"table": {"caption": "The fraction of 100 streams of twenty paths in which each rule finds the right number of groups, by the length $n$ so far. No standard error exceeds 0.05.", "name": "tab-online-number"}}
shares = pd.DataFrame({key: runs.mean(axis=0) for key, runs in found.items()}, SEEN).T
shares.rename_axis(columns="n")

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: on AR(1) the rule based on quarters beats the threshold at 4,000 values and ends above 0.86; both rules fail at $H = 0.9$"}
assert shares.loc["five AR(1) groups", 4000].diff().iloc[-1] < -4 * 0.05 * np.sqrt(2)
assert shares.xs("quarters", level=1)[16_000].iloc[:2].min() > 0.95 - 4 * 0.022
assert shares.loc["one fGn group, H = 0.9"].to_numpy().max() < 0.25

# %% [markdown]
# On five groups, the rule based on quarters finds the number from far shorter paths than the threshold needs, and
# it has no constant to choose in the units of the data. Both rules fail when the memory is very long. The sampling
# error then decays much more slowly than $n^{-1/2}$, so the quarters understate it, and one group is counted as
# several.
#
# ## What we found
#
# - When newcomers never stop, Algorithm 1 keeps misplacing the oldest paths, and Algorithm 2 does not.
# - Algorithm 2 lets every prefix of the collection vote. A prefix that lacks a group has a small spacing, and a
#   prefix that holds newcomers has a small weight.
# - Its theorem needs a bounded dissimilarity, such as $\hat d / (1 + \hat d)$: rare spikes are a counterexample
#   otherwise. To cover every ergodic process, the weights of $\hat d$ must also decay faster than usual.
# - The first few paths decide the vote, so Algorithm 2 can do badly on groups that arrive one after another.
# - With the matrix stored, Algorithm 2 needs no more dissimilarities than Algorithm 1. With running sums and geometric
#   offsets, an update costs of order $\ln^3 n$ a pair.
#
# So far we have compared covariances as they are. Next we [take their logarithms](11_log_transforms.py).
#
# ## Further reading
#
# The vote is the idea of Khaleghi et al. (2016), whose Theorem 12 gives the argument in full for the
# distributional distance, which is bounded. Peng, Rao and Zhao (2018a) carry it over to covariances, and
# Peng, Rao and Zhao (2018b) to processes that are only locally self-similar.
#
# ## Quick questions

# %% tags=["remove-input"]
quiz(r"""
Newcomers never stop arriving. Why does Algorithm 1 keep misplacing the *oldest* paths?
+ A noisy newcomer takes a centre, so two groups must share one.
  > Algorithm 1 picks extreme paths as centres, and there are only as many centres as groups.
- The estimates of the old paths get worse as they grow.
  > They get better. On the old paths alone it would seldom err.
- The processes behind the old paths drift with time.
  > They are stationary. The errors come from the newcomers.

The first $j$ paths hold only two of the three groups. What makes the vote of this prefix tend to 0?
+ Its spacing, since two of its candidates are alike.
  > Two of the three candidates share a group, so their dissimilarity tends to 0.
- Its weight, since that falls as the steps go by.
  > The weight depends on $j$ alone, and short prefixes have the most.
- Nothing needs to, since Algorithm 1 returns only two clusters.
  > It returns as many as we ask for, and so splits a true group.

Algorithm 2 is strongly consistent. What does that promise?
+ Each path is placed correctly from some step on.
  > That step may come later for a path that arrives later.
- From some step on, all the paths are placed correctly.
  > There may always be newcomers that are too short to place.
- The order of arrival makes no difference to the labels.
  > At any given length it can make a great difference.
""")

# %% [markdown]
# ## Exercises
#
# :::{exercise} Which prefixes hold the weight?
# :label: ex-online-weights
# By hand: show that $\sum_{j=a}^{b} u_j = 1/a - 1/(b + 1)$. With $\kappa = 5$ and $N = 50$, what fraction of the
# total weight goes to $j \le 9$, and what fraction to $j \ge 41$? With sorted groups, how much smaller must the
# spacings be for $j < 41$ than for $j \ge 41$, if the prefixes that hold every group are to have half the vote?
# :::

# %% [markdown] tags=["solution"]
# :::{solution-start} ex-online-weights
# :class: dropdown
# :::
# Since $u_j = 1/j - 1/(j + 1)$, the sum telescopes. The total is $1/5 - 1/51 \approx 0.180$. The prefixes up to
# $j = 9$ have $1/5 - 1/10$, or 55% of it. Those from $j = 41$ have $1/41 - 1/51 \approx 0.0048$, or 2.7%.
# So the other spacings must be about 37 times smaller. If they shrink like $n^{-1/2}$, making them 37 times
# smaller takes paths $37^2$ times as long, which is over a thousand times.
#
# :::{solution-end}
# :::

# %% [markdown]
# :::{exercise} Repair a sorted collection
# :label: ex-online-reorder
# You are given the matrix `d` of equally long paths, sorted into `k` groups of unknown sizes. The groups are
# separated, but only just. Write `better_order(d, k)`, which returns an order of the paths in which Algorithm 2
# is sure to place them all correctly. Hint: which paths should come first?
# :::

# %% [raw] tags=["stub", "remove-cell"]
# def better_order(d, k):
#     """Return a permutation of 0, ..., len(d) - 1: the path to put first, and so on."""
#     raise NotImplementedError

# %% [markdown] tags=["solution"]
# :::{solution-start} ex-online-reorder
# :class: dropdown
# :::
# Let Algorithm 1 find the groups, and put one path of each at the front. Then every prefix holds every group, and
# has those paths as its candidates. By separation, each path is nearest to its own group's candidate. The trick
# is safe only because all these paths are equally long. Otherwise it could put a newcomer at the front.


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
            "Algorithm 2 still errs. Do the shortest prefixes hold every group?"
        )


# %% [markdown] tags=["solution"]
# :::{solution-end}
# :::

# %% [markdown]
# :::{exercise} Equal weights
# :label: ex-equal-weights
# The matrix `old` holds the dissimilarities of ten to forty paths, from two groups that arrive in turn. They are 0
# within a group, and 0.5 between the groups. Write `flood(old)`, which adds newcomers, with no entry above 1. Our
# `scores` must place the first four paths correctly with the weights $u_j$, and wrongly if every weight is 1.
# :::

# %% [raw] tags=["stub", "remove-cell"]
# def flood(old):
#     """Return a larger matrix of dissimilarities, with old in its top left corner."""
#     raise NotImplementedError

# %% [markdown] tags=["solution"]
# :::{solution-start} ex-equal-weights
# :class: dropdown
# :::
# Let $N$ good paths be followed by $2 N$ newcomers, each at dissimilarity 1 from everything. Every prefix with a
# newcomer has one as its second candidate. With equal weights those prefixes are the majority, so the second
# cluster is far from all the old paths, and they all join the first. With $u_j$, all the prefixes that hold
# newcomers have a total weight of at most $1 / (N + 1)$. So a bound alone is not enough: the weights must also
# decay.


# %% tags=["solution"]
def flood(old: np.ndarray) -> np.ndarray:
    d = 1 - np.eye(3 * len(old))
    d[: len(old), : len(old)] = old
    return d


# %% tags=["check", "hide-cell"] mystnb={"code_prompt_show": "Checked: the newcomers defeat equal weights, but not the weights $u_j$"}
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
        assert list(usual.argmin(axis=0)[:4]) == right, "The weights u_j fail too."
        assert list(equal.argmin(axis=0)[:4]) != right, (
            "Equal weights still work. Are the spoiled prefixes numerous enough?"
        )


# %% [markdown] tags=["solution"]
# :::{solution-end}
# :::
