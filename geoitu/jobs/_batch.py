"""Run a study over a register into an output, computing only what the output and the journal lack."""

import json
from collections import deque
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, Protocol, TypeVar

from geoitu._version import METHOD, __version__
from geoitu.errors import InputError, counted, listed_ids, note, warn
from geoitu.inputs.registers.sites import Register
from geoitu.jobs._outputs import Product
from geoitu.licensing.destination import Destination, fingerprints
from geoitu.licensing.unmended import Unmended, row_ids
from geoitu.stations.site import Site
from geoitu.stores.journal import Journal
from geoitu.stores.layers import Change, Key, Layer, Row, Store, fingerprint
from geoitu.stores.runs import IN_PLACE, Run, runs_of
from geoitu.terrain.model import Terrain
from geoitu.terrain.raster import Raster


class Task(NamedTuple):
    """One site's work. `rasters` are those that could bear on it."""

    site: Site
    key: Key
    fingerprint: str
    rasters: list[Raster]


class SiteRows(NamedTuple):
    """What a study gives for one site. A row names its `layer`, unless it is of the command's first."""

    site_id: str
    rows: list[Row]
    missing_tiles: set[str]


class Outcome(NamedTuple):
    """`computed` and `kept` count sites."""

    computed: int
    kept: int
    missing_tiles: set[str]


# Studies the sites that it is given, in any order
Compute = Callable[[Sequence[Any]], Iterable[SiteRows]]


def task_for(site: Site, key: Key, settings: Mapping[str, Any], terrain: Terrain, reach_km: float) -> Task:
    """The fingerprint covers all that the result depends on: the code, the site, the settings and the ground."""
    rasters = terrain.rasters_near(site.lon, site.lat, reach_km)
    ground = [terrain.settings, [raster.identity for raster in rasters]]
    pattern = [site.pattern_table.digest] if site.pattern_table else []
    row = site.model_dump(), sorted(site.given or ())
    return Task(site, key, fingerprint(__version__, METHOD, row, settings, ground, *pattern), rasters)


@contextmanager
def after_saving(destination: Destination | None, option: str) -> Iterator[None]:
    """For a plot or a report that follows the output. If it fails, say that the output itself is safe."""
    try:
        yield
    except (OSError, KeyboardInterrupt):
        if destination:
            note(f"{destination.store.label} is complete; run again with `update` for `{option}`")
        raise


def _absent(held: Iterable[Key], register: Register, tasks: Sequence[Task]) -> tuple[list[Key], list[Key]]:
    """The held keys of sites that have left the register, and of those whose row in it was rejected."""
    present_ids = {task.site.id for task in tasks}
    refused_ids = {problem.site_id for problem in register.rejected}
    gone: list[Key] = []
    rejected: list[Key] = []
    for key in held:
        if key[0] not in present_ids:
            (rejected if row_ids([key[0]]) & refused_ids else gone).append(key)
    return gone, rejected


def _warn_of_absent(gone: Sequence[Key], rejected: Sequence[Key], *, prune: bool) -> None:
    if gone:
        fate = "are to be removed" if prune else "were kept; `prune` removes them"
        warn(f"these have left the register, and their rows {fate}: {listed_ids(key[0] for key in gone)}")
    if rejected:
        ids = listed_ids(key[0] for key in rejected)
        warn(f"these were rejected, so their old rows were kept and are out of date: {ids}")


def _alters(store: Store, change: Change) -> bool:
    """Whether committing this change would alter the stored layer. Its rows are an empty list if there are none."""
    if change.replace:
        return {row["fingerprint"] for row in change.rows} != set(fingerprints(store, change.layer).values())
    return bool(change.rows or change.stale)


class Staged:
    """The journal's rows for the sites that changed, as a run writes them."""

    def __init__(self, journal: Journal, tasks: Sequence[Task], run: Run) -> None:
        self._journal = journal
        self._tasks = tasks
        self._run = run

    def rows(self, layer: str | None = None) -> Iterator[Row]:
        """Those of another layer, or by default of the command's first."""
        for task in self._tasks:
            for row in self._journal.rows(task.fingerprint):
                if row.get("layer") == layer:
                    yield row | {"run_id": self._run.id}


def _stage(journal: Journal, tasks: Sequence[Task], compute: Compute) -> set[str]:
    """Compute into the journal those tasks that it lacks. Returns their sites' ids."""
    finished = journal.notes()
    pending = {task.site.id: task for task in tasks if task.fingerprint not in finished}
    if pending:
        for site_id, rows, missing_tiles in compute([task.site for task in pending.values()]):
            journal.add(pending[site_id].fingerprint, rows, sorted(missing_tiles))
    return set(pending)


def _changed(tasks: Sequence[Task], held: Mapping[Key, str]) -> list[Task]:
    return [task for task in tasks if held.get(task.key) != task.fingerprint]


@dataclass
class Batch(Product):
    """A study whose rows can be updated site by site. A subclass says what each site's result depends on."""

    register: Register
    sites: Sequence[Site]
    terrain: Terrain

    def __post_init__(self) -> None:
        super().__post_init__()
        # The results of a job that has no output. Those of another are read back from its output, to save memory.
        self._unsaved: dict[str, SiteRows] = {}

    def make_tasks(self) -> list[Task]:
        raise NotImplementedError

    @cached_property
    def tasks(self) -> list[Task]:
        return self.make_tasks()

    def changes(self, store: Store, change: Change, staged: Staged, rejected: Sequence[Key], run: Run) -> list[Change]:
        """The change of the command's first layer, and all others that go with it."""
        return [change]

    def lasting_rejections(self, destination: Destination, run: Run, *, prune: bool) -> Unmended:
        """The rejections of earlier runs that stay in the output."""
        return Unmended([], 0)

    def rejected_rows_held(self, store: Store) -> int:
        runs = runs_of(store, ["rejected_rows"], self.run.command)
        return (runs[-1]["rejected_rows"] or 0) if runs else 0

    def compute(
        self, destination: Destination | None, compute: Compute, *, prune: bool, resume: bool = True
    ) -> Outcome:
        """Study the sites that the output and its journal lack, and write them. With no output, study them all."""
        if destination:
            run = self.run.with_options(output=destination.store.label)
            return self._update(destination, run, compute, prune=prune, resume=resume)
        self._unsaved = {result.site_id: result for result in compute(self.sites)}
        missing_tiles = {tile for result in self._unsaved.values() for tile in result.missing_tiles}
        return Outcome(len(self.sites), 0, missing_tiles)

    def _stored_rows(self, store: Store, layer: Layer, fields: Sequence[str] | None) -> Iterator[Row]:
        return store.rows(layer.name, fields)

    def rows(self, fields: Collection[str] | None = None) -> Iterator[Row]:
        """The rows of the first layer for this job's sites: these fields, or all and the geometry."""
        if self._unsaved:
            rows = (row for site in self.sites for row in self._unsaved[site.id].rows if "layer" not in row)
            yield from (row | {"run_id": self.run.id} for row in rows)
            return
        store, layer = super().store(), self.outputs.layers[0]
        if fields is not None:
            held_fields = store.layers()[layer.name]
            fields = [name for name in dict.fromkeys([*fields, "fingerprint"]) if name in held_fields]
        wanted = {task.key: task.fingerprint for task in self.tasks}
        seen: set[Key] = set()
        for row in self._stored_rows(store, layer, fields and list(fields)):
            if wanted.get(layer.key_of(row)) == row["fingerprint"]:
                seen.add(layer.key_of(row))
                yield row
        if len(seen) < len(wanted):
            raise InputError(f"{store.label}: no longer holds these results, since a later run replaced them")

    def store(self) -> Store:
        """Refuses an output in which a later run has replaced these results, since it would answer for that run."""
        if not self._unsaved:
            deque(self.rows(self.outputs.layers[0].key), maxlen=0)
        return super().store()

    def results(self) -> dict[str, SiteRows]:
        """Of each site, by its id."""
        if self._unsaved:
            return self._unsaved
        results = {site.id: SiteRows(site.id, [], set()) for site in self.sites}
        for row in self.rows():
            results[row["site_id"]].rows.append(row)
        return results

    def _write(self, destination: Destination, run: Run) -> None:
        results = self.results()
        self._update(destination, run, lambda sites: (results[site.id] for site in sites), prune=False, resume=False)

    def _update(self, destination: Destination, run: Run, compute: Compute, *, prune: bool, resume: bool) -> Outcome:
        if destination.holds_register:
            run = run.with_options(**{IN_PLACE: True})
        destination.rejected_change(self.register.rejected, run.id)  # refuses another's table before the work is done
        with destination.journal(resume=resume) as journal:
            changed = _changed(self.tasks, destination.held())
            if resumed := len(journal.notes().keys() & {task.fingerprint for task in changed}):
                note(f"resuming: {counted(resumed, 'site was', 'sites were')} done by a run that was cut off")
            computed = _stage(journal, changed, compute)
            with destination.locked():
                # Another run may have written while this one computed.
                held = destination.held()
                changed = _changed(self.tasks, held)
                computed |= _stage(journal, changed, compute)
                self._commit(destination, run.stamped_now(), journal, held, changed, prune=prune)
            tiles_by_task = journal.notes()
        missing_tiles = {tile for task in changed for tile in tiles_by_task[task.fingerprint]}
        return Outcome(len(computed), len(self.tasks) - len(computed), missing_tiles)

    def _commit(
        self,
        destination: Destination,
        run: Run,
        journal: Journal,
        held: Mapping[Key, str],
        changed: Sequence[Task],
        *,
        prune: bool,
    ) -> None:
        """Write the changed sites, and all that goes with them. A run that changes nothing leaves no record."""
        store, register = destination.store, self.register
        gone, rejected = _absent(held, register, self.tasks)
        _warn_of_absent(gone, rejected, prune=prune)
        replaced = [task.key for task in changed if task.key in held] + (gone if prune else [])
        staged = Staged(journal, changed, run)
        first = Change(destination.layer, staged.rows(), replaced, replace=destination.overwrite)
        results = self.changes(store, first, staged, rejected, run)
        lasting = self.lasting_rejections(destination, run, prune=prune)
        records = []
        if not store.single_layer:
            remaining_ids = [key[0] for key in rejected + ([] if prune else gone)]
            records.append(destination.sites_change(register, run.id, remaining_ids))
            records += destination.rejected_change(register.rejected, run.id, lasting.faults)
        rejected_rows = register.rejected_rows + lasting.rows
        is_news = (
            changed
            or not held
            or any(change.stale or change.patches or change.layer.name not in store.layers() for change in results)
            or any(_alters(store, change) for change in records)
            or rejected_rows != self.rejected_rows_held(store)
        )
        if is_news:
            destination.commit(results + records, self._run_row(run, changed) | {"rejected_rows": rejected_rows})

    def _run_row(self, run: Run, changed: Sequence[Task]) -> Row:
        rasters = [raster for task in changed for raster in task.rasters]
        if changed and self.terrain.is_fetched:  # which tiles it took is known only now
            rasters += self.terrain.rasters_read()
        digests = {task.site.pattern: task.site.pattern_table.digest for task in changed if task.site.pattern_table}
        if digests:
            run = run.with_options(pattern_digests=digests)
        return run.row(rasters) | {"site_ids": json.dumps([task.site.id for task in changed])}


class SiteResult(Protocol):
    @property
    def site(self) -> Site: ...
    def row(self) -> Row: ...


Found = TypeVar("Found", bound=SiteResult)


def study_sites(
    batch: Batch,
    destination: Destination | None,
    study: Callable[[Sequence[Site]], Iterable[Found]],
    *,
    prune: bool,
    wants_kept: bool,
) -> tuple[tuple[Found, ...], Outcome]:
    """Run a study that gives one row a site, and whose results hold more than their rows.

    Returns the results in the register's order. Sites that the output kept are studied again only if `wants_kept`.
    """
    results: dict[str, Found] = {}

    def compute(pending: Sequence[Site]) -> Iterator[SiteRows]:
        for result in study(pending):
            results[result.site.id] = result
            yield SiteRows(result.site.id, [result.row()], set())

    outcome = batch.compute(destination, compute, prune=prune)
    kept = [site for site in batch.sites if site.id not in results]
    if wants_kept and kept:
        results |= {result.site.id: result for result in study(kept)}
    return tuple(results[site.id] for site in batch.sites if site.id in results), outcome
