"""Ground that could be over a limit, but was not studied: beyond a zone's cut, or round a site that has changed."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import shapely
from shapely import MultiPolygon

from geoitu._arrays import Array, Numbers
from geoitu.studies.zones.surroundings import FARTHEST_KM, OVERRUN, Surroundings
from geoitu.terrain import geodesy, shapes

FIELDS: dict[str, type] = {"site_id": str, "terminal": str, "status": str, "low_ghz": float, "high_ghz": float}
_CIRCLE_DEG = np.arange(0, 360.0, 2)
# A straight edge in longitude and latitude strays little over so many km.
_LONGEST_EDGE_KM = 20.0
# Format 1 recorded no reach. Its model ends at the horizon of the highest land.
_FIRST_FORMATS_KM = 600.0


def _star(lon: float, lat: float, azimuths_deg: Array, radii_km: Numbers) -> MultiPolygon:
    radii_km = np.minimum(np.broadcast_to(radii_km, azimuths_deg.shape), (89.9 - abs(lat)) * geodesy.KM_PER_DEG / 1.01)
    corners_km = np.column_stack([np.sin(angles := np.radians(azimuths_deg)), np.cos(angles)]) * radii_km[:, None]
    # Without the vertices that lie within 0.1 % of the others' outline
    flat = shapely.Polygon(corners_km).simplify(0.001 * radii_km.min())
    east_km, north_km = shapely.get_coordinates(flat.segmentize(_LONGEST_EDGE_KM)).T
    lons, lats, _ = geodesy.travel(lon, lat, np.degrees(np.arctan2(east_km, north_km)), np.hypot(east_km, north_km))
    return shapes.valid_multipolygon(shapely.Polygon(np.column_stack([lons, lats])))


def _beyond(shape: MultiPolygon, lon: float, lat: float, cut_km: float | None) -> MultiPolygon:
    if cut_km:
        shape = shapes.valid_multipolygon(shape.difference(_star(lon, lat, _CIRCLE_DEG, 0.998 * cut_km)))
    return shapes.for_map(shape) if not shape.is_empty else shape


def ground_in_reach(around: Surroundings, cut_km: float | None) -> MultiPolygon:
    """Beyond `cut_km`, if that is given."""
    site = around.site
    azimuths_deg = (site.azimuth_deg or 0.0) + np.arange(0, 360, 0.05)
    reach_km = around.uncut_reach_km(azimuths_deg)
    # Each vertex takes the longest reach on either side of it.
    most_km = np.max([np.roll(reach_km, turn) for turn in range(-5, 6)], axis=0)[::5]
    star = _star(site.lon, site.lat, azimuths_deg[::5], np.minimum(OVERRUN * most_km, FARTHEST_KM))
    return _beyond(star, site.lon, site.lat, cut_km)


def row_of(around: Surroundings, status: str) -> dict[str, Any]:
    """`status` is "cut_off" or "stale"."""
    site, shape = around.site, ground_in_reach(around, around.options.max_distance_km if status == "cut_off" else None)
    return dict(zip(FIELDS, (site.id, around.terminal.name, status, *site.band_ghz), strict=True)) | {"geometry": shape}


def stand_in(zone: Mapping[str, Any], status: str) -> dict[str, Any]:
    """From a zone's own row: all ground as far as it reaches in any direction."""
    lon, lat, cut_km = zone["site_lon"], zone["site_lat"], zone["cut_km"] if status == "cut_off" else None
    if lon is None or lat is None:
        (lon, lat), cut_km = zone["geometry"].representative_point().coords[0], None
    reach_km = zone["reach_km"] or max(_FIRST_FORMATS_KM, 2 * zone["max_distance_km"])
    shape = _beyond(_star(lon, lat, _CIRCLE_DEG, OVERRUN * reach_km), lon, lat, cut_km)
    return {name: zone[name] for name in FIELDS} | {"status": status, "geometry": shape}
