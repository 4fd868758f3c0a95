"""The one progress bar."""

import sys
import threading
from contextlib import AbstractContextManager
from typing import Any

from tqdm import tqdm


class _Bar(tqdm):
    _lock = threading.RLock()  # tqdm's own lock would fix how the program starts its processes


def progress(total: float, label: str) -> AbstractContextManager[tqdm]:
    """Return a bar that appears after two seconds and erases itself. TQDM_DISABLE=1 hides it."""
    options: dict[str, Any] = {"bar_format": "{l_bar}{bar}| {elapsed}<{remaining}"}
    in_terminal = getattr(sys.stderr, "isatty", bool)()
    if not in_terminal and "ipykernel" not in sys.modules:  # a log file is no place for it
        options["disable"] = True
    return _Bar(total=total, desc=label, delay=2, leave=False, **options)
