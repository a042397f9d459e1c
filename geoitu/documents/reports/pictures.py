"""Pictures of a page's width. Their layout is fixed, since fitting it would take longer than drawing them."""

import io
import threading
from collections.abc import Callable
from typing import NamedTuple

import matplotlib
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from geoitu.documents.plots.figure import STYLE
from geoitu.documents.reports.document import Picture

_WIDTH_IN = 8.0
_DPI = 120
_STYLE = STYLE | {"font.size": 8, "legend.fontsize": 7, "axes.titlesize": 8.5, "axes.titley": 1.0}


class Layout(NamedTuple):
    """A picture's height, and the left, bottom, width and height of each of its axes, as shares of the picture."""

    height_in: float
    axes: tuple[tuple[float, float, float, float], ...]


PLOT = Layout(2.9, ((0.08, 0.29, 0.9, 0.62),))
SHORT_PLOT = Layout(2.5, PLOT.axes)
MAP = Layout(4.1, ((0.08, 0.14, 0.9, 0.84),))
MAP_BESIDE_PLOT = Layout(2.9, ((0.075, 0.09, 0.33, 0.86), (0.5, 0.33, 0.485, 0.58)))


class _Canvases(threading.local):
    """Each thread's figures. All pictures of one description and layout are drawn on the same one, for speed."""

    def __init__(self) -> None:
        self._made: dict[tuple[str, Layout], FigureCanvasAgg] = {}

    def get(self, description: str, layout: Layout) -> FigureCanvasAgg:
        if (description, layout) not in self._made:
            figure = Figure(figsize=(_WIDTH_IN, layout.height_in), dpi=_DPI)
            self._made[description, layout] = FigureCanvasAgg(figure)
            for rectangle in layout.axes:
                figure.add_axes(rectangle)
        return self._made[description, layout]


_CANVASES = _Canvases()


def _erase(axes: Axes) -> None:
    """Remove the last picture. `Axes.clear` would remove the ticks too, which take longer to make than all the rest."""
    for artist in (*axes.lines, *axes.collections, *axes.images, *axes.texts, *axes.patches, *axes.artists):
        artist.remove()
    if legend := axes.get_legend():
        legend.remove()
    axes.relim()
    axes.set_autoscale_on(True)
    axes.set_prop_cycle(None)


def picture(description: str, *draws: Callable[[Axes], object], layout: Layout = PLOT) -> Picture:
    """Draw a picture for a report. `draws` holds one function for each of the layout's axes."""
    with matplotlib.rc_context(_STYLE):
        canvas = _CANVASES.get(description, layout)
        for draw, axes in zip(draws, canvas.figure.axes, strict=True):
            _erase(axes)
            draw(axes)
        canvas.draw()  # type: ignore[no-untyped-call]
    image = Image.frombuffer("RGBA", canvas.get_width_height(), canvas.buffer_rgba())  # type: ignore[no-untyped-call]
    png = io.BytesIO()
    image.convert("RGB").save(png, "png", compress_level=2)
    return Picture(png.getvalue(), description)
