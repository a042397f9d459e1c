"""Register files as data frames."""

from dataclasses import field
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from geoitu.errors import InputError, choices_hint, listed, warn
from geoitu.io.registers.frames import FILLED_IN, filled_in
from geoitu.io.registers.sites import read_register
from geoitu.options.option import Location
from geoitu.options.record import takes
from geoitu.options.shared import RegisterOptions
from geoitu.rules.binding import TRANSMITTING
from geoitu.stations.frames import frame_of
from geoitu.stations.roles import ANY_SITE, APPLYING, RECEIVING, Role
from geoitu.stations.site import Site

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

_ROLES: dict[str | None, Role[Site]] = {None: ANY_SITE, "rx": RECEIVING, "tx": TRANSMITTING}


class _File(RegisterOptions):
    path: Location = field(kw_only=False)


class _Sites(_File):
    role: Literal["rx", "tx"] | None = None


def _frame(file: _File, role: Role[Site]) -> "GeoDataFrame":
    register = read_register(Path(file.path), role, file)
    if register.rejected:
        warn(f"{file.path}: skipped {listed(f'[{problem}]' for problem in register.rejected)}")
    rows = [row | {FILLED_IN: filled_in(site, row)} for site, row in zip(register.sites, register.rows(), strict=True)]
    frame = frame_of(rows, {**role.columns, **register.extra_fields, FILLED_IN: str})
    tables = [site.pattern_table for site in register.sites]
    if any(table is not None for table in tables):
        import pandas

        frame["pattern_table"] = pandas.Series(tables, dtype=object)
    return frame


@takes(_Sites)
def read_sites(file: _Sites) -> "GeoDataFrame":
    """Read a register: a text table, a workbook, a vector layer or the FCC's tables.

    With `role`, its sites must also hold what studies of that role need.
    """
    if file.role not in _ROLES:
        raise InputError(f"role cannot be {file.role!r}: {choices_hint(str(file.role), ('rx', 'tx'))}")
    return _frame(file, _ROLES[file.role])


@takes(_File)
def read_stations(file: _File) -> "GeoDataFrame":
    """Read earth stations, as `screen` does. A row may leave its equipment to the terminal that screening is given."""
    return _frame(file, APPLYING)
