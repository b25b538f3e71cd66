"""Put the routes together, and turn every error into a problem document."""

import inspect
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from fastapi import Depends, FastAPI, Request
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect
from starlette.responses import Response
from starlette.types import ASGIApp

from gisrisk.catalog.errors import InputError
from gisrisk.catalog.version import __version__
from gisrisk.service.components import Components
from gisrisk.service.errors import FAULT, Problem
from gisrisk.service.openapi import api_definition
from gisrisk.service.request_checks import RequestChecks
from gisrisk.service.routes import collections, datasets, jobs, landing, page, processes, results

_EXPECTED_ERRORS = (Problem, InputError, HTTPException, RequestValidationError, ClientDisconnect, FileNotFoundError)


def build_app(components: Components) -> ASGIApp:
    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        components.start()
        yield
        components.stop()

    app = FastAPI(
        title="gisrisk",
        version=__version__,
        openapi_url=None,
        lifespan=lifespan,
        dependencies=[Depends(_refuse_unknown_parameters)],
        generate_unique_id_function=lambda route: route.name,
    )
    for routes in (landing, processes, jobs, results, datasets, collections, page):
        app.include_router(routes.router)
    for error_type in (*_EXPECTED_ERRORS, Exception):  # What only the last one catches is also logged.
        app.add_exception_handler(error_type, _as_problem)
    app.state.components = components
    app.state.openapi = api_definition(app, has_token=bool(components.config.token))
    return RequestChecks(app, components.config)


async def _refuse_unknown_parameters(request: Request) -> None:
    """A filter that was ignored would pass for one that matched everything. Many clients add f=json to any address."""
    arguments = inspect.signature(request.scope["endpoint"]).parameters
    known = set(arguments) - {"request", "service", *request.path_params}
    for name, value in request.query_params.multi_items():
        if name not in known and (name, value) != ("f", "json"):
            raise InputError(f'There is no parameter "{name}" here. It takes: {", ".join(sorted(known)) or "none"}.')
        if name != "f" and len(set(request.query_params.getlist(name))) > 1:
            raise InputError(f"{name} is given twice. Keep one.")


async def _as_problem(_: Request, error: Exception) -> Response:
    match error:
        case Problem():
            problem = error
        case InputError():
            problem = Problem(400, str(error))
        case RequestValidationError():
            problem = Problem(400, " ".join(f"{mistake['loc'][-1]}: {mistake['msg']}." for mistake in error.errors()))
        case HTTPException():
            problem = Problem(error.status_code, f"{error.detail}. /api lists the routes.", headers=error.headers)
        case ClientDisconnect():
            problem = Problem(400, "The body was cut short.")
        case FileNotFoundError():
            problem = Problem(404, "It has just been removed.")
        case _:
            problem = Problem(500, FAULT)
    return problem.response()
