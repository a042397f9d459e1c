"""Where a command's result goes, and the rules for what is there already."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import cast

from geoitu._urls import is_database
from geoitu.errors import InputError, Problem
from geoitu.inputs.registers.sites import Register
from geoitu.licensing.losses import warn_of_undone_edits
from geoitu.licensing.migration import migrating
from geoitu.licensing.schema import CUT_OFF, HISTORY, LAYERS, REJECTED, SITES, ZONES
from geoitu.licensing.unmended import Incoming, Unmended, unmended, unmended_in_place
from geoitu.stores.files import clear_parts, make_folder
from geoitu.stores.journal import Journal, journal_path, open_journal
from geoitu.stores.layers import STAMP, Change, Key, Layer, Row, Store, fingerprint
from geoitu.stores.memory import MemoryStore
from geoitu.stores.opening import check_format_version
from geoitu.stores.runs import RUNS, Run, runs_of


def commit(store: Store, changes: Sequence[Change]) -> None:
    """Make the changes, and in the same transaction bring the zones' format and a database's lookup up to date."""
    changes = migrating(store, changes)
    if is_database(store.label) and any(change.layer.name in (ZONES.name, CUT_OFF.name) for change in changes):
        from geoitu.licensing._postgis_lookup import install_lookup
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


def fingerprints(store: Store, layer: Layer) -> dict[Key, str]:
    """Of what the store holds in a layer, by key."""
    if layer.name not in store.layers():
        return {}
    return {layer.key_of(row): row["fingerprint"] for row in store.rows(layer.name, [*layer.key, "fingerprint"])}


def is_ours(name: str, fields: Mapping[str, type]) -> bool:
    """Whether geoitu wrote a layer that has one of its names. An empty GeoJSON layer shows no fields."""
    return "format_version" in fields if name == RUNS.name else not fields or STAMP.keys() <= fields.keys()


def named_sites(store: Store, apart_from: Collection[str]) -> set[str]:
    """The ids of the sites that have results in the store's other layers."""
    return {
        row["site_id"]
        for name, fields in store.layers().items()
        if name in LAYERS
        and name not in (*apart_from, REJECTED.name, CUT_OFF.name, HISTORY.name)
        and {"site_id", *STAMP} <= fields.keys()
        for row in store.rows(name, ["site_id"])
    }


def _stamp(site_row: Row) -> str:
    return fingerprint({name: value for name, value in site_row.items() if name != "geometry"})


def _faults(rejected: Iterable[Problem], run_id: str) -> list[Row]:
    problems = dict.fromkeys(rejected)
    return [problem._asdict() | {"run_id": run_id, "fingerprint": fingerprint(problem)} for problem in problems]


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
        self._layers = layers
        is_file = not (is_database(store.label) or isinstance(store, MemoryStore))
        self._path = Path(store.label) if is_file else None
        self.holds_register = holds_register
        self._check()

    def _check(self) -> None:
        check_format_version(self.store)
        label, held, layers, overwrite = self.store.label, self.store.layers(), self._layers, self.overwrite
        beside = [layer.name for layer in layers if layer in (SITES, CUT_OFF, HISTORY)]
        self.store.check_writable([*layers, RUNS])
        for name, fields in held.items():
            is_result = name in [layer.name for layer in layers if layer.name not in beside] or self.store.single_layer
            if name == RUNS.name:
                is_usable = is_ours(name, fields)
            elif is_result and not overwrite and not self.update:
                raise already_held(self.store, name, "compute" if SITES in layers else None)
            elif is_result:
                # A database's table is emptied and never dropped, so it has to be ours.
                is_expected = name in [layer.name for layer in layers[: 1 if self.store.single_layer else None]]
                is_usable = bool(overwrite and self._path) or (is_expected and is_ours(name, fields))
            else:
                is_usable = name not in beside or STAMP.keys() <= fields.keys()
            if not is_usable:
                raise InputError(
                    f"{label}: its layer {name!r} is not one that this command wrote; choose another output"
                )

    @contextmanager
    def journal(self, *, resume: bool = True) -> Iterator[Journal]:
        path = None if isinstance(self.store, MemoryStore) else journal_path(self.store.label)
        if path:
            make_folder(path.parent)
        with open_journal(path, self.store.label, resume=resume) as journal:
            if self._path:
                clear_parts(self._path)
            yield journal

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Another run may have written since this one began."""
        with self.store.locked():
            self._check()
            yield

    def held(self) -> dict[Key, str]:
        """The fingerprints of the results that an update may keep. A stale one has none."""
        held = fingerprints(self.store, self.layer) if self.update else {}
        if held and "stale" in self.store.layers()[self.layer.name]:
            rows = self.store.rows(self.layer.name, [*self.layer.key, "stale"])
            held |= {self.layer.key_of(row): "" for row in rows if row["stale"]}
        return held

    def sites_change(self, register: Register, run_id: str, remaining: Collection[str]) -> Change:
        """Bring `sites` in line with the register. A site that has left it stays while a result names it."""
        wanted = set(remaining) | named_sites(self.store, [self.layer.name])
        held, stamps = fingerprints(self.store, SITES), dict[str, str]()
        faulty = {problem.site_id for problem in register.rejected} if self.holds_register else set()
        wanted |= {key[0] for key in held} if self.holds_register else set()
        for row in (row for row in register.rows() if row["id"] not in faulty):
            stamp = _stamp(row)
            if held.get((row["id"],)) == stamp:
                del held[row["id"],]
            else:
                stamps[row["id"]] = stamp
                wanted.discard(row["id"])
        changed = register._replace(sites=[site for site in register.sites if site.id in stamps])
        if stamps and not self.holds_register:
            warn_of_undone_edits(self.store, changed.rows())
        rows = (row | {"run_id": run_id, "fingerprint": stamps[row["id"]]} for row in changed.rows())
        layer = replace(SITES, fields={**SITES.fields, **register.extra_fields})
        return Change(layer, rows if stamps else [], [key for key in held if key[0] not in wanted])

    def unmended(self, register: Register, run: Run, *, prune: bool) -> Unmended:
        """The earlier rejections that outlast this run of `zones`."""
        faults = _faults(register.rejected, run.id)
        if self.holds_register:
            held = fingerprints(self.store, SITES)
            edited = {row["id"] for row in register.rows() if held.get((row["id"],)) != _stamp(row)}
            return unmended_in_place(self.store, Incoming(edited, faults))
        incoming = Incoming({site.id for site in register.sites}, faults, [run.options["sites"]])
        return unmended(self.store, incoming, keeps_others=not (prune or self.overwrite))

    def rejected_change(self, rejected: Sequence[Problem], run_id: str, kept: Sequence[Row] = ()) -> list[Change]:
        """Replace `rejected` with this run's faults and the `kept` ones, where there is such a table or a need."""
        fields = self.store.layers().get(REJECTED.name)
        is_held = fields is not None and is_ours(REJECTED.name, fields)
        if self.store.single_layer or not (rejected or is_held):
            return []
        if fields is not None and not is_held:
            raise InputError(f"{self.store.label}: its layer 'rejected' is not geoitu's; choose another output")
        return [Change(REJECTED, [*kept, *_faults(rejected, run_id)], replace=True)]

    def write_whole(self, rows: Sequence[Iterable[Row]], rejected: Sequence[Problem] | None, run: Row) -> None:
        """For a command that has no `update`: the rows of each of its layers, and the rejected ones.

        `rejected` is None for a command that reads no register, and so leaves that layer alone.
        """
        stamp = {"run_id": run["run_id"], "fingerprint": run["run_id"]}
        changes = [
            Change(layer, [row | stamp for row in own], replace=self.overwrite)
            for layer, own in zip(self._layers[: 1 if self.store.single_layer else None], rows, strict=False)
        ]
        if rejected is not None:
            changes += self.rejected_change(rejected, run["run_id"])
        self.commit(changes, run)

    def commit(self, changes: Iterable[Change], run: Row) -> None:
        run = run | {"sequence": len(runs_of(self.store, ["run_id"])) + 1}
        commit(self.store, [*changes, Change(RUNS, [run])])
