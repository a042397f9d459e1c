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
_ARC_STEP_DEG = 0.05
# How many elevations `Sky.least_angle_deg` tries
_ELEVATIONS = 17


def _unit(azimuth_deg: Numbers, elevation_deg: Numbers) -> tuple[Numbers, Numbers, Numbers]:
    """A direction as a unit vector: east, north and up."""
    azimuth, elevation = np.radians(azimuth_deg), np.radians(elevation_deg)
    return np.cos(elevation) * np.sin(azimuth), np.cos(elevation) * np.cos(azimuth), np.sin(elevation)


@dataclass(frozen=True)
class Sky:
    """The directions in which a station's beam may point: a fixed one, an arc of geostationary longitudes, or both.

    With neither, it may point anywhere. `lowest_deg` is the least elevation of all but the fixed direction.
    Elevations are geometric, as in Appendix 7, which puts a satellite a little nearer the horizon than it appears.
    """

    lon: float
    lat: float
    direction_deg: tuple[float, float] | None = None
    arc_deg: tuple[float, float] | None = None
    lowest_deg: float = 0.0

    @property
    def tracks(self) -> bool:
        """Whether the beam may point anywhere above `lowest_deg`, as when it follows a low satellite."""
        return self.direction_deg is None and self.arc_deg is None

    @cached_property
    def beams_deg(self) -> Array:
        """A row of azimuths and a row of elevations: along the arc from west to east, then the fixed direction."""
        if self.direction_deg is None:
            return self._arc
        return np.column_stack([self._arc, self.direction_deg])

    @cached_property
    def _arc(self) -> Array:
        """A row of azimuths and a row of elevations, for the part of the arc above `lowest_deg`."""
        if self.arc_deg is None:
            return np.empty((2, 0))
        west, east = self.arc_deg if self.arc_deg[1] - self.arc_deg[0] < 360 else (self.lon - 90, self.lon + 90)
        span_deg = (east - west) % 360
        lons = wrapped_deg(west + np.linspace(0, span_deg, math.ceil(span_deg / _ARC_STEP_DEG) + 1))
        look = p619.look_angles(lon=self.lon, lat=self.lat, altitude_km=0.0, satellite_lon_deg=lons)
        return np.array([look.azimuth_deg, look.elevation_deg])[:, look.elevation_deg >= self.lowest_deg]

    @property
    def is_empty(self) -> bool:
        """Whether the beam has nowhere to point, since all of its arc is too low."""
        return not self.tracks and not self.beams_deg.size

    @property
    def least_elevation_deg(self) -> float:
        return self.lowest_deg if self.tracks else float(self.beams_deg[1].min())

    def _hour_angle(self, east: Numbers, north: Numbers, up: Numbers) -> Numbers:
        """A direction's angle about the Earth's axis from the station's meridian, in radians, growing eastward."""
        return np.arctan2(east, up * math.cos(math.radians(self.lat)) - north * math.sin(math.radians(self.lat)))

    def _nearest_on_arc(self, azimuth_deg: Numbers, elevation_deg: Numbers) -> tuple[Numbers, Numbers]:
        """The azimuth and elevation of the point of the arc that is nearest to a direction.

        The arc keeps one declination to within 1°, so that point has the direction's own hour angle.
        """
        arc = _unit(*self._arc)
        arc_rad = self._hour_angle(*arc)
        middle_rad = (arc_rad[0] + arc_rad[-1]) / 2
        direction_rad = self._hour_angle(*_unit(azimuth_deg, elevation_deg))
        # Within half a turn of the middle, so that a direction beyond the arc gets its nearer end
        direction_rad = middle_rad + np.radians(wrapped_deg(np.degrees(direction_rad - middle_rad)))
        east, north, up = (np.interp(direction_rad, arc_rad, component) for component in arc)
        return np.degrees(np.arctan2(east, north)), np.degrees(np.arctan2(up, np.hypot(east, north)))

    def nearest_deg(self, azimuth_deg: Numbers, elevation_deg: Numbers) -> tuple[Numbers, Numbers]:
        """The azimuth and elevation of the beam that comes nearest to a direction."""
        if self.tracks:
            return azimuth_deg, np.maximum(elevation_deg, self.lowest_deg)
        if not self._arc.size:
            return self.beams_deg[0, 0], self.beams_deg[1, 0]
        on_arc = self._nearest_on_arc(azimuth_deg, elevation_deg)
        fixed = self.direction_deg
        if fixed is None:
            return on_arc
        is_fixed = off_axis_deg(azimuth_deg, elevation_deg, *fixed) < off_axis_deg(azimuth_deg, elevation_deg, *on_arc)
        return np.where(is_fixed, fixed[0], on_arc[0]), np.where(is_fixed, fixed[1], on_arc[1])

    def angle_deg(self, azimuth_deg: Numbers, elevation_deg: Numbers) -> Numbers:
        """The least angle between a direction and any of the beams (Appendix 7, Annexes 3 and 4)."""
        return off_axis_deg(azimuth_deg, elevation_deg, *self.nearest_deg(azimuth_deg, elevation_deg))

    def least_angle_deg(self, azimuth_deg: Numbers, highest_deg: Numbers) -> Numbers:
        """A lower bound on `angle_deg` at any elevation up to `highest_deg`: the least sample, less half a step."""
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
        """Where its beam may point; None if its row does not say. A given azimuth overrides its satellite's."""
        if not self.is_aimed:
            return None
        direction_deg = None
        if self.azimuth_deg is not None and self.elevation_deg is not None:
            direction_deg = self.azimuth_deg, self.elevation_deg
        elif self.satellite_lon_deg is not None:
            look = p619.look_angles(
                lon=self.lon, lat=self.lat, altitude_km=0.0, satellite_lon_deg=self.satellite_lon_deg
            )
            direction_deg = float(look.azimuth_deg), float(look.elevation_deg)
        west, east = self.arc_west_deg, self.arc_east_deg
        arc_deg = None if west is None or east is None else (west, east)
        return Sky(self.lon, self.lat, direction_deg, arc_deg, self.min_elevation_deg or 0.0)

    def pointing_faults(self) -> Iterator[Fault]:
        """The faults of a pointing or an arc that is half given, and of an arc that is reversed or out of sight."""
        pairs = {"a pointing": ("azimuth_deg", "elevation_deg"), "an arc": ("arc_west_deg", "arc_east_deg")}
        for what, columns in pairs.items():
            blank = [column for column in columns if getattr(self, column) is None]
            if len(blank) == 1:
                yield blank[0], f"is missing: {what} needs both {' and '.join(columns)}"
        west, east = self.arc_west_deg, self.arc_east_deg
        if west is None or east is None:
            return
        if (east - west) % 360 > 180:
            yield "arc_west_deg", "must lie west of arc_east_deg, by 180° at most. West is negative"
        elif Sky(self.lon, self.lat, arc_deg=(west, east), lowest_deg=self.min_elevation_deg or 0.0).is_empty:
            yield "arc_west_deg", "gives an arc that is all under the horizon or min_elevation_deg. West is negative"

    def hidden_satellite(self) -> Iterator[Fault]:
        """A fault if the station is aimed by a satellite that lies more than 1° under its horizon."""
        if self.azimuth_deg is None and (sky := self.sky()) and sky.direction_deg and sky.direction_deg[1] < -1:
            yield "satellite_lon_deg", "is under the horizon there. West is negative"
