__version__ = "0.2.0"

# Raise this whenever a change of the code changes a result, so that an update computes stored results again.
METHOD = 3
