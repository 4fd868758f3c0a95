"""The description of some recordings, and its form as rows of features."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial.distance import squareform
from sklearn.impute import KNNImputer

from .._checks import Floats, Ints
from .._stored import Stored

# Weights, beside 1 for the form of the log spectrum. One set serves for all data.
_LOUDNESS, _COHERENCE, _WAVEFORM = 0.5, 3.0, 3.0


@dataclass(frozen=True, eq=False, repr=False)
class BandSpectra(Stored):
    """The result of `band_spectra`, for N paths of C channels, in B bands and J octaves.

    All that involves a dead channel is NaN.

    Attributes
    ----------
    edges : ndarray of shape (B + 1,)
        Of the bands, in cycles per sample. `frequencies` gives their centres.
    log_power : ndarray of shape (N, C, B)
        The natural log of the spectrum, which for white noise is the log of its variance.
    coherence : complex ndarray of shape (N, C (C - 1) / 2, B)
        Each two channels' correlation within a band, in the order of ``np.triu_indices(C, 1)``.
    burstiness : ndarray of shape (N, C, J)
        For the moves over 1, 2, 4, ... steps: the log of their mean square over their squared
        mean size. It is ln(π/2) for a Gaussian path, and more for a spiky one.
    asymmetry : ndarray of shape (N, C, J + 1)
        For those moves, and last for the values: the share of their squares that comes from
        positive ones, less that from negative ones. It is 0 for a Gaussian path.
    names, channels : sequence
        The names of the paths, and of their channels.
    sampling_rate : float or None
        In hertz, if it is known. Faster paths were resampled to it.
        `hertz` then gives the bands' centres.
    excluded : tuple of (float, float)
        The ranges of frequencies that were left out, in cycles per sample.
    n_samples : int
        The length that the bands suit.
    halves : BandSpectra or None
        Of the first half and then the second of each of up to 2,000 paths, to measure the noise.
    """

    edges: Floats
    log_power: Floats
    coherence: np.ndarray
    burstiness: Floats
    asymmetry: Floats
    names: Sequence[Hashable]
    channels: Sequence[Hashable]
    sampling_rate: float | None = None
    excluded: tuple[tuple[float, float], ...] = ()
    n_samples: int = 0
    halves: "BandSpectra | None" = None

    def _migrate(self) -> None:
        self.__dict__["n_samples"] = round(0.5 / self.edges[0])

    def __repr__(self) -> str:
        return "BandSpectra({} paths, {} channels, {} bands)".format(*self.log_power.shape)

    @property
    def frequencies(self) -> Floats:
        return (self.edges[:-1] + self.edges[1:]) / 2

    @property
    def hertz(self) -> Floats:
        if self.sampling_rate is None:
            raise ValueError(
                "The rate is unknown. Give sampling_rate=, or paths with a time index."
            )
        return self.sampling_rate * self.frequencies

    def features(self, *, loudness: bool = True, waveform: bool = True) -> Floats:
        """Return a row for each path. `SpectrumClustering` starts from these rows.

        The options are that class's. What a dead channel lacks is taken from the nearest paths.
        """
        rows = weigh(self, loudness, waveform)
        return fill(rows, rows[:: 1 + len(rows) // 2000])


def reordered(spectra: BandSpectra, order: Ints) -> BandSpectra:
    """Return the spectra with their channels in that order."""
    a, b = np.triu_indices(len(order), 1)
    pair = squareform(np.arange(len(a)))[order[a], order[b]]
    coherence, swapped = spectra.coherence[:, pair], order[a] > order[b]
    coherence[:, swapped] = coherence[:, swapped].conj()  # the other channel now leads
    return replace(
        spectra,
        log_power=spectra.log_power[:, order],
        coherence=coherence,
        burstiness=spectra.burstiness[:, order],
        asymmetry=spectra.asymmetry[:, order],
        channels=[spectra.channels[k] for k in order],
        halves=spectra.halves and reordered(spectra.halves, order),
    )


def lowest_bands(spectra: BandSpectra, count: int) -> BandSpectra:
    return replace(
        spectra,
        edges=spectra.edges[: count + 1],
        log_power=spectra.log_power[..., :count],
        coherence=spectra.coherence[..., :count],
        halves=spectra.halves and lowest_bands(spectra.halves, count),
    )


def weigh(spectra: BandSpectra, loudness: bool, waveform: bool) -> Floats:
    """Lay each path's description in a row, with NaN where a channel is dead."""
    n_paths, n_channels, n_bands = spectra.log_power.shape
    level = spectra.log_power.mean(axis=2, keepdims=True)
    form = spectra.log_power - level
    if not loudness:
        level = level - level.mean(axis=1, keepdims=True)
    # The roots keep each part's share alike, however many channels, bands and octaves there are.
    coherence = spectra.coherence * _COHERENCE / np.sqrt(max(1, n_channels - 1))
    parts = [form, level * _LOUDNESS * np.sqrt(n_bands), coherence.real, coherence.imag]
    if waveform:
        weight = _WAVEFORM * np.sqrt(n_bands / spectra.burstiness.shape[2])
        parts += [weight * spectra.burstiness, weight * spectra.asymmetry]
    return np.hstack([part.reshape(n_paths, -1) for part in parts])


def fill(rows: Floats, donors: Floats) -> Floats:
    """Replace each NaN by the mean of the donors that are nearest on what the row does have."""
    if not np.isnan(rows).any():
        return rows
    return KNNImputer(n_neighbors=3, keep_empty_features=True).fit(donors).transform(rows)
