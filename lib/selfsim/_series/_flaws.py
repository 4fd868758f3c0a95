"""Find what makes each series unusable, and name all such series in one error.

A flaw is the end of a sentence, such as "is empty". Flaws are kept by the number of the series.
"""

from typing import TYPE_CHECKING

import numpy as np

from .._checks import Floats, Ints, warn_of_input
from ._words import sentences

if TYPE_CHECKING:
    from ._collection import Collection

# The dissimilarity squares second moments, so the fourth power of a value must be a float.
_SMALLEST, _LARGEST = 1e-70, 1e70
_FOR_EXPONENT, _FOR_SPECTRUM, SHARED = 33, 8, 3  # the fewest values
_LARGE_SHARE, _MANY = 0.1, 3  # of missing values; a market's holidays are about 4%
ALIGN = (
    "If the series are stamped at different times of day, align them by day first, as in "
    "table.resample('D').last().dropna(how='all'), with .tz_convert() before it if midnight "
    "parts them. If some are seldom quoted, take weeks: table.resample('W').last()."
)


class NotNumbersError(TypeError, ValueError):
    """Some series hold text, and others may have bad values."""


def refuse(
    series: "Collection", flaws: list[tuple[str, str]], remedy: str = "", prices: bool = False
) -> None:
    """Raise one error for these names and flaws, and add what a later step would refuse."""
    if not flaws:
        return
    parts, named = [sentences(flaws), remedy], {name for name, _ in flaws}
    if series.text:
        parts.append(
            "Each cell of the argument must be real: convert strings to numbers, and keep dates "
            "in the index."
        )
    if series.n_channels == 1:
        others = [(series.name(i), flaw) for i, flaw in unusable(series, prices).items()]
        if others := [(name, flaw) for name, flaw in others if name not in named]:
            parts.append(f"Some methods would refuse more. {sentences(others)}")
    if len(series) > (series.common_length or np.inf):
        parts.append("In an array a row is a series: if the rows are dates, transpose it.")
    call = "table, prices=True" if prices else "series"
    parts.append(f"selfsim.drop_unusable({call}) keeps what can be used, and says what went.")
    raise (NotNumbersError if series.text else ValueError)(" ".join(filter(None, parts)))


def refuse_values(series: "Collection") -> None:
    """Require finite numbers of a size that can be worked with."""
    if series.lengths.all() and np.isfinite(series.values).all():
        sizes = np.abs(series.summary[:2]).max(axis=0)
        if not _out_of_range(sizes).any():
            return
    found = [(series.name(i), flaw) for i in range(len(series)) if (flaw := of_values(series, i))]
    missing = any("(NaN)" in flaw for _, flaw in found)
    refuse(series, found, "Only a DataFrame column may start late or end early." * missing)


def _out_of_range(sizes: Floats) -> np.ndarray:
    return (sizes > _LARGEST) | ((sizes > 0) & (sizes < _SMALLEST))


def of_values(
    series: "Collection", i: int, longest_gap: int | None = None, prices: bool = False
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
        what = ("price" if prices else "value") + "s" * int(gaps[k] > 1)
        return f"has {gaps[k]} missing {what} from {series.place(i, present[k] + 1)}"
    size = np.abs(x[present]).max()
    if not prices and _out_of_range(size):
        return f"has values of size {size:.1e}: rescale to between {_SMALLEST:g} and {_LARGEST:g}"
    return ""


def unusable(
    series: "Collection",
    prices: bool,
    longest_gap: int = 5,
    shortest: int | None = None,
    shared: int | None = None,
) -> dict[int, str]:
    """Return the flaws of the fewest series that must go for every method to take the rest."""
    flaws, counts = {}, np.zeros(len(series), int)
    for i in range(len(series)):
        x = series[i][~np.isnan(series[i])]
        if flaw := of_values(series, i, longest_gap, prices) or _flat(x):
            flaws[i] = flaw
        else:
            counts[i] = len(x)
    if shortest is None:
        # Where all the series are too short for an exponent, they are kept for clustering.
        long = counts.max() >= _FOR_EXPONENT + prices
        shortest = (_FOR_EXPONENT if long else _FOR_SPECTRUM) + prices
    for i in np.flatnonzero((counts > 0) & (counts < shortest)).tolist():
        flaws[i] = f"is too short, with fewer than {shortest} values"
    kept = np.flatnonzero(counts >= shortest)
    if len(kept) > 1:
        flaws |= apart(series, kept, shared or SHARED + prices, "shares {count} with {other}")
    return dict(sorted(flaws.items()))


def _flat(x: Floats) -> str:
    if len(x) > 1 and not np.ptp(x):
        return "is constant"
    straight = len(x) >= _FOR_EXPONENT and np.ptp(np.diff(x)) <= 1e-14 * np.abs(x).max()
    return "is a straight line" if straight else ""


def apart(series: "Collection", members: Ints, needed: int, wording: str) -> dict[int, str]:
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
    unit = "values" if series.dates is None else "dates"
    for i in members[~covers].tolist():
        others = kept if len(kept) else members[members != i]
        ends = np.minimum(series.stop[others], series.stop[i])
        common = np.maximum(0, ends - np.maximum(series.start[others], series.start[i]))
        other = series.name(others[common.argmin()])
        flaw = wording.format(count=f"{common.min()} {unit}", other=other)
        flaws[i] = f"{flaw}, and at least {needed} are needed"
    return flaws


def warn_of_holes(series: "Collection", holes: Ints, outcome: str) -> None:
    """Warn if a large share of some series is missing. `holes` has each one's count."""
    shares = holes / np.maximum(1, series.lengths)
    many = (holes >= _MANY) & (shares > _LARGE_SHARE)
    if many.any():
        warn_of_input(
            f"Series {series.listing(many, 10)}: up to {shares[many].max():.0%} of the values are "
            f"missing. {outcome} {ALIGN}"
        )
