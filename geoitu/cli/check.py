"""geoitu check"""

from collections.abc import Iterator, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from geoitu.cli import _console, _options as shared, _registers
from geoitu.cli._options import option

if TYPE_CHECKING:
    from geoitu.io.output.layers import Row
    from geoitu.studies.check.results import SiteCheck

_MOST_DETAILS = 10


def _write_summary(rows: Sequence["Row"], checks: Sequence["SiteCheck"]) -> None:
    columns = {
        "Site": "",
        "Verdict": "",
        "Recommendation": "",
        "Clause": "",
        "Margin (dB)": "+.2f",
        "From arc (°)": ".2f",
    }
    names = ("site_id", "verdict", "recommendation", "clause", "margin_db", "arc_separation_deg")
    failing_first = sorted(rows, key=lambda row: row["verdict"] != "fail")
    _console.write_table(columns, [[row[name] for name in names] for row in failing_first])
    for check in sorted(checks, key=lambda check: check.verdict != "fail")[:_MOST_DETAILS]:
        notes = [f"To pass, {check.fix.text}"] if check.fix else [check.reason] if check.reason else []
        for line in ["", f"{check.site_id}:", *(f"  {note}" for note in (*notes, *check.conditions))]:
            _console.write(line)


@shared.grouped
def check(
    *,
    sites: shared.Sites,
    ground: shared.TerrainOptions,
    output: Annotated[str | None, shared.OUTPUT] = None,
    report: Annotated[Path | None, option("--report", "FILE.html", "Write a report for the licence file.")] = None,
    vapour_density_g_m3: Annotated[
        float, option("--vapour-density", "G_M3", "At the surface in the driest month, for the gas credit.")
    ] = 0.0,
    inclination_deg: Annotated[
        float, option("--inclination", "DEG", "Of the satellites' orbits: take the least favourable hour.")
    ] = 0.0,
    obstacles: Annotated[Path | None, option("--obstacles", "FILE", "Buildings, as a vector layer or a table.")] = None,
    positions: Annotated[
        Path | None, option("--positions", "FILE.toml", "A newer list of satellite positions.")
    ] = None,
    reading: _registers.RegisterOptions,
    overwrite: shared.Overwrite = False,
    update: shared.Update = False,
    prune: shared.Prune = False,
    threads: shared.Threads = None,
    scheduler: shared.Scheduler = None,
    as_json: shared.Json = False,
) -> None:
    """Check transmitters against F.1249 and F.1247, with credit for terrain."""
    from geoitu.cli import _batch
    from geoitu.io.files import check_writable
    from geoitu.io.obstacles import read_obstacles
    from geoitu.io.output.destination import Destination
    from geoitu.io.output.runs import Run
    from geoitu.io.output.schema import CHECKS, SITES
    from geoitu.io.positions import read_positions
    from geoitu.stations.site import Site
    from geoitu.studies.check import study
    from geoitu.studies.check.options import EDITIONS, CheckOptions
    from geoitu.studies.horizon import FARTHEST_KM

    _batch.check_prune(prune, update)
    options = CheckOptions(
        vapour_density_g_m3=vapour_density_g_m3,
        inclination_deg=inclination_deg,
        obstacles=read_obstacles(obstacles) if obstacles else (),
        positions=read_positions(positions) if positions else {},
    )
    if report:
        check_writable(report, (".html", ".htm"))
    destination = Destination(output, [CHECKS, SITES], overwrite=overwrite, update=update) if output else None
    register, terrain = reading.read(sites, "tx"), ground.open()
    transmitters = reading.usable(register, "tx", terrain, study.far_end_problems)

    settings = options.as_dict()
    extras: dict[str, Any] = {"sites": sites, "obstacles": obstacles, "report": report}
    run = Run(
        "check",
        settings | asdict(ground) | asdict(reading) | extras | {"overwrite": overwrite, "update": update},
        EDITIONS,
    )
    found: dict[str, SiteCheck] = {}

    def compute(pending: Sequence[Site]) -> Iterator[tuple[Site, list["Row"], set[str]]]:
        with _console.progress("Checks") as progress:
            for result in study.each_check(
                pending, options, terrain, threads=threads, scheduler=scheduler, progress=progress
            ):
                found[result.site_id] = result
                yield result.site, [result.row()], set()

    if destination:
        tasks = []
        for site in transmitters:
            near = [
                (b.id, b.geometry.wkb_hex, b.height_m, b.width_m, b.ground_elevation_m)
                for b in options.buildings_near(site.lon, site.lat)
            ]
            tasks.append(_batch.task_for(site, (site.id,), settings | {"obstacles": near}, terrain, FARTHEST_KM))
        outcome = _batch.run_batch(destination, register, tasks, compute, run, prune=prune)
    if report or as_json or not destination:  # these need the sites that an update kept, too
        list(compute([site for site in transmitters if site.id not in found]))
    checks = [found[site.id] for site in transmitters if site.id in found]
    if report:
        from geoitu.io.report import write_report

        with _batch.after_saving(destination, "--report"), _console.progress("Report") as progress:
            views = study.each_view(checks, terrain, progress)
            write_report(report, checks, views, run.row(terrain.rasters_read()))
    terrain.warn_of_doubts()
    if as_json:
        _console.write_json({"sites": checks} | _registers.rejected_json(register))
    elif destination:
        ids = {site.id for site in transmitters}
        rows = [row for row in destination.store.rows(CHECKS.name, list(CHECKS.fields)) if row["site_id"] in ids]
        _write_summary(rows, checks)
        _console.write(outcome.text(destination))
    else:
        _write_summary([result.row() for result in checks], checks)
    _registers.exit_if_in_part(register)
