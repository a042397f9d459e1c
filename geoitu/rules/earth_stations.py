"""47 CFR 25.136, 25.204 and 25.205: what an earth station radiates along the ground, and how low it may point."""

import math

import numpy as np

from geoitu._arrays import Numbers
from geoitu._physics import LIGHT_M_NS
from geoitu.stations.assumption import Assumption

HORIZON_RULE, ELEVATION_RULE = "47 CFR 25.204", "47 CFR 25.205"
SHARED = Assumption(
    "band", "shared", "The limits are those of a band that is shared equally with terrestrial services."
)
# 25.205(a). In a band that is not shared it is 3°.
LEAST_ELEVATION_DEG = 5.0
# Over a higher horizon there is no limit.
HIGHEST_HORIZON_DEG = 5.0
LOWEST_GHZ = 1.0


def reference_band(frequency_ghz: float) -> tuple[float, str]:
    """The width in MHz to which a density refers, and the density's unit."""
    return (0.004, "dBW/4 kHz") if frequency_ghz <= 15 else (1.0, "dBW/MHz")


def horizon_limit_dbw(frequency_ghz: float, horizon_deg: Numbers) -> Numbers:
    """The most e.i.r.p. toward the horizon, in the reference band (25.204(a) to (c)).

    `horizon_deg` is the horizon's elevation, and not the beam's.
    """
    limit_dbw = (40.0 if frequency_ghz <= 15 else 64.0) + 3 * np.maximum(horizon_deg, 0)
    return np.where((horizon_deg > HIGHEST_HORIZON_DEG) | (frequency_ghz < LOWEST_GHZ), np.inf, limit_dbw)


def isotropic_dbw(flux_dbw_m2: float, frequency_ghz: float) -> float:
    """The power that an isotropic antenna, of area λ²/4π, receives from a flux density such as 25.136(a)'s."""
    return flux_dbw_m2 + 10 * math.log10((LIGHT_M_NS / frequency_ghz) ** 2 / (4 * math.pi))
