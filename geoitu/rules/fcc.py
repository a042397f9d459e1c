"""47 CFR 101.145, as amended in 2012: fixed links in the United States, toward the geostationary orbit."""

from geoitu.rules.rule import Avoidance, Emission, Limits, Rule
from geoitu.rules.sf406 import sliding_cap_dbw

_NAME = "47 CFR 101.145"
_LOW = Avoidance("(b)", 35.0, 2.0, sliding_cap_dbw)
_BANDS_GHZ = {(2.655, 2.690): _LOW, (5.925, 7.075): _LOW, (12.7, 13.25): Avoidance("(c)", 45.0, 1.5)}


def _limits_for(emission: Emission) -> Limits | None:
    return next((Limits(_NAME, avoidance=own) for band, own in _BANDS_GHZ.items() if emission.is_in(band)), None)


RULE = Rule(_NAME, _limits_for)
