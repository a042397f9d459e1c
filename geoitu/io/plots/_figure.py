"""What all plots share."""

import io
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


def save(figure: Figure, path: Path) -> None:
    with replacing(path) as scratch:
        scratch.write_bytes(image_of(figure, path.suffix[1:].lower()))
