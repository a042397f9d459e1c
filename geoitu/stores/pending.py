"""A store as it would be after some changes, which are not made."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import AbstractContextManager
from dataclasses import replace

from geoitu.stores.layers import Box, Change, Layer, Row, Store


class PendingStore:
    """For reading only. A change must list among its `stale` keys those of the rows that it rewrites."""

    def __init__(self, store: Store, changes: Sequence[Change]) -> None:
        self._store = store
        self._changes = {change.layer.name: replace(change, rows=list(change.rows)) for change in changes}
        self.label = store.label
        self.single_layer = store.single_layer

    def layers(self) -> dict[str, dict[str, type]]:
        layers = self._store.layers()
        return layers | {
            name: {**change.layer.fields, **layers.get(name, {})} for name, change in self._changes.items()
        }

    def main_layer(self) -> str | None:
        return self._store.main_layer()

    def _all_rows(self, change: Change, fields: Sequence[str] | None, at: Box | None) -> Iterator[Row]:
        layer, stale = change.layer, set(change.stale)
        if not change.replace:
            for row in self._store.rows(layer.name, fields and list(dict.fromkeys([*fields, *layer.key])), at):
                if layer.key_of(row) not in stale:
                    yield row | change.patches.get(layer.key_of(row), {})
        yield from change.rows

    def rows(self, name: str, fields: Sequence[str] | None = None, at: Box | None = None) -> Iterator[Row]:
        if name not in self._changes:
            return self._store.rows(name, fields, at)
        change = self._changes[name]
        rows = self._all_rows(change, fields, at)
        if fields is None:
            return (dict.fromkeys(change.layer.fields) | row for row in rows)
        return ({field: row.get(field) for field in fields} for row in rows)

    def snapshot(self) -> AbstractContextManager[object]:
        return self._store.snapshot()

    def check_writable(self, layers: Collection[Layer]) -> None:
        raise TypeError("a pending store is only for reading")

    def locked(self) -> AbstractContextManager[object]:
        raise TypeError("a pending store is only for reading")

    def commit(self, changes: Sequence[Change]) -> None:
        raise TypeError("a pending store is only for reading")
