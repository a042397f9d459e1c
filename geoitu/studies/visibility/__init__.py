"""P.619 Annex E toward one satellite, from every cell of an area."""
