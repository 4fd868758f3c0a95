"""Measure LikelihoodClustering against the Bayes limit: accuracy_clustering.py [runs].

A run draws ten paths from each of a case's Gaussian models, and clusters them with the number given
and without it. It then clusters 50 paths of one model, picked at random.
"""

import argparse
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
from scipy.linalg import solve_triangular, toeplitz
from scipy.signal import lfilter

import selfsim as ss
from selfsim import processes, studies

EXCESS, FOUND, ONE = 0.02, 0.90, 0.95  # the targets


def arma(ma: Sequence[float], ar: Sequence[float], n: int) -> np.ndarray:
    """Return the covariance matrix of n values, given the coefficients from lag 1."""
    response = lfilter([1, *ma], [1, *-np.array(ar)], np.eye(1, 3000)[0])
    return toeplitz(np.correlate(response, response, "full")[2999 : 2999 + n])


def fgn(hurst: float, n: int, mesh: float) -> np.ndarray:
    return toeplitz(processes.fgn_autocovariance(hurst, np.arange(n), mesh=mesh))


def mbm_increments(slope: float, n: int) -> np.ndarray:
    levels = processes.mbm_covariance(lambda t: 0.5 + slope * t, np.arange(1, n + 1) / n)
    return np.diff(np.diff(levels, axis=0, prepend=0), axis=1, prepend=0)


def cases() -> Iterator[tuple[str, list[np.ndarray]]]:
    """Yield each case's name and covariance matrices: the four studies, then four others."""
    values = studies.PARAMETERS
    yield "fGn, mesh 1/150", [fgn(h, 50, 1 / 150) for h in values["fgn"]]
    yield "AR(1)", [arma([], [a], 250) for a in values["ar1"]]
    yield "mBm increments", [mbm_increments(slope, 90) for slope in values["mbm"]]
    yield "fGn, variance 1", [fgn(h, 1000, 1) for h in values["fgn"]]
    yield "MA(1)", [arma([b], [], 150) for b in (-0.8, -0.3, 0.2, 0.7)]
    yield "AR(2), cycles", [arma([], [1.8 * np.cos(w), -0.81], 120) for w in (0.5, 0.65, 0.8)]
    yield "seasonal, lag 12", [arma([], [0] * 11 + [a], 300) for a in (-0.3, 0, 0.3)]
    yield "ARMA(1, 1)", [arma([b], [a], 200) for a in (0.3, 0.7) for b in (-0.5, 0.4)]


def trial(factors: list[np.ndarray], rng: np.random.Generator) -> dict[str, float]:
    k, n = len(factors), len(factors[0])
    truth = np.arange(10 * k) % k
    paths = np.array([factors[group] @ rng.standard_normal(n) for group in truth])
    costs = [
        (solve_triangular(f, paths.T, lower=True) ** 2).sum(axis=0) / 2 + np.log(np.diag(f)).sum()
        for f in factors
    ]
    alike = rng.standard_normal((50, n)) @ factors[rng.integers(k)].T
    return {
        "bayes": np.mean(np.argmin(costs, axis=0) != truth),
        "error": ss.misclassification_rate(truth, ss.LikelihoodClustering(k).fit_predict(paths)),
        "found": ss.LikelihoodClustering().fit(paths).n_clusters_ == k,
        "one": ss.LikelihoodClustering().fit(alike).n_clusters_ == 1,
    }


def cell(runs: np.ndarray, met: bool | None = None) -> str:
    verdict = "" if met is None else ", met" if met else ", **missed**"
    return f"{runs.mean():.3f} ± {runs.std(ddof=1) / np.sqrt(len(runs)):.3f}{verdict}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("runs", nargs="?", type=int, default=100)
    runs, rng = parser.parse_args().runs, np.random.default_rng(0)
    if runs < 2:
        parser.error("a standard error needs two runs or more")
    print(f"Mean ± standard error over {runs} runs. A target is judged on the mean.\n")
    print(
        f"| Model | n | Groups | Bayes limit | Our error | Excess (≤ {EXCESS}) "
        f"| Number found (≥ {FOUND}) | Answers 1 on one group (≥ {ONE}) |\n{'|---' * 8}|"
    )
    for name, covariances in cases():
        factors = [np.linalg.cholesky(c) for c in covariances]
        result = studies.monte_carlo(partial(trial, factors), runs, rng=rng)
        excess, found, one = result["error"] - result["bayes"], result["found"], result["one"]
        row = [name, len(factors[0]), len(factors), cell(result["bayes"]), cell(result["error"])]
        row += [cell(excess, excess.mean() <= EXCESS), cell(found, found.mean() >= FOUND)]
        row += [cell(one, one.mean() >= ONE)]
        print("|", " | ".join(map(str, row)), "|", flush=True)


if __name__ == "__main__":
    main()
