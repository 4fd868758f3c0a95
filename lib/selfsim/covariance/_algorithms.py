"""Clustering from a matrix of dissimilarities: the papers' two algorithms, and two classics."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.cluster import hierarchy
from scipy.spatial.distance import squareform

from .. import _checks
from .._checks import Floats, Ints, describe
from .._compiled import compiled

STARTS = ("two-point", "one-point")


def cluster_offline(dissimilarities: Any, n_clusters: int, *, start: str = "two-point") -> Ints:
    """Cluster by Algorithm 1 of S and L.

    The two paths farthest apart are the first centres. Each further centre is the path farthest
    from those chosen. Then each other path, in index order, takes the label of the nearest path
    that has one. Ties go to the lowest index.

    Parameters
    ----------
    dissimilarities : array_like of shape (N, N)
        Symmetric and non-negative, with zeros on the diagonal.
    n_clusters : int
        From 1 to N. No cluster is empty.
    start : {"two-point", "one-point"}
        ``"one-point"`` makes the first path the first centre, as Khaleghi et al. (2016) do.

    Returns
    -------
    ndarray of shape (N,)
        Labels from 0, numbered in order of first appearance. They cost O(N²) operations.

    Examples
    --------
    >>> cluster_offline([[0, 9, 1], [9, 0, 8], [1, 8, 0]], 2)
    array([0, 1, 0])
    """
    _checks.choice("start", start, STARTS)
    d = check_matrix(dissimilarities)
    return renumber(_offline(d, _checks.cluster_count(n_clusters, len(d)), start == "one-point"))


def cluster_online(dissimilarities: Any, n_clusters: int, *, start: str = "two-point") -> Ints:
    """Cluster by Algorithm 2 of S and L, which trusts the paths that arrived first.

    For each j, Algorithm 1 clusters the first j paths, and the first member of each cluster
    becomes a candidate centre. That set of candidates has the weight γ_j / (j (j + 1)), where γ_j
    is the least dissimilarity among them. Each path joins the cluster whose candidates are nearest
    on weighted average. If every γ_j is 0, the result is that of Algorithm 1.

    Its consistency needs bounded dissimilarities. If newcomers may be wild, pass ``d / (1 + d)``.

    Parameters
    ----------
    dissimilarities : array_like of shape (N, N)
        With rows in order of arrival. The first few carry most of the weight.
    n_clusters : int
        From 1 to N. A cluster can end up empty.
    start : {"two-point", "one-point"}
        How Algorithm 1 starts.

    Returns
    -------
    ndarray of shape (N,)
        Labels from 0, numbered in order of first appearance. They cost O(n_clusters N²).

    Examples
    --------
    >>> cluster_online([[0, 9, 1], [9, 0, 8], [1, 8, 0]], 2)
    array([0, 1, 0])
    """
    _checks.choice("start", start, STARTS)
    d = check_matrix(dissimilarities)
    k, one_point = _checks.cluster_count(n_clusters, len(d)), start == "one-point"
    votes = np.zeros((k, len(d)))
    parent, first = _prefixes(d, one_point)
    stride = max(1, 10**8 // (k * len(d)))  # return to Python often enough to hear an interrupt
    for low in range(k, len(d) + 1, stride):
        _vote(d, parent, first, low, min(low + stride, len(d) + 1), votes)
    if not votes.any():
        return renumber(_offline(d, k, one_point))
    # Scaling by η changes no argmin, but it keeps the product from underflowing.
    return renumber(((votes / votes.max()) @ d).argmin(axis=0))


def average_linkage(d: Floats, n_clusters: int) -> Ints:
    """Merge the two clusters that are nearest on average until `n_clusters` are left."""
    if n_clusters == len(d):
        return np.arange(len(d))
    tree = hierarchy.linkage(squareform(d, checks=False), "average")
    return renumber(hierarchy.cut_tree(tree, n_clusters).ravel())


def k_medoids(d: Floats, n_clusters: int) -> Ints:
    """Choose medoids greedily, then swap one at a time while the total dissimilarity falls."""

    def best_addition(others: list[int]) -> tuple[int, float]:
        totals = np.minimum(d, d[others].min(axis=0, initial=np.inf)).sum(axis=1)
        totals[others] = np.inf
        return int(totals.argmin()), totals.min()

    medoids: list[int] = []
    while len(medoids) < n_clusters:
        medoid, total = best_addition(medoids)
        medoids.append(medoid)
    unchanged = 0
    while unchanged < n_clusters:
        medoid, swapped = best_addition(medoids[1:])
        unchanged = 0 if swapped < total else unchanged + 1
        medoids = [*medoids[1:], medoid if swapped < total else medoids[0]]
        total = min(total, swapped)
    medoids.sort()
    labels = d[medoids].argmin(axis=0)
    labels[medoids] = np.arange(n_clusters)
    return renumber(labels)


def renumber(labels: Ints) -> Ints:
    """Number labels from 0 in order of first appearance."""
    return pd.factorize(labels)[0]


def check_matrix(dissimilarities: Any) -> Floats:
    """Return a finite, square, symmetric and non-negative matrix with a zero diagonal."""
    remedy = "Pass the result of pairwise_dissimilarity, not the paths."
    try:
        d = np.asarray(dissimilarities).astype(float, casting="same_kind", order="C", copy=False)
    except (TypeError, ValueError):
        raise TypeError(f"The dissimilarities must be a matrix of numbers. {remedy}") from None
    if d.ndim != 2 or d.shape[0] != d.shape[1] or not d.size:
        raise ValueError(f"The dissimilarities must be square, not of shape {d.shape}. {remedy}")

    def require(rule: str, holds: np.ndarray) -> None:
        if not holds.all():
            i, j = divmod(int(holds.argmin()), len(d))
            names = getattr(dissimilarities, "columns", range(len(d)))
            raise ValueError(
                f"The dissimilarities must be {rule}, but that of series {describe(names[i])} and "
                f"{describe(names[j])} is {d[i, j]:g}, and the reverse {d[j, i]:g}. {remedy}"
            )

    require("finite", np.isfinite(d))
    require("non-negative", d >= 0)
    rounding = 1e-9 * d.max()
    require("symmetric", d - d.T <= rounding)
    require("zero on the diagonal", ~np.diag(d.diagonal() > rounding))
    return d


@compiled()
def _prefixes(d: Floats, one_point: bool) -> tuple[Ints, Ints]:
    """For each i: the nearest earlier path, and the first centre among paths 0 to i.

    The first centre is the lower index of the farthest pair. The second is then simply the path
    farthest from it, like every later one.
    """
    parent, first = np.zeros(len(d), np.intp), np.zeros(len(d), np.intp)
    farthest = -1.0
    for i in range(1, len(d)):
        parent[i], j = d[i, :i].argmin(), d[i, :i].argmax()
        first[i] = first[i - 1]
        if not one_point and (d[i, j] > farthest or (d[i, j] == farthest and j < first[i])):
            farthest, first[i] = d[i, j], j
    return parent, first


@compiled()
def _label(d: Floats, parent: Ints, centre: int, n: int, k: int) -> Ints:
    """Run Algorithm 1 on the first n paths, in O(k n).

    When path i's turn comes, the labelled paths are the earlier ones and the centres. So the
    nearest is its nearest centre or its `parent`, which is the same for every n.
    """
    labels, nearest, gap = np.full(n, -1, np.intp), np.zeros(n, np.intp), np.full(n, np.inf)
    for label in range(k):
        labels[centre], gap[centre] = label, -1.0
        for i in range(n):
            if d[centre, i] < gap[i] or (d[centre, i] == gap[i] and centre < nearest[i]):
                gap[i], nearest[i] = d[centre, i], centre
        centre = int(gap.argmax())
    for i in range(n):
        if labels[i] < 0:
            p, c = parent[i], nearest[i]
            earlier = i > 0 and (d[i, p] < gap[i] or (d[i, p] == gap[i] and p < c))
            labels[i] = labels[p if earlier else c]
    return labels


def _offline(d: Floats, k: int, one_point: bool) -> Ints:
    parent, first = _prefixes(d, one_point)
    return _label(d, parent, first[-1], len(d), k)


@compiled()
def _vote(d: Floats, parent: Ints, first: Ints, low: int, high: int, votes: Floats) -> None:
    """Add to votes[k, i] the weight with which path i is the k-th candidate centre."""
    k = len(votes)
    centres = np.empty(k, np.intp)
    for n in range(low, high):
        labels, seen = _label(d, parent, first[n - 1], n, k), np.zeros(k, np.bool_)
        found, least = 0, np.inf if k > 1 else 0.0
        for i in range(n):
            if not seen[labels[i]]:
                for earlier in centres[:found]:
                    least = min(least, d[i, earlier])
                seen[labels[i]], centres[found] = True, i
                found += 1
        for label in range(k):
            votes[label, centres[label]] += least / (n * (n + 1))
