"""Physical constants. A Recommendation that prescribes its own rounding keeps it, as P.452 does in `itu/p526.py`."""

# The speed of light in metres a nanosecond. Over a frequency in GHz, it gives the wavelength in metres.
LIGHT_M_NS = 0.299792458
