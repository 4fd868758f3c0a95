"""Processes: ergodicity, self-similarity and the local index."""

import numpy as np

import selfsim as ss

from ...questions import Problem, Question, Streams, function, pick, some

KINDS = ["ergodic", "mean", "variance", "not stationary"]
TAPERS = {
    "1 - u": lambda u: 1 - u,
    "1 - u^2": lambda u: 1 - u**2,
    "(1 - u)^2": lambda u: (1 - u) ** 2,
    r"\cos^2(\pi u / 2)": lambda u: np.cos(np.pi * u / 2) ** 2,
}


def ensemble(rng: np.random.Generator, kind: str) -> np.ndarray:
    """Return 20 paths. Their overall level and spread are the same for every kind."""
    paths = ss.ar1(rng.uniform(-0.4, 0.4), 600, n_paths=20, rng=rng)
    if kind == "mean":
        paths += rng.normal(0, 0.8, (20, 1))
    elif kind == "variance":
        paths *= rng.lognormal(0, 0.5, (20, 1))
    elif kind == "not stationary":
        ramp = pick(rng, [-1, 1]) * np.linspace(-1, 1, 600)
        paths = paths + 0.4 * ramp if rng.random() < 0.5 else paths * (1 + 0.25 * ramp)
    return rng.normal(0, 2) + rng.lognormal(0, 0.7) * (paths - paths.mean()) / paths.std()


def generate(streams: Streams) -> Problem:
    rng = streams("wording")
    mine = {"lags": pick(rng, range(3, 13)), "taper": pick(rng, TAPERS)}
    mine |= {"divisor": pick(rng, ["n", "n - k"]), "step": pick(rng, range(1, 7))}
    weights = [pick(rng, range(1, 5)), pick(rng, [-4, -3, -2, 2, 3, 4]), pick(rng, range(4, 8))]
    mine |= {"weights": [*weights, -sum(weights)], "rows": some(rng, 8, 12)}
    mine |= {"ensembles": some(rng, 10, 12)}
    mine |= {"times": [round(0.1 + k / 50, 2) for k in some(rng, 8, 41)]}

    def variance_of_mean(x: np.ndarray) -> float:
        n, total = len(x), 0.0
        for k in range(min(mine["lags"], n - 1) + 1):
            products = sum((x[t] - x.mean()) * (x[t + k] - x.mean()) for t in range(n - k))
            gamma = products / (n if mine["divisor"] == "n" else n - k)
            total += (2 if k else 1) * TAPERS[mine["taper"]](k / (mine["lags"] + 1)) * gamma
        return total / n

    def filtered_covariance(hurst: float, lag: int) -> float:
        def fbm(s: float, t: float) -> float:
            return (s ** (2 * hurst) + t ** (2 * hurst) - abs(s - t) ** (2 * hurst)) / 2

        taps = [(50 + i * mine["step"], a) for i, a in enumerate(mine["weights"])]
        return sum(a * b * fbm(s, t + lag) for s, a in taps for t, b in taps)

    rng = streams("calls")
    lengths = [*rng.integers(30, 120, 8), 3, mine["lags"]]
    series = [(rng.normal(0, 3) + ss.ar1(0.5, int(n), rng=rng)[0],) for n in lengths]
    lags = [0, *rng.integers(1, 12, 6), *rng.integers(-12, 0, 3)]
    pairs = [(rng.uniform(0.05, 0.95), int(lag)) for lag in lags]

    rng = streams("ensembles")
    asked = rng.permutation(KINDS + [pick(rng, KINDS) for _ in range(6)]).tolist()
    chosen = dict(zip(mine["ensembles"], asked, strict=True))
    kinds = [chosen.get(k) or pick(rng, KINDS) for k in range(12)]
    ensembles = np.array([ensemble(rng, kind) for kind in kinds])

    rng = streams("drifting")
    hursts = rng.uniform(0.1, 0.9, 12)
    steps = np.array([ss.fgn(hurst, 8192, rng=rng)[0] for hurst in hursts])
    periods, phases = rng.uniform(300, 1200, (4, 12, 1)), rng.random((4, 12, 1))
    drifts = np.sin(2 * np.pi * (np.arange(8192) / periods + phases)).sum(axis=0)
    drifting = rng.lognormal(0, 1, (12, 1)) * (steps + drifts).cumsum(axis=1)

    rng = streams("changing")
    turns, phase, middle = rng.uniform(0.7, 1.1), rng.random(), rng.uniform(0.4, 0.5)

    def index(t: float) -> float:
        return middle + 0.28 * np.sin(2 * np.pi * (turns * t + phase))

    changing = ss.mbm(index, 2**13, n_paths=8, method="wood-chan", rng=rng)

    example = (np.array([1, 3, 2, 5, 4, 4, 7, 5, 6, 2, 3, 1, 0, 2, 1, 4.0]),)
    local = [index(t) for t in mine["times"]]
    questions = [
        function("variance_of_mean", 16, variance_of_mean, series, example),
        Question("verdicts", 16, "choices", asked, luck=0.3, options=KINDS),
        function("filtered_covariance", 16, filtered_covariance, pairs, (0.7, 2)),
        Question("indices", 16, "estimates", hursts[mine["rows"]], 0.07, luck=0.25),
        Question("local_indices", 16, "estimates", local, 0.08, luck=0.25),
    ]
    first = mine["rows"][0]
    guide = (
        f"The ensembles of the kind 'variance' are {np.flatnonzero(np.equal(kinds, 'variance'))}. "
        "Each of their paths is an ergodic AR(1) with a scale of its own, so no single path can "
        f"show the fault. Row {first} has H = {hursts[first]:.2f} and a drift of "
        f"about c = {drifts[first].std():.1f} standard deviations a step. It adds (ck)^2 to the "
        "mean square of a difference over k steps, and pulls a naive estimate towards 1."
    )
    data = {"ensembles": ensembles, "drifting": drifting, "changing": changing}
    return Problem(mine, data, questions, guide)
