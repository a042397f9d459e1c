import gc
import threading
import warnings

from qgis_plugin.engine.client import Engine


def test_a_stopped_engine_leaves_no_pipe_open(dem):
    gc.collect()
    engine, before = Engine(), set(threading.enumerate())
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", ResourceWarning)  # QGIS logs each with a traceback
        assert engine.run(["terrain", "--dem", dem.source()]).data
        readers = set(threading.enumerate()) - before
        engine.stop()
        for reader in readers:
            reader.join()
        gc.collect()
    assert [str(warning.message) for warning in caught if warning.category is ResourceWarning] == []
