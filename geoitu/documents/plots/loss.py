"""Loss against the percentage of time."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FormatStrFormatter

from geoitu.documents import colours
from geoitu.studies.loss import LossBudget


def _percents_and_totals_db(budgets: Sequence[LossBudget]) -> np.ndarray:
    """Two rows, in order of percentage. An unknown total is NaN, which leaves a gap."""
    points = [(budget.time_percent, np.nan if budget.total_db is None else budget.total_db) for budget in budgets]
    return np.array(sorted(points)).T


def draw_loss(axes: Axes, curve: Sequence[LossBudget], marked: Sequence[LossBudget]) -> None:
    """Draw the total loss against time as a line through `curve`, with a dot at each budget of `marked`."""
    axes.semilogx(*_percents_and_totals_db(curve), color=colours.BLUE, label="Total")
    axes.plot(*_percents_and_totals_db(marked), "o", color=colours.BLUE)
    axes.axhline(curve[0].free_space_db, color=colours.GREY, ls="--", lw=1, label="Free space")
    axes.set(title="Clear-air loss by P.619", xlabel="Time (%)", ylabel="Loss not exceeded (dB)")
    axes.xaxis.set_major_formatter(FormatStrFormatter("%g"))
    axes.grid(alpha=0.3)
    axes.legend()
