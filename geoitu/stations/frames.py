"""Sites as a GeoDataFrame, and back."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from geoitu.errors import InputError, Problem, RegisterError
from geoitu.stations.site import COLUMNS, Site
from geoitu.stations.validation import Cells, Fault, Role, has_role, understand

if TYPE_CHECKING:
    from geopandas import GeoDataFrame


def frame_of(rows: Sequence[Mapping[str, Any]], fields: Mapping[str, type], geometry: Any) -> "GeoDataFrame":
    """A typed frame in EPSG:4326, with all its columns even where there is no row."""
    import geopandas

    frame = geopandas.GeoDataFrame({name: [row.get(name) for row in rows] for name in fields})
    frame = frame.astype({name: kind for name, kind in fields.items() if kind is not str})
    return geopandas.GeoDataFrame(frame, geometry=list(geometry), crs="EPSG:4326")


def filled_cells(frame: "GeoDataFrame", columns: Mapping[str, type]) -> Iterator[Cells]:
    """Each row's filled cells. Without `lat` and `lon` columns, the points give the position."""
    if not hasattr(frame, "columns"):
        raise InputError("sites must be a GeoDataFrame, such as read_sites returns")
    if "lat" not in frame and getattr(frame, "crs", None) is not None:
        points = frame.geometry.to_crs("EPSG:4326")
        frame = frame.assign(lon=points.x, lat=points.y)
    known = frame[[name for name in columns if name in frame]]
    for values, filled in zip(known.to_dict("records"), known.notna().to_numpy(), strict=True):
        cells = {name: value for (name, value), has in zip(values.items(), filled, strict=True) if has}
        yield cells | ({"id": str(cells["id"])} if "id" in cells else {})


def records_of(
    frame: "GeoDataFrame",
    columns: Mapping[str, type],
    understand_row: Callable[[Cells], Site | list[Fault]],
    source: str,
) -> list[Site]:
    """Every row as a validated record, or a refusal that lists all faults."""
    sites: dict[str, Site] = {}
    problems = []
    for cells in filled_cells(frame, columns):
        site = understand_row(cells)
        if isinstance(site, Site) and site.id in sites:
            site = [("id", "is used twice")]
        if isinstance(site, Site):
            sites[site.id] = site
            continue
        for column, cause in site:
            value = str(cells[column]) if column in cells else None
            problems.append(Problem(None, cells.get("id"), column, value, cause))
    if problems:
        raise RegisterError(source, problems)
    return list(sites.values())


def sites_of(frame: "GeoDataFrame", role: Role) -> list[Site]:
    """The validated sites that have this role."""
    sites = records_of(frame, COLUMNS | {"pattern_table": object}, partial(understand, role=role), "sites")
    return [site for site in sites if has_role(site.role, role)]
