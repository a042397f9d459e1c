"""geoitu horizon"""

from itertools import groupby
from typing import Annotated

from geoitu import _defaults
from geoitu.cli import _console, _options as shared


@shared.grouped
def horizon(
    *,
    lat: shared.Lat,
    lon: shared.Lon,
    height_m: shared.Height,
    step_deg: Annotated[float, shared.option("--step", "DEG", "Between azimuths.")] = _defaults.HORIZON_STEP_DEG,
    ground_elevation_m: shared.GroundElevation = None,
    ground: shared.TerrainOptions,
    plot: shared.Plot = None,
    as_json: shared.Json = False,
) -> None:
    """Find the radio horizon all round, and which satellites it hides."""
    from geoitu.studies.horizon import radio_horizon

    terrain = ground.open("highest")
    with _console.progress("Horizon") as progress:
        found = radio_horizon(
            terrain,
            lon=lon,
            lat=lat,
            height_m=height_m,
            step_deg=step_deg,
            ground_elevation_m=ground_elevation_m,
            progress=progress,
        )
    if plot:
        from geoitu.io.plots.skyline import plot_skyline

        plot_skyline(plot, found, credit=terrain.credit)
    if as_json:
        _console.write_json(found)
        return
    shown = found.horizon[:: -(-len(found.horizon) // 24)]
    _console.write_table(
        {"Azimuth (°)": "g", "Elevation (°)": ".2f", "Distance (km)": ".2f", "": ""},
        [(p.azimuth_deg, p.elevation_deg, p.distance_km, "" if p.complete else "may be higher") for p in shown],
    )
    if len(shown) < len(found.horizon):
        _console.write(f"--json lists all {len(found.horizon):,} azimuths")
    for visible, run in groupby(found.arc, key=lambda point: point.visible):
        lons = [point.satellite_lon_deg for point in run]
        state = {True: "visible", False: "hidden", None: "unassessed"}[visible]
        _console.write(f"Geostationary arc from {lons[0]:g}° to {lons[-1]:g}°: {state}")
