"""The job `terrain`."""

from dataclasses import dataclass

from geoitu._progress import stage
from geoitu.errors import Problem
from geoitu.inputs.registers.sites import read_register
from geoitu.inputs.terminals import read_terminal
from geoitu.jobs._results import Result
from geoitu.jobs._setup import terrain_of
from geoitu.options.files import TerrainRequest
from geoitu.options.record import takes
from geoitu.options.zones import ZoneOptions
from geoitu.stations.roles import ANY_SITE
from geoitu.stations.site import Site
from geoitu.studies.terrain_description import TerrainDescription, describe_for_sites
from geoitu.studies.zones.surroundings import Zoning


@dataclass(frozen=True, repr=False)
class TerrainResult(Result, TerrainDescription):
    rejected: tuple[Problem, ...]


@takes(TerrainRequest)
def terrain(request: TerrainRequest) -> TerrainResult:
    """Tell what the terrain holds, and which tiles it lacks for a register."""
    terminal = read_terminal(request.terminal)
    source = request.sites if request.register_path is None else request.register_path
    sites: list[Site] = []
    rejected: list[Problem] = []
    if source is not None:
        register = read_register(source, ANY_SITE, request, request.progress)
        register.warn_of_rejected()
        sites, rejected = register.sites, register.rejected
    zoning = Zoning(
        terminal,
        ZoneOptions(max_distance_km=request.max_distance_km),
        terrain_of(request, request.progress, is_mapped=True),
    )
    with stage(request.progress, "Terrain") as progress:
        return TerrainResult(**vars(describe_for_sites(sites, zoning, progress)), rejected=tuple(rejected))
