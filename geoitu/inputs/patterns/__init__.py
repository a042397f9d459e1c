"""Antenna pattern files."""

import re
from collections.abc import Callable
from pathlib import Path

from geoitu.errors import InputError
from geoitu.inputs.patterns._columns import read_columns
from geoitu.inputs.patterns._cuts import Fault, Lines
from geoitu.inputs.patterns._msi import read_msi
from geoitu.inputs.patterns._nsma import read_nsma
from geoitu.inputs.patterns._nsma_1989 import CUT_HEADING, read_nsma_1989
from geoitu.inputs.text import read_text
from geoitu.stations.pattern_table import PatternTable

Reader = Callable[[Lines], PatternTable]

# Makers use endings freely, so a line that only one format has counts for more.
_MARKS: dict[Reader, re.Pattern[str]] = {
    read_nsma: re.compile(r'"?(GUNITS|PATCUT)\s*:', re.IGNORECASE),
    read_msi: re.compile(r'"?HORIZONTAL[\s,;:"]+\d+[\s,;"]*$', re.IGNORECASE),
    read_nsma_1989: CUT_HEADING,
}
_ENDINGS: dict[str, Reader] = {
    ".adf": read_nsma,
    ".nsm": read_nsma_1989,
    **dict.fromkeys((".msi", ".pln", ".prn"), read_msi),
    **dict.fromkeys((".csv", ".tsv", ".txt"), read_columns),
}


def _reader_of(path: Path, lines: Lines) -> Reader:
    for reader, mark in _MARKS.items():
        if any(mark.match(text) for line, text in lines if reader is not read_nsma_1989 or line > 3):
            return reader
    if path.suffix.lower() not in _ENDINGS:
        raise InputError(
            f"{path}: is not a pattern file: it holds no NSMA or Planet cut, and a table must end in .csv, .tsv or .txt"
        )
    return _ENDINGS[path.suffix.lower()]


def read_pattern(path: Path) -> PatternTable:
    lines = enumerate(read_text(path).replace("\u2212", "-").split("\n"), 1)
    filled = [(number, line.strip()) for number, line in lines if re.search(r'[^\s,;"]', line)]
    if not filled:
        raise InputError(f"{path}: is empty")
    try:
        return _reader_of(path, filled)(filled)
    except Fault as fault:
        raise InputError(f"{path}: line {fault.args[0]}: {fault.args[1]}") from None
