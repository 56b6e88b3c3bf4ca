"""Ask a public web service with time-outs and retries, and keep its answers on disk."""

import hashlib
import io
import math
import os
import random
import time
import uuid
import zipfile
import zlib
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar
from urllib.parse import urlsplit

import numpy as np

from .errors import InputError, SatmapError

if TYPE_CHECKING:
    import requests

TIMEOUT_VARIABLE = "SATMAP_SERVICE_TIMEOUT"
CACHE_VARIABLE = "SATMAP_CACHE"

_TIMEOUT = 30.0
"""Seconds that one reply may take. The waits between attempts are in proportion to it."""
_ATTEMPTS = 4
_MAX_BYTES = 64 << 20

T = TypeVar("T")


class ServiceError(SatmapError):
    """An outside service gave no usable answer. The request itself may be sound, and may work later."""


class GarbledError(Exception):
    """A reply is not what was asked for. Its text completes "the reply ..."."""


class _RetryError(Exception):
    def __init__(self, cause: str, wait: float = 0.0) -> None:
        super().__init__(cause)
        self.wait = wait


@dataclass(frozen=True)
class Reply:
    status: int
    headers: Mapping[str, str]
    body: bytes


@dataclass(frozen=True)
class Service:
    """A service at an address, and the folder that keeps what it has answered."""

    name: str
    url: str
    folder: Path
    timeout: float
    remedy: str
    """What the user can do without the service."""

    @classmethod
    def at(cls, name: str, variable: str, default: str, cache: Path | None, remedy: str) -> "Service":
        """The service at the address in an environment variable, or at its usual one."""
        url = os.environ.get(variable, "").strip().rstrip("/") or default
        if not url.startswith(("http://", "https://")):
            raise InputError(f"{variable}: {url!r} is not an address that starts with http:// or https://")
        # A mirror's answers are kept apart, so that they never pass for the real service's.
        folder = f"{name.lower().replace(' ', '-')}-{hashlib.sha256(url.encode()).hexdigest()[:8]}"
        return cls(name, url, (cache or _cache_folder()) / folder, _timeout(), remedy)

    def get(
        self,
        read: Callable[[Reply], T],
        path: str = "",
        query: Mapping[str, str] | None = None,
        headers: Mapping[str, str] | None = None,
    ) -> T:
        """What `read` makes of a reply. Silence, throttling, a server's fault and `GarbledError` are tried again."""
        started = time.monotonic()
        for attempt in range(1, _ATTEMPTS + 1):
            try:
                return read(self._reply(path, query, headers))
            except GarbledError as error:
                cause, wait = f"its reply {error}", 0.0
            except _RetryError as error:
                cause, wait = str(error), error.wait
            if attempt == _ATTEMPTS or time.monotonic() - started + wait > 1.9 * self.timeout:
                break
            time.sleep(max(wait, self.timeout / 60 * 2**attempt * random.uniform(0.5, 1)))
        raise self.failure(f"{cause} ({attempt} attempt{'s' * (attempt > 1)})")

    def failure(self, cause: str) -> ServiceError:
        """The error to raise. It names the host alone, since a mirror's address may hold a password."""
        host = urlsplit(self.url).netloc.rpartition("@")[2]
        return ServiceError(f"{self.name} ({host}) failed: {cause}. Try again later, or {self.remedy}")

    def recall(self, name: str) -> dict[str, np.ndarray] | None:
        """The arrays kept under a name; None if there are none, or if their checksum fails."""
        try:
            with zipfile.ZipFile(self.folder / f"{name}.npz") as kept:
                return {Path(each).stem: np.load(io.BytesIO(kept.read(each))) for each in kept.namelist()}
        except (OSError, ValueError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error):
            return None

    def keep(self, name: str, arrays: Mapping[str, np.ndarray]) -> None:
        """Keep arrays whole or not at all. A cache that cannot be written only costs time."""
        draft = self.folder / f".{uuid.uuid4().hex}.npz"
        with suppress(OSError):
            self.folder.mkdir(parents=True, exist_ok=True)
            try:
                np.savez(draft, **arrays)  # type: ignore[arg-type]
                os.replace(draft, self.folder / f"{name}.npz")
            finally:
                draft.unlink(missing_ok=True)

    def _reply(self, path: str, query: Mapping[str, str] | None, headers: Mapping[str, str] | None) -> Reply:
        import requests
        import urllib3

        patience = self.timeout / 3, self.timeout
        try:
            with requests.get(self.url + path, query, headers=headers, timeout=patience, stream=True) as response:
                _check_status(response)
                return Reply(response.status_code, response.headers, self._body(response))
        except (requests.Timeout, urllib3.exceptions.TimeoutError, TimeoutError):
            raise _RetryError(f"it timed out after {self.timeout:g} s, which {TIMEOUT_VARIABLE} sets") from None
        except requests.exceptions.SSLError:
            raise self.failure("its certificate cannot be verified") from None
        except requests.RequestException:
            raise _RetryError("it cannot be reached; is the network up?") from None
        except (urllib3.exceptions.HTTPError, OSError):
            raise GarbledError("broke off") from None

    def _body(self, response: "requests.Response") -> bytes:
        """Read as the bytes come, so that a trickle cannot outlast the time-out."""
        body, deadline = bytearray(), time.monotonic() + 2 * self.timeout
        while piece := response.raw.read1(1 << 16, decode_content=True):
            body += piece
            if time.monotonic() > deadline:
                raise TimeoutError
            if len(body) > _MAX_BYTES:
                raise GarbledError(f"is over {_MAX_BYTES >> 20} MB")
        return bytes(body)


def _check_status(response: "requests.Response") -> None:
    status, after = response.status_code, response.headers.get("Retry-After", "")
    wait = float(after) if after.isdecimal() else 0.0
    if status == 429:
        raise _RetryError("it is throttling requests (429)" + f" and asks for {wait:g} s of rest" * bool(wait), wait)
    if status >= 500 or status == 408:
        raise _RetryError(f"it is busy or out of order ({status})", wait)


def _cache_folder() -> Path:
    if chosen := os.environ.get(CACHE_VARIABLE):
        return Path(chosen)
    return Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")) / "satmap"


def _timeout() -> float:
    setting = os.environ.get(TIMEOUT_VARIABLE) or _TIMEOUT
    try:
        seconds = float(setting)
    except ValueError:
        seconds = math.nan
    if not 0.001 <= seconds <= 3600:
        raise InputError(f"{TIMEOUT_VARIABLE}: {setting!r} is not a number of seconds up to 3600")
    return seconds
