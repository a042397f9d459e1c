"""geoitu contour"""

from typing import TYPE_CHECKING

from geoitu.cli import _console

if TYPE_CHECKING:
    from geoitu.jobs import ContourResult

HELP = """Map the ground where an earth station's flux reaches a level (47 CFR 25.136)."""


def show(result: "ContourResult") -> None:
    _console.write_table(
        {"Station": "", "Ground": "", "Area (km²)": ",.3f", "Farthest (km)": ".2f", "People": ",.0f"},
        [
            (
                contour.station_id,
                contour.status.replace("excluded", "inside"),
                contour.area_km2,
                contour.max_distance_km,
                contour.population,
            )
            for contour in result.contours
        ],
    )
    _console.write_assumptions(
        [contour.assumptions for contour in result.contours if contour.status == "excluded"], "stations"
    )
