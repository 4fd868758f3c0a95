"""Keep the series that every method can use."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from .. import _checks
from .._checks import Floats
from . import _flaws
from ._collection import Collection
from ._gather import gather, span
from ._words import describe, sentences


def drop_unusable(
    series: Any,
    *,
    prices: bool | None = None,
    longest_gap: int = 5,
    shortest: int | None = None,
    shared: int | None = None,
    return_reasons: bool = False,
) -> Any:
    """Drop the series that a method would refuse, fill short gaps, and say so in one warning.

    A series goes if it is empty, constant, a straight line or too short, or has text, an infinity
    or a long gap. Then the fewest go that leave every two with dates in common. A DataFrame also
    loses its empty rows. A short gap gets the last value in a series that wanders, as a price
    does, and the mean in any other. A recording of several channels goes if it has any NaN.

    Parameters
    ----------
    series : DataFrame of N columns, array_like of shape (N, n) or (N, C, n), list or dict
    prices : bool, optional
        Whether `to_returns` comes next, so that values must be positive, and one more is needed.
        By default, whether most series are positive and wander.
    longest_gap : int
        The most missing values in a row that are filled. With 0, nothing is.
    shortest : int, optional
        The fewest values. By default 33, which `estimate_hurst` needs; or, if no series has
        so many, the 8 that a spectrum needs.
    shared : int, optional
        The fewest dates that two series may share. The default, 3, is the least that the
        dissimilarity accepts, and far too few to trust it.
    return_reasons : bool
        Also return a pandas Series of the reasons, indexed by the names or numbers of what went.

    Returns
    -------
    DataFrame, ndarray, list or dict
        Like `series`. An array whose rows lose NaN at their ends becomes a list.

    Examples
    --------
    >>> import warnings
    >>> table = pd.DataFrame({"a": np.sin(np.arange(50)), "b": 1.0, "c": np.nan})
    >>> with warnings.catch_warnings(action="ignore"):
    ...     usable, reasons = drop_unusable(table, return_reasons=True)
    >>> list(usable), reasons.to_dict()
    (['a'], {'b': 'is constant', 'c': 'is empty'})
    """
    _checks.integer("longest_gap", longest_gap, 0)
    for name, value in {"shortest": shortest, "shared": shared}.items():
        if value is not None:
            _checks.integer(name, value)
    notes = []
    if isinstance(series, pd.DataFrame) and series.notna().any(axis=None):
        n_rows, series = len(series), series.dropna(how="all")
        if len(series) < n_rows:
            notes.append(f"Dropped {n_rows - len(series):,} of {n_rows:,} rows, with no values.")
    found = gather(series)
    found.warn_of_orientation()
    if found.n_channels > 1:
        flaws = _of_recordings(found, shortest or 8)
    else:
        found = _trimmed(found)
        prices = _are_prices(found) if prices is None else prices
        flaws = _flaws.unusable(found, prices, longest_gap, shortest, shared)
    why = sentences((describe(found.names[i]), flaw) for i, flaw in flaws.items())
    kept = [i for i in range(len(found.names)) if i not in flaws]
    if not kept:
        raise ValueError(
            f"No series can be used. {why} Mend them, or set shortest= or longest_gap=."
        )
    if flaws:
        notes.append(f"Dropped {len(flaws):,} of {len(found.names):,} series. {why}")
    holes = np.zeros(len(found), np.intp)
    if found.n_channels == 1:
        found = replace(found, values=found.values.copy())
        holes[kept] = [_fill(found[i], bool(prices)) for i in kept]
    if holes.any():
        notes.append(f"Filled {holes.sum():,} missing values in {found.listing(holes > 0, 10)}.")
    if notes:
        _checks.warn_of_input(" ".join(notes))
    _flaws.warn_of_holes(found, holes, "So many filled values distort the correlations.")
    usable = _like(series, found, kept)
    reasons = pd.Series(flaws.values(), [found.names[i] for i in flaws], object, name="reason")
    return (usable, reasons) if return_reasons else usable


def _trimmed(series: Collection) -> Collection:
    """Take the NaN off the ends of plain sequences, as has been done for columns."""
    if series.dates is not None:
        return series
    rows = [series[i][slice(*span(series[i]))] for i in range(len(series))]
    return replace(series, values=np.concatenate(rows), stop=np.array([len(x) for x in rows]))


def _wanders(x: Floats) -> bool:
    """Say whether the last value is a better guess of the next than the mean is."""
    x = x[np.isfinite(x)]
    return len(x) > 2 and bool(np.mean(np.diff(x) ** 2) < x.var())


def _are_prices(series: Collection) -> bool:
    rows = [series[i][np.isfinite(series[i])] for i in range(len(series))]
    votes = [x.min() > 0 and _wanders(x) for x in rows if len(x) > 2 and np.ptp(x)]
    return 2 * sum(votes) > len(votes)


def _of_recordings(series: Collection, shortest: int) -> dict[int, str]:
    flaws = {}
    for path in range(len(series.names)):
        x, first = series.recording(path), path * series.n_channels
        bad = [_flaws.of_values(series, i) for i in range(first, first + series.n_channels)]
        if any(bad):
            flaws[path] = next(filter(None, bad))
        elif x.shape[1] < shortest:
            flaws[path] = f"is too short, with fewer than {shortest} values"
        elif not np.ptp(x, axis=1).any():
            flaws[path] = "is constant"
    return flaws


def _fill(x: Floats, prices: bool) -> int:
    """Fill the gaps in place, and count the values filled."""
    missing = np.isnan(x)
    if missing.any():
        x[:] = (
            pd.Series(x).ffill()
            if prices or _wanders(x)
            else np.nan_to_num(x, nan=float(np.nanmean(x)))
        )
    return int(missing.sum())


def _like(given: Any, series: Collection, kept: list[int]) -> Any:
    """Return the kept series in the kind of container that they came in."""
    if isinstance(given, pd.DataFrame):
        table = pd.DataFrame(series.table()[:, kept], given.index, given.columns[kept])
        return table.dropna(how="all")
    if series.n_channels > 1:
        originals = list(given.values() if isinstance(given, Mapping) else given)
        rows = [originals[i] for i in kept]
    elif series.dates is not None:
        dates = [series.dates[series.start[i] : series.stop[i]] for i in range(len(series))]
        rows = [pd.Series(series[i], dates[i], name=series.names[i]) for i in kept]
    else:
        rows = [series[i] for i in kept]
    if isinstance(given, Mapping):
        return {series.names[i]: row for i, row in zip(kept, rows, strict=True)}
    whole = isinstance(given, np.ndarray) and len({np.shape(row) for row in rows}) == 1
    return np.array(rows) if whole else rows
