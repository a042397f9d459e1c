"""What the study of a link finds. A clearance is the ray's height over an obstacle: negative where it is blocked."""

from dataclasses import dataclass, field
from typing import Any, Literal

from geoitu.stations.assumption import Assumptions, as_text
from geoitu.stations.site import Site
from geoitu.terrain.shapes import line_between

_OF_A_TEST = ("k", "clearance_f1", "clearance_m", "distance_km", "lat", "lon", "diffraction_db")
FIELDS: dict[str, type] = {"site_id": str, "verdict": str, "distance_km": float, "frequency_ghz": float}
FIELDS |= {f"{test}_{name}": float for test in ("median", "low") for name in _OF_A_TEST}
FIELDS |= {"least_height_m": float, "least_far_height_m": float, "reason": str, "assumptions": str}


@dataclass(frozen=True)
class ClearanceTest:
    """The worst point at one k. Its values are None if none of the ground is known.

    `_f1` is in radii of the first Fresnel zone. `obstacle` is "terrain", "clutter" or a building.
    """

    k: float
    needed_f1: float
    clearance_f1: float | None = None
    clearance_m: float | None = None
    distance_km: float | None = None
    lat: float | None = None
    lon: float | None = None
    obstacle: str | None = None
    diffraction_db: float | None = None

    @property
    def fails(self) -> bool:
        return self.clearance_f1 is not None and self.clearance_f1 < self.needed_f1 - 1e-9


@dataclass(frozen=True, kw_only=True)
class LinkCheck:
    """`tests` are at the median k and at k_e. A least height passes both while the other end stays as it is."""

    site_id: str
    verdict: Literal["pass", "fail", "unassessed"]
    distance_km: float
    tests: tuple[ClearanceTest, ...]
    least_height_m: float | None
    least_far_height_m: float | None
    reason: str | None
    assumptions: Assumptions
    site: Site = field(repr=False)

    @property
    def spare_f1(self) -> float | None:
        """The least margin over the clearance that is needed, in radii of the first Fresnel zone."""
        spares = (test.clearance_f1 - test.needed_f1 for test in self.tests if test.clearance_f1 is not None)
        return min(spares, default=None)

    def row(self) -> dict[str, Any]:
        """As a row of the `links` layer."""
        site = self.site
        tests = zip(("median", "low"), self.tests, strict=True)
        row = {name: getattr(self, name, None) for name in FIELDS}
        row |= {f"{word}_{name}": getattr(test, name) for word, test in tests for name in _OF_A_TEST}
        shape = line_between(site.lon, site.lat, *site.far_place)
        return row | {"frequency_ghz": site.frequency_ghz, "assumptions": as_text(self.assumptions), "geometry": shape}
