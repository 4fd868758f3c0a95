"""estimate_hurst beside its bound and its peers, and the robust count under faults.

Usage: python tests/benchmarks/exponents.py [runs of each count]
"""

import sys
import time
import warnings
from functools import partial
from pathlib import Path

import numpy as np
from accuracy_counting import SCENARIOS, header, row
from MFDFA import MFDFA
from sklearn.metrics import adjusted_rand_score
from whittlehurst import whittle

import selfsim as ss
from selfsim import studies

sys.path.insert(0, str(Path(__file__).parents[1]))
import faults

HURSTS = (0.1, 0.3, 0.5, 0.7, 0.9)


def watched(function, *arguments, **options):
    """Return the result, whether it warned, and its processor time."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        start = time.process_time()
        result = function(*arguments, **options)
    return result, bool(caught), time.process_time() - start


def ours(noises):
    return ss.estimate_hurst(noises, kind="increments").hurst


def dfa(x):
    scales, fluctuations = MFDFA(x, np.geomspace(8, len(x) / 4, 12).astype(int), q=2, order=1)
    return np.polyfit(np.log(scales), np.log(fluctuations[:, 0]), 1)[0]


def efficiency(rng):
    columns = "n", "Runs", *(f"H = {h}" for h in HURSTS), "Too wide", "Low covers"
    header("RMSE over the bound, and coverage.", *columns)
    for n, runs in [(256, 4000), (1024, 4000), (2**13, 2000), (2**16, 500)]:
        cells, too_wide, low_covered = [], [], []
        for hurst in HURSTS:
            noises = 3 + 0.01 * ss.fgn(hurst, n, n_paths=runs, rng=rng)
            found = watched(ss.estimate_hurst, noises, kind="increments")[0]
            ratio = np.sqrt(np.mean((found.hurst - hurst) ** 2)) / faults.bound(hurst, n)
            covered = np.mean(abs(found.hurst - hurst) < 1.96 * found.standard_errors)
            cells.append(f"{ratio:.2f}, {covered:.2f}")
            too_wide.append(np.mean(found.standard_errors > 2 * found.hurst.std()))
            low_covered.append(np.mean(abs(found.low_hurst - hurst) < 1.96 * found.low_errors))
        row(f"{n:,}", f"{runs:,}", *cells, f"{max(too_wide):.3f}", f"{min(low_covered):.2f}")


def peers(rng):
    header("1,000 series of 1,024 values.", "Method", "RMSE", "Seconds", "Times as long")
    truth = np.repeat(HURSTS, 200)
    noises = np.vstack([ss.fgn(hurst, 1024, n_paths=200, rng=rng) for hurst in HURSTS])
    methods = {
        "`estimate_hurst`": ours,
        "whittlehurst": lambda rows: [whittle(x) for x in rows],
        "MFDFA": lambda rows: [dfa(x) for x in rows],
    }
    seconds = []
    for name, method in methods.items():
        tries = [watched(method, noises) for _ in range(2)]
        seconds.append(min(taken for *_, taken in tries))
        rmse = np.sqrt(np.mean((tries[0][0] - truth) ** 2))
        row(name, f"{rmse:.4f}", f"{seconds[-1]:.3g}", f"{seconds[-1] / seconds[0]:.3g}")
    short, long = (watched(ours, rng.normal(size=(10, 2**k)))[2] for k in (16, 20))
    print(f"\nSixteen times the length, from 2^16, takes {long / short:.0f} times as long.")


def impurities(rng, lengths=(256, 1024, 4096)):
    header("Silent misses of the 95% interval, in 300 runs.", "Fault", *(f"{n:,}" for n in lengths))
    for name, draw in (faults.IMPURE | faults.FAINT).items():
        silent = np.empty((300, len(lengths)))
        for i, j in np.ndindex(silent.shape):
            found, warned, _ = watched(ss.estimate_hurst, draw(lengths[j], rng), kind="increments")
            silent[i, j] = (
                abs(found.hurst[0] - 0.7) > 1.96 * found.standard_errors[0] and not warned
            )
        row(name, *(f"{share:.2f}" for share in silent.mean(axis=0)))


def wild_values(rng, lengths=(256, 1024, 4096)):
    header("Shares of 200 runs that move by 0.02.", "Added", *(f"{n:,}" for n in lengths))
    for kind, draw in [("increments", ss.fgn), ("path", ss.fbm)]:
        for size in (10, 20, 100, -9999):
            shares = []
            for n in lengths:
                x = draw(0.8, n, n_paths=200, rng=rng)
                before, after = (
                    watched(ss.estimate_hurst, y, kind=kind)[0].hurst
                    for y in (x, x + size * (np.arange(n) == 99))
                )
                shares.append(np.mean(abs(after - before) >= 0.02))
            row(f"{size}, {kind}", *(f"{share:.2f}" for share in shares))


def heavy_tails(rng, lengths=(256, 4096)):
    header("1,000 runs: called wild, and coverage.", "Returns", *(f"{n:,}" for n in lengths))
    for name, draw in faults.HEAVY.items():
        cells = []
        for n in lengths:
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always")
                found = [ss.estimate_hurst(x, kind="increments") for x in draw((1000, n), rng)]
            wild = sum(str(warning.message).startswith("Wild") for warning in caught) / 1000
            covered = np.mean([abs(f.hurst - 0.5) < 1.96 * f.standard_errors for f in found])
            cells.append(f"{wild:.3f}, {covered:.2f}")
        row(name, *cells)


def count_both(draw, rng):
    hurst = [faults.ONE, faults.TWO][rng.integers(2)]
    y, found = draw(hurst, rng), []
    for method in ("likelihood", "robust"):
        count, warned, _ = watched(ss.count_exponents, y, method=method)
        wrong = count.n_clusters != len(set(hurst))
        found += [wrong, wrong and not warned, warned]
    return np.array(found)


def counts(runs, rng):
    title = f"Shares of {runs} runs: wrong (and silent)."
    header(title, "Condition", "Likelihood", "Robust", "Robust warned")
    for name, draw in (faults.ALLOWED_FOR | faults.NOT_ALLOWED_FOR).items():
        shares = studies.monte_carlo(partial(count_both, draw), runs, rng=rng).mean(axis=0)
        row(name, *("{0:.2f} ({1:.2f})|{3:.2f} ({4:.2f})|{5:.2f}".format(*shares).split("|")))


def scenario(hurst, rng):
    y = ss.mixed_fbm(hurst, 2**16, correlation=0.5, mixing=rng.normal(size=(6, 6)), rng=rng)
    count, warned, seconds = watched(ss.count_exponents, y, method="robust")
    ari = adjusted_rand_score(np.unique(hurst, return_inverse=True)[1], count.labels)
    covered = np.mean(abs(count.hurst - hurst) < 1.96 * count.standard_errors)
    return np.array([ari, covered, warned, seconds])


def scenarios(runs, rng):
    columns = "Scenario", "ARI", "Coverage", "Warned", "Mean seconds", "Worst seconds"
    header("The robust count on the scenarios of Lucas et al. (2022).", *columns)
    for number, hurst in enumerate(SCENARIOS, 1):
        found = studies.monte_carlo(partial(scenario, hurst), runs, rng=rng)
        row(number, *(f"{x:.2f}" for x in [*found.mean(axis=0), found[:, -1].max()]))


if __name__ == "__main__":
    runs, rng = int(sys.argv[1]) if sys.argv[1:] else 100, np.random.default_rng(0)
    efficiency(rng)
    peers(rng)
    impurities(rng)
    wild_values(rng)
    heavy_tails(rng)
    counts(runs, rng)
    scenarios(runs, rng)
