"""A real scheduler and worker processes, on loopback."""

import json
import os
import shutil
import socket
import subprocess
import sys
import threading
import time
from contextlib import ExitStack, contextmanager
from functools import partial

import numpy as np
import pyogrio
import pytest
from rasterio.io import MemoryFile

import geoitu
from geoitu.errors import ClusterError, InputError, RangeError, TerrainError
from geoitu.parallel import cluster as dask_map
from geoitu.parallel.spread import spread, thread_count
from tests.support import ROOT, SAMPLE_DEM, SAMPLE_SITES, site_frame, write_raster

distributed = pytest.importorskip("distributed")
SAMPLES = ROOT / "sample_data"
LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


@contextmanager
def running(part, *arguments, folder):
    command = [sys.executable, "-m", f"distributed.cli.dask_{part}", *LOOPBACK, *map(str, arguments)]
    with (folder / "log").open("a") as log:
        process = subprocess.Popen(command, cwd=folder, stdout=log, stderr=log)
    try:
        yield process
    finally:
        process.kill()
        process.wait()


@contextmanager
def scheduler_in(folder):
    file = folder / "scheduler.json"
    with running("scheduler", "--port", 0, "--scheduler-file", file, folder=folder):
        deadline = time.monotonic() + 30
        while not (file.exists() and file.stat().st_size):
            assert time.monotonic() < deadline, (folder / "log").read_text()
            time.sleep(0.1)
        yield json.loads(file.read_text())["address"]


@contextmanager
def cluster_in(folder):
    with scheduler_in(folder) as address:
        worker = partial(running, "worker", address, "--no-nanny", "--nthreads", 1, folder=folder)
        with (
            worker("--name", "first"),
            worker("--name", "second"),
            distributed.Client(address, set_as_default=False) as client,
        ):
            client.wait_for_workers(2, timeout=30)
            yield address, client, worker


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with cluster_in(tmp_path_factory.mktemp("cluster")) as parts:
        yield parts


@pytest.fixture
def address(cluster):
    return cluster[0]


def messages(ran):
    """Without the progress lines, which go by the clock."""
    return [line for line in ran.err.splitlines() if not line.startswith("progress")]


@pytest.mark.parametrize(
    "command",
    [
        ("check", SAMPLES / "jacksboro-transmitters.csv", "--dem", SAMPLE_DEM),
        (
            "screen",
            SAMPLES / "jacksboro-stations.csv",
            "--sites",
            SAMPLE_SITES,
            "--terminal leosat-1 --dem",
            SAMPLE_DEM,
        ),
        ("simulate", SAMPLES / "scenarios/sf1719-gso.toml", "--trials 300"),
        ("simulate", SAMPLES / "scenarios/f1249-tracking.toml", "--trials 250000"),
        ("simulate", SAMPLES / "scenarios/f1247-drs.toml"),
    ],
    ids=["check", "screen", "terminals", "tracking", "map"],
)
def test_commands_equal_the_local_ones(cli, address, command):
    local, remote = cli(*command, "--json"), cli(*command, "--json --scheduler", address)
    assert remote.json == local.json
    assert messages(remote) == messages(local)


def test_zones_equal_the_local_ones_from_a_relative_path(cli, address):
    shutil.copy(SAMPLE_DEM, "dem.tif")
    command = "zones", SAMPLE_SITES, "--terminal leosat-1 --max-distance 5 --dem dem.tif --resolution 200 --json"
    local, remote = cli(*command, "-o a.gpkg"), cli(*command, "-o b.gpkg --scheduler", address)
    assert messages(remote) == messages(local)
    a, b = (pyogrio.read_dataframe(f"{name}.gpkg", layer="zones").drop(columns="run_id") for name in "ab")
    assert len(a) and a.to_wkb().equals(b.to_wkb())


def test_what_workers_read_reaches_the_client(address, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    heights = np.full((200, 200), 100.0)
    heights[50:52, 50:52], heights[150:, 150:] = -32768, -3000
    write_raster("Copernicus_DSM_COG_10_N49_00_E010_00_DEM.tif", heights)
    seen = []
    for scheduler in (None, address):
        terrain = geoitu.open_terrain(".")
        lats = [50 - 51 / 1200] * 4
        levels = list(spread(partial(terrain.heights_m, 10 + 51 / 1200), lats, 1, scheduler, terrain))
        with pytest.warns(geoitu.errors.GeoituWarning) as caught:
            terrain.warn_of_doubts()
        seen.append((levels, [str(w.message) for w in caught], terrain.rasters_read(), terrain.credit))
    assert seen[0] == seen[1]
    assert all(seen[1]) and "interpolated 4 void" in str(seen[1]) and "sea-floor" in str(seen[1])


def test_a_dataset_in_memory_reaches_the_workers(address, tmp_path):
    contents = write_raster(tmp_path / "a.tif", np.full((20, 20), 123)).read_bytes()
    with MemoryFile(contents) as file, file.open() as dataset:
        terrain = geoitu.open_terrain(dataset).for_new_job()
    assert list(spread(partial(terrain.heights_m, 10.01), [49.99], 1, address, terrain)) == [123]
    assert terrain.rasters_read() == terrain.rasters


def test_errors_keep_their_type(address):
    with pytest.raises(RangeError, match="threads"):
        list(spread(thread_count, [1, 0], 1, address))


@pytest.mark.parametrize(("lost", "words"), [("ab", "cannot see the terrain"), ("b", r"other terrain.*b\.tif")])
def test_a_worker_with_less_terrain_is_refused(address, tmp_path, lost, words):
    for name, west in (("a", 10), ("b", 11)):
        write_raster(tmp_path / f"{name}.tif", np.full((20, 20), 100), west)
    terrain = geoitu.open_terrain(tmp_path, missing="sea")
    description = dask_map.description_of(terrain)
    for name in lost:
        (tmp_path / f"{name}.tif").unlink()
    with (
        pytest.MonkeyPatch.context() as patch,
        pytest.raises(TerrainError, match=f"worker (first|second) .*{words}") as caught,
    ):
        patch.setattr(dask_map, "description_of", lambda _: description)  # the client still sees both
        list(spread(partial(terrain.heights_m, 10), [50], 1, address, terrain))
    assert str(tmp_path) in str(caught.value)


def test_another_version_is_refused(address, monkeypatch):
    monkeypatch.setattr(dask_map, "__version__", "0.0.0")
    with pytest.raises(ClusterError, match=r"worker .* runs geoitu .* not 0\.0\.0"):
        list(spread(abs, [1], 1, address))


def test_ctrl_c_leaves_nothing_on_the_cluster(cluster):
    address, client, _ = cluster
    results = spread(time.sleep, iter([0.05] * 1000), 1, address)
    next(results)
    assert sum(map(len, client.processing().values())) <= 7
    with pytest.raises(KeyboardInterrupt):
        results.throw(KeyboardInterrupt)
    deadline = time.monotonic() + 10
    while any(client.processing().values()) or any(client.has_what().values()):
        assert time.monotonic() < deadline
        time.sleep(0.1)


def test_a_run_outlives_all_its_workers(jacksboro, tmp_path):
    """No copy of the shared input is left for the new worker to fetch."""
    sites = site_frame(*({"lon": -84.2 + i / 1000} for i in range(40)))
    zones = partial(geoitu.exclusion_zones, sites, "leosat-1", jacksboro, max_distance_km=2)

    def kill(done, total):
        if done == 1:
            for pid in pids:
                os.kill(pid, 9)
            stack.enter_context(worker("--name", "third"))

    with cluster_in(tmp_path) as (address, client, worker), ExitStack() as stack:
        pids = client.run(os.getpid).values()
        assert zones(scheduler=address, progress=kill).to_wkb().equals(zones().to_wkb())


def test_an_unusable_cluster_gets_one_line(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(dask_map, "_CONNECT_S", 1.0)
    monkeypatch.setattr(dask_map, "_FIRST_WORKER_S", 0.3)
    simulate = partial(cli, "simulate", SAMPLES / "scenarios/f1249-tracking.toml", "--scheduler")
    with socket.socket() as silent, scheduler_in(tmp_path) as idle:
        silent.bind(("127.0.0.1", 0))
        for address, words in ((f"127.0.0.1:{silent.getsockname()[1]}", "no Dask scheduler"), (idle, "no workers")):
            ran = simulate(address)
            assert (ran.status, ran.err.count("\n")) == (1, 1) and words in ran.err and address in ran.err
        assert simulate("nonsense://127.0.0.1:x").refused("not a usable address")
        monkeypatch.setitem(sys.modules, "distributed", None)
        assert simulate(idle).refused("geoitu[cluster]")


@pytest.mark.parametrize("address", ["nonsense://127.0.0.1:1", "127.0.0.1:x"])
def test_an_unusable_address_leaves_no_client_behind(address):
    before = set(threading.enumerate())
    with pytest.raises(InputError, match="not a usable address") as _keeps_the_client_alive:
        list(spread(abs, [1], 1, address))
    assert "IO loop" not in {thread.name for thread in set(threading.enumerate()) - before}


def test_a_lost_scheduler_stops_the_run(tmp_path):
    with ExitStack() as workers:
        with scheduler_in(tmp_path) as address:
            workers.enter_context(running("worker", address, "--no-nanny", "--nthreads", 1, folder=tmp_path))
            with distributed.Client(address, set_as_default=False) as client:
                client.wait_for_workers(1, timeout=30)
            results = spread(time.sleep, iter([0.05] * 1000), 1, address)
            next(results)
        with pytest.raises(ClusterError, match="lost"):
            list(results)
