"""For whoever runs the server. Neither route waits behind requests for data."""

from fastapi import APIRouter, Request, Response
from prometheus_client import CONTENT_TYPE_LATEST

from satmap import __version__

from ..monitoring import metrics_text

router = APIRouter(tags=["Operations"])


@router.head("/health", include_in_schema=False)
@router.get("/health", summary="Whether the server is up")
async def health() -> dict[str, str]:
    return {"status": "ok", "version": __version__}


@router.get("/metrics", summary="Prometheus metrics", response_class=Response)
async def metrics(request: Request) -> Response:
    return Response(metrics_text(request.app.state.registry), media_type=CONTENT_TYPE_LATEST)
