"""geoitu loss"""

from typing import Annotated

from typer import Option

from geoitu import _defaults
from geoitu.cli import _console, _options as shared
from geoitu.cli._options import option
from geoitu.errors import warn

_TERMS = {
    "free_space_db": "Free space (dB)",
    "polarisation_db": "Polarisation (dB)",
    "gas_db": "Gas (dB)",
    "beam_spreading_db": "Beam spreading (dB)",
    "scintillation_db": "Scintillation (dB)",
    "diffraction_db": "Diffraction (dB)",
    "total_db": "Total (dB)",
    "vapour_density_g_m3": "Vapour density (g/m³)",
}
_DOUBTFUL_ALTITUDE_KM = 100_000
_CURVE_PERCENTS = [step * 10.0**power for power in range(-3, 2) for step in (1, 2, 3, 5)]


@shared.grouped
def loss(
    *,
    lat: shared.Lat,
    lon: shared.Lon,
    height_m: shared.Height,
    frequency_ghz: shared.Frequency,
    satellite_lon_deg: Annotated[float, shared.SATELLITE],
    satellite_lat_deg: Annotated[float, option("--satellite-lat", "DEG", "For one that is not geostationary.")] = 0.0,
    satellite_altitude_km: Annotated[
        float, option("--satellite-altitude", "KM", "For one that is not geostationary.")
    ] = _defaults.GEOSTATIONARY_ALTITUDE_KM,
    time_percents: Annotated[
        list[str] | None, option("--percent", "P,P,...", f"Of time. Repeatable.  [default: {_defaults.TIME_PERCENT:g}]")
    ] = None,
    vapour_density_g_m3: Annotated[float | None, option("--vapour-density", "G_M3", "At the surface.")] = None,
    wet_refractivity: Annotated[
        float | None, option("--wet-refractivity", "N", "The median, for scintillation.")
    ] = None,
    climate: Annotated[bool, Option("--climate/--no-climate", help="Use the ITU's maps, if installed.")] = True,
    gain_dbi: Annotated[float | None, option("--gain", "DBI", "A large antenna averages scintillation out.")] = None,
    polarisation_db: Annotated[float, option("--polarisation-loss", "DB", "P.619 suggests 3 for many sources.")] = 0.0,
    ionospheric_scintillation_db: Annotated[
        float | None, option("--ionospheric-scintillation", "DB", "Added as it is; negative is a gain.")
    ] = None,
    ground_elevation_m: shared.GroundElevation = None,
    ground: shared.TerrainOptions,
    plot: shared.Plot = None,
    as_json: shared.Json = False,
) -> None:
    """Itemise the loss from a site to a satellite (P.619)."""
    from geoitu.studies.loss import path_loss

    percents = shared.numbers(",".join(time_percents or ()), "--percent") or (_defaults.TIME_PERCENT,)
    if satellite_altitude_km > _DOUBTFUL_ALTITUDE_KM:
        warn(f"--satellite-altitude is taken as {satellite_altitude_km:,.0f} km, far beyond the geostationary orbit")
    terrain = ground.open()
    found = path_loss(
        terrain,
        lon=lon,
        lat=lat,
        height_m=height_m,
        frequency_ghz=frequency_ghz,
        satellite_lon_deg=satellite_lon_deg,
        satellite_lat_deg=satellite_lat_deg,
        satellite_altitude_km=satellite_altitude_km,
        vapour_density_g_m3=vapour_density_g_m3,
        wet_refractivity=wet_refractivity,
        climate=climate,
        gain_dbi=gain_dbi,
        polarisation_db=polarisation_db,
        ionospheric_scintillation_db=ionospheric_scintillation_db,
        ground_elevation_m=ground_elevation_m,
        time_percents=[*percents, *(_CURVE_PERCENTS if plot else ())],
    )
    budgets = found.budgets[: len(percents)]
    if plot:
        from geoitu.io.plots.loss import plot_loss

        plot_loss(plot, sorted(found.budgets, key=lambda budget: budget.time_percent), budgets, terrain.credit)
    if as_json:
        _console.write_json(_console.plain(budgets[0]) | _console.plain(found) | {"budgets": budgets})
        return
    _console.write(
        f"{found.status}: azimuth {found.azimuth_deg:.2f}°, apparent elevation {found.elevation_deg:.2f}°,"
        f" {found.range_km:,.0f} km"
    )
    by_heading = {f"{budget.time_percent:g} %": budget for budget in budgets}
    rows = [[label, *(getattr(budget, name) for budget in by_heading.values())] for name, label in _TERMS.items()]
    _console.write_table({"Not exceeded for": ""} | dict.fromkeys(by_heading, ".2f"), rows)
    for note in found.notes:
        _console.write(note)
