"""geoitu screen"""

from typing import TYPE_CHECKING

from geoitu.cli import _console
from geoitu.cli._commands import command

if TYPE_CHECKING:
    from geoitu.jobs import ScreenResult

_HELP = """Screen proposed earth stations against the receivers of a register."""


def show(result: "ScreenResult") -> None:
    level = {"Interference (dBW)": ".1f", "Margin (dB)": "+.1f", "Verdict": ""}
    _console.write_table(
        {"Station": "", "Site": "", "Distance (km)": ".2f", "Path loss (dB)": ".1f"} | level,
        [
            (p.station_id, p.site_id, p.distance_km, p.path_loss_db, p.interference_dbw, p.margin_db, p.verdict)
            for p in result.pairs
        ],
    )
    _console.write("")
    _console.write_table(
        {"Receiver": "", "Stations": "d"} | level,
        [(r.site_id, r.stations, r.interference_dbw, r.margin_db, r.verdict) for r in result.receivers],
    )
    if result.pairs:
        _console.write_assumptions([pair.assumptions for pair in result.pairs], "pairs")
    else:
        _console.write_assumptions([total.assumptions for total in result.receivers], "receivers")


COMMAND = command("screen", _HELP, show)
