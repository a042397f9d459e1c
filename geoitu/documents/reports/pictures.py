"""Pictures of a page's width. Their layout is fixed, since fitting it would take longer than drawing them."""

import io
import threading
from collections.abc import Callable

import matplotlib
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from geoitu.documents.plots.figure import STYLE
from geoitu.documents.reports.document import Picture

# Each thread draws all pictures of one description on one figure.
_own = threading.local()
_WIDTH_IN, _DPI = 8.0, 120
# Left, bottom, width and height, for one picture and for a map beside a profile
_PLACES = {1: [(0.08, 0.29, 0.9, 0.62)], 2: [(0.075, 0.09, 0.33, 0.86), (0.5, 0.33, 0.485, 0.58)]}


def _emptied(axes: Axes) -> Axes:
    """With its ticks kept, which take longer to make than all the rest."""
    for artist in (*axes.lines, *axes.collections, *axes.images, *axes.texts, *axes.patches, *axes.artists):
        artist.remove()
    if legend := axes.get_legend():
        legend.remove()
    axes.relim()
    axes.set_autoscale_on(True)
    axes.set_prop_cycle(None)
    return axes


def picture(description: str, *draws: Callable[[Axes], object], height_in: float = 2.9) -> Picture:
    """One tall picture alone is a map, and fills the frame but for its legend."""
    places = [(0.08, 0.14, 0.9, 0.84)] if height_in > 4 else _PLACES[len(draws)]
    with matplotlib.rc_context(
        STYLE | {"font.size": 8, "legend.fontsize": 7, "axes.titlesize": 8.5, "axes.titley": 1.0}
    ):
        canvases = vars(_own).setdefault("canvases", {})
        if (canvas := canvases.get(kind := (description, len(draws), height_in))) is None:
            canvas = canvases[kind] = FigureCanvasAgg(Figure(figsize=(_WIDTH_IN, height_in), dpi=_DPI))
            for place in places:
                canvas.figure.add_axes(place)
        for draw, axes in zip(draws, canvas.figure.axes, strict=True):
            draw(_emptied(axes))
        canvas.draw()
    image = Image.frombuffer("RGBA", canvas.get_width_height(), canvas.buffer_rgba())
    image.convert("RGB").save(buffer := io.BytesIO(), "png", compress_level=2)
    return Picture(buffer.getvalue(), description)
