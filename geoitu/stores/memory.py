"""Layers that are held in memory, for a result that has no output."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext

from geoitu.stores.layers import Box, Change, Key, Layer, Row


def _typed(layer: Layer, row: Row) -> Row:
    """With the layer's fields and no others, as a file would give it back."""
    typed = {name: None if row.get(name) is None else kind(row[name]) for name, kind in layer.fields.items()}
    return typed | {"geometry": row.get("geometry")} if layer.geometry else typed


class MemoryStore:
    label = "the result"
    single_layer = False

    def __init__(self) -> None:
        self._fields: dict[str, dict[str, type]] = {}
        # The rows of each layer, by their identity
        self._rows: dict[str, dict[Key, Row]] = {}

    def layers(self) -> dict[str, dict[str, type]]:
        return {name: dict(fields) for name, fields in self._fields.items()}

    def rows(self, name: str, fields: Sequence[str] | None = None, at: Box | None = None) -> Iterator[Row]:
        for row in self._rows[name].values():
            yield dict(row) if fields is None else {field: row.get(field) for field in fields}

    def check_writable(self, names: Collection[str]) -> None:
        """No other tool can have changed it."""

    def locked(self) -> AbstractContextManager[object]:
        return nullcontext()

    def _rows_after(self, change: Change) -> dict[Key, Row]:
        layer, stale = change.layer, set(change.stale)
        rows = {
            identity: row | change.patches.get(layer.key_of(row), {})
            for identity, row in self._rows.get(layer.name, {}).items()
            if not change.replace and layer.key_of(row) not in stale
        }
        for row in change.rows:
            rows[tuple(row[name] for name in layer.identity)] = _typed(layer, row)
        return rows

    def commit(self, changes: Sequence[Change]) -> None:
        self._rows |= {change.layer.name: self._rows_after(change) for change in changes}
        for change in changes:
            self._fields.setdefault(change.layer.name, {}).update(change.layer.fields)
