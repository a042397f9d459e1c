"""The job `visibility`."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from geoitu._progress import stage
from geoitu.jobs._outputs import Outputs, Product
from geoitu.jobs._results import LayeredResult
from geoitu.jobs._setup import new_run, terrain_of
from geoitu.licensing.destination import Destination
from geoitu.options.rays import VisibilityRequest
from geoitu.options.record import takes
from geoitu.stations.assumption import Assumptions, as_text
from geoitu.stores.geotiff import ENDINGS, check_geotiff, write_geotiff
from geoitu.stores.runs import Run
from geoitu.studies.visibility.grid import STATUSES, Visibility
from geoitu.studies.visibility.study import EDITIONS, map_visibility


def _is_geotiff(target: str | None) -> bool:
    return bool(target and target.lower().endswith(ENDINGS))


@dataclass
class _Map(Product):
    """It is written as polygons, or as a GeoTIFF."""

    grid: Visibility

    def _write(self, destination: Destination, run: Run) -> None:
        destination.write_whole([self.grid.rows()], None, run.row(self.rasters))

    def write_geotiff(self, target: str) -> None:
        tags = self.run.with_options(output=target).row(self.rasters)
        tags["status"] = ", ".join(f"{code} {name}" for code, name in enumerate(STATUSES))
        tags["assumptions"] = as_text(self.grid.assumptions)
        bands = {"diffraction_loss_db": self.grid.diffraction_loss_db, "status": self.grid.status}
        write_geotiff(Path(target), bands, self.grid.transform, tags)

    def save(self, target: str, *, overwrite: bool, update: bool) -> None:
        if not _is_geotiff(target):
            super().save(target, overwrite=overwrite, update=update)
            return
        self.outputs.check_spares_inputs(target)
        check_geotiff(Path(target), overwrite)
        self.write_geotiff(target)


@dataclass(frozen=True, repr=False)
class VisibilityResult(LayeredResult):
    """How many cells have each status."""

    cells: dict[str, int]
    assumptions: Assumptions
    if TYPE_CHECKING:
        _product: _Map = field(init=False)


@takes(VisibilityRequest)
def visibility(request: VisibilityRequest) -> VisibilityResult:
    """Map where a geostationary satellite clears the terrain."""
    outputs = Outputs(request)
    geotiff = outputs.target if _is_geotiff(outputs.target) else None
    if geotiff:
        check_geotiff(Path(geotiff), request.overwrite)
    destination = None if geotiff else outputs.destination()
    terrain = terrain_of(request, request.progress, is_mapped=True)
    with stage(request.progress, "Visibility") as progress:
        grid = map_visibility(request, terrain, request.threads, progress)

    product = _Map(outputs, new_run(request, EDITIONS), terrain.rasters_read(), grid)
    product.write(destination)
    if geotiff:
        product.write_geotiff(geotiff)
    cells = {name: int(np.count_nonzero(grid.status == code)) for code, name in enumerate(STATUSES)}
    return VisibilityResult(cells, grid.assumptions)._holding(_product=product)
