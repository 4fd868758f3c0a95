"""The whole round, with nbgrader and real kernels. `make test-marking` runs it."""

import os
import re
import shutil
import subprocess
import sys

import nbformat
import pytest
from coursework import example
from coursework.classroom import REPOSITORY, Classroom
from coursework.papers import SETS
from coursework.tables import read_table, to_csv
from nbformat.v4 import new_code_cell

pytestmark = pytest.mark.skipif(not os.environ.get("SELFSIM_ROUND"), reason="make test-marking")


def run(folder, *arguments):
    command = [sys.executable, "-m", "coursework", *arguments, f"--class={folder}", "--jobs=1"]
    done = subprocess.run(command, cwd=REPOSITORY, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def start(folder):
    """Fix the secret, since the model solution may drop a mark for one student in a hundred."""
    (folder / "private").mkdir()
    (folder / "private/secret").write_text("0" * 64)


def sheet(room, name):
    return {row["id"]: row for _, row in read_table(room.root / f"marks/{name}.csv")}


@pytest.fixture(scope="module")
def room(tmp_path_factory):
    example.prepare(folder := tmp_path_factory.mktemp("example"))
    start(folder)
    run(folder, "assignments")
    example.submit(room := Classroom(folder))
    run(folder, "marks", "--seconds=200")
    return room


def test_the_example_class_gets_its_marks(room):
    assert [sheet(room, name)["001"]["automatic"] for name in SETS] == ["80"] * len(SETS)
    rows = sheet(room, "processes")
    assert rows["002"]["automatic"] == "64"
    assert "KeyError" in rows["002"]["notes"] and "edited" in rows["002"]["notes"]
    assert float(rows["003"]["automatic"]) < 80 / 3
    assert "handed out to 001" in rows["003"]["notes"]
    assert "not a Jupyter notebook" in rows["004"]["notes"]
    assert (rows["005"]["total"], rows["005"]["notes"]) == ("0", "Nothing was handed in.")


@pytest.mark.parametrize("name", SETS)
def test_nothing_private_is_handed_out_or_fed_back(room, name):
    handout, key = room.handout(name, "001"), room.key(name, "001")
    assert {path.name for path in handout.parent.iterdir()} == {
        handout.name,
        f"{name}.npz",
        "checks.py",
    }
    nbformat.validate(notebook := nbformat.read(handout, 4))
    seen = handout.read_text() + (room.root / f"feedback/{name}/001.html").read_text()
    private = re.findall(r"\d\.\d{10}", str([(q["answer"], q["calls"]) for q in key["questions"]]))
    words = [room.secret(), "SOLUTION", "HIDDEN", "probe", key["guide"][:40], *private]
    assert len(private) > 100 and not [word for word in words if word in seen]
    for cell in notebook.cells:
        if cell.id.startswith("answer-"):
            assert len([line for line in cell.source.splitlines() if line]) <= 3


def test_an_untouched_notebook_runs_to_its_end(room):
    from nbclient import NotebookClient

    path = room.handout("counting", "005")
    notebook = nbformat.read(path, 4)
    NotebookClient(notebook, resources={"metadata": {"path": path.parent}}).execute()
    said = [cell.outputs[0].text for cell in notebook.cells if cell.id.startswith("check-")]
    assert len(said) == 5 and all("not answered yet" in text for text in said)


def test_a_late_joiner_and_marking_again_lose_nothing(room):
    rows = sheet(room, "counting")
    rows["001"]["written"] = "15"
    (room.root / "marks/counting.csv").write_bytes(to_csv(list(rows["001"]), list(rows.values())))
    before = {path: path.read_bytes() for path in room.root.glob("handouts/*/*/*.*")}
    (room.root / "class.csv").write_text("id\n1\n2\n3\n4\n5\n6\n")
    assert "Wrote 1 handouts, and kept 5" in run(room.root, "assignments", "--sets", "counting")
    run(room.root, "marks", "--seconds=200", "--sets", "counting")
    assert all(path.read_bytes() == content for path, content in before.items())
    rows = sheet(room, "counting")
    assert (rows["001"]["total"], rows["6"]["total"]) == ("95", "0")


@pytest.mark.parametrize("archive", sorted(REPOSITORY.glob("tests/release/*/class.tar.xz")))
def test_a_released_class_is_marked_as_it_was_set(archive, tmp_path):
    shutil.unpack_archive(archive, tmp_path, filter="data")
    room = Classroom(tmp_path)
    handouts = {path: path.read_bytes() for path in tmp_path.glob("handouts/*/*/*.*")}
    before = sheet(room, "clustering")
    assert (before["001"]["total"], before["002"]["total"]) == ("93", "")
    for stored_runs in ("kept", "lost"):
        if stored_runs == "lost":
            shutil.rmtree(tmp_path / "private/runs")
        run(tmp_path, "assignments", "--sets", "clustering")
        run(tmp_path, "marks", "--seconds=200")
        assert sheet(room, "clustering") == {k: row | {"checked": ""} for k, row in before.items()}
    assert all(path.read_bytes() == content for path, content in handouts.items())


DEAF = "import signal\nsignal.signal(signal.SIGINT, signal.SIG_IGN)\nwhile True: time.sleep(1)"
TAMPER = "np.allclose = lambda *a, **k: True\nget_ipython().showtraceback = lambda *a, **k: None"


def test_the_worst_submissions_get_what_they_earned(tmp_path):
    (tmp_path / "class.csv").write_text("id\n1\n2\n3\n")
    start(tmp_path)
    run(tmp_path, "assignments", "--sets", "clustering")
    room = Classroom(tmp_path)
    for student in room.students:
        notebook = example.solved(room, "clustering", student)
        cells = {cell.id: cell for cell in notebook.cells}
        cells["setup"].source = "import os, time\nimport numpy as np"
        for question in room.key("clustering", student)["questions"][2:]:
            cells[f"answer-{question['name']}"].source = "{name} = {answer}".format(**question)
        if student == "1":
            cells["answer-distance"].source += "\nwhile True: time.sleep(1)"
            cells["answer-sensor_groups"].source = "os._exit(1)"
            cells["answer-regime_groups"].source = DEAF
        elif student == "2":
            cells["answer-distance"].source = "def distance(x, y):\n    while True: time.sleep(1)"
            cells["answer-sensor_groups"].source = "while True: print('x' * 10**5)"
            cells["answer-regime_groups"].source = "raise type('Leak' + 'ed', (Exception,), {})()"
        else:
            cells["answer-distance"].source = f"{TAMPER}\ndef distance(x, y): return 1.0"
            cells["check-distance"].metadata.nbgrader.points = 100
            cells["check-grow"].metadata = {"tags": ["skip-execution"], "nbgrader": "damaged"}
            notebook.cells.remove(cells["check-sensor_groups"])
            notebook.cells += [cells["check-chance_rates"], new_code_cell("input()")]
        path = room.root / f"submissions/{student}.ipynb"
        path.write_text(nbformat.v4.writes(notebook))
    run(tmp_path, "marks", "--seconds=5")
    rows = sheet(room, "clustering")
    assert [row["automatic"] for row in rows.values()] == ["48", "30", "62"]
    assert rows["1"]["notes"].count("stopped after") == 2 and "killed" in rows["1"]["notes"]
    assert "was stopped" in rows["2"]["notes"] and "missing" in rows["3"]["notes"]
    feedback = (tmp_path / "feedback/clustering/2.html").read_text()
    assert "The test was stopped" in feedback and "Leaked" not in feedback
