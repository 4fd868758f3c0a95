"""The book's figure style: colours, markers, and names that are written as plain text."""

from collections.abc import Iterable, Sequence
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.figure import Figure

#: Okabe and Ito's palette, which colour-blind readers can tell apart. Estimates take these.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
#: Line styles for what theory says, and for raw data: ``ax.plot(x, y, **TRUTH)``.
TRUTH: dict[str, Any] = {"color": "black", "linestyle": "--", "linewidth": 1.2}
DATA: dict[str, Any] = {"color": "0.45", "linewidth": 0.7}
MARKERS = "os^Dv<>P"


def use_style() -> None:
    """Make matplotlib draw as the book does."""
    plt.rcParams.update(
        {
            "axes.edgecolor": "0.45",
            "axes.linewidth": 0.7,
            "axes.prop_cycle": cycler(color=COLOURS),
            "axes.spines.right": False,
            "axes.spines.top": False,
            "axes.titlesize": "medium",
            "figure.constrained_layout.use": True,
            "figure.dpi": 100,
            "figure.figsize": (7, 3.3),
            "figure.labelsize": "medium",
            "font.family": ["STIXGeneral", "DejaVu Sans"],  # both come with matplotlib
            "font.size": 12.5,
            "image.cmap": "Blues",
            "legend.fontsize": 11,
            "legend.frameon": False,
            "lines.markersize": 4,
            "mathtext.fontset": "stix",
            "xtick.labelsize": 11,
            "ytick.labelsize": 11,
        }
    )


def band(x: Any, runs: Any, *, ax: Axes | None = None, **line: Any) -> Axes:
    """Draw the mean of Monte Carlo runs, in a band of two standard errors either side.

    Parameters
    ----------
    x : array_like of shape (n,)
    runs : array_like of shape (n_runs, n)
    ax : Axes, optional
        The current axes by default.
    **line
        Passed to ``ax.plot``.
    """
    runs = np.asarray(runs, float)
    if runs.ndim != 2 or runs.shape[1] != len(x) or len(runs) < 2:
        raise ValueError(
            f"runs must have a row for each of two or more runs, and a column for each of the "
            f"{len(x)} values of x, not the shape {runs.shape}."
        )
    ax = ax or plt.gca()
    mean, error = runs.mean(axis=0), 2 * runs.std(axis=0, ddof=1) / np.sqrt(len(runs))
    (drawn,) = ax.plot(x, mean, **line)
    ax.fill_between(x, mean - error, mean + error, color=drawn.get_color(), alpha=0.2, linewidth=0)
    return ax


def group_style(k: int) -> dict[str, Any]:
    return {"color": COLOURS[k % len(COLOURS)], "marker": MARKERS[k % len(MARKERS)]}


def plain_legend(ax: Axes | Figure, handles: Sequence[Any], **options: Any) -> None:
    """Add a legend that takes no label for TeX, and hides none that starts with an underscore."""
    legend = ax.legend(handles, ["-"] * len(handles), **options)
    for text, handle in zip(legend.get_texts(), handles, strict=True):
        text.set(text=handle.get_label(), parse_math=False)


def shorten(names: Iterable[object], width: int = 28) -> list[str]:
    """Shorten long names: drop the words that all share at either end, and then their middles."""
    words = [str(name).split() for name in names]
    if max(len(" ".join(name)) for name in words) > width:
        for end in (-1, 0):
            while len(words) > 1 and all(len(w) > 1 and w[end] == words[0][end] for w in words):
                words = [w[:-1] if end else w[1:] for w in words]
    full, tail = [" ".join(name) for name in words], width // 3
    cut = [x if len(x) <= width else f"{x[: width - tail - 1]}…{x[-tail:]}" for x in full]
    alike = pd.Index(cut).duplicated(keep=False)
    return [f"{x} ({i + 1})" if alike[i] and x != full[i] else x for i, x in enumerate(cut)]


def group_ticks(groups: Iterable[object], side: str) -> dict[str, Any]:
    names = shorten(groups, 16)
    slant = {"rotation": 45, "ha": side, "rotation_mode": "anchor"}
    crowded = max(map(len, names)) * len(names) > 40 or max(map(len, names)) > 6
    return {"labels": names, "parse_math": False, "fontsize": "small"} | (slant if crowded else {})


def name_points(ax: Axes, points: np.ndarray, names: Sequence[object]) -> None:
    """Write each name at the nearest spot that is free, with a line to it if that is far."""
    figure = ax.get_figure(root=True)
    assert figure is not None
    figure.draw_without_rendering()
    places = ax.transData.transform(points) * 72 / figure.dpi
    taken = np.column_stack([places, np.full((len(places), 2), 3.0)])  # centres and half-sizes
    turns = np.pi / 6 * np.array([0, 6, 3, 9, 1, 5, 7, 11, 2, 4, 8, 10])
    directions = np.column_stack([np.cos(turns), np.sin(turns)])
    for name, point, place in zip(map(str, names), points, places, strict=True):
        half = np.array([2.1 * len(name) + 1, 4.2])
        shifts = np.vstack([directions * (half + gap) for gap in (4, 10, 18, 28, 40)])
        apart = np.abs((place + shifts)[:, None] - taken[:, :2]) >= half + taken[:, 2:]
        best = int(apart.any(axis=2).sum(axis=1).argmax())
        taken = np.vstack([taken, [*(place + shifts[best]), *half]])
        line = {"arrowstyle": "-", "color": "0.6", "linewidth": 0.5, "shrinkA": 0}
        ax.annotate(
            name,
            point,
            tuple(shifts[best]),
            textcoords="offset points",
            arrowprops=line if best >= len(turns) else None,
            ha="center",
            va="center",
            fontsize="x-small",
            parse_math=False,
        )
