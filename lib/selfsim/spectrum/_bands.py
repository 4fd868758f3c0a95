"""Describe each recording by its spectrum in a few bands, and by the look of its waves."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import fft
from scipy.signal.windows import tukey
from scipy.spatial.distance import squareform
from scipy.special import digamma
from sklearn.impute import KNNImputer

from .. import _checks
from .._checks import Floats, Ints
from .._progress import progress
from .._series import _doubts, _flaws
from .._series._build import collect
from .._series._collection import Collection
from .._stored import Stored

_SHORTEST = 8
_MOST_BANDS, _MOST_OCTAVES = 32, 6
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
    """

    edges: Floats
    log_power: Floats
    coherence: np.ndarray
    burstiness: Floats
    asymmetry: Floats
    names: Sequence[Hashable]
    channels: Sequence[Hashable]

    def __repr__(self) -> str:
        return "BandSpectra({} paths, {} channels, {} bands)".format(*self.log_power.shape)

    @property
    def frequencies(self) -> Floats:
        return (self.edges[:-1] + self.edges[1:]) / 2

    def features(self, *, loudness: bool = True, waveform: bool = True) -> Floats:
        """Return a row for each path. `SpectrumClustering` uses the distances between the rows.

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


def band_spectra(paths: Any) -> BandSpectra:
    """Compute each path's log spectrum in up to 32 bands, and what else tells recordings apart.

    The bands are even in the cube root of frequency, so slow rhythms get narrow ones. They suit
    the median length, and are the same for all paths. Each path's mean is removed.

    Parameters
    ----------
    paths : array_like of shape (N, n) or (N, C, n), list, dict or DataFrame
        Stationary series of at least 8 values. A list or a dict holds sequences, arrays of shape
        (C, n), or DataFrames of C columns, and their lengths may differ. In a single DataFrame,
        a column is a path of one channel, which may start late or end early.

    Returns
    -------
    BandSpectra
        A path costs O(C n (C + log n)) operations. A channel that is constant in some paths
        gives a warning; a path with no other channel is an error.

    Examples
    --------
    >>> band_spectra(np.random.default_rng(0).standard_normal((5, 3, 100)))
    BandSpectra(5 paths, 3 channels, 16 bands)
    """
    series = collect(paths, channels=True)
    return describe(series, *resolution(series))


def resolution(series: Collection) -> tuple[Floats, int]:
    """Return the edges of the bands, and the number of octaves, that suit the median length."""
    typical = max(_SHORTEST, int(np.median(series.lengths)))
    n_octaves = int(np.clip(np.log2(typical) - 4, 1, _MOST_OCTAVES))
    return band_edges(typical), n_octaves


def band_edges(n: int) -> Floats:
    """Return bands that each hold at least two of the Fourier frequencies of n values."""
    edges = [0.5 / n]
    for edge in 0.5 * np.linspace(0, 1, _MOST_BANDS + 1) ** 3:
        if edge - edges[-1] >= 2 / n:
            edges.append(edge)
    return np.array([*edges[:-1], 0.5])


def describe(series: Collection, edges: Floats, n_octaves: int) -> BandSpectra:
    """Check the recordings, and describe them in the given bands and octaves."""
    dead = _check(series)
    n_paths, n_channels = dead.shape
    n_pairs, n_bands = n_channels * (n_channels - 1) // 2, len(edges) - 1
    size = 3 * n_paths * n_channels**2 * n_bands
    _checks.fits_in_memory(size, "Comparing every two channels", "Use fewer channels or paths.")
    log_power = np.empty((n_paths, n_channels, n_bands))
    coherence = np.empty((n_paths, n_pairs, n_bands), complex)
    burstiness = np.empty((n_paths, n_channels, n_octaves))
    asymmetry = np.empty((n_paths, n_channels, n_octaves + 1))
    with progress(len(series.values), "spectra") as bar, np.errstate(invalid="ignore"):
        for rows in series.batches(series.lengths[::n_channels]):
            x = np.array([series.recording(i) for i in rows])
            x -= x.mean(axis=2, keepdims=True)
            x[dead[rows]] = np.nan
            log_power[rows], coherence[rows] = _spectra(x, edges)
            burstiness[rows], asymmetry[rows] = _waveform(x, n_octaves)
            bar.update(x.size)
    parts = log_power, coherence, burstiness, asymmetry
    return BandSpectra(edges, *parts, series.names, series.channels)


def _check(series: Collection) -> np.ndarray:
    """Refuse what has no spectrum, and return which channels of which paths are dead."""
    dead = series.constant.reshape(-1, series.n_channels)
    short = f"too short for a spectrum, which needs {_SHORTEST} values"
    # A table of a few columns passes with a warning: scikit-learn's tools try estimators on such.
    narrow = 1 < (series.common_length or 0) < _SHORTEST
    flaws = _flaws.where(dead.all(axis=1).repeat(series.n_channels), "is constant")
    flaws |= _flaws.where((series.lengths < _SHORTEST) & (not narrow), f"is {short}")
    _flaws.refuse(series, flaws)
    if narrow:
        _checks.warn_of_input(
            f"Paths of {series.common_length} values are {short}, so the result says little. In an "
            "array a row is a series: if the rows are dates, transpose it."
        )
    if dead.any():
        _checks.warn_of_input(
            f"Series {series.listing(dead.ravel())}: constant, so taken for a dead channel. "
            "Such a path is compared on its other channels."
        )
    _doubts.warn_of_levels(series, share=0.75)  # a few slow ones among the lively are no mistake
    return dead


def _spectra(x: Floats, edges: Floats) -> tuple[Floats, np.ndarray]:
    _, n_channels, n = x.shape
    taper = tukey(n + 2, 0.25)[1:-1]  # soft ends keep a loud band from leaking into a quiet one
    padded = max(n, round(0.5 / edges[0]))  # so that a short path has a frequency in every band
    waves = fft.rfft(x * (taper / np.linalg.norm(taper)), padded)
    bands = np.split(waves, np.searchsorted(fft.rfftfreq(padded), edges[:-1]), axis=2)[1:]
    cross = np.stack([band @ band.conj().swapaxes(1, 2) / band.shape[2] for band in bands], axis=3)
    channels = np.arange(n_channels)
    power = cross[:, channels, channels].real + 1e-12 * x.var(axis=2, keepdims=True)
    a, b = np.triu_indices(n_channels, 1)
    coherence = cross[:, a, b] / np.sqrt(power[:, a] * power[:, b])
    # The log of a mean of few terms runs low, which would set short paths apart from long ones.
    terms = np.maximum(1, np.diff(edges) * n * np.mean(taper**2) ** 2 / np.mean(taper**4))
    return np.log(power) + np.log(terms) - digamma(terms), coherence


def _waveform(x: Floats, n_octaves: int) -> tuple[Floats, Floats]:
    """Measure the details of Haar's wavelet, taken at every time."""
    smooth = x / x.std(axis=2, keepdims=True)
    shapes = [_shape(smooth)]
    for step in 2 ** np.arange(n_octaves):
        if smooth.shape[2] < 4 * step:  # a path too short for this octave repeats its last one
            shapes.append(shapes[-1])
            continue
        early, late = smooth[..., :-step], smooth[..., step:]
        shapes.append(_shape(late - early))
        smooth = (late + early) / 2
    burstiness, asymmetry = np.stack(shapes, axis=3)
    return burstiness[..., 1:], np.roll(asymmetry, -1, axis=2)


def _shape(moves: Floats) -> Floats:
    """Return the burstiness and the asymmetry. Moves that vanish count as Gaussian."""
    sizes, tiny = np.abs(moves), 1e-12
    square = (moves * moves).mean(axis=2) + tiny
    burstiness = np.log(square / (sizes.mean(axis=2) ** 2 + tiny * 2 / np.pi))
    return np.array([burstiness, (moves * sizes).mean(axis=2) / square])
