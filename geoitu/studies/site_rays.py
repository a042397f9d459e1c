"""The same kind of ray from every site of a register."""

from dataclasses import dataclass, fields
from typing import Any, NamedTuple

import shapely

from geoitu.errors import InputError, Problem
from geoitu.options.rays import RayTarget
from geoitu.propagation import assumed
from geoitu.propagation.ground import site_origin
from geoitu.propagation.rays import Status
from geoitu.stations.assumption import Assumptions, as_text
from geoitu.stations.site import Site
from geoitu.studies.clearance import Obstacle, aimed_clearance
from geoitu.terrain.model import Terrain

_FAR_END = ("far_lat", "far_lon", "far_antenna_height_m")


@dataclass(frozen=True, slots=True)
class SiteRay:
    """A site's ray, with the fields of a `Clearance`. Its profile is not kept, since a register has many."""

    site_id: str
    status: Status
    azimuth_deg: float
    elevation_deg: float
    nu: float | None
    diffraction_loss_db: float | None
    obstacle: Obstacle | None
    checked_km: float
    notes: tuple[str, ...]
    assumptions: Assumptions
    below_horizon: bool


_OBSTACLE_FIELDS = {f"obstacle_{field.name}": field.name for field in fields(Obstacle)}
FIELDS: dict[str, type] = {
    "site_id": str,
    "status": str,
    **dict.fromkeys(
        ("azimuth_deg", "elevation_deg", "nu", "diffraction_loss_db", *_OBSTACLE_FIELDS, "checked_km"), float
    ),
    "below_horizon": bool,
    "notes": str,
    "assumptions": str,
}


def row_of(ray: SiteRay, site: Site) -> dict[str, Any]:
    """For the layer `rays`: a point at the site."""
    row = {name: getattr(ray, name, None) for name in FIELDS}
    if ray.obstacle:
        row |= {column: getattr(ray.obstacle, name) for column, name in _OBSTACLE_FIELDS.items()}
    return row | {
        "notes": "\n".join(ray.notes),
        "assumptions": as_text(ray.assumptions),
        "geometry": shapely.Point(site.lon, site.lat),
    }


class Traced(NamedTuple):
    """`answer` is a problem where the site has no ray."""

    site: Site
    answer: SiteRay | Problem
    missing_tiles: set[str]


def _toward_own_far_end(site: Site, k: float | None) -> RayTarget:
    if lacking := [name for name in _FAR_END if getattr(site, name) is None]:
        raise InputError(
            f"has no {' or '.join(lacking)}. Give the whole far end, or aim all rays with `satellite_lon_deg`,"
            " or with `azimuth_deg` and `elevation_deg`"
        )
    return RayTarget(far_lat=site.far_lat, far_lon=site.far_lon, far_height_m=site.far_antenna_height_m, k=k)


def trace(site: Site, terrain: Terrain, target: RayTarget | None, k: float | None) -> Traced:
    """Without a `target`, the ray goes to the far end of the site's own link."""
    void_uses_before = terrain.store.void_uses
    origin = site_origin(site, terrain)
    far_ground_m = None if target else site.far_ground_elevation_m
    try:
        ray, missing_tiles = aimed_clearance(
            origin, target or _toward_own_far_end(site, k), site.frequency_ghz, far_ground_m
        )
    except InputError as error:
        return Traced(site, Problem(None, site.id, "far end", None, str(error)), set())
    ground_m = origin.altitude_m - site.antenna_height_m
    of_site: Assumptions = *site.assumed, *assumed.of_ground(site, terrain, ground_m)
    if terrain.store.void_uses > void_uses_before:
        of_site += (assumed.VOIDS,)
    values = {field.name: getattr(ray, field.name) for field in fields(SiteRay) if field.name != "site_id"}
    values["assumptions"] += of_site
    return Traced(site, SiteRay(site.id, **values), missing_tiles)
