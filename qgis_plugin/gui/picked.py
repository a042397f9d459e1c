"""Features that were clicked, read by the engine like any register."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from ..common.rows import write_rows
from ..common.understood import table_of
from ..engine.client import EngineError
from .runner import Calls

FAR_END = ("far_lat", "far_lon", "far_antenna_height_m", "far_ground_elevation_m")
# Worst first
VERDICTS = ("fail", "unassessed", "pass", "not_applicable")
_OUTDATED = {"azimuth_deg": FAR_END, "eirp_density_dbw_mhz": ("eirp_dbw",)}
_HEIGHTS = ("antenna_height_m", "far_antenna_height_m")
_PLACING = ("id", "lat", "lon", "antenna_height_m", "frequency_ghz", "ground_elevation_m")


@dataclass(frozen=True)
class Picked:
    """All rows at one mast or on one path. `edits` are for the site `shown`, and a line's row has its `geometry`."""

    rows: list[dict[str, Any]]
    patterns: list[str]
    # For the interface's thread alone
    layer: Any = None
    shown: str | None = None
    edits: dict[str, Any] = field(default_factory=dict)

    def edited(self, column: str, value: float | None) -> Picked:
        return replace(self, edits={**self.edits, **dict.fromkeys(_OUTDATED.get(column, ())), column: value})


class Understood(NamedTuple):
    """`borrowed` are the columns that the layer lacks. With `is_partial`, only the sites' places could be read."""

    sites: list[dict[str, Any]]
    faults: list[str]
    borrowed: list[str]
    is_partial: bool = False


def _read(calls: Calls, rows: list[dict[str, Any]], options: list[str]) -> tuple[list[dict[str, Any]], list[str]]:
    (output := calls.folder / "understood.gpkg").unlink(missing_ok=True)
    calls.run("inspect", write_rows(calls.folder / "picked", rows), *options, "-o", output)
    faults = ["{site_id}: {column} {cause}".format(**fault) for fault in table_of(output, "rejected")]
    return table_of(output, "sites"), faults


def _ends(site: dict[str, Any]) -> list[tuple[Any, ...]]:
    return [tuple(site[end + name] for name in ("lon", "lat", _HEIGHTS[0])) for end in ("", "far_")]


def is_same_hop(one: dict[str, Any], other: dict[str, Any]) -> bool:
    """Whether they lie between the same two antennas, in either direction."""
    return one["far_lat"] is not None and _ends(other) in (_ends(one), _ends(one)[::-1])


def _edits_for(site: dict[str, Any], shown: dict[str, Any], edits: dict[str, Any], shared: list[str]) -> dict[str, Any]:
    """The shown site takes all. Its link's other rows take its heights, and all rows take what the layer lacks."""
    if site is shown:
        return edits
    found = {name: edits[name] for name in shared if name in edits}
    if is_same_hop(site, shown):
        names = _HEIGHTS if _ends(site) == _ends(shown) else _HEIGHTS[::-1]
        found.update({own: edits[name] for name, own in zip(_HEIGHTS, names) if name in edits})
    return found


def _columns(calls: Calls, picked: Picked) -> list[dict[str, Any]]:
    warned = list(calls.warnings)
    columns = calls.run("inspect", write_rows(calls.folder / "picked", picked.rows), *picked.patterns)["columns"]
    calls.warnings = warned  # the reading proper gives those that still hold
    return list(columns)


def understand(calls: Calls, picked: Picked, spare: dict[str, float]) -> Understood:
    """In the engine's columns and units. `spare` has values for columns that the layer may lack."""
    columns = _columns(calls, picked) if spare else []
    borrowed = [name for name in spare if not any((column["read_as"] or "").endswith(name) for column in columns)]
    values = {name: spare[name] for name in borrowed}
    # Where no site could be shown, a typed value fills the blank cells.
    values.update({n: v for n, v in picked.edits.items() if n in spare and v is not None and picked.shown is None})
    options = [*picked.patterns, *(f"--set={name}={value}" for name, value in values.items())]
    sites, faults = _read(calls, picked.rows, options)
    if is_partial := not sites:
        columns = columns or _columns(calls, picked)
        kept = {"geometry", *(column["header"] for column in columns if column["read_as"] in _PLACING)}
        sites = _read(calls, [{k: row[k] for k in row if k in kept} for row in picked.rows], options)[0]
    if sites and picked.edits:
        shown = next((site for site in sites if site["id"] == picked.shown), sites[0])
        rows = [{**site, **_edits_for(site, shown, picked.edits, borrowed)} for site in sites]
        sites, more = _read(calls, rows, picked.patterns)
        faults += more
    if not sites:
        raise EngineError("\n".join(faults))
    return Understood(sites, faults, borrowed, is_partial)
