"""Run tasks on the workers of an existing Dask scheduler.

The tables that a task stores stay on its worker, in memory or on that worker's own disk, and Dask moves rows between
workers. So no folder has to be shared. When a worker is lost, Dask runs its tasks again to get its tables back.
"""

import pickle  # nosec B403: it reads only what this process and the user's own cluster wrote.
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from gisrisk.catalog.errors import InputError, MissingLibrary
from gisrisk.catalog.language import tr
from gisrisk.catalog.version import __version__
from gisrisk.inputs.feedback import Feedback
from gisrisk.inputs.workers import Wait
from gisrisk.runner.bundles import Bundle
from gisrisk.runner.cluster_tasks import Answer
from gisrisk.runner.pools import Pool, StoredTable, StoringWork, Work

CONNECT_S = 10
PATIENCE_S = 120  # For a cluster with no worker, which may be starting one.
_MOST_BUNDLED = 4
_MOST_AHEAD = 256  # Calls. This process holds what it sent for each until the result is back.


def connect(address: str, feedback: Feedback) -> Any:
    try:
        import distributed
    except ImportError:
        raise MissingLibrary("--cluster", "distributed") from None
    feedback.progress(0.0, tr("Connecting to the cluster"))
    try:
        return distributed.Client(address, timeout=CONNECT_S, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise InputError(
            tr(
                '--cluster is "{address}", where no Dask scheduler answers ({error}). '
                "Give the address that dask scheduler prints, such as tcp://HOST:8786.",
                address=address,
                error=error,
            )
        ) from None


class Cluster(Pool):
    is_remote = True

    def __init__(self, client: Any, address: str, folder: Path) -> None:
        self._client = client
        self._address = address
        self._await_a_worker()
        self._check_versions()
        self._threads = max(sum(client.nthreads().values()), 1)
        super().__init__(folder, min(3 * self._threads, _MOST_AHEAD))
        self._most_bundled = min(_MOST_BUNDLED, max(_MOST_AHEAD // (2 * self._threads), 1))  # Two tasks a thread.
        self._bundle = Bundle(self._submit, self._result, stores=False)
        self._started = 0
        self._is_adding = False

    def _check_versions(self) -> None:
        def version_there() -> str | None:  # Being nested, it is sent whole, and so runs without gisrisk.
            try:
                return __import__("gisrisk").__version__
            except ImportError:
                return None

        for worker, version in self._client.run(version_there, on_error="ignore").items():
            if version != __version__:
                installed = f"gisrisk {version}" if version else tr("no gisrisk")  # not translated
                raise InputError(
                    tr(
                        "The worker {worker} has {found}. Install {version} on every worker.",
                        worker=worker,
                        found=installed,
                        version=__version__,
                    )
                )

    def _await_a_worker(self) -> None:
        try:
            self._client.wait_for_workers(1, timeout=PATIENCE_S)
        except TimeoutError:
            raise InputError(
                tr("The cluster has no worker. Start one with: dask worker {address}", address=self._address)
            ) from None

    @property
    def tasks_ahead(self) -> int:
        return min(2 * _MOST_BUNDLED * self._threads, _MOST_AHEAD)

    def shared(self, work: Work) -> Work:
        import cloudpickle

        # As the result of a task, and not as scattered data, it is made again if its worker dies.
        return self._submit(pickle.loads, cloudpickle.dumps(work))

    def start(self, work: Work, item: Any, tables: Sequence[Any] = ()) -> Wait[Any]:
        return self._add(work, item, tables, stores=False)

    def start_storing(
        self, work: StoringWork, item: Any, tables: Sequence[Any] = ()
    ) -> Wait[list[tuple[StoredTable, Any]]]:
        return self._add(work, item, tables, stores=True)

    def _add(self, work: Work, item: Any, tables: Sequence[Any], *, stores: bool) -> Wait[Any]:
        """Each thread's first call goes alone, so that a short record too keeps them all busy. Then bundles grow."""
        if stores != self._bundle.stores:
            self._bundle.send()
        if not self._bundle.calls:
            self._bundle = Bundle(self._submit, self._result, stores=stores)
        bundle = self._bundle
        bundle.calls.append((work, item, tables))
        wait = partial(self._wait, bundle, len(bundle.calls) - 1)
        if len(bundle.calls) >= min(1 + self._started // self._threads, self._most_bundled):
            bundle.send()
        self._started += 1
        self._is_adding = True
        return wait

    def _wait(self, bundle: Bundle, number: int) -> Any:
        if not self._is_adding:  # No call came since the last wait, so this stage of the work has no more.
            self._bundle.send()
            self._started = 0
        self._is_adding = False
        return bundle.result(number)

    @contextmanager
    def _starter(self, work: Callable[[Any], Any]) -> Iterator[Callable[[Any], Wait[Any]]]:
        """These calls are long, and gain nothing from bundles."""
        shared_work = self.shared(work)

        def start(item: Any) -> Wait[Any]:
            wait = self.start(shared_work, item)
            self._bundle.send()
            return wait

        yield start

    def _submit(self, *call: Any) -> Any:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            return self._client.submit(*call, pure=False)

    def _result(self, future: Any) -> list[Answer]:
        from distributed import KilledWorker

        try:
            while True:
                try:
                    return pickle.loads(future.result(timeout=CONNECT_S))  # nosec B301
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
