"""Where an earth station's beam may point."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from geoitu._arrays import Array, Numbers
from geoitu.itu import p619
from geoitu.itu.antennas import off_axis_deg, wrapped_deg
from geoitu.stations.records import limited
from geoitu.stations.site import Site
from geoitu.stations.validation import Fault

POINTING = ("azimuth_deg", "satellite_lon_deg", "min_elevation_deg", "arc_west_deg")
_ARC_STEP_DEG, _ELEVATIONS = 0.05, 17


def _unit(azimuth_deg: Numbers, elevation_deg: Numbers) -> tuple[Numbers, Numbers, Numbers]:
    """East, north and up."""
    azimuth, elevation = np.radians(azimuth_deg), np.radians(elevation_deg)
    return np.cos(elevation) * np.sin(azimuth), np.cos(elevation) * np.cos(azimuth), np.sin(elevation)


@dataclass(frozen=True)
class Sky:
    """One direction, an arc of geostationary longitudes, or both; else anywhere. `lowest_deg` cuts all but the first.

    Elevations are geometric, as in Appendix 7, which puts a satellite a little nearer the horizon than it appears.
    """

    lon: float
    lat: float
    direction_deg: tuple[float, float] | None = None
    arc_deg: tuple[float, float] | None = None
    lowest_deg: float = 0.0

    @property
    def tracks(self) -> bool:
        return self.direction_deg is None and self.arc_deg is None

    @cached_property
    def beams_deg(self) -> Array:
        """The azimuths and the elevations along the arc from west to east, and then of the one direction."""
        return np.column_stack([self._arc, *([self.direction_deg] if self.direction_deg else [])])

    @cached_property
    def _arc(self) -> Array:
        if self.arc_deg is None:
            return np.empty((2, 0))
        west, east = self.arc_deg if self.arc_deg[1] - self.arc_deg[0] < 360 else (self.lon - 90, self.lon + 90)
        span_deg = (east - west) % 360
        lons = wrapped_deg(west + np.linspace(0, span_deg, math.ceil(span_deg / _ARC_STEP_DEG) + 1))
        look = p619.look_angles(lon=self.lon, lat=self.lat, altitude_km=0.0, satellite_lon_deg=lons)
        return np.array([look.azimuth_deg, look.elevation_deg])[:, look.elevation_deg >= self.lowest_deg]

    @property
    def is_empty(self) -> bool:
        return not self.tracks and not self.beams_deg.size

    @property
    def least_elevation_deg(self) -> float:
        return self.lowest_deg if self.tracks else float(self.beams_deg[1].min())

    def _hour_angle(self, east: Numbers, north: Numbers, up: Numbers) -> Numbers:
        return np.arctan2(east, up * math.cos(math.radians(self.lat)) - north * math.sin(math.radians(self.lat)))

    def _nearest_on_arc(self, azimuth_deg: Numbers, elevation_deg: Numbers) -> tuple[Numbers, Numbers]:
        """The arc keeps one declination to within 1°, so its nearest point has the same hour angle."""
        hours = self._hour_angle(*(arc := _unit(*self._arc)))
        middle = (hours[0] + hours[-1]) / 2
        wanted = middle + np.radians(
            wrapped_deg(np.degrees(self._hour_angle(*_unit(azimuth_deg, elevation_deg)) - middle))
        )
        east, north, up = (np.interp(wanted, hours, part) for part in arc)
        return np.degrees(np.arctan2(east, north)), np.degrees(np.arctan2(up, np.hypot(east, north)))

    def nearest_deg(self, azimuth_deg: Numbers, elevation_deg: Numbers) -> tuple[Numbers, Numbers]:
        """The azimuth and elevation of the beam that comes nearest to a direction."""
        if self.tracks:
            return azimuth_deg, np.maximum(elevation_deg, self.lowest_deg)
        if not self._arc.size:
            return self.beams_deg[0, 0], self.beams_deg[1, 0]
        found = self._nearest_on_arc(azimuth_deg, elevation_deg)
        if (one := self.direction_deg) is None:
            return found
        is_nearer = off_axis_deg(azimuth_deg, elevation_deg, *one) < off_axis_deg(azimuth_deg, elevation_deg, *found)
        return np.where(is_nearer, one[0], found[0]), np.where(is_nearer, one[1], found[1])

    def angle_deg(self, azimuth_deg: Numbers, elevation_deg: Numbers) -> Numbers:
        """The least from any of its beams (Appendix 7, Annexes 3 and 4)."""
        return off_axis_deg(azimuth_deg, elevation_deg, *self.nearest_deg(azimuth_deg, elevation_deg))

    def least_angle_deg(self, azimuth_deg: Numbers, highest_deg: Numbers) -> Numbers:
        """No more than `angle_deg` at any elevation up to `highest_deg`."""
        top_deg = np.clip(highest_deg, 0, 90)
        angles_deg = [self.angle_deg(azimuth_deg, share * top_deg) for share in np.linspace(0, 1, _ELEVATIONS)]
        return np.maximum(np.min(angles_deg, axis=0) - top_deg / (2 * _ELEVATIONS - 2), 0)


class Pointed(Site):
    """A site whose antenna looks at satellites."""

    satellite_lon_deg: float | None = limited("satellite_lon_deg", None)
    min_elevation_deg: float | None = limited("min_elevation_deg", None)
    arc_west_deg: float | None = limited("arc_west_deg", None)
    arc_east_deg: float | None = limited("arc_east_deg", None)

    @property
    def is_aimed(self) -> bool:
        return any(getattr(self, name) is not None for name in POINTING)

    def sky(self) -> Sky | None:
        """Its own azimuth and elevation come before its satellite."""
        direction_deg, west, east = None, self.arc_west_deg, self.arc_east_deg
        if self.azimuth_deg is not None and self.elevation_deg is not None:
            direction_deg = self.azimuth_deg, self.elevation_deg
        elif (satellite := self.satellite_lon_deg) is not None:
            look = p619.look_angles(lon=self.lon, lat=self.lat, altitude_km=0.0, satellite_lon_deg=satellite)
            direction_deg = float(look.azimuth_deg), float(look.elevation_deg)
        arc_deg = None if west is None or east is None else (west, east)
        return Sky(self.lon, self.lat, direction_deg, arc_deg, self.min_elevation_deg or 0.0) if self.is_aimed else None

    def pointing_faults(self) -> Iterator[Fault]:
        for what, pair in (
            ("a pointing", ("azimuth_deg", "elevation_deg")),
            ("an arc", ("arc_west_deg", "arc_east_deg")),
        ):
            if len(absent := [name for name in pair if getattr(self, name) is None]) == 1:
                yield absent[0], f"is missing: {what} needs both {' and '.join(pair)}"
        if (west := self.arc_west_deg) is not None and (east := self.arc_east_deg) is not None:
            if (east - west) % 360 > 180:
                yield "arc_west_deg", "must lie west of arc_east_deg, by 180° at most. West is negative"
            elif Sky(self.lon, self.lat, None, (west, east), self.min_elevation_deg or 0.0).is_empty:
                yield (
                    "arc_west_deg",
                    "gives an arc that is all under the horizon or min_elevation_deg. West is negative",
                )

    def hidden_satellite(self) -> Iterator[Fault]:
        if self.azimuth_deg is None and (sky := self.sky()) and sky.direction_deg and sky.direction_deg[1] < -1:
            yield "satellite_lon_deg", "is under the horizon there. West is negative"
