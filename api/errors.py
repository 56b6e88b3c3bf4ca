"""Errors as replies that say what would work, in the form that the route's client reads."""

import logging
from collections.abc import Mapping
from typing import Any

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse, Response
from pydantic import BaseModel, Field
from starlette.exceptions import HTTPException

from satmap.errors import DamagedStoreError, NotCoveredError, SatmapError, StoreError
from satmap.products.catalog import OutsideError
from satmap.services import ServiceError

from .limits import RETRY_AFTER_SECONDS

log = logging.getLogger("satmap.api")

RETRY_AFTER = {"Retry-After": str(RETRY_AFTER_SECONDS)}
_WHAT = "What is wrong, and what would work."


class _Whereabouts(BaseModel):
    coverage: list[dict[str, Any]] | None = Field(None, description="For a place outside: what each store holds.")
    backfill: str | None = Field(None, description="For a place outside: the command that would cover it.")


class Problem(_Whereabouts):
    detail: str = Field(description=_WHAT)


class NsrdbProblem(_Whereabouts):
    errors: list[str] = Field(description=_WHAT)
    status: int


class PvgisProblem(_Whereabouts):
    message: str = Field(description=_WHAT)
    status: int


def problems(model: type[BaseModel]) -> dict[int | str, dict[str, Any]]:
    """The errors of routes that answer in the form `model`, for the OpenAPI description."""
    causes: dict[int | str, str] = {
        422 if model is Problem else 400: "A parameter cannot be used",
        401: "The server asks for an API key",
        404: "No store holds the place or the period",
        "4XX": "Any other refusal",
        500: "A store is damaged; asking again will not help until it is repaired",
        502: "The weather or terrain service failed",
        503: "Busy; try again after `Retry-After` seconds",
    }
    refusals = {status: {"model": model, "description": cause} for status, cause in causes.items()}
    return {304: {"description": "Unchanged since the `If-None-Match` tag"}, **refusals}


def error_reply(
    path: str, status: int, message: str, headers: Mapping[str, str] | None = None, **details: Any
) -> JSONResponse:
    """pvlib reads ``errors`` from the NSRDB and ``message`` from PVGIS, and raises KeyError on anything else."""
    if "/compat/" not in path:
        return JSONResponse({"detail": message, **details}, status, headers)
    status = 400 if status == 422 else status
    body = {"message": message} if "/compat/pvgis" in path else {"errors": [message]}
    return JSONResponse({**body, "status": status, **details}, status, headers)


def handle_errors(app: FastAPI) -> None:
    """Answer the library's errors, and FastAPI's own, through :func:`error_reply`."""

    @app.exception_handler(SatmapError)
    async def refused(request: Request, error: SatmapError) -> Response:
        status = 404 if isinstance(error, NotCoveredError) else 422
        details = {"coverage": error.coverage, "backfill": error.backfill} if isinstance(error, OutsideError) else {}
        offer = ". Or have this server build it: POST lat and lon to /v1/sites"
        message = str(error) + offer * bool(details.get("backfill") and request.app.state.sites)
        return error_reply(request.scope["path"], status, message, None, **details)

    @app.exception_handler(ServiceError)
    async def let_down(request: Request, error: ServiceError) -> Response:
        log.error("%s", error)
        return error_reply(request.scope["path"], 502, str(error))

    @app.exception_handler(DamagedStoreError)
    async def damaged(request: Request, error: DamagedStoreError) -> Response:
        log.error("%s", error)
        message = f"a store is damaged: {error.what}. Its owner can mend it with `satmap verify STORE --repair`"
        return error_reply(request.scope["path"], 500, message)

    @app.exception_handler(StoreError)
    async def unreadable(request: Request, error: StoreError) -> Response:
        log.error("%s", error)  # it names a path, which is not for clients
        message = "a store cannot be read just now; the server's log has the cause"
        return error_reply(request.scope["path"], 503, message, RETRY_AFTER)

    @app.exception_handler(RequestValidationError)
    async def invalid(request: Request, error: RequestValidationError) -> Response:
        return error_reply(request.scope["path"], 422, "; ".join(map(_sentence, error.errors())))

    @app.exception_handler(HTTPException)
    async def http(request: Request, error: HTTPException) -> Response:
        if error.status_code == 304:
            return Response(status_code=304, headers=error.headers)
        message = "no such route; /docs lists them" if error.detail == "Not Found" else error.detail
        return error_reply(request.scope["path"], error.status_code, message, error.headers)


def _sentence(fault: Mapping[str, Any]) -> str:
    if not fault["loc"]:
        return f"the body must be one JSON object: {fault['msg']}"
    name = fault["loc"][-1]
    if fault["type"] == "extra_forbidden":
        return f"{name!r} is not a field of this request"
    if fault["type"] == "missing":
        return f"{name}: is required"
    return f"{name}: {fault['msg'].removeprefix('Input ')}, not {fault['input']!r}"
