"""ITU-R F.1247: fixed links at 2025-2110 and 2200-2290 MHz."""

from collections.abc import Iterator

from geoitu.itu import f1247
from geoitu.options.check import RULE_NAMES
from geoitu.rules.rule import Clause, Emission, Limits, Positions, Rule

_NAME = RULE_NAMES["f1247"]
_LOWER_BAND_GHZ, _UPPER_BAND_GHZ = (2.025, 2.110), (2.200, 2.290)
_DIRECTIONAL_DBI = 14.0  # above this, recommends 2 binds an outstation too (Note 3)
_TOWARD_POSITIONS = Clause(
    "recommends 2",
    f1247.POSITION_LIMIT_DBW_MHZ,
    advice="F.1247 recommends 2.2 advises a station that cannot comply to work near the lower end of 2200-2290 MHz.",
)
_ON_AXIS = Clause("recommends 3.1", f1247.MULTIPOINT_LIMIT_DBW_MHZ)


def _conditions(emission: Emission, toward_positions: bool) -> Iterator[str]:
    """What F.1247 asks of the station that a register cannot show, and that its licence must therefore require."""
    if emission.atpc_range_db and toward_positions:
        yield (
            "Power control passes +8 dB(W/MHz) toward a position for under 0.1 % of a month (recommends 2.1); or, in"
            " the lower part of the band, for under 5 %, and +11 dB(W/MHz) for under 0.1 % (Note 8)."
        )
    if emission.system == "p-p":
        return
    if emission.atpc_range_db:
        yield "Power control passes 5 dB(W/MHz) for no more than 0.1 % of a month (recommends 3.1)."
    if emission.system == "p-mp-hub":
        yield "An omnidirectional antenna has the least possible gain above the horizontal (recommends 3.2)."
    else:
        yield "No allowance is taken for TDMA, which by its loading may raise the limit to 9 dB(W/MHz) (Note 4)."


def _limits_for(emission: Emission) -> Limits | None:
    """The clauses that bind an emission, by its band and system. An unknown gain counts as directional."""
    in_upper_band = emission.is_in(_UPPER_BAND_GHZ)
    is_point_to_point = emission.system == "p-p"
    if not in_upper_band and not emission.is_in(_LOWER_BAND_GHZ):
        return None
    if is_point_to_point and not in_upper_band:
        return Limits(_NAME, "F.1247 sets no limit for point-to-point links at 2025-2110 MHz.")
    is_directional = emission.gain_dbi is None or emission.gain_dbi > _DIRECTIONAL_DBI
    toward_positions = in_upper_band and (
        is_point_to_point or (emission.system == "p-mp-outstation" and is_directional)
    )
    return Limits(
        _NAME,
        positions=_TOWARD_POSITIONS if toward_positions else None,
        axis=None if is_point_to_point else _ON_AXIS,
        hiding_clause="Note 2",
        conditions=tuple(_conditions(emission, toward_positions)),
    )


RULE = Rule(_NAME, _limits_for, Positions(f1247.POSITIONS_EDITION, f1247.POSITIONS_DEG))
