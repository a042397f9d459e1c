"""What is written, whatever the format."""

import hashlib
import json
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

from geoitu.errors import InputError, note

# Values by field name, and a shapely `geometry` if the layer has one
Row = dict[str, Any]
Key = tuple[Any, ...]
Box = tuple[float, float, float, float]  # west, south, east and north

FORMAT_VERSION = 3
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
    # The fields of `key` that may be blank or absent in a stored layer, and then count as ""
    optional_key: tuple[str, ...] = ()
    # Whether a file of one layer keeps it out of sight, beside the layer that it shows
    is_side: bool = False

    @property
    def identity(self) -> tuple[str, ...]:
        return self.key + self.part

    @property
    def required_identity(self) -> tuple[str, ...]:
        """The fields of `identity` that every stored layer has."""
        return tuple(name for name in self.identity if name not in self.optional_key)

    def value_of(self, row: Row, name: str) -> Any:
        """A field's value in a row. If it is missing, that is "" for an optional key, and else None."""
        value = row.get(name)
        return "" if value is None and name in self.optional_key else value

    def key_of(self, row: Row) -> Key:
        return tuple(self.value_of(row, name) for name in self.key)

    def identity_of(self, row: Row) -> Key:
        return tuple(self.value_of(row, name) for name in self.identity)


@dataclass(frozen=True)
class Change:
    """Write `rows`, which is read once, and may read another store as it goes.

    A stored row of the same identity is updated in place, and keeps its id and added columns. Other stored rows of
    `stale` keys, or all others if `replace`, are deleted. `patches` set some fields in the stored rows of some keys,
    before all that. A stored row with None in its key is a user's, and only `replace` touches it.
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
    # Whether it shows only one layer, and keeps no others but the side layers and the runs
    single_layer: bool

    def snapshot(self) -> AbstractContextManager[object]:
        """Within it, all reads see one state of the store. It may be nested, also in `locked`.

        Only taking the lock or committing moves it on to the present state. Its iterators end with that state.
        """

    def layers(self) -> dict[str, dict[str, type]]:
        """The fields of each layer that it holds now."""

    def main_layer(self) -> str | None:
        """The layer that a file of one layer shows. None if it has none yet, and for other stores."""

    def rows(self, name: str, fields: Sequence[str] | None = None, at: Box | None = None) -> Iterator[Row]:
        """The rows of a layer: these fields, or all and `geometry`, in WGS 84. `at` may spare those outside it.

        A field that the layer lacks is None, and a layer that the store lacks has no rows.
        """

    def check_writable(self, layers: Collection[Layer]) -> None:
        """Refuse if a commit to these layers would be denied, or would corrupt one."""

    def locked(self) -> AbstractContextManager[object]:
        """Wait for other writers, and keep them out between a look at the store and the commit that rests on it.

        It may be nested. In a database it is one transaction, which takes effect when the block ends well.
        """

    def commit(self, changes: Sequence[Change]) -> None:
        """Make all the changes, or none. It takes the lock, if the caller has not."""


def rows_after(change: Change, stored_rows: Iterable[Row]) -> Iterator[Row]:
    """A layer's rows once the change is made, for a store that writes a layer whole. The written ones come last."""
    layer = change.layer
    our_fields = [*layer.fields, "geometry"] if layer.geometry else list(layer.fields)
    stale_keys = set(change.stale)
    users_fields: dict[Key, Row] = {}
    kept_rows = []
    for row in stored_rows:
        key = layer.key_of(row)
        if None in key:
            if not change.replace:
                kept_rows.append(row)
            continue
        users_fields[layer.identity_of(row)] = {name: value for name, value in row.items() if name not in our_fields}
        if not change.replace and key not in stale_keys:
            optional_values = {name: layer.value_of(row, name) for name in layer.optional_key}
            kept_rows.append(row | optional_values | change.patches.get(key, {}))

    new_rows = change.rows
    if kept_rows:  # else the new rows need not all be in memory at once
        new_rows = list(new_rows)
        rewritten = {layer.identity_of(row) for row in new_rows if None not in layer.key_of(row)}
        yield from (row for row in kept_rows if layer.identity_of(row) not in rewritten)
    for row in new_rows:
        yield {name: layer.value_of(row, name) for name in our_fields} | users_fields.get(layer.identity_of(row), {})


def note_waiting(label: str) -> None:
    note(f"{label}: waiting for another run to finish writing")


def still_referred_to(label: str, layer: str, table: str) -> InputError:
    return InputError(
        f"{label}: nothing was written, since rows of {layer!r} would be removed to which your table {table!r} refers."
        " Remove or change those of yours first, and run again"
    )


def fingerprint(*inputs: Any) -> str:
    return hashlib.sha256(json.dumps(inputs, sort_keys=True, default=str).encode()).hexdigest()[:24]
