"""Where a command's result goes, and the rules for what is there already."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import cast

from geoitu._urls import is_database
from geoitu.errors import InputError, Problem
from geoitu.licensing.schema import HISTORIES, REGISTER, REJECTED, RESULTS, SITES, STATE
from geoitu.stores.files import make_folder
from geoitu.stores.journal import Journal, journal_path, open_journal
from geoitu.stores.layers import STAMP, Change, Key, Layer, Row, Store, fingerprint
from geoitu.stores.memory import MemoryStore
from geoitu.stores.opening import check_format_version
from geoitu.stores.runs import RUNS, runs_of


def commit(store: Store, changes: Sequence[Change]) -> None:
    """Make the changes. In a database, the same transaction brings the SQL lookup up to date."""
    if is_database(store.label) and any(change.layer.name == STATE.name for change in changes):
        from geoitu.licensing.postgis_lookup import install_lookup
        from geoitu.stores.postgis import PostGis

        cast(PostGis, store).commit(changes, then=install_lookup)
    else:
        store.commit(changes)


def check_mode(*, overwrite: bool, update: bool) -> None:
    if overwrite and update:
        raise InputError("give `overwrite` or `update`, not both")


def already_held(store: Store, name: str, update_verb: str | None) -> InputError:
    """`update_verb` is what `update` would do, for a command that has it."""
    update = f"`update` to {update_verb} only what is new or changed, or " if update_verb else ""
    return InputError(f"{store.label}: already holds the layer {name!r}. Pass {update}`overwrite` to replace it")


def is_ours(name: str, fields: Mapping[str, type]) -> bool:
    """Whether geoitu wrote a layer that has one of its names. An empty GeoJSON layer shows no fields."""
    return "format_version" in fields if name == RUNS.name else not fields or STAMP.keys() <= fields.keys()


def holds(store: Store, layer: Layer) -> bool:
    """Whether the store has this layer, as geoitu wrote it."""
    fields = store.layers().get(layer.name)
    return fields is not None and is_ours(layer.name, fields)


def fingerprints(store: Store, layer: Layer) -> dict[Key, str]:
    """Of what the store holds in a layer, by key."""
    return {layer.key_of(row): row["fingerprint"] for row in store.rows(layer.name, [*layer.key, "fingerprint"])}


def zone_faults(store: Store) -> list[Row]:
    """The rows of `rejected` that a run of `zones` found. Only they name a register, though not in earlier formats."""
    rows = list(store.rows(REJECTED.name, list(REJECTED.fields))) if holds(store, REJECTED) else []
    zone_runs = {run["run_id"] for run in runs_of(store, ["run_id"], "zones")} if rows else set()
    return [row for row in rows if row[REGISTER] is not None or row["run_id"] in zone_runs]


def other_faults_change(store: Store, rows: Sequence[Row]) -> list[Change]:
    """Put the faults that another command found in place of the last one's. Those of `zones` stay."""
    if store.single_layer or not (rows or holds(store, REJECTED)):
        return []
    staying = {REJECTED.key_of(row) for row in zone_faults(store)}
    stored = fingerprints(store, REJECTED).keys() - staying
    wanted = {REJECTED.key_of(row): row for row in rows if REJECTED.key_of(row) not in staying}
    return [Change(REJECTED, [row for key, row in wanted.items() if key not in stored], stored ^ wanted.keys())]


class Destination:
    """Refuses at once an output that the result could not enter. The first layer is the command's own.

    With `holds_register`, its own layer `sites` is the register that was read.
    """

    def __init__(
        self,
        store: Store,
        layers: Sequence[Layer],
        *,
        overwrite: bool,
        update: bool = False,
        holds_register: bool = False,
    ) -> None:
        check_mode(overwrite=overwrite, update=update)
        self.store = store
        self.layer = layers[0]
        self.overwrite = overwrite
        self.update = update
        self.holds_register = holds_register
        self._layers = layers
        is_file = not (is_database(store.label) or isinstance(store, MemoryStore))
        self._path = Path(store.label) if is_file else None
        with store.snapshot():
            self._check()

    def _check(self) -> None:
        store = self.store
        check_format_version(store)
        results = [layer.name for layer in self._layers if layer in RESULTS]
        if store.single_layer:
            check_main_layer(
                store, self.layer.name, overwrite=self.overwrite, update=self.update, verb=self._update_verb
            )
            return
        for name, fields in store.layers().items():
            if name in results and not self.overwrite and not self.update:
                raise already_held(store, name, self._update_verb)
            # A database's table is emptied and never dropped, so even to be overwritten it has to be ours.
            is_dropped = name in results and self.overwrite and self._path is not None
            if name in (*(layer.name for layer in self._layers), RUNS.name) and not (
                is_ours(name, fields) or is_dropped
            ):
                raise not_ours(store, name)
        store.check_writable(
            [layer for layer in (*self._layers, RUNS) if layer not in HISTORIES or layer.name in store.layers()]
        )

    @property
    def _update_verb(self) -> str | None:
        return "compute" if SITES in self._layers else None

    def check_takes_faults(self) -> None:
        """For a run that has rejected rows to list."""
        with self.store.snapshot():
            if REJECTED.name in self.store.layers() and not holds(self.store, REJECTED):
                raise InputError(f"{self.store.label}: its layer 'rejected' is not geoitu's; choose another output")

    @contextmanager
    def journal(self, *, resume: bool = True) -> Iterator[Journal]:
        path = None if isinstance(self.store, MemoryStore) else journal_path(self.store.label)
        if path:
            make_folder(path.parent)
        with open_journal(path, self.store.label, resume=resume) as journal:
            yield journal

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Checks the output again, since another run may have written to it since this one began."""
        with self.store.locked():
            self._check()
            yield

    def rejected_change(self, rejected: Sequence[Problem], run_id: str) -> list[Change]:
        """For a command other than `zones`."""
        if rejected:
            self.check_takes_faults()
        rows = [problem._asdict() | {"run_id": run_id, "fingerprint": fingerprint(problem)} for problem in rejected]
        return other_faults_change(self.store, rows)

    def write_whole(self, rows: Sequence[Iterable[Row]], rejected: Sequence[Problem] | None, run: Row) -> None:
        """For a command that has no `update`: the rows of each of its layers, and the rejected ones.

        `rejected` is None for a command that reads no register, and so leaves that layer alone.
        """
        stamp = {"run_id": run["run_id"], "fingerprint": run["run_id"]}
        layers = self._layers[:1] if self.store.single_layer else self._layers
        changes = [
            Change(layer, [row | stamp for row in layer_rows], replace=self.overwrite)
            for layer, layer_rows in zip(layers, rows, strict=False)
        ]
        with self.locked():
            if rejected is not None:
                changes += self.rejected_change(rejected, run["run_id"])
            self.commit(changes, run)

    def commit(self, changes: Iterable[Change], run: Row) -> None:
        """Under the lock."""
        run = run | {"sequence": len(runs_of(self.store, [])) + 1}
        commit(self.store, [*changes, Change(RUNS, [run])])


def not_ours(store: Store, name: str) -> InputError:
    return InputError(f"{store.label}: its layer {name!r} is not one that this command wrote; choose another output")


def check_main_layer(store: Store, name: str, *, overwrite: bool, update: bool, verb: str | None) -> None:
    """A file of one layer is replaced whole by `overwrite`, and can be updated only with the layer that it has."""
    main = store.main_layer()
    if main is None or overwrite:
        return
    if not update:
        raise already_held(store, main, verb)
    if main != name or not is_ours(main, store.layers()[main]):
        raise not_ours(store, main)
