"""Published zones as one web page that works offline. `leaflet/` is Leaflet 1.9.4's own build, under its licence."""

import io
import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from PIL import Image

from geoitu.documents import colours
from geoitu.documents.plots.maps import Bounds, frame, hillshade
from geoitu.documents.reports.html import template
from geoitu.stores.files import replacing
from geoitu.stores.layers import Row
from geoitu.studies.zones.channels import Channel
from geoitu.terrain.geodesy import KM_PER_DEG
from geoitu.terrain.model import Terrain

_FOLDER = Path(__file__).parent
_EMBEDDED_FILES = ("leaflet/leaflet.js", "leaflet/leaflet.css", "leaflet/LICENSE", "map.js")
_SHADE_PIXELS = 1600
# Web maps end here, since Mercator's projection cannot show the poles.
_MOST_LAT_DEG = 85


def _shade_png(terrain: Terrain, bounds: Bounds) -> bytes:
    """The hillshade as a PNG, with its rows evenly spaced in Mercator's projection. Unknown ground is transparent."""
    west, south, east, north = bounds
    top, bottom = np.arcsinh(np.tan(np.radians([north, south])))
    lats = np.degrees(np.arctan(np.sinh(np.linspace(top, bottom, _SHADE_PIXELS))))
    shade = hillshade(terrain, np.linspace(west, east, _SHADE_PIXELS), lats)
    grey = 4 * np.rint(63 * np.nan_to_num(shade))  # 64 shades make a smaller file than 256
    opacity = np.where(np.isnan(shade), 0, 255)
    png = io.BytesIO()
    Image.fromarray(np.dstack([grey, opacity]).astype(np.uint8)).save(png, "png")
    return png.getvalue()


def _first_view(excluded: Sequence[shapely.Geometry]) -> Bounds:
    """What the map shows when it opens: the excluded ground, or else the world."""
    west, south, east, north = frame(excluded) if excluded else (-180, -80, 180, 80)
    return float(west), max(float(south), -_MOST_LAT_DEG), float(east), min(float(north), _MOST_LAT_DEG)


def _geojson(shape: shapely.Geometry) -> Any:
    """The shape as a GeoJSON object, rounded to about 0.1 m to keep the page small."""
    return json.loads(shapely.to_geojson(shapely.transform(shape, lambda positions: positions.round(6))))


def write_map(
    path: Path, plan: Sequence[Channel], rows: Sequence[Row], terrain: Terrain | None, notes: Sequence[str]
) -> None:
    """Write the page. `rows` are those of the layer `channels`; the terrain's credit is added to the `notes`."""
    excluded = [row["geometry"] for row in rows if row["status"] == "excluded"]
    bounds = _first_view(excluded)
    west, south, east, north = bounds
    data = {
        "channels": [channel._asdict() for channel in plan],
        "zones": [row | {"geometry": _geojson(row["geometry"])} for row in rows],
        "bounds": [(south, west), (north, east)],
        "m_per_deg": 1000 * KM_PER_DEG,
        "colours": {"excluded": colours.EXCLUDED, "unassessed": colours.UNASSESSED},
    }
    files = {name: (_FOLDER / name).read_text("utf-8") for name in _EMBEDDED_FILES}
    shade = _shade_png(terrain, bounds) if terrain and excluded else None
    credit = terrain.credit if terrain else None
    if credit and credit not in notes:
        notes = [*notes, credit]
    with replacing(path) as scratch:
        page = template(_FOLDER / "map.html").stream(data=data, files=files, shade=shade, notes=notes)
        page.dump(str(scratch), "utf-8")
