"""One writer at a time, on a disk or in a bucket.

The lock is a small record that its holder rewrites every few seconds. A holder on this machine is known to be dead by
its process; one elsewhere, by a record that stops changing. No two clocks are ever compared.
"""

import socket
import threading
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any

import orjson
import psutil

from ..errors import StoreError
from .storage import LOCK_KEY, Storage, dumps

HEARTBEAT = 5.0
_BEATS_TO_WAIT = 4


@contextmanager
def writing(storage: Storage) -> Iterator[Storage]:
    """Take the lock, and yield a storage that may be written."""
    me = psutil.Process()
    record = {"token": uuid.uuid4().hex, "host": socket.gethostname(), "pid": me.pid, "born": me.create_time()}
    _take(storage, record)
    done = threading.Event()
    heart = threading.Thread(target=_beat, args=(storage, record, done), daemon=True)
    heart.start()
    try:
        yield replace(storage, token=str(record["token"]))
    finally:
        done.set()
        heart.join()
        _replace_own(storage, record, None)


def _take(storage: Storage, record: dict[str, Any]) -> None:
    with storage.explained("lock"):
        held = storage.keys.read(LOCK_KEY).result()
        if held.state == "value":
            holder = _holder(held.value)
            if _is_alive(storage, holder, held.value):
                who = f"process {holder['pid']} on {holder['host']}" if holder else "another process"
                raise StoreError(f"{storage.location} is being written by {who}; wait for it to finish, or stop it")
            held = storage.keys.read(LOCK_KEY).result()
        if held.state != "value" or _holder(held.value) == holder:
            storage.keys.write(LOCK_KEY, dumps(record), if_equal=held.stamp.generation).result()
    if storage.get(LOCK_KEY) != dumps(record):
        raise StoreError(f"another writer has just taken {storage.location}; wait for it to finish, or stop it")


def _holder(content: bytes) -> dict[str, Any]:
    """Empty if the record is damaged: it is then judged by its heartbeat, like that of another machine."""
    with suppress(orjson.JSONDecodeError):
        record = orjson.loads(content)
        if isinstance(record, dict) and record.keys() >= {"token", "host", "pid", "born"}:
            return record
    return {}


def _is_alive(storage: Storage, holder: dict[str, Any], content: bytes) -> bool:
    if holder.get("host") == socket.gethostname():
        try:
            process = psutil.Process(holder["pid"])
            return abs(process.create_time() - holder["born"]) < 2 and process.status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False
    for _ in range(4 * _BEATS_TO_WAIT):
        time.sleep(HEARTBEAT / 4)
        if (now := storage.get(LOCK_KEY)) != content:
            return now is not None
    return False


def _beat(storage: Storage, record: dict[str, Any], done: threading.Event) -> None:
    while not done.wait(HEARTBEAT):
        _replace_own(storage, record, dumps({**record, "beat": time.time()}))


def _replace_own(storage: Storage, record: dict[str, Any], content: bytes | None) -> None:
    """A failure is left to the writer's next write, which will report it."""
    with suppress(ValueError, StoreError):
        held = storage.keys.read(LOCK_KEY).result()
        if held.state == "value" and _holder(held.value).get("token") == record["token"]:
            storage.keys.write(LOCK_KEY, content, if_equal=held.stamp.generation).result()
