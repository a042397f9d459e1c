"""geoitu heo"""

from typing import TYPE_CHECKING

from geoitu.cli import _console

if TYPE_CHECKING:
    from geoitu.studies.heo import HeoResult

HELP = """Find the worst interference from highly elliptical systems (S.1673)."""


def show(result: "HeoResult") -> None:
    _console.write(result.title)
    rows = [(step.system or "", step.name, step.value, step.unit) for step in result.steps]
    _console.write_table({"System": "", "Step": "", "Value": ".3f", "Unit": ""}, rows, len(rows))
