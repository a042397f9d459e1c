"""Features that were clicked, read by the engine like any register."""

from __future__ import annotations

import json
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

from ..common.layers import write_rows
from ..common.understood import table_of
from ..engine.client import EngineError
from .runner import Calls

FAR_END = ("far_lat", "far_lon", "far_antenna_height_m", "far_ground_elevation_m")
# Worst first
VERDICTS = ("fail", "unassessed", "pass", "not_applicable")
_OUTDATED = {"azimuth_deg": FAR_END, "eirp_density_dbw_mhz": ("eirp_dbw",)}
_PLACING = ("id", "lat", "lon", "antenna_height_m", "frequency_ghz", "ground_elevation_m")


@dataclass(frozen=True)
class Picked:
    """All rows at one mast or on one path. `edits` are for the site `shown`, and a line's row has its `geometry`."""

    rows: list[dict[str, Any]]
    patterns: list[str]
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


def _written(calls: Calls, rows: list[dict[str, Any]]) -> Path:
    if "geometry" not in rows[0]:
        write_rows(path := calls.folder / "picked.csv", rows)
        return path
    features = [
        {"type": "Feature", "geometry": row["geometry"], "properties": {k: row[k] for k in row if k != "geometry"}}
        for row in rows
    ]
    path = calls.folder / "picked.geojson"
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}, default=str), encoding="utf-8")
    return path


def _read(calls: Calls, rows: list[dict[str, Any]], options: list[str]) -> tuple[list[dict[str, Any]], list[str]]:
    (output := calls.folder / "understood.gpkg").unlink(missing_ok=True)
    calls.run("inspect", _written(calls, rows), *options, "-o", output)
    faults = ["{site_id}: {column} {cause}".format(**fault) for fault in table_of(output, "rejected")]
    return table_of(output, "sites"), faults


def understand(calls: Calls, picked: Picked, spare: dict[str, float]) -> Understood:
    """In the engine's columns and units. `spare` has values for columns that the layer may lack."""
    warned = list(calls.warnings)
    columns = calls.run("inspect", _written(calls, picked.rows), *picked.patterns)["columns"]
    calls.warnings = warned  # the next reading gives those that still hold
    borrowed = [name for name in spare if not any((column["read_as"] or "").endswith(name) for column in columns)]
    values = {**{name: spare[name] for name in borrowed}, **picked.edits}
    options = [*picked.patterns, *(f"--set={name}={values[name]}" for name in spare if name in values)]
    sites, faults = _read(calls, picked.rows, options)
    if is_partial := not sites:
        kept = {"geometry", *(column["header"] for column in columns if column["read_as"] in _PLACING)}
        sites = _read(calls, [{k: row[k] for k in row if k in kept} for row in picked.rows], options)[0]
    if sites and picked.edits:
        rows = [{**site, **picked.edits} if picked.shown in (None, site["id"]) else site for site in sites]
        sites, more = _read(calls, rows, picked.patterns)
        faults += more
    if not sites:
        raise EngineError("\n".join(faults))
    return Understood(sites, faults, borrowed, is_partial)
