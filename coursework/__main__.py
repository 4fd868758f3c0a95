"""The command behind `make assignments` and `make marks`."""

import argparse
import sys
from pathlib import Path

from joblib import Parallel, cpu_count, delayed

from . import CourseError, example
from .classroom import Classroom, hand_out
from .marking import mark_set
from .papers import SETS
from .platforms import write_zip
from .sandbox import choose
from .submissions import collect


def assignments(room: Classroom, names: list[str], jobs: int) -> None:
    secret = room.secret(create=True)
    room.record(secret)
    handouts, submissions = room.folder("handouts"), room.folder("submissions")
    print(f"Handing out to {len(room.students)} students: {', '.join(names)}.", flush=True)
    made = Parallel(jobs)(
        delayed(hand_out)(room, secret, name, student)
        for name in names
        for student in room.students
    )
    print(f"Wrote {sum(made)} handouts, and kept {made.count(False)}, in {handouts}")
    for name in names:
        files = {s: sorted(room.handout(name, s).parent.glob("*.*")) for s in room.students}
        for line in write_zip(room, handouts / f"{name}.zip", files, {}):
            print(line)
    print(f"Back up {room.root / 'private'}, and show it to nobody.")
    print(f"Put what comes back in {submissions}")


def marks(room: Classroom, names: list[str], seconds: int, sandbox: str, jobs: int) -> None:
    found, unplaced = collect(room, room.secret())
    for path in unplaced:
        print(f"NOT MARKED, as its owner or set is unclear. Move it to submissions/SET/ID/: {path}")
    begun = {name for name, _ in found} | {path.stem for path in room.root.glob("marks/*.csv")}
    names = names or [name for name in SETS if name in begun]
    if not names:
        raise CourseError(f"There is nothing to mark in {room.root / 'submissions'}.")
    sandbox, isolation = choose(sandbox, room.root)
    print(isolation, flush=True)
    changes = []
    for name in names:
        files = {student: file for (its_set, student), file in found.items() if its_set == name}
        summary, changed = mark_set(room, name, files, seconds, sandbox, jobs)
        changes += [f"  {name}, {change}" for change in changed]
        print(summary, flush=True)
        if late := [s for s in room.students if not room.key_path(name, s).exists()]:
            print(f"  Never handed out to {', '.join(late)}. Run `make assignments`.")
    print(f"Feedback is in {room.root / 'feedback'}")
    print(
        "Changed since the last run:" if changes else "No earlier mark has changed.",
        *changes,
        sep="\n",
    )


def positive(text: str) -> int:
    if int(text) < 1:
        raise ValueError(text)
    return int(text)


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser("python -m coursework", description=__doc__)
    parser.add_argument("step", choices=["assignments", "marks"])
    parser.add_argument("--class", dest="folder", type=Path, help="by default, the example class")
    parser.add_argument("--sets", nargs="+", choices=SETS, default=[])
    parser.add_argument("--seconds", type=positive, default=30, help="the time limit of a cell")
    parser.add_argument("--sandbox", default="", help="a command that wraps each kernel, or none")
    parser.add_argument("--jobs", type=positive, default=cpu_count())
    options = parser.parse_args(arguments)
    names = list(dict.fromkeys(options.sets))
    try:
        if options.folder is None:
            print("This is the example class. For your own, set CLASS to its folder.")
            example.prepare(example.FOLDER)
        room = Classroom(options.folder or example.FOLDER)
        if options.step == "assignments":
            assignments(room, names or list(SETS), options.jobs)
            return
        if options.folder is None:
            assignments(room, list(SETS), options.jobs)
            example.submit(room)
        marks(room, names, options.seconds, options.sandbox, options.jobs)
    except (CourseError, OSError) as error:
        sys.exit(f"Stopped. {error}")


if __name__ == "__main__":
    main()
