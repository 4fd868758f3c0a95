"""Class lists and sheets of marks, as spreadsheets save them."""

import csv
import io
import re
import unicodedata
from collections.abc import Collection
from pathlib import Path
from typing import Any

import openpyxl
from python_calamine import CalamineWorkbook

from . import CourseError

SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xls", ".ods")
# Headings without their spaces and punctuation. An earlier one is preferred.
_IDS = ["id", "studentid", "studentnumber", "studentno", "idnumber", "candidatenumber"]
_IDS += ["matriculationnumber", "numérodidentification", "sisuserid", "userid", "username"]
_IDS += ["emailaddress", "email", "adressedecourriel", "identifier", "identifiant"]
_NAMES = ["name", "fullname", "studentname", "student", "nomcomplet"]
_NAME_PARTS = ["firstname", "givenname", "forename", "prénom"]
_NAME_PARTS += ["lastname", "familyname", "surname", "nomdefamille", "nom"]
IDENTITY = {*_IDS, *_NAMES, *_NAME_PARTS, "sisloginid", "integrationid", "rootaccount", "section"}
_TEST_STUDENT = "Student, Test", "Test Student"
_FORMULA = re.compile(r"\s*[=+\-@]")
_NUMBER = re.compile(r"[+-]?(\d+([.,]\d*)?|[.,]\d+)")

Row = dict[str, str]


def canonical(student: str) -> str:
    """Return what is left of an id after a spreadsheet, or a file system, has had its way."""
    digits = re.fullmatch(r"0*([0-9]+)([.,]0+)?", student)
    return digits[1] if digits else student.casefold()


def squeeze(heading: str) -> str:
    return re.sub(r"[\W_]", "", heading).casefold()


def cell(row: Row, *headings: str) -> str:
    """Return the first filled cell under any of these squeezed headings."""
    cells = {squeeze(heading): value for heading, value in row.items()}
    return next((cells[heading] for heading in headings if cells.get(heading)), "")


def name_in(row: Row) -> str:
    name = cell(row, *_NAMES) or " ".join(cell(row, part) for part in _NAME_PARTS)
    return re.sub(r"[\x00-\x1f]", "", " ".join(name.split()))


def read_class(path: Path, known: Collection[str] = ()) -> dict[str, Row]:
    """Return each student's row by id: a `known` one if it has any, or else its first."""
    students: dict[str, tuple[int, str, Row]] = {}
    for line, row in read_table(path, headless=True, keep=True):
        # Canvas lists the points, the posting policies and its own test student as rows too.
        if "Section" in row and (not row.get("ID", "-") or name_in(row) in _TEST_STUDENT):
            continue
        ids = [re.sub(r"^([0-9]+)[.,]0+$", r"\1", cell(row, heading)) for heading in _IDS]
        ids = [each.replace("Participant ", "p") for each in ids if each] or [""]
        student = next((each for each in ids if canonical(each) in known), ids[0])
        where = f"{path}, row {line}"
        if re.fullmatch(r"\d[.,]\d+E\+?\d+", student, re.I):
            raise CourseError(f"{where}: the id {student} has lost digits. Format ids as text.")
        if not re.fullmatch(r"[^\W_]([\w.@'+-]{0,98}\w)?", student):
            raise CourseError(
                f"{where}: {student!r} cannot be an id, which names a folder. Use up to 100 "
                "letters and digits, with . _ - ' + or @ between them, or delete the row."
            )
        first, spelling, earlier = students.setdefault(canonical(student), (line, student, row))
        if (spelling, name_in(earlier)) != (student, name_in(row)):
            raise CourseError(
                f"{where}: the id {student} is also in row {first}, with another name or spelling. "
                "Case and leading zeros do not tell ids apart. Mend or delete one of the rows."
            )
    if not students:
        raise CourseError(f"{path} lists no students. Give each a row, under the heading 'id'.")
    return {student: row for _, student, row in students.values()}


def read_table(path: Path, headless: bool = False, keep: bool = False) -> list[tuple[int, Row]]:
    """Return the filled rows under the headings, with their numbers.

    The ids' heading becomes "id", unless we `keep` it.
    """
    readings = _readings(path)
    for rows in readings:
        for k, (_, cells) in enumerate(rows):
            squeezed = [squeeze(cell) for cell in cells]
            found = next((squeezed.index(name) for name in _IDS if name in squeezed), None)
            if found is not None:
                heading = cells[found] if keep else "id"
                body = [(line, row) for line, row in rows[k + 1 :] if row != cells]
                return _by_heading(path, [*cells[:found], heading, *cells[found + 1 :]], body)
    bare = [(line, cells) for line, cells in readings[0] if not any(cells[1:])]
    if headless and len(bare) == len(readings[0]) and all(re.search(r"\d", c[0]) for _, c in bare):
        return [(line, {"id": cells[0]}) for line, cells in bare]
    raise CourseError(f"{path} has no column of ids. Head it 'id' or 'student number'.")


def _by_heading(path: Path, headings: list[str], rows: list) -> list[tuple[int, Row]]:
    table = []
    for line, cells in rows:
        if any(cells[len(headings) :]):
            raise CourseError(
                f"{path}, row {line} has more cells than there are headings. Add a heading, or "
                "put quotation marks round any cell that holds a comma."
            )
        row: Row = {}
        for k, heading in enumerate(headings):
            cell = cells[k] if k < len(cells) else ""
            row[heading if heading and heading not in row else f"column {k + 1}"] = cell
        table.append((line, row))
    return table


def _readings(path: Path) -> list[list[tuple[int, list[str]]]]:
    """Return the rows of each sheet of a workbook, or of a text under each separator."""
    try:
        raw = path.read_bytes()
        tables: list[list[list]]
        if raw.startswith(b"PK\3\4") and b"xl/workbook.xml" in raw:
            pages = openpyxl.load_workbook(io.BytesIO(raw), data_only=True).worksheets
            tables = [[[_as_shown(each) for each in row] for row in page.rows] for page in pages]
        elif raw.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0")):
            book = CalamineWorkbook.from_filelike(io.BytesIO(raw))
            sheets = [book.get_sheet_by_name(name) for name in book.sheet_names]
            tables = [sheet.to_python(skip_empty_area=False) for sheet in sheets]
        else:
            text = _decode(raw).lstrip("\ufeff").rstrip("\x1a\0")
            tables = [_split(path, text, separator) for separator in ",;\t|"]
    except CourseError:
        raise
    except Exception as error:
        raise CourseError(f"{path} cannot be read ({error}). Save it as CSV or xlsx.") from None
    tidied = [[[_tidy(cell) for cell in cells] for cells in table] for table in tables]
    return [[(k, cells) for k, cells in enumerate(table, 1) if any(cells)] for table in tidied]


def _as_shown(stored: Any) -> object:
    """A number in the format 0000000 is shown with its leading zeros."""
    if isinstance(stored.value, int) and re.fullmatch("0+", stored.number_format):
        return str(stored.value).zfill(len(stored.number_format))
    return "" if stored.value is None else stored.value


def _split(path: Path, text: str, separator: str) -> list[list[str]]:
    def rows(lines: str) -> list[list[str]]:
        stream = io.StringIO(lines, newline=None)
        return list(csv.reader(stream, delimiter=separator, skipinitialspace=True))

    # A quotation that is never closed would swallow every later student, and this last line.
    *table, last = rows(text + "\nend")
    if last != ["end"]:
        raise CourseError(f"{path}, row {len(table) + 1}: a quotation mark is not closed.")
    return table


def _decode(raw: bytes) -> str:
    if raw.startswith((b"\xff\xfe", b"\xfe\xff")):
        return raw.decode("utf-32" if raw.startswith(b"\xff\xfe\0\0") else "utf-16")
    if b"\0" in raw[:2]:
        return raw.decode("utf-16-be" if raw[0] == 0 else "utf-16-le")
    try:
        return raw.decode()
    except UnicodeDecodeError:
        return raw.decode("cp1252")


def _tidy(cell: object) -> str:
    text = f"{cell:.0f}" if isinstance(cell, float) and cell.is_integer() else str(cell)
    text = unicodedata.normalize("NFC", text).replace("\u200b", "").replace("\ufeff", "").strip()
    text = re.sub(r'^="(\w*)"$', r"\1", text)  # how some systems protect leading zeros
    text = re.sub(r"([;\t\r\n])'(?=[\s\"]*[=+\-@])", r"\1", text)  # as `to_csv` put them
    return text[1:] if re.match(r"'(\s*[=+\-@]|\d+$)", text) else text


def number(cell: str) -> float | None:
    """Read a number with either decimal mark. Return None if it is none."""
    cell = cell.replace("\N{MINUS SIGN}", "-")
    return float(cell.replace(",", ".")) if _NUMBER.fullmatch(cell) else None


def spell(marks: float) -> str:
    return f"{round(marks, 2):g}"


def to_csv(headings: list[str], rows: list[Row]) -> bytes:
    """Return a CSV that Excel reads as UTF-8, and in which no text can be taken for a formula."""

    def safe(cell: str) -> str:
        # A spreadsheet that expects semicolons or tabs would start a new cell after one.
        cell = re.sub(r"([;\t\r\n])(?=[\s\"]*[=+\-@])", r"\1'", cell)
        return f"'{cell}" if _FORMULA.match(cell) and number(cell) is None else cell

    text = io.StringIO()
    table = [headings, *([row.get(heading, "") for heading in headings] for row in rows)]
    csv.writer(text).writerows([safe(cell) for cell in cells] for cells in table)
    return text.getvalue().encode("utf-8-sig")
