"""A simulation's distribution or map."""

from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FormatStrFormatter

from geoitu.documents import colours
from geoitu.studies.simulate.results import MapResults, TrialResults
from geoitu.studies.simulate.statistics import EDGES_DB, exceeded_percent


def _draw_distribution(axes: Axes, results: TrialResults) -> None:
    """Draw for each victim how much of the time each level is exceeded, and mark the protection criteria."""
    palette = cycle((colours.VERMILION, colours.BLUE, colours.GREY, colours.ORANGE))
    kinds = dict.fromkeys(victim.kind for victim in results.victims)
    highest_db = -10.0
    for kind, colour in zip(kinds, palette, strict=False):
        curves = exceeded_percent(np.array([victim.counts for victim in results.victims if victim.kind == kind]))
        highest_db = max(highest_db, EDGES_DB[curves.any(axis=0)].max(initial=highest_db))
        curves[curves == 0] = np.nan  # the axis is logarithmic
        lines = axes.semilogy(EDGES_DB, curves.T, color=colour, lw=0.6 if len(curves) > 5 else 1.3)
        lines[0].set_label(kind)
    if criteria := results.victims[0].criteria:
        levels_db = [criterion.level_db for criterion in criteria]
        percents = [criterion.percent for criterion in criteria]
        axes.plot(levels_db, percents, "D", color="black", label="Criteria")
        highest_db = max(highest_db, *levels_db)
    axes.set(xlabel=f"{results.quantity} (dB)", ylabel="Time exceeded (%)", xlim=(-50, max(highest_db, 0) + 3))
    axes.set_ylim(min(100 / results.trials, 5e-4), 120)
    axes.yaxis.set_major_formatter(FormatStrFormatter("%g"))
    axes.grid(alpha=0.3)
    axes.legend(loc="lower left")


def _draw_map(axes: Axes, results: MapResults) -> None:
    """Colour the top 40 dB of interference, outline where it exceeds the criterion, and mark its peak."""
    peak_dbw_khz = results.peak_dbw_khz or 0.0
    grid = results.x_deg, results.y_deg, results.levels_dbw_khz
    mesh = axes.pcolormesh(*grid, vmin=peak_dbw_khz - 40, vmax=peak_dbw_khz, rasterized=True)
    bar = axes.figure.colorbar(mesh, label="Interference, dB(W/kHz)", shrink=0.85, extend="min")
    if results.criterion_dbw_khz is not None:
        bar.ax.axhline(results.criterion_dbw_khz, color=colours.VERMILION)
        if results.over_criterion_percent:
            axes.contour(*grid, [results.criterion_dbw_khz], colors=colours.VERMILION, linewidths=0.6, linestyles="-")
    if results.peak_x_deg is not None and results.peak_y_deg is not None:
        axes.plot(results.peak_x_deg, results.peak_y_deg, "+", color="black", label=f"Peak: {peak_dbw_khz:.1f}")
        axes.legend(loc="lower left")
    if results.study == "relay":
        axes.set(xlabel="Pitch, east (°)", ylabel="Roll, north (°)", aspect="equal")
    else:
        axes.set(xlabel="Longitude (°)", ylabel="Latitude (°)", aspect="equal")


def draw_simulation(axes: Axes, results: TrialResults | MapResults) -> None:
    """Draw a map of interference, or the victims' distributions, whichever the simulation made."""
    if isinstance(results, MapResults):
        _draw_map(axes, results)
    else:
        _draw_distribution(axes, results)
    axes.set_title(f"{results.title or results.study} (seed {results.seed})")
