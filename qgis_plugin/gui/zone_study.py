"""The engine calls behind the Zone tab. They run in the background."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from qgis.core import QgsFeature, QgsJsonUtils

from ..common.rows import write_rows
from ..common.source import RECEIVERS, TERMINALS
from .runner import Calls
from .words import assumed_lines, reword


@dataclass(frozen=True)
class Zone:
    """`margins` is a GeoTIFF, if one was asked for."""

    features: list[QgsFeature]
    summary: str
    margins: bytes | None


def compute_zone(calls: Calls, site: dict[str, Any], options: list[str], wants_margins: bool) -> Zone:
    register, output = write_rows(calls.folder / "site", [site]), calls.folder / "zone.geojson"
    more = ["--raster", calls.folder] if wants_margins else []
    rows = calls.run("zones", register, *options, *more, "-o", output, "--overwrite")["zones"]
    # Read as text: a layer could hold the file open, and Windows would then refuse to remove it.
    text = output.read_text(encoding="utf-8")
    features = QgsJsonUtils.stringToFeatureList(text, QgsJsonUtils.stringToFields(text))
    if len(features) != len(rows):
        raise OSError("QGIS could not read the zone that the engine wrote.")
    summary = "\n".join([*map(_describe, rows), *map(reword, calls.warnings), *assumed_lines(rows[0])])
    return Zone(features, summary, next((path.read_bytes() for path in calls.folder.glob("*.tif")), None))


def warm_up(calls: Calls) -> None:
    """Compute a tiny zone, so that the first click does not wait for the engine's imports and compiled code."""
    site = {"id": "warm-up", "lat": 0, "lon": 0, "antenna_height_m": 10, "frequency_ghz": 28, "azimuth_deg": 0}
    register = write_rows(calls.folder / "site", [{**site, "receiver": RECEIVERS[0]}])
    options = ["--terminal", TERMINALS[0], "--smooth-earth", "--max-distance", 1]
    calls.run("zones", register, *options, "-o", calls.folder / "zone.geojson")


def _describe(row: dict[str, Any]) -> str:
    if row["status"] == "unassessed":
        return f"Unassessed (hatched): {row['area_km2']:,.2f} km², for want of terrain."
    return f"Excluded: {row['area_km2']:,.2f} km², out to {row['max_distance_km']:.1f} km."
