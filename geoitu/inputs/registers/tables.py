"""What every kind of source is read into: numbered rows of cells."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from geoitu.errors import InputError, listed
from geoitu.options.option import FRAME_LABEL

MOST_ROWS = 1_000_000
MOST_COLUMNS = 1000
HEADER_WITHIN_ROWS = 50
FRAME_FORMAT = "frame"

Numbered = tuple[int, list[Any]]
Rows = list[Numbered]
Score = Callable[[Sequence[Any]], int]  # how much a row looks like the header


class Table(NamedTuple):
    """`rows` goes through the filled rows anew each time, so that a large file is never held as cells.

    An empty cell is "". A layer's header is row 0, and its shapes are WGS 84. `size` is about how many rows there are.
    """

    label: str
    format: str
    rows: Callable[[], Iterator[Numbered]]
    size: int
    shapes: Mapping[int, Any] = {}


def label_for_rows(label: str) -> str:
    """The label before a row's number, which in a data frame could be mistaken for its index."""
    return f"{label} (rows count from 1)" if label == FRAME_LABEL else label


def too_large(label: str) -> InputError:
    return InputError(f"{label}: has over {MOST_ROWS:,} rows or {MOST_COLUMNS:,} columns; split it")


def filled(label: str, rows: Iterable[Sequence[Any]], first: int = 1) -> Iterator[Numbered]:
    for number, row in enumerate(rows, first):
        cells = [cell.strip() if isinstance(cell, str) else cell for cell in row]
        if cells.count("") < len(cells):
            if len(cells) > MOST_COLUMNS and any(cells[MOST_COLUMNS:]):
                raise too_large(label)
            yield number, cells


def choose(path: object, layer: str | None, names: list[str], candidates: Callable[[], list[str]]) -> str:
    if layer is not None:
        if not (found := [name for name in names if name == layer] or [n for n in names if n.lower() == layer.lower()]):
            raise InputError(f"{path}: has no sheet or layer {layer!r}, only {listed(names)}")
        return found[0]
    if len(found := candidates() or names) != 1:
        raise InputError(f"{path}: holds {listed(found) or 'no layer'}; choose one with `layer`")
    return found[0]
