"""The job `rerun`."""

import json
import math
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas
import shapely

from geoitu._urls import is_database
from geoitu._version import __version__
from geoitu.errors import InputError, listed, warn
from geoitu.inputs.patterns import read_pattern
from geoitu.jobs._check import check
from geoitu.jobs._links import links
from geoitu.jobs._setup import terrain_of
from geoitu.jobs._zones import zones
from geoitu.licensing.recorded import recorded_options, recorded_terminal
from geoitu.licensing.schema import CHECKS, LINKS, SITES, ZONES
from geoitu.options.check import CheckOptions
from geoitu.options.links import LinkOptions
from geoitu.options.models import CoverOptions, SeaOptions
from geoitu.options.outputs import RerunRequest
from geoitu.options.record import Options, takes
from geoitu.options.shared import TerrainOptions
from geoitu.options.zones import ZoneOptions
from geoitu.stations.earth_station import EARTH_COLUMNS
from geoitu.stores.files import check_apart
from geoitu.stores.layers import STAMP, Layer, Row, Store
from geoitu.stores.opening import open_source
from geoitu.stores.runs import RUNS, runs_of
from geoitu.terrain.classes import ClassRaster

_JOBS: dict[str, tuple[Callable[..., Any], Layer, list[type[Options]]]] = {
    "zones": (zones, ZONES, [ZoneOptions, SeaOptions]),
    "check": (check, CHECKS, [CheckOptions]),
    "links": (links, LINKS, [LinkOptions, CoverOptions]),
}


@dataclass(frozen=True)
class Difference:
    """`field` is "row" where only one of the two has that row, and "geometry" for an outline that has moved."""

    site_id: str
    field: str
    before: Any
    after: Any


@dataclass(frozen=True)
class RerunResult:
    """`sites` counts those that were computed again. Those in `replaced` have changed or gone since, and were not."""

    run_id: str
    command: str
    sites: int
    differences: tuple[Difference, ...]
    replaced: tuple[str, ...]


def _chosen_run(store: Store, wanted: str | None) -> tuple[Row, list[Row]]:
    """The run, and those of its rows that are still held."""
    runs = [run for run in runs_of(store, list(RUNS.fields)) if run["run_id"].startswith(wanted or "")]
    if wanted and len(runs) != 1:
        raise InputError(f"{store.label}: has {'several runs' if runs else 'no run'} whose id starts with {wanted!r}")
    for run in runs[::-1]:
        layer = _JOBS[run["command"]][1].name if run["command"] in _JOBS else None
        rows = [row for row in store.rows(layer) if row["run_id"] == run["run_id"]] if layer in store.layers() else []
        if layer and (rows or wanted):
            return run, rows
    raise InputError(f"{store.label}: holds no such run of {', '.join(_JOBS)}, which are those that can be repeated")


def _keywords(request: RerunRequest, run: Row, scratch: Path) -> dict[str, Any]:
    held, keywords = json.loads(run["options"]), dict[str, Any]()
    keywords |= recorded_options(run, TerrainOptions)
    for record in _JOBS[run["command"]][2]:
        keywords |= recorded_options(run, record)
    keywords |= {
        name: moved
        for name in ("dem", "land_cover", "climatic_zones")
        if (moved := getattr(request, name)) and keywords.get(name)
    }
    keywords |= {"obstacles": held["obstacles"]} if held.get("obstacles") else {}
    if run["command"] == "zones":
        keywords["terminal"] = recorded_terminal(run)
    if run["command"] == "check":
        tables = (
            f"[{name.replace('.', '').lower()}]\n"
            + "".join(f"{key} = {json.dumps(value)}\n" for key, value in own.items())
            for name, own in held["positions"].items()
        )
        keywords["positions"] = scratch / "positions.toml"
        keywords["positions"].write_text("".join(tables), "utf-8")
    beside = Path() if is_database(held["sites"]) else Path(held["sites"]).parent
    keywords["patterns"] = folder = Path(request.patterns or held.get("patterns") or beside)
    for name, digest in held.get("pattern_digests", {}).items():
        if read_pattern(path := folder / name.replace("\\", "/")).digest != digest:
            raise InputError(f"{path}: is not the pattern that the run used; give its folder with `patterns`")
    return keywords


def _check_rasters(request: RerunRequest, run: Row, keywords: dict[str, Any]) -> None:
    terrain = terrain_of(
        TerrainOptions(**{n: keywords[n] for n in recorded_options(run, TerrainOptions)}),
        request.progress,
        is_mapped=True,
    )
    covers = [ClassRaster(Path(keywords[name])) for name in ("land_cover", "climatic_zones") if keywords.get(name)]
    at_hand = {
        raster.sha256 for raster in (*terrain.rasters, *(r for cover in covers for r in cover.rasters)) if raster.files
    }
    lacking = [own["name"] for own in json.loads(run["terrain"]) if own["sha256"] and own["sha256"] not in at_hand]
    if lacking and not terrain.is_fetched:
        raise InputError(
            f"the run used {listed(lacking)}, and no raster given has the same SHA-256;"
            " give it with `dem` if it is terrain, or put it back"
        )


def _differences(layer: Layer, before: list[Row], after: list[Row]) -> Iterator[Difference]:
    old, new = ({tuple(row[name] for name in layer.identity): row for row in rows} for rows in (before, after))
    for key in sorted(old.keys() | new.keys()):
        if key not in old or key not in new:
            yield Difference(
                key[0], "row", *(" ".join(map(str, key[1:])) or "held" if key in own else None for own in (old, new))
            )
            continue
        for name in (name for name in layer.fields if name in old[key] and name not in STAMP):
            was, now = old[key][name], new[key].get(name)
            is_close = (
                isinstance(was, float) and isinstance(now, float) and math.isclose(was, now, rel_tol=1e-6, abs_tol=1e-6)
            )
            if was != now and not is_close and not (was is None and name in ("site_fingerprint", "reach_km")):
                yield Difference(key[0], name, was, now)
        if not shapely.equals_exact(old[key]["geometry"], new[key]["geometry"], 1e-7, normalize=True):
            yield Difference(
                key[0], "geometry", *(int(shapely.get_num_coordinates(own[key]["geometry"])) for own in (old, new))
            )


@takes(RerunRequest)
def rerun(request: RerunRequest) -> RerunResult:
    """Repeat a recorded run of `zones`, `check` or `links` from its output, and report any difference.

    The terrain and the pattern files are checked by their hashes.
    """
    store = open_source(str(request.source))
    if SITES.name not in store.layers():
        raise InputError(f"{store.label}: holds no sites; only a GeoPackage or a database keeps what a run needs")
    check_apart(str(request.source), str(request.output), store.label)
    run, rows = _chosen_run(store, request.run)
    job, layer, _ = _JOBS[run["command"]]
    ids = {row["site_id"] for row in rows if not row.get("stale")}
    replaced = sorted({*json.loads(run["site_ids"] or "[]"), *(row["site_id"] for row in rows)} - ids)
    if run["geoitu_version"] != __version__:
        warn(f"the run was made by geoitu {run['geoitu_version']}, and this is {__version__}")
    if not ids:
        return RerunResult(run["run_id"], run["command"], 0, (), tuple(replaced))
    fields = [name for name in store.layers()[SITES.name] if name not in STAMP]
    sites = pandas.DataFrame([row for row in store.rows(SITES.name, fields) if row["id"] in ids], dtype=object)
    with tempfile.TemporaryDirectory() as scratch:
        keywords = _keywords(request, run, Path(scratch))
        _check_rasters(request, run, keywords)
        has_stations = (sites["system"] == "earth-station").any()
        sites[[name for name in fields if name in SITES.fields or (has_stations and name in EARTH_COLUMNS)]].to_csv(
            register := Path(scratch, "sites.csv"), index=False
        )
        job(
            register,
            output=request.output,
            overwrite=request.overwrite,
            threads=request.threads,
            progress=request.progress,
            **keywords,
        )
    again = list(open_source(str(request.output)).rows(layer.name))
    differences = _differences(layer, [row for row in rows if row["site_id"] in ids], again)
    return RerunResult(run["run_id"], run["command"], len(ids), tuple(differences), tuple(replaced))
