"""Eigenvalues of the thousands of small spectra in a bootstrap.

LAPACK spends most of its time on a 6 by 6 matrix in overhead. Jacobi's method has no branches, so
one loop turns a whole batch of matrices at once, and the compiler vectorises it.
"""

import numpy as np
from numba import njit

from .._checks import Floats, Ints

_BATCH = 64


@njit(cache=True, error_model="numpy", fastmath={"contract"})
def resampled_eigenvalues(d: Floats, picks: Ints) -> Floats:
    """Return the unsorted eigenvalues of the spectrum of d[:, row] for each row of `picks`."""
    m, n = d.shape
    size = m * (m + 1) // 2
    at, products = np.empty((m, m), np.intp), np.empty((n, size))
    for p in range(m):
        for q in range(p + 1):
            at[p, q] = at[q, p] = p * (p + 1) // 2 + q
            products[:, at[p, q]] = d[p] * d[q] / picks.shape[1]
    a, total, out = np.zeros((size, _BATCH)), np.empty(size), np.empty((len(picks), m))
    for first in range(0, len(picks), _BATCH):
        batch = min(_BATCH, len(picks) - first)
        for b in range(batch):
            total[:] = 0.0
            for k in picks[first + b]:
                for e in range(size):
                    total[e] += products[k, e]
            for e in range(size):
                a[e, b] = total[e]
        _diagonalise(a, at)
        for b in range(batch):
            for p in range(m):
                out[first + b, p] = a[at[p, p], b]
    return out


@njit(cache=True, error_model="numpy", fastmath={"contract"})
def _diagonalise(a: Floats, at: Ints) -> None:
    cos, sin = np.empty(a.shape[1]), np.empty(a.shape[1])
    for _ in range(30):
        large = 0
        for p in range(1, len(at)):
            for q in range(p):
                pp, qq, pq = a[at[p, p]], a[at[q, q]], a[at[p, q]]
                for b in range(len(cos)):
                    off, half = pq[b], (qq[b] - pp[b]) / 2
                    large += off * off > 1e-10 * abs(pp[b] * qq[b])
                    root = np.sqrt(half * half + off * off) + 1e-150
                    tan = off / (half + np.copysign(root, half))
                    cos[b] = 1 / np.sqrt(1 + tan * tan)
                    sin[b] = tan * cos[b]
                    pp[b], qq[b], pq[b] = pp[b] - tan * off, qq[b] + tan * off, 0.0
                for r in range(len(at)):
                    if r != p and r != q:
                        rp, rq = a[at[r, p]], a[at[r, q]]
                        for b in range(len(cos)):
                            x, y = rp[b], rq[b]
                            rp[b], rq[b] = cos[b] * x - sin[b] * y, sin[b] * x + cos[b] * y
        if not large:  # convergence is quadratic, so that sweep reached rounding
            return
