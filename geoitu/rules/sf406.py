"""ITU-R SF.406: fixed links at 1-10 GHz, in bands shared with uplinks."""

import numpy as np

from geoitu._arrays import Numbers
from geoitu.options.check import RULE_NAMES
from geoitu.rules.rule import Avoidance, Emission, Limits, Rule
from geoitu.stations.assumption import Assumption

_NAME = RULE_NAMES["sf406"]
_BAND_GHZ = (1.0, 10.0)
_SHARED = Assumption(
    "band", "shared", "SF.406 binds only where uplinks share the band. All of 1 to 10 GHz is taken to."
)


def sliding_cap_dbw(separation_deg: Numbers) -> Numbers:
    """47 dBW to 0.5° from the arc, rising to 55 dBW at 1.5° (SF.406-8, with the slope of 47 CFR 101.145(b))."""
    return np.interp(separation_deg, (0.5, 1.5), (47.0, 55.0))


_AVOIDANCE = Avoidance(
    "orbit avoidance",
    above_dbw=35.0,
    least_deg=2.0,
    fallback=sliding_cap_dbw,
    fallback_passes=True,
    most_dbw=55.0,
    most_input_dbw=13.0,
)


def _limits_for(emission: Emission) -> Limits | None:
    return Limits(_NAME, avoidance=_AVOIDANCE, assumptions=(_SHARED,)) if emission.is_in(_BAND_GHZ) else None


RULE = Rule(_NAME, _limits_for)
