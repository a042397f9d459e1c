"""The job `horizon`."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from geoitu._progress import stage
from geoitu.jobs._outputs import Outputs
from geoitu.jobs._results import DrawnResult, field_values
from geoitu.jobs._setup import terrain_of
from geoitu.options.rays import HorizonRequest
from geoitu.options.record import takes
from geoitu.studies.horizon import Horizon, mast_horizon

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@dataclass(frozen=True, repr=False)
class HorizonResult(DrawnResult, Horizon):
    """The skyline of one mast, and the geostationary arc against it."""

    def _draw(self, ax: "Axes | None") -> "Figure":
        from geoitu.documents.plots import pictures

        return pictures.horizon(self, ax)


@takes(HorizonRequest)
def horizon(request: HorizonRequest) -> HorizonResult:
    """Find the radio horizon all round: at each azimuth, the lowest P.619 Annex E ray that clears the terrain."""
    Outputs(request)
    terrain = terrain_of(request, request.progress)
    with stage(request.progress, "Horizon") as progress:
        skyline = mast_horizon(request, terrain, progress)
    result = HorizonResult(**field_values(skyline))._holding(_credit=terrain.credit)
    result._save_plot(request.plot)
    return result
