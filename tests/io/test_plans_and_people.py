import json
from pathlib import Path

import pytest
import shapely

from geoitu.errors import GeoituWarning, InputError
from geoitu.io.plans import read_plan
from geoitu.io.population import read_population

HEADER = "name,low_ghz,high_ghz\n"


def plan(tmp_path, text):
    (tmp_path / "plan.csv").write_text(text, "utf-8")
    return read_plan(tmp_path / "plan.csv")


def test_a_plan_may_be_pasted(tmp_path):
    text = f'```csv\n{HEADER},-,-\nBand\xa0A,1,2\n"Band\nB",2,3\nBand C,3,5\n```\n'
    assert plan(tmp_path, text) == [("Band A", 1, 2), ("Band B", 2, 3), ("Band C", 3, 5)]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (f"{HEADER}a,27.5,28\nb,28,29\nTotal,55.5,57\n", "row 4.*total of the rows above"),
        (f"{HEADER}a 1,27.5,28\na\xa01,28,29\n", "used twice"),
        ("label,low_ghz,high_ghz\na,27.5,28\n", r"has no column name \(not recognised: label\)"),
    ],
)
def test_a_faulty_plan_is_refused_with_its_cause(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        plan(tmp_path, text)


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
