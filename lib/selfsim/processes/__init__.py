"""Exact covariances and simulators."""

from ._discrete import ar1, rotation, rotation_autocovariance
from ._fractional import fbm, fgn, fgn_autocovariance
from ._mixed import mixed_fbm
from ._multifractional import mbm, mbm_covariance

__all__ = [
    "ar1",
    "fbm",
    "fgn",
    "fgn_autocovariance",
    "mbm",
    "mbm_covariance",
    "mixed_fbm",
    "rotation",
    "rotation_autocovariance",
]
