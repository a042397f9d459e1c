"""The layers that geoitu writes."""

from geoitu.io.output.layers import STAMP, Layer
from geoitu.stations.site import COLUMNS
from geoitu.studies.check import results
from geoitu.studies.links import results as link_results
from geoitu.studies.screen import receiver
from geoitu.studies.visibility import grid
from geoitu.studies.zones import zone

ZONES = Layer("zones", "MultiPolygon", ("site_id", "terminal"), zone.FIELDS | STAMP, ("status", "excess_db"))
CHECKS = Layer("checks", "Point", ("site_id",), results.FIELDS | STAMP)
LINKS = Layer("links", "MultiLineString", ("site_id",), link_results.FIELDS | STAMP)
VISIBILITY = Layer("visibility", "MultiPolygon", ("status",), grid.FIELDS | STAMP)
PAIRS = Layer("pairs", "MultiLineString", ("station_id", "site_id"), receiver.PAIR_FIELDS | STAMP)
RECEIVERS = Layer("receivers", "Point", ("site_id",), receiver.RECEIVER_FIELDS | STAMP)
REJECTED = Layer(
    "rejected", None, ("fingerprint",), {"row": int, "site_id": str, "column": str, "value": str, "cause": str} | STAMP
)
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

LAYERS = {layer.name: layer for layer in (ZONES, CHECKS, LINKS, VISIBILITY, PAIRS, RECEIVERS, REJECTED, SITES, RUNS)}
