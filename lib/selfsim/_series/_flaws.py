"""What makes a series unusable.

A flaw is the end of a sentence, such as "is empty". One error names all the series that have any.
"""

from collections.abc import Iterable, Mapping

import numpy as np

from .._checks import Floats, Ints, describe
from ._collection import Collection

# The dissimilarity squares second moments, so the fourth power of a value must be a float.
_SMALLEST, _LARGEST = 1e-70, 1e70
FOR_EXPONENT, FOR_SPECTRUM, SHARED = 33, 8, 3  # the fewest values
_MOST_SENTENCES = 300


class NotNumbersError(TypeError, ValueError):
    """Some series hold text, and others may have bad values."""


def sentences(flaws: Iterable[tuple[str, str]], most: int = _MOST_SENTENCES) -> str:
    """Turn pairs such as ("'a'", "is empty") into a sentence each."""
    said = [f"Series {name} {flaw}." for name, flaw in flaws]
    rest = len(said) - most
    return " ".join(said[:most]) + (f" There are {rest:,} more." if rest > 0 else "")


def refuse(
    series: Collection, flaws: Mapping[int, str], remedy: str = "", prices: bool = False
) -> None:
    """Raise one error for the flaws of these series, and for what a later step would refuse."""
    if not flaws:
        return
    parts = [sentences(_named(series, flaws)), remedy]
    if series.text:
        parts.append(
            "Each cell of the argument must be real: convert strings to numbers, and keep dates "
            "in the index."
        )
    others = {i: flaw for i, flaw in unusable(series, prices).items() if i not in flaws}
    if others:
        parts.append(f"Some methods would refuse more. {sentences(_named(series, others))}")
    if len(series) > (series.common_length or np.inf):
        parts.append("In an array a row is a series: if the rows are dates, transpose it.")
    call = "table, prices=True" if prices else "series"
    parts.append(f"selfsim.drop_unusable({call}) keeps what can be used, and says what went.")
    raise (NotNumbersError if series.text else ValueError)(" ".join(filter(None, parts)))


def _named(series: Collection, flaws: Mapping[int, str]) -> list[tuple[str, str]]:
    """Pair the flaws with names. One that all the channels of a path have is the path's."""
    pairs, size = [], series.n_channels
    for i in sorted(flaws):
        shared = all(flaws.get(i // size * size + k) == flaws[i] for k in range(size))
        pairs.append((describe(series.names[i // size]) if shared else series.name(i), flaws[i]))
    return list(dict.fromkeys(pairs))


def where(chosen: np.ndarray, flaw: str) -> dict[int, str]:
    """Give that flaw to each series that a mask picks."""
    return dict.fromkeys(np.flatnonzero(chosen).tolist(), flaw)


def refuse_constant(series: Collection, lacks: str, remedy: str = "") -> None:
    refuse(series, where(series.constant, f"is constant, so it has no {lacks}"), remedy)


def refuse_values(series: Collection) -> None:
    """Require finite numbers of a size that can be worked with."""
    if series.lengths.all() and np.isfinite(series.values).all():
        sizes = np.abs(series.summary[:2]).max(axis=0)
        if not _out_of_range(sizes).any():
            return
    refuse(series, {i: flaw for i in range(len(series)) if (flaw := of_values(series, i))})


def _out_of_range(sizes: Floats) -> np.ndarray:
    return (sizes > _LARGEST) | ((sizes > 0) & (sizes < _SMALLEST))


def of_values(
    series: Collection, i: int, longest_gap: int | None = None, prices: bool = False
) -> str:
    """Return the first flaw in the values of series i, or "". By default any NaN is one."""
    x = series[i]
    present = np.flatnonzero(~np.isnan(x))
    if i in series.text:
        return series.text[i]
    if not len(present):
        return "is empty"
    for k in np.flatnonzero(np.isinf(x)):
        return f"has an infinite value at {series.place(i, k)}"
    if longest_gap is None and len(present) < len(x):
        return f"has a missing value (NaN) at {series.place(i, np.isnan(x).argmax())}"
    for k in np.flatnonzero(x <= 0) if prices else ():
        return f"is {x[k]:g} at {series.place(i, k)}, but a price must be positive"
    gaps = np.diff(present) - 1
    for k in np.flatnonzero(gaps > (longest_gap or 0)):
        return f"has a gap of length {gaps[k]} from {series.place(i, present[k] + 1)}"
    size = np.abs(x[present]).max()
    if not prices and _out_of_range(size):
        return f"has values of size {size:.1e}: rescale to between {_SMALLEST:g} and {_LARGEST:g}"
    return ""


def unusable(
    series: Collection,
    prices: bool,
    longest_gap: int = 5,
    shortest: int | None = None,
    shared: int | None = None,
) -> dict[int, str]:
    """Return the flaws of the fewest series that must go for every method to take the rest."""
    flaws, counts = {}, np.zeros(len(series), int)
    for i in range(len(series)):
        recording = series.recording(i // series.n_channels)
        if flaw := of_values(series, i, longest_gap, prices) or _flat(recording):
            flaws[i] = flaw
        else:
            counts[i] = np.isfinite(series[i]).sum()
    single = series.n_channels == 1
    if shortest is None:
        # Where all the series are too short for an exponent, they are kept for clustering.
        long = single and counts.max() >= FOR_EXPONENT + prices
        shortest = (FOR_EXPONENT if long else FOR_SPECTRUM) + prices
    short = (counts > 0) & (counts < shortest)
    flaws |= where(short, f"is too short, with fewer than {shortest} values")
    kept = np.flatnonzero(counts >= shortest)
    if len(kept) > 1 and single and series.axis is not None:
        flaws |= apart(series, kept, shared or SHARED + prices)
    return dict(sorted(flaws.items()))


def _flat(recording: Floats) -> str:
    """A dead channel does no harm beside a live one."""
    channels = [x[np.isfinite(x)] for x in recording]
    if all(len(x) > 1 and not np.ptp(x) for x in channels):
        return "is constant"
    x = channels[0]
    straight = len(x) >= FOR_EXPONENT and np.ptp(np.diff(x)) <= 1e-14 * np.abs(x).max()
    return "is a straight line" if straight and len(channels) == 1 else ""


def apart(series: Collection, members: Ints, needed: int) -> dict[int, str]:
    """Return the flaws of the fewest members that must go for each two to share `needed` rows.

    Spans that overlap in pairs all overlap in one place. So we keep those that cover the best
    run of `needed` rows: the one that most series cover, and of those, the longest series.
    """
    start, stop = series.start[members], series.stop[members]
    lengths = stop - start
    worth = (lengths >= needed) * (1 + lengths / (lengths.sum() + 1))
    changes = np.zeros(stop.max() + 2)
    np.add.at(changes, start, worth)
    np.add.at(changes, np.maximum(start, stop - needed + 1), -worth)
    first = changes.cumsum().argmax()
    covers = (start <= first) & (stop >= first + needed)
    kept, flaws = members[covers], {}
    for i in members[~covers].tolist():
        others = kept if len(kept) else members[members != i]
        ends = np.minimum(series.stop[others], series.stop[i])
        common = np.maximum(0, ends - np.maximum(series.start[others], series.start[i]))
        other = series.name(others[common.argmin()])
        flaws[i] = f"shares {common.min()} of its times with {other}, and {needed} are needed"
    return flaws
