from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

from qgis.core import QgsDistanceArea

from .per_site import PerSiteAlgorithm
from .sites import add_sites


class Horizon(PerSiteAlgorithm):
    """Finds the radio horizon round each site: a point for each azimuth, where the lowest clear ray touches the ground.

    Sites need antenna_height_m. Where complete is false, unknown ground may stand higher.
    """

    title = "Radio horizon"
    result_fields = ("azimuth_deg:double", "elevation_deg:double", "distance_km:double", "complete:boolean")

    def add_inputs(self) -> None:
        add_sites(self, ("id", *self.site_flags))
        self.add_terrain()

    def points(self, site: Any, answer: dict[str, Any]) -> Iterator[tuple[Any, dict[str, Any]]]:
        earth = QgsDistanceArea()
        earth.setEllipsoid("EPSG:7030")
        for point in answer["horizon"]:
            yield (
                earth.computeSpheroidProject(site, 1000 * point["distance_km"], math.radians(point["azimuth_deg"])),
                point,
            )
