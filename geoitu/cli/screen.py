"""geoitu screen"""

from typing import TYPE_CHECKING

from geoitu.cli import _console

if TYPE_CHECKING:
    from geoitu.jobs import ScreenResult
    from geoitu.studies.screen.receiver import Pair, ReceiverTotal

HELP = """Screen proposed earth stations against the receivers of a register."""


def show(result: "ScreenResult") -> None:
    has_short = any(total.short_term_margin_db is not None for total in result.receivers)
    level = {"Interference (dBW)": ".1f", "Margin (dB)": "+.1f"} | ({"Short-term margin": "+.1f"} if has_short else {})

    def levels(row: "Pair | ReceiverTotal") -> tuple[object, ...]:
        short_term = [row.short_term_margin_db] if has_short else []
        return row.interference_dbw, row.margin_db, *short_term, row.verdict

    _console.write_table(
        {"Station": "", "Site": "", "Distance (km)": ".2f", "Path loss (dB)": ".1f"} | level | {"Verdict": ""},
        [(p.station_id, p.site_id, p.distance_km, p.path_loss_db, *levels(p)) for p in result.pairs],
    )
    _console.write("")
    _console.write_table(
        {"Receiver": "", "Stations": "d"} | level | {"Verdict": ""},
        [(total.site_id, total.stations, *levels(total)) for total in result.receivers],
    )
    if result.pairs:
        _console.write_assumptions([pair.assumptions for pair in result.pairs], "pairs")
    else:
        _console.write_assumptions([total.assumptions for total in result.receivers], "receivers")
