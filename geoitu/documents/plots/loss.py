"""Loss against the percentage of time."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FormatStrFormatter

from geoitu.documents import colours
from geoitu.studies.loss import LossBudget


def draw_loss(axes: Axes, curve: Sequence[LossBudget], marked: Sequence[LossBudget]) -> None:
    def points(budgets: Sequence[LossBudget]) -> np.ndarray:
        return np.array(sorted((b.time_percent, np.nan if b.total_db is None else b.total_db) for b in budgets)).T

    axes.semilogx(*points(curve), color=colours.BLUE, label="Total")
    axes.plot(*points(marked), "o", color=colours.BLUE)
    axes.axhline(curve[0].free_space_db, color=colours.GREY, ls="--", lw=1, label="Free space")
    axes.set(title="Clear-air loss by P.619", xlabel="Time (%)", ylabel="Loss not exceeded (dB)")
    axes.xaxis.set_major_formatter(FormatStrFormatter("%g"))
    axes.grid(alpha=0.3)
    axes.legend()
