"""From prices to returns."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from .. import _checks
from .._series import _doubts, _flaws
from .._series._build import gather, is_single, united
from .._series._collection import Collection
from .._series._time import FAR


def to_returns(prices: Any, *, log: bool = True, gaps: str = "hold", longest_gap: int = 5) -> Any:
    """Turn prices, or other positive levels, into returns.

    A series stays NaN before its second price and after its last. There is a warning if over a
    tenth of a series' prices are missing, or if the rows of an array look like dates.

    Parameters
    ----------
    prices : DataFrame of N columns, Series, dict, or array_like of shape (N, n) or (n,)
    log : bool
        Log returns, or else simple ones.
    gaps : {"hold", "drop", "error"}
        The rule for a price that is missing inside a series, as on a market's holiday. ``"hold"``
        keeps the last price: that day's return is 0, and the next has the whole move. ``"drop"``
        drops the date for all series, so that the next return spans the gap for all alike.
        A step between two dates that is far longer than usual is a gap too: an error under
        ``"error"``, and otherwise a warning. Nights and weekends are usual.
    longest_gap : int
        More missing prices in a row than this raise an error, under any rule.

    Returns
    -------
    DataFrame, Series, dict or ndarray
        Like `prices`, without the first date. It costs O(N n) operations.

    Examples
    --------
    >>> to_returns([100, 110, np.nan, 99], log=False).round(2)
    array([ 0.1,  0. , -0.1])
    """
    _checks.choice("gaps", gaps, ("hold", "drop", "error"))
    allowed = _checks.integer("longest_gap", longest_gap, 0) * (gaps != "error")
    series = gather([prices] if is_single(prices) else prices)
    if series.n_channels > 1:
        raise ValueError("The prices have three dimensions. Pass one series a row.")
    if isinstance(prices, Mapping):
        series = united(series)
    _refuse_prices(series, allowed)
    _doubts.warn_of_orientation(series)
    _check_holes(series, gaps)

    levels = pd.DataFrame(series.table())
    held = levels.ffill(limit_area="inside")
    missing = held.notna() & levels.isna()
    if gaps == "drop":
        held = held[~missing.any(axis=1)]
        _check_common_dates(series, levels.count().to_numpy(), held.count().to_numpy())
    else:
        outcome = "Each is held, which invents a return of 0 and distorts the correlations."
        _doubts.warn_of_filling(series, missing.sum().to_numpy(), outcome)
    ratios = (held / held.shift()).iloc[1:]
    return _like(prices, series, np.log(ratios) if log else ratios - 1)


def _like(prices: Any, series: Collection, returns: pd.DataFrame) -> Any:
    """Put the returns, whose rows and columns are numbered, in the prices' kind of container."""
    if isinstance(prices, pd.DataFrame):
        return pd.DataFrame(
            returns.to_numpy(copy=True), prices.index[returns.index], prices.columns
        )
    if isinstance(prices, pd.Series):
        return returns[0].set_axis(prices.index[returns.index]).rename(prices.name)
    if not isinstance(prices, Mapping):
        rows = returns.to_numpy().T.copy()
        return rows[0] if is_single(prices) else rows
    found = {}
    for i, name in enumerate(series.names):
        own, index = returns[i].dropna().rename(name), series.axes[i].index
        found[name] = own.to_numpy(copy=True) if index is None else own.set_axis(index[own.index])
    return found


def _refuse_prices(series: Collection, allowed: int) -> None:
    flaws = {}
    for i in range(len(series)):
        if flaw := _flaws.of_values(series, i, allowed, prices=True):
            flaws[i] = flaw
        elif np.isfinite(series[i]).sum() == 1:
            flaws[i] = "has only one price"
    remedy = "To allow a gap, set gaps= and longest_gap=. Returns need no to_returns."
    _flaws.refuse(series, flaws, remedy, prices=True)


def _check_common_dates(series: Collection, before: np.ndarray, after: np.ndarray) -> None:
    """Compare each series' number of prices before and after the dates with a gap have gone."""
    if (after < 2).any():
        raise ValueError(
            f"gaps='drop' leaves series {series.listing(after < 2)} with no return: no date is "
            f"common to all the series, or only one. {_doubts.ALIGN}"
        )
    lost = before - after
    if ((lost >= 3) & (2 * lost > before)).any():
        _checks.warn_of_input(
            f"gaps='drop' takes up to {(lost / before).max():.0%} of a series' prices, since few "
            f"dates are common to all. {_doubts.ALIGN}"
        )


def _check_holes(series: Collection, gaps: str) -> None:
    """Look for long runs of rows that are absent altogether."""
    for i, after in series.holes.items():
        axis = series.own_axis(i)
        spans = axis.times[after] - axis.times[after - 1]
        if spans.max() > FAR * axis.step:
            row = after[spans.argmax()]
            message = (
                f"There is no row between {axis.place(row - 1)} and {axis.place(row)}, a gap far "
                "longer than the usual step, so one return spans it all. It is the longest of "
                f"{len(after):,}. Cut the table there, with .loc[], or drop that return."
            )
            if gaps == "error":
                raise ValueError(f"{message} gaps='hold' allows it.")
            return _checks.warn_of_input(message)
