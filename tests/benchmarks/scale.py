"""Growth in time and memory, start-up, interrupts and a busy machine, each in a fresh process."""

import json
import os
import signal
import subprocess
import sys
import tempfile
import time

PRELUDE = """
import json, resource, signal, sys, time, numpy as np, selfsim as ss
signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job starts deaf to it
sys.stderr.isatty = lambda: True  # we look for the progress bar
rng = np.random.default_rng(0)
noise = lambda rows, n: rng.standard_normal((rows, n))
ragged = lambda rows, n: [rng.standard_normal(n + k) for k in range(rows)]
walks = lambda rows, n: noise(rows, n).cumsum(axis=1)
def timed(job, rounds=1):
    times = []
    for _ in range(rounds):
        start = time.perf_counter()
        job()
        times.append(time.perf_counter() - start)
    return times
def peak():  # in MB
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 976.6)
"""
JOBS = {
    "Dissimilarities": ("ss.pairwise_dissimilarity(x)", "noise", [(50, 250), (500, 250), (50, 2500), (60, 100_000)]),
    "Dissimilarities, equal lengths": ("ss.pairwise_dissimilarity(x)", "noise", [(200, 350)]),
    "Dissimilarities, 200 lengths from": ("ss.pairwise_dissimilarity(x)", "ragged", [(200, 250)]),
    "`CovarianceClustering`, geometric offsets": ("ss.CovarianceClustering(5, measure=ss.Measure(offsets='geometric')).fit(x)", "noise", [(10_000, 10_000)]),
    "`LikelihoodClustering`": ("ss.LikelihoodClustering(5).fit(x)", "noise", [(50, 250), (500, 250), (50, 2500), (100_000, 250)]),
    "`SpectrumClustering`": ("ss.SpectrumClustering(5).fit(x)", "noise", [(100, 1000), (10_000, 1000), (100_000, 1000)]),
    "`count_exponents`": ("ss.count_exponents(x, rng=0)", "walks", [(6, 65_536), (60, 65_536), (6, 655_360)]),
}  # fmt: skip
LONG = {
    "dissimilarities": "ss.pairwise_dissimilarity(noise(3000, 1000))",
    "a Monte Carlo study": "ss.studies.monte_carlo(lambda rng: ss.fgn(0.7, 10**5).sum(), 10**5)",
    "a bootstrap": "ss.count_exponents(walks(40, 2**16), n_resamples=20_000)",
}


def start(code: str, **environment: str) -> subprocess.Popen:
    command, env = [sys.executable, "-c", PRELUDE + code], os.environ | environment
    env.pop("TQDM_DISABLE", None)  # we look for the progress bar
    return subprocess.Popen(
        command, env=env, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    )


def run(code: str, result: str, **environment: str) -> list[float]:
    out, errors = start(f"{code}\nprint(json.dumps({result}))", **environment).communicate()
    if not out:
        raise RuntimeError(errors)
    return json.loads(out)


def whole_process(code: str, cache: str) -> float:
    began = time.perf_counter()
    run(code, "[]", NUMBA_CACHE_DIR=cache)
    return time.perf_counter() - began


def main() -> None:
    print("| Job | Paths × length | Seconds | Peak MB of the process |\n|---|---|---|---|")
    for name, (job, make, sizes) in JOBS.items():
        for rows, n in sizes:
            code = f"x = {make}(6, 2000); {job}; x = {make}({rows}, {n})"
            seconds, peak = run(
                code, f"[min(timed(lambda: {job}, {3 if rows * n < 10**6 else 1})), peak()]"
            )
            print(f"| {name} | {rows:,} × {n:,} | {seconds:.3g} | {peak:.0f} |", flush=True)

    print("\n| Situation | Seconds |\n|---|---|")
    small = (
        "timed(lambda x=noise(50, 250): ss.cluster_offline(ss.pairwise_dissimilarity(x), 5), {})"
    )
    for model in ("CovarianceClustering(5)", "LikelihoodClustering(5)", "SpectrumClustering(5)"):
        with tempfile.TemporaryDirectory() as cache:
            cold, warm = (whole_process(f"ss.{model}.fit(noise(50, 250))", cache) for _ in range(2))
        verdict = "met" if cold <= 3.5 * warm else "MISSED"
        print(
            f"| A process that fits `{model}`: nothing compiled, then cached | {cold:.2g}, {warm:.2g}; 3.5 times: {verdict} |"
        )
    for load in (0, os.cpu_count() or 1):
        others = [subprocess.Popen([sys.executable, "-c", "while True: pass"]) for _ in range(load)]
        try:
            times = sorted(run("", small.format(300))[1:])
        finally:
            for other in others:
                other.kill()
        print(
            f"| 50 paths of 250 beside {load} busy processes: median, worst | {times[150]:.2g}, {times[-1]:.2g} |"
        )
    for name, job in LONG.items():
        process = start(f"print(flush=True)\ntry: {job}\nfinally: print(flush=True)")
        process.stdout.readline()
        time.sleep(6)
        process.send_signal(signal.SIGINT)
        sent = time.perf_counter()
        process.stdout.readline()
        seconds, errors = time.perf_counter() - sent, process.communicate()[1]
        if "KeyboardInterrupt" not in errors or "%|" not in errors:
            raise RuntimeError(f"No progress bar, or no interrupt, in {name}: {errors}")
        print(f"| From an interrupt to the end of {name} | {seconds:.2g} |", flush=True)


if __name__ == "__main__":
    main()
