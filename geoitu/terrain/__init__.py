"""Rasters in, heights out. Unknown ground is NaN, never 0 m."""
