"""The studies of registers for callers who hold data frames, and want no file written."""

import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import field
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from geoitu._progress import Progress, no_progress
from geoitu.errors import RegisterError
from geoitu.inputs.covers import read_cover
from geoitu.inputs.registers.frames import sites_of
from geoitu.inputs.terminals import read_terminal
from geoitu.jobs._export import export
from geoitu.jobs._registers import strict_problems
from geoitu.options.check import CheckOptions
from geoitu.options.models import ScreenOptions, SeaOptions
from geoitu.options.record import takes
from geoitu.options.shared import AnyTerminal, Spread, Strict
from geoitu.options.zones import ZoneOptions
from geoitu.propagation.ground import check_ground
from geoitu.rules.binding import transmitting
from geoitu.rules.rule import Positions
from geoitu.stations.assumed import of_antenna
from geoitu.stations.assumption import Assumption
from geoitu.stations.frames import frame_of
from geoitu.stations.obstacle import Building
from geoitu.stations.roles import ANY_SITE, RECEIVING, Kind, station_role
from geoitu.studies.check.checking import Checking
from geoitu.studies.check.results import SiteCheck
from geoitu.studies.check.study import each_check
from geoitu.studies.check.verdict import site_assumptions
from geoitu.studies.screen.receiver import PAIR_FIELDS, RECEIVER_FIELDS
from geoitu.studies.screen.stations import station_assumptions
from geoitu.studies.screen.study import screened_rows
from geoitu.studies.terrain_description import TerrainDescription, describe_for_sites
from geoitu.studies.zones import study
from geoitu.studies.zones.surroundings import Zoning
from geoitu.studies.zones.zone import FIELDS
from geoitu.terrain.model import Terrain

if TYPE_CHECKING:
    from geopandas import GeoDataFrame


class _Zones(ZoneOptions, SeaOptions, Strict, Spread):
    sites: "GeoDataFrame" = field(kw_only=False)
    terminal: AnyTerminal = field(kw_only=False)
    terrain: Terrain = field(kw_only=False)


class _Screen(ScreenOptions, SeaOptions, Strict, Spread):
    stations: "GeoDataFrame" = field(kw_only=False)
    sites: "GeoDataFrame" = field(kw_only=False)
    terrain: Terrain = field(kw_only=False)
    terminal: "AnyTerminal | None" = None


class _Check(CheckOptions, Strict, Spread):
    sites: "GeoDataFrame" = field(kw_only=False)
    terrain: Terrain = field(kw_only=False)
    obstacles: Iterable[Building] = ()
    positions: Mapping[str, Positions] | None = None


class Screening(NamedTuple):
    """Both are sorted worst first."""

    pairs: "GeoDataFrame"
    receivers: "GeoDataFrame"


def _refuse_assumed(
    call: Strict, sites: Iterable[Kind], assumed: Callable[[Kind], Iterable[Assumption]], source: str = "sites"
) -> None:
    if call.strict and (problems := strict_problems(sites, assumed)):
        raise RegisterError(source, problems)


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
    zoning = Zoning(read_terminal(call.terminal), call.part(ZoneOptions), call.terrain, read_cover(call, call.terrain))
    receivers = sites_of(call.sites, RECEIVING)
    check_ground(call.terrain, receivers)
    _refuse_assumed(call, receivers, of_antenna)
    study.reaches_km(receivers, zoning)
    zones = {zone.site.id: zone for zone in study.each_zone(receivers, zoning, **call.spread())}
    rows = [row for site in receivers for row in zones[site.id].rows]
    tiles = {tile for zone in zones.values() for tile in zone.missing_tiles}
    study.warn_of_doubts(receivers, zoning, [zone.extent for zone in zones.values()], tiles)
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
    default = None if call.terminal is None else read_terminal(call.terminal)
    applicants, receivers = sites_of(call.stations, station_role(default), "stations"), sites_of(call.sites, RECEIVING)
    check_ground(call.terrain, applicants, "stations")
    _refuse_assumed(call, applicants, partial(station_assumptions, options=call), "stations")
    check_ground(call.terrain, receivers)
    _refuse_assumed(call, receivers, of_antenna)
    pairs, totals = screened_rows(
        applicants, receivers, call.terrain, read_cover(call, call.terrain), call.part(ScreenOptions), **call.spread()
    )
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
    checking = Checking(call.part(CheckOptions), tuple(call.obstacles), call.positions or {})
    transmitters = sites_of(call.sites, transmitting(tuple(call.rules)))
    check_ground(call.terrain, transmitters)
    _refuse_assumed(call, transmitters, partial(site_assumptions, terrain=call.terrain, rules=call.rules))
    found = {check.site_id: check for check in each_check(transmitters, checking, call.terrain, **call.spread())}
    call.terrain.warn_of_doubts()
    return [found[site.id] for site in transmitters]


def describe_terrain(
    terrain: Terrain,
    sites: "GeoDataFrame | None" = None,
    *,
    terminal: AnyTerminal = "leosat-1",
    max_distance_km: float | None = None,
    progress: Progress = no_progress,
) -> TerrainDescription:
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
    zoning = Zoning(read_terminal(terminal), ZoneOptions(max_distance_km=max_distance_km), terrain)
    return describe_for_sites([] if sites is None else sites_of(sites, ANY_SITE), zoning, progress)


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
