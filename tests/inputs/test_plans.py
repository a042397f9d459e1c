import pytest

from geoitu.errors import InputError
from geoitu.inputs.plans import read_plan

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
