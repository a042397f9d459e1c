"""An earth station's permissible interference, from Appendix 7 of the Radio Regulations."""

import math
from typing import NamedTuple

from geoitu.itu.sf1719 import BOLTZMANN_J_K

__all__ = ["permissible_dbw", "thermal_noise_dbw", "unknown_station"]


class Link(NamedTuple):
    noise_temperature_k: float
    margin_db: float


def unknown_station(frequency_ghz: float) -> Link:
    """Te and Ms, for an earth station of which only the band is known."""
    return Link(75.0, 2.0) if frequency_ghz < 10 else Link(150.0, 4.0) if frequency_ghz <= 17 else Link(300.0, 6.0)


def thermal_noise_dbw(noise_temperature_k: float, bandwidth_mhz: float) -> float:
    """The thermal noise, k Te B."""
    return 10 * math.log10(BOLTZMANN_J_K * noise_temperature_k * bandwidth_mhz * 1e6)


def permissible_dbw(
    noise_temperature_k: float, bandwidth_mhz: float, margin_db: float, link_noise_db: float = 1.0
) -> float:
    """Pr(p): the short-term limit on one source, for a digital link (W = 0)."""
    fade_db = 10 * math.log10(10 ** (margin_db / 10) - 1)
    return thermal_noise_dbw(noise_temperature_k, bandwidth_mhz) + link_noise_db + fade_db
