"""From channels to their wavelet coefficients, on octaves that can support an estimate."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import pywt
from numpy.lib.stride_tricks import sliding_window_view

from .. import _checks
from .._checks import Floats, describe
from .._series._build import collect, is_single
from .._series._flaws import refuse_constant

AMPLE_COEFFICIENTS = 4  # for each channel at the coarsest octave; with fewer, true gaps are missed

_NEGLIGIBLE = 1e-10  # PyWavelets gives some filters to twelve digits


@dataclass(frozen=True)
class Channels:
    """Checked paths on one clock, and the wavelet that analyses them."""

    paths: Floats
    names: Sequence[Hashable]
    wavelet: pywt.Wavelet
    kind: str

    def counts(self) -> list[int]:
        """Return the number of coefficients at octave 1, 2, and so on."""
        counts, n = [], self.paths.shape[1]
        while (n := n // 2 - self.wavelet.dec_len // 2 + 1) > 0:
            counts.append(n)
        return counts

    def octaves(
        self, given: Any, *, needed: int, repelling: int = 1, depth: int = 4
    ) -> tuple[int, int]:
        """Check the octaves, or choose them.

        The coarsest must have `needed` coefficients. By default it is the last one with four for
        each of the `repelling` eigenvalues, and at least 24. The finest is `depth` below it, but
        not below 3, where sampling bends the power law.
        """
        m, n = self.paths.shape
        last = sum(count >= needed for count in self.counts())
        if last < 2:
            raise ValueError(
                f"No octaves are usable: {n} samples are too few for {m} channels, which need "
                f"{4 * needed + 3 * (self.wavelet.dec_len - 2)}. Use longer series or fewer."
            )
        if given is None:
            wanted = AMPLE_COEFFICIENTS * max(repelling, 6)
            coarse = max(sum(count >= wanted for count in self.counts()), min(last, 4))
            return max(coarse - depth, min(3, coarse - 1)), coarse
        if np.shape(given) != (2,):
            raise TypeError(f"octaves must be a pair, such as (1, {last}), not {given!r}.")
        fine, coarse = (_checks.integer("An octave", j, -(2**31)) for j in given)
        if not 1 <= fine < coarse <= last:
            raise ValueError(
                f"octaves ({fine}, {coarse}) cannot be used with {m} channels of {n} samples. "
                f"Choose a finer and a coarser one in the usable range, 1 to {last}."
            )
        return fine, coarse

    def transform(self, fine: int, coarse: int) -> dict[int, Floats]:
        """Return each octave's coefficients, without those that touch the border."""
        details, smooth = {}, self.paths
        if fine > 1:  # one long filter does the smoothing of all the octaves that are skipped
            taps = pywt.upcoef("a", [1.0], self.wavelet, level=fine - 1)
            stretches = sliding_window_view(smooth, len(taps), axis=1)[:, :: 2 ** (fine - 1)]
            smooth = np.einsum("mkt,t->mk", stretches, taps)
        for j in range(fine, coarse + 1):
            inner = slice(self.wavelet.dec_len // 2 - 1, smooth.shape[1] // 2)
            smooth, details[j] = (c[:, inner] for c in pywt.dwt(smooth, self.wavelet, "zero"))
        return details

    def refuse_degenerate(self, details: dict[int, Floats], size: int | None, joint: bool) -> None:
        """Refuse channels whose spectrum is singular, on windows of `size` coefficients."""
        largest = np.maximum(self.paths.max(axis=1), -self.paths.min(axis=1))
        for j, d in details.items():
            windows = split(d, size)
            norms = np.linalg.norm(windows, axis=2, keepdims=True)
            for _, i in np.argwhere(norms[..., 0] <= _NEGLIGIBLE * largest * 2 ** (j / 2)):
                raise ValueError(
                    f"Series {describe(self.names[i])} is constant or a smooth curve over a long "
                    f"stretch, so it has no exponent at octave {j}. Drop it, or cut that stretch."
                )
            if joint and np.linalg.svd(windows / norms, compute_uv=False).min() < _NEGLIGIBLE:
                axes, spread, _ = np.linalg.svd(windows / norms, full_matrices=False)
                involved = np.flatnonzero(np.abs(axes[spread[:, -1].argmin(), :, -1]) > 1e-6)
                raise ValueError(
                    f"Series {', '.join(describe(self.names[int(i)]) for i in involved)} are "
                    "identical or collinear, throughout or over a long stretch. Drop one of them."
                )


@lru_cache(maxsize=4096)
def sampled_variance(hurst: float, wavelet: str, octave: int) -> float:
    """Return the variance of a coefficient of an fBm that is sampled at the integers."""
    taps = pywt.upcoef("d", [1.0], wavelet, level=octave)
    overlaps = np.fft.irfft(np.abs(np.fft.rfft(taps, 2 * len(taps))) ** 2)[: len(taps)]
    return float(-overlaps @ np.arange(len(taps)) ** (2 * hurst))


def split(d: Floats, size: int | None) -> Floats:
    """Cut (..., M, n) into whole windows, (..., n // size, M, size). None gives one window."""
    size = size or d.shape[-1]
    return d[..., : d.shape[-1] // size * size].reshape(*d.shape[:-1], -1, size).swapaxes(-2, -3)


def channels(y: Any, wavelet: str, kind: str) -> Channels:
    """Check the input, and keep the span that all channels cover."""
    _checks.choice("kind", kind, ("path", "increments"))
    if wavelet not in _WAVELETS:
        raise ValueError(f"wavelet must be 'haar', 'dbN', 'symN' or 'coifN', not {wavelet!r}.")
    series = collect([y] if is_single(y) else y, together=True)
    late, early = series.start.argmax(), series.stop.argmin()
    start, n = series.start[late], max(0, series.stop[early] - series.start[late])
    if n < series.lengths.max() and n < 8 * (len(series) + 2):
        other = late if late != early else series.lengths.argmax()
        raise ValueError(
            f"Series {series.name(early)} and {series.name(other)} share only {n} samples, which "
            "is too few. Drop the shorter one."
        )
    if n < len(series):
        raise ValueError(
            f"There are more channels ({len(series)}) than samples ({n}). In an array a row is a "
            "channel, and in a DataFrame a column is: transpose it if need be."
        )
    refuse_constant(series, "exponent")
    if n < series.lengths.max():
        series = series.cut(np.full(len(series), start), np.full(len(series), start + n))
    paths = series.values.reshape(-1, n)
    if series.holes:
        paths = np.array([series.increments(i, kind) for i in range(len(series))])
    paths = paths - paths.mean(axis=1, keepdims=True)
    if kind == "increments" or series.holes:
        paths.cumsum(axis=1, out=paths)
    return Channels(paths, series.names, pywt.Wavelet(wavelet), kind)


_WAVELETS = [name for family in ("haar", "db", "sym", "coif") for name in pywt.wavelist(family)]


def wavelet_coefficients(y: Any, *, wavelet: str = "sym3", kind: str = "path") -> dict[int, Floats]:
    """Compute the discrete wavelet transform of each channel, away from the border.

    Parameters
    ----------
    y, wavelet, kind
        As for `estimate_exponents`.

    Returns
    -------
    dict
        For each octave j from 1, an array of shape (M, n_j), with n_j a little under n / 2^j.
        It costs O(M n) operations.

    Examples
    --------
    >>> wavelet_coefficients([0, 0, 1, 1], wavelet="haar")
    {1: array([[0., 0.]]), 2: array([[-1.]])}
    """
    data = channels(y, wavelet, kind)
    if not data.counts():
        raise ValueError(f"The wavelet {wavelet!r} needs at least {data.wavelet.dec_len} samples.")
    return data.transform(1, len(data.counts()))


def wavelet_spectra(y: Any, *, wavelet: str = "sym3", kind: str = "path") -> dict[int, Floats]:
    """Compute each octave's M by M matrix of mean products of `wavelet_coefficients`, C (2).

    Examples
    --------
    >>> wavelet_spectra([0, 0, 1, 1], wavelet="haar")
    {1: array([[0.]]), 2: array([[1.]])}
    """
    details = wavelet_coefficients(y, wavelet=wavelet, kind=kind)
    return {j: d @ d.T / d.shape[1] for j, d in details.items()}
