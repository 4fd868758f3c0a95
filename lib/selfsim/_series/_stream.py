"""Series that keep growing: check further values, and place them on the stream's time axis."""

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from .._checks import Floats, warn_of_input
from ._build import gather
from ._doubts import warn_of_rates
from ._flaws import of_values, sentences
from ._time import Axis

_RECENT = 500  # rows from which the usual step is judged


def further(
    data: Any, axis: Axis | None, stops: Mapping[Hashable, int]
) -> tuple[dict[Hashable, tuple[int, Floats]], Axis]:
    """Return each series' first new row and new values, and the times that the axis gains.

    `stops` says where each series that has begun now ends. A plain sequence goes on from there.
    """
    if isinstance(data, Mapping):
        data = {name: [x] if np.isscalar(x) else x for name, x in data.items()}
    series = gather(data)
    if series.are_windows:
        warn_of_rates(series)
        series = series.by_position()
    if series.n_channels > 1 or len(set(series.names)) < len(series):
        raise ValueError("Each path of a stream needs one channel, and a name of its own.")
    if (
        stops
        and series.is_plain
        and not isinstance(data, Mapping)
        and set(stops) != set(series.names)
    ):
        raise ValueError(
            f"The stream has {len(stops)} paths, and these rows are {len(series)}, with no names. "
            "Give a row for each path of an unnamed stream, or else a dict."
        )
    kinds = {own.kind for own, n in zip(series.axes, series.lengths, strict=True) if n}
    kinds = {"rows" if kind == "positions" else kind for kind in kinds}
    kind = axis.kind if axis else min(kinds, default="rows")
    if kinds - {kind}:
        raise ValueError(f"The stream's time is in {kind}, so all further values need that index.")

    known = axis.times if axis else np.empty(0)
    last = known[-1] if len(known) else -1.0 if series.is_plain else -np.inf
    # A table with pandas' default index says nothing of time, so its rows are simply the next.
    fresh = isinstance(data, pd.DataFrame) and data.index.equals(pd.RangeIndex(len(data)))
    shift = last + 1 if fresh and kind == "rows" and stops.keys() & set(series.names) else 0
    times = []
    for i, name in enumerate(series.names):
        own = series.own_axis(i).times + shift
        if series.axes[i].kind == "positions":
            own = own + (known[stops[name] - 1] + 1 if name in stops else known[:1].sum())
        times.append(own)
    gained = np.unique(np.concatenate(times))
    gained = gained[gained > last]

    pieces, flaws = {}, {}
    for i, (name, own) in enumerate(zip(series.names, times, strict=True)):
        rows = known.searchsorted(own) + gained.searchsorted(own)
        first = stops.get(name, rows[0] if len(own) else 0)
        pieces[name] = int(first), series[i]
        old = rows < len(known)
        if (len(own) or i in series.text) and (flaw := of_values(series, i)):
            flaws[i] = flaw
        elif len(own) and rows[0] < first or (known[rows[old]] != own[old]).any():
            flaws[i] = f"goes back in time, or off the stream's times, at {series.place(i, 0)}"
        elif len(skips := np.flatnonzero(rows != first + np.arange(len(own)))):
            flaws[i] = f"lacks values that others have, before {series.place(i, skips[0])}"
    if flaws:
        said = sentences((series.name(i), flaw) for i, flaw in flaws.items())
        raise ValueError(f"{said} Nothing was added. Each path must go on from where it stopped.")
    recent = Axis(np.append(known[-_RECENT:], gained), kind)
    if len(holes := recent.holes[recent.holes >= len(recent) - len(gained)]):
        warn_of_input(f"Rows are absent, in {len(holes):,} of these steps. The pieces were joined.")
    return pieces, Axis(gained, kind)
