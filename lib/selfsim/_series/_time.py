"""The time axis: what an index says, however it is spelt."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from .._checks import Floats, Ints, describe, warn_of_input

DAY = 86_400.0
_MONTH = 365.25 / 12 * DAY
_LONG_WEEKEND, _LONGEST_HOLIDAY = 5 * DAY, 11 * DAY  # Easter; the Chinese New Year
FAR = 5  # usual steps, which no jitter of a clock explains
SAME_STEP = 0.1  # months differ by this much
_ISO_DATE = re.compile(r"\d{4}-\d\d|\d{8}")
_OTHER_DATE = re.compile(r"\d{4}|\d+\D\w+\D\d+")  # a year, or three parts
_LOCAL_MIDNIGHT = r"[T ]00:00:00[+-]\d\d:?\d\d$"


@dataclass(frozen=True, eq=False)
class Axis:
    """Ascending times.

    The kind is "dates" (seconds since 1970), "seconds" (elapsed), "rows" (a table's numbers), or
    "positions" (0, 1, ..., for an array). The index is kept to label results and messages.
    """

    times: Floats
    kind: str
    index: pd.Index | None = None

    def __len__(self) -> int:
        return len(self.times)

    def __getitem__(self, rows: slice) -> "Axis":
        return Axis(self.times[rows], self.kind, None if self.index is None else self.index[rows])

    @property
    def in_seconds(self) -> bool:
        return self.kind in ("dates", "seconds")

    @cached_property
    def step(self) -> float:
        """The usual step, which is one over the sampling rate. One time alone has none."""
        steps = np.diff(self.times)
        if not len(steps):
            return np.nan
        # A mean undoes the rounding of the stamps, and the median keeps the holes out of it.
        return float(steps[steps < 1.5 * np.median(steps)].mean())

    @cached_property
    def holes(self) -> Ints:
        """The rows that follow absent ones. Nights, weekends and holidays are no holes."""
        rows = self._pauses
        return rows[~self._after_closure(rows)] if self.kind == "dates" and len(rows) else rows

    @property
    def breaks(self) -> Ints:
        """The rows that follow a hole or, in data faster than daily, a closure."""
        return self.holes if self.step > 0.9 * DAY else self._pauses

    @cached_property
    def _pauses(self) -> Ints:
        """The rows that follow an unusually long step."""
        steps = np.diff(self.times)
        if len(steps) < 2:
            return np.empty(0, np.intp)
        even = np.mean(np.abs(steps / self.step - 1) < 0.1) > 0.5
        limit = 1.5 * self.step if even else FAR * np.quantile(steps, 0.9, method="lower")
        return 1 + np.flatnonzero(steps > limit)

    def _after_closure(self, rows: Ints) -> np.ndarray:
        """Tell a closure from a hole: it is short, and ends at the same hour again and again."""
        pauses = self.times[rows] - self.times[rows - 1]
        hours = self.times[np.append(rows, 0)] % DAY  # the first row is an opening too
        _, which, counts = np.unique(hours, return_inverse=True, return_counts=True)
        n_days = len(np.unique(self.times // DAY))
        recurs = counts[which[:-1]] >= max(2, n_days / 15)  # weekly, if summer time halves it
        daily = self.step > 0.9 * DAY
        return (recurs & (pauses <= _LONGEST_HOLIDAY)) | (daily & (pauses <= _LONG_WEEKEND))

    def place(self, row: int | np.integer) -> str:
        """Say where a row stands, for a message."""
        if self.index is None:
            return f"position {row}"
        return ("" if self.kind == "dates" else "row ") + describe(self.index[row])

    def rows_in(self, other: "Axis") -> tuple[Ints, np.ndarray]:
        """Return the other axis's nearest row to each time, and whether it is the same time."""
        mine, theirs, step = self.times, other.times, other.step
        if self.kind == "dates" and step > 0.9 * DAY:
            periods = [_periods(times, step) for times in (mine, theirs)]
            if all(np.diff(numbers).all() for numbers in periods):
                (mine, theirs), step = periods, 1
        rows = np.interp(mine, theirs, np.arange(len(theirs))).round().astype(np.intp)
        return rows, np.abs(theirs[rows] - mine) < step / 4


def _periods(times: Floats, step: float) -> Floats:
    """Number the days, weeks, months or years: the 1st and the 31st stand for the same month."""
    if step > 0.9 * _MONTH:
        months = times.astype("datetime64[s]").astype("datetime64[M]").astype(float)
        return months // round(step / _MONTH)
    return (times // DAY + 3) // round(step / DAY)  # 1970 began three days after a Monday


def positions(n: int) -> Axis:
    return Axis(np.arange(float(n)), "positions")


def read_axis(index: pd.Index) -> Axis:
    """Take an index for time. One that cannot be time only numbers the rows."""
    numbered = Axis(np.arange(float(len(index))), "rows", index)
    if not len(index):
        return numbered
    axis = _as_time(index)
    if axis and (np.diff(axis.times) > 0).all():
        return axis
    if axis and (axis.kind == "dates" or isinstance(index, pd.TimedeltaIndex)):
        if not (np.diff(axis.times) >= 0).all():
            raise ValueError("The dates do not ascend. Sort them with .sort_index().")
        if index.inferred_type in ("datetime64", "period", "date"):  # text may have been rounded
            date = describe(index[index.duplicated().argmax()])
            raise ValueError(f"The date {date} appears twice. Keep one row for each date.")
    if axis or (isinstance(index[0], str) and _OTHER_DATE.search(index[0])):
        warn_of_input(
            f"The index, from {describe(index[0])} to {describe(index[-1])}, cannot be read as "
            "ascending time, so the rows were taken in their order, a step apart. If that is "
            "right, use .reset_index(drop=True). If not, make it dates or numbers, and sort it."
        )
    return numbered


def names_are_dates(names: pd.Index) -> bool:
    axis = _as_time(names)
    return axis is not None and axis.kind == "dates"


def _as_time(index: pd.Index) -> Axis | None:
    spelling = index.inferred_type
    if spelling in ("integer", "floating"):
        kind = "rows" if spelling == "integer" else "seconds"
        return Axis(index.to_numpy(float, na_value=np.nan), kind, index)
    if spelling in ("timedelta", "timedelta64"):
        return Axis(np.asarray(pd.to_timedelta(index) / pd.Timedelta("1s")), "seconds", index)
    if spelling == "period":  # a week or a month stands at its last day
        first, last_day = index.asfreq("us", "start").asi8 / 1e6, index.asfreq("D").asi8 * DAY
        return Axis(np.where(index.isna(), np.nan, np.maximum(first, last_day)), "dates", index)
    if spelling == "string" and _ISO_DATE.match(str(index[0])):
        midnights = len(index) > 1 and index.str.contains(_LOCAL_MIDNIGHT, na=False).all()
        try:
            dates = pd.to_datetime(
                index.str[:10] if midnights else index, format="ISO8601", utc=True
            )
        except ValueError:
            return None
    elif spelling == "date":
        dates = pd.DatetimeIndex(np.array(index, "datetime64[us]"))
    elif spelling in ("datetime", "datetime64"):
        dates = index if isinstance(index, pd.DatetimeIndex) else pd.to_datetime(index, utc=True)
    else:
        return None
    if len(dates) > 1 and dates.is_normalized:  # midnights are days, in any zone
        dates = dates.tz_localize(None)
    return Axis(np.where(dates.isna(), np.nan, dates.as_unit("us").asi8 / 1e6), "dates", index)
