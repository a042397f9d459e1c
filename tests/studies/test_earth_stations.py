"""Earth stations: as protected sites, coordinated in both directions, and their flux contours."""

import math
from pathlib import Path

import geopandas
import numpy as np
import pyogrio
import pytest
import shapely
from pytest import approx

import geoitu
from geoitu import jobs
from geoitu.itu import antennas, p452
from geoitu.stations.sky import Sky
from tests import slow
from tests.support import GEOD, SAMPLE_DEM, away, reference, site_frame, write_csv, write_raster, write_shape

AIR = {"delta_n": 45, "n0": 325}
STATION = {"id": "es", "lon": 16.5, "lat": 51.0, "antenna_height_m": 8, "frequency_ghz": 6.2, "bandwidth_mhz": 36}
STATION |= {"power_dbw": 20, "gain_dbi": 54, "pattern": "s465", "min_elevation_deg": 8}
RECEIVING = {"receive_frequency_ghz": 4, "receive_bandwidth_mhz": 36, "receive_gain_dbi": 50, "noise_temperature_k": 90}
OMNI = {"antenna_height_m": 30, "pattern": "omni", "gain_dbi": 10, "bandwidth_mhz": 36}


def s465_dbi(angle_deg):
    return max(32 - 25 * math.log10(angle_deg), -10)


def coordinated(tmp_path, station, sites, **options):
    stations, register = write_csv(tmp_path / "es.csv", [station]), write_csv(tmp_path / "fs.csv", sites)
    return jobs.coordinate(stations, sites=register, **AIR | options)


def sites_round(count, reach_km, seed=0):
    """A receiver and a transmitter at each place."""
    rng = np.random.default_rng(seed)
    places = zip(*away(16.5, 51.0, rng.uniform(0, 360, count), rng.uniform(1, reach_km, count)), strict=True)
    kinds = {"rx": {"frequency_ghz": 6.2, "max_interference_dbw": -135}, "tx": {"frequency_ghz": 4, "eirp_dbw": 25}}
    return [
        {"id": f"{role}{i}", "lon": lon, "lat": lat, "role": role} | OMNI | own
        for i, (lon, lat) in enumerate(places)
        for role, own in kinds.items()
    ]


@pytest.mark.parametrize(("lon", "lat", "arc"), [(-75, 40, (-147, -4)), (174, -36, (150, -150)), (6, 0.2, (-60, 60))])
def test_the_least_angle_to_an_arc_is_that_of_a_search(lon, lat, arc):
    sky, rng = Sky(lon, lat, None, arc), np.random.default_rng(0)
    azimuths_deg, elevations_deg = rng.uniform(0, 360, 500), rng.uniform(-3, 30, 500)
    searched_deg = antennas.off_axis_deg(azimuths_deg[:, None], elevations_deg[:, None], *sky.beams_deg).min(axis=1)
    near = searched_deg < 60
    assert sky.angle_deg(azimuths_deg, elevations_deg)[near] == approx(searched_deg[near], abs=0.03)
    assert (sky.least_angle_deg(azimuths_deg, 30.0)[near] <= searched_deg[near] + 0.03).all()


def test_the_worked_example_of_a_horizon(tmp_path):
    def ground_m(east_km, north_km):
        """A rim that stands 1° over the antenna, 2 km off."""
        return 100 + np.clip((np.hypot(east_km, north_km) - 1.7) * 200, 0, 44.7) * (np.hypot(east_km, north_km) < 3)

    dem = write_shape(tmp_path / "rim.tif", ground_m, -75.1911, 40.6442, half_deg=0.05, cell=1 / 7200)
    station = STATION | {"lon": -75.1911, "lat": 40.6442, "antenna_height_m": 11, "min_elevation_deg": ""}
    station |= {"arc_west_deg": -147, "arc_east_deg": -4, "power_dbw": 2.5 + 10 * math.log10(9000)}
    found = coordinated(tmp_path, station, sites_round(1, 2), dem=dem)
    (row,) = [row for row in found.horizon if row.azimuth_deg == 100]
    assert len(found.horizon) == 72 and row.elevation_deg == approx(1, abs=0.02)
    assert (row.off_axis_deg, row.gain_dbi, row.eirp_density_dbw, row.limit_dbw) == approx(
        (5.16, 14.2, 16.7, 43), abs=0.07
    )
    assert Sky(-75.1911, 40.6442, None, (-147, -4)).beams_deg[:, [0, -1]] == approx(
        np.array([[257.9, 102.5], [5, 5.5]]), abs=0.06
    )
    assert [check.verdict for check in found.limits] == ["pass", "pass"] and not found.cases


@pytest.mark.parametrize(
    ("change", "verdicts"),
    [
        ({"min_elevation_deg": 4}, ["pass", "fail"]),
        # 60 dBW in 36 MHz is 20.5 dBW/4 kHz. The beam lies between two of the table's azimuths.
        ({"power_dbw": 60, "azimuth_deg": 92.5, "elevation_deg": 1.5}, ["fail", "fail"]),
        ({"min_elevation_deg": ""}, ["unassessed", "unassessed"]),
    ],
)
def test_the_limits_toward_the_horizon(tmp_path, change, verdicts):
    found = coordinated(tmp_path, STATION | change, sites_round(1, 2), smooth_earth=True)
    assert [check.verdict for check in found.limits] == verdicts


def test_each_direction_agrees_with_each_path(tmp_path):
    sites = {site["id"]: site for site in sites_round(40, 55)}
    found = coordinated(
        tmp_path, STATION | RECEIVING, list(sites.values()), dem=reference("terrain/sudetes"), discrimination="3d"
    )
    noise_dbw, errors_db = 10 * math.log10(1.38e-23 * 90 * 36e6), {"from_station": [], "into_station": []}
    for case in found.cases:
        site, is_out = sites[case.site_id], case.direction == "from_station"
        azimuth_deg, _, length_m = GEOD.inv(16.5, 51.0, site["lon"], site["lat"])
        d_km = np.linspace(0, length_m / 1000, math.ceil(length_m / 58) + 1)
        ground_m = slow.sudetes_m(*away(16.5, 51.0, azimuth_deg, d_km))
        rises_m = np.append(ground_m[1:-1], ground_m[-1] + 30) - ground_m[0] - 8
        leaving_deg = np.degrees(np.arctan(rises_m / (1000 * d_km[1:]) - d_km[1:] / (2 * 6371 * 157 / 112))).max()
        gain_dbi = s465_dbi(8 - leaving_deg)
        path = {"frequency_ghz": site["frequency_ghz"], "lat": 51.0, "tx_gain_dbi": gain_dbi, "rx_gain_dbi": 10} | AIR
        path |= {
            "ground_m": ground_m[:: 1 if is_out else -1],
            "tx_height_m": 8 if is_out else 30,
            "rx_height_m": 30 if is_out else 8,
        }
        losses_db = [p452.basic_loss(d_km, percent=percent, **path).loss_db for percent in (20, 0.001)]
        limits_dbw = (-135, -116) if is_out else (noise_dbw - 10, noise_dbw + 1 + 10 * math.log10(10**0.2 - 1))
        margins_db = np.add(limits_dbw, losses_db) - gain_dbi - (30 if is_out else 25)
        own_dbi = case.receiver_gain_dbi if is_out else case.terminal_gain_dbi
        errors_db[case.direction] += list(
            np.array([case.margin_db, case.short_term_margin_db]) + own_dbi - 10 - margins_db
        )
    for own_db in map(np.abs, errors_db.values()):
        assert len(own_db) > 30 and np.median(own_db) < 0.1 and own_db.max() < 1.5
    (total,) = [own for own in found.sums if own.direction == "into_station"]
    listed_w = sum(10 ** (case.interference_dbw / 10) for case in found.cases if case.direction == "into_station")
    assert total.interference_dbw == approx(10 * math.log10(listed_w), abs=0.01)


def test_a_case_is_the_pair_of_screen_and_of_explain(tmp_path):
    dem, sites = reference("terrain/sudetes"), sites_round(30, 70, seed=1)
    sites = [
        site | ({"pattern": "f699", "gain_dbi": 40, "azimuth_deg": 40} if site["role"] == "rx" else {})
        for site in sites
    ]
    station = STATION | RECEIVING | {"arc_west_deg": -40, "arc_east_deg": 70}
    found = coordinated(tmp_path, station, sites, dem=dem)
    pairs = jobs.screen(tmp_path / "es.csv", sites=tmp_path / "fs.csv", dem=dem, model="p452", **AIR).pairs
    sent = {case.site_id: case.margin_db for case in found.cases if case.direction == "from_station"}
    assert len(sent) > 5 and sent == {pair.site_id: pair.margin_db for pair in pairs}

    case = next(case for case in found.cases if case.direction == "into_station")
    site = next(site for site in sites if site["id"] == case.site_id)
    protected = write_csv(tmp_path / "protected.csv", [station | {"system": "Earth station"}])
    terminal = geoitu.Terminal(name="t", power_dbw=15, bandwidth_mhz=36, gain_dbi=10)
    own = {"lat": site["lat"], "lon": site["lon"], "terminal": terminal, "terminal_height_m": 30, "model": "p452"}
    explained = jobs.explain(protected, site="es", dem=dem, **own, **AIR)
    assert (explained.margin_db, explained.short_term_margin_db) == approx((case.margin_db, case.short_term_margin_db))


@pytest.mark.parametrize("pointing", [{}, {"arc_west_deg": -45, "arc_east_deg": 75}])
def test_each_remedy_clears_its_case_and_no_less_would(tmp_path, pointing):
    station, sites = STATION | RECEIVING | pointing, {site["id"]: site for site in sites_round(60, 250, seed=2)}
    cases = coordinated(tmp_path, station, list(sites.values()), smooth_earth=True).cases
    for direction, column in (("from_station", "frequency_ghz"), ("into_station", "receive_frequency_ghz")):
        case = next(own for own in cases if own.direction == direction and own.least_elevation_deg)

        def fails(change, site=sites[case.site_id], **options):
            again = coordinated(tmp_path, station | change, [site], smooth_earth=True, **options).cases
            return any(own.verdict == "fail" for own in again)

        assert [fails({"min_elevation_deg": case.least_elevation_deg - less}) for less in (0, 1)] == [False, True]
        assert [fails({}, extra_loss_db=case.shielding_db - less) for less in (0, 0.11)] == [False, True]
        assert not fails({column: round(case.give_up_high_ghz + 0.018, 6)})


def test_a_site_off_the_terrain_is_unassessed_and_a_far_one_is_not_traced(tmp_path):
    near, _ = sites_round(1, 2)
    sites = [near | {"id": name, "lon": lon, "lat": 36.6} for name, lon in (("off", -84.0), ("far", -110.0))]
    sites += [near | {"id": "tx", "lon": -84.0, "lat": 36.6, "role": "tx", "frequency_ghz": 4, "eirp_dbw": 50}]
    sites += [near | {"id": "elsewhere", "frequency_ghz": 18, "gain_dbi": "", "role": ""}]
    found = coordinated(tmp_path, STATION | RECEIVING | {"lon": -84.13, "lat": 36.565}, sites, dem=SAMPLE_DEM)
    assert {case.site_id: case.verdict for case in found.cases} == {"off": "unassessed", "tx": "unassessed"}
    assert (found.on_channel, found.in_reach) == (3, 2)


def test_a_narrow_carrier_is_not_diluted_in_a_wide_band(tmp_path):
    sites = [site | {"bandwidth_mhz": 10} for site in sites_round(1, 30)]
    margins_db = [
        coordinated(
            tmp_path, STATION | RECEIVING | {"receive_bandwidth_mhz": mhz, "role": "rx"}, sites, smooth_earth=True
        )
        .cases[0]
        .margin_db
        for mhz in (10, 500)
    ]
    assert margins_db[0] == approx(margins_db[1])


def test_each_bandwidth_that_is_assumed_says_what_it_is_of(tmp_path):
    link = sites_round(1, 9)[1] | {"bandwidth_mhz": "", "frequency_ghz": 4.2}  # only in a band of over 400 MHz
    (case,) = coordinated(tmp_path, STATION | {"receive_frequency_ghz": 4}, [link], smooth_earth=True).cases
    reasons = {own.value: own.reason for own in case.assumptions if "bandwidth" in own.name}
    assert reasons.keys() == {112, 500, 1} and reasons[112].startswith("Of the link")
    assert "earth station is taken to receive" in reasons[500] and "its interference limits apply" in reasons[1]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"arc_west_deg": 60, "arc_east_deg": -20}, "must lie west"),
        ({"arc_west_deg": -170, "arc_east_deg": -100}, "under the horizon"),
        ({"satellite_lon_deg": -120}, "under the horizon"),
        ({"noise_temperature_k": 90}, "receive_frequency_ghz"),
        (RECEIVING | {"receive_frequency_ghz": 6.2}, "eirp_dbw"),
    ],
)
def test_what_would_pass_for_lack_of_data_is_refused(tmp_path, change, words):
    with pytest.raises(geoitu.errors.InputError, match=words):
        coordinated(tmp_path, STATION | change, [sites_round(1, 9)[0] | {"role": ""}], smooth_earth=True)


@pytest.mark.parametrize("pointing", [{}, {"azimuth_deg": 217}])
def test_the_zone_of_an_earth_station_in_free_space(pointing):
    cells = {"receiver": None, "system": "earth-station", "frequency_ghz": 12, "bandwidth_mhz": 10, "gain_dbi": 50}
    sites = site_frame(cells | {"noise_temperature_k": 100, "min_elevation_deg": 10, "antenna_height_m": 300})
    terminal = geoitu.Terminal(name="t", power_dbw=-70, bandwidth_mhz=10, gain_dbi=44, **pointing)
    zones = geoitu.exclusion_zones(sites, terminal, geoitu.smooth_earth(), terminal_height_m=300, gas_db_km=0)
    needed_db = -26 + s465_dbi(10) - (10 * math.log10(1.38e-23 * 100 * 1e7) - 10)
    assert zones.max_distance_km[0] == approx(10 ** ((needed_db - 92.44) / 20) / 12, rel=0.01)
    inside = shapely.contains_xy(
        zones.geometry[0], *away(-84.145, 36.585, [37, 40, 217], 0.9 * zones.max_distance_km[0])
    )
    assert list(inside) == [True, not pointing, not pointing]


def test_the_zone_of_an_earth_station_agrees_with_its_cases(tmp_path):
    station, dem = STATION | RECEIVING | {"arc_west_deg": -45, "arc_east_deg": 75}, reference("terrain/sudetes")
    sites = [site | {"eirp_dbw": 0} for site in sites_round(400, 25) if site["role"] == "tx"]
    worst_db = {
        c.site_id: min(c.margin_db, c.short_term_margin_db)
        for c in coordinated(tmp_path, station, sites, dem=dem).cases
    }
    terminal = geoitu.Terminal(name="t", power_dbw=-10, bandwidth_mhz=36, gain_dbi=10)
    own = {"terminal": terminal, "terminal_height_m": 30, "model": "p452", "max_distance_km": 26, "dem": dem}
    jobs.zones(
        write_csv(tmp_path / "s.csv", [station | {"system": "earth-station"}]), output=tmp_path / "z.gpkg", **own, **AIR
    )
    zone = pyogrio.read_dataframe(tmp_path / "z.gpkg", layer="zones").geometry[0]
    sure = [site for site in sites if abs(worst_db.get(site["id"], 20)) > 3]
    inside = np.array([shapely.contains_xy(zone, site["lon"], site["lat"]) for site in sure])
    assert 0.1 < inside.mean() < 0.9 and np.mean(inside == [worst_db.get(site["id"], 20) < 0 for site in sure]) >= 0.99
    assert jobs.rerun(tmp_path / "z.gpkg", output=tmp_path / "again.gpkg").differences == ()


FLUX = STATION | {"frequency_ghz": 28, "bandwidth_mhz": 100, "power_dbw": 10, "min_elevation_deg": 60}


def test_the_worked_example_of_a_contour_and_its_people(cli):
    """E is -20 dBW/MHz. 1,000 people live on each km² east of the station."""
    write_csv("es.csv", [FLUX | {"antenna_height_m": 100}])
    plane = "+proj=aeqd +lat_0=51 +lon_0=16.5 +datum=WGS84"
    write_raster("people.tif", np.tile([0] * 5 + [4000] * 5, (10, 1)), -10_000, 10_000, 2000, plane)
    halves = shapely.box([-1e4, 0], -1e4, [0, 1e4], 1e4)
    geopandas.GeoDataFrame({"POP20": [0, 200_000], "POPDENS": [0, 1]}, geometry=halves, crs=plane).to_file(
        "people.gpkg"
    )
    run = "contour es.csv --flux -77.6 --height 10 --smooth-earth --gas-db-km 0 --json --model sf1719 --population"
    for people in ("people.tif", "people.gpkg"):
        (found,) = cli(run, people).json["contours"]
        assert found["max_distance_km"] == approx(6.77, abs=0.025)
        assert found["area_km2"] == approx(found["population"] / 500, rel=0.001) == approx(math.pi * 6.77**2, rel=0.007)
    # P.452 has 92.4 dB in free space, for 92.45.
    by_p452 = cli(run, "people.tif --model p452").json["contours"][0]
    assert by_p452["max_distance_km"] == approx(6.77 * 10 ** (0.05 / 20), abs=0.025)
    assert cli(run, "people.tif --flux -85").json["contours"][0]["population"] is None
    assert cli(run, "people.gpkg --population-field total").refused("people.gpkg", "'total'")


def test_a_contour_on_real_terrain_agrees_with_each_path(tmp_path):
    stations = write_csv(tmp_path / "es.csv", [FLUX | {"power_dbw": 22}])
    jobs.contour(stations, dem=reference("terrain/sudetes"), output=tmp_path / "c.gpkg", **AIR)
    shape, rng, agreed = (
        pyogrio.read_dataframe(tmp_path / "c.gpkg", layer="contours").geometry[0],
        np.random.default_rng(3),
        [],
    )
    for azimuth_deg, distance_km in zip(rng.uniform(0, 360, 400), rng.uniform(0.3, 20, 400), strict=True):
        lons, lats = away(
            16.5, 51.0, azimuth_deg, d_km := np.linspace(0, distance_km, math.ceil(distance_km / 0.06) + 1)
        )
        path = {"frequency_ghz": 28, "tx_height_m": 8, "rx_height_m": 10, "lat": 51.0, "percent": 50} | AIR
        over_db = -8 + 30 - p452.basic_loss(d_km, ground_m=slow.sudetes_m(lons, lats), **path).loss_db + 50.40 + 77.6
        agreed += [(over_db > 0, shapely.contains_xy(shape, lons[-1], lats[-1]))] * (abs(over_db) > 3)
    expected, found = np.array(agreed).T
    assert expected.sum() > 30 and np.mean(expected == found) >= 0.99


def test_the_report_of_a_gateway_among_the_fccs_links(cli):
    gateway = STATION | RECEIVING | {"lon": -118.05, "lat": 34.02, "frequency_ghz": 19.5, "bandwidth_mhz": 500}
    write_csv("es.csv", [gateway | {"id": "<b>es</b>", "arc_west_deg": -170, "arc_east_deg": -60}])
    ran = cli("coordinate es.csv --smooth-earth -o c.gpkg --report r.html --sites", reference("registers/fcc_uls"))
    page, cases = Path("r.html").read_text(), pyogrio.read_dataframe("c.gpkg", layer="cases")
    assert "from_station" in ran.out and "fail" in set(cases.verdict) and "<b>es</b>" not in page
    for words in ("no Appendix 7 coordination contour", "170°W to 60°W", "-31.0 dBW/4 kHz", ">355<", "To clear it"):
        assert words in page


def test_a_station_in_other_words_has_the_same_cases(tmp_path):
    def margins_db(station):
        return [case.margin_db for case in coordinated(tmp_path, station, sites_round(1, 9), smooth_earth=True).cases]

    wide = STATION | RECEIVING | {"receive_bandwidth_mhz": 500}
    other = STATION | {"Rx Frequency (MHz)": 4000, "Downlink bandwidth (MHz)": 500, "Rx Gain (dBi)": 50}
    other |= {"max_interference_dbw": 10 * math.log10(1.38e-23 * 90 * 5e8) - 10}
    other |= {"power_dbw": 0, "eirp_density_dbw_mhz": 74 - 10 * math.log10(36)}
    assert len(margins_db(wide)) == 2 and sorted(margins_db(other)) == approx(sorted(margins_db(wide)), abs=0.01)
