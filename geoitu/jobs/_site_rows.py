"""Updating a study that gives one row a site, such as `check` and `links`."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Protocol, TypeVar

from geoitu.errors import listed_ids, warn
from geoitu.jobs._batch import Batch, Outcome, SiteRows, Staged, Update, warn_of_gone
from geoitu.licensing.destination import Destination, fingerprints
from geoitu.licensing.sites import sites_change
from geoitu.stations.site import Site
from geoitu.stores.layers import Change, Key, Row
from geoitu.stores.runs import Run, runs_of


@dataclass
class RowBatch(Batch):
    def _absent(self, stored: Iterable[Key]) -> tuple[list[Key], list[Key]]:
        """The stored keys of sites that have left the register, and of those whose row in it was rejected."""
        present_ids = {site.id for site in self.sites}
        rejected_ids = {problem.site_id for problem in self.register.rejected}
        gone: list[Key] = []
        rejected: list[Key] = []
        for key in stored:
            site_id = key[0]
            if site_id not in present_ids:
                # A fault that spoils a link's whole row is listed under the row's id, with which its ends' ids begin.
                is_rejected = site_id in rejected_ids or site_id.rpartition("-")[0] in rejected_ids
                (rejected if is_rejected else gone).append(key)
        return gone, rejected

    def plan(self, destination: Destination, run: Run, *, prune: bool) -> Update:
        store, layer = destination.store, destination.layer
        stored = fingerprints(store, layer) if destination.update else {}
        tasks = [task for task in self.tasks if stored.get(task.key) != task.fingerprint]

        def commit(staged: Staged, run: Run) -> None:
            gone, rejected = self._absent(key for key in stored if key[0] is not None)
            warn_of_gone((key[0] for key in gone), prune=prune)
            if ids := listed_ids(key[0] for key in rejected):
                warn(f"these were rejected, so their old rows were kept and are out of date: {ids}")
            removed = gone if prune else []
            changes = [Change(layer, staged.rows(), [*(task.key for task in tasks), *removed], destination.overwrite)]
            if not store.single_layer:
                staying = {("", key[0]) for key in stored.keys() - set(removed)}
                changes.append(
                    sites_change(
                        destination, self.register, "", run.id, lambda key, _: key[0] == "" and key not in staying
                    )
                )
                changes += destination.rejected_change(self.register.rejected, run.id)
            last_counts = [earlier["rejected_rows"] or 0 for earlier in runs_of(store, ["rejected_rows"], run.command)][
                -1:
            ]
            # A run that changes nothing leaves no record.
            if any(change.stale for change in changes) or last_counts != [self.register.rejected_rows]:
                destination.commit(changes, self.run_row(run, tasks) | {"rejected_rows": self.register.rejected_rows})

        return Update(tasks, commit)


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
