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
    said = "".join(f", {key} = {_toml(value)}" for key, value in more.items() if value)
    return f"{{ column = {column}{said} }}" if said else column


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
            # What a regulator's layout says of a column is more than a reading holds.
            yield "# " * (reading.read_as in layout.optional) + f"{reading.read_as} = {_entry(reading)}"
        yield from ["\n# Not used:"] * bool(sheet.unused)
        for header in sheet.unused:
            advice = advice_on(header, sheet, vocabulary)
            yield f"# {(advice and advice.line) or _toml(header)}"
    yield "\n[constants]"
    yield from (f"{_toml(name)} = {_toml(value)}" for name, value in layout.constants.items())


def mapping_text(sheet: Sheet, vocabulary: Vocabulary) -> str:
    return "\n".join(_lines(sheet, vocabulary)) + "\n"
