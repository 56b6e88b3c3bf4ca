import os
import socket
from multiprocessing.reduction import ForkingPickler

from satmap.api.listener import SharedListener, listen


def test_a_worker_that_starts_late_shares_the_listener_and_does_not_make_it_block_for_the_others():
    with listen("127.0.0.1", 0) as listener, SharedListener(listener) as running:
        running.setblocking(False)
        with ForkingPickler.loads(ForkingPickler.dumps(running)) as late, late._listener:
            assert isinstance(late, SharedListener)
            assert not os.get_blocking(running.fileno())
            with socket.create_connection(listener.getsockname()) as client:
                connection, address = late.accept()
                connection.close()
                assert address == client.getsockname()
