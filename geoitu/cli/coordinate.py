"""geoitu coordinate"""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from geoitu.cli import _console

if TYPE_CHECKING:
    from geoitu.jobs import CoordinateResult

HELP = """Coordinate earth stations with a register's links, in both directions."""
# Groups of columns. Each maps a field of a row to its heading and its number format.
_MARGINS = {"margin_db": ("Margin (dB)", "+.1f"), "short_term_margin_db": ("Short-term", "+.1f")}
_NAMES = {"station_id": ("Station", ""), "site_id": ("Site", ""), "direction": ("Direction", "")}
_DISTANCE = {"distance_km": ("Distance (km)", ".2f")}
_VERDICT = {"verdict": ("Verdict", "")}
_REMEDIES = {"shielding_db": ("Shield (dB)", ".1f"), "least_elevation_deg": ("Or stay over (°)", "g")}
_REMEDIES |= {"give_up_low_ghz": ("Or give up from", ".10g"), "give_up_high_ghz": ("to (GHz)", ".10g")}
_SUMS = {"site_id": ("Sum into", ""), "stations": ("Cases", "d"), "interference_dbw": ("Level (dBW)", ".1f")}
_LIMITS = {"station_id": ("Station", ""), "rule": ("Rule", ""), "azimuth_deg": ("Azimuth", ".1f")}
_LIMITS |= {"level": ("Level", ".1f"), "limit": ("Limit", ".1f"), "unit": ("Unit", "")}


def _write_rows(rows: Sequence[object], columns: dict[str, tuple[str, str]]) -> None:
    """Write a table and a blank line, or nothing if there are no rows."""
    if rows:
        _console.write_table(dict(columns.values()), [[getattr(row, name) for name in columns] for row in rows])
        _console.write("")


def show(result: "CoordinateResult") -> None:
    _write_rows(result.cases, _NAMES | _DISTANCE | _MARGINS | _VERDICT)
    _write_rows([case for case in result.cases if case.verdict == "fail"], _NAMES | _REMEDIES)
    # A sum of one case would only repeat that case.
    _write_rows([total for total in result.sums if total.stations != 1], _SUMS | _MARGINS | _VERDICT)
    _write_rows(result.limits, _LIMITS | _VERDICT)
    _console.write(f"Sites on a station's channels: {result.on_channel:,}. In reach: {result.in_reach:,}.")
    _console.write_assumptions(
        [case.assumptions for case in result.cases] + [limit.assumptions for limit in result.limits], "cases and limits"
    )
