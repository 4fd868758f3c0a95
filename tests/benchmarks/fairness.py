"""What the model solution, a guess and a classmate earn, over 200 students of each set.

    python tests/benchmarks/fairness.py [--students 200] [--copies N] [--bare N] [--secret TEXT]
        [SET ...]

The secret is drawn afresh, and printed. The notebooks' cells run in this process, and their answers
go through the probe and the tests that marking uses.
"""

import argparse
import secrets
import sys
import time
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[2]))
sys.path.insert(0, str(Path(__file__).parents[1]))  # ahead of marking.py, beside this file

from coursework.papers import SETS
from marking.trials import bare_shares, shares

if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("sets", nargs="*", default=SETS)
    parser.add_argument("--students", type=int, default=200)
    parser.add_argument("--secret", default=secrets.token_hex(8))
    parser.add_argument("--copies", type=int, help="how many run a classmate's notebook; all")
    parser.add_argument("--bare", type=int, default=20, help="how many try bare calls")
    options = parser.parse_args()
    print(f"{options.students} students a set, under the secret {options.secret}.")
    print("Shares of the automatic marks: mean / highest / students with a third or more.\n")
    print("| Set | Model: full marks | Best guess | Classmate's answers | Classmate's notebook |")
    print("|---|---|---|---|---|")
    fair = True
    for name in options.sets:
        model, *others = shares(
            options.secret, name, options.students, n_copies=options.copies
        ).values()
        cells = [f"{s.mean():.0%} / {s.max():.0%} / {np.sum(s >= 1 / 3)}" for s in others]
        print(f"| {name} | {np.sum(model == 1)} | {' | '.join(cells)} |", flush=True)
        fair &= np.mean(model == 1) >= 0.99 and all(s.mean() < 1 / 3 for s in others)
    for name in options.sets if options.bare else []:
        found = bare_shares(options.secret, name, options.bare)
        question, call = max(found, key=found.get)
        print(f"\nBest bare call in {name}: {found[question, call]:.0%} of {question}, by {call}.")
        fair &= found[question, call] <= 0.5
    print(f"\n{time.process_time():.0f} CPU seconds")
    sys.exit(None if fair else "A set is not fair.")
