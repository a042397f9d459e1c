"""geoitu links"""

from typing import TYPE_CHECKING

from geoitu.cli import _console
from geoitu.stations.assumption import from_text
from geoitu.studies.rows import urgency

if TYPE_CHECKING:
    from geoitu.jobs import LinksResult

HELP = """Test each link of a register for Fresnel clearance (P.530)."""
_COLUMNS = {
    "site_id": ("Link", ""),
    "verdict": ("Verdict", ""),
    "distance_km": ("Length (km)", ".2f"),
    "median_clearance_f1": ("F1 at k (needs 1)", ".2f"),
    "low_clearance_f1": ("At k_e (needs 0.3)", ".2f"),
    "least_height_m": ("Least height (m)", ".1f"),
    "least_far_height_m": ("Or far (m)", ".1f"),
}


def show(result: "LinksResult") -> None:
    rows = sorted(result.rows, key=lambda row: urgency(row["verdict"], row["median_clearance_f1"]))
    _console.write_table(dict(_COLUMNS.values()), [[row[name] for name in _COLUMNS] for row in rows])
    for row in [row for row in rows if row["reason"]][:10]:
        _console.write(f"{row['site_id']}: {row['reason']}")
    _console.write_assumptions([from_text(row["assumptions"]) for row in rows], "links")
    if result.output:
        _console.write_counts(result.output, result.computed, result.kept)


def keywords(as_json: bool) -> dict[str, object]:
    """The table is made from the layer's rows, so only JSON needs the kept sites worked out again."""
    return {"explain_kept": as_json}
