"""Listing and ranged reads of S3 buckets, with time-outs and retries."""

import os
import random
import re
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from datetime import timedelta
from functools import cache, lru_cache
from itertools import repeat
from typing import Any, TypeVar

import obstore
from obstore.exceptions import BaseError, PermissionDeniedError, UnauthenticatedError
from obstore.store import S3Store

from .errors import InputError, SatmapError
from .turns import waiting

TIMEOUT_VARIABLE = "SATMAP_S3_TIMEOUT"
AMAZON = "https://s3.{region}.amazonaws.com"

_TIMEOUT = 30.0
"""Seconds of silence before a request is given up. The waits between attempts are in proportion to it."""
_ATTEMPTS = 8
_IN_FLIGHT = 96
"""Threads that make requests for others, in the whole process."""
_BATCH = 10
"""The client makes this many requests of a batch at once."""
_REFUSALS = {
    "NoSuchBucket": "there is no such bucket",
    "incorrectly configured region": "the bucket is in another region: set AWS_REGION",
    "AuthorizationHeaderMalformed": "the bucket is in another region: set AWS_REGION",
    "403 Forbidden": "access is denied; a private bucket needs AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY",
    "404 Not Found": "it was not found",
}

Range = tuple[int, int]
"""First byte, and the one after the last."""

A = TypeVar("A")
T = TypeVar("T")
_Reply = tuple[memoryview, tuple[int, str | None]]


class Unavailable(SatmapError):
    """A failure that may pass, and that outlasted the retries."""


@dataclass
class Traffic:
    """What reading a file has cost so far, retries included."""

    bytes_fetched: int = 0
    requests: int = 0


class _ShortReply(Exception):
    pass


class _Refused(Unavailable):
    """The server answered, and would answer the same if asked again at once."""


class Bucket:
    """One bucket: anonymous unless the environment holds keys. No metadata service is asked.

    `public_in` is the Amazon region of an open-data bucket. Such a bucket is always anonymous, and lies at Amazon or at
    `endpoint`: the environment's server, region and keys are for the user's own buckets.
    """

    def __init__(self, name: str, endpoint: str | None, public_in: str | None = None) -> None:
        self.name, self.public = name, bool(public_in)
        self._timeout = _timeout()
        settings = () if public_in else tuple(sorted(item for item in os.environ.items() if item[0].startswith("AWS_")))
        if public_in and not endpoint:
            endpoint = AMAZON.format(region=public_in)
        self._store = _store(name, endpoint, public_in, self._timeout, settings)

    def list(self, prefixes: Sequence[str]) -> list[tuple[str, int]]:
        """Key and size of every object under these folders, through all pages."""

        def under(prefix: str, abandoned: threading.Event) -> list[tuple[str, int]]:
            def pages() -> list[tuple[str, int]]:
                listed = obstore.list(self._store, prefix or None, chunk_size=1000)
                return [(entry["path"], entry["size"]) for page in listed for entry in page]

            return self._retry(pages, f"cannot list s3://{self.name}/{prefix}", abandoned)

        try:
            return [entry for entries in _together(under, prefixes) for entry in entries]
        except _Refused as error:
            raise InputError(str(error)) from None

    def size(self, key: str) -> int | None:
        """Size of one object; None if there is none."""
        failure = f"cannot read s3://{self.name}/{key}"
        try:
            return self._retry(lambda: obstore.head(self._store, key)["size"], failure, threading.Event())
        except _Refused:
            return None

    def get(self, key: str, span: Range, count: Callable[[int], None], abandoned: threading.Event) -> _Reply:
        """The bytes of a range, and the object's size and ETag. `count` is told the bytes that each attempt brought."""

        def attempt() -> _Reply:
            body = memoryview(b"")
            try:
                reply = obstore.get(self._store, key, options={"range": span})
                size, tag = reply.meta["size"], reply.meta["e_tag"]
                body = memoryview(reply.bytes())
            finally:
                count(len(body))
            if len(body) != min(span[1], size) - span[0]:
                raise _ShortReply(f"a reply held {len(body)} bytes of {span[1] - span[0]}")
            return body, (size, tag)

        return self._retry(attempt, f"cannot read s3://{self.name}/{key}", abandoned)

    def get_batch(self, key: str, spans: Sequence[Range]) -> Sequence[memoryview]:
        """One attempt at some ranges, for under half the CPU of `get`, but blind to the object's size and ETag.

        A range that passes the object's end comes back shorter. After a failure there are none.
        """
        starts, ends = zip(*spans, strict=True)
        try:
            bodies = obstore.get_ranges(self._store, key, starts=starts, ends=ends, coalesce=0)
        except (BaseError, OSError):
            return []
        return [memoryview(body) for body in bodies]

    def _retry(self, request: Callable[[], T], failure: str, abandoned: threading.Event) -> T:
        for attempt in range(_ATTEMPTS):
            if attempt and abandoned.wait(self._timeout * min(2**attempt / 120, 0.25) * random.uniform(0.5, 1)):
                break
            try:
                return request()
            except (BaseError, OSError, _ShortReply) as error:
                if refusal := _refusal(error):
                    raise _Refused(f"{failure}: {refusal}") from None
                cause = _cause(error)
        raise Unavailable(f"{failure} after {_ATTEMPTS} attempts: {cause}")


class RemoteFile:
    """An object, which must stay the one that was listed while it is read."""

    def __init__(self, bucket: Bucket, key: str, size: int) -> None:
        self._bucket, self._key, self.size, self.traffic = bucket, key, size, Traffic()
        self._versions: set[tuple[int, str | None]] = set()
        self._size_seen = False
        self._lock = threading.Lock()

    def fetch(self, ranges: Sequence[Range]) -> list[memoryview]:
        # An open-data object is never replaced by another, so once it is known to be the listed one it stays so.
        quick = self._bucket.public and (self._size_seen or any(end == self.size for _, end in ranges))
        with waiting():
            bodies = self._fetch_in_batches(ranges) if quick else self._fetch_checked(ranges)
        self._size_seen = True
        return bodies

    def _fetch_in_batches(self, ranges: Sequence[Range]) -> list[memoryview]:
        def get(batch: Sequence[Range], _: threading.Event) -> Sequence[memoryview]:
            # Asking for a byte past the listed end shows up a longer object, as the length of the reply does a shorter.
            return self._bucket.get_batch(self._key, [(start, end + (end == self.size)) for start, end in batch])

        batches = [ranges[at : at + _BATCH] for at in range(0, len(ranges), _BATCH)]
        bodies: list[memoryview] = []
        for batch, got in zip(batches, _together(get, batches), strict=True):
            lengths = [*map(len, got)]
            self.traffic.requests += len(batch)
            self.traffic.bytes_fetched += sum(lengths)
            bodies += got if lengths == [end - start for start, end in batch] else self._fetch_checked(batch)
        return bodies

    def _fetch_checked(self, ranges: Sequence[Range]) -> list[memoryview]:
        replies = _together(lambda span, abandoned: self._bucket.get(self._key, span, self._count, abandoned), ranges)
        self._versions.update(version for _, version in replies)
        if len(self._versions) > 1 or any(size != self.size for size, _ in self._versions):
            raise Unavailable(f"s3://{self._bucket.name}/{self._key} changed after it was listed")
        return [body for body, _ in replies]

    def _count(self, received: int) -> None:
        with self._lock:
            self.traffic.requests += 1
            self.traffic.bytes_fetched += received


def _timeout() -> float:
    setting = os.environ.get(TIMEOUT_VARIABLE) or _TIMEOUT
    try:
        if 0.001 <= float(setting) <= 3600:
            return float(setting)
    except ValueError:
        pass
    raise InputError(f"{TIMEOUT_VARIABLE}: {setting!r} is not a number of seconds up to 3600")


@lru_cache(maxsize=16)
def _store(
    bucket: str, endpoint: str | None, public_in: str | None, timeout: float, settings: tuple[tuple[str, str], ...]
) -> S3Store:
    """A client, kept for its open connections. `settings` are the environment's AWS variables."""
    aws = dict(settings)
    region = public_in or aws.get("AWS_REGION") or aws.get("AWS_DEFAULT_REGION")
    signed = not public_in and bool(aws.get("AWS_ACCESS_KEY_ID") and aws.get("AWS_SECRET_ACCESS_KEY"))
    config: Any = {"region": region or "us-east-1", "skip_signature": not signed}
    if public_in:
        config["virtual_hosted_style_request"] = False
    if endpoint:
        # Under both names, or AWS_ENDPOINT_URL_S3 in the environment would win.
        config["endpoint"] = config["aws_endpoint_url_s3"] = endpoint.rstrip("/")
    patience = timedelta(seconds=timeout)
    options: Any = {"allow_http": True, "connect_timeout": patience / 3, "read_timeout": patience}
    # The retries are ours, which also cover a reply that breaks off.
    return S3Store(
        bucket, config=config, client_options=options | {"timeout": 20 * patience}, retry_config={"max_retries": 0}
    )


@cache
def _pool(process: int) -> ThreadPoolExecutor:
    return ThreadPoolExecutor(_IN_FLIGHT, "satmap-s3")


def _together(request: Callable[[A, threading.Event], T], arguments: Sequence[A]) -> list[T]:
    """Make all the requests at once. A failure, or Ctrl-C, sets the event that stops the others from retrying."""
    abandoned = threading.Event()
    try:
        others = _pool(os.getpid()).map(request, arguments[1:], repeat(abandoned)) if arguments[1:] else ()
        return [*(request(first, abandoned) for first in arguments[:1]), *others]
    finally:
        abandoned.set()


def _refusal(error: Exception) -> str | None:
    reasons = [reason for sign, reason in _REFUSALS.items() if sign in str(error)]
    if isinstance(error, FileNotFoundError):
        reasons.append(_REFUSALS["404 Not Found"])
    if isinstance(error, PermissionDeniedError | UnauthenticatedError):
        reasons.append(_REFUSALS["403 Forbidden"])
    return reasons[0] if reasons else None


def _cause(error: Exception) -> str:
    """One line out of the client's long account."""
    account = str(error)
    if found := re.search(r"status code: (\d{3}[\w ]*)", account):
        return f"the server answered {found[1]}"
    for signs, cause in (
        (("TimedOut", "timed out"), "it timed out"),
        (("dns error",), "the server's name does not resolve; is the network up?"),
        (("ConnectError", "Connect,"), "the server cannot be reached"),
        (("Incomplete", "Body", "body"), "the reply broke off"),
    ):
        if any(sign in account for sign in signs):
            return cause
    return account.splitlines()[0] if account else type(error).__name__
