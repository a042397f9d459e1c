"""A data frame as sites. Its headers mean what they would in a file."""

from collections.abc import Iterable
from itertools import compress
from typing import TYPE_CHECKING

from geoitu.errors import InputError, Problem, RegisterError
from geoitu.inputs.registers.claims import is_one_sided
from geoitu.inputs.registers.headers import Vocabulary
from geoitu.inputs.registers.levels import LEVEL_COLUMNS, density_faults
from geoitu.inputs.registers.mapping import Layout
from geoitu.inputs.registers.records import IS_SPECTRAL, ColumnReading, Entry, sheet_of
from geoitu.inputs.registers.sources import Opened
from geoitu.inputs.registers.tables import Table
from geoitu.inputs.registers.unused import name_unused
from geoitu.stations.earth_station import EARTH_COLUMNS
from geoitu.stations.filled_in import FILLED_IN, as_given
from geoitu.stations.high_limits import warn_of_high_limits
from geoitu.stations.moved import STOOD_AT, Place, has_left, warn_of_moved
from geoitu.stations.roles import Kind, Role
from geoitu.stations.site import Site
from geoitu.stations.validation import Cells

if TYPE_CHECKING:
    from geopandas import GeoDataFrame


def _respelt(frame: "GeoDataFrame", rows: list[Cells], vocabulary: Vocabulary, source: str) -> Iterable[Entry]:
    """The cells under another name or unit than ours, in the columns that some row needs them for."""
    names, unused = list[str](), list[str]()
    for name in frame.columns:
        if not isinstance(name, str) or name in (*vocabulary.columns, "geometry", "pattern_table", FILLED_IN):
            continue
        meaning = vocabulary.meaning(name)
        own = {meaning.column, *["eirp_density_dbw_mhz"] * (meaning.column == "eirp_dbw")} if meaning else set()
        is_needed = not all(own & row.keys() for row in compress(rows, frame[name].notna()))
        is_readable = meaning and meaning.unit and (not meaning.end or is_one_sided(meaning))
        (names if is_needed and is_readable else unused).append(name)
    values = frame[names].astype(object).where(frame[names].notna(), "").to_numpy().tolist()
    table = Table(source, "frame", lambda: enumerate(map(list, values)), len(values))
    sheet = sheet_of(Opened(table, names, [], Layout()), vocabulary)
    sheet.check()
    # Reading a file has named its columns already.
    unused = [name for name in unused + sheet.unused if FILLED_IN not in frame or vocabulary.meaning(name)]
    own_names = [ColumnReading([name], name, None) for name in set[str]().union(*rows)] if unused else []
    name_unused(sheet._replace(unused=unused, readings=own_names + sheet.readings), vocabulary)
    return sheet.entries


def sites_of(frame: "GeoDataFrame", role: Role[Kind], source: str = "sites") -> list[Kind]:
    """The validated sites that have this role, or a refusal that lists all faults.

    Without `lat` and `lon` columns, the points give the position.
    """
    if not hasattr(frame, "columns"):
        raise InputError(f"{source} must be a GeoDataFrame, such as read_{source} returns")
    if "lat" not in frame and getattr(frame, "crs", None) is not None:
        points = frame.geometry.to_crs("EPSG:4326")
        frame = frame.assign(lon=points.x, lat=points.y)
    columns = {**role.columns, **LEVEL_COLUMNS, **EARTH_COLUMNS}
    vocabulary = Vocabulary(columns, weak={"power_dbw", *EARTH_COLUMNS} - {*role.columns})
    known = frame[[name for name in (*columns, "pattern_table", FILLED_IN) if name in frame]]
    if "power_dbw" in known and role.is_of_sites:  # which `read_sites` carries as text
        import pandas

        known = known.assign(power_dbw=pandas.to_numeric(known["power_dbw"], errors="coerce"))
    whole = [
        {name: value for name, value, has in zip(known.columns, values, filled, strict=True) if has}
        for values, filled in zip(known.astype(object).to_numpy(), known.notna().to_numpy(), strict=True)
    ]
    given = [as_given(cells) for cells in whole]
    sites: dict[str, Site] = {}
    left: dict[Place, str] = {}
    problems = []
    for held, own, entry in zip(whole, given, _respelt(frame, given, vocabulary, source), strict=True):
        stood_at = own.pop(STOOD_AT, None)
        faults = {column: cause for (_, column), cause in entry.faults.items() if column not in own}
        cells = entry.cells[""] | own
        cells |= {"id": str(cells["id"])} if "id" in cells else {}
        if "eirp_density_dbw_mhz" in own:
            cells.pop(IS_SPECTRAL, None)
        faults = dict(density_faults(cells, keeps_power=not role.is_of_sites)) | faults
        if isinstance(site := role.understand(cells), list) and held.keys() - own.keys():
            # What a value was filled in from has been removed since.
            site = role.understand({name: held[name] for name in held.keys() - own.keys()} | cells)
        if role.is_of_sites:
            faults.pop("power_dbw", None)
        if isinstance(site, list):
            faults = dict(site) | faults
        elif site.id in sites:
            faults["id"] = "is used twice"
        else:
            sites[site.id] = site
            if stood_at and has_left(site, stood_at):
                left[stood_at] = site.id
        for column, cause in faults.items():
            problems.append(
                Problem(None, cells.get("id"), column, str(cells[column]) if column in cells else None, cause)
            )
    if problems:
        raise RegisterError(source, problems)
    warn_of_moved(source, sites.values(), left)
    warn_of_high_limits(source, sites.values())
    return role.among(sites.values())
