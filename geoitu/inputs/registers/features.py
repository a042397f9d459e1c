"""Tables and layers of things that are not sites."""

from collections.abc import Callable, Mapping, Sequence
from typing import TypeVar

import shapely

from geoitu.errors import InputError, Problem, RangeError, RegisterError, listed, note
from geoitu.inputs.kinds import check_table_source
from geoitu.inputs.registers.headers import Vocabulary, squeeze
from geoitu.inputs.registers.mapping import Layout
from geoitu.inputs.registers.records import Entry, sheet_of
from geoitu.inputs.registers.sources import open_source
from geoitu.inputs.registers.tables import label_for_rows
from geoitu.options.option import TableSource
from geoitu.stations.validation import Cells

_Thing = TypeVar("_Thing")


class Faults(dict[str, str]):
    """Of one row, by column."""


def _read(
    source: TableSource,
    noun: str,
    make: Callable[[Entry], _Thing | Faults],
    columns: Mapping[str, type],
    needed: Sequence[str],
    *,
    is_placed: bool = False,
) -> list[_Thing]:
    check_table_source(source, f"the {noun}s")
    vocabulary = Vocabulary(columns)
    sheet = sheet_of(open_source(source, vocabulary, Layout(), of_sites=False), vocabulary)
    sheet.check()
    if sheet.size > 0 and (absent := [name for name in needed if ("", name) not in sheet.places]):
        raise InputError(f"{sheet.label}: {sheet.lacking_text(absent)}")
    if sheet.unused:
        note(f"{sheet.label}: not used: {listed(sheet.unused, len(sheet.unused))}")
    things, problems = [], []
    for entry in sheet.entries:
        if entry.shape is None and not any(squeeze(str(cell)) for cell in entry.raw):  # a rule, or a row of dashes
            continue
        place = ("lat", "lon") if is_placed and entry.shape is None else ()
        faults = {name: "is missing" for name in (*place, *needed) if name not in entry.cells[""]}
        faults |= {column: cause for (_, column), cause in entry.faults.items()}
        if isinstance(thing := Faults(faults) if faults else make(entry), Faults):
            problems += [
                Problem(entry.row, None, name, sheet.typed(entry, "", name), why) for name, why in thing.items()
            ]
        else:
            things.append(thing)
    if problems:
        raise RegisterError(label_for_rows(sheet.label), problems)
    if not things:
        raise InputError(f"{sheet.label}: holds no {noun}s")
    return things


def read_records(
    source: TableSource,
    noun: str,
    faults_of: Callable[[Cells], Mapping[str, str]],
    *,
    columns: Mapping[str, type],
    needed: Sequence[str],
) -> list[Cells]:
    """Each row's cells, or a refusal that lists all faults."""
    return _read(source, noun, lambda entry: Faults(faults_of(entry.cells[""])) or entry.cells[""], columns, needed)


def read_features(
    source: TableSource,
    noun: str,
    make: Callable[[shapely.Geometry, Cells], _Thing],
    *,
    columns: Mapping[str, type],
    needed: Sequence[str] = (),
) -> list[_Thing]:
    """What `make` gives for each row's shape and cells, or a refusal that lists all faults.

    A row with no shape needs `lat` and `lon`. Its `id` defaults to its number.
    """

    def made(entry: Entry) -> _Thing | Faults:
        cells = {"id": str(entry.row)} | entry.cells[""]
        try:
            return make(shapely.Point(cells["lon"], cells["lat"]) if entry.shape is None else entry.shape, cells)
        except RangeError as error:
            return Faults({error.name: error.cause})
        except InputError as error:
            return Faults({noun: str(error)})

    return _read(source, noun, made, {"lat": float, "lon": float, **columns}, needed, is_placed=True)
