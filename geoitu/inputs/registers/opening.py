"""A register's sheet, with all that its header alone can tell."""

import json
import re
from functools import cache
from pathlib import Path

from geoitu._urls import is_database
from geoitu.errors import InputError, warn
from geoitu.inputs.kinds import check_table_source
from geoitu.inputs.registers.fcc import fcc_sheet, is_fcc
from geoitu.inputs.registers.folders import Folder
from geoitu.inputs.registers.frame_columns import frame_sheet
from geoitu.inputs.registers.headers import Vocabulary
from geoitu.inputs.registers.levels import LEVEL_COLUMNS
from geoitu.inputs.registers.mapping import Layout, read_layout
from geoitu.inputs.registers.named import one_register
from geoitu.inputs.registers.positions import GRID_COLUMNS
from geoitu.inputs.registers.records import Sheet, sheet_of, typed_constants
from geoitu.inputs.registers.sources import Opened, open_source
from geoitu.inputs.registers.unused import name_unused
from geoitu.options.option import FRAME_LABEL, TableSource, is_frame
from geoitu.options.shared import RegisterOptions
from geoitu.stations.earth_station import EARTH_COLUMNS
from geoitu.stations.filled_in import FILLED_IN
from geoitu.stations.roles import Role
from geoitu.stations.site import REQUIRED, Site
from geoitu.stores.crs import transformer_from


def vocabulary_of(role: Role[Site]) -> Vocabulary:
    """The headers of a role's columns, and of those from which they are derived, such as a power or an easting."""
    return _vocabulary(tuple(role.columns.items()), role.is_of_sites)


@cache
def _vocabulary(columns: tuple[tuple[str, type], ...], of_sites: bool) -> Vocabulary:
    role_columns = dict(columns)
    indirect = LEVEL_COLUMNS | GRID_COLUMNS
    if of_sites:
        indirect |= {"return_frequency_ghz": float} | EARTH_COLUMNS
    return Vocabulary({**role_columns, **indirect, FILLED_IN: str}, weak=indirect.keys() - role_columns.keys())


def _layout(options: RegisterOptions) -> Layout:
    """The user's mapping, overridden by their other options."""
    layout = read_layout(Path(options.mapping) if options.mapping else None)
    chosen = {name: value for name in ("layer", "encoding", "format", "crs") if (value := getattr(options, name))}
    layout = layout.model_copy(update=chosen | {"constants": {**layout.constants, **(options.constants or {})}})
    if layout.crs:
        transformer_from(layout.crs)  # refuses one that is not known
    return layout


def _named_by_placemark(opened: Opened, vocabulary: Vocabulary) -> Opened:
    """A placemark's name is its id, unless a field gives one."""
    names = opened.names
    has_id = any((meaning := vocabulary.meaning(name)) and meaning.column == "id" for name in names)
    if opened.table.format != "kml" or "Name" not in names or has_id or "id" in opened.layout.columns:
        return opened
    return opened._replace(layout=opened.layout.model_copy(update={"columns": opened.layout.columns | {"id": "Name"}}))


def _how_to_give(absent: list[str], sheet: Sheet) -> str:
    """Advice on how to supply the required columns that are absent."""
    option = f"`{sheet.mapping_option}`"
    others = [name for name in absent if name != "id"]
    ways = []
    if others and sheet.mapping_option == "mapping":
        ways.append(f"rename one, or use {option} or `constants`")
    elif others:  # a command's second table, to which `constants` do not apply
        ways.append(f"rename one, or use {option}")
    if "id" in absent and sheet.unused:
        header = min(sheet.unused, key=lambda name: not re.search("licen|name|call|ref", name, re.IGNORECASE))
        ways.append(
            f"if a column such as {header!r} differs in every row, rename it to id, or put under [columns] of a"
            f" TOML file given with {option}: id = {json.dumps(header, ensure_ascii=False)}"
        )
    elif "id" in absent and not others:
        ways.append("add one that differs in every row")
    return "; ".join(ways)


def _with_lacking(sheet: Sheet, vocabulary: Vocabulary) -> Sheet:
    """The sheet, with an error if it lacks a required column."""
    given = {column for _, column in sheet.places} | typed_constants(sheet.layout.constants, vocabulary).keys()
    if {"easting", "northing"} <= given and not sheet.layout.crs and "utm_zone" not in given:
        error = "has eastings and northings; name their system with `crs`, such as EPSG:27700"
        return sheet._replace(errors=[error], unsettled=tuple(GRID_COLUMNS))
    if sheet.has_shapes or "grid_reference" in given or {"easting", "northing"} <= given:
        given |= {"lat", "lon"}
    if absent := [name for name in REQUIRED if name not in given]:
        error = f"{sheet.lacking_text(absent)}; {_how_to_give(absent, sheet)}"
        return sheet._replace(errors=[error], unsettled=absent)
    return sheet


def _read_sheet(source: TableSource, role: Role[Site], layout: Layout, register_name: str | None) -> Sheet:
    if not is_frame(source) and not is_database(source):
        folder = Folder(Path(source))
        has_fcc_tables = layout.format.lower() == "fcc" if layout.format else is_fcc(folder)
        if has_fcc_tables and folder.names:
            return fcc_sheet(folder, layout)
    if (layout.format or "").lower() == "fcc" and not is_database(source):
        label = FRAME_LABEL if is_frame(source) else source
        raise InputError(f"{label}: must be the folder or the zip that holds the FCC's tables")
    vocabulary = vocabulary_of(role)
    opened = _named_by_placemark(open_source(source, vocabulary, layout, of_sites=role.is_of_sites), vocabulary)
    opened, name = one_register(opened, register_name)
    # Carried along, a return frequency would split the written sites again when they are read.
    also_carried = vocabulary.columns.keys() - {FILLED_IN, "return_frequency_ghz", *role.columns}
    if is_frame(source):
        sheet = frame_sheet(source, opened, vocabulary, also_carried)
    else:
        sheet = sheet_of(opened, vocabulary, also_carried)
    return sheet._replace(register_name=name)


def open_sheet(
    source: TableSource,
    role: Role[Site],
    options: RegisterOptions,
    mapping_option: str = "mapping",
    *,
    is_partial: bool = False,
    register_name: str | None = None,
) -> Sheet:
    """Open a register and understand its header. What is wrong with the header is in the sheet's `errors`.

    `is_partial` and `register_name` are those of `read_register`.
    """
    check_table_source(source, "a register")
    sheet = _read_sheet(source, role, _layout(options), register_name)
    if sheet.size <= 0:
        # Changes that only end licences need no column but the one that names them.
        has_ids = any(column == "id" for _, column in sheet.places)
        if sheet.is_frame or (is_partial and has_ids):
            return sheet._replace(errors=())
        if not is_partial:
            raise InputError(f"{sheet.label}: holds no sites")
    errors = [error.replace("`mapping`", f"`{mapping_option}`") for error in sheet.errors]
    sheet = sheet._replace(errors=errors, mapping_option=mapping_option)
    return sheet if sheet.errors else _with_lacking(sheet, vocabulary_of(role))


def warn_of_columns(sheet: Sheet, role: Role[Site]) -> None:
    """Name the columns whose reading was a guess, and those that are not used."""
    if sheet.size <= 0:  # without its shapes, a table of links would be taken for one of sites
        return
    guessed = [
        f"{reading.names[0]!r} as {reading.read_as}, in {reading.unit}"
        for reading in sheet.readings
        if reading.is_guessed
    ]
    if guessed:
        warn(f"{sheet.label}: read {'; '.join(guessed)}. If that is wrong, give the unit with `{sheet.mapping_option}`")
    name_unused(sheet, vocabulary_of(role))
