"""The job `publish`."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path

from geoitu._progress import stage
from geoitu._urls import is_database
from geoitu.documents.styling import STYLING
from geoitu.errors import counted, listed_ids, note, warn
from geoitu.inputs.plans import read_plan
from geoitu.jobs._setup import check_outputs
from geoitu.licensing.destination import Destination
from geoitu.licensing.history import rows_then
from geoitu.licensing.reading import open_zones
from geoitu.licensing.recorded import recorded_options
from geoitu.licensing.rejected import rejected_rows, rejection_text
from geoitu.licensing.schema import CHANNELS
from geoitu.options.outputs import PublishRequest
from geoitu.options.record import takes
from geoitu.options.shared import TerrainOptions
from geoitu.stores.files import check_apart, check_replaceable, check_writable
from geoitu.stores.layers import Change, Row, Store
from geoitu.stores.runs import Run, runs_of
from geoitu.studies.zones.channels import FIELDS, Channel, count_receivers, dissolved, own_channels
from geoitu.terrain.model import Terrain
from geoitu.terrain.opening import open_terrain

_PAGES = (".html", ".htm")


@dataclass(frozen=True)
class ChannelRow:
    """`receivers` counts those that were studied on the channel."""

    name: str
    low_ghz: float
    high_ghz: float
    terminal: str
    status: str
    receivers: int
    area_km2: float
    edge_m: float


@dataclass(frozen=True)
class BareChannel:
    """A channel on which a terminal has no ground. With no `receivers`, nothing was studied on it."""

    name: str
    low_ghz: float
    high_ghz: float
    terminal: str
    receivers: int


@dataclass(frozen=True)
class PublishResult:
    """`channels` are the rows that were written. The rest of the plan is in `without_zones`."""

    channels: tuple[ChannelRow, ...]
    # The output's name, free of passwords
    output: str = field(repr=False, compare=False)
    without_zones: tuple[BareChannel, ...] = ()


def _without_zones(plan: list[Channel], zones: list[Row], rows: list[Row]) -> Iterator[BareChannel]:
    drawn = {(row["name"], row["terminal"]) for row in rows}
    for channel, terminal in product(plan, sorted({row["terminal"] for row in zones})):
        if (channel.name, terminal) not in drawn:
            studied = (row for row in zones if row["terminal"] == terminal and channel.meets(row))
            yield BareChannel(channel.name, channel.low_ghz, channel.high_ghz, terminal, count_receivers(studied))


def _shaded_terrain(request: PublishRequest, store: Store) -> Terrain | None:
    if request.dem:
        return open_terrain(request.dem)
    for run in runs_of(store, ["options"], "zones")[::-1]:
        reading = recorded_options(run, TerrainOptions)
        for folder in (Path(), Path(store.label).parent) if reading.get("dem") else ():
            paths = [folder / name for name in reading["dem"]]
            if all(path.exists() for path in paths):
                return open_terrain(paths, dem_crs=reading.get("dem_crs"), dem_units=reading.get("dem_units"))
    note("the map has no hillshade; `dem` gives it one")
    return None


@takes(PublishRequest)
def publish(request: PublishRequest) -> PublishResult:
    """Dissolve stored zones by channel, without the receivers' ids, into a layer or a web map that works offline."""
    check_outputs(request)
    output, store, destination = str(request.output), open_zones(request.source), None
    if is_database(output) or not output.lower().endswith(_PAGES):
        destination = Destination(output, [CHANNELS], STYLING, overwrite=request.overwrite)
        if destination.store.single_layer:
            check_apart(str(request.source), output, output)
    else:
        check_writable(Path(output), _PAGES)
        check_replaceable(output, overwrite=request.overwrite)
    zones = list(rows_then(store, None))
    plan, rows = read_plan(request.channels) if request.channels else own_channels(zones), list[Row]()
    with stage(request.progress, "Channels") as progress:
        for done, channel in enumerate(plan, 1):
            rows += dissolved(zones, channel, request.simplify_m)
            progress(done, len(plan))
    if rejected := rejected_rows(store):
        warn(f"what is published protects only the receivers that were studied. {rejection_text(store, rejected)}")
    bands = {(row["site_id"], row["low_ghz"], row["high_ghz"]): row for row in zones} if request.channels else {}
    if left := listed_ids(key[0] for key, row in bands.items() if not any(own.meets(row) for own in plan)):
        warn(f"these lie on no channel of the plan, and are left out: {left}")
    runs = runs_of(store, ["editions", "terrain"], "zones")
    credits = sorted({own["credit"] for run in runs for own in json.loads(run["terrain"] or "[]") if "credit" in own})
    if destination:
        # Not the paths, since it is for the public
        options = {"simplify_m": request.simplify_m, "credits": credits, "zones_of": runs[-1]["time"] if runs else None}
        run = Run("publish", options, json.loads(runs[-1]["editions"]) if runs else {})
        stamped = [row | {"run_id": run.id, "fingerprint": run.id} for row in rows]
        destination.commit(
            [Change(CHANNELS, stamped, replace=request.overwrite)], run.row([]) | {"rejected_rows": rejected}
        )
    else:
        from geoitu.documents.webmap import write_map

        notes = [f"Zones of {run['time'][:10]}." for run in runs[-1:]]
        notes += [f"{counted(rejected, 'row')} of the register could not be studied."] * bool(rejected)
        write_map(Path(output), plan, rows, _shaded_terrain(request, store), notes + credits)
    label = destination.store.label if destination else output
    written = tuple(ChannelRow(*(row[name] for name in FIELDS)) for row in rows)
    return PublishResult(written, label, tuple(_without_zones(plan, zones, rows)))
