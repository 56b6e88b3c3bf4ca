"""A real server on loopback, for tests that need more than a test client."""

import subprocess
import sys
import threading
from contextlib import contextmanager
from pathlib import Path

import uvicorn

from satmap.api.app import create_app
from satmap.api.listener import listen


@contextmanager
def serving(*stores, **options):
    """Serve stores from a thread of this process and yield the base URL. `options` are those of `create_app`."""
    config = uvicorn.Config(create_app(stores, **options), log_config=None, access_log=False)
    server = uvicorn.Server(config)
    with listen("127.0.0.1", 0) as listener:
        url = f"http://127.0.0.1:{listener.getsockname()[1]}"
        thread = threading.Thread(target=server.run, args=([listener],), daemon=True)
        thread.start()
        try:
            yield url  # the socket already listens, so an early request just waits
        finally:
            server.should_exit = True
            thread.join(30)


@contextmanager
def serve_command(*arguments, program=None):
    """Run ``satmap serve`` on a free port, and yield its base URL and its process."""
    command = [program or Path(sys.executable).with_name("satmap"), "serve", *arguments, "--port=0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        try:
            line = next((line for line in process.stdout if line.startswith("Serving on")), None)
            assert line, process.stderr.read()
            yield line.split()[2], process
        finally:
            process.terminate()
