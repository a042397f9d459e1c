"""The options of `links`."""

from dataclasses import field
from typing import Annotated

from geoitu.options import shared
from geoitu.options.check import OBSTACLES, AnyObstacles
from geoitu.options.models import CoverOptions
from geoitu.options.option import Location, TableSource
from geoitu.options.record import Options, options_of
from geoitu.options.shared import RegisterOptions, Reported, Spread, Strict, TerrainOptions, Updating

_PLOT = options_of(shared.Plotted)["plot"]._replace(help="Draw the link with least clearance: .png, .svg or .pdf.")


class LinkOptions(Options):
    k: Annotated[float, shared.K._replace(help="The median, for the first test.")] = 4 / 3


class LinksRequest(LinkOptions, CoverOptions, TerrainOptions, RegisterOptions, Reported, Strict, Updating, Spread):
    sites: Annotated[TableSource, shared.SITES] = field(kw_only=False)
    output: Annotated[Location | None, shared.OUTPUT] = None
    obstacles: Annotated["AnyObstacles | None", OBSTACLES] = None
    plot: Annotated[Location | None, _PLOT] = None
    explain_kept: bool = True
