"""47 CFR 101.145, as amended in 2012: fixed links in the United States, toward the geostationary orbit."""

from geoitu.options.check import RULE_NAMES
from geoitu.rules.rule import Avoidance, Emission, Limits, Rule
from geoitu.rules.sf406 import sliding_cap_dbw

_NAME = RULE_NAMES["fcc"]
_CLAUSE_B = Avoidance("(b)", above_dbw=35.0, least_deg=2.0, fallback=sliding_cap_dbw)
_CLAUSE_C = Avoidance("(c)", above_dbw=45.0, least_deg=1.5)
_BANDS_GHZ = {(2.655, 2.690): _CLAUSE_B, (5.925, 7.075): _CLAUSE_B, (12.7, 13.25): _CLAUSE_C}


def _limits_for(emission: Emission) -> Limits | None:
    for band_ghz, avoidance in _BANDS_GHZ.items():
        if emission.is_in(band_ghz):
            return Limits(_NAME, avoidance=avoidance)
    return None


RULE = Rule(_NAME, _limits_for)
