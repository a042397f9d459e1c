"""The layers that geoitu writes."""

from geoitu.io.output.layers import STAMP, Layer
from geoitu.stations.site import COLUMNS
from geoitu.studies.zones import zone

ZONES = Layer("zones", "MultiPolygon", ("site_id", "terminal"), zone.FIELDS | STAMP, ("status", "excess_db"))
SITES = Layer("sites", "Point", ("id",), COLUMNS | STAMP)
RUNS = Layer(
    "runs",
    None,
    ("run_id",),
    {
        "run_id": str,
        "time": str,
        "command": str,
        "geoitu_version": str,
        "format_version": int,
        "options": str,
        "editions": str,
        "terrain": str,
    },
)

LAYERS = {layer.name: layer for layer in (ZONES, SITES, RUNS)}
