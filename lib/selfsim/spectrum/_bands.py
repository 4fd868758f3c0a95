"""Describe each recording by its spectrum in a few bands, and by the look of its waves."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import fft, signal
from scipy.special import digamma

from .. import _checks
from .._checks import Floats
from .._progress import progress
from .._series import _doubts, _flaws
from .._series._build import collect
from .._series._collection import Collection, batches
from ._spectra import BandSpectra

_SHORTEST = _flaws.FOR_SPECTRUM
_MOST_BANDS, _MOST_OCTAVES, _MOST_HALVED = 32, 6, 2000
SAME_RATE = 0.02  # clocks drift, and months differ, by less than this
TRUSTED = 0.4  # of a rate; above this, the recorder's own filter shapes the spectrum
_HUM = 0.02  # the mains wander by less than this share
_DRIFTING = 0.5  # the share of a path's variance in its straight line, which then rules its bands


@dataclass(frozen=True)
class Layout:
    """What is the same for all the paths. The fields are those of `BandSpectra`."""

    edges: Floats
    n_octaves: int
    sampling_rate: float | None
    excluded: tuple[tuple[float, float], ...]
    n_samples: int


def band_spectra(
    paths: Any, *, sampling_rate: float | None = None, frequencies: Any = None, exclude: Any = None
) -> BandSpectra:
    """Compute each path's log spectrum in up to 32 bands, and what else tells recordings apart.

    The bands are even in the cube root of frequency, so slow rhythms get narrow ones. They suit
    the median length, and are the same for all paths. Each path's mean is removed.

    Parameters
    ----------
    paths : array_like of shape (N, n) or (N, C, n), list, dict or DataFrame
        Stationary series of at least 8 values. A list or a dict holds sequences, arrays of shape
        (C, n), or DataFrames of C columns, and their lengths may differ. In a single DataFrame,
        a column is a path of one channel, which may start late or end early.
    sampling_rate : float, optional
        In hertz, for paths whose index does not give it. Paths of different rates are compared
        below 0.4 of the lowest rate, with a warning.
    frequencies : (float, float), optional
        The range to keep: in hertz if the rate is known, and else in cycles per sample.
    exclude : sequence, optional
        What to leave out, in the same unit: ranges such as ``(49, 51)``, or frequencies such as a
        hum's ``50``, which stands for 2% either side. Name its harmonics too.

    Returns
    -------
    BandSpectra
        A path costs O(C n (C + log n)) operations. A channel that is constant in some paths
        gives a warning; a path with no other channel is an error. A drift gives a warning too.

    Examples
    --------
    >>> band_spectra(np.random.default_rng(0).standard_normal((5, 3, 100)))
    BandSpectra(5 paths, 3 channels, 16 bands)
    """
    return analyse(collect(paths, channels=True), sampling_rate, frequencies, exclude)


def analyse(series: Collection, rate: float | None, frequencies: Any, exclude: Any) -> BandSpectra:
    """Choose the bands that suit the recordings, and describe them and their halves."""
    check(series)
    rates = sampling_rates(series, rate)
    rate, top = None if np.isnan(rates).all() else float(np.nanmin(rates)), 0.5
    if rate and not (rates < rate * (1 + SAME_RATE)).all():
        top = TRUSTED
        unknown = " Paths with no time index were taken to have the lowest." * bool(
            np.isnan(rates).any()
        )
        _checks.warn_of_input(
            f"The sampling rates run from {rate:.6g} to {np.nanmax(rates):.6g} Hz, so the paths "
            f"were compared on the frequencies below {top * rate:.6g} Hz.{unknown}"
        )
    recordings = at_rate(series, np.arange(len(rates)), rates, rate)
    n = max(_SHORTEST, int(np.median([x.shape[1] for x in recordings])))
    edges, excluded = _bands(n, top, rate or 1, frequencies, exclude)
    layout = Layout(edges, int(np.clip(np.log2(n) - 4, 1, _MOST_OCTAVES)), rate, excluded, n)

    long = [x for x in recordings if x.shape[1] >= _SHORTEST]
    halves = [h for x in long[:: 1 + len(long) // _MOST_HALVED] for h in np.array_split(x, 2, 1)]
    of_halves = describe(halves, layout, range(len(halves)), series.channels) if halves else None
    return replace(describe(recordings, layout, series.names, series.channels), halves=of_halves)


def in_layout(
    given: Collection | BandSpectra, fitted: BandSpectra, rate: float | None
) -> Iterator[tuple[np.ndarray, BandSpectra, int]]:
    """Describe new paths as the fitted ones were, and say how many bands their rate can fill."""
    n_bands, own = len(fitted.frequencies), fitted.sampling_rate
    if isinstance(given, BandSpectra):
        other_rate = abs((given.sampling_rate or np.nan) / (own or np.nan) - 1) > SAME_RATE
        if (
            other_rate
            or given.excluded != fitted.excluded
            or list(given.edges) != list(fitted.edges)
        ):
            raise ValueError("These spectra have other bands than the model. Pass the paths.")
        yield np.arange(len(given.names)), given, n_bands
        return
    check(given)
    rates = sampling_rates(given, rate)
    ratios = rates / (own or np.nan)
    slower, faster = ratios < 1 - SAME_RATE, ratios > 1 + SAME_RATE
    filled = np.where(slower, fitted.edges[1:].searchsorted(TRUSTED * ratios, "right"), n_bands)
    if not filled.all():
        raise ValueError(f"Series {given.listing(filled == 0)}: too slow for any fitted band.")
    if (slower | faster).any():
        _checks.warn_of_input(
            f"Series {given.listing(slower | faster)}: not at the model's rate of {own:.6g} Hz. "
            "Each was compared on the frequencies that it shares with the model."
        )
    layout = Layout(
        fitted.edges, fitted.burstiness.shape[2], own, fitted.excluded, fitted.n_samples
    )
    for count in np.unique(filled):
        rows = np.flatnonzero(filled == count)
        yield (
            rows,
            describe(at_rate(given, rows, rates, own), layout, list(rows), given.channels),
            count,
        )


def sampling_rates(series: Collection, given: float | None) -> Floats:
    """Return each path's rate: its index's, or else the given one, or else NaN."""
    if given is not None:
        _checks.between("sampling_rate", given, 0, np.inf)
    rates = np.full(len(series), given or np.nan, float)
    for members, axis in [] if series.is_plain else series.calendars:
        if axis.in_seconds:
            rates[members] = 1 / axis.step
    return rates[:: series.n_channels]


def at_rate(
    series: Collection, paths: np.ndarray, rates: Floats, rate: float | None
) -> list[Floats]:
    """Return some recordings, resampled where they have another rate."""
    recordings = [series.recording(i) for i in paths]
    for k in np.flatnonzero(np.abs(rates[paths] / (rate or np.nan) - 1) > SAME_RATE):
        x = recordings[k]
        n = round(x.shape[1] * rate / rates[paths[k]])
        if n < _SHORTEST:
            raise ValueError(
                f"Series {_checks.describe(series.names[paths[k]])} has only {n} values at the "
                f"common rate of {rate:.6g} Hz. Drop it, or the slowest paths."
            )
        recordings[k] = signal.resample(x - x[:, :1], n, axis=1)  # a dead channel stays constant
    return recordings


def _bands(n: int, top: float, rate: float, frequencies: Any, exclude: Any) -> tuple[Floats, tuple]:
    """Return bands that each keep two Fourier frequencies of n values, and what is left out."""
    low, high = (0, top) if frequencies is None else _range("frequencies", frequencies, rate)
    high, exclude = min(high, top), [exclude] if np.isscalar(exclude) else exclude
    excluded = [_range("exclude", each, rate) for each in (() if exclude is None else exclude)]
    excluded += [(0, low)] * (low > 0) + [(high, 1)] * (high < 0.5)
    kept = fft.rfftfreq(n)[_kept(n, excluded)]
    edges = [max(low, 0.5 / n)]
    for edge in high * np.linspace((low / high) ** (1 / 3), 1, _MOST_BANDS + 1) ** 3:
        count = kept.searchsorted(edge) - kept.searchsorted(edges[-1])
        if edge - edges[-1] >= 2 / n and count >= 2:
            edges.append(edge)
    if low >= high or len(edges) < 2:
        raise ValueError(
            f"Too few frequencies are kept. These paths hold {rate / n:.3g} to {top * rate:.6g} "
            f"{'cycles per sample' if rate == 1 else 'Hz'}, in steps of the first. Widen "
            "frequencies=, or give sampling_rate= if they are in hertz."
        )
    return np.array([*edges[:-1], high]), tuple(excluded)


def _range(name: str, given: Any, rate: float) -> tuple[float, float]:
    """Check a range of frequencies, and return it in cycles per sample."""
    ends = _checks.finite(name, given)
    if name == "exclude" and not ends.ndim:
        ends = ends * [1 - _HUM, 1 + _HUM]
    if ends.shape != (2,) or not 0 <= ends[0] < ends[1]:
        raise ValueError(f"A range of {name}= is a lower and a higher frequency, not {given!r}.")
    if rate == 1 and ends[0] >= 0.5:
        raise ValueError(f"{name}={given!r} is not in cycles per sample. Give sampling_rate= too.")
    return float(ends[0] / rate), float(ends[1] / rate)


def _kept(n: int, excluded: Sequence[tuple[float, float]]) -> np.ndarray:
    f, kept = fft.rfftfreq(n), np.ones(n // 2 + 1, bool)
    for low, high in excluded:
        kept &= (f < low) | (f > high)
    return kept


def describe(
    recordings: list[Floats],
    layout: Layout,
    names: Sequence[Hashable],
    channels: Sequence[Hashable],
) -> BandSpectra:
    n_paths, n_channels, n_bands = len(recordings), len(channels), len(layout.edges) - 1
    size = 3 * n_paths * n_channels**2 * n_bands
    _checks.fits_in_memory(size, "Comparing every two channels", "Use fewer channels or paths.")
    log_power = np.empty((n_paths, n_channels, n_bands))
    coherence = np.empty((n_paths, n_channels * (n_channels - 1) // 2, n_bands), complex)
    burstiness = np.empty((n_paths, n_channels, layout.n_octaves))
    asymmetry = np.empty((n_paths, n_channels, layout.n_octaves + 1))
    lengths = np.array([x.shape[1] for x in recordings])
    with progress(lengths.sum(), "spectra") as bar, np.errstate(invalid="ignore"):
        for rows in batches(lengths, n_channels):
            x = np.array([recordings[i] for i in rows])
            x[np.ptp(x, axis=2) == 0] = np.nan  # a dead channel
            x -= x.mean(axis=2, keepdims=True)
            log_power[rows], coherence[rows] = _spectra(x, layout)
            if layout.excluded:  # a hum changes the look of the waves too
                x = fft.irfft(fft.rfft(x) * _kept(x.shape[2], layout.excluded), x.shape[2])
            burstiness[rows], asymmetry[rows] = _waveform(x, layout.n_octaves)
            bar.update(lengths[rows].sum())
    parts = log_power, coherence, burstiness, asymmetry
    settings = layout.sampling_rate, layout.excluded, layout.n_samples
    return BandSpectra(layout.edges, *parts, names, channels, *settings)


def check(series: Collection) -> None:
    """Refuse what has no spectrum, and warn of dead channels and of drifts."""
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
    if _doubts.warn_of_levels(
        series, share=0.75
    ):  # a few slow ones among the lively are no mistake
        return
    # Few paths are smooth enough to need the test. By chance, a line fits any short one.
    suspects = np.flatnonzero(
        (series.summary[2] < 2 * (1 - _DRIFTING) + 0.2) & (series.lengths >= 50)
    )
    drifts = np.zeros(len(series), bool)
    for rows in batches(series.lengths[suspects]):
        x = np.array([series[i] for i in suspects[rows]])
        line = np.linspace(-1, 1, x.shape[1])
        drifts[suspects[rows]] = (x @ line) ** 2 / (line @ line) > _DRIFTING * len(line) * x.var(
            axis=1
        )
    if drifts.mean() > 0.1:  # real recordings hold the odd one
        _checks.warn_of_input(
            f"Series {series.listing(drifts)}: a drift holds most of the variance, and may decide "
            "the clusters. Unless it matters, remove it with scipy.signal.detrend."
        )


def _spectra(x: Floats, layout: Layout) -> tuple[Floats, np.ndarray]:
    (_, n_channels, n), edges = x.shape, layout.edges
    taper = signal.windows.tukey(n + 2, 0.25)[
        1:-1
    ]  # soft ends keep a loud band from leaking into a quiet one
    padded = max(n, layout.n_samples)  # so that a short path has a frequency in every band
    waves = fft.rfft(x * (taper / np.linalg.norm(taper)), padded)
    kept, cuts = _kept(padded, layout.excluded), fft.rfftfreq(padded).searchsorted(edges[:-1])
    counts = np.add.reduceat(kept, cuts).clip(1)
    bands = np.split(waves * kept, cuts, axis=2)[1:]
    cross = np.stack([band @ band.conj().swapaxes(1, 2) for band in bands], axis=3) / counts
    channels = np.arange(n_channels)
    power = cross[:, channels, channels].real + 1e-12 * x.var(axis=2, keepdims=True)
    a, b = np.triu_indices(n_channels, 1)
    coherence = cross[:, a, b] / np.sqrt(power[:, a] * power[:, b])
    # The log of a mean of few terms runs low, which would set short paths apart from long ones.
    widths = counts / padded if layout.excluded else np.diff(edges)
    terms = np.maximum(1, widths * n * np.mean(taper**2) ** 2 / np.mean(taper**4))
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
