import csv
import io

import openpyxl
import pytest
from coursework import CourseError
from coursework.tables import name_in, read_class, read_table, to_csv


def names(path):
    return {student: name_in(row) for student, row in read_class(path).items()}


CLASS = {"007": "Café, 1", "010": "Café 2"}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp1252", "utf-16", "utf-16-le"])
@pytest.mark.parametrize(
    "text",
    [
        'id,name\n007,"Café, 1"\n010,Café 2',
        "Name;Student ID\r\nCafé, 1;007\r\n;\r\n\r\nCafé 2; 010 \r\nCafé 2;010\r\n",
        "Autumn term\n\nStudent number\tFirst name\tSurname\t\n007\tCafé,\t1\t\n010\tCafé\t2\t\n",
        'sep=;\rID;Name\r="007";Café, 1\r\'010;Café 2\r',
    ],
)
def test_a_class_list_as_spreadsheets_save_it(tmp_path, text, encoding):
    (path := tmp_path / "class.csv").write_bytes(text.encode(encoding))
    assert names(path) == CLASS


def test_a_workbook_and_a_bare_column(tmp_path):
    book = openpyxl.Workbook()
    sheet = book.create_sheet()
    for row in [[], [None, "id", "name"], [None, "007", "=x"], [], [None, 20260001, "Café"]]:
        sheet.append(row)
    sheet["C3"].data_type = "s"
    book.save(path := tmp_path / "class.xlsx")
    assert names(path) == {"007": "=x", "20260001": "Café"}
    (path := tmp_path / "class.csv").write_text("001\n002\n")
    assert names(path) == {"001": "", "002": ""}


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        *(
            (f"id,name\n{bad},x", "cannot be an id")
            for bad in ["..", "../1", "/1", "a\\b", "=1", ""]
        ),
        ("id,name\n1,x\n1,y", "also in row 2"),
        ("id\n01\n1", "also in row 2"),
        ("id\nab1\nAB1", "also in row 2"),
        ("id\n2.02601E+11", "lost digits"),
        ('id,name\n1,"x\n2,y', "not closed"),
        ("id,name\n1,x,y", "more cells"),
        ("name\nx", "no column of ids"),
        ("", "no students"),
        ("PK\3\4", "cannot be read"),
    ],
)
def test_a_list_that_could_be_misread_is_refused(tmp_path, text, complaint):
    (path := tmp_path / "class.csv").write_text(text)
    with pytest.raises(CourseError, match=complaint):
        read_class(path)


@pytest.mark.parametrize("name", ["=1+1", "+A1", "-A1", "@SUM(A1)", "x;=1+1", "x\t=1"])
def test_a_name_is_no_formula_under_any_separator(tmp_path, name):
    content = to_csv(["id", "name"], [{"id": "1", "name": name}])
    for separator in ",;\t":
        rows = csv.reader(io.StringIO(content.decode("utf-8-sig")), delimiter=separator)
        assert not any(cell.startswith(tuple("=+-@")) for row in rows for cell in row)
    (path := tmp_path / "marks.csv").write_bytes(content)
    row = read_table(path)[0][1]
    assert to_csv(["id", "name"], [row]) == content
