"""A data frame as sites. Its headers mean what they would in a file."""

import json
from collections.abc import Iterable, Mapping
from itertools import compress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from geoitu.errors import InputError, Problem, RegisterError, warn
from geoitu.io.registers.headers import Vocabulary
from geoitu.io.registers.mapping import Layout
from geoitu.io.registers.records import IS_SPECTRAL, Entry, sheet_of
from geoitu.io.registers.sites import TOTAL_EIRP, density_faults
from geoitu.stations.roles import Kind, Role
from geoitu.stations.site import Site
from geoitu.stations.validation import Cells

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

FILLED_IN = "filled_in"


def filled_in(site: Site, row: Mapping[str, Any]) -> str:
    """As JSON, what reading added to a site's row, so that a frame neither hides an assumption nor outdates a value."""
    return json.dumps({name: row[name] for name in type(site).model_fields if name in row and site.is_filled_in(name)})


def _as_given(cells: Cells) -> Cells:
    """Without the values that reading filled in, unless they have been changed since."""
    try:
        filled = dict(json.loads(cells.pop(FILLED_IN, "{}")))
    except (TypeError, ValueError):  # a column of the user's own
        filled = {}
    return {name: value for name, value in cells.items() if name not in filled or filled[name] != value}


def _respelt(frame: "GeoDataFrame", rows: list[Cells], columns: Mapping[str, type], source: str) -> Iterable[Entry]:
    """The cells under another name or unit than ours, in the columns that some row needs them for."""
    vocabulary, names = Vocabulary(columns), []
    for name in frame.columns:
        if not isinstance(name, str) or name in columns or (meaning := vocabulary.meaning(name)) is None:
            continue
        own = {meaning.column, *["eirp_density_dbw_mhz"] * (meaning.column in TOTAL_EIRP)}
        if meaning.end in ("a", "b") or all(own & row.keys() for row in compress(rows, frame[name].notna())):
            continue
        if meaning.end:
            warn(f"{source}: {name!r} is only carried through; drop its {meaning.end!r} to use it")
        elif meaning.unit is None:
            warn(f"{source}: column {name!r} has no known unit, and is not used; give it as {meaning.column}")
        else:
            names.append(name)
    values = frame[names].astype(object).where(frame[names].notna(), "").to_numpy().tolist()
    return sheet_of(Path(source), names, [], list(enumerate(values)), {}, vocabulary, Layout()).entries


def sites_of(frame: "GeoDataFrame", role: Role[Kind], source: str = "sites") -> list[Kind]:
    """The validated sites that have this role, or a refusal that lists all faults.

    Without `lat` and `lon` columns, the points give the position.
    """
    if not hasattr(frame, "columns"):
        raise InputError(f"{source} must be a GeoDataFrame, such as read_{source} returns")
    if "lat" not in frame and getattr(frame, "crs", None) is not None:
        points = frame.geometry.to_crs("EPSG:4326")
        frame = frame.assign(lon=points.x, lat=points.y)
    columns = {**role.columns, **TOTAL_EIRP}
    known = frame[[name for name in (*columns, "pattern_table", FILLED_IN) if name in frame]]
    whole = [
        {name: value for name, value, has in zip(known.columns, values, filled, strict=True) if has}
        for values, filled in zip(known.astype(object).to_numpy(), known.notna().to_numpy(), strict=True)
    ]
    given = [_as_given(cells) for cells in whole]
    sites: dict[str, Site] = {}
    problems = []
    for held, own, entry in zip(whole, given, _respelt(frame, given, columns, source), strict=True):
        faults = {column: cause for (_, column), cause in entry.faults.items() if column not in own}
        cells = entry.cells[""] | own
        cells |= {"id": str(cells["id"])} if "id" in cells else {}
        if "eirp_density_dbw_mhz" in own:
            cells.pop(IS_SPECTRAL, None)
        faults = dict(density_faults(cells)) | faults
        if isinstance(site := role.understand(cells), list) and len(own) < len(held):
            # What a value was filled in from has been removed since.
            site = role.understand({name: held[name] for name in held.keys() - own.keys()} | cells)
        if isinstance(site, list):
            faults = dict(site) | faults
        elif site.id in sites:
            faults["id"] = "is used twice"
        else:
            sites[site.id] = site
        for column, cause in faults.items():
            problems.append(
                Problem(None, cells.get("id"), column, str(cells[column]) if column in cells else None, cause)
            )
    if problems:
        raise RegisterError(source, problems)
    return role.among(sites.values())
