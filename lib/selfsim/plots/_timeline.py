"""The clusters of windows, along the time of their recordings."""

from typing import Any

import matplotlib.dates as mdates
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from .._checks import Floats
from .._series._time import DAY, Axis, read_axis
from ._style import COLOURS, plain_legend, shorten

_X_LABELS = {"dates": "time", "seconds": "time (s)", "rows": "sample"}
_MOST_NAMED = 40  # sources


def cluster_timeline(labels: Any, *, from_start: bool = False, ax: Axes | None = None) -> Axes:
    """Draw a strip for each recording, coloured by the clusters of its windows.

    A window's colour runs for one step from its start, so overlapping windows hide nothing. Where
    the next window starts later than that, as after a hole, there is a gap.

    Parameters
    ----------
    labels : fitted estimator or Series
        A model fitted to the result of `windows`, or labels indexed by ``(source, start)``, such
        as its ``named_labels_``.
    from_start : bool
        Count time from each source's first window. It suits recordings made on different days.
    ax : Axes, optional
        A new figure by default.

    Examples
    --------
    >>> labels = pd.Series({("a", 0.0): "rest", ("a", 2.0): "walk", ("b", 0.0): "rest"})
    >>> cluster_timeline(labels).get_xlabel()
    'time (s)'
    >>> plt.close()
    """
    strips = _strips(getattr(labels, "named_labels_", labels))
    starts = [read_axis(strip.index) for strip in strips.values()]
    kinds = {"seconds" if from_start and own.in_seconds else own.kind for own in starts}
    if len(kinds) > 1:
        raise ValueError(
            f"The sources count time in {' and in '.join(sorted(kinds))}. Draw them apart, or, "
            "for dates beside seconds, set from_start=True."
        )
    kind = kinds.pop()
    groups = sorted({group for strip in strips.values() for group in strip})
    many = plt.get_cmap("turbo")(np.linspace(0, 1, len(groups)))
    palette: Any = COLOURS if len(groups) <= len(COLOURS) else many
    colours = dict(zip(groups, palette, strict=False))

    height = 1.5 + 0.25 * min(len(strips), _MOST_NAMED)
    ax = ax or plt.subplots(figsize=(7, height), layout="constrained")[1]
    steps = [_usual_step(own) for own in starts if len(own) > 1]
    for row, (strip, own) in enumerate(zip(strips.values(), starts, strict=True)):
        widths = _widths(own) if len(own) > 1 else [min(steps, default=1)]
        bars = np.column_stack([own.times - from_start * own.times[0], widths])
        if kind == "dates":
            bars = bars / DAY + [mdates.date2num(np.datetime64("1970")), 0]
        fills = [colours[group] for group in strip]
        ax.broken_barh(bars.tolist(), (row - 0.4, 0.8), facecolors=fills, antialiased=False)
    if kind == "dates":
        zone = getattr(starts[0].index, "tz", None) if (starts[0].times % DAY).any() else None
        locator = mdates.AutoDateLocator(zone, minticks=3, maxticks=8)
        ax.xaxis.set_major_locator(locator)
        ax.xaxis.set_major_formatter(mdates.ConciseDateFormatter(locator, zone))
    every = -(-len(strips) // _MOST_NAMED)
    ax.set_yticks(range(0, len(strips), every), shorten(strips)[::every], parse_math=False)
    ax.set(xlabel=_X_LABELS[kind], ylim=(len(strips) - 0.5, -0.5))
    ax.margins(x=0.01)
    names = shorten(groups, 16)
    handles = [Patch(color=colours[g], label=name) for g, name in zip(groups, names, strict=True)]
    columns = 7 if max(map(len, names)) < 3 else 3
    place = {"loc": "lower right", "bbox_to_anchor": (1, 1)}
    plain_legend(ax, handles, title="cluster", ncols=columns, handlelength=1, **place)
    return ax


def _strips(labels: Any) -> dict[Any, pd.Series]:
    """Return each source's labels, indexed by their ascending starts."""
    items = list(labels.dropna().items()) if isinstance(labels, pd.Series) else []
    if not items or not all(isinstance(name, tuple) and len(name) == 2 for name, _ in items):
        raise TypeError(
            "Pass a model fitted to the result of selfsim.windows, or a Series of labels indexed "
            "by (source, start), such as its named_labels_. For one source, use labels[[source]]."
        )
    found: dict[Any, dict] = {}
    for (source, start), group in items:
        found.setdefault(source, {})[start] = group
    return {source: pd.Series(strip).sort_index() for source, strip in found.items()}


def _usual_step(starts: Axis) -> float:
    """Holes only lengthen the steps between windows, and may do so to most of them."""
    return float(np.quantile(np.diff(starts.times), 0.25, method="lower"))


def _widths(starts: Axis) -> Floats:
    """Extend each window to the next, unless that is later than usual."""
    steps, usual = np.diff(starts.times), _usual_step(starts)
    slack = 1.3 if usual > 6 * DAY else 1.05  # weekends and holidays; a clock's jitter
    return np.append(np.where(steps < slack * usual, steps, usual), usual)
