"""geoitu visibility"""

from typing import TYPE_CHECKING

from geoitu.cli import _console

if TYPE_CHECKING:
    from geoitu.jobs import VisibilityResult

HELP = """Map where a geostationary satellite clears the terrain."""


def show(result: "VisibilityResult") -> None:
    shares = [(name, count, count / sum(result.cells.values())) for name, count in result.cells.items()]
    _console.write_table({"Status": "", "Cells": ",", "Share": ".1%"}, shares)
    _console.write_assumptions([result.assumptions], "maps")
