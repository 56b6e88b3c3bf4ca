"""Routes in the formats of PVGIS. Give ``http://HOST/compat/pvgis/``, with its last slash, to its clients."""

from fastapi import APIRouter

from . import horizon, hourly, pv, tmy

__all__: list[str] = []

router = APIRouter(prefix="/compat/pvgis", tags=["Drop-in for other services"])
for _tool in hourly, tmy, pv, horizon:
    router.include_router(_tool.router)
