"""A mixture of autoregressions of one order, fitted by EM to the paths' lag products.

In each block of time, a cluster is the pooled matrix of products of p + 1 consecutive values. Row q
of the inverse of its Cholesky factor turns q + 1 consecutive values into a standardised
prediction error. The last row scores the body of a path, and the others its first p values.
"""

from dataclasses import dataclass

import numpy as np

from .._checks import Floats, Ints
from .._compiled import compiled

_FEWEST = 100
_PRIOR = 0.02  # values of white noise added to every block, so that no matrix is singular


@dataclass(frozen=True)
class Paths:
    """Centred paths, end to end, with what the likelihood needs to know of each."""

    values: Floats
    begin: Ints  # in `values`
    lengths: Ints
    start: Ints  # on the common clock
    trust: Floats  # the weight of its variance: 1, or less if its tails are heavy

    def __len__(self) -> int:
        return len(self.begin)

    def take(self, rows: np.ndarray) -> "Paths":
        fields = self.begin, self.lengths, self.start, self.trust
        return Paths(self.values, *(field[rows] for field in fields))


class Products:
    """The paths' sufficient statistics for one order, and blocks that change at `breaks`."""

    def __init__(self, paths: Paths, order: int, breaks: Ints) -> None:
        self.paths, self.order, self.breaks = paths, order, breaks
        self.sums, self.counts = lag_products(
            paths.values, paths.begin, paths.lengths, paths.start, order, breaks
        )
        self.in_head = np.arange(order) < paths.lengths[:, None]
        self.head = paths.values.take(paths.begin[:, None] + np.arange(order), mode="clip")
        first = np.searchsorted(breaks, paths.start, side="right")
        self.starting_in = {b: np.flatnonzero(first == b) for b in np.unique(first)}
        squares = self.sums[..., -1, -1].sum(axis=1) + (self.head**2 * self.in_head).sum(axis=1)
        self.variances = squares / paths.lengths


@dataclass(frozen=True)
class Mixture:
    weights: Floats  # (clusters,)
    filters: Floats  # (clusters, blocks, order + 1, order + 1): inverse Cholesky factors

    def scores(self, data: Products) -> Floats:
        """Return the log of each cluster's weight times each path's likelihood, (N, clusters)."""
        n, trust, p = data.paths.lengths[:, None], data.paths.trust[:, None], data.order
        last, logs = self.filters[..., -1, :], np.log(np.diagonal(self.filters, 0, -2, -1))
        forms = (last[..., None] * last[..., None, :]).reshape(*last.shape[:2], -1)
        squares = data.sums.reshape(*data.counts.shape, -1).swapaxes(0, 1) @ forms.transpose(
            1, 2, 0
        )
        counts, heads = data.counts.copy(), np.zeros(squares.shape[1:])
        for b, rows in data.starting_in.items():
            inside = data.in_head[rows]
            errors = data.head[rows] @ self.filters[:, b, :p, :p].swapaxes(1, 2)
            squares[b, rows] += (errors**2 * inside).sum(axis=2).T
            counts[rows, b] += inside.sum(axis=1)
            heads[rows] = inside @ (logs[:, b, :p] - logs[:, b, p:]).T
        gaussian = counts @ logs[..., -1].T - squares.sum(axis=0) / 2
        if trust.min() < 1:
            # Heavy tails make a path's variance a poor guide, but not its correlations. So we
            # move towards the likelihood in which each path has a variance of its own.
            spread = np.einsum("bik,kb->ik", squares, last[..., -1] ** -2.0) / n
            own = -n / 2 * (np.log(np.maximum(spread, 1e-12 * data.variances[:, None])) + 1)
            gaussian = trust * gaussian + (1 - trust) * own
        return gaussian + heads + np.log(self.weights)


def maximise(data: Products, shares: Floats) -> Mixture:
    """Pool the products, given each path's share in each cluster."""
    shares = shares + 1e-200
    w = (shares * data.paths.trust[:, None]).T
    w, size = w / w.max(axis=1, keepdims=True), data.order + 1
    pooled = (w @ data.sums.reshape(len(shares), -1)).reshape(len(w), -1, size, size)
    variance = (w @ data.variances / w.sum(axis=1))[:, None, None, None]
    counts = (w @ data.counts)[..., None, None]
    pooled += (_PRIOR + 1e-11 * counts) * variance * np.eye(size)
    factors = np.linalg.cholesky(pooled / (counts + _PRIOR))
    return Mixture(shares.mean(axis=0), np.linalg.inv(factors))


def expect(scores: Floats) -> tuple[Floats, float]:
    """Return each path's share in each cluster, and the log-likelihood."""
    top = scores.max(axis=1, keepdims=True)
    shares = np.exp(scores - top)
    total = shares.sum(axis=1, keepdims=True)
    return shares / total, float((top + np.log(total)).sum())


@dataclass(frozen=True)
class Fit:
    data: Products
    mixture: Mixture
    shares: Floats
    bic: float


def fit(data: Products, shares: Floats, rounds: int = 50) -> Fit:
    """Run EM from the given shares, until a round gains less than 0.001 a path."""
    previous = -np.inf
    for _ in range(rounds):
        mixture = maximise(data, shares)
        shares, likelihood = expect(mixture.scores(data))
        if likelihood < previous + 1e-3 * len(shares):
            break
        previous = likelihood
    # Paths are the mixture's observations. BIC is a large-sample rule, and its charge for a
    # parameter would vanish with few of them, so we count at least _FEWEST.
    k, blocks, size, _ = mixture.filters.shape
    penalty = (k * blocks * size + k - 1) * np.log(max(len(shares), _FEWEST))
    return Fit(data, mixture, shares, penalty - 2 * likelihood)


@compiled(nogil=True, fastmath={"reassoc", "contract"})
def lag_products(
    values: Floats, begin: Ints, lengths: Ints, start: Ints, order: int, breaks: Ints
) -> tuple[Floats, Floats]:
    """Sum v v' over the segments v of order + 1 values that end in each block, and count them."""
    sums = np.zeros((len(begin), len(breaks) + 1, order + 1, order + 1))
    counts = np.zeros(sums.shape[:2])
    for i in range(len(begin)):
        x = values[begin[i] : begin[i] + lengths[i]]
        for b in range(len(breaks) + 1):
            low = max(order, breaks[b - 1] - start[i] if b else 0) - order
            high = min(len(x), breaks[b] - start[i] if b < len(breaks) else len(x)) - order
            if high <= low:
                continue
            counts[i, b] = high - low
            for lag in range(order + 1):
                early, late, total = x[low:high], x[low + lag : high + lag], 0.0
                for t in range(high - low):
                    total += early[t] * late[t]
                for a in range(order + 1 - lag):  # down a diagonal, one term leaves and one enters
                    if a:
                        total += x[high + a - 1] * x[high + a - 1 + lag]
                        total -= x[low + a - 1] * x[low + a - 1 + lag]
                    sums[i, b, a, a + lag] = sums[i, b, a + lag, a] = total
    return sums, counts
