"""The job `zones`."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from geoitu._progress import stage
from geoitu._urls import is_database
from geoitu.errors import InputError, Problem
from geoitu.inputs.covers import read_cover
from geoitu.inputs.registers.sites import read_register
from geoitu.inputs.terminals import read_terminal
from geoitu.jobs._batch import after_saving, run_batch, task_for
from geoitu.jobs._registers import usable
from geoitu.jobs._reports import write_report
from geoitu.jobs._setup import check_outputs, destination_of, terrain_of
from geoitu.licensing.history import keeps_history
from geoitu.licensing.migration import zone_rows
from geoitu.licensing.schema import CUT_OFF, SITES, ZONES
from geoitu.licensing.zone_changes import site_fingerprint, zone_changes
from geoitu.options.record import takes
from geoitu.options.zones import ZoneOptions, ZonesRequest
from geoitu.propagation.budget import editions
from geoitu.stations.assumed import of_antenna
from geoitu.stations.roles import RECEIVING
from geoitu.stations.site import Receiver, Site
from geoitu.stores.files import make_folder, safe_name
from geoitu.stores.geotiff import grid_transform, write_geotiff
from geoitu.stores.layers import Row
from geoitu.stores.opening import open_source
from geoitu.stores.runs import Run
from geoitu.studies.rows import fields_of, record_of
from geoitu.studies.zones import study
from geoitu.studies.zones.margin_map import MarginMap
from geoitu.studies.zones.surroundings import Zoning
from geoitu.studies.zones.zone import ZoneRow
from geoitu.terrain.model import Terrain
from geoitu.terrain.opening import open_terrain, smooth_earth


@dataclass(frozen=True, slots=True)
class StoredZone(ZoneRow):
    run_id: str


class _Source(NamedTuple):
    address: str
    receivers: Sequence[Site]
    terrain_recipe: Mapping[str, Any] | None


@dataclass(frozen=True)
class ZonesResult:
    """`computed` and `kept` count sites. `zones` holds the rows of both, without their shapes."""

    computed: int
    kept: int
    zones: tuple[StoredZone, ...]
    rejected: tuple[Problem, ...]
    # The output's name, free of passwords
    output: str = field(repr=False, compare=False)
    _source: _Source = field(repr=False, compare=False)

    def mapped(self) -> tuple[list[Row], Sequence[Site], Terrain]:
        """For a map: its rows with their shapes, read from the output; the receivers; and the terrain."""
        address, receivers, recipe = self._source
        wanted = {(zone.site_id, zone.terminal, zone.run_id) for zone in self.zones}
        rows = [row for row in open_source(address).rows(ZONES.name) if (*ZONES.key_of(row), row["run_id"]) in wanted]
        if len(rows) != len(self.zones):
            raise InputError(f"{self.output}: no longer holds these zones, since a later run replaced them")
        return rows, receivers, open_terrain(**recipe) if recipe else smooth_earth()


def _write_margins(folder: Path, margins: MarginMap, site: Site, zoning: Zoning, run: Run) -> None:
    name, credit = zoning.terminal.name, zoning.terrain.credit
    tags = {"site_id": site.id, "terminal": name, "run_id": run.id} | ({"credit": credit} if credit else {})
    transform = grid_transform(margins.bounds_deg, margins.margin_db.shape)
    write_geotiff(folder / f"{safe_name(f'{site.id}_{name}')}.tif", {"margin_db": margins.margin_db}, transform, tags)


@takes(ZonesRequest)
def zones(request: ZonesRequest) -> ZonesResult:
    """Write the exclusion zones of a register's receivers to `output` (SF.1719 §4.1)."""
    check_outputs(request)
    terminal = read_terminal(request.terminal)
    output = str(request.output)
    if (destination := destination_of(request, [ZONES, SITES])) is None:
        raise InputError("give an `output`")
    if request.keep_history and destination.store.single_layer:
        raise InputError(f"{output}: holds one layer, and `keep_history` needs a GeoPackage or a database")
    register = read_register(request.sites, RECEIVING, request, request.progress)
    terrain = terrain_of(request, request.progress, is_mapped=True)
    receivers = usable(register, RECEIVING, terrain, of_antenna if request.strict else None)
    zoning = Zoning(terminal, request.part(ZoneOptions), terrain, read_cover(request, terrain))
    if request.raster:
        make_folder(Path(request.raster))

    settings, store = zoning.options.recorded() | {"terminal": terminal.model_dump()}, destination.store
    run = Run(
        "zones",
        request.recorded()
        | settings
        | {"output": store.label, "keep_history": request.keep_history or keeps_history(store)},
        editions(request),
        zoning.cover.rasters,
    )
    settings |= zoning.model_inputs()
    tasks = [
        task_for(site, (site.id, terminal.name), settings, terrain, reach_km)
        for site, reach_km in zip(receivers, study.reaches_km(receivers, zoning), strict=True)
    ]

    def compute(pending: Sequence[Receiver]) -> Iterator[tuple[Site, list[Row], set[str]]]:
        with stage(request.progress, "Zones") as progress:
            for zone in study.each_zone(pending, zoning, keep_margins=bool(request.raster), **request.spread(progress)):
                if request.raster and zone.margins:
                    _write_margins(Path(request.raster), zone.margins, zone.site, zoning, run)
                rows = [row | {"site_fingerprint": site_fingerprint(zone.site)} for row in zone.rows]
                yield zone.site, rows + [row | {"layer": CUT_OFF.name} for row in zone.cut_off], zone.missing_tiles

    keys, amend = {task.key for task in tasks}, partial(zone_changes, store, receivers, zoning)
    # A journal holds no margins, so their rasters need the work done again.
    resume = request.update or not request.raster
    outcome = run_batch(destination, register, tasks, compute, run, prune=request.prune, amend=amend, resume=resume)

    def stored() -> list[Row]:
        return [row for row in zone_rows(store) if ZONES.key_of(row) in keys]

    held = zone_rows(store, list(fields_of(StoredZone)))
    records = tuple(record_of(StoredZone, row) for row in held if ZONES.key_of(row) in keys)
    study.warn_of_doubts(
        receivers, zoning, [(own.site_id, own.max_distance_km, own.truncated) for own in records], outcome.missing_tiles
    )
    if request.plot:
        from geoitu.documents.plots.figure import save
        from geoitu.documents.plots.zones import zones_figure

        with after_saving(destination, "plot"):
            save(zones_figure(None, stored(), receivers, terrain), request.plot, terrain.credit)
    if request.report:
        from geoitu.documents.reports.zones import zones_report

        write_report(
            request.report, zones_report(stored(), receivers, zoning), register, run, terrain, destination, request
        )
    return ZonesResult(
        outcome.computed,
        outcome.kept,
        records,
        tuple(register.rejected),
        store.label,
        _Source(output if is_database(output) else str(Path(output).absolute()), receivers, terrain.recipe),
    )
