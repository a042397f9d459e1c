"""A picture of each study's result.

Each function draws on `ax`, or else on a new figure, and returns the figure.
A job's result does the same with its own method `plot`.
"""

from typing import TYPE_CHECKING

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from geoitu.documents.plots.pictures import clearance, explanation, horizon, loss, simulation
from geoitu.documents.plots.zones import zones_figure
from geoitu.inputs.registers.frames import sites_of
from geoitu.jobs import ZonesResult
from geoitu.stations.roles import RECEIVING
from geoitu.terrain.model import Terrain

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

__all__ = ["clearance", "explanation", "horizon", "loss", "simulation", "zones"]


def zones(
    result: "ZonesResult | GeoDataFrame",
    ax: Axes | None = None,
    *,
    sites: "GeoDataFrame | None" = None,
    terrain: Terrain | None = None,
) -> Figure:
    """A map of exclusion zones.

    Parameters
    ----------
    result
        What `jobs.zones` or `exclusion_zones` returns.
    ax
        The matplotlib axes to draw on. By default, those of a new figure.
    sites
        With a frame of zones, the receivers to mark.
    terrain
        With a frame of zones, the ground to shade.
    """
    if isinstance(result, ZonesResult):
        return result.plot(ax)
    receivers = [] if sites is None else sites_of(sites, RECEIVING)
    return zones_figure(ax, result.to_crs("EPSG:4326").to_dict("records"), receivers, terrain)
