"""geoitu heo"""

from geoitu.cli import _console, _options as shared


def heo(scenario: shared.Scenario, as_json: shared.Json = False) -> None:
    """Find the worst interference from highly elliptical systems (S.1673)."""
    from geoitu.io.scenarios import read_heo_scenario
    from geoitu.studies.heo import heo_interference

    given = read_heo_scenario(scenario)
    result = heo_interference(given)
    if as_json:
        _console.write_json(result)
        return
    _console.write(given.title or str(scenario))
    rows = [(step.system or "", step.name, step.value, step.unit) for step in result.steps]
    _console.write_table({"System": "", "Step": "", "Value": ".3f", "Unit": ""}, rows, len(rows))
