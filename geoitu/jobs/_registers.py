"""The sites of a register that a job can work on."""

from collections.abc import Callable, Iterable

from geoitu.errors import InputError, Problem, RegisterError
from geoitu.inputs.registers.sites import Register, read_register
from geoitu.options.screen import ScreenRequest
from geoitu.options.shared import RegisterOptions
from geoitu.propagation.ground import check_ground, off_terrain_problems
from geoitu.stations.assumption import Assumption
from geoitu.stations.roles import Kind, Role
from geoitu.stations.site import Site
from geoitu.terrain.model import Terrain


def strict_problems(sites: Iterable[Kind], assumed: Callable[[Kind], Iterable[Assumption]] | None) -> list[Problem]:
    if assumed is None:
        return []
    return [
        Problem(None, site.id, assumption.name, None, f"`strict` refuses to assume it. {assumption.reason}")
        for site in sites
        for assumption in assumed(site)
        if assumption.is_own
    ]


def reject(register: Register, sites: list[Kind], problems: list[Problem], noun: str) -> list[Kind]:
    """The sites that have none of these problems. A lenient register moves the others to `rejected`."""
    problems = [problem._replace(row=register.row_of.get(problem.site_id or "")) for problem in problems]
    if problems and not register.is_lenient:
        raise RegisterError(register.source, problems)
    bad = {problem.site_id for problem in problems}
    register.rejected.extend(problems)
    register.sites[:] = [site for site in register.sites if site.id not in bad]
    if not (sites := [site for site in sites if site.id not in bad]):
        if register.rejected:
            raise RegisterError(register.source, register.rejected)
        raise InputError(f"{register.source}: holds no {noun}")
    register.warn_of_rejected()
    return sites


def usable(
    register: Register,
    role: Role[Kind],
    terrain: Terrain,
    assumed: Callable[[Kind], Iterable[Assumption]] | None,
) -> list[Kind]:
    """The sites of this role. Those that the terrain cannot serve are refused, or moved to `rejected`.

    So are those that need one of `assumed` about themselves, if that is given.
    """
    sites = role.among(register.sites)
    problems = off_terrain_problems(terrain, sites)
    off = {problem.site_id for problem in problems}
    problems += strict_problems((site for site in sites if site.id not in off), assumed)
    sites = reject(register, sites, problems, role.noun)
    check_ground(terrain, sites, register.source)
    return sites


def read_stations_of(request: ScreenRequest, role: Role[Site]) -> Register:
    """For a job that has a register of sites too, which takes the options for reading."""
    reading = RegisterOptions(
        mapping=request.stations_mapping, encoding=request.encoding, crs=request.crs, skip_invalid=request.skip_invalid
    )
    return read_register(request.stations, role, reading, request.progress, "stations_mapping")
