"""Each result as a whole figure."""

from collections.abc import Callable
from typing import TypeVarTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from geoitu.documents.plots.figure import drawing, figure_of
from geoitu.documents.plots.loss import draw_loss
from geoitu.documents.plots.profile import draw_explanation, draw_profile
from geoitu.documents.plots.simulation import draw_simulation
from geoitu.documents.plots.skyline import draw_skyline
from geoitu.studies.clearance import Clearance
from geoitu.studies.explain import Explanation
from geoitu.studies.horizon import Horizon
from geoitu.studies.loss import PathLoss
from geoitu.studies.simulate.results import MapResults, TrialResults

_Parts = TypeVarTuple("_Parts")


def _figure(
    ax: Axes | None, draw: Callable[[Axes, *_Parts], None], *parts: *_Parts, size_in: tuple[float, float] = (8, 4)
) -> Figure:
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
