"""Scenario files."""

import os
from pathlib import Path
from typing import Any

import shapely

from geoitu._urls import is_database
from geoitu.errors import InputError, choices_hint
from geoitu.inputs.kinds import check_path
from geoitu.inputs.points import read_points
from geoitu.inputs.registers.sites import read_register
from geoitu.inputs.text import read_toml
from geoitu.options.option import Location
from geoitu.options.shared import RegisterOptions
from geoitu.rules.binding import TRANSMITTING
from geoitu.stations.roles import RECEIVING, Kind, Role
from geoitu.stores.opening import open_source
from geoitu.studies.heo import HeoScenario
from geoitu.studies.simulate.scenario import SCENARIOS, MapScenario, Simulation, TerminalScenario


def _values(path: Location) -> dict[str, Any]:
    check_path(path, "a scenario")
    if not (values := read_toml(Path(path))):
        raise InputError(f"{path}: is empty; `geoitu demo` copies scenarios to start from")
    return values


def read_heo_scenario(path: str | os.PathLike[str]) -> HeoScenario:
    """Read an S.1673 scenario. An unknown key is refused by name.

    Parameters
    ----------
    path
        A TOML file.
    """
    return HeoScenario.checked(_values(path), str(path))


def _beside(folder: Path, name: str) -> Location:
    return name if is_database(name) else folder / name


def _sites(path: Location, role: Role[Kind]) -> list[Kind]:
    register = read_register(path, role, RegisterOptions())
    register.warn_of_rejected()
    if not (sites := role.among(register.sites)):
        raise InputError(f"{path}: holds no site with the role {role.side!r}")
    return sites


def _zones(path: Location) -> list[shapely.Geometry]:
    """Unassessed ground too, since it is not known to be safe."""
    store = open_source(str(path))
    if "zones" not in store.layers():
        raise InputError(f"{path}: holds no layer 'zones'")
    return [row["geometry"] for row in store.rows("zones") if not row["excess_db"]]


def read_simulation(path: str | os.PathLike[str], *, trials: int | None = None) -> Simulation:
    """Read a scenario, and the files that it names from its own folder.

    Parameters
    ----------
    path
        A TOML file.
    trials
        Replaces the scenario's number of trials.
    """
    values = _values(path)
    folder = Path(path).parent
    if (study := str(values.get("study", ""))) not in SCENARIOS:
        raise InputError(f"{path}: study = {study!r} is not known: {choices_hint(study, SCENARIOS)}")
    if trials is not None and "trials" not in SCENARIOS[study].model_fields:
        raise InputError(f"{path}: study = {study!r} draws one map, and takes no number of trials")
    scenario = SCENARIOS[study].checked(values | ({} if trials is None else {"trials": trials}), str(path))
    if isinstance(scenario, TerminalScenario):
        layer, keep_out = scenario.terminals.layer, scenario.terminals.keep_out
        return Simulation(
            scenario,
            _sites(_beside(folder, scenario.sites), RECEIVING) if scenario.sites else (),
            read_points(_beside(folder, layer)) if layer else None,
            _zones(_beside(folder, keep_out)) if keep_out else (),
        )
    if isinstance(scenario, MapScenario):
        sites, cities = scenario.links.sites, scenario.links.cities
        return Simulation(
            scenario,
            _sites(_beside(folder, sites), TRANSMITTING) if sites else (),
            read_points(_beside(folder, cities)) if cities else None,
        )
    return Simulation(scenario)
