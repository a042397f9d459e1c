"""What a store of zones means: what an update changes, what is in doubt, its history, and lookups.

Private: users import from `geoitu` and `geoitu.itu`.
"""
