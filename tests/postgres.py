"""A real PostgreSQL server with PostGIS, on loopback."""

import os
import shutil
import socket
import subprocess
import tempfile
from pathlib import Path

import pytest

PASSWORD = "s3cret@/word"


@pytest.fixture(scope="session")
def postgres():
    """The server's URL, without a database. `postgres` has PostGIS, and `template1` lacks it."""
    psycopg = pytest.importorskip("psycopg")
    found = sorted(Path("/usr/share/postgresql").glob("*/extension/postgis.control"))
    tools = [path for file in found if (path := Path("/usr/lib/postgresql", file.parts[-3], "bin")).is_dir()]
    if not tools:
        pytest.skip("PostgreSQL with PostGIS is not installed (Debian: postgresql, postgresql-postgis)")
    user = "postgres" if os.geteuid() == 0 else None  # the server refuses to run as root
    with tempfile.TemporaryDirectory() as folder:

        def call(name, *arguments):
            subprocess.run([tools[-1] / name, "-D", "data", *arguments], cwd=folder, user=user, check=True)

        Path(folder, "password").write_text(PASSWORD)
        if user:
            for path in (folder, Path(folder, "password")):
                shutil.chown(path, user)
        with socket.create_server(("127.0.0.1", 0)) as probe:
            port = probe.getsockname()[1]
        call("initdb", "-U", "tester", "--pwfile=password", "-A", "scram-sha-256", "-E", "UTF8", "--no-locale", "-N")
        call("pg_ctl", "-w", "-l", "log", "-o", f"-h 127.0.0.1 -p {port} -k '' -F", "start")
        try:
            url = f"postgresql://tester:s3cret%40%2Fword@127.0.0.1:{port}"
            with psycopg.connect(f"{url}/postgres") as database:
                database.execute("CREATE EXTENSION postgis")
            yield url
        finally:
            call("pg_ctl", "-m", "immediate", "stop")
