"""What the user is told of a write of zones."""

from collections import Counter
from collections.abc import Iterable

from geoitu.errors import counted, listed, listed_ids, warn
from geoitu.inputs.registers.named import listed_registers
from geoitu.licensing.destination import holds
from geoitu.licensing.doubts import doubts_of
from geoitu.licensing.facts import Facts, SiteKey
from geoitu.licensing.planning import Plan
from geoitu.licensing.schema import CHANNELS
from geoitu.stores.layers import Change, Store
from geoitu.terrain.geodesy import rough_distance_km

# A corrected survey moves a site by less.
_MOVED_KM = 1.0
_DOUBTS = {
    "rejected": "these were rejected, so their old rows were kept and are out of date",
    "site changed": "these have changed, so their zones for other terminals are marked stale until updated",
    "terminal changed": "the terminal or its options changed, so these sites' zones are marked stale until updated",
}


def _by_terminal(names: Iterable[str]) -> str:
    return listed(f"{name!r} ({counted(count, 'site')})" for name, count in sorted(Counter(names).items()))


def warn_of_doubts(facts: Facts) -> None:
    """Name all that a lookup will call unassessed until another update."""
    doubts = doubts_of(facts)
    for cause, text in _DOUBTS.items():
        if ids := listed_ids(key.site_id for key, doubt in doubts.items() if doubt.cause == cause):
            warn(f"{text}: {ids}")
    if counts := _by_terminal(key.terminal for key, doubt in doubts.items() if doubt.cause == "no zone"):
        warn(f"some sites have no zones yet for these terminals, for which their reach is unassessed: {counts}")


def warn_of_overwritten(label: str, before: Facts, plan: Plan) -> None:
    removed = before.zones.keys() - plan.facts.zones.keys() if plan.replaces_all else set()
    if counts := _by_terminal(key.terminal for key in removed if key.terminal not in plan.facts.terminals):
        warn(f"{label}: `overwrite` removes the zones of other terminals, which `update` would keep: {counts}")
    of_sites = (key for key in removed if key.site not in plan.facts.receivers or key.terminal in plan.facts.terminals)
    if ids := listed_ids(key.site_id for key in of_sites):
        warn(f"{label}: `overwrite` removes the zones of these sites, which `update` would keep: {ids}")


def warn_of_cancelled(before: Facts, after: Facts) -> None:
    if ids := listed_ids(key.site_id for key in before.receivers.keys() - after.receivers.keys()):
        warn(
            f"the file of changes cancels these receivers, or their licences no longer have them. Their zones go: {ids}"
        )


def warn_of_twins(label: str, before: Facts, after: Facts) -> None:
    """A register's name that is forgotten, mistyped or given late makes a second register of the same sites."""
    held = {(receiver.site_id, receiver.lon, receiver.lat): key for key, receiver in before.receivers.items()}
    arrivals = (receiver for key, receiver in after.receivers.items() if key not in before.receivers)
    twins = [key for new in arrivals if (key := held.get((new.site_id, new.lon, new.lat))) in after.receivers]
    if twins:
        registers = listed_registers({key.register_name for key in twins})
        warn(
            f"{label}: already holds these sites in another register, {registers},"
            f" and now holds them twice: {listed_ids(key.site_id for key in twins)}. Check `register`"
        )


def warn_of_reverted(before: Facts, after: Facts) -> None:
    """For an export that takes terminals back to earlier definitions."""
    pairs = ((held, after.terminals[name]) for name, held in before.terminals.items() if name in after.terminals)
    if names := listed_ids(new.name for held, new in pairs if new != held and new.defined_at < held.defined_at):
        warn(f"these terminals go back to an earlier definition, and lookups will answer for that one: {names}")


def warn_of_moved(label: str, before: Facts, after: Facts, sites: Iterable[SiteKey]) -> None:
    pairs = ((before.receivers[key], after.receivers[key]) for key in sites if key in before.receivers)
    moved = (new for old, new in pairs if rough_distance_km(old.lon, old.lat, new.lon, new.lat) > _MOVED_KM)
    if ids := listed_ids(receiver.site_id for receiver in moved):
        warn(
            f"{label}: the zones of these are replaced by those of sites that lie elsewhere: {ids}."
            " If two registers use the same ids, give each its own name with `register`"
        )


def outdated_channels(store: Store) -> list[Change]:
    """Mark, and warn of, a layer `channels` that was published from zones which are about to change."""
    if not holds(store, CHANNELS):
        return []
    warn(f"{store.label}: its layer 'channels' is now out of date, and marked stale. Publish it again")
    keys = {CHANNELS.key_of(row) for row in store.rows(CHANNELS.name, CHANNELS.key)}
    return [Change(CHANNELS, [], patches={key: {"stale": True} for key in keys})]
