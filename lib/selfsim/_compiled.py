"""The decorator of every kernel: numba's, with a cache that is never required."""

import pickle
from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

import numba
from numba.extending import overload

_Function = TypeVar("_Function", bound=Callable[..., Any])


def compiled(**options: Any) -> Callable[[_Function], _Function]:
    """Compile as ``numba.njit(**options)`` does, and keep the result if any folder is writable.

    numba notices a change to a kernel's own file only, so all that it calls must be in that file.
    """

    def decorate(function: Any) -> Any:
        uncached = numba.njit(**options)(function)
        try:
            cached = numba.njit(cache=True, **options)(function)
        except RuntimeError:  # there is no folder to write to
            return uncached

        @wraps(function)
        def kernel(*arguments: Any) -> Any:
            try:
                try:
                    return cached(*arguments)
                except (EOFError, pickle.UnpicklingError):
                    cached.recompile()  # which empties the damaged cache
                    return cached(*arguments)
            except OSError:  # the disk is full, or the folder has gone
                return uncached(*arguments)

        # One kernel may call another.
        overload(kernel, cast(Any, options), strict=False)(lambda *_: function)
        return kernel

    return decorate
