"""geoitu zones"""

from collections.abc import Iterator, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from geoitu import _defaults
from geoitu.cli import _console, _options as shared, _registers
from geoitu.cli._options import option

if TYPE_CHECKING:
    from geoitu.io.output.layers import Row


def _write_summary(rows: Sequence["Row"]) -> None:
    unassessed_km2 = {row["site_id"]: row["area_km2"] for row in rows if row["status"] == "unassessed"}
    _console.write_table(
        {"Site": "", "Excluded (km²)": ",.2f", "Farthest (km)": ".2f", "Unassessed (km²)": ",.2f", "": ""},
        [
            (
                *(row[name] for name in ("site_id", "area_km2", "max_distance_km")),
                unassessed_km2.get(row["site_id"]),
                "truncated" if row["truncated"] else "",
            )
            for row in rows
            if (row["status"], row["excess_db"]) == ("excluded", 0)
        ],
    )


@shared.grouped
def zones(
    *,
    sites: shared.Sites,
    terminal: Annotated[str, shared.TERMINAL],
    output: Annotated[str, shared.OUTPUT],
    ground: shared.TerrainOptions,
    terminal_height_m: Annotated[
        float, option("--terminal-height", "M", "Above ground.")
    ] = _defaults.TERMINAL_HEIGHT_M,
    satellite_lon_deg: Annotated[float | None, shared.SATELLITE] = None,
    max_distance_km: Annotated[float | None, option("--max-distance", "KM", "Cut zones here, and say so.")] = None,
    bands_db: Annotated[str | None, option("--bands", "DB,DB,...", "Add the ground this far over the limit.")] = None,
    propagation: shared.PropagationOptions,
    raster: Annotated[Path | None, option("--raster", "FOLDER", "Write each site's margin as a GeoTIFF.")] = None,
    plot: shared.Plot = None,
    reading: _registers.RegisterOptions,
    overwrite: shared.Overwrite = False,
    update: shared.Update = False,
    prune: shared.Prune = False,
    threads: shared.Threads = None,
    scheduler: shared.Scheduler = None,
    as_json: shared.Json = False,
) -> None:
    """Map where a satellite terminal must not transmit (SF.1719).

    The terminal radiates its back lobe, unless --satellite says where it points.
    """
    from geoitu.cli import _batch
    from geoitu.io.files import make_folder, safe_name
    from geoitu.io.geotiff import grid_transform, write_geotiff
    from geoitu.io.output.destination import Destination
    from geoitu.io.output.runs import Run
    from geoitu.io.output.schema import SITES, ZONES
    from geoitu.io.terminals import read_terminal
    from geoitu.propagation.link import EDITIONS
    from geoitu.stations.site import Site
    from geoitu.studies.zones import study
    from geoitu.studies.zones.options import ZoneOptions

    _batch.check_prune(prune, update)
    options = ZoneOptions(
        terminal=read_terminal(terminal),
        terminal_height_m=terminal_height_m,
        satellite_lon_deg=satellite_lon_deg,
        max_distance_km=max_distance_km,
        bands_db=shared.numbers(bands_db, "--bands"),
        propagation=propagation.checked(),
    )
    destination = Destination(output, [ZONES, SITES], overwrite=overwrite, update=update)
    register, terrain = reading.read(sites, "rx"), ground.open()
    receivers = reading.usable(register, "rx", terrain)
    if raster:
        make_folder(raster)

    name, settings = options.terminal.name, options.as_dict()
    extras: dict[str, Any] = {
        "sites": sites,
        "output": destination.store.label,
        "raster": raster,
        "plot": plot,
    }
    extras |= {"overwrite": overwrite, "update": update, "prune": prune, "threads": threads}
    run = Run("zones", settings | asdict(ground) | asdict(reading) | extras, EDITIONS)
    tasks = [
        _batch.task_for(site, (site.id, name), settings, terrain, reach_km)
        for site, reach_km in zip(receivers, study.reaches_km(receivers, options, terrain), strict=True)
    ]

    def compute(pending: Sequence[Site]) -> Iterator[tuple[Site, list["Row"], set[str]]]:
        with _console.progress("Zones") as progress:
            for zone in study.each_zone(
                pending,
                options,
                terrain,
                keep_margins=bool(raster),
                threads=threads,
                scheduler=scheduler,
                progress=progress,
            ):
                if raster and zone.margins:
                    margin_db, bounds_deg = zone.margins
                    path = raster / f"{safe_name(f'{zone.site.id}_{name}')}.tif"
                    tags = {"site_id": zone.site.id, "terminal": name, "run_id": run.id}
                    tags |= {"credit": terrain.credit} if terrain.credit else {}
                    write_geotiff(path, {"margin_db": margin_db}, grid_transform(bounds_deg, margin_db.shape), tags)
                yield zone.site, zone.rows, zone.missing_tiles

    outcome = _batch.run_batch(destination, register, tasks, compute, run, prune=prune)
    keys = {task.key for task in tasks}
    fields = [field for field in ZONES.fields if field != "fingerprint"]
    rows = [row for row in destination.store.rows(ZONES.name, fields) if ZONES.key_of(row) in keys]
    truncated = (row["site_id"] for row in rows if row["truncated"])
    study.warn_of_doubts(receivers, options, terrain, truncated, outcome.missing_tiles)
    if plot:
        from geoitu.io.plots.zones import plot_zones

        shapes = [row for row in destination.store.rows(ZONES.name) if ZONES.key_of(row) in keys]
        with _batch.after_saving(destination, "--plot"):
            plot_zones(plot, shapes, receivers, terrain)
    if as_json:
        _console.write_json(
            {"computed": outcome.computed, "kept": outcome.kept, "zones": rows} | _registers.rejected_json(register)
        )
    else:
        _write_summary(rows)
        _console.write(outcome.text(destination))
    _registers.exit_if_in_part(register)
