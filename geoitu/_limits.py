"""The range of each number that has one name in several places: as a column, a scenario's key or an option."""

from geoitu.errors import RangeError

_LAT, _LON, _HEIGHT, _GROUND = (-89.0, 89.0), (-180.0, 360.0), (0.0, 10_000.0), (-500.0, 8850.0)
_BANDWIDTH = (0.001, 10_000.0)

LIMITS: dict[str, tuple[float, float]] = {
    "lat": _LAT,
    "far_lat": _LAT,
    "lon": _LON,
    "far_lon": _LON,
    "satellite_lon_deg": _LON,
    "arc_west_deg": _LON,
    "arc_east_deg": _LON,
    "height_m": _HEIGHT,
    "antenna_height_m": _HEIGHT,
    "far_antenna_height_m": _HEIGHT,
    "ground_elevation_m": _GROUND,
    "far_ground_elevation_m": _GROUND,
    "frequency_ghz": (0.1, 100.0),
    "bandwidth_mhz": _BANDWIDTH,
    "widest_bandwidth_mhz": _BANDWIDTH,
    "receive_frequency_ghz": (0.1, 100.0),
    "receive_bandwidth_mhz": _BANDWIDTH,
    "receive_gain_dbi": (0.0, 80.0),
    "noise_temperature_k": (5.0, 100_000.0),
    "azimuth_deg": (0.0, 360.0),
    "elevation_deg": (-90.0, 90.0),
    "min_elevation_deg": (0.0, 90.0),
    "beamwidth_deg": (0.05, 360.0),
    "gain_dbi": (-10.0, 80.0),
    "back_lobe_dbi": (-60.0, 80.0),
    "power_dbw": (-100.0, 60.0),
    "max_interference_dbw": (-400.0, -30.0),
    "max_short_term_dbw": (-400.0, -30.0),
    "noise_figure_db": (0.0, 40.0),
    "eirp_density_dbw_mhz": (-100.0, 100.0),
    "eirp_dbw": (-100.0, 120.0),
    "k": (0.1, 100.0),
    "atpc_range_db": (0.0, 60.0),
    "max_distance_km": (0.01, 2000.0),
    "earth_radius_km": (2000.0, 1e6),
    "gas_db_km": (0.0, 50.0),
    "extra_loss_db": (0.0, 200.0),
    "inclination_deg": (0.0, 15.0),
    "vapour_density_g_m3": (0.0, 40.0),
    "width_m": (0.1, 2000.0),
    "resolution_m": (0.1, 5000.0),
    "seed": (0, 2**63),
    "trials": (1, 10**10),
    "threads": (1, 1024),
}


def check_limits(**values: float | None) -> None:
    """Refuse the first value that is outside its range, or NaN. None passes."""
    for name, value in values.items():
        low, high = LIMITS[name]
        if value is not None and not low <= value <= high:
            raise RangeError(name, value, low, high)
