"""A data frame as sites. Its headers mean what they would in a file."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from geoitu.errors import InputError, Problem, RegisterError, warn
from geoitu.io.registers.headers import Vocabulary
from geoitu.io.registers.mapping import Layout
from geoitu.io.registers.records import sheet_of
from geoitu.io.registers.sites import TOTAL_EIRP, density_faults
from geoitu.stations.roles import Kind, Role
from geoitu.stations.site import Site
from geoitu.stations.validation import Cells

if TYPE_CHECKING:
    from geopandas import GeoDataFrame


def _respelt(frame: "GeoDataFrame", columns: Mapping[str, type], source: str) -> Iterator[tuple[Cells, dict[str, str]]]:
    """Each row's cells and faults in the columns that the frame has only under another name or unit."""
    vocabulary, names = Vocabulary(columns), []
    for name in frame.columns:
        meaning = vocabulary.meaning(name) if isinstance(name, str) and name not in columns else None
        if meaning is None or (meaning.column in frame and frame[meaning.column].notna().any()):
            continue
        if meaning.unit is None:
            warn(f"{source}: column {name!r} has no known unit, and is not used; name it {meaning.column} to use it")
        else:
            names.append(name)
    values = frame[names].astype(object).where(frame[names].notna(), "").to_numpy().tolist()
    for entry in sheet_of(Path(source), names, [], list(enumerate(values)), {}, vocabulary, Layout()).entries:
        yield entry.cells[""], {column: cause for (_, column), cause in entry.faults.items()}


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
    known = frame[[name for name in (*columns, "pattern_table") if name in frame]]
    sites: dict[str, Site] = {}
    problems = []
    for values, filled, (cells, faults) in zip(
        known.astype(object).to_numpy(), known.notna().to_numpy(), _respelt(frame, columns, source), strict=True
    ):
        cells |= {name: value for name, value, has in zip(known.columns, values, filled, strict=True) if has}
        cells |= {"id": str(cells["id"])} if "id" in cells else {}
        faults = dict(density_faults(cells)) | faults
        if isinstance(site := role.understand(cells), list):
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
