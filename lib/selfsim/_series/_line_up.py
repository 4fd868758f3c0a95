"""Set new series beside those that a model was fitted on: channels by name, and rows by time."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from .._checks import Floats, Ints, describe, listing, warn_of_input
from ._collection import Collection
from ._time import SAME_STEP, Axis


@dataclass(frozen=True)
class Group:
    """New paths that have the same times.

    `rows` gives the nearest fitted row to each time, and `shared` says which are fitted times.
    Both are None if the times say nothing of the fitted ones: then the paths start with those.
    """

    paths: Ints
    values: Floats  # (paths, time)
    rows: Ints | None
    shared: np.ndarray | None


def line_up(new: Collection, fitted: Axis) -> Iterator[Group]:
    """Yield the new paths by their times. How one is placed never depends on another."""
    for paths, own in new.calendars:
        rows = shared = None
        if _comparable(own, fitted, new.name(paths[0])):
            rows, shared = own.rows_in(fitted)
            if own.kind == "rows" and not shared.any():  # the numbers of another table
                rows = shared = None
        yield Group(paths, np.array([new[i] for i in paths]), rows, shared)


def _comparable(own: Axis, fitted: Axis, name: str) -> bool:
    if own.in_seconds and fitted.in_seconds and abs(own.step / fitted.step - 1) > SAME_STEP:
        warn_of_input(
            f"Series {name} has a step of {own.step:.4g} s, and the model one of {fitted.step:.4g} "
            "s. Lags are counted in steps, so they mean other times. Resample it first."
        )
        return False
    return own.kind == fitted.kind != "positions"


def match_names(
    given: Sequence[Hashable], wanted: Sequence[Hashable], what: str, strict: bool = False
) -> Ints:
    """Return where each wanted name is among those given.

    Where that fails, position serves: with a warning if names were given, and with an error if
    both have names and the match is `strict`.
    """
    places, numbers = {name: k for k, name in enumerate(given)}, list(range(len(wanted)))
    if len(places) == len(given) == len(wanted) and set(given) == set(wanted):
        return np.array([places[name] for name in wanted])
    if list(given) not in (list(wanted), numbers):
        ours, theirs = (listing(map(describe, names), 100) for names in (wanted, given))
        both = f"The {what} should be [{ours}], and they are [{theirs}]."
        if len(given) != len(wanted) or (strict and list(wanted) != numbers):
            raise ValueError(f"{both} Rename or select them; wrap a single recording in a list.")
        warn_of_input(f"{both} They were matched by position.")
    return np.array(numbers)
