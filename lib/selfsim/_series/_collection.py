"""The flat form in which every method gets its series."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from .._checks import Floats, Ints, warn_of_input
from .._compiled import compiled
from . import _flaws, _orientation
from ._words import MOST_NAMED, describe, join, place

_BATCH = 2**18  # values


@dataclass(frozen=True)
class Collection:
    """Series, end to end. Series i covers rows start[i] to stop[i] of a common clock.

    A path of several channels has one name, and that many series in a row. The values are
    finite if `collect` made it, and may be anything if `gather` did.
    """

    values: Floats
    start: Ints
    stop: Ints
    names: Sequence[Hashable]
    dates: pd.Index | None = None
    channels: Sequence[Hashable] = (0,)
    text: Mapping[int, str] = field(default_factory=dict)  # the flaws of series that hold text

    def __len__(self) -> int:
        return len(self.start)

    def __getitem__(self, i: int) -> Floats:
        return self.values[self.edges[i] : self.edges[i + 1]]

    def recording(self, path: int) -> Floats:
        """Return all the channels of a path, as rows."""
        first = path * self.n_channels
        values = self.values[self.edges[first] : self.edges[first + self.n_channels]]
        return values.reshape(self.n_channels, -1)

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
    def summary(self) -> Floats:
        """Rows: each series' minimum, maximum, and mean squared step over its variance."""
        return _summarise(self.values, self.edges)

    @cached_property
    def common_length(self) -> int | None:
        """The number of columns, if the series came as the rows of a 2-D array or its like."""
        plain = self.dates is None and self.n_channels == 1
        return int(self.lengths[0]) if plain and not np.ptp(self.lengths) else None

    def table(self) -> Floats:
        """Return a column for each series and a row for each time, with NaN outside its span."""
        n_rows = self.stop.max() if self.dates is None else len(self.dates)
        table = np.full((len(self), n_rows), np.nan)
        for i, row in enumerate(table):
            row[self.start[i] : self.stop[i]] = self[i]
        return table.T

    def spans(self) -> Iterator[tuple[int, int]]:
        """Yield each (start, stop) that could be the span that two series share."""
        for start in sorted(set(self.start.tolist())):
            for stop in sorted(set(self.stop[self.start <= start].tolist())):
                yield start, stop

    def batches(self) -> Iterator[Ints]:
        """Yield the numbers of the paths, in batches of one length and of a modest size."""
        lengths = self.lengths[:: self.n_channels]
        for n in np.unique(lengths):
            alike, step = np.flatnonzero(lengths == n), 1 + _BATCH // (self.n_channels * n)
            yield from np.split(alike, range(step, len(alike), step))

    def locate(self, members: Ints, row: int) -> Ints:
        """Return where in `values` each of these series has that row of the common clock."""
        return self.edges[members] + row - self.start[members]

    def name(self, i: int | np.integer) -> str:
        path, channel = divmod(int(i), self.n_channels)
        which = f" (channel {describe(self.channels[channel])})" if self.n_channels > 1 else ""
        return describe(self.names[path]) + which

    def place(self, i: int, k: int | np.integer) -> str:
        """Say where the k-th value of series i stands."""
        return place(self.dates, self.start[i] + k)

    def listing(self, chosen: np.ndarray, most: int = MOST_NAMED) -> str:
        """Name the series, or the whole paths, that a mask picks."""
        return join(self._named(chosen), most)

    def _named(self, chosen: np.ndarray) -> list[str]:
        whole = len(chosen) == len(self.names)
        picked = np.flatnonzero(chosen).tolist()
        return [describe(self.names[i]) if whole else self.name(i) for i in picked]

    def refuse(self, flaws: Mapping[str, np.ndarray], remedy: str = "") -> None:
        """Raise one error that names every series with any of the flaws, such as "constant"."""
        found = [(name, f"is {flaw}") for flaw in flaws for name in self._named(flaws[flaw])]
        _flaws.refuse(self, found, remedy)

    def refuse_constant(self, reason: str) -> None:
        """The reason is a clause, such as "so it has no log.", and perhaps a remedy after it."""
        low, high, _ = self.summary
        why, _, remedy = reason.removesuffix(" Drop it.").partition(". ")
        if (low == high).sum() > 1:
            why = why.replace("it has", "each has").replace("its variance", "each variance")
        self.refuse({f"constant, {why.removesuffix('.')}": low == high}, remedy)

    def refuse_apart(self, window: int | None = None) -> None:
        """Require every two series to share enough to be compared. Name the fewest that must go."""
        needed = max(window or 1, 1 if self.dates is None else _flaws.SHARED)
        remedy = f"Shorten the window, or give drop_unusable shared={needed}." if window else ""
        if len(self) > 1 and self.stop.min() - self.start.max() < needed:
            found = _flaws.apart(self, np.arange(len(self)), needed, "and {other} share {count}")
            _flaws.refuse(self, [(self.name(i), flaw) for i, flaw in found.items()], remedy)

    def warn_of_orientation(self) -> bool:
        """Warn if time seems to run across the series and not along them, and say if it did."""
        if doubt := _orientation.doubt(self):
            warn_of_input(doubt)
        return bool(doubt)

    def warn_of_levels(self, share: float = 0) -> None:
        """Warn of series that wander like a random walk, if they are more than that share.

        The mean squared step over the variance is near 2 for white noise and near 10 / n for
        a random walk. Prices are positive too; for signed series we ask for more evidence.
        """
        if self.warn_of_orientation():  # then these are not the series that were meant
            return
        low, _, ratio = self.summary
        n = self.lengths
        prices = (low > 0) & (n >= 12) & (ratio < np.minimum(60 / n, 0.5))
        walks = (n >= 50) & (ratio < np.minimum(30 / n, 0.2))
        suspects = np.flatnonzero(prices | (walks & (2 * walks.sum() > len(self))))
        if len(suspects) > share * len(self):
            others = f" (and {len(suspects) - 1} more)" if len(suspects) > 1 else ""
            warn_of_input(
                f"Series {self.name(suspects[0])}{others} wanders like a price, but this method "
                "wants a stationary series, such as returns. Try differencing it first."
            )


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
            spread += (value - x[0]) ** 2
            steps += (value - x[t]) ** 2
            low, high = value if value < low else low, value if value > high else high
        spread -= total * total / len(x)
        summary[:, i] = low, high, steps / spread if spread > 0 and high > low else np.inf
    return summary
