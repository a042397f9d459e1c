"""The job `visibility`."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from geoitu._progress import stage
from geoitu.documents.styling import STYLING
from geoitu.jobs._setup import check_outputs, terrain_of
from geoitu.licensing.destination import Destination
from geoitu.licensing.schema import VISIBILITY
from geoitu.options.rays import VisibilityOptions, VisibilityRequest
from geoitu.options.record import takes
from geoitu.stations.assumption import Assumptions, as_text
from geoitu.stores.geotiff import ENDINGS, check_geotiff, write_geotiff
from geoitu.stores.layers import Change
from geoitu.stores.runs import Run
from geoitu.studies.visibility.grid import STATUSES
from geoitu.studies.visibility.study import EDITIONS, satellite_visibility


@dataclass(frozen=True)
class VisibilityResult:
    """How many cells have each status."""

    cells: dict[str, int]
    assumptions: Assumptions


@takes(VisibilityRequest)
def visibility(request: VisibilityRequest) -> VisibilityResult:
    """Write to `output` where a geostationary satellite clears the terrain."""
    check_outputs(request)
    output, destination = str(request.output), None
    if output.lower().endswith(ENDINGS):
        check_geotiff(Path(output), request.overwrite)
    else:
        destination = Destination(output, [VISIBILITY], STYLING, overwrite=request.overwrite)
    run = Run(
        "visibility", request.recorded() | {"output": destination.store.label if destination else output}, EDITIONS
    )
    terrain = terrain_of(request, request.progress, is_mapped=True)
    with stage(request.progress, "Visibility") as progress:
        found = satellite_visibility(
            terrain, **request.keywords(VisibilityOptions), threads=request.threads, progress=progress
        )

    record = run.row(terrain.rasters_read())
    if destination:
        rows = [row | {"run_id": run.id, "fingerprint": run.id} for row in found.rows()]
        destination.commit([Change(VISIBILITY, rows, replace=request.overwrite)], record)
    else:
        tags = record | {"status": ", ".join(f"{code} {name}" for code, name in enumerate(STATUSES))}
        tags["assumptions"] = as_text(found.assumptions)
        bands = {"diffraction_loss_db": found.diffraction_loss_db, "status": found.status}
        write_geotiff(Path(output), bands, found.transform, tags)
    cells = {name: int(np.count_nonzero(found.status == code)) for code, name in enumerate(STATUSES)}
    return VisibilityResult(cells, found.assumptions)
