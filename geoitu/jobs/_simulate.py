"""The job `simulate`."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from geoitu._progress import stage
from geoitu.errors import InputError
from geoitu.inputs.scenarios import read_simulation
from geoitu.jobs._outputs import Outputs
from geoitu.jobs._results import DrawnResult, field_values
from geoitu.jobs._setup import recorded_request, terrain_of
from geoitu.options.option import is_location
from geoitu.options.record import takes
from geoitu.options.scenarios import SimulateRequest
from geoitu.options.shared import TerrainOptions
from geoitu.stores.geotiff import check_geotiff, grid_transform, write_geotiff
from geoitu.stores.runs import Run
from geoitu.studies.simulate import study
from geoitu.studies.simulate.results import MapResults, TrialResults
from geoitu.studies.simulate.scenario import OrbitScenario, Simulation, TrackingScenario

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@dataclass(frozen=True, repr=False)
class TrialsResult(DrawnResult, TrialResults):
    """The distribution of each victim's level."""

    def _draw(self, ax: "Axes | None") -> "Figure":
        from geoitu.documents.plots import pictures

        return pictures.simulation(self, ax)


@dataclass(frozen=True, repr=False)
class MapResult(DrawnResult, MapResults):
    """The level at a satellite, over a map."""

    def _draw(self, ax: "Axes | None") -> "Figure":
        from geoitu.documents.plots import pictures

        return pictures.simulation(self, ax)


def _simulation(request: SimulateRequest) -> Simulation:
    if is_location(request.scenario):
        return read_simulation(request.scenario, trials=request.trials)
    if not isinstance(request.scenario, Simulation):
        kind = type(request.scenario).__name__
        raise InputError(f"`scenario` takes the name of a file or what `read_simulation` returns, not a {kind}")
    if request.trials is not None:
        raise InputError("the scenario has been read already, so give `trials` to `read_simulation`")
    return request.scenario


@takes(SimulateRequest)
def simulate(request: SimulateRequest) -> TrialsResult | MapResult:
    """Simulate what many transmitters do together. Without `dem`, the Earth is smooth."""
    Outputs(request)
    simulation = _simulation(request)
    scenario = simulation.scenario
    if request.output:
        if not isinstance(scenario, OrbitScenario):
            raise InputError("only a low-orbit study has a map for `output`; use `plot`")
        check_geotiff(Path(request.output), request.overwrite)
    if request.dem is not None and isinstance(scenario, TrackingScenario):
        raise InputError("a tracking study has no ground in it; leave out `dem`")
    ground = request.part(TerrainOptions, smooth_earth=request.smooth_earth or request.dem is None)
    terrain = terrain_of(ground, request.progress)
    with stage(request.progress, "Simulating") as progress:
        found = study.simulate(simulation, terrain, seed=request.seed, **request.spread(progress))
    title = scenario.title or (Path(request.scenario).name if is_location(request.scenario) else "")
    values = field_values(found, title=title)
    result = MapResult(**values) if isinstance(found, MapResults) else TrialsResult(**values)

    if request.output and isinstance(result, MapResult):
        options = scenario.model_dump() | {"seed": result.seed} | recorded_request(request.part(TerrainOptions))
        record = Run("simulate", options, study.EDITIONS).row(terrain.rasters_read())
        transform = grid_transform((-180, -90, 180, 90), result.levels_dbw_khz.shape)
        write_geotiff(Path(request.output), {"interference_dbw_khz": result.levels_dbw_khz}, transform, record)
    result._holding(_credit=terrain.credit)._save_plot(request.plot)
    return result
