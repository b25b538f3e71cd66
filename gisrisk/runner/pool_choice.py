"""Which pool a run gets. The code of the others is not loaded, so that a run in one process starts sooner."""

from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from gisrisk.catalog.shared import CLUSTER, WORKERS
from gisrisk.inputs.feedback import Feedback
from gisrisk.runner.pools import Pool


@contextmanager
def workers_for(options: Mapping[str, Any], folder: Path, feedback: Feedback) -> Iterator[Pool]:
    """This process, several processes, or a cluster, as the options ask. ``folder`` is temporary."""
    address = options.get(CLUSTER.name)
    count = int(options.get(WORKERS.name, 1))
    if address:
        from gisrisk.runner.cluster import Cluster, connect

        with connect(address, feedback) as client:
            yield Cluster(client, address, folder)
    elif count > 1:
        from gisrisk.runner.processes import ProcessPool

        with closing(ProcessPool(folder, count, feedback)) as processes:
            yield processes
    else:
        yield Pool(folder)
