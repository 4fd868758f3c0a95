"""How far a clustering is from the truth."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import linear_sum_assignment

from .._checks import Ints


def misclassification_rate(truth: Any, labels: Any) -> float:
    """Compute the share of paths in the wrong cluster, under the best renaming, S (60).

    Parameters
    ----------
    truth, labels : array_like of shape (N,)
        Labels of any kind, matched by position; two pandas Series with the same names are
        matched by name. The numbers of clusters may differ.

    Returns
    -------
    float
        Found by optimal assignment, in O(N + κ³) operations instead of κ! renamings.

    Examples
    --------
    >>> misclassification_rate([1, 1, 2, 3, 3, 3, 3], [2, 1, 1, 2, 3, 2, 1]) == 4 / 7
    True
    """
    named = isinstance(truth, pd.Series) and isinstance(labels, pd.Series)
    if named and labels.index.is_unique and set(truth.index) == set(labels.index):
        labels = labels.reindex(truth.index)
    a, b = _codes("truth", truth), _codes("labels", labels)
    if len(a) != len(b):
        raise ValueError(f"truth has {len(a)} entries and labels has {len(b)}. Give one a path.")
    width = b.max() + 1
    counts = np.bincount(a * width + b, minlength=(a.max() + 1) * width).reshape(-1, width)
    return float(len(a) - counts[linear_sum_assignment(counts, maximize=True)].sum()) / len(a)


def _codes(name: str, labels: Any) -> Ints:
    array = labels if isinstance(labels, np.ndarray) else np.asarray(labels, object)
    if array.ndim != 1 or not array.size:
        raise ValueError(f"{name} must hold one label a path, not have the shape {array.shape}.")
    if array.dtype.kind == "i" and 0 <= array.min() <= array.max() < 64:
        return array.astype(np.intp)  # as in every study, which calls this thousands of times
    codes = pd.factorize(array)[0]
    if codes.min() < 0:
        raise ValueError(f"{name} is missing at position {codes.argmin()}. Label every path.")
    return codes
