"""Clustering: a dissimilarity, Algorithm 1, the choice of measure, and what chance would score."""

from collections.abc import Callable
from itertools import permutations

import numpy as np
from scipy import stats

import selfsim as ss

from ...questions import Problem, Question, Streams, function, groups, pick, some

NORMS = {
    "the square root of the sum of the squared entries": lambda a: np.sqrt((a**2).sum()),
    "the sum of the absolute entries": lambda a: np.abs(a).sum(),
    "the largest absolute entry": lambda a: np.abs(a).max(),
}
SUMMARIES: dict[str, Callable[[np.ndarray], float]] = {
    "smallest": min,
    "mean": np.mean,
    "largest": max,
}


def chance_rate(rng: np.random.Generator, a: np.ndarray, b: np.ndarray) -> float:
    """Return the mean rate over tables with the margins of two labellings into three groups."""
    tables = stats.random_table(np.bincount(a), np.bincount(b)).rvs(10_000, random_state=rng)
    matched = [tables[:, range(3), order].sum(axis=1) for order in permutations(range(3))]
    return 1 - np.max(matched, axis=0).mean() / len(a)


def generate(streams: Streams) -> Problem:
    rng = streams("wording")
    mine = {"longest": pick(rng, range(3, 7)), "stride": pick(rng, range(2, 6))}
    mine |= {"power": pick(rng, [1, 1.5, 2, 2.5, 3]), "norm": pick(rng, NORMS)}
    mine |= {"rank": pick(rng, range(12)), "spread": pick(rng, ["smallest", "mean"])}
    mine |= {"link": pick(rng, SUMMARIES), "order": pick(rng, ["increasing", "decreasing"])}
    mine |= {"groups": pick(rng, [3, 4, 5]), "rows": some(rng, 28, 40)}
    mine |= {"pairs": [tuple(pair) for pair in np.reshape(some(rng, 10, 16), (5, 2)).tolist()]}

    def distance(x: np.ndarray, y: np.ndarray) -> float:
        n, total = min(len(x), len(y)), 0.0
        for m in range(1, min(mine["longest"], n) + 1):
            matrices = []
            for path in (x, y):
                runs = [path[s : s + m] for s in range(0, n - m + 1, mine["stride"])]
                mean = sum(runs) / len(runs)
                matrices.append(sum(np.outer(r - mean, r - mean) for r in runs) / len(runs))
            total += NORMS[mine["norm"]](matrices[0] - matrices[1]) / m ** mine["power"]
        return total

    def grow(d: np.ndarray, k: int) -> list[int]:
        paths, spread, link = range(len(d)), SUMMARIES[mine["spread"]], SUMMARIES[mine["link"]]
        centres = [sorted(paths, key=lambda i: sum(d[i]))[mine["rank"]]]
        while len(centres) < k:
            others = [i for i in paths if i not in centres]
            centres.append(max(others, key=lambda i: spread(d[i, centres])))
        clusters = [[centre] for centre in centres]
        for i in sorted(set(paths) - set(centres), reverse=mine["order"] == "decreasing"):
            min(clusters, key=lambda members: link(d[i, members])).append(i)
        return [next(c for c in range(k) if i in clusters[c]) for i in paths]

    rng = streams("calls")
    lengths = [*rng.integers(20, 70, (8, 2)), (40, 40), (mine["stride"] + 1, 30)]
    pairs = [(rng.normal(1, 1, n), rng.normal(0, 2, m)) for n, m in lengths]
    matrices = []
    for _ in range(10):
        upper = np.triu(rng.random((n := rng.integers(20, 28), n)), 1)
        matrices.append((upper + upper.T, int(rng.integers(3, 7))))
    points = np.array([0, 37, 11, 83, 58, 29, 97, 4, 71, 46, 19, 62, 90.0]) ** 2
    small = np.abs(points - points[:, None])

    rng = streams("sensors")
    truth = groups(rng, 40, mine["groups"], least=5)
    coefficients = rng.permutation([-0.75, -0.38, 0, 0.38, 0.75]) + rng.uniform(-0.03, 0.03, 5)
    sensors = [np.sqrt(1 - a**2) * ss.ar1(a, 3000, rng=rng)[0] for a in coefficients[truth]]
    holds = rng.permutation(40) % 3 + 1
    sensors = [x.repeat(hold)[:3000] for x, hold in zip(sensors, holds, strict=True)]
    sensors = np.array(sensors) + rng.normal(0, 3, (40, 1))
    glitched = sorted(some(rng, 3, 40))
    sensors[glitched, rng.integers(3000, size=3)] += rng.uniform(150, 300, 3)

    rng = streams("regimes")
    regime = groups(rng, 40, 4, least=8)
    # Every group spends as long at each index, so only the timing tells them apart.
    levels, starts = rng.permutation([0.15, 0.4, 0.6, 0.8]), rng.permutation(4)
    quarters = [[ss.fgn(h, 512, rng=rng)[0] for h in np.roll(levels, s)] for s in starts[regime]]
    regimes = np.reshape(quarters, (40, 2048)) * rng.lognormal(0, 1, (40, 1))

    rng = streams("labellings")
    shares = rng.dirichlet([0.6] * 3, 16)
    labellings = [rng.permutation([0, 1, 2, *rng.choice(3, 44, p=p)]) for p in shares]
    chance = [chance_rate(rng, labellings[i], labellings[j]) for i, j in mine["pairs"]]

    example = (np.array([1, 3, 2, 5, 4, 4, 7, 5, 6, 2.0]), np.array([2, 0, 1, 0, 3, 1, 2, 0, 4.0]))
    questions = [
        function("distance", 18, distance, pairs, example),
        function("grow", 18, grow, matrices, (small, 3)),
        Question("sensor_groups", 16, "partition", truth),
        Question("regime_groups", 16, "partition", regime[mine["rows"]]),
        Question("chance_rates", 12, "estimates", chance, 0.01, luck=0.2),
    ]
    guide = (
        f"The rows {glitched} each hold one wild value. Algorithm 1 takes the farthest paths as "
        "centres, so they win clusters of their own; the offsets dominate any measure that "
        "compares means. Two rows in three repeat each reading, which changes their covariances. "
        "In 'regimes' every group has the same four indices in another order, so "
        "whole-path correlations agree. Consistency needs stationary, ergodic paths, and is a "
        f"limit. The chance rate of the first pair is {chance[0]:.2f}."
    )
    data = {"sensors": sensors, "regimes": regimes, "labellings": np.array(labellings, np.int8)}
    return Problem(mine, data, questions, guide)
