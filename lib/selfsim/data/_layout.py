"""Finding the table among a file's rows: its dates, its body and its names."""

import re
from dataclasses import dataclass
from itertools import groupby, pairwise, zip_longest

from .._checks import warn
from ._cells import CLOCK, MISSING, date, is_date, is_number
from ._files import Row

DATE_WORD = re.compile(
    r"(.*[ _])?(date|datum|fecha|data|day|month|monat|quarter|year|jahr|period"
    r"|time|timestamp|datetime|eom|yyyymm(dd)?)",
    re.IGNORECASE,
)


@dataclass
class Table:
    names: list[str]
    columns: list[list[str]]
    lines: list[int]
    dated_by: int | None  # the column of dates
    notes: list[Row]  # titles, footers and the like


def find_table(rows: list[Row], header: int | None, spaced: bool) -> Table:
    notes = [
        row for row in rows if row.cells[0].startswith("#") and not is_data(row.cells[:1], None)
    ]
    notes = [
        row
        for row in notes
        if row.line != header and (row is not rows[0] or not any(row.cells[1:]))
    ]
    notes += [row for row in rows if header and row.line < header]
    lines = {row.line for row in notes}
    rows = [row for row in rows if row.line not in lines]
    column = _date_column(rows)
    if column is None and (turned := _turn(rows)):
        notes, rows, column = notes + turned[0], turned[1], 0
    runs = [
        (ok, list(run))
        for ok, run in groupby(rows, lambda r: r.line != header and is_data(r.cells, column))
    ]
    # A title can pass for a row of data, but then it is alone, or narrower than the table.
    widest = max((len(row.cells) for ok, run in runs if ok for row in run), default=0)
    first = next(
        (k for k, (ok, run) in enumerate(runs) if ok and _is_body(run, widest, k + 2 >= len(runs))),
        None,
    )
    if first is None:
        raise ValueError("No rows of numbers were found. Check the file, or set separator=.")
    above, body = [row for _, run in runs[:first] for row in run], runs[first][1]
    if column is None and header is None and not above and _numbered(body):
        warn(f"Line {body[0].line} was taken for the series' names. If it is data, set header=0.")
        above, body = body[:1], body[1:]
    for row in above[-1:]:
        _refuse_broken_row(row, column, header)
    heads = [] if header == 0 else [row for row in above if header in (None, row.line)]
    names, used = _names(heads, body, column)
    notes += [row for row in above if row not in used]
    for k in range(first + 1, len(runs), 2):
        between, more = runs[k][1], runs[k + 1][1] if k + 1 < len(runs) else []
        titled = [row for row in between if not any(map(is_number, row.cells))]
        repeated = all(row.cells in [head.cells for head in above] for row in between)
        heading = any(sum(map(bool, row.cells)) > 1 for row in titled) or len(between) > 1
        if more and titled and heading and not repeated:
            warn(
                f"A second table, from line {between[0].line} on, was left out. "
                "Read it with header=."
            )
            break
        for row in between:
            _refuse_broken_row(row, column, header, inside=bool(more))
        notes, body = notes + between, body + more
    for row in body:
        if any(row.cells[len(names) :]) or (spaced and len(row.cells) < len(names)):
            raise ValueError(
                f"Line {row.line} has {len(row.cells)} cells, and there are {len(names)} names. "
                "Mend it, or set separator= or header=."
            )
    if short := [row for row in body if any(names[len(row.cells) :])]:
        warn(
            f"{len(short)} short rows, from line {short[0].line}, were filled with missing values."
        )
    if column is None and (
        gap := next((a for a, b in pairwise(body) if b.line > a.line + 1), None)
    ):
        warn(f"Empty rows, from line {gap.line + 1}, were left out. Write NA for a missing value.")
    columns = [
        [row.cells[k] if k < len(row.cells) else "" for row in body] for k in range(len(names))
    ]
    return Table(names, columns, [row.line for row in body], column, sorted(notes))


def is_data(cells: list[str], column: int | None) -> bool:
    if column is not None:
        return column < len(cells) and is_date(cells[column])
    filled = [cell for cell in cells[:50] if cell]
    return 2 * sum(cell.lower() in MISSING or is_number(cell) for cell in filled) >= len(
        filled
    ) and (any(map(is_number, filled)) or all(cell.lower() in MISSING for cell in filled))


def _is_body(run: list[Row], widest: int, last: bool) -> bool:
    numbers = any(is_number(cell) for row in run for cell in row.cells)
    return numbers and (last or len(run) > 1 or sum(map(bool, run[0].cells)) >= widest)


def _date_column(rows: list[Row]) -> int | None:
    """Return the first column of dates. Bare numbers such as 202101 must be in order, or named."""
    sample = rows[:300]
    for k in range(min(30, max((len(row.cells) for row in sample), default=0))):
        cells = [
            row.cells[k] for row in sample if k < len(row.cells) and re.search(r"\d", row.cells[k])
        ]
        dates = [cell for cell in cells if is_date(cell)]
        spelt = [cell for cell in dates if not is_number(cell)]
        if 2 * len(dates) <= len(cells):
            continue
        if 2 * len(spelt) > len(dates) or any(
            DATE_WORD.fullmatch(row.cells[k]) for row in sample if k < len(row.cells)
        ):
            return k
        times = [
            date(cell, True) for cell in dates if cell.isdigit() and len(cell) == len(dates[0])
        ]
        steps = {(b - a).days for a, b in pairwise(filter(None, times))}
        if (
            k == 0
            and len(times) > 2
            and (0 < min(steps) <= max(steps) < 367 or -367 < min(steps) <= max(steps) < 0)
        ):
            return k
    return None


def _turn(rows: list[Row]) -> tuple[list[Row], list[Row]] | None:
    """If the dates run along a row, return the titles above it and the transposed table."""
    for k, row in enumerate(rows[:20]):
        across = [Row(0, [cell]) for cell in row.cells if cell]
        if len(across) > 2 and not is_number(row.cells[0]) and _date_column(across) == 0:
            columns = zip_longest(*(row.cells for row in rows[k:]), fillvalue="")
            warn(f"The dates run along line {row.line}, so any line named below is a column.")
            return rows[:k], [
                Row(n, list(cells)) for n, cells in enumerate(columns, 1) if any(cells)
            ]
    return None


def _numbered(body: list[Row]) -> bool:
    """Tell whether the first row is whole numbers above decimals, or the 0, 1, 2 of pandas."""
    first = [cell for cell in body[0].cells if cell]
    whole = all(map(str.isdigit, first)) and len(set(first)) == len(first) and len(body) > 2
    below = [cell for row in body[1:20] for cell in row.cells[-1:]]
    counted = len(first) > 2 and first == [str(k) for k in range(len(first))]
    return whole and (counted or not any(map(str.isdigit, below)))


def _refuse_broken_row(
    row: Row, column: int | None, header: int | None, inside: bool = False
) -> None:
    """Raise for a row that holds data, but not where or how the others do."""
    filled = [cell for cell in row.cells if cell]
    decimals = [cell for cell in filled if is_number(cell) and not cell.isdigit()]
    cell = row.cells[column] if column is not None and column < len(row.cells) else filled[0]
    mistyped = re.fullmatch(
        r"(?=(.*\d){3})\S{4,12}|\S{1,4} \S{1,4} \d{2,4}", cell
    ) and not is_number(cell)
    if row.line == header:
        return
    if (
        column is None
        and (inside or mistyped)
        and len(filled) == len(row.cells)
        and re.search(r"\d", cell)
    ):
        raise ValueError(
            f"Line {row.line} holds {cell!r}, which is not a number. Mend or delete it."
        )
    if column is not None and (any(map(is_number, filled)) if inside else mistyped and decimals):
        raise ValueError(f"Line {row.line} has {cell!r} where a date should be. Mend or delete it.")


def _names(heads: list[Row], body: list[Row], column: int | None) -> tuple[list[str], list[Row]]:
    """Name the columns from the row that tells them apart, or else from several rows joined."""
    width = max(len(row.cells) for row in body[:300])
    full = sorted({k for row in body[:300] for k, cell in enumerate(row.cells) if cell} - {column})
    one_short = heads and len(heads[-1].cells) == width - 1 == max(full, default=0)
    if one_short and column == 0 and not DATE_WORD.fullmatch(heads[-1].cells[0]):
        return ["", *heads[-1].cells], heads[-1:]  # R leaves out the corner
    heads = [
        row
        for row in heads[-8:]
        if 2 * len(row.cells) > width and any(row.cells[k] for k in full if k < len(row.cells))
    ]
    if not heads:
        return [""] * max(len(row.cells) for row in body), []

    def merit(row: Row) -> tuple[int, bool, int]:
        names = {row.cells[k] for k in full if k < len(row.cells)} - {""}
        corner = row.cells[column] if column is not None and column < len(row.cells) else ""
        return (
            len(names),
            bool(DATE_WORD.fullmatch(corner)),
            row.line * (1 if len(full) == 1 else -1),
        )

    best = max(heads, key=merit)
    varied = [
        row
        for row in heads
        if row is best or (merit(row)[0] > 1 and len(row.cells) == len(best.cells))
    ]
    if merit(best)[0] == len(full) or len(varied) == 1:
        return list(best.cells), [best]
    levels = [row.cells.copy() for row in varied]
    for level in levels[:-1]:  # a merged cell spans the empty ones after it
        for k in range(1, len(level)):
            level[k] = level[k] or level[k - 1]
    return [" ".join(filter(None, parts)) for parts in zip(*levels, strict=True)], varied


def join_date_parts(table: Table) -> None:
    """Fold columns such as month, day and time of day into the column of dates."""
    k = table.dated_by
    while k is not None and k + 1 < len(table.names):
        name, cells = table.names[k + 1].lower(), table.columns[k + 1]
        joined = [f"{day} {part}" for day, part in zip(table.columns[k], cells, strict=True)]
        if not (name in ("month", "day") or CLOCK.match(cells[0])) or not is_date(joined[0]):
            return
        table.columns[k] = joined
        del table.names[k + 1], table.columns[k + 1]
