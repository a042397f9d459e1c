"""Numbers and coordinates as people type them. A ValueError's text is the cause."""

import math
import re
import unicodedata
from collections.abc import Iterable
from typing import Any

_SIGNS = str.maketrans(dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\u2014", "-") | {"\u066b": ".", "\u2019": "'"})
_INVISIBLE = re.compile("[\u200b-\u200f\u202a-\u202e\u2060\ufeff]")
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_PLAIN = re.compile(r"[-+]?(\d+(?:[.,]\d*)?|[.,]\d+)([eE][-+]?\d+)?")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([ '.,])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
_PART = r"(\d+(?:\.\d+)?)"
_ANGLE = re.compile(
    rf"""([-+NSEW]?) ?{_PART}(?: ?([°D:NSEW -]) ?(?:{_PART}(?: ?['M: -] ?(?:{_PART} ?(?:''|")?)?)?)?)? ?([NSEW]?)"""
)
_MARKS = str.maketrans("⁰º˚′‘´″”“,", "°°°'''\"\"\".")


def plain(text: str) -> str:
    if not text.isascii():
        text = _INVISIBLE.sub("", unicodedata.normalize("NFKC", text)).translate(_SIGNS)
    return " ".join(text.split())


def as_text(value: Any) -> str:
    """A sheet keeps the id 7 as 7.0."""
    return str(int(value)) if isinstance(value, float) and value.is_integer() else str(value)


def decimal_marks(values: Iterable[Any]) -> str:
    """The marks that are seen where they cannot separate thousands."""
    found = ""
    for value in values:
        if isinstance(value, str):
            mark = "," if value.rfind(",") > value.rfind(".") else "."
            if mark not in found and value.count(mark) == 1:
                text = plain(value)
                if (_PLAIN.fullmatch(text) or _GROUPED.fullmatch(text)) and not _EITHER.fullmatch(text):
                    found += mark
    return found


def _digits(text: str) -> str:
    """Plain text without a sheet's leading apostrophe. A footnote mark must not become a digit: 25² is not 252."""
    if not text.isascii() and any(char.isdigit() and not char.isdecimal() for char in text):
        raise ValueError("must be a number, without raised or circled digits")
    return plain(text).removeprefix("'")


def _finite(size: float) -> float:
    if not math.isfinite(size):
        raise ValueError("must be a finite number")
    return size


def number(value: Any, marks: str = "") -> float:
    """A finite number. `marks` are the decimal marks that the rest of the file uses."""
    return _finite(_number(value, marks))


def coordinate(value: Any, hemispheres: str) -> float:
    """Decimal degrees, or degrees, minutes and seconds. `hemispheres` is "NS" or "EW"."""
    return _finite(_degrees(value, hemispheres)) if isinstance(value, str) else number(value)


def _number(value: Any, marks: str) -> float:
    if not isinstance(value, str):
        if isinstance(value, bool) or not isinstance(value, int | float):
            raise ValueError("must be a number")
        return float(value) if abs(value) < 1e308 else math.inf
    if "," not in marks and "_" not in value:
        try:
            return float(value)
        except ValueError:
            pass
    text = _digits(value)
    if _EITHER.fullmatch(text):
        mark = text[-4]
        if len(marks) == 2 or (not marks and mark == ","):
            raise ValueError(f"is ambiguous: write {text.replace(mark, '')} or {text.replace(mark, '.')}0")
        return float(text.replace(mark, "." if mark == (marks or ".") else ""))
    if _PLAIN.fullmatch(text):
        return float(text.replace(",", "."))
    if match := _GROUPED.fullmatch(text):
        return float(text.replace(match[1], "").replace(",", "."))
    raise ValueError("must be a number")


def _degrees(value: str, hemispheres: str) -> float:
    try:
        # 21E00 is a longitude, though Python would read an exponent in it
        if "E" not in value.upper() and "_" not in value:
            return float(value)
    except ValueError:
        pass
    text = _digits(value.translate(_MARKS))
    if re.fullmatch(r"[-+]?\d(\.\d+E[-+]?|E[-+])\d+", text, re.IGNORECASE):
        return float(text)
    # In 50d51m00s the small s means seconds, not south
    text = re.sub(r"(m ?[\d.]+ ?)s", r'\1"', text).upper()
    if re.fullmatch(r"[NSEW] ?\d{6,7}(\.\d+)?|\d{6,7}(\.\d+)? ?[NSEW]", text):  # packed, as 0703600W
        text = re.sub(r"(\d{2,3})(\d\d)(\d\d)(?!\d)", r"\1 \2 \3", text, count=1)
    if not (match := _ANGLE.fullmatch(text)):
        raise ValueError("must be a number, or degrees, minutes and seconds such as 50°51'00\"N")
    before, degrees, between, minutes, seconds, after = match.groups("")
    # A dash with no minutes after it is a trailing minus, as accounting programs write it
    signs = before.strip("+") + between.strip("°D: -" if minutes else "°D: ") + after
    signs = signs[1:] if signs in ("-S", "-W") else signs
    if len(signs) > 1:
        raise ValueError("gives its sign or hemisphere twice")
    if signs not in ("", "-", *hemispheres):
        raise ValueError(f"must lie {' or '.join(hemispheres)}: latitude and longitude look swapped")
    if (minutes and "." in degrees) or (seconds and "." in minutes):
        raise ValueError("may have a fraction only in its last part")
    if float(minutes or 0) >= 60 or float(seconds or 0) > 60:
        raise ValueError("must have minutes and seconds under 60")
    size = float(degrees) + float(minutes or 0) / 60 + float(seconds or 0) / 3600
    return -size if signs in ("-", "S", "W") else size
