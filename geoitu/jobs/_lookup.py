"""The job `lookup`."""

from dataclasses import dataclass
from datetime import UTC, date, datetime, time
from typing import Literal

import shapely

from geoitu.errors import InputError, choices_hint
from geoitu.io.output.export import open_zones
from geoitu.io.output.history import check_remembers, rows_then
from geoitu.io.output.layers import Store
from geoitu.io.output.runs import as_stamp, runs_of
from geoitu.io.output.schema import REJECTED, ZONES
from geoitu.options.outputs import LookupRequest
from geoitu.options.record import takes
from geoitu.stations.presets import as_listed
from geoitu.studies.zones.channels import Channel, count_receivers, is_sure
from geoitu.terrain.geodesy import near_lon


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


@takes(LookupRequest)
def lookup(request: LookupRequest) -> Lookup:
    """Tell from stored zones whether a terminal may transmit at a place, on a channel. It needs no terrain."""
    store, stamp = open_zones(request.source), _stamp(request.on) if request.on else None
    if stamp:
        check_remembers(store, stamp)
    bands = list(rows_then(store, stamp, [*ZONES.key, "low_ghz", "high_ghz"]))
    terminals = tuple(sorted({row["terminal"] for row in bands}))
    if request.terminal is not None:
        if (
            name := request.terminal if request.terminal in terminals else as_listed(request.terminal, terminals)
        ) not in terminals:
            raise InputError(f"{store.label}: has no zones for the terminal {name!r}: {choices_hint(name, terminals)}")
        terminals = (name,)
    half_ghz, place = request.bandwidth_mhz / 2000, (float(near_lon(request.lon, 0)), request.lat)
    channel = Channel("", request.frequency_ghz - half_ghz, request.frequency_ghz + half_ghz)
    here = [
        row
        for row in rows_then(store, stamp, at=place)
        if row["terminal"] in terminals and channel.meets(row) and shapely.intersects_xy(row["geometry"], *place)
    ]
    sure = list(filter(is_sure, here))
    return Lookup(
        "excluded" if sure else "unassessed" if here else "clear",
        tuple(sorted({row["site_id"] for row in sure or here})),
        count_receivers(row for row in bands if row["terminal"] in terminals and channel.meets(row)),
        rejected_rows(store, stamp),
    )
