"""Threads and Dask behind one map.

Private: users import from `geoitu` and `geoitu.itu`.
"""
