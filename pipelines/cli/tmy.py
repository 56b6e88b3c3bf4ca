"""``satmap tmy``"""

import calendar
import sys
from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from satmap.clearsky.merra2 import is_granules
from satmap.errors import InputError
from satmap.files import check_outputs, replacing
from satmap.products.variables import check_choice
from satmap.stations.qc import Site
from satmap.tables import ReadOptions, read_table
from satmap.tmy import Location, Record, TypicalYear, station_record, store_record, typical_year, year_report
from satmap.tmy.formats import FORMATS
from satmap.tmy.merging import STANDARD_HEIGHT, Anemometers, merge_stations, wind_at_standard_height
from satmap.tmy.presets import PRESETS
from satmap.tmy.sources import merra2_weather, weather_from
from satmap.tmy.split import RA2S
from satmap.tmy.winds import with_second_wind
from satmap.weather import WeatherSource, complete_weather, open_weather
from satmap.weather.files import TableWeather, remoteness, table_weather

from .long_term_source import SOURCES, check_outside, expand, print_warnings, store_among
from .plant_options import print_notes
from .table_options import print_assumptions, read_station, table_options

_MORE = "Weather and a second station"
_PATHS = "A file, a folder or a quoted pattern; repeat for more."


@table_options()
@table_options("weather_options", prefix="weather")
@table_options("second_options", prefix="second")
def command(
    sources: Annotated[list[str], Argument(metavar="FILE...|STORE", help=SOURCES)],
    output: Annotated[Path, Option("--output", "-o", help="The file to write: .epw, or .csv.")],
    lat: Annotated[float | None, Option(help="Degrees north; south is negative.")] = None,
    lon: Annotated[float | None, Option(help="Degrees east; west is negative.")] = None,
    altitude: Annotated[float | None, Option(help="Metres. By default, the files' or a world map's.")] = None,
    format: Annotated[
        str | None, Option(help="epw, sam (SAM's CSV), pvsyst or csv. By default, as the output is named.")
    ] = None,
    method: Annotated[
        str | None, Option(help=f"{', '.join(PRESETS)}. By default uruguay, or irradiance if there is no weather.")
    ] = None,
    report: Annotated[Path | None, Option(help="The HTML report. By default, the output's name plus .html.")] = None,
    model: Annotated[str | None, Option(help="For a store: cim (the default) or jpt-v2.")] = None,
    first_year: Annotated[int | None, Option(help="Leave out earlier years.")] = None,
    last_year: Annotated[int | None, Option(help="Leave out later years.")] = None,
    tilt: Annotated[
        list[float] | None, Option(help="For csv: a plane facing the equator. By default 20, 35, 45, 60 and 90.")
    ] = None,
    utc_offset: Annotated[
        int | None, Option(help="The output's zone in hours. By default standard time for epw and sam, UTC for csv.")
    ] = None,
    name: Annotated[str, Option(help="The site's name, for the header and the report.")] = "",
    scale: Annotated[bool, Option("--scale", help="Scale the irradiance to the long-term annual mean.")] = False,
    clear_sky_correction: Annotated[
        bool, Option("--clear-sky-correction", help="Put ESRA in place of GHI in clear hours.")
    ] = False,
    split: Annotated[
        str | None,
        Option(
            help="How DNI and DHI are derived from GHI: ra2s (the default), ruiz-arias, fit (to the record's own DHI "
            "or DNI), or seven coefficients a0,...,a6. For a store, it replaces the store's own."
        ),
    ] = None,
    geometry: Annotated[bool, Option("--geometry", help="For csv: add the Sun's position at mid-hour.")] = False,
    max_gap: Annotated[
        list[str] | None,
        Option(
            metavar="KIND=HOURS",
            help="The longest gap of air (temperature and humidity), wind or pressure to interpolate. Repeat for each.",
            rich_help_panel=_MORE,
        ),
    ] = None,
    weather: Annotated[
        list[str] | None,
        Option(
            metavar="power|PATH",
            help=f"NASA POWER, or tables, a weather file or MERRA-2. {_PATHS}",
            rich_help_panel=_MORE,
        ),
    ] = None,
    second: Annotated[
        list[str] | None,
        Option(metavar="PATH", help=f"A nearby station, or MERRA-2, to fill holes. {_PATHS}", rich_help_panel=_MORE),
    ] = None,
    wind_height: Annotated[
        float, Option(help="Of the anemometer in metres; wind is written at 10 m.", rich_help_panel=_MORE)
    ] = STANDARD_HEIGHT,
    second_wind_height: Annotated[
        float | None,
        Option(help="Of --second, on the same spot: gives the shear, and csv columns.", rich_help_panel=_MORE),
    ] = None,
    *,
    options: ReadOptions,
    weather_options: ReadOptions,
    second_options: ReadOptions,
) -> None:
    """Build a typical meteorological year from station files or from a point of a store, and a report on it."""
    format = _format_of(output, format)
    if method is not None:
        check_choice("--method", method, PRESETS)
    if tilt and not FORMATS[format].tilts:
        raise InputError(f"--tilt: the format {format} holds no tilted planes; write a plain .csv")
    if geometry and format != "csv":
        raise InputError(f"--geometry: the format {format} has no such columns; write a plain .csv")
    gaps = _gap_limits(max_gap or [])
    for option, paths, described in ("weather", weather, weather_options), ("second", second, second_options):
        if not paths and described != ReadOptions(prefix=option):
            raise InputError(f"--{option}-tz, --{option}-label and the like describe the files of --{option}; add it")
    anemometers = Anemometers(wind_height, second_wind_height)
    store = store_among(sources, lat, lon, model, options)
    services = [name for name in weather or () if name.lower() in ("power", "none")]
    weather_files = expand(name for name in weather or () if name not in services)
    files, second_files = expand([] if store else sources), expand(second or [])
    if report is None and (output.is_file() or not output.exists()):
        report = output.with_name(f"{output.name}.html")
    check_outputs([output, report], [*files, *weather_files, *second_files])
    for target in filter(None, (output, report)):
        check_outside(target, [*sources, *(weather or []), *(second or [])])

    if store and lat is not None and lon is not None:
        record = store_record(store, lat, lon, model or "cim")
        record = replace(record, data=record.data.drop(columns=["dni", "dhi"] if split else []))
    else:
        record = station_record(*read_station(files, options, lat, lon, altitude))
    place = replace(record.location, name=name, altitude=record.location.altitude if altitude is None else altitude)
    record = replace(record, location=place)
    if not second_files:  # two stations are compared on all their years; otherwise no weather is needed beyond these
        record = record.between(first_year, last_year)
    if source := open_weather([*services, *weather_files], weather_options):
        record = _with_weather(record, source, lat, lon)
    other = None
    if second_files:
        nearby = _second_station(second_files, second_options, place)
        other = nearby.data
        record = merge_stations(replace(record, warnings=record.warnings + nearby.warnings), other)
        record = replace(record, simulated=record.simulated or nearby.simulated)
    record = wind_at_standard_height(record, anemometers, other)
    if other is not None and second_wind_height is not None:
        record = with_second_wind(record, other, second_wind_height)

    year = typical_year(
        record.between(first_year, last_year) if second_files else record,
        method,
        tilts=tilt or FORMATS[format].tilts,
        clear_sky_correction=clear_sky_correction,
        scale=scale,
        max_gap=gaps,
        split=split or RA2S,
        geometry=geometry,
    )
    with replacing(output) as draft:
        draft.write_text(FORMATS[format].text(year, utc_offset), encoding="ascii", newline="")
        if report is not None:
            year_report(year).write(report)
    if format != "csv":
        print_warnings(complete_weather(year.data, place.altitude).notes)
    _print_outcome(year, f"Wrote {output}" + (f" and the report {report}" if report else ""))


def _format_of(output: Path, format: str | None) -> str:
    suffix = output.suffix.lower()
    telling = suffix in (".epw", ".csv")
    if format is None and not telling:
        raise InputError(f"cannot tell a format from {output.name}; end it in .epw or .csv, or give --format")
    format = format or suffix[1:]
    check_choice("--format", format, FORMATS)
    if telling and suffix != FORMATS[format].suffix:  # simulators choose their reader by the suffix
        raise InputError(f"--format {format} does not fit {output.name}; end it in {FORMATS[format].suffix}")
    return format


def _gap_limits(items: list[str]) -> dict[str, int]:
    limits = {}
    for item in items:
        kind, _, hours = item.replace(" ", "").removesuffix("h").partition("=")
        if not hours.isdecimal() or kind in limits:
            raise InputError(f"--max-gap: write {item!r} as air=8, wind=6 or pressure=14, in hours and each once")
        limits[kind] = int(hours)
    return limits


def _with_weather(record: Record, source: WeatherSource, lat: float | None, lon: float | None) -> Record:
    """Refuse a source that has nothing for the record. Remarks on a table, as on its distance, are warnings."""
    if isinstance(source, TableWeather):
        print_notes(f"{source.name}: {line}" for line in source.table.assumptions)
    joined = weather_from(record, source, lat, lon)
    remarks = [*joined.notes[len(record.notes) :], *joined.warnings[len(record.warnings) :]]
    if not joined.weather_source:
        raise InputError(remarks[-1] if remarks else f"{source.name} has no weather for the period of {record.source}")
    doubtful = isinstance(source, TableWeather)
    return replace(joined, notes=record.notes, warnings=record.warnings + remarks) if doubtful else joined


def _second_station(files: list[Path], options: ReadOptions, place: Location) -> Record:
    """The hourly GHI and weather of another station or of MERRA-2."""
    if granules := [path for path in files if is_granules(path)]:
        if others := len(files) - len(granules):
            print_warnings([f"{others} files given with the MERRA-2 granules are not netCDF, and are not read"])
        return Record(merra2_weather(granules, place), place, "MERRA-2")
    table = read_table(files, options)
    print_assumptions(table)
    remote = remoteness(table, place.lat, place.lon, place.altitude)
    if not ("ghi" in table.data and table.data["ghi"].notna().any()):
        return Record(table_weather(table), place, table.name, warnings=remote, simulated=table.simulated)
    station = station_record(table, Site(place.lat, place.lon, place.altitude))
    return replace(station, warnings=remote + [f"{table.name}: {warning}" for warning in station.warnings])


def _print_outcome(year: TypicalYear, written: str) -> None:
    totals = year.describe()["annual_kwh_m2"]
    lines = [f"Method {year.preset.name}, {' to '.join(year.period)}"]
    lines.append("  " + "  ".join(f"{month:>4}" for month in list(calendar.month_abbr)[1:]))
    lines.append("  " + "  ".join(map(str, year.years)))
    for name, typical in totals["typical"].items():
        mean = totals["long_term"][name]
        lines.append(
            f"{name.upper()} {typical:.0f} kWh/m2 a year; long-term mean {mean:.0f} ({typical / mean - 1:+.1%})"
        )
    print("\n".join([*lines, *year.notes, written]), file=sys.stderr)
    print_warnings(year.warnings)
