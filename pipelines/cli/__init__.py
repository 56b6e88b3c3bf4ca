"""The ``satmap`` command. Each command is a function in a module of its own, imported only when it is asked for."""

import errno
import gc
import io
import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext

from satmap import SatmapError, __version__

__all__ = ["main"]

_INTERRUPTED = 130
_RESUMING = ("backfill", "demo", "site")


def main(arguments: list[str] | None = None) -> int:
    """Run one command and return its exit status. A user's error is one line on standard error."""
    loading = _uncollected() if arguments is None else nullcontext()  # only a process of our own is ours to tune
    arguments = sys.argv[1:] if arguments is None else arguments
    if isinstance(sys.stdout, io.TextIOWrapper) and sys.stdout.errors in ("strict", "surrogateescape"):
        sys.stdout.reconfigure(errors="replace")  # a code page may lack ° or a station's letters
    if arguments == ["--version"]:
        print(f"satmap {__version__}")
        return 0
    asked = next((word for word in arguments if not word.startswith("-")), None)
    try:
        with _leaving_on_interrupt(asked), loading:
            from .application import application

            app = application(asked)
        app(arguments, prog_name="satmap")
    except KeyboardInterrupt:
        return _interrupted(asked)
    except SystemExit as stop:
        return _interrupted(asked) if stop.code == _INTERRUPTED else int(stop.code or 0)
    except SatmapError as error:
        return _fail(str(error))
    except OSError as error:
        if error.errno == errno.ENOSPC:
            return _fail("the disk is full; free some space, then run the same command again")
        return _fail(f"{error.filename}: {error.strerror}" if error.filename else str(error))
    return 0


@contextmanager
def _uncollected() -> Iterator[None]:
    """What is imported lives to the end. Searching it for garbage, then and at exit, is a fifth of a short command."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


@contextmanager
def _leaving_on_interrupt(asked: str | None) -> Iterator[None]:
    """Ctrl-C ends the process at once. A library that is being imported may swallow it, or call it an ImportError."""
    ours = threading.current_thread() is threading.main_thread()
    if not ours or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    signal.signal(signal.SIGINT, lambda *_: os._exit(_interrupted(asked)))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)


def _interrupted(asked: str | None) -> int:
    print("interrupted" + "; the same command resumes" * (asked in _RESUMING), file=sys.stderr, flush=True)
    return _INTERRUPTED


def _fail(message: str) -> int:
    print("error: " + " ".join(message.splitlines()), file=sys.stderr)
    return 1
