"""geoitu check"""

from typing import TYPE_CHECKING

from geoitu.cli import _console
from geoitu.cli._commands import command

if TYPE_CHECKING:
    from geoitu.jobs import CheckResult

_HELP = """Check transmitters against F.1249 and F.1247, with credit for terrain."""
_MOST_DETAILS = 10


def show(result: "CheckResult") -> None:
    columns = {
        "Site": "",
        "Verdict": "",
        "Recommendation": "",
        "Clause": "",
        "Margin (dB)": "+.2f",
        "From arc (°)": ".2f",
    }
    names = ("site_id", "verdict", "recommendation", "clause", "margin_db", "arc_separation_deg")
    failing_first = sorted(result.rows, key=lambda row: row["verdict"] != "fail")
    _console.write_table(columns, [[row[name] for name in names] for row in failing_first])
    for check in sorted(result.sites, key=lambda check: check.verdict != "fail")[:_MOST_DETAILS]:
        notes = [f"To pass, {check.fix.text}"] if check.fix else [check.reason] if check.reason else []
        for line in ["", f"{check.site_id}:", *(f"  {note}" for note in (*notes, *check.conditions))]:
            _console.write(line)
    if result.output:
        _console.write_counts(result.output, result.computed, result.kept)


COMMAND = command("check", _HELP, show, lambda as_json: {"explain_kept": as_json})
