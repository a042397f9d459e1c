"""The job `rerun`."""

import json
import math
import tempfile
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import pandas
import shapely

from geoitu._urls import is_database
from geoitu._version import __version__
from geoitu.errors import InputError, listed, listed_ids, warn
from geoitu.inputs.patterns import read_pattern
from geoitu.jobs._check import check
from geoitu.jobs._links import links
from geoitu.jobs._results import LayeredResult, store_of
from geoitu.jobs._setup import terrain_of
from geoitu.jobs._zones import zones
from geoitu.licensing.recorded import all_options, recorded_options
from geoitu.licensing.schema import CHECKS, LINKS, REGISTER, SITES, ZONES
from geoitu.options.check import CheckOptions
from geoitu.options.links import LinkOptions
from geoitu.options.models import CoverOptions, SeaOptions
from geoitu.options.option import FRAME_LABEL, IN_MEMORY, is_location
from geoitu.options.outputs import RerunRequest
from geoitu.options.record import Options, options_of, takes
from geoitu.options.shared import TerrainOptions
from geoitu.options.zones import ZoneOptions
from geoitu.rules.rule import Positions
from geoitu.stations.earth_station import EARTH_COLUMNS
from geoitu.stations.filled_in import FILLED_IN
from geoitu.stations.site import COLUMNS
from geoitu.stations.terminal import Terminal
from geoitu.stores.files import check_apart
from geoitu.stores.layers import STAMP, Layer, Row, Store
from geoitu.stores.runs import RUNS, runs_of
from geoitu.terrain.classes import ClassRaster
from geoitu.terrain.model import Terrain


class _Repeatable(NamedTuple):
    job: Callable[..., LayeredResult]
    layer: Layer
    # The records whose options are given again, besides those of the terrain
    options: tuple[type[Options], ...]


_JOBS = {
    "zones": _Repeatable(zones, ZONES, (ZoneOptions, SeaOptions)),
    "check": _Repeatable(check, CHECKS, (CheckOptions,)),
    "links": _Repeatable(links, LINKS, (LinkOptions, CoverOptions)),
}
# An earlier format lacked these, so a blank that is now filled is no difference.
_LATER_FIELDS = ("site_fingerprint", "reach_km", "terminal_fingerprint", "method", REGISTER)


@dataclass(frozen=True)
class Difference:
    """`field` is "row" where only one of the two has that row, and "geometry" for an outline that has moved."""

    site_id: str
    field: str
    before: Any
    after: Any


@dataclass(frozen=True, repr=False)
class RerunResult(LayeredResult):
    """`sites` counts those that were computed again. Those in `replaced` have changed or gone since, and were not."""

    run_id: str
    command: str
    sites: int
    differences: tuple[Difference, ...]
    replaced: tuple[str, ...]


def _chosen_run(store: Store, wanted: str | None) -> tuple[Row, list[Row]]:
    """The run whose id starts with `wanted`, else the latest that still has rows; and those rows."""
    runs = [run for run in runs_of(store, list(RUNS.fields)) if run["run_id"].startswith(wanted or "")]
    if wanted and len(runs) != 1:
        raise InputError(f"{store.label}: has {'several runs' if runs else 'no run'} whose id starts with {wanted!r}")
    for run in reversed(runs):
        if run["command"] not in _JOBS:
            continue
        layer = _JOBS[run["command"]].layer.name
        rows = [row for row in store.rows(layer) if row["run_id"] == run["run_id"]] if layer in store.layers() else []
        if rows or wanted:
            return run, rows
    raise InputError(f"{store.label}: holds no such run of {', '.join(_JOBS)}, which are those that can be repeated")


def _patterns_folder(request: RerunRequest, recorded: dict[str, Any]) -> Path:
    """Where the run's pattern files lie now. Refuses one that has changed."""
    register_folder = Path() if is_database(recorded["sites"]) else Path(recorded["sites"]).parent
    folder = Path(request.patterns or recorded.get("patterns") or register_folder)
    for name, digest in recorded.get("pattern_digests", {}).items():
        path = folder / name.replace("\\", "/")
        if read_pattern(path).digest != digest:
            raise InputError(f"{path}: is not the pattern that the run used; give its folder with `patterns`")
    return folder


def _keywords(request: RerunRequest, run: Row) -> dict[str, Any]:
    """Those with which to call the run's job again."""
    recorded = all_options(run)
    if "sites" not in recorded:
        raise InputError(f"run {run['run_id']}: its options have been lost, so it cannot be repeated")
    keywords: dict[str, Any] = {"patterns": _patterns_folder(request, recorded)}
    keywords |= recorded_options(run, TerrainOptions)
    for record in _JOBS[run["command"]].options:
        keywords |= recorded_options(run, record)
    for name in ("dem", "land_cover", "climatic_zones"):
        if keywords.get(name) and getattr(request, name) is not None:
            keywords[name] = getattr(request, name)
    if isinstance(keywords.get("dem"), Terrain):  # which was told how to read its rasters as it was opened
        keywords = {
            name: value for name, value in keywords.items() if name == "dem" or name not in options_of(TerrainOptions)
        }
    if obstacles := recorded.get("obstacles"):
        if obstacles == FRAME_LABEL or obstacles.endswith(IN_MEMORY):
            raise InputError("the run's buildings were in no file, so it cannot be repeated")
        keywords["obstacles"] = obstacles
    if run["command"] == "zones":
        keywords["terminal"] = Terminal.checked(recorded["terminal"], f"run {run['run_id']}")
        keywords["register"] = recorded.get("register")
    if run["command"] == "check":
        keywords["positions"] = {
            name: Positions(values["edition"], tuple(values["longitudes_deg"]))
            for name, values in recorded["positions"].items()
        }
    return keywords


def _check_rasters(request: RerunRequest, run: Row, keywords: dict[str, Any]) -> None:
    """Refuse to go on unless every raster that the run used is at hand, unchanged."""
    reading = TerrainOptions(**{name: keywords[name] for name in options_of(TerrainOptions) if name in keywords})
    terrain = terrain_of(reading, request.progress, is_mapped=True)
    rasters = terrain.rasters
    for name in ("land_cover", "climatic_zones"):
        if keywords.get(name):
            rasters += ClassRaster(Path(keywords[name])).rasters
    at_hand = {raster.sha256 for raster in rasters if raster.files}
    lacking = [
        used["name"] for used in json.loads(run["terrain"] or "[]") if used["sha256"] and used["sha256"] not in at_hand
    ]
    if lacking and not terrain.is_fetched:
        raise InputError(
            f"the run used {listed(lacking)}, and no raster given has the same SHA-256;"
            " give it with `dem` if it is terrain, or put it back"
        )


def _stored_sites(store: Store, run: Row, ids: Collection[str]) -> pandas.DataFrame:
    """The run's sites as a register, without the columns that were only carried."""
    register_name = all_options(run).get("register") or ""
    rows = [row for row in store.rows(SITES.name) if (row.get(REGISTER) or "") == register_name and row["id"] in ids]
    if lacking := listed_ids(set(ids) - {row["id"] for row in rows}):
        raise InputError(f"{store.label}: its layer 'sites' no longer holds {lacking}, so the run cannot be repeated")
    columns = [*COLUMNS, FILLED_IN]
    if any(row.get("system") == "earth-station" for row in rows):
        columns += EARTH_COLUMNS
    sites = pandas.DataFrame(rows, dtype=object)
    return sites[[name for name in sites if name in columns]]


def _is_same(name: str, before: Any, after: Any) -> bool:
    if isinstance(before, float) and isinstance(after, float):
        return math.isclose(before, after, rel_tol=1e-6, abs_tol=1e-6)
    return bool(before == after) or (before is None and name in _LATER_FIELDS)


def _differences(layer: Layer, rows_before: Iterable[Row], rows_after: Iterable[Row]) -> Iterator[Difference]:
    old = {layer.identity_of(row)[len(layer.optional_key) :]: row for row in rows_before}
    new = {layer.identity_of(row)[len(layer.optional_key) :]: row for row in rows_after}
    for identity in sorted(old.keys() | new.keys()):
        before, after = old.get(identity), new.get(identity)
        site_id = (before or new[identity])["site_id"]
        if before is None or after is None:
            which = " ".join(map(str, identity[1:])) or "held"
            yield Difference(site_id, "row", which if before else None, which if after else None)
            continue
        for name in layer.fields:
            if name in before and name not in STAMP and not _is_same(name, before[name], after.get(name)):
                yield Difference(site_id, name, before[name], after.get(name))
        if not shapely.equals_exact(before["geometry"], after["geometry"], 1e-7, normalize=True):
            vertices = shapely.get_num_coordinates([before["geometry"], after["geometry"]]).tolist()
            yield Difference(site_id, "geometry", *vertices)


@takes(RerunRequest)
def rerun(request: RerunRequest) -> RerunResult:
    """Repeat a recorded run of `zones`, `check` or `links` from its output, and report any difference.

    The terrain and the pattern files are checked by their hashes.
    """
    store = store_of(request.source)
    if request.output and is_location(request.source):
        check_apart(str(request.source), str(request.output), store.label)
    with store.snapshot():
        if SITES.name not in store.layers():
            raise InputError(f"{store.label}: holds no sites; only a GeoPackage or a database keeps what a run needs")
        run, rows = _chosen_run(store, request.run)
        ids = {row["site_id"] for row in rows if not row.get("stale")}
        sites = _stored_sites(store, run, ids)
    job, layer, _ = _JOBS[run["command"]]
    replaced = tuple(sorted({*json.loads(run["site_ids"] or "[]"), *(row["site_id"] for row in rows)} - ids))
    if run["geoitu_version"] != __version__:
        warn(f"the run was made by geoitu {run['geoitu_version']}, and this is {__version__}")
    if not ids:
        return RerunResult(run["run_id"], run["command"], 0, (), replaced)

    if request.output and layer is ZONES:
        warn("the repeat holds only this run's zones, and no rejected rows, so ask `lookup` of the original")
    keywords = _keywords(request, run)
    _check_rasters(request, run, keywords)
    with tempfile.TemporaryDirectory() as scratch:
        register = Path(scratch, "sites.csv")
        sites.to_csv(register, index=False)
        again = job(
            register,
            output=request.output,
            overwrite=request.overwrite,
            threads=request.threads,
            progress=request.progress,
            **keywords,
        )
    rows_before = (row for row in rows if row["site_id"] in ids)
    differences = tuple(_differences(layer, rows_before, store_of(again).rows(layer.name)))
    return RerunResult(run["run_id"], run["command"], len(ids), differences, replaced)._holding(_product=again._product)
