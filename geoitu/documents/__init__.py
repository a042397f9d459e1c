"""What people look at: plots, reports, the web map and the styles of layers.

Private: users import from `geoitu` and `geoitu.itu`.
"""
