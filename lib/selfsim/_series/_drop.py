"""Keep the series that every method can use."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from .. import _checks
from .._checks import Floats
from ._build import gather, trimmed, united
from ._collection import Collection
from ._doubts import warn_of_filling, warn_of_orientation
from ._flaws import sentences, unusable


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
    does, and the mean in any other. A recording of several channels goes if one of them must.

    Parameters
    ----------
    series : DataFrame, Series, array_like of shape (N, n) or (N, C, n), list or dict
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
    if isinstance(series, pd.DataFrame | pd.Series) and series.notna().any(axis=None):
        n_rows, series = len(series), series.dropna(how="all")
        if len(series) < n_rows:
            notes.append(f"Dropped {n_rows - len(series):,} of {n_rows:,} rows, with no values.")
    found = united(gather([series] if isinstance(series, pd.Series) else series))
    warn_of_orientation(found)
    found = trimmed(found)
    prices = found.n_channels == 1 and (_are_prices(found) if prices is None else prices)

    flaws: dict[int, str] = {}  # by path
    for i, flaw in unusable(found, prices, longest_gap, shortest, shared).items():
        flaws.setdefault(i // found.n_channels, flaw)
    why = sentences((_checks.describe(found.names[i]), flaw) for i, flaw in flaws.items())
    kept = [i for i in range(len(found.names)) if i not in flaws]
    if not kept:
        raise ValueError(
            f"No series can be used. {why} Mend them, or set shortest= or longest_gap=."
        )
    if flaws:
        notes.append(f"Dropped {len(flaws):,} of {len(found.names):,} series. {why}")

    found, filled = replace(found, values=found.values.copy()), np.zeros(len(found), np.intp)
    for i in range(len(found)):
        if i // found.n_channels not in flaws:
            filled[i] = _fill(found[i], prices)
    if filled.any():
        notes.append(f"Filled {filled.sum():,} missing values in {found.listing(filled > 0)}.")
    if notes:
        _checks.warn_of_input(" ".join(notes))
    warn_of_filling(found, filled, "So many filled values distort the correlations.")
    usable = _like(series, found, kept)
    reasons = pd.Series(flaws.values(), [found.names[i] for i in flaws], object, name="reason")
    return (usable, reasons) if return_reasons else usable


def _wanders(x: Floats) -> bool:
    """Say whether the last value is a better guess of the next than the mean is."""
    x = x[np.isfinite(x)]
    return len(x) > 2 and bool(np.mean(np.diff(x) ** 2) < x.var())


def _are_prices(series: Collection) -> bool:
    rows = [series[i][np.isfinite(series[i])] for i in range(len(series))]
    votes = [x.min() > 0 and _wanders(x) for x in rows if len(x) > 2 and np.ptp(x)]
    return 2 * sum(votes) > len(votes)


def _fill(x: Floats, prices: bool) -> int:
    """Fill the gaps in place, and count the values filled."""
    missing = np.isnan(x)
    if missing.any() and (prices or _wanders(x)):
        x[:] = pd.Series(x).ffill()
    elif missing.any():
        x[missing] = np.nanmean(x)
    return int(missing.sum())


def _like(given: Any, series: Collection, kept: list[int]) -> Any:
    """Return the kept paths in the kind of container that they came in."""
    if isinstance(given, pd.DataFrame):
        table = pd.DataFrame(series.table()[:, kept], given.index, given.columns[kept])
        return table.dropna(how="all")
    if isinstance(given, pd.Series):
        return pd.Series(series[0], given.index, name=given.name)
    paths = []
    for i in kept:
        x, index = series.recording(i), series.own_axis(i * series.n_channels).index
        if series.n_channels > 1:
            paths.append(x if index is None else pd.DataFrame(x.T, index, series.channels))
        else:
            paths.append(x[0] if index is None else pd.Series(x[0], index, name=series.names[i]))
    if isinstance(given, Mapping):
        return {series.names[i]: path for i, path in zip(kept, paths, strict=True)}
    whole = isinstance(given, np.ndarray) and len({path.shape for path in paths}) == 1
    return np.array(paths) if whole else paths
