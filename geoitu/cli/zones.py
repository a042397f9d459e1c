"""geoitu zones"""

from typing import TYPE_CHECKING

from geoitu.cli import _console

if TYPE_CHECKING:
    from geoitu.jobs import ZonesResult

HELP = """Map where a satellite terminal must not transmit (SF.1719).

The terminal radiates its back lobe, unless --satellite or --min-elevation says where it points.
"""


def show(result: "ZonesResult") -> None:
    unassessed_km2 = {zone.site_id: zone.area_km2 for zone in result.zones if zone.status == "unassessed"}
    rows = [
        (
            zone.site_id,
            zone.area_km2,
            zone.max_distance_km,
            unassessed_km2.get(zone.site_id),
            "truncated" if zone.truncated else "",
        )
        for zone in result.zones
        if zone.status == "excluded" and zone.excess_db == 0
    ]
    _console.write_table(
        {"Site": "", "Excluded (km²)": ",.2f", "Farthest (km)": ".2f", "Unassessed (km²)": ",.2f", "": ""}, rows
    )
    _console.write_assumptions(list({zone.site_id: zone.assumptions for zone in result.zones}.values()), "zones")
    if result.output:
        _console.write_counts(result.output, result.computed, result.kept)
    else:
        _console.say("note", "the zones were not saved; `output` writes them")
