"""The parts of one running service, as the routes get them."""

from typing import Annotated

from fastapi import Depends, Request

from gisrisk.service.config import Config
from gisrisk.service.datasets import Datasets
from gisrisk.service.jobs import Jobs
from gisrisk.service.results import Results
from gisrisk.service.store import Store
from gisrisk.service.worker_pool import Children


class Parts:
    def __init__(self, config: Config) -> None:
        self.config, self.store, children = config, Store(config.data), Children(config)
        self.datasets = Datasets(self.store, children, config)
        self.jobs = Jobs(self.store, children, config)
        self.results = Results(self.store, self.jobs, children)


async def _of(request: Request) -> Parts:
    return request.app.state.parts


Service = Annotated[Parts, Depends(_of)]
