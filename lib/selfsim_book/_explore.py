"""A figure with controls. Every frame is drawn beforehand, so it needs no kernel."""

from base64 import b64encode
from collections.abc import Callable, Iterable, Mapping
from html import escape
from itertools import product
from typing import Any

import matplotlib.pyplot as plt
from matplotlib.figure import Figure

from ._frames import render
from ._page import asset, name_for, show

MAX_FRAMES = 80
MAX_BYTES = 2_000_000  # with its chapter, a page should stay under 3 MB


def label(value: Any) -> str:
    if isinstance(value, str):
        return value
    return f"{int(value):,}" if value == int(value) else f"{float(value):.4g}"


def position(name: str, values: list, start: Mapping[str, Any]) -> int:
    labels = [label(value) for value in values]
    if len(labels) < 2 or len(set(labels)) < len(labels):
        raise ValueError(f"The control {name!r} needs two or more distinct values, not {labels}.")
    wanted = label(start.get(name, values[0]))
    if wanted not in labels:
        raise ValueError(f"The control {name!r} cannot start at {wanted}: choose from {labels}.")
    return labels.index(wanted)


def printed_frames(settings: list[tuple], panels: Iterable | None) -> set[int]:
    if panels is None:
        return {0, len(settings) // 2, len(settings) - 1}
    known = [tuple(map(label, setting)) for setting in settings]
    wanted = [tuple(map(label, each if isinstance(each, tuple) else [each])) for each in panels]
    if unknown := [each for each in wanted if each not in known]:
        raise ValueError(f"No frame has the values {unknown[0]}, so it cannot be a panel.")
    return {known.index(each) for each in wanted}


def slider(name: str, values: list, at: int) -> str:
    labels = [label(value) for value in values]
    return (
        f'<label class="explorable-control"><span>{escape(name)}</span>'
        f'<input type="range" min="0" max="{len(values) - 1}" value="{at}" autocomplete="off" '
        f'aria-label="{escape(name)}" data-labels="{"|".join(labels)}">'
        f'<span class="explorable-value" aria-hidden="true">{labels[at]}</span></label>'
    )


def radios(name: str, values: list, at: int, group: str) -> str:
    buttons = "".join(
        f'<label><input type="radio" name="{group}" value="{k}" autocomplete="off"'
        f"{' checked' * (k == at)}> {escape(label(value))}</label>"
        for k, value in enumerate(values)
    )
    return (
        f'<div class="explorable-control" role="radiogroup" aria-label="{escape(name)}">'
        f"<span>{escape(name)}</span>{buttons}</div>"
    )


def explore(
    figure: Figure,
    draw: Callable[..., Any],
    controls: Mapping[str, Iterable],
    *,
    alt: str,
    start: Mapping[str, Any] | None = None,
    panels: Iterable | None = None,
) -> None:
    """Show a figure that the reader can change with one or two controls.

    Parameters
    ----------
    figure : Figure
        The axes, with their labels and whatever every frame shares. It is closed afterwards.
    draw : callable
        Takes one value for each control, in order, and plots on the figure's axes. What it adds
        is wiped after each frame. It may return a sentence, which is shown under the frame.
        Limits that are not set are widened to fit all frames, at the cost of calling it twice.
    controls : dict
        The values of each control, by its name. Numbers get a slider, and strings get buttons.
    alt : str
        What the figure shows, for a reader who cannot see it.
    start : dict, optional
        The value at which a control starts. By default, its first.
    panels : list, optional
        The frames that the PDF prints, each as the control's value, or a pair for two controls.
        By default they are the first, the middle one and the last.
    """
    plt.close(figure)
    values, start = {name: list(each) for name, each in controls.items()}, start or {}
    if len(values) not in (1, 2) or not start.keys() <= values.keys():
        raise ValueError("Give one or two controls, and use only their names in start.")
    at = {name: position(name, each, start) for name, each in values.items()}
    settings = list(product(*values.values()))
    if len(settings) > MAX_FRAMES:
        raise ValueError(f"That is {len(settings)} frames. Choose values for {MAX_FRAMES} at most.")
    first = settings.index(tuple(values[name][at[name]] for name in values))
    printed = printed_frames(settings, panels)
    frames = render(figure, draw, settings, first)

    width, height = (round(100 * inches) for inches in figure.get_size_inches())
    states = [
        ", ".join(f"{name}: {label(value)}" for name, value in zip(values, setting, strict=True))
        for setting in settings
    ]
    images = "".join(
        f'<img src="data:image/png;base64,{b64encode(png).decode()}" width="{width}" '
        f'height="{height}" alt="{escape(f"{alt} ({states[k]})")}" '
        f'data-state="{escape(states[k])}" data-remark="{escape(remark)}"'
        f"{' data-panel' * (k in printed)}{' hidden' * (k != first)}>"
        for k, (png, remark) in enumerate(frames)
    )
    if len(images) > MAX_BYTES:
        raise ValueError(
            f"The frames take {len(images) / 1e6:.1f} MB, and the limit is {MAX_BYTES / 1e6:g}. "
            "Use fewer values, fewer points or a smaller figure."
        )
    inputs = "".join(
        radios(name, each, at[name], name_for(name + images))
        if any(isinstance(value, str) for value in each)
        else slider(name, each, at[name])
        for name, each in values.items()
    )
    still, remark = frames[first]
    # The attribute on the root keeps JupyterLab from taking the arrow keys for itself.
    html = (
        f'<div class="explorable" data-lm-suppress-shortcuts="true">'
        f"<style>{asset('explore.css')}</style>{images}"
        f'<div class="explorable-controls" hidden>{inputs}</div>'
        f'<div class="explorable-state">{escape(states[first])}</div>'
        f'<div class="explorable-remark" aria-live="polite">{escape(remark)}</div>'
        f"<script>{asset('explore.js')}</script></div>"
    )
    show(html, alt, still)
