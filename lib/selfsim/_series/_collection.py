"""The form in which every method gets its series."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .._checks import Floats, Ints, describe, listing
from .._compiled import compiled
from ._time import Axis, positions

_BATCH = 2**18  # values


@dataclass(frozen=True)
class Collection:
    """Series, end to end. Series i covers rows start[i] to stop[i] of axes[i].

    A path of several channels has one name, and that many series in a row.
    """

    values: Floats
    start: Ints
    stop: Ints
    axes: Sequence[Axis]
    names: Sequence[Hashable]
    channels: Sequence[Hashable] = (0,)
    text: Mapping[int, str] = field(default_factory=dict)  # the flaws of series that hold text

    def __len__(self) -> int:
        return len(self.start)

    def __getitem__(self, i: int | np.integer) -> Floats:
        return self.values[self.edges[i] : self.edges[i + 1]]

    def recording(self, path: int | np.integer) -> Floats:
        """Return all the channels of a path, as rows."""
        first = path * self.n_channels
        values = self.values[self.edges[first] : self.edges[first + self.n_channels]]
        return values.reshape(self.n_channels, -1)

    def own_axis(self, i: int | np.integer) -> Axis:
        return self.axes[int(i)][self.start[i] : self.stop[i]]

    @property
    def n_channels(self) -> int:
        return len(self.channels)

    @cached_property
    def lengths(self) -> Ints:
        return self.stop - self.start

    @cached_property
    def edges(self) -> Ints:
        return np.concatenate([[0], np.cumsum(self.lengths)])

    @cached_property
    def axis(self) -> Axis | None:
        """The axis of all the series, if they have the same one."""
        return self.axes[0] if len(set(self.axes)) == 1 else None

    @cached_property
    def is_plain(self) -> bool:
        """Whether the series came with no index."""
        return self.axis is not None and self.axis.kind == "positions"

    @cached_property
    def are_windows(self) -> bool:
        """Whether each path has its own times, and the name (source, start) that `windows` gives.

        Windows are compared from their starts, since they are not meant to share times.
        """
        return self.axis is None and all(
            isinstance(name, tuple)
            and len(name) == 2
            and (axis.index is None or list(axis.index[:1]) == [name[1]])
            for name, axis in zip(self.names, self.axes[:: self.n_channels], strict=True)
        )

    @cached_property
    def common_length(self) -> int | None:
        """The number of columns, if the series came as the rows of a 2-D array or its like."""
        rows = self.is_plain and self.n_channels == 1 and not np.ptp(self.lengths)
        windows = any(isinstance(name, tuple) for name in self.names[:1])  # cannot be transposed
        return int(self.lengths[0]) if rows and not windows else None

    @cached_property
    def calendars(self) -> list[tuple[Ints, Axis]]:
        """The groups of series that have the very same times, each with those times."""
        groups = defaultdict(list)
        for i, span in enumerate(zip(self.axes, self.start, self.stop, strict=True)):
            groups[span].append(i)
        return [(np.array(members), self.own_axis(members[0])) for members in groups.values()]

    @cached_property
    def holes(self) -> dict[int, Ints]:
        """For each series with holes in its time, the positions of the values after them."""
        groups = [] if self.is_plain else self.calendars
        return {i: own.holes for members, own in groups if len(own.holes) for i in members}

    @cached_property
    def summary(self) -> Floats:
        """Rows: each series' minimum, maximum, and mean squared step over its variance."""
        return _summarise(self.values, self.edges)

    @property
    def constant(self) -> np.ndarray:
        return self.summary[0] == self.summary[1]

    def increments(self, i: int, kind: str) -> Floats:
        """Return the steps of a path, or the series itself, without the steps across holes."""
        is_path = kind == "path"
        steps = np.diff(self[i]) if is_path else self[i]
        return np.delete(steps, self.holes[i] - is_path) if i in self.holes else steps

    def table(self) -> Floats:
        """Return a column for each series and a row for each time, with NaN outside its span."""
        table = np.full((len(self), max(map(len, set(self.axes)))), np.nan)
        for i, row in enumerate(table):
            row[self.start[i] : self.stop[i]] = self[i]
        return table.T

    def cut(self, start: Ints, stop: Ints) -> "Collection":
        """Keep those rows of each series, which must lie within its span."""
        ends = np.column_stack([start, stop]) - self.start[:, None]
        values = np.concatenate([self[i][low:high] for i, (low, high) in enumerate(ends)])
        return replace(self, values=values, start=start, stop=stop)

    def on_rows(self, members: Ints, start: int, stop: int) -> Floats:
        """Return some series of one axis as the rows of an array, on a span that all cover."""
        if len(members) * (stop - start) == len(self.values) and (np.diff(members) > 0).all():
            return self.values.reshape(len(members), -1)  # all of them, whole, with no copy
        begin = self.edges[members] + start - self.start[members]
        return sliding_window_view(self.values, stop - start)[begin]

    def by_position(self) -> "Collection":
        """Forget the times, so that all the series start together."""
        axes = [positions(self.lengths.max())] * len(self)
        return replace(self, start=0 * self.start, stop=self.lengths, axes=axes)

    def name(self, i: int | np.integer) -> str:
        path, channel = divmod(int(i), self.n_channels)
        which = f" (channel {describe(self.channels[channel])})" if self.n_channels > 1 else ""
        return describe(self.names[path]) + which

    def place(self, i: int, k: int | np.integer) -> str:
        """Say where the k-th value of series i stands."""
        return self.axes[i].place(self.start[i] + k)

    def named(self, chosen: np.ndarray) -> list[str]:
        """Name the series, or the whole paths, that a mask picks."""
        whole = len(chosen) == len(self.names)
        picked = np.flatnonzero(chosen).tolist()
        return [describe(self.names[i]) if whole else self.name(i) for i in picked]

    def listing(self, chosen: np.ndarray) -> str:
        return listing(self.named(chosen))


def batches(lengths: Ints, n_channels: int = 1) -> Iterator[Ints]:
    """Yield the numbers of some paths, in batches of one length and of a modest size."""
    for n in np.unique(lengths):
        alike, step = np.flatnonzero(lengths == n), 1 + _BATCH // (n_channels * n)
        yield from np.split(alike, range(step, len(alike), step))


@compiled(fastmath={"reassoc", "nnan", "nsz"})
def _summarise(values: Floats, edges: Ints) -> Floats:
    summary = np.empty((3, len(edges) - 1))
    for i in range(len(edges) - 1):
        x = values[edges[i] : edges[i + 1]]
        low = high = x[0]
        total = spread = steps = 0.0
        for t in range(len(x) - 1):
            value = x[t + 1]
            total += value - x[0]
            spread += (value - x[0]) * (value - x[0])
            steps += (value - x[t]) * (value - x[t])
            low, high = value if value < low else low, value if value > high else high
        spread -= total * total / len(x)
        summary[0, i], summary[1, i] = low, high
        summary[2, i] = steps / spread if spread > 0 and high > low else np.inf
    return summary
