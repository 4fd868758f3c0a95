"""The secret, the submissions and the sheet of marks. Nothing here needs nbgrader."""

import csv
import json
import os
import subprocess

import openpyxl
import pytest
from coursework import CourseError
from coursework.classroom import REPOSITORY, Classroom
from coursework.marking import mark_set
from coursework.notebooks import parse, resembles_model, written_answer
from coursework.submissions import collect
from coursework.tables import read_table

from marking.classes import class_with_keys

SET = "clustering"


@pytest.fixture
def room(tmp_path):
    (tmp_path / "class.csv").write_text("id,name\n001,=1+1\n002,<script>x</script>\n")
    return class_with_keys(tmp_path, SET)


def mark(room):
    mark_set(Classroom(room.root), SET, {}, 30, "", 1)
    return [row for _, row in read_table(room.root / f"marks/{SET}.csv")]


def resave(room, rows, encoding="cp1252"):
    """Save as a continental spreadsheet does, with the ids taken for numbers."""
    with (room.root / f"marks/{SET}.csv").open("w", encoding=encoding, newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]), delimiter=";")
        writer.writeheader()
        writer.writerows(row | {"id": row["id"].lstrip("0")} for row in reversed(rows))


def read(path):
    return parse(path, path.read_bytes())


def submit(room, file, content):
    path = room.folder("submissions") / file
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(content if isinstance(content, str) else json.dumps(content))
    return path


def test_each_class_has_its_own_secret_which_git_ignores(room, tmp_path_factory):
    other = tmp_path_factory.mktemp("other")
    (other / "class.csv").write_text("id\n001\n")
    with pytest.raises(CourseError, match="Nothing is handed out"):
        Classroom(other).secret()
    assert Classroom(other).secret(create=True) != room.secret()
    mark(room)
    git = ["git", "-C", room.root]
    subprocess.run([*git, "init", "-q"], check=True)
    assert subprocess.check_output([*git, "status", "--porcelain"]).split() == [b"??", b"class.csv"]


def test_a_changed_or_lost_secret_is_refused(room):
    (path := room.root / "private/secret").write_text("f" * 64)
    with pytest.raises(CourseError, match="not the secret"):
        Classroom(room.root).secret()
    path.unlink()
    with pytest.raises(CourseError, match="is lost"):
        Classroom(room.root).secret(create=True)


def test_notebooks_of_another_secret_are_refused(room):
    submit(room, "a.ipynb", room.key(SET, "001")["notebook"])
    with pytest.raises(CourseError, match="another secret"):
        collect(room, "f" * 64)


def test_a_class_cannot_live_where_make_clean_deletes():
    with pytest.raises(CourseError, match="make clean"):
        Classroom(REPOSITORY / "_build/class")


def test_files_find_their_owners(room):
    notebook = room.key(SET, "001")["notebook"]
    os.utime(submit(room, "draft.ipynb", notebook), (0, 0))
    final = submit(room, "upload_77_final.txt", notebook)
    copy = submit(room, f"2/{SET}-001.ipynb", notebook)
    submit(room, "2/essay.pdf", "%PDF")
    submit(room, f"2/{SET}.npz", "edited data")
    stray = submit(room, "whose (2).ipynb", "{")
    # This one must not displace the work of 001, whose notebook it is.
    doubtful = submit(room, "upload_002.ipynb", notebook)
    found, unplaced = collect(room, room.secret())
    assert unplaced == [doubtful, stray]
    [first], [second] = found[SET, "001"], found[SET, "002"]
    assert (first.path, second.path) == (final, copy)
    assert "guessed" in first.remarks[0] and "essay.pdf" in second.remarks[-1]
    assert "handed out to 001" in second.doubts[-1] and "handed in by 002" in first.doubts[-1]


@pytest.mark.parametrize("text", ["", "[]", "3", '{"cells": 3}', '{"cells": [3]}', "[" * 10**5])
def test_what_is_not_a_notebook(room, text):
    assert read(submit(room, "a.ipynb", text)).cells is None


def test_the_written_answer_and_a_copy_of_the_model_are_found(room):
    notebook = room.key(SET, "001")["notebook"]
    cells = read(submit(room, "a.ipynb", notebook)).cells
    assert written_answer(cells) == ""
    assert written_answer([*cells[:-1], {"name": "new", "source": "Mine."}]) == "Mine."
    assert written_answer(cells[:3]) is None
    assert resembles_model(cells, notebook)
    assert not resembles_model(cells[:6], notebook)


def test_hand_marks_survive_a_spreadsheet_and_a_changing_class(room):
    rows = mark(room)
    rows[0] |= {"written": "12,5", "adjustment": "-2", "comment": "- très bien", "seen": "yes"}
    resave(room, rows)
    (room.root / "class.csv").write_text("id\n2\n")
    mark(room)
    (room.root / "class.csv").write_text("id\n1\n2\n")
    first, second = mark(room)
    assert (first["id"], first["written"], first["total"]) == ("001", "12.5", "10.5")
    assert (first["comment"], first["seen"], second["written"]) == ("- très bien", "yes", "")
    assert "très bien" in (room.root / f"feedback/{SET}/001.html").read_text()


def test_hand_marks_are_read_from_a_workbook(room):
    mark(room)
    book = openpyxl.Workbook()
    for row in [["id", "written"], [2, 17.5]]:
        book.active.append(row)
    book.save(room.root / f"marks/{SET}.xlsx")
    assert mark(room)[1]["total"] == mark(room)[1]["written"] == "17.5"


@pytest.mark.parametrize(
    "edit", [{"written": "21"}, {"written": "3-May"}, {"total": "50"}, {"grow": "9"}, {"id": "9"}]
)
def test_an_entry_that_would_be_lost_stops_the_marking(room, edit):
    first, second = mark(room)
    resave(room, [first | edit, second])
    before = (room.root / f"marks/{SET}.csv").read_bytes()
    with pytest.raises(CourseError, match="row 3"):
        mark(room)
    assert (room.root / f"marks/{SET}.csv").read_bytes() == before


def test_names_stay_text(room):
    mark(room)
    assert "001,'=1+1," in (room.root / f"marks/{SET}.csv").read_text()
    page = (room.root / f"feedback/{SET}/002.html").read_text()
    assert "&lt;script&gt;" in page and "<script>" not in page
