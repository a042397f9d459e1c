"""All that stands between the two ends of a link."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely

from geoitu._arrays import Array
from geoitu.itu.p452.formulas import CLEARING_KM
from geoitu.options.links import LinkOptions
from geoitu.propagation import assumed
from geoitu.propagation.aim import LIKELY_MASTS_M
from geoitu.propagation.ground import MISMATCH_M
from geoitu.propagation.rays import Origin
from geoitu.propagation.shielding import TERRAIN, outline_km
from geoitu.stations.assumption import Assumption
from geoitu.stations.obstacle import Building, Buildings
from geoitu.stations.site import Site
from geoitu.terrain import geodesy
from geoitu.terrain.cover import Cover
from geoitu.terrain.model import Terrain
from geoitu.terrain.stepping import ray_distances_km

_STEP_KM, _WALL_STEP_KM = 0.01, 0.002
# Wider than any first Fresnel zone that a building could fill; and than any wall
_CORRIDOR_KM, _WIDEST_WALL_KM = 0.1, 1.0
_HIGHEST_CLUTTER_M = 20.0


class Linking(NamedTuple):
    """What the links of a register share."""

    options: LinkOptions
    terrain: Terrain
    cover: Cover
    buildings: Buildings


class Tops(NamedTuple):
    """Points between the ends, each `aside_m` from the line."""

    distances_km: Array
    tops_m: Array
    aside_m: Array
    names: Array


def length_km(site: Site) -> float:
    return float(geodesy.bearing(site.lon, site.lat, *site.far_place)[1])


def own_assumptions(site: Site) -> Iterator[Assumption]:
    yield from (item for item in site.assumed if item.name == "antenna_height_m")
    if site.far_antenna_height_m is None:
        yield Assumption("far_antenna_height_m", LIKELY_MASTS_M[0], "Not given, so a low mast is taken.", is_own=True)


def buildings_along(site: Site, buildings: Buildings) -> list[Building]:
    azimuth_deg, far_km = geodesy.bearing(site.lon, site.lat, *site.far_place)
    lons, lats, _ = geodesy.travel(site.lon, site.lat, azimuth_deg, np.linspace(0, far_km, 20))
    return buildings.along(np.asarray(lons), np.asarray(lats), _WIDEST_WALL_KM)


class Hop:
    """An antenna stands on its surveyed ground, and else on the terrain. `footings_m` is NaN where neither is known."""

    def __init__(self, site: Site, linking: Linking) -> None:
        self.site, self._linking, place = site, linking, (site.lon, site.lat)
        self._surveyed_m = surveyed_m = np.array([site.ground_elevation_m, site.far_ground_elevation_m], dtype=float)
        level_m = None if np.isnan(surveyed_m).all() else float(np.nanmin(surveyed_m))
        self.terrain = terrain = linking.terrain.levelled(level_m)
        self.azimuth_deg, self.length_km = map(float, geodesy.bearing(*place, *site.far_place))
        void_uses, azimuths_deg = terrain.store.void_uses, np.array([self.azimuth_deg])
        # Every crest, even steps between them, and steps that shrink toward each antenna
        crests_km, _ = terrain.crest_profile(*place, self.azimuth_deg, self.length_km)
        more_km = np.arange(0, self.length_km, _STEP_KM), self.length_km - ray_distances_km(min(self.length_km, 2.0))
        inner_km = np.unique(np.concatenate([crests_km, *more_km]).round(6))
        inner_km = inner_km[(inner_km > 5e-4) & (inner_km < self.length_km - 5e-4)]
        self.distances_km = np.concatenate([[0], inner_km, [self.length_km]])
        # On the very geodesic: a metre aside on a steep slope is a tenth of a Fresnel radius at 38 GHz.
        places = geodesy.travel(*place, self.azimuth_deg, self.distances_km)[:2]
        profile_m = np.asarray(terrain.heights_m(*places))[None]
        self.ground_m, self._used_voids = profile_m[0].astype(float), terrain.store.void_uses > void_uses
        self.footings_m = np.where(np.isnan(surveyed_m), self.ground_m[[0, -1]], surveyed_m)
        covered = linking.cover.along(terrain, place, azimuths_deg, self.distances_km, profile_m)
        is_cleared = np.minimum(self.distances_km, self.length_km - self.distances_km) < CLEARING_KM
        self.clutter_m = np.where(is_cleared, 0.0, covered.clutter_m[0] if len(covered.clutter_m) else 0.0)
        self._uncovered_m = np.zeros(len(is_cleared))
        if (cover := linking.cover).land:
            codes = cover.land.codes_at(*(np.asarray(own) for own in places))
            self._uncovered_m[cover.kinds(codes)[1] & ~is_cleared] = _HIGHEST_CLUTTER_M
        # The buildings that an antenna seems to stand in, rather than on
        self.around: list[str] = []
        self.walls = [tops for building in buildings_along(site, linking.buildings) if (tops := self._wall(building))]

    def _wall(self, building: Building) -> Tops | None:
        """None if it is out of the way, or an antenna stands on it."""
        sine, cosine = math.sin(math.radians(self.azimuth_deg)), math.cos(math.radians(self.azimuth_deg))
        outline = outline_km(Origin(self.terrain, self.site.lon, self.site.lat, 0.0), building)
        outline = shapely.transform(outline, lambda xy: xy @ [[sine, cosine], [cosine, -sine]])
        line = shapely.LineString([(0, 0), (self.length_km, 0)])
        if outline.distance(line) > _CORRIDOR_KM:
            return None
        is_under = shapely.distance(outline, line.boundary.geoms) < 0.001
        if is_under.any():
            masts_m = np.array([self.site.antenna_height_m, self.site.far_antenna_height_m or 0])
            self.around += [building.id] * bool((masts_m[is_under] < building.height_m).any())
            return None
        parts = shapely.segmentize([outline, outline.intersection(line)], _WALL_STEP_KM)
        along_km, aside_km = shapely.get_coordinates(parts).T
        is_between = (along_km > 0.001) & (along_km < self.length_km - 0.001)
        ground_m = building.ground_elevation_m
        if ground_m is None:
            ground_m = np.fmax.reduce(self.terrain.heights_m(*shapely.get_coordinates(building.geometry).T))
        count = int(is_between.sum())
        top_m, names = np.full(count, ground_m + building.height_m), np.full(count, f"building {building.id}")
        return Tops(along_km[is_between], top_m, 1000 * np.abs(aside_km[is_between]).round(9), names) if count else None

    def tops(self) -> Tops:
        inner = slice(1, -1)
        names = np.where(self.clutter_m[inner] > 0, "clutter", TERRAIN)
        ground = Tops(self.distances_km[inner], (self.ground_m + self.clutter_m)[inner], np.zeros(len(names)), names)
        return Tops(*(np.concatenate(parts) for parts in zip(ground, *self.walls, strict=True)))

    def doubts(self) -> Iterator[tuple[str, Tops, Array]]:
        """What else may be so: in words, the tops then, and how far each antenna would then be raised."""
        tops, gaps_m = self.tops(), np.nan_to_num(self.ground_m[[0, -1]] - self.footings_m)
        if gaps_m.min() < -MISMATCH_M and not self.terrain.is_smooth:
            words = (
                f"A surveyed ground is {-gaps_m.min():.0f} m over the terrain, on which it would fail. Is it in feet?"
            )
            yield words, tops, np.minimum(gaps_m, 0)
        if self._uncovered_m.any():
            more_m = np.pad(self._uncovered_m[1:-1], (0, len(tops.tops_m) - len(self._uncovered_m) + 2))
            words = "The land cover misses part of its path, where trees or buildings would fail it."
            yield words, tops._replace(tops_m=tops.tops_m + more_m), np.zeros(2)

    def over_ground_m(self) -> Array:
        """The height of the clutter and the roofs on the line, at each of `distances_km`."""
        over_m = self.clutter_m.copy()
        for wall in self.walls:
            if len(own_km := wall.distances_km[wall.aside_m == 0]):
                first, last = np.searchsorted(self.distances_km, [own_km.min(), own_km.max()])
                own = slice(first, min(last + 1, len(over_m) - 1))
                over_m[own] = np.fmax(over_m[own], wall.tops_m[0] - self.ground_m[own])
        return over_m

    def assumptions(self) -> Iterator[Assumption]:
        yield from own_assumptions(self.site)
        ends = zip(("", "far_"), self._surveyed_m, self.ground_m[[0, -1]], strict=True)
        for far, surveyed_m, terrain_m in ends:
            if np.isnan(surveyed_m) and not np.isnan(terrain_m):
                yield Assumption(f"{far}ground_elevation_m", terrain_m, "Not given, so it is taken from the terrain.")
            elif abs(surveyed_m - terrain_m) > 5 and not self.terrain.is_smooth:
                reason = "The survey is taken, though the terrain differs by over 5 m there."
                yield Assumption(f"{far}ground_elevation_m", surveyed_m, reason)
        if self._linking.cover.land:
            reason = "Clutter has its class's usual height. There is none within 50 m of a mast."
            yield Assumption("land_cover_classes", self._linking.cover.classes.name, reason)
        else:
            yield Assumption(
                "land_cover", "bare", "No trees or buildings, beyond those in the terrain or the obstacles."
            )
        yield Assumption("climate", "temperate", "P.530 asks for 0.6 radii at k_e on a tropical path over 30 km.")
        yield from assumed.of_terrain(self.terrain, used_voids=self._used_voids)
