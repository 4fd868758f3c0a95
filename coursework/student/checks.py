"""Checks that an answer has the right form. They do not know whether it is right."""

import sys
from collections.abc import Sequence
from numbers import Real
from typing import Any

import numpy as np


def plain(value: Any) -> Any:
    """Turn arrays, Series and tuples into lists, and NumPy's numbers into Python's."""
    if hasattr(value, "to_numpy"):
        value = value.to_numpy()
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Sequence) and not isinstance(value, str):
        return [plain(entry) for entry in value]
    return float(value) if isinstance(value, Real) and not isinstance(value, int) else value


def arrays(arguments: list[Any]) -> list[Any]:
    return [np.array(value) if isinstance(value, list) else value for value in arguments]


def as_array(value: Any, shape: tuple[int, ...], words: bool = False) -> np.ndarray | None:
    """Return the value as an array of that shape, or None if it is no such thing."""
    try:
        array = np.array(plain(value), dtype=str if words else float)
    except (TypeError, ValueError, OverflowError):
        return None
    if value is None or array.squeeze().shape != np.empty(shape).squeeze().shape:
        return None
    array = array.reshape(shape)
    return np.char.lower(np.char.strip(array)) if words else array


def close(value: Any, expected: Any) -> bool:
    given = as_array(value, np.shape(expected))
    return given is not None and np.allclose(given, expected, rtol=5e-6, atol=1e-6)


def check(name: str, shape: tuple[int, ...], options: Any = (), labels: bool = False) -> None:
    """Say whether the notebook's variable of that name can be marked."""
    value = sys._getframe(1).f_globals.get(name)
    given = as_array(value, shape, words=labels or bool(options))
    if value is None:
        print(f"{name}: not answered yet.")
    elif given is None:
        wanted = f"a list or array of shape {shape}" if shape else "one number"
        print(f"{name}: should be {wanted}.")
    elif {"nan", "none", "inf", "-inf"}.difference(options) & set(given.astype(str).flat):
        print(f"{name}: some entries are missing or infinite.")
    elif options and not set(given.flat) <= set(options):
        print(f"{name}: each entry should be one of {options}.")
    else:
        print(f"{name}: has the right form. Its values are tested when it is marked.")


def check_function(name: str, arguments: list[Any], expected: Any) -> None:
    """Try the notebook's function of that name on one example. Lists are passed as arrays."""
    function = sys._getframe(1).f_globals.get(name)
    try:
        value = None if function is None else function(*arrays(arguments))
    except Exception as error:
        print(f"{name}: the example raises {error!r}.")
        return
    if value is None:
        print(f"{name}: not answered yet.")
    elif close(value, expected):
        print(f"{name}: passes this example. It is tried on others when it is marked.")
    else:
        print(f"{name}: gives {value} on the example, and should give {expected}.")
