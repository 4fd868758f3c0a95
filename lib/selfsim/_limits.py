"""The memory and the cores that this process may use, which a container or a server can limit."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

import joblib
import numba
import psutil

_MEMBERSHIP, _GROUPS = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")


def memory() -> int:
    """Return the most bytes that the process can hold."""
    limits = [psutil.virtual_memory().total]
    for group in _groups():
        limits += _numbers(group / "memory.max") + _numbers(group / "memory.limit_in_bytes")
    return min(limits)


def threads() -> int:
    """Return how many threads can run at once, and NUMBA_NUM_THREADS at most."""
    return min(joblib.cpu_count(), numba.config.NUMBA_NUM_THREADS)  # type: ignore[attr-defined]


def _groups() -> Iterator[Path]:
    """Yield the folder of each of Linux's control groups that holds us, and of all above it."""
    with suppress(OSError):
        for line in _MEMBERSHIP.read_text().splitlines():
            _, resources, name = line.split(":", 2)
            if not resources or "memory" in resources.split(","):  # version 2 lists none
                root, group = _GROUPS / (resources and "memory"), PurePosixPath(name.lstrip("/"))
                yield from (root / folder for folder in (group, *group.parents))


def _numbers(file: Path) -> list[int]:
    """Return the numbers in a file, if it is there. "max" and -1 are no limit, and are left out."""
    with suppress(OSError):
        return [int(word) for word in file.read_text().split() if word.isdigit()]
    return []
