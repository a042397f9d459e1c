"""Published zones as one web page that works offline. `leaflet/` is Leaflet 1.9.4's own build, under its licence."""

import io
import json
from collections.abc import Sequence
from pathlib import Path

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

_FOLDER, _SHADE_PIXELS = Path(__file__).parent, 1600


def _shade_png(terrain: Terrain, bounds: Bounds) -> bytes:
    """Its rows are evenly spaced in the map's Mercator projection."""
    west, south, east, north = bounds
    top, bottom = np.arcsinh(np.tan(np.radians([north, south])))
    lats = np.degrees(np.arctan(np.sinh(np.linspace(top, bottom, _SHADE_PIXELS))))
    shade = hillshade(terrain, np.linspace(west, east, _SHADE_PIXELS), lats)
    pixels = np.dstack([4 * np.rint(63 * np.nan_to_num(shade)), 255 * ~np.isnan(shade)]).astype(np.uint8)
    Image.fromarray(pixels).save(buffer := io.BytesIO(), "png")
    return buffer.getvalue()


def write_map(
    path: Path, plan: Sequence[Channel], rows: Sequence[Row], terrain: Terrain | None, notes: Sequence[str]
) -> None:
    excluded = [row["geometry"] for row in rows if row["status"] == "excluded"]
    west, south, east, north = frame(excluded) if excluded else (-180, -80, 180, 80)
    bounds = float(west), max(float(south), -85), float(east), min(float(north), 85)
    shapes = (shapely.transform(row["geometry"], lambda positions: positions.round(6)) for row in rows)
    data = {
        "channels": [channel._asdict() for channel in plan],
        "zones": [
            row | {"geometry": json.loads(shapely.to_geojson(shape))} for row, shape in zip(rows, shapes, strict=True)
        ],
        "bounds": [bounds[1::-1], bounds[:1:-1]],
        "m_per_deg": 1000 * KM_PER_DEG,
        "colours": {"excluded": colours.EXCLUDED, "unassessed": colours.UNASSESSED},
    }
    own = {
        name: (_FOLDER / name).read_text("utf-8")
        for name in ("leaflet/leaflet.js", "leaflet/leaflet.css", "leaflet/LICENSE", "map.js")
    }
    shade = _shade_png(terrain, bounds) if terrain and excluded else None
    notes = [*notes, *([credit] if terrain and (credit := terrain.credit) and credit not in notes else [])]
    with replacing(path) as scratch:
        template(_FOLDER / "map.html").stream(data=data, files=own, shade=shade, notes=notes).dump(
            str(scratch), "utf-8"
        )
