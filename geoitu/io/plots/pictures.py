"""Each result as a whole figure."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from geoitu.io.plots.figure import drawing, figure_of
from geoitu.io.plots.loss import draw_loss
from geoitu.io.plots.profile import draw_explanation, draw_profile
from geoitu.io.plots.simulation import draw_simulation
from geoitu.io.plots.skyline import draw_skyline
from geoitu.studies.clearance import Clearance
from geoitu.studies.explain import Explanation
from geoitu.studies.horizon import Horizon
from geoitu.studies.loss import PathLoss
from geoitu.studies.simulate.results import MapResults, TrialResults


def clearance(result: Clearance, ax: Axes | None = None) -> Figure:
    """The ray and its Fresnel zone over the ground.

    Parameters
    ----------
    result
        What `jobs.clearance` or `ray_clearance` returns.
    ax
        The matplotlib axes to draw on. By default, those of a new figure.
    """
    with drawing(ax, 8, 4) as axes:
        draw_profile(axes, result)
    return figure_of(axes)


def explanation(result: Explanation, ax: Axes | None = None) -> Figure:
    """The path from a receiver to a terminal, with its Fresnel zone and clutter.

    Parameters
    ----------
    result
        What `jobs.explain` returns.
    ax
        The matplotlib axes to draw on. By default, those of a new figure.
    """
    with drawing(ax, 8, 4) as axes:
        draw_explanation(axes, result)
    return figure_of(axes)


def horizon(result: Horizon, ax: Axes | None = None) -> Figure:
    """The skyline, with the geostationary arc across it.

    Parameters
    ----------
    result
        What `jobs.horizon` or `radio_horizon` returns.
    ax
        The matplotlib axes to draw on. By default, those of a new figure.
    """
    with drawing(ax, 8, 4) as axes:
        draw_skyline(axes, result)
    return figure_of(axes)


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
    with drawing(ax, 7, 3.6) as axes:
        draw_loss(axes, (curve or result).budgets, result.budgets)
    return figure_of(axes)


def simulation(result: TrialResults | MapResults, ax: Axes | None = None) -> Figure:
    """Each victim's distribution, or the map.

    Parameters
    ----------
    result
        What `jobs.simulate` or `simulate` returns.
    ax
        The matplotlib axes to draw on. By default, those of a new figure.
    """
    with drawing(ax, 8, 4.2) as axes:
        draw_simulation(axes, result)
    return figure_of(axes)
