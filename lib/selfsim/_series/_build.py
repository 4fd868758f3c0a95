"""From arrays, lists, dicts and DataFrames to a collection."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from .._checks import Floats, describe, listing, warn_of_input
from ._collection import Collection
from ._doubts import warn_of_holes, warn_of_rates
from ._flaws import refuse_values
from ._time import Axis, positions, read_axis


def collect(data: Any, *, together: bool = False, channels: bool = False) -> Collection:
    """Check an array or list (a row a series), a dict, or a DataFrame (a column a series).

    `together` puts all the series on one axis, for a method that compares them time by time.
    `channels` allows paths of several channels, each a (channels, time) array or a DataFrame.
    """
    series = gather(data)
    if series.n_channels > 1 and not channels:
        shape = (len(series.names), series.n_channels, int(series.lengths[0]))
        raise ValueError(
            f"The input has the shape {shape}: paths, channels and time. This method takes one "
            "channel. Pick one, as in x[:, 0], or use SpectrumClustering, which takes them all."
        )
    if together:
        series = united(series)
    refuse_values(series)
    warn_of_holes(series)
    if together and series.axis is None:
        if series.are_windows:
            warn_of_rates(series)
        elif all(axis.in_seconds for axis in series.axes):
            warn_of_input("The series' times do not match, so all were taken to start together.")
        return series.by_position()
    return series


def is_single(data: Any) -> bool:
    """Tell one series from a container of them."""
    sequence = isinstance(data, list | tuple | np.ndarray) and len(data) > 0
    return isinstance(data, pd.Series) or (sequence and np.ndim(data[0]) == 0)


def gather(data: Any) -> Collection:
    """Lay the series end to end, each on its own time, whatever values they hold."""
    if hasattr(type(data), "toarray"):
        raise TypeError("A sparse matrix is not supported. Pass its .toarray().")
    if isinstance(data, str | bytes) or not isinstance(data, Iterable):
        raise TypeError(
            "Expected a 2-D array or a list with one series a row, or a DataFrame with one series "
            f"a column, not {type(data).__name__}."
        )
    if isinstance(data, np.ndarray) and data.ndim == 3 and 1 in data.shape[1:]:
        data = data.reshape(len(data), data.shape[1] * data.shape[2])
    if type(data) is np.ndarray and data.ndim in (2, 3) and data.dtype.kind in "fiub" and data.size:
        values, n = np.ascontiguousarray(data, float).ravel(), data.shape[-1]
        start, channels = np.zeros(data.size // n, np.intp), range(data[0].size // n)
        _check_shape(len(channels), n)
        axes = [positions(n)] * len(start)
        return Collection(values, start, start + n, axes, range(len(data)), channels)

    named = isinstance(data, Mapping | pd.DataFrame)
    items = list(data.items() if named else enumerate(data))  # type: ignore[attr-defined]
    if not items:
        raise ValueError("There are no series: the input is empty. Pass at least one.")
    names, rows = map(list, zip(*items, strict=True))
    if all(_has_channels(row) for row in rows):
        return _end_to_end(*_split_channels(rows, names), names)
    if not named and all(isinstance(row, pd.Series) for row in rows):
        names = [i if row.name is None else row.name for i, row in enumerate(rows)]
    series = _end_to_end(rows, (0,), names)
    return series if series.is_plain else trimmed(series)


def _has_channels(row: Any) -> bool:
    if isinstance(row, list | tuple):
        return len(row) > 0 and np.ndim(row[0]) == 1
    return getattr(row, "ndim", 1) == 2


def _check_shape(n_channels: int, n: int) -> None:
    if n_channels > max(n, 1):
        raise ValueError(
            f"There are {n_channels} channels of only {n} values. Arrays are (paths, channels, "
            "time): if time comes first, transpose each, as in np.swapaxes(x, 1, 2). If the shape "
            "is meant, pass DataFrames, with a column a channel."
        )


def _split_channels(recordings: list[Any], names: list[Any]) -> tuple[list[Any], list[Hashable]]:
    """Return every channel of every recording, in the first one's order, and their names."""
    rows: list[Any] = []
    channels: list[Hashable] = []
    for recording, name in zip(recordings, names, strict=True):
        if isinstance(recording, pd.DataFrame):
            if recording.columns.has_duplicates:
                raise ValueError(f"Two channels of series {describe(name)} have one name.")
            columns = dict(recording.items())
        else:
            columns = dict(enumerate(recording.T if np.shape(recording[0]) == (1,) else recording))
        channels = channels or list(columns)
        if set(columns) != set(channels):
            raise ValueError(
                f"Series {describe(names[0])} and {describe(name)} do not have the same channels: "
                f"[{listing(map(describe, channels))}] and [{listing(map(describe, columns))}]. "
                "Rename the columns of DataFrames; transpose arrays if time comes first."
            )
        if len({np.size(column) for column in columns.values()}) > 1:
            raise ValueError(f"The channels of series {describe(name)} differ in length. Cut them.")
        rows += [columns[channel] for channel in channels]
    if not isinstance(recordings[0], pd.DataFrame):
        _check_shape(len(channels), max(map(np.size, rows)))
    return rows, channels


def _end_to_end(rows: list[Any], channels: Sequence[Hashable], names: list[Any]) -> Collection:
    owners = [name for name in names for _ in channels]
    arrays = [_one_dimension(row, name) for row, name in zip(rows, owners, strict=True)]
    stop = np.array([len(array) for array in arrays], np.intp)
    plain = last = positions(stop.max())
    axes: list[Axis] = []
    text = {}
    for i, row in enumerate(rows):
        if isinstance(row, pd.Series) and not row.index.equals(last.index):
            last = read_axis(row.index)
        axes.append(last if isinstance(row, pd.Series) else plain)
        arrays[i], flaw = _to_floats(row, arrays[i], axes[i])
        if flaw:
            text[i] = flaw
    return Collection(np.concatenate(arrays), 0 * stop, stop, axes, names, channels, text)


def _one_dimension(row: Any, name: Hashable) -> np.ndarray:
    try:
        array = np.asarray(row.tolist() if np.ma.isMaskedArray(row) else row)  # masked is None
    except ValueError:  # nested lists of unequal lengths
        array = np.empty((0, 0))
    if array.ndim != 1:
        raise ValueError(
            f"Series {describe(name)} is not a sequence of numbers. Reshape your data to one "
            "series a row, as a 2-D array or a list of sequences; wrap a single series in a list."
        )
    return array


def _to_floats(row: Any, array: np.ndarray, axis: Axis) -> tuple[Floats, str]:
    """Put NaN for whatever marks a missing value. Return the flaw too, if a cell is no number."""
    if array.dtype.kind in "fiub" or not len(array):
        return array.astype(float, copy=False), ""
    given = array if array.dtype == object else row  # NumPy turns numbers beside text into text
    cells = [np.nan if cell is None or cell is pd.NA else cell for cell in given]
    wrong = [k for k, cell in enumerate(cells) if not isinstance(cell, Real | Decimal | np.bool_)]
    if not wrong and array.dtype.kind != "m":
        return np.array(cells, float), ""
    # In a column of text, the cell worth naming is the one that does not spell a number.
    parsed = pd.to_numeric([str(cells[k]) for k in wrong], errors="coerce")
    k = wrong[int(np.isnan(parsed).argmax())] if wrong else 0
    kind = " (Complex data not supported)" if array.dtype.kind == "c" else ""
    flaw = f"holds {cells[k]!r} at {axis.place(k)}, which is not a real number{kind}"
    return np.full(len(cells), np.nan), flaw


def trimmed(series: Collection) -> Collection:
    """Cut each path to the rows from the first to the last in which no channel has NaN."""
    if not np.isnan(series.values).any():
        return series
    ends = np.zeros((len(series.names), 2), np.intp)
    for path in range(len(ends)):
        present = np.flatnonzero(~np.isnan(series.recording(path)).any(axis=0))
        if len(present):
            ends[path] = present[0], present[-1] + 1
    first, last = ends.repeat(series.n_channels, axis=0).T
    return series.cut(series.start + first, series.start + last)


def united(series: Collection) -> Collection:
    """Put series on the union of their times, if they are of one kind, with NaN in their gaps."""
    kinds = {axis.kind for axis in set(series.axes)}
    if series.axis is not None or series.n_channels > 1 or kinds not in ({"dates"}, {"seconds"}):
        return series
    if series.are_windows:
        return series
    own = [series.own_axis(i) for i in range(len(series))]
    stamps = np.concatenate([axis.times for axis in own])
    times, first, rows = np.unique(stamps, return_index=True, return_inverse=True)
    table = np.full((len(series), len(times)), np.nan)
    table[np.arange(len(series)).repeat(series.lengths), rows] = series.values
    index = pd.Index.append(own[0].index, [axis.index for axis in own[1:]])[first]
    axes, start = [Axis(times, own[0].kind, index)] * len(series), 0 * series.start
    both = replace(series, values=table.ravel(), start=start, stop=start + len(times), axes=axes)
    both = trimmed(both)
    # Each stopwatch has a zero of its own, so theirs is one time only if they tick together.
    in_step = len(both.values) == len(series.values) and both.start.max() < both.stop.min()
    return both if kinds == {"dates"} or in_step else series
