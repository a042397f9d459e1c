import pickle

import pytest

from geoitu.errors import InputError
from geoitu.io.patterns import read_pattern
from geoitu.io.registers.frames import sites_of
from geoitu.stations.roles import RECEIVING
from tests.support import reference, site_frame

NSMA = "LOWFRQ:,27500\nHGHFRQ:,29500\nGUNITS:,DBD/DBR\nMDGAIN:,37.85\nPATCUT:,AZ\nPOLARI:,H/H\n0,0\n2,-20\n180,-60\n"
NSMA += "PATCUT:,AZ\nPOLARI:,V/V\n0,0\n2,-25\n180,-50\nPATCUT:,AZ\nPOLARI:,H/V\n0,-30\n180,-30\nENDFIL:,EOF\n"


def read(path, text):
    path.write_text(text)
    return read_pattern(path)


def test_a_dish_is_round_and_takes_its_worst_copolar_cut(tmp_path):
    table = pickle.loads(pickle.dumps(read(tmp_path / "a.adf", NSMA)))
    frame = site_frame(pattern="a.adf", pattern_table=table, azimuth_deg=90)
    [site] = sites_of(frame, RECEIVING)
    assert site.antenna().gain_toward_dbi([90, 88, 270, 90], [0, 0, 0, 2]) == pytest.approx([40, 20, -10, 20])
    assert site.antenna(5).gain_toward_dbi(90, 5) == pytest.approx(40)
    assert sites_of(frame.assign(gain_dbi=30), RECEIVING)[0].antenna().gain_toward_dbi(92) == pytest.approx(10)
    with pytest.raises(InputError, match="not at 18 GHz"):
        sites_of(frame.assign(frequency_ghz=18), RECEIVING)
    with pytest.raises(InputError, match="read_sites"):
        sites_of(frame.drop(columns="pattern_table"), RECEIVING)


def test_msi_angles_count_clockwise_and_downward():
    table = read_pattern(reference("antennas/B800A065-18-4E.pln"))
    assert table.gain_dbi == pytest.approx(13.6 + 2.15)
    assert table.relative_db([90, 270, 0, 0], [0, 0, -4, 5], 0) == pytest.approx([-15.5, -14.8, 0, -6.8], abs=0.01)


def test_absolute_gains_declared_relative_are_refused():
    with pytest.raises(InputError, match="line 11: declares relative"):
        read_pattern(reference("antennas/TQJ-8010-9011DT0_0791_CO_P45_00T.msi.adf"))


@pytest.mark.parametrize(
    ("rows", "cause"), [("0,0\n180,30", "or losses"), ("0,0\n90,-9", "only"), ("0,0\n9,x", "line 2")]
)
def test_doubtful_columns_are_refused(tmp_path, rows, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path / "a.csv", rows)
