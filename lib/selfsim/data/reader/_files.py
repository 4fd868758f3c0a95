"""From a file to rows of text, whatever its packing, encoding and separator."""

import csv
import gzip
import io
import re
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextvars import ContextVar
from itertools import islice
from pathlib import Path
from types import SimpleNamespace as Options
from typing import IO, NamedTuple
from unicodedata import normalize

from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

from ._cells import is_value

MOST_BYTES, MOST_CELLS = 200_000_000, 30_000_000
_WIDE = {  # how a text starts, if it has two or four bytes a letter
    rb"\xff\xfe\0\0|\0\0\xfe\xff": "utf-32",
    rb"\xff\xfe|\xfe\xff": "utf-16",
    rb"(?s)(..){0,20}([^\0]\0){3}": "utf-16-le",
    rb"(?s)(..){0,20}(\0[^\0]){3}": "utf-16-be",
}
_LATIN = ("cp1252", "cp1250", "cp1254", "cp1257")
_NO_TABLE = re.compile(rb'(?i)\s*(<([!?]|html|head|body|meta|table|div)|[{\[]\s*[{\["]|%PDF)')
_RECORDINGS = {  # how a file starts, and what loads it
    rb"(?s)(RIF[FX]|RF64)....WAVE": "scipy.io.wavfile.read",
    rb"fLaC\0|OggS\0": "soundfile.read",
    rb"(0 {7}|\xffBIOSEMI).{160}(\d\d\.\d\d\.\d\d){2}": "edfio or mne.io.read_raw",  # EDF, BDF
    rb"MATLAB 5\.0 MAT-file": "scipy.io.loadmat",
    rb"MATLAB 7\.3 MAT-file|\x89HDF": "h5py.File",
    rb"\x93NUMPY": "numpy.load",
}
_RECIPES = "The book's page 'Clustering recordings' has recipes."
_LOAD_IT = (
    "If it is a recording, load it with its format's own library, and pass on the array. "
    + _RECIPES
)
_PAGES = [f"cp{n}" for n in (*range(1250, 1258), 932, 936, 949)]
_PADDING = b"\x1a\0"  # with which old programs end a text
_ONE_COLUMN = "\x1f"  # a separator that no file holds
HELD: ContextVar[list[str]] = ContextVar("warnings")


class Row(NamedTuple):
    line: int
    cells: list[str]

    def at(self, k: int) -> str:
        return self.cells[k] if k < len(self.cells) else ""

    @property
    def filled(self) -> int:
        return sum(map(bool, self.cells))


def warn(message: str) -> None:
    """Hold a warning until the file is read, since a first attempt at it may be given up."""
    HELD.get().append(message)


def check_cells(count: int) -> None:
    if count > MOST_CELLS:
        raise ValueError(f"The table has over {MOST_CELLS:,} cells, which is the limit. Split it.")


def read_bytes(file: Path | IO) -> bytes:
    if not isinstance(file, Path):
        return _read(file)
    if file.is_dir():
        pattern = f"sorted(Path({str(file)!r}).glob('*.csv'))"
        raise ValueError(f"{file} is a folder. Pass a list of its files, such as {pattern}.")
    with file.open("rb") as opened:
        return _read(opened)


def unpack(file: Path | bytes, options: Options) -> tuple[bytes | list[Row], str]:
    """Return the text in UTF-8 and its separator; or a workbook's rows, and no separator."""
    raw = read_bytes(file) if isinstance(file, Path) else file
    sheet = options.sheet
    try:
        if raw.startswith(b"\x1f\x8b"):
            raw = _read(gzip.GzipFile(fileobj=io.BytesIO(raw)))
        if raw.startswith(b"PK\3\4") and not _is_xlsx(raw):
            archive = zipfile.ZipFile(io.BytesIO(raw))
            names = [n for n in archive.namelist() if not re.search(r"/$|^__MACOSX|(^|/)\.", n)]
            if sheet not in names and len(names) != 1:
                raise ValueError(f"The archive holds {names[:10]}. Name one file with sheet=.")
            name, sheet = (sheet, None) if sheet in names else (names[0], sheet)
            raw = _read(archive.open(name))
        if raw.startswith(b"\xd0\xcf\x11\xe0") or _is_xlsx(raw):
            return _gather(_workbook(raw, sheet)), ""
    except (zipfile.BadZipFile, zlib.error, gzip.BadGzipFile, EOFError, CalamineError) as error:
        raise ValueError(f"The file is damaged ({error}). Download or save it again.") from None
    except RuntimeError as error:  # a password, or a rare kind of compression
        raise ValueError(f"The archive cannot be opened ({error}). Unpack it first.") from None
    return _as_text(raw, options.encoding, options.separator)


def _as_text(raw: bytes, encoding: str | None, separator: str | None) -> tuple[bytes, str]:
    """Return a table's text in UTF-8, with plain line ends, and its separator."""
    if encoding or b"\0" in raw or not raw.isascii():
        raw = _decode(raw, encoding).lstrip("\ufeff").encode(errors="replace")
    raw = raw.rstrip(_PADDING)
    if not raw:
        raise ValueError("No rows were found: the file is empty. If it is open, use .seek(0).")
    if b"\0" in raw:
        raise ValueError(f"This is not plain text. If it is a table, save it as CSV. {_LOAD_IT}")
    if _NO_TABLE.match(raw):
        raise ValueError("This is not a table of text or an Excel workbook. Save it as CSV.")
    if re.search(rb"(?im)^@(relation|attribute|problemname) ", raw[:20_000]):
        raise ValueError("ARFF and .ts files are not read. Save the lines below @data as CSV.")
    if hint := re.match(rb'"?sep=(.)"?(?=[\r\n])', raw):  # Excel's own note of the separator
        raw, separator = raw[hint.end() :], separator or hint[1].decode()
    if b"\r" in raw:
        raw = raw.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    separator = separator or _sniff(b"".join(ends(raw)).decode())
    if len(raw) > MOST_CELLS:
        check_cells(raw.count(b"\n") + raw.count(separator.encode()) * (separator != " "))
    return raw, separator


def ends(text: bytes) -> tuple[bytes, bytes]:
    """Return the first and the last lines of a text. A short one is all head."""
    kept = min(max(text.count(b"\n", 0, 40_000), 12), 400)
    head = b"".join(islice(io.BytesIO(text), kept))
    start = len(text)
    for _ in range(kept // 2):
        start = max(text.rfind(b"\n", 0, start), 0)
    return (head, text[start + 1 :]) if start > 2 * len(head) else (text, b"")


def to_rows(text: bytes, separator: str, line: int = 1) -> list[Row]:
    """Return the rows that are not empty, of a text that starts on the given line."""
    return _gather(_split(text.decode(), separator, line))


def clean(cell: str) -> str:
    cell = normalize("NFC", cell).strip().strip("\u200b\ufeff")
    return cell[1:-1] if cell[:1] == "'" == cell[1:][-1:] else cell


def _check_bytes(size: int) -> None:
    if size > MOST_BYTES:
        raise ValueError(f"The file unpacks to over {MOST_BYTES // 10**6} MB, the limit. Split it.")


def _read(file: IO | gzip.GzipFile) -> bytes:
    """Read to the end, which an unbuffered file gives in pieces. Text comes as UTF-8."""
    pieces, size = [], 0
    try:
        while size <= MOST_BYTES and (piece := file.read(MOST_BYTES + 1 - size)):
            pieces.append(piece.encode(errors="replace") if isinstance(piece, str) else piece)
            size += len(pieces[-1])
    except UnicodeError as error:
        raise ValueError(f"The text cannot be decoded ({error}). Open it with 'rb'.") from None
    raw = b"".join(pieces)
    for start, loader in _RECORDINGS.items():
        if re.match(start, raw):
            raise ValueError(
                f"This is no table. Load it with {loader}, and pass on the array. {_RECIPES}"
            )
    _check_bytes(size)
    return raw


def _is_xlsx(raw: bytes) -> bool:
    return raw[:2] == b"PK" and "xl/workbook.xml" in zipfile.ZipFile(io.BytesIO(raw)).namelist()


def _gather(rows: Iterable[tuple[int, list[str]]]) -> list[Row]:
    kept: list[Row] = []
    width = 0
    for line, cells in rows:
        check_cells((len(kept) + 1) * (width := max(width, len(cells))))
        if any(cells := list(map(clean, cells))):
            kept.append(Row(line, cells))
    return kept


def _workbook(raw: bytes, sheet: str | None) -> Iterator[tuple[int, list[str]]]:
    if _is_xlsx(raw):
        archive = zipfile.ZipFile(io.BytesIO(raw))
        _check_bytes(sum(member.file_size for member in archive.infolist()))
        area = 0  # one stray cell far from the rest would have all between filled in
        for name in filter(re.compile(r"xl/worksheets/.*\.xml$").match, archive.namelist()):
            xml = archive.read(name)
            rows = max(map(int, re.findall(rb' r="[A-Z]*(\d{1,9})"', xml)), default=0)
            columns = set(re.findall(rb' r="([A-Z]{1,3})\d', xml))
            widths = (sum((c - 64) * 26**k for k, c in enumerate(w[::-1])) for w in columns)
            check_cells(area := area + rows * max(widths, default=0))
    book = CalamineWorkbook.from_filelike(io.BytesIO(raw))
    names = book.sheet_names
    if sheet is not None and sheet not in names:
        raise ValueError(f"There is no sheet {sheet!r}. Set sheet= to one of {names}.")
    visible = [s.name for s in book.sheets_metadata if s.visible == SheetVisibleEnum.Visible]
    sheets = [book.get_sheet_by_name(name) for name in ([sheet] if sheet else visible or names)]
    chosen = max(sheets, key=lambda found: found.height * found.width)
    if sum(found.height > 0 for found in sheets) > 1:
        warn(f"Read {chosen.name!r}, the largest of the sheets {names}. Choose with sheet=.")
    for line, cells in enumerate(chosen.to_python(), (chosen.start or (0, 0))[0] + 1):
        if cells.count("") < len(cells):
            yield line, [_spell(cell) for cell in cells]


def _spell(cell: object) -> str:
    if isinstance(cell, float):  # so that no decimal mark can be mistaken
        return f"{cell:.0f}" if cell.is_integer() else f"{cell:.17e}"
    return str(cell)


def _decode(raw: bytes, encoding: str | None) -> str:
    encoding = encoding or next((_WIDE[start] for start in _WIDE if re.match(start, raw)), None)
    try:
        return raw.decode(encoding or "utf-8")
    except (UnicodeError, LookupError) as error:
        if encoding:
            fault = f"The text cannot be decoded ({error})."
            raise ValueError(f"{fault} Set encoding=. {_LOAD_IT}") from None
    if b"\0" in raw.rstrip(_PADDING):  # it is no text, so there is no encoding to guess
        return raw.decode("latin-1")
    utf8 = len(re.findall(rb"[\xc2-\xc5][\x80-\xbf]", raw[: 10**6]))
    if utf8 > raw[: 10**6].decode(errors="replace").count("\ufffd"):
        line = raw.decode(errors="replace").split("\ufffd")[0].count("\n") + 1
        raise ValueError(f"Line {line} is not UTF-8, as the rest is. Mend it, or set encoding=.")
    accented = re.finditer(rb"[A-Za-z]{0,20}[\x80-\xff][A-Za-z\x80-\xff]{0,99}", raw)
    words = list(dict.fromkeys(match[0] for match in islice(accented, 500)))
    sample, guess = b" ".join(words), _LATIN[0]
    if re.search(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]", sample):  # not Western European
        from charset_normalizer import from_bytes

        guess = getattr(from_bytes(sample, cp_isolation=_PAGES).best(), "encoding", guess)
    if len({sample.decode(page, "replace") for page in (guess, *_LATIN)}) > 1:
        word = words[0].decode(guess, "replace")
        warn(f"The text was read as {guess}, not UTF-8. If {word!r} is wrong, set encoding=.")
    return raw.decode(guess, "replace")


def _split(text: str, separator: str, start: int = 1) -> Iterator[tuple[int, list[str]]]:
    lines: Iterable[str] = io.StringIO(text, newline=None)
    if separator == " ":
        lines = (line.replace("\t", " ").strip() for line in lines)
    reader, line = csv.reader(lines, delimiter=separator, skipinitialspace=True), start
    try:
        for cells in reader:
            if any(separator in c and re.search(r"\n\d", c) for c in cells if "\n" in c):
                raise csv.Error("a quotation mark is not closed")
            yield line, cells
            line = reader.line_num + start
    except csv.Error as error:
        raise ValueError(f"Line {line} cannot be split: {error}. Mend that line.") from None


def _sniff(text: str) -> str:
    """Choose the separator that leaves the fewest digits outside numbers and dates."""
    lines = [line for line in text.splitlines() if line.strip()]
    n = 30 if len(text) < 200 * len(lines) else 5
    lines = lines[:n] + lines[n : -n : len(lines) // (2 * n) + 1] + lines[n:][-n:]
    lines = [line if len(line) < 999 else re.sub(r"[\w.+-]*$", "", line[:300]) for line in lines]
    options = [s for s in "\t;|," if any(s in line for line in lines)] + [_ONE_COLUMN]
    tables = {s: [cells for line in lines for _, cells in _split(line, s)] for s in [*options, " "]}
    faults = {separator: _faults(rows) for separator, rows in tables.items()}
    best = min(options, key=faults.__getitem__)
    digits = sum(map(str.isdigit, "".join(lines)))
    headed = best != _ONE_COLUMN and re.search(r"(?i)^\D*$|\\time", lines[0])
    even = headed and len(set(map(len, tables[best]))) == 1
    if faults[" "] < faults[best] and 4 * faults[best][0] > digits and not even:
        return " "  # a last resort, since blanks also occur within cells
    if best == "," and faults[_ONE_COLUMN] == faults[","] and all(map(is_value, tables[","][0])):
        raise ValueError("The commas may part columns or mark decimals. Set separator=',' or ';'.")
    return best


def _faults(rows: list[list[str]]) -> tuple[int, bool]:
    """Count the digits in cells that are no values, and tell whether the header is too short."""
    lost, first = 0, None
    for k, row in enumerate(rows):
        text, wrong = "".join(row), [cell for cell in row if not is_value(cell.strip())]
        title = 3 * sum(map(str.isdigit, text)) <= sum(map(str.isalpha, text))
        lost += 0 if title else sum(map(str.isdigit, "".join(wrong)))
        if first is None and not wrong:
            first = k
    return lost, bool(first and len(rows[first - 1]) < len(rows[first]))
