"""The layers that geoitu writes."""

from geoitu.inputs.registers.named import LICENCE_KEY, REGISTER_NAME
from geoitu.licensing.facts import KnownReceiver, KnownTerminal, State
from geoitu.stations.filled_in import FILLED_IN
from geoitu.stations.site import COLUMNS
from geoitu.stores.layers import STAMP, Layer
from geoitu.stores.runs import RUNS
from geoitu.studies import contour, site_rays
from geoitu.studies.check import results
from geoitu.studies.coordinate import results as case_results
from geoitu.studies.links import results as link_results
from geoitu.studies.rows import fields_of
from geoitu.studies.screen import receiver
from geoitu.studies.visibility import grid
from geoitu.studies.zones import channels, cut_off, zone

# Ids are unique only within a register. The unnamed one has "", and earlier formats lack the column.
REGISTER = REGISTER_NAME
LICENCE = LICENCE_KEY
_REGISTER_FIELD: dict[str, type] = {REGISTER: str}
_ZONE_KEY = (REGISTER, "site_id", "terminal")
# What a zone was drawn from
_ORIGINS: dict[str, type] = {"site_fingerprint": str, "terminal_fingerprint": str, "method": int, REGISTER: str}
_BAND: dict[str, type] = {"low_ghz": float, "high_ghz": float}
_FAULT: dict[str, type] = {"row": int, "site_id": str, "column": str, "value": str, "cause": str}

ZONES = Layer(
    "zones",
    "MultiPolygon",
    _ZONE_KEY,
    zone.FIELDS | _ORIGINS | STAMP,
    ("status", "excess_db"),
    optional_key=(REGISTER,),
)
CUT_OFF = Layer(
    "cut_off",
    "MultiPolygon",
    (*_ZONE_KEY, "status"),
    cut_off.FIELDS | _REGISTER_FIELD | STAMP,
    optional_key=(REGISTER,),
    is_side=True,
)
RECEIVERS_KNOWN = Layer(
    "zone_receivers", "Point", (REGISTER, "site_id"), fields_of(KnownReceiver) | STAMP, is_side=True
)
TERMINALS_KNOWN = Layer("zone_terminals", None, ("name",), fields_of(KnownTerminal) | STAMP, is_side=True)
BANDS = Layer("zone_bands", None, ("fingerprint",), _BAND | {"receivers": int} | STAMP, is_side=True)
STATE = Layer("zone_state", None, ("run_id",), fields_of(State) | STAMP, is_side=True)
PAST_STATES = Layer("zone_state_history", None, STATE.key, STATE.fields)
HISTORY = Layer(
    "zone_history",
    "MultiPolygon",
    (*_ZONE_KEY, "replaced_by"),
    {**ZONES.fields, "valid_from": str, "valid_to": str, "replaced_by": str},
    ZONES.part,
    optional_key=(REGISTER,),
)
# Those that a lookup reads beside `zones`. They are only ever written together with it.
BESIDE_ZONES = (CUT_OFF, RECEIVERS_KNOWN, TERMINALS_KNOWN, BANDS, STATE)
HISTORIES = (HISTORY, PAST_STATES)

CHANNELS = Layer(
    "channels", "MultiPolygon", ("name", "terminal"), channels.FIELDS | {"stale": bool} | STAMP, ("status",)
)
CHECKS = Layer("checks", "Point", ("site_id",), results.FIELDS | STAMP)
RAYS = Layer("rays", "Point", ("site_id",), site_rays.FIELDS | STAMP)
LINKS = Layer("links", "MultiLineString", ("site_id",), link_results.FIELDS | STAMP)
VISIBILITY = Layer("visibility", "MultiPolygon", ("status",), grid.FIELDS | STAMP)
PAIRS = Layer("pairs", "MultiLineString", ("station_id", "site_id"), receiver.PAIR_FIELDS | STAMP)
CASES = Layer("cases", "MultiLineString", ("station_id", "site_id", "direction"), case_results.FIELDS | STAMP)
CONTOURS = Layer("contours", "MultiPolygon", ("station_id",), contour.FIELDS | STAMP, ("status",))
RECEIVERS = Layer("receivers", "Point", ("site_id",), receiver.RECEIVER_FIELDS | STAMP)
REJECTED = Layer("rejected", None, ("fingerprint",), _FAULT | {REGISTER: str, LICENCE: str} | STAMP, is_side=True)
SITES = Layer(
    "sites",
    "Point",
    (REGISTER, "id"),
    COLUMNS | {FILLED_IN: str, REGISTER: str, LICENCE: str} | STAMP,
    optional_key=(REGISTER,),
)

RESULTS = (ZONES, CHECKS, LINKS, CHANNELS, VISIBILITY, PAIRS, RECEIVERS, CASES, CONTOURS, RAYS)
LAYERS = {layer.name: layer for layer in (*RESULTS, *BESIDE_ZONES, *HISTORIES, REJECTED, SITES, RUNS)}
