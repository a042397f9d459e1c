"""Each result as a whole figure."""

from collections.abc import Callable, Sequence
from typing import TypeVarTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from geoitu.documents.plots.figure import drawing, figure_of
from geoitu.documents.plots.loss import draw_loss
from geoitu.documents.plots.profile import draw_explanation, draw_link, draw_profile
from geoitu.documents.plots.rays import draw_rays
from geoitu.documents.plots.simulation import draw_simulation
from geoitu.documents.plots.skyline import draw_skyline
from geoitu.errors import InputError
from geoitu.stores.layers import Row
from geoitu.studies.clearance import Clearance
from geoitu.studies.explain import Explanation
from geoitu.studies.horizon import Horizon
from geoitu.studies.links.hop import Hop, Linking
from geoitu.studies.links.results import LinkCheck
from geoitu.studies.loss import PathLoss
from geoitu.studies.simulate.results import MapResults, TrialResults
from geoitu.terrain.model import Terrain

_Parts = TypeVarTuple("_Parts")


def _figure(
    ax: Axes | None, draw: Callable[[Axes, *_Parts], None], *parts: *_Parts, size_in: tuple[float, float] = (8, 4)
) -> Figure:
    """Call `draw(axes, *parts)` on `ax`, or on a new figure of `size_in`, and return the figure."""
    with drawing(ax, *size_in) as axes:
        draw(axes, *parts)
    return figure_of(axes)


def clearance(result: Clearance, ax: Axes | None = None) -> Figure:
    """The ray and its Fresnel zone over the ground.

    Parameters
    ----------
    result
        What `jobs.clearance` or `ray_clearance` returns.
    ax
        The matplotlib axes to draw on. By default, those of a new figure.
    """
    return _figure(ax, draw_profile, result)


def rays(rows: Sequence[Row], terrain: Terrain | None, ax: Axes | None = None) -> Figure:
    """A map of sites, each coloured by its ray's status, with a tick along the ray.

    Parameters
    ----------
    rows
        Those of the layer `rays`: `site_id`, `status`, `azimuth_deg`, and a point in WGS 84 as `geometry`.
    terrain
        The ground to shade, if any.
    ax
        The matplotlib axes to draw on. By default, those of a new figure.
    """
    if not rows:
        raise InputError("there are no rays to draw")
    return _figure(ax, draw_rays, rows, terrain, size_in=(8, 6.5))


def link(result: LinkCheck, linking: Linking, ax: Axes | None = None) -> Figure:
    """A link over the ground: its ray and Fresnel zone at the median k, and its ray at k_e.

    Parameters
    ----------
    result
        One of the links that `jobs.links` returns. Some of the ground under it must be known.
    linking
        The options, terrain, land cover and buildings with which it was tested.
    ax
        The matplotlib axes to draw on. By default, those of a new figure.
    """
    return _figure(ax, draw_link, result, Hop(result.site, linking), size_in=(6, 3.6))


def explanation(result: Explanation, ax: Axes | None = None) -> Figure:
    """The path from a receiver to a terminal, with its Fresnel zone and clutter.

    Parameters
    ----------
    result
        What `jobs.explain` returns.
    ax
        The matplotlib axes to draw on. By default, those of a new figure.
    """
    return _figure(ax, draw_explanation, result)


def horizon(result: Horizon, ax: Axes | None = None) -> Figure:
    """The skyline, with the geostationary arc across it.

    Parameters
    ----------
    result
        What `jobs.horizon` or `radio_horizon` returns.
    ax
        The matplotlib axes to draw on. By default, those of a new figure.
    """
    return _figure(ax, draw_skyline, result)


def loss(result: PathLoss, ax: Axes | None = None, *, curve: PathLoss | None = None) -> Figure:
    """The total at each percentage of time.

    Parameters
    ----------
    result
        What `jobs.loss` or `path_loss` returns.
    ax
        The matplotlib axes to draw on. By default, those of a new figure.
    curve
        The same path at more percentages, for the line.
    """
    return _figure(ax, draw_loss, (curve or result).budgets, result.budgets, size_in=(7, 3.6))


def simulation(result: TrialResults | MapResults, ax: Axes | None = None) -> Figure:
    """Each victim's distribution, or the map.

    Parameters
    ----------
    result
        What `jobs.simulate` or `simulate` returns.
    ax
        The matplotlib axes to draw on. By default, those of a new figure.
    """
    return _figure(ax, draw_simulation, result, size_in=(8, 4.2))
