"""The TOML file that describes a register's own layout."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal, NamedTuple

from pydantic import Field

from geoitu.errors import InputError, choices_hint
from geoitu.inputs.registers.headers import (
    ENDS,
    MAPPED,
    MAPPED_WITH_UNIT,
    PARTS,
    SAME,
    Meaning,
    hemispheres_of,
    named_unit,
    unit_names,
)
from geoitu.inputs.text import read_toml
from geoitu.stations.records import Record

# A header, or a column's number from 1
Name = str | int
_ENTRY_KEYS = {"column", "unit", "unit_column", "assumes"}


class Join(Record):
    """Another table of the same folder, from which each row takes some columns."""

    table: str
    on: str
    take: list[str]


class Layout(Record):
    """The keys of a mapping file, which docs/registers.md explains."""

    format: str | None = None
    layer: str | None = None
    encoding: str | None = None
    header_row: int | None = Field(default=None, ge=0)
    decimal: Literal[".", ","] | None = None
    crs: str | None = None
    # A whole register, whose incomplete rows are listed and whose ids may repeat
    published: bool = False
    table: str | None = None
    join: list[Join] = Field(default_factory=list)
    keep: dict[str, list[str | int]] = Field(default_factory=dict)
    ignore: list[str] = Field(default_factory=list)
    columns: dict[str, Any] = Field(default_factory=dict)
    values: dict[str, dict[str, str]] = Field(default_factory=dict)
    constants: dict[str, Any] = Field(default_factory=dict)
    assumed: dict[str, float] = Field(default_factory=dict)
    # How a regulator's file is recognised: by these headers, or with none by its rows' first cell and their width
    headers: list[str] = Field(default_factory=list)
    first_cell: list[str] = Field(default_factory=list)
    least_columns: int = 0
    # The keys of `columns` and `keep` that a file may lack
    optional: frozenset[str] = frozenset()

    def overridden_by(self, mapping: "Layout") -> "Layout":
        """A regulator's layout, changed by a user's mapping. Tables are merged, and other values are replaced."""
        changes = {}
        for name in mapping.model_fields_set:
            value = getattr(mapping, name)
            changes[name] = getattr(self, name) | value if isinstance(value, dict) else value
        changes["ignore"] = self.ignore + mapping.ignore
        changes["optional"] = frozenset({*self.columns, *self.keep} - {*mapping.columns, *mapping.keep})
        return self.model_copy(update=changes)


class Source(NamedTuple):
    """Where a mapping says that a column comes from. Several names are the parts of a coordinate or of an id."""

    names: list[Name]
    meaning: Meaning
    unit_column: Name | None
    assumes: str | None


def read_layout(path: Path | None) -> Layout:
    return Layout() if path is None else Layout.checked(read_toml(path), str(path))


def _source(key: str, entry: Any, columns: Mapping[str, type]) -> Source:
    place = f"the mapping's columns.{key}"
    end, _, column = key.lower().partition("_")
    if end not in ENDS:
        end, column = "", key.lower()
    if column not in columns:
        raise InputError(f"{place} is not known: {choices_hint(column, columns)}")
    entry = entry if isinstance(entry, dict) else {"column": entry}
    names: list[Any] = entry["column"] if isinstance(entry.get("column"), list) else [entry.get("column")]
    if entry.keys() - _ENTRY_KEYS or not names or any(type(name) not in (str, int) for name in names):
        raise InputError(f'{place} must be a header, a column number, or {{ column = "...", unit = "..." }}')
    if len(names) > (len(PARTS) if hemispheres_of(column) or column == "id" else 1):
        raise InputError(f"{place} names too many columns")
    unit = named_unit(column, str(entry["unit"])) if entry.get("unit", "") != "" else SAME
    if unit is None:
        hint = choices_hint(str(entry["unit"]), unit_names(column).values())
        raise InputError(f"{place} has an unknown unit: {hint}")
    # A mapping that gives no unit yields to one in the header
    meaning = Meaning(column, unit, end, rank=MAPPED_WITH_UNIT if "unit" in entry else MAPPED)
    return Source(names, meaning, entry.get("unit_column"), entry.get("assumes"))


def sources_of(layout: Layout, columns: Mapping[str, type]) -> dict[str, list[Source]]:
    """For each key of `columns`, its sources: the first that a file has counts."""
    sources = {}
    for key, entry in layout.columns.items():
        is_several = isinstance(entry, list) and bool(entry) and all(isinstance(item, dict) for item in entry)
        sources[key] = [_source(key, item, columns) for item in (entry if is_several else [entry])]
    return sources
