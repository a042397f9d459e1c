"""geoitu contour"""

from typing import TYPE_CHECKING

from geoitu.cli import _console
from geoitu.cli._commands import command

if TYPE_CHECKING:
    from geoitu.jobs import ContourResult

_HELP = """Map the ground where an earth station's flux reaches a level (47 CFR 25.136)."""


def show(result: "ContourResult") -> None:
    _console.write_table(
        {"Station": "", "Ground": "", "Area (km²)": ",.3f", "Farthest (km)": ".2f", "People": ",.0f"},
        [
            (
                own.station_id,
                own.status.replace("excluded", "inside"),
                own.area_km2,
                own.max_distance_km,
                own.population,
            )
            for own in result.contours
        ],
    )
    _console.write_assumptions([own.assumptions for own in result.contours if own.status == "excluded"], "stations")


COMMAND = command("contour", _HELP, show)
