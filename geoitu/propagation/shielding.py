"""What terrain and buildings do to a ray at F.1249's strongest refraction. Unknown ground does nothing."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from geoitu._arrays import Array
from geoitu._jit import loop
from geoitu.itu import p526, p619
from geoitu.itu.f1249 import STRONGEST_AIR
from geoitu.itu.p619 import trace, trace_into
from geoitu.propagation import rays
from geoitu.propagation.rays import CEILING_M, Origin
from geoitu.stations.obstacle import Building
from geoitu.terrain import geodesy
from geoitu.terrain.stepping import path_distances_km

TERRAIN = "terrain"
# Most rays are settled near the site, so farther ground is read only for the rest.
_STAGES_KM = (3.9, 23.9, 80.0, 600.0)
# Finding the highest ground round a site means reading all of it, which pays only within this many cells.
_NEAR_CELLS = 4000
# In the strongest air the ground still falls away from a ray, by at least so many km for each km².
_LEAST_BULGE = 3e-5


class _Stage(NamedTuple):
    """One ring of ground round a site. A ray above `top_m` is clear of all of it."""

    distances_km: Array
    fresnel_m: Array
    top_m: float


@loop
def _meet_ground(
    altitude_m: float,
    elevations_deg: Array,
    steps: tuple[Array, Array, Array],
    ground_m: Array,
    counts: Array,
    is_close: bool,
    radii: Array,
) -> None:
    """Raise `radii` to how many Fresnel radii the ground stands over each ray.

    `steps` are the distances, the Fresnel radii there, and room for a ray. With `is_close`, ground that may come
    within 0.6 radii between two samples counts as touching.
    """
    distances_km, fresnel_m, ray_m = steps
    for ray in range(len(counts)):
        row_m, last = ground_m[ray], counts[ray] - 1
        trace_into(altitude_m, elevations_deg[ray], distances_km[: last + 1], STRONGEST_AIR, ray_m)
        for j in range(last + 1):
            if row_m[j] > ray_m[j] and fresnel_m[j] > 0:
                radii[ray] = max(radii[ray], (row_m[j] - ray_m[j]) / fresnel_m[j])
            if is_close:
                before, after = max(j - 1, 0), min(j + 1, last)
                crest_m = row_m[j] + abs(row_m[j] - row_m[before]) + abs(row_m[j] - row_m[after])
                if crest_m + 0.6 * fresnel_m[after] > min(ray_m[before], ray_m[after]):
                    radii[ray] = max(radii[ray], 0.0)


def _rise_km(elevations_deg: Array, rise_m: float) -> Array:
    """The distance beyond which each ray is sure to be more than `rise_m` above its antenna."""
    slopes = np.radians(elevations_deg)
    return np.asarray((np.sqrt(slopes**2 + 4 * _LEAST_BULGE * max(rise_m, 0) / 1000) - slopes) / (2 * _LEAST_BULGE))


def outline_km(origin: Origin, building: Building) -> shapely.Geometry:
    """A building's outline, in km east and north of the site.

    A building given as a point becomes a screen of its width, square to the line from the site.
    """

    def local(positions: Array) -> Array:
        azimuths_deg, distances_km = geodesy.bearing(origin.lon, origin.lat, *positions.T)
        angles = np.radians(azimuths_deg)
        return np.column_stack([distances_km * np.sin(angles), distances_km * np.cos(angles)])

    shape = shapely.transform(building.geometry, local)
    distance_km = math.hypot(shape.x, shape.y) if shape.geom_type == "Point" else 0.0
    if not distance_km:  # it has an outline already, or is a point at the site itself
        return shape if shape.is_valid else shapely.make_valid(shape)
    assert building.width_m is not None
    half_width_km = np.array([shape.y, -shape.x]) * building.width_m / 2000 / distance_km
    return shapely.LineString(shapely.get_coordinates(shape) + np.array([half_width_km, -half_width_km]))


class Shielding:
    """The diffraction loss of rays from one antenna.

    A smooth Earth is an assumption, not known ground, so it shields nothing.
    """

    def __init__(self, origin: Origin, frequency_ghz: float, buildings: Sequence[Building]) -> None:
        self._origin = origin
        self._frequency_ghz = frequency_ghz
        self._buildings = buildings
        self._stages: dict[int, _Stage] = {}
        self._outlines = np.array([outline_km(origin, building) for building in buildings], dtype=object)

    def hiding_loss_db(self, azimuths_deg: Array, elevations_deg: Array, *, is_thorough: bool) -> Array:
        """The loss of each ray that known terrain blocks, else 0.

        It may be understated: steps shave crests, and the first obstacle ends a search unless it `is_thorough`.
        """
        enough_radii = np.inf if is_thorough else 0
        nu = math.sqrt(2) * self._intrusion_radii(azimuths_deg, elevations_deg, enough_radii, is_close=False)
        return np.asarray(p526.knife_edge_loss_db(nu))

    def may_shield(self, azimuths_deg: Array, elevations_deg: Array) -> Array:
        """A quick test of many rays at once: false where `loss_db` would find nothing."""
        return (self._intrusion_radii(azimuths_deg, elevations_deg, 0, is_close=True) >= 0) | bool(self._buildings)

    def _stage(self, index: int) -> _Stage | None:
        """The ring of ground that ends at `_STAGES_KM[index]`. None if it lies beyond all the terrain."""
        if index not in self._stages:
            terrain, lon, lat, _ = self._origin
            spans = terrain.spans(lon, lat, _STAGES_KM[-1])
            start_km = _STAGES_KM[index - 1] if index else 0.0
            if all(span.far_km < start_km for span in spans):
                return None
            distances_km = path_distances_km(spans, _STAGES_KM[index], least_km=0.03)
            distances_km = distances_km[max(int(np.searchsorted(distances_km, start_km)) - 1, 0) :]
            fresnel_m = p619.fresnel_radius_m(distances_km, self._frequency_ghz)
            reach_km = min(_STAGES_KM[index], max(span.far_km for span in spans))
            top_m = CEILING_M
            if reach_km < _NEAR_CELLS * min(span.cell_km for span in spans):
                highest_m = terrain.highest_m(np.array([lon]), np.array([lat]), np.array([reach_km]))[0]
                top_m = float(highest_m + fresnel_m[-1])
            self._stages[index] = _Stage(distances_km, fresnel_m, top_m)
        return self._stages[index]

    def _intrusion_radii(
        self, azimuths_deg: Array, elevations_deg: Array, enough_radii: float, *, is_close: bool
    ) -> Array:
        """How many Fresnel radii the ground stands over each ray, or -inf if it is clear.

        A ray is followed outward, stage by stage, until that reaches `enough_radii` or the ray is above all land.
        """
        terrain, lon, lat, altitude_m = self._origin
        radii = np.full(len(azimuths_deg), -np.inf)
        open_rays = np.arange(len(azimuths_deg))
        for index, end_km in enumerate(_STAGES_KM):
            stage = self._stage(index) if len(open_rays) else None
            if stage is None:
                break
            clear_from_km = _rise_km(elevations_deg[open_rays], stage.top_m - altitude_m)
            is_low = clear_from_km > stage.distances_km[0]
            if is_low.any():
                low_rays = open_rays[is_low]
                counts = np.minimum(stage.distances_km.searchsorted(clear_from_km[is_low]) + 2, len(stage.distances_km))
                distances_km = stage.distances_km[: counts.max()]
                ground_m = terrain.profiles_m(lon, lat, azimuths_deg[low_rays], distances_km, counts)
                steps = distances_km, stage.fresnel_m, np.empty(len(distances_km))
                low_radii = radii[low_rays]
                _meet_ground(altitude_m, elevations_deg[low_rays], steps, ground_m, counts, is_close, low_radii)
                radii[low_rays] = low_radii
            is_under_ceiling = _rise_km(elevations_deg[open_rays], CEILING_M - altitude_m) > end_km
            open_rays = open_rays[(radii[open_rays] < enough_radii) & is_under_ceiling]
        return radii

    def _screen_db(self, index: int, azimuth_deg: float, elevation_deg: float, entry_km: float) -> float:
        """The loss of a building as a P.526 screen of finite width, for a ray that enters its outline at `entry_km`."""
        building = self._buildings[index]
        terrain, _, _, altitude_m = self._origin
        # The lowest ground that the building may stand on
        grounds_m = [] if building.ground_elevation_m is None else [building.ground_elevation_m]
        if not (terrain.is_smooth and grounds_m):
            grounds_m += terrain.heights_m(*shapely.get_coordinates(building.geometry).T).tolist()
        top_m = np.fmin.reduce(grounds_m) + building.height_m
        if np.isnan(top_m):
            return 0.0
        east, north = shapely.get_coordinates(self._outlines[index]).T
        sine, cosine = math.sin(math.radians(azimuth_deg)), math.cos(math.radians(azimuth_deg))
        ahead_km = np.maximum(east * sine + north * cosine, entry_km)
        aside_m = 1000 * (east * cosine - north * sine)
        corners_nu = p619.diffraction_nu(aside_m, ahead_km, self._frequency_ghz)
        ray_m = trace(altitude_m, elevation_deg, np.array([entry_km]), STRONGEST_AIR)[0]
        top_nu = p619.diffraction_nu(top_m - ray_m, entry_km, self._frequency_ghz)
        return float(p526.finite_screen_loss_db(top_nu, -corners_nu.min(), corners_nu.max()))

    def loss_db(self, azimuth_deg: float, elevation_deg: float) -> tuple[float, str | None]:
        """The loss of the one obstacle that gives most, and its name."""
        losses: list[tuple[float, str | None]] = [(0.0, None)]
        if not self._origin.terrain.is_smooth:
            profile = rays.skyward_profile(self._origin, azimuth_deg, elevation_deg, self._frequency_ghz, STRONGEST_AIR)
            nu = rays.skyward_nu(profile, self._frequency_ghz).max()
            losses.append((float(p526.knife_edge_loss_db(nu)), TERRAIN))
        if self._buildings:
            site = shapely.Point(0, 0)
            angle = math.radians(azimuth_deg)
            track = shapely.LineString([site, (100 * math.sin(angle), 100 * math.cos(angle))])
            for index in np.flatnonzero(shapely.intersects(track, self._outlines)).tolist():
                # The site's own building is not counted: a register does not say where on it the antenna is.
                if (entry_km := site.distance(track.intersection(self._outlines[index]))) > 0.001:
                    name = f"building {self._buildings[index].id}"
                    losses.append((self._screen_db(index, azimuth_deg, elevation_deg, entry_km), name))
        return max(losses, key=lambda loss: loss[0])
