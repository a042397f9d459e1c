"""Map a function over items on a dask.distributed cluster. Dask is imported only when that is asked for."""

import io
import math
import pickle
import threading
import time
import uuid
import warnings
import weakref
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sized
from concurrent.futures import CancelledError, Future, wait
from importlib import import_module
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from geoitu._arrays import Array
from geoitu._version import __version__
from geoitu.errors import ClusterError, InputError, TerrainError
from geoitu.parallel.terrain_copies import Description, adopt, description_of, findings_of, reopen
from geoitu.terrain.model import Terrain

_CONNECT_S = 3.0
_FIRST_WORKER_S = 3.0
_REPLACEMENT_S = 60.0  # time for a nanny or a queueing system to start another worker
_LARGEST_BATCH = 16
_BATCHES_PER_THREAD = 3


class _Job(NamedTuple):
    """What all the batches of a run share."""

    function: Callable[[Any], Any]
    terrain: Terrain | None
    description: Description | None


# On a worker, the runs under way
_jobs: dict[str, _Job] = {}
_opening = threading.Lock()


def _packed(function: Callable[[Any], Any], terrain: Terrain | None) -> bytes:
    """Pickle the terrain's description, and then the function with a placeholder wherever it refers to the terrain."""

    class Packer(pickle.Pickler):
        def persistent_id(self, value: Any) -> str | None:
            return "terrain" if terrain is not None and value is terrain else None

    file = io.BytesIO()
    pickle.dump(description_of(terrain) if terrain else None, file)
    Packer(file).dump(function)
    return file.getvalue()


def _unpacked(packed: Array) -> _Job:
    """On a worker: open the terrain, and unpickle the function with that terrain in place of the placeholder."""
    file = io.BytesIO(packed.tobytes())
    description = pickle.load(file)
    terrain = reopen(description) if description else None

    class Unpacker(pickle.Unpickler):
        def persistent_load(self, name: Any) -> Any:
            return terrain

    return _Job(Unpacker(file).load(), terrain, description)


def run_batch(worker: str, run: str, packed: Array, batch: bytes) -> bytes:
    """On a worker: the pickled results of one batch, and the findings of its terrain so far."""
    try:
        with _opening:
            if (job := _jobs.get(run)) is None:
                job = _jobs[run] = _unpacked(packed)
                # Dask drops its copy when the run ends or the client dies, and the open terrain goes with it.
                weakref.finalize(packed, _jobs.pop, run, None)
        results = [job.function(item) for item in pickle.loads(batch)]
    except TerrainError as error:
        raise TerrainError(f"worker {worker}: {error}") from None
    # All findings, not just the new ones: the batch that first carried one may be lost with its worker.
    findings = findings_of(job.terrain, job.description.names) if job.terrain and job.description else None
    return pickle.dumps((results, findings))


def _task() -> Callable[..., bytes | str]:
    """The function that workers run. It returns `run_batch`'s bytes, or a str that says why the worker is unfit.

    It is nested so that Dask sends its code, and it runs even where geoitu is absent or of another version.
    """
    version = __version__

    def geoitu_batch(run: str, packed: Any, batch: bytes) -> bytes | str:
        worker = import_module("distributed").get_worker()
        name = worker.address if worker.name == worker.address else f"{worker.name} ({worker.address})"
        try:
            installed = import_module("geoitu._version")
        except ImportError:
            return f"worker {name} lacks geoitu. Install geoitu {version} there"
        if installed.__version__ != version:
            return f"worker {name} runs geoitu {installed.__version__} ({installed.__file__}), not {version}"
        return bytes(import_module("geoitu.parallel.cluster").run_batch(name, run, packed, batch))

    return geoitu_batch


class _Cluster:
    """A connection, and the workers behind it."""

    def __init__(self, address: str) -> None:
        try:
            self._dask = import_module("distributed")
        except ImportError:
            raise InputError("`scheduler` needs Dask: pip install 'geoitu[cluster]'") from None
        if not address.strip():
            raise InputError("`scheduler` needs an address, such as tcp://HOST:8786")
        self.address = address
        self._counted_at_s = 0.0
        self.threads: list[str] = []  # a worker's address for each of its threads
        # Made in two steps so that a failed one can be closed. Its finaliser could deadlock the next connection.
        self.client = object.__new__(self._dask.Client)
        try:
            self.client.__init__(address, timeout=_CONNECT_S, set_as_default=False)
        except (ValueError, TypeError, RuntimeError) as error:
            self.client.close()
            raise InputError(f"`scheduler` {address!r} is not a usable address: {error}") from None
        except OSError:
            raise ClusterError(f"no Dask scheduler answers at {address}") from None

    def _lost(self) -> ClusterError:
        return ClusterError(f"lost the Dask scheduler at {self.address}")

    def count_workers(self, patience_s: float) -> None:
        """Bring `threads` up to date, waiting up to `patience_s` for there to be a worker."""
        deadline = time.monotonic() + patience_s
        while True:
            try:
                if self.client.status != "running":
                    raise ConnectionError
                counts = self.client.nthreads()
            except OSError:
                raise self._lost() from None
            self._counted_at_s = time.monotonic()
            if counts:
                self.threads = [worker for worker, count in sorted(counts.items()) for _ in range(count)]
                return
            if self._counted_at_s > deadline:
                raise ClusterError(f"the Dask cluster at {self.address} has no workers")
            time.sleep(0.2)

    def submit(self, *call: Any, worker: str | None = None) -> Any:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            return self.client.submit(*call, pure=False, workers=[worker] if worker else None)

    def result(self, future: Any, worker: str | None = None) -> Any:
        """Wait for a task's result. None if the task was meant for one worker, and that has left."""
        fetched: Future[bytes | str] = Future()

        def fetch() -> None:
            try:
                fetched.set_result(future.result())
            except BaseException as error:
                fetched.set_exception(error)

        # Dask would wait for ever on a cluster without workers, so this thread stays free to watch them.
        threading.Thread(target=fetch, daemon=True).start()
        while not wait([fetched], timeout=1).done:
            self.count_workers(_REPLACEMENT_S)
            if worker and worker not in self.threads:
                return None
        try:
            answer = fetched.result()
        except self._dask.comm.CommClosedError:
            raise self._lost() from None
        except self._dask.KilledWorker as error:
            raise ClusterError(
                f"one batch killed each worker that took it, lastly {error.last_worker.address}. They may lack memory"
            ) from None
        except CancelledError:
            raise ClusterError(f"the Dask scheduler at {self.address} was lost, or cancelled the run") from None
        if time.monotonic() - self._counted_at_s > 1:  # workers may have joined
            self.count_workers(_REPLACEMENT_S)
        if isinstance(answer, str):
            raise ClusterError(answer)
        return pickle.loads(answer)


def cluster_map(
    function: Callable[[Any], Any], items: Iterable[Any], address: str, terrain: Terrain | None
) -> Iterator[Any]:
    """Results in order, with a few batches for each thread in flight. An iterator's items go one by one."""
    packed = _packed(function, terrain)
    run = uuid.uuid4().hex
    task = _task()
    cluster = _Cluster(address)
    pending: deque[Any] = deque()

    def results_of_oldest_batch() -> list[Any]:
        results, findings = cluster.result(pending[0])
        pending.popleft()
        if terrain and findings:
            adopt(terrain, findings)
        return list(results)

    try:
        cluster.count_workers(_FIRST_WORKER_S)
        # Unlike scattered data, a task's result is made again if every worker that held it dies.
        shared = cluster.submit(np.frombuffer, packed, np.uint8)
        # An empty batch for each worker, so that an unfit one is found before any result is written.
        # It also hands each the shared input; Dask would otherwise favour the first that held it.
        probes = {w: cluster.submit(task, run, shared, pickle.dumps([]), worker=w) for w in set(cluster.threads)}
        for worker, probe in probes.items():
            cluster.result(probe, worker)

        count = len(items) if isinstance(items, Sized) else 1
        batch_size = min(math.ceil(count / (4 * len(cluster.threads))), _LARGEST_BATCH)
        rest = iter(items)
        while batch := list(islice(rest, batch_size)):
            pending.append(cluster.submit(task, run, shared, pickle.dumps(batch)))
            while len(pending) > _BATCHES_PER_THREAD * len(cluster.threads):
                yield from results_of_oldest_batch()
        while pending:
            yield from results_of_oldest_batch()
    finally:
        # The scheduler cancels all the futures of a client that leaves.
        cluster.client.close()
