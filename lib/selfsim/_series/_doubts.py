"""Warnings about input that can be used, but may not be what was meant."""

import numpy as np
import pandas as pd

from .._checks import Floats, Ints, listing, warn_of_input
from ._collection import Collection
from ._time import SAME_STEP, names_are_dates

_LARGE_SHARE, _MANY = 0.1, 3  # of missing values; a market's holidays are about 4%
ALIGN = (
    "If the series are stamped at different times of day, align them by day first, as in "
    "table.resample('D').last().dropna(how='all'), with .tz_convert() before it if midnight "
    "parts them. If some are seldom quoted, take weeks: table.resample('W').last()."
)


def warn_of_holes(series: Collection) -> None:
    if series.holes:
        i, after = next(iter(series.holes.items()))
        paths = np.isin(np.arange(len(series)), list(series.holes))[:: series.n_channels]
        warn_of_input(
            f"Series {series.listing(paths)}: rows are absent. The first hole of {len(after):,} is "
            f"between {series.place(i, after[0] - 1)} and {series.place(i, after[0])}. The pieces "
            "were joined, and an exponent leaves out the step across a hole. Many holes weaken "
            "the correlations: then take one piece, with .loc[]."
        )


def warn_of_rates(series: Collection) -> None:
    steps = {own.step: members[0] for members, own in series.calendars if own.in_seconds}
    if steps and (slow := max(steps)) > (1 + SAME_STEP) * (fast := min(steps)):
        warn_of_input(
            f"Series {series.name(steps[fast])} has a step of {fast:.4g} s, and series "
            f"{series.name(steps[slow])} one of {slow:.4g} s. Lags are counted in steps, so they "
            "mean other times. Resample the recordings to one rate first."
        )


def warn_of_filling(series: Collection, counts: Ints, outcome: str) -> None:
    """Warn if a large share of some series is missing."""
    shares = counts / np.maximum(1, series.lengths)
    many = (counts >= _MANY) & (shares > _LARGE_SHARE)
    if many.any():
        warn_of_input(
            f"Series {series.listing(many)}: up to {shares[many].max():.0%} of the values are "
            f"missing. {outcome} {ALIGN}"
        )


def warn_of_levels(series: Collection, share: float = 0) -> bool:
    """Warn if more than that share of the series wander like a random walk, and say if it did.

    The mean squared step over the variance is near 2 for white noise and near 10 / n for
    a random walk. Prices are positive too; for signed series we ask for more evidence.
    """
    if warn_of_orientation(series):  # then these are not the series that were meant
        return True
    (low, _, ratio), n = series.summary, series.lengths
    prices = (low > 0) & (n >= 12) & (ratio < np.minimum(60 / n, 0.5))
    walks = (n >= 50) & (ratio < np.minimum(30 / n, 0.2))
    suspects = prices | (walks & (2 * walks.sum() > len(series)))
    if suspects.mean() > share:
        warn_of_input(
            f"Series {listing(series.named(suspects), 3)}: each wanders like a price, but this "
            "method wants a stationary series, such as returns. Try differencing first, or "
            "removing a trend."
        )
    return bool(suspects.mean() > share)


def warn_of_orientation(series: Collection) -> bool:
    """Warn if time seems to run across the series and not along them, and say if it did."""
    n, names = series.common_length, pd.Index(series.names[:3])
    if n and rows_are_dates(series.values.reshape(-1, n)):
        warn_of_input(
            f"The {len(series):,} rows look like dates, but in an array each row is taken for a "
            f"series, here of {n} values. If the columns are the series, pass the transpose or a "
            "DataFrame. A scikit-learn Pipeline keeps a DataFrame only after "
            ".set_output(transform='pandas')."
        )
        return True
    if series.axis is None or series.axis.kind != "rows" or series.n_channels > 1:
        return False
    from_pipeline = list(names) == ["x0", "x1", "x2"] and len(series) > len(series.axis)
    if from_pipeline or names_are_dates(names):
        warn_of_input(
            f"The {len(series):,} columns look like times, but in a DataFrame each column is taken "
            "for a series. If the rows are the series, pass the transpose or an array. In a "
            "scikit-learn Pipeline, that means no .set_output(transform='pandas')."
        )
        return True
    return False


def rows_are_dates(table: Floats) -> bool:
    """Say whether the rows are far too short to be paths, or the columns wander like prices."""
    if len(table) >= 250 and 1 < table.shape[1] < 5:
        return True
    x = table[:200, :48]  # a corner is enough
    x = x[:, np.isfinite(x).mean(axis=0) > 0.9]
    x = x[np.isfinite(x).all(axis=1)]
    if len(x) < 12 or (x := x[:, np.ptp(x, axis=0) > 0]).shape[1] < 2:
        return False
    # Prices move little from row to row, beside their range and beside the next column. They
    # also move further in four steps than in one, which paths sorted by group do not.
    if np.median((np.diff(x, axis=0) ** 2).mean(axis=0) / (x.var(axis=0) + 1e-300)) > 0.8:
        return False
    one, four = (np.abs(x[k:] - x[:-k]).mean(axis=1) for k in (1, 4))
    along = np.abs(np.diff(x, axis=1)).mean()
    return bool(one.mean() < 0.7 * along and np.median(four) > 1.3 * np.median(one[one > 0]))
