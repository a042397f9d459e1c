"""The job `zones`."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from geoitu._progress import stage
from geoitu.errors import InputError, Problem
from geoitu.inputs.covers import read_cover
from geoitu.inputs.registers.sites import read_register
from geoitu.inputs.terminals import read_terminal
from geoitu.jobs._batch import Batch, SiteRows, Staged, Task, after_saving, task_for
from geoitu.jobs._outputs import Outputs
from geoitu.jobs._registers import usable
from geoitu.jobs._reports import write_report
from geoitu.jobs._results import DrawnResult, LayeredResult
from geoitu.jobs._setup import new_run, terrain_of
from geoitu.licensing.destination import Destination
from geoitu.licensing.history import keeps_history
from geoitu.licensing.migration import cut_off_rows, zone_rows
from geoitu.licensing.rejected import rejected_rows
from geoitu.licensing.schema import CUT_OFF
from geoitu.licensing.unmended import Unmended
from geoitu.licensing.zone_changes import site_fingerprint, zone_changes
from geoitu.options.record import takes
from geoitu.options.zones import ZoneOptions, ZonesRequest
from geoitu.propagation.budget import editions
from geoitu.stations.assumed import of_antenna
from geoitu.stations.roles import RECEIVING
from geoitu.stations.site import Receiver, Site
from geoitu.stores.files import make_folder, safe_name
from geoitu.stores.geotiff import grid_transform, write_geotiff
from geoitu.stores.layers import Change, Key, Layer, Row, Store
from geoitu.stores.runs import Run
from geoitu.studies.rows import fields_of, record_of
from geoitu.studies.zones import study
from geoitu.studies.zones.margin_map import MarginMap
from geoitu.studies.zones.surroundings import Zoning
from geoitu.studies.zones.zone import ZoneRow
from geoitu.terrain.model import Terrain

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@dataclass(frozen=True, slots=True)
class StoredZone(ZoneRow):
    run_id: str


@dataclass
class _ZoneBatch(Batch):
    sites: Sequence[Receiver]
    zoning: Zoning
    # How far from each site the terrain can bear on its zone
    reaches_km: Sequence[float]

    def make_tasks(self) -> list[Task]:
        settings = _settings(self.zoning) | self.zoning.model_inputs()
        return [
            task_for(site, (site.id, self.zoning.terminal.name), settings, self.terrain, reach_km)
            for site, reach_km in zip(self.sites, self.reaches_km, strict=True)
        ]

    def changes(self, store: Store, change: Change, staged: Staged, rejected: Sequence[Key], run: Run) -> list[Change]:
        return zone_changes(store, self.sites, self.zoning, change, staged.rows, rejected, run)

    def lasting_rejections(self, destination: Destination, run: Run, *, prune: bool) -> Unmended:
        return destination.unmended(self.register, run, prune=prune)

    def rejected_rows_held(self, store: Store) -> int:
        return rejected_rows(store)

    def _stored_rows(self, store: Store, layer: Layer, fields: Sequence[str] | None) -> Iterator[Row]:
        return zone_rows(store, fields)

    def results(self) -> dict[str, SiteRows]:
        results = super().results()
        if not self._unsaved:
            keys = {task.key for task in self.tasks}
            for row in cut_off_rows(self.store()):
                if CUT_OFF.key_of(row) in keys and row["status"] == "cut_off":
                    results[row["site_id"]].rows.append(row | {"layer": CUT_OFF.name})
        return results

    def _write(self, destination: Destination, run: Run) -> None:
        super()._write(destination, run.with_options(keep_history=keeps_history(destination.store)))


@dataclass(frozen=True, repr=False)
class ZonesResult(LayeredResult, DrawnResult):
    """`computed` and `kept` count sites. `zones` holds the rows of both, without their shapes."""

    computed: int
    kept: int
    zones: tuple[StoredZone, ...]
    rejected: tuple[Problem, ...]
    # The output's name, free of passwords
    output: str | None = field(repr=False, compare=False)
    if TYPE_CHECKING:
        _product: _ZoneBatch = field(init=False)

    def mapped(self) -> tuple[list[Row], Sequence[Site], Terrain]:
        """For a map: its rows with their shapes, the receivers, and the terrain."""
        return list(self._product.rows()), self._product.sites, self._product.terrain

    def _draw(self, ax: "Axes | None") -> "Figure":
        from geoitu.documents.plots.zones import zones_figure

        return zones_figure(ax, *self.mapped())


def _settings(zoning: Zoning) -> dict[str, Any]:
    return zoning.options.recorded() | {"terminal": zoning.terminal.model_dump()}


def _write_margins(folder: Path, margins: MarginMap, site: Site, zoning: Zoning, run: Run) -> None:
    terminal = zoning.terminal.name
    tags = {"site_id": site.id, "terminal": terminal, "run_id": run.id}
    if zoning.terrain.credit:
        tags["credit"] = zoning.terrain.credit
    transform = grid_transform(margins.bounds_deg, margins.margin_db.shape)
    path = folder / f"{safe_name(f'{site.id}_{terminal}')}.tif"
    write_geotiff(path, {"margin_db": margins.margin_db}, transform, tags)


def _sweep(request: ZonesRequest, zoning: Zoning, run: Run, receivers: Sequence[Receiver]) -> Iterator[SiteRows]:
    with stage(request.progress, "Zones") as progress:
        for zone in study.each_zone(receivers, zoning, keep_margins=bool(request.raster), **request.spread(progress)):
            if request.raster and zone.margins:
                _write_margins(Path(request.raster), zone.margins, zone.site, zoning, run)
            rows = [row | {"site_fingerprint": site_fingerprint(zone.site)} for row in zone.rows]
            rows += [row | {"layer": CUT_OFF.name} for row in zone.cut_off]
            yield SiteRows(zone.site.id, rows, zone.missing_tiles)


@takes(ZonesRequest)
def zones(request: ZonesRequest) -> ZonesResult:
    """Draw the exclusion zones of a register's receivers (SF.1719 §4.1)."""
    outputs = Outputs(request)
    terminal = read_terminal(request.terminal)
    destination = outputs.destination()
    if destination and request.keep_history and destination.store.single_layer:
        raise InputError(f"{request.output}: holds one layer, and `keep_history` needs a GeoPackage or a database")
    register = read_register(request.sites, RECEIVING, request, request.progress)
    terrain = terrain_of(request, request.progress, is_mapped=True)
    receivers = usable(register, RECEIVING, terrain, of_antenna if request.strict else None)
    zoning = Zoning(terminal, request.part(ZoneOptions), terrain, read_cover(request, terrain))
    if request.raster:
        make_folder(Path(request.raster))

    keep_history = request.keep_history or bool(destination and keeps_history(destination.store))
    run = new_run(request, editions(request), zoning.cover.rasters, **_settings(zoning), keep_history=keep_history)
    batch = _ZoneBatch(
        outputs, run, terrain.rasters, register, receivers, terrain, zoning, study.reaches_km(receivers, zoning)
    )
    # A journal holds no margins, so their rasters need the work done again.
    resume = request.update or not request.raster
    outcome = batch.compute(destination, partial(_sweep, request, zoning, run), prune=request.prune, resume=resume)

    records = tuple(record_of(StoredZone, row) for row in batch.rows(fields_of(StoredZone)))
    extents = [(zone.site_id, zone.max_distance_km, zone.truncated) for zone in records]
    study.warn_of_doubts(receivers, zoning, extents, outcome.missing_tiles)
    label = destination.store.label if destination else None
    result = ZonesResult(outcome.computed, outcome.kept, records, tuple(register.rejected), label)
    result._holding(_product=batch, _credit=terrain.credit)
    with after_saving(destination, "plot"):
        result._save_plot(request.plot)
    if request.report:
        from geoitu.documents.reports.zones import zones_report

        report = zones_report(list(batch.rows()), receivers, zoning)
        write_report(request.report, report, register.rejected, run, terrain, destination, request)
    return result
