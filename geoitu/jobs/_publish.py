"""The job `publish`."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import product
from pathlib import Path

from geoitu._progress import stage
from geoitu._urls import is_database
from geoitu.errors import listed, listed_ids, note, warn
from geoitu.inputs.plans import read_plan
from geoitu.jobs._outputs import Outputs, Product
from geoitu.jobs._results import LayeredResult, store_of
from geoitu.licensing.destination import Destination
from geoitu.licensing.history import rows_then
from geoitu.licensing.lookup import HeldZones, not_studied_in
from geoitu.licensing.recorded import recorded_options
from geoitu.licensing.schema import BANDS
from geoitu.options.outputs import PublishRequest
from geoitu.options.path_models import model_label
from geoitu.options.record import takes
from geoitu.options.shared import TerrainOptions
from geoitu.stores.files import check_apart, check_replaceable, check_writable
from geoitu.stores.layers import Row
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


@dataclass(frozen=True, repr=False)
class PublishResult(LayeredResult):
    """`channels` are the rows that were written. The rest of the plan is in `without_zones`."""

    channels: tuple[ChannelRow, ...]
    # The output's name, free of passwords
    output: str | None = field(repr=False, compare=False)
    without_zones: tuple[BareChannel, ...] = ()


def _without_zones(
    plan: list[Channel], terminals: list[str], zones: list[Row], rows: list[Row]
) -> Iterator[BareChannel]:
    drawn = {(row["name"], row["terminal"]) for row in rows}
    for channel, terminal in product(plan, terminals):
        if (channel.name, terminal) not in drawn:
            studied = (row for row in zones if row["terminal"] == terminal and channel.meets(row))
            yield BareChannel(channel.name, channel.low_ghz, channel.high_ghz, terminal, count_receivers(studied))


def _is_page(target: str | None) -> bool:
    return bool(target and not is_database(target) and target.lower().endswith(_PAGES))


def _check_page(target: str, *, overwrite: bool) -> None:
    check_writable(Path(target), _PAGES)
    check_replaceable(target, overwrite=overwrite)


def _terrain_of_zones(runs: Sequence[Row], store_folder: Path) -> Terrain | None:
    """The terrain of the latest of these runs whose files are still there."""
    for run in reversed(runs):
        reading = recorded_options(run, TerrainOptions)
        if not reading.get("dem"):
            continue
        for folder in (Path(), store_folder):
            paths = [folder / name for name in reading["dem"]]
            if all(path.exists() for path in paths):
                return open_terrain(paths, dem_crs=reading.get("dem_crs"), dem_units=reading.get("dem_units"))
    note("the map has no hillshade; `dem` gives it one")
    return None


@dataclass
class _Published(Product):
    """It is written as a layer, or as a web map."""

    plan: list[Channel]
    rows: list[Row]
    rejected_rows: int
    # For the web map: what the zones are for, and what they leave out
    notes: list[str]
    zone_runs: list[Row]
    source_label: str
    terrain: Terrain | None

    def _write(self, destination: Destination, run: Run) -> None:
        # Only its own options, and no paths, since it is for the public
        record = replace(run, options=self.run.options).row([]) | {"rejected_rows": self.rejected_rows}
        destination.write_whole([self.rows], None, record)

    def write_page(self, target: str) -> None:
        from geoitu.documents.webmap import write_map

        terrain = self.terrain or _terrain_of_zones(self.zone_runs, Path(self.source_label).parent)
        write_map(Path(target), self.plan, self.rows, terrain, self.notes + self.run.options["credits"])

    def save(self, target: str, *, overwrite: bool, update: bool) -> None:
        if _is_page(target):
            _check_page(target, overwrite=overwrite)
            self.write_page(target)
        else:
            _check_spares_zones(self.source_label, target)
            super().save(target, overwrite=overwrite, update=update)


def _check_spares_zones(source: str, target: str) -> None:
    """A file of one layer cannot hold both the zones and the channels."""
    if not is_database(target) and not target.lower().endswith(".gpkg"):
        check_apart(source, target, target)


def _warn_of_unplanned(plan: Sequence[Channel], zones: Sequence[Row]) -> None:
    bands = {(row["site_id"], row["low_ghz"], row["high_ghz"]): row for row in zones if row["site_id"]}.values()
    if ids := listed_ids(row["site_id"] for row in bands if not any(channel.meets(row) for channel in plan)):
        warn(f"these lie on no channel of the plan, and are left out: {ids}")


def _notes(held: HeldZones) -> list[str]:
    """Without any receiver's id."""
    notes = [f"Zones of {held.state.valid_from[:10]}."] if held.state.valid_from else []
    notes += [
        f"For {terminal.name} at up to {terminal.height_m:g} m, by {model_label(terminal.model)}."
        for terminal in held.terminals
    ]
    return notes + [f"{gap.reason}." for gap in not_studied_in(held.state)]


def _public_run(zone_runs: Sequence[Row], simplify_m: float | None) -> Run:
    rasters = (raster for run in zone_runs for raster in json.loads(run["terrain"] or "[]"))
    credits = sorted({raster["credit"] for raster in rasters if "credit" in raster})
    latest: Row = zone_runs[-1] if zone_runs else {"time": None, "editions": "{}"}
    options = {"simplify_m": simplify_m, "credits": credits, "zones_of": latest["time"]}
    return Run("publish", options, json.loads(latest["editions"] or "{}"))


@takes(PublishRequest)
def publish(request: PublishRequest) -> PublishResult:
    """Dissolve stored zones by channel, without the receivers' ids, into a layer or a web map that works offline."""
    outputs = Outputs(request)
    store = store_of(request.source)
    page = outputs.target if _is_page(outputs.target) else None
    destination = None if page else outputs.destination()
    if page:
        _check_page(page, overwrite=request.overwrite)
    elif outputs.target:
        _check_spares_zones(store.label, outputs.target)

    with store.snapshot():
        held = HeldZones(store)
        zones = list(rows_then(held.store, None))
        # A receiver has its channel even if the band of its zone has been left blank.
        bands = [*zones, *held.store.rows(BANDS.name)]
        zone_runs = runs_of(store, ["options", "editions", "terrain"], "zones")
    terminals = [terminal.name for terminal in held.terminals]
    plan = own_channels(bands) if request.channels is None else read_plan(request.channels)
    rows: list[Row] = []
    with stage(request.progress, "Channels") as progress:
        for done, channel in enumerate(plan, 1):
            rows += (row | {"stale": False} for row in dissolved(zones, channel, terminals, request.simplify_m))
            progress(done, len(plan))
    for gap in not_studied_in(held.state):
        ids = f": {listed(map(repr, gap.ids))}" if gap.ids else ""
        warn(f"what is published protects only the receivers that were studied. {gap.reason}{ids}")
    if request.channels is not None:
        _warn_of_unplanned(plan, zones)

    terrain = request.dem if request.dem is None or isinstance(request.dem, Terrain) else open_terrain(request.dem)
    run = _public_run(zone_runs, request.simplify_m)
    product = _Published(
        outputs, run, [], plan, rows, held.state.rejected_rows, _notes(held), zone_runs, store.label, terrain
    )
    product.write(destination)
    if page:
        product.write_page(page)
    label = destination.store.label if destination else page
    written = tuple(ChannelRow(*(row[name] for name in FIELDS)) for row in rows)
    return PublishResult(written, label, tuple(_without_zones(plan, terminals, zones, rows)))._holding(_product=product)
