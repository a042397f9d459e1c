"""The job `explain`."""

import difflib
from dataclasses import dataclass
from typing import TYPE_CHECKING

from geoitu.errors import InputError, RegisterError, listed
from geoitu.inputs.covers import read_cover
from geoitu.inputs.registers.sites import read_register
from geoitu.inputs.terminals import read_terminal
from geoitu.jobs._outputs import Outputs
from geoitu.jobs._results import DrawnResult, field_values
from geoitu.jobs._setup import terrain_of
from geoitu.options.models import ScreenOptions
from geoitu.options.record import takes
from geoitu.options.screen import ExplainRequest
from geoitu.options.shared import RegisterOptions
from geoitu.propagation.assumed import warn_of_band, warn_of_cover
from geoitu.propagation.ground import check_ground
from geoitu.stations.roles import RECEIVING
from geoitu.stations.site import Receiver
from geoitu.studies.explain import Explanation, Point, explained

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@dataclass(frozen=True, repr=False)
class ExplainResult(DrawnResult, Explanation):
    """The budget of one path, whose picture is its profile."""

    def _draw(self, ax: "Axes | None") -> "Figure":
        from geoitu.documents.plots import pictures

        return pictures.explanation(self, ax)


def _receiver(request: ExplainRequest) -> tuple[Receiver, str]:
    """The receiver that is asked for, and the name of its register. Faults in other rows do not matter."""
    reading = request.part(RegisterOptions, skip_invalid=True)
    register = read_register(request.sites, RECEIVING, reading, request.progress)
    receivers = {site.id: site for site in RECEIVING.among(register.sites)}
    wanted = str(request.site)
    if wanted in receivers:
        return receivers[wanted], register.source
    if problems := [problem for problem in register.rejected if problem.site_id == wanted]:
        raise RegisterError(register.source, problems)
    near = [name for name in receivers if name.startswith(wanted)] or difflib.get_close_matches(wanted, receivers)
    raise InputError(
        f"{register.source}: has no receiver {wanted!r}, but has {listed(map(repr, near or receivers), 6)}"
    )


@takes(ExplainRequest)
def explain(request: ExplainRequest) -> ExplainResult:
    """Give the whole budget from a terminal at one point into one receiver, as `screen` and `zones` work it out."""
    Outputs(request)
    terminal = read_terminal(request.terminal)
    site, source = _receiver(request)
    terrain = terrain_of(request, request.progress)
    check_ground(terrain, [site], source)
    point = Point(request.lon, request.lat, request.terminal_height_m)
    cover = read_cover(request, terrain)
    explanation, missing_tiles = explained(site, point, terminal, terrain, cover, request.part(ScreenOptions))
    terrain.warn_of_doubts(missing_tiles)
    warn_of_band([site], request)
    warn_of_cover([site], [explanation.distance_km], terrain, cover, request)
    result = ExplainResult(**field_values(explanation))._holding(_credit=terrain.credit)
    result._save_plot(request.plot)
    return result
