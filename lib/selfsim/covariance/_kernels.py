"""The two compiled steps of the dissimilarity: features once a path, distances once a pair.

Paths go in tiles of eight. A *step* is one offset l of one window, taken from the last offset to
the first so that each adds one term to the running sums. At each step a path has a vector of
*features*: for every dimension m, the upper triangle of its transformed matrix and, if asked
for, its mean vector. Each such *segment* adds a weighted Euclidean distance to the sum.
"""

import numpy as np
from numba import njit

from .._checks import Floats, Ints
from ._lanes import WIDTH, absolute, if_positive, load, log, spread, sqrt, store

IDENTITY, LOG_STAR, LOG_ABS, LOG_CORR = range(4)
ROWS = 4  # paths that are compared with a tile at once; their sums stay in registers
_EPS = float(np.finfo(float).eps)
# An entry off the diagonal stands for two equal entries of the Frobenius norm.
_TWICE = float(np.sqrt(2))


@njit(cache=True, nogil=True, fastmath={"contract"})
def features(
    tiles: Floats,  # (tiles, n, WIDTH): the paths
    sums: Floats,  # (tiles, entries, WIDTH): the running sums, kept from block to block
    out: Floats,  # (tiles, steps, features, WIDTH)
    first_step: int,
    window: int,
    dimensions: int,
    centred: bool,
    with_mean: bool,
    transform: int,
    part: int,
    parts: int,
) -> None:
    """Write the features of a block of steps, for one part of the tiles."""
    zero, one = spread(0.0), spread(1.0)
    newest, mean, square, scale = np.empty((4, dimensions, WIDTH))
    for tile in range(part, len(tiles), parts):
        x, total, block = tiles[tile], sums[tile], out[tile]
        f = 0
        for step in range(first_step, first_step + len(block)):
            begin, done = divmod(step, window)
            if done == 0:
                total[:] = 0.0
            offset, s = begin + window - 1 - done, 0
            for m in range(1, dimensions + 1):
                count = done - m + 2
                # Until m values are left there is no term: the features are 0 for every path.
                share = spread(1 / count if count > 0 else 0.0)
                last = begin + window - m
                first = min(offset, last)
                for a in range(m):
                    # Sums are of differences from each coordinate's last value. That removes a
                    # large mean, and makes the moments of a constant stretch exactly 0.
                    origin = load(x, (last + a) * WIDTH) if centred else zero
                    value = load(x, (first + a) * WIDTH) - origin if count > 0 else zero
                    linear, quadratic = load(total, s), load(total, s + WIDTH)
                    linear, quadratic = linear + value, quadratic + value * value
                    store(total, s, linear)
                    store(total, s + WIDTH, quadratic)
                    s += 2 * WIDTH
                    store(newest, a * WIDTH, value)
                    store(mean, a * WIDTH, linear * share if centred else zero)
                    store(square, a * WIDTH, quadratic * share)
                    if with_mean:
                        store(block, f, linear * share + origin if count > 0 else zero)
                        f += WIDTH
                noise = spread((count + 8) * _EPS / 2)
                for a in range(m):
                    i = a * WIDTH
                    v = load(square, i) - load(mean, i) * load(mean, i)
                    if transform == LOG_CORR:
                        store(scale, i, if_positive(v, one / sqrt(if_positive(v, v, one)), zero))
                    if transform == IDENTITY:
                        store(block, f, v)
                        f += WIDTH
                    elif transform != LOG_ABS or a == 0:
                        store(block, f, log(if_positive(v, v, one)))
                        f += WIDTH
                    for j in range(0, min(i, WIDTH) if transform == LOG_ABS else i, WIDTH):
                        product = load(total, s) + load(newest, i) * load(newest, j)
                        store(total, s, product)
                        s += WIDTH
                        v = product * share - load(mean, i) * load(mean, j)
                        if transform == LOG_CORR:
                            v = v * load(scale, i) * load(scale, j)
                        elif transform != IDENTITY:
                            # What lies within the sums' rounding error is 0, and its log is 0.
                            margin = absolute(v) - noise * (load(square, i) + load(square, j))
                            size = log(if_positive(margin, absolute(v), one))
                            v = size if transform == LOG_ABS else if_positive(v, size, zero - size)
                        store(block, f, v if transform == LOG_ABS else v * spread(_TWICE))
                        f += WIDTH


@njit(inline="always")
def _differences(theirs: Floats, mine: Floats, f: int, lane: int) -> tuple[Floats, ...]:
    """Subtract one feature of each of ROWS paths from that feature of a whole tile."""
    y, k = load(theirs, f), np.uintp(f + lane)  # an unsigned index needs no test for wrapping
    e0, e1 = y - spread(mine[k]), y - spread(mine[k + np.uintp(1)])
    return e0, e1, y - spread(mine[k + np.uintp(2)]), y - spread(mine[k + np.uintp(3)])


@njit(cache=True, nogil=True, fastmath={"contract"})
def distances(
    block: Floats,  # (tiles, steps, features, WIDTH)
    sizes: Ints,  # (segments,): the number of features in each
    segment_weights: Floats,  # (segments,)
    offset_weights: Floats,  # (window,)
    first_step: int,
    out: Floats,  # (rows, paths): only the upper triangle is complete
    part: int,
    parts: int,
) -> None:
    """Add a block of steps to the dissimilarities, for one part of the rows."""
    window, zero = len(offset_weights), spread(0.0)
    for tile in range(part, (len(out) + WIDTH - 1) // WIDTH, parts):
        mine = block[tile].reshape(-1)
        for other in range(tile, len(block)):
            theirs = block[other]
            for lane in range(0, min(WIDTH, len(out) - tile * WIDTH), ROWS):
                d0 = d1 = d2 = d3 = zero
                f, offset = 0, window - 1 - first_step % window
                for _ in range(len(theirs)):
                    for segment in range(len(sizes)):
                        s0 = s1 = s2 = s3 = zero
                        if sizes[segment] == 1:  # square roots are most of the cost
                            e0, e1, e2, e3 = _differences(theirs, mine, f, lane)
                            s0, s1, s2, s3 = absolute(e0), absolute(e1), absolute(e2), absolute(e3)
                            f += WIDTH
                        else:
                            for _ in range(sizes[segment]):
                                e0, e1, e2, e3 = _differences(theirs, mine, f, lane)
                                s0, s1 = s0 + e0 * e0, s1 + e1 * e1
                                s2, s3 = s2 + e2 * e2, s3 + e3 * e3
                                f += WIDTH
                            s0, s1, s2, s3 = sqrt(s0), sqrt(s1), sqrt(s2), sqrt(s3)
                        w = spread(segment_weights[segment] * offset_weights[offset])
                        d0, d1, d2, d3 = d0 + w * s0, d1 + w * s1, d2 + w * s2, d3 + w * s3
                    offset = offset - 1 if offset else window - 1
                at = (tile * WIDTH + lane) * out.shape[1] + other * WIDTH
                for d in (d0, d1, d2, d3):
                    store(out, at, load(out, at) + d)
                    at += out.shape[1]
