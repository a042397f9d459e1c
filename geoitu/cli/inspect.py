"""geoitu inspect"""

from typing import TYPE_CHECKING

from geoitu.cli import _console
from geoitu.errors import counted, listed
from geoitu.options.spelling import as_flag, respelt

if TYPE_CHECKING:
    from geoitu.jobs import Inspection

HELP = """Show how a register is understood, before any study is run on it."""
# It only tells of rejected rows, so they do not make its exit status 1.
ONLY_TELLS = True


def show(found: "Inspection") -> None:
    _console.write(f"Format: {found.format}. Sites understood: {found.sites:,}")
    used = [(column.header, column.read_as, column.unit) for column in found.columns if column.read_as]
    _console.write("")
    _console.write_table({"Column": "", "Read as": "", "Unit": ""}, used, len(used))
    assumed = [f"{item.name} = {item.value}: {item.reason} ({item.sites:,})" for item in found.assumptions]
    rejected = [
        f"{group.column}: {group.cause} ({counted(group.count, 'row')}: {listed(map(str, group.rows), 5)})"
        if group.column
        else f"The whole file: {group.cause}"
        for group in found.rejected
    ]
    _console.write_section("Not used:", [", ".join(found.unused)] if found.unused else [])
    _console.write_section("Assumed, and for how many sites:", [respelt(line, as_flag) for line in assumed])
    _console.write_section("Rejected:", [respelt(line, as_flag) for line in rejected])
    if not found.sites:
        _console.write("")
        _console.write("Not usable: no site was understood, and a study would refuse this register.")
