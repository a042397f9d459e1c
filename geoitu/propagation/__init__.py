"""Profiles in, losses out: rays, the air, the path models and the link budget.

Private: users import from `geoitu` and `geoitu.itu`.
"""
