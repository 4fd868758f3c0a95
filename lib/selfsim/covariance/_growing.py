"""Growing paths, and their dissimilarities, updated at a cost that hardly depends on the length."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from .._checks import Floats, Ints
from . import _geometric, _kernels
from ._dissimilarity import compare, workers
from ._measure import Measure, largest_dimension


def appended(buffer: Floats, used: int, new: Floats) -> Floats:
    """Write after the part in use. A full buffer is doubled, so that copying is rare."""
    if used + len(new) > len(buffer):
        buffer = np.concatenate([buffer[:used], np.zeros(used + 2 * len(new))])
    buffer[used : used + len(new)] = new
    return buffer


@dataclass(frozen=True)
class Track:
    """A path so far, with its running sums at every place."""

    start: int = 0
    n: int = 0
    varies: bool = False
    level: float = 0.0
    buffer: Floats = field(default_factory=lambda: np.empty(0))
    sums: Floats = field(default_factory=lambda: np.zeros((1, 2)))

    @property
    def values(self) -> Floats:
        return self.buffer[: self.n]

    def grown(self, first_row: int, new: Floats) -> "Track":
        """Return the longer path. It shares this one's buffers, and changes no part in use."""
        if not len(new):
            return self
        buffer, n = appended(self.buffer, self.n, new), self.n + len(new)
        level, sums, done = self.level, self.sums, self.n
        if buffer is not self.buffer:  # then the sums start afresh, with room for more dimensions
            level, done = float(buffer[:n].mean()), 0
            sums = np.zeros((len(buffer) + 1, largest_dimension(len(buffer)) + 1))
        back = max(0, done - sums.shape[1])  # the lagged products reach this far
        _kernels.running_sums(buffer[back:n] - level, np.arange(done, n + 1) - back, sums[done:])
        varies = self.varies or bool((new != buffer[0]).any())
        return Track(first_row - self.n, n, varies, level, buffer, sums)

    def sums_at(self, places: Ints, dimensions: int) -> Floats:
        """Lags beyond its own are in no term of this path, so any number will do for them."""
        last = self.sums.shape[1] - 1
        return self.sums[places][:, [*np.minimum(np.arange(dimensions), last), last]]


def shared(tracks: Sequence[Track]) -> tuple[Ints, Ints]:
    """Return, for every two paths, the first row that they share and how many they do."""
    start, n = np.array([[track.start, track.n] for track in tracks]).reshape(-1, 2).T
    first = np.maximum.outer(start, start)
    return first, (np.minimum.outer(start + n, start + n) - first).clip(0)


def updated(
    d: Floats, before: list[Track], now: list[Track], measure: Measure, least: int
) -> Floats:
    """Return the matrix of the longer paths, with NaN for a pair that shares under `least` rows."""
    before = before + [Track()] * (len(now) - len(before))
    (first, count), old_count = shared(now), shared(before)[1]
    d = np.pad(d, (0, len(now) - len(d)), constant_values=np.nan)
    changed = (count > old_count) & (count >= least) & ~np.eye(len(now), dtype=bool)
    np.fill_diagonal(d, 0)
    if not changed.any():
        return d
    found, window = np.zeros(d.shape), measure.window
    # The mean over windows needs only the new ones. Without a window, every term changes.
    done = np.where(old_count >= least, old_count - window + 1, 0) if window else 0 * count
    n_pairs, typical = np.count_nonzero(changed) / 2, (count - done)[changed].mean()
    with workers(n_pairs, typical, measure) as (each, advance):
        if measure.offsets == "geometric" and not window:
            start, levels = first.diagonal().copy(), np.array([track.level for track in now])

            def sums_at(i: int, places: Ints, dimensions: int) -> Floats:
                return now[i].sums_at(places, dimensions)

            spans = start, start + count.diagonal()
            _geometric.compare(sums_at, levels, *spans, changed, measure, found, each, advance)
            return np.where(changed, found + found.T, d)
        begins, ends, left = first + done, first + count, np.triu(changed)
        for begin, end in np.unique([begins[left], ends[left]], axis=1).T:
            pairs = left & (begins == begin) & (ends == end)
            members = np.flatnonzero(pairs.any(axis=0) | pairs.any(axis=1))
            x = np.array(
                [now[i].values[begin - now[i].start : end - now[i].start] for i in members]
            )
            place = np.ix_(members, members)
            found[place] += compare(x, pairs[place], measure, each, advance)
    old_share = done / np.maximum(1, count - (window or 1) + 1)
    return np.where(changed, old_share * np.nan_to_num(d) + (1 - old_share) * (found + found.T), d)


def noise(tracks: Sequence[Track], measure: Measure) -> Floats:
    """Return √n times the dissimilarity that chance gives two of each path's kind, of n values.

    The four quarters of a path share a process, so we compare them with each other.
    """
    lengths = np.repeat([track.n // 4 for track in tracks], 4)
    owner, quarter = np.divmod(np.arange(len(lengths)), 4)
    levels, found = np.repeat([t.level for t in tracks], 4), np.zeros((len(lengths), len(lengths)))

    def sums_at(k: int, places: Ints, dimensions: int) -> Floats:
        return tracks[owner[k]].sums_at(places + quarter[k] * lengths[k], dimensions)

    siblings = owner == owner[:, None]
    _geometric.compare(sums_at, levels, 0 * lengths, lengths, siblings, measure, found)
    return np.bincount(owner, found.sum(axis=1)) / 6 * np.sqrt(lengths[::4])
