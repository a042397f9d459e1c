"""Against a loopback server laid out like the buckets."""

import json
import sqlite3
import subprocess
import sys
import threading
from contextlib import closing
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import numpy as np
import pytest
from affine import Affine

import geoitu
from geoitu.stations.presets import TERMINALS
from geoitu.terrain import copernicus, download
from geoitu.terrain.copernicus import GLO_30, GLO_90
from tests.support import ROOT, site_frame, write_csv, write_raster

RAY = "clearance --dem copernicus-90 --lat 46.5 --lon 7.5 --height 10 --frequency 28 --satellite 7"


def slope_m(lon, lat):
    return 1000 + 300 * (lon % 90 - 7) + 200 * (lat - 46)


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        mirror = self.server
        mirror.asked.append(self.path)
        fault = mirror.faults.pop(0) if mirror.faults and self.path.endswith(".tif") else None
        body = mirror.files.get(self.path)
        if body is None or isinstance(fault, int):
            self.send_error(fault or 404)
            return
        self.send_response(200)
        if fault != "unmeasured":
            self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body[: len(body) // 2] if fault else body)

    def log_message(self, *_):
        pass


class Mirror(ThreadingHTTPServer):
    def __init__(self, folder):
        super().__init__(("127.0.0.1", 0), Handler)
        self.folder, self.asked, self.faults = folder, [], []
        self.files = {f"/{p.bucket}/tileList.txt": f"{p.tile((100, 30))}\r\n".encode() for p in (GLO_30, GLO_90)}

    def add(self, product, west, south, ground_m=slope_m):
        name, cols, rows = product.tile((west, south)), product.columns(south), product.rows
        heights_m = ground_m(west + np.arange(cols) / cols, south + 1 - np.arange(rows)[:, None] / rows)
        transform = Affine(1 / cols, 0, west - 0.5 / cols, 0, -1 / rows, south + 1 + 0.5 / rows)
        path = write_raster(self.folder / f"{name}.tif", heights_m, transform=transform)
        self.files[f"/{product.bucket}/{name}/{name}.tif"] = path.read_bytes()
        self.files[f"/{product.bucket}/tileList.txt"] += f"{name}\r\n".encode()
        return path

    @property
    def tiles_asked(self):
        return [path for path in self.asked if path.endswith(".tif")]

    def stop(self):
        self.shutdown()
        self.server_close()


@pytest.fixture(autouse=True)
def mirror(tmp_path, monkeypatch):
    server = Mirror(tmp_path)
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    monkeypatch.setenv("GEOITU_COPERNICUS_MIRROR", f"http://127.0.0.1:{server.server_port}")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    # Not GEOITU_CACHE, which would move the compiled kernels too
    monkeypatch.setattr(copernicus, "cache_folder", lambda: tmp_path / "cache")
    monkeypatch.setattr(download, "PAUSES_S", (0, 0))
    server.add(GLO_90, 7, 46)
    yield server
    server.stop()


def cached(tmp_path):
    return sorted(path.suffix for path in (tmp_path / "cache").rglob("Copernicus*"))


@pytest.mark.parametrize("fault", [503, "cut", "unmeasured"])
def test_a_passing_fault_is_retried(mirror, tmp_path, capsys, fault):
    mirror.faults = [fault, fault]
    assert geoitu.open_terrain("copernicus-90").heights_m(7.5, 46.5) == pytest.approx(1250)
    assert (len(mirror.tiles_asked), cached(tmp_path), *capsys.readouterr()) == (3, [".tif"], "", "")


@pytest.mark.parametrize(("faults", "words"), [([404], "404"), ([503] * 3, "503"), (["cut"] * 3, "was cut")])
def test_a_listed_tile_that_fails_is_an_error(mirror, cli, tmp_path, faults, words):
    mirror.faults = list(faults)
    ran = cli(RAY)
    assert (ran.status, cached(tmp_path)) == (1, []) and words in ran.err


@pytest.mark.parametrize("body", [b"", b"<html>Log in</html>", b"Copernicus_DSM_COG_30_N4"])
def test_a_bad_list_is_not_all_sea(mirror, cli, body):
    mirror.files[f"/{GLO_90.bucket}/tileList.txt"] = body
    ran = cli(RAY)
    assert ran.status == 1 and "not a list of tiles" in ran.err


def test_a_second_run_needs_no_server(mirror, cli):
    first = cli(RAY, "--json")
    assert "downloading 1 Copernicus tile, about 4 MB" in first.err
    mirror.stop()
    second = cli(RAY, "--json --plot ray.svg")
    assert second.json == first.json and "downloading" not in second.err
    assert "WorldDEM-90" in Path("ray.svg").read_text("utf-8")


def test_sea_is_at_zero_and_the_highest_ground_costs_nothing(mirror):
    terrain = geoitu.open_terrain("copernicus")
    assert terrain.highest_m(np.array([7.5]), np.array([46.5]), np.array([500.0])) > 1500 and not mirror.asked
    assert terrain.heights_m([-30, 180, -180, 0, 10], [40, 0, -45, 0, 89.9]).tolist() == [0] * 5
    assert not mirror.tiles_asked


def test_glo_90_fills_in_for_glo_30(mirror):
    mirror.add(GLO_30, 8, 46)
    terrain, lons = geoitu.open_terrain("copernicus"), np.linspace(7.99, 8.01, 301)
    assert terrain.heights_m(lons, 46.5) == pytest.approx(slope_m(lons, 46.5), abs=0.002)
    assert "WorldDEM-30 and WorldDEM-90" in terrain.credit


@pytest.mark.parametrize("resolution_m", [None, 300])
def test_no_seam_where_four_tiles_of_two_widths_meet(mirror, resolution_m):
    for corner in ((7, 49), (8, 49), (7, 50), (8, 50)):
        mirror.add(GLO_90, *corner)
    lons, lats = np.meshgrid(np.linspace(7.99, 8.01, 101), np.linspace(49.99, 50.01, 101))
    terrain = geoitu.open_terrain("copernicus-90", resolution_m=resolution_m)
    assert terrain.heights_m(lons, lats) == pytest.approx(slope_m(lons, lats), abs=0.002)
    assert (terrain.spans(8, 49.5, 1)[0].cell_km > 0.2) == bool(resolution_m)


def test_a_path_crosses_the_antimeridian(mirror):
    for west in (179, -180):
        mirror.add(GLO_90, west, -17, lambda lon, lat: 70 + 0 * (lon + lat))
    assert geoitu.open_terrain("copernicus-90").crest_profile(179.9, -16.5, 90, 30)[1] == pytest.approx(70)


def test_the_first_source_wins(mirror, tmp_path):
    local = write_raster(tmp_path / "local.tif", np.full((120, 120), 500), 7.45, 46.55)
    terrain = geoitu.open_terrain([local, "copernicus-90"])
    terrain.fetch(7.5, 46.5)
    assert terrain.heights_m(7.5, 46.5) == 500 and not mirror.asked and terrain.credit is None
    assert terrain.heights_m(7.2, 46.5) == pytest.approx(1160)
    assert geoitu.open_terrain(["copernicus-90", local]).heights_m(7.5, 46.5) == pytest.approx(1250)


def test_two_processes_share_the_cache(tmp_path):
    code = (
        "import pathlib, sys, geoitu.terrain.copernicus as c; c.cache_folder = lambda: pathlib.Path(sys.argv[1]);"
        "assert c.Tiles('copernicus-90').get([(7, 46)])[7, 46].width == 1200"
    )
    runs = [subprocess.Popen([sys.executable, "-c", code, tmp_path / "cache"], cwd=ROOT) for _ in range(2)]
    assert [run.wait() for run in runs] == [0, 0] and cached(tmp_path) == [".tif"]


@pytest.mark.parametrize("fetched", [True, False])
def test_zones_carry_the_credit(mirror, cli, fetched):
    write_csv("sites.csv", site_frame(lon=7.5, lat=46.5, azimuth_deg=90))
    dem = "copernicus-90" if fetched else mirror.folder / f"{GLO_90.tile((7, 46))}.tif"
    terminal = next(iter(TERMINALS))
    command = (f"zones sites.csv --terminal {terminal} -o z.gpkg --max-distance 5 --update --json --dem", dem)
    assert cli(*command, "--plot z.svg").json["computed"] == 1
    assert "Airbus" in Path("z.svg").read_text("utf-8")
    with closing(sqlite3.connect("z.gpkg")) as database:
        entry = json.loads(database.execute("select terrain from runs").fetchone()[0])[-1]
    assert "N46_00_E007" in entry["name"] and entry["sha256"] and "Airbus" in entry["credit"]
    assert cli(*command).json["kept"] == 1


def test_visibility_needs_bounds(cli):
    command = "visibility --dem copernicus-90 --satellite 7 --height 2 --frequency 28 -o v.tif --json"
    assert cli(command).refused("--bounds")
    cells = cli(command, "--bounds 7.5,46.5,7.52,46.52").json["cells"]
    assert cells["clear"] == sum(cells.values()) > 0


def test_the_report_carries_the_credit(cli):
    site = {"id": "a", "lat": 46.5, "lon": 7.5, "antenna_height_m": 30, "frequency_ghz": 26, "azimuth_deg": 0}
    write_csv("links.csv", [site | {"elevation_deg": 0, "gain_dbi": 40, "eirp_dbw": 10, "bandwidth_mhz": 28}])
    ran = cli("check links.csv --dem copernicus-90 --report r.html")
    assert ran.status == 0, ran.err
    assert "WorldDEM-90 © DLR" in Path("r.html").read_text("utf-8")


def test_a_horizon_is_complete(cli):
    ran = cli("horizon --dem copernicus-90 --lat 46.5 --lon 7.5 --height 10 --step 90 --json")
    assert all(point["complete"] for point in ran.json["horizon"])


def test_screening_fetches_the_ground_between(mirror):
    mirror.add(GLO_90, 8, 46)
    stations = site_frame(lon=8.05, lat=46.5)[["id", "lon", "lat", "antenna_height_m", "frequency_ghz"]]
    sites, terrain = site_frame(lon=7.95, lat=46.5, azimuth_deg=90), geoitu.open_terrain("copernicus-90")
    found = geoitu.screen_stations(stations, sites, terrain, terminal=next(iter(TERMINALS)), satellite_lon_deg=7)
    assert found.receivers.verdict[0] in ("pass", "fail") and len(mirror.tiles_asked) == 2


def test_names_and_widths_are_those_of_the_real_buckets():
    """The mirror takes them from the engine."""
    assert [f"{product.bucket}/{product.tile((-72, -9))}" for product in (GLO_30, GLO_90)] == [
        "copernicus-dem-30m/Copernicus_DSM_COG_10_S09_00_W072_00_DEM",
        "copernicus-dem-90m/Copernicus_DSM_COG_30_S09_00_W072_00_DEM",
    ]
    widths = {49: 3600, 50: 2400, 60: 1800, 70: 1200, 80: 720, 85: 360, -50: 3600, -51: 2400}
    assert {south: GLO_30.columns(south) for south in widths} == widths
    assert (GLO_30.rows, GLO_90.rows, GLO_90.columns(50)) == (3600, 1200, 800)
