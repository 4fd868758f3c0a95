"""The figure from which to judge the octaves."""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes

from ..scaling._estimate import all_octaves, estimate_exponents
from ._names import plain_legend
from ._style import group_style


def log_scale_diagram(y: Any, *, ax: Axes | None = None, **options: Any) -> Axes:
    """Draw the log wavelet spectrum at every usable octave, with the lines that were fitted.

    Trust the exponents if the points in the shaded octaves lie on their lines. Hollow points are
    coarser than the fit: they have fewer coefficients, so their eigenvalues repel more.

    Parameters
    ----------
    y : array_like of shape (M, n), or DataFrame
    ax : Axes, optional
        A new figure by default.
    **options
        Passed to `selfsim.estimate_exponents`: ``octaves``, ``kind``, ``method`` and so on.
    """
    fit = estimate_exponents(y, **options)
    logs, (fine, coarse) = all_octaves(y, fit), fit.octaves
    j = np.arange(1, logs.shape[1] + 1)
    fitted = j[fine - 1 : coarse]
    ax = ax or plt.subplots(figsize=(7, 4))[1]
    ax.axvspan(fine - 0.3, coarse + 0.3, color="0.92")
    for k, (hurst, row) in enumerate(zip(fit.hurst, logs, strict=True)):
        style = group_style(k)
        name = f"{fit.channels[k]}: " if fit.method == "channels" else ""
        ax.plot(j[:coarse], row[:coarse], linestyle="", label=f"{name}H = {hurst:.2f}", **style)
        ax.plot(j[coarse:], row[coarse:], linestyle="", fillstyle="none", **style)
        level = np.average(row[fitted - 1] - (2 * hurst + 1) * fitted, weights=fit.counts)
        ax.plot(j, level + (2 * hurst + 1) * j, color=style["color"], linewidth=0.8)
    what = "variance" if fit.method == "channels" else "eigenvalue"
    ax.set(xlabel="octave $j$", ylabel=rf"$\log_2$ {what}", xticks=j)
    if len(logs) <= 12:
        plain_legend(ax, ax.lines[::3], loc="upper left", ncols=2)
    return ax
