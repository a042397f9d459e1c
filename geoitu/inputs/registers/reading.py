"""Registers as data frames."""

from dataclasses import field
from typing import TYPE_CHECKING, Any, Literal

from geoitu.errors import InputError, choices_hint, counted, listed
from geoitu.inputs.registers.frame_columns import SKIPPED_ROWS
from geoitu.inputs.registers.sites import Register, read_register
from geoitu.options.option import TableSource
from geoitu.options.record import takes
from geoitu.options.shared import RegisterOptions, Watched
from geoitu.rules.binding import TRANSMITTING
from geoitu.stations.earth_station import EARTH_COLUMNS
from geoitu.stations.filled_in import FILLED_IN, filled_in
from geoitu.stations.roles import ANY_SITE, APPLYING, RECEIVING, Role
from geoitu.stations.site import Site

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

_ROLES: dict[str | None, Role[Site]] = {None: ANY_SITE, "rx": RECEIVING, "tx": TRANSMITTING}


class _File(RegisterOptions, Watched):
    path: TableSource = field(kw_only=False)


class _Sites(_File):
    role: Literal["rx", "tx"] | None = None


def _carried(register: Register, place: int, name: str) -> list[Any]:
    """An earth station's own columns as they were understood, since a study would not read `101W`."""
    rows = (register.extras.get(site.id, ()) for site in register.sites)
    cells = [row[place] if place < len(row) else None for row in rows]
    if name not in EARTH_COLUMNS:
        return cells
    understood = (vars(site).get(name) for site in register.sites)
    return [cell if value is None else value for cell, value in zip(cells, understood, strict=True)]


def _skipped_rows(register: Register, source: TableSource) -> str:
    """Words for the rows that this reading rejected, and any earlier one that made its source. Empty if none."""
    readings = []
    if earlier := getattr(source, "attrs", {}).get(SKIPPED_ROWS):
        readings.append(str(earlier))
    if register.rejected:
        names = (repr(problem.site_id) if problem.site_id else f"row {problem.row}" for problem in register.rejected)
        readings.append(
            f"{counted(register.rejected_rows, 'row')} of {register.source} ({listed(dict.fromkeys(names), 5)})"
        )
    return "; ".join(readings)


def _frame(file: _File, role: Role[Site]) -> "GeoDataFrame":
    import geopandas
    import pandas

    register = read_register(file.path, role, file, file.progress)
    register.warn_of_rejected()
    # A column at a time, since a dictionary for each row would take more memory than the sites themselves
    sites, frame = register.sites, geopandas.GeoDataFrame()
    for name, kind in role.columns.items():
        frame[name] = pandas.Series([getattr(site, name) for site in sites], dtype=None if kind is str else kind)
    for place, name in enumerate(register.extra_fields):
        frame[name] = _carried(register, place, name)
    frame[FILLED_IN] = [filled_in(site, role.columns, register.aimed_at) for site in sites]
    tables = [site.pattern_table for site in sites]
    skipped = _skipped_rows(register, file.path)
    del register, sites
    frame = frame.set_geometry(geopandas.points_from_xy(frame["lon"], frame["lat"]), crs="EPSG:4326")
    if any(table is not None for table in tables):
        frame["pattern_table"] = pandas.Series(tables, dtype=object)
    if skipped:
        frame.attrs[SKIPPED_ROWS] = skipped
    return frame


@takes(_Sites)
def read_sites(file: _Sites) -> "GeoDataFrame":
    """Read a register: a text table, a workbook, a vector layer, a database's table, a regulator's files or a frame.

    Parameters
    ----------
    path
        A file, a folder, a `postgresql://` URL, a DataFrame or a GeoDataFrame.
    role
        "rx" or "tx": the sites must also hold what studies of that role need.
    """
    if file.role not in _ROLES:
        raise InputError(f"role cannot be {file.role!r}: {choices_hint(str(file.role), ('rx', 'tx'))}")
    return _frame(file, _ROLES[file.role])


@takes(_File)
def read_stations(file: _File) -> "GeoDataFrame":
    """Read earth stations, as `screen` does. A row may leave its equipment to the terminal that screening is given.

    Parameters
    ----------
    path
        A file, a folder, a `postgresql://` URL, a DataFrame or a GeoDataFrame.
    """
    return _frame(file, APPLYING)
