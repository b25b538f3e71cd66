"""The components of one running service, as the routes get them."""

from typing import Annotated

from fastapi import Depends, Request

from gisrisk.service.config import Config
from gisrisk.service.datasets import Datasets
from gisrisk.service.jobs import Jobs
from gisrisk.service.results import Results
from gisrisk.service.store import Store
from gisrisk.service.worker_pool import WorkerPool


class Components:
    def __init__(self, config: Config) -> None:
        self.config = config
        self.store = Store(config.data, config.data_mb)
        self.workers = WorkerPool(config, self.store.quota)
        self.datasets = Datasets(self.store, self.workers, config)
        self.jobs = Jobs(self.store, self.workers, config)
        self.results = Results(self.store, self.jobs, self.workers)

    def start(self) -> None:
        self.workers.start()
        self.jobs.start()

    def stop(self) -> None:
        """Running jobs go back in the queue. It does no harm to call this twice."""
        self.jobs.stop()
        self.workers.stop()


async def _components_of(request: Request) -> Components:
    return request.app.state.components


Service = Annotated[Components, Depends(_components_of)]
"""A route's parameter of this type is filled in by FastAPI."""
