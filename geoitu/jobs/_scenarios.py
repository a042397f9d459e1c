"""The jobs that a scenario file describes: `heo` and `simulate`."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from geoitu._progress import stage
from geoitu.errors import InputError
from geoitu.inputs.scenarios import read_heo_scenario, read_simulation
from geoitu.jobs._setup import check_outputs, terrain_of
from geoitu.options.record import takes
from geoitu.options.scenarios import HeoRequest, SimulateRequest
from geoitu.options.shared import TerrainOptions
from geoitu.stores.geotiff import check_geotiff, grid_transform, write_geotiff
from geoitu.stores.runs import Run
from geoitu.studies.heo import HeoResult, heo_interference
from geoitu.studies.simulate import study
from geoitu.studies.simulate.results import MapResults, TrialResults
from geoitu.studies.simulate.scenario import OrbitScenario, TrackingScenario


@takes(HeoRequest)
def heo(request: HeoRequest) -> HeoResult:
    """Find the worst interference from highly elliptical systems (S.1673)."""
    scenario = read_heo_scenario(request.scenario)
    return replace(heo_interference(scenario), title=scenario.title or str(request.scenario))


@takes(SimulateRequest)
def simulate(request: SimulateRequest) -> TrialResults | MapResults:
    """Simulate what many transmitters do together. Without `dem`, the Earth is smooth."""
    check_outputs(request)
    given = read_simulation(request.scenario, trials=request.trials)
    if request.output:
        if not isinstance(given.scenario, OrbitScenario):
            raise InputError("only a low-orbit study has a map for `output`; use `plot`")
        check_geotiff(Path(request.output), request.overwrite)
    if request.dem and isinstance(given.scenario, TrackingScenario):
        raise InputError("a tracking study has no ground in it; leave out `dem`")
    smooth: dict[str, Any] = {} if request.dem else {"smooth_earth": True}
    terrain = terrain_of(TerrainOptions(**request.keywords(TerrainOptions) | smooth), request.progress)
    with stage(request.progress, "Simulating") as progress:
        results = study.simulate(given, terrain, seed=request.seed, **request.spread(progress))
    results = replace(results, title=given.scenario.title or Path(request.scenario).name)

    if request.output and isinstance(results, MapResults):
        options = given.scenario.model_dump() | {"seed": results.seed} | request.part(TerrainOptions).recorded()
        record = Run("simulate", options, study.EDITIONS).row(terrain.rasters_read())
        transform = grid_transform((-180, -90, 180, 90), results.levels_dbw_khz.shape)
        write_geotiff(Path(request.output), {"interference_dbw_khz": results.levels_dbw_khz}, transform, record)
    if request.plot:
        from geoitu.documents.plots import figure, pictures

        figure.save(pictures.simulation(results), request.plot, terrain.credit)
    return results
