"""Work through the queue, one site at a time.

Each site is built in a process of its own, which neither holds up requests nor takes the server down if it fails.
"""

import logging
import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from satmap.errors import SatmapError, StoreError

from .jobs import Job
from .sites import Sites

log = logging.getLogger("satmap.api")

_LOOK_SECONDS = 0.5
_MEASURE_SECONDS = 10
_NICENESS = 10
_SEE_LOG = "the site could not be built; the server's log has the cause"


@contextmanager
def building(sites: Sites) -> Iterator[None]:
    """Build in the background. On leaving, the job at hand goes back to the queue, and later resumes."""
    stop = threading.Event()
    thread = threading.Thread(target=_work, args=(sites, stop), name="sites", daemon=True)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()


def _work(sites: Sites, stop: threading.Event) -> None:
    job, outcome = None, {}
    while not stop.is_set() or job:
        try:
            with sites.queue(writing=True) as queue:
                if job and (left := queue.get(job.id)) and (left.state, left.pid) == ("running", os.getpid()):
                    queue.update(job.id, **outcome)
                claimed = None if stop.is_set() else queue.claim()
            job = claimed
        except StoreError as error:  # a full disk, say; the outcome is written once there is room
            log.error("%s", error)
            if stop.wait(_MEASURE_SECONDS):
                return
            continue
        if job:
            outcome = _watch(sites, job, stop)
        else:
            stop.wait(_LOOK_SECONDS)


def _watch(sites: Sites, job: Job, stop: threading.Event) -> dict[str, str]:
    """Run a job's process. Returns what to record of the job if that process recorded no end."""
    log.info("building %s, job %s", job.store, job.id)
    process = multiprocessing.get_context("spawn").Process(target=_in_own_process, args=(sites, job))
    try:
        process.start()
    except OSError as error:
        log.error("cannot start job %s: %s", job.id, error)
        return {"state": "failed", "detail": _SEE_LOG}
    measured = 0.0
    try:
        while process.is_alive():
            if stop.wait(_LOOK_SECONDS):
                return {"state": "queued"}
            if time.monotonic() - measured > _MEASURE_SECONDS:
                measured = time.monotonic()
                if sites.size() > sites.max_bytes:
                    return {"state": "failed", "detail": sites.too_full()}
    finally:
        process.kill()  # a store is safe against this at any moment
        process.join()
    # A terminal or a service manager stops the server by signalling all of its processes.
    if process.exitcode in (-signal.SIGINT, -signal.SIGTERM):
        return {"state": "queued"}
    if process.exitcode:
        log.error("job %s ended with status %s", job.id, process.exitcode)
    return {"state": "failed", "detail": _SEE_LOG}


def _in_own_process(sites: Sites, job: Job) -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    threading.Thread(target=_end_with_server, daemon=True).start()
    if hasattr(os, "nice"):
        os.nice(_NICENESS)
    build(sites, job)


def build(sites: Sites, job: Job) -> None:
    """Do a job, and record its progress and its end."""
    draft, told = sites.draft(job.store), 0.0

    def record(**changes: object) -> None:
        with sites.queue(writing=True) as queue:
            queue.update(job.id, **changes)

    def progress(stage: str, done: int, total: int) -> None:
        nonlocal told
        if done in (0, total) or time.monotonic() - told > _LOOK_SECONDS:
            told = time.monotonic()
            record(stage=stage, done=int(done), total=int(total))

    try:
        draft.parent.mkdir(exist_ok=True)
        unread = sites.build(draft, job, sites.source, progress)
        draft.replace(sites.path(job.store))
    except (SatmapError, OSError) as error:
        log.error("job %s failed: %s", job.id, error)
        record(state="failed", detail=_for_clients(error, sites))
    else:
        record(state="done", detail=f"{unread} files could not be read; ask again to fill them in" if unread else None)


def _for_clients(error: Exception, sites: Sites) -> str:
    """With none of the server's paths."""
    if isinstance(error, StoreError | OSError):
        return _SEE_LOG
    text = str(error).replace(f"{sites.folder}{os.sep}", "")
    return text.replace(sites.source, "the server's imagery") if sites.source and os.sep in sites.source else text


def _end_with_server() -> None:
    if server := multiprocessing.parent_process():
        server.join()
        os._exit(1)
