"""The command line: a thin module for each command. Heavy imports wait until one runs.

Private: users import from `geoitu` and `geoitu.itu`.
"""
