"""Fractional Gaussian noise and fractional Brownian motion."""

from functools import lru_cache
from typing import Any

import numpy as np
from scipy import fft

from .. import _checks
from .._checks import Floats, Seed
from .._powers import second_difference


def fgn_autocovariance(hurst: float, lags: Any, *, mesh: float = 1.0) -> Floats:
    r"""Compute the autocovariance of fractional Gaussian noise, S (62).

    .. math:: \gamma(k) = \tfrac12 \Delta^{2H} (|k+1|^{2H} - 2|k|^{2H} + |k-1|^{2H})

    Parameters
    ----------
    hurst : float
        The Hurst exponent H, in (0, 1).
    lags : array_like
        Counted in steps of the mesh.
    mesh : float
        The time Δ between observations.

    Examples
    --------
    >>> fgn_autocovariance(0.75, [0, 1, 2]).round(3)
    array([1.   , 0.414, 0.27 ])
    """
    power = 2 * _checks.between("hurst", hurst, 0, 1)
    scale = _checks.between("mesh", mesh, 0, np.inf) ** power
    return scale * second_difference(power, np.abs(_checks.finite("lags", lags)))


def fgn(hurst: float, n: int, *, n_paths: int = 1, mesh: float = 1.0, rng: Seed = None) -> Floats:
    """Simulate fractional Gaussian noise, the increments of `fbm`, exactly.

    Parameters
    ----------
    hurst : float
        The Hurst exponent H, in (0, 1).
    n, n_paths : int
        The length and the number of the independent paths.
    mesh : float
        The time between observations. The variance is ``mesh ** (2 * hurst)``.
    rng : int or numpy.random.Generator, optional

    Returns
    -------
    ndarray of shape (n_paths, n)
        Made by circulant embedding, in O(n log n) operations a path.

    Examples
    --------
    >>> fgn(0.7, 100, n_paths=3, rng=0).shape
    (3, 100)
    """
    paths = _checks.empty_paths(n_paths, n)
    amplitude, generator = amplitudes(hurst, n, mesh), _checks.generator(rng)
    rows = max(1, 2**16 // len(amplitude))  # a block that stays in the cache
    for first in range(0, n_paths, rows):
        block = paths[first : first + rows]
        block[:] = colour(white_spectrum(len(block), len(amplitude), generator), amplitude, n)
    return paths


def fbm(hurst: float, n: int, *, n_paths: int = 1, mesh: float = 1.0, rng: Seed = None) -> Floats:
    """Simulate fractional Brownian motion at the times mesh, ..., n * mesh, exactly.

    The arguments, the shape and the cost are those of `fgn`, whose running sum this is.

    Examples
    --------
    >>> np.allclose(np.diff(fbm(0.7, 9, rng=0), prepend=0), fgn(0.7, 9, rng=0))
    True
    """
    noise = fgn(hurst, n, n_paths=n_paths, mesh=mesh, rng=rng)
    return np.cumsum(noise, axis=1, out=noise)


def amplitudes(hurst: float, n: int, mesh: float) -> Floats:
    """Return the square roots of the eigenvalues of a circulant that embeds n values of fGn."""
    hurst, mesh = _checks.between("hurst", hurst, 0, 1), _checks.between("mesh", mesh, 0, np.inf)
    return (_cached_amplitudes if n <= 2**18 else _amplitudes)(hurst, n, mesh)


def _amplitudes(hurst: float, n: int, mesh: float) -> Floats:
    # With the true covariance at the middle lag, and not 0, no eigenvalue is negative for any H.
    row = fgn_autocovariance(hurst, np.arange(fft.next_fast_len(n, real=True) + 1), mesh=mesh)
    return np.sqrt(fft.dct(row, type=1).clip(0) / 2)


_cached_amplitudes = lru_cache(maxsize=16)(_amplitudes)  # later draws share the set-up


def white_spectrum(rows: int, size: int, generator: np.random.Generator) -> np.ndarray:
    """Draw the half spectrum of real white noise of variance 2."""
    spectrum = generator.standard_normal((rows, 2 * size)).view(complex)
    spectrum[:, :: size - 1] = np.sqrt(2) * spectrum[:, :: size - 1].real
    return spectrum


def colour(spectrum: np.ndarray, amplitude: Floats, n: int) -> Floats:
    return fft.irfft(spectrum * amplitude, norm="ortho", overwrite_x=True)[:, :n]
