"""The socket that the server listens on."""

import socket
import time
from typing import Any

from satmap.errors import InputError

_PAUSE_SECONDS = 0.001


def listen(host: str, port: int) -> socket.socket:
    try:
        listener = socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        cause = str(error.strerror).partition(" (while")[0]
        raise InputError(f"cannot listen on {host}:{port}: {cause}; try another --port or --host") from None
    # asyncio does this only for sockets of its own; without it a small reply waits 40 ms for an acknowledgement.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


class SharedListener(socket.socket):
    """A listener for several workers, each of which lets the others have the next connection.

    asyncio accepts all that wait, so the first worker to wake would get a client's whole pool, and keep it.
    """

    def __init__(self, listener: socket.socket) -> None:
        # `listener.dup()` would make it block again, in the workers that already run too.
        super().__init__(fileno=socket.dup(listener.fileno()))
        self._listener = listener

    def __reduce__(self) -> tuple[Any, ...]:
        return SharedListener, (self._listener,)  # multiprocessing can send a plain socket to a worker, and no other

    def accept(self) -> tuple[socket.socket, Any]:
        accepted = super().accept()
        time.sleep(_PAUSE_SECONDS)
        return accepted
