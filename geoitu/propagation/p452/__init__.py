"""P.452 as a path model."""
