"""Cluster points in the metric of their own noise, by a vote of three methods."""

import numpy as np
from scipy.cluster import hierarchy
from scipy.spatial.distance import squareform
from sklearn.metrics import euclidean_distances

from .._checks import Floats, Ints
from . import _graph

_AXES = 100  # principal axes that are kept
_RIDGE = 2  # times the mean noise, added in every direction, so that none is blown up
_COMPANY, _LONELY = 3, 3  # a stray's third neighbour is three times as far as nine in ten points'


def metric(points: Floats, noise: Floats | None) -> Floats:
    """Return the matrix that takes points to axes along which the noise is more nearly equal.

    `noise` holds differences between two halves of a path, which share a process.
    """
    _, spread, axes = np.linalg.svd(points - points.mean(axis=0), full_matrices=False)
    axes = axes[spread >= 1e-9 * spread[0]][:_AXES].T  # those of no spread are arbitrary
    if noise is None:
        return axes
    variances, turn = np.linalg.eigh(axes.T @ noise.T @ noise @ axes / len(noise))
    return axes @ turn / np.sqrt(variances + _RIDGE * variances.mean() + 1e-12)


def cluster(points: Floats, counts: range) -> Ints:
    """Return the best partition into any of those numbers of clusters.

    A stray has no say, or it would cost the others a cluster. It joins its nearest point.
    """
    d = euclidean_distances(points)
    company = np.sort(d, axis=1)[:, min(_COMPANY, len(d) - 1)]
    voting = company <= _LONELY * np.quantile(company, 0.9)
    if voting.sum() < counts[-1]:
        voting[:] = True
    among = d[np.ix_(voting, voting)]
    votes = _votes(points[voting], counts)

    # A good number has voters that agree, voters of other numbers that only split or join its
    # clusters, and clusters that are far apart. K-means speaks for each number, to save time.
    speakers = [three[-1] for three in votes]
    agreement = _rand_indices(speakers, sum(votes, [])).reshape(len(counts), -1, 3).mean(axis=2)
    silhouettes = [_silhouette(among, labels) for labels in speakers]
    chosen = np.argmax(agreement.diagonal() + agreement.mean(axis=1) + silhouettes)
    best = _verdict(votes[chosen], counts[chosen], among)
    labels = best[d[:, voting].argmin(axis=1)]
    labels[voting] = best
    return labels


def _votes(points: Floats, counts: range) -> list[list[Ints]]:
    """Cluster by the graph of neighbours, by Ward's linkage and by k-means, for each number."""
    _, vectors = _graph.embed(_graph.neighbour_weights(points), counts[-1] + 1)
    tree, votes = hierarchy.ward(points), []
    for k in counts:
        by_ward = _cut(tree, k)
        centres = np.array([points[by_ward == j].mean(axis=0) for j in range(k)])
        votes.append([_graph.cut(vectors, k), by_ward, _graph.k_means(points, centres)])
    return votes


def _verdict(votes: list[Ints], k: int, d: Floats) -> Ints:
    """Run average linkage on the number of voters that part each two points."""
    parted = np.mean([labels[:, None] != labels for labels in votes], axis=0)
    nearness = d / (100 * d.max() + 1e-12)  # too small to do more than break ties
    return _cut(hierarchy.average(squareform(parted + nearness, checks=False)), k)


def _cut(tree: Floats, k: int) -> Ints:
    """Undo the last k - 1 merges, even if they tie."""
    if k > len(tree):
        return np.arange(k)
    order = np.arange(float(len(tree)))
    return hierarchy.fcluster(tree, len(tree) - k, "monocrit", monocrit=order).astype(np.intp) - 1


def _rand_indices(firsts: list[Ints], seconds: list[Ints]) -> Floats:
    """Return the adjusted Rand index of each of the first partitions with each of the second."""

    def pairs(labels: Ints) -> float:
        sizes = np.bincount(labels)
        return float(sizes @ (sizes - 1.0))

    n = len(firsts[0])
    both = np.array([[pairs(a * (b.max() + 1) + b) for b in seconds] for a in firsts])
    in_first, in_second = np.array([*map(pairs, firsts)])[:, None], np.array([*map(pairs, seconds)])
    by_chance = in_first * in_second / (n * (n - 1))
    return (both - by_chance) / ((in_first + in_second) / 2 - by_chance + 1e-12)


def _silhouette(d: Floats, labels: Ints) -> float:
    """As scikit-learn's, which checks its input for longer than this takes."""
    labels = np.unique(labels, return_inverse=True)[1]
    member = np.eye(labels.max() + 1, dtype=bool)[labels]
    sizes = member.sum(axis=0)
    means = (d @ member) / np.maximum(1, sizes - member)
    own, other = means[member], np.where(member, d.max(), means).min(axis=1)
    return float(np.mean((sizes[labels] > 1) * (other - own) / (np.maximum(own, other) + 1e-12)))
