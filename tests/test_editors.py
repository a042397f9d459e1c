"""An editor runs no code, and still knows every keyword."""

import inspect

import jedi
import pytest

import geoitu
from tests.support import ROOT


@pytest.mark.parametrize("name", ["jobs.zones", "jobs.clearance", "ray_clearance", "read_sites"])
def test_jedi_completes_the_keywords(name):
    function = getattr(geoitu.jobs if "." in name else geoitu, name.rpartition(".")[2])
    script = jedi.Script(f"import geoitu\ngeoitu.{name}(", project=jedi.Project(ROOT))
    offered = {completion.name[:-1] for completion in script.complete() if completion.name.endswith("=")}
    assert offered == set(inspect.signature(function).parameters)


def test_the_source_of_a_job_is_its_own():
    assert "def zones(" in inspect.getsource(geoitu.jobs.zones)
    assert "def ray_clearance(" in inspect.getsource(geoitu.ray_clearance)
