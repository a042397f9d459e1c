"""What a check depends on, besides its site and the terrain."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from geoitu._limits import check_limits
from geoitu.errors import InputError, choices_hint
from geoitu.itu.editions import editions_of
from geoitu.options.check import CheckOptions
from geoitu.rules.binding import POSITIONS, RULES
from geoitu.rules.rule import Positions
from geoitu.stations.obstacle import Building, Buildings

_BUILDING_REACH_KM = 20.0


def check_positions_lists(positions: Mapping[str, Positions]) -> None:
    """Refuse a user's list of satellite positions that is empty, out of range, or for a rule that has none."""
    for name, (_, longitudes_deg) in positions.items():
        if name not in POSITIONS:
            raise InputError(f"{name!r} has no list of positions: {choices_hint(name, POSITIONS)}")
        if not len(longitudes_deg):
            raise InputError(f"the list of positions for {name} is empty")
        for lon in longitudes_deg:
            check_limits(satellite_lon_deg=lon)


@dataclass(frozen=True)
class Checking:
    """The options, the buildings, and any lists of satellite positions that replace the built-in ones."""

    options: CheckOptions
    obstacles: Sequence[Building]
    positions: Mapping[str, Positions]

    def __post_init__(self) -> None:
        check_positions_lists(self.positions)

    def positions_of(self, recommendation: str) -> Positions:
        """The satellite positions to protect: the user's list, or else the Recommendation's."""
        return self.positions.get(recommendation, POSITIONS[recommendation])

    @cached_property
    def _buildings(self) -> Buildings:
        return Buildings(self.obstacles)

    def buildings_near(self, lon: float, lat: float) -> list[Building]:
        return self._buildings.near(lon, lat, _BUILDING_REACH_KM)

    def recorded(self) -> dict[str, Any]:
        """The settings to store in the record of a run. The buildings are left out."""
        return self.options.recorded() | {"positions": {name: self.positions_of(name)._asdict() for name in POSITIONS}}

    @property
    def editions(self) -> dict[str, str]:
        rules = (RULES[rule].name for rule in self.options.rules)
        return editions_of(*rules, "P.619", "P.526", "P.676", "F.699", "F.1245", "F.1336")
