"""geoitu rerun"""

from typing import TYPE_CHECKING

from geoitu.cli import _console
from geoitu.cli._commands import command
from geoitu.errors import counted, listed

if TYPE_CHECKING:
    from geoitu.jobs import RerunResult

_HELP = """Repeat a recorded run from its output, and report any difference."""


def show(result: "RerunResult") -> None:
    found = counted(len(result.differences), "difference") if result.differences else "no difference"
    sites = counted(result.sites, "site")
    _console.write(f"Run {result.run_id} of {result.command}: {sites} computed again, with {found}")
    if result.differences:
        rows = [(own.site_id, own.field, f"{own.before}"[:40], f"{own.after}"[:40]) for own in result.differences]
        _console.write_table({"Site": "", "Field": "", "Before": "", "Now": ""}, rows)
    if result.replaced:
        _console.write(f"Replaced since, and so not repeated: {listed(result.replaced, 30)}")


COMMAND = command("rerun", _HELP, show)
