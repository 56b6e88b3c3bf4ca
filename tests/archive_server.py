"""A folder served as S3 buckets, to read only, quickly enough to leave the cores to its client.

``python archive_server.py FOLDER SECONDS`` prints its port. Each answer is held back by SECONDS.
"""

import asyncio
import http.client
import json
import os
import re
import subprocess
import sys
import threading
import time
from contextlib import closing, contextmanager
from functools import cache
from urllib.parse import parse_qs, unquote

_RANGE = re.compile(rb"(?i)range: bytes=(\d+)-(\d+)")
_OBJECT = 'ETag: "0"\r\nLast-Modified: Sun, 17 Nov 2019 11:40:30 GMT\r\n'
_ENTRY = (
    "<Contents><Key>{}</Key><LastModified>2019-11-17T11:40:30.000Z</LastModified><ETag>&quot;{}&quot;</ETag>"
    "<Size>{}</Size><StorageClass>INTELLIGENT_TIERING</StorageClass></Contents>"
)


class Server:
    def __init__(self, port):
        self._port, self.endpoint = port, f"http://127.0.0.1:{port}"

    def traffic(self):
        """Since the last call: ``requests``, ``bytes``, the server's ``cpu``, and ``ranges`` as path, start, end."""
        with closing(http.client.HTTPConnection("127.0.0.1", self._port, timeout=60)) as connection:
            connection.request("GET", "/_traffic")
            return json.load(connection.getresponse())


@contextmanager
def serving_folder(folder, latency=0.0):
    command = [sys.executable, "-P", __file__, str(folder), str(latency)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        try:
            yield Server(int(process.stdout.readline()))
        finally:
            process.kill()


class _Connection(asyncio.Protocol):
    def __init__(self, root, latency, traffic):
        self.root, self.latency, self.traffic, self.pending = root, latency, traffic, b""

    def connection_made(self, transport):
        self.transport = transport

    def data_received(self, data):
        self.pending += data
        if self.pending.endswith(b"\r\n\r\n"):
            request, self.pending = self.pending, b""
            asyncio.get_running_loop().call_later(self.latency, self.answer, request)

    def answer(self, request):
        path, _, query = request.split(b" ", 2)[1].decode().partition("?")
        status, headers, traffic = "200 OK", "", self.traffic
        if path == "/_traffic":
            body = json.dumps(traffic | {"cpu": time.process_time() - traffic["cpu"]}).encode()
            traffic.update(_no_traffic())
        else:
            if query:
                body = _listing(self.root + path.rstrip("/"), parse_qs(query)["prefix"][0])
            else:
                start, last = map(int, _RANGE.search(request).groups())
                file = os.open(self.root + unquote(path), os.O_RDONLY)
                body, size = os.pread(file, last + 1 - start, start), os.fstat(file).st_size
                os.close(file)
                status = "206 Partial Content"
                headers = f"{_OBJECT}Content-Range: bytes {start}-{start + len(body) - 1}/{size}\r\n"
                traffic["ranges"].append((path, start, start + len(body)))
            traffic["requests"] += 1
            traffic["bytes"] += len(body)
        self.transport.write(f"HTTP/1.1 {status}\r\n{headers}Content-Length: {len(body)}\r\n\r\n".encode() + body)


@cache
def _listing(bucket, prefix):
    """Of one hour's folder."""
    folder = f"{bucket}/{prefix}"
    files = sorted((file.name, file.stat().st_size) for file in os.scandir(folder)) if os.path.isdir(folder) else []
    entries = "".join(_ENTRY.format(prefix + name, "0" * 32, size) for name, size in files)
    return f"<ListBucketResult><IsTruncated>false</IsTruncated>{entries}</ListBucketResult>".encode()


def _no_traffic():
    return {"requests": 0, "bytes": 0, "ranges": [], "cpu": time.process_time()}


async def _serve(root, latency):
    traffic = _no_traffic()
    loop = asyncio.get_running_loop()
    server = await loop.create_server(lambda: _Connection(root, latency, traffic), "127.0.0.1", 0, backlog=4096)
    print(server.sockets[0].getsockname()[1], flush=True)
    await server.serve_forever()


if __name__ == "__main__":
    threading.Thread(target=lambda: (sys.stdin.read(), os._exit(0)), daemon=True).start()
    asyncio.run(_serve(sys.argv[1], float(sys.argv[2])))
