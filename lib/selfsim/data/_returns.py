"""From prices to returns."""

from typing import Any

import numpy as np
import pandas as pd

from .. import _checks
from .._series import check_dates, describe, place, to_floats


def to_returns(prices: Any, *, log: bool = True, gaps: str = "hold", longest_gap: int = 5) -> Any:
    """Turn prices, or other positive levels, into returns.

    A series stays NaN before its second price and after its last.

    Parameters
    ----------
    prices : DataFrame of N columns, Series, or array_like of shape (N, n) or (n,)
    log : bool
        Log returns, or else simple ones.
    gaps : {"hold", "drop", "error"}
        The rule for a price that is missing inside a series, as on a market's holiday. ``"hold"``
        keeps the last price: that day's return is 0, and the next has the whole move. ``"drop"``
        drops the date for all series, so that the next return spans the gap for all alike.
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
    options: dict[str, Any] = {"log": log, "gaps": gaps, "longest_gap": longest_gap}
    if isinstance(prices, pd.Series):
        return to_returns(prices.to_frame(), **options).iloc[:, 0].rename(prices.name)
    if not isinstance(prices, pd.DataFrame):
        if not isinstance(prices, list | tuple | np.ndarray):
            raise TypeError(f"prices must be a DataFrame or an array, not {type(prices).__name__}.")
        single = not len(prices) or np.ndim(prices[0]) == 0
        rows = [
            pd.Series(to_floats(row, i)) for i, row in enumerate([prices] if single else prices)
        ]
        result = to_returns(pd.concat(rows, axis=1), **options).to_numpy().T.copy()
        return result[0] if single else result
    check_dates(prices.index)
    columns = {k: to_floats(column, name) for k, (name, column) in enumerate(prices.items())}
    levels = pd.DataFrame(columns, prices.index)
    for name, x in zip(prices.columns, levels.to_numpy().T, strict=True):
        quoted = np.flatnonzero(~np.isnan(x))
        if len(quoted) < 2:
            raise ValueError(f"Series {describe(name)} is empty, or has only one price. Drop it.")
        for k in np.flatnonzero((x <= 0) | np.isinf(x)):
            raise ValueError(
                f"Series {describe(name)} is {x[k]:g} at {place(levels.index, k)}, but a price "
                "must be positive and finite. Mend it; or, if these are returns, use them as such."
            )
        for k in np.flatnonzero(np.diff(quoted) > allowed + 1):
            raise ValueError(
                f"Series {describe(name)} has {quoted[k + 1] - quoted[k] - 1} missing prices from "
                f"{place(levels.index, quoted[k] + 1)}. Cut it there or drop it, or allow the gap "
                "with gaps= and longest_gap=."
            )
    held = levels.ffill(limit_area="inside")
    if gaps == "drop":
        held = held[(held.notna() == levels.notna()).all(axis=1)]
    ratios = (held / held.shift()).iloc[1:].set_axis(prices.columns, axis=1)
    return np.log(ratios) if log else ratios - 1
