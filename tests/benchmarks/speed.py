"""The speed targets, each as a ratio to a baseline in the same run, after compilation."""

import os
import time
import warnings
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pywt
from fbm import FBM
from numba import njit
from scipy.spatial.distance import pdist

import selfsim as ss
from selfsim import studies

with warnings.catch_warnings(action="ignore"):  # about formats that it could save in
    from tslearn.clustering import TimeSeriesKMeans


def race(*jobs: Callable[[], object], rounds: int = 5) -> np.ndarray:
    """Return each job's best time. They take turns, so that a busy spell slows them alike."""
    times = np.empty((rounds, len(jobs)))
    for r, k in np.ndindex(times.shape):
        start = time.perf_counter()
        jobs[k]()
        times[r, k] = time.perf_counter() - start
    return times.min(axis=0)


def row(job: str, baseline: str, times: np.ndarray, target: float | None, faster: bool) -> None:
    ratio, words = (times[1] / times[0], "as fast") if faster else (times[0] / times[1], "as long")
    verdict = "none"
    if target:
        met = ratio >= target if faster else ratio <= target
        verdict = f"{target:g}: {'met' if met else 'MISSED'}"
    seconds = " / ".join(f"{t:.3g}" for t in times)
    print(f"| {job} | {baseline} | {seconds} | {ratio:.3g} times {words} | {verdict} |", flush=True)


@njit(nogil=True)
def roots_in_cache(count: int) -> float:
    values, out = np.linspace(1, 2, 1024), np.empty(1024)
    for k in range(count // 1024):
        for i in range(1024):
            out[i] = np.sqrt(values[i] + k)
    return out.sum()


def square_roots(count: int) -> None:
    """Take that many square roots on all cores, by the processor's own instruction."""
    with ThreadPoolExecutor(cores := os.cpu_count() or 1) as pool:
        list(pool.map(roots_in_cache, [count // cores] * cores))


def main() -> None:
    rng = np.random.default_rng(0)
    print("| Job | Baseline | Seconds | Ratio | Target |\n|---|---|---|---|---|")

    x, transforms = (
        rng.standard_normal((1000, 1000)),
        ["identity", "log-star", "log-abs", "log-corr"],
    )
    jobs = [lambda t=t: ss.pairwise_dissimilarity(x, ss.Measure("raw", t)) for t in transforms]
    jobs += [lambda: pdist(x), lambda: square_roots(499_500 * 1000 * 5)]
    plain, *logs, euclid, roots = race(*jobs, rounds=3)
    row("Dissimilarities, 1000 paths of 1000", "`pdist` × 56", [plain, 56 * euclid], 3.5, True)
    row("Their square roots alone, by `np.sqrt`", "`pdist` × 56", [roots, 56 * euclid], None, True)
    for name, seconds in zip(transforms[1:], logs, strict=True):
        row(f"Dissimilarities with `{name}`", "no transform", [seconds, plain], 1.3, False)

    draws = [studies.draw("ar1", 250, rng=rng) for _ in range(5)]
    ours, dtw = ss.CovarianceClustering(5), TimeSeriesKMeans(5, metric="dtw", random_state=0)
    errors, times = [], []
    dtw.fit(draws[0][0][:6, :20])
    for paths, truth in draws:
        times.append(
            [race(lambda p=paths, m=m: m.fit(p), rounds=r)[0] for m, r in [(ours, 20), (dtw, 1)]]
        )
        errors.append([ss.misclassification_rate(truth, m.labels_) for m in (ours, dtw)])
    a, b = np.mean(errors, axis=0)
    job = f"50 AR(1) paths of 250 to labels (errs on {a:.2f})"
    row(job, f"DTW k-means (errs on {b:.2f})", np.mean(times, axis=0), 300, True)

    x = studies.draw("ar1", 250, per_group=400, rng=rng)[0]
    d = ss.pairwise_dissimilarity(x)
    times = race(lambda: ss.cluster_online(d, 5), lambda: ss.pairwise_dissimilarity(x), rounds=2)
    row("Algorithm 2, 2000 paths of 250", "their dissimilarities", times, 1, False)

    y = ss.mixed_fbm([0.4, 0.4, 0.6, 0.6, 0.8, 0.8], 2**16, correlation=0.5, rng=rng)
    jobs = [lambda: ss.count_exponents(y, octaves=(8, 11), rng=0), lambda: pywt.wavedec(y, "sym3")]
    row("`count_exponents`, 6 × 2¹⁶", "`pywt.wavedec`", race(*jobs, rounds=30), 8, False)

    peer = FBM(2**14, 0.7, length=2**14)
    noise, normals, one = race(
        lambda: ss.fgn(0.7, 2**14, n_paths=200, rng=rng),
        lambda: rng.standard_normal((200, 2**15)),
        peer.fgn,
    )
    row("`fgn`, 200 paths of 2¹⁴", "2¹⁵ normals a path", [noise, normals], 2, False)
    row("The same", "the package `fbm`", [noise, 200 * one], None, True)

    x, model = (
        studies.draw("ar1", 250, per_group=20_000, rng=rng)[0],
        ss.LikelihoodClustering(5, random_state=0),
    )
    times = race(lambda: model.fit(x), lambda: model.fit(x[:10_000]), rounds=3)
    row("`LikelihoodClustering`, 100,000 paths of 250", "10,000 paths", times, 12, False)

    x, model = rng.standard_normal((100_000, 1000)), ss.SpectrumClustering(5, random_state=0)
    times = race(lambda: model.fit(x), lambda: model.fit(x[:10_000]), rounds=2)
    row("`SpectrumClustering`, 100,000 paths of 1000", "10,000 paths", times, 15, False)


if __name__ == "__main__":
    main()
