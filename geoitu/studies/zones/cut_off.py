"""Ground that could be over a limit, but was not studied: beyond a zone's cut, or for lack of a current zone."""

from typing import Any

import numpy as np
import shapely
from shapely import MultiPolygon

from geoitu._arrays import Array, Numbers
from geoitu.options.zones import ZoneOptions
from geoitu.studies.zones.channels import WIDEST_EDGE_M
from geoitu.studies.zones.surroundings import OVERRUN, Surroundings, Zoning
from geoitu.studies.zones.worst_case import FARTHEST_KM, Equipment, TerminalSetting
from geoitu.terrain import geodesy, shapes
from geoitu.terrain.cover import Cover
from geoitu.terrain.geodesy import HIGHEST_LAND_M
from geoitu.terrain.model import UnmappedTerrain
from geoitu.terrain.opening import smooth_earth

FIELDS: dict[str, type] = {"site_id": str, "terminal": str, "status": str, "low_ghz": float, "high_ghz": float}
_CIRCLE_DEG = np.arange(0, 360.0, 2)
# A straight edge in longitude and latitude strays little over so many km.
_LONGEST_EDGE_KM = 20.0
# The azimuths at which a reach is found, from the boresight
_SURVEY_STEP_DEG = 0.05
_SURVEY_DEG = np.arange(0, 360, _SURVEY_STEP_DEG)
# Within this distance a signal can arrive so steeply that its azimuth says little of the antenna's gain.
_STEEP_KM = 5.0
# What another model of the terrain may add to a site's ground
_GROUND_SLACK_M = 250.0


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


def _widest(reach_km: Array, within_deg: float) -> Array:
    """At each surveyed azimuth, the longest reach within an angle on either side."""
    steps = round(within_deg / _SURVEY_STEP_DEG)
    return np.asarray(np.max([np.roll(reach_km, turn) for turn in range(-steps, steps + 1)], axis=0))


def row_of(around: Surroundings) -> dict[str, Any]:
    """The ground that a zone could reach beyond its cut."""
    site = around.site
    azimuths_deg = (site.azimuth_deg or 0.0) + _SURVEY_DEG
    radii_km = np.minimum(OVERRUN * _widest(around.uncut_reach_km(azimuths_deg), 0.25), FARTHEST_KM)
    star = _star(site.lon, site.lat, azimuths_deg[::5], radii_km[::5])
    values = site.id, around.terminal.name, "cut_off", *site.band_ghz
    return dict(zip(FIELDS, values, strict=True)) | {
        "geometry": _beyond(star, site.lon, site.lat, around.options.max_distance_km)
    }


def circle(lon: float, lat: float, radius_km: float, cut_km: float) -> MultiPolygon:
    """The ground within a radius, with room to spare, and beyond `cut_km`."""
    return _beyond(_star(lon, lat, _CIRCLE_DEG, OVERRUN * radius_km + WIDEST_EDGE_M / 1000), lon, lat, cut_km)


class _AnyCover(Cover):
    """Land cover that is not at hand, and may put the sea anywhere."""

    @property
    def is_bare(self) -> bool:
        return False


def ground_at_worst(
    lon: float, lat: float, equipment: Equipment, setting: TerminalSetting, cut_km: float
) -> MultiPolygon:
    """Ground that holds the receiver's whole zone for the terminal, on any terrain, apart from that within `cut_km`."""
    if setting.is_smooth and equipment.ground_m is None:
        terrain, ground_m = smooth_earth(), equipment.ground_elevation_m or 0.0
    else:
        terrain = UnmappedTerrain([], elsewhere_m=0.0)
        ground_m = HIGHEST_LAND_M if equipment.ground_m is None else equipment.ground_m + _GROUND_SLACK_M
    # By azimuth, an antenna never has less gain than at the true angle, and needs no terrain to find its tilt.
    options = setting.options.part(ZoneOptions, discrimination="azimuth")
    zoning = Zoning(setting.terminal, options, terrain, _AnyCover() if setting.has_cover else Cover())
    around = Surroundings(equipment.receiver_at(lon, lat), zoning, ground_m)
    azimuths_deg = (equipment.azimuth_deg or 0.0) + _SURVEY_DEG
    allowance_db = around.budget(around.reception.most_gain_dbi(azimuths_deg)).excess_db
    reach_km = around.reach_km(azimuths_deg, np.asarray(allowance_db), HIGHEST_LAND_M)
    # A zone's outline may run out to the next radial, 1° aside, and then be moved outward as it is simplified.
    reach_km = np.maximum(_widest(reach_km, 2.0), min(reach_km.max(), _STEEP_KM))
    spare_km = (2 * WIDEST_EDGE_M + 2 * (options.simplify_m or 0.0)) / 1000
    radii_km = np.minimum(OVERRUN**2 * reach_km, FARTHEST_KM) + spare_km
    return _beyond(_star(lon, lat, azimuths_deg[::20], radii_km[::20]), lon, lat, cut_km)
