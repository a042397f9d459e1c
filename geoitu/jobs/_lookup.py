"""The job `lookup`."""

from dataclasses import dataclass
from datetime import UTC, date, datetime, time
from typing import Literal

import shapely

from geoitu.errors import InputError, choices_hint
from geoitu.io.output.history import check_remembers, rows_then
from geoitu.io.output.layers import Row, Store
from geoitu.io.output.reading import open_zones
from geoitu.io.output.runs import as_stamp, runs_of
from geoitu.io.output.schema import REJECTED, ZONES
from geoitu.options.outputs import LookupRequest
from geoitu.options.record import takes
from geoitu.stations.presets import as_listed
from geoitu.studies.zones.channels import WIDEST_EDGE_M, Channel, box_round, count_receivers, is_near, is_sure
from geoitu.terrain.geodesy import near_lon

Place = tuple[float, float]  # longitude and latitude


@dataclass(frozen=True)
class Lookup:
    """`sites` decide the verdict. `receivers` were studied on the channel; `rejected` rows were not."""

    verdict: Literal["excluded", "unassessed", "clear"]
    sites: tuple[str, ...]
    receivers: int
    rejected: int


def _stamp(on: str | date) -> str:
    try:
        moment = datetime.fromisoformat(text := str(on).strip())
    except ValueError:
        raise InputError(
            f"`on` takes a date such as 2026-03-31, or a time such as 2026-03-31T14:00Z, not {on!r}"
        ) from None
    moment = datetime.combine(moment, time.max) if len(text) <= len("2026-03-31") else moment
    return as_stamp(moment if moment.tzinfo else moment.replace(tzinfo=UTC))


def rejected_rows(store: Store, stamp: str | None = None) -> int:
    runs = [run for run in runs_of(store, ["rejected_rows"], "zones") if stamp is None or run["time"] <= stamp]
    if runs and runs[-1]["rejected_rows"] is not None:
        return int(runs[-1]["rejected_rows"])
    is_listed = {"row", "site_id"} <= store.layers().get(REJECTED.name, {}).keys()
    return (
        len({row["row"] or row["site_id"] for row in store.rows(REJECTED.name, ["row", "site_id"])}) if is_listed else 0
    )


class HeldZones:
    """What an output says, read once. Given a `place`, it answers only for that one."""

    def __init__(self, store: Store, stamp: str | None = None, place: Place | None = None) -> None:
        if stamp:
            check_remembers(store, stamp)
        self._label, self._rejected = store.label, rejected_rows(store, stamp)
        self._bands = list(rows_then(store, stamp, [*ZONES.key, "low_ghz", "high_ghz"]))
        self._rows = list(rows_then(store, stamp, at=place and box_round(*place, WIDEST_EDGE_M)))
        self._terminals = tuple(sorted({row["terminal"] for row in self._bands}))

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
    held = HeldZones(open_zones(request.source), _stamp(request.on) if request.on else None, place)
    return held.ask(place, request.frequency_ghz, request.bandwidth_mhz, request.terminal)
