"""The command line. Heavy imports wait until a command runs.

Each command has a module of its name, with its `HELP` and a function `show` that prints its result. The module may
also have a function `keywords`, for those that no flag sets, and `ONLY_TELLS`.

Private: users import from `geoitu` and `geoitu.itu`.
"""
