"""Defaults that the library and the command line share. Free of imports, to keep --help quick."""

# SF.1719, appendix to Annex 1
TERMINAL_HEIGHT_M = 5.0
EARTH_RADIUS_KM = 9348.0

HORIZON_STEP_DEG = 1.0

GEOSTATIONARY_ALTITUDE_KM = 35786.0
TIME_PERCENT = 50.0
# That of P.835's reference atmosphere at sea level
VAPOUR_DENSITY_G_M3 = 7.5
