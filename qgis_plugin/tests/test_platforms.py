"""What Windows, macOS and proxies need, each tried by its mechanism."""

import base64
import os
import sys
import threading
import zipfile
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import pytest
from qgis.core import QgsSettings

from qgis_plugin.engine import environment, install
from qgis_plugin.engine.client import Engine, EngineError


@pytest.mark.skipif(sys.platform != "linux", reason="looks into /proc")
def test_the_engine_leaves_standard_input_to_its_libraries(dem):
    engine = Engine()
    engine.run(["terrain", "--dem", dem.source()])
    assert Path(f"/proc/{engine.pid}/fd/0").readlink() == Path(os.devnull)
    engine.stop()


def test_a_python_whose_environment_does_not_run_gives_way_to_the_next(tmp_path, monkeypatch):
    broken, log = tmp_path / "python3", []
    broken.write_text("#!/bin/sh\nexit 0\n")
    broken.chmod(0o755)
    monkeypatch.setattr(install, "_candidates", lambda: iter([str(broken), sys.executable]))
    python = install.create_environment(tmp_path / "new", "", log.append, threading.Event())
    assert python == str(tmp_path / "new/bin/python")
    assert log == [f"{broken} makes no environment that runs."]


def test_an_older_wheel_is_taken_before_a_newer_source(iface, tmp_path):
    (tmp_path / "kernel-2.0.tar.gz").write_text("This would need a compiler.")
    with zipfile.ZipFile(tmp_path / "kernel-1.0-py3-none-any.whl", "w") as wheel:
        wheel.writestr("kernel-1.0.dist-info/METADATA", "Metadata-Version: 2.1\nName: kernel\nVersion: 1.0\n")
        wheel.writestr("kernel-1.0.dist-info/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n")
    line = [str(environment.engine_python()), "-m", "pip", "install", "--dry-run", "--no-index", f"-f{tmp_path}"]
    with environment.start([*line, *install.PIP_OPTIONS, "kernel"]) as pip:
        assert "Would install kernel-1.0" in pip.stdout.read()


def test_downloads_go_through_the_proxy_of_qgis(iface, monkeypatch, tmp_path):
    asked = []

    class Proxy(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append((self.path, self.headers["Proxy-Authorization"]))
            self.send_error(404)

    with HTTPServer(("127.0.0.1", 0), Proxy) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        mirror = f"http://127.0.0.1:{server.server_port}/mirror"
        monkeypatch.setenv("GEOITU_COPERNICUS_MIRROR", mirror)
        proxy = {"Enabled": True, "Type": "HttpProxy", "Host": "127.0.0.1", "Port": server.server_port}
        for name, value in {**proxy, "User": "a@b", "Password": "c:d"}.items():
            QgsSettings().setValue(f"proxy/proxy{name}", value)
        engine = Engine()
        try:
            with pytest.raises(EngineError, match="404"):
                engine.run(["horizon", "--lat=36.5", "--lon=-84.2", "--height=5", "--dem=copernicus"])
        finally:
            QgsSettings().remove("proxy")
            engine.stop()
            server.shutdown()
    # Only a proxy is sent the whole address.
    assert asked[0][0].startswith(mirror)
    assert asked[0][1] == "Basic " + base64.b64encode(b"a@b:c:d").decode()
