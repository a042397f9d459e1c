"""The clearance of a line-of-sight link: ITU-R P.530 §2.2."""

import numpy as np

from geoitu._arrays import Numbers

__all__ = ["earth_bulge_m", "fresnel_radius_m", "least_k"]

# §2.2.2.1, in first Fresnel radii: at the median k; and at k_e, in a temperate climate with an extended obstacle
NEEDED_F1 = (1.0, 0.3)


def fresnel_radius_m(d1_km: Numbers, d2_km: Numbers, frequency_ghz: Numbers) -> Numbers:
    """F1, the radius of the first Fresnel zone at a point of the path (equation 3)."""
    return 17.3 * np.sqrt(d1_km * d2_km / (frequency_ghz * (d1_km + d2_km)))


def earth_bulge_m(d1_km: Numbers, d2_km: Numbers, k: Numbers) -> Numbers:
    """How far an Earth of k times its true radius rises between two ends."""
    return d1_km * d2_km / (12.742 * k)


def least_k(length_km: Numbers) -> Numbers:
    """k_e, which is exceeded for 99.9 % of the worst month in a temperate climate (Figure 2)."""
    return 157 / (144 + 2670 / length_km)
