"""What becomes of the rejections that an output holds, when zones are written to it again."""

import json
import re
from collections.abc import Collection, Iterable
from typing import NamedTuple

from geoitu.errors import counted, listed, warn
from geoitu.licensing.migration import zone_rows
from geoitu.licensing.rejected import rejected_rows, zone_faults
from geoitu.licensing.schema import ZONES
from geoitu.stores.layers import Row, Store
from geoitu.stores.runs import runs_in_place, runs_of

_LINK_END = re.compile(r"(-(a|b|return))?[\W_][^\W_]+$")


class Incoming(NamedTuple):
    """What is being written: its sites' ids, its faults, its registers' names, and the runs that it succeeds."""

    ids: Collection[str]
    faults: Collection[Row]
    registers: Collection[str] = ()
    runs: Collection[str] = ()


class Unmended(NamedTuple):
    """The faults that stay, and how many rows of their registers they are."""

    faults: list[Row]
    rows: int


def row_ids(site_ids: Iterable[str]) -> set[str]:
    """The ids that their rows may have, since the two ends of a link take its row's id and a suffix."""
    return {own for site_id in site_ids for own in (site_id, _LINK_END.sub("", site_id))}


def registers_of(store: Store) -> dict[str, str]:
    """The name of what each run of `zones` read."""
    runs = runs_of(store, ["run_id", "options"], "zones")
    return {run["run_id"]: json.loads(run["options"]).get("sites", "") for run in runs}


def _foreign_runs(store: Store, incoming: Incoming, refused: Collection[str]) -> set[str]:
    """Those that surely read another register: one of another name, which shares no site with this one."""
    registers, in_place = registers_of(store), runs_in_place(store)
    studied = {name: set[str]() for name in registers.values()}
    for run in runs_of(store, ["run_id", "site_ids"], "zones"):
        if run["run_id"] not in in_place:
            studied[registers[run["run_id"]]].update(json.loads(run["site_ids"] or "[]"))
    own = {*incoming.ids, *refused}
    others = {name for name, ids in studied.items() if ids and ids.isdisjoint(own)} - {*incoming.registers}
    return {run for run, name in registers.items() if name in others and run not in incoming.runs}


def _rows_in(store: Store, faults: Collection[Row]) -> int:
    registers = registers_of(store) if faults else {}
    return len({(registers[row["run_id"]], row["row"] or row["site_id"]) for row in faults})


def _held(store: Store, incoming: Incoming) -> tuple[list[Row], int]:
    """The held faults that are not found again, and the count of rejected rows that the output does not list."""
    faults, again = zone_faults(store), {row["fingerprint"] for row in incoming.faults}
    unlisted = max(rejected_rows(store) - _rows_in(store, faults), 0)
    return [row for row in faults if row["fingerprint"] not in again], unlisted


def unmended_in_place(store: Store, incoming: Incoming) -> Unmended:
    """A rejected row never entered `sites`, so reading that mends only those whose `ids` were edited there."""
    (faults, unlisted), read_again = _held(store, incoming), runs_in_place(store)
    settled = row_ids(incoming.ids) | {row["site_id"] for row in incoming.faults} - {None}
    kept = [row for row in faults if row["run_id"] not in read_again and row["site_id"] not in settled]
    return Unmended(kept, _rows_in(store, kept) + unlisted)


def unmended(store: Store, incoming: Incoming, *, keeps_others: bool) -> Unmended:
    """Another register's rejections stay if `keeps_others`. Any that goes with no sign of a mend is warned of."""
    faults, unlisted = _held(store, incoming)
    if not faults and not unlisted:
        return Unmended([], 0)
    refused = {row["site_id"] for row in incoming.faults} - {None}
    foreign, present = _foreign_runs(store, incoming, refused), row_ids(incoming.ids)
    zoned = row_ids(row["site_id"] for row in zone_rows(store, ZONES.key))
    kept, dropped = [], []
    for row in (row for row in faults if row["run_id"] not in incoming.runs and row["site_id"] not in refused):
        is_foreign, site_id = row["run_id"] in foreign, row["site_id"]
        if is_foreign and keeps_others and site_id not in incoming.ids:
            kept.append(row)
        elif site_id not in zoned and (is_foreign or (site_id and site_id not in present)):
            dropped.append(repr(site_id) if site_id else f"row {row['row']}")
    last = [run for run in runs_of(store, ["run_id", "rejected_rows"], "zones") if run["rejected_rows"]][-1:]
    if unlisted and any(run["run_id"] in foreign for run in last):
        dropped.append(f"{counted(unlisted, 'row')} of another register")
    if dropped:
        warn(
            f"{store.label}: no longer counts these as rejected, though they never got a zone,"
            f" so a lookup will not warn of them: {listed(dict.fromkeys(dropped))}"
        )
    return Unmended(kept, _rows_in(store, kept))
