"""What the public studies take besides their options."""

from dataclasses import field

from geoitu.options.record import Options
from geoitu.terrain.model import Terrain


class OverTerrain(Options):
    terrain: Terrain = field(kw_only=False)
