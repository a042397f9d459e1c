"""geoitu clearance"""

from typing import Annotated

from geoitu.cli import _console, _options as shared
from geoitu.cli._options import option


@shared.grouped
def clearance(
    *,
    lat: shared.Lat,
    lon: shared.Lon,
    height_m: shared.Height,
    frequency_ghz: shared.Frequency,
    satellite_lon_deg: Annotated[float | None, shared.SATELLITE] = None,
    azimuth_deg: Annotated[float | None, option("--azimuth", "DEG", "Clockwise from true north.")] = None,
    elevation_deg: Annotated[float | None, option("--elevation", "DEG", "Apparent elevation.")] = None,
    far_lat: Annotated[float | None, option("--far-lat", "DEG", "The far end of the site's link.")] = None,
    far_lon: Annotated[float | None, option("--far-lon", "DEG", "The far end of the site's link.")] = None,
    far_height_m: Annotated[float | None, option("--far-height", "M", "The far antenna, above ground.")] = None,
    ground_elevation_m: shared.GroundElevation = None,
    ground: shared.TerrainOptions,
    plot: shared.Plot = None,
    as_json: shared.Json = False,
) -> None:
    """Tell whether a ray clears the terrain (P.619 Annex E).

    Aim it with --satellite, with --azimuth and --elevation, or with --far-lat, --far-lon and --far-height.
    """
    from geoitu.studies.clearance import ray_clearance

    ray = ray_clearance(
        terrain := ground.open("highest"),
        lon=lon,
        lat=lat,
        height_m=height_m,
        frequency_ghz=frequency_ghz,
        satellite_lon_deg=satellite_lon_deg,
        azimuth_deg=azimuth_deg,
        elevation_deg=elevation_deg,
        far_lon=far_lon,
        far_lat=far_lat,
        far_height_m=far_height_m,
        ground_elevation_m=ground_elevation_m,
    )
    if plot:
        from geoitu.io.plots.profile import plot_profile

        plot_profile(plot, ray, terrain.credit)
    if as_json:
        _console.write_json(ray)
        return
    _console.write(f"{ray.status}: azimuth {ray.azimuth_deg:.2f}°, apparent elevation {ray.elevation_deg:.2f}°")
    if (worst := ray.obstacle) is not None:
        _console.write(
            f"Worst obstacle: {worst.distance_km:.2f} km away at {worst.lat:.5f}, {worst.lon:.5f};"
            f" ground {worst.ground_m:.1f} m, clearance {worst.clearance_m:+.1f} m"
        )
        _console.write(f"Diffraction: {ray.diffraction_loss_db:.1f} dB (nu = {ray.nu:.2f})")
    for line in (f"Ground checked to {ray.checked_km:.1f} km", *ray.notes):
        _console.write(line)
