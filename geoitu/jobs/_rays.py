"""The jobs that look from one mast: `clearance`, `horizon` and `loss`."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from types import ModuleType
from typing import Any

from geoitu._progress import stage
from geoitu.jobs._setup import check_outputs, terrain_of
from geoitu.options.rays import (
    ClearanceOptions,
    ClearanceRequest,
    HorizonOptions,
    HorizonRequest,
    LossOptions,
    LossRequest,
)
from geoitu.options.record import takes
from geoitu.options.shared import Plotted
from geoitu.studies.clearance import Clearance, ray_clearance
from geoitu.studies.horizon import Horizon, radio_horizon
from geoitu.studies.loss import LossBudget, PathLoss, path_loss
from geoitu.terrain.model import Terrain

_CURVE_PERCENTS = [step * 10.0**power for power in range(-3, 2) for step in (1, 2, 3, 5)]


@dataclass(frozen=True)
class LossResult(PathLoss, LossBudget):
    """The path, with the terms of its first budget at hand."""


def _plot(request: Plotted, terrain: Terrain, draw: Callable[[ModuleType], Any]) -> None:
    """`draw` is given the module of pictures, which is slow to load."""
    if request.plot:
        from geoitu.documents.plots import figure, pictures

        figure.save(draw(pictures), request.plot, terrain.credit)


@takes(ClearanceRequest)
def clearance(request: ClearanceRequest) -> Clearance:
    """Tell whether a ray clears the terrain, as `ray_clearance` does."""
    check_outputs(request)
    terrain = terrain_of(request, request.progress)
    ray = ray_clearance(terrain, **request.keywords(ClearanceOptions))
    _plot(request, terrain, lambda pictures: pictures.clearance(ray))
    return ray


@takes(HorizonRequest)
def horizon(request: HorizonRequest) -> Horizon:
    """Find the radio horizon all round, as `radio_horizon` does."""
    check_outputs(request)
    terrain = terrain_of(request, request.progress)
    with stage(request.progress, "Horizon") as progress:
        found = radio_horizon(terrain, **request.keywords(HorizonOptions), progress=progress)
    _plot(request, terrain, lambda pictures: pictures.horizon(found))
    return found


@takes(LossRequest)
def loss(request: LossRequest) -> LossResult:
    """Itemise the loss from a site to a satellite, as `path_loss` does."""
    check_outputs(request)
    terrain, percents = terrain_of(request, request.progress), list(request.time_percents)
    wanted: dict[str, Any] = {"time_percents": [*percents, *(_CURVE_PERCENTS if request.plot else ())]}
    curve = path_loss(terrain, **request.keywords(LossOptions) | wanted)
    found = replace(curve, budgets=curve.budgets[: len(percents)])
    _plot(request, terrain, lambda pictures: pictures.loss(found, curve=curve))
    return LossResult(**vars(found.budgets[0]), **vars(found))
