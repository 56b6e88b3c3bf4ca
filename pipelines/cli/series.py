"""``satmap series``"""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option, echo

from satmap.errors import InputError
from satmap.files import check_outputs, replacing
from satmap.products.formats import FORMATS
from satmap.products.request import SeriesRequest
from satmap.products.series import read_series
from satmap.products.variables import check_choice
from satmap.terrain import open_terrain
from satmap.weather import open_weather

from .plant_options import TerrainNames, WeatherNames, named_files, print_notes, series_options

_SUFFIXES = {name: kind.suffix for name, kind in FORMATS.items()} | {"epw": ".epw", "sam": ".csv", "pvsyst": ".csv"}
_FORMAT_HELP = (
    f"{', '.join(FORMATS)}; or a year's weather file: epw, sam or pvsyst. By default, as the output is named."
)


@series_options()
def command(
    store: Annotated[str, Argument(help="A store's path or URL.")],
    lat: Annotated[float, Option(help="Degrees north; south is negative.")],
    lon: Annotated[float, Option(help="Degrees east; west is negative.")],
    output: Annotated[Path | None, Option("--output", "-o", help="The file to write.")] = None,
    format: Annotated[str | None, Option(help=_FORMAT_HELP)] = None,
    weather: WeatherNames = None,
    terrain: TerrainNames = None,
    *,
    request: SeriesRequest,
) -> None:
    """Write the irradiance, weather or PV output at a point, by default as CSV on standard output."""
    format = format or _format_of(output)
    check_choice("format", format, _SUFFIXES)
    if output is None and _SUFFIXES[format] not in (".csv", ".json", ".epw"):
        raise InputError(f"format: {format} is binary; name a file with -o")
    if output and format not in FORMATS and {output.suffix.lower(), _SUFFIXES[format]} == {".csv", ".epw"}:
        # Simulators choose their reader by the suffix.
        raise InputError(f"--format {format} does not fit {output.name}; end it in {_SUFFIXES[format]}")
    check_outputs([output], named_files(weather, terrain))
    air, ground = open_weather(weather), open_terrain(terrain)
    if format in FORMATS:
        frame, meta = read_series(store, lat, lon, request, weather=air, terrain=ground)
        body, notes, what = FORMATS[format].write(frame, meta), meta["notes"], f"{len(frame)} rows"
        if air and "weather" not in meta:
            notes = [*notes, "--weather is not used: name some in --variables, such as temp_air, or give --kwp."]
        if ground and not {"plane", "weather"} & set(meta):
            notes = [*notes, "--terrain is not used: it shades a plane or a plant. For level ground, give --tilt 0."]
    else:
        from satmap.tmy.weather_files import series_file

        file, _ = series_file(store, lat, lon, request, format, weather=air, terrain=ground)
        body, notes, what = file.text.encode(), file.warnings, "a weather file" + " with stand-ins" * file.stand_ins
    if output is None:
        echo(body.rstrip(b"\n"))  # as bytes: JSON is UTF-8 whatever the code page
    else:
        with replacing(output) as draft:
            draft.write_bytes(body)
        print_notes([f"Wrote {what} to {output}"])
    print_notes(notes)


def _format_of(output: Path | None) -> str:
    by_suffix = {suffix: name for name, suffix in reversed(_SUFFIXES.items())}
    if output is None or not output.suffix:
        return "csv"
    if output.suffix.lower() not in by_suffix:
        suffixes = ", ".join(dict.fromkeys(_SUFFIXES.values()))
        raise InputError(f"cannot tell a format from {output.name}; end it in {suffixes} or give --format")
    return by_suffix[output.suffix.lower()]
