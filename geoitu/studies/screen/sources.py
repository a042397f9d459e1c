"""Transmitters of any kind as arrays, with an index of where they are."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence

import numpy as np
import shapely

from geoitu._arrays import Array
from geoitu.propagation.ground import footing_m
from geoitu.stations.assumption import Assumption, Assumptions
from geoitu.stations.site import Site, column_of
from geoitu.terrain import geodesy
from geoitu.terrain.model import Terrain

# How wide a channel may be, whose width is only a preset's
_WIDE_MHZ = 112.0


def likely_mhz(site: Site) -> float:
    """The widest that a site's channel is likely to be: its own width, unless that was not given."""
    if site.bandwidth_mhz is None or site.is_filled_in("bandwidth_mhz"):
        return max(site.occupied_mhz, _WIDE_MHZ)
    return site.occupied_mhz


class Sources(ABC):
    """Each array has a value for each transmitter, and a method's `which` picks some by their indices.

    `power_dbw` enters each antenna, spread over `bandwidth_mhz`.
    """

    power_dbw: Array
    bandwidth_mhz: Array
    most_eirp_dbw: float

    def __init__(self, sites: Sequence[Site], terrain: Terrain, assumed: Sequence[Assumptions]) -> None:
        self.ids = [site.id for site in sites]
        self.lon = geodesy.near_lon(column_of(sites, "lon"), 0)
        self.lat = column_of(sites, "lat")
        self.height_m = column_of(sites, "antenna_height_m")
        self.surveyed_m = column_of(sites, "ground_elevation_m")
        self.ground_m = footing_m(terrain, self.lon, self.lat)
        self.centre_mhz = 1000 * column_of(sites, "frequency_ghz")
        self.occupied_mhz = column_of(sites, "occupied_mhz")
        self._likely_mhz = np.array([likely_mhz(site) for site in sites])
        self._assumed = assumed
        names_by_site = [{assumption.name for assumption in assumptions} for assumptions in assumed]
        self._is_assumed = {
            name: np.array([name in names for names in names_by_site]) for name in sorted(set().union(*names_by_site))
        }
        self._tree = shapely.STRtree(shapely.points(self.lon, self.lat))

    @abstractmethod
    def gain_dbi(self, which: Array, site: Site, slopes: Array, is_open: Array, *, is_3d: bool = False) -> Array:
        """Toward a site, for signals that leave at these slopes. On a path that `is_open`, a crest may lift them."""

    def assumptions(self, index: int, ground_m: float) -> Iterator[Assumption]:
        yield from self._assumed[index]
        if not ground_m <= self.surveyed_m[index] + 1:
            yield Assumption("ground_elevation_m", ground_m, "The station is taken to stand on the ground as modelled.")

    def shared_assumptions(self, which: Array) -> Iterator[Assumption]:
        """The assumptions of a sum over these stations: each name, and for how many it was assumed."""
        for name, is_assumed in self._is_assumed.items():
            if count := int(is_assumed[which].sum()):
                yield Assumption(name, "per station", f"Assumed for {count:,} of the stations in the sum.")

    def may_overlap(self, which: Array, site: Site) -> list[str]:
        """The ids of those that would share the site's channel, if the widths that were not given are large."""
        apart_mhz = np.abs(self.centre_mhz[which] - 1000 * site.frequency_ghz)
        return [self.ids[i] for i in which[2 * apart_mhz < self._likely_mhz[which] + likely_mhz(site) - 1e-6]]

    def near(self, site: Site, radius_km: float) -> Array:
        """The indices of those in a box that reaches this far from the site, across the 180° meridian too."""
        wide_deg, tall_deg = geodesy.half_box_deg(site.lat, radius_km)
        lons = site.lon + np.array([-360, 0, 360])
        boxes = shapely.box(lons - wide_deg, site.lat - tall_deg, lons + wide_deg, site.lat + tall_deg)
        return np.unique(self._tree.query(boxes)[1])
