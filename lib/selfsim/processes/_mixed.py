"""Correlated fractional Brownian motions, linearly mixed."""

from functools import lru_cache
from typing import Any

import numpy as np
from scipy import fft
from scipy.special import gamma

from .. import _checks
from .._checks import Floats, Seed
from .._powers import second_difference
from ._fractional import fbm, white_spectrum

_ROUNDING = 1e-9  # of a pivot, relative to the diagonal
_LARGEST_CACHED = 2**24  # values in a factor that is kept for the next draw


def mixed_fbm(
    hurst: Any, n: int, *, correlation: Any = 0.0, mixing: Any = None, rng: Seed = None
) -> Floats:
    r"""Simulate the M-fBm Y = W X of C (1) at the times 1 to n, exactly.

    The sources X are fBm with the time-reversible cross-covariance

    .. math:: \tfrac12 r_{ab} (|s|^{H_a+H_b} + |t|^{H_a+H_b} - |t-s|^{H_a+H_b}).

    Parameters
    ----------
    hurst : array_like of shape (M,)
        The sources' Hurst exponents, in (0, 1).
    n : int
        The length.
    correlation : float or array_like of shape (M, M)
        The sources' correlations r; a number is that of every pair. The further apart two Hurst
        indices are, the less their sources can be correlated.
    mixing : array_like of shape (M, M), optional
        The invertible matrix W; the identity by default.
    rng : int or numpy.random.Generator, optional

    Returns
    -------
    ndarray of shape (M, n)
        Made by circulant embedding, in O(M n (M + log n)) operations. The set-up costs O(M³ n),
        and later draws with the same sources share it.

    Examples
    --------
    >>> mixed_fbm([0.4, 0.8], 1024, correlation=0.5, mixing=[[1, 1], [1, -1]], rng=0).shape
    (2, 1024)
    """
    h = np.atleast_1d(_checks.finite("hurst", hurst))
    if h.ndim != 1 or not h.size:
        raise ValueError(f"hurst must list one index a source, not have the shape {h.shape}.")
    for index in h:
        _checks.between("hurst", index, 0, 1)
    m, generator = len(h), _checks.generator(rng)
    paths, r = _checks.empty_paths(m, n), _check_correlation(correlation, h)
    w = None if mixing is None else _check_mixing(mixing, m)
    if np.count_nonzero(r) == m:
        for path, index in zip(paths, h, strict=True):
            path[:] = fbm(index, n, rng=generator)
    else:
        _checks.fits_in_memory(m * (m + 9) * n, f"Correlating {m} sources", "Shorten them.")
        embed = _cached_factor if m * m * n <= 2 * _LARGEST_CACHED else _factor
        factor = embed(h.tobytes(), r.tobytes(), fft.next_fast_len(n, real=True))
        noise = white_spectrum(m, factor[0].shape[1], generator)
        for path, row in zip(paths, factor, strict=True):
            spectrum = np.einsum("bf,bf->f", row, noise[: len(row)])
            np.cumsum(fft.irfft(spectrum, norm="ortho", overwrite_x=True)[:n], out=path)
    return paths if w is None else w @ paths


def _check_correlation(correlation: Any, h: Floats) -> Floats:
    r, m = _checks.finite("correlation", correlation), len(h)
    if not r.ndim:
        r = np.where(np.eye(m, dtype=bool), 1.0, r)
    if r.shape != (m, m) or not np.allclose(r, r.T) or not np.allclose(np.diag(r), 1):
        raise ValueError(
            f"correlation must be a number, or a symmetric {m} by {m} matrix with a unit diagonal."
        )
    # The spectral density is this matrix times powers of the frequency, so it must be a covariance.
    power = h + h[:, None]
    density = r * gamma(power + 1) * np.sin(np.pi * power / 2)
    scale = np.sqrt(np.diag(density))
    least = np.linalg.eigvalsh(density / scale / scale[:, None])[0]
    if least < -1e-12:
        raise ValueError(
            "No M-fBm has this correlation with these Hurst exponents: its spectral density would "
            f"have a negative eigenvalue. Multiply the correlations between sources by at most "
            f"{np.floor(1000 / (1 - least)) / 1000}, or bring the exponents closer together."
        )
    return r


def _check_mixing(mixing: Any, m: int) -> Floats:
    w = _checks.finite("mixing", mixing)
    if w.shape != (m, m):
        raise ValueError(f"mixing must be {m} by {m}, as there are {m} sources, not {w.shape}.")
    size = np.abs(w).max(axis=1, keepdims=True)  # a channel's units do not matter
    if not size.all() or np.linalg.matrix_rank(w / size) < m:
        raise ValueError(
            "mixing is singular, so the channels would be collinear. Make it invertible."
        )
    return w


def _factor(indices: bytes, correlations: bytes, half: int) -> list[Floats]:
    """Return the Cholesky factor of the circulant's spectrum. Row a is (a + 1, frequencies)."""
    h = np.frombuffer(indices)
    r, lags = np.frombuffer(correlations).reshape(len(h), -1), np.arange(half + 1.0)
    spectrum = lru_cache(64)(lambda power: fft.dct(second_difference(power, lags), type=1) / 2)
    rows = [np.empty((a + 1, half + 1)) for a in range(len(h))]
    for a, row in enumerate(rows):
        for b in range(a + 1):
            whole = r[a, b] * spectrum(h[a] + h[b])
            rest = whole - np.einsum("kf,kf->f", row[:b], rows[b][:b])
            if b < a:
                row[b] = np.divide(rest, rows[b][b], out=np.zeros_like(rest), where=rows[b][b] > 0)
            elif (rest >= -_ROUNDING * whole).all():
                row[a] = np.sqrt(np.where(rest > _ROUNDING * whole, rest, 0))
            else:
                raise ValueError(
                    "This M-fBm exists, but is so near the limit on its correlation that circulant "
                    "embedding cannot draw it exactly at this length. Lower the correlation."
                )
    return rows


_cached_factor = lru_cache(maxsize=4)(_factor)
