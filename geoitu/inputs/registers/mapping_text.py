"""A mapping that says how a sheet was read, for its user to edit."""

import json
from collections.abc import Iterator
from typing import Any

from geoitu.inputs.registers.headers import Vocabulary
from geoitu.inputs.registers.records import ColumnReading, Sheet
from geoitu.inputs.registers.unused import advice_on


def _toml(value: Any) -> str:
    """For text, numbers and lists of them, which JSON writes as TOML does."""
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def _entry(reading: ColumnReading) -> str:
    column = _toml(reading.names if len(reading.names) > 1 else reading.names[0])
    more = {"unit": reading.unit, "unit_column": reading.unit_column}
    settings = "".join(f", {key} = {_toml(value)}" for key, value in more.items() if value)
    return f"{{ column = {column}{settings} }}" if settings else column


def _lines(sheet: Sheet, vocabulary: Vocabulary) -> Iterator[str]:
    layout = sheet.layout
    yield "# How geoitu read this register. Edit it, and give it as the mapping."
    for name in ("format", "layer", "encoding", "header_row", "decimal", "crs"):
        if (value := getattr(layout, name)) is not None:
            yield f"{name} = {_toml(value)}"
    if layout.ignore and not layout.format:
        yield f"ignore = {_toml(layout.ignore)}"
    if sheet.format != "fcc":
        yield "\n[columns]"
        for reading in sheet.readings:
            # A regulator's layout says more of a column than this line could, so the line must not override it.
            comment = "# " if reading.read_as in layout.optional else ""
            yield f"{comment}{reading.read_as} = {_entry(reading)}"
        if sheet.unused:
            yield "\n# Not used:"
        for header in sheet.unused:
            advice = advice_on(header, sheet, vocabulary)
            yield f"# {(advice and advice.line) or _toml(header)}"
    yield "\n[constants]"
    yield from (f"{_toml(name)} = {_toml(value)}" for name, value in layout.constants.items())


def mapping_text(sheet: Sheet, vocabulary: Vocabulary) -> str:
    return "\n".join(_lines(sheet, vocabulary)) + "\n"
