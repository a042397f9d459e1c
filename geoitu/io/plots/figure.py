"""What all plots share."""

import io
import textwrap
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure

from geoitu.io.files import replacing


@contextmanager
def new_figure(width_in: float, height_in: float) -> Iterator[Figure]:
    # Users' names are text, even with dollar signs in them.
    with matplotlib.rc_context({"text.parse_math": False, "font.size": 9, "legend.fontsize": 8}):
        yield Figure(figsize=(width_in, height_in), dpi=130, layout="constrained")


def image_of(figure: Figure, kind: str) -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, format=kind)
    return buffer.getvalue()


def save(figure: Figure, path: Path, credit: str | None = None) -> None:
    if credit:
        # At the top, since a legend below the axes ignores any strip left for it there
        strip = 0.25 / figure.get_figheight()
        figure.set_layout_engine("constrained", rect=(0, 0, 1, 1 - strip))
        figure.text(0.5, 1 - strip / 2, textwrap.fill(credit, 140), ha="center", va="center", fontsize=6)
    with replacing(path) as scratch:
        scratch.write_bytes(image_of(figure, path.suffix[1:].lower()))
