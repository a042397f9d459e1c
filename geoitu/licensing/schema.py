"""The layers that geoitu writes."""

from geoitu.stations.filled_in import FILLED_IN
from geoitu.stations.site import COLUMNS
from geoitu.stores.layers import STAMP, Layer
from geoitu.stores.runs import RUNS
from geoitu.studies import contour, site_rays
from geoitu.studies.check import results
from geoitu.studies.coordinate import results as case_results
from geoitu.studies.links import results as link_results
from geoitu.studies.screen import receiver
from geoitu.studies.visibility import grid
from geoitu.studies.zones import channels, cut_off, zone

ZONES = Layer(
    "zones",
    "MultiPolygon",
    ("site_id", "terminal"),
    zone.FIELDS | {"site_fingerprint": str} | STAMP,
    ("status", "excess_db"),
)
CUT_OFF = Layer("cut_off", "MultiPolygon", ZONES.key, cut_off.FIELDS | STAMP, ("status",))
HISTORY = Layer(
    "zone_history",
    "MultiPolygon",
    (*ZONES.key, "replaced_by"),
    {**ZONES.fields, "valid_from": str, "valid_to": str, "replaced_by": str},
    ZONES.part,
)
CHANNELS = Layer("channels", "MultiPolygon", ("name", "terminal"), channels.FIELDS | STAMP, ("status",))
CHECKS = Layer("checks", "Point", ("site_id",), results.FIELDS | STAMP)
RAYS = Layer("rays", "Point", ("site_id",), site_rays.FIELDS | STAMP)
LINKS = Layer("links", "MultiLineString", ("site_id",), link_results.FIELDS | STAMP)
VISIBILITY = Layer("visibility", "MultiPolygon", ("status",), grid.FIELDS | STAMP)
PAIRS = Layer("pairs", "MultiLineString", ("station_id", "site_id"), receiver.PAIR_FIELDS | STAMP)
CASES = Layer("cases", "MultiLineString", ("station_id", "site_id", "direction"), case_results.FIELDS | STAMP)
CONTOURS = Layer("contours", "MultiPolygon", ("station_id",), contour.FIELDS | STAMP, ("status",))
RECEIVERS = Layer("receivers", "Point", ("site_id",), receiver.RECEIVER_FIELDS | STAMP)
REJECTED = Layer(
    "rejected", None, ("fingerprint",), {"row": int, "site_id": str, "column": str, "value": str, "cause": str} | STAMP
)
SITES = Layer("sites", "Point", ("id",), COLUMNS | {FILLED_IN: str} | STAMP)

_RESULTS = ZONES, CHECKS, LINKS, CHANNELS, VISIBILITY, PAIRS, RECEIVERS, CASES, CONTOURS, RAYS
LAYERS = {layer.name: layer for layer in (*_RESULTS, CUT_OFF, HISTORY, REJECTED, SITES, RUNS)}
