"""Rows in and out of GeoPackage, PostGIS, GeoJSON, KMZ and CSV. Nothing here knows what a zone is.

Private: users import from `geoitu` and `geoitu.itu`.
"""
