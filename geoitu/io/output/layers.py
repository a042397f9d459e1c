"""What is written, whatever the format."""

import hashlib
import json
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol

# Values by field name, and a shapely `geometry` if the layer has one
Row = dict[str, Any]
Key = tuple[Any, ...]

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

    def key_of(self, row: Row) -> Key:
        return tuple(row[name] for name in self.key)


@dataclass(frozen=True)
class Change:
    """Drop the layer if `replace`, else delete the rows of `stale` keys; then add `rows`, which is read once.

    `patches` set some fields in the held rows of some keys.
    """

    layer: Layer
    rows: Iterable[Row]
    stale: Collection[Key] = ()
    replace: bool = False
    patches: Mapping[Key, Row] = field(default_factory=dict)


class Store(Protocol):
    """A file or a database that holds layers."""

    # Its name in messages, free of passwords
    label: str
    # Whether it holds only a command's first layer, and the runs
    single_layer: bool

    def layers(self) -> dict[str, dict[str, type]]:
        """The fields of each layer that it holds now."""

    def rows(self, name: str, fields: Sequence[str] | None = None) -> Iterator[Row]:
        """Every row of a layer: these fields, or all of them and the geometry."""

    def commit(self, changes: Sequence[Change]) -> None:
        """Make all the changes, or none."""


def fingerprint(*inputs: Any) -> str:
    return hashlib.sha256(json.dumps(inputs, sort_keys=True, default=str).encode()).hexdigest()[:24]
