"""The SF.1719 path from a terminal to a receiver, as zones and screening share it."""

from dataclasses import asdict, dataclass

import numpy as np

from geoitu import _defaults
from geoitu._arrays import Array, Numbers
from geoitu._jit import formula
from geoitu._limits import check_limits
from geoitu.itu import p619, sf1719
from geoitu.itu.editions import editions_of
from geoitu.propagation.sweep import bare_earth_db
from geoitu.terrain.stepping import Span, path_distances_km

EDITIONS = editions_of("SF.1719", "P.526", "P.676", "F.699", "F.1245", "F.1336", "S.465", "P.619")
_STEP_KM = 0.06


@dataclass(frozen=True, kw_only=True)
class Propagation:
    """`gas_db_km` is None for P.676 at each site's frequency."""

    earth_radius_km: float = _defaults.EARTH_RADIUS_KM
    gas_db_km: float | None = None
    extra_loss_db: float = 0.0

    def __post_init__(self) -> None:
        check_limits(**asdict(self))

    def gas_db(self, distance_km: Numbers, frequency_ghz: float) -> Numbers:
        return distance_km * (sf1719.gas_db_km(frequency_ghz) if self.gas_db_km is None else self.gas_db_km)

    def open_path_db(self, distance_km: Numbers, frequency_ghz: float) -> Numbers:
        """Every loss but diffraction."""
        free_space_db = sf1719.free_space_loss_db(distance_km, frequency_ghz)
        return free_space_db + self.gas_db(distance_km, frequency_ghz) + self.extra_loss_db


def least_diffraction_db(
    distances_km: Array,
    height1_m: float,
    height2_m: float,
    propagation: Propagation,
    frequency_ghz: float,
    *,
    level: bool = False,
) -> Array:
    """The least loss over any ground above a bare sphere; with `level`, the loss over that sphere itself."""
    sizes = map(float, (height1_m, height2_m, propagation.earth_radius_km, frequency_ghz))
    bullington_db, whole_db = bare_earth_db(np.maximum(distances_km, 1e-6), *sizes)
    return whole_db if level else bullington_db


def profile_distances_km(spans: list[Span], reach_km: float) -> Array:
    """Steps of a cell at most, and at least 50 of them however short the path."""
    return path_distances_km(spans, reach_km, least_km=min(_STEP_KM, reach_km / 50))


def satellite_pointing_deg(lon: Numbers, lat: Numbers, satellite_lon_deg: Numbers) -> tuple[Numbers, Numbers]:
    """Azimuth and apparent elevation of a terminal's beam."""
    look = p619.look_angles(lon=lon, lat=lat, altitude_km=0.0, satellite_lon_deg=satellite_lon_deg)
    return look.azimuth_deg, p619.apparent_elevation_deg(look.elevation_deg, 0.0)


def beam_components(aside_deg: Numbers, elevation_deg: Numbers) -> tuple[Numbers, Numbers]:
    """How much of a terminal's beam points level toward the site, and how much up."""
    elevation_rad = np.radians(elevation_deg)
    return np.cos(elevation_rad) * np.cos(np.radians(aside_deg)), np.sin(elevation_rad)


@formula
def off_axis_cosine(toward: Numbers, up: Numbers, slope: Numbers) -> Numbers:
    """From a terminal's beam to the site: uphill where the site is higher, else level."""
    slope = np.maximum(slope, 0.0)
    # A low beam can pass under the site; the level direction is then the nearer.
    return np.maximum((toward + up * slope) / np.sqrt(1.0 + slope * slope), toward)


def terminal_off_axis_deg(beam: tuple[Numbers, Numbers], site_above_m: Numbers, distance_km: Numbers) -> Numbers:
    return np.degrees(np.arccos(np.clip(off_axis_cosine(*beam, site_above_m / (1000 * distance_km)), -1, 1)))
