"""The equity case: what is computed from the panel of returns, and its stored copy.

The panel cannot be distributed, so its dissimilarity matrices and summaries ship instead.
``python -m selfsim.equity download`` fetches the panel, and ``regenerate`` rewrites the copy.
"""

from dataclasses import dataclass
from itertools import combinations, product
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.spatial.distance import squareform

from . import data
from ._stored import Stored
from .covariance import Measure, pairwise_dissimilarity
from .covariance._measure import MOMENTS, TRANSFORMS
from .data._downloads import command_line

__all__ = ["Results", "compute", "stored"]

_STORE = Path(__file__).parent / "data" / "equity"
_ERRORS = {"Peru": "1992-01", "Brazil": "2005-07", "Israel": "1995-02", "Ireland": "2011-10"}
_PAPERS_MEASURE = Measure("central", "log-star")


@dataclass(frozen=True, repr=False)
class Results(Stored):
    """What the equity chapter needs.

    Attributes
    ----------
    matrices : dict of DataFrame
        Keyed by data set (``"offline"`` or ``"online"``) and variant. A variant is a measure,
        such as ``"central/log-star"``, or a change to the data under that one measure.
    summaries : DataFrame
        Indexed by data set and market, in order of arrival.
    """

    matrices: dict[tuple[str, str], pd.DataFrame]
    summaries: pd.DataFrame

    def __repr__(self) -> str:
        return f"Results({len(self.matrices)} matrices, {len(self.summaries)} summaries)"


def _data_set(panel: pd.DataFrame, name: str) -> pd.DataFrame:
    """Cut out one of the papers' data sets, with inner gaps set to 0, in order of arrival."""
    if name == "offline":
        panel = panel.loc["2009":"2017"].drop(columns="Greece")
    panel = panel.loc["1989":"2017"]
    panel = panel.mask(panel.isna() & panel.ffill().notna(), 0.0)
    return panel.iloc[:, np.argsort(panel.isna().sum().to_numpy(), kind="stable")]


def compute(panel: pd.DataFrame) -> Results:
    """Compute every matrix and summary from the result of `selfsim.data.market_returns`."""
    clean = panel.copy()
    for market, month in _ERRORS.items():
        clean.loc[month, market] = 0.0
    trusted = clean.copy()
    trusted.loc[:"1992-01", ["Brazil", "Peru"]] = np.nan
    matrices, summaries = {}, {}
    for name in ("offline", "online"):
        returns = _data_set(clean, name)
        jobs = {f"{m}/{t}": (returns, Measure(m, t)) for m, t in product(MOMENTS, TRANSFORMS)}
        changed = {
            "errors kept": _data_set(panel, name),
            "gaps at the mean": returns.mask(returns == 0, returns.mean(), axis=1),
            "suspect years dropped": _data_set(trusted, name),
            "increments": returns.diff().iloc[1:],
        }
        jobs |= {variant: (frame, _PAPERS_MEASURE) for variant, frame in changed.items()}
        for variant, (frame, measure) in jobs.items():
            d = pairwise_dissimilarity(frame, measure)
            matrices[name, variant] = pd.DataFrame(d, frame.columns, frame.columns).loc[
                returns.columns, returns.columns
            ]
        summaries[name] = pd.DataFrame(
            {
                "months": returns.count(),
                "mean": returns.mean(),
                "volatility": returns.std(),
                **{f"lag {k}": returns.corrwith(returns.shift(k)) for k in (1, 2, 3)},
            }
        )
    return Results(matrices, pd.concat(summaries, names=["data set", "market"]))


def stored() -> Results:
    """Return the copy of the results that ships with the library, to six digits.

    Examples
    --------
    >>> stored().matrices["offline", "central/log-star"].shape
    (46, 46)
    """
    summaries = pd.read_csv(_STORE / "summaries.csv", index_col=[0, 1])
    table = pd.read_csv(_STORE / "dissimilarities.csv.gz", index_col=[0, 1, 2])
    matrices = {}
    for name, pairs in table.groupby(level=0):
        names = summaries.loc[name].index
        for variant, d in pairs.items():
            matrices[name, variant] = pd.DataFrame(squareform(d.to_numpy()), names, names)
    return Results(matrices, summaries)


def _save(results: Results, folder: Path) -> None:
    columns: dict[str, dict[tuple[str, ...], float]] = {}
    for (name, variant), d in results.matrices.items():
        pairs = [(name, *pair) for pair in combinations(d.index, 2)]
        columns.setdefault(variant, {}).update(zip(pairs, squareform(d.to_numpy()), strict=True))
    pd.DataFrame(columns).rename_axis(["data set", "market", "other"]).to_csv(
        folder / "dissimilarities.csv.gz",
        float_format="%.6g",
        compression={"method": "gzip", "mtime": 0},
    )
    results.summaries.to_csv(folder / "summaries.csv", float_format="%.6g")


if __name__ == "__main__":
    command_line("equity", __doc__, lambda: _save(compute(data.market_returns()), _STORE))
