"""geoitu horizon"""

import math
from itertools import groupby
from typing import TYPE_CHECKING

from geoitu.cli import _console

if TYPE_CHECKING:
    from geoitu.studies.horizon import Horizon

HELP = """Find the radio horizon all round, and which satellites it hides."""
_MOST_ROWS = 24


def show(found: "Horizon") -> None:
    shown = found.horizon[:: math.ceil(len(found.horizon) / _MOST_ROWS)]
    _console.write_table(
        {"Azimuth (°)": "g", "Elevation (°)": ".2f", "Distance (km)": ".2f", "": ""},
        [(p.azimuth_deg, p.elevation_deg, p.distance_km, "" if p.complete else "may be higher") for p in shown],
    )
    if len(shown) < len(found.horizon):
        _console.write(f"--json lists all {len(found.horizon):,} azimuths")
    for visible, run in groupby(found.arc, key=lambda point: point.visible):
        lons = [point.satellite_lon_deg for point in run]
        state = {True: "visible", False: "hidden", None: "unassessed"}[visible]
        _console.write(f"Geostationary arc from {lons[0]:g}° to {lons[-1]:g}°: {state}")
    _console.write_assumptions([found.assumptions], "horizons")
