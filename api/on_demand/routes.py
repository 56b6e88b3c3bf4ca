"""Ask for a site, and follow its progress."""

from ipaddress import ip_address
from typing import Annotated, Any
from urllib.parse import urlsplit

from fastapi import APIRouter, Depends, HTTPException, Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel, ConfigDict, Field, ValidationError

from satmap.times import iso

from ..errors import Problem
from ..limits import MAX_BODY_BYTES
from .jobs import Job, Jobs, State
from .sites import Sites, site_name

router = APIRouter(tags=["Any place"])


class SiteRequest(BaseModel):
    model_config = ConfigDict(extra="forbid", coerce_numbers_to_str=True)

    lat: float = Field(strict=True, description="Degrees north; south is negative.", examples=[-31.28])
    lon: float = Field(strict=True, description="Degrees east; west is negative.", examples=[-57.92])
    start: str | None = Field(None, description="2019, 2019-07 or 2019-07-28. By default, enough for a typical year.")
    end: str | None = Field(None, description="As start, and exclusive. By default, now.")


class SiteJob(BaseModel):
    id: str
    state: State
    store: str = Field(description="The site's name in /v1/coverage, once it is built.")
    lat: float
    lon: float
    start: str | None
    end: str | None
    ahead: int = Field(description="Jobs that go before this one.")
    stage: str | None = Field(description="What is being done; `done` of its `total` steps are.")
    done: int
    total: int
    detail: str | None = Field(description="Why it failed, or what a finished site lacks.")


def is_loopback(host: str | None) -> bool:
    """Whether an address or a name can only be this machine."""
    try:
        address = ip_address(host or "")
    except ValueError:
        return host == "localhost"
    return bool((getattr(address, "ipv4_mapped", None) or address).is_loopback)


async def _sites(request: Request) -> Sites:
    if request.app.state.sites is None:
        raise HTTPException(404, "this server builds no sites; its owner can start it with --on-demand DIR")
    request.state.validators = {"Cache-Control": "no-store"}
    return request.app.state.sites


async def _site_request(request: Request) -> SiteRequest:
    """The body, read only from a client that may start a job, and only up to a limit."""
    _check_sender(request)
    if request.headers.get("content-type", "").partition(";")[0].strip().lower() != "application/json":
        raise HTTPException(415, 'send JSON such as {"lat": -31.28, "lon": -57.92}, as Content-Type: application/json')
    body = b""
    async for piece in request.stream():
        if len(body := body + piece) > MAX_BODY_BYTES:
            raise HTTPException(413, f"the body is over the limit of {MAX_BODY_BYTES} bytes")
    try:
        return SiteRequest.model_validate_json(body)
    except ValidationError as error:
        raise RequestValidationError(error.errors()) from None


def _check_sender(request: Request) -> None:
    headers = request.headers
    # A browser says where a request comes from: in the first header over TLS or on loopback, and always in the second.
    if "sec-fetch-site" in headers:
        foreign = headers["sec-fetch-site"] != "same-origin"
    else:
        foreign = "origin" in headers and headers["origin"].partition("://")[2] != headers.get("host")
    if foreign:
        raise HTTPException(403, "a page of another origin cannot start a job")
    # The name counts too: a page's own name can be made to resolve to this machine, and a proxy passes on its own.
    try:
        name = urlsplit(f"//{headers.get('host', '')}").hostname
    except ValueError:
        name = None
    local = request.client is not None and is_loopback(request.client.host) and is_loopback(name)
    if not (request.app.state.keyed or local):
        raise HTTPException(403, "with no API key, the server builds sites only for localhost; start it with --api-key")


Folder = Annotated[Sites, Depends(_sites)]


@router.post(
    "/v1/sites",
    summary="Build the record of a place",
    status_code=202,
    responses={
        403: {"model": Problem, "description": "From a page of another origin, or from afar with no API key set"},
        429: {"model": Problem, "description": "Too many jobs; try again after `Retry-After` seconds"},
        507: {"model": Problem, "description": "No room for another site"},
    },
    openapi_extra={
        "requestBody": {"required": True, "content": {"application/json": {"schema": SiteRequest.model_json_schema()}}}
    },
)
def ask(
    sites: Folder, asked: Annotated[SiteRequest, Depends(_site_request)], request: Request, response: Response
) -> SiteJob:
    """`Location` tells its progress. Once it is `done`, every route answers for the place. Asking twice is one job."""
    job = sites.ask(asked.lat, asked.lon, asked.start, asked.end)
    response.headers["Location"] = f"{request.scope.get('root_path', '')}/v1/sites/{job.id}"
    with sites.queue() as queue:
        return _describe(job, queue)


@router.get("/v1/sites/{id}", summary="The progress of a site")
def progress(sites: Folder, id: str) -> SiteJob:
    with sites.queue() as queue:
        if not (job := queue.get(id)):
            raise HTTPException(404, "no such job; POST /v1/sites gives the address of one")
        return _describe(job, queue)


@router.get("/web/data/offer", include_in_schema=False)
def offer(sites: Folder, lat: float, lon: float, start: str | None = None) -> dict[str, Any]:
    """For the page: what building a place would take, and its job if it has one."""
    plan = sites.plan(lat, lon, start)
    with sites.queue() as queue:
        job = queue.latest(site_name(plan.grid, lat, lon))
        return {
            "start": plan.start and iso(plan.start),
            "scans": plan.scans,
            "bytes": plan.bytes_to_fetch,
            "job": job and _describe(job, queue),
        }


def _describe(job: Job, queue: Jobs) -> SiteJob:
    ahead = sum(other.asked < job.asked for other in queue.pending()) if job.pending else 0
    return SiteJob.model_validate(
        vars(job) | {"start": job.start and iso(job.start), "end": job.end and iso(job.end), "ahead": ahead}
    )
