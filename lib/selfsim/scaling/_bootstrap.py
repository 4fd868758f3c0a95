"""The block bootstrap of wavelet coefficients."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .. import _checks
from .._checks import Floats, Seed
from .._progress import progress
from .._stored import Stored
from ._doubts import gaussian_intervals
from ._estimate import ExponentEstimate, eigenvalues, estimate, regress
from ._kernels import resampled_eigenvalues
from ._transform import channels, split

_FEW_CHANNELS = 12  # up to here our kernel beats LAPACK
_CHUNK = 2**21  # resampled coefficients held at once
_SINGULAR = 1e-10  # an eigenvalue this far below the data's least is only rounding


@dataclass(frozen=True, eq=False)
class ExponentBootstrap(Stored):
    """The result of `bootstrap_exponents`.

    Attributes
    ----------
    hurst, standard_errors : ndarray of shape (M,)
        The bias-corrected exponents, ascending, and their spread over the resamples.
    estimate : ExponentEstimate
        The fit to the data, with its settings.
    block_length : int
        The wavelet's filter length.
    resamples : ndarray of shape (n_resamples, M)
        Column m follows the eigenvalue that gave ``hurst[m]``, so a row need not ascend.
    """

    hurst: Floats
    standard_errors: Floats
    estimate: ExponentEstimate = field(repr=False)
    block_length: int
    resamples: Floats = field(repr=False)

    def confidence_intervals(self, level: float = 0.95) -> Floats:
        """Return each exponent's Gaussian interval, as an array of shape (M, 2).

        They allow for chance alone, not for the bias that mixing or sorting near ties brings.
        """
        return gaussian_intervals(self.hurst, self.standard_errors, level)


def bootstrap_exponents(
    y: Any,
    *,
    octaves: tuple[int, int] | None = None,
    wavelet: str = "sym3",
    kind: str = "path",
    n_resamples: int = 500,
    rng: Seed = None,
) -> ExponentBootstrap:
    """Resample the bias-corrected exponents, C 3.2.

    Each octave is resampled on its own, in circular blocks as long as the wavelet's filter. All
    channels get the same blocks, which keeps their dependence. In the authors' toolbox the blocks
    do not wrap round.

    Parameters
    ----------
    y, octaves, wavelet, kind
        As for `estimate_exponents`.
    n_resamples : int
    rng : int or numpy.random.Generator, optional

    Returns
    -------
    ExponentBootstrap
        A resample costs O(M² n / 2^j) operations, where j is the finest octave.

    Examples
    --------
    >>> walks = np.random.default_rng(0).standard_normal((3, 2**13)).cumsum(axis=1)
    >>> bootstrap_exponents(walks, rng=0).confidence_intervals().shape
    (3, 2)
    """
    n_resamples = _checks.integer("n_resamples", n_resamples, 10)
    generator = _checks.generator(rng)
    data = channels(y, wavelet, kind)
    m, block = len(data.paths), data.wavelet.dec_len
    octaves = data.octaves(octaves, needed=2 * max(m, block), repelling=m)
    _checks.fits_in_memory(
        n_resamples * m * (octaves[1] + 4), "The bootstrap", "Lower n_resamples."
    )
    details = data.transform(*octaves)
    fit, order = estimate(data, details, "eigenvalues", True)
    size, logs = fit.counts[-1], np.empty((n_resamples, m, len(details)))
    with progress(n_resamples * fit.counts.sum(), "resamples") as bar:
        for j, d in enumerate(details.values()):
            chunk = max(1, _CHUNK // d.size)
            for part in np.split(logs[..., j], range(chunk, n_resamples, chunk)):
                part[:] = _resample(d, len(part), size, block, generator)
                bar.update(len(part) * d.shape[1])
    resamples = regress(logs[np.isfinite(logs).all(axis=(1, 2))], fit.counts)[:, order]
    if len(resamples) < n_resamples:
        message = (
            f"{n_resamples - len(resamples)} of {n_resamples} resamples have a singular spectrum, "
            f"as octave {octaves[1]} has few coefficients for {m} channels. Use finer octaves."
        )
        if 2 * len(resamples) < n_resamples:
            raise ValueError(message)
        _checks.warn_of_result(f"{message} They are left out.")
    return ExponentBootstrap(fit.hurst, resamples.std(axis=0, ddof=1), fit, block, resamples)


def _resample(d: Floats, count: int, size: int, block: int, rng: np.random.Generator) -> Floats:
    """Return the mean log2 eigenvalues of `count` resamples of an octave; NaN where singular."""
    m, n = d.shape
    blocks = (np.arange(n)[:, None] + np.arange(block)) % n  # one from each start
    starts = rng.integers(n, size=(count, math.ceil(n / block)))
    resamples = blocks.take(starts, axis=0).reshape(count, -1)
    picks = resamples[:, : n // size * size].reshape(-1, size)  # a row for each whole window
    unit = np.abs(d).max()  # so that no square overflows
    d = d / unit
    if m <= _FEW_CHANNELS:
        values = np.sort(resampled_eigenvalues(d, np.ascontiguousarray(picks)))
    else:
        values = eigenvalues(d.T[picks].swapaxes(1, 2))
    values[values[:, 0] < _SINGULAR * eigenvalues(split(d, size)).min()] = np.nan
    return np.log2(values).reshape(count, -1, m).mean(axis=1) + 2 * np.log2(unit)
