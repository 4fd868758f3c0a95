"""What the estimators share: scikit-learn's calling conventions, and labels with names."""

import warnings
from collections.abc import Hashable, Sequence
from contextlib import suppress
from typing import Any, Self

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator, ClusterMixin
from sklearn.utils.metadata_routing import UNUSED
from sklearn.utils.validation import check_array, check_is_fitted

from ._checks import Floats, Ints
from ._series._time import read_axis
from ._stored import Stored


class Clusterer(Stored, ClusterMixin, BaseEstimator):
    """A subclass supplies `_fit`, which ends by calling `_set_labels`, and `_predict`."""

    _fewest_values = 2
    # scikit-learn would take any argument but X and y for metadata.
    __metadata_request__fit = __metadata_request__predict = {"paths": UNUSED}

    def fit(self, paths: Any = None, y: Any = None, *, X: Any = None) -> Self:
        """Cluster the rows of an array or a list, or the columns of a DataFrame.

        `X` is scikit-learn's name for `paths`, and `y` is ignored.
        """
        self._fit(self._input(paths, X))
        return self

    def fit_predict(self, paths: Any = None, y: Any = None, *, X: Any = None) -> Ints:
        """Cluster as `fit` does, and return `labels_`."""
        self._fit(self._input(paths, X))
        return self.labels_

    def predict(self, paths: Any = None, *, X: Any = None) -> Ints:
        """Give each path, of any length, one of the fitted clusters, without refitting."""
        check_is_fitted(self)
        return self._predict(self._input(paths, X))

    def _fit(self, paths: Any) -> None:
        raise NotImplementedError

    def _predict(self, paths: Any) -> Ints:
        raise NotImplementedError

    def _input(self, paths: Any, X: Any) -> Any:
        if (paths is None) == (X is None):
            raise TypeError("Pass the series once: as the first argument, as paths= or as X=.")
        given = X if paths is None else paths
        table = isinstance(given, np.ndarray) and given.ndim == 2 and given.dtype.kind == "f"
        if table and given.shape[1] < self._fewest_values:  # refused in scikit-learn's own words
            check_array(given, ensure_min_features=self._fewest_values, estimator=self)
        return given

    def _set_labels(self, labels: Ints, names: Sequence[Hashable], length: int | None) -> None:
        """Store the result. `length` is that of the paths, if they were the rows of a table."""
        self.labels_ = labels
        self.named_labels_ = _named(labels, names)
        if length:
            self.n_features_in_ = length
        elif hasattr(self, "n_features_in_"):  # from an earlier fit
            del self.n_features_in_

    def __getstate__(self) -> dict[str, Any]:
        state = super().__getstate__()
        if "named_labels_" in state:  # one pandas may not open the pickles of another
            state["_names"] = state.pop("named_labels_").index.tolist()
        return state

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state)
        if names := self.__dict__.pop("_names", None):
            self.named_labels_ = _named(self.labels_, names)


def _named(labels: Ints, names: Sequence[Hashable]) -> pd.Series:
    """Index the labels by name. Pairs, such as a window's source and start, make two levels."""
    pairs = all(isinstance(name, tuple) and len(name) == 2 for name in names)
    return pd.Series(labels, pd.MultiIndex.from_tuples(names) if pairs else names, name="cluster")


def stored_axis(index: pd.Index | None, n: int) -> tuple[Floats, str]:
    """Return the times and the kind of an index that a pickle of format 1 or 2 holds."""
    if index is None:
        return np.arange(float(n)), "positions"
    with warnings.catch_warnings(action="ignore"), suppress(ValueError):
        axis = read_axis(index)
        return axis.times, axis.kind
    return np.arange(float(len(index))), "rows"  # its dates do not ascend
