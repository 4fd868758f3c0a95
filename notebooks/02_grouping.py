# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Grouping recordings
#
# Ten people put on a smart watch and did seven shoulder exercises, with each arm in turn. Somebody hands you
# the 140 recordings, without their labels. Can you sort them by exercise?
#
# Finding groups without labels is called *clustering*. We do it in two steps: describe each recording by a
# list of numbers, and then put similar lists together.
#
# :::{admonition} In this chapter
# :class: goals
# You will learn to
#
# - describe a recording of any length by its log band powers;
# - cluster recordings by k-means, by Ward's linkage and by spectral clustering;
# - read a dendrogram, and score a clustering by the adjusted Rand index;
# - use `SpectrumClustering`, and find out what its clusters mean.
#
# You need [the spectrum and the periodogram](#sec-spectrum), and in one section eigenvectors.
# :::

# %% tags=["hide-cell"]
from importlib import metadata

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy.cluster import hierarchy
from scipy.spatial.distance import cdist
from sklearn.cluster import AgglomerativeClustering
from sklearn.decomposition import PCA
from sklearn.metrics import adjusted_rand_score, rand_score

import selfsim as ss
from selfsim import plots, recordings
from selfsim_book import check, expect, explore, quiz

SEED = 16
rng = np.random.default_rng(SEED)
plots.use_style()
pd.set_option("display.float_format", "{:z.2f}".format)

# %% [markdown]
# ## The recordings
#
# The data come from a study of physiotherapy by Burns et al. (2018). Each recording has six *channels*, or
# series measured at the same times: the wrist's acceleration along the axes x, y and z, and its rate of
# rotation about them. The exercises are the pendulum (PEN), abduction (ABD), forward elevation (FEL),
# internal and external rotation (IR, ER), trapezius extension (TRAP) and the row (ROW).

# %% tags=["given"]
RATE = 50  # samples a second
watch, exercise = recordings.watch()
print(
    len(watch), "recordings, of shapes such as", watch[0].shape, "and", watch[1].shape
)

# %% [markdown]
# We call the recordings of one exercise a *group*, and a set that a method puts together a *cluster*. No
# method will see the labels in `exercise`. We keep them to judge whether the clusters match the groups.
#
# We start with the 60 recordings of three exercises, and come back to all seven later. **These three are an
# easy case:** we tried all 35 ways to choose three, and picked one of those that come apart best.

# %%
THREE = ["ABD", "PEN", "TRAP"]
easy = np.isin(exercise, THREE)

# %% tags=["hide-input"] mystnb={"image": {"alt": "Twelve seconds of acceleration for two recordings each of abduction, the pendulum and trapezius extension. Each is a rough repeating wave."}, "figure": {"caption": "Acceleration along x, minus its mean, in two recordings of each exercise. Recordings of one exercise look related, but their peaks come at different times.", "name": "fig-watch-signals"}}
fig, axes = plt.subplots(3, 2, sharex=True, sharey="row", figsize=(7, 3))
for row, name in zip(axes, THREE, strict=True):
    for ax, i in zip(row, np.flatnonzero(exercise == name), strict=False):
        x = watch[i][0]
        ax.plot(np.arange(600) / RATE, x[:600] - x.mean(), **plots.DATA)
    row[0].set_ylabel(name)
fig.supxlabel("time (s)")
plt.show()

# %% [markdown]
# (sec-log-spectrum)=
# ## Describe each recording by its log band powers
#
# We cannot compare the recordings value by value. They differ in length, and
# [even two paths of one process](#sec-euclidean-fails) have their peaks at different times. We need
# *features*: numbers that are computed in the same way from every recording, and that ignore when it began.
#
# The periodogram is a good start, since it says how much of the variance lies at each frequency. But its
# values are noisy, and a longer recording has more of them. So we cut the frequency axis into twenty fixed
# *bands*, and average the periodogram in each. This average is the *band power*. We make the bands narrow at
# low frequencies, where the rhythm of an exercise lies. Our figures give frequencies in hertz (Hz), or cycles a
# second: that is cycles per sample times `RATE`.

# %% tags=["given"]
EDGES = 0.5 * np.linspace(0.15, 1, 21) ** 3  # of the bands, in cycles per sample


def band_power(x: np.ndarray) -> np.ndarray:
    """For x of shape (channels, time), return the power of each channel in each band."""
    n = x.shape[1]
    periodogram = abs(np.fft.rfft(x - x.mean(axis=1, keepdims=True))) ** 2 / n
    band = np.digitize(np.fft.rfftfreq(n), EDGES)  # the band of each frequency
    return np.hstack([periodogram[:, band == k].mean(axis=1) for k in range(1, 21)])


# %% tags=["hide-input"] mystnb={"image": {"alt": "Left: a jagged periodogram on log axes, with a staircase of twenty band powers through it. Right: the band powers of sixty recordings, which form three overlapping bundles of curves."}, "figure": {"caption": "Left: the periodogram (grey) and the band powers (blue) of one recording of abduction. Right: the band powers of all 60 recordings. Both panels show acceleration along x, on log axes.", "name": "fig-watch-bands"}}
fig, (left, right) = plt.subplots(1, 2, sharex=True, sharey=True, figsize=(7, 3))
x = watch[np.flatnonzero(exercise == "ABD")[0]][:1]
hertz = np.fft.rfftfreq(x.size, 1 / RATE)[1:]
left.loglog(hertz, abs(np.fft.rfft(x[0])[1:]) ** 2 / x.size, **plots.DATA, alpha=0.5)
left.stairs(band_power(x), RATE * EDGES, baseline=None, linewidth=2, zorder=3)
middles = RATE * (EDGES[1:] + EDGES[:-1]) / 2
for k, name in enumerate(THREE):
    curves = [band_power(watch[i][:1]) for i in np.flatnonzero(exercise == name)]
    lines = right.plot(middles, np.transpose(curves), f"C{k}", linewidth=0.5)
    lines[0].set_label(name)
left.set(xlabel="frequency (Hz)", ylabel="power", xlim=(0.08, 25), ylim=(1e-6, 1e3))
right.set(xlabel="frequency (Hz)")
plt.setp(right.legend(loc="upper right").get_lines(), linewidth=2)
plt.show()

# %% [markdown]
# In {numref}`fig-watch-bands`, each exercise forms a bundle of curves. The bundles overlap in this channel,
# but we have five more. Notice also that the powers span many factors of ten. If we compared them as they are,
# only the few largest would matter. So we take logarithms. A difference of logs is the log of a ratio, so
# doubling the power of a weak band counts as much as doubling that of a strong one. The *log band powers* are
# our features.

# %%
powers = np.array([band_power(x) for x in watch])
features = np.log(powers)
points, group = features[easy], exercise[easy]
points.shape

# %% [markdown]
# Six channels and twenty bands give 120 features. Each of our 60 recordings is now a point in a space of 120
# dimensions, and we measure how much two recordings differ by the Euclidean distance between their points.
#
# (sec-k-means)=
# ## k-means
#
# A good cluster is tight: its points $p_i$ lie close to their mean, which is called the *centre* or centroid.
# We choose a number of clusters $k$, and *k-means* looks for the $k$ clusters with the smallest *within-cluster
# sum of squares*,
#
# $$
# \sum_{j=1}^{k} \; \sum_{i \text{ in cluster } j} \| p_i - c_j \|^2 ,
# $$
#
# where $c_j$ is the centre of cluster $j$. There are far too many clusterings to try them all. The algorithm
# of Lloyd (1982) takes $k$ of the points as its first centres, and then repeats two steps.
#
# 1. Assign each point to its nearest centre.
# 2. Replace each centre by the mean of the points assigned to it.
#
# Neither step can raise the sum of squares. We stop when no point changes its cluster.


# %%
def lloyd(points: np.ndarray, centres: np.ndarray) -> tuple:
    centres, labels = centres.copy(), None
    while True:
        nearest = cdist(points, centres).argmin(axis=1)  # cdist gives all distances
        if np.array_equal(nearest, labels):
            return labels, np.sum((points - centres[labels]) ** 2)
        labels = nearest
        for j in np.unique(labels):
            centres[j] = points[labels == j].mean(axis=0)


# %% [markdown]
# The algorithm can stop at a poor clustering that neither step improves, a *local minimum*. So we start it
# many times, from random centres, and keep the result with the smallest sum of squares. Then we count how
# many recordings of each exercise fall in each cluster.


# %% mystnb={"figure": {"caption": "The number of recordings of each exercise (rows) in each k-means cluster (columns). Each exercise has a cluster to itself.", "name": "tab-watch-three"}}
def k_means(points: np.ndarray, k: int) -> np.ndarray:
    results = [lloyd(points, rng.choice(points, k, replace=False)) for _ in range(200)]
    labels, _ = min(results, key=lambda result: result[1])
    return labels


clusters = k_means(points, 3)
pd.crosstab(group, clusters, rownames=["exercise"], colnames=["cluster"])

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: k-means sorts all 60 recordings correctly, but most single starts do not"}
assert rand_score(group, clusters) == 1
single = [lloyd(points, rng.choice(points, 3, replace=False)) for _ in range(200)]
single.sort(key=lambda result: result[1])
correct = [rand_score(group, labels) == 1 for labels, _ in single]
assert correct[0] and not correct[-1] and np.mean(correct) < 0.5

# %% [markdown]
# All 60 recordings are sorted correctly, by a method that never saw a label. The numbers of the clusters are
# arbitrary; what matters is which recordings share one.
#
# The repeated starts were needed, as most single starts end in a worse local minimum. {numref}`fig-watch-starts`
# shows what that looks like. We cannot draw 120 dimensions, so it shows the points along the two directions in
# which they vary most, their first two *principal components*. In daily work, use scikit-learn:
# `KMeans(k, n_init=200).fit_predict(points)` makes 200 starts, and returns the labels.

# %% tags=["hide-input"] mystnb={"image": {"alt": "Two copies of a scatter plot of sixty points, each coloured by three clusters, with crosses at the centres. The two clusterings differ."}, "figure": {"caption": "The clusters from the best and the worst of 200 starts of Lloyd's algorithm. Colours mark the clusters, and crosses their centres. Only the clusters on the left are the three exercises.", "name": "fig-watch-starts"}}
flat = PCA(2).fit_transform(points)
fig, axes = plt.subplots(1, 2, sharey=True, figsize=(7, 2.6))
for ax, (labels, total) in zip(axes, [single[0], single[-1]], strict=True):
    codes = [np.searchsorted(THREE, group[labels == j]).mean() for j in range(3)]
    for j, marker in zip(np.argsort(codes), "os^", strict=True):  # exercises' colours
        ax.plot(*flat[labels == j].T, marker)
        ax.plot(*flat[labels == j].mean(axis=0), "kx", markersize=9, zorder=3)
    ax.set(title=f"sum of squares {total:,.0f}", xlabel="first principal component")
axes[0].set_ylabel("second component")
plt.show()

# %% [markdown]
# (sec-dendrogram)=
# ## Ward's linkage and the dendrogram
#
# We had to tell k-means that there are three groups. *Hierarchical clustering* puts off that choice. It
# starts with each point as a cluster of its own, and merges two clusters at a time until only one is left.
# The rule that picks the pair is called the *linkage*. *Ward's linkage* (Ward, 1963) picks the pair whose
# merging adds least to the within-cluster sum of squares.
#
# The history of the merges is drawn as a tree, the *dendrogram*. Each leaf is a recording, and each
# horizontal bar is a merge. The more a merge adds to the sum of squares, the higher its bar.

# %%
tree = hierarchy.linkage(points, method="ward")

# %% tags=["hide-input"] mystnb={"image": {"alt": "A tree with sixty leaves and three main branches. The leaves of each branch all belong to one exercise."}, "figure": {"caption": "The dendrogram of the 60 recordings, drawn by SciPy's hierarchy.dendrogram. The dashed line cuts it into three branches. The markers show the true exercises, which the method did not see.", "name": "fig-watch-dendrogram"}}
fig, ax = plt.subplots(figsize=(7, 2.8))
drawn = hierarchy.dendrogram(tree, no_labels=True, link_color_func=lambda _: "0.45")
for name, marker in zip(THREE, "os^", strict=True):
    leaves = np.flatnonzero(group[drawn["leaves"]] == name)
    ax.plot(10 * leaves + 5, 0 * leaves, marker, label=name, clip_on=False, zorder=3)
ax.axhline(tree[-3:-1, 2].mean(), **plots.TRUTH)
ax.set(xlabel="recordings", ylabel="height of the merge")
fig.legend(loc="outside right center")
plt.show()

# %% [markdown]
# Read {numref}`fig-watch-dendrogram` from the bottom up. Similar recordings merge early, and the last merges
# join clusters that have little in common. Only the heights matter: two leaves may stand side by side and
# yet be far apart in the tree. To get clusters, cut the tree at some height, and take the branches below the
# cut. A cut through long vertical lines is the most convincing, since a slightly different height would give
# the same clusters.


# %% tags=["given"]
def ward(points: np.ndarray, k: int) -> np.ndarray:
    tree = hierarchy.linkage(points, method="ward")
    return hierarchy.fcluster(tree, k, criterion="maxclust")  # cut into k branches


# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the three branches are exactly the three exercises"}
assert rand_score(group, ward(points, 3)) == 1

# %% [markdown]
# (sec-spectrum-method)=
# ## The neighbour graph and spectral clustering
#
# Both methods so far favour round clusters, because they measure distances from a centre. A real group can
# be long and thin. Someone who does an exercise slowly may not resemble someone who does it fast, although a
# chain of people at speeds in between connects the two.
#
# To follow such chains, we join each point by an *edge* to its nearest neighbours. The result is the
# *nearest-neighbour graph*. We store it as a matrix $A$, in which $A_{ij} = 1$ if points $i$ and $j$ are
# joined, and $A_{ij} = 0$ otherwise.


# %%
def neighbour_graph(points: np.ndarray, n_neighbours: int) -> np.ndarray:
    rank = cdist(points, points).argsort(axis=1).argsort(axis=1)  # 0 for itself
    near = (rank >= 1) & (rank <= n_neighbours)
    return (near | near.T).astype(float)  # joined if either is near the other


# %% tags=["hide-input"] mystnb={"figure": {"caption": "The neighbour graph of the 60 recordings. The neighbours are found in all 120 dimensions, so they are not always the nearest points in this picture.", "name": "fig-watch-graph"}}
fig, ax = plt.subplots(figsize=(7, 3))
for name, marker in zip(THREE, "os^", strict=True):
    ax.plot(*flat[group == name].T, marker, label=name, zorder=3)
ax.set(xlabel="first principal component", ylabel="second component")
fig.legend(loc="outside right center")


def draw(n_neighbours: int) -> str:
    i, j = np.nonzero(np.triu(neighbour_graph(points, n_neighbours)))
    ends = np.stack([flat[i], flat[j], np.nan * flat[i]], axis=1).reshape(-1, 2)
    ax.plot(*ends.T, color="0.6", linewidth=0.5)
    across = np.sum(group[i] != group[j])
    return f"Of {len(i):,} edges, {across} join different exercises."


explore(
    fig,
    draw,
    {"neighbours": [1, 2, 3, 5, 7, 10, 15, 20, 30]},
    start={"neighbours": 7},
    panels=[1, 7, 30],
    alt="Sixty points in three clouds, joined by edges to their nearest neighbours.",
)

# %% [markdown]
# Compare 1, 7 and 30 neighbours in {numref}`fig-watch-graph`. With one neighbour, each exercise falls into
# small pieces. With 30, the exercises are tangled together. With seven, each exercise is well connected, and
# few edges lead out of it. For $N$ points, about $\sqrt N$ neighbours is a common choice.
#
# We now want to split the graph by cutting few edges. Give each point $i$ a number $v_i$, and add up the
# squared differences along the edges:
#
# $$
# \sum_{\text{edges } (i, j)} (v_i - v_j)^2 = v^\top L v, \qquad L = D - A .
# $$
#
# Here $D$ is the diagonal matrix that holds each point's number of edges, and $L$ is called the *graph
# Laplacian*. Suppose that $v$ is 1 on one cluster and 0 elsewhere. Then each edge that leaves the cluster adds
# 1 to the sum, and the others add nothing, so the sum counts the edges that we cut. There are $k$ such vectors,
# one for each cluster. They are orthogonal, and for good clusters their sums are small.
#
# We cannot try all vectors of zeros and ones, so we allow any real numbers. By linear algebra, the $k$
# orthogonal unit vectors that make $v^\top L v$ smallest are the eigenvectors of $L$ with the $k$ smallest
# eigenvalues. So we expect these to be nearly constant on each cluster.
#
# Each eigenvector has one entry for each point, so together they give every point $k$ new coordinates. Each
# cluster, however long it was, then shrinks to a small clump, which k-means finds easily. This is *spectral
# clustering*. It is named after the eigenvalues of $L$, which are also called a spectrum; the name has nothing
# to do with frequencies.


# %%
def spectral(points: np.ndarray, k: int) -> np.ndarray:
    graph = neighbour_graph(points, int(np.sqrt(len(points))))
    laplacian = np.diag(graph.sum(axis=1)) - graph
    _, eigenvectors = np.linalg.eigh(laplacian)  # smallest eigenvalues first
    return k_means(eigenvectors[:, :k], k)


# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the Laplacian gives the sum over the edges, and spectral clustering also sorts all 60 recordings correctly"}
graph, v = neighbour_graph(points, 7), rng.standard_normal(len(points))
i, j = np.nonzero(np.triu(graph))
assert np.isclose(v @ (np.diag(graph.sum(1)) - graph) @ v, np.sum((v[i] - v[j]) ** 2))
assert rand_score(group, spectral(points, 3)) == 1

# %% [markdown]
# ### All three in one call
#
# k-means and Ward's linkage may cut a long group in two. Spectral clustering follows such a group, but its
# graph forgets how far apart the points are. So our library's method, `SpectrumClustering`, runs all three, and
# keeps together the recordings that most of them put together. It takes the recordings themselves, and computes
# the log band powers and a few further features, such as the correlation of each two channels in each band.
# Here we give it all 140 recordings, and ask for seven clusters.

# %%
model = ss.SpectrumClustering(7).fit(watch)
model.labels_[:20]  # the clusters of the first twenty recordings

# %% [markdown]
# (sec-adjusted-rand)=
# ## All seven exercises
#
# With seven exercises there will be mistakes, so we need a score. It must not depend on how the clusters are
# numbered, and so it looks at *pairs* of recordings.
#
# :::{prf:definition} Adjusted Rand index
# :label: def-adjusted-rand
# Two clusterings agree on a pair of items if both put the pair together, or both keep it apart. The *Rand
# index* $R$ is the share of all pairs on which they agree (Rand, 1971). Let $R_0$ be its mean when the labels
# of one clustering are shuffled at random. The *adjusted Rand index* (Hubert and Arabie, 1985) is
#
# $$
# \text{ARI} = \frac{R - R_0}{1 - R_0} .
# $$
# :::
#
# The adjustment matters. With seven groups, most pairs are apart in any clustering, so even shuffled labels
# have a high Rand index. We score a clustering by its ARI against the true groups. That is 1 for a perfect
# match, and near 0 for a guess.

# %%
guess = rng.permutation(exercise)
print(f"Rand index of a guess: {rand_score(exercise, guess):.2f}")
print(f"ARI of a guess: {adjusted_rand_score(exercise, guess):z.2f}")

# %% [markdown]
# Now we can compare the methods. To see what the logarithm is worth, we also run our three functions on the
# band powers without it.

# %% mystnb={"figure": {"caption": "The ARI of each method on all 140 recordings, when it is told that there are seven groups. The logarithm matters more than the method.", "name": "tab-watch-log"}}
methods = {"k-means": k_means, "Ward's linkage": ward, "spectral clustering": spectral}
scores = pd.DataFrame(index=methods, dtype=float)
for column, table in {"band powers": powers, "log band powers": features}.items():
    scores[column] = [
        adjusted_rand_score(exercise, f(table, 7)) for f in methods.values()
    ]
scores

# %%
library_score = adjusted_rand_score(exercise, model.labels_)
print(f"ARI of SpectrumClustering: {library_score:.2f}")

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: the logarithm raises every score by half or more, and Ward's linkage beats SpectrumClustering"}
with_log = scores["log band powers"]
assert (with_log > 1.5 * scores["band powers"]).all()
assert np.ptp(with_log) < (with_log - scores["band powers"]).min()
assert 0.45 < library_score < with_log["Ward's linkage"] - 0.05

# %% [markdown]
# Every method finds much of the truth, and none finds all of it. The logarithm gains more than any change of
# method, so think about your features first.
#
# On these recordings, plain Ward's linkage beats `SpectrumClustering`. One data set cannot rank methods,
# however. On the average of [21 labelled data sets](../book/performance.md#real-recordings),
# `SpectrumClustering` is ahead of the five rivals tried there, which include k-means, spectral clustering
# and Ward's linkage. **We designed the method and chose its settings with those data sets in view, the
# watch recordings among them.** The twenty bands of this chapter copy the spacing of the library's bands. So
# all these scores may be a little better than you would get on new data. The front page's scores for Ward's
# linkage and spectral clustering differ from those here, because it uses the library's band powers and
# scikit-learn's functions.
#
# (sec-watch-arms)=
# ## What did it get wrong?
#
# A score says how much is wrong. To see what is wrong, go back to the table of counts.

# %% mystnb={"figure": {"caption": "The number of recordings of each exercise (rows) in each cluster of SpectrumClustering (columns). PEN, ROW and TRAP each have a cluster of their own.", "name": "tab-watch-tally"}}
pd.crosstab(exercise, model.labels_, rownames=["exercise"], colnames=["cluster"])

# %% [markdown]
# The pendulum, the row and the trapezius extension each get a cluster, almost without a fault. The other
# four exercises form two pairs that the method cannot tell apart: ABD and FEL have the same counts, and so do
# ER and IR. Yet each of the four is spread over several clusters, none of which holds more than half of it.
# What else divides these recordings in half?
#
# Each person did each exercise with both arms, and the data say which arm wore the watch.

# %% tags=["hide-input"] mystnb={"figure": {"caption": "The 80 recordings of ABD, FEL, ER and IR, by arm (rows) and by cluster (columns). No cluster holds both arms.", "name": "tab-watch-arms"}}
file = metadata.distribution("seglearn").locate_file("seglearn/data/watch_dataset.npy")
arm = np.where(np.load(str(file), allow_pickle=True).item()["side"], "right", "left")
four = np.isin(exercise, ["ABD", "FEL", "ER", "IR"])
by_arm = pd.crosstab(arm[four], model.labels_[four], rownames=["arm"])
by_arm.rename_axis(columns="cluster")

# %% tags=["hide-cell"] mystnb={"code_prompt_show": "Checked: three exercises come apart, two pairs do not, and the arm shows in the clusters and in the sign of a correlation"}
counts = pd.crosstab(exercise, model.labels_)
for name in ["PEN", "ROW", "TRAP"]:
    assert (
        np.sum((model.labels_ == counts.loc[name].idxmax()) != (exercise == name)) <= 2
    )
assert (counts.loc[["ABD", "ER"]].values == counts.loc[["FEL", "IR"]].values).all()
assert (by_arm.min() == 0).all()
positive = np.array([np.corrcoef(x[0], x[2])[0, 1] > 0 for x in watch])
assert np.mean(positive[four] == (arm[four] == "right")) > 0.95

# %% [markdown]
# The clusters separate the left arm from the right. The two arms make mirror images of one movement, and a
# mirror reverses the sign of some channels. A change of sign leaves a band power as it was, but it reverses
# the correlation with an unchanged channel. Indeed, in these four exercises the accelerations along x and z
# are nearly always correlated positively on the right arm, and negatively on the left. `SpectrumClustering`
# has such correlations among its features.
#
# So the method found a true division that we had not asked about, and the ARI counts that as an error. A
# clustering follows the largest differences in the features, and those need not be the ones in your labels.
#
# ## What we found
#
# - Log band powers turn recordings of any length into points that we can compare by Euclidean distance.
# - k-means and Ward's linkage look for tight clusters, and a dendrogram shows every number of clusters at
#   once. Spectral clustering looks for well connected parts of the neighbour graph.
# - All three methods sort three easy exercises perfectly. On all seven, the logarithm matters more than the
#   method.
# - `SpectrumClustering` recovers three of the seven exercises, and splits the other four by arm.
#
# [Chapter 4](04_your_data.py) shows what to do when there are no labels to judge by.
#
# ## Further reading
#
# Kaufman and Rousseeuw (1990) is a gentle introduction to clustering, and von Luxburg (2007) explains
# spectral clustering and its variants. [A later chapter](19_real_recordings.py) looks inside
# `SpectrumClustering`, tries it on brain waves, and shows where it fails.
#
# ## Quick questions

# %% tags=["remove-input"]
quiz(r"""
Two starts of Lloyd's algorithm give different clusters. Which should you keep?
+ The one with the smaller within-cluster sum of squares.
  > That is what k-means minimises. The other start ended in a worse local minimum.
- The one with the higher ARI.
  > The ARI needs the true groups. If you knew them, you would not be clustering.
- The one whose clusters are more equal in size.
  > Real groups need not be equal in size.

Two recordings are neighbouring leaves of a dendrogram. Are they similar?
+ Only if their branches merge low in the tree.
  > The height of the merge shows how much two clusters differ.
- Yes, the leaves are sorted by similarity.
  > The last leaf of one main branch stands next to the first leaf of another.
- No, similar recordings are drawn far apart.
  > Recordings that merge early are always drawn close together.

A clustering has a Rand index of 0.75 against seven equal groups. Is it good?
+ No, shuffled labels score about as much.
  > Most pairs are apart in both clusterings by chance. The ARI corrects for that.
- Yes, three quarters of the recordings are in the right cluster.
  > The Rand index counts pairs, not recordings.
- Yes, anything above 0.5 is better than a guess.
  > What a guess scores depends on the number and the sizes of the groups.
""")

# %% [markdown]
# ## Exercises
#
# :::{exercise} Warm-up: k-means by hand
# :label: ex-k-means-by-hand
# Run Lloyd's algorithm on the six numbers 0, 2, 10, 12, 20 and 22, from the centres 0, 2 and 12. Where does it
# stop, and with what sum of squares? Is there a better clustering?
# :::

# %% [markdown] tags=["solution"]
# :::{solution-start} ex-k-means-by-hand
# :class: dropdown
# :::
# The first step gives the clusters {0}, {2} and {10, 12, 20, 22}, whose means are 0, 2 and 16. The number 10
# is still nearer to 16 than to 2, so nothing changes. The sum of squares is $36 + 16 + 16 + 36 = 104$. This
# is a local minimum, since the clusters {0, 2}, {10, 12} and {20, 22} have a sum of only 6.
#
# :::{solution-end}
# :::

# %% [markdown]
# :::{exercise} Count the pairs
# :label: ex-rand-by-pairs
# Write `rand_index(a, b)`, the Rand index of two arrays of labels, from its definition.
# :::

# %% [raw] tags=["stub", "remove-cell"]
# def rand_index(a, b):
#     raise NotImplementedError

# %% [markdown] tags=["solution"]
# :::{solution-start} ex-rand-by-pairs
# :class: dropdown
# :::
# List each pair of different items once, and ask whether the two clusterings treat it alike.


# %% tags=["solution"]
def rand_index(a: np.ndarray, b: np.ndarray) -> float:
    i, j = np.triu_indices(len(a), k=1)
    return np.mean((a[i] == a[j]) == (b[i] == b[j]))


# %% tags=["check", "hide-cell"] mystnb={"code_prompt_show": "Checked: it matches scikit-learn's Rand index"}
@check("rand_index")
def _(rng: np.random.Generator) -> None:
    for n in [20, 45]:
        a, b = rng.integers(4, size=(2, n))
        wanted = rand_score(a, b)
        hints = {"Do not pair an item with itself.": (wanted * (n - 1) + 1) / n}
        expect(rand_index(a, b), wanted, "The index", hints=hints)


# %% [markdown] tags=["solution"]
# :::{solution-end}
# :::

# %% [markdown]
# :::{exercise} The cost of a merge
# :label: ex-ward-cost
# Write `merge_cost(a, b)`: how much the within-cluster sum of squares rises when two clusters merge. Each
# cluster is an array with one point in each row.
# :::

# %% [raw] tags=["stub", "remove-cell"]
# def merge_cost(a, b):
#     raise NotImplementedError

# %% [markdown] tags=["solution"]
# :::{solution-start} ex-ward-cost
# :class: dropdown
# :::
# Subtract the two separate sums from the sum of the merged cluster. For clusters of $m$ and $n$ points, the
# result equals $mn / (m + n)$ times the squared distance between their centres. So at equal distances, Ward's
# linkage merges small clusters first.


# %% tags=["solution"]
def merge_cost(a: np.ndarray, b: np.ndarray) -> float:
    sums = [np.sum((p - p.mean(axis=0)) ** 2) for p in (np.vstack([a, b]), a, b)]
    return sums[0] - sums[1] - sums[2]


# %% tags=["check", "hide-cell"] mystnb={"code_prompt_show": "Checked: it matches the formula with the centres"}
@check("merge_cost")
def _(rng: np.random.Generator) -> None:
    for m, n in [(3, 8), (6, 5)]:
        a, b = rng.normal(size=(m, 4)), rng.normal(1, size=(n, 4))
        squared = np.sum((a.mean(axis=0) - b.mean(axis=0)) ** 2)
        hints = {"The sizes of the clusters matter too.": squared}
        expect(merge_cost(a, b), m * n / (m + n) * squared, "The cost", hints=hints)


# %% [markdown] tags=["solution"]
# :::{solution-end}
# :::

# %% [markdown]
# :::{exercise} A very small group
# :label: ex-graph-small-group
# Add three recordings of an eighth exercise, close to each other and very far from all 140 others. If each
# point is joined to its 11 nearest neighbours, will the three form a separate piece of the graph? What will the
# dendrogram show?
# :::

# %% [markdown] tags=["solution"]
# :::{solution-start} ex-graph-small-group
# :class: dropdown
# :::
# They will not. Each has only two neighbours in its own group, so its other nine edges lead to other
# exercises, however distant. The graph records who is nearest, and forgets how near. Ward's linkage uses the
# distances, so the three will form a branch that merges very high in the tree.
#
# :::{solution-end}
# :::

# %% [markdown]
# :::{exercise} A careless calibration
# :label: ex-spectrum-gain
# Suppose that each watch multiplies all its channels by its own unknown factor, or *gain*. What does that do
# to the row of features `np.log(band_power(x))`? Write `gain_free(x)`, which removes the gain from that row
# and keeps all the differences between its entries.
# :::

# %% [raw] tags=["stub", "remove-cell"]
# def gain_free(x):
#     """For x of shape (channels, time), return a row as long as band_power(x)."""
#     raise NotImplementedError

# %% [markdown] tags=["solution"]
# :::{solution-start} ex-spectrum-gain
# :class: dropdown
# :::
# A gain $c$ multiplies every power by $c^2$, and so adds $2 \log c$ to every feature. Subtracting the row's
# mean removes it, as `SpectrumClustering(loudness=False)` does. The price is that a large movement can no
# longer be told from a small one of the same shape.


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
# :::{exercise} Real data: which sensor matters?
# :label: ex-watch-sensors
# A cheaper watch would have only the accelerometer (channels 0, 1, 2) or only the gyroscope (3, 4, 5). Write
# `sensor_score(channels)`: the ARI of Ward's linkage, with seven clusters, on the log band powers of those
# channels in all 140 recordings. The argument is a list, so `x[channels]` picks those channels of a recording
# `x`. Which sensor would you keep?
# :::

# %% [raw] tags=["stub", "remove-cell"]
# def sensor_score(channels):
#     raise NotImplementedError

# %% [markdown] tags=["solution"]
# :::{solution-start} ex-watch-sensors
# :class: dropdown
# :::
# Keep the accelerometer. It scores well above the gyroscope, though below the two sensors together.


# %% tags=["solution"]
def sensor_score(channels: list) -> float:
    rows = np.log([band_power(x[channels]) for x in watch])
    return adjusted_rand_score(exercise, ward(rows, 7))


print(*(f"{c}: {sensor_score(c):.2f}" for c in ([0, 1, 2], [3, 4, 5])), sep="\n")


# %% tags=["check", "hide-cell"] mystnb={"code_prompt_show": "Checked: it matches scikit-learn's Ward linkage, and the sensors rank as stated"}
@check("sensor_score")
def _(rng: np.random.Generator) -> None:
    cube = np.array([band_power(x).reshape(20, 6) for x in watch])
    found = []
    for channels in [[3, 4, 5], [0, 1, 2], [*range(6)], [*rng.permutation(6)[:2]]]:
        rows = cube[:, :, channels].reshape(140, -1)
        fits = [AgglomerativeClustering(7).fit_predict(r) for r in (np.log(rows), rows)]
        wanted, no_log = (adjusted_rand_score(exercise, labels) for labels in fits)
        found.append(sensor_score(channels))
        expect(found[-1], wanted, "The ARI", hints={"Take the logarithm.": no_log})
    assert found[0] + 0.1 < found[1] < found[2], "The accelerometer should lead."


# %% [markdown] tags=["solution"]
# :::{solution-end}
# :::
