"""Tables and layers of things that are not sites."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

import shapely

from geoitu.errors import InputError, Problem, RangeError, RegisterError, listed, note
from geoitu.io.registers.headers import Vocabulary
from geoitu.io.registers.mapping import Layout
from geoitu.io.registers.records import sheet_of
from geoitu.io.registers.sources import open_source
from geoitu.options.option import Location

_Thing = TypeVar("_Thing")


def read_features(
    path: Location,
    noun: str,
    make: Callable[[shapely.Geometry, dict[str, Any]], _Thing],
    *,
    columns: Mapping[str, type],
    needed: Sequence[str] = (),
) -> list[_Thing]:
    """What `make` gives for each row's shape and cells, or a refusal that lists all faults.

    A row with no shape needs `lat` and `lon`. Its `id` defaults to its number.
    """
    vocabulary = Vocabulary({"lat": float, "lon": float, **columns})
    sheet = sheet_of(open_source(path, vocabulary, Layout(), of_sites=False), vocabulary)
    sheet.check()
    if sheet.unused:
        note(f"{sheet.label}: not used: {listed(sheet.unused, len(sheet.unused))}")
    things, problems = [], []
    for entry in sheet.entries:
        cells, shape = {"id": str(entry.row)} | entry.cells[""], entry.shape
        position = ("lat", "lon") if shape is None else ()
        faults = {name: "is missing" for name in (*position, *needed) if name not in cells}
        faults |= {column: cause for (_, column), cause in entry.faults.items()}
        try:
            if not faults:
                things.append(make(shapely.Point(cells["lon"], cells["lat"]) if shape is None else shape, cells))
        except RangeError as error:
            faults[error.name] = error.cause
        except InputError as error:
            faults[noun] = str(error)
        problems += [Problem(entry.row, None, name, sheet.typed(entry, "", name), why) for name, why in faults.items()]
    if problems:
        raise RegisterError(sheet.label, problems)
    if not things:
        raise InputError(f"{sheet.label}: holds no {noun}s")
    return things
