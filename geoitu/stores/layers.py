"""What is written, whatever the format."""

import hashlib
import json
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

from geoitu.errors import InputError

# Values by field name, and a shapely `geometry` if the layer has one
Row = dict[str, Any]
Key = tuple[Any, ...]
Box = tuple[float, float, float, float]  # west, south, east and north

FORMAT_VERSION = 2
# Every row says which run wrote it, and from what: the same fingerprint means the same result.
STAMP: dict[str, type] = {"run_id": str, "fingerprint": str}


@dataclass(frozen=True)
class Layer:
    """`key` names the fields by which an update replaces rows. Rows that share a key go together."""

    name: str
    geometry: str | None
    key: tuple[str, ...]
    fields: Mapping[str, type] = field(default_factory=dict)
    # With `key`, what tells one row from another
    part: tuple[str, ...] = ()

    @property
    def identity(self) -> tuple[str, ...]:
        return self.key + self.part

    def key_of(self, row: Row) -> Key:
        return tuple(row[name] for name in self.key)


@dataclass(frozen=True)
class Change:
    """Write `rows`, which is read once. A held one is updated in place, and keeps its id and added columns.

    Other held rows of `stale` keys, or all others if `replace`, are deleted. `patches` set some fields in the held
    rows of some keys, before all that.
    """

    layer: Layer
    rows: Iterable[Row]
    stale: Collection[Key] = ()
    replace: bool = False
    patches: Mapping[Key, Row] = field(default_factory=dict)


class Styling(NamedTuple):
    """How layers should look, for the formats that can say."""

    # A layer's style for QGIS, if it has one, given its name and the options of the run that writes it
    qml: Callable[[str, Mapping[str, Any]], str | None]
    # The colour of each of a layer's rows, as #rrggbb
    colours: Callable[[Sequence[Row]], list[str]]


UNSTYLED = Styling(qml=lambda layer, options: None, colours=lambda rows: ["#666666"] * len(rows))


class Store(Protocol):
    """A file or a database that holds layers."""

    # Its name in messages, free of passwords
    label: str
    # Whether it holds only a command's first layer, and the runs
    single_layer: bool

    def layers(self) -> dict[str, dict[str, type]]:
        """The fields of each layer that it holds now."""

    def rows(self, name: str, fields: Sequence[str] | None = None, at: Box | None = None) -> Iterator[Row]:
        """The rows of a layer: these fields, or all and the geometry in WGS 84. `at` may spare those outside it."""

    def check_writable(self, names: Collection[str]) -> None:
        """Refuse layers that another tool has put in a form that a write would corrupt."""

    def locked(self) -> AbstractContextManager[object]:
        """Keeps other runs from writing between a look at what is held and the commit that rests on it."""

    def commit(self, changes: Sequence[Change]) -> None:
        """Make all the changes, or none."""


def still_referred_to(label: str, layer: str, table: str) -> InputError:
    return InputError(
        f"{label}: nothing was written, since rows of {layer!r} would be removed to which your table {table!r} refers."
        " Remove or change those of yours first, and run again"
    )


def fingerprint(*inputs: Any) -> str:
    return hashlib.sha256(json.dumps(inputs, sort_keys=True, default=str).encode()).hexdigest()[:24]
