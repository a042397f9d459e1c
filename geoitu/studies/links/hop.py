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

_STEP_KM = 0.01
_WALL_STEP_KM = 0.002
# Wider than any first Fresnel zone that a building could fill
_CORRIDOR_KM = 0.1
_WIDEST_WALL_KM = 1.0
_HIGHEST_CLUTTER_M = 20.0


class Linking(NamedTuple):
    """What the links of a register share."""

    options: LinkOptions
    terrain: Terrain
    cover: Cover
    buildings: Buildings


class Tops(NamedTuple):
    """The points that may obstruct a link: how far along it, how high, how far to its side, and what each is."""

    distances_km: Array
    tops_m: Array
    aside_m: Array
    names: Array


class Alternative(NamedTuple):
    """Another way that the path may really be, and the `reason` to give if the link would then fail."""

    reason: str
    tops: Tops
    # The change in each antenna's altitude
    raised_m: Array


def length_km(site: Site) -> float:
    return float(geodesy.bearing(site.lon, site.lat, *site.far_place)[1])


def own_assumptions(site: Site) -> Iterator[Assumption]:
    """What is assumed of the link's own masts, which `strict` refuses."""
    yield from (item for item in site.assumed if item.name == "antenna_height_m")
    if site.far_antenna_height_m is None:
        yield Assumption("far_antenna_height_m", LIKELY_MASTS_M[0], "Not given, so a low mast is taken.", is_own=True)


def buildings_along(site: Site, buildings: Buildings) -> list[Building]:
    """The buildings near enough to a link's line that a wall of theirs may reach it."""
    azimuth_deg, far_km = geodesy.bearing(site.lon, site.lat, *site.far_place)
    lons, lats, _ = geodesy.travel(site.lon, site.lat, azimuth_deg, np.linspace(0, far_km, 20))
    return buildings.along(np.asarray(lons), np.asarray(lats), _WIDEST_WALL_KM)


class Hop:
    """The profile of a link: its ground, clutter and buildings, at `distances_km` from the site.

    `footings_m` is the ground under each antenna: the surveyed height, or else the terrain's, or else NaN.
    """

    def __init__(self, site: Site, linking: Linking) -> None:
        self.site = site
        self._linking = linking
        self._surveyed_m = np.array([site.ground_elevation_m, site.far_ground_elevation_m], dtype=float)
        level_m = None if np.isnan(self._surveyed_m).all() else float(np.nanmin(self._surveyed_m))
        self.terrain = linking.terrain.levelled(level_m)
        self.azimuth_deg, self.length_km = map(float, geodesy.bearing(site.lon, site.lat, *site.far_place))

        void_uses_before = self.terrain.store.void_uses
        self.distances_km = self._sample_distances_km()
        # On the very geodesic: a metre aside on a steep slope is a tenth of a Fresnel radius at 38 GHz.
        lons, lats, _ = map(np.asarray, geodesy.travel(site.lon, site.lat, self.azimuth_deg, self.distances_km))
        profile_m = np.asarray(self.terrain.heights_m(lons, lats))
        self._used_voids = self.terrain.store.void_uses > void_uses_before
        self.ground_m = profile_m.astype(float)
        self.footings_m = np.where(np.isnan(self._surveyed_m), self.ground_m[[0, -1]], self._surveyed_m)

        is_by_mast = np.minimum(self.distances_km, self.length_km - self.distances_km) < CLEARING_KM
        cover = linking.cover
        azimuths_deg = np.array([self.azimuth_deg])
        covered = cover.along(self.terrain, (site.lon, site.lat), azimuths_deg, self.distances_km, profile_m[None])
        self.clutter_m = np.where(is_by_mast, 0.0, covered.clutter_m[0] if len(covered.clutter_m) else 0.0)
        # The clutter that may stand where the land cover has no data
        self._unmapped_clutter_m = np.zeros(len(self.distances_km))
        if cover.land:
            _, is_unmapped = cover.kinds(cover.land.codes_at(lons, lats))
            self._unmapped_clutter_m[is_unmapped & ~is_by_mast] = _HIGHEST_CLUTTER_M

        # The ids of the buildings that an antenna seems to stand in, rather than on
        self.enclosing_buildings: list[str] = []
        self.walls = [tops for building in buildings_along(site, linking.buildings) if (tops := self._wall(building))]

    def _sample_distances_km(self) -> Array:
        """Both ends, every crest, even steps between them, and steps that shrink toward each antenna."""
        crests_km, _ = self.terrain.crest_profile(self.site.lon, self.site.lat, self.azimuth_deg, self.length_km)
        even_km = np.arange(0, self.length_km, _STEP_KM)
        near_far_end_km = self.length_km - ray_distances_km(min(self.length_km, 2.0))
        inner_km = np.unique(np.concatenate([crests_km, even_km, near_far_end_km]).round(6))
        inner_km = inner_km[(inner_km > 5e-4) & (inner_km < self.length_km - 5e-4)]
        return np.concatenate([[0], inner_km, [self.length_km]])

    def _wall(self, building: Building) -> Tops | None:
        """Points on a building's roof line. None if it is out of the way, or an antenna stands within its footprint.

        If that antenna is lower than the roof, the building is added to `enclosing_buildings`.
        """
        # Turn the outline so that x runs along the link, and y across it.
        sine, cosine = math.sin(math.radians(self.azimuth_deg)), math.cos(math.radians(self.azimuth_deg))
        outline = outline_km(Origin(self.terrain, self.site.lon, self.site.lat, 0.0), building)
        outline = shapely.transform(outline, lambda xy: xy @ [[sine, cosine], [cosine, -sine]])
        line = shapely.LineString([(0, 0), (self.length_km, 0)])
        if outline.distance(line) > _CORRIDOR_KM:
            return None
        end_is_within = shapely.distance(outline, line.boundary.geoms) < 0.001
        if end_is_within.any():
            masts_m = np.array([self.site.antenna_height_m, self.site.far_antenna_height_m or 0])
            if (masts_m[end_is_within] < building.height_m).any():
                self.enclosing_buildings.append(building.id)
            return None

        parts = shapely.segmentize([outline, outline.intersection(line)], _WALL_STEP_KM)
        along_km, aside_km = shapely.get_coordinates(parts).T
        is_between = (along_km > 0.001) & (along_km < self.length_km - 0.001)
        ground_m = building.ground_elevation_m
        if ground_m is None:
            ground_m = np.fmax.reduce(self.terrain.heights_m(*shapely.get_coordinates(building.geometry).T))
        count = int(is_between.sum())
        if not count:
            return None
        return Tops(
            distances_km=along_km[is_between],
            tops_m=np.full(count, ground_m + building.height_m),
            aside_m=1000 * np.abs(aside_km[is_between]).round(9),
            names=np.full(count, f"building {building.id}"),
        )

    def tops(self) -> Tops:
        """All that may obstruct the link: first the ground with its clutter, and then each building."""
        inner = slice(1, -1)
        names = np.where(self.clutter_m[inner] > 0, "clutter", TERRAIN)
        ground = Tops(self.distances_km[inner], (self.ground_m + self.clutter_m)[inner], np.zeros(len(names)), names)
        return Tops(*(np.concatenate(parts) for parts in zip(ground, *self.walls, strict=True)))

    def alternatives(self) -> Iterator[Alternative]:
        """The path as it would be if a surveyed height were wrong, or if clutter stood where none is mapped."""
        tops = self.tops()
        terrain_less_survey_m = np.nan_to_num(self.ground_m[[0, -1]] - self.footings_m)
        excess_m = -terrain_less_survey_m.min()
        if excess_m > MISMATCH_M and not self.terrain.is_smooth:
            reason = f"A surveyed ground is {excess_m:.0f} m over the terrain, on which it would fail. Is it in feet?"
            yield Alternative(reason, tops, raised_m=np.minimum(terrain_less_survey_m, 0))
        if self._unmapped_clutter_m.any():
            on_ground_m = self._unmapped_clutter_m[1:-1]
            added_m = np.pad(on_ground_m, (0, len(tops.tops_m) - len(on_ground_m)))  # and none on the buildings
            reason = "The land cover misses part of its path, where trees or buildings would fail it."
            yield Alternative(reason, tops._replace(tops_m=tops.tops_m + added_m), raised_m=np.zeros(2))

    def over_ground_m(self) -> Array:
        """The height of the clutter and the roofs on the line, at each of `distances_km`."""
        over_m = self.clutter_m.copy()
        for wall in self.walls:
            if len(on_line_km := wall.distances_km[wall.aside_m == 0]):
                first, last = np.searchsorted(self.distances_km, [on_line_km.min(), on_line_km.max()])
                under_roof = slice(first, min(last + 1, len(over_m) - 1))
                over_m[under_roof] = np.fmax(over_m[under_roof], wall.tops_m[0] - self.ground_m[under_roof])
        return over_m

    def assumptions(self) -> Iterator[Assumption]:
        """All that the link's result takes for granted: its masts, their ground, clutter, climate and terrain."""
        yield from own_assumptions(self.site)
        ends = zip(("", "far_"), self._surveyed_m, self.ground_m[[0, -1]], strict=True)
        for prefix, surveyed_m, terrain_m in ends:
            if np.isnan(surveyed_m) and not np.isnan(terrain_m):
                yield Assumption(
                    f"{prefix}ground_elevation_m", terrain_m, "Not given, so it is taken from the terrain."
                )
            elif abs(surveyed_m - terrain_m) > 5 and not self.terrain.is_smooth:
                reason = "The survey is taken, though the terrain differs by over 5 m there."
                yield Assumption(f"{prefix}ground_elevation_m", surveyed_m, reason)
        if self._linking.cover.land:
            reason = "Clutter has its class's usual height. There is none within 50 m of a mast."
            yield Assumption("land_cover_classes", self._linking.cover.classes.name, reason)
        else:
            yield Assumption(
                "land_cover", "bare", "No trees or buildings, beyond those in the terrain or the obstacles."
            )
        yield Assumption("climate", "temperate", "P.530 asks for 0.6 radii at k_e on a tropical path over 30 km.")
        yield from assumed.of_terrain(self.terrain, used_voids=self._used_voids)
