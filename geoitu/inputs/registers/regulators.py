"""The layouts of regulators' files, and how one is recognised."""

from functools import cache

from geoitu.errors import InputError, choices_hint
from geoitu.inputs.registers.headers import squeeze
from geoitu.inputs.registers.mapping import Layout, read_layout
from geoitu.inputs.registers.tables import Rows, Score
from geoitu.options.formats import FORMATS, LAYOUTS_FOLDER


@cache
def regulators() -> dict[str, Layout]:
    """Each regulator's layout, by the name that `format` takes."""
    return {name: read_layout(LAYOUTS_FOLDER / f"{name}.toml").model_copy(update={"format": name}) for name in FORMATS}


def named_layout(name: str) -> Layout:
    if name.lower() not in regulators():
        raise InputError(f"format {name!r} is not known: {choices_hint(name, FORMATS)}")
    return regulators()[name.lower()]


def first_record(layout: Layout, head: Rows) -> int | None:
    """Where the rows of a file without a header begin, under any title."""
    first_cells = {squeeze(cell) for cell in layout.first_cell}
    for place, (_, row) in enumerate(head):
        if first_cells and len(row) >= layout.least_columns and squeeze(str(row[0])) in first_cells:
            return place
    return None


def recognised(head: Rows, score: Score) -> Layout | None:
    """The regulator whose headers are among a table's first rows, or whose records start under no header."""
    headers = [{squeeze(cell) for cell in row if isinstance(cell, str)} for _, row in head]
    for layout in regulators().values():
        if layout.headers and any({*map(squeeze, layout.headers)} <= row for row in headers):
            return layout
        if (first := first_record(layout, head)) is not None and all(score(row) < 3 for _, row in head[:first]):
            return layout
    return None
