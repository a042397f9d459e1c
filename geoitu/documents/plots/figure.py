"""What all plots share."""

import io
import textwrap
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.transforms import offset_copy

from geoitu.options.option import Location
from geoitu.stores.files import replacing

# Users' names are text, even with dollar signs in them.
STYLE: Any = {"text.parse_math": False, "font.size": 9, "legend.fontsize": 8}


class _Picture(Figure):
    """Jupyter shows it even where pyplot was never loaded."""

    def _repr_png_(self) -> bytes:
        return image_of(self, "png")


@contextmanager
def drawing(ax: Axes | None, width_in: float, height_in: float) -> Iterator[Axes]:
    """Yield the caller's axes, or those of a new figure that pyplot does not keep, with geoitu's fonts in force."""
    with matplotlib.rc_context(STYLE):
        yield ax or _Picture(figsize=(width_in, height_in), dpi=130, layout="constrained").subplots()


def figure_of(axes: Axes) -> Figure:
    """The whole figure, even if the axes lie in a subfigure."""
    return axes.figure.figure


def image_of(figure: Figure, image_format: str) -> bytes:
    buffer = io.BytesIO()
    with matplotlib.rc_context(STYLE):
        figure.savefig(buffer, format=image_format)
    return buffer.getvalue()


def add_credit(figure: Figure, credit: str, *, make_room: bool) -> None:
    """Put the terrain's credit in small print above the axes. A caller's own figure keeps its layout."""
    # At the top, since a legend below the axes ignores any strip left for it there
    strip = 0.25 / figure.get_figheight()
    if make_room:
        figure.set_layout_engine("constrained", rect=(0, 0, 1, 1 - strip))
    figure.text(0.5, 1 - strip / 2, textwrap.fill(credit, 140), ha="center", va="center", fontsize=6)


def save(figure: Figure, path: Location) -> None:
    """Write the figure in the format that the name ends in."""
    with replacing(Path(path)) as scratch:
        scratch.write_bytes(image_of(figure, Path(path).suffix[1:].lower()))


def legend_below(axes: Axes, columns: int, handles: Sequence[Artist] | None = None, gap_pt: float = 26) -> None:
    """Put the legend `gap_pt` under the axes, so that it clears their label however tall they are."""
    below = offset_copy(axes.transAxes, figure_of(axes), y=-gap_pt, units="points")
    axes.legend(
        handles=handles, loc="upper center", bbox_to_anchor=(0.5, 0), bbox_transform=below, ncols=columns, frameon=False
    )
