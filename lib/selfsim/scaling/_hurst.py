"""The Hurst exponent of each series on its own."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import fft

from .. import _checks
from .._checks import Floats
from .._progress import progress
from .._series import _doubts, _flaws
from .._series._build import collect, is_single
from .._series._collection import Collection, batches
from .._stored import Stored
from . import _whittle
from ._doubts import LARGE_ERROR, gaussian_intervals, remedy

_SHORTEST = 32  # values in a series, and coefficients in a fit
# The p-values below which the error is widened, a warning given, and the estimate replaced.
# Replacing costs accuracy whenever the series is fGn after all, so it takes strong evidence.
_WIDEN, _WARN, _REPLACE = 0.2, 0.01, 1e-5
_TOO_SMOOTH = 1.1  # so far above 1 there is no accuracy to lose, and _WARN is evidence enough
_TOO_ROUGH = -0.4  # below this, the low frequencies hold only what leaks from the series' ends
# In a short, rough series the two ends disturb all the low frequencies at once, so we refine by the
# exact likelihood. That costs O(n²), and exists only for exponents above 0.
_SHORT, _ROUGH, _NEAR_ZERO = 1000, 0.3, 0.005
# White noise given as a path lands on 0, and as often just above as just below. So an estimate
# within a few errors of 0 counts as 0, unless it is large enough to be that of a rough path.
_FEW_ERRORS, _ROUGHEST_PATH = 2.5, 0.05
_LARGE_BOUND = 2.5 * LARGE_ERROR  # a widened error is only a bound, so it may be larger


@dataclass(frozen=True, eq=False, repr=False)
class HurstEstimate(Stored):
    """The result of `estimate_hurst`. Each array has an entry for each series.

    Attributes
    ----------
    hurst, standard_errors : ndarray
    p_values : ndarray
        Of "the increments are fractional Gaussian noise".
    shortest_periods : ndarray
        The estimate describes swings of at least this many steps: 2, unless it fell back.
    lengths : ndarray
        The numbers of increments.
    names : tuple
    kind : str
    """

    hurst: Floats
    standard_errors: Floats
    p_values: Floats
    shortest_periods: Floats
    lengths: np.ndarray
    names: tuple[Hashable, ...]
    kind: str

    def confidence_intervals(self, level: float = 0.95) -> Floats:
        """Return each exponent's Gaussian interval, as an array of shape (N, 2)."""
        return gaussian_intervals(self.hurst, self.standard_errors, level)

    def to_frame(self) -> pd.DataFrame:
        """Return a table with a row for each series."""
        fields = ("hurst", "standard_errors", "p_values", "shortest_periods", "lengths")
        columns = {name.removesuffix("s"): getattr(self, name) for name in fields}
        return pd.DataFrame(columns, list(self.names))

    def __repr__(self) -> str:
        return f"HurstEstimate(kind={self.kind!r})\n{self.to_frame().round(3)}"


def estimate_hurst(x: Any, *, kind: str = "path") -> HurstEstimate:
    """Estimate the Hurst exponent of one series, or of each of many, by Whittle's likelihood.

    The model is fractional Gaussian noise, of any mean and scale, and its fit is tested. Short
    memory, noise, a trend or a season all spoil it. So a second estimate removes a linear trend
    from the increments, and keeps only frequencies well below those that do not fit. If the
    p-value is under 0.2, the standard error is widened to cover that estimate; under 0.01 there is
    a warning; and under 0.00001, or if the first is well above 1, that estimate is returned.

    Parameters
    ----------
    x : array_like of shape (n,) or (N, n), list of sequences, Series, dict or DataFrame
        Each series needs 32 increments, and is used whole. A column may start late or end early.
    kind : {"path", "increments"}
        Whether `x` holds levels, like fBm or log prices, or their differences, like returns. A
        stationary record with long memory, such as a river's yearly flow, counts as increments.

    Returns
    -------
    HurstEstimate
        A series costs O(n log n) operations. An estimate outside (0, 1) is not clipped, and warns.
        A departure from the model that is too slight for the test can still bias the estimate.

    Examples
    --------
    >>> from selfsim import fgn
    >>> estimate_hurst(fgn(0.7, 4096, n_paths=2, rng=0), kind="increments").hurst.round(1)
    array([0.7, 0.7])
    """
    _checks.choice("kind", kind, ("path", "increments"))
    series = collect([x] if is_single(x) else x)
    steps = [series.increments(i, kind) for i in range(len(series))]
    lengths = np.array([len(step) for step in steps])
    spreads = np.array([np.ptp(step) if len(step) else 0 for step in steps])
    flat = spreads <= 1e-14 * np.abs(series.summary[:2]).max(axis=0)
    flaws = _flaws.where(flat, "is constant or a straight line, with no exponent")
    flaws |= _flaws.where(lengths < _SHORTEST, f"is too short, with under {_SHORTEST} increments")
    _flaws.refuse(series, flaws)
    _doubts.warn_of_orientation(series)
    found = np.empty((4, len(series)))
    with progress(lengths.sum(), "exponents") as bar:
        for rows in batches(lengths):
            found[:, rows] = _estimate(np.array([steps[i] for i in rows]))
            bar.update(lengths[rows].sum())
    hurst, errors, p_values, periods = found
    result = HurstEstimate(hurst, errors, p_values, periods, lengths, tuple(series.names), kind)
    _warn(series, result)
    return result


def _estimate(steps: Floats) -> Floats:
    """Return the exponents, errors, p-values and shortest periods of rows of increments."""
    n = steps.shape[1]
    bands = _whittle.bands_for(n)
    steps -= steps.mean(axis=1, keepdims=True)
    coefficients = fft.dct(steps, norm="ortho")
    plain = _whittle.fit(bands.pool(coefficients), bands)
    inflation = _whittle.inflation(coefficients, plain)
    p_values = _whittle.p_values(plain, inflation)
    hurst, errors = plain.hurst.copy(), plain.standard_errors * np.sqrt(inflation)
    periods = np.full(len(steps), 2.0)
    if n < _SHORT:
        for i in np.flatnonzero((hurst > _NEAR_ZERO) & (hurst < _ROUGH)):
            hurst[i] = _whittle.refine(steps[i], hurst[i])

    doubted = np.flatnonzero(p_values < _WIDEN)
    if not len(doubted):
        return np.array([hurst, errors, p_values, periods])
    second_opinions = _fall_back(coefficients[doubted], bands, inflation[doubted])
    for i, (second, error, period) in zip(doubted, second_opinions, strict=True):
        level = _WARN if plain.hurst[i] > _TOO_SMOOTH else _REPLACE
        if p_values[i] < level and plain.hurst[i] > _TOO_ROUGH:
            hurst[i], errors[i], periods[i] = second, error, period
        else:
            errors[i] = np.hypot(error, second - plain.hurst[i])
    return np.array([hurst, errors, p_values, periods])


def _fall_back(coefficients: Floats, bands: _whittle.Bands, inflation: Floats) -> Floats:
    """Remove a trend, and halve the frequencies until the model fits; then twice more.

    A misfit that the test only just misses still biases the estimate, hence the two more.
    Each row of the result holds an exponent, its error and its shortest period.
    """
    n_series, n = coefficients.shape
    line = fft.dct(np.linspace(-1, 1, n), norm="ortho")
    rest = coefficients - np.outer(coefficients @ line, line) / (line @ line)
    floor = 1e-24 * (coefficients**2).mean(axis=1, keepdims=True)  # a pure trend leaves no power
    power = bands.pool(rest) + floor
    estimates, passes = [], []
    for halvings in range(int(np.log2(n / _SHORTEST)) + 1):
        stop = int(np.abs(bands.edges - n / 2**halvings).argmin())
        found = _whittle.fit(power[:, 1:stop], bands.part(1, stop))  # the trend took band 0
        period = np.full(n_series, 2 * n / bands.edges[stop])
        estimates.append([found.hurst, found.standard_errors * np.sqrt(inflation), period])
        passes.append(_whittle.p_values(found, inflation) >= _WIDEN)
    first_pass = np.argmax([*passes, np.ones(n_series, bool)], axis=0)
    chosen = np.where(first_pass == 0, 0, first_pass + 2).clip(max=len(estimates) - 1)
    return np.array(estimates)[chosen, :, np.arange(n_series)]


def _warn(series: Collection, result: HurstEstimate) -> None:
    hurst, errors, p_values = result.hurst, result.standard_errors, result.p_values
    on_zero = hurst < np.minimum(_FEW_ERRORS * errors, _ROUGHEST_PATH)
    unfit = (p_values < _REPLACE) | (result.shortest_periods > 2)
    too_wide = errors > np.where(p_values < _WIDEN, _LARGE_BOUND, LARGE_ERROR)
    chance = f" (By chance, one fGn in {1 / _WARN:.0f} is.)" if len(series) > 10 else ""
    doubts = {
        f"An exponent is estimated at or below 0. {remedy(result.kind, above=False)}": on_zero,
        f"An exponent is estimated above 1. {remedy(result.kind, above=True)}": hurst >= 1,
        "Fractional Gaussian noise does not fit: there may be short memory, noise, a trend or a "
        "season. The estimate rests on what is left, with a wider error; see shortest_periods. "
        "Remove a known season first.": unfit,
        f"The fit of fractional Gaussian noise is doubtful, so the error is widened.{chance}": (
            (p_values < _WARN) & ~unfit
        ),
        "The standard error is so large that the estimate says little. Use a longer series.": (
            too_wide
        ),
    }
    for doubt, chosen in doubts.items():
        if chosen.any():
            _checks.warn_of_result(f"{doubt} This concerns series {series.listing(chosen)}.")
