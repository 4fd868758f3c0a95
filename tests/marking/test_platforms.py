"""Rounds from and to Moodle and Canvas, and marks that must not go wrong in silence.

The notebooks are not run: each earns the marks that a cell of it states.
"""

import copy
import csv
import io
import json
import os
import re
import shutil
import zipfile
from pathlib import Path

import openpyxl
import pytest
from coursework import CourseError, marking, notebooks
from coursework.__main__ import marks
from coursework.classroom import Classroom
from coursework.pages import typeset
from coursework.platforms import write_zip
from coursework.tables import read_class, read_table, to_csv

from marking.classes import class_with_keys

SET, LISTS = "clustering", Path(__file__).parent / "class_lists"
ONE, TWO = "un@example.org", "d'eux@example.org"
MOODLE = "Un Élève_901_assignsubmission_file/", "Deux DÉlève_902_assignsubmission_file_/"
CANVAS = "élèveun_LATE_4401_88103_", "délèvedeux_4402_88104_"


@pytest.fixture(autouse=True)
def stated_marks(monkeypatch):
    real = marking.mark_one

    def mark_one(room, name, student, file, *_):
        result = real(room, name, student, None if file and file.cells else file, 30, "")
        if file and file.cells:
            earned = float(re.search(r"earns = (\d+)", json.dumps(file.cells))[1])
            result = {"marks": result["marks"] | {"distance": [earned, "Stated."]}, "notes": []}
        return result

    monkeypatch.setattr(marking, "mark_one", mark_one)


def open_class(folder, listed=None):
    if listed:
        shutil.copy(LISTS / f"{listed}.csv", folder / "class.csv")
    else:
        (folder / "class.csv").write_text("id\n001\n002\n")
    return class_with_keys(folder, SET)


@pytest.fixture
def room(tmp_path):
    return open_class(tmp_path)


def work(room, student, earns=10, written="", edit=lambda cells: None):
    notebook = copy.deepcopy(room.key(SET, student)["notebook"])
    notebook["cells"][2]["source"] += f"\nearns = {earns}"
    notebook["cells"][-1]["source"] = written
    edit(notebook["cells"])
    return json.dumps(notebook).encode()


def zipped(files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return content.getvalue()


def submit(room, name, content, time=1e9):
    (path := room.folder("submissions") / name).write_bytes(content)
    os.utime(path, (time, time))
    return path


def mark(room):
    marks(Classroom(room.root), [], 30, "none", 1)
    return {row["id"]: row for _, row in read_table(room.root / f"marks/{SET}.csv")}


def enter(room, student, **cells):
    path = room.root / f"marks/{SET}.csv"
    rows = [row for _, row in read_table(path)]
    path.write_bytes(
        to_csv(list(rows[0]), [r | (cells if r["id"] == student else {}) for r in rows])
    )


def imported(room):
    text = (room.root / f"marks/{SET}-import.csv").read_text("utf-8-sig")
    return list(csv.DictReader(io.StringIO(text)))


@pytest.mark.parametrize(
    ("listed", "ids", "starts", "column"),
    [
        ("canvas_gradebook", ["4401", "4402"], CANVAS, SET),
        ("french_headings", ["0012345", "0012346"], MOODLE, SET),
        ("moodle_empty_ids", [ONE, TWO], MOODLE, SET),
        ("moodle_participants", [ONE, TWO], MOODLE, SET),
        ("moodle_worksheet", [ONE, TWO], MOODLE, "Grade"),
    ],
)
def test_a_round_from_each_list(listed, ids, starts, column, tmp_path, capsys):
    room = open_class(tmp_path, listed)
    assert list(room.students) == ids
    own_zip = zipped({"hw/a.ipynb": work(room, ids[1], 7), "__MACOSX/hw/._a.ipynb": "x"})
    files = {starts[0] + "final.ipynb": work(room, ids[0], 12), starts[1] + "hw.zip": own_zip}
    submit(room, "all.zip", zipped(files))
    assert [row["total"] for row in mark(room).values()] == ["12", "7"]
    assert ("it was late" in capsys.readouterr().out) == (starts == CANVAS)
    rows, headings = imported(room), (LISTS / f"{listed}.csv").read_text("utf-8-sig")
    assert [row[column] for row in rows[-2:]] == ["12", "7"]
    assert all(heading in headings for heading in rows[0] if heading != SET)
    assert all(student in row.values() for student, row in zip(ids, rows[-2:], strict=True))
    back = zipfile.ZipFile(room.root / f"feedback/{SET}.zip").namelist()
    assert all(name.startswith(start[:-2]) for name, start in zip(back, starts, strict=True))


def test_canvas_gets_its_own_column_points_and_student_headings(tmp_path):
    text = (LISTS / "canvas_gradebook.csv").read_text("utf-8-sig")
    room = open_class(tmp_path, "canvas_gradebook")
    (tmp_path / "class.csv").write_text(text.replace("Set 1", "Set 3").replace("100.00", "20.00"))
    submit(room, CANVAS[0] + "a.ipynb", work(room, "4401", 15))
    submit(room, CANVAS[1] + "a.ipynb", work(room, "4402", written="Waits for a mark."))
    mark(room)
    points, first = imported(room)
    assert list(first) == ["Student", "ID", "SIS User ID", "SIS Login ID", "Section", "Set 3 (771)"]
    assert (points["Set 3 (771)"], first["Set 3 (771)"]) == ("20.00", "3")
    assert first["SIS User ID"] == "0012345"


def test_a_set_keeps_the_number_under_which_it_was_handed_out(tmp_path):
    room = open_class(tmp_path, "canvas_gradebook")  # whose one column is "Set 1"
    for student in room.students:
        key = room.key_path(SET, student)
        key.write_text(key.read_text().replace("# Problem set 3", "# Problem set 1"))
    submit(room, CANVAS[0] + "a.ipynb", work(room, "4401", 15))
    mark(room)
    assert imported(room)[1]["Set 1 (771)"] == "15"


def test_moodles_worksheet_tells_lateness_and_names_the_handouts(tmp_path, capsys):
    room = open_class(tmp_path, "moodle_worksheet")
    text = (path := tmp_path / "class.csv").read_text()
    path.write_text(text.replace("No submission", "Submitted for grading - 2 days late", 1))
    submit(room, "all.zip", zipped({MOODLE[0] + "a.ipynb": work(room, ONE)}))
    mark(room)
    assert f"{ONE}: The platform says that it was late" in capsys.readouterr().out
    write_zip(room, tmp_path / "out.zip", {ONE: [path], TWO: [path]}, {})
    folders = [name.split("_") for name in zipfile.ZipFile(tmp_path / "out.zip").namelist()]
    assert [parts[1:3] for parts in folders] == [[k, "assignsubmission"] for k in ("901", "902")]


def test_an_id_stays_when_the_list_gains_a_better_one(tmp_path):
    open_class(tmp_path, "moodle_empty_ids")
    path = tmp_path / "class.csv"
    path.write_text(path.read_text().replace("Un,Élève,,", "Un,Élève,0012345,"))
    assert list(Classroom(tmp_path).students) == [ONE, TWO]


def test_a_workbook_keeps_the_zeros_that_it_shows(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["id"])
    book.active.cell(2, 1, 12345).number_format = "0000000"
    book.save(tmp_path / "class.xlsx")
    assert list(read_class(tmp_path / "class.xlsx")) == ["0012345"]


def test_a_copy_under_a_classmates_name_is_the_uploaders_and_both_are_held(tmp_path, capsys):
    room = open_class(tmp_path, "moodle_worksheet")
    disguise = f"{MOODLE[1]}{MOODLE[0]}{SET}-{ONE}.ipynb"
    files = {MOODLE[0] + "a.ipynb": work(room, ONE, 12), disguise: work(room, ONE, 3)}
    submit(room, "all.zip", zipped(files))
    rows = mark(room)
    assert [(row["automatic"], row["total"]) for row in rows.values()] == [("12", ""), ("3", "")]
    assert capsys.readouterr().out.count("HELD") == 2 and not imported(room)
    enter(room, ONE, checked="yes")
    assert [row["total"] for row in mark(room).values()] == ["12", ""]


@pytest.mark.parametrize("kept", [True, False])
def test_finished_marks_outlast_their_files(room, kept, capsys):
    submit(room, "001.ipynb", work(room, "001", 18, "My answer."))
    mark(room)
    enter(room, "001", written="15")
    assert mark(room)["001"]["total"] == "33"
    assert "001: written '' to '15', total '' to '33'." in capsys.readouterr().out
    page = (room.root / f"feedback/{SET}/001.html").read_text()
    shutil.rmtree(room.root / "submissions")
    if not kept:  # as in a class that the last release marked
        shutil.rmtree(room.root / "private/kept")
        shutil.rmtree(room.root / "private/sheets")
    assert mark(room)["001"]["total"] == mark(room)["001"]["total"] == "33"
    assert (room.root / f"feedback/{SET}/001.html").read_text() == page
    said = capsys.readouterr().out
    assert "has gone" in said and said.endswith("No earlier mark has changed.\n")


def test_a_draft_does_not_take_over_from_a_final_that_has_gone(room):
    submit(room, "001.ipynb", work(room, "001", 5), 1e9)
    final = submit(room, f"{SET}-001.ipynb", work(room, "001", 18), 1e9 + 999)
    assert mark(room)["001"]["total"] == "18"
    final.unlink()
    assert mark(room)["001"]["total"] == "18"


def test_of_two_versions_with_one_time_the_better_is_marked(room, capsys):
    versions = {"a.ipynb": work(room, "001", 5), "b.ipynb": work(room, "001", 18)}
    submit(room, "001.zip", zipped(versions | {"c.ipynb": work(room, "001", 9)}))
    assert mark(room)["001"]["total"] == "18"
    assert "Marked b.ipynb, as it scores best, and not a.ipynb, c.ipynb" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("cell", "text"),
    [
        (-2, "\nIt is ergodic."),
        (-2, " It is ergodic."),
        (0, "\nYes"),
        (2, "\n# I think it is ergodic."),
    ],
)
def test_text_added_anywhere_reaches_the_lecturer(room, cell, text):
    def edit(cells):
        cells[cell]["source"] += text

    submit(room, "001.ipynb", work(room, "001", edit=edit))
    assert mark(room)["001"]["total"] == ""
    assert text.strip() in (room.root / f"marks/{SET}-written.html").read_text()


def test_a_changed_answer_needs_another_look(room, capsys):
    submit(room, "001.ipynb", work(room, "001", written="First."))
    mark(room)
    enter(room, "001", written="15")
    assert mark(room)["001"]["total"] == "25"
    for k, entry in enumerate([{"checked": "yes"}, {"written": "15.5"}], 1):
        submit(room, "001.ipynb", work(room, "001", written=f"Again {k}."), 1e9 + 999 * k)
        assert mark(room)["001"]["total"] == mark(room)["001"]["total"] == ""
        assert "HELD 001: The written answer has changed" in capsys.readouterr().out
        enter(room, "001", **entry)
        assert mark(room)["001"]["total"] == f"{10 + float(entry.get('written', 15)):g}"


def test_each_files_edits_count_and_a_cleared_cell_goes(room):
    def save_workbook(*rows):
        book = openpyxl.Workbook()
        for row in [["id", "written", "adjustment", "comment"], *rows]:
            book.active.append(row)
        book.save(room.root / f"marks/{SET}.xlsx")

    submit(room, "001.ipynb", work(room, "001"))
    mark(room)
    save_workbook([1, None, -2, "bien; -2"], [2])
    assert mark(room)["001"]["comment"] == mark(room)["001"]["comment"] == "bien; -2"
    assert "bien; -2" in (room.root / f"feedback/{SET}/001.html").read_text()
    enter(room, "002", written="4")
    mark(room)
    save_workbook([1], [2])
    first, second = mark(room).values()
    assert (first["adjustment"], first["comment"], first["total"]) == ("", "", "10")
    assert second["written"] == "4"


def test_an_archive_writes_nothing_and_a_large_one_is_refused(room, monkeypatch):
    before = set(room.root.parent.rglob("*.ipynb"))
    names = ["../../out.ipynb", "/001/a.ipynb"]
    submit(room, "all.zip", zipped(dict.fromkeys(names, work(room, "001"))))
    submit(room, "002.zip", b"PK damaged")
    rows = mark(room)
    assert (rows["001"]["total"], rows["002"]["total"]) == ("10", "")
    assert set(room.root.parent.rglob("*.ipynb")) == before
    monkeypatch.setattr(notebooks, "_UNPACKED", (1000, 100))
    with pytest.raises(CourseError, match="all.zip unpacks to over"):
        mark(room)


def test_tex_is_typeset_and_all_else_stays_text():
    page = typeset(
        r"<b> $H^2 < \frac12$, $\text{</math><script>}$, $\href{javascript:x}{a}$, $\frac{$"
    )
    assert "<mfrac>" in page and "&lt;b&gt;" in page
    assert "<script" not in page and "href=" not in page
    assert typeset("from $5 to $6") == "from $5 to $6"
