"""What goes with a change of `zones`: cut-off ground, the marks of stale rows, and the history."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import chain

from geoitu.errors import listed, warn
from geoitu.io.output.destination import warn_of_removal
from geoitu.io.output.history import history_change
from geoitu.io.output.layers import Change, Key, Row, Store, fingerprint
from geoitu.io.output.migration import zone_rows
from geoitu.io.output.runs import Run, runs_of
from geoitu.io.output.schema import CUT_OFF, SITES, ZONES
from geoitu.jobs._recorded import recorded_options, recorded_terminal
from geoitu.options.zones import ZoneOptions
from geoitu.stations.site import COLUMNS, Receiver, Site
from geoitu.studies.zones import cut_off
from geoitu.studies.zones.surroundings import Surroundings, Zoning

_BEARING = [name for name in COLUMNS if not name.startswith(("eirp", "atpc", "role"))]


def site_fingerprint(site: Site) -> str:
    """Of all about a site that bears on its zones."""
    return fingerprint([getattr(site, name) for name in _BEARING], site.pattern_table and site.pattern_table.digest)


def _changed_in_format_1(store: Store, sites: dict[str, Receiver]) -> set[str]:
    """Such zones have no fingerprint of their site, so the layer `sites` must tell."""
    if not (names := [name for name in _BEARING if name in store.layers().get(SITES.name, {})]):
        return set(sites) if store.single_layer else set()
    rows = (row for row in store.rows(SITES.name, names) if row["id"] in sites)
    return {row["id"] for row in rows if any(getattr(sites[row["id"]], name) != row[name] for name in names)}


def _outdated(store: Store, sites: dict[str, Receiver], terminal: str) -> dict[Key, Row]:
    """The zones of other terminals whose site is no longer what it was."""
    fields = [*ZONES.key, "run_id", "stale", "site_fingerprint"]
    others = [row for row in zone_rows(store, fields) if row["terminal"] != terminal and row["site_id"] in sites]
    old = _changed_in_format_1(store, sites) if any(not row["site_fingerprint"] for row in others) else set()
    return {
        ZONES.key_of(row): row
        for row in others
        if (
            row["site_fingerprint"] != site_fingerprint(sites[row["site_id"]])
            if row["site_fingerprint"]
            else row["site_id"] in old
        )
    }


def _stale_ground(store: Store, outdated: dict[Key, Row], sites: dict[str, Receiver], zoning: Zoning) -> dict[Key, Row]:
    """Where each could reach now, by the options that it was computed with. Only what is not held so already."""
    runs = {run["run_id"]: run for run in runs_of(store, ["run_id", "options"], "zones")}
    held = store.rows(CUT_OFF.name, [*CUT_OFF.key, "fingerprint"]) if CUT_OFF.name in store.layers() else ()
    marked, found = {tuple(row.values()) for row in held}, {}
    for key, zone in outdated.items():
        site, run = sites[zone["site_id"]], runs.get(zone["run_id"])
        if run and (*key, stamp := site_fingerprint(site)) not in marked:
            own = zoning._replace(
                terminal=recorded_terminal(run), options=ZoneOptions(**recorded_options(run, ZoneOptions))
            )
            found[key] = cut_off.row_of(Surroundings(site, own), "stale") | {"fingerprint": stamp}
    return found


def zone_changes(
    store: Store,
    receivers: Sequence[Receiver],
    zoning: Zoning,
    change: Change,
    staged: Callable[[str], Iterator[Row]],
    rejected: Sequence[Key],
    run: Run,
) -> list[Change]:
    sites, terminal, model = {site.id: site for site in receivers}, zoning.terminal.name, zoning.options.model
    outdated, ground = {}, {}
    if change.replace:
        warn_of_removal(store, [terminal])
    else:
        outdated, replaced = _outdated(store, sites, terminal), set(change.stale)
        ground = {} if store.single_layer else _stale_ground(store, outdated, sites, zoning)
        held = {ZONES.key_of(row): row for row in zone_rows(store, [*ZONES.key, "model", "stale"])}
        if other := [
            row["model"] for key, row in held.items() if key in replaced and key[0] in sites and row["model"] != model
        ]:
            warn(f"{len(other):,} zones were computed with {other[0]}, and are replaced by those of {model}")
        newly = {key for key in (*outdated, *rejected) if not held[key]["stale"]} | ground.keys()
        change = replace(change, patches={key: {"stale": True} for key in newly})
    if outdated:
        ids = listed(sorted({repr(key[0]) for key in outdated}))
        warn(f"these have changed, and their rows for other terminals are marked stale until those are updated: {ids}")
    if store.single_layer:
        return [change]
    # A rejected site may now be anything, so all that its old self could reach is in doubt.
    unmarked = change.patches.keys() - ground.keys()
    for row in zone_rows(store) if unmarked else ():
        if (key := ZONES.key_of(row)) in unmarked and (row["status"], row["excess_db"]) == ("excluded", 0):
            ground[key] = cut_off.stand_in(row, "stale") | {"fingerprint": row["fingerprint"]}
    rows = chain(staged(CUT_OFF.name), (row | {"run_id": run.id} for row in ground.values()))
    changes = [change, Change(CUT_OFF, rows, change.stale, replace=change.replace)]
    return changes + ([history_change(store, change, run)] if run.options["keep_history"] else [])
