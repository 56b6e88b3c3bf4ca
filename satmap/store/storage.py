"""Keys and arrays on a disk or in a bucket, through tensorstore, which replaces each object atomically."""

import os
import re
import shlex
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import orjson
import tensorstore as ts

from ..errors import DamagedStoreError, StoreError, require_utf8
from .layout import FORMAT_VERSION

LOCK_KEY = "ledger/lock"
CACHE_BYTES = 256_000_000

_STRAYS = re.compile(r"|\..*|lost\+found|Thumbs\.db|desktop\.ini|@eaDir|Icon\r", re.IGNORECASE | re.DOTALL)
"""What file managers and file systems leave in a folder."""


@dataclass(frozen=True)
class Storage:
    """Where a store lives. It is small and picklable, so tasks carry it to their workers."""

    location: str
    """An absolute path, or ``s3://bucket/prefix``."""
    endpoint: str | None = None
    token: str | None = None
    """That of the writer's lock. Nothing is written without it."""
    version: int = FORMAT_VERSION
    """The store's format."""
    cached: bool = False
    """Whether chunks are kept in memory. An array then checks each against the store once after it is opened."""

    @classmethod
    def at(cls, where: str | Path, endpoint: str | None = None) -> "Storage":
        """`endpoint` is for a bucket, and gives way to AWS's own environment variables."""
        text = str(where)
        if text.startswith("s3://"):
            configured = os.environ.get("AWS_ENDPOINT_URL_S3") or os.environ.get("AWS_ENDPOINT_URL")
            return cls(text.rstrip("/"), configured or endpoint)
        if re.match(r"\w\w+://", text):
            raise StoreError(f"{text}: a store is a folder or s3://bucket/prefix")
        path = str(Path(text).expanduser().resolve())
        require_utf8(path, StoreError)
        return cls(path)

    def __getstate__(self) -> dict[str, Any]:
        return {"location": self.location, "endpoint": self.endpoint, "token": self.token, "version": self.version}

    @property
    def in_bucket(self) -> bool:
        return self.location.startswith("s3://")

    @property
    def is_there(self) -> bool:
        return self.in_bucket or Path(self.location).is_dir()

    @cached_property
    def keys(self) -> ts.KvStore:
        with self.explained("open"):
            return ts.KvStore.open(self._spec(), context=self._context).result()

    def get(self, key: str) -> bytes | None:
        return self.get_many([key])[0]

    def get_many(self, keys: Sequence[str]) -> list[bytes | None]:
        with self.explained("read"):
            replies = [future.result() for future in [self.keys.read(key) for key in keys]]
        return [reply.value if reply.state == "value" else None for reply in replies]

    def absent(self, keys: Sequence[str]) -> list[str]:
        """Those of the keys that do not exist. No content is fetched."""
        with self.explained("read"):
            replies = [future.result() for future in [self.keys.read(key, byte_range=slice(0, 0)) for key in keys]]
        return [key for key, reply in zip(keys, replies, strict=True) if reply.state != "value"]

    def put(self, key: str, value: bytes | None) -> None:
        """Replace a key; None deletes it."""
        self.put_many({key: value})

    def put_many(self, contents: dict[str, Any]) -> None:
        self.require_lock()
        with self.explained("write"):
            for future in [self.keys.write(key, value) for key, value in contents.items()]:
                future.result()

    def require_lock(self) -> None:
        """Stop a task that has outlived its writer from undoing the next writer's work."""
        lock = self.get(LOCK_KEY)
        if lock is None:
            raise StoreError(
                f"this process does not hold the lock of {self.location}; on a cluster, the store must be in a bucket "
                "or at the same path on a disk that all workers share"
            )
        if self.token is None or self.token.encode() not in lock:
            raise StoreError(f"another writer has taken over {self.location}")

    def names(self, folder: str = "") -> list[str]:
        """Every key under a folder."""
        with self.explained("list"):
            found = (self.keys / folder if folder else self.keys).list().result()
        return sorted(folder + name.decode(errors="replace") for name in found)

    def top_level(self) -> set[str]:
        """The names of what lies directly in the store's place."""
        if self.in_bucket:
            names = {name.split("/")[0] for name in self.names()}
        elif Path(self.location).is_file():
            raise StoreError(f"{self.location} is a file; a store is a folder")
        else:
            names = {entry.name for entry in Path(self.location).glob("*")}
        return {name for name in names if not _STRAYS.fullmatch(name)}

    def parse(self, key: str, content: bytes) -> Any:
        try:
            return orjson.loads(content)
        except orjson.JSONDecodeError:
            raise self.damaged(f"{key} is not JSON") from None

    def damaged(self, what: str) -> DamagedStoreError:
        command = f"satmap verify {shlex.quote(self.location)} --repair"
        return DamagedStoreError(f"the store is damaged: {what}. Run {command}")

    def array(self, path: str, document: dict[str, Any]) -> ts.TensorStore:
        """From format 2 on, a chunk is stored even if it is all missing, so that an absent one is a lost one."""
        spec: dict[str, Any] = {"driver": "zarr3", "kvstore": self._spec(f"{path}/"), "metadata": document}
        spec["store_data_equal_to_fill_value"] = self.version > 1
        if self.cached:
            spec["recheck_cached_data"] = "open"
        with self.explained("open"):
            return ts.open(spec, open=True, assume_metadata=True, context=self._context).result()

    @contextmanager
    def explained(self, verb: str) -> Iterator[None]:
        """Turn tensorstore's errors, which are ValueErrors a page long, into one line."""
        try:
            yield
        except ValueError as error:
            cause = re.split(r" \[(?:source locations|tensorstore_spec|os_error_code|http_response)", str(error))[0]
            if _is_damage(str(error)):
                named = re.search(r"(reflectance|background|irradiance|monthly)/\w+/c(/\d+)+", cause)
                raise self.damaged(f"{named[0] if named else 'a file'} is cut short or altered") from None
            if "No space left" in cause or "quota" in cause.lower():
                cause = "the disk is full. Free some space, then run the same command again to resume"
            raise StoreError(f"cannot {verb} the store {self.location}: {cause[:400]}") from None

    @cached_property
    def _context(self) -> ts.Context:
        """A writer's task compresses on one thread, as there is a task on every core already."""
        if self.cached:
            return _shared_cache()
        return ts.Context({"data_copy_concurrency": {"limit": 1}} if self.token else {})

    def _spec(self, path: str = "") -> dict[str, Any]:
        if not self.in_bucket:
            return {"driver": "file", "path": f"{self.location}/{path}"}
        bucket, _, prefix = self.location.removeprefix("s3://").partition("/")
        spec: dict[str, Any] = {"driver": "s3", "bucket": bucket, "path": f"{prefix}/{path}".lstrip("/")}
        spec["s3_request_retries"] = {"max_retries": 8, "initial_delay": "0.2s", "max_delay": "10s"}
        if region := os.environ.get("AWS_REGION") or os.environ.get("AWS_DEFAULT_REGION"):
            spec["aws_region"] = region
        if os.environ.get("AWS_ACCESS_KEY_ID"):
            spec["aws_credentials"] = {"type": "environment"}
        if self.endpoint:  # not AWS, so its metadata service is never asked for a role
            credentials = {"type": "profile" if os.environ.get("AWS_PROFILE") else "anonymous"}
            spec = {
                "aws_region": "us-east-1",
                "aws_credentials": credentials,
                "endpoint": self.endpoint.rstrip("/"),
            } | spec
        return spec


@cache
def _shared_cache() -> ts.Context:
    """One for all the stores of a process. A server has requests for every core, so more threads would only switch."""
    few = {"limit": 2}
    return ts.Context(
        {"cache_pool": {"total_bytes_limit": CACHE_BYTES}, "data_copy_concurrency": few, "file_io_concurrency": few}
    )


def _is_damage(message: str) -> bool:
    """Whether the bytes are at fault, and not the way to them."""
    if "Error reading" not in message:
        return False
    if re.search(r"\[(os_error_code|http_response_code|curl_code)", message):
        return bool(re.search(r"os_error_code='(5|EIO)'|http_response_code='416'", message))
    return message.startswith(("DATA_LOSS", "FAILED_PRECONDITION", "OUT_OF_RANGE", "INVALID_ARGUMENT"))


def dumps(record: Any) -> bytes:
    """JSON that is the same for the same content."""
    return orjson.dumps(record, option=orjson.OPT_SORT_KEYS | orjson.OPT_INDENT_2 | orjson.OPT_SERIALIZE_NUMPY)
