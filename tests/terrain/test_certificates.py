"""Python from python.org has no certificates on macOS, so downloads must trust certifi's."""

import os
import ssl
import subprocess
import sys
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import pytest

from tests.support import tool

FETCH = """
import sys, certifi, pathlib
from geoitu.terrain import download
bundle, url, path = sys.argv[1:]
certifi.where, download.PAUSES_S = lambda: bundle, ()
download.download(url, pathlib.Path(path), lambda _: None)
"""


@pytest.mark.parametrize("trusted", ["server", "stranger"])
def test_a_download_trusts_what_certifi_holds_and_no_more(tmp_path, trusted):
    for name in ("server", "stranger"):
        made = ["-keyout", tmp_path / f"{name}.key", "-out", tmp_path / f"{name}.pem", "-subj", f"/CN={name}"]
        tool(
            "openssl", "req", "-x509", "-newkey", "rsa:2048", "-nodes", "-addext", "subjectAltName=IP:127.0.0.1", *made
        )
    (tmp_path / "tile").write_text("heights")
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(tmp_path / "server.pem", tmp_path / "server.key")
    bare = os.environ | {"SSL_CERT_FILE": os.devnull, "SSL_CERT_DIR": str(tmp_path / "none"), "no_proxy": "127.0.0.1"}
    with HTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path)) as server:
        server.socket = context.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever, daemon=True).start()
        words = [tmp_path / f"{trusted}.pem", f"https://127.0.0.1:{server.server_port}/tile", tmp_path / "got"]
        done = subprocess.run(
            [sys.executable, "-c", FETCH, *words], env=bare, capture_output=True, text=True, check=False
        )
        server.shutdown()
    if trusted == "server":
        assert (tmp_path / "got").read_text() == "heights"
    else:
        assert "CERTIFICATE_VERIFY_FAILED" in done.stderr
