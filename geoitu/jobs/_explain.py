"""The job `explain`."""

import difflib

from geoitu.errors import InputError, RegisterError, listed
from geoitu.inputs.covers import read_cover
from geoitu.inputs.registers.sites import read_register
from geoitu.inputs.terminals import read_terminal
from geoitu.jobs._setup import check_outputs, terrain_of
from geoitu.options.models import ScreenOptions
from geoitu.options.record import takes
from geoitu.options.screen import ExplainRequest
from geoitu.options.shared import RegisterOptions
from geoitu.propagation.assumed import warn_of_band, warn_of_cover
from geoitu.propagation.ground import check_ground
from geoitu.stations.roles import RECEIVING
from geoitu.stations.site import Receiver
from geoitu.studies.explain import Explanation, Point, explained


def _receiver(request: ExplainRequest) -> Receiver:
    """Faults in other rows are nothing to this one."""
    reading = request.part(RegisterOptions, skip_invalid=True)
    register, wanted = read_register(request.sites, RECEIVING, reading, request.progress), str(request.site)
    receivers = {site.id: site for site in RECEIVING.among(register.sites)}
    if problems := [problem for problem in register.rejected if problem.site_id == wanted and wanted not in receivers]:
        raise RegisterError(register.source, problems)
    if wanted not in receivers:
        near = [name for name in receivers if name.startswith(wanted)] or difflib.get_close_matches(wanted, receivers)
        raise InputError(
            f"{register.source}: has no receiver {wanted!r}, but has {listed(map(repr, near or receivers), 6)}"
        )
    return receivers[wanted]


@takes(ExplainRequest)
def explain(request: ExplainRequest) -> Explanation:
    """Give the whole budget from a terminal at one point into one receiver, as `screen` and `zones` work it out."""
    check_outputs(request)
    terminal, site = read_terminal(request.terminal), _receiver(request)
    terrain = terrain_of(request, request.progress)
    check_ground(terrain, [site], str(request.sites))
    point = Point(request.lon, request.lat, request.terminal_height_m)
    cover = read_cover(request, terrain)
    found, tiles = explained(site, point, terminal, terrain, cover, request.part(ScreenOptions))
    terrain.warn_of_doubts(tiles)
    warn_of_band([site], request)
    warn_of_cover([site], [found.distance_km], terrain, cover, request)
    if request.plot:
        from geoitu.documents.plots import pictures
        from geoitu.documents.plots.figure import save

        save(pictures.explanation(found), request.plot, terrain.credit)
    return found
