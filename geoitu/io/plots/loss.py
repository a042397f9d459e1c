"""Loss against the percentage of time."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.ticker import FormatStrFormatter

from geoitu.io import colours
from geoitu.io.plots.figure import new_figure, save
from geoitu.studies.loss import LossBudget


def plot_loss(path: Path, curve: Sequence[LossBudget], marked: Sequence[LossBudget], credit: str | None) -> None:
    def points(budgets: Sequence[LossBudget]) -> np.ndarray:
        return np.array([(budget.time_percent, budget.total_db) for budget in budgets], dtype=float).T

    with new_figure(7, 3.6) as figure:
        axes = figure.subplots()
        axes.semilogx(*points(curve), color=colours.BLUE, label="Total")
        axes.plot(*points(marked), "o", color=colours.BLUE)
        axes.axhline(curve[0].free_space_db, color=colours.GREY, ls="--", lw=1, label="Free space")
        axes.set(title="Clear-air loss by P.619", xlabel="Time (%)", ylabel="Loss not exceeded (dB)")
        axes.xaxis.set_major_formatter(FormatStrFormatter("%g"))
        axes.grid(alpha=0.3)
        axes.legend()
        save(figure, path, credit)
