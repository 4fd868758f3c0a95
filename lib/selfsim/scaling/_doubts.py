"""How far to believe an exponent: its interval, and the warnings that all estimators share."""

import numpy as np
from scipy.special import ndtri

from .. import _checks
from .._checks import Floats

LARGE_ERROR = 0.1  # a 95% interval then covers two fifths of (0, 1)


def gaussian_intervals(hurst: Floats, standard_errors: Floats, level: float) -> Floats:
    z = ndtri((1 + _checks.between("level", level, 0, 1)) / 2)
    return hurst[:, None] + np.outer(standard_errors, [-z, z])


def remedy(kind: str, above: bool) -> str:
    """Say what to try for an exponent on that side of (0, 1)."""
    return {
        ("path", False): "Returns and other stationary series need kind='increments'; or noise "
        "hides the path at fine scales.",
        ("path", True): "The series is smoother than any fBm. Remove its trend, or difference it "
        "once, or keep only coarse scales if it was filtered.",
        ("increments", False): "The series may have been differenced once too often. Pass it as it "
        "was before that step; or noise hides its sum at fine scales.",
        ("increments", True): "Prices and other levels need kind='path', or differencing; or a "
        "strong cycle passes for memory.",
    }[kind, above]


def warn_if_outside(hurst: Floats, kind: str) -> None:
    for above, outside in [(False, hurst[hurst <= 0]), (True, hurst[hurst >= 1])]:
        if len(outside):
            _checks.warn_of_result(
                f"An exponent is estimated at {outside[np.abs(outside).argmax()]:.2f}, outside "
                f"(0, 1), with kind={kind!r}. {remedy(kind, above)}"
            )
