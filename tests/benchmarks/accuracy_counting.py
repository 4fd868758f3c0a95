"""Measure the accuracy, the speed and the false alarms of the likelihood count.

Usage: python tests/benchmarks/accuracy_counting.py [runs]
"""

import argparse
import time
import warnings
from collections.abc import Sequence
from functools import partial

import numpy as np
from scipy.stats import sem
from sklearn.metrics import adjusted_rand_score

import selfsim as ss
from selfsim import studies

ALPHA, LEAST_ARI, MOST_RMSE, MOST_SECONDS = 0.05, 0.90, 0.035, 1.0
SCENARIOS = [
    (0.8, 0.8, 0.8, 0.8, 0.8, 0.8),
    (0.6, 0.6, 0.6, 0.8, 0.8, 0.8),
    (0.4, 0.4, 0.6, 0.6, 0.8, 0.8),
    (0.4, 0.6, 0.6, 0.6, 0.8, 0.8),
]
OTHERS = [  # the exponents, log2 of the length, and the correlation
    ((0.2,) * 2, 13, 0.5),
    ((0.5,) * 3, 10, 0.0),
    ((0.1,) * 4, 16, 0.3),
    ((0.9,) * 10, 14, 0.3),
    ((0.6,) * 16, 13, 0.0),
    ((0.3, 0.3, 0.7, 0.7), 12, 0.3),
    ((0.2, 0.2, 0.5, 0.9), 14, 0.2),
]


def trial(
    hurst: Sequence[float], n: int, correlation: float, rng: np.random.Generator
) -> dict[str, np.ndarray | float]:
    """Count on one draw, under a fresh Gaussian mixing and at the default octaves."""
    mixing = rng.standard_normal((len(hurst), len(hurst)))
    y = ss.mixed_fbm(hurst, n, correlation=correlation, mixing=mixing, rng=rng)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        start = time.process_time()
        count = ss.count_exponents(y, method="likelihood", alpha=ALPHA)
        seconds = time.process_time() - start
    return {
        "labels": count.labels,
        "excess": count.n_clusters - len(set(hurst)),
        "squared error": np.mean((count.hurst - hurst) ** 2),
        "seconds": seconds,
        "warned": bool(caught),
    }


def mean(runs: np.ndarray) -> str:
    return f"{runs.mean():.3f} ± {sem(runs):.3f}"


def verdict(text: str, met: bool) -> str:
    return f"{text} ({'met' if met else 'missed'})"


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def header(title: str, *columns: str) -> None:
    print(f"\n{title}\n")
    row(*columns)
    row(*["---"] * len(columns))


def accuracy(runs: int, rng: np.random.Generator) -> None:
    header(
        "The scenarios of Lucas et al. (2022): n = 2^16, correlation 0.5. Times are CPU times.",
        "Scenario",
        f"ARI ≥ {LEAST_ARI}",
        f"RMSE ≤ {MOST_RMSE}",
        "Mean seconds",
        f"Worst seconds < {MOST_SECONDS}",
        "Warned",
    )
    for number, hurst in enumerate(SCENARIOS, 1):
        found = studies.monte_carlo(partial(trial, hurst, 2**16, 0.5), runs, rng=rng)
        truth = np.unique(hurst, return_inverse=True)[1]
        ari = np.array([adjusted_rand_score(truth, labels) for labels in found["labels"]])
        rmse, worst = np.sqrt(found["squared error"].mean()), found["seconds"].max()
        row(
            number,
            verdict(mean(ari), ari.mean() >= LEAST_ARI),
            verdict(
                f"{rmse:.4f} ± {sem(found['squared error']) / 2 / rmse:.4f}", rmse <= MOST_RMSE
            ),
            mean(found["seconds"]),
            verdict(f"{worst:.2f}", worst < MOST_SECONDS),
            mean(found["warned"]),
        )


def false_alarms(runs: int, rng: np.random.Generator) -> None:
    limit = ALPHA + 2 * np.sqrt(ALPHA * (1 - ALPHA) / runs)
    header(
        f"A false alarm is a count above the truth. The level {ALPHA} is met up to {limit:.3f}, "
        "which allows two standard errors.",
        *("Exponents", "M", "n", "Correlation", "False alarms", "Too few", "Warned"),
    )
    for hurst, power, correlation in OTHERS:
        found = studies.monte_carlo(partial(trial, hurst, 2**power, correlation), runs, rng=rng)
        alarms = found["excess"] > 0
        row(
            f"all {hurst[0]}" if len(set(hurst)) == 1 else ", ".join(map(str, hurst)),
            len(hurst),
            f"2^{power}",
            correlation,
            verdict(mean(alarms), alarms.mean() <= limit),
            mean(found["excess"] < 0),
            mean(found["warned"]),
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("runs", type=int, nargs="?", default=100)
    runs = parser.parse_args().runs
    if runs < 2:
        parser.error("a standard error needs two runs or more")
    print(f"{runs} runs a row, a fresh Gaussian mixing for each; mean ± one standard error.")
    rng = np.random.default_rng(0)
    accuracy(runs, rng)
    false_alarms(runs, rng)


if __name__ == "__main__":
    main()
