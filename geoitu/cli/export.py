"""geoitu export"""

from typing import TYPE_CHECKING

from geoitu.cli import _console
from geoitu.cli._commands import command

if TYPE_CHECKING:
    from geoitu.jobs import ExportResult

_HELP = """Copy results to PostGIS, or convert them to another format."""


def show(result: "ExportResult") -> None:
    _console.write_table({"Layer": "", "Rows written": ",d"}, list(result.rows_written.items()))


COMMAND = command("export", _HELP, show)
