"""Layers that are held in memory, for a result that has no output."""

import threading
from collections.abc import Collection, Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext

from geoitu.stores.layers import Box, Change, Layer, Row, rows_after

# One for all stores, since a result that contained a lock could not be pickled
_WRITERS_LOCK = threading.RLock()


def _typed(layer: Layer, row: Row) -> Row:
    """The row with each of the layer's fields in its type, as a file would give it back."""
    return row | {name: None if row.get(name) is None else kind(row[name]) for name, kind in layer.fields.items()}


class MemoryStore:
    label = "the result"
    single_layer = False

    def __init__(self) -> None:
        self._fields: dict[str, dict[str, type]] = {}
        self._rows: dict[str, list[Row]] = {}

    def snapshot(self) -> AbstractContextManager[object]:
        return nullcontext()

    def layers(self) -> dict[str, dict[str, type]]:
        return {name: dict(fields) for name, fields in self._fields.items()}

    def main_layer(self) -> str | None:
        return None

    def rows(self, name: str, fields: Sequence[str] | None = None, at: Box | None = None) -> Iterator[Row]:
        for row in self._rows.get(name, []):
            yield dict(row) if fields is None else {field: row.get(field) for field in fields}

    def check_writable(self, layers: Collection[Layer]) -> None:
        """No other tool can have changed it."""

    def locked(self) -> AbstractContextManager[object]:
        return _WRITERS_LOCK

    def _rows_after(self, change: Change) -> list[Row]:
        return [_typed(change.layer, row) for row in rows_after(change, self.rows(change.layer.name))]

    def commit(self, changes: Sequence[Change]) -> None:
        with self.locked():
            self._rows |= {change.layer.name: self._rows_after(change) for change in changes}
            for change in changes:
                self._fields.setdefault(change.layer.name, {}).update(change.layer.fields)
