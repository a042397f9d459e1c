"""The provider `geoitu`."""

from __future__ import annotations

from qgis.core import QgsProcessingProvider

from .base import GeoituAlgorithm
from .check import Check
from .clearance import Clearance
from .horizon import Horizon
from .loss import Loss
from .screen import Screen
from .visibility import Visibility
from .zones import Zones


class GeoituProvider(QgsProcessingProvider):
    engines = GeoituAlgorithm.engines

    def id(self) -> str:
        return "geoitu"

    def name(self) -> str:
        return "geoitu"

    def loadAlgorithms(self) -> None:
        for algorithm in (Zones, Clearance, Horizon, Visibility, Check, Screen, Loss):
            self.addAlgorithm(algorithm())
