"""The unit of a keyword, a column or a field, which the end of its name gives."""

# The longer of two endings comes first.
_ENDINGS = {
    "dbm_m2_mhz": "dBm/m²/MHz",
    "dbw_mhz": "dBW/MHz",
    "db_km": "dB/km",
    "g_m3": "g/m³",
    "db": "dB",
    "dbi": "dBi",
    "dbw": "dBW",
    "lat_deg": "degrees north",
    "lon_deg": "degrees east",
    "deg": "degrees",
    "f1": "first Fresnel radii",
    "ghz": "GHz",
    "mhz": "MHz",
    "km2": "km²",
    "km": "km",
    "m": "m",
    "lat": "degrees north",
    "lon": "degrees east",
    "percent": "%",
    "percents": "%",
    "temperature_k": "K",
    "k": "Earth radii",
    "delta_n": "N-units/km",
    "n0": "N-units",
    "refractivity": "N-units",
}


def unit_of(name: str) -> str:
    """Empty for what has none, such as a count or a text."""
    return next((unit for ending, unit in _ENDINGS.items() if f"_{name}".endswith(f"_{ending}")), "")
