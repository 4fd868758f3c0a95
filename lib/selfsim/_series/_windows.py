"""Cut long recordings into windows."""

from collections.abc import Hashable, Mapping
from datetime import timedelta
from typing import Any

import numpy as np
import pandas as pd

from .. import _checks
from .._checks import Floats, Ints, describe
from ._build import gather, is_single
from ._flaws import NotNumbersError, sentences
from ._time import Axis


def windows(
    recording: Any, length: int | str | timedelta, step: int | str | timedelta | None = None
) -> dict[tuple[Hashable, Any], Any]:
    """Cut a recording, or several, into windows that the clustering methods take as paths.

    No window spans a missing value, a hole in time, or a closure such as a night, unless the data
    are daily or slower. The windows start afresh after each, and a warning says what was left out.
    A last piece that is shorter than a window is always left out.

    Parameters
    ----------
    recording : array of shape (n,) or (C, n), Series, DataFrame, or a dict of them
        A DataFrame's columns are the channels of one recording.
    length : int, str or timedelta
        In samples, or as a duration such as ``"2s"``, which needs a time index. A duration becomes
        the nearest whole number of usual steps, so ``"20D"`` of weekdays is 20 rows.
    step : int, str or timedelta, optional
        From one window's start to the next. By default `length`, so that none overlap.

    Returns
    -------
    dict
        Arrays, Series or DataFrames, with their index, under the names ``(source, start)``. The
        source is the dict's key, the Series' name, or 0. The start is an index label or a position.

    Examples
    --------
    >>> tone = pd.Series(np.sin(np.arange(500)), np.arange(500) / 100, name="tone")  # 100 Hz
    >>> list(windows(tone, "2s", step="1.5s"))
    [('tone', 0.0), ('tone', 1.5), ('tone', 3.0)]
    """
    name = recording.name if isinstance(recording, pd.Series) else None
    sources = recording if isinstance(recording, Mapping) else {name or 0: recording}
    found: dict[tuple[Hashable, Any], Any] = {}
    notes = []
    for source, given in sources.items():
        values, axis, channels = _read(source, given)
        size = _samples("length", length, axis, source, fewest=2)
        stride = size if step is None else _samples("step", step, axis, source, fewest=1)
        missing = np.isnan(values).sum(axis=1) > 0
        first, stop = _pieces(missing, axis.breaks)
        pieces = zip(first, stop, strict=True)
        starts = [row for low, high in pieces for row in range(low, high - size + 1, stride)]
        n_values = (len(found) + len(starts)) * size * len(channels)
        _checks.fits_in_memory(n_values, "Holding the windows", "Take a longer step.")
        if not starts:
            longest = (stop - first).max(initial=0)
            note = f"needs {size:,} samples in a row for a window, and has at most {longest:,}"
            notes.append((describe(source), note))
        elif missing.any() or len(axis.breaks):
            used = np.minimum(np.diff(starts), size).sum() + size
            notes.append((describe(source), _left_out(missing, axis, used)))
        for start, window in _cut(values, axis, channels, starts, size).items():
            found[source, start] = window
    if not found:
        why = sentences(notes) + " Take a shorter length." if notes else "The dict is empty."
        raise ValueError(f"There are no windows. {why}")
    if notes:
        _checks.warn_of_input(sentences(notes, most=5))
    return found


def _read(source: Hashable, given: Any) -> tuple[Floats, Axis, list[Hashable]]:
    """Return a recording's values as (time, channels), its axis, and its channels' names."""
    shape: tuple[int, ...] = getattr(given, "shape", ())
    if not is_single(given) and len(shape) not in (1, 2):
        raise TypeError(
            f"Series {describe(source)} must be an array of shape (time,) or (channels, time), a "
            f"Series or a DataFrame, not {shape or type(given).__name__}. Put several in a dict."
        )
    if 0 in shape:
        raise ValueError(f"Series {describe(source)} is empty. Leave it out.")
    if isinstance(given, np.ndarray) and given.ndim == 2 and shape[0] > shape[1] > 1:
        raise ValueError(
            f"Series {describe(source)} has {shape[0]:,} channels of only {shape[1]} values. "
            "An array is (channels, time): if time comes first, pass its transpose, x.T."
        )
    series = gather({source: given})
    if series.text:
        said = sentences((series.name(i), flaw) for i, flaw in series.text.items())
        raise NotNumbersError(f"{said} Keep only columns of numbers, and put time in the index.")
    return series.table(), series.axes[0], list(series.channels)


def _samples(name: str, value: Any, axis: Axis, source: Hashable, fewest: int) -> int:
    """Turn a number of samples, or a duration, into a number of samples."""
    forms = f"{name} must be a whole number of samples, or a duration such as '2s', not {value!r}."
    if isinstance(value, float):
        raise TypeError(forms)
    if not isinstance(value, str | timedelta | np.timedelta64):
        return _checks.integer(name, value, fewest)
    try:
        seconds = pd.Timedelta(value) / pd.Timedelta("1s")
    except ValueError:
        seconds = np.nan
    if not seconds > 0 or str(value).isdigit():  # pandas would take "100" for nanoseconds
        raise ValueError(forms)
    if not axis.in_seconds:
        raise ValueError(
            f"A {name} of {value!r} needs a time index, and series {describe(source)} has none. "
            "Give a number of samples, or use pd.Series(x, np.arange(len(x)) / rate)."
        )
    count = round(seconds / axis.step) if len(axis) > 1 else fewest
    if count < fewest:
        raise ValueError(
            f"A {name} of {value!r} is too short for series {describe(source)}, which has a "
            f"sample every {axis.step:.4g} s. It must cover at least {fewest}."
        )
    return count


def _pieces(missing: np.ndarray, breaks: Ints) -> tuple[Ints, Ints]:
    """Return where each unbroken piece starts and stops."""
    changes = 1 + np.flatnonzero(missing[1:] != missing[:-1])
    edges = np.unique(np.concatenate([[0, len(missing)], changes, breaks]))
    present = ~missing[edges[:-1]]
    return edges[:-1][present], edges[1:][present]


def _left_out(missing: np.ndarray, axis: Axis, used: int) -> str:
    causes = {"holes or closures": axis.breaks, "missing values": np.flatnonzero(missing)}
    found = " and at ".join(
        f"{cause} ({len(rows):,}, the first at {axis.place(rows[0])})"
        for cause, rows in causes.items()
        if len(rows)
    )
    return f"was cut at {found}, and {len(axis) - used:,} of its {len(axis):,} rows are left out"


def _cut(values: Floats, axis: Axis, channels: list, starts: list[int], size: int) -> dict:
    """Return the windows, under their starts."""
    if axis.index is None:
        rows = values[:, 0] if len(channels) == 1 else values.T
        return {row: rows[..., row : row + size].copy() for row in starts}
    # An index that only numbers the rows may have labels that repeat.
    numbered = axis.kind == "rows" and np.array_equal(axis.times, np.arange(len(axis)))
    table = pd.DataFrame(values, None if numbered else axis.index, channels)
    whole = table.squeeze(axis=1) if channels == [0] else table
    labels = table.index[starts].tolist()
    return {label: whole.iloc[row : row + size] for label, row in zip(labels, starts, strict=True)}
