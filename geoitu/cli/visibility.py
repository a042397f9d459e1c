"""geoitu visibility"""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated, cast

from typer import Option

from geoitu.cli import _console, _options as shared


@shared.grouped
def visibility(
    *,
    satellite_lon_deg: Annotated[float, shared.SATELLITE],
    height_m: shared.Height,
    frequency_ghz: shared.Frequency,
    output: Annotated[str, Option("--output", "-o", metavar="OUT", help="A .tif of the loss, or a layer of polygons.")],
    bounds: Annotated[str | None, shared.option("--bounds", "W,S,E,N", "By default, the whole terrain.")] = None,
    ground: shared.TerrainOptions,
    overwrite: shared.Overwrite = False,
    threads: shared.Threads = None,
    as_json: shared.Json = False,
) -> None:
    """Map where a geostationary satellite clears the terrain."""
    import numpy as np

    from geoitu.io.geotiff import ENDINGS, check_geotiff, write_geotiff
    from geoitu.io.output.destination import Destination
    from geoitu.io.output.layers import Change
    from geoitu.io.output.runs import Run
    from geoitu.io.output.schema import VISIBILITY
    from geoitu.studies.visibility.grid import STATUSES, Bounds
    from geoitu.studies.visibility.study import EDITIONS, satellite_visibility

    destination = None
    if output.lower().endswith(ENDINGS):
        check_geotiff(Path(output), overwrite)
    else:
        destination = Destination(output, [VISIBILITY], overwrite=overwrite)
    bounds_deg = cast(Bounds, shared.numbers(bounds, "--bounds")) or None
    link = {"satellite_lon_deg": satellite_lon_deg, "height_m": height_m, "frequency_ghz": frequency_ghz}
    run, terrain = (
        Run("visibility", link | {"bounds_deg": bounds_deg} | asdict(ground), EDITIONS),
        ground.open("highest"),
    )
    with _console.progress("Visibility") as progress:
        found = satellite_visibility(terrain, **link, bounds_deg=bounds_deg, threads=threads, progress=progress)

    record = run.row(terrain.rasters_read())
    if destination:
        rows = [row | {"run_id": run.id, "fingerprint": run.id} for row in found.rows()]
        destination.commit([Change(VISIBILITY, rows, replace=overwrite)], record)
    else:
        tags = record | {"status": ", ".join(f"{code} {name}" for code, name in enumerate(STATUSES))}
        bands = {"diffraction_loss_db": found.diffraction_loss_db, "status": found.status}
        write_geotiff(Path(output), bands, found.transform, tags)
    cells = {name: int(np.count_nonzero(found.status == code)) for code, name in enumerate(STATUSES)}
    if as_json:
        _console.write_json({"cells": cells})
        return
    shares = [(name, count, count / found.status.size) for name, count in cells.items()]
    _console.write_table({"Status": "", "Cells": ",", "Share": ".1%"}, shares)
