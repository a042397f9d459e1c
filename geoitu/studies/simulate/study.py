"""Run a simulation."""

from geoitu._limits import check_limits
from geoitu._progress import Progress, no_progress
from geoitu.itu.editions import editions_of
from geoitu.parallel.spread import thread_count
from geoitu.studies.simulate import satellites
from geoitu.studies.simulate.engine import Running
from geoitu.studies.simulate.results import MapResults, TrialResults
from geoitu.studies.simulate.scenario import (
    OrbitScenario,
    RelayScenario,
    Simulation,
    TerminalScenario,
    TrackingScenario,
)
from geoitu.studies.simulate.terminals import terminals_into_receivers
from geoitu.terrain.model import Terrain
from geoitu.terrain.opening import smooth_earth

EDITIONS = editions_of(
    "F.1247", "F.1249", "F.1245", "F.699", "P.619", "SF.1719", "P.526", "P.676", "P.2108", "F.1336", "S.465"
)


def simulate(
    simulation: Simulation,
    terrain: Terrain | None = None,
    *,
    seed: int | None = None,
    threads: int | None = None,
    scheduler: str | None = None,
    progress: Progress = no_progress,
) -> TrialResults | MapResults:
    """Run a scenario. The same seed gives the same result on any number of threads, and on a cluster.

    Parameters
    ----------
    simulation
        As `read_simulation` returns.
    terrain
        As `open_terrain` returns. Without one the Earth is smooth.
    seed
        Replaces the scenario's.
    threads
        How many to work on. By default, one for each core.
    scheduler
        The address of a Dask cluster to work on.
    progress
        Called now and then with the work done so far, and the whole.
    """
    check_limits(seed=seed)
    scenario, terrain = simulation.scenario, terrain or smooth_earth()
    running = Running(scenario.seed if seed is None else seed, thread_count(threads), progress, scheduler)
    if isinstance(scenario, TerminalScenario):
        return terminals_into_receivers(scenario, simulation, terrain, running)
    if isinstance(scenario, OrbitScenario):
        return satellites.orbit_map(scenario, simulation, terrain, running)
    if isinstance(scenario, RelayScenario):
        return satellites.relay_map(scenario, simulation, terrain, running)
    assert isinstance(scenario, TrackingScenario)
    return satellites.tracking(scenario, running)
