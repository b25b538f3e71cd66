"""Workers on an existing Dask scheduler, which runs a lost task again."""

import pickle  # nosec B403: it reads only what this process wrote.
import warnings
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import CancelledError
from contextlib import contextmanager
from functools import partial
from typing import Any

from gisrisk.catalog import language
from gisrisk.catalog.errors import InputError, MissingLibrary
from gisrisk.catalog.language import tr
from gisrisk.catalog.shared import CLUSTER
from gisrisk.catalog.version import __version__
from gisrisk.inputs.feedback import Feedback
from gisrisk.inputs.workers import Start, Workers

CONNECT_S = 10
PATIENCE_S = 120  # For a cluster with no worker, which may be starting one.
_MOST_AHEAD = 64  # This process holds each chunk until its result is back.


@contextmanager
def workers_for(options: Mapping[str, Any], feedback: Feedback) -> Iterator[Workers]:
    if not (address := options.get(CLUSTER.name)):
        yield Workers(int(options.get("workers", 1)))
        return
    try:
        import distributed
    except ImportError:
        raise MissingLibrary("--cluster", "distributed") from None
    feedback.progress(0.0, tr("Connecting to the cluster"))
    try:
        client = distributed.Client(address, timeout=CONNECT_S, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise InputError(
            tr(
                '--cluster is "{address}", where no Dask scheduler answers ({error}). '
                "Give the address that dask scheduler prints, such as tcp://HOST:8786.",
                address=address,
                error=error,
            )
        ) from None
    with client:
        yield Cluster(client, address)


class Cluster(Workers):
    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address = client, address
        self._await_a_worker()

        def version_there() -> str | None:  # Being nested, it is sent whole, and so runs without gisrisk.
            try:
                return __import__("gisrisk").__version__
            except ImportError:
                return None

        for worker, version in client.run(version_there, on_error="ignore").items():
            if version != __version__:
                found = f"gisrisk {version}" if version else tr("no gisrisk")  # not translated
                raise InputError(
                    tr(
                        "The worker {worker} has {found}. Install {version} on every worker.",
                        worker=worker,
                        found=found,
                        version=__version__,
                    )
                )
        super().__init__(min(2 * sum(client.nthreads().values()), _MOST_AHEAD))

    def _await_a_worker(self) -> None:
        try:
            self._client.wait_for_workers(1, timeout=PATIENCE_S)
        except TimeoutError:
            raise InputError(
                tr("The cluster has no worker. Start one with: dask worker {address}", address=self._address)
            ) from None

    @contextmanager
    def _working(self, work: Callable[[Any], Any]) -> Iterator[Start]:
        import cloudpickle

        # As the result of a task, and not as scattered data, it is made again if its worker dies.
        there = self._submit(pickle.loads, cloudpickle.dumps(work))
        spoken = language.current().name
        # As bytes, since Dask would look into a tuple, and rebuild it.
        yield lambda item: partial(self._result, self._submit(_call, there, pickle.dumps(item), spoken))

    def _submit(self, *call: Any) -> Any:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            return self._client.submit(*call, pure=False)

    def _result(self, future: Any) -> Any:
        from distributed import KilledWorker

        try:
            while True:
                try:
                    return future.result(timeout=CONNECT_S)
                except TimeoutError:
                    if future.status == "error":
                        raise
                    self._await_a_worker()
        except KilledWorker:
            raise InputError(
                tr("One part of the work killed several workers in turn. Give them more memory.")
            ) from None
        except (CancelledError, OSError):
            raise InputError(
                tr("The cluster at {address} was lost. Start it again, and repeat the run.", address=self._address)
            ) from None


def _call(work: Callable[[Any], Any], item: bytes, spoken: str) -> Any:
    language.use(spoken)  # It is not put back, since the worker's other threads may be at the same work.
    return work(pickle.loads(item))  # nosec B301
