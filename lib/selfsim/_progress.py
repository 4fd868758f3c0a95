"""The one progress bar."""

from contextlib import AbstractContextManager

from tqdm import tqdm


def progress(total: float, label: str) -> AbstractContextManager[tqdm]:
    """Return a bar that appears after two seconds and erases itself. TQDM_DISABLE=1 hides it."""
    layout = "{l_bar}{bar}| {elapsed}<{remaining}"
    return tqdm(total=total, desc=label, delay=2, leave=False, bar_format=layout)
