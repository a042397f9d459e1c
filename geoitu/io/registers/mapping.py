"""The TOML file that describes a register's own layout."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal

from pydantic import Field

from geoitu.errors import InputError, choices_hint
from geoitu.io.registers.headers import ENDS, PARTS, SAME, Meaning, hemispheres_of, squeeze, units_of
from geoitu.io.text import read_toml
from geoitu.stations.records import Record


class Layout(Record):
    layer: str | None = None
    encoding: str | None = None
    header_row: int | None = Field(default=None, ge=0)
    decimal: Literal[".", ","] | None = None
    columns: dict[str, Any] = Field(default_factory=dict)
    constants: dict[str, Any] = Field(default_factory=dict)


def read_layout(path: Path | None) -> Layout:
    return Layout() if path is None else Layout.checked(read_toml(path), str(path))


def mapped_columns(layout: Layout, columns: Mapping[str, type]) -> list[tuple[str | int, Meaning]]:
    """Each header or column number that the mapping names, and what it means."""
    found: list[tuple[str | int, Meaning]] = []
    for key, entry in layout.columns.items():
        place = f"the mapping's columns.{key}"
        end, _, column = key.lower().partition("_")
        if end not in ENDS:
            end, column = "", key.lower()
        if column not in columns:
            raise InputError(f"{place} is not known: {choices_hint(column, columns)}")
        entry = entry if isinstance(entry, dict) else {"column": entry}
        sources: list[Any] = entry["column"] if isinstance(entry.get("column"), list) else [entry.get("column")]
        if entry.keys() - {"column", "unit"} or not sources or any(type(name) not in (str, int) for name in sources):
            raise InputError(f'{place} must be a header, a column number, or {{ column = "...", unit = "..." }}')
        if len(sources) > (len(PARTS) if hemispheres_of(column) else 1):
            raise InputError(f"{place} names too many columns")
        units = units_of(column)
        unit = units.get(squeeze(str(entry["unit"]))) if "unit" in entry else SAME
        if unit is None:
            raise InputError(f"{place} has an unknown unit: {choices_hint(str(entry['unit']), filter(None, units))}")
        # A mapping that gives no unit yields to one in the header
        rank = -2 if "unit" in entry else -1
        found += [(name, Meaning(column, unit, end, part, rank)) for name, part in zip(sources, PARTS, strict=False)]
    return found
