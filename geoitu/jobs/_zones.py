"""The job `zones`."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from geoitu._progress import stage
from geoitu.errors import InputError, Problem
from geoitu.inputs.covers import read_cover
from geoitu.inputs.registers.sites import read_register
from geoitu.inputs.terminals import read_terminal
from geoitu.jobs._batch import SiteRows, after_saving
from geoitu.jobs._outputs import Outputs
from geoitu.jobs._registers import usable
from geoitu.jobs._reports import write_report
from geoitu.jobs._results import DrawnResult, LayeredResult
from geoitu.jobs._setup import new_run, terrain_of
from geoitu.jobs._zone_batch import ZoneBatch, recorded_zoning, warn_of_other_options
from geoitu.licensing.destination import Destination
from geoitu.licensing.facts import Facts
from geoitu.licensing.history import keeps_history
from geoitu.licensing.holdings import holdings_of
from geoitu.licensing.schema import CUT_OFF, HISTORIES
from geoitu.options.record import takes
from geoitu.options.zones import ZoneOptions, ZonesRequest
from geoitu.propagation.budget import editions
from geoitu.stations.assumed import of_antenna
from geoitu.stations.roles import RECEIVING
from geoitu.stations.site import Receiver, Site
from geoitu.stores.files import make_folder, safe_name
from geoitu.stores.geotiff import grid_transform, write_geotiff
from geoitu.stores.layers import Row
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
        _product: ZoneBatch = field(init=False)

    def mapped(self) -> tuple[list[Row], Sequence[Site], Terrain]:
        """For a map: its rows with their shapes, the receivers, and the terrain."""
        return list(self._product.rows()), self._product.sites, self._product.terrain

    def _draw(self, ax: "Axes | None") -> "Figure":
        from geoitu.documents.plots.zones import zones_figure

        return zones_figure(ax, *self.mapped())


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
            rows = zone.rows + [row | {"layer": CUT_OFF.name} for row in zone.cut_off]
            yield SiteRows(zone.site.id, rows, zone.missing_tiles)


def _check_keeps_history(request: ZonesRequest, destination: Destination | None) -> bool:
    """Whether this run keeps the zones that it replaces. Refuses an output that cannot."""
    if destination is None:
        return False
    if request.keep_history and destination.store.single_layer:
        raise InputError(f"{request.output}: holds one layer, and `keep_history` needs a GeoPackage or a database")
    if request.keep_history:
        destination.store.check_writable(HISTORIES)
    return request.keep_history or keeps_history(destination.store)


def _facts_of_source(outputs: Outputs, destination: Destination | None) -> Facts:
    """What another output knows, if its layer `sites` is the register. That layer lacks the rows that were rejected."""
    source = None if destination and destination.holds_register else outputs.register_source()
    if source is None:
        return Facts()
    with source.snapshot():
        return holdings_of(source).facts


def _prepare(request: ZonesRequest, outputs: Outputs, destination: Destination | None) -> ZoneBatch:
    """Read all the inputs, and refuse what cannot be computed."""
    terminal = read_terminal(request.terminal)
    keep_history = _check_keeps_history(request, destination)
    name = request.register and request.register.strip()
    register = read_register(
        request.sites, RECEIVING, request, request.progress, is_partial=request.changes_only, register_name=name
    )
    terrain = terrain_of(request, request.progress, is_mapped=True)
    assumed = of_antenna if request.strict else None
    receivers = usable(register, RECEIVING, terrain, assumed, may_be_none=request.changes_only)
    zoning = Zoning(terminal, request.part(ZoneOptions), terrain, read_cover(request, terrain))
    # An output's own `sites`, read in place, are the register that they were written as.
    name = name or (register.name if destination and destination.holds_register else "")
    recorded = recorded_zoning(zoning) | {"keep_history": keep_history, "register": name or None}
    return ZoneBatch(
        outputs=outputs,
        run=new_run(request, editions(request), zoning.cover.rasters, **recorded),
        rasters=terrain.rasters,
        register=register,
        sites=receivers,
        terrain=terrain,
        zoning=zoning,
        reaches_km=study.reaches_km(receivers, zoning),
        register_name=name,
        changes_only=request.changes_only,
        inherited=_facts_of_source(outputs, destination),
    )


@takes(ZonesRequest)
def zones(request: ZonesRequest) -> ZonesResult:
    """Draw the exclusion zones of a register's receivers (SF.1719 §4.1)."""
    outputs = Outputs(request)
    destination = outputs.destination()
    batch = _prepare(request, outputs, destination)
    receivers, zoning, rejected = batch.sites, batch.zoning, tuple(batch.register.rejected)
    if destination and destination.update:
        warn_of_other_options(destination.store, batch.run)
    if request.raster:
        make_folder(Path(request.raster))
    # A journal keeps no margins, so a run that must write every site's raster cannot resume from one.
    must_draw_all = bool(request.raster) and not request.update
    sweep = partial(_sweep, request, zoning, batch.run)
    outcome = batch.compute(destination, sweep, prune=request.prune, resume=not must_draw_all)

    records = tuple(record_of(StoredZone, row) for row in batch.rows(fields_of(StoredZone)))
    extents = [(zone.site_id, zone.max_distance_km, zone.truncated) for zone in records]
    study.warn_of_doubts(receivers, zoning, extents, outcome.missing_tiles)
    label = destination.store.label if destination else None
    result = ZonesResult(outcome.computed, outcome.kept, records, rejected, label)
    result._holding(_product=batch, _credit=zoning.terrain.credit)
    with after_saving(destination, "plot"):
        result._save_plot(request.plot)
    if request.report:
        from geoitu.documents.reports.zones import zones_report

        report = zones_report(list(batch.rows()), receivers, zoning)
        write_report(request.report, report, rejected, batch.run, zoning.terrain, destination, request)
    return result
