"""Weather files for simulators, of one calendar year or of the typical one, named for what they hold."""

import calendar
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..errors import InputError, NotCoveredError
from ..models import aggregate
from ..products.catalog import Catalog, Stores
from ..products.notes import may_change
from ..products.request import SeriesRequest
from ..products.series import choose_store
from ..products.variables import COMPONENTS, SIMULATED, check_choice, seen_enough
from ..store import Store
from ..terrain import Terrain
from ..times import DAY, iso, month_start
from ..weather import WeatherSource
from .local_months import local_months
from .record import IRRADIANCE, Record
from .simulators import WEATHER_FORMATS as WEATHER_FORMATS
from .simulators import FileYear
from .sources import store_record
from .year import TypicalYear


@dataclass(frozen=True)
class WeatherFile:
    """A file's ASCII text, and what its user must know before using it."""

    text: str
    name: str
    """Such as ``satmap_-34.1000_-57.0000_2023_stand-in-weather.epw``."""
    stand_ins: bool
    warnings: list[str]

    @property
    def media_type(self) -> str:
        return "text/csv" if self.name.endswith(".csv") else "text/plain"


def typical_file(year: TypicalYear, format: str, utc_offset: int | None = None) -> WeatherFile:
    """A typical year in one of `WEATHER_FORMATS`; in standard time unless an offset is given."""
    check_choice("format", format, WEATHER_FORMATS)
    return _file(FileYear.of_typical(year, utc_offset), "tmy", format)


def whole_years(record: Record) -> list[int]:
    """The calendar years of which every month was seen well enough for `year_file`."""
    if np.count_nonzero(record.data["ghi"] > 0) < 1000:
        return []
    seen = _coverage(local_months(record)[0])
    counts = seen.index.year[seen_enough(seen.to_numpy(), aggregate.MIN_COVERAGE)].value_counts()
    return sorted(counts.index[counts == 12].tolist())


def year_file(record: Record, year: int, format: str, min_coverage: float = aggregate.MIN_COVERAGE) -> WeatherFile:
    """One calendar year of standard time in one of `WEATHER_FORMATS`, under an open sky.

    An hour that was not seen takes its clear sky times the month's ratio to the clear sky at that time of day, so the
    months keep the totals that a series gives them.
    """
    check_choice("format", format, WEATHER_FORMATS)
    hours, warnings = local_months(record.between(year, year))
    hours = hours[hours.index.year == year]
    seen = _coverage(hours)
    enough = seen.index.month[seen_enough(seen.to_numpy(), max(min_coverage, 0.01))]
    if lacking := [calendar.month_name[month] for month in range(1, 13) if month not in enough]:
        raise NotCoveredError(
            f"a weather file needs a whole year, and {record.source} has under {min_coverage:.0%} of "
            f"{', '.join(lacking)} {year}"
        )
    if unseen := int(hours[list(IRRADIANCE)].isna().any(axis=1).sum()):
        warnings.append(f"{unseen:,} hours were not seen, and have their month's usual share of the clear sky.")
        hours = hours.assign(**{name: filled(hours, name) for name in IRRADIANCE})
    description = f"The year {year} from {record.source}"
    if calendar.isleap(year) and not WEATHER_FORMATS[format].leap_day:
        hours, description = hours[hours.index.day_of_year != 60], f"{description}, without 29 February"
    warnings = [SIMULATED] * record.simulated + record.warnings + warnings + record.notes
    return _file(FileYear(hours, record.location, description, warnings, record.simulated, False), str(year), format)


def series_file(
    stores: Stores,
    lat: float,
    lon: float,
    request: SeriesRequest,
    format: str,
    *,
    weather: WeatherSource | None = None,
    terrain: Terrain | None = None,
) -> tuple[WeatherFile, Store]:
    """The weather file for a request of one calendar year, and the store that answered."""
    shaping = {
        "freq": request.freq != "1h",
        "units": request.units != "w",
        "tilt, tracker, kwp": bool(request.plane or request.plant),
        "variables": not {*COMPONENTS, *request.weather} >= set(request.variables),
    }
    if idle := [name for name, given in shaping.items() if given]:
        raise InputError(f"{idle[0]}: format={format} holds hourly GHI, DNI, DHI and weather alone; leave it out")
    catalog = Catalog.of(stores)
    store, held = choose_store(catalog, lat, lon, request.period, "1h", request.zone)
    start, end = (own if asked is None else asked for asked, own in zip(request.period, held, strict=True))
    year = int(iso(held[0] + DAY)[:4])
    months = range((year - 1970) * 12, (year - 1969) * 12)
    if abs(start - month_start(months.start)) > DAY or abs(end - month_start(months.stop)) > DAY:
        raise InputError(f"start, end: format={format} holds one calendar year, as in start={year}, end={year + 1}")
    # A simulator needs the whole year, so a coarser store that has more of it goes before a finer one.
    store = max([store, *catalog.covering(lat, lon)], key=lambda each: len(set(each.months).intersection(months)))
    record = store_record(store, lat, lon, request.model, weather=weather, terrain=terrain, years=(year, year))
    record = replace(record, warnings=record.warnings + may_change(store, months))
    return year_file(record, year, format, request.min_coverage), store


def _coverage(hours: pd.DataFrame) -> pd.Series:
    return aggregate.monthly(hours[["ghi", "ghi_clear"]], hours.index.tz)["coverage"]


def filled(hours: pd.DataFrame, name: str) -> pd.Series:
    """One component with each missing row at its month's ratio to the clear sky, at that time of day."""
    values, clear = hours[name], hours[aggregate.clear_sky_of(name)]
    seen, month = clear.where(values.notna()), hours.index.month
    for groups in 24 * month + hours.index.hour, month:
        total = seen.groupby(groups).transform("sum")
        values = values.fillna(clear * hours[name].groupby(groups).transform("sum") / total.where(total >= 1))
    return values.fillna(0)


def _file(year: FileYear, period: str, format: str) -> WeatherFile:
    kind, place, stand_ins = WEATHER_FORMATS[format], year.location, year.weather.stand_ins
    parts = ["satmap", f"{place.lat:.4f}", f"{place.lon:.4f}", period]
    parts += [format] * (kind.suffix != f".{format}") + ["stand-in-weather"] * stand_ins
    return WeatherFile(kind.write(year), "_".join(parts) + kind.suffix, stand_ins, year.remarks)
