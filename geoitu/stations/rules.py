"""Which limits bind a transmitter."""

from typing import NamedTuple

from geoitu.itu import f1247, f1249


class Rule(NamedTuple):
    """`reason` says why no limit applies, where none does."""

    recommendation: str | None
    position_limit_dbw_mhz: float | None = None
    axis_limit_dbw_mhz: float | None = None
    reason: str | None = None


def rule_for(frequency_ghz: float, occupied_mhz: float, system: str, gain_dbi: float | None) -> Rule:
    """A channel is in a band if any part of it is. An unknown gain counts as high."""
    half_ghz = max(occupied_mhz / 2000 - 1e-9, 0.0)

    def in_band(band_ghz: tuple[float, float]) -> bool:
        return band_ghz[0] - half_ghz <= frequency_ghz <= band_ghz[1] + half_ghz

    if in_band(f1249.BAND_GHZ):
        if system == "p-p":
            return Rule("F.1249", f1249.CLEAR_SKY_LIMIT_DBW_MHZ)
        return Rule(None, reason="F.1249 covers point-to-point links only. Point-to-multipoint falls under F.1509.")
    upper = in_band(f1247.UPPER_BAND_GHZ)
    if not upper and not in_band(f1247.LOWER_BAND_GHZ):
        return Rule(None, reason=f"{frequency_ghz:g} GHz is in no band of F.1249 or F.1247.")
    if system == "p-p" and not upper:
        return Rule("F.1247", reason="F.1247 sets no limit for point-to-point links at 2025-2110 MHz.")
    directional = system == "p-mp-outstation" and (gain_dbi is None or gain_dbi > f1247.DIRECTIONAL_GAIN_DBI)
    return Rule(
        "F.1247",
        f1247.POSITION_LIMIT_DBW_MHZ if upper and (system == "p-p" or directional) else None,
        None if system == "p-p" else f1247.MULTIPOINT_LIMIT_DBW_MHZ,
    )
