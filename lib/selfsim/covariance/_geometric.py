"""The dissimilarity at geometric offsets, from running sums.

The moments change slowly with the offset, and its weight falls fast. So the offsets go into ever
wider bins, and the middle one of each stands for all. The bins do not depend on the length.
"""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from .. import _checks
from .._checks import Floats, Ints
from . import _kernels
from ._measure import Measure, largest_dimension, weights

# A bin is at most this share of its start, and holds at most this share of the weight. The second
# limit keeps the first offsets exact, where one wild value could otherwise count for much.
_WIDEST, _HEAVIEST = 1 / 8, 1 / 400
_ROWS = 8  # paths in a task; their features fit in the cache


class Bins(NamedTuple):
    """Bins of the position at which the first segment ends, which is l + m - 2."""

    ends: Ints
    middles: Ints
    weights: Floats  # (dimensions, bins): the sums of w_m w_l
    totals: Floats  # totals[k] is w_1 + ... + w_k


class Paths(NamedTuple):
    """Paths on one axis, as the kernel needs them."""

    start: Ints
    stop: Ints
    levels: Floats  # taken from the values before they are summed, or a large mean costs digits
    rows: Ints
    sums: Floats  # (paths, rows, dimensions + 1)
    whole: Floats  # (paths, features, bins): the features of each path, uncut


@lru_cache(maxsize=16)
def _totals(size: int, power: float) -> Floats:
    return np.append(0, weights(size, power).cumsum())


def bins_for(n: int, dimensions: int, power: float) -> Bins:
    """Return the bins that lie wholly within n values."""
    edges = [0]
    while edges[-1] <= n:
        start = edges[-1]
        width = int(min(_WIDEST * start, _HEAVIEST * start**2)) if start >= dimensions else 1
        edges.append(start + max(1, width))
    starts, ends = np.array(edges[:-2]), np.array(edges[1:-1])
    totals, a = _totals(2 ** int(n).bit_length(), power), np.arange(dimensions)[:, None]
    in_bins = totals[np.maximum(0, ends - a)] - totals[np.maximum(0, starts - a)]
    return Bins(ends, (starts + ends - 1) // 2, (totals[a + 1] - totals[a]) * in_bins, totals)


def offset_weights(n: int, dimensions: int, power: float) -> Floats:
    """Return the weight of each dimension at each of n positions: 0, but in a bin's middle."""
    bins, w = bins_for(n, dimensions, power), np.zeros((dimensions, n))
    of_bins = np.empty(bins.weights.shape)
    _kernels.weigh(bins, n, dimensions, of_bins)
    w[:, bins.middles] = of_bins
    return w


def sums_of(x: Floats, level: float, places: Ints, dimensions: int) -> Floats:
    """Return a path's running sums at some ascending places, of which the first is 0."""
    sums = np.zeros((len(places), dimensions + 1))
    _kernels.running_sums(x - level, places, sums)
    return sums


def compare(
    sums_at: Callable[[int, Ints, int], Floats],
    levels: Floats,
    start: Ints,
    stop: Ints,
    wanted: np.ndarray,
    measure: Measure,
    out: Floats,
    each: Callable = map,
    advance: Callable = float,
) -> None:
    """Write each wanted pair's dissimilarity into one of its two places in `out`.

    ``sums_at(i, places, dimensions)`` gives the running sums of path i. A pair costs O(log³ n).
    """
    n_paths, lengths = len(start), stop - start
    dimensions = largest_dimension(lengths.max())
    bins = bins_for(lengths.max(), dimensions, measure.weight_power)
    ends = np.append(np.unique(start)[:, None] + bins.middles, stop)
    rows = np.unique(np.unique(ends)[:, None] - np.arange(dimensions))
    shape = dimensions + math.comb(dimensions + 1, 2), _kernels.padded(len(bins.ends))
    size = n_paths * (len(rows) * (dimensions + 1) + math.prod(shape))
    _checks.fits_in_memory(size, "The running sums", "Use fewer series, or ones of one span.")
    sums, whole = np.empty((n_paths, len(rows), dimensions + 1)), np.zeros((n_paths, *shape))
    paths = Paths(start, stop, levels, rows, sums, whole)
    how = measure.moments != "raw", _kernels.TRANSFORMS.index(measure.transform)
    order = np.lexsort((-stop, start))  # so that the first of a pair is the one to be cut
    order = order[lengths[order] > 0]

    def describe(first: int) -> None:
        part, room = order[first : first + _ROWS], np.zeros(shape)
        places = np.clip(rows - start[part, None], 0, lengths[part, None])
        for i, own in zip(part.tolist(), places, strict=True):
            sums[i] = sums_at(i, own, dimensions)
            stretch = sums[i], rows, levels[i], start[i], stop[i], bins
            _kernels.describe(*stretch, room, False, whole[i], *how)

    def add_pairs(first: int) -> int:
        firsts, seconds = order[first : first + _ROWS], order[first:]
        with_mean = measure.moments == "mean+central"
        _kernels.geometric_distances(paths, bins, firsts, seconds, wanted, with_mean, *how, out)
        return len(firsts) * len(seconds)

    tasks = range(0, len(order), _ROWS)
    list(each(describe, tasks))
    for n_pairs in each(add_pairs, tasks):
        advance(n_pairs)
