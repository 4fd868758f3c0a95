"""From columns of text to numbers: cell by cell, or by pandas where a long table is plain."""

import io
import re
from collections import Counter
from itertools import filterfalse, islice, repeat

import numpy as np
import pandas as pd

from ..._checks import Floats
from ._cells import FROM_WORKBOOK, number
from ._files import clean, warn
from ._layout import Table

_MEANS_MISSING = re.compile(r"missing|no data|not avail|unavail|\bn/?a\b|no value", re.IGNORECASE)
_CODE = re.compile(r"(?<![\w.,-])(?:-\d+|99+)(?:[.,]\d+)?(?!\w)")
_USUAL_GAPS = {"", ".", "-", "NA", "N/A", "#N/A", "NaN", "nan", "null", "NULL"}
_USUAL_CODES = (-99.99, -99.9, -99, -999, -999.9, -999.99, -9999, -99999)


def decimal_mark(table: Table, numeric: list[int]) -> str | None:
    """Return the mark that most of the cells of text need, or None if either will do."""
    votes, unclear = Counter[str](), None
    columns = (table.columns[k] for k in numeric if table.columns[k].dtype == object)
    for line, cell in (pair for cells in columns for pair in zip(table.lines, cells, strict=True)):
        point, comma = number(cell, "."), number(cell, ",")
        if (point is None) != (comma is None) and not FROM_WORKBOOK.fullmatch(cell):
            votes["," if point is None else "."] += 1
            if votes.total() > 1000:
                break
        elif point != comma and ("," in cell or table.separator in (";", "\t")):
            unclear = unclear or f"Line {line} has {cell!r}"
    if unclear and not votes:
        raise ValueError(f"{unclear}, which may be decimals or thousands. Set decimal='.' or ','.")
    return max(".,", key=votes.__getitem__) if votes else None


def to_numbers(table: Table, k: int, blank: frozenset[str]) -> Floats:
    if (cells := table.columns[k]).dtype != object:
        return cells
    decimal = table.decimal or "."
    found = [np.nan if cell.lower() in blank else number(cell, decimal) for cell in cells]
    numbers, percent = np.array(found, float), np.array(["%" in cell for cell in cells])
    unread = np.array([value is None for value in found]) | np.isinf(numbers)
    for row in np.flatnonzero(unread | percent.any() & ~percent & (abs(numbers) > 0)):
        fault = "a percentage like the others. Mend it."
        if 2 * unread.sum() > len(cells):
            fault = f"a number. Mend it; or, if it names a series, set names={table.name(k)!r}."
        elif unread[row]:
            fault = f"a number. Mend it; or, if it means no data, set missing={cells[row][:60]!r}."
        raise ValueError(
            f"Column {table.name(k)!r} holds {cells[row][:60]!r} on line {table.lines[row]}, "
            f"which is not {fault}"
        )
    return numbers


def blank_codes(numbers: Floats, table: Table, given: set[str]) -> None:
    """Set to NaN the codes that the user gives, and those that the file's notes declare."""
    notes = filter(_MEANS_MISSING.search, (" ".join(row.cells) for row in table.notes))
    for code in sorted(given | set(_CODE.findall(" ".join(notes))), key=lambda c: c not in given):
        value = number(code.replace(",", "."), ".")
        if value is not None and (found := numbers == value).any():
            numbers[found] = np.nan
            if code not in given:
                warn(f"{code} was read as a missing value, as the file's notes say.")
    for usual in np.intersect1d(numbers[numbers <= -99], _USUAL_CODES):
        warn(f"{usual:g} was read as a number. If it means no data, set missing={usual:g}.")


def read_body(table: Table, text: bytes, numeric: list[int], blank: frozenset[str]) -> None:
    """Give all its lines to a table that was found from the ends of a text.

    pandas reads them. Whatever it might pass over, or read otherwise than `to_numbers` would,
    raises a ValueError.
    """
    mark, separator, width = table.decimal or ".", table.separator, len(table.names)
    bare, gaps = re.compile(rf"[-+\deE{mark}]*").fullmatch, {}
    for k in numeric:
        words = set(filterfalse(bare, table.columns[k]))
        if all(word.lower() in blank for word in words):
            gaps[k] = _USUAL_GAPS | words
    first, last = table.lines[[0, -1]]
    lines = islice(io.BytesIO(text), first - 1, last)
    widths = map(bytes.count, lines, repeat(separator.encode()))
    if separator == " ":
        widths = map(len, map(bytes.split, lines))
    body = io.BytesIO(text)
    start = sum(map(len, islice(body, first - 1)))
    if len(set(widths)) > 1 or text.find(b"\n#", start) >= 0:
        raise ValueError("The lines are not all alike.")
    chunks = pd.read_csv(
        body,
        nrows=last + 1 - first,
        sep=r"\s+" if separator == " " else separator,
        header=None,
        decimal=mark,
        dtype={k: object for k in range(width) if k not in gaps},
        na_values=gaps,
        keep_default_na=False,
        skip_blank_lines=False,
        skipinitialspace=True,
        low_memory=False,
        chunksize=max(100_000 // width, 500),
    )
    cells = pd.concat(chunks, ignore_index=True)
    if len(cells) <= last - first or (cells.iloc[:, width:] != "").any(axis=None):
        raise ValueError("Some lines are not rows.")
    cells = cells.reindex(columns=range(width), fill_value="")
    table.columns = [(_plain if k in gaps else _clean)(x.to_numpy()) for k, x in cells.items()]
    table.lines = np.arange(first, last + 1)
    if table.dated_by is None and cells[list(gaps)].isna().all(axis=1).any():
        raise ValueError("Some lines are empty.")


def _plain(cells: np.ndarray) -> Floats:
    if cells.dtype.kind not in "if" or np.isinf(cells).any():
        raise ValueError("Some cells are not plain numbers.")
    return np.asarray(cells, float)


def _clean(cells: np.ndarray) -> np.ndarray:
    text = "\0".join(cells) + "\0"
    if "\n" in text:
        raise ValueError("A cell spans lines.")
    tidy = text.isascii() and not any(odd in text for odd in ("'", "\t", " \0", "\0 "))
    return cells if tidy else np.array(list(map(clean, cells)), object)
