"""Stand-ins for NASA POWER and the Copernicus DEM on loopback, which can be told to misbehave.

Give `.url` to SATMAP_POWER_URL or SATMAP_TERRAIN_URL. `.requests` lists the paths asked for, and `.sent` counts bytes.
Set `.fault` to one of `FAULTS`, and `.faulty` to the range of the requests' numbers that suffer it (by default, all).
"""

import json
import re
import threading
from contextlib import contextmanager
from functools import cache
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

import numpy as np
import pandas as pd
import rasterio
from rasterio.io import MemoryFile

FAULTS = ("slow", "trickle", "throttle", "error", "html", "garbled", "cut")
CELL_HEIGHT = 250.0
_UNITS = {"T2M": "C", "T2MDEW": "C", "RH2M": "%", "PS": "kPa", "WS10M": "m/s", "WD10M": "Degrees"}


def made_up_weather(hours, lat, lon):
    """POWER's parameters at UTC hours: warmest at 15:00 solar time and in the hemisphere's summer."""
    days = hours.as_unit("s").asi8 / 86400
    season = -np.sign(lat) * np.cos(2 * np.pi * (days - 15) / 365.25)
    air = 16 + 7 * season + 5 * np.cos(2 * np.pi * (days + lon / 360 - 15 / 24)) + 2 * np.sin(days / 1.3)
    dew = 7 + 7 * season + 2 * np.sin(days / 1.3)
    humidity = 100 * np.exp(17.62 * dew / (243.12 + dew) - 17.62 * air / (243.12 + air))
    columns = air, dew, humidity, 98.3 + 0.5 * np.sin(days / 2), 4 + 2 * np.sin(days * 1.7), days * 47 % 360
    return pd.DataFrame(dict(zip(_UNITS, columns, strict=True)), hours).round(2)


def made_up_heights(lat, lon):
    """Hills some 10 km apart [m]."""
    return 350 + 300 * np.sin(lat * 60) * np.cos(lon * 50)


@contextmanager
def serving_power():
    """Hours from `.last` on are -999. `.edit`, if set, changes each document before it is sent."""

    def answer(server, path, query, headers):
        lat, lon = float(query["latitude"]), float(query["longitude"])
        if query["start"] < "20010101":
            return 422, {}, json.dumps({"messages": ["The data starts at 2001/01/01."]}).encode()
        hours = pd.date_range(query["start"], query["end"] + "T23", freq="h", tz="UTC")
        clock = query.get("time-standard", "lst").upper()
        table = made_up_weather(hours - pd.Timedelta(hours=round(lon / 15) * (clock != "UTC")), lat, lon)
        table[hours >= pd.Timestamp(server.last, tz="UTC")] = -999.0
        keys = (((hours.year.astype("int64") * 100 + hours.month) * 100 + hours.day) * 100 + hours.hour).tolist()
        names = query["parameters"].split(",")
        document = {
            "type": "Feature",
            "geometry": {"type": "Point", "coordinates": [lon, lat, CELL_HEIGHT]},
            "properties": {"parameter": {name: dict(zip(keys, table[name].tolist(), strict=True)) for name in names}},
            "header": {"fill_value": -999.0, "time_standard": clock, "start": query["start"], "end": query["end"]},
            "messages": [],
            "parameters": {name: {"units": _UNITS[name]} for name in names},
            "times": {},
        }
        server.edit(document)
        return 200, {}, json.dumps(document).encode()

    with _serving(answer) as server:
        server.url += "/api/temporal/hourly/point"
        server.last, server.edit = "2100", lambda document: None
        yield server


@contextmanager
def serving_dem(heights=made_up_heights, pixels=120, sea=(), files=None):
    """Tiles of `pixels` a side from `heights(lat, lon)`, but for the south-west corners in `sea`.

    `files`, a dict of tiles' names to paths, serves those alone.
    """

    @cache
    def tile(name):
        if files is not None:
            return files[name].read_bytes() if name in files else None
        if not (found := re.fullmatch(r"Copernicus_DSM_COG_30_([NS])(\d\d)_00_([EW])(\d{3})_00_DEM", name)):
            return None
        south, west = (int(found[n + 1]) * (-1 if found[n] in "SW" else 1) for n in (1, 3))
        return None if (south, west) in sea else _cog(heights, south, west, pixels)

    def answer(server, path, query, headers):
        folder, _, name = path.strip("/").partition("/")
        if name != f"{folder}.tif" or (body := tile(folder)) is None:
            return 404, {}, b"<Error><Code>NoSuchKey</Code></Error>"
        if not (asked := re.fullmatch(r"bytes=(\d+)-(\d+)", headers.get("Range", ""))) or not server.ranges:
            return 200, {}, body
        first, last = int(asked[1]), min(int(asked[2]), len(body) - 1)
        return 206, {"Content-Range": f"bytes {first}-{last}/{len(body)}"}, body[first : last + 1]

    with _serving(answer) as server:
        server.ranges, server.tile = True, tile
        yield server


def _cog(heights, south, west, pixels):
    """As the real tiles: pixels are points, the first on the north-west corner, with fewer columns from 50°."""
    columns = pixels if -50 <= south < 50 else pixels * 2 // 3
    lat, lon = south + 1 - np.arange(pixels)[:, None] / pixels, west + np.arange(columns) / columns
    transform = rasterio.Affine(1 / columns, 0, west - 0.5 / columns, 0, -1 / pixels, south + 1 + 0.5 / pixels)
    layout = {"width": columns, "height": pixels, "count": 1, "dtype": "float32", "blocksize": 256, "level": 1}
    with MemoryFile() as file:
        with file.open(driver="COG", crs="EPSG:4326", transform=transform, compress="deflate", **layout) as raster:
            raster.write(np.broadcast_to(heights(lat, lon), (pixels, columns)).astype("float32"), 1)
        return file.read()


@contextmanager
def _serving(answer):
    stopping = threading.Event()

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            fault = server.fault if len(server.requests) in server.faulty else None
            server.requests.append(self.path)
            if fault == "slow":
                stopping.wait(60)
                return
            address = urlsplit(self.path)
            status, headers, body = {
                "throttle": (429, {"Retry-After": "0"}, b"Too Many Requests"),
                "error": (503, {}, b"Service Unavailable"),
                "html": (200, {"Content-Type": "text/html"}, b"<html><h1>Down for maintenance</h1></html>"),
            }.get(fault) or answer(server, address.path, dict(parse_qsl(address.query)), self.headers)
            half = len(body) // 2
            if fault == "garbled":
                body = body[: half // 2] + np.random.default_rng(0).bytes(len(body) - half // 2)
            self.send_response(status)
            for name, value in (headers | {"Content-Length": len(body)}).items():
                self.send_header(name, value)
            self.end_headers()
            while fault == "trickle" and not stopping.wait(0.01):
                self.wfile.write(b" ")
            server.sent += self.wfile.write(body[:half] if fault == "cut" else body)

        def log_message(self, *_):
            pass

    server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    server.handle_error = lambda *_: None  # clients hang up on a faulty server
    server.url, server.requests, server.sent = f"http://127.0.0.1:{server.server_port}", [], 0
    server.fault, server.faulty = None, range(10**9)
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    try:
        yield server
    finally:
        stopping.set()
        server.shutdown()
        server.server_close()


@contextmanager
def in_use(serving, variable, monkeypatch, cache):
    """Run a stand-in, with satmap pointed at it and an empty cache."""
    with serving as server:
        monkeypatch.setenv(variable, server.url)
        monkeypatch.setenv("SATMAP_CACHE", str(cache))
        monkeypatch.setenv("SATMAP_SERVICE_TIMEOUT", "10")
        yield server
