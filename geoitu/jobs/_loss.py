"""The job `loss`."""

import warnings
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from geoitu.errors import GeoituWarning
from geoitu.jobs._outputs import Outputs
from geoitu.jobs._results import DrawnResult, field_values
from geoitu.jobs._setup import terrain_of
from geoitu.options.rays import LossOptions, LossRequest
from geoitu.options.record import takes
from geoitu.studies.loss import LossBudget, PathLoss, satellite_loss
from geoitu.terrain.model import Terrain

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_CURVE_PERCENTS = [step * 10.0**power for power in range(-3, 2) for step in (1, 2, 3, 5)]


@dataclass(frozen=True, repr=False)
class LossResult(DrawnResult, PathLoss, LossBudget):
    """The path, with the terms of its first budget at hand."""

    if TYPE_CHECKING:
        _options: LossOptions = field(init=False)
        _terrain: Terrain = field(init=False)

    def _draw(self, ax: "Axes | None") -> "Figure":
        """The loss against the percentage of time, which takes budgets at more percentages."""
        from geoitu.documents.plots import pictures

        percents = [*self._options.time_percents, *_CURVE_PERCENTS]
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", GeoituWarning)  # the job has given them
            curve = satellite_loss(self._options.part(LossOptions, time_percents=percents), self._terrain)
        return pictures.loss(self, ax, curve=curve)


@takes(LossRequest)
def loss(request: LossRequest) -> LossResult:
    """Itemise the clear-air loss from a site to a satellite (P.619), with the obstacle taken from the terrain."""
    Outputs(request)
    terrain = terrain_of(request, request.progress)
    path = satellite_loss(request, terrain)
    result = LossResult(**field_values(path.budgets[0]), **field_values(path))
    result._holding(_options=request.part(LossOptions), _terrain=terrain, _credit=terrain.credit)
    result._save_plot(request.plot)
    return result
