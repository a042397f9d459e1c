"""Writing a run of `zones`: what it read as facts, and the commit of what the plan makes of them."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from functools import cached_property
from typing import Any

import numpy as np

from geoitu._version import METHOD
from geoitu.errors import counted, warn
from geoitu.jobs._batch import Batch, SiteRows, Staged, Task, Update, task_for, warn_of_gone
from geoitu.licensing import news
from geoitu.licensing.destination import Destination
from geoitu.licensing.facts import (
    Facts,
    KnownReceiver,
    KnownTerminal,
    Rejection,
    SiteKey,
    ZoneKey,
    count_rows,
    equipment_fields,
    site_fingerprint,
)
from geoitu.licensing.history import keeps_history
from geoitu.licensing.holdings import Holdings, holdings_of
from geoitu.licensing.planning import Mode, Plan, Reading, plan_update
from geoitu.licensing.recorded import all_options
from geoitu.licensing.schema import CUT_OFF, REGISTER, ZONES
from geoitu.licensing.sites import sites_change
from geoitu.licensing.writing import zone_changes
from geoitu.options.record import options_of
from geoitu.options.zones import ZoneOptions
from geoitu.propagation.ground import footing_m
from geoitu.stations.site import Receiver, column_of
from geoitu.stores.layers import Change, Key, Row, Store
from geoitu.stores.runs import Run, runs_of
from geoitu.studies.zones.surroundings import Zoning
from geoitu.studies.zones.worst_case import Equipment, TerminalSetting

# Besides the zones' own options, those that change a zone and that a user may forget to repeat
_GROUND_OPTIONS = ("smooth_earth", "missing", "sea_floor", "resolution_m", "land_cover", "climatic_zones")


def recorded_zoning(zoning: Zoning) -> dict[str, Any]:
    return zoning.options.recorded() | {"terminal": zoning.terminal.model_dump()}


def _said(value: Any) -> str:
    if value is None or value is False or value == []:
        return "not given"
    if isinstance(value, list | tuple):
        return ",".join(map(_said, value))
    return "given" if value is True else f"{value:g}" if isinstance(value, float | int) else str(value)


def warn_of_other_options(store: Store, run: Run) -> None:
    """Name each option, and each value of the terminal, that differs from the stored run's for this terminal."""
    now = run.options
    with store.snapshot():
        runs = [all_options(earlier) for earlier in runs_of(store, ["options"], "zones")]
        runs = [options for options in runs if options.get("terminal", {}).get("name") == now["terminal"]["name"]]
        if not runs:
            return
        then = ZoneOptions().recorded() | runs[-1]
        values = {
            f"`{name}`": (then[name], now[name])
            for name in (*options_of(ZoneOptions), *_GROUND_OPTIONS)
            if name in then
        }
        values |= {
            f"the terminal's {name}": (then["terminal"].get(name), value) for name, value in now["terminal"].items()
        }
        differences = [
            f"{name} was {_said(old)} and is {_said(new)}"
            for name, (old, new) in values.items()
            if _said(old) != _said(new)
        ]
        if not differences:
            return
        keys = {ZONES.key_of(row) for row in store.rows(ZONES.name, ZONES.key)}
    zones = counted(sum(key[2] == now["terminal"]["name"] for key in keys), "zone was", "zones were")
    warn(f"{zones} computed with {then['model']} and other options than this update has: {'; '.join(differences)}")


@dataclass
class ZoneBatch(Batch):
    sites: Sequence[Receiver]
    zoning: Zoning
    # How far from each site the terrain can bear on its zone
    reaches_km: Sequence[float]
    register_name: str
    changes_only: bool
    # Those of the output whose layer `sites` is the register, if that is another output
    inherited: Facts

    def __post_init__(self) -> None:
        super().__post_init__()
        # Finer than a run's time, so that two stores can tell which has the later definition of a site or a terminal
        self._read_at = datetime.now(UTC).isoformat(timespec="microseconds")

    def make_tasks(self) -> list[Task]:
        settings = recorded_zoning(self.zoning) | self.zoning.model_inputs()
        return [
            task_for(
                site, ZoneKey(self.register_name, site.id, self.zoning.terminal.name), settings, self.terrain, reach_km
            )
            for site, reach_km in zip(self.sites, self.reaches_km, strict=True)
        ]

    def _licence(self, site_id: str) -> str:
        return self.register.licence_of.get(site_id, site_id)

    def _known_receivers(self) -> Iterator[KnownReceiver]:
        sites = self.sites
        terrain_m = footing_m(self.terrain, column_of(sites, "lon"), column_of(sites, "lat"))
        grounds_m = np.ceil(np.fmax(terrain_m, column_of(sites, "ground_elevation_m"))).tolist()
        for site, ground_m in zip(sites, grounds_m, strict=True):
            equipment = Equipment.of_cells(vars(site), None if self.terrain.is_smooth else ground_m)
            stamp = site_fingerprint(vars(site), site.pattern_table.digest if site.pattern_table else None)
            in_source = self.inherited.receivers.get(SiteKey(self.register.name, site.id))
            yield KnownReceiver(
                register_name=self.register_name,
                site_id=site.id,
                licence=self._licence(site.id),
                site_fingerprint=stamp,
                is_rejected=bool(in_source and in_source.is_rejected and in_source.site_fingerprint == stamp),
                lon=site.lon,
                lat=site.lat,
                low_ghz=site.band_ghz[0],
                high_ghz=site.band_ghz[1],
                **equipment_fields(equipment),
                defined_at=self._read_at,
            )

    def _rejections(self) -> Iterator[Rejection]:
        for problem in self.register.rejected:
            yield Rejection(self.register_name, problem.site_id and self._licence(problem.site_id), problem, "")
        for fault in self.inherited.rejections:
            if fault.register_name == self.register.name:
                yield Rejection(self.register_name, fault.licence, fault.problem, "")

    @cached_property
    def _reading(self) -> Reading:
        """The rejections in it have no run yet."""
        register, zoning = self.register, self.zoning
        setting = TerminalSetting(zoning.terminal, zoning.options, self.terrain.is_smooth, not zoning.cover.is_bare)
        site_ids = {site.id for site in register.sites}
        rejected_ids = {problem.site_id for problem in register.rejected if problem.site_id}
        return Reading(
            self.register_name,
            KnownTerminal.of(setting, self._read_at),
            list(self._known_receivers()),
            {task.site.id: task.fingerprint for task in self.tasks},
            list(self._rejections()),
            site_ids,
            {*register.licences, *map(self._licence, site_ids | rejected_ids)},
        )

    def plan(self, destination: Destination, run: Run, *, prune: bool) -> Update:
        before = holdings_of(destination.store)
        rejections = [replace(rejection, run_id=run.id) for rejection in self._reading.rejections]
        mode = Mode(destination.overwrite, prune, self.changes_only, destination.holds_register)
        plan = plan_update(before.facts, replace(self._reading, rejections=rejections), mode, run.id)
        tasks = [task for task in self.tasks if task.key in plan.brought]
        return Update(tasks, lambda staged, run: self._commit(destination, before, plan, mode, tasks, staged, run))

    def _with_origins(self, rows: Iterable[Row], plan: Plan) -> Iterator[Row]:
        for row in rows:
            zone = plan.facts.zones[ZoneKey(self.register_name, row["site_id"], row["terminal"])]
            origins = {"site_fingerprint": zone.site_fingerprint, "terminal_fingerprint": zone.terminal_fingerprint}
            yield row | origins | {"method": METHOD, REGISTER: self.register_name}

    def _sites_change(self, destination: Destination, plan: Plan, mode: Mode, run: Run) -> Change:
        def is_gone(key: Key, licence: str) -> bool:
            if key in plan.facts.receivers or (key[0] != self.register_name and not mode.overwrite):
                return False
            return not mode.changes_only or licence in self._reading.licences

        return sites_change(destination, self.register, self.register_name, run.id, is_gone)

    def _unread_rejections(self, before: Holdings) -> list[str]:
        """The ids of this register's rows that an earlier run rejected, and that it no longer has."""
        reading = self._reading
        return [
            site_id
            for fault in before.facts.rejections
            if fault.register_name == self.register_name
            and (site_id := fault.problem.site_id)
            and site_id not in reading.site_ids
            and (fault.licence or site_id) not in reading.licences
        ]

    def _warn(self, label: str, before: Holdings, plan: Plan, mode: Mode) -> None:
        """Of what the write takes from the output, and of what it leaves in doubt."""
        gone_ids = [key.site_id for key in plan.absent]
        if not (mode.overwrite or mode.changes_only or mode.is_in_place):
            gone_ids += self._unread_rejections(before)
        warn_of_gone(gone_ids, prune=mode.prune)
        if mode.changes_only and any(not receiver.licence for receiver in plan.facts.receivers.values()):
            warn(
                f"{label}: an earlier release did not record which licence each site belongs to, so cancelled ones may"
                " stay. Update once from the whole register"
            )
        if mode.changes_only:
            news.warn_of_cancelled(before.facts, plan.facts)
        news.warn_of_twins(label, before.facts, plan.facts)
        news.warn_of_overwritten(label, before.facts, plan)
        if not (mode.overwrite or mode.changes_only):
            news.warn_of_moved(label, before.facts, plan.facts, (key.site for key in plan.brought))
        news.warn_of_doubts(plan.facts)

    def _commit(
        self,
        destination: Destination,
        before: Holdings,
        plan: Plan,
        mode: Mode,
        tasks: list[Task],
        staged: Staged,
        run: Run,
    ) -> None:
        store = destination.store
        self._warn(store.label, before, plan, mode)
        keep_history = not store.single_layer and (run.options["keep_history"] or keeps_history(store))
        run = run.with_options(keep_history=keep_history).not_before(before.state.valid_from if before.state else "")
        zone_rows, cut_off_rows = (self._with_origins(staged.rows(layer), plan) for layer in (None, CUT_OFF.name))
        changes = zone_changes(store, before, plan, run, zone_rows, cut_off_rows, keep_history=keep_history)
        if changes:
            changes += news.outdated_channels(store)
        if not store.single_layer:
            sites = self._sites_change(destination, plan, mode, run)
            changes += [sites] if changes or sites.stale else []
        # A run that changes nothing leaves no record.
        if changes:
            destination.commit(changes, self.run_row(run, tasks) | {"rejected_rows": count_rows(plan.facts.rejections)})

    def results(self) -> dict[str, SiteRows]:
        """When they are read back from the output, the ground beyond each zone's cut must be read too."""
        results = super().results()
        if not self._unsaved:
            keys = {task.key for task in self.tasks}
            for row in self.store().rows(CUT_OFF.name):
                if ZONES.key_of(row) in keys and row["status"] == "cut_off":
                    results[row["site_id"]].rows.append(row | {"layer": CUT_OFF.name})
        return results
