"""The job `lookup`."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import UTC, date, datetime, time
from typing import Literal

import numpy as np
import shapely

from geoitu.errors import InputError, choices_hint, warn
from geoitu.inputs.terminals import read_terminal
from geoitu.licensing.history import check_remembers, rows_then
from geoitu.licensing.reading import open_zones
from geoitu.licensing.recorded import recorded_terminal
from geoitu.licensing.rejected import rejected_rows, rejection_text
from geoitu.licensing.schema import ZONES
from geoitu.options.outputs import LookupRequest
from geoitu.options.record import takes
from geoitu.options.shared import AnyTerminal
from geoitu.stations.presets import as_listed
from geoitu.stores.layers import Row, Store
from geoitu.stores.runs import as_stamp, runs_of
from geoitu.studies.zones.channels import WIDEST_EDGE_M, Channel, box_round, count_receivers, is_near, is_sure
from geoitu.terrain.geodesy import near_lon, rough_distance_km

Place = tuple[float, float]  # longitude and latitude

# Beyond _FAR_KM from every site, a place is outside the studied region. From _NEAR_KM on it is doubted
# only if a slip would bring it so many times nearer, as a lost minus does close to Greenwich.
_NEAR_KM, _FAR_KM, _NEARER_TIMES = 100.0, 500.0, 5


@dataclass(frozen=True)
class Lookup:
    """`sites` decide the verdict. `receivers` were studied on the channel; `rejected` rows were not."""

    verdict: Literal["excluded", "unassessed", "clear"]
    sites: tuple[str, ...]
    receivers: int
    rejected: int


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
        hint = f". Perhaps {slip}: `lat={lat:.10g}` `lon={lon:.10g}` lies {meant_km:,.0f} km from one" * is_slip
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


class HeldZones:
    """What an output says, read once. Given a `place`, it answers only for that one."""

    def __init__(self, store: Store, stamp: str | None = None, place: Place | None = None) -> None:
        if stamp:
            check_remembers(store, stamp)
        self._label, self._rejected = store.label, rejected_rows(store, stamp)
        self._bands = list(rows_then(store, stamp, [*ZONES.key, "low_ghz", "high_ghz", "site_lon", "site_lat"]))
        self._rows = list(rows_then(store, stamp, at=place and box_round(*place, WIDEST_EDGE_M)))
        self._terminals = tuple(sorted({row["terminal"] for row in self._bands}))

    def places(self) -> set[Place]:
        """Of the sites, on any channel. A file of format 1 and one layer has only their zones to go by."""
        places = {(row["site_lon"], row["site_lat"]) for row in self._bands if row.get("site_lon") is not None}
        return places or {(x, y) for row in self._rows for x, y in shapely.get_coordinates(row["geometry"])[:1]}

    def _named(self, terminal: str | None) -> tuple[str, ...]:
        if terminal is None:
            return self._terminals
        if (name := as_listed(terminal, self._terminals)) not in self._terminals:
            hint = choices_hint(name, self._terminals)
            raise InputError(f"{self._label}: has no zones for the terminal {name!r}: {hint}")
        return (name,)

    def ask(self, place: Place, frequency_ghz: float, bandwidth_mhz: float, terminal: str | None = None) -> Lookup:
        channel = Channel("", frequency_ghz - bandwidth_mhz / 2000, frequency_ghz + bandwidth_mhz / 2000)
        terminals = self._named(terminal)

        def on_channel(rows: list[Row]) -> list[Row]:
            return [row for row in rows if row["terminal"] in terminals and channel.meets(row)]

        here = [row for row in on_channel(self._rows) if is_near(row, *place)]
        sure = [row for row in here if is_sure(row) and shapely.intersects_xy(row["geometry"], *place)]
        return Lookup(
            "excluded" if sure else "unassessed" if here else "clear",
            tuple(sorted({row["site_id"] for row in sure or here})),
            count_receivers(on_channel(self._bands)),
            self._rejected,
        )


@takes(LookupRequest)
def lookup(request: LookupRequest) -> Lookup:
    """Tell from stored zones whether a terminal may transmit at a place, on a channel. It needs no terrain."""
    place = float(near_lon(request.lon, 0)), request.lat
    store, stamp = open_zones(request.source), _stamp(request.on) if request.on else None
    terminal = None if request.terminal is None else _terminal_name(store, request.terminal)
    held = HeldZones(store, stamp, place)
    found = held.ask(place, request.frequency_ghz, request.bandwidth_mhz, terminal)
    if found.verdict == "clear":
        _warn_if_astray(place, held.places())
        if found.rejected:
            which = rejection_text(store, found.rejected, stamp)
            warn(f"a receiver that was not studied may exclude this place. {which}")
    return found
