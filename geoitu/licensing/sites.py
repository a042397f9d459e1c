"""The layer `sites`: a copy of each register, as it was understood."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import replace

from geoitu.errors import listed_ids, warn
from geoitu.inputs.registers.sites import Register
from geoitu.licensing.destination import Destination, holds
from geoitu.licensing.schema import LICENCE, REGISTER, RESULTS, SITES
from geoitu.stations.site import COLUMNS
from geoitu.stores.layers import Change, Key, Row, Store, fingerprint
from geoitu.stores.runs import runs_in_place


def named_sites(store: Store, apart_from: Collection[str]) -> set[Key]:
    """The keys of the sites that have results in the store's other layers."""
    layers = [
        layer for layer in RESULTS if layer.name not in apart_from and "site_id" in layer.fields and holds(store, layer)
    ]
    rows = (row for layer in layers for row in store.rows(layer.name, [REGISTER, "site_id"]))
    return {(row[REGISTER] or "", row["site_id"]) for row in rows}


def _warn_of_undone_edits(store: Store, rows: Iterable[Row]) -> None:
    """Before these rows of a register replace those in `sites`."""
    if not (in_place := runs_in_place(store)):
        return
    edited = {SITES.key_of(row): row for row in store.rows(SITES.name) if row["run_id"] in in_place}
    pairs = ((edited[SITES.key_of(row)], row) for row in rows if SITES.key_of(row) in edited)
    if ids := listed_ids(new["id"] for old, new in pairs if any(old.get(name) != new.get(name) for name in COLUMNS)):
        warn(f"{store.label}: these were edited in its layer 'sites', and the register's values replace that: {ids}")


def sites_change(
    destination: Destination, register: Register, name: str, run_id: str, is_gone: Callable[[Key, str], bool]
) -> Change:
    """Bring the rows of the register called `name` in line with it.

    `is_gone` tells from a row's key and licence whether it goes, if the register lacks it and no other result names it.
    """
    store, is_in_place = destination.store, destination.holds_register
    stored = {SITES.key_of(row): row for row in store.rows(SITES.name, [*SITES.key, LICENCE, "fingerprint"])}
    # In place, a rejected row is the user's own edit, which must not be undone.
    spared_ids = {problem.site_id for problem in register.rejected} if is_in_place else set()

    def rows_of(sites: Register) -> Iterable[Row]:
        for row in sites.rows():
            stored_licence = stored.get((name, row["id"]), {}).get(LICENCE) if is_in_place else None
            licence = stored_licence or register.licence_of.get(row["id"], row["id"])
            stamp = fingerprint({column: value for column, value in row.items() if column != "geometry"})
            yield row | {REGISTER: name, LICENCE: licence, "run_id": run_id, "fingerprint": stamp}

    def is_changed(row: Row) -> bool:
        old = stored.get(SITES.key_of(row))
        return old is None or (old["fingerprint"], old[LICENCE]) != (row["fingerprint"], row[LICENCE])

    changed_ids = {row["id"] for row in rows_of(register) if is_changed(row)} - spared_ids
    changed = register._replace(sites=[site for site in register.sites if site.id in changed_ids])
    gone: set[Key] = set()
    if not is_in_place:
        if changed_ids:
            _warn_of_undone_edits(store, rows_of(changed))
        absent = stored.keys() - {(name, site.id) for site in register.sites}
        gone = {key for key in absent if is_gone(key, stored[key][LICENCE] or key[1])}
    if gone:
        gone -= named_sites(store, [destination.layer.name])
    layer = replace(SITES, fields={**SITES.fields, **register.extra_fields})
    return Change(layer, rows_of(changed), gone | {(name, site_id) for site_id in changed_ids})
