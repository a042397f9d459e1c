"""Each public function explains its parameters, and the reference is that of today's code."""

import inspect

import pytest

from geoitu import jobs
from geoitu.options.record import options_of
from geoitu.options.requests import REQUESTS
from geoitu.options.units import unit_of
from tools.write_reference import FOLDER, MODULES, explained, functions_of, pages

FUNCTIONS = {f"{module.__name__}.{name}": own for module in MODULES for name, own in functions_of(module).items()}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_each_parameter_is_explained_with_its_unit(name):
    units = {parameter: unit for parameter, (unit, _) in explained(FUNCTIONS[name]).items()}
    assert units == {parameter: unit_of(parameter) for parameter in inspect.signature(FUNCTIONS[name]).parameters}


def test_every_quantity_has_a_unit():
    options = {name: option for request in REQUESTS.values() for name, option in options_of(request).items()}
    assert [name for name, option in options.items() if option.kind.startswith("number") and not unit_of(name)] == []
    found = explained(jobs.zones)
    assert [found[name][0] for name in ("gas_db_km", "max_distance_km", "bands_db")] == ["dB/km", "km", "dB"]


def test_the_reference_is_current():
    assert {path.name: path.read_text() for path in FOLDER.iterdir()} == pages(), "run make reference"
