"""Threads that exist only to wait for the network, and so compute one at a time.

Left to the interpreter, they hand each other the core at every call into numpy or a codec, each with a window of pixels
half done. Taking turns keeps the processor's cache warm, and only one thread's working arrays in memory.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

_thread = threading.local()


@contextmanager
def in_turn(turn: threading.Lock) -> Iterator[None]:
    """Hold `turn`, except while `waiting`."""
    with turn:
        _thread.turn = turn
        try:
            yield
        finally:
            _thread.turn = None


@contextmanager
def waiting() -> Iterator[None]:
    """Give up this thread's turn, if it has one. Wait so for any lock whose holder may fetch, or both wait for ever."""
    turn, _thread.turn = getattr(_thread, "turn", None), None
    if turn:
        turn.release()
    try:
        yield
    finally:
        if turn:
            turn.acquire()
        _thread.turn = turn
