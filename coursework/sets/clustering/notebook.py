# %% [markdown]
# # Problem set 3: clustering
#
# Build a dissimilarity and an algorithm, then cluster paths on which the defaults fail. This set goes with chapters 8 to 14, from
# the dissimilarity to the equity markets.

# %% [markdown] question="distance"
# ## A cheaper dissimilarity
#
# Write `distance(x, y)` for two arrays. Cut both to the length $n$ of the shorter. For a size $m$, take the segments of $m$
# consecutive values that start at the positions $0, s, 2s, \dots$ and fit inside the path. Let $\nu_x(m)$ be the $m \times m$
# covariance matrix of the segments of $x$: centred on their mean, and divided by their number. Return
#
# $$\sum_{m=1}^{\min(M, n)} m^{-MY.power} \, \| \nu_x(m) - \nu_y(m) \|.$$
#
# Take $s = MY.stride$ and $M = MY.longest$. The norm is MY.norm.


# %%
def distance(x, y):
    """Return one number."""
    # BEGIN SOLUTION
    n, total = min(len(x), len(y)), 0
    order = 2 if "squared" in MY.norm else 1 if "sum" in MY.norm else np.inf
    for m in range(1, min(MY.longest, n) + 1):
        runs = np.lib.stride_tricks.sliding_window_view([x[:n], y[:n]], m, axis=1)[:, :: MY.stride]
        runs = runs - runs.mean(axis=1, keepdims=True)
        nu = runs.swapaxes(1, 2) @ runs / runs.shape[1]
        total += np.linalg.norm((nu[0] - nu[1]).ravel(), order) / m**MY.power
    return total
    # END SOLUTION


# %% [markdown] question="grow"
# ## A variant of Algorithm 1
#
# Write `grow(d, k)`, which turns an $N \times N$ array of dissimilarities into $N$ labels. You may assume that $N > 12$, and that there are no ties.
#
# 1. Sort the paths by the sums of their rows, smallest first. The path in position MY.rank, counting from 0, is the centre of cluster 0.
# 2. The centres of the clusters $1, \dots, k - 1$ follow in turn. Each is the path, not yet a centre, whose **MY.spread**
#    dissimilarity to the centres so far is greatest.
# 3. Take the other paths in **MY.order** order of their index. Each joins the cluster for which its **MY.link** dissimilarity
#    to the members so far, the centre included, is least.


# %%
def grow(d, k):
    """Return N whole numbers, from 0 to k - 1."""
    # BEGIN SOLUTION
    summaries = {"smallest": np.min, "mean": np.mean, "largest": np.max}
    labels = np.full(len(d), -1)
    labels[np.argsort(d.sum(axis=1))[MY.rank]] = 0
    for c in range(1, k):
        far = summaries[MY.spread](d[labels >= 0], axis=0)
        labels[np.where(labels < 0, far, -1).argmax()] = c
    for i in np.flatnonzero(labels < 0)[:: {"increasing": 1, "decreasing": -1}[MY.order]]:
        labels[i] = np.argmin([summaries[MY.link](d[i, labels == c]) for c in range(k)])
    return labels
    # END SOLUTION


# %% [markdown] question="sensor_groups"
# ## Which is which?
#
# The forty rows of `data["sensors"]` come from MY.groups stationary processes. Nobody zeroed the sensors, so the level of a row
# means nothing, and the loggers were not perfect: some were too slow to have a new reading at every step.
# Give each row a label, so that rows of one process share it. Look before you cluster.

# %%
sensor_groups = None  # forty labels
# BEGIN SOLUTION
paths = np.array([x[np.diff(x, prepend=np.inf) != 0][:990] for x in data["sensors"]])
paths -= np.median(paths, axis=1, keepdims=True)
paths[np.abs(paths) > 10] = 0
rho = np.sum(paths[:, 1:] * paths[:, :-1], axis=1) / np.sum(paths**2, axis=1)
sensor_groups = ss.cluster_offline(np.abs(rho - rho[:, None]), MY.groups)
# END SOLUTION

# %% [markdown] question="regime_groups"
# ## Groups that differ only in their timing
#
# Each row of `data["regimes"]` holds 2,048 increments, in a unit of its own, whose Hurst exponent changes from time to time. There are four schedules
# of change. Group these 28 rows by their schedule, and give the labels in this order:
#
# `MY.rows`

# %%
regime_groups = None  # 28 labels
# BEGIN SOLUTION
blocks = data["regimes"][MY.rows].reshape(28, 4, -1)
correlations = np.sum(blocks[..., 1:] * blocks[..., :-1], axis=2) / np.sum(blocks**2, axis=2)
d = np.linalg.norm(correlations - correlations[:, None], axis=2)
regime_groups = ss.cluster_offline(d, 4)
# END SOLUTION

# %% [markdown] question="chance_rates"
# ## What would chance score?
#
# Each row of `data["labellings"]` sorts the same 47 markets into three groups. A study reports the misclassification rate
# between two rows. To judge it, you need the rate to expect when one of the two is shuffled. Find that mean rate for each of
# these pairs of rows, in order: `MY.pairs`. Work out how many shuffles the tolerance calls for.

# %%
chance_rates = None  # five numbers
# BEGIN SOLUTION
from itertools import permutations

rng = np.random.default_rng(0)
chance_rates = []
for pair in MY.pairs:
    a, b = data["labellings"][list(pair)].astype(int)
    shuffles = rng.permuted(np.tile(b, (2000, 1)), axis=1)
    rates = [np.mean(shuffles != np.take(names, a), axis=1) for names in permutations(range(3))]
    chance_rates.append(np.min(rates, axis=0).mean())
# END SOLUTION

# %% [markdown] question="written"
# ## Why the defaults fail
#
# In at most 300 words, and with numbers from your own data:
#
# | Marks | For |
# |---|---|
# | 5 | what `ss.CovarianceClustering` does with the raw sensors, and which rows and which step of Algorithm 1 are to blame |
# | 5 | why longer paths with the same proportions would not help it on question 4 |
# | 5 | why neither failure contradicts the theorem that the algorithm is consistent |
# | 5 | whether a rate of 0.35 would be evidence of agreement for your first pair in question 5 |
