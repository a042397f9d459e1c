"""Users' text files, however they were saved."""

import codecs
import re
import tomllib
from pathlib import Path
from typing import Any

from geoitu.errors import InputError, warn
from geoitu.stores.files import check_is_file

LARGEST_FILE_BYTES = 1 << 30
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# What Windows saves as "ANSI", the commonest first
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "cp1255", "cp1256"]
_CODE_PAGES += ["gb18030", "cp932", "cp949", "cp950"]


def check_size(path: Path) -> None:
    """Of a file that is to be held in memory whole."""
    check_is_file(path, may_be_pipe=True)
    if path.stat().st_size > LARGEST_FILE_BYTES:
        raise InputError(f"{path}: is larger than {LARGEST_FILE_BYTES >> 30} GB; split it")


def read_bytes(path: Path) -> bytes:
    check_size(path)
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from error


def _unicode_encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    start = data[:4096]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if abs(even - odd) > len(start) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"


def _guess_code_page(data: bytes, source: str) -> str:
    from charset_normalizer import from_bytes

    # Chinese and Korean decode as half-width kana, which Japanese text seldom holds many of
    start = data[:100_000].decode("cp932", "ignore")
    is_kana = 2 * len(re.findall("[\uff61-\uff9f]", start)) > len(re.findall(r"[^\x00-\x7f]", start))
    matches = from_bytes(data, cp_isolation=[p for p in _CODE_PAGES if p != "cp932" or not is_kana], threshold=0.5)
    if (best := matches.best()) is None:
        raise InputError(f"{source}: is not text in any known encoding; save it as UTF-8")
    as_good = [name for match in matches if match.chaos <= best.chaos + 0.01 for name in match.could_be_from_charset]
    encoding = min(as_good, key=_CODE_PAGES.index)
    example = next((word for word in data.decode(encoding).split() if not word.isascii()), "")
    warn(f"{source}: is not UTF-8 and was read as {encoding}. If {example[:60]!r} looks wrong, save it as UTF-8")
    return encoding


def _mend_utf8(data: bytes, source: str) -> str | None:
    """UTF-8 into which a few bytes of a code page were pasted. A code page for all of it would garble the rest."""
    text = data.decode("utf-8", "replace")
    stray = text.count("\ufffd")
    # Two-byte code pages pass for UTF-8 by chance, but leave their bad bytes among other foreign letters
    among_letters = re.search(r"[^\x00-\x7f]\ufffd|\ufffd[^\x00-\x7f]", text)
    if len(text) - len(text.encode("ascii", "ignore")) < (20 if among_letters else 3) * stray:
        return None
    line = text.count("\n", 0, text.index("\ufffd")) + 1
    warn(f"{source}: holds bytes that are not UTF-8, first in line {line}; they were read as \ufffd")
    return text


def decode(data: bytes, source: str, encoding: str | None = None) -> str:
    """Text with plain newlines. A legacy code page cannot be known for sure, so its guess is announced."""
    chosen = encoding or _unicode_encoding(data)
    try:
        text = data.decode(chosen)
    except LookupError:
        raise InputError(f"unknown encoding {encoding!r}") from None
    except UnicodeError as error:
        if encoding or chosen != "utf-8":
            raise InputError(f"{source}: is not valid {chosen} ({error})") from None
        text = _mend_utf8(data, source) or data.decode(_guess_code_page(data, source))
    if "\0" in text:
        raise InputError(f"{source}: is not a text file")
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def read_text(path: Path, encoding: str | None = None) -> str:
    return decode(read_bytes(path), str(path), encoding)


def read_toml(path: Path) -> dict[str, Any]:
    text = read_text(path)
    try:
        return tomllib.loads(re.sub(r"\xa0+(?= *=)|(?<==)[ \xa0]+", lambda m: " " * len(m[0]), text))
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: is not valid TOML: {error}") from None
