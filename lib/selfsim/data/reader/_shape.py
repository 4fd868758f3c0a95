"""Which cells make each series, in a wide table, a long one, a series a row, or several files."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from ..._checks import describe
from ._cells import is_date, is_number, number
from ._files import check_cells, warn
from ._layout import Table
from ._time import TIME

_NO_KEY = re.compile(r"(?i)tz(_.*)?|time.?(zone)?|hour")
_LABEL = re.compile(r"(?i)(.*[ _])?(id|label|class|target|subject|series|group|name|code)")


def sort_columns(
    table: Table, dates: list[int], keys: list[str], blank: frozenset[str]
) -> tuple[list[int], list[int]]:
    """Return the columns of text, with those of `keys` first, and those of numbers."""
    others = {table.name(k): k for k in range(len(table.names)) if k not in dates}
    for key in (key for key in keys if key not in others):
        raise ValueError(f"names={key!r} is none of the columns {list(others)[:20]}.")
    texts, numeric = [others[key] for key in keys], []
    for k, (name, cells) in enumerate(zip(table.names, table.columns, strict=True)):
        if k in dates or k in texts or not (name or cells.dtype != object or any(cells)):
            continue
        if cells.dtype != object:
            numeric.append(k)
        elif numeric and dates and name == table.names[dates[0]] and is_date(cells[0]):
            texts += [] if np.array_equal(cells, table.columns[dates[0]]) else [k]
        elif any(map(is_number, set(cells))) or all(c.lower() in blank for c in cells):
            numeric.append(k)
        else:
            texts.append(k)
    if not numeric:
        raise ValueError("No column holds numbers. If columns run together, set separator=.")
    return texts, numeric


def pick_values(table: Table, numeric: list[int], values: str) -> list[int]:
    """Keep the column named `values`, or those under that heading, and one that may be time."""
    chosen = [k for k in numeric if table.name(k) == values]
    for row in [] if chosen else table.heads:
        headings = pd.Series([cell or None for cell in row.cells]).ffill()  # as merged cells do
        for k in (k for k in numeric if headings.get(k) == values):
            table.names[k] = table.names[k].removeprefix(f"{values} ").removesuffix(f" {values}")
            chosen.append(k)
    if not chosen:
        raise ValueError(f"values={values!r} is none of {[table.name(k) for k in numeric[:20]]}.")
    times = [k for k in numeric if table.dated_by is None and TIME.fullmatch(table.names[k])]
    return sorted({*chosen, *times[:1]})


def check_own_dates(table: Table, texts: list[int], numeric: list[int], last: int) -> None:
    """Refuse a table whose series, up to the `last`, stand in blocks with their own dates."""
    if (first := table.dated_by) is None:
        return
    for k in (k for k in texts if first < numeric[0] < k < last):
        cells, block = table.columns[k], sum(j < k for j in numeric)
        if is_date(cells[0]) and not np.array_equal(cells, table.columns[first]):
            problem = f"Column {k + 1} has dates of its own"
            in_blocks = len(numeric) % block == 0 and len(set(cells)) > 1
            remark = re.search("(?i)releas|updat|publi|revis|expir|matur|settle", table.names[k])
            if in_blocks and not remark or table.names[k] == table.names[first]:
                raise ValueError(f"{problem}. Save each series apart, and pass a list of files.")
            warn(f"{problem}, but every series was put on the first dates.")


def drop_row_labels(frame: pd.DataFrame, table: Table) -> pd.DataFrame:
    """Leave out the unnamed whole numbers that pandas and R write before each row."""
    first = frame.iloc[:, 0].to_numpy()
    unnamed = frame.columns[0] == "column 1" and any(table.names) and frame.shape[1] > 1
    if not unnamed or not ((first % 1 == 0) & (first >= 0) & (first < 1e8)).all():
        return frame
    if (first != np.arange(len(first)) + (first[0] != 0)).any():  # from 0, or from 1
        warn("The first column has no name, and was left out as row labels.")
    return frame.iloc[:, 1:]


def warn_of_rest(table: Table, texts: list[int], timed: bool, keyed: bool) -> None:
    """Name the columns of text and the lines that were left out."""
    if texts:
        cells, advice = table.columns[texts[0]], ""
        if not timed and re.search(r"\d\D+\d|\d{4}", cells[0]):
            advice = (
                f" If {cells[0]!r} is a date, it was not understood, and the rows keep the "
                "file's order. Write it like 2021-03-31 16:00."
            )
        elif not timed and len(set(cells)) == len(cells):
            advice = ' If each row is a series, set orient="rows".'
        elif not keyed:
            keys = (k for k in texts if all(table.columns[k]))
            for k in [k for k in keys if 1 < len(set(table.columns[k])) < len(cells)][:1]:
                advice = f" If {table.name(k)!r} names the series, set names={table.name(k)!r}."
        left = ", ".join(repr(table.name(k)) for k in texts)
        warn(f"Columns of text were left out: {left}.{advice}")
    if table.dated_by is None:
        for line in table.lines[:-1][np.diff(table.lines) > 1][:1]:
            warn(f"Empty rows, from line {line + 1}, were left out. Write NA for a missing value.")
    if notes := [f"{r.line} ({' '.join(filter(None, r.cells))[:40]!r})" for r in table.notes]:
        more = f" and {len(notes) - 6} more" * (len(notes) > 6)
        warn(f"Lines outside the table were left out: {', '.join(notes[:6])}{more}.")


def _whole(values: pd.Series | pd.DataFrame) -> bool:
    return bool((values.to_numpy() % 1 == 0).all())


def warn_of_shape(frame: pd.DataFrame, long: bool) -> None:
    """Warn if an undated table seems to hold a series a row, or its series one below another."""
    length, width = frame.shape
    first = frame.iloc[:, 0]
    classes = _whole(first) and 1 < first.nunique() <= length / 2
    if width > max(7, 2 * length) or width > 20 and classes and not _whole(frame.iloc[:, 1]):
        warn(f'{width} series were read, of length {length}. If a row is one, set orient="rows".')
        return
    for name, ids in frame.iloc[:, : 0 if long else min(10, width - 1)].items():
        if not _whole(ids[:99]) or TIME.fullmatch(name):
            continue
        count = ids.nunique()
        in_runs = np.count_nonzero(np.diff(ids)) == count - 1
        in_turn = np.array_equal(ids.iloc[count:], ids.iloc[:-count])
        if 1 < count <= length / 2 and (in_runs or in_turn or _LABEL.fullmatch(name)):
            warn(f"The table looks long. If {name!r} names the series, set names={name!r}.")
            return


def from_rows(frame: pd.DataFrame, table: Table, texts: list[int], guess: bool) -> pd.DataFrame:
    """Make a series of each row. Its name and its labels go to the index of the columns."""
    apart = [name for name in frame if guess and _LABEL.fullmatch(name) and _whole(frame[name])]
    name, first = frame.columns[0], frame.iloc[:, 0]
    stems = [re.sub(r"[\d.]+", "", each) for each in frame.columns[:2]]  # V1 goes with V2
    if guess and not apart and _whole(first) and (not any(table.names) or len(set(stems)) > 1):
        if any(table.names) or first.nunique() > 1 and not _whole(frame.iloc[:, :20].fillna(0)):
            apart = [name]
        else:
            warn(f"{name!r} was read as values. If it holds labels, set names={name!r}.")
    labels = pd.DataFrame({table.name(k): table.columns[k] for k in texts}, frame.index)
    labels = labels.join(frame[apart].astype(int)).rename(columns={"column 1": "label"})
    frame = frame.drop(columns=apart).T
    steps = pd.Index([number(step, ".") for step in frame.index], float)
    frame.index = steps if steps.is_monotonic_increasing else range(len(frame))
    if texts and labels.shape[1] == 1 and labels.iloc[:, 0].is_unique:
        return frame.set_axis(list(labels.iloc[:, 0]), axis=1)
    labels.index = pd.Index([f"row {k + 1}" for k in range(len(labels))])
    return frame.set_axis(labels.set_index(list(labels), append=True).index, axis=1)


def _repeats(times: pd.Index, *columns: np.ndarray) -> int:
    return int(pd.MultiIndex.from_arrays([times, *columns]).duplicated().sum())


def find_key(times: pd.Index, table: Table, texts: list[int]) -> list[int]:
    """Return the column that names a long table's series. A few repeated dates are a fault."""
    texts = [k for k in texts if not _NO_KEY.fullmatch(table.names[k])]
    if 4 * times.nunique() > 3 * len(times):
        return []
    return [min(texts, key=lambda k: _repeats(times, table.columns[k]))] if texts[1:] else texts


def _remedy(frame: pd.DataFrame, table: Table, texts: list[int], time: object) -> str:
    """Say what would tell apart the rows that share a time."""
    columns = {table.name(k): table.columns[k] for k in texts}
    columns |= {name: x for name, x in frame.iloc[:, :-1].items() if _whole(x)}
    keys: dict[str, np.ndarray] = {}
    left = _repeats(frame.index)
    for name, cells in columns.items() if 4 * left >= len(frame) else []:
        fewer = _repeats(frame.index, *keys.values(), cells)
        few = len(set(cells)) <= max(2, len(cells) / 2)
        if fewer < left and few and not _NO_KEY.fullmatch(name):
            keys[name], left = cells, fewer
    parts = "A date in parts needs columns named year, month, day or hour."
    if not left:
        return f"Set names={list(keys)}, if that tells the series apart. {parts}"
    if isinstance(time, pd.Timestamp) and not time.tz and time.weekday() == 6 and 0 < time.hour < 4:
        return "If the clocks went back then, name the zone, as in timezone='Europe/Paris'."
    return f"Keep one row for each date of a series. {parts * (len(columns) > len(texts))}".strip()


def widen(
    frame: pd.DataFrame, table: Table, texts: list[int], labels: np.ndarray | None
) -> pd.DataFrame:
    """Give a column to each series that `labels` names, and a row to each time."""
    places, order = pd.factorize(np.zeros(len(frame)) if labels is None else labels)
    rows, times = pd.factorize(frame.index)
    check_cells(len(times) * len(order) * frame.shape[1])
    slots = rows * len(order) + places
    wide = np.full((len(times) * len(order), frame.shape[1]), np.nan)
    for k, values in enumerate(frame.to_numpy().T):
        filled = ~np.isnan(values)
        if np.bincount(slots[filled]).max(initial=0) > 1:
            row = np.flatnonzero(filled)[pd.Index(slots[filled]).duplicated()][0]
            raise ValueError(
                f"The date {describe(frame.index[row])} appears again on line {table.lines[row]}. "
                + _remedy(frame, table, texts, frame.index[row])
            )
        wide[slots[filled], k] = values[filled]
    if np.bincount(slots).max() > 1:
        warn("Rows that share a date, and fill different columns, were merged.")
    names = list(frame if labels is None else order)
    if labels is not None:
        for line in table.lines[labels == ""]:
            raise ValueError(f"Line {line} names no series. Fill it in.")
        if len({name.rstrip(" .").casefold() for name in order}) < len(order):
            warn("Some names differ only in case or in a final stop, and were kept apart.")
        if frame.shape[1] > 1:
            warn(f"Each series gets a column for each of {list(frame)}. Pick one with values=.")
            names = [f"{name} {value}" for name in order for value in frame]
    return pd.DataFrame(wide.reshape(len(times), -1), times.rename(frame.index.name), names)


def join(files: dict[Path, pd.DataFrame]) -> pd.DataFrame:
    """Put files side by side. If their series' names clash, the files' names tell them apart."""
    frames = list(files.values())
    dated = {isinstance(frame.index, pd.DatetimeIndex): path for path, frame in files.items()}
    if len(dated) > 1:
        raise ValueError(f"{dated[True]} has dates, and {dated[False]} has none. Read them apart.")
    if True in dated and len({frozenset(frame) for frame in frames}) == 1:
        stacked = pd.concat(sorted(frames, key=lambda frame: frame.index[0]))
        if stacked.index.is_monotonic_increasing and stacked.index.is_unique:
            warn("The files have the same columns and follow one another, so they were stacked.")
            return stacked
    if len({name for frame in frames for name in frame}) < sum(frame.shape[1] for frame in frames):
        stems = [Path(path.name.removesuffix(".gz")).stem for path in files]
        for k, stem in enumerate(stems if len(set(stems)) == len(stems) else map(str, files)):
            names = {name: f"{stem} {name}" for name in frames[k].columns.get_level_values(0)}
            names = names if len(names) > 1 else dict.fromkeys(names, stem)
            frames[k] = frames[k].rename(columns=names, level=0)
    joined = pd.concat(frames, axis=1, sort=True)
    if True in dated and len(joined) > 0.9 * sum(map(len, frames)):
        warn(
            "The files share few times. To align days, use .groupby(pd.Timestamp.normalize).last()."
        )
    return joined
