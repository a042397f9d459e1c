"""Registers, stations, patterns, terminals and population, from files or data frames.

Private: users import from `geoitu` and `geoitu.itu`.
"""
