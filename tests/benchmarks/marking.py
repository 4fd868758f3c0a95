"""The time to mark sixty submissions on two cores. The target is five minutes.

    python tests/benchmarks/marking.py [--students 60] [--jobs 2] [SET]

Each is the model solution, by default of the slowest set. One in twenty also has a cell that never
ends, and one in twenty a cell that kills Python.
"""

import argparse
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import nbformat

sys.path.insert(0, str(Path(__file__).parents[2]))

from coursework import example
from coursework.classroom import REPOSITORY, Classroom
from coursework.tables import read_table

TROUBLES = {1: "while True: pass", 2: "import os; os._exit(1)"}


def timed(*arguments):
    def clocks():
        return time.perf_counter(), sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    start = clocks()
    command = [sys.executable, "-m", "coursework", *arguments]
    subprocess.run(command, cwd=REPOSITORY, check=True, stdout=subprocess.DEVNULL)
    wall, cpu = (now - then for now, then in zip(clocks(), start, strict=True))
    print(f"{arguments[0]}: {wall:.0f} s, and {cpu:.0f} CPU seconds", flush=True)
    return wall


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("set", nargs="?", default="beyond")
    parser.add_argument("--students", type=int, default=60)
    parser.add_argument("--jobs", type=int, default=2)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        ids = [f"{k + 1:03}" for k in range(options.students)]
        Path(folder, "class.csv").write_text("\n".join(["id", *ids]))
        common = [f"--class={folder}", f"--jobs={options.jobs}", "--sets", options.set]
        print(f"{options.students} students, the set '{options.set}', {options.jobs} at a time")
        timed("assignments", *common)
        room = Classroom(Path(folder))
        for k, student in enumerate(ids):
            notebook = example.solved(room, options.set, student)
            if k % 20 in TROUBLES:
                notebook.cells.insert(-2, nbformat.v4.new_code_cell(TROUBLES[k % 20]))
            nbformat.write(notebook, Path(folder, "submissions", f"{student}.ipynb"))
        wall = timed("marks", *common)
        rows = read_table(Path(folder, "marks", f"{options.set}.csv"))
    full = sum(row["automatic"] == "80" for _, row in rows)
    print(f"{full} of {len(rows)} have full marks")
    sys.exit("The target is missed." if wall > 300 or full < 0.95 * len(rows) else None)
