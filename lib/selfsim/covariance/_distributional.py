"""The distributional distance, which compares the whole laws of two paths."""

from typing import Any

import numpy as np

from .. import _checks
from .._checks import Floats, Ints
from .._compiled import compiled
from .._series._build import collect
from ._dissimilarity import check_series, shared_spans
from ._measure import DEFAULT, largest_dimension


def distributional_distance(
    x: Any, y: Any, *, dimensions: int | None = None, resolutions: int | None = None
) -> float:
    r"""Compute the empirical distributional distance between two paths, S (3).

    .. math:: \sum_{m} \sum_{l} w_m w_l \sum_B |\nu(x, B) - \nu(y, B)|

    Here B runs over the half-open cubes of side :math:`2^{-l}` in dimension `m`, and
    :math:`\nu(x, B)` is the share of the path's segments of `m` values that fall in B. The weights
    are ``1 / (j (j + 1))``. The grid is fixed, so the result depends on the unit of the paths.

    Parameters
    ----------
    x, y : array_like of shape (n1,) and (n2,)
        They are compared on the n values that they share, as in `dissimilarity`.
    dimensions, resolutions : int, optional
        The largest `m` and `l`, each ``max(1, floor(ln n))`` by default. A dimension above n
        has no segments, and adds nothing.

    Returns
    -------
    float
        From 0 to 2. It costs a sort, and O(n dimensions resolutions) operations.

    Examples
    --------
    >>> distributional_distance([0, 0, 1, 1], [0, 1, 1, 1])
    0.125
    """
    d = pairwise_distributional_distance([x, y], dimensions=dimensions, resolutions=resolutions)
    return float(d[0, 1])


def pairwise_distributional_distance(
    paths: Any, *, dimensions: int | None = None, resolutions: int | None = None
) -> Floats:
    """Compute `distributional_distance` between every two of N paths.

    Parameters
    ----------
    paths : array_like of shape (N, n), list of N sequences, or DataFrame of N columns
        Each pair is compared on the values that it shares.
    dimensions, resolutions : int, optional
        As in `distributional_distance`.

    Returns
    -------
    ndarray of shape (N, N)
        It costs at most O(N² n dimensions resolutions) operations for each distinct length.

    Examples
    --------
    >>> pairwise_distributional_distance([[0, 1], [1, 1], [1, 0, 7]])[0]
    array([0.  , 0.25, 0.  ])
    """
    for name, value in {"dimensions": dimensions, "resolutions": resolutions}.items():
        if value is not None:
            _checks.integer(name, value)
    series = collect(paths, together=True)
    check_series(series, DEFAULT, matrices=5)
    result = np.zeros((len(series), len(series)))
    for members, pairs, rows in shared_spans(series):
        n, values = rows.shape[1], rows.ravel()
        m, levels = (int(k or largest_dimension(n)) for k in (dimensions, resolutions))
        found = _distances(values, values.argsort(), n, min(m, n), levels)
        result[np.ix_(members[: len(pairs)], members)] += pairs * found[: len(pairs)]
    return result + result.T


@compiled()
def _distances(values: Floats, ascending: Ints, n: int, dimensions: int, levels: int) -> Floats:
    """Return the upper triangle for paths of n values, laid end to end."""
    out = np.zeros((len(values) // n, len(values) // n))
    ordered, symbols = values[ascending], np.zeros(len(values), np.intp)
    cuts, found = np.zeros(len(values), np.bool_), out.copy()
    distinct, count = 1 + np.count_nonzero(np.diff(ordered)), 1
    for level in range(1, levels + 1):
        before, scale = count, 2.0 ** min(level, 1023)
        for k in range(1, len(values)):
            if not cuts[k] and np.floor(ordered[k] * scale) != np.floor(ordered[k - 1] * scale):
                cuts[k], count = True, count + 1
        if count > before:  # else the finer grid parts the values just as the last one did
            symbols[ascending] = cuts.cumsum()
            found = _one_resolution(symbols, count, n, dimensions)
        if count == distinct:
            return out + found * (1 / level - 1 / (levels + 1))
        out += found / (level * (level + 1))
    return out


@compiled()
def _one_resolution(symbols: Ints, n_symbols: int, n: int, dimensions: int) -> Floats:
    """Sum over dimensions. A stable sort by one more symbol splits each cube, path by path."""
    size = len(symbols) // n
    out, owners, counts = np.zeros((size, size)), np.empty(size, np.intp), np.empty(size, np.intp)
    path = np.arange(size).repeat(n)
    starts, cube = np.arange(len(symbols)), np.zeros(len(symbols), np.intp)
    for m in range(1, dimensions + 1):
        slots, shared = np.zeros(n_symbols + 1, np.intp), np.zeros((size, size), np.intp)
        for t in starts:
            if t + m <= (path[t] + 1) * n:
                slots[symbols[t + m - 1] + 1] += 1
        slots = slots.cumsum()
        longer = np.empty(slots[-1], np.intp)
        for t in starts:
            if t + m <= (path[t] + 1) * n:
                longer[slots[symbols[t + m - 1]]] = t
                slots[symbols[t + m - 1]] += 1
        starts, k = longer, 0
        while k < len(starts):
            first, parent, symbol, found = k, cube[starts[k]], symbols[starts[k] + m - 1], 0
            while (
                k < len(starts)
                and cube[starts[k]] == parent
                and symbols[starts[k] + m - 1] == symbol
            ):
                if not found or owners[found - 1] != path[starts[k]]:
                    owners[found], counts[found] = path[starts[k]], 0
                    found += 1
                counts[found - 1] += 1
                cube[starts[k]] = first
                k += 1
            for a in range(found):
                for b in range(a + 1, found):
                    shared[owners[a], owners[b]] += min(counts[a], counts[b])
        for i in range(size):
            for j in range(i + 1, size):  # |p - q| = p + q - 2 min(p, q)
                out[i, j] += 2 * (1 - shared[i, j] / (n - m + 1)) / (m * (m + 1))
    return out
