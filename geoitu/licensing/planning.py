"""What a run of `zones`, or an export, makes of a store's facts. Nothing here touches a file."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple, TypeVar

from geoitu._version import METHOD
from geoitu.licensing.facts import DrawnZone, Facts, KnownReceiver, KnownTerminal, Rejection, SiteKey, ZoneKey

_Known = TypeVar("_Known", KnownReceiver, KnownTerminal)


class Mode(NamedTuple):
    """What becomes of the sites that a run does not read."""

    overwrite: bool = False
    prune: bool = False
    changes_only: bool = False
    # The register is the store's own layer `sites`
    is_in_place: bool = False


@dataclass(frozen=True)
class Reading:
    """What a run of `zones` read from one register, and the terminal that it is for."""

    register_name: str
    terminal: KnownTerminal
    receivers: Sequence[KnownReceiver]
    # By site id, the fingerprint of all that its zone would be drawn from
    fingerprints: Mapping[str, str]
    rejections: Sequence[Rejection]
    # The ids of all its sites, transmitters too; and every licence that it mentions, cancelled ones too
    site_ids: Collection[str]
    licences: Collection[str]


@dataclass(frozen=True)
class Plan:
    """The facts after a write."""

    facts: Facts
    # The zones whose rows the write brings
    brought: set[ZoneKey]
    # Whether no row of `zones` outlasts it
    replaces_all: bool = False
    # The receivers that it did not read, though their register should have had them
    absent: list[SiteKey] = field(default_factory=list)


def _unless_unchanged(new: _Known, old: _Known | None) -> _Known:
    """The old one, if only its time of definition differs."""
    return old if old is not None and old == new else new


def _is_rejected(receiver: KnownReceiver, rejected_ids: Collection[str | None]) -> bool:
    """A fault that spoils a link's whole row is listed under the row's id, which is its licence."""
    if receiver.licence:
        return receiver.site_id in rejected_ids or receiver.licence in rejected_ids
    parts = receiver.site_id.split("-")
    return any("-".join(parts[:count]) in rejected_ids for count in range(1, len(parts) + 1))


def _lasting_rejections(before: Facts, reading: Reading, mode: Mode, is_whole: bool) -> list[Rejection]:
    """A rejection stays until its register's row is read again, or pruned."""
    edited_ids = {
        receiver.site_id
        for receiver in reading.receivers
        if receiver.key not in before.receivers
        or receiver.site_fingerprint != before.receivers[receiver.key].site_fingerprint
    }

    found_again = set(reading.rejections)

    def is_settled(rejection: Rejection) -> bool:
        site_id = rejection.problem.site_id
        if mode.is_in_place:  # a rejected row never entered `sites`, so only an edit there can mend it
            return rejection.is_in_place or site_id in edited_ids
        if site_id is None:  # nothing tells whether its row was read, unless the whole register was
            return mode.prune or is_whole
        return mode.prune or site_id in reading.site_ids or (rejection.licence or site_id) in reading.licences

    return [
        rejection
        for rejection in before.rejections
        if rejection.register_name != reading.register_name or rejection in found_again or not is_settled(rejection)
    ]


def plan_update(before: Facts, reading: Reading, mode: Mode, run_id: str) -> Plan:
    """The facts after a run of `zones`. The zones that it must draw are those that it brings."""
    if mode.overwrite:
        before = Facts()
    receivers = dict(before.receivers)
    rejected_ids = {rejection.problem.site_id for rejection in reading.rejections}
    read_keys = {receiver.key for receiver in reading.receivers}
    absent = []
    for key, receiver in before.receivers.items():
        if key.register_name != reading.register_name or key in read_keys:
            continue
        if _is_rejected(receiver, rejected_ids):
            rejected = replace(receiver, is_rejected=True, defined_at=reading.terminal.defined_at)
            receivers[key] = _unless_unchanged(rejected, receiver)
        elif not mode.changes_only:
            absent.append(key)
        elif (receiver.licence or key.site_id) in reading.licences:
            del receivers[key]
    if mode.prune:
        for key in absent:
            del receivers[key]

    lasting = _lasting_rejections(before, reading, mode, is_whole=not absent and not mode.changes_only)
    still_rejected_ids = {fault.problem.site_id for fault in lasting if fault.register_name == reading.register_name}
    for receiver in reading.receivers:
        old = before.receivers.get(receiver.key)
        if old and mode.is_in_place:  # `sites` holds its last good row, and does not say what became of that
            is_rejected = (
                old.is_rejected
                and _is_rejected(old, still_rejected_ids)
                and old.site_fingerprint == receiver.site_fingerprint
            )
            receiver = replace(receiver, licence=old.licence, is_rejected=is_rejected)
        receivers[receiver.key] = _unless_unchanged(receiver, old)

    terminal = _unless_unchanged(reading.terminal, before.terminals.get(reading.terminal.name))
    zones = {key: zone for key, zone in before.zones.items() if key.site in receivers}
    brought = set()
    for receiver in reading.receivers:
        zone_key = ZoneKey(*receiver.key, terminal.name)
        inputs = reading.fingerprints[receiver.site_id]
        wanted = DrawnZone(receiver.site_fingerprint, terminal.terminal_fingerprint, METHOD, inputs, run_id)
        held = zones.get(zone_key)
        if held is None or held.is_stale or not held.has_origins_of(wanted):
            zones[zone_key] = wanted
            brought.add(zone_key)
    rejections = list(dict.fromkeys([*lasting, *reading.rejections]))
    facts = Facts(receivers, before.terminals | {terminal.name: terminal}, zones, rejections)
    return Plan(facts, brought, mode.overwrite, absent)


def _settled(incoming: _Known, held: _Known | None, is_held_in_use: bool) -> _Known:
    """A definition gives way to an older one only if no zone that was drawn from it is left."""
    if held is not None and is_held_in_use and held.defined_at > incoming.defined_at:
        return held
    return _unless_unchanged(incoming, held)


def plan_merge(before: Facts, origin: Facts, origin_runs: Collection[str], *, overwrite: bool) -> Plan:
    """The facts after another store's zones are exported into this one."""
    if overwrite:
        return Plan(origin, set(origin.zones), replaces_all=True)
    zones, brought = dict(before.zones), set()
    for key, zone in origin.zones.items():
        if key in zones and zones[key].has_origins_of(zone):
            zones[key] = replace(zones[key], is_stale=zone.is_stale)
        else:
            zones[key] = zone
            brought.add(key)
    sites_in_use = {(key.site, zone.site_fingerprint) for key, zone in zones.items()}
    terminals_in_use = {(key.terminal, zone.terminal_fingerprint) for key, zone in zones.items()}
    receivers, terminals = dict(before.receivers), dict(before.terminals)
    for site, receiver in origin.receivers.items():
        held = receivers.get(site)
        receivers[site] = _settled(receiver, held, (site, held and held.site_fingerprint) in sites_in_use)
    for name, terminal in origin.terminals.items():
        known = terminals.get(name)
        terminals[name] = _settled(terminal, known, (name, known and known.terminal_fingerprint) in terminals_in_use)

    def is_settled(rejection: Rejection) -> bool:
        """Whether the origin has since mended or pruned the row, or holds a good one of that id."""
        site = SiteKey(rejection.register_name, rejection.problem.site_id or "")
        if site in receivers and receivers[site].is_rejected and receivers[site] != origin.receivers.get(site):
            return False
        return rejection.run_id in origin_runs or site in origin.receivers

    in_origin = set(origin.rejections)
    lasting = [fault for fault in before.rejections if fault in in_origin or not is_settled(fault)]
    facts = Facts(receivers, terminals, zones, list(dict.fromkeys([*lasting, *origin.rejections])))
    return Plan(facts, brought, absent=[site for site in before.receivers if site not in origin.receivers])
