"""The plain kernels beside the hand-vectorised ones of release c388ea1, which git must hold."""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

ROOT, RELEASE = Path(__file__).parents[2], "c388ea1"
SETUP = """
import json, time, numpy as np, selfsim as ss
rng = np.random.default_rng(0)
large, small, long = map(rng.standard_normal, [(1000, 1000), (50, 250), (60, 10**5)])
ragged = [rng.standard_normal(250 + k) for k in range(200)]
y = ss.mixed_fbm([0.4, 0.4, 0.6, 0.6, 0.8, 0.8], 2**16, correlation=0.5, rng=rng)
pairs, LOG = ss.pairwise_dissimilarity, ss.Measure("central", "log-star")
def measure(job):
    times, began = [], time.perf_counter()
    while len(times) < 2 or time.perf_counter() < began + 1:
        start = time.perf_counter()
        result = job()
        times.append(time.perf_counter() - start)
    return min(times), result.ravel()[:2000].tolist()
"""
JOBS = {
    "Dissimilarities, 50 × 250": "pairs(small)",
    "Dissimilarities, 1,000 × 1,000": "pairs(large)",
    "The same, covariances alone": "pairs(large, ss.Measure('central'))",
    "Dissimilarities, 60 × 100,000": "pairs(long)",
    "200 paths of 200 lengths": "pairs(ragged)",
    "The same, with `log-star`": "pairs(ragged, LOG)",
    "Bootstrap, 6 × 2¹⁶": "ss.bootstrap_exponents(y, rng=0).resamples",
}


def run(library: Path) -> list:
    jobs = ", ".join(f"measure(lambda: {job})" for job in JOBS.values())
    command = [sys.executable, "-c", f"{SETUP}\nprint(json.dumps([{jobs}]))"]
    return json.loads(
        subprocess.check_output(
            command, env=os.environ | {"PYTHONPATH": library, "TQDM_DISABLE": "1"}
        )
    )


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        files = subprocess.check_output(["git", "archive", RELEASE, "lib"], cwd=ROOT)
        subprocess.run(["tar", "-x"], input=files, cwd=folder, check=True)
        before, now = run(Path(folder, "lib")), run(ROOT / "lib")
    print("| Job | Seconds, now / released | Ratio | Largest difference | At most 2 |")
    print("|---|---|---|---|---|")
    for name, (old, expected), (new, found) in zip(JOBS, before, now, strict=True):
        gap = np.abs(np.subtract(found, expected)).max() / np.abs(expected).max()
        verdict = "met" if new <= 2 * old else "MISSED"
        print(f"| {name} | {new:.3g} / {old:.3g} | {new / old:.2f} | {gap:.0e} | {verdict} |")


if __name__ == "__main__":
    main()
