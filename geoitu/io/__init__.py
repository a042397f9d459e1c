"""Registers and antenna files in; layers, databases, plots and reports out.

Private: users import from `geoitu` and `geoitu.itu`.
"""
