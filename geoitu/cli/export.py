"""geoitu export"""

from typing import TYPE_CHECKING

from geoitu.cli import _console

if TYPE_CHECKING:
    from geoitu.jobs import ExportResult

HELP = """Copy results to PostGIS, or convert them to another format."""


def show(result: "ExportResult") -> None:
    _console.write_table({"Layer": "", "Rows written": ",d"}, list(result.rows_written.items()))
