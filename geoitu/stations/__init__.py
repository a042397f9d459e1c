"""What a site and a terminal are: validated records and presets.

Private: users import from `geoitu` and `geoitu.itu`.
"""
