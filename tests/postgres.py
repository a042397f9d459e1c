"""A real PostgreSQL server with PostGIS, and a real PgBouncer, on loopback."""

import os
import shutil
import socket
import subprocess
import tempfile
import time
from pathlib import Path

import pytest

PASSWORD = "s3cret@/word"
USER = "postgres" if os.geteuid() == 0 else None  # the servers refuse to run as root


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def wait_for_port(port):
    for _ in range(400):
        with socket.socket() as probe:
            if probe.connect_ex(("127.0.0.1", port)) == 0:
                return
        time.sleep(0.05)
    pytest.fail(f"nothing listens on port {port}")


@pytest.fixture(scope="session")
def postgres():
    """The server's URL, without a database. `postgres` has PostGIS, and `template1` lacks it."""
    psycopg = pytest.importorskip("psycopg")
    found = sorted(Path("/usr/share/postgresql").glob("*/extension/postgis.control"))
    tools = [path for file in found if (path := Path("/usr/lib/postgresql", file.parts[-3], "bin")).is_dir()]
    if not tools:
        pytest.skip("PostgreSQL with PostGIS is not installed (Debian: postgresql, postgresql-postgis)")
    with tempfile.TemporaryDirectory() as folder:

        def call(name, *arguments):
            subprocess.run([tools[-1] / name, "-D", "data", *arguments], cwd=folder, user=USER, check=True)

        Path(folder, "password").write_text(PASSWORD)
        if USER:
            for path in (folder, Path(folder, "password")):
                shutil.chown(path, USER)
        port = free_port()
        call("initdb", "-U", "tester", "--pwfile=password", "-A", "scram-sha-256", "-E", "UTF8", "--no-locale", "-N")
        call("pg_ctl", "-w", "-l", "log", "-o", f"-h 127.0.0.1 -p {port} -k '' -F", "start")
        try:
            url = f"postgresql://tester:s3cret%40%2Fword@127.0.0.1:{port}"
            with psycopg.connect(f"{url}/postgres") as database:
                database.execute("CREATE EXTENSION postgis")
            yield url
        finally:
            call("pg_ctl", "-m", "immediate", "stop")


@pytest.fixture
def pgbouncer(postgres):
    """The same server's URL through PgBouncer in transaction mode. All clients share one session of the server."""
    program = shutil.which("pgbouncer", path=f"{os.environ['PATH']}:/usr/sbin")
    if not program:
        pytest.skip("PgBouncer is not installed (Debian: pgbouncer)")
    server, _, server_port = postgres.rpartition(":")
    port = free_port()
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "users").write_text(f'"tester" "{PASSWORD}"\n')
        Path(folder, "pgbouncer.ini").write_text(
            f"[databases]\n* = host=127.0.0.1 port={server_port}\n"
            f"[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {port}\nunix_socket_dir =\n"
            "auth_type = scram-sha-256\nauth_file = users\npool_mode = transaction\ndefault_pool_size = 1\n"
        )
        if USER:
            for path in (folder, *Path(folder).iterdir()):
                shutil.chown(path, USER)
        with subprocess.Popen([program, "--quiet", "pgbouncer.ini"], cwd=folder, user=USER) as process:
            try:
                wait_for_port(port)
                yield f"{server}:{port}"
            finally:
                process.kill()
