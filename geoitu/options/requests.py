"""The request of each job, by the name that the job has at every door."""

from geoitu.options import check, earth_stations, files, links, outputs, rays, scenarios, screen, zones
from geoitu.options.record import Options

REQUESTS: dict[str, type[Options]] = {
    "demo": files.DemoRequest,
    "inspect": files.InspectRequest,
    "zones": zones.ZonesRequest,
    "explain": screen.ExplainRequest,
    "clearance": rays.ClearanceRequest,
    "horizon": rays.HorizonRequest,
    "visibility": rays.VisibilityRequest,
    "check": check.CheckRequest,
    "links": links.LinksRequest,
    "screen": screen.ScreenRequest,
    "coordinate": earth_stations.CoordinateRequest,
    "contour": earth_stations.ContourRequest,
    "loss": rays.LossRequest,
    "heo": scenarios.HeoRequest,
    "simulate": scenarios.SimulateRequest,
    "terrain": files.TerrainRequest,
    "lookup": outputs.LookupRequest,
    "publish": outputs.PublishRequest,
    "rerun": outputs.RerunRequest,
    "export": files.ExportRequest,
}
