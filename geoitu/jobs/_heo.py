"""The job `heo`."""

from dataclasses import dataclass

from geoitu.errors import InputError
from geoitu.inputs.scenarios import read_heo_scenario
from geoitu.jobs._results import Result, field_values
from geoitu.options.option import is_location
from geoitu.options.record import takes
from geoitu.options.scenarios import HeoRequest
from geoitu.studies import heo as study


@dataclass(frozen=True, repr=False)
class HeoResult(Result, study.HeoResult):
    """The worst interference, and the steps that lead to it."""


@takes(HeoRequest)
def heo(request: HeoRequest) -> HeoResult:
    """Find the worst interference from highly elliptical systems (S.1673)."""
    if is_location(request.scenario):
        scenario = read_heo_scenario(request.scenario)
        title = scenario.title or str(request.scenario)
    elif isinstance(request.scenario, study.HeoScenario):
        scenario = request.scenario
        title = scenario.title or ""
    else:
        kind = type(request.scenario).__name__
        raise InputError(f"`scenario` takes the name of a file or what `read_heo_scenario` returns, not a {kind}")
    return HeoResult(**field_values(study.heo_interference(scenario), title=title))
