"""Eigenvalues of the thousands of small spectra in a bootstrap.

LAPACK spends most of its time on a 6 by 6 matrix in overhead. Jacobi's method takes the same steps
on every matrix, so we turn a whole batch at once. The batch is the last axis and the innermost
loop, which the compiler makes into vector instructions.
"""

import numpy as np

from .._checks import Floats, Ints
from .._compiled import compiled

_BATCH = 128  # matrices: enough for long loops, and few enough to stay in the cache
_MOST_SWEEPS = 30
_SMALL = 1e-10  # a squared correlation; convergence is quadratic, so its sweep reaches rounding


@compiled(fastmath={"reassoc"})
def resampled_eigenvalues(d: Floats, picks: Ints) -> Floats:
    """Return the unsorted eigenvalues of the spectrum of d[:, row] for each row of `picks`."""
    m, (count, size) = len(d), picks.shape
    values, window = np.empty((count, m)), np.empty((m, size))
    for first in range(0, count, _BATCH):
        batch = picks[first : first + _BATCH]
        spectra = np.empty((m, m, len(batch)))
        for b in range(len(batch)):
            for k in range(size):
                for p in range(m):
                    window[p, k] = d[p, batch[b, k]]
            for p in range(m):
                for q in range(p + 1):
                    total = 0.0
                    for k in range(size):
                        total += window[p, k] * window[q, k]
                    spectra[p, q, b] = total / size
        _diagonalise(spectra)
        for p in range(m):
            values[first : first + _BATCH, p] = spectra[p, p]
    return values


@compiled(error_model="numpy", fastmath={"contract"})
def _diagonalise(a: Floats) -> None:
    """Rotate each pair of axes in turn, until the lower triangles of a[:, :, b] are diagonal."""
    m, _, batch = a.shape
    cos, sin = np.empty(batch), np.empty(batch)
    for _ in range(_MOST_SWEEPS):
        n_large = 0
        for p in range(m):
            for q in range(p):
                for b in range(batch):
                    x, y, off = a[p, p, b], a[q, q, b], a[p, q, b]
                    n_large += off * off > _SMALL * abs(x * y)
                    # The smaller angle t with tan 2t = 2 off / (y - x) makes `off` vanish.
                    gap = (y - x) / 2
                    radius = np.sqrt(gap * gap + off * off) + 1e-150  # never 0, as we divide
                    tan = off / (gap + np.copysign(radius, gap))
                    cos[b] = 1 / np.sqrt(1 + tan * tan)
                    sin[b] = tan * cos[b]
                    a[p, p, b], a[q, q, b], a[p, q, b] = x - tan * off, y + tan * off, 0.0
                for r in range(m):
                    if r != p and r != q:
                        u, v = a[max(r, p), min(r, p)], a[max(r, q), min(r, q)]
                        for b in range(batch):
                            c, s = cos[b], sin[b]
                            u[b], v[b] = c * u[b] - s * v[b], s * u[b] + c * v[b]
        if n_large == 0:
            return
