"""What a clear-sky model needs to know of the air, and where it comes from."""

import io
import logging
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path

import numpy as np

from ..errors import InputError
from ..grid import Box, box_text
from ..sun import Sun
from ..times import HOUR, date_text, iso, month_of
from . import cycles, merra2, site_files
from .choices import CLIMATOLOGY, INEICHEN, KEYWORDS, ON_AEROSOL, ON_TURBIDITY, PAMPA, Specs, each
from .fields import Fields
from .quantities import AEROSOL_AND_WATER, QUANTITIES, check_range

_AEROSOL_SOURCES = "MERRA-2 granules, a site's table, or constants such as aod550=0.1,precipitable_water=2"
_CYCLE = "cycle_"

_log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class Atmosphere:
    """The air over one box during one period, complete in itself: it needs none of the user's files."""

    monthly: cycles.Cycles = field(default_factory=dict)
    """Each shaped (12, 1), or (12, 2) for north and south of the Río Negro."""
    series: Fields | None = None
    turbidity_by: str | None = None
    """``climatology`` for pvlib's, or ``ineichen`` for his formula. Else it is among the values, or by Remund's."""

    @property
    def names(self) -> set[str]:
        """The quantities that it gives."""
        held = {*self.monthly, *(self.series.values if self.series else ())}
        return held | {"linke_turbidity"} if self.turbidity_by else held

    def to_bytes(self) -> bytes:
        """The same atmosphere always gives the same bytes: a store recomputes a month when they change."""
        arrays = dict(self.monthly)
        if series := self.series:
            arrays = {_CYCLE + name: cycle for name, cycle in arrays.items()} | series.values
            arrays |= {"axis": np.array([series.start, series.step]), "lat": series.lat, "lon": series.lon}
        if not arrays:
            return b""
        if self.turbidity_by:
            arrays["turbidity_by"] = np.frombuffer(self.turbidity_by.encode(), np.uint8)
        stream = io.BytesIO()
        np.savez_compressed(stream, allow_pickle=False, **dict(sorted(arrays.items())))
        return stream.getvalue()

    @classmethod
    def from_bytes(cls, data: bytes) -> "Atmosphere":
        if not data:
            return cls(turbidity_by=CLIMATOLOGY)
        arrays = dict(np.load(io.BytesIO(data)))
        turbidity_by = bytes(arrays.pop("turbidity_by", b"")).decode() or None
        if "axis" not in arrays:
            return cls(arrays, None, turbidity_by)
        monthly = {name.removeprefix(_CYCLE): arrays.pop(name) for name in list(arrays) if name.startswith(_CYCLE)}
        start, step = arrays.pop("axis").tolist()
        return cls(monthly, Fields(start, step, arrays.pop("lat"), arrays.pop("lon"), arrays), turbidity_by)


def load_atmosphere(spec: Specs, clear_sky: str, bbox: Box, start: int, end: int) -> Atmosphere:
    """Read the atmosphere that `spec` names, for one model, box and month; refuse one that the model cannot use.

    `spec` is a keyword, constants as ``NAME=NUMBER,...``, a table or MERRA-2 granules; or several of these that give
    different quantities. A series that misses the period is refused. One that covers a part leaves the rest missing,
    and a warning is logged.
    """
    source = " + ".join(each(spec))
    if clear_sky == "mcclear":
        if len(each(spec)) > 1:
            raise InputError("--clear-sky mcclear takes one --atmosphere, the site's CSV from CAMS")
        air = _mcclear(source, bbox, start, end)
        needed: tuple[str, ...] = site_files.MCCLEAR_RATIOS
    else:
        parts = read_sources(each(spec), bbox, start, end)
        air = _joined(parts)
        needed, taken = _inputs(air, clear_sky, source)
        for name in [name for name, part in parts.items() if len(parts) > 1 and not part.names & taken]:
            _warn_once(f"the {clear_sky} clear sky takes nothing from --atmosphere {name}, which is left out")
            del parts[name]
        air = _joined(parts)
    if air.series and (varying := tuple(name for name in needed if name in air.series.values)):
        _check_cover(air.series, varying, source, start, end)
    return air


@cache
def _warn_once(message: str) -> None:
    _log.warning(f"warning: {message}")


def read_sources(specs: tuple[str, ...], bbox: Box, start: int, end: int) -> dict[str, Atmosphere]:
    """Each source by its name. All granules are one source, since a day's collections may lie apart."""
    granules = [spec for spec in specs if Path(spec).exists() and merra2.is_granules(Path(spec))]
    granules = [spec for spec in granules if spec not in KEYWORDS]
    parts = {spec: _read(spec, bbox, start, end) for spec in specs if spec not in granules}
    if granules:
        parts[" + ".join(granules)] = Atmosphere(series=_granules(granules, bbox, start, end))
    return parts


def _joined(parts: dict[str, Atmosphere]) -> Atmosphere:
    whole, givers = Atmosphere(), dict[str, str]()
    for source, part in parts.items():
        for name in sorted(part.names):
            if givers.setdefault(name, source) != source:
                raise InputError(f"--atmosphere: {givers[name]} and {source} both give {name}; keep one of them")
        series = whole.series or part.series
        if whole.series and part.series:
            if len({(s.start, s.step, s.lat.size, s.lon.size) for s in (whole.series, part.series)}) > 1:
                raise InputError(
                    f"--atmosphere: {source} and {givers[next(iter(whole.series.values))]} differ in their times or "
                    "their grid; give granules alone, or tables with the same step"
                )
            series = replace(whole.series, values=whole.series.values | part.series.values)
        whole = Atmosphere(whole.monthly | part.monthly, series, whole.turbidity_by or part.turbidity_by)
    return whole


def _read(spec: str, bbox: Box, start: int, end: int) -> Atmosphere:
    if spec in (CLIMATOLOGY, INEICHEN):
        return Atmosphere(turbidity_by=spec)
    if spec == PAMPA:
        if not cycles.in_pampa(bbox):
            raise InputError(
                f"the Pampa cycles hold within {box_text(cycles.PAMPA_BOX)}, not in {box_text(bbox)}; "
                "give --atmosphere climatology, or a cycle of your own from satmap turbidity"
            )
        return Atmosphere(cycles.pampa_cycles())
    path = Path(spec)
    if not path.exists() and "=" not in path.name:
        raise InputError(
            f"--atmosphere: {spec} is no file or folder, and not {', '.join(KEYWORDS)}, or constants such as "
            "linke_turbidity=3.2"
        )
    monthly = cycles.read_cycles(path) if path.exists() else cycles.parse_constants(spec)
    if monthly is None:
        return Atmosphere(series=site_files.read_atmosphere_series(path, bbox, start, end))
    months = [month % 12 for month in range(month_of(start), month_of(end - 1) + 1)]
    return Atmosphere(cycles.for_months(monthly, months, spec))


def _mcclear(spec: str, bbox: Box, start: int, end: int) -> Atmosphere:
    if not Path(spec).is_file():
        raise InputError(f"--clear-sky mcclear needs the site's CSV from CAMS as --atmosphere, and {spec} is no file")
    return Atmosphere(series=site_files.read_mcclear(Path(spec), bbox, start, end))


def _granules(specs: list[str], bbox: Box, start: int, end: int) -> Fields:
    path = " + ".join(specs)
    fields = merra2.read_granules(map(Path, specs), list(merra2.QUANTITIES), bbox, (start - HOUR, end + HOUR))
    if not fields.values:
        raise InputError(f"{path} has no MERRA-2 aerosol or water from {date_text(start)} to {date_text(end - 1)}")
    values = {}
    for variable, raw in fields.values.items():
        name, factor = merra2.QUANTITIES[variable]
        check_range(name, raw * factor, f"{path}, {variable}")
        # Three digits are more than MERRA-2 knows, and halve what a store keeps.
        values[name] = (raw * factor).astype(np.float16)
    return replace(fields, values=values)


def _inputs(air: Atmosphere, clear_sky: str, spec: str) -> tuple[tuple[str, ...], set[str]]:
    """The quantities that the model needs, which the atmosphere must have, and all those that it takes."""
    turbidities = {name for name in QUANTITIES if name.startswith("linke")}
    given = clear_sky in ON_TURBIDITY and "linke_turbidity" in air.names
    needed, taken = (
        (("linke_turbidity",), turbidities) if given else ((), {"linke_turbidity_kip"} if clear_sky == "kip" else set())
    )
    if given and clear_sky not in ON_AEROSOL and air.turbidity_by != INEICHEN:
        return needed, taken
    if lacking := [name for name in AEROSOL_AND_WATER if name not in air.names]:
        nasa = {ours: theirs for theirs, (ours, _) in merra2.QUANTITIES.items()}
        named = " or ".join(f"{name} (MERRA-2's {nasa[name]})" for name in lacking)
        advice = (
            f"add --atmosphere {_AEROSOL_SOURCES}; or choose --clear-sky esra, which needs turbidity alone"
            if clear_sky in ON_AEROSOL
            else f"give it both, or linke_turbidity{f' in place of {INEICHEN}' * given}"
        )
        raise InputError(f"the {clear_sky} clear sky needs aerosol and water, and {spec} has no {named}; {advice}")
    return needed + AEROSOL_AND_WATER, taken | (set(QUANTITIES) - turbidities)


def _check_cover(series: Fields, needed: tuple[str, ...], spec: str, start: int, end: int) -> None:
    step = min(series.step, HOUR)
    instants = np.arange(start + step // 2, end, step)
    instants = instants[Sun.at(instants).cos_zenith(float(series.lat.mean()), float(series.lon.mean())) > 0]
    lacking = np.any([np.isnan(series.during(name, instants)).any(axis=1) for name in needed], axis=0)
    period = f"{date_text(start)} to {date_text(end - 1)}"
    if lacking.size and lacking.all():
        raise InputError(f"{spec} has nothing for the daylight of {period}; extend it, or leave that period out")
    if lacking.any():
        _log.warning(
            f"warning: {spec} lacks {np.ceil(lacking.sum() * step / HOUR):,.0f} daylight hours of {period}, first "
            f"{iso(instants[lacking][0] - step // 2)}; they are missing, and so is any total that needs them"
        )
