"""The sites of a register that a job can work on."""

from collections.abc import Callable, Iterable
from functools import partial

from geoitu.errors import NoSitesError, Problem, RegisterError
from geoitu.inputs.registers.sites import Register, read_register
from geoitu.options.option import is_frame
from geoitu.options.screen import ScreenRequest
from geoitu.options.shared import RegisterOptions
from geoitu.propagation.ground import check_ground, off_terrain_problems
from geoitu.stations.assumption import Assumption
from geoitu.stations.roles import Kind, Role
from geoitu.stations.site import Site
from geoitu.terrain.model import Terrain


def strict_problems(sites: Iterable[Kind], assumed: Callable[[Kind], Iterable[Assumption]] | None) -> list[Problem]:
    """A problem for each value that a site would need assumed about itself. None, without `assumed`."""
    if assumed is None:
        return []
    return [
        Problem(None, site.id, assumption.name, None, f"`strict` refuses to assume it. {assumption.reason}")
        for site in sites
        for assumption in assumed(site)
        if assumption.is_own
    ]


def reject(
    register: Register, sites: list[Kind], problems: list[Problem], noun: str, *, may_be_none: bool = False
) -> list[Kind]:
    """The sites that have none of these problems. A lenient register moves the others to `rejected`."""
    problems = [problem._replace(row=register.row_of.get(problem.site_id or "")) for problem in problems]
    if problems and not register.is_lenient:
        raise RegisterError(register.source, problems)
    refused_ids = {problem.site_id for problem in problems}
    register.rejected.extend(problems)
    register.sites[:] = [site for site in register.sites if site.id not in refused_ids]
    sites = [site for site in sites if site.id not in refused_ids]
    if not sites and not may_be_none:
        if register.rejected:
            raise RegisterError(register.source, register.rejected)
        raise NoSitesError(f"{register.source}: holds no {noun}")
    register.warn_of_rejected()
    return sites


def usable(
    register: Register,
    role: Role[Kind],
    terrain: Terrain,
    assumed: Callable[[Kind], Iterable[Assumption]] | None,
    *,
    may_be_none: bool = False,
) -> list[Kind]:
    """The sites of this role. Those that the terrain cannot serve are refused, or moved to `rejected`.

    So are those that need one of `assumed` about themselves, if that is given.
    """
    sites = role.among(register.sites)
    problems = off_terrain_problems(terrain, sites)
    off_terrain_ids = {problem.site_id for problem in problems}
    problems += strict_problems((site for site in sites if site.id not in off_terrain_ids), assumed)
    sites = reject(register, sites, problems, role.noun, may_be_none=may_be_none)
    check_ground(terrain, sites, register.source)
    return sites


def read_stations_of(request: ScreenRequest, role: Role[Site]) -> Register:
    """Read the earth stations of a job that also has a register of sites. `layer` and the like are that one's."""
    reading = RegisterOptions(
        mapping=request.stations_mapping, encoding=request.encoding, crs=request.crs, skip_invalid=request.skip_invalid
    )
    read = partial(read_register, request.stations, role, reading, request.progress, "stations_mapping")
    if not is_frame(request.stations):
        return read()
    # The sites may be a frame too, so messages must tell the two apart.
    try:
        register = read()
    except RegisterError as error:
        raise RegisterError(f"the stations' {error.source}", error.problems) from None
    return register._replace(source=f"the stations' {register.source}")
