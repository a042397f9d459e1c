"""Antenna pattern files."""

import re
from pathlib import Path

from geoitu.errors import InputError
from geoitu.io.patterns._columns import read_columns
from geoitu.io.patterns._cuts import Fault
from geoitu.io.patterns._msi import read_msi
from geoitu.io.patterns._nsma import read_nsma
from geoitu.io.text import read_text
from geoitu.stations.pattern_table import PatternTable

_READERS = {".adf": read_nsma, ".msi": read_msi, ".pln": read_msi, ".csv": read_columns, ".tsv": read_columns}


def read_pattern(path: Path) -> PatternTable:
    if (reader := _READERS.get(path.suffix.lower())) is None:
        raise InputError(f"{path}: is not a pattern file: its name must end in {', '.join(_READERS)}")
    lines = enumerate(read_text(path).replace("\u2212", "-").split("\n"), 1)
    filled = [(number, line.strip()) for number, line in lines if re.search(r'[^\s,;"]', line)]
    if not filled:
        raise InputError(f"{path}: is empty")
    try:
        return reader(filled)
    except Fault as fault:
        raise InputError(f"{path}: line {fault.args[0]}: {fault.args[1]}") from None
