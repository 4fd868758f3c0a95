"""The search for the mixture with the lowest BIC, over orders, blocks and numbers of clusters."""

from collections.abc import Iterator
from functools import cache
from operator import attrgetter

import numpy as np
from scipy.cluster import hierarchy
from scipy.special import chdtri

from .._checks import Floats
from ._mixture import Fit, Paths, Products, fit

_ORDERS = (0, 1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 16, 24)
_BLOCKS = (1, 2, 3, 4, 6, 8)
_STARTS = ((1, 1), (3, 1), (7, 1), (12, 1), (24, 1), (1, 3))  # (order, blocks)
_bic = attrgetter("bic")


def search(paths: Paths, counts: range) -> Fit:
    """Start from Ward's linkage, then take the best of a few moves until none lowers the BIC."""
    typical, span = np.median(paths.lengths), (paths.start + paths.lengths).max()
    # A block needs five values a parameter, and no model may hold 700 numbers a path.
    shapes = [
        (p, b)
        for p in _ORDERS
        for b in _BLOCKS
        if (5 * (p + 1) * b <= typical and (p + 1) ** 2 * b < 700) or (p, b) == (0, 1)
    ]

    @cache
    def products(order: int, blocks: int) -> Products:
        return Products(paths, order, span * np.arange(1, blocks) // blocks)

    starts = {
        max((s for s in shapes if s[0] <= p and s[1] == b), default=(0, 1)) for p, b in _STARTS
    }

    def reshape(now: Fit) -> Fit:
        p, b = now.data.order, len(now.data.breaks) + 1
        near = [s for s in shapes if s[0] == p or s[1] == b or (s[0] < p and s[1] == b + 1)]
        best = min((fit(products(*s), now.shares, 1) for s in near), key=_bic)
        return fit(best.data, best.shares)

    def moves(now: Fit) -> Iterator[Fit]:
        k = now.shares.shape[1]
        yield reshape(now)
        yield from _ward(now.data, range(k, k + 1))
        if k > 1:
            fewer = min((fit(now.data, _drop(now, c), 2) for c in range(k)), key=_bic)
            if k - 1 in counts:
                yield fit(now.data, fewer.shares)
            yield from _splits(fewer)
        if k + 1 in counts:
            yield from _splits(now)

    best = min(
        (reshape(min(_ward(products(*s), counts), key=_bic)) for s in sorted(starts)), key=_bic
    )
    while (found := min(moves(best), key=_bic)).bic < best.bic - 0.002 * len(paths):
        best = found
    return best


def _profile(data: Products) -> Floats:
    """Describe each path by its own fit, in coordinates that all have the same sampling error."""
    size = data.order + 1
    pooled = data.sums + data.variances[:, None, None, None] * np.eye(size)
    # In reverse order, row q of the factor holds the partial covariance at lag q + 1.
    shifted = np.roll(pooled[..., ::-1, ::-1], -1, axis=(2, 3))
    row = np.linalg.cholesky(shifted / (data.counts[..., None, None] + 1))[..., -1, :]
    left = np.sqrt(np.cumsum(row[..., ::-1] ** 2, axis=-1)[..., ::-1])
    profile = np.arcsin((row / left).clip(-1, 1))
    profile[..., -1] = np.log(row[..., -1]) * np.sqrt(2 * data.paths.trust.mean())
    return profile.reshape(len(profile), -1)


def too_scattered(now: Fit) -> bool:
    """Say whether the members of a group differ by more than the one model that it is given.

    Either a cluster's paths lie far from its centre, or BIC has bought more clusters to hold
    them. Those then touch each other, and stand far from the rest.
    """
    counts = now.data.counts
    profile = _profile(now.data).reshape(*counts.shape, -1)
    weights = now.shares.T[..., None] * counts  # (clusters, paths, blocks)
    centres = np.einsum("kib,ibq->kbq", weights, profile) / (weights.sum(axis=1)[..., None] + 1e-9)
    squares = (profile - centres[now.shares.argmax(axis=1)]) ** 2 * counts[..., None]
    freedom = profile[0].size
    ratio = np.median(squares.sum(axis=(1, 2))) / chdtri(freedom, 0.5)
    if ratio > 1.5 * (1 + 3 * np.sqrt(np.pi / (freedom * len(counts)))):  # three standard errors
        return True
    if len(centres) < 4:
        return False
    in_errors = centres * np.sqrt(counts.mean(axis=0))[:, None]
    steps = hierarchy.single(in_errors.reshape(len(centres), -1))[:, 2]
    return bool(steps[1] < 6 and steps[-1] > 2.5 * steps[1])


def _ward(data: Products, counts: range) -> Iterator[Fit]:
    """Run EM from cuts of Ward's tree, until two more clusters have brought no gain."""
    tree = hierarchy.ward(_profile(data)) if counts[-1] > 1 else np.empty((0, 4))
    n, bics = len(data.paths), []
    for k in counts:
        root = np.arange(2 * n - k)
        for merge in range(n - k - 1, -1, -1) if k > 1 else ():
            root[tree[merge, :2].astype(int)] = root[n + merge]
        labels = np.unique(root[:n], return_inverse=True)[1] if k > 1 else np.zeros(n, int)
        found = fit(data, np.eye(k)[labels], 3 if len(counts) > 1 else 50)
        yield found
        bics.append(found.bic)
        if len(bics) - np.argmin(bics) > 2:
            return


def _drop(now: Fit, cluster: int) -> Floats:
    scores = np.delete(now.mixture.scores(now.data), cluster, axis=1)
    return np.eye(scores.shape[1])[scores.argmax(axis=1)]


def _splits(now: Fit) -> Iterator[Fit]:
    """Halve each cluster along its longest axis, and pursue the most promising."""
    profile, tries = _profile(now.data), []
    for c, share in enumerate(now.shares.T):
        if share.sum() > 1.5:
            weight = share * now.data.paths.lengths
            centred = profile - np.average(profile, axis=0, weights=weight)
            side = centred @ np.linalg.eigh(centred.T * weight @ centred)[1][:, -1] > 0
            shares = np.column_stack([now.shares, share * side])
            shares[side, c] = 0
            tries.append(fit(now.data, shares, 2))
    if tries:
        yield fit(now.data, min(tries, key=_bic).shares)
