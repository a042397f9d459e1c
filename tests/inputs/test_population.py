import json
from pathlib import Path

import pytest
import shapely

from geoitu.errors import GeoituWarning, InputError
from geoitu.inputs.population import read_population


def people(tmp_path, *places):
    features = [
        {
            "type": "Feature",
            "properties": {"population": count},
            "geometry": at and {"type": "Point", "coordinates": at},
        }
        for count, at in places
    ]
    (path := Path(tmp_path, "p.geojson")).write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return read_population(path, None)(shapely.MultiPolygon([shapely.box(0, 0, 2, 2)]))


@pytest.mark.parametrize(
    ("counts", "total"), [(["1 200", " 35", "1,000,000"], 1_001_235), ([1e-5, 1.234, 7.0], 8.2), ([3, 4], 7)]
)
def test_counts_as_they_are_stored(tmp_path, counts, total):
    assert people(tmp_path, *((count, [1, 1]) for count in counts)) == total


@pytest.mark.parametrize("count", ["1.200", "1,200", "many", -999])
def test_a_doubtful_count_is_refused(tmp_path, count):
    with pytest.raises(InputError, match="not a plain count"):
        people(tmp_path, (count, [1, 1]))


@pytest.mark.filterwarnings("ignore::RuntimeWarning")  # GDAL's own
def test_people_without_a_place_are_not_lost_in_silence(tmp_path):
    for nowhere in (None, [float("nan"), 1]):
        with pytest.warns(GeoituWarning, match="no position.*: 1"):
            assert people(tmp_path, (35, [1, 1]), (1200, nowhere)) == 35
    with pytest.raises(InputError, match="shape that cannot be read"):
        people(tmp_path, (35, [1, 1]), (1200, ["n/a", 1]))
