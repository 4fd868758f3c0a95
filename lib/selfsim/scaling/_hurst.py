"""The Hurst exponent of each series on its own."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import fft

from .. import _checks
from .._checks import Floats, Ints
from .._progress import progress
from .._series import _doubts, _flaws
from .._series._build import collect, is_single
from .._series._collection import Collection, batches
from .._stored import Stored
from . import _cleaning, _whittle
from ._doubts import LARGE_ERROR, gaussian_intervals, remedy

_SHORTEST = 32  # values in a series, and coefficients in a fit
# The p-values below which a warning is given, and the estimate replaced.
# Replacing costs accuracy whenever the series is fGn after all, so it takes strong evidence.
_WARN, _REPLACE = 0.01, 1e-5
# The low frequencies must pass the test with ease. A misfit that it only just misses still biases
# the estimate, so they are then halved twice more.
_PASS, _MORE_HALVINGS = 0.2, 2
_TOO_SMOOTH = 1.1  # so far above 1 there is no accuracy to lose, and _WARN is evidence enough
_TOO_ROUGH = -0.4  # below this, the low frequencies hold only what leaks from the series' ends
# In a short, rough series the two ends disturb all the low frequencies at once, so we refine by the
# exact likelihood. That costs O(n²), and exists only for exponents above 0.
_SHORT, _ROUGH, _NEAR_ZERO = 1000, 0.3, 0.005
# White noise given as a path lands on 0, and as often just above as just below. So an estimate
# within a few errors of 0 counts as 0, unless it is large enough to be that of a rough path.
_FEW_ERRORS, _ROUGHEST_PATH = 2.5, 0.05
_ROUNDING = 1e-14  # of a series' values: steps that differ by less are equal


@dataclass(frozen=True, eq=False, repr=False)
class HurstEstimate(Stored):
    """The result of `estimate_hurst`. Each array has an entry for each series.

    Attributes
    ----------
    hurst, standard_errors : ndarray
        The model's estimate; or, if the model is firmly rejected, that of the low frequencies.
    p_values : ndarray
        Of "the increments are fractional Gaussian noise".
    shortest_periods : ndarray
        The estimate describes swings of at least this many steps: 2, unless it fell back.
    lengths : ndarray
        The numbers of increments.
    names : tuple
    kind : str
    model_hurst, model_errors : ndarray
        The estimate from all frequencies, and its standard error if the model holds.
    low_hurst, low_errors : ndarray
        The estimate from low frequencies, which short memory and noise disturb less, and its
        standard error. These four are None in a pickle from a release that lacked them.
    """

    hurst: Floats
    standard_errors: Floats
    p_values: Floats
    shortest_periods: Floats
    lengths: np.ndarray
    names: tuple[Hashable, ...]
    kind: str
    model_hurst: Floats | None = None
    model_errors: Floats | None = None
    low_hurst: Floats | None = None
    low_errors: Floats | None = None

    def confidence_intervals(self, level: float = 0.95) -> Floats:
        """Return each exponent's Gaussian interval, as an array of shape (N, 2)."""
        return gaussian_intervals(self.hurst, self.standard_errors, level)

    def to_frame(self) -> pd.DataFrame:
        """Return a table with a row for each series."""
        fields = ["hurst", "standard_errors", "p_values", "shortest_periods", "lengths"]
        if self.low_hurst is not None:
            fields += ["model_hurst", "model_errors", "low_hurst", "low_errors"]
        columns = {name.removesuffix("s"): getattr(self, name) for name in fields}
        return pd.DataFrame(columns, pd.Index(list(self.names)))

    def __repr__(self) -> str:
        table = self.to_frame().round(3).to_string(max_rows=60, min_rows=10)  # with every column
        return f"HurstEstimate(kind={self.kind!r})\n{table}"


def estimate_hurst(x: Any, *, kind: str = "path", period: float | None = None) -> HurstEstimate:
    """Estimate the Hurst exponent of one series, or of each of many, by Whittle's likelihood.

    The model is fractional Gaussian noise, of any mean and scale, and its fit is tested. Short
    memory, noise, a trend or a season all spoil it. So a second estimate removes a linear trend
    from the increments, and keeps only low frequencies: the lowest quarter, or well below those
    that do not fit, but no fewer than 32. Both are reported. If the p-value is under 0.01 there is
    a warning; and under 0.00001, or if the first is well above 1, `hurst` is the second. Where the
    trend was the only fault, that keeps every frequency.

    Increments that stand far apart from all the rest, as a glitch or a code for missing data makes
    them, are replaced, with a warning. Heavy tails are left alone, and can hide a modest glitch.

    Parameters
    ----------
    x : array_like of shape (n,) or (N, n), list of sequences, Series, dict or DataFrame
        Each series needs 32 increments, and is used whole. A column may start late or end early.
    kind : {"path", "increments"}
        Whether `x` holds levels, like fBm or log prices, or their differences, like returns. A
        stationary record with long memory, such as a river's yearly flow, counts as increments.
    period : float, optional
        The length of a season, in steps, to remove by taking from each increment the mean at its
        phase. Absent rows count as steps, so a week of daily data is 7 and a year 365.25, with or
        without weekends. Each series needs three periods. A strong season that is left in warns.
        Without weekends, removing a year draws the estimate up to 0.03 towards 1/2.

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
    if period is not None:
        period = _checks.between("period", period, 1, np.inf)
    series = collect([x] if is_single(x) else x)
    steps = [series.increments(i, kind) for i in range(len(series))]
    lengths = np.array([len(step) for step in steps])
    flaws = _flaws.where(lengths < _SHORTEST, f"is too short, with under {_SHORTEST} increments")
    clocks, wild, kept = {}, {}, np.ones(len(series))
    for i in np.flatnonzero(lengths >= _SHORTEST).tolist():
        steps[i], clocks[i], wild[i], kept[i] = _clean(series, i, kind, period)
        if period and np.ptp(clocks[i]) + 2 < _cleaning.FEWEST_CYCLES * period:
            flaws[i] = f"spans under {_cleaning.FEWEST_CYCLES} periods: leave out period="
        elif np.ptp(steps[i]) <= _ROUNDING * np.median(np.abs(series[i])):
            flaws[i] = "is constant or a straight line, with no exponent"
    _flaws.refuse(series, flaws)
    _doubts.warn_of_orientation(series)
    found = np.empty((8, len(series)))
    with progress(lengths.sum(), "exponents") as bar:
        for rows in batches(lengths):
            found[:, rows] = _estimate(np.array([steps[i] for i in rows]), kept[rows])
            bar.update(lengths[rows].sum())
    hurst, errors, p_values, periods, *both = found
    names = tuple(series.names)
    result = HurstEstimate(hurst, errors, p_values, periods, lengths, names, kind, *both)
    seasons = [_cleaning.find_season(steps[i], clocks[i], h) for i, h in enumerate(both[0])]
    _warn_of_seasons_and_wild_values(series, seasons, wild)
    _warn(series, result)
    return result


def _clean(
    series: Collection, i: int, kind: str, period: float | None
) -> tuple[Floats, Ints, Ints, float]:
    """Return the cleaned increments, their times, the wild values' rows, and the share kept."""
    axis, is_path = series.own_axis(i), kind == "path"
    rows = np.delete(np.arange(len(axis)), series.holes.get(i, []))[int(is_path) :]
    ticks = np.round(np.diff(axis.times, prepend=axis.times[0]) / axis.step).clip(1).astype(np.intp)
    clock, spans = ticks.cumsum()[rows], ticks[rows] if is_path else np.ones_like(rows)
    steps, wild, undoes, kept = _cleaning.clean(series.increments(i, kind), clock, spans, period)
    # In a path, the wild value stands at the start of a step back, and of a lone first step.
    lone_first = (wild == 0) & ~np.roll(undoes, -1)
    return steps, clock, np.unique(rows[wild] - (is_path & (undoes | lone_first))), kept


def _estimate(steps: Floats, kept: Floats) -> Floats:
    """Return the fields of `HurstEstimate` that are estimated, in order, for rows of increments."""
    n = steps.shape[1]
    bands = _whittle.bands_for(n)
    steps -= steps.mean(axis=1, keepdims=True)
    coefficients = fft.dct(steps, norm="ortho")
    plain = _whittle.fit(bands.pool(coefficients), bands)
    inflation = _whittle.inflation(coefficients, plain) / kept
    p_values = _whittle.p_values(plain, inflation)
    hurst, errors = plain.hurst.copy(), plain.standard_errors * np.sqrt(inflation)
    if n < _SHORT:
        for i in np.flatnonzero((hurst > _NEAR_ZERO) & (hurst < _ROUGH)):
            hurst[i] = _whittle.refine(steps[i], hurst[i])

    level = np.where(plain.hurst > _TOO_SMOOTH, _WARN, _REPLACE)
    rejected = (p_values < level) & (plain.hurst > _TOO_ROUGH)
    low = _fit_low(coefficients, bands, inflation, rejected)
    chosen = np.where(rejected, low, [hurst, errors, np.full(len(steps), 2.0)])
    return np.array([*chosen[:2], p_values, chosen[2], hurst, errors, *low[:2]])


def _fit_low(
    coefficients: Floats, bands: _whittle.Bands, inflation: Floats, rejected: np.ndarray
) -> Floats:
    """Remove a trend, and halve the frequencies until the model fits; then twice more.

    The rows of the result hold the exponents, their errors and their shortest periods.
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
        passes.append(_whittle.p_values(found, inflation) >= _PASS)
    first_pass = np.argmax([*passes, np.ones(n_series, bool)], axis=0)
    only_a_trend = rejected & (first_pass == 0)
    chosen = np.where(only_a_trend, 0, first_pass + _MORE_HALVINGS).clip(max=len(estimates) - 1)
    return np.array(estimates)[chosen, :, np.arange(n_series)].T


def _warn_of_seasons_and_wild_values(
    series: Collection, seasons: list[float | None], wild: dict[int, Ints]
) -> None:
    if found := [f"{p:.12g} steps in series {series.name(i)}" for i, p in enumerate(seasons) if p]:
        _checks.warn_of_input(
            f"There is a season, with a period of about {_checks.listing(found)}. It distorts the "
            "estimate, so remove it before you follow other advice: pass its exact length as "
            "period=. A second season must be subtracted beforehand."
        )
    places = [f"{series.place(i, k)} of series {series.name(i)}" for i in wild for k in wild[i]]
    if places:
        _checks.warn_of_input(
            f"Wild values were replaced, at or next to {_checks.listing(places)}. They stand far "
            "apart from all the rest. Look there for a glitch, a jump or a code for missing data."
        )


def _warn(series: Collection, result: HurstEstimate) -> None:
    hurst, errors, p_values = result.hurst, result.standard_errors, result.p_values
    on_zero = hurst < np.minimum(_FEW_ERRORS * errors, _ROUGHEST_PATH)
    unfit = (p_values < _REPLACE) | (result.shortest_periods > 2)
    chance = f" (By chance, one fGn in {1 / _WARN:.0f} is.)" if len(series) > 10 else ""
    doubts = {
        f"An exponent is estimated at or below 0. {remedy(result.kind, above=False)}": on_zero,
        f"An exponent is estimated above 1. {remedy(result.kind, above=True)}": hurst >= 1,
        "Fractional Gaussian noise does not fit: there may be short memory, noise, a trend or a "
        "season. The estimate rests on what is left, with a wider error; see shortest_periods. "
        "Remove a known season first.": unfit,
        "The fit of fractional Gaussian noise is doubtful, so the error may be too small. "
        f"Compare low_hurst, from the low frequencies.{chance}": (p_values < _WARN) & ~unfit,
        "The standard error is so large that the estimate says little. Use a longer series.": (
            errors > LARGE_ERROR
        ),
    }
    for doubt, chosen in doubts.items():
        if chosen.any():
            _checks.warn_of_result(f"{doubt} This concerns series {series.listing(chosen)}.")
