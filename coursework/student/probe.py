"""Sends a student's answers out of the kernel, as plain JSON. It holds no right answer."""

import json
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from .checks import arrays, plain

MIME = "application/x-selfsim-reply"
_LONGEST = 100_000  # characters


def replies(namespace: dict[str, Any], name: str, calls: list[Any]) -> Iterator[str]:
    """Yield the variable's value or, if there are calls, the function's result for each."""
    found = namespace.get(name)
    if found is None or not calls:
        yield _reply(lambda: found)
        return
    for arguments in calls:
        yield _reply(partial(lambda values: found(*values), arrays(arguments)))


def _reply(get: Callable[[], Any]) -> str:
    try:
        text = json.dumps({"value": plain(get())}, default=str)
    except (Exception, SystemExit):
        text = None
    return text if text and len(text) < _LONGEST else json.dumps({"error": True})


def send(name: str, calls: str) -> None:
    from IPython import get_ipython

    shell = get_ipython()
    # One at a time, so that a call that never ends does not lose those before it.
    for reply in replies(shell.user_ns, name, json.loads(calls)):
        shell.display_pub.publish({MIME: reply})
