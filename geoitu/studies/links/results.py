"""What the study of a link finds. A clearance is the ray's height over an obstacle: negative where it is blocked."""

from dataclasses import dataclass, field
from typing import Any, Literal

from geoitu.stations.assumption import Assumptions, as_text
from geoitu.stations.site import Site
from geoitu.terrain.shapes import line_between

# A row has these fields of each test, after the test's prefix: `median_clearance_m`, `low_clearance_m` and so on.
_TEST_PREFIXES = ("median", "low")
_TEST_FIELDS = ("k", "clearance_f1", "clearance_m", "distance_km", "lat", "lon", "diffraction_db")
FIELDS: dict[str, type] = {"site_id": str, "verdict": str, "distance_km": float, "frequency_ghz": float}
FIELDS |= {f"{prefix}_{name}": float for prefix in _TEST_PREFIXES for name in _TEST_FIELDS}
FIELDS |= {"least_height_m": float, "least_far_height_m": float, "reason": str, "assumptions": str}


@dataclass(frozen=True)
class ClearanceTest:
    """The point of least clearance at one effective Earth radius factor, `k`.

    Its values are None if none of the ground is known. Names that end in `_f1` are in radii of the first Fresnel zone.
    `obstacle` is "terrain", "clutter" or a building.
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
    """Whether a link's path is clear.

    `tests` are at the median k, and at the low k of sub-refraction (P.530's k_e). `least_height_m` and
    `least_far_height_m` are the lowest antennas that pass both tests, each while the other end stays as it is.
    """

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
        row = {name: getattr(self, name, None) for name in FIELDS}
        for prefix, test in zip(_TEST_PREFIXES, self.tests, strict=True):
            row |= {f"{prefix}_{name}": getattr(test, name) for name in _TEST_FIELDS}
        shape = line_between(site.lon, site.lat, *site.far_place)
        return row | {"frequency_ghz": site.frequency_ghz, "assumptions": as_text(self.assumptions), "geometry": shape}
