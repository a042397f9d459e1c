"""All that each command does, from paths to written output: one function a command, named like it.

Each returns what the command's `--json` prints, as a typed record. Rows that `skip_invalid` left
out are in its `rejected`. Doubts are raised as `GeoituWarning`, and news goes to the logger "geoitu".
"""

from typing import TYPE_CHECKING

from geoitu._lazy import lazy_names

if TYPE_CHECKING:
    from geoitu.jobs._check import CheckResult as CheckResult, check as check
    from geoitu.jobs._contour import ContourResult as ContourResult, contour as contour
    from geoitu.jobs._coordinate import CoordinateResult as CoordinateResult, coordinate as coordinate
    from geoitu.jobs._demo import DemoResult as DemoResult, demo as demo
    from geoitu.jobs._explain import explain as explain
    from geoitu.jobs._export import ExportResult as ExportResult, export as export
    from geoitu.jobs._inspect import Inspection as Inspection, inspect as inspect
    from geoitu.jobs._links import LinksResult as LinksResult, links as links
    from geoitu.jobs._lookup import Lookup as Lookup, lookup as lookup
    from geoitu.jobs._publish import PublishResult as PublishResult, publish as publish
    from geoitu.jobs._rays import LossResult as LossResult, clearance as clearance, horizon as horizon, loss as loss
    from geoitu.jobs._rerun import RerunResult as RerunResult, rerun as rerun
    from geoitu.jobs._scenarios import heo as heo, simulate as simulate
    from geoitu.jobs._screen import ScreenResult as ScreenResult, screen as screen
    from geoitu.jobs._terrain import TerrainResult as TerrainResult, terrain as terrain
    from geoitu.jobs._visibility import VisibilityResult as VisibilityResult, visibility as visibility
    from geoitu.jobs._zones import ZonesResult as ZonesResult, zones as zones

_HOMES = {
    "CheckResult": "_check",
    "ContourResult": "_contour",
    "CoordinateResult": "_coordinate",
    "DemoResult": "_demo",
    "ExportResult": "_export",
    "Inspection": "_inspect",
    "LinksResult": "_links",
    "Lookup": "_lookup",
    "PublishResult": "_publish",
    "RerunResult": "_rerun",
    "LossResult": "_rays",
    "ScreenResult": "_screen",
    "TerrainResult": "_terrain",
    "VisibilityResult": "_visibility",
    "ZonesResult": "_zones",
    "check": "_check",
    "clearance": "_rays",
    "contour": "_contour",
    "coordinate": "_coordinate",
    "demo": "_demo",
    "explain": "_explain",
    "export": "_export",
    "heo": "_scenarios",
    "horizon": "_rays",
    "inspect": "_inspect",
    "links": "_links",
    "lookup": "_lookup",
    "publish": "_publish",
    "rerun": "_rerun",
    "loss": "_rays",
    "screen": "_screen",
    "simulate": "_scenarios",
    "terrain": "_terrain",
    "visibility": "_visibility",
    "zones": "_zones",
}
__all__ = list(_HOMES)

if not TYPE_CHECKING:  # hidden, so that a type checker still catches a misspelt name
    __getattr__, __dir__ = lazy_names(__name__, _HOMES, __all__)
