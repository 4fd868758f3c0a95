"""The covariance-based dissimilarity between paths."""

import math
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

import numpy as np

from .. import _checks, _limits
from .._checks import Floats, Ints
from .._progress import progress
from .._series import _doubts, _flaws
from .._series._build import collect
from .._series._collection import Collection
from . import _geometric, _kernels
from ._measure import DEFAULT, Measure, check_measure, largest_dimension, weights

# Work is counted in features compared; 1e8 of them take about 30 ms.
_SMALL_JOB = 2e8  # runs on the calling thread, where a busy machine cannot stall it
_FEW_OFFSETS = 100  # a rough count of the geometric offsets, to size a job
_BLOCK = 2**20  # features held at once, unless that is under _FEWEST_STEPS
_FEWEST_STEPS, _MOST_STEPS = 128, 1024  # fewer waste the loops, and more overflow the cache
_ROWS = 16  # paths in a task, which is short enough for an interrupt to be heard


def dissimilarity(x: Any, y: Any, measure: Measure = DEFAULT) -> float:
    r"""Compute the covariance-based dissimilarity between two paths, S (15).

    .. math:: \hat d(x, y) = \sum_{m=1}^{\lfloor \ln n \rfloor} \sum_{l=1}^{n-m+1} w_m w_l
        \left( |\mu_x - \mu_y| + \|\nu_x - \nu_y\|_F \right)

    Here :math:`\mu` and :math:`\nu` are the mean and the covariance matrix of the path's segments
    of `m` consecutive values, from the `l`-th on. By default no term of the sum is dropped.

    Parameters
    ----------
    x, y : array_like of shape (n1,) and (n2,)
        Stationary series, such as returns. Plain sequences are compared on their first
        ``min(n1, n2)`` values, and two dated pandas Series on the dates that both cover.
    measure : Measure
        The moments, transform, weights and window.

    Returns
    -------
    float
        It costs O(n log² n) operations, or O(n log n) with geometric offsets.

    Examples
    --------
    >>> dissimilarity([1.0, 2.0], [1.0, 4.0], Measure("central"))
    0.5
    """
    return float(pairwise_dissimilarity([x, y], measure)[0, 1])


def pairwise_dissimilarity(paths: Any, measure: Measure = DEFAULT) -> Floats:
    """Compute `dissimilarity` between every two of N paths.

    Parameters
    ----------
    paths : array_like of shape (N, n), list of N sequences, or DataFrame of N columns
        Each pair is compared on the values that it shares, so a short path never changes
        another pair's result. A column may start late or end early.
    measure : Measure
        The moments, transform, weights and window.

    Returns
    -------
    ndarray of shape (N, N)
        It costs O(N² n log² n) operations, and memory for a few copies of the paths and of
        the result. A window of w values multiplies the work by about w. Geometric offsets, with
        no window, cost O(N n log n + N² log³ n).

    Examples
    --------
    >>> pairwise_dissimilarity([[1, 2], [1, 4], [1, 2, 9]], Measure("central"))
    array([[0. , 0.5, 0. ],
           [0.5, 0. , 0.5],
           [0. , 0.5, 0. ]])
    """
    series = collect(paths, together=True)
    check_series(series, measure)
    return matrix(series, measure)


def check_series(series: Collection, measure: Measure, matrices: int = 3) -> None:
    """Refuse series that the measure cannot compare, or too many to hold that many matrices of."""
    check_measure(measure)
    n = len(series)
    _checks.fits_in_memory(matrices * n * n, f"The {n:,} by {n:,} matrix", "Use fewer series.")
    needed = max(measure.window or 1, 1 if series.is_plain else _flaws.SHARED)
    if n > 1 and series.stop.min() - series.start.max() < needed:
        remedy = f"Shorten the window, or give drop_unusable shared={needed}."
        _flaws.refuse(series, _flaws.apart(series, np.arange(n), needed), remedy * (needed > 3))
    check_values(series, measure)


def check_values(series: Collection, measure: Measure) -> None:
    if measure.transform != "identity":
        _flaws.refuse_constant(series, "log variance", "The transform 'identity' needs none.")
    _doubts.warn_of_levels(series)


def shared_spans(series: Collection) -> Iterator[tuple[Ints, np.ndarray, Floats]]:
    """Group the pairs by the span that they share, so that a path's moments serve many pairs.

    Yields the numbers of some series; a mask of the pairs, with a row for each of the first few
    and a column for each of all; and their values on that span.
    """
    for start in np.unique(series.start):
        for stop in np.unique(series.stop[(series.start <= start) & (series.stop > start)]):
            covers = (series.start <= start) & (series.stop >= stop)
            opens, closes = covers & (series.start == start), covers & (series.stop == stop)
            # A pair shares exactly this span if one of the two opens it and one closes it.
            partners = covers if (opens & closes).any() else opens | closes
            rows = closes if closes.sum() <= opens.sum() else opens
            members = np.concatenate([np.flatnonzero(rows), np.flatnonzero(partners & ~rows)])
            if rows.any() and len(members) > 1:
                pairs = (opens[rows, None] | opens[members]) & (
                    closes[rows, None] | closes[members]
                )
                yield members, np.triu(pairs, 1), series.on_rows(members, start, stop)


def matrix(series: Collection, measure: Measure, first_new: int | None = None) -> Floats:
    """Compare every two series; or else each of those from `first_new` on with each before."""
    result = np.zeros((len(series), len(series)))
    is_new = np.arange(len(series)) >= (first_new or 0)
    wanted = is_new != is_new[:, None] if first_new else np.ones(result.shape, bool)
    with workers(np.count_nonzero(wanted) / 2, series.lengths.mean(), measure) as (each, advance):
        if measure.offsets == "geometric" and not measure.window:
            levels = np.add.reduceat(series.values, series.edges[:-1]) / series.lengths

            def sums_at(i: int, places: Ints, dimensions: int) -> Floats:
                return _geometric.sums_of(series[i], levels[i], places, dimensions)

            spans = series.start, series.stop
            _geometric.compare(sums_at, levels, *spans, wanted, measure, result, each, advance)
            return result + result.T
        for members, pairs, paths in shared_spans(series):
            place = np.ix_(members[: len(pairs)], members)
            pairs = pairs & wanted[place] if first_new else pairs
            result[place] += compare(paths, pairs, measure, each, advance)
    return result + result.T


@contextmanager
def workers(n_pairs: float, n: float, measure: Measure) -> Iterator[tuple[Callable, Callable]]:
    """Yield a `map`, and a function that moves the progress bar. A small job needs no threads."""
    window = measure.window or n
    steps = (n - window + 1) * (window if measure.offsets == "all" else min(window, _FEW_OFFSETS))
    if n_pairs * steps * math.comb(largest_dimension(window) + 1, 2) < _SMALL_JOB:
        yield map, float
        return
    pool = ThreadPoolExecutor(_limits.threads())
    try:
        with progress(n_pairs, "pairs") as bar:
            yield pool.map, bar.update
    finally:
        pool.shutdown(cancel_futures=True)


def compare(
    paths: Floats, pairs: np.ndarray, measure: Measure, each: Callable, advance: Callable
) -> Floats:
    """Compare some pairs of paths of one length, a block of steps at a time."""
    found = np.zeros(pairs.shape)
    for features, w, share in blocks(paths, measure, each) if pairs.any() else ():
        add_distances(features, w, measure, pairs, found, each, advance, share)
    return found


def blocks(
    paths: Floats, measure: Measure, each: Callable = map, dimensions: int | None = None
) -> Iterator[tuple[Floats, Floats, float]]:
    """Yield the features of a block of steps, their weights w_m w_l, and the block's share."""
    n_paths, n = paths.shape
    window = int(measure.window or n)
    dimensions, n_windows = dimensions or largest_dimension(window), n - window + 1
    n_means = dimensions if measure.moments == "mean+central" else 0
    n_features, n_steps = n_means + math.comb(dimensions + 1, 2), n_windows * window
    size = min(max(_FEWEST_STEPS, _BLOCK // (n_paths * n_features)), _MOST_STEPS)
    w, sums = weights(window, measure.weight_power), np.zeros((n_paths, dimensions, dimensions + 1))
    kind, centred = _kernels.TRANSFORMS.index(measure.transform), measure.moments != "raw"

    binned = None
    if measure.offsets == "geometric":
        binned = _geometric.offset_weights(window, dimensions, measure.weight_power)

    def fill(part: slice) -> None:
        _kernels.moments(paths[part], sums[part], features[part], ends, counts, centred, n_means)
        if kind != _kernels.IDENTITY:
            _kernels.transform_all(features[part], n_means, dimensions, kind)

    for first in range(0, n_steps, size):
        begins, done = np.divmod(np.arange(first, min(first + size, n_steps)), window)
        ends, counts = begins + window - 1, done + 1
        features = np.empty((n_paths, n_features, len(ends)))
        list(each(fill, _parts(n_paths, each)))
        # The offset l - 1 of each dimension. A segment that starts before the window is no term.
        offsets = window - counts - np.arange(dimensions)[:, None]
        products = w[:dimensions, None] * w[offsets] * (offsets >= 0)
        if binned is not None:
            products = binned[:, window - counts]
            kept = np.flatnonzero(products[0])
            features, products = features.take(kept, axis=2), products.take(kept, axis=1)
        yield features, products / n_windows, len(ends) / n_steps


def add_distances(
    features: Floats,
    w: Floats,
    measure: Measure,
    pairs: np.ndarray,
    out: Floats,
    each: Callable,
    advance: Callable = float,
    share: float = 1,
) -> None:
    n_means = len(w) * (measure.moments == "mean+central")
    kind = _kernels.TRANSFORMS.index(measure.transform)

    def add(part: slice) -> int:
        _kernels.distances(features, w, n_means, kind, pairs[part], part.start, out[part])
        return int(np.count_nonzero(pairs[part]))

    for n_pairs in each(add, _parts(len(pairs), each)):
        advance(share * n_pairs)


def _parts(count: int, each: Callable) -> list[slice]:
    size = count if each is map else _ROWS
    return [slice(first, first + size) for first in range(0, count, size)]
