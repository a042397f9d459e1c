"""What terrain and buildings do to a ray at F.1249's strongest refraction. Unknown ground does nothing."""

import math
from collections.abc import Sequence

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
_NEAR_CELLS = 4000
# In the strongest air the ground still falls away from a ray, by at least so many km for each km².
_LEAST_BULGE = 3e-5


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
    """Beyond this, each ray is surely so far over its antenna."""
    slopes = np.radians(elevations_deg)
    return np.asarray((np.sqrt(slopes**2 + 4 * _LEAST_BULGE * max(rise_m, 0) / 1000) - slopes) / (2 * _LEAST_BULGE))


def outline_km(origin: Origin, building: Building) -> shapely.Geometry:
    """East and north of the site."""

    def local(positions: Array) -> Array:
        azimuths_deg, distances_km = geodesy.bearing(origin.lon, origin.lat, *positions.T)
        angles = np.radians(azimuths_deg)
        return np.column_stack([distances_km * np.sin(angles), distances_km * np.cos(angles)])

    shape = shapely.transform(building.geometry, local)
    if shape.geom_type != "Point" or not (distance_km := math.hypot(shape.x, shape.y)):
        return shape if shape.is_valid else shapely.make_valid(shape)
    assert building.width_m is not None
    across = np.array([shape.y, -shape.x]) * building.width_m / 2000 / distance_km
    return shapely.LineString(shapely.get_coordinates(shape) + np.array([across, -across]))


class Shielding:
    """A smooth Earth is an assumption, not known ground, so it shields nothing."""

    def __init__(self, origin: Origin, frequency_ghz: float, buildings: Sequence[Building]) -> None:
        self._origin, self._frequency_ghz = origin, frequency_ghz
        self._buildings = buildings
        self._stages: dict[int, tuple[Array, Array, float]] = {}
        self._outlines = np.array([outline_km(origin, building) for building in buildings], dtype=object)

    def hiding_loss_db(self, azimuths_deg: Array, elevations_deg: Array, *, is_thorough: bool) -> Array:
        """The loss of each ray that known terrain blocks, else 0.

        It may be understated: steps shave crests, and the first obstacle ends a search unless it `is_thorough`.
        """
        nu = math.sqrt(2) * self._meeting(azimuths_deg, elevations_deg, np.inf if is_thorough else 0, is_close=False)
        return np.asarray(p526.knife_edge_loss_db(nu))

    def may_shield(self, azimuths_deg: Array, elevations_deg: Array) -> Array:
        """A quick test of many rays at once: false where `loss_db` would find nothing."""
        return (self._meeting(azimuths_deg, elevations_deg, 0, is_close=True) >= 0) | bool(self._buildings)

    def _steps(self, stage: int) -> tuple[Array, Array, float] | None:
        """A stage's distances, Fresnel radii, and the height over which it meets no ray; None past all terrain."""
        if stage not in self._stages:
            terrain, lon, lat, _ = self._origin
            spans, start_km = terrain.spans(lon, lat, _STAGES_KM[-1]), (0.0, *_STAGES_KM)[stage]
            if all(span.far_km < start_km for span in spans):
                return None
            distances_km = path_distances_km(spans, _STAGES_KM[stage], least_km=0.03)
            distances_km = distances_km[max(int(np.searchsorted(distances_km, start_km)) - 1, 0) :]
            fresnel_m, top_m = p619.fresnel_radius_m(distances_km, self._frequency_ghz), CEILING_M
            # All the ground round a site is read for this, which only pays nearby.
            if (reach_km := min(_STAGES_KM[stage], max(span.far_km for span in spans))) < _NEAR_CELLS * min(
                span.cell_km for span in spans
            ):
                top_m = float(
                    terrain.highest_m(np.array([lon]), np.array([lat]), np.array([reach_km]))[0] + fresnel_m[-1]
                )
            self._stages[stage] = distances_km, fresnel_m, top_m
        return self._stages[stage]

    def _meeting(self, azimuths_deg: Array, elevations_deg: Array, enough_radii: float, *, is_close: bool) -> Array:
        terrain, lon, lat, altitude_m = self._origin
        radii, open_rays = np.full(len(azimuths_deg), -np.inf), np.arange(len(azimuths_deg))
        for stage in range(len(_STAGES_KM)):
            if not len(open_rays) or (steps := self._steps(stage)) is None:
                break
            distances_km, fresnel_m, top_m = steps
            ends_km = _rise_km(elevations_deg[open_rays], top_m - altitude_m)
            if (is_low := ends_km > distances_km[0]).any():
                own = open_rays[is_low]
                counts = np.minimum(distances_km.searchsorted(ends_km[is_low]) + 2, len(distances_km))
                distances_km, met = distances_km[: counts.max()], radii[own]
                ground_m = terrain.profiles_m(lon, lat, azimuths_deg[own], distances_km, counts)
                steps_km = distances_km, fresnel_m, np.empty(len(distances_km))
                _meet_ground(altitude_m, elevations_deg[own], steps_km, ground_m, counts, is_close, met)
                radii[own] = met
            is_under = _rise_km(elevations_deg[open_rays], CEILING_M - altitude_m) > _STAGES_KM[stage]
            open_rays = open_rays[(radii[open_rays] < enough_radii) & is_under]
        return radii

    def _screen_db(self, index: int, azimuth_deg: float, elevation_deg: float, entry_km: float) -> float:
        building, (terrain, _, _, altitude_m) = self._buildings[index], self._origin
        # The lowest ground that the building may stand on
        grounds_m = [] if building.ground_elevation_m is None else [building.ground_elevation_m]
        if not (terrain.is_smooth and grounds_m):
            grounds_m += terrain.heights_m(*shapely.get_coordinates(building.geometry).T).tolist()
        top_m = np.fmin.reduce(grounds_m) + building.height_m
        if np.isnan(top_m):
            return 0.0
        east, north = shapely.get_coordinates(self._outlines[index]).T
        sine, cosine = math.sin(math.radians(azimuth_deg)), math.cos(math.radians(azimuth_deg))
        ahead_km, aside_m = np.maximum(east * sine + north * cosine, entry_km), 1000 * (east * cosine - north * sine)
        sides = p619.diffraction_nu(aside_m, ahead_km, self._frequency_ghz)
        ray_m = trace(altitude_m, elevation_deg, np.array([entry_km]), STRONGEST_AIR)[0]
        top = p619.diffraction_nu(top_m - ray_m, entry_km, self._frequency_ghz)
        return float(p526.finite_screen_loss_db(top, -sides.min(), sides.max()))

    def loss_db(self, azimuth_deg: float, elevation_deg: float) -> tuple[float, str | None]:
        """The loss of the one obstacle that gives most, and its name."""
        losses: list[tuple[float, str | None]] = [(0.0, None)]
        if not self._origin.terrain.is_smooth:
            profile = rays.skyward_profile(self._origin, azimuth_deg, elevation_deg, self._frequency_ghz, STRONGEST_AIR)
            losses.append(
                (float(p526.knife_edge_loss_db(rays.skyward_nu(profile, self._frequency_ghz).max())), TERRAIN)
            )
        if self._buildings:
            site, angle = shapely.Point(0, 0), math.radians(azimuth_deg)
            track = shapely.LineString([site, (100 * math.sin(angle), 100 * math.cos(angle))])
            for index in np.flatnonzero(shapely.intersects(track, self._outlines)).tolist():
                # The site's own building is not counted: a register does not say where on it the antenna is.
                if (entry_km := site.distance(track.intersection(self._outlines[index]))) > 0.001:
                    name = f"building {self._buildings[index].id}"
                    losses.append((self._screen_db(index, azimuth_deg, elevation_deg, entry_km), name))
        return max(losses, key=lambda loss: loss[0])
