"""geoitu zones"""

from typing import TYPE_CHECKING

from geoitu.cli import _console
from geoitu.cli._commands import command

if TYPE_CHECKING:
    from geoitu.jobs import ZonesResult

_HELP = """Map where a satellite terminal must not transmit (SF.1719).

The terminal radiates its back lobe, unless --satellite or --min-elevation says where it points.
"""


def show(result: "ZonesResult") -> None:
    unassessed_km2 = {zone.site_id: zone.area_km2 for zone in result.zones if zone.status == "unassessed"}
    _console.write_table(
        {"Site": "", "Excluded (km²)": ",.2f", "Farthest (km)": ".2f", "Unassessed (km²)": ",.2f", "": ""},
        [
            (z.site_id, z.area_km2, z.max_distance_km, unassessed_km2.get(z.site_id), "truncated" * z.truncated)
            for z in result.zones
            if (z.status, z.excess_db) == ("excluded", 0)
        ],
    )
    _console.write_assumptions(list({zone.site_id: zone.assumptions for zone in result.zones}.values()), "zones")
    _console.write_counts(result.output, result.computed, result.kept)


COMMAND = command("zones", _HELP, show)
