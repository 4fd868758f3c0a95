"""Multifractional Brownian motion."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np
from scipy.special import gamma

from .. import _checks
from .._checks import Floats, Seed
from ._fractional import amplitudes, colour, white_spectrum

_GRID = 0.01  # the spacing in H of the fBm paths that the Wood-Chan method interpolates


def mbm_covariance(hurst: Callable[[float], float], times: Any) -> Floats:
    r"""Compute the covariance matrix of multifractional Brownian motion, L (60).

    .. math:: D(H(s), H(t)) \, (s^{H(s)+H(t)} + t^{H(s)+H(t)} - |t-s|^{H(s)+H(t)})

    Parameters
    ----------
    hurst : callable
        The function H(t), with values in (0, 1).
    times : array_like of shape (n,)

    Returns
    -------
    ndarray of shape (n, n)

    Examples
    --------
    >>> mbm_covariance(lambda t: 0.5, [0.25, 1])
    array([[0.25, 0.25],
           [0.25, 1.  ]])
    """
    t = _checks.finite("times", times).ravel()
    _checks.fits_in_memory(6 * len(t) ** 2, "The covariance matrix", "Use fewer times.")
    return _covariance(_indices(hurst, t), t)


def mbm(
    hurst: Callable[[float], float],
    n: int,
    *,
    n_paths: int = 1,
    method: str = "cholesky",
    rng: Seed = None,
) -> Floats:
    """Simulate multifractional Brownian motion at the times 1/n, ..., 1.

    Parameters
    ----------
    hurst : callable
        The function H(t) on [0, 1], with values in (0, 1).
    n, n_paths : int
        The length and the number of the independent paths.
    method : {"cholesky", "wood-chan"}
        ``"cholesky"`` is exact, and costs O(n³) once and O(n²) a path. ``"wood-chan"`` is an
        approximation for long paths, in O(n log n) a path: it drives fBm paths on a grid of H
        with one noise, and interpolates linearly between them. Its variances are right, but where
        H changes its covariances differ from L (60) however long the path, and where H is also
        near 0.9 its increments are much too small.
    rng : int or numpy.random.Generator, optional

    Returns
    -------
    ndarray of shape (n_paths, n)

    Examples
    --------
    >>> mbm(lambda t: 0.3 + 0.4 * t, 150, n_paths=2, rng=0).shape
    (2, 150)
    """
    _checks.choice("method", method, ("cholesky", "wood-chan"))
    paths, generator = _checks.empty_paths(n_paths, n), _checks.generator(rng)
    if method == "cholesky":
        _checks.fits_in_memory(6 * n * n, f"The exact method at n = {n:,}", "Use 'wood-chan'.")
    h = _indices(hurst, np.arange(1, n + 1) / n)
    if method == "cholesky":
        factor = (_small_factor if n <= 512 else _factor)(h.tobytes())
        return generator.standard_normal(out=paths) @ factor.T
    grid = np.linspace(h.min(), h.max(), int(np.ceil(np.ptp(h) / _GRID)) + 1)
    noise = white_spectrum(n_paths, len(amplitudes(0.5, n, 1)), generator)
    paths[:] = 0
    for level, hat in zip(grid, np.eye(len(grid)), strict=True):
        if (share := np.interp(h, grid, hat)).any():
            paths += share * colour(noise, amplitudes(level, n, 1 / n), n).cumsum(axis=1)
    return paths


def _indices(hurst: Callable[[float], float], times: Floats) -> Floats:
    if not callable(hurst):
        raise TypeError(f"hurst must be a function, such as lambda t: 0.5, not {hurst!r}.")
    h = np.array([hurst(t) for t in times.tolist()], float)
    for k in np.flatnonzero(~((h > 0) & (h < 1))):
        raise ValueError(f"hurst must lie strictly between 0 and 1, but H({times[k]:g}) = {h[k]}.")
    return h


def _covariance(h: Floats, t: Floats) -> Floats:
    own, power = np.sqrt(gamma(2 * h + 1) * np.sin(np.pi * h)), h + h[:, None]
    d = np.outer(own, own) / (2 * gamma(power + 1) * np.sin(np.pi * power / 2))
    from_origin = np.abs(t) ** power
    return d * (from_origin + from_origin.T - np.abs(t - t[:, None]) ** power)


def _factor(indices: bytes) -> np.ndarray:
    h = np.frombuffer(indices)
    covariance = _covariance(h, np.arange(1, len(h) + 1) / len(h))
    try:
        return np.linalg.cholesky(covariance)
    except np.linalg.LinAlgError:  # H is so near 1 that the matrix is singular to rounding
        spread, axes = np.linalg.eigh(covariance)
        return axes * np.sqrt(spread.clip(0))


_small_factor = lru_cache(maxsize=16)(_factor)  # a study draws from the same few again and again
