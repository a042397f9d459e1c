"""What every store promises: snapshots, the writers' lock, optional keys and side layers."""

import logging
import subprocess
import sys
import time
import uuid
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from geoitu.errors import InputError
from geoitu.stores.layers import UNSTYLED, Change
from geoitu.stores.memory import MemoryStore
from geoitu.stores.opening import open_target
from tests.postgres import postgres  # noqa: F401
from tests.stores.plain_layers import MARKS, NOTES, OLD_PLACES, PLACES, contents, place
from tests.support import ROOT

WRITER = """
import sys
from geoitu.stores.layers import UNSTYLED, Change
from geoitu.stores.opening import open_target
from tests.stores.plain_layers import PLACES, place
store = open_target(sys.argv[1], UNSTYLED)
with store.locked():
    store.layers()
    print("locked", flush=True)
    input()
    store.commit([Change(PLACES, [place("theirs")])])
"""
SHARED = ["gpkg", "geojson", "kmz", "postgis"]


def new_address(kind, request, tmp_path):
    if kind == "postgis":
        return f"{request.getfixturevalue('postgres')}/postgres?schema=s{uuid.uuid4().hex}"
    return str(tmp_path / f"n.{kind}")


@pytest.fixture(params=SHARED)
def address(request, tmp_path):
    return new_address(request.param, request, tmp_path)


@pytest.fixture(params=[*SHARED, "memory"])
def store(request, tmp_path):
    if request.param == "memory":
        return MemoryStore()
    return open_target(new_address(request.param, request, tmp_path), UNSTYLED)


def test_what_is_lacking_reads_as_nothing(store):
    assert list(store.rows("places")) == []
    store.commit([Change(PLACES, [place("a", 3), place("b", geometry=None)])])
    assert list(store.rows("marks", ["id"])) == []
    assert list(store.rows("places", ["nothing", "geometry"])) == [
        {"nothing": None, "geometry": place("a", 3)["geometry"]},
        {"nothing": None, "geometry": None},
    ]
    assert [row["geometry"] is None for row in store.rows("places")] == [False, True]


def test_an_optional_key_that_a_layer_lacks_counts_as_blank(store):
    store.commit([Change(OLD_PLACES, [place(name) for name in "abcd"])])
    store.commit([Change(PLACES, [place("a", 1)], stale=[("", "b")], patches={("", "c"): {"count": 2}})])
    assert [row["group"] for row in store.rows("places")] == ["", "", ""]
    store.commit([Change(PLACES, [place("a", 3, group="x")], stale=[("x", "d")])])
    assert contents(store) == {("", "a"): 1, ("", "c"): 2, ("", "d"): 0, ("x", "a"): 3}


def test_side_layers_are_changed_one_at_a_time(store):
    store.commit([Change(NOTES, [])])
    store.commit([Change(MARKS, [place("m", 7)]), Change(PLACES, [place("a")])])
    assert (store.layers()["notes"], list(store.rows("notes"))) == (NOTES.fields, [])
    store.commit([Change(NOTES, [place("n", 1)])])
    store.commit([Change(PLACES, [place("b")], replace=True)])
    assert [contents(store, layer) for layer in (PLACES, MARKS, NOTES)] == [{("", "b"): 0}, {("m",): 7}, {("n",): 1}]
    assert [row["geometry"] for row in store.rows("marks")] == [place("m", 7)["geometry"]]
    assert store.main_layer() == ("places" if store.single_layer else None)


def test_a_commit_that_fails_changes_nothing(store):
    def failing():
        yield place("m")
        raise InputError("no more")

    store.commit([Change(PLACES, [place("a")])])
    with pytest.raises(InputError, match="no more"):
        store.commit([Change(PLACES, [], replace=True), Change(MARKS, failing())])
    assert (contents(store), "marks" in store.layers()) == ({("", "a"): 0}, False)


def test_iterators_may_be_interleaved_and_abandoned_before_a_commit(store):
    store.commit([Change(OLD_PLACES, [place(f"{count:03}", count) for count in range(500)])])
    with store.snapshot():
        abandoned = store.rows("places")
        next(abandoned)
        with store.locked(), store.snapshot():
            also_abandoned = store.rows("places")
            next(also_abandoned)
            pairs = zip(store.rows("places", ["id"]), store.rows("places", ["count"]), strict=True)
            assert [int(one["id"]) - other["count"] for one, other in pairs] == [0] * 500
            store.commit([Change(PLACES, [place("a")], replace=True)])
            assert contents(store) == {("", "a"): 0}
        assert contents(store) == {("", "a"): 0}


def test_writers_to_a_new_store_lose_nothing(address, tmp_path):
    def count_up(_):
        store = open_target(address, UNSTYLED)
        store.layers()
        with store.locked():
            count = len(contents(store))
            store.commit([Change(PLACES, [place(str(count), count)])])

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(count_up, range(12)))
    assert sorted(contents(open_target(address, UNSTYLED)).values()) == list(range(12))
    assert not list(tmp_path.glob(".*"))


@pytest.mark.parametrize("is_killed", [False, True])
def test_a_writer_waits_for_another_process(address, is_killed, caplog, tmp_path):
    caplog.set_level(logging.INFO, "geoitu")
    store = open_target(address, UNSTYLED)

    def write():
        with store.locked():
            seen = contents(store)
            store.commit([Change(PLACES, [place("ours")])])
        return seen

    command = [sys.executable, "-c", WRITER, address]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with ThreadPoolExecutor(1) as pool, subprocess.Popen(command, cwd=ROOT, **pipes) as other:
        assert other.stdout.readline() == "locked\n"
        writing = pool.submit(write)
        while "waiting for another run" not in caplog.text:
            assert not writing.done()
            time.sleep(0.01)
        if is_killed:
            other.kill()
        other.communicate("\n")
        theirs = {} if is_killed else {("", "theirs"): 0}
        assert writing.result() == theirs
    assert contents(store) == theirs | {("", "ours"): 0}
    assert not list(Path(tmp_path).glob(".*"))


def test_a_snapshot_never_sees_half_a_commit(address):
    store = open_target(address, UNSTYLED)

    def write(counts):
        for count in counts:
            store.commit([Change(layer, [place("a", count)]) for layer in (OLD_PLACES, MARKS)])

    write([0])
    with ThreadPoolExecutor(1) as pool:
        writing = pool.submit(write, range(1, 12))
        while not writing.done():
            with store.snapshot():
                before = contents(store, OLD_PLACES)
                time.sleep(0.03)
                assert contents(store, MARKS) == before
        writing.result()
    assert contents(store, MARKS) == {("a",): 11}
