"""Ten years of hourly GHI, DNI and DHI at a point: over HTTP against xarray, and under load.

    python -m benchmarks.api [--against OTHER_CHECKOUT]

The values are made up, and noisy so that they compress no better than real ones. `--against` puts another release,
installed in its checkout's ``.venv``, under the same load. The store fits in a worker's cache of chunks, so a place
that is read from disk is timed apart. The clients share the server's cores.
"""

import argparse
import asyncio
import io
import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager, ExitStack
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlencode, urlsplit

import httpx
import numpy as np
import orjson
import pandas as pd
import psutil
import xarray as xr

from satmap.grid import Grid
from satmap.store import open_dataset
from tests.hourly_store import write_hourly_store
from tests.server import serve_command

GRID = Grid(-58.24, -31.64, -57.6, -31.0)
NAMES = ["ghi", "dni", "dhi"]
CHUNK_CORNERS = [(0, 0), (0, 8), (8, 0), (8, 8)]
CLIENTS, REQUESTS_EACH, WORKERS, ROUNDS = 32, 50, 2, 7


@dataclass(frozen=True)
class Load:
    per_second: float
    sound: bool


def main() -> int:
    parser = argparse.ArgumentParser()
    parser.add_argument("--against", metavar="OTHER_CHECKOUT", type=Path)
    other = parser.parse_args().against
    with tempfile.TemporaryDirectory() as folder:
        store = write_hourly_store(Path(folder, "decade.zarr"), GRID, "2015", "2025")
        with serve_command(store, "--quiet") as (url, _):
            speed_up = compare(url, copy_with_a_chunk_per_day(store, Path(folder, "by-day.zarr")))
        with ExitStack() as running:
            this = serve_command(store, "--quiet", f"--workers={WORKERS}")
            servers = {f"{WORKERS} workers": running.enter_context(this)}
            if other:
                servers["The other release"] = running.enter_context(serve_other(other.resolve(), Path(folder)))
            # They take turns, so that a machine whose speed drifts treats both alike.
            rounds = [[asyncio.run(load(label, *server)) for label, server in servers.items()] for _ in range(ROUNDS)]
    met = speed_up >= 150 and all(ours.sound for ours, *_ in rounds)
    if other:
        gains = sorted(ours.per_second / theirs.per_second for ours, theirs in rounds)
        gain = statistics.median(gains)
        print(f"{gain:.1f} times its requests a second (target: 4); the rounds gave {gains[0]:.1f} to {gains[-1]:.1f}")
        met &= gain >= 4
    return int(not met)


def serve_other(checkout: Path, folder: Path) -> AbstractContextManager[tuple[str, subprocess.Popen]]:
    """The other release writes the same values in its own format."""
    store = folder / "other.zarr"
    script = "from satmap.grid import Grid; from tests.hourly_store import write_hourly_store as write; "
    script += f"write({str(store)!r}, Grid(*{GRID.bbox}), '2015', '2025')"
    subprocess.run([checkout / ".venv/bin/python", "-Bc", script], cwd=checkout, check=True)
    return serve_command(store, "--quiet", program=checkout / ".venv/bin/satmap")


def copy_with_a_chunk_per_day(store: Path, target: Path) -> xr.Dataset:
    dataset = open_dataset(store)[NAMES].drop_vars("spatial_ref").load().drop_encoding()
    packed = {"chunks": (24, *GRID.shape), "dtype": "int16", "scale_factor": 0.1, "_FillValue": -32768}
    dataset.to_zarr(target, encoding=dict.fromkeys(NAMES, packed), consolidated=False)
    return xr.open_zarr(target, chunks=None, consolidated=False)  # without dask, which is the faster way


def point(number: int) -> dict[str, float]:
    """A different cell for each request."""
    return cell(*np.unravel_index(number * 37 % np.prod(GRID.shape), GRID.shape))


def cell(row: int, column: int) -> dict[str, float]:
    return {"lat": float(GRID.lat[row]), "lon": float(GRID.lon[column])}


def median_seconds(job: Callable[[dict[str, float]], object], places: Iterable[dict[str, float]]) -> float:
    durations = []
    for place in places:
        started = time.perf_counter()
        job(place)
        durations.append(time.perf_counter() - started)
    return statistics.median(durations)


def compare(url: str, by_day: xr.Dataset) -> float:
    """One client, from sending the request to having the parsed values. Returns the quickest format's speed-up."""
    places = [point(number) for number in range(1, 16)]
    with httpx.Client(base_url=url, timeout=120) as client:

        def fetch(place: dict[str, float], **options: str) -> bytes:
            return client.get("/v1/series", params=place | options).raise_for_status().content

        def as_json(place: dict[str, float], **options: str) -> dict[str, list[float]]:
            return orjson.loads(fetch(place, **options))["data"]

        def as_parquet(place: dict[str, float], **options: str) -> pd.DataFrame:
            return pd.read_parquet(io.BytesIO(fetch(place, format="parquet", **options)))

        as_parquet(point(0), end="2015-02")  # imports, on both sides
        jobs = {
            "JSON, read from disk": (as_json, [cell(*corner) for corner in CHUNK_CORNERS]),
            "JSON": (as_json, places),
            "Parquet": (as_parquet, places),
            "CSV": (lambda place: pd.read_csv(io.BytesIO(fetch(place, format="csv"))), places[:5]),
            "JSON, monthly": (lambda place: as_json(place, freq="1mo"), places[:3]),
            "JSON, a tilted plane": (lambda place: as_json(place, tilt="30"), places[:3]),
        }
        ours = {label: median_seconds(*job) for label, job in jobs.items()}
        theirs = median_seconds(lambda place: by_day.sel(place).load(), places[:3])
        direct = by_day.sel(point(0)).load()
        for read in as_json(point(0)), as_parquet(point(0)):
            for name in NAMES:
                np.testing.assert_allclose(read[name], direct[name], atol=1e-3)
    print(f"{direct.sizes['time']:,} hours at a point, on {os.cpu_count()} cores (target: 150 times)")
    print(f"  xarray, a chunk per day     {theirs * 1e3:7.0f} ms")
    for label, seconds in ours.items():
        print(f"  HTTP, {label:21} {seconds * 1e3:7.0f} ms, {theirs / seconds:4.0f} times")
    return theirs / min(ours["JSON"], ours["Parquet"])


async def load(label: str, url: str, command: subprocess.Popen) -> Load:
    """Every client asks for ten years of JSON again as soon as it has them, while one more asks for /health."""
    series, health, memory, statuses = [], [], [], []
    address = urlsplit(url)

    async def ask(targets: Iterable[str], durations: list[float], pause: float = 0) -> None:
        """On a bare connection, inflating nothing: httpx would take a fifth of the cores from the server."""
        reader, writer = await asyncio.open_connection(address.hostname, address.port, limit=2**22)
        for target in targets:
            started = time.perf_counter()
            writer.write(f"GET {target} HTTP/1.1\r\nHost: {address.netloc}\r\nAccept-Encoding: gzip\r\n\r\n".encode())
            head = await reader.readuntil(b"\r\n\r\n")
            await reader.readexactly(int(re.search(rb"(?i)content-length: (\d+)", head)[1]))
            durations.append(time.perf_counter() - started)
            statuses.append(int(head.split()[1]))
            await asyncio.sleep(pause)
        writer.close()

    async def crowd(each: int, durations: list[float]) -> None:
        # Shared, so that all clients are busy to the end.
        targets = (f"/v1/series?{urlencode(point(number))}" for number in range(CLIENTS * each))
        await asyncio.gather(*(ask(targets, durations) for _ in range(CLIENTS)))

    def checks(clients: asyncio.Task) -> Iterable[str]:
        while not clients.done():
            memory.append(max(process.memory_info().rss for process in processes) / 1e6)
            yield "/health"

    def cpu() -> float:
        return sum(sum(process.cpu_times()[:2]) for process in processes)

    await crowd(6, [])  # until every worker is up
    server = psutil.Process(command.pid)
    processes = [server, *server.children()]
    started, spent = time.perf_counter(), cpu()
    clients = asyncio.create_task(crowd(REQUESTS_EACH, series))
    await asyncio.gather(clients, ask(checks(clients), health, 0.1))
    rate, each = len(series) / (time.perf_counter() - started), (cpu() - spent) / len(series)

    errors = sum(status != 200 for status in statuses)
    peaks = [part.max() for part in np.array_split(np.array(memory), 4)]
    print(f"{label}, {CLIENTS} clients: {rate:.0f} requests a second, {each * 1e3:.0f} ms of CPU each, {errors} errors")
    for name, durations in ("/v1/series", series), ("/health", health):
        median, slow = np.percentile(durations, [50, 99]) * 1e3
        print(f"  {name:11} median {median:5.0f} ms, 99th percentile {slow:5.0f} ms")
    print("  a process's peak memory in each quarter of the run: " + ", ".join(f"{peak:.0f} MB" for peak in peaks))
    return Load(rate, errors == 0 and peaks[-1] < 1.1 * peaks[1] and np.percentile(health, 99) < 0.5)


if __name__ == "__main__":
    sys.exit(main())
