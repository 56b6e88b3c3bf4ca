"""The irradiance, weather and PV output at one point of a store, at any frequency and on any plane."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime, tzinfo
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..arrays import BoolArray
from ..errors import InputError, NotCoveredError
from ..models.aggregate import MIN_COVERAGE
from ..models.quality import Quality
from ..store import Store
from ..sun import Sun
from ..terrain import Terrain, open_terrain
from ..times import DAY, HOUR, MINUTE, iso, month_of, month_start, to_seconds
from ..weather import WEATHER, WeatherSource, open_weather
from .bounds import BOUNDS, NEEDED, bounds
from .catalog import Catalog, Stores, extent, period_held
from .frequency import CALENDAR, STEP, at_frequency, interval_hours, period_start, states_at, step_of
from .notes import doubts, may_change, partly_seen
from .on_site import OnSite, on_site
from .request import SeriesRequest
from .variables import AIR, COMPONENTS, IRRADIANCE, NO_IMAGE, SIMULATED, stored_name, too_little_seen


def point_series(
    store: Stores,
    lat: ArrayLike,
    lon: ArrayLike,
    *,
    start: str | int | datetime | None = None,
    end: str | int | datetime | None = None,
    variables: str | Sequence[str] | None = None,
    model: str = "cim",
    freq: str = "1h",
    tz: str | int | tzinfo = "UTC",
    units: str = "w",
    min_coverage: float = MIN_COVERAGE,
    max_days: Mapping[str, int] | None = None,
    weather: Any = None,
    terrain: Any = None,
    **plane_options: Any,
) -> tuple[pd.DataFrame, dict[str, Any]]:
    """The series of the cell that holds a point, and its metadata.

    Parameters
    ----------
    store : a store, its path, or a catalog, of which the finest store with data for the point and period answers
    lat, lon : one point, or as many of each as there are points
    start, end : in `tz` unless they carry an offset; `end` is exclusive. They are cut to the months that the store
        holds and widened to whole intervals. By default, the whole record.
    variables : by default ``ghi``, ``dni`` and ``dhi``; a plane adds ``poa_global`` if no ``poa_*`` is named, and a
        plant adds ``ac_power``
    model : ``cim`` or ``jpt-v2``; the columns have the same names with both
    freq : ``10min``, ``15min``, ``30min``, ``1h``, ``1d``, ``1mo`` or ``1y``, or pandas' ``h``, ``D``, ``MS``, ``YS``
    tz : the zone of the labels, and of days, months and years
    units : ``w`` for each interval's mean [W/m²], ``kwh`` for its total, in columns such as ``ghi_kwh_m2``
    min_coverage : a month of which less was seen is missing, and so is its year
    max_days : the longest period allowed at each `freq`
    weather, terrain : what `open_weather` and `open_terrain` take or give
    plane_options : ``tilt``, ``azimuth``, ``tracker`` and the other fields of :class:`Plane`; ``kwp`` and the other
        fields of :class:`Plant`

    Returns
    -------
    A frame labelled by the start of each interval, NaN where missing, and a dict that is plain JSON. For several
    points, the index is ``(point, time)`` and the dict is ``{"points": [...]}``. Points are numbered from 0, or keep
    their labels if `lat` is a pandas Series.
    """
    request = SeriesRequest.of(
        start=start,
        end=end,
        variables=variables,
        model=model,
        freq=freq,
        tz=tz,
        units=units,
        min_coverage=min_coverage,
        **plane_options,
    )
    catalog = Catalog.of(store)
    weather = weather if hasattr(weather, "hourly") else open_weather(weather)
    terrain = terrain if hasattr(terrain, "horizon") else open_terrain(terrain)
    lats, lons = np.asarray(lat, float), np.asarray(lon, float)
    if lats.shape != lons.shape or lats.ndim > 1 or not lats.size:
        raise InputError(
            f"lat, lon: give one number of each, or two lists as long; these have {lats.size} and {lons.size}"
        )
    frames, metas = zip(
        *(
            read_series(catalog, north, east, request, weather=weather, terrain=terrain, max_days=max_days)
            for north, east in zip(lats.ravel().tolist(), lons.ravel().tolist(), strict=True)
        ),
        strict=True,
    )
    if not lats.ndim:
        return frames[0], metas[0]
    labels = lat.index if isinstance(lat, pd.Series) else range(len(frames))
    return pd.concat(frames, keys=labels, names=["point"]), {"points": list(metas)}


def read_series(
    stores: Stores,
    lat: float,
    lon: float,
    request: SeriesRequest,
    *,
    weather: WeatherSource | None = None,
    terrain: Terrain | None = None,
    max_days: Mapping[str, int] | None = None,
) -> tuple[pd.DataFrame, dict[str, Any]]:
    """`point_series` for one point. `weather` and `terrain` are asked only if the request has a use for them."""
    freq, zone = request.freq, request.zone
    if request.weather and weather is None:
        raise InputError(f"variables: {request.weather[0]} needs weather, and none is given; see --weather")
    catalog = Catalog.of(stores)
    store, (first, last) = choose_store(catalog, lat, lon, request.period, freq, zone)
    if max_days and last - first > max_days[freq] * DAY:
        raise InputError(
            f"start, end: {-((first - last) // DAY)} days is over the limit of {max_days[freq]} for freq={freq}; "
            "ask for a shorter period"
        )
    point = describe_point(store, lat, lon)
    sources = {name: stored_name(name, request.model) for name in request.variables}
    components = [stored_name(name, request.model) for name in COMPONENTS if request.plane or request.plant]
    bounded = [name for name in sources if name in BOUNDS]
    behind = {stored_name(name, request.model): name for name in NEEDED if bounded}
    fine = read_point(store, lat, lon, first, last, [*sources.values(), *components, *behind, "quality"], freq=freq)
    site = on_site(fine, point, request, weather, terrain)
    frame = _at_intervals(fine, site, request, (first, last))
    if bounded:
        hours = read_point(store, lat, lon, first - 2 * HOUR, last + 2 * HOUR, list(behind))[list(behind)]
        means, cell = frame.filter(behind).rename(columns=behind), (point["cell"]["lat"], point["cell"]["lon"])
        two_sky = store.settings.coefficients.runs_two_sky(request.model)
        frame = frame.join(bounds(means, freq, hours.rename(columns=behind), *cell, two_sky, bounded))
    result, unit_of = in_units(frame, sources, freq, request.units)

    missing = _any_missing(result, [name for name in result if name not in WEATHER])
    notes = _notes(store, request.period, (first, last)) + _longer_elsewhere(catalog, store, lat, lon, request.period)
    notes += doubts(fine) + site.notes
    if freq in CALENDAR and not all(name.endswith("_clear") or name in WEATHER for name in sources):
        notes += partly_seen(frame["coverage"][~missing].to_numpy(), "values")
    if lacking := np.count_nonzero(_any_missing(result, request.weather)):
        notes.append(f"{lacking} of {len(result)} values lack some of the weather.")
    meta = point | {
        "model": request.model,
        "freq": freq,
        "tz": str(zone),
        "time_label": "start",
        "start": iso(first),
        "end": iso(last),
        "units": unit_of,
        "coverage": extent(store) | {"intervals": len(result), "missing": int(np.count_nonzero(missing))},
        "notes": notes + _why_missing(missing, frame, freq, request.min_coverage),
        **site.meta,
    }
    if "quality" in sources:
        meta["quality_flags"] = {str(flag.name).lower(): flag.value for flag in Quality}
    return result, meta


def read_point(
    store: Store, lat: float, lon: float, start: int, end: int, names: Sequence[str], *, freq: str = "1h"
) -> pd.DataFrame:
    """The hours, or for a finer `freq` the ten-minute steps, from which :func:`at_frequency` makes stored `names`."""
    row, col = store.grid.cell(lat, lon)
    centre = float(store.grid.lat[row]), float(store.grid.lon[col])
    wanted = [name for name in names if name in IRRADIANCE or name == "quality"]
    wanted = list(dict.fromkeys(wanted + (["ghi", "ghi_clear", "dni_clear"] if freq in CALENDAR else [])))
    if step_of(freq) == STEP:
        frame = store.steps(row, col, start // HOUR * HOUR, -(-end // HOUR) * HOUR)[wanted]
        frame = frame.assign(cos_zenith=Sun.at(to_seconds(frame.index) + 5 * MINUTE).cos_zenith(*centre))
    else:
        frame = store.hourly(row, col, -(-start // HOUR) * HOUR, -(-end // HOUR) * HOUR, wanted)
    return _dark_as_zero(frame, *centre, step_of(freq))


def describe_point(store: Store, lat: float, lon: float) -> dict[str, Any]:
    """Which store and cell answer for a point."""
    grid = store.grid
    row, col = grid.cell(lat, lon)
    cell = {
        "lat": round(float(grid.lat[row]), 6),
        "lon": round(float(grid.lon[col] - 360 * (grid.lon[col] > 180)), 6),
        "resolution": grid.resolution,
        "altitude": round(float(store.altitude(row, col))),
    }
    return {"store": store.name, "simulated": store.simulated, "lat": lat, "lon": lon, "cell": cell}


def _at_intervals(fine: pd.DataFrame, site: OnSite, request: SeriesRequest, window: tuple[int, int]) -> pd.DataFrame:
    """Energy by its rules, and states as plain means."""
    if site.flows:
        fine = fine.assign(**site.flows)
    if request.freq in CALENDAR and "quality" not in request.variables:
        fine = fine.drop(columns="quality")
    frame = at_frequency(fine, request.freq, request.zone, request.min_coverage)
    frame = frame.iloc[slice(*np.searchsorted(to_seconds(frame.index), window))]
    for rows, step in site.states:
        frame = frame.assign(**states_at(rows, step, frame.index, request.freq))
    return frame


def _any_missing(frame: pd.DataFrame, names: Iterable[str]) -> BoolArray:
    missing = np.zeros(len(frame), bool)
    for name in names:
        missing |= np.isnan(frame[name].to_numpy())
    return missing


def choose_store(
    stores: Stores, lat: float, lon: float, asked: tuple[int | None, int | None], freq: str, zone: tzinfo
) -> tuple[Store, tuple[int, int]]:
    """The finest store with data for a point between two instants, and the whole intervals that it can give."""
    covering = Catalog.of(stores).covering(lat, lon)
    for store in covering:
        if window := _window(store, asked, freq, zone):
            return store, window
    period = ", ".join(f"{name}={iso(at)}" for name, at in zip(("start", "end"), asked, strict=True) if at is not None)
    held = "; ".join(f"{store.name} holds {period_held(store)}" for store in covering)
    raise NotCoveredError(f"no data for {period or 'this point'}: {held}. `satmap backfill` adds a period to a store.")


def _window(store: Store, asked: tuple[int | None, int | None], freq: str, zone: tzinfo) -> tuple[int, int] | None:
    """The whole intervals to answer with, or None if the store has nothing in the period."""
    if store.span is None or not (months := store.months):
        return None
    edges = month_start(months[0]), month_start(months[-1] + 1)
    firsts, lasts = ((edge, period_start(edge + 15 * DAY, "1mo", zone)) for edge in edges)
    # A record that starts on 1 January in UTC should not open with an empty December elsewhere.
    low, high = (max(firsts), min(lasts)) if freq in CALENDAR else (min(firsts), max(lasts))
    # Nor should its first and last UTC days add a sliver of the local day beside them.
    inset = 11 * HOUR if freq in CALENDAR else 0
    first = max(store.span[0] + inset if asked[0] is None else asked[0], low)
    last = min(store.span[1] - inset if asked[1] is None else asked[1], high)
    if last <= first or set(months).isdisjoint(range(month_of(first), month_of(last - 1) + 1)):
        return None
    return period_start(first, freq, zone), period_start(last - 1, freq, zone, ahead=1)


def _dark_as_zero(frame: pd.DataFrame, lat: float, lon: float, step: int) -> pd.DataFrame:
    """Night is zero beyond the store's UTC months too, where a local day, month or year ends."""
    empty = np.flatnonzero(_any_missing(frame, [name for name in frame if name in IRRADIANCE]))
    if not empty.size:
        return frame
    middles = to_seconds(frame.index)[empty, None] + np.arange(STEP // 2, step, STEP)
    dark = np.zeros(len(frame), bool)
    dark[empty] = (Sun.at(middles).cos_zenith(lat, lon) <= 0).all(axis=1)
    return frame.assign(**{name: np.where(dark, 0, frame[name]) for name in frame if name in IRRADIANCE})


def in_units(
    frame: pd.DataFrame, sources: dict[str, str], freq: str, units: str
) -> tuple[pd.DataFrame, dict[str, str]]:
    columns, unit_of = {}, {}
    for name, source in sources.items():
        values = frame[source].to_numpy("uint8" if name == "quality" else float)
        if name == "quality":
            columns[name], unit_of[name] = values, "bit mask"
        elif name == "coverage":
            columns[name], unit_of[name] = values.round(4), "1"
        elif name in AIR:
            columns[name], unit_of[name] = values.round(2), AIR[name][1]
        elif units == "kwh":
            total, unit = (f"{name}_kwh", "kWh") if name == "ac_power" else (f"{name}_kwh_m2", "kWh/m2")
            columns[total], unit_of[total] = (values * interval_hours(frame.index, freq) / 1000).round(6), unit
        else:
            columns[name], unit_of[name] = values.round(2), "W" if name == "ac_power" else "W/m2"
    return pd.DataFrame(columns, frame.index.rename("time"), copy=False), unit_of


def _notes(store: Store, asked: tuple[int | None, int | None], window: tuple[int, int]) -> list[str]:
    notes = [SIMULATED] * store.simulated
    if (asked[0] is not None and asked[0] < window[0]) or (asked[1] is not None and asked[1] > window[1]):
        notes.append(f"The period is cut to what the store holds: {period_held(store)}.")
    return notes + may_change(store, range(month_of(window[0]), month_of(window[1] - 1) + 1))


def _longer_elsewhere(
    catalog: Catalog, store: Store, lat: float, lon: float, asked: tuple[int | None, int | None]
) -> list[str]:
    """Name a coarser store that has more of the months asked for. The hours that a zone adds at an end do not count."""
    first = -np.inf if asked[0] is None else month_of(asked[0] + 14 * HOUR)
    last = np.inf if asked[1] is None else month_of(asked[1] - 14 * HOUR)

    def months(of: Store) -> int:
        return sum(first <= month <= last for month in of.months)

    longest = max((each for each in catalog.covering(lat, lon) if each is not store), key=months, default=None)
    if longest is None or months(longest) <= months(store):
        return []
    return [f"{store.name} is the finest store here, but store={longest.name} holds more of the period."]


def _why_missing(missing: BoolArray, frame: pd.DataFrame, freq: str, min_coverage: float) -> list[str]:
    if not missing.any():
        return []
    best = frame["coverage"][missing].max() if freq in CALENDAR else 0
    if best == 0:
        reason = f"a year needs twelve months, and in some {NO_IMAGE}" if freq == "1y" else NO_IMAGE
    elif freq == "1d":
        reason = "more than two of their daylight hours are missing"
    else:
        reason = too_little_seen(best, min_coverage, of_year=freq == "1y")
    return [f"{missing.sum()} of {len(frame)} values are missing: {reason}."]
