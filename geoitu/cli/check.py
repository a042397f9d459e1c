"""geoitu check"""

from typing import TYPE_CHECKING

from geoitu.cli import _console
from geoitu.stations.assumption import from_text
from geoitu.studies.rows import urgency

if TYPE_CHECKING:
    from geoitu.jobs import CheckResult

HELP = """Check transmitters against the rules that protect satellites, with credit for terrain."""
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
    failing_first = sorted(result.rows, key=lambda row: urgency(row["verdict"], row["margin_db"]))
    _console.write_table(columns, [[row[name] for name in names] for row in failing_first])
    for check in sorted(result.sites, key=lambda check: urgency(check.verdict, check.margin_db))[:_MOST_DETAILS]:
        notes = filter(None, [check.reason, check.remark, f"To pass, {check.fix.text}" if check.fix else None])
        _console.write_section(f"{check.site_id}:", [*notes, *check.conditions])
    _console.write_assumptions([from_text(row["assumptions"]) for row in result.rows], "checks")
    if result.output:
        _console.write_counts(result.output, result.computed, result.kept)


def keywords(as_json: bool) -> dict[str, object]:
    """The table is made from the layer's rows, so only JSON needs the kept sites worked out again."""
    return {"explain_kept": as_json}
