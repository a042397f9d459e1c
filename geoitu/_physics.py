"""Constants that several layers share. A Recommendation that prescribes a rounding keeps it, as in `itu/p526.py`."""

# The speed of light in metres a nanosecond. Over a frequency in GHz, it gives the wavelength in metres.
LIGHT_M_NS = 0.299792458
# P.452's radio-climatic zones A1, A2 and B
COASTAL, INLAND, SEA = 1, 2, 3
