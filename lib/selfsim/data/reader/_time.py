"""The time of each row: from dates, with their parts and zones, or from a column of numbers."""

import re
from collections.abc import Callable

import numpy as np
import pandas as pd

from ..._checks import Floats
from ._cells import ZONE, date, is_date, number, seconds
from ._files import warn
from ._layout import DATE_WORD, YEAR, Table

# Each part of a date: the parts that it may follow, its range, and the names of its column.
_PARTS = {
    "month": ("year", 1, 12, "month|mon?|m[mn]?|monat|mois|m[eê]se?|maand|m[åa]n[ae]d"),
    "quarter": ("year", 1, 4, "quarter|qtr|q|quartal|trimestre"),
    "week": ("year", 1, 53, "(iso.?)?week|wk|kw|woche|semaine|semana"),
    "day": ("month", 1, 31, "day(.?of.?month)?|d[yda]?|date|dom|[td]ag|jour|d[ií]a|giorno"),
    "yearday": ("year", 1, 366, "doy|[yj]?day|ddd|jd|(year.?)?day(.?of.?year)?|julian.?(day)?"),
    "hour": ("day yearday", 0, 24, "hour(.?ending)?|h[rhe]?|time|stunde|heure|h?ora|uur"),
    "clock": ("day yearday", 0, 240000, "time|h[hr]?m[mn]?(ss)?|hour.?(min|minute)?|(uhr)?zeit"),
    "minute": ("hour", 0, 59, "minut[eo]|min?|m[mn]"),
    "second": ("minute", 0, 60, "second|sekunde|sec|ss"),
    "daysecond": ("day yearday", 0, 86400, "sec(ond)?s?(.?of.?day)?"),
    "milli": ("second clock", 0, 999, "ms(ec)?|millis(econds?)?"),
}
_UNITS = {"week": "W", "day": "D", "yearday": "D", "hour": "h", "minute": "min", "milli": "ms"}
_USUAL = re.compile(r"(\d\d?|\d{4})([-./])\d\d?\2\d+([ T]\d\d?:\d\d(:\d\d(\.\d+)?)?)?")
_COUNTER = re.compile(DATE_WORD.pattern + "|t|index|step|#")
TIME = re.compile(  # names that mean time only if the numbers agree
    _COUNTER.pattern + r"|(elapsed|time|date|zeit|temps|tiempo|sec(ond)?s?|samples?|frame|ts?)"
    r"(\b|_).*|.*(time|stamp|epoch|unix|created|_at$).*|ms|millis.*"
)
_PART = re.compile(rf"(?i){YEAR}|month|week|day|doy|hour|minute|unix|timestamp")
# Unix times, in seconds. Smaller counts are too common to be taken for dates without a name.
_IN_1843, _IN_1973, _IN_2001, _IN_2103 = -4e9, 1e8, 1e9, 4.2e9


def spell_years(table: Table) -> None:
    """Date a table by years such as 98 or 2021.0, if it has a column of months or days too."""
    names = [name.lower() for name in table.names[:50]]
    parts = any(re.fullmatch(f"{_PARTS['month'][3]}|doy|quarter|week", name) for name in names)
    for k in [k for k, name in enumerate(names) if parts and re.fullmatch(YEAR, name)][:1]:
        written = _each(table.columns[k], _ordinal)
        years = written + np.select([written < 69, written < 100], [2000, 1900])
        fits = (years % 1 == 0) & (years > 1600) & (years < 2200)
        if fits.all() and not pd.Index(years).is_unique:
            table.dated_by, table.columns[k] = k, years.astype(int).astype(str).astype(object)
            if written.min() < 100:
                warn(f"The last year was read as {years.max():g}. If wrong, write years in full.")


def read_dates(
    table: Table, k: int, dayfirst: bool | None, spared: list[str]
) -> tuple[pd.DatetimeIndex, list[int]]:
    """Return the times that start in column `k`, and the columns that they take up."""
    cells, used = table.columns[k], [k]
    times = _parse(table, cells, dayfirst)
    part = "month" if re.fullmatch(r"\d{4}\D?\d\d", cells[0]) else "day"
    if len(cells[0]) == 4:
        part = "year"
        if table.names[k] and not DATE_WORD.fullmatch(table.names[k]):
            warn(f"Column {table.names[k]!r} was read as years. If it is a series, move it right.")
    free = [j for j, name in enumerate(table.names[:50]) if j != k and name not in spared]
    while found := _next_part(table, part, free, times, len(used) > 1):
        part, j, values = found
        times = _add_part(table, times, part, values)
        used.append(j)
        free.remove(j)
    if _has_zones(table.columns[used[-1]]):
        times = _settle_zones(times, table.columns[used[-1]])
    return times.rename(table.names[k] or None), used


def _parse(table: Table, cells: np.ndarray, dayfirst: bool | None) -> pd.DatetimeIndex:
    """Read a column of dates, all with day and month in the same order."""
    places, distinct = pd.factorize(cells)
    year_first = np.char.isdigit(distinct.astype("U4")).all()
    orders = [True, False] if dayfirst is None and not year_first else [bool(dayfirst)]
    readings = [_read_all(distinct, order) for order in orders]
    times = min(readings, key=lambda reading: reading.isna().sum())
    for row in np.flatnonzero(times.isna()[places]):
        raise ValueError(
            f"Line {table.lines[row]} has the date {cells[row]!r}, which does not exist or is not "
            f"in the order of the rest. Mend it{', or change dayfirst=' * (dayfirst is not None)}."
        )
    if not any(reading.hasnans for reading in readings):
        for cell in distinct[readings[0] != readings[-1]]:
            raise ValueError(
                f"Day and month cannot be told apart in dates such as {cell!r}. Set dayfirst=True "
                "if the day comes first, or dayfirst=False."
            )
    latest, cell = times.max(), distinct[times.argmax()]
    if str(latest.year) not in cell:  # a year of two digits may be a day, or of another century
        yearly = times.month.nunique() == 1 and times.year.nunique() > 1
        if latest > pd.Timestamp.now() or yearly or not one_way(times):
            warn(f"{cell!r} was read as {latest.date()}. If that is wrong, write years in full.")
    return times[places]


def one_way(values: pd.Index | pd.Series) -> bool:
    return values.is_monotonic_increasing or values.is_monotonic_decreasing


def _read_all(cells: np.ndarray, dayfirst: bool) -> pd.DatetimeIndex:
    """Do as `date` does for each cell, up to one that fails. Leave the usual forms to pandas."""
    if ZONE.search(cells[0]):
        cells = np.array(["".join(ZONE.split(cell)[:2]) for cell in cells], object)
    form = "%Y%m%d"
    if usual := _USUAL.fullmatch(cells[0]):
        fields = iter(("Ymd" if len(usual[1]) == 4 else "dmY" if dayfirst else "mdY") + "HMSf")
        form = re.sub(r"\d+", lambda _: "%" + next(fields), cells[0])
    found = pd.to_datetime(cells, format=form, errors="coerce", cache=False)
    times = found.to_numpy("M8[us]", copy=True)
    sure = (found > "1601") & (found < "2200") & bool(usual or set(map(len, cells)) == {8})
    times[~sure] = np.datetime64("NaT", "us")
    for k in np.flatnonzero(~sure):
        if not (time := date(cells[k], dayfirst)):
            break
        times[k] = time
    return pd.DatetimeIndex(times)


def _each(cells: np.ndarray, read: Callable[[str], float | None]) -> Floats:
    if cells.dtype != object:
        return cells
    places, distinct = pd.factorize(cells)
    return np.array([read(cell) for cell in distinct], float)[places]


def _next_part(
    table: Table, last: str, free: list[int], times: pd.DatetimeIndex, in_parts: bool
) -> tuple[str, int, Floats] | None:
    """Find the column that refines the times so far, as hours refine days."""
    if last.endswith("day") and times.is_normalized:
        for j in (j for j in free if seconds(str(table.columns[j][0])) >= 0):
            return "clock", j, _each(table.columns[j], lambda cell: seconds(cell or "0:00"))
    for part, (follows, least, most, words) in _PARTS.items():
        for j in free if last in follows.split() else []:
            name = table.names[j].strip("<>").lower()
            if name == "period":  # M01 and Q01 say what they are
                name = {"M": "month", "Q": "quarter"}.get(str(table.columns[j][0])[:1], name)
            named = re.fullmatch(rf"({words})( ?[(\[].*)?|\w+_{part}|{part}_\w+", name)
            # Such a name as "mm" or "min" may be a series', unless the times need it.
            sure = name in ("month", "quarter") or in_parts and name not in ("time", "min", "h")
            if named and (sure or times.has_duplicates):
                values = _each(table.columns[j], _ordinal)
                fits = (least <= values) & (values <= most)
                fits &= (values % 1 == 0) | part.endswith("second")
                if part == "clock":  # hhmm or hhmmss
                    hours, rest = divmod(values * (100 if np.all(values <= 2400) else 1), 10_000)
                    fits &= (hours <= 24) & (rest < 6000) & (rest % 100 < 60)
                    values = 3600 * hours + 60 * (rest // 100) + rest % 100
                if fits.mean() > 0.9 or name == part == "month" and fits.any():
                    return part, j, np.where(fits, values, np.nan)
    return None


def _ordinal(cell: str) -> float | None:
    """Read "5", "May", "M05", "Q2", "W07" or "16.30.00"."""
    if cell.rstrip(".").isalpha():
        return getattr(date(f"{cell} 2000", True), "month", None)
    return number(re.sub(r"^[MQWmqw]|\.(\d\d)\.(?=\d\d$)", r"\1", cell), ".")


def _add_part(table: Table, times: pd.DatetimeIndex, part: str, values: Floats) -> pd.DatetimeIndex:
    steps = np.nan_to_num(values - _PARTS[part][1])
    if part == "week":  # the first week is the one with 4 January
        times += pd.to_timedelta(3 - (times.day_of_week + 3) % 7, "D")
    if part in ("month", "quarter"):
        moved = times.to_numpy("M8[M]") + steps.astype(int) * (3 if part == "quarter" else 1)
    else:
        moved = times + pd.to_timedelta(steps, _UNITS.get(part, "s")).round("us")
    moved = pd.DatetimeIndex(moved).as_unit("us")
    spilt = {"day": moved.month != times.month, "yearday": moved.year != times.year}
    for line in table.lines[np.isnan(values) | spilt.get(part, False)]:
        raise ValueError(f"Line {line} has a date or a time that does not exist. Mend it.")
    return moved


def _has_zones(cells: np.ndarray) -> bool:
    """Look at one cell of each length, for speed."""
    cells = cells if cells.dtype == object else cells[:0]
    return any(map(ZONE.search, dict(zip(map(len, cells), cells, strict=True)).values()))


def _settle_zones(local: pd.DatetimeIndex, cells: np.ndarray) -> pd.DatetimeIndex:
    """Turn times with a zone into UTC, unless they stand for days."""
    zones = np.array([found[2] if found else "Z" for found in map(ZONE.search, cells)], object)
    minutes, days = _each(zones, _offset), local.normalize()
    zone_days = pd.MultiIndex.from_arrays([minutes, days]).nunique()
    closes = zone_days > 1.2 * days.nunique() + 1 and local.nunique() < 2 * zone_days
    midnights = minutes.any() and np.mean(local == days) > 0.6
    if local.is_normalized:
        return local
    if closes or midnights and days.nunique() == local.nunique():
        warn("The rows seem to be daily, so each was put on its local day, without its time.")
        return days
    if midnights or np.isnan(minutes).any():
        warn(f"Times were kept on the local clock, and their zones, such as {zones[0]}, left out.")
        return local
    return (local - minutes.astype("m8[m]")).tz_localize("UTC")


def _offset(zone: str) -> float | None:
    """Return the minutes east of Greenwich. A name such as CST stands for several zones."""
    if found := re.search(r"([-+])(\d\d?):?(\d\d)?$", zone):
        return (60 * int(found[2]) + int(found[3] or 0)) * int(found[1] + "1")
    return 0 if zone.upper() in ("Z", "UTC", "GMT") else None


def to_utc(times: pd.Index, labels: np.ndarray | None, timezone: str) -> pd.Index:
    """Convert local times. Of an hour that a series has twice, the earlier is in summer time."""
    pairs = pd.DataFrame({"time": times, "label": labels})
    again = pairs.duplicated(keep="first" if times[0] <= times[-1] else "last").to_numpy()
    moved = times.tz_localize(timezone, ambiguous=~again, nonexistent="NaT")
    for time in times[moved.isna()]:
        raise ValueError(f"The clocks of {timezone} never showed {time}. Change timezone=.")
    return moved.tz_convert("UTC")


def index_by_time(frame: pd.DataFrame, headed: bool, long: bool) -> pd.DataFrame:
    """Index an undated table by a column of Unix times, or by a first column such as "t"."""
    for k, (name, time) in enumerate(frame.iloc[:, :50].items()):
        if (dates := _unix(time, k == 0, headed, long)) is not None:
            return frame.drop(columns=name).set_axis(dates)
    name, time = frame.columns[0], frame.iloc[:, 0]
    unnamed = name == "column 1" and headed
    named = unnamed or _COUNTER.fullmatch(name)
    counts = len(time) > 2 and time.is_unique and one_way(time)
    shared = long and 2 * time.nunique() <= len(time)
    fits = long or one_way(time) if named else TIME.fullmatch(name) and (counts or shared)
    if fits and time.notna().all():
        frame = frame.set_index(name).rename_axis(None if unnamed else name)
        if re.search("dat[eu]", name.lower()) and time.between(1e4, 1e5).all():
            warn(f"Column {name!r} was read as a spreadsheet's count of days from 1900.")
            frame.index = pd.to_datetime(frame.index, unit="D", origin="1899-12-30").round("s")
    elif named:
        warn(f"Column {name!r} has gaps or is not in order, so it was read as a series, not time.")
    return frame


def _unix(time: pd.Series, first: bool, headed: bool, long: bool) -> pd.Index | None:
    """Return dates, if a column counts from 1970 in a unit that makes it end from 1973 to 2103."""
    name = str(time.name)
    size = next((s for s in (1, 1e3, 1e6, 1e9) if _IN_1973 < time.max() / s < _IN_2103), None)
    declared = re.search("(?i)unix|(?<![a-z])date", name)  # or else it may be a stopwatch
    if size is None or not (time / size > (_IN_1843 if declared else _IN_1973)).all():
        return None
    named = declared or re.fullmatch(r"(?i).*(epoch|time.?stamp).*|time|ts|dt", name)
    if not (named or TIME.fullmatch(name) and (long or one_way(time))):
        even = time.diff().value_counts().max() > len(time) / 2
        if not (first and one_way(time) and time.nunique() > 2 and (even or not headed)):
            return None
        warn(f"Column {name!r} was read as Unix time. If it is a series, move it right.")
    elif not declared and time.max() / size < _IN_2001:
        warn(f"Column {name!r} was read as Unix time. If it is not, use .reset_index(drop=True).")
    microseconds = (time * (1e6 / size)).round().to_numpy("int64")
    return pd.Index(microseconds.view("M8[us]"), name=name if headed else None)


def starts_with_years(frame: pd.DataFrame) -> bool:
    first = frame.iloc[:, 0]
    return first.isin(range(1700, 2100)).all() and one_way(first) and not first.is_unique


def warn_of_time(frame: pd.DataFrame, timed: bool) -> None:
    """Warn of series that only count up or down, or whose names are those of times."""
    suspects = []
    for name, values in zip(frame, frame.to_numpy().T, strict=True):
        steps = np.diff(values[~np.isnan(values)])
        named = TIME.fullmatch(name.rstrip("12345") if timed else name)
        least, most = (steps.min(), steps.max()) if len(steps) > (1 if named else 3) else (0, 0)
        even = abs(most - least) < 0.2 * abs(least)
        monotone = least * most >= 0 and least + most != 0
        if even or monotone and (named or not timed and len(steps) > 5) or _PART.fullmatch(name):
            suspects.append(name)
    remedy = f"Use .set_index({suspects[:10]}).sort_index(), if they are time."
    if timed:
        remedy = f"Use .drop(columns={suspects[:10]}), if they are time."
    elif starts_with_years(frame):
        suspects = [frame.columns[0]]
        remedy = "If they start a date, name its parts year, month, day or doy, and hour."
    if suspects:
        warn(f"The columns {suspects[:10]} look like time, but were read as series. {remedy}")
    yearly = isinstance(frame.index, pd.DatetimeIndex) and frame.index.is_year_start.all()
    grid = [n for n in frame.columns[:300] if seconds(n) >= 0 or yearly and is_date(f"2000 {n}")]
    if timed and len(grid) > 3:
        warn(
            f"The columns {grid[0]!r} to {grid[-1]!r} look like the times of one series. If so, "
            f"use .loc[:, {grid[0]!r}:{grid[-1]!r}].stack()."
        )
