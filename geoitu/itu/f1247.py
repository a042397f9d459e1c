"""ITU-R F.1247-3: what fixed links at 2 GHz may radiate."""

from geoitu.itu import f1249

__all__ = ["MULTIPOINT_LIMIT_DBW_MHZ", "POSITIONS_DEG", "POSITIONS_EDITION", "POSITION_LIMIT_DBW_MHZ"]

POSITION_LIMIT_DBW_MHZ = 8.0  # recommends 2, in the upper band
MULTIPOINT_LIMIT_DBW_MHZ = 5.0  # recommends 3.1
POSITIONS_EDITION = "SA.1275-3, as F.1247-3 Note 6 lists it"
POSITIONS_DEG = tuple(sorted((*f1249.POSITIONS_DEG, -79.0, 10.6, 16.8, 77.0, 80.0, 171.0, 176.8)))
