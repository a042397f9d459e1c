"""The one rule: a place is clear only if every known receiver that could reach it has a current zone.

Whatever sequence of commands led to the facts, the ground in doubt follows from the facts alone.
"""

import json
from dataclasses import replace
from typing import Literal, NamedTuple

from shapely import MultiPolygon

from geoitu._version import METHOD
from geoitu.errors import counted
from geoitu.licensing.facts import DrawnZone, Facts, KnownReceiver, KnownTerminal, ZoneKey, count_rows
from geoitu.stations.not_studied import NotStudied
from geoitu.stores.layers import fingerprint
from geoitu.studies.zones.worst_case import FARTHEST_KM, Equipment, TerminalSetting

Cause = Literal["no zone", "rejected", "site changed", "terminal changed", "marked", "cut short"]
REJECTED_ROWS, EARLIER_METHOD = "rejected rows", "earlier method"
_MOST_IDS = 1000


class Doubt(NamedTuple):
    """A receiver that a terminal may disturb from ground that no current zone accounts for."""

    cause: Cause
    receiver: KnownReceiver
    terminal: KnownTerminal
    # Within this distance, the zone is good
    cut_km: float
    # How far the doubt goes if the receiver's equipment, or the terminal's values, are not known
    fallback_km: float

    @property
    def status(self) -> str:
        """In the layer `cut_off`."""
        return "cut_off" if self.cause == "cut short" else "stale"

    @property
    def fingerprint(self) -> str:
        """Equal for doubts that have the same ground and band."""
        receiver = self.receiver
        site = receiver.lon, receiver.lat, receiver.low_ghz, receiver.high_ghz, receiver.equipment
        is_known = receiver.equipment and self.terminal.definition
        return fingerprint(METHOD, site, self.terminal.definition, self.cut_km, is_known or self.fallback_km)

    def ground(self) -> MultiPolygon:
        """All the ground from which the terminal could put the receiver over its limit, whatever the terrain."""
        from geoitu.studies.zones import cut_off

        receiver, definition = self.receiver, self.terminal.definition
        if receiver.equipment is None or definition is None:
            return cut_off.circle(receiver.lon, receiver.lat, self.fallback_km, self.cut_km)
        equipment = Equipment(**json.loads(receiver.equipment))
        setting = TerminalSetting.from_json(definition)
        return cut_off.ground_at_worst(receiver.lon, receiver.lat, equipment, setting, self.cut_km)


def _cause(receiver: KnownReceiver, terminal: KnownTerminal, zone: DrawnZone) -> Cause | None:
    if receiver.is_rejected:
        return "rejected"
    if zone.site_fingerprint != receiver.site_fingerprint:
        return "site changed"
    if zone.terminal_fingerprint != terminal.terminal_fingerprint:
        return "terminal changed"
    if zone.is_stale:
        return "marked"
    return "cut short" if zone.bare_cut_km is not None else None


def doubts_of(facts: Facts) -> dict[ZoneKey, Doubt]:
    """For each known receiver and each known terminal that lack a whole and current zone, why."""
    doubts = {}
    for receiver in facts.receivers.values():
        for terminal in facts.terminals.values():
            key = ZoneKey(*receiver.key, terminal.name)
            zone = facts.zones.get(key)
            if zone is None:
                doubts[key] = Doubt("no zone", receiver, terminal, 0.0, FARTHEST_KM)
            elif cause := _cause(receiver, terminal, zone):
                cut_km = zone.bare_cut_km if cause == "cut short" else None
                reach_km = zone.reach_km if zone.terminal_fingerprint == terminal.terminal_fingerprint else None
                doubts[key] = Doubt(cause, receiver, terminal, cut_km or 0.0, reach_km or FARTHEST_KM)
    return doubts


def earlier_method(ids: list[str]) -> NotStudied:
    """Without `ids`, it is said of all the zones."""
    zones = f"The zones of {counted(len(ids), 'site')}" if ids else "The zones"
    reason = (
        f"{zones} were drawn by an earlier release, whose method may have been too hopeful. An update draws them again"
    )
    return NotStudied(EARLIER_METHOD, reason, tuple(ids))


def not_studied_of(facts: Facts) -> list[NotStudied]:
    """What qualifies every answer, but leaves its verdict alone, so that it cannot bury a whole register."""
    items = []
    if facts.rejections:
        problems = sorted((rejection.problem for rejection in facts.rejections), key=lambda problem: problem.row or 0)
        ids = dict.fromkeys(
            problem.site_id or f"row {problem.row}" for problem in problems if problem.site_id or problem.row
        )
        rows = counted(count_rows(facts.rejections), "row of the register was", "rows of the register were")
        items.append(NotStudied(REJECTED_ROWS, f"{rows} rejected", tuple(ids)))
    if old_ids := sorted({key.site_id for key, zone in facts.zones.items() if zone.method < METHOD}):
        items.append(earlier_method(old_ids))
    return [replace(item, ids=item.ids[:_MOST_IDS]) for item in items]
