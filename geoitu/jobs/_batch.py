"""Run a study over a register into an output, computing only what the output and the journal lack."""

import json
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any, Generic, NamedTuple, Protocol, TypeVar

from geoitu._version import METHOD, __version__
from geoitu.errors import counted, listed_ids, note, warn
from geoitu.inputs.registers.sites import Register
from geoitu.licensing.destination import Destination, fingerprints
from geoitu.licensing.rejected import rejected_rows
from geoitu.licensing.schema import ZONES
from geoitu.licensing.unmended import Unmended, row_ids
from geoitu.stations.roles import Kind
from geoitu.stations.site import Site
from geoitu.stores.journal import Journal
from geoitu.stores.layers import Change, Key, Row, fingerprint
from geoitu.stores.runs import IN_PLACE, Run, runs_of
from geoitu.terrain.model import Terrain
from geoitu.terrain.raster import Raster


class Task(NamedTuple, Generic[Kind]):
    """One site's work. `rasters` are those that could bear on it."""

    site: Kind
    key: Key
    fingerprint: str
    rasters: list[Raster]
    terrain: Terrain


class Outcome(NamedTuple):
    computed: int
    kept: int
    missing_tiles: set[str]


# For each site given: the site, its rows, and the tiles that it lacked
Compute = Callable[[Sequence[Kind]], Iterable[tuple[Site, list[Row], set[str]]]]
# Given the change, the staged rows of another layer by its name, the keys of rejected sites, and the run
Amend = Callable[[Change, Callable[[str], Iterator[Row]], Sequence[Key], Run], list[Change]]


def task_for(site: Kind, key: Key, settings: Mapping[str, Any], terrain: Terrain, reach_km: float) -> Task[Kind]:
    rasters = terrain.rasters_near(site.lon, site.lat, reach_km)
    ground = [terrain.settings, [raster.identity for raster in rasters]]
    pattern = [site.pattern_table.digest] if site.pattern_table else []
    row = site.model_dump(), sorted(site.given or ())
    return Task(site, key, fingerprint(__version__, METHOD, row, settings, ground, *pattern), rasters, terrain)


@contextmanager
def after_saving(destination: Destination | None, option: str) -> Iterator[None]:
    """Round what is drawn once the output is written, so that its failure is not taken for the whole run's."""
    try:
        yield
    except (OSError, KeyboardInterrupt):
        if destination:
            note(f"{destination.store.label} is complete; run again with `update` for `{option}`")
        raise


def _absent(held: Iterable[Key], register: Register, tasks: Sequence[Task[Kind]]) -> tuple[list[Key], list[Key]]:
    """The keys of sites that have left the register, and of those whose row in it was rejected."""
    present, refused = {task.site.id for task in tasks}, {problem.site_id for problem in register.rejected}
    gone: list[Key] = []
    rejected: list[Key] = []
    for key in held:
        if key[0] not in present:
            (rejected if row_ids([key[0]]) & refused else gone).append(key)
    return gone, rejected


def _alters(destination: Destination, change: Change) -> bool:
    """For a change whose rows are a list, or else are not none."""
    if change.replace:
        return {row["fingerprint"] for row in change.rows} != {*fingerprints(destination.store, change.layer).values()}
    return bool(change.rows or change.stale)


def _staged(journal: Journal, tasks: Sequence[Task[Kind]], run: Run, layer: str | None) -> Iterator[Row]:
    """A row names its `layer`, unless it is of the command's own."""
    rows = (row for task in tasks for row in journal.rows(task.fingerprint))
    return (row | {"run_id": run.id} for row in rows if row.get("layer") == layer)


def _rejected_before(destination: Destination, run: Run) -> int:
    if destination.layer == ZONES:
        return rejected_rows(destination.store)
    last = runs_of(destination.store, ["rejected_rows"], run.command)[-1:]
    return sum(row["rejected_rows"] or 0 for row in last)


def run_batch(
    destination: Destination,
    register: Register,
    tasks: Sequence[Task[Kind]],
    compute: Compute[Kind],
    run: Run,
    *,
    prune: bool,
    amend: Amend = lambda change, *_: [change],
    resume: bool = True,
) -> Outcome:
    """`amend` turns the change of the command's own layer into all those that go with it."""
    computed: set[str] = set()
    if destination.holds_register:
        run = replace(run, options={**run.options, IN_PLACE: True})

    def stage_lacking(journal: Journal, held: Mapping[Key, str]) -> list[Task[Kind]]:
        finished, changed = journal.notes(), [task for task in tasks if held.get(task.key) != task.fingerprint]
        pending = {task.site.id: task for task in changed if task.fingerprint not in finished}
        if len(pending) < len(changed) and not computed and not is_locked:
            done = counted(len(changed) - len(pending), "site was", "sites were")
            note(f"resuming: {done} done by a run that was cut off")
        for site, rows, tiles in compute([task.site for task in pending.values()]) if pending else ():
            journal.add(pending[site.id].fingerprint, rows, sorted(tiles))
        computed.update(pending)
        return changed

    destination.rejected_change(register, run.id)  # refuses another's table before the work is done
    with destination.journal(resume=resume) as journal:
        is_locked = False
        stage_lacking(journal, destination.held())
        with destination.locked():
            is_locked, held, run = True, destination.held(), run.stamped_now()
            changed = stage_lacking(journal, held)
            gone, rejected = _absent(held, register, tasks)
            if gone:
                fate = "are to be removed" if prune else "were kept; `prune` removes them"
                warn(f"these have left the register, and their rows {fate}: {listed_ids(key[0] for key in gone)}")
            if rejected:
                ids = listed_ids(key[0] for key in rejected)
                warn(f"these were rejected, so their old rows were kept and are out of date: {ids}")
            stale = [task.key for task in changed if task.key in held] + (gone if prune else [])
            own = Change(destination.layer, _staged(journal, changed, run, None), stale, replace=destination.overwrite)
            changes, beside = amend(own, partial(_staged, journal, changed, run), rejected, run), []
            kept = destination.unmended(register, run, prune=prune) if destination.layer == ZONES else Unmended([], 0)
            if not destination.store.single_layer:
                remaining = [key[0] for key in rejected + ([] if prune else gone)]
                beside = [
                    destination.sites_change(register, run.id, remaining),
                    *destination.rejected_change(register, run.id, kept.faults),
                ]
            is_news = changed or stale or not held or changes[0].patches or any(_alters(destination, c) for c in beside)
            if (
                is_news
                or any(c.stale or c.layer.name not in destination.store.layers() for c in changes)
                or register.rejected_rows + kept.rows != _rejected_before(destination, run)
            ):
                rasters = [raster for task in changed for raster in task.rasters]
                if changed and changed[0].terrain.is_fetched:  # which tiles it took is known only now
                    rasters += changed[0].terrain.rasters_read()
                counts = {
                    "rejected_rows": register.rejected_rows + kept.rows,
                    "site_ids": json.dumps([task.site.id for task in changed]),
                }
                destination.commit(changes + beside, _with_patterns(run, changed).row(rasters) | counts)
        notes = journal.notes()
    tiles = {tile for task in changed for tile in notes[task.fingerprint]}
    return Outcome(len(computed), len(tasks) - len(computed), tiles)


def _with_patterns(run: Run, tasks: Sequence[Task[Kind]]) -> Run:
    digests = {task.site.pattern: task.site.pattern_table.digest for task in tasks if task.site.pattern_table}
    return replace(run, options={**run.options, "pattern_digests": digests}) if digests else run


class SiteResult(Protocol):
    @property
    def site(self) -> Site: ...
    def row(self) -> Row: ...


Found = TypeVar("Found", bound=SiteResult)


class Batch(NamedTuple, Generic[Found]):
    """`rows` are those of every site. `results` lacks the kept ones, unless all were wanted."""

    results: tuple[Found, ...]
    rows: tuple[Row, ...]
    kept: int


def run_sites(
    destination: Destination | None,
    register: Register,
    sites: Sequence[Site],
    task_of: Callable[[Site], Task[Site]],
    study: Callable[[Sequence[Site]], Iterable[Found]],
    run: Run,
    *,
    prune: bool,
    wants_all: bool,
) -> Batch[Found]:
    """For a study that gives one row a site, and whose results hold more than their rows."""
    found: dict[str, Found] = {}

    def compute(pending: Sequence[Site]) -> Iterator[tuple[Site, list[Row], set[str]]]:
        for result in study(pending):
            found[result.site.id] = result
            yield result.site, [result.row()], set()

    kept = (
        run_batch(destination, register, list(map(task_of, sites)), compute, run, prune=prune).kept
        if destination
        else 0
    )
    if (wants_all or not destination) and len(found) < len(sites):
        found |= {result.site.id: result for result in study([site for site in sites if site.id not in found])}
    results = tuple(found[site.id] for site in sites if site.id in found)
    if destination is None:
        return Batch(results, tuple(result.row() for result in results), 0)
    ids, layer = {site.id for site in sites}, destination.layer
    fields = [name for name in layer.fields if name in destination.store.layers()[layer.name]]
    return Batch(
        results, tuple(row for row in destination.store.rows(layer.name, fields) if row["site_id"] in ids), kept
    )
