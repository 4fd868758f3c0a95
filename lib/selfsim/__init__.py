"""Cluster time series by their covariance structure, and count their scaling exponents.

Docstrings cite the papers by letter: S and L are Peng, Rao and Zhao (2018a, 2018b) on
stationary and on locally self-similar processes, and C is Lucas et al. (2022).
"""

from importlib import import_module, metadata
from typing import TYPE_CHECKING

from . import covariance
from ._checks import InputWarning, ResultWarning
from ._series._drop import drop_unusable
from ._series._windows import windows
from .covariance import (
    Measure,
    Process,
    cluster_offline,
    cluster_online,
    dissimilarity,
    distributional_distance,
    pairwise_dissimilarity,
    pairwise_distributional_distance,
    process_dissimilarity,
)
from .data import read_series, to_returns
from .processes import ar1, fbm, fgn, mbm, mixed_fbm, rotation
from .scaling import (
    bootstrap_exponents,
    count_exponents,
    equality_test,
    estimate_exponents,
    estimate_hurst,
    wavelet_coefficients,
    wavelet_spectra,
)
from .studies import misclassification_rate

if TYPE_CHECKING:
    from .covariance import (
        CovarianceClustering,
        LikelihoodClustering,
        OnlineClustering,
        choose_n_clusters,
    )
    from .spectrum import SpectrumClustering, band_spectra

__all__ = [
    "CovarianceClustering",
    "InputWarning",
    "LikelihoodClustering",
    "Measure",
    "OnlineClustering",
    "Process",
    "ResultWarning",
    "SpectrumClustering",
    "ar1",
    "band_spectra",
    "bootstrap_exponents",
    "choose_n_clusters",
    "cluster_offline",
    "cluster_online",
    "count_exponents",
    "dissimilarity",
    "distributional_distance",
    "drop_unusable",
    "equality_test",
    "estimate_exponents",
    "estimate_hurst",
    "fbm",
    "fgn",
    "mbm",
    "misclassification_rate",
    "mixed_fbm",
    "pairwise_dissimilarity",
    "pairwise_distributional_distance",
    "process_dissimilarity",
    "read_series",
    "rotation",
    "to_returns",
    "wavelet_coefficients",
    "wavelet_spectra",
    "windows",
]


def __getattr__(name: str) -> object:
    if name == "__version__":
        return metadata.version(__name__)
    if name == "plots":
        return import_module(".plots", __name__)
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    # What needs scikit-learn is imported on first use: it would double every worker's start-up.
    spectral = name in ("SpectrumClustering", "band_spectra")
    return getattr(import_module(".spectrum", __name__) if spectral else covariance, name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
