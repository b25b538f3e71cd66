"""Run tasks on the workers of an existing Dask scheduler.

The tables that a task stores stay on its worker, in memory or on that worker's own disk, and Dask moves rows between
workers. So no folder has to be shared. When a worker is lost, Dask runs its tasks again to get its tables back.
"""

import pickle  # nosec B403: it reads only what this process wrote.
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import CancelledError
from contextlib import closing, contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from gisrisk.catalog import language
from gisrisk.catalog.errors import InputError, MissingLibrary
from gisrisk.catalog.language import tr
from gisrisk.catalog.shared import CLUSTER, WORKERS
from gisrisk.catalog.version import __version__
from gisrisk.inputs.feedback import Feedback
from gisrisk.inputs.stream import Columns
from gisrisk.inputs.workers import Wait
from gisrisk.runner.pools import Pool, StoredTable, StoringWork, Work
from gisrisk.runner.processes import ProcessPool

CONNECT_S = 10
PATIENCE_S = 120  # For a cluster with no worker, which may be starting one.
_MOST_AHEAD = 256  # Tasks. This process holds what it sent for each until the result is back.


@contextmanager
def workers_for(options: Mapping[str, Any], folder: Path, feedback: Feedback) -> Iterator[Pool]:
    """This process, several processes, or a cluster, as the options ask. ``folder`` is temporary."""
    address = options.get(CLUSTER.name)
    count = int(options.get(WORKERS.name, 1))
    if address:
        with _connect(address, feedback) as client:
            yield Cluster(client, address, folder)
    elif count > 1:
        with closing(ProcessPool(folder, count, feedback)) as processes:
            yield processes
    else:
        yield Pool(folder)


def _connect(address: str, feedback: Feedback) -> Any:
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
        super().__init__(folder, min(3 * sum(client.nthreads().values()), _MOST_AHEAD))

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
        return self.count

    def shared(self, work: Work) -> Work:
        import cloudpickle

        # As the result of a task, and not as scattered data, it is made again if its worker dies.
        return self._submit(pickle.loads, cloudpickle.dumps(work))

    def start(self, work: Work, item: Any, tables: Sequence[Any] = ()) -> Wait[Any]:
        return partial(self._result, self._submit_task(work, item, tables))

    def start_storing(
        self, work: StoringWork, item: Any, tables: Sequence[Any] = ()
    ) -> Wait[list[tuple[StoredTable, Any]]]:
        stored = self._submit_task(partial(_as_list, work), item, tables)
        reports = self._submit(_reports, stored)

        def wait() -> list[tuple[StoredTable, Any]]:
            return [
                (_TableOnWorker(self._submit, stored, number), report)
                for number, report in enumerate(self._result(reports))
            ]

        return wait

    @contextmanager
    def _starter(self, work: Callable[[Any], Any]) -> Iterator[Callable[[Any], Wait[Any]]]:
        yield partial(self.start, self.shared(work))

    def _submit_task(self, work: Work, item: Any, tables: Sequence[Any]) -> Any:
        # As bytes, since Dask would look into a tuple, and rebuild it. Shared work is a future, and not callable.
        sent_work = pickle.dumps(work) if callable(work) else work
        return self._submit(_call, language.current().name, sent_work, pickle.dumps(item), *tables)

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


@dataclass
class _TableOnWorker:
    submit: Callable[..., Any]
    future: Any
    """Of all the tables and reports of one task."""
    number: int

    def rows(self, start: int, stop: int) -> Any:
        """They are cut out where the table is, so that only they travel."""
        return self.submit(_rows, self.future, self.number, start, stop)

    def discard(self) -> None:
        self.future = None


# The functions below run on the workers.


def _call(language_name: str, work: Work | bytes, item: bytes, *tables: Columns) -> Any:
    language.use(language_name)  # It is not put back, since the worker's other threads may be at the same work.
    function = pickle.loads(work) if isinstance(work, bytes) else work  # nosec B301
    return function(pickle.loads(item), *tables)  # nosec B301


def _as_list(work: StoringWork, item: Any, *tables: Columns) -> list[tuple[Columns, Any]]:
    return list(work(item, *tables))


def _reports(stored: list[tuple[Columns, Any]]) -> list[Any]:
    return [report for _, report in stored]


def _rows(stored: list[tuple[Columns, Any]], number: int, start: int, stop: int) -> Columns:
    columns, _ = stored[number]
    return {name: values[start:stop] for name, values in columns.items()}
