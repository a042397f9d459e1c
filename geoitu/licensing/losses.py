"""Warnings of what a write takes from an output."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping

from geoitu.errors import counted, listed, listed_ids, warn
from geoitu.licensing.schema import SITES, ZONES
from geoitu.stations.filled_in import FILLED_IN
from geoitu.stores.layers import STAMP, Key, Row, Store
from geoitu.stores.runs import runs_in_place


def warn_of_removal(store: Store, written: Collection[Key]) -> None:
    """Before an overwrite that writes only these zones."""
    if not {*ZONES.key, *STAMP} <= store.layers().get(ZONES.name, {}).keys():
        return
    held = dict.fromkeys(ZONES.key_of(row) for row in store.rows(ZONES.name, ZONES.key))
    sites, terminals = {key[0] for key in written}, {key[1] for key in written}
    others = Counter(key[1] for key in held if key[1] not in terminals)
    if counts := listed(f"{terminal!r} ({counted(count, 'site')})" for terminal, count in others.items()):
        warn(f"{store.label}: `overwrite` removes the zones of other terminals, which `update` would keep: {counts}")
    if ids := listed_ids(key[0] for key in held if key not in written and (key[0] not in sites or key[1] in terminals)):
        warn(f"{store.label}: `overwrite` removes the zones of these sites, which `update` would keep: {ids}")


def warn_of_moved(store: Store, ids: Iterable[str]) -> None:
    if named := listed_ids(ids):
        warn(
            f"{store.label}: the zones of these are replaced by those of sites that lie elsewhere: {named}."
            " If two registers use the same ids, give each its own ids or its own output"
        )


def warn_of_undone_edits(store: Store, rows: Iterable[Row]) -> None:
    """Before these rows of a register replace those in `sites`."""
    if SITES.name not in store.layers() or not (in_place := runs_in_place(store)):
        return
    edited: Mapping[str, Row] = {row["id"]: row for row in store.rows(SITES.name) if row["run_id"] in in_place}
    compared = SITES.fields.keys() - {FILLED_IN, *STAMP}
    undone = (
        row["id"]
        for row in rows
        if (old := edited.get(row["id"])) and any(old.get(name) != row.get(name) for name in compared)
    )
    if ids := listed_ids(undone):
        warn(f"{store.label}: these were edited in its layer 'sites', and the register's values replace that: {ids}")
