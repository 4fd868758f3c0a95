"""Finding the table among a file's rows: its dates, its body and its names."""

import re
from dataclasses import dataclass
from itertools import groupby, islice, pairwise, zip_longest
from types import SimpleNamespace as Options

import numpy as np

from ._cells import FROM_WORKBOOK, date, is_date, is_number, number
from ._files import Row, warn

YEAR = "year|yr|yyyy|yy|jahr|jaar|a[nñ]o|anno|ann[ée]e|år|vuosi|rok"
DATE_WORD = re.compile(
    r"(?i)<?((?!.* per ).*[ _](date|datum|period|year)|date|datum|fecha|data|day|month|monat"
    rf"|quarter|{YEAR}|period|time|timestamp|datetime|eom|year.?month|yyyy(mm(dd)?|ddd))s?>?"
)
_MISTYPED = re.compile(r"(?=(\D*\d){3})\S{4,12}|\S{1,4} \S{1,4} \d{2,4}")
_DECIMAL = re.compile(r"-?\d+[.,]\d+")
_FLAG = re.compile(r"(?<=[\d:]) [a-z]{1,3}$")
Blocks = list[tuple[list[Row], list[Row]]]


@dataclass
class Table:
    names: list[str]
    columns: list[np.ndarray]  # of text, or of the numbers that pandas has read
    lines: np.ndarray  # of the file, or its columns if the table was turned
    dated_by: int | None  # the column of dates
    heads: list[Row]  # the rows above the body
    notes: list[Row]  # titles, footers and the like
    turned: bool
    separator: str
    decimal: str | None  # the mark, once it is known

    def name(self, k: int) -> str:
        return self.names[k] or f"column {k + 1}"


def find_table(rows: list[Row], separator: str, options: Options) -> Table:
    """Split the rows into names, body and notes."""
    header, spaced, by_rows = options.header, separator == " ", options.orient == "rows"
    comments = [r for r in rows if r.at(0)[:1] == "#" and r.at(0).lower() not in options.blank]
    skipped = {row.line for row in comments}
    kept = [row for row in rows if row.line > (header or 0) and row.line not in skipped]
    above = [_uncomment(row, spaced) for row in rows if row.line == header]
    if header is None and kept and any(map(is_number, kept[0].cells)):  # names in a comment
        last = [_uncomment(row, spaced) for row in comments if row.line < kept[0].line][-2:]
        last = last if last and DATE_WORD.fullmatch(last[0].at(0)) else last[-1:]  # over units
        above = [row for row in last if len(row.cells) == len(kept[0].cells)]
    column, titles = None if by_rows else _date_column(above + kept), []
    if turned := column is None and _turn(above * bool(header) + kept):
        titles = [row for row in rows if row.line not in turned[1]]
        rows = kept = turned[0]
        column, header, above = 0, None, []
    blocks = _blocks(kept, column, options.blank)
    heads, body, end = _first_table(blocks, column, above, header is None)
    if header is None and not heads and column is None and _numbered(body, by_rows):
        warn(f"Line {body[0].line} was taken for the series' names. If it is data, set header=0.")
        heads, body = body[:1], body[1:]
    heads = heads if heads and header is None else above
    if turned:  # such as a latitude beside each name
        heads = [row for row in heads if not any(map(_DECIMAL.fullmatch, row.cells))] or heads
    names, used = _names(heads, body, column)
    if used and heads[-1].filled == 1 and DATE_WORD.fullmatch(heads[-1].at(0)):
        names[0] = heads[-1].at(0)  # pandas and yfinance give the dates' name a row of its own
        used.append(heads[-1])
    names = [str(float(name)) if FROM_WORKBOOK.fullmatch(name) else name for name in names]
    _check_body(body, names, spaced and not by_rows)
    taken = {row.line for row in used + body}
    notes = [row for row in rows if row.line not in taken and row.line < end]
    cells = np.full((len(body), len(names)), "", object)
    for k, row in enumerate(body):
        cells[k, : len(row.cells)] = row.cells[: len(names)]
    lines = np.array([row.line for row in body])
    columns, notes = list(cells.T), titles + notes
    return Table(names, columns, lines, column, heads, notes, bool(turned), separator, None)


def _sample(rows: list[Row]) -> list[Row]:
    """Return the first rows that hold a number, however many titles come before them."""
    return list(islice((r for r in rows if any(map(is_number, r.cells))), 300)) or rows[:300]


def _date_column(rows: list[Row]) -> int | None:
    """Return the first column of dates that vary. Numbers (202101) must be in order, or named."""
    sample, found = _sample(rows), {}
    for k in range(min(30, max((len(row.cells) for row in sample), default=0))):
        cells = [row.at(k) for row in sample]
        if not all(is_date(cell) for cell in cells if is_number(cell) and not cell.isdigit()):
            continue
        dates = list(filter(is_date, cells))
        if 2 * len(dates) < len(sample):
            continue
        spelt = 2 * sum(map(is_number, dates)) < len(dates)
        named = any(DATE_WORD.fullmatch(row.at(k)) for row in rows if row.line <= sample[-1].line)
        times = [date(c, True) for c in dates if c.isdigit() and len(c) == len(dates[0])]
        steps = [(b - a).total_seconds() / 86400 for a, b in pairwise(filter(None, times))]
        ordered = len(times) > 2 and any(all(0 < way * s < 367 for s in steps) for way in (1, -1))
        if spelt or named or ordered and (k == 0 or len(dates[0]) > 7):
            found[k] = dates

    def demerit(k: int) -> tuple[bool, bool]:
        """Years give way to dates in the same years."""
        pairs = (zip(found[k], other, strict=False) for other in found.values())
        coarse = any(all(year in day != year for year, day in pair) for pair in pairs)
        return len(set(found[k])) == 1, coarse

    return min(found, key=demerit, default=None)


def _turn(rows: list[Row]) -> tuple[list[Row], set[int]] | None:
    """If the dates run along a row, return the transposed table and the lines that it came from."""
    for k, top in enumerate(rows[:20]):
        across = [Row(0, [cell]) for cell in top.cells if re.search(r"\d", cell)]
        if len(across) > 1 and not is_number(top.at(0)) and _date_column(across) == 0:
            warn(f"The dates run along line {top.line}, so any line named below is a column.")
            table = [row for row in rows[k:] if any(row.cells[1:])]
            columns = list(zip_longest(*(row.cells for row in table), fillvalue=""))
            if "\\time" in top.at(0).lower():
                warn("Eurostat's flags, such as the p of '2.5 p', were left out.")
                columns[1:] = [tuple(_FLAG.sub("", c) for c in cells) for cells in columns[1:]]
            columns[0] = ("", *columns[0][1:])  # the corner says what the names are
            turned = [Row(n, list(cells)) for n, cells in enumerate(columns, 1) if any(cells)]
            return turned, {row.line for row in table}
    return None


def _blocks(rows: list[Row], column: int | None, blank: frozenset[str]) -> Blocks:
    """Pair each run of data with the other rows just above it. The last pair holds the footer."""
    sample = _sample(rows)
    wordy = {  # columns of text, such as a long table's names
        k
        for k in range(50 if column is None else 0)
        if 2 * sum(r.at(k).lower() in blank or is_number(r.at(k)) for r in sample) < len(sample)
    }

    def is_data(row: Row) -> bool:
        if column is not None:
            return is_date(row.at(column))
        cells = [cell for k, cell in enumerate(row.cells[:50]) if k not in wordy]
        filled = [cell for cell in cells if cell.lower() not in blank]
        return 2 * sum(map(is_number, filled)) >= len(filled) and any(cells + row.cells[1:])

    runs = [list(run) for _, run in groupby(rows, is_data)]
    if rows and is_data(rows[0]):
        runs.insert(0, [])
    return list(zip_longest(runs[::2], runs[1::2], fillvalue=[]))


def _first_table(
    blocks: Blocks, column: int | None, named: list[Row], guess: bool
) -> tuple[list[Row], list[Row], float]:
    """Return the rows above the first table, its body, and the line where a second one starts."""
    above: list[Row] = []
    widest, end = 0, float("inf")
    for k, (between, body) in enumerate(blocks):
        above += between
        widest = max([widest, *(row.filled for row in between)])
        following = blocks[k + 1][1] if k + 1 < len(blocks) and guess else []
        numbers = any(is_number(cell) for row in body for cell in row.cells)
        if numbers and not _is_title(body, following, widest):
            break
    else:
        raise ValueError("No rows of numbers were found. If columns run together, set separator=.")
    _refuse_broken(above[-1:], column, inside=False)
    seen = {tuple(row.cells) for row in above + named}  # a header may be repeated on each page
    for between, run in blocks[k + 1 :]:
        new = [row for row in between if tuple(row.cells) not in seen]
        if run and new and _opens_table(new, body[-1]):
            end, names = between[0].line, between[-1].line
            warn(f"A second table, from line {end} on, was left out. Read it with header={names}.")
            break
        _refuse_broken(new, column, inside=bool(run))
        body += run
    steps = [b.line - a.line for a, b in pairwise(body[-3:])]
    if column is not None and body[-1].filled == 1 and steps[1:] > steps[:1]:
        body.pop()  # a date on its own, set off as a footer
    return above, body, end


def _is_title(run: list[Row], following: list[Row], widest_above: int) -> bool:
    """A title such as "Base,100" passes for data, but is short, has no names, and comes first."""
    if len(run) >= min(10, len(following)) or widest_above >= max(2, following[0].filled - 1):
        return False
    return run[0].filled < following[0].filled or not all(map(is_number, run[0].cells))


def _opens_table(rows: list[Row], before: Row) -> bool:
    """Tell whether rows amid data are a title after an empty line, or a full row of names."""
    words = [row for row in rows if not any(map(is_number, row.cells[1:]))]
    set_off = rows[0].line > before.line + 1 and rows[0] in words[:1]
    return set_off or any(row.cells[1:] and all(row.cells[1:]) for row in words)


def _refuse_broken(rows: list[Row], column: int | None, inside: bool) -> None:
    """Raise for a row that seems to be data, inside the table or next to it, but is not."""
    for row in rows:
        cell = row.at(column or 0)
        suspect = inside or (_MISTYPED.fullmatch(cell) and not is_number(cell))
        if suspect and column is None:
            raise ValueError(
                f"Line {row.line} holds {cell!r}, which is not a number. Mend or delete it; or, "
                f"if it means no data, set missing={cell!r}."
            )
        if suspect and any(map(is_number, row.cells)):
            raise ValueError(f"Line {row.line} has {cell!r} for a date. Mend or delete it.")


def _numbered(body: list[Row], by_rows: bool) -> bool:
    """Tell whether the first row is whole numbers above decimals, or counts like 0, 1, 2."""
    if by_rows and len(body[0].cells) > 4:
        steps = np.diff(np.array([number(cell, ".") for cell in body[0].cells[2:]], float))
        return len(body) > 1 and steps[0] > 0 and np.allclose(steps, steps[0])
    first = [cell for cell in body[0].cells if cell]
    whole = all(map(str.isdigit, first)) and len(set(first)) == len(first) and len(body) > 2
    counted = len(first) > 2 and first == [str(k) for k in range(len(first))]
    return whole and (counted or not any(row.cells[-1].isdigit() for row in body[1:20]))


def _uncomment(row: Row, spaced: bool) -> Row:
    first = row.at(0).lstrip("# ")
    return Row(row.line, ([first] if first or not spaced else []) + row.cells[1:])


def _names(heads: list[Row], body: list[Row], column: int | None) -> tuple[list[str], list[Row]]:
    """Name the columns from the row that tells them apart, or else from several rows joined."""
    width = max(len(row.cells) for row in body[:300])
    series = {k for row in body[:300] for k, cell in enumerate(row.cells) if cell} - {column}
    if heads and len(heads[-1].cells) == width - 1 and width - 1 in series:
        labels = column == 0 or not any(re.search(r"\d[.,]\d", row.at(0)) for row in body)
        if labels and not (column == 0 and DATE_WORD.fullmatch(heads[-1].at(0))):
            warn(f"Line {heads[-1].line} is one name short, and was read as R writes it.")
            return ["", *heads[-1].cells], heads[-1:]

    def distinct(row: Row) -> int:
        return len({row.at(k) for k in series} - {""})

    def merit(row: Row) -> tuple[int, bool, bool, int]:
        names_dates = column is not None and bool(DATE_WORD.fullmatch(row.at(column)))
        set_off = heads[-1].line - row.line > len(heads) - 1 - heads.index(row)
        # Names stand above their units; but a single name stands below its title.
        return distinct(row), names_dates, not set_off, row.line * (1 if len(series) == 1 else -1)

    options = [row for row in heads[-20:] if 2 * len(row.cells) > width and distinct(row)]
    if not options:
        return [""] * max(len(row.cells) for row in body), []
    best = max(options, key=merit)
    used = [r for r in options if r is best or distinct(r) > 1 and len(r.cells) == len(best.cells)]
    if distinct(best) == len(series) or len(used) == 1:
        return list(best.cells), [best]
    levels = [row.cells.copy() for row in used]
    for level in levels[:-1]:  # a merged cell spans the empty ones after it
        for k in range(1, len(level)):
            level[k] = level[k] or level[k - 1]
    return [" ".join(filter(None, parts)) for parts in zip(*levels, strict=True)], used


def _check_body(body: list[Row], names: list[str], spaced: bool) -> None:
    for row in body:
        if any(row.cells[len(names) :]) or (spaced and len(row.cells) < len(names)):
            raise ValueError(
                f"Line {row.line} has {len(row.cells)} cells, and there are {len(names)} names. "
                "Mend it; or, if the names are on another line, set header=."
            )
    if short := [row.line for row in body if any(names[len(row.cells) :])]:
        warn(f"{len(short)} short rows, from line {short[0]}, were filled with missing values.")
