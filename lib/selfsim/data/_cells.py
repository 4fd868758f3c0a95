"""What a cell spells: a number, a date, or a missing value."""

import re
import unicodedata
from datetime import datetime
from functools import lru_cache

from dateutil import parser

_SPELLINGS = (
    "|na|n/a|n.a.|n.a|nan|nat|null|none|nil|nd|n.d.|n/d|missing|<na>|.|..|...|…|-|--|---|–|—|?|:"
    "|\\n|#na|#n/a|#n/a n/a|#nv|#div/0!|#value!|#num!|#null!"
)
MISSING = frozenset(_SPELLINGS.split("|"))
_PLAIN = re.compile(r"[-+]?(\d+(\.\d*)?|\.\d+)([eE][-+]?\d+)?", re.ASCII)
FROM_WORKBOOK = re.compile(r"-?\d\.\d{17}e[-+]\d+")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}(?:([, '])\d{3}(?:\1\d{3})*|(?:,\d\d)+,\d{3})(\.\d*)?")
_DRESS = re.compile(r"^([-+(]?) ?(?:[A-Z]{0,2}[$€£¥₹])? ?(.*?) ?[$€£¥₹]? ?(%?)(\)?)$")
_SIGNS = str.maketrans("−–’\xa0\u202f\u2009", "--'   ")
_SWAP = str.maketrans(",.", ".,")

# English, German, French, Spanish, Italian, Dutch and Portuguese, without accents.
_MONTHS = (
    "january januar janner janvier enero gennaio januari janeiro",
    "february februar fevrier febrero febbraio februari fevereiro",
    "march marz mrz mars marzo maart mrt marco",
    "april avril abril aprile",
    "may mai mayo maggio mei maio",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
)
_MONTH = {
    name[:size]: number
    for number, names in enumerate(_MONTHS, 1)
    for name in names.split()
    for size in (3, 4, 99)
    if name[:size] != "jui"
}
_ZONE = r"(?:z|utc|gmt|[-+]\d\d:?(?:\d\d)?)"
CLOCK = re.compile(rf"(?i)(?:^|t|\s)(\d\d?:\d\d(?::\d\d(?:\.\d+)?)? ?(?:[ap]m)? ?{_ZONE}?)$")
_NOISE = re.compile(
    r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?<=\d)(st|nd|rd|th)\b|\b(of|de)\b|[年月日]|\[yr.*"
)


def number(cell: str, decimal: str) -> float | None:
    """Read a number under one decimal mark. A percentage is divided by 100."""
    if (_PLAIN if decimal == "." else FROM_WORKBOOK).fullmatch(cell):
        return float(cell)
    if len(cell) > 60 or not (dressed := _DRESS.match(cell.translate(_SIGNS))):
        return None
    sign, digits, percent, closed = dressed.groups()
    digits = digits.translate(_SWAP) if decimal == "," else digits
    if _GROUPED.fullmatch(digits):
        digits = re.sub("[, ']", "", digits)
    if (
        (sign == "(") != bool(closed)
        or not _PLAIN.fullmatch(digits)
        or (sign and digits[0] in "+-")
    ):
        return None
    return float(digits) * (-1 if sign in ("-", "(") else 1) / (100 if percent else 1)


def is_number(cell: str) -> bool:
    return number(cell, ".") is not None or number(cell, ",") is not None


@lru_cache(maxsize=4096)
def date(cell: str, dayfirst: bool) -> datetime | None:
    """Read a date. A month, a quarter or a year stands for its first day."""
    if len(cell) > 60 or re.fullmatch(r"\d{4}[.,]\d", cell):  # 1990.5 is not May
        return None
    text = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", cell)).lower()
    clock = CLOCK.search(text)
    text = _NOISE.sub(" ", text[: clock.start()] if clock else text).strip()
    text = re.sub(r"^(\d{4})(\d\d)(\d\d)?$|^(\d{4}) ?-?m(\d\d?)$", r"\1\4 \2\5 \3", text)
    if quarter := re.fullmatch(r"(\d{4})?[ :/-]?q([1-4])[ /-]?(\d{4})?", text):
        text = f"{quarter[1] or quarter[3]} {3 * int(quarter[2]) - 2}"
    parts = re.findall(r"[0-9]+|[a-z]+", text)
    if not re.fullmatch(r"[a-z0-9][a-z0-9 ,./'-]*", text) or len(parts) > 3:
        return None
    if words := [part for part in parts if part.isalpha()]:
        rest = [part for part in parts if part.isdigit()]
        if len(words) > 1 or words[0] not in _MONTH or not rest:
            return None
        if len(parts) == 2 and len(rest[0]) < 4 and parts[0] != words[0]:
            return None  # 21-Jan has no year
        year = rest.pop(0 if len(rest[0]) == 4 else -1)
        parts = [year, str(_MONTH[words[0]]), *rest]
    elif len(parts[0]) != 4:
        if len(parts) < 3 and len(parts[-1]) != 4:
            return None
        parts = parts[::-1] if dayfirst else [parts[-1], *parts[:-1]]
    y, m, d = (*map(int, parts), 1, 1)[:3]
    y += (1900 if y >= 69 else 2000) * (len(parts[0]) == 2)
    try:
        day = datetime(y, m, d)
        time = parser.parse(clock[1].upper(), default=day) if clock else day
    except (ValueError, OverflowError):
        return None
    return time if 1600 < y < 2200 else None


def is_date(cell: str) -> bool:
    return (date(cell, True) or date(cell, False)) is not None


def is_value(cell: str) -> bool:
    return cell.lower() in MISSING or is_number(cell) or is_date(cell) or bool(CLOCK.match(cell))
