"""Geometric offsets beside the exact sum, and the cost of an update of a stream."""

import itertools
import time
import warnings
from dataclasses import replace

import numpy as np
from scipy.spatial.distance import squareform

import selfsim as ss

rng = np.random.default_rng(0)
PATHS = {
    "white noise": lambda N, n: rng.normal(size=(N, n)),
    "AR(1) at 0.8": lambda N, n: ss.ar1(0.8, n, n_paths=N, rng=rng),
    "Student's t with 3 degrees": lambda N, n: rng.standard_t(3, (N, n)),
    "fGn at 0.9": lambda N, n: ss.fgn(0.9, n, n_paths=N, rng=rng),
    "three times as loud in the last tenth": lambda N, n: (
        rng.normal(size=(N, n)) * np.where(np.arange(n) < 0.9 * n, 1, 3)
    ),
    "a mean of 1e8": lambda N, n: 1e8 + rng.normal(size=(N, n)),
}
TRANSFORMS = ["identity", "log-corr", "log-abs", "log-star"]


def geometric(measure):
    return replace(measure, offsets="geometric")


def seconds(job, rounds=3):
    times = []
    for _ in range(rounds):
        began = time.perf_counter()
        job()
        times.append(time.perf_counter() - began)
    return min(times)


def accuracy():
    print("| Paths | " + " | ".join(TRANSFORMS) + " |\n" + "|---" * 5 + "|")
    for name, draw in PATHS.items():
        cells = []
        for transform in TRANSFORMS:
            worst = 0
            for moments, n in itertools.product(["mean+central", "central", "raw"], [1000, 5000]):
                x, measure = draw(150, n), ss.Measure(moments, transform)
                exact, near = (
                    squareform(ss.pairwise_dissimilarity(x, m))
                    for m in (measure, geometric(measure))
                )
                worst = max(worst, np.quantile(np.abs(near / exact - 1), 0.999))
            cells.append(f"{worst:.2%}")
        print(f"| {name} | " + " | ".join(cells) + " |", flush=True)


def speed():
    print("\n| Paths × length | Measure | Exact | Geometric | Times as fast | Ragged over equal |")
    print("|---" * 6 + "|")
    measures = [ss.Measure(), ss.Measure("central"), ss.Measure("central", "log-corr")]
    for (N, n), measure in itertools.product([(1000, 1000), (500, 10_000)], measures):
        x, fast = rng.normal(size=(N, n)), geometric(measure)
        ragged = [rng.normal(size=k) for k in rng.integers(n // 2, 3 * n // 2, N)]
        exact = seconds(lambda x=x, m=measure: ss.pairwise_dissimilarity(x, m), 1)
        equal, cut = (
            seconds(lambda p=p, m=fast: ss.pairwise_dissimilarity(p, m)) for p in (x, ragged)
        )
        name = f"{measure.moments}, {measure.transform}"
        print(
            f"| {N:,} × {n:,} | {name} | {exact:.3g} | {equal:.3g} | {exact / equal:.0f} "
            f"| {cut / equal:.1f} |",
            flush=True,
        )


def stream():
    x, updates = rng.normal(size=(100, 100_100)), {}
    for n in (1000, 100_000):
        model = ss.OnlineClustering(5).partial_fit(x[:, :n])
        columns = iter(x[:, n:].T[:, :, None])
        updates[n] = seconds(lambda m=model, c=columns: m.partial_fit(next(c)), 30)
    fresh = seconds(lambda: ss.CovarianceClustering(5).fit(x[:, :100_000]), 1)
    early, late = updates.values()
    print(f"\nAn update of 100 paths: {early:.2g} s at n = 1,000, and {late:.2g} s at 100,000.")
    print(f"That is {late / early:.1f} times as long, and 1/{fresh / late:.0f} of an exact fit.")


if __name__ == "__main__":
    warnings.simplefilter("ignore", ss.InputWarning)  # fGn at 0.9 can pass for a price
    accuracy()
    speed()
    stream()
