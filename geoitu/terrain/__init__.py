"""Rasters in, heights out. Unknown ground is NaN, never 0 m.

Private: users import from `geoitu` and `geoitu.itu`.
"""
