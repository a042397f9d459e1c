"""The job `lookup`."""

from dataclasses import dataclass
from datetime import UTC, date, datetime, time

import numpy as np

from geoitu.errors import InputError, listed, warn
from geoitu.inputs.terminals import read_terminal
from geoitu.jobs._results import Result, field_values, store_of
from geoitu.licensing.doubts import REJECTED_ROWS
from geoitu.licensing.lookup import Answer, HeldZones, Place
from geoitu.licensing.schema import RECEIVERS_KNOWN, REJECTED
from geoitu.options.outputs import LookupRequest
from geoitu.options.record import takes
from geoitu.options.shared import AnyTerminal
from geoitu.stations.not_studied import NotStudied
from geoitu.stations.terminal import Terminal
from geoitu.stores.layers import Store
from geoitu.stores.runs import as_stamp
from geoitu.studies.zones.channels import Channel, box_round
from geoitu.terrain.geodesy import near_lon, rough_distance_km

# Beyond _FAR_KM from every site, a place is outside the studied region. From _NEAR_KM on it is doubted
# only if a slip would bring it so many times nearer, as a lost minus does close to Greenwich.
_NEAR_KM, _FAR_KM, _NEARER_TIMES = 100.0, 500.0, 5


@dataclass(frozen=True, repr=False)
class Lookup(Result, Answer):
    """`sites` decide the verdict. `receivers` are known on the channel, and `rejected` rows were not studied.

    It holds for each of `terminals`, up to its height. `not_studied` lists what it leaves out.
    """


def _stamp(on: str | date) -> str:
    text = str(on).strip()
    text = datetime.now(UTC).date().isoformat() if text.lower() == "today" else text
    try:
        moment = datetime.fromisoformat(text)
        if len(text) <= len("2026-03-31"):
            moment = datetime.combine(moment, time.max)
        return as_stamp(moment if moment.tzinfo else moment.replace(tzinfo=UTC))
    except (ValueError, OverflowError):
        raise InputError(
            f"`on` takes today, a date such as 2026-03-31, or a time such as 2026-03-31T14:00Z, not {on!r}"
        ) from None


def _slips(lon: float, lat: float) -> dict[str, Place]:
    """The places that may have been meant, by the slip that would give this one."""
    slips = {
        "the longitude's sign is wrong (west is negative)": (-lon, lat),
        "the latitude's sign is wrong (south is negative)": (lon, -lat),
        "latitude and longitude are swapped": (lat, lon),
        "both signs are wrong": (-lon, -lat),
        "latitude and longitude are swapped, and the longitude's sign is wrong": (-lat, lon),
    }
    return {slip: place for slip, place in slips.items() if abs(place[1]) <= 90}


def _warn_if_astray(place: Place, store: Store) -> None:
    """Any place on Earth is clear of zones that lie elsewhere, so a slip of the hand would pass for a yes."""
    # As a rule some site lies near, and the spatial index finds it without reading the others.
    nearby = store.rows(RECEIVERS_KNOWN.name, ["lon", "lat"], at=box_round(*place, 1000 * _NEAR_KM / 2))
    if any(rough_distance_km(*place, site["lon"], site["lat"]) <= _NEAR_KM for site in nearby):
        return
    sites = [(site["lon"], site["lat"]) for site in store.rows(RECEIVERS_KNOWN.name, ["lon", "lat"])]
    if not sites:
        return
    lons, lats = np.array(sites).T

    def nearest_km(place: Place) -> float:
        return float(np.min(rough_distance_km(*place, lons, lats)))

    if (distance_km := nearest_km(place)) <= _NEAR_KM:
        return
    meant_km, slip, (lon, lat) = min((nearest_km(meant), slip, meant) for slip, meant in _slips(*place).items())
    is_slip = meant_km < min(distance_km / _NEARER_TIMES, _FAR_KM)
    if is_slip or distance_km > _FAR_KM:
        hint = (
            f". Perhaps {slip}: `lat={lat:.10g}` `lon={lon:.10g}` lies {meant_km:,.0f} km from one" if is_slip else ""
        )
        warn(f"the place is clear, but lies about {round(distance_km, -1):,.0f} km from the nearest studied site{hint}")


def _name_or_values(terminal: "AnyTerminal | None") -> str | Terminal | None:
    """A name stands for the terminal as the store defines it, and a file for the terminal as it is now."""
    if terminal is None or (isinstance(terminal, str) and not terminal.lower().endswith(".toml")):
        return terminal
    return read_terminal(terminal)


def _warning(gap: NotStudied, label: str) -> str:
    if gap.what != REJECTED_ROWS:
        return f"{label}: {gap.reason}"
    ids = listed(name if name.startswith("row ") else repr(name) for name in gap.ids)
    which = f": {ids}. The layer {REJECTED.name!r} of {label} lists the causes" if ids else ""
    return f"a receiver that was not studied may exclude this place. {gap.reason}{which}"


@takes(LookupRequest)
def lookup(request: LookupRequest) -> Lookup:
    """Tell from stored zones whether a terminal may transmit at a place, on a channel. It needs no terrain."""
    place = float(near_lon(request.lon, 0)), request.lat
    half_width_ghz = request.bandwidth_mhz / 2000
    channel = Channel("", request.frequency_ghz - half_width_ghz, request.frequency_ghz + half_width_ghz)
    stamp = None if request.on is None else _stamp(request.on)
    terminal = _name_or_values(request.terminal)
    store = store_of(request.source)
    with store.snapshot():
        zones = HeldZones(store, stamp)
        answer = zones.ask(place, channel, terminal, request.height_m)
        if answer.verdict == "clear":
            _warn_if_astray(place, zones.store)
    for gap in answer.not_studied:
        if answer.verdict == "clear" or gap.what == "terminal":
            warn(_warning(gap, store.label))
    return Lookup(**field_values(answer))
