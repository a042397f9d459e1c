"""The ITU's world maps of the air, where the `climate` extra is installed."""

from functools import lru_cache
from importlib.util import find_spec


def has_maps() -> bool:
    return find_spec("itur") is not None


def vapour_density_g_m3(lon: float, lat: float, ground_km: float, time_percent: float) -> float:
    """The surface water vapour density that is not exceeded for `time_percent` of a year (P.836).

    The maps run from 1 % to 99.9 %, and the nearer end is taken for a percentage outside that.
    """
    from itur.models import itu836

    exceeded_percent = min(max(100 - time_percent, 0.1), 99)
    return float(itu836.surface_water_vapour_density(lat, lon, exceeded_percent, ground_km).value)


def wet_refractivity(lon: float, lat: float) -> float:
    """The median wet term of the surface refractivity, in N-units (P.453)."""
    from itur.models import itu453

    return float(itu453.map_wet_term_radio_refractivity(lat, lon, 50).value)


@lru_cache(maxsize=4096)
def median_delta_n(lon: float, lat: float) -> float:
    """The median fall of refractivity over the lowest km of the air, in N-units (P.453)."""
    from itur.models import itu453

    return -float(itu453.DN1(lat, lon, 50).value)
