"""Counting: wavelet slopes, the block bootstrap, and exponents that a mixing hides."""

from collections.abc import Callable

import numpy as np
from scipy import stats

import selfsim as ss

from ...questions import Problem, Question, Streams, function, hum, pick, some

SIZES = {
    "the mean of the squared coefficients": lambda d: np.mean(np.square(d)),
    "the median of the squared coefficients": lambda d: np.median(np.square(d)),
    "the square of the mean absolute coefficient": lambda d: np.mean(np.abs(d)) ** 2,
}
WEIGHTS = {"1": 0, r"\sqrt{n_j}": 0.5, "n_j": 1, "n_j^2": 2}
STATISTICS: dict[str, Callable[[np.ndarray], float]] = {
    "the smallest eigenvalue": min,
    "the largest eigenvalue": max,
    "the determinant": np.prod,
    "the largest eigenvalue divided by the smallest": lambda e: max(e) / min(e),
}
PATTERNS = [[0, 0, 0, 0], [0, 0, 0, 1], [0, 0, 1, 1], [0, 1, 1, 1]]
PATTERNS += [[0, 0, 1, 2], [0, 1, 1, 2], [0, 1, 2, 2]]


def sources(rng: np.random.Generator, hursts: np.ndarray, n: int) -> np.ndarray:
    """Return independent fBm, the smoother the larger, so that their spectra never cross."""
    return np.array([10**hurst * ss.fbm(hurst, n, rng=rng)[0] for hurst in hursts])


def generate(streams: Streams) -> Problem:
    rng = streams("wording")
    mine = {"fine": pick(rng, [1, 2, 3]), "coarse": pick(rng, [5, 6, 7])}
    mine |= {"size": pick(rng, SIZES), "weight": pick(rng, WEIGHTS)}
    mine |= {"block": pick(rng, range(3, 16)), "statistic": pick(rng, STATISTICS)}
    mine |= {"channels": some(rng, 6, 14), "recordings": some(rng, 5, 7)}
    mine |= {"period": pick(rng, range(30, 61))}

    def haar_exponent(x: np.ndarray) -> float:
        points = []
        for j in range(mine["fine"], mine["coarse"] + 1):
            blocks = [np.split(x[k * 2**j : (k + 1) * 2**j], 2) for k in range(len(x) // 2**j)]
            d = [(left.sum() - right.sum()) / 2 ** (j / 2) for left, right in blocks]
            if len(d) >= 2:
                points.append([j, np.log2(SIZES[mine["size"]](d)), len(d)])
        j, y, counts = np.transpose(points)
        w = counts ** WEIGHTS[mine["weight"]]
        j = j - np.average(j, weights=w)
        return ((w * j) @ y / ((w * j) @ j) - 1) / 2

    def block_error(d: np.ndarray, starts: np.ndarray) -> float:
        n, values = d.shape[1], []
        for row in starts:
            columns = [(s + i) % n for s in row for i in range(mine["block"])][:n]
            spectrum = sum(np.outer(d[:, c], d[:, c]) for c in columns) / n
            values.append(np.log2(STATISTICS[mine["statistic"]](np.linalg.eigvalsh(spectrum))))
        return float(np.std(values, ddof=1))

    rng = streams("calls")
    lengths = [256, 512, *rng.integers(260, 600, 6), *rng.integers(33, 63, 2)]
    paths = [(ss.fbm(rng.uniform(0.2, 0.8), int(n), rng=rng)[0],) for n in lengths]
    resamples = []
    for n in rng.integers(35, 70, 10):
        starts = rng.integers(n, size=(rng.integers(5, 12), -(-n // mine["block"])))
        resamples.append((rng.normal(0.3, 1, (rng.integers(2, 5), n)), starts))

    rng = streams("pairs")
    rough = rng.uniform(0.15, 0.6, 7)
    smooth = rng.uniform(rough + 0.25, 0.9)
    channels = []
    for hursts in zip(rough, smooth, strict=True):
        angle = np.radians(rng.uniform(30, 60) + 90 * rng.integers(4))
        turn = np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
        channels.extend(turn @ sources(rng, np.array(hursts), 2**14))
    order = rng.permutation(14)
    pair = order // 2

    rng = streams("recordings")
    patterns = np.array([pick(rng, PATTERNS) for _ in range(7)])
    recordings = []
    for pattern in patterns:
        levels = rng.uniform(0.2, 0.85 - 0.3 * pattern.max()) + 0.3 * pattern
        recordings.append(stats.ortho_group.rvs(4, random_state=rng) @ sources(rng, levels, 2**13))

    walk = np.cumsum(np.arange(40) ** 2 % 7 - 2.0)
    d = np.array([np.arange(16) ** 2 % 7 - 3.0, np.arange(16) ** 3 % 5 - 1.0])
    starts = np.array([[0, 9, 4, 13, 2, 7], [14, 3, 8, 1, 11, 5], [6, 15, 10, 2, 12, 0]])
    asked = pair[mine["channels"]]
    questions = [
        function("haar_exponent", 18, haar_exponent, paths, (walk,)),
        function(
            "block_error", 18, block_error, resamples, (d, starts[:, : -(-16 // mine["block"])])
        ),
        Question("pairs", 8, "partition", pair),
        Question("hidden_exponents", 18, "estimates", rough[asked], 0.07, luck=1 / 3),
        Question("ties", 18, "partitions", patterns[mine["recordings"]], luck=0.2),
    ]
    guide = (
        f"Channel {mine['channels'][0]} mixes H = {rough[asked[0]]:.2f} and "
        f"{smooth[asked[0]]:.2f}. Its own slope tends to the larger at coarse octaves; the "
        f"eigenvalues recover both. Recording {mine['recordings'][0]} has the labels "
        f"{patterns[mine['recordings'][0]]}. Sorted estimates of equal exponents never tie, and "
        "the half-normal count makes too many false cuts once some exponents differ. Blocks are "
        "shared so that resamples keep the covariance between channels."
    )
    rng = streams("hum")
    data = {"channels": hum(rng, np.array(channels)[order], mine["period"])}
    data["recordings"] = np.array([hum(rng, y, mine["period"]) for y in recordings])
    return Problem(mine, data, questions, guide)
