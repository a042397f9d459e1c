"""geoitu explain"""

from typing import TYPE_CHECKING

from geoitu.cli import _console

if TYPE_CHECKING:
    from geoitu.studies.explain import Explanation

HELP = """Show why a point is inside a receiver's zone, or outside it."""


def show(found: "Explanation") -> None:
    from geoitu.documents.budget_table import budget_table, headline

    _console.write(headline(found))
    _console.write("")
    _console.write_table(*budget_table(found))
    _console.write_assumptions([found.assumptions], "points")
