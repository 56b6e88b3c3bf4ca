"""``satmap series``"""

import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Option, echo

from satmap.errors import InputError
from satmap.files import replacing
from satmap.products.formats import FORMATS
from satmap.products.request import SeriesRequest
from satmap.products.series import read_series
from satmap.products.variables import check_choice
from satmap.terrain import open_terrain
from satmap.weather import open_weather

from .plant_options import TerrainNames, WeatherNames, series_options


@series_options()
def command(
    store: Annotated[str, Argument(help="A store's path or URL.")],
    lat: Annotated[float, Option(help="Degrees north; south is negative.")],
    lon: Annotated[float, Option(help="Degrees east; west is negative.")],
    output: Annotated[Path | None, Option("--output", "-o", help="A .csv, .json or .nc file to write.")] = None,
    format: Annotated[str | None, Option(help="csv, json or netcdf. By default, as the output is named.")] = None,
    weather: WeatherNames = None,
    terrain: TerrainNames = None,
    *,
    request: SeriesRequest,
) -> None:
    """Write the irradiance, weather or PV output at a point, by default as CSV on standard output."""
    format = format or _format_of(output)
    check_choice("format", format, FORMATS)
    if format == "netcdf" and output is None:
        raise InputError("format: netcdf is binary; name a file with -o")
    frame, meta = read_series(store, lat, lon, request, weather=open_weather(weather), terrain=open_terrain(terrain))
    body = FORMATS[format].write(frame, meta)
    if output is None:
        echo(body.rstrip(b"\n"))  # as bytes: JSON is UTF-8 whatever the code page
    else:
        with replacing(output) as draft:
            draft.write_bytes(body)
        print(f"Wrote {len(frame)} rows to {output}", file=sys.stderr)
    for note in meta["notes"]:
        print(note, file=sys.stderr)


def _format_of(output: Path | None) -> str:
    by_suffix = {kind.suffix: name for name, kind in FORMATS.items()}
    if output is None or not output.suffix:
        return "csv"
    if output.suffix.lower() not in by_suffix:
        raise InputError(f"cannot tell a format from {output.name}; end it in {', '.join(by_suffix)} or give --format")
    return by_suffix[output.suffix.lower()]
