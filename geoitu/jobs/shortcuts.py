"""The functions at the top of the package. Each calls one job, and returns only its main result."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import field
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple, cast

from geoitu._progress import Progress, no_progress
from geoitu.errors import NoSitesError
from geoitu.jobs import _simulate, _terrain
from geoitu.jobs._check import check
from geoitu.jobs._clearance import ClearanceResult, clearance
from geoitu.jobs._export import export
from geoitu.jobs._heo import HeoResult, heo
from geoitu.jobs._horizon import HorizonResult, horizon
from geoitu.jobs._loss import LossResult, loss
from geoitu.jobs._screen import screen
from geoitu.jobs._visibility import visibility
from geoitu.jobs._zones import zones
from geoitu.options.check import CheckOptions
from geoitu.options.models import ScreenOptions, SeaOptions
from geoitu.options.option import TableSource
from geoitu.options.rays import ClearanceOptions, HorizonOptions, LossOptions, VisibilityOptions
from geoitu.options.record import Options, takes
from geoitu.options.shared import AnyTerminal, AnyTerrain, Spread, Strict, Threaded, Watched
from geoitu.options.zones import ZoneOptions
from geoitu.rules.rule import Positions
from geoitu.stations.frames import frame_of
from geoitu.stations.obstacle import Building
from geoitu.studies.check.results import SiteCheck
from geoitu.studies.heo import HeoScenario
from geoitu.studies.screen.receiver import PAIR_FIELDS, RECEIVER_FIELDS
from geoitu.studies.simulate.scenario import Simulation, TrackingScenario
from geoitu.studies.visibility.grid import Visibility
from geoitu.studies.zones.zone import FIELDS

if TYPE_CHECKING:
    from geopandas import GeoDataFrame


class _Zones(ZoneOptions, SeaOptions, Strict, Spread):
    sites: TableSource = field(kw_only=False)
    terminal: AnyTerminal = field(kw_only=False)
    terrain: AnyTerrain = field(kw_only=False)


class _Screen(ScreenOptions, SeaOptions, Strict, Spread):
    stations: TableSource = field(kw_only=False)
    sites: TableSource = field(kw_only=False)
    terrain: AnyTerrain = field(kw_only=False)
    terminal: "AnyTerminal | None" = None


class _Check(CheckOptions, Strict, Spread):
    sites: TableSource = field(kw_only=False)
    terrain: AnyTerrain = field(kw_only=False)
    obstacles: Iterable[Building] = ()
    positions: Mapping[str, Positions] | None = None


class Screening(NamedTuple):
    """Both are sorted worst first."""

    pairs: "GeoDataFrame"
    receivers: "GeoDataFrame"


class _OverTerrain(Options):
    terrain: AnyTerrain = field(kw_only=False)


class _Clearance(ClearanceOptions, _OverTerrain):
    pass


class _Horizon(HorizonOptions, Watched, _OverTerrain):
    pass


class _Loss(LossOptions, _OverTerrain):
    pass


class _Visibility(VisibilityOptions, Threaded, _OverTerrain):
    pass


def _job_keywords(call: Options) -> dict[str, Any]:
    """The jobs call the terrain `dem`."""
    keywords = call.keywords()
    keywords["dem"] = keywords.pop("terrain")
    return keywords


@takes(_Zones)
def exclusion_zones(call: _Zones) -> "GeoDataFrame":
    """The ground from which one terminal would put a receiver over its limit (SF.1719 §4.1).

    Parameters
    ----------
    sites
        As `read_sites` returns. Rows whose role is "tx" are left out.
    terminal
        The name of a preset, or a `Terminal`. It radiates its back lobe, unless `satellite_lon_deg` points it.

    Returns
    -------
    A row for each site, status and band, in EPSG:4326. The status is "excluded", or "unassessed"
    where unknown ground leaves the answer open.
    """
    try:
        rows = zones(**_job_keywords(call)).mapped()[0]
    except NoSitesError:
        rows = []
    return frame_of(rows, FIELDS)


@takes(_Screen)
def screen_stations(call: _Screen) -> Screening:
    """The SF.1719 link budget from earth stations into receivers, pair by pair and summed at each receiver.

    `terminal` and `satellite_lon_deg` serve the stations that do not give their own. Pairs are listed
    down to 20 dB under the limit.

    Parameters
    ----------
    stations
        As `read_stations` returns.
    sites
        The receivers, as `read_sites` returns.
    terminal
        A preset's name, a TOML file or a `Terminal`.
    """
    try:
        pairs, totals = screen(**_job_keywords(call))._product.rows
    except NoSitesError:
        pairs, totals = [], []
    return Screening(frame_of(pairs, PAIR_FIELDS), frame_of(totals, RECEIVER_FIELDS))


@takes(_Check)
def check_sites(call: _Check) -> list[SiteCheck]:
    """Check each transmitter against those of `rules` that hold in its band, with credit for terrain.

    Parameters
    ----------
    sites
        As `read_sites` returns. Rows whose role is "rx" are left out.
    obstacles
        Buildings, as `read_obstacles` returns.
    positions
        Newer lists of satellite positions, as `read_positions` returns.
    """
    try:
        return list(check(**_job_keywords(call)).sites)
    except NoSitesError:
        return []


def describe_terrain(
    terrain: AnyTerrain,
    sites: "TableSource | None" = None,
    *,
    terminal: AnyTerminal = "leosat-1",
    max_distance_km: float | None = None,
    progress: Progress = no_progress,
) -> _terrain.TerrainResult:
    """What a terrain holds, and which 1° tiles it lacks for each site.

    Parameters
    ----------
    sites
        As `read_sites` returns. They may lie off the terrain.
    terminal
        A receiver needs ground as far as its zone for this terminal could reach, azimuth by azimuth.
    max_distance_km : km
        Cuts that reach. It is also the radius round a row that is no receiver: 100 km by default.
    terrain
        As `open_terrain` or `smooth_earth` returns.
    progress
        Called now and then with the work done so far, and the whole.
    """
    describe = partial(
        _terrain.terrain, dem=terrain, terminal=terminal, max_distance_km=max_distance_km, progress=progress
    )
    try:
        return describe(sites=sites)
    except NoSitesError:
        return describe()


def export_layers(
    source: str | os.PathLike[str],
    target: str | os.PathLike[str],
    *,
    layer: str | None = None,
    schema: str | None = None,
    overwrite: bool = False,
    update: bool = False,
    own_only: bool = False,
) -> dict[str, int]:
    """Copy results to a `postgresql://` URL, or a .gpkg, .geojson, .kmz or .csv file, in one step.

    Returns how many rows were written to each layer. A database is updated unless `overwrite` is given.

    Parameters
    ----------
    source
        A file or a database that geoitu wrote.
    target
        The file or database to write to.
    layer
        The one layer to copy. By default all, or the first result for a format that holds one.
    schema
        The database's schema, if the URL names none.
    overwrite
        Replace the rows of layers that the target holds.
    update
        Copy only the rows that are new or changed.
    own_only
        Refuse to replace a zone that came from another output. Without it, one whose site lies elsewhere is warned of.
    """
    return export(
        source, target, layer=layer, schema=schema, overwrite=overwrite, update=update, own_only=own_only
    ).rows_written


@takes(_Clearance)
def ray_clearance(call: _Clearance) -> ClearanceResult:
    """Trace a ray over the terrain by P.619 Annex E, and find its worst obstacle by equation 12.

    Give one target: a geostationary `satellite_lon_deg`; an `azimuth_deg` and apparent
    `elevation_deg`; or the far end of a link. Heights are above ground. The loss is that of the
    worst obstacle as one knife edge (P.526 §4.1).
    """
    return cast(ClearanceResult, clearance(**_job_keywords(call)))


@takes(_Horizon)
def radio_horizon(call: _Horizon) -> HorizonResult:
    """At each azimuth from 0° up to 360°, the lowest P.619 Annex E ray that clears. It may point below level."""
    return horizon(**_job_keywords(call))


@takes(_Loss)
def path_loss(call: _Loss) -> LossResult:
    """The clear-air loss between isotropic antennas, with the obstacle taken from the terrain."""
    return loss(**_job_keywords(call))


@takes(_Visibility)
def satellite_visibility(call: _Visibility) -> Visibility:
    """What `ray_clearance` finds toward a satellite, for an antenna `height_m` above each cell of an area."""
    return visibility(**_job_keywords(call))._product.grid


def heo_interference(scenario: HeoScenario) -> HeoResult:
    """ΔT/T by S.1673 Annex 1, or the epfd by Annex 2, summed over the scenario's systems.

    Parameters
    ----------
    scenario
        As `read_heo_scenario` returns.
    """
    return heo(scenario)


def simulate(
    simulation: Simulation,
    terrain: "AnyTerrain | None" = None,
    *,
    seed: int | None = None,
    threads: int | None = None,
    scheduler: str | None = None,
    progress: Progress = no_progress,
) -> _simulate.TrialsResult | _simulate.MapResult:
    """Run a scenario. The same seed gives the same result on any number of threads, and on a cluster.

    Parameters
    ----------
    simulation
        As `read_simulation` returns.
    terrain
        As `open_terrain` returns. Without one the Earth is smooth.
    seed
        Replaces the scenario's.
    threads
        How many to work on. By default, one for each core.
    scheduler
        The address of a Dask cluster to work on.
    progress
        Called now and then with the work done so far, and the whole.
    """
    if isinstance(getattr(simulation, "scenario", None), TrackingScenario):  # which has no ground in it
        terrain = None
    return _simulate.simulate(
        simulation, dem=terrain, seed=seed, threads=threads, scheduler=scheduler, progress=progress
    )
