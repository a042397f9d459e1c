"""One register from geoitu's own layer `sites`, which may contain several."""

from collections import Counter
from collections.abc import Collection, Iterator
from typing import Any

from geoitu.errors import InputError, listed, warn
from geoitu.inputs.registers.sources import Opened
from geoitu.inputs.registers.spellings import as_text
from geoitu.inputs.registers.tables import Numbered
from geoitu.stations.filled_in import FILLED_IN

# The column that says which register a site belongs to. It is empty for the unnamed register.
REGISTER_NAME = "register_name"
# The column for the licence that a site belongs to, under a name that no register uses for one of its own
LICENCE_KEY = "licence_key"


def listed_registers(names: Collection[str]) -> str:
    return listed(repr(name) if name else "the unnamed one" for name in sorted(names))


def _choose(label: str, names: Collection[str], wanted: str | None) -> str:
    """Which of a layer's registers to read: the one that is wanted, else the only one, else the unnamed one."""
    if wanted is not None:
        if wanted not in names:
            missing = f"register {wanted!r}" if wanted else "unnamed register"
            raise InputError(f"{label}: has no {missing}, only {listed_registers(names)}")
        return wanted
    if len(names) == 1:
        return next(iter(names))
    named = listed_registers([name for name in names if name])
    if "" not in names:
        raise InputError(f"{label}: has the sites of several registers, and only one can be read at a time: {named}")
    warn(f"{label}: read only the sites of its unnamed register, and not those of {named}")
    return ""


def one_register(opened: Opened, wanted: str | None) -> tuple[Opened, str]:
    """The rows of one register, without the column that names it; and its name.

    A table that geoitu did not write is returned whole, with the name "".
    """
    if REGISTER_NAME not in opened.names or FILLED_IN not in opened.names:
        return opened, ""
    table = opened.table
    place = opened.names.index(REGISTER_NAME)

    def register_of(row: list[Any]) -> str:
        return as_text(row[place]) if place < len(row) else ""

    sizes = Counter(register_of(row) for _, row in table.rows())
    name = _choose(table.label, sizes, wanted) if sizes else ""

    def rows() -> Iterator[Numbered]:
        return ((number, row) for number, row in table.rows() if register_of(row) == name)

    # A column without a header is neither read nor carried.
    headers = ["" if header in (REGISTER_NAME, LICENCE_KEY) else header for header in opened.names]
    return opened._replace(table=table._replace(rows=rows, size=sizes[name]), names=headers), name
