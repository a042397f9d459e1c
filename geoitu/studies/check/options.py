"""What a check depends on, besides its site and the terrain."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import shapely

from geoitu._limits import check_limits
from geoitu.errors import InputError, choices_hint
from geoitu.itu import f1247, f1249
from geoitu.itu.editions import editions_of
from geoitu.stations.obstacle import Building
from geoitu.terrain.geodesy import half_box_deg

EDITIONS = editions_of("F.1249", "F.1247", "P.619", "P.526", "P.676", "F.699", "F.1245", "F.1336")
_BUILDING_REACH_KM = 20.0


class Positions(NamedTuple):
    """The longitudes of protected satellites, and the edition that lists them."""

    edition: str
    longitudes_deg: Sequence[float]


_BUILT_IN = {
    "F.1249": Positions(f1249.POSITIONS_EDITION, f1249.POSITIONS_DEG),
    "F.1247": Positions(f1247.POSITIONS_EDITION, f1247.POSITIONS_DEG),
}


@dataclass(frozen=True, kw_only=True)
class CheckOptions:
    vapour_density_g_m3: float = 0.0
    inclination_deg: float = 0.0
    obstacles: Sequence[Building] = ()
    positions: Mapping[str, Positions] = field(default_factory=dict)

    def __post_init__(self) -> None:
        check_limits(vapour_density_g_m3=self.vapour_density_g_m3, inclination_deg=self.inclination_deg)
        for name, (_, longitudes_deg) in self.positions.items():
            if name not in _BUILT_IN:
                raise InputError(f"{name!r} has no list of positions: {choices_hint(name, _BUILT_IN)}")
            if not len(longitudes_deg):
                raise InputError(f"the list of positions for {name} is empty")
            for lon in longitudes_deg:
                check_limits(satellite_lon_deg=lon)

    def positions_of(self, recommendation: str) -> Positions:
        return self.positions.get(recommendation, _BUILT_IN[recommendation])

    @cached_property
    def _tree(self) -> shapely.STRtree:
        return shapely.STRtree([building.geometry for building in self.obstacles])

    def buildings_near(self, lon: float, lat: float) -> list[Building]:
        if not self.obstacles:
            return []
        wide_deg, tall_deg = half_box_deg(lat, _BUILDING_REACH_KM)
        near = self._tree.query(shapely.box(lon - wide_deg, lat - tall_deg, lon + wide_deg, lat + tall_deg))
        return [self.obstacles[index] for index in sorted(near)]

    def as_dict(self) -> dict[str, Any]:
        """For the record of a run, without the buildings."""
        return {
            "vapour_density_g_m3": self.vapour_density_g_m3,
            "inclination_deg": self.inclination_deg,
            "positions": {name: self.positions_of(name)._asdict() for name in _BUILT_IN},
        }
