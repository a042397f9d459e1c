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
    """The rows that are not empty, with their numbers and with their text stripped."""
    for number, row in enumerate(rows, first):
        cells = [cell.strip() if isinstance(cell, str) else cell for cell in row]
        if cells.count("") < len(cells):
            if len(cells) > MOST_COLUMNS and any(cells[MOST_COLUMNS:]):
                raise too_large(label)
            yield number, cells


def choose(path: object, layer: str | None, names: list[str], candidates: Callable[[], list[str]]) -> str:
    """The sheet or layer to read: `layer`, or else the only one of the `candidates`."""
    if layer is not None:
        matches = [layer] if layer in names else [name for name in names if name.lower() == layer.lower()]
        if not matches:
            raise InputError(f"{path}: has no sheet or layer {layer!r}, only {listed(names)}")
        return matches[0]
    likely = candidates() or names
    if len(likely) != 1:
        raise InputError(f"{path}: holds {listed(likely) or 'no layer'}; choose one with `layer`")
    return likely[0]
