import pytest

from geoitu import jobs
from tests.support import SAMPLE_DEM, SAMPLE_SITES


@pytest.fixture(scope="module")
def studied(tmp_path_factory):
    path = tmp_path_factory.mktemp("studied") / "z.gpkg"
    jobs.zones(SAMPLE_SITES, terminal="leosat-1", dem=SAMPLE_DEM, output=path, max_distance_km=12, bands_db=[10])
    return path
