"""Beyond the papers: a mixture with an unknown number of groups, and counting under any mixing."""

from itertools import product

import numpy as np
from scipy import signal, stats
from scipy.special import softmax

import selfsim as ss

from ...questions import Problem, Question, Streams, function, groups, hum, pick, some

# With three exponents 0.3 apart, the likelihood blends two of them too often to mark anyone by.
PATTERNS = [[0, 0, 1, 1], [0, 1, 1, 1]]


def ar2(rng: np.random.Generator, first: float, second: float, n: int) -> np.ndarray:
    """Return a path of the AR(2) process with these two partial autocorrelations."""
    noise = rng.standard_normal(n + 200)
    return signal.lfilter([1], [1, -first * (1 - second), -second], noise)[200:]


def generate(streams: Streams) -> Problem:
    rng = streams("wording")
    mine = {"highest": pick(rng, range(3, 9)), "price": pick(rng, range(10, 31)) / 10}
    mine |= {"freedom": pick(rng, range(3, 13)), "skip": pick(rng, range(1, 8))}
    mine |= {"recordings": some(rng, 4, 6), "first": pick(rng, range(21))}
    mine |= {"end": mine["first"] + 36}
    mine |= {"short": pick(rng, range(5, 12)), "long": pick(rng, range(60, 121))}

    def criteria(x: np.ndarray) -> list[float]:
        x, times, found = x - x.mean(), range(mine["highest"], len(x)), []
        for p in range(mine["highest"] + 1):
            past = np.array([x[t - p : t] for t in times])
            errors = x[times] - past @ np.linalg.solve(past.T @ past, past.T @ x[times])
            m = len(times)
            found.append(m * np.log(np.mean(errors**2)) + mine["price"] * (p + 1) * np.log(m))
        return found

    def shares(x: np.ndarray, a: np.ndarray, scales: np.ndarray, weights: np.ndarray) -> list:
        scores = []
        for coefficient, scale, weight in zip(a, scales, weights, strict=True):
            errors = [x[t] - coefficient * x[t - 1] for t in range(mine["skip"], len(x))]
            scores.append(np.log(weight) + stats.t.logpdf(errors, mine["freedom"], 0, scale).sum())
        return softmax(scores).tolist()

    rng = streams("calls")
    series = [(rng.normal(0, 3) + ar2(rng, 0.5, -0.3, n),) for n in rng.integers(40, 150, 10)]
    mixtures = []
    for n in [*rng.integers(20, 80, 7), *rng.integers(900, 1200, 3)]:
        k, gap = rng.integers(2, 5), 1 / np.sqrt(n)  # close models, so that no share is 0 or 1
        models = rng.normal(0.3, gap, k), rng.lognormal(0, gap / 2, k), rng.dirichlet([3] * k)
        mixtures.append((ar2(rng, 0.3, 0, n), *models))

    rng = streams("paths")
    n_processes = pick(rng, range(3, 9))
    truth = groups(rng, 56, n_processes, least=5)
    pairs = rng.permutation(list(product([-0.45, 0, 0.45], repeat=2)))
    pairs += rng.uniform(-0.04, 0.04, pairs.shape)
    paths = np.array([ar2(rng, first, second, 1000) for first, second in pairs[truth]])
    for summed in rng.permutation(56) % 3 > np.arange(2)[:, None]:
        paths[summed] = paths[summed].cumsum(axis=1)

    rng = streams("recordings")
    recordings, hursts, mixings = [], [], []
    for _ in range(6):
        pattern = np.array(pick(rng, PATTERNS))
        gap = rng.uniform(0.35, 0.5)
        hurst = rng.uniform(0.2, 0.92 - gap) + gap * pattern
        left, right = stats.ortho_group.rvs(4, size=2, random_state=rng)
        mixing = left * rng.lognormal(0, 0.8, 4) @ right
        mixed = mixing @ [ss.fbm(h, 2**14, rng=rng)[0] for h in hurst]
        recordings.append(hum(rng, hum(rng, mixed, mine["short"]), mine["long"]))
        hursts.append(hurst)
        mixings.append(np.stack([mixing, mixing * (pattern > 0)], axis=1))

    x = np.array([1, 3, 2, 5, 4, 4, 7, 5, 6, 2, 3, 1, 0, 2, 1, 4, 6, 3, 5, 2, 0, 1, 4, 2.0])
    example = (x[:12] - 3, np.array([0.2, 0.6]), np.array([2, 1.5]), np.array([0.7, 0.3]))
    asked = mine["recordings"]
    questions = [
        function("criteria", 17, criteria, series, (x,)),
        function("shares", 17, shares, mixtures, example),
        Question("n_processes", 5, "choices", n_processes),
        Question("process_labels", 11, "partition", truth[mine["first"] : mine["end"]]),
        Question("exponents", 16, "estimates", np.array(hursts)[asked], 0.1, luck=0.25),
        Question("unmixing", 14, "unmixing", np.array(mixings)[asked], 0.15, luck=0.25),
    ]
    guide = (
        f"There are {n_processes} AR(2) processes. Units of their own act as a continuum of "
        "variances, which BIC cuts into too many clusters. Recording "
        f"{asked[0]} has the exponents {hursts[asked[0]].round(2)}. Eigenvalues scale only in the "
        "limit when the mixing is not orthogonal; the likelihood fits the mixing, and pays by "
        "assuming exact scaling at fine octaves, which white sensor noise breaks."
    )
    return Problem(mine, {"paths": paths, "recordings": np.array(recordings)}, questions, guide)
