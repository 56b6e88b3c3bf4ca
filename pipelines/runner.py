"""Run tasks on a dask cluster, a few at a time, so that the graph stays small however long the period."""

import ctypes
import gc
import logging
import math
import signal
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cached_property
from importlib import import_module
from itertools import count, islice
from typing import Any, TypeVar

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn, TimeRemainingColumn

import satmap
from satmap.errors import InputError, SatmapError, StoreError

Label = TypeVar("Label")
Report = Callable[[str, int, int], None]
"""Told a stage's title, and how many of how many tasks are done."""

_TASKS_PER_THREAD = 3
_CLUSTER_PAYS_FROM = 12.0
"""Seconds of work left. A local cluster takes about five to start, warm up and stop, and two cores halve the rest."""
_COUNT_WORKERS_EVERY = 5
_CONNECT_SECONDS = 20
_WAIT_FOR_WORKERS = 600
_LOCAL_CONFIG = {
    # With dask's default the allocator hands memory back after every block, and the time goes in page faults.
    "distributed.nanny.pre-spawn-environ.MALLOC_TRIM_THRESHOLD_": 256 * 2**20,
    "distributed.nanny.pre-spawn-environ.MALLOC_MMAP_THRESHOLD_": 4 * 2**20,
    "distributed.nanny.pre-spawn-environ.MALLOC_ARENA_MAX": 2,
    # A worker has one core: a second thread for the S3 client's sockets would only wake the first.
    "distributed.nanny.pre-spawn-environ.TOKIO_WORKER_THREADS": 1,
    # Monitors feed a dashboard that nobody opens here, and take their time from the workers' cores.
    "distributed.worker.profile.enabled": False,
    "distributed.admin.tick.interval": "1s",
    "distributed.admin.system-monitor.interval": "10s",
    "distributed.scheduler.active-memory-manager.start": False,
}


class Runner:
    """A local cluster, an existing one, or this process: for ``workers=0``, and by default for a small job."""

    def __init__(
        self, workers: int | None = None, scheduler: str | None = None, progress: bool | Report = False
    ) -> None:
        if workers is not None and scheduler is not None:
            raise InputError("give --workers for a local cluster or --scheduler for an existing one, not both")
        if workers is not None and not 0 <= workers <= 1024:
            raise InputError(f"--workers must be from 0 (no cluster) to 1024, not {workers}")
        self._workers, self._scheduler, self._progress = workers, scheduler, progress
        self._resources = ExitStack()

    def __enter__(self) -> "Runner":
        return self

    def __exit__(self, *error: object) -> None:
        self._resources.close()

    def connect(self) -> None:
        """Reach an existing cluster now, so that a wrong address is found before any store is touched."""
        if self._scheduler:
            _ = self._client

    def run(
        self, title: str, tasks: Iterable[tuple[Label, Callable[[], Any]]], total: int
    ) -> Iterator[tuple[Label, Any]]:
        """Yield each task's label and result as it finishes."""
        if not total:
            return
        with self._bar(title, total) as advance:
            for result in self._results(iter(tasks), total):
                advance()
                yield result

    def say(self, news: str) -> None:
        """Among the progress bars, if there are any."""
        if self._progress is True:
            print(news, file=sys.stderr, flush=True)

    def _results(self, tasks: Iterator[tuple[Label, Callable[[], Any]]], total: int) -> Iterator[tuple[Label, Any]]:
        """Unless told where to run, begin here, and start a cluster once what is left is seen to be worth it."""
        durations: list[float] = []
        while self._workers == 0 or not (self._workers or self._scheduler or self._worth_a_cluster(durations, total)):
            if (labelled := next(tasks, None)) is None:
                return
            began = time.monotonic()
            result = labelled[1]()
            durations.append(time.monotonic() - began)
            yield labelled[0], result
        yield from self._on_cluster(tasks)

    def _worth_a_cluster(self, durations: list[float], total: int) -> bool:
        """A process's first task also pays for imports and compiled code, so it is trusted only if it was long."""
        if "_client" in vars(self):
            return True
        typical = durations[1:] or [seconds for seconds in durations if seconds > _CLUSTER_PAYS_FROM]
        left = total - len(durations)
        return bool(typical) and left > 1 and left * sum(typical) / len(typical) > _CLUSTER_PAYS_FROM

    def _on_cluster(self, tasks: Iterator[tuple[Label, Callable[[], Any]]]) -> Iterator[tuple[Label, Any]]:
        from distributed import KilledWorker, as_completed

        client, finished = self._client, as_completed(loop=self._client.loop)
        if not self._scheduler:
            client.run(_give_back_memory, on_error="ignore")
        running: dict[Any, Label] = {}
        window, counted = 0, -math.inf
        try:
            while True:
                if time.monotonic() > counted + _COUNT_WORKERS_EVERY:
                    window, counted = _TASKS_PER_THREAD * max(sum(client.nthreads().values()), 1), time.monotonic()
                for label, task in islice(tasks, max(window - len(running), 0)):
                    future = client.submit(_guarded, _Sealed(task), pure=False)
                    running[future] = label
                    finished.add(future)
                if not running:
                    return
                for future in finished.next_batch():
                    result = future.result()
                    if isinstance(result, SatmapError | OSError):
                        raise result
                    yield running.pop(future), result
                    future.release()
        except KilledWorker:
            raise SatmapError("a task took its worker down several times; give workers 2 GB of memory each") from None
        finally:
            with suppress(Exception):
                client.cancel(list(running))

    @cached_property
    def _client(self) -> Any:
        import dask
        from distributed import Client, LocalCluster

        if self._scheduler:
            return self._join(self._scheduler)
        from dask.system import CPU_COUNT

        self._resources.enter_context(dask.config.set(_LOCAL_CONFIG))
        cluster = LocalCluster(
            n_workers=self._workers or CPU_COUNT,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            memory_limit=None,
            silence_logs=logging.CRITICAL,
        )
        client = self._resources.enter_context(Client(self._resources.enter_context(cluster), set_as_default=False))
        client.run(_prepare_worker)
        return client

    def _join(self, address: str) -> Any:
        from distributed import Client

        try:
            client = self._resources.enter_context(Client(address, timeout=_CONNECT_SECONDS, set_as_default=False))
        except (OSError, ValueError) as error:
            raise InputError(f"--scheduler: no dask scheduler answers at {address}: {error}") from None
        try:
            client.wait_for_workers(1, timeout=_WAIT_FOR_WORKERS)
        except TimeoutError:
            raise InputError(f"--scheduler: no worker has joined {address} in {_WAIT_FOR_WORKERS} s") from None
        for worker, version in client.run(_version, on_error="return").items():
            if version != satmap.__version__:
                raise InputError(f"the worker {worker} needs satmap {satmap.__version__}, and has {version!r}")
        return client

    @contextmanager
    def _bar(self, title: str, total: int) -> Iterator[Callable[[], None]]:
        if callable(report := self._progress):
            done = count(1)
            report(title, 0, total)
            yield lambda: report(title, next(done), total)
            return
        columns = (
            "{task.description:<11}",
            BarColumn(),
            MofNCompleteColumn(),
            TimeElapsedColumn(),
            TimeRemainingColumn(),
        )
        with Progress(
            *columns, console=Console(file=sys.stderr), refresh_per_second=2, disable=not self._progress
        ) as progress:
            bar = progress.add_task(title, total=total)
            yield lambda: progress.advance(bar)


class _Sealed:
    """Keeps dask from searching a task's arguments for tasks of its own."""

    def __init__(self, task: Callable[[], Any]) -> None:
        self.task = task


def _guarded(sealed: _Sealed) -> Any:
    """Hand a user's error back as a value: dask would log a raised one with its traceback."""
    try:
        return sealed.task()
    except SatmapError as error:
        return (type(error) if isinstance(error, StoreError) else SatmapError)(str(error))
    except OSError as error:
        return error


def _give_back_memory() -> None:
    """glibc keeps what the last stage freed, but takes the next one's large arrays from the system all the same."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)


def _prepare_worker() -> None:
    """Leave Ctrl-C to the driver, and load the stages where the garbage collector never searches them."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    gc.disable()
    import_module("satmap.pipelines.build")
    gc.freeze()
    gc.enable()


def _version() -> str:
    return satmap.__version__
