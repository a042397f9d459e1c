"""Each public function explains its parameters, and the reference is that of today's code."""

import inspect

import pytest

from geoitu import jobs
from geoitu.options.commands import REQUESTS
from geoitu.options.record import options_of
from geoitu.options.units import unit_of
from tools.write_reference import (
    FOLDER,
    FORMULA_MODULES,
    MODULES,
    USUAL_MEANINGS,
    explained,
    formula_explained,
    functions_of,
    pages,
)
from tools.write_stubs import stubs

FUNCTIONS, FORMULAS = (
    {f"{module.__name__}.{name}": own for module in modules for name, own in functions_of(module).items()}
    for modules in (MODULES, FORMULA_MODULES)
)
# The formulas' parameters whose names end in no unit that an option or a column has
OTHER_UNITS = {
    "": "building counts mean nu nu_left nu_right nu_top polarisation satellite sea_fraction zones",
    "any unit of field strength": "horizontal vertical",
    "dBW/Hz": "interference_dbw_hz noise_dbw_hz",
    "dBW/m²": "pfd_dbw_m2",
    "electrons/m²": "electrons_m2",
    "hPa": "dry_pressure_hpa pressure_hpa vapour_hpa",
    "mm/h": "rain_mm_h",
    "mrad": "horizon_mrad",
    "N-units/km": "gradient_n_km",
    "rad": "rotation_rad",
    "sidereal days": "share_of_day",
    "T": "field_t",
    "°C": "temperature_c",
}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_each_parameter_is_explained_with_its_unit(name):
    units = {parameter: unit for parameter, (unit, _) in explained(FUNCTIONS[name]).items()}
    assert units == {parameter: unit_of(parameter) for parameter in inspect.signature(FUNCTIONS[name]).parameters}


@pytest.mark.parametrize("name", FORMULAS)
def test_each_parameter_of_a_formula_is_explained_with_its_unit(name):
    others = {parameter: unit for unit, parameters in OTHER_UNITS.items() for parameter in parameters.split()}
    units = {parameter: unit for parameter, (unit, meaning) in formula_explained(FORMULAS[name]).items() if meaning}
    assert units == {own: others.get(own, unit_of(own) or None) for own in inspect.signature(FORMULAS[name]).parameters}


def test_every_usual_meaning_is_used():
    used = {name for own in FORMULAS.values() for name in inspect.signature(own).parameters.keys() - explained(own)}
    assert used == set(USUAL_MEANINGS)


def test_every_quantity_has_a_unit():
    options = {name: option for request in REQUESTS.values() for name, option in options_of(request).items()}
    assert [name for name, option in options.items() if option.kind.startswith("number") and not unit_of(name)] == []
    found = explained(jobs.zones)
    assert [found[name][0] for name in ("gas_db_km", "max_distance_km", "bands_db")] == ["dB/km", "km", "dB"]


def test_the_reference_is_current():
    assert {path.name: path.read_text() for path in FOLDER.iterdir()} == pages(), "run make reference"


def test_the_stubs_are_current():
    written = stubs()
    assert {path: path.read_text() for path in written} == written, "run make reference"
