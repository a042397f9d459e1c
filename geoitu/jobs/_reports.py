"""Writing a job's report, once its output is safe."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from geoitu._progress import stage
from geoitu.errors import Problem
from geoitu.jobs._batch import after_saving
from geoitu.licensing.destination import Destination
from geoitu.options.option import Location
from geoitu.options.shared import Updating, Watched
from geoitu.stores.runs import Run
from geoitu.terrain.model import Terrain

if TYPE_CHECKING:
    from geoitu.documents.reports.document import Report


def write_report(
    path: Location,
    report: "Report",
    rejected: Sequence[Problem],
    run: Run,
    terrain: Terrain,
    destination: Destination | None,
    request: Watched,
) -> None:
    from geoitu.documents.reports.writing import write

    if destination:
        run = run.with_options(output=destination.store.label)
    with (
        after_saving(destination if isinstance(request, Updating) else None, "report"),
        stage(request.progress, "Report") as progress,
    ):
        write(Path(path), report, rejected, lambda: run.row(terrain.rasters_read()), progress)
