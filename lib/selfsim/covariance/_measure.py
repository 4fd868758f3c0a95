"""The options of the dissimilarity."""

import math
from dataclasses import dataclass

import numpy as np

from .. import _checks
from .._checks import Floats
from .._stored import Stored
from ._kernels import TRANSFORMS

MOMENTS = ("mean+central", "central", "raw")


@dataclass(frozen=True)
class Measure(Stored):
    """Which covariance-based dissimilarity to compute.

    Parameters
    ----------
    moments : {"mean+central", "central", "raw"}
        Compare means and covariances, S (15); covariances alone, S (14); or second moments
        that are not centred, L (17).
    transform : {"identity", "log-star", "log-abs", "log-corr"}
        What is done to each matrix first; the means are never transformed. ``"log-star"`` is
        ``sign(v) log|v|`` on every entry, as the papers print it. ``"log-abs"`` is ``log|v|`` on
        the first column alone, as the authors' code does. ``"log-corr"`` puts log variances on
        the diagonal and correlations off it. The log of 0 is 0, and so is a correlation with a
        zero variance.
    weight_power : float
        Dimensions and offsets have the weights ``(j (j + 1)) ** -weight_power``.
    window : int, optional
        Average the dissimilarity over all sliding windows of this many values, L (26).
    offsets : {"all", "geometric"}
        ``"all"`` is the exact sum. ``"geometric"`` lets one offset stand for each of O(log n) bins,
        so that a pair costs O(log³ n) once its paths have been summed. It is exact up to 29
        values, and as a rule within 1% from 1,000 on. It is less close under ``"log-star"`` and
        ``"log-abs"``, which blow up a covariance near 0, and for a `weight_power` under 1.

    Examples
    --------
    >>> Measure("central", "log-corr")
    Measure(moments='central', transform='log-corr', weight_power=1, window=None, offsets='all')
    """

    moments: str = "mean+central"
    transform: str = "identity"
    weight_power: float = 1
    window: int | None = None
    offsets: str = "all"

    def __post_init__(self) -> None:
        _checks.choice("moments", self.moments, MOMENTS)
        _checks.choice("transform", self.transform, TRANSFORMS)
        _checks.choice("offsets", self.offsets, ("all", "geometric"))
        _checks.between("weight_power", self.weight_power, 0, math.inf)
        if self.window is not None:
            _checks.integer("window", self.window)


DEFAULT = Measure()


def check_measure(measure: object) -> None:
    if not isinstance(measure, Measure):
        raise TypeError(
            f"measure must be a Measure, such as Measure(transform='log-corr'), not {measure!r}."
        )


def weights(count: int, power: float = 1) -> Floats:
    """Return the weights w_1, ..., w_count."""
    j = np.arange(1.0, count + 1)
    return (j * (j + 1)) ** -float(power)


def largest_dimension(n: float) -> int:
    """Return m_n, the size of the largest matrix compared for paths of n values."""
    return max(1, int(math.log(n)))
