"""geoitu rerun"""

from typing import TYPE_CHECKING

from geoitu.cli import _console
from geoitu.errors import counted, listed

if TYPE_CHECKING:
    from geoitu.jobs import RerunResult

HELP = """Repeat a recorded run from its output, and report any difference."""


def show(result: "RerunResult") -> None:
    found = counted(len(result.differences), "difference") if result.differences else "no difference"
    sites = counted(result.sites, "site")
    _console.write(f"Run {result.run_id} of {result.command}: {sites} computed again, with {found}")
    if result.differences:
        rows = [
            (difference.site_id, difference.field, f"{difference.before}"[:40], f"{difference.after}"[:40])
            for difference in result.differences
        ]
        _console.write_table({"Site": "", "Field": "", "Before": "", "Now": ""}, rows)
    if result.replaced:
        _console.write(f"Replaced since, and so not repeated: {listed(result.replaced, 30)}")
