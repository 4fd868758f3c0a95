"""From prices to returns."""

from typing import Any

import numpy as np
import pandas as pd

from .. import _checks
from .._series import Collection, _flaws, describe, gather
from .._series._words import is_dated

_FAR = 5  # times the usual step between dates
_LONG_WEEKEND = pd.Timedelta(days=5)


def to_returns(prices: Any, *, log: bool = True, gaps: str = "hold", longest_gap: int = 5) -> Any:
    """Turn prices, or other positive levels, into returns.

    A series stays NaN before its second price and after its last. There is a warning if over a
    tenth of a series' prices are missing, or if the rows of an array look like dates.

    Parameters
    ----------
    prices : DataFrame of N columns, Series, or array_like of shape (N, n) or (n,)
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
    DataFrame, Series or ndarray
        Like `prices`, without the first date. It costs O(N n) operations.

    Examples
    --------
    >>> to_returns([100, 110, np.nan, 99], log=False).round(2)
    array([ 0.1,  0. , -0.1])
    """
    _checks.choice("gaps", gaps, ("hold", "drop", "error"))
    allowed = _checks.integer("longest_gap", longest_gap, 0) * (gaps != "error")
    if isinstance(prices, pd.Series):
        returns = to_returns(prices.to_frame(), log=log, gaps=gaps, longest_gap=longest_gap)
        return returns.iloc[:, 0].rename(prices.name)
    if isinstance(prices, pd.DataFrame):
        return _returns(gather(prices), log, gaps, allowed).set_axis(prices.columns, axis=1)
    if not isinstance(prices, list | tuple | np.ndarray):
        raise TypeError(f"prices must be a DataFrame or an array, not {type(prices).__name__}.")
    single = not len(prices) or np.ndim(prices[0]) == 0
    rows = [prices] if single else prices
    series = gather([row.to_numpy() if isinstance(row, pd.Series) else row for row in rows])
    if series.n_channels > 1:
        raise ValueError("The prices have three dimensions. Pass one series a row.")
    result = _returns(series, log, gaps, allowed).to_numpy().T.copy()
    return result[0] if single else result


def _returns(series: Collection, log: bool, gaps: str, allowed: int) -> pd.DataFrame:
    _refuse_prices(series, allowed)
    series.warn_of_orientation()
    levels = pd.DataFrame(series.table(), series.dates)
    _check_steps(levels.index, gaps)
    held = levels.ffill(limit_area="inside")
    holes = held.notna() & levels.isna()
    if gaps == "drop":
        held = held[~holes.any(axis=1)]
        _check_common_dates(series, levels.count().to_numpy(), held.count().to_numpy())
    else:
        outcome = "Each is held, which invents a return of 0 and distorts the correlations."
        _flaws.warn_of_holes(series, holes.sum().to_numpy(), outcome)
    ratios = (held / held.shift()).iloc[1:]
    return np.log(ratios) if log else ratios - 1


def _refuse_prices(series: Collection, allowed: int) -> None:
    flaws = []
    for i in range(len(series)):
        flaw = _flaws.of_values(series, i, allowed, prices=True)
        if not flaw and np.isfinite(series[i]).sum() == 1:
            flaw = "has only one price"
        if flaw:
            flaws.append((series.name(i), flaw))
    remedies = {
        "missing price": "To allow a gap, set gaps= and longest_gap=.",
        "must be positive": "If these are returns already, use them as such.",
    }
    fitting = [remedies[cause] for cause in remedies if any(cause in flaw for _, flaw in flaws)]
    _flaws.refuse(series, flaws, " ".join(fitting), prices=True)


def _check_common_dates(series: Collection, before: np.ndarray, after: np.ndarray) -> None:
    """Compare each series' number of prices before and after the dates with a gap have gone."""
    if (after < 2).any():
        raise ValueError(
            f"gaps='drop' leaves series {series.listing(after < 2)} with no return: no date is "
            f"common to all the series, or only one. {_flaws.ALIGN}"
        )
    lost = before - after
    if ((lost >= 3) & (2 * lost > before)).any():
        _checks.warn_of_input(
            f"gaps='drop' takes up to {(lost / before).max():.0%} of a series' prices, since few "
            f"dates are common to all. {_flaws.ALIGN}"
        )


def _check_steps(index: pd.Index, gaps: str) -> None:
    """Look for rows that are absent altogether."""
    if not is_dated(index) or len(index) < 3:
        return
    times = index.to_timestamp() if isinstance(index, pd.PeriodIndex) else pd.DatetimeIndex(index)
    steps = times[1:] - times[:-1]
    ordered = steps.sort_values()
    usual = ordered[int(0.9 * (len(steps) - 1))]  # for weekdays, that is a weekend
    # Among times of day, nights and weekends are rare steps, but they come back.
    closed = min(_LONG_WEEKEND, 7 * ordered[max(0, len(steps) - 3)])
    far = np.flatnonzero(steps > max(_FAR * usual, closed))
    if not len(far):
        return
    k = steps.argmax()
    others = f" There are {len(far)} such steps." if len(far) > 1 else ""
    message = (
        f"There is no row between {describe(index[k])} and {describe(index[k + 1])}, a gap far "
        f"longer than the usual step, so one return spans it all.{others} Cut the table there, "
        "with .loc[], or drop that return."
    )
    if gaps == "error":
        raise ValueError(f"{message} gaps='hold' allows it.")
    _checks.warn_of_input(message)
