"""The queue of sites to build. It is an SQLite file, so that several processes share it and it outlives them."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import asdict, dataclass, fields
from pathlib import Path
from typing import Any, Literal

import psutil

from satmap.errors import StoreError
from satmap.times import DAY

State = Literal["queued", "running", "done", "failed"]

_REMEMBERED = 30 * DAY
_LOCK_WAIT_SECONDS = 30


@dataclass(frozen=True)
class Job:
    """One period of one store.

    Parameters
    ----------
    start, end : seconds since 1970; None for the edge of a folder of imagery
    size : what the period is expected to take on disk [bytes]
    detail : why it failed, or what a finished one lacks
    pid, born : the server process that is building it
    """

    id: str
    store: str
    lat: float
    lon: float
    start: int | None
    end: int | None
    size: int
    asked: float
    state: State = "queued"
    stage: str | None = None
    done: int = 0
    total: int = 0
    detail: str | None = None
    pid: int | None = None
    born: float | None = None

    @property
    def pending(self) -> bool:
        return self.state in ("queued", "running")


_COLUMNS = [field.name for field in fields(Job)]


class Jobs:
    """The jobs, within one transaction."""

    def __init__(self, database: sqlite3.Connection) -> None:
        self.database = database

    def get(self, id: str) -> Job | None:
        return next(self._select("id = ?", id), None)

    def latest(self, store: str) -> Job | None:
        return max(self._select("store = ?", store), key=lambda job: (job.pending, job.asked), default=None)

    def pending(self) -> list[Job]:
        """In the order in which they are built."""
        return list(self._select("state IN ('queued', 'running')"))

    def put(self, job: Job) -> None:
        self.database.execute(
            "DELETE FROM jobs WHERE state IN ('done', 'failed') AND asked < ?", [job.asked - _REMEMBERED]
        )
        self.database.execute(f"REPLACE INTO jobs VALUES ({', '.join(f':{name}' for name in _COLUMNS)})", asdict(job))

    def update(self, id: str, **changes: Any) -> None:
        settings = ", ".join(f'"{name}" = ?' for name in changes)
        self.database.execute(f"UPDATE jobs SET {settings} WHERE id = ?", [*changes.values(), id])

    def claim(self) -> Job | None:
        """The oldest job, for this process to build; none while a living process builds one."""
        pending, me = self.pending(), psutil.Process()
        if not pending or any(job.state == "running" and _is_alive(job) for job in pending):
            return None
        self.update(pending[0].id, state="running", pid=me.pid, born=me.create_time())
        return self.get(pending[0].id)

    def _select(self, condition: str, *values: str) -> Iterator[Job]:
        rows = self.database.execute(f"SELECT * FROM jobs WHERE {condition} ORDER BY asked", values).fetchall()
        return (Job(*row) for row in rows)


@contextmanager
def opened(path: Path, *, writing: bool = False) -> Iterator[Jobs]:
    """The queue. While `writing`, no other process changes it."""
    columns = ", ".join(f'"{name}"' for name in _COLUMNS)
    try:
        with closing(sqlite3.connect(path, timeout=_LOCK_WAIT_SECONDS, isolation_level=None)) as database, database:
            database.execute(f"CREATE TABLE IF NOT EXISTS jobs ({columns}, PRIMARY KEY (id))")
            database.execute("BEGIN IMMEDIATE" if writing else "BEGIN")
            yield Jobs(database)
    except sqlite3.Error as error:
        raise StoreError(f"cannot use the queue {path}: {error}. If it is damaged, delete it; the sites stay") from None


def _is_alive(job: Job) -> bool:
    try:
        process = psutil.Process(job.pid)
        # A number is given out again, above all in a container.
        return abs(process.create_time() - (job.born or 0)) < 2 and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
