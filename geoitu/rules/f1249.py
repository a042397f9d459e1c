"""ITU-R F.1249: point-to-point links at 25.25-27.5 GHz, toward data relay satellites."""

from geoitu.itu import f1249
from geoitu.options.check import RULE_NAMES
from geoitu.rules.rule import Clause, Credits, Emission, Limits, Positions, Rule

_NAME = RULE_NAMES["f1249"]
_BAND_GHZ = (25.25, 27.5)
_CLEAR_SKY_DBW_MHZ = 24.0  # recommends 2.1
_RAIN_DBW_MHZ = 33.0  # recommends 2.2
_ARC_DBW_MHZ = 33.0  # recommends 3.1
_POWER_CONTROL = "Power control raises the level only in rain, and by no more than the fade (recommends 2.2)."


def _limits_for(emission: Emission) -> Limits | None:
    if not emission.is_in(_BAND_GHZ):
        return None
    if emission.system != "p-p":
        return Limits(None, "F.1249 covers point-to-point links only. Point-to-multipoint falls under F.1509.")
    # Recommends 2.2 binds before 2.1 only where power control adds more than the gap between them.
    rain_db = max(emission.atpc_range_db - (_RAIN_DBW_MHZ - _CLEAR_SKY_DBW_MHZ), 0.0)
    return Limits(
        _NAME,
        positions=Clause("recommends 2.2" if rain_db else "recommends 2.1", _CLEAR_SKY_DBW_MHZ, rain_db),
        arc=Clause("recommends 3.1", _ARC_DBW_MHZ, emission.atpc_range_db),
        credits=Credits("recommends 2.3", "recommends 2.4"),
        conditions=(_POWER_CONTROL,) if emission.atpc_range_db else (),
    )


RULE = Rule(_NAME, _limits_for, Positions(f1249.POSITIONS_EDITION, f1249.POSITIONS_DEG))
