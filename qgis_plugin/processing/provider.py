"""The provider `geoitu`."""

from __future__ import annotations

from qgis.core import QgsProcessingProvider

from .base import GeoituAlgorithm
from .clearance import Clearance
from .horizon import Horizon
from .loss import Loss
from .over_output import Explain, Export, Inspect, Lookup, Publish, Rerun
from .over_register import Check, Contour, Coordinate, Links, Screen, Zones
from .visibility import Visibility

_ALGORITHMS: tuple[type[GeoituAlgorithm], ...] = (
    Zones,
    Explain,
    Inspect,
    Check,
    Links,
    Screen,
    Coordinate,
    Contour,
    Visibility,
    Clearance,
    Horizon,
    Loss,
    Lookup,
    Publish,
    Export,
    Rerun,
)


class GeoituProvider(QgsProcessingProvider):
    engines = GeoituAlgorithm.engines

    def id(self) -> str:
        return "geoitu"

    def name(self) -> str:
        return "geoitu"

    def loadAlgorithms(self) -> None:
        for algorithm in _ALGORITHMS:
            self.addAlgorithm(algorithm())
