"""A log line and Prometheus metrics for each request."""

import logging
import os
import time
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from urllib.parse import parse_qsl, quote, urlencode

import psutil
from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, Metric, ProcessCollector, generate_latest
from prometheus_client.multiprocess import MultiProcessCollector, mark_process_dead
from prometheus_client.registry import Collector
from starlette.datastructures import MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

log = logging.getLogger("satmap.api.requests")

SHARED_METRICS = "PROMETHEUS_MULTIPROC_DIR"
"""The variable that names the folder in which several workers keep their metrics. Set it before they start."""

_PRIVATE = {"api_key", "email", "full_name", "affiliation"}
"""NSRDB clients send these with every request, and the key may be their real NSRDB key."""


class Monitoring:
    """Time and count each request, and put on a good reply the validators of the stores that it read."""

    def __init__(self, app: ASGIApp, registry: CollectorRegistry) -> None:
        self.app = app
        self.count = Counter("satmap_requests", "Requests answered", ["route", "status"], registry=registry)
        self.seconds = Histogram("satmap_request_seconds", "Time to answer", ["route"], registry=registry)
        self.active = Gauge(
            "satmap_requests_active", "Requests running or waiting", registry=registry, multiprocess_mode="livesum"
        )

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self.app(scope, receive, send)
        state = scope.setdefault("state", {})
        started, status, size = time.perf_counter(), 500, 0

        async def watch(message: Message) -> None:
            nonlocal status, size
            if message["type"] == "http.response.start":
                status = message["status"]
                headers = MutableHeaders(scope=message)
                headers.update(state.get("validators", {}) if status in (200, 206) else {})
                headers["X-Content-Type-Options"] = "nosniff"
            size += len(message.get("body", b""))
            await send(message)

        try:
            with self.active.track_inprogress():
                await self.app(scope, receive, watch)
        finally:
            elapsed = time.perf_counter() - started
            # The route's template and not its path, so that clients cannot grow the set of labels.
            route = getattr(scope.get("route"), "path_format", "other")
            self.count.labels(route, status).inc()
            self.seconds.labels(route).observe(elapsed)
            client = (scope.get("client") or ["-"])[0]
            log.info("%s %s %s %d %d B %.0f ms", client, scope["method"], _target(scope), status, size, elapsed * 1e3)


def metrics_text(own: CollectorRegistry) -> bytes:
    """The metrics of this process, or of all workers if there are several, whichever of them is asked."""
    registry = CollectorRegistry()
    if not (folder := os.environ.get(SHARED_METRICS)):
        registry.register(own)
        ProcessCollector(registry=registry)
        return generate_latest(registry)
    pids = [int(path.stem.rpartition("_")[2]) for path in Path(folder).glob("gauge_livesum_*.db")]
    living = list(filter(psutil.pid_exists, pids))
    for pid in set(pids).difference(living):
        with suppress(FileNotFoundError):  # another worker was first
            mark_process_dead(pid, folder)
    MultiProcessCollector(registry, folder)
    registry.register(_Workers(living))
    return generate_latest(registry)


@dataclass(frozen=True, eq=False)
class _Workers(Collector):
    """The usual metrics of a process, for each worker."""

    pids: list[int]

    def collect(self) -> Iterable[Metric]:
        families: dict[str, Metric] = {}
        for pid in self.pids:
            for metric in ProcessCollector(pid=partial(str, pid), registry=None).collect():
                family = families.setdefault(metric.name, Metric(metric.name, metric.documentation, metric.type))
                family.samples += [sample._replace(labels={"pid": str(pid)}) for sample in metric.samples]
        return families.values()


def _target(scope: Scope) -> str:
    pairs = parse_qsl(scope["query_string"].decode("latin-1"), keep_blank_values=True)
    query = urlencode([(name, "-" if name.lower() in _PRIVATE else value) for name, value in pairs], safe=",:/")
    return quote(scope["path"], errors="replace") + (f"?{query}" if query else "")
