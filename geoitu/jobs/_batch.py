"""Run a study over a register into an output, computing only what the output and the journal lack."""

import json
from collections import deque
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from geoitu._version import METHOD, __version__
from geoitu.errors import InputError, counted, listed_ids, note, warn
from geoitu.inputs.registers.sites import Register
from geoitu.jobs._outputs import Product
from geoitu.licensing.destination import Destination
from geoitu.stations.site import Site
from geoitu.stores.journal import Journal
from geoitu.stores.layers import Key, Row, Store, fingerprint
from geoitu.stores.runs import IN_PLACE, Run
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


def warn_of_gone(site_ids: Iterable[str], *, prune: bool) -> None:
    if ids := listed_ids(site_ids):
        fate = "are to be removed" if prune else "were kept; `prune` removes them"
        warn(f"these have left the register, and their rows {fate}: {ids}")


class Staged:
    """The journal's rows for the sites that changed, as a run writes them."""

    def __init__(self, journal: Journal, tasks: Sequence[Task], run_id: str) -> None:
        self._journal = journal
        self._tasks = tasks
        self._run_id = run_id

    def rows(self, layer: str | None = None) -> Iterator[Row]:
        """Those of another layer, or by default of the command's first."""
        for task in self._tasks:
            for row in self._journal.rows(task.fingerprint):
                if row.get("layer") == layer:
                    yield row | {"run_id": self._run_id}


def _stage(journal: Journal, tasks: Sequence[Task], compute: Compute) -> set[str]:
    """Compute into the journal those tasks that it lacks. Returns their sites' ids."""
    finished = journal.notes()
    pending = {task.site.id: task for task in tasks if task.fingerprint not in finished}
    if pending:
        for site_id, rows, missing_tiles in compute([task.site for task in pending.values()]):
            journal.add(pending[site_id].fingerprint, rows, sorted(missing_tiles))
    return set(pending)


class Update(NamedTuple):
    """What a run must do to an output as it stands."""

    # Those whose results the output lacks
    tasks: list[Task]
    # Writes their staged rows and all that goes with them, as this run. It is called under the lock.
    commit: Callable[[Staged, Run], None]


@dataclass
class Batch(Product):
    """A study whose rows can be updated site by site. A subclass gives the tasks, and says how they are written."""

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

    def plan(self, destination: Destination, run: Run, *, prune: bool) -> Update:
        raise NotImplementedError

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

    def rows(self, fields: Collection[str] | None = None) -> Iterator[Row]:
        """The rows of the first layer for this job's sites: these fields, or all and the geometry."""
        if self._unsaved:
            rows = (row for site in self.sites for row in self._unsaved[site.id].rows if "layer" not in row)
            yield from (row | {"run_id": self.run.id} for row in rows)
            return
        store, layer = super().store(), self.outputs.layers[0]
        names = None if fields is None else list(dict.fromkeys([*fields, *layer.key, "fingerprint"]))
        wanted = {task.key: task.fingerprint for task in self.tasks}
        seen: set[Key] = set()
        for row in store.rows(layer.name, names):
            if (layer.key_of(row), row["fingerprint"]) in wanted.items():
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
        if self.register.rejected:
            destination.check_takes_faults()
        with destination.journal(resume=resume) as journal:
            with destination.store.snapshot():
                update = self.plan(destination, run, prune=prune)
            if resumed := len(journal.notes().keys() & {task.fingerprint for task in update.tasks}):
                note(f"resuming: {counted(resumed, 'site was', 'sites were')} done by a run that was cut off")
            computed: set[str] = set()
            # Another run may write while this one computes, and leave it more to do. That is done outside the lock.
            while True:
                computed |= _stage(journal, update.tasks, compute)
                tiles_by_task = journal.notes()
                with destination.locked():
                    update = self.plan(destination, run, prune=prune)
                    if all(task.fingerprint in tiles_by_task for task in update.tasks):
                        update.commit(Staged(journal, update.tasks, run.id), run.stamped_now())
                        break
        missing_tiles = {tile for task in update.tasks for tile in tiles_by_task[task.fingerprint]}
        return Outcome(len(computed), len(self.tasks) - len(computed), missing_tiles)

    def run_row(self, run: Run, changed: Sequence[Task]) -> Row:
        """The record of a run that computed these tasks."""
        rasters = [raster for task in changed for raster in task.rasters]
        if changed and self.terrain.is_fetched:  # which tiles it took is known only now
            rasters += self.terrain.rasters_read()
        digests = {task.site.pattern: task.site.pattern_table.digest for task in changed if task.site.pattern_table}
        if digests:
            run = run.with_options(pattern_digests=digests)
        return run.row(rasters) | {"site_ids": json.dumps([task.site.id for task in changed])}
