"""ITU-R F.1249-2: what a point-to-point link at 25.25-27.5 GHz may radiate toward data relay satellites."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from geoitu._arrays import Array, Numbers, within
from geoitu.itu.antennas import off_axis_deg

__all__ = ["Sighting", "gas_credit_db", "inclined_track_deg", "separation_deg", "sighting"]

POSITIONS_EDITION = "SA.1276, as F.1249-2 Note 1 lists it"
POSITIONS_DEG = (
    *(-174.0, -171.0, -170.0, -160.0, -139.0, -62.0, -49.0, -46.0, -44.0, -41.0, -32.0, -16.0, -12.0),
    *(16.4, 21.5, 47.0, 59.0, 85.0, 89.0, 90.75, 95.0, 113.0, 121.0, 133.0, 160.0, 177.5),
)
# Annex 2's two atmospheres: n - 1 at sea level, and the share of it left after each kilometre
_STRONGEST, _WEAKEST = (400e-6, 0.83), (250e-6, 0.88)
# The strongest, as a gradient and a scale height for P.619 Annex E
STRONGEST_AIR = (-_STRONGEST[0] * math.log(_STRONGEST[1]), -1 / math.log(_STRONGEST[1]))

_EQUATOR_KM, _FLATTENING, _ORBIT_KM = 6378.14, 1 / 298.25, 42164.0


class Sighting(NamedTuple):
    """A satellite's direction at the weakest and the strongest refraction. NaN if it is never visible."""

    azimuth_deg: Numbers
    lowest_deg: Numbers
    highest_deg: Numbers

    def nearest_deg(self, beam_elevation_deg: Numbers) -> Numbers:
        """The elevation that refraction can bring nearest to the beam (Annex 2, equation 8)."""
        return np.minimum(np.maximum(beam_elevation_deg, self.lowest_deg), self.highest_deg)


def _apparent_deg(true_deg: Array, h: float, air: tuple[float, float], fit: tuple[float, float, float]) -> Numbers:
    """Solve equation 7 by Newton's method, giving NaN under the sea-level horizon; and that horizon."""
    horizon_deg = -math.degrees(math.acos(6378 / (6378 + h) * (1 + air[0]) / (1 + air[0] * air[1] ** h)))  # (10)

    def bending_deg(e: Numbers) -> Numbers:
        return 1 / (fit[0] + e * (fit[1] + e * fit[2]))  # (11)

    true_deg = np.where(true_deg >= horizon_deg - bending_deg(horizon_deg), true_deg, np.nan)
    e = np.maximum(true_deg, horizon_deg)
    for _ in range(30):
        bending = bending_deg(e)
        step = (e - bending - true_deg) / (1 + (fit[1] + 2 * fit[2] * e) * bending**2)
        e = e - step
        if not (np.abs(step) > 1e-4).any():
            break
    return e, horizon_deg


def sighting(
    satellite_lon_deg: ArrayLike, *, lon: float, lat: float, altitude_km: float, satellite_lat_deg: ArrayLike = 0.0
) -> Sighting:
    """Where a geostationary satellite appears, for a horizon altitude of 0 (Annex 2, equations 1 to 7)."""
    within("lat", lat, -90, 90)
    within("altitude_km", altitude_km, -1, 20)
    zeta = math.atan((1 - _FLATTENING) ** 2 * math.tan(math.radians(lat)))  # (1)
    radius_km = _EQUATOR_KM * (1 - _FLATTENING * math.sin(zeta) ** 2) + altitude_km  # (2)
    # Equations 3 to 6 as vectors, which also hold off the equator
    delta, phi = np.radians(np.subtract(satellite_lon_deg, lon)), np.radians(satellite_lat_deg)
    outward, east = np.cos(phi) * np.cos(delta), np.cos(phi) * np.sin(delta)
    north = np.sin(phi) * math.cos(zeta) - outward * math.sin(zeta)
    up = np.sin(phi) * math.sin(zeta) + outward * math.cos(zeta) - radius_km / _ORBIT_KM
    true_deg = np.degrees(np.arctan2(up, np.sqrt(east * east + north * north)))

    h = max(altitude_km, 0.0)  # equation 10 needs an antenna at or above its horizon
    strong = (0.7885809 + 0.175963 * h + 0.025162 * h**2, 0.549056 + 0.0744484 * h + 0.010165 * h**2)
    weak = (1.755698 + 0.313461 * h, 0.815022 + 0.109154 * h, 0.0295668 + 0.0185682 * h)
    highest_deg, _ = _apparent_deg(true_deg, h, _STRONGEST, (*strong, 0.0187029 + 0.0143814 * h))
    lowest_deg, horizon_deg = _apparent_deg(true_deg, h, _WEAKEST, weak)
    lowest_deg = np.where(np.isnan(highest_deg), np.nan, np.nan_to_num(lowest_deg, nan=horizon_deg))
    return Sighting(np.degrees(np.arctan2(east, north)) % 360, np.minimum(lowest_deg, 90), np.minimum(highest_deg, 90))


def separation_deg(satellite: Sighting, beam_azimuth_deg: Numbers, beam_elevation_deg: Numbers) -> Numbers:
    """The least angle between a beam and a satellite (Annex 2, equations 8 and 9)."""
    nearest_deg = satellite.nearest_deg(beam_elevation_deg)
    return off_axis_deg(beam_azimuth_deg, beam_elevation_deg, satellite.azimuth_deg, nearest_deg)


def inclined_track_deg(inclination_deg: float, share_of_day: ArrayLike) -> tuple[Numbers, Numbers]:
    """The latitude and longitude offset under a slightly inclined satellite (Annex 3, equation 14)."""
    phase = 2 * np.pi * np.asarray(share_of_day)
    return inclination_deg * np.sin(phase), np.degrees(math.radians(inclination_deg) ** 2 / 4 * np.sin(2 * phase))


def gas_credit_db(gas_loss_db: Numbers) -> Numbers:
    """How far gas raises the limit, which already allows for 3 dB of it (recommends 2.3)."""
    return np.maximum(gas_loss_db - 3.0, 0.0)
