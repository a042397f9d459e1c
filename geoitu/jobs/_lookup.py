"""The job `lookup`."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import UTC, date, datetime, time

import numpy as np

from geoitu.errors import InputError, warn
from geoitu.inputs.terminals import read_terminal
from geoitu.jobs._results import Result, field_values, store_of
from geoitu.licensing.lookup import Answer, HeldZones, Place
from geoitu.licensing.reading import check_holds_zones
from geoitu.licensing.recorded import recorded_terminal
from geoitu.licensing.rejected import rejection_text
from geoitu.options.outputs import LookupRequest
from geoitu.options.record import takes
from geoitu.options.shared import AnyTerminal
from geoitu.stores.layers import Store
from geoitu.stores.runs import as_stamp, runs_of
from geoitu.terrain.geodesy import near_lon, rough_distance_km

# Beyond _FAR_KM from every site, a place is outside the studied region. From _NEAR_KM on it is doubted
# only if a slip would bring it so many times nearer, as a lost minus does close to Greenwich.
_NEAR_KM, _FAR_KM, _NEARER_TIMES = 100.0, 500.0, 5


@dataclass(frozen=True, repr=False)
class Lookup(Result, Answer):
    """`sites` decide the verdict. `receivers` were studied on the channel; `rejected` rows were not."""


def _stamp(on: str | date) -> str:
    text = str(on).strip()
    text = datetime.now(UTC).date().isoformat() if text.lower() == "today" else text
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        raise InputError(
            f"`on` takes today, a date such as 2026-03-31, or a time such as 2026-03-31T14:00Z, not {on!r}"
        ) from None
    moment = datetime.combine(moment, time.max) if len(text) <= len("2026-03-31") else moment
    return as_stamp(moment if moment.tzinfo else moment.replace(tzinfo=UTC))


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


def _warn_if_astray(place: Place, sites: Collection[Place]) -> None:
    """Any place on Earth is clear of zones that lie elsewhere, so a slip of the hand would pass for a yes."""
    if not sites:
        return
    lons, lats = np.array(list(sites)).T

    def nearest_km(place: Place) -> float:
        return float(np.min(rough_distance_km(*place, lons, lats)))

    if (distance_km := nearest_km(place)) <= _NEAR_KM:
        return
    meant_km, slip, (lon, lat) = min((nearest_km(own), slip, own) for slip, own in _slips(*place).items())
    is_slip = meant_km < min(distance_km / _NEARER_TIMES, _FAR_KM)
    if is_slip or distance_km > _FAR_KM:
        hint = (
            f". Perhaps {slip}: `lat={lat:.10g}` `lon={lon:.10g}` lies {meant_km:,.0f} km from one" if is_slip else ""
        )
        warn(f"the place is clear, but lies about {round(distance_km, -1):,.0f} km from the nearest studied site{hint}")


def _terminal_name(store: Store, terminal: "AnyTerminal") -> str:
    """A file stands for the name in it, which is all that zones are kept by."""
    if isinstance(terminal, str) and not terminal.lower().endswith(".toml"):
        return terminal
    given = read_terminal(terminal)
    studied = (recorded_terminal(run) for run in runs_of(store, ["run_id", "options"], "zones")[::-1])
    if next((own for own in studied if own.name == given.name), given).model_dump() != given.model_dump():
        warn(f"{store.label}: its latest zones for {given.name!r} were computed with other values than the terminal's")
    return given.name


@takes(LookupRequest)
def lookup(request: LookupRequest) -> Lookup:
    """Tell from stored zones whether a terminal may transmit at a place, on a channel. It needs no terrain."""
    place = float(near_lon(request.lon, 0)), request.lat
    store = store_of(request.source)
    check_holds_zones(store)
    stamp = _stamp(request.on) if request.on else None
    terminal = None if request.terminal is None else _terminal_name(store, request.terminal)
    held = HeldZones(store, stamp, place)
    found = held.ask(place, request.frequency_ghz, request.bandwidth_mhz, terminal)
    if found.verdict == "clear":
        _warn_if_astray(place, held.places())
        if found.rejected:
            which = rejection_text(store, found.rejected, stamp)
            warn(f"a receiver that was not studied may exclude this place. {which}")
    return Lookup(**field_values(found))
