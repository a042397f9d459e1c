"""geoitu screen"""

from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Annotated, Any, cast

from typer import Argument

from geoitu.cli import _console, _options as shared, _registers


@shared.grouped
def screen(
    *,
    stations: Annotated[Path, Argument(metavar="STATIONS", help="The proposed earth stations.")],
    sites: Annotated[Path, shared.option("--sites", "SITES", "The register of fixed-service sites.")],
    terminal: Annotated[str | None, shared.TERMINAL] = None,
    satellite_lon_deg: Annotated[float | None, shared.SATELLITE] = None,
    output: Annotated[str | None, shared.OUTPUT] = None,
    ground: shared.TerrainOptions,
    propagation: shared.PropagationOptions,
    reading: _registers.RegisterOptions,
    stations_mapping: Annotated[
        Path | None, shared.option("--stations-mapping", "FILE.toml", "Maps the stations' own layout.")
    ] = None,
    overwrite: shared.Overwrite = False,
    threads: shared.Threads = None,
    scheduler: shared.Scheduler = None,
    as_json: shared.Json = False,
) -> None:
    """Screen proposed earth stations against the receivers of a register."""
    from geoitu.io.output.destination import Destination
    from geoitu.io.output.layers import Change
    from geoitu.io.output.runs import Run
    from geoitu.io.output.schema import PAIRS, RECEIVERS
    from geoitu.io.terminals import read_terminal
    from geoitu.propagation.link import EDITIONS
    from geoitu.stations.earth_station import STATION_COLUMNS, EarthStation, understand_station
    from geoitu.studies.screen.receiver import PAIR_FIELDS, RECEIVER_FIELDS
    from geoitu.studies.screen.study import screened_rows

    default, path_options = read_terminal(terminal) if terminal else None, propagation.checked()
    destination = Destination(output, [PAIRS, RECEIVERS], overwrite=overwrite) if output else None
    own_reading = _registers.RegisterOptions(
        stations_mapping, encoding=reading.encoding, skip_invalid=reading.skip_invalid
    )
    understand = partial(understand_station, default=default)
    applications = own_reading.read(stations, None, columns=STATION_COLUMNS, understand_row=understand)
    register, terrain = reading.read(sites, "rx"), ground.open()
    applicants = cast(list[EarthStation], own_reading.usable(applications, None, terrain))
    receivers = reading.usable(register, "rx", terrain)
    options: dict[str, Any] = {"stations": stations, "stations_mapping": stations_mapping, "sites": sites}
    options |= {"terminal": default and default.model_dump(), "satellite_lon_deg": satellite_lon_deg}
    run = Run("screen", options | asdict(propagation) | asdict(ground) | asdict(reading), EDITIONS)
    with _console.progress("Screening") as progress:
        pairs, totals = screened_rows(
            applicants, receivers, terrain, path_options, satellite_lon_deg, threads, progress, scheduler
        )

    if destination:
        stamp = {"run_id": run.id, "fingerprint": run.id}
        changes = [
            Change(layer, [row | stamp for row in rows], replace=overwrite)
            for layer, rows in ((PAIRS, pairs), (RECEIVERS, totals))
        ]
        if destination.store.single_layer:
            changes = changes[:1]
        both = register._replace(rejected=[*applications.rejected, *register.rejected])
        destination.commit([*changes, *destination.rejected_change(both, run.id)], run.row(terrain.rasters_read()))
    if as_json:
        listed = {"pairs": (pairs, PAIR_FIELDS), "receivers": (totals, RECEIVER_FIELDS)}
        document = {
            key: [{name: row[name] for name in fields} for row in rows] for key, (rows, fields) in listed.items()
        }
        _console.write_json(document | _registers.rejected_json(applications, register))
    else:
        level = {"Interference (dBW)": ".1f", "Margin (dB)": "+.1f", "Verdict": ""}
        names = ("interference_dbw", "margin_db", "verdict")
        _console.write_table(
            {"Station": "", "Site": "", "Distance (km)": ".2f", "Path loss (dB)": ".1f"} | level,
            [[row[name] for name in ("station_id", "site_id", "distance_km", "path_loss_db", *names)] for row in pairs],
        )
        _console.write("")
        _console.write_table(
            {"Receiver": "", "Stations": "d"} | level,
            [[row[name] for name in ("site_id", "stations", *names)] for row in totals],
        )
    _registers.exit_if_in_part(applications, register)
