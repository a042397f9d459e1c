"""The check report: one HTML file that needs nothing else."""

import base64
import json
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

import jinja2

from geoitu.io import colours
from geoitu.io.files import replacing
from geoitu.io.output.layers import Row
from geoitu.io.plots.figure import drawing, figure_of, image_of
from geoitu.io.plots.profile import draw_profile
from geoitu.io.plots.skyline import draw_skyline, longitude_text
from geoitu.studies.check.results import SiteCheck
from geoitu.studies.clearance import Clearance
from geoitu.studies.horizon import Horizon


def _picture(draw: Callable[..., None], *subjects: Any) -> str:
    with drawing(None, 8, 3.1) as axes:
        draw(axes, *subjects)
        return "data:image/png;base64," + base64.b64encode(image_of(figure_of(axes), "png")).decode()


def write_report(
    path: Path, checks: Sequence[SiteCheck], views: Iterable[tuple[Horizon, Clearance | None]], run: Row
) -> None:
    """`views` has the skyline and worst ray of each check in turn, and is read as the file is written."""
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
    )
    environment.filters["number"] = lambda value, spec=".1f": "–" if value is None else format(value, spec)
    environment.filters["longitude"] = longitude_text
    pages = (
        (check, _picture(draw_skyline, horizon, check), ray and _picture(draw_profile, ray))
        for check, (horizon, ray) in zip(checks, views, strict=True)
    )
    editions, options, rasters = (json.loads(run[name]) for name in ("editions", "options", "terrain"))
    stream = environment.get_template("report.html").stream(
        checks=checks,
        pages=pages,
        run=run,
        editions=editions,
        options=[f"{name} = {json.dumps(v, ensure_ascii=False)}" for name, v in options.items() if v is not None],
        rasters=rasters,
        credits=sorted({raster["credit"] for raster in rasters if "credit" in raster}),
        colours=colours.VERDICTS,
    )
    with replacing(path) as scratch:
        stream.dump(str(scratch), "utf-8")
