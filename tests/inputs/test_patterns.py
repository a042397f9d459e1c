import pickle

import numpy as np
import pytest

from geoitu.errors import InputError
from geoitu.inputs.patterns import read_pattern
from geoitu.inputs.registers.frames import sites_of
from geoitu.stations.roles import RECEIVING
from tests.support import reference, site_frame, write_csv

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
    with pytest.raises(InputError, match=r"a\.adf: no such file"):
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


DISH = [(0, 0), (0.6, -3), (1.5, -18), (5, -25), (20, -38), (90, -62), (180, -66)]
SECTOR = [(0, 0), (45, -3), (90, -12), (180, -25)]
FAN = [(0, 0), (5, -3), (15, -20), (90, -35)]
STEPS = [(0, 0), (1.5, -18), (10, -18), (10, -35), (60, -35), (60, -60), (180, -60)]


def both(half):
    return [(-angle, level) for angle, level in half[:0:-1]] + half


def rows(points, form="{},{}"):
    return "".join(form.format(*point) + "\n" for point in points)


def adf(horizontal, vertical=None, units="DBI/DBR"):
    elevation = f"PATCUT:,EL\n{rows(vertical)}" if vertical else ""
    return f"GUNITS:,{units}\nMDGAIN:,42\nPATCUT:,AZ\n{rows(horizontal)}{elevation}ENDFIL:,EOF\n"


def nsm(form="{:<7.1f} {:<7.1f}", blank="NONE", gain="42.0", **cuts):
    heading = ["Maker", "HH12", blank, blank, blank, "01/15/1996", blank, "27500 - 29500", gain, "1.2", ""]
    return "\n".join(heading) + "".join(f"{name:7}{len(cut)}\n{rows(cut, form)}" for name, cut in cuts.items())


def planet(horizontal, vertical):
    cuts = {"HORIZONTAL": horizontal, "VERTICAL": vertical}
    losses = {name: sorted({angle % 360: -level for angle, level in cut}.items()) for name, cut in cuts.items()}
    return "GAIN (dBi) 42\n" + "".join(f"{name} {len(cut)}\n{rows(cut, '{} {}')}" for name, cut in losses.items())


@pytest.mark.parametrize(
    "points", [STEPS, STEPS[::-1], both(STEPS), both(STEPS)[::-1], [(a % 360, level) for a, level in both(STEPS)]]
)
@pytest.mark.parametrize(("name", "text_of"), [("a.adf", adf), ("a.csv", rows), ("a.nsm", lambda cut: nsm(HH=cut))])
def test_an_angle_given_twice_is_a_step(tmp_path, points, name, text_of):
    table = read(tmp_path / name, text_of(points))
    for side in (1, -1):
        angles_deg = side * np.array([9.9, 9.9999999, 10.1, 59.9, 60.1])
        assert table.relative_db(angles_deg, 0, 0) == pytest.approx([-18, -18, -35, -35, -60])


@pytest.mark.parametrize("vertical", [both(DISH[:-1]), both(DISH[:4]), DISH[:4], both(DISH[:4])[2:]])
@pytest.mark.parametrize("text_of", [adf, planet, lambda level, upright: nsm(VV=level, ELVV=upright)])
def test_the_horizontal_cut_stands_in_beyond_a_vertical_one(tmp_path, vertical, text_of):
    table, round_dish = read(tmp_path / "a.txt", text_of(both(DISH), vertical)), read(tmp_path / "b.adf", adf(DISH))
    assert table.relative_db([180, 0, 0], [0.3, 20, -20], 0) == pytest.approx([-66, -38, -38], abs=0.02)
    directions = np.meshgrid(np.arange(-180, 180, 3.5), np.arange(-90, 91, 2.5))
    assert table.relative_db(*directions, 3) == pytest.approx(round_dish.relative_db(*directions, 3), abs=0.001)


def test_a_half_cut_holds_in_front_of_a_sector_and_all_round_an_omni(tmp_path):
    sector, omni = (read(tmp_path / "a.adf", adf(level, both(FAN))) for level in (SECTOR, [(0, 0), (180, 0)]))
    assert sector.relative_db([0, 0, 180], [15, 65, 0.01], 0) == pytest.approx([-20, -30, -25], abs=0.01)
    assert omni.relative_db([0, 180, 180], [15, 15, -65], 0) == pytest.approx([-20, -20, -30])


def test_a_planet_half_cut_counts_downward(tmp_path):
    table = read(tmp_path / "a.prn", planet(both(SECTOR), [(-90, -30), (-6, -20), (6, 0), (90, -30)]))
    assert table.relative_db(0, np.array([-6, 6]), 0) == pytest.approx([0, -20])


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.nsm", nsm(HH=both(DISH), HV=[(-180, 0), (180, 0)], ELHV=[(-5, 0), (5, 0)])),
        ("a.adf", nsm(VV=both(DISH), blank="", gain="39.85 dBd")),
        ("a.dat", nsm("{:7.2f}{:7.3f}", HH=both(DISH)).replace("0.000.000", "0.00 0.000")),
        ("a.PRN", planet(both(DISH), both(DISH))),
        ("a.adf", adf([(angle, 10 ** (level / 20)) for angle, level in DISH], units="DBI/LIN")),
        ("a.adf", adf(DISH).replace(",", ";").replace(".", ",")),
    ],
)
def test_every_format_gives_the_same_dish(tmp_path, name, text):
    table = read(tmp_path / name, text)
    assert table.gain_dbi == pytest.approx(42)
    assert table.relative_db(np.array([0, 1.5, -20, 135]), 0, 0) == pytest.approx([0, -18, -38, -64])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (adf(DISH, units="DBI/LIN"), "runs from 0 to 1"),
        (adf(DISH, [(0, -30), (90, 0), (180, -30)]), "not the zenith"),
        (adf(DISH, [(10, 0), (20, -3)]), "leaves out the boresight"),
        (nsm(HH=both(DISH))[:-16], "declares 13 points, but 12"),
        (nsm(HH=[(0, 42), (180, -20)]), "rises to 42"),
        (nsm(HH=DISH).replace("1.2\n", ""), "ten lines"),
        ("a letter", "is not a pattern file"),
    ],
)
def test_a_faulty_file_is_refused_for_its_cause(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path / "a.dat", text)


@pytest.mark.parametrize(
    "text",
    [
        "gain_dbi,angle_deg\n42,0\n-18,180",
        "# a dish\nno,Angle,Gain,note\n,deg,dBi,\n1,0,42,peak\n2,180,-18,",
        "angle;loss\ndeg;dB\n0;0\n180;60",
    ],
)
def test_a_table_is_read_by_its_header(tmp_path, text):
    assert read(tmp_path / "a.csv", text).relative_db(90, 0, 0) == pytest.approx(-30)


@pytest.mark.parametrize("row", ["#N/A,-9", "#DIV/0!,-9", "90,-9,5"])
def test_a_broken_row_of_a_table_is_refused(tmp_path, row):
    with pytest.raises(InputError, match="line 3"):
        read(tmp_path / "a.csv", f"angle,gain_db\n0,0\n{row}\n180,-60")


def test_a_whole_planet_file_counts_clockwise_and_downward(tmp_path):
    text = "GAIN 10 dBd\nHORIZONTAL 4\n0 0\n90 10\n180 30\n270 20\nVERTICAL 5\n0 0\n10 4\n90 30\n270 30\n350 9\n"
    table = read(tmp_path / "a.msi", text)
    assert table.gain_dbi == pytest.approx(12.15)
    assert table.relative_db([90, 270, 0, 0], [0, 0, -10, 10], 0) == pytest.approx([-10, -20, -4, -9])


def test_a_faulty_pattern_is_not_reported_as_a_missing_gain(cli, tmp_path):
    (tmp_path / "a.adf").write_text(adf([(angle, 42 + level) for angle, level in DISH]))
    write_csv("s.csv", site_frame(receiver=None, pattern="a.adf", azimuth_deg=0, bandwidth_mhz=28, noise_figure_db=5))
    ran = cli("zones s.csv --terminal leosat-1 --smooth-earth -o z.gpkg")
    assert ran.refused("a.adf", "declares relative") and "gain_dbi" not in ran.err
