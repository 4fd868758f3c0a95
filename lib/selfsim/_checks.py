"""Checks of plain arguments, and the errors and warnings that every public function shares."""

import inspect
import os
import warnings
from collections.abc import Collection, Iterable
from numbers import Integral, Real
from types import FrameType
from typing import TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from . import _limits

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.intp]
Seed: TypeAlias = int | np.random.Generator | np.random.SeedSequence | None


def integer(name: str, value: object, low: int = 1) -> int:
    """Return `value` if it is a whole number of at least `low`."""
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise TypeError(f"{name} must be an integer, not {value!r}.")
    if int(value) < low:
        raise ValueError(f"{name} must be at least {low}, not {value}.")
    return int(value)


def between(name: str, value: object, low: float, high: float) -> float:
    """Return `value` if it is a number in the open interval (low, high)."""
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(f"{name} must be a number, not {value!r}.")
    if not low < float(value) < high:
        raise ValueError(f"{name} must lie strictly between {low:g} and {high:g}, not {value}.")
    return float(value)


def choice(name: str, value: object, options: Collection[str]) -> None:
    """Require `value` to be one of `options`."""
    if not isinstance(value, str) or value not in options:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, options))}, not {value!r}.")


def generator(seed: Seed | np.random.RandomState) -> np.random.Generator:
    """Return NumPy's generator. Before NumPy 2.2, `default_rng` refuses a RandomState."""
    is_legacy = isinstance(seed, np.random.RandomState)
    return np.random.default_rng(seed._bit_generator if is_legacy else seed)  # type: ignore[union-attr]


def cluster_count(n_clusters: object, n_series: int) -> int:
    """Return `n_clusters` if that many clusters can be made of `n_series` series."""
    count = integer("n_clusters", n_clusters)
    if count > n_series:
        raise ValueError(
            f"n_clusters is {count}, but there are only {n_series} series. "
            f"Choose between 1 and {n_series}."
        )
    return count


def fits_in_memory(n_values: float, job: str, remedy: str) -> None:
    """Refuse a job that holds more floating-point values than this process has memory for."""
    needed = 8 * n_values
    if needed > 2**27 and needed > (total := _limits.memory()):
        raise ValueError(
            f"{job} needs {needed / 1e9:,.1f} GB of memory, and this machine allows "
            f"{total / 1e9:,.1f} GB. {remedy}"
        )


def describe(label: object) -> str:
    """Spell a name or a date for a message."""
    if isinstance(label, tuple):
        return f"({', '.join(map(describe, label))})"
    if isinstance(label, pd.Timestamp | pd.Period):
        return str(label).removesuffix(" 00:00:00")
    return f"'{label}'" if isinstance(label, str) else str(label)


def listing(words: Iterable[str], most: int = 10) -> str:
    every = list(words)
    rest = len(every) - most
    return ", ".join(every[:most]) + (f" and {rest:,} more" if rest > 0 else "")


class InputWarning(UserWarning):
    """The input may not be what was meant, or was changed to make it usable."""


class ResultWarning(UserWarning):
    """The result is too uncertain to use, or its model does not fit."""


def warn_of_input(message: str) -> None:
    _warn(InputWarning(message))


def warn_of_result(message: str) -> None:
    _warn(ResultWarning(message))


def _warn(warning: UserWarning) -> None:
    """Warn at the caller's own line, however deep in the library the cause was found."""
    frame: FrameType | None = inspect.currentframe()
    level = 1
    while frame and frame.f_code.co_filename.startswith(os.path.dirname(__file__) + os.sep):
        frame, level = frame.f_back, level + 1
    warnings.warn(warning, stacklevel=level)


def finite(name: str, values: object) -> Floats:
    """Return `values` as an array, if they are all finite real numbers."""
    try:
        array = np.asarray(values).astype(float, casting="same_kind")
    except (TypeError, ValueError):
        raise TypeError(f"{name} must be an array of real numbers.") from None
    if not np.isfinite(array).all():
        raise ValueError(f"{name} must be finite, but holds {array[~np.isfinite(array)][0]}.")
    return array


def empty_paths(n_paths: object, n: object) -> Floats:
    """Return room for a simulator's result, if the sizes are valid and it fits in memory."""
    rows, length = integer("n_paths", n_paths), integer("n", n)
    job = f"Simulating {rows:,} paths of {length:,} values"
    fits_in_memory((rows + 8) * length, job, "Ask for fewer or shorter paths.")
    return np.empty((rows, length))
