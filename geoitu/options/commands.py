"""The one list of commands. The command line, `geoitu.jobs`, the plugin's catalogue and the reference follow from it.

The command `name` is the function `name` in `jobs/_name.py`, and `cli/name.py` prints its result.
"""

from typing import NamedTuple

from geoitu.options import check, earth_stations, files, links, outputs, rays, scenarios, screen, zones
from geoitu.options.record import Options


class Command(NamedTuple):
    request: type[Options]
    # The public classes of its results, which stand in the job's module
    results: tuple[str, ...] = ()
    # The layers that it writes, apart from `rejected` and `runs`. A format that holds one layer gets the first.
    layers: tuple[str, ...] = ()


_ZONE_LAYERS: tuple[str, ...] = (
    "zones",
    "cut_off",
    "zone_receivers",
    "zone_terminals",
    "zone_bands",
    "zone_state",
    "sites",
)
_ZONE_LAYERS += ("zone_history", "zone_state_history")

COMMANDS = {
    "demo": Command(files.DemoRequest, ("DemoResult",)),
    "inspect": Command(files.InspectRequest, ("Inspection",), ("sites",)),
    "zones": Command(zones.ZonesRequest, ("ZonesResult",), _ZONE_LAYERS),
    "explain": Command(screen.ExplainRequest),
    "clearance": Command(rays.ClearanceRequest, ("RaysResult",), ("rays",)),
    "horizon": Command(rays.HorizonRequest),
    "visibility": Command(rays.VisibilityRequest, ("VisibilityResult",), ("visibility",)),
    "check": Command(check.CheckRequest, ("CheckResult",), ("checks", "sites")),
    "links": Command(links.LinksRequest, ("LinksResult",), ("links", "sites")),
    "screen": Command(screen.ScreenRequest, ("ScreenResult",), ("pairs", "receivers")),
    "coordinate": Command(earth_stations.CoordinateRequest, ("CoordinateResult",), ("cases",)),
    "contour": Command(earth_stations.ContourRequest, ("ContourResult",), ("contours",)),
    "loss": Command(rays.LossRequest, ("LossResult",)),
    "heo": Command(scenarios.HeoRequest),
    "simulate": Command(scenarios.SimulateRequest),
    "terrain": Command(files.TerrainRequest, ("TerrainResult",)),
    "lookup": Command(outputs.LookupRequest, ("Lookup",)),
    "publish": Command(outputs.PublishRequest, ("PublishResult",), ("channels",)),
    "rerun": Command(outputs.RerunRequest, ("RerunResult",)),
    "export": Command(files.ExportRequest, ("ExportResult",)),
}
REQUESTS = {name: command.request for name, command in COMMANDS.items()}


def command_of(request: Options) -> str:
    return next(name for name, record in REQUESTS.items() if type(request) is record)
