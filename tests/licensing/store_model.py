"""What a store of zones should know after each command, by docs/licensing.md and docs/output.md.

It keeps no zones. They come from fresh runs in memory, of each receiver and each terminal as the store last had them.
"""

from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import product
from typing import NamedTuple

import pandas as pd
import shapely

from geoitu import Terminal, jobs
from tests.support import away

POINTINGS = {"unpointed": {}, "tracking": {"min_elevation_deg": 20}, "geostationary": {"satellite_lon_deg": -140}}
ANTENNAS = {
    "omni": {"receiver": "hub-1", "pattern": "omni", "gain_dbi": 15, "max_interference_dbw": -120},
    "sector": {"receiver": "hub-1", "max_interference_dbw": -117},
    "dish": {"receiver": "sub-b", "max_interference_dbw": -108},
}
CHANNEL_MHZ = 10


class Site(NamedTuple):
    lon: float
    lat: float
    antenna: str
    azimuth_deg: float
    antenna_height_m: float
    frequency_ghz: float

    def row(self, site_id):
        cells = self._asdict()
        return {"id": site_id} | ANTENNAS[cells.pop("antenna")] | cells


class Setting(NamedTuple):
    """A terminal's values, and the options that change a level."""

    power_dbw: float
    height_m: float
    pointing: str
    model: str

    def keywords(self, name):
        terminal = Terminal(name=name, power_dbw=self.power_dbw, bandwidth_mhz=CHANNEL_MHZ, gain_dbi=35)
        options = {"terminal_height_m": self.height_m, "model": self.model, "smooth_earth": True}
        if self.model == "p452":
            options |= {"delta_n": 45, "n0": 320, "long_term_only": True}
        return {"terminal": terminal} | options | POINTINGS[self.pointing]


class FreshZone(NamedTuple):
    site: Site
    terminal: str
    shape: shapely.Geometry

    def is_asked(self, frequency_ghz, terminal):
        """The sites' channels lie far apart, so a question meets only those of its own frequency."""
        return self.site.frequency_ghz == frequency_ghz and terminal in (None, self.terminal)


@lru_cache(maxsize=2000)
def _fresh_shape(site, setting, cut_km):
    """A run that is cut spaces its radials otherwise, so within the cut its own outline counts."""
    rows = jobs.zones(pd.DataFrame([site.row("s")]), max_distance_km=cut_km, **setting.keywords("fresh")).to_frame()
    assert set(rows.status) == {"excluded"} and not rows.edge_m.any()
    if not rows.truncated.any():
        return rows.union_all()
    within_cut = shapely.Polygon(zip(*away(site.lon, site.lat, range(360), cut_km), strict=True))
    return rows.union_all() | (_fresh_shape(site, setting, None) - within_cut)


@dataclass(frozen=True)
class Definition:
    """A site or a terminal, as a store was last given it."""

    value: Site | Setting
    since_step: int = field(compare=False)
    is_rejected: bool = False
    max_distance_km: float | None = None


def _define(definitions, key, definition):
    """One that is given again unchanged is no later than it was."""
    if definitions.get(key) != definition:
        definitions[key] = definition


def _merge(definitions, incoming, in_use):
    """The source wins, unless the target's definition is the later one and a zone that was drawn from it remains."""
    for key, definition in incoming.items():
        present = definitions.get(key)
        if not (present and present.since_step > definition.since_step and (key, present.value) in in_use):
            _define(definitions, key, definition)


@dataclass
class Knowledge:
    # By register and id
    receivers: dict = field(default_factory=dict)
    terminals: dict = field(default_factory=dict)
    # By receiver and terminal, the site, the setting and the cut that the stored zone was drawn with
    origins: dict = field(default_factory=dict)

    def copy(self):
        return Knowledge(dict(self.receivers), dict(self.terminals), dict(self.origins))

    def ids(self, register):
        return {site_id for name, site_id in self.receivers if name == register}

    def read(self, register, sites, rejected_ids, terminal, definition):
        """A run of `zones`. A rejected row leaves a known receiver as it last was, and adds none."""
        step = definition.since_step
        _define(self.terminals, terminal, definition)
        for site_id, site in sites.items():
            key = register, site_id
            if site_id not in rejected_ids:
                _define(self.receivers, key, Definition(site, step))
                self.origins[key, terminal] = site, definition.value, definition.max_distance_km
            elif key in self.receivers:
                _define(self.receivers, key, replace(self.receivers[key], since_step=step, is_rejected=True))

    def remove(self, register, site_ids):
        for site_id in site_ids:
            self.receivers.pop((register, site_id), None)
        self.origins = {key: origin for key, origin in self.origins.items() if key[0] in self.receivers}

    def take_in(self, source):
        """An export that updates."""
        self.origins |= source.origins
        sites_in_use = {(receiver, site) for (receiver, _), (site, _, _) in self.origins.items()}
        settings_in_use = {(terminal, setting) for (_, terminal), (_, setting, _) in self.origins.items()}
        _merge(self.receivers, source.receivers, sites_in_use)
        _merge(self.terminals, source.terminals, settings_in_use)

    def fresh_zones(self):
        zones = []
        for (key, receiver), (name, terminal) in product(self.receivers.items(), self.terminals.items()):
            site, setting, cut_km = self.origins.get((key, name), (None, None, None))
            is_as_drawn = (site, setting) == (receiver.value, terminal.value)
            shape = _fresh_shape(receiver.value, terminal.value, cut_km if is_as_drawn else None)
            zones.append(FreshZone(receiver.value, name, shape))
        return zones
