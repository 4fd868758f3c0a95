"""Real data: gaps, spectra, and the faults of real recordings, simulated so that they are known."""

import numpy as np
from scipy import signal, stats

import selfsim as ss

from ...questions import Problem, Question, Streams, function, groups, hum, pick, some

FAULTS = ["none", "spikes", "noise", "hum", "stuck", "rounded"]
TAPERS = {
    "1": lambda u: np.ones_like(u),
    r"\sin(\pi u)": lambda u: np.sin(np.pi * u),
    r"\sin^2(\pi u)": lambda u: np.sin(np.pi * u) ** 2,
    "u (1 - u)": lambda u: u * (1 - u),
}


def spikes(rng: np.random.Generator, count: int, n: int) -> np.ndarray:
    """Return n zeros, but for some wild values that are at least ten steps apart."""
    times = 50 * (1 + np.array(some(rng, count, n // 50 - 1))) + rng.integers(-20, 20, count)
    values = np.zeros(n)
    values[times] = rng.choice([-1, 1], count) * rng.uniform(20, 40, count)
    return values


def spoil(rng: np.random.Generator, path: np.ndarray, fault: str) -> np.ndarray:
    """Give one fault to a path whose steps have variance 1."""
    path, n = path.copy(), len(path)
    if fault == "spikes":
        path += spikes(rng, 6, n)
    elif fault == "noise":
        path += rng.normal(0, rng.uniform(1.5, 2.5), n)
    elif fault == "hum":
        period = rng.uniform(6, 24)
        wave = np.sin(2 * np.pi * (np.arange(n) / period + rng.random()))
        path += rng.uniform(0.15, 0.25) * period * wave
    elif fault == "stuck":
        start = rng.integers(100, n - 200)
        path[start : start + rng.integers(40, 80)] = path[start]
    elif fault == "rounded":
        grid = rng.uniform(0.7, 1.2)
        path = grid * np.round(path / grid)
    return path


def in_units(rng: np.random.Generator, path: np.ndarray) -> np.ndarray:
    return rng.lognormal(0, 1) * (path - path.mean() + rng.normal(0, 30))


def rhythm(rng: np.random.Generator, frequency: float) -> np.ndarray:
    """Return a noisy resonance. No two have quite the same pitch, and the gain is arbitrary."""
    angle = 2 * np.pi * frequency * rng.uniform(0.95, 1.05)
    radius = np.exp(-angle * rng.uniform(0.08, 0.12))
    wave = signal.lfilter([1], [1, -2 * radius * np.cos(angle), radius**2], rng.normal(size=9144))
    return rng.lognormal(0, 1.5) * (wave[3000:] / wave.std() + rng.normal(0, 0.5, 6144))


def generate(streams: Streams) -> Problem:
    rng = streams("wording")
    mine = {"span": pick(rng, range(2, 6)), "cap": pick(rng, range(12, 31)) / 10}
    mine |= {"segment": pick(rng, range(16, 33, 2)), "hop": pick(rng, range(4, 12))}
    mine |= {"taper": pick(rng, TAPERS), "logs": some(rng, 12, 18), "rows": some(rng, 6, 10)}
    mine |= {"arrays": some(rng, 3, 5), "period": pick(rng, range(20, 61))}

    def clean_returns(prices: np.ndarray) -> list[float]:
        returns, last = [], None
        for day, price in enumerate(prices):
            if price > 0:
                if last is not None and day - last <= mine["span"]:
                    returns.append(np.log(price / prices[last]) / np.sqrt(day - last))
                last = day
        cap = mine["cap"] * np.median(np.abs(returns))
        return [max(-cap, min(cap, value)) for value in returns]

    def band_levels(x: np.ndarray) -> list[float]:
        size = mine["segment"]
        t, power = np.arange(size), np.zeros(size // 2 + 1)
        taper = TAPERS[mine["taper"]]((t + 0.5) / size)
        for start in range(0, len(x) - size + 1, mine["hop"]):
            piece = taper * (x[start : start + size] - x[start : start + size].mean())
            for k in range(len(power)):
                power[k] += abs(piece @ np.exp(-2j * np.pi * k * t / size)) ** 2
        levels = np.log([power[1], power[2:4].mean(), power[4:8].mean(), power[8:].mean()])
        return (levels - levels.mean()).tolist()

    rng = streams("calls")
    prices = []
    for k, n in enumerate(rng.integers(50, 90, 10)):
        values = 100 * np.exp(np.cumsum(0.01 * rng.standard_t(3, n)))
        for length in rng.permutation(6) * (k >= 2):
            start = rng.integers(n - 6)
            values[start : start + length] = np.nan if k < 7 else pick(rng, [0, -999, np.nan])
        values[: k // 8 * 3] = np.nan
        prices.append((values,))
    series = [(5 + ss.ar1(0.6, int(n), rng=rng)[0],) for n in rng.integers(60, 160, 10)]

    rng = streams("logs")
    faults = np.array([pick(rng, FAULTS) for _ in range(18)])
    paths = [ss.fbm(rng.uniform(0.35, 0.8), 4096, rng=rng)[0] for _ in faults]
    logs = [in_units(rng, spoil(rng, *pair)) for pair in zip(paths, faults, strict=True)]

    rng = streams("gauges")
    hursts = rng.uniform(0.15, 0.85, 10)
    paths = [ss.fbm(hurst, 4096, rng=rng)[0] for hurst in hursts]
    for fault in ("hum", "hum", "spikes"):
        paths = [spoil(rng, path, fault) for path in paths]
    gauges = [in_units(rng, path) for path in paths]

    rng = streams("watches")
    activity = groups(rng, 48, 4, least=10)
    pitches = rng.uniform(0.012, 0.025) * 2.2 ** rng.permutation(4)
    rates = 25 * (rng.permutation(48) % 3 + 1)
    watches = [rhythm(rng, pitch) for pitch in pitches[activity] * 25 / rates]

    rng = streams("arrays")
    arrays, counts = [], []
    for _ in range(5):
        n_sources, n_distinct = pick(rng, [(1, 1), (2, 1), (2, 2), (3, 1), (3, 2), (4, 1), (4, 2)])
        levels = rng.uniform(0.3, 0.4) + 0.45 * rng.permutation(2)[:n_distinct]
        sources = [ss.fbm(h, 2**13, rng=rng)[0] for h in np.resize(levels, n_sources)]
        mixing = stats.ortho_group.rvs(5, random_state=rng)[:, :n_sources]
        sensors = mixing * rng.uniform(1, 2, n_sources) @ sources + rng.normal(0, 0.5, (5, 2**13))
        sensors = hum(rng, sensors, mine["period"])
        sensors[rng.integers(5, size=2**13), range(2**13)] += spikes(rng, 30, 2**13)
        arrays.append([in_units(rng, sensor) for sensor in sensors])
        counts.append([n_sources, n_distinct])

    quotes = np.array([100, 101, 0, 99, 100, -999, 0, 0, 104, 103, 120, 121, 120.5])
    questions = [
        function("clean_returns", 14, clean_returns, prices, (quotes,)),
        function("band_levels", 14, band_levels, series, (np.arange(44) ** 2 % 13 - 4.0,)),
        Question("activities", 12, "partition", activity),
        Question("faults", 16, "choices", faults[mine["logs"]], luck=0.25, options=FAULTS),
        Question("true_exponents", 15, "estimates", hursts[mine["rows"]], 0.06, luck=1 / 3),
        Question("source_counts", 9, "choices", np.array(counts)[mine["arrays"]], luck=1 / 3),
    ]
    first = mine["rows"][0]
    guide = (
        f"Gauge {first} has H = {hursts[first]:.2f}. A spike adds white noise to the path, which "
        "pulls an estimate down; a hum adds one peak, which bends the fit either way. Log "
        f"{mine['logs'][0]} has the fault '{faults[mine['logs'][0]]}'. A gain shifts a log "
        "spectrum by a constant, which centring removes. Clusters that recur in both halves show "
        "lasting differences, as a continuum would; a valley between them shows groups."
    )
    data = {"watches": watches, "rates": rates, "logs": logs, "gauges": gauges, "arrays": arrays}
    return Problem(mine, {name: np.array(rows) for name, rows in data.items()}, questions, guide)
