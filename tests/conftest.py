import json
import os
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

import geoitu
from geoitu.cli.main import run
from tests import skips
from tests.support import SAMPLE_DEM, reference

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, suppress_health_check=HealthCheck)
settings.load_profile("seeded")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome, report.longrepr = "failed", f"a skip fails in CI: {report.longrepr}"
    return report


def pytest_terminal_summary(terminalreporter):
    if skipped := terminalreporter.stats.get("skipped"):
        terminalreporter.section("skipped, and how to get it")
        terminalreporter.line("\n".join(skips.summary(report.longrepr[2] for report in skipped)))


class Ran(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out, parse_constant=pytest.fail)

    def refused(self, *words):
        """Exit status 2, and one line that holds all the words."""
        lines = [line for line in self.err.splitlines() if not line.startswith(("note", "warning"))]
        return self.status == 2 and len(lines) == 1 and all(word in lines[0] for word in words)


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Run the command line in an empty folder. Text is split at spaces; paths are kept whole."""
    monkeypatch.chdir(tmp_path)

    def invoke(*parts):
        status = run([word for part in parts for word in (part.split() if isinstance(part, str) else [str(part)])])
        return Ran(status, *capsys.readouterr())

    return invoke


@pytest.fixture(scope="session")
def jacksboro():
    return geoitu.open_terrain(SAMPLE_DEM)


@pytest.fixture(scope="session")
def sudetes():
    return geoitu.open_terrain(reference("terrain/sudetes"))
