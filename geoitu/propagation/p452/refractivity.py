"""ΔN and N0 at a site. P.452's own maps of them may not be passed on."""

from typing import NamedTuple

import numpy as np

from geoitu.options.models import AirOptions
from geoitu.propagation import climate_maps
from geoitu.stations.assumption import Assumption, Assumptions

# High values at each latitude, since higher ones lose less. Only desert coasts and their seas have a higher ΔN.
_LATS, _DELTA_N, _N0 = (25, 35, 45, 55), (72, 60, 50, 46), (390, 365, 345, 335)
# In the ITU's examples over land, P.452's ΔN lies up to so far above P.453's median.
_OVER_MEDIAN = 5.0


class Refractivity(NamedTuple):
    delta_n: float
    n0: float
    assumptions: Assumptions


def refractivity_at(lon: float, lat: float, options: AirOptions) -> Refractivity:
    delta_n, n0, assumptions = options.delta_n, options.n0, []
    reason = "Not given, so a high value for this latitude is taken."
    if delta_n is None and climate_maps.has_maps():
        delta_n = min(round(climate_maps.median_delta_n(round(lon, 1), round(lat, 1)) + _OVER_MEDIAN, 1), 100.0)
        assumptions.append(Assumption("delta_n", delta_n, f"P.453's median at the site, and {_OVER_MEDIAN:g} more."))
    elif delta_n is None:
        delta_n = round(float(np.interp(abs(lat), _LATS, _DELTA_N)), 1)
        assumptions.append(Assumption("delta_n", delta_n, f"{reason} A desert coast may have more."))
    if n0 is None:
        n0 = float(np.interp(abs(lat), _LATS, _N0).round())
        assumptions.append(Assumption("n0", n0, reason))
    return Refractivity(delta_n, n0, tuple(assumptions))
