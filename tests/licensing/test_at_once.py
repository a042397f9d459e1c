"""Readers and writers that use one output at the same time."""

import multiprocessing
import threading
import uuid
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pytest

from geoitu import Terminal, jobs
from tests.postgres import postgres  # noqa: F401
from tests.support import away, site_frame

TIMES = 50
PATIENCE_S = 120
SITE = {"pattern": "omni", "max_interference_dbw": -120}
MAST = -84.145, 36.585


def zones(site_id, terminal, output=None, lat=MAST[1], height_m=30):
    return jobs.zones(
        site_frame({"id": site_id, "lat": lat, "antenna_height_m": height_m}, **SITE),
        terminal=Terminal(name=terminal, power_dbw=-12, bandwidth_mhz=10, gain_dbi=35),
        smooth_earth=True,
        output=output,
        update=output is not None,
    )


def ask(output, terminal, lat=MAST[1]):
    lon, lat = away(MAST[0], lat, 90, 0.3)
    return jobs.lookup(output, lon=lon, lat=lat, frequency_ghz=28.85, bandwidth_mhz=10, terminal=terminal)


@pytest.mark.parametrize("kind", ["geopackage", "postgis"])
def test_a_reader_gets_the_old_answer_or_the_new(kind, request, tmp_path, monkeypatch):
    """Each update moves the ground between `zones` and `cut_off`, so a reader that mixed two states would say clear."""
    monkeypatch.setenv("GEOITU_CACHE", str(tmp_path))
    output = tmp_path / "zones.gpkg"
    if kind == "postgis":
        output = f"{request.getfixturevalue('postgres')}/postgres?schema=s{uuid.uuid4().hex}"

    def update(number):
        """The site arrives for one terminal, is drawn for the other, and leaves for the north."""
        lat = MAST[1] + number // 2 % 2
        zones("a", "second" if number % 2 else "first", output, lat)

    def answers():
        return [vars(ask(output, "second", lat)) for lat in (MAST[1], MAST[1] + 1)]

    is_done = threading.Event()
    # What is said of each place after each update, which repeats every four
    zones("a", "second", output, MAST[1] + 1)
    expected = []
    for number in range(4):
        update(number)
        expected.append(answers())
    assert [[answer["verdict"] for answer in both] for both in expected] == [
        ["unassessed", "unassessed"],
        ["excluded", "clear"],
        ["unassessed", "unassessed"],
        ["clear", "excluded"],
    ]
    finished = 0

    def read():
        overlapping = 0
        while not is_done.is_set():
            first = finished
            place = first // 2 % 2  # where the site stands after the update that is under way
            answer = vars(ask(output, "second", MAST[1] + place))
            last = finished
            assert answer in [expected[number % 4][place] for number in range(first - 1, last + 1)], (first, last)
            overlapping += last > first
        return overlapping

    with ThreadPoolExecutor(1) as threads:
        reader = threads.submit(read)
        try:
            for number in range(TIMES):
                update(number)
                finished += 1
        finally:
            is_done.set()
        assert reader.result(), "no lookup met an update"


def write_each(command, source, targets, barrier):
    """In a process of its own. It starts each write together with the other writer."""
    try:
        for target in targets:
            barrier.wait(PATIENCE_S)
            if command == "export":
                jobs.export(source, target, update=True)
            else:
                zones("b", "first", target, MAST[1] + 1)
    except BaseException:
        barrier.abort()
        raise


@pytest.mark.parametrize("second_command", ["export", "zones"])
def test_two_writers_to_a_new_file_lose_nothing(second_command, tmp_path):
    zones("a", "first", tmp_path / "a.gpkg")
    zones("b", "first", tmp_path / "b.gpkg", MAST[1] + 1)
    endings = ["gpkg", "gpkg", "gpkg", "geojson", "kmz"]
    targets = [tmp_path / f"new{number}.{endings[number % len(endings)]}" for number in range(TIMES)]
    context = multiprocessing.get_context("spawn")
    with context.Manager() as manager, ProcessPoolExecutor(2, context) as processes:
        barrier = manager.Barrier(2)
        writers = [
            processes.submit(write_each, "export", tmp_path / "a.gpkg", targets, barrier),
            processes.submit(write_each, second_command, tmp_path / "b.gpkg", targets, barrier),
        ]
        assert [writer.exception() for writer in writers] == [None, None]
    for target in targets:
        answers = [ask(target, "first", lat) for lat in (MAST[1], MAST[1] + 1)]
        assert [(answer.verdict, answer.sites) for answer in answers] == [("excluded", ("a",)), ("excluded", ("b",))]
