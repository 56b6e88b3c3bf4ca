"""The checks in their order, and what they find."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...arrays import BoolArray, FloatArray, IntArray
from ...errors import InputError
from ...tables import Table
from ...tables.averaging import interval_means
from ...tables.options import duration_text
from ...tables.vocabulary import IRRADIANCES
from ...times import HOUR, to_index, to_seconds
from . import filters
from .clock import Clock, check_clock
from .faults import Fault, dead_sensor
from .filters import KTP_LIMIT, Envelope, Flag
from .sky import CEILING_TURBIDITY, USUAL_TURBIDITY, Site, mean_sky
from .units import wrong_units

MAX_YEARS = 60

_STEP_NAMES = {
    Flag.FAULT: "lasting faults",
    Flag.LIMITS: "i BSRN limits",
    Flag.CLEAR_SKY: "ii clear-sky ceiling",
    Flag.CLEARNESS: "iii clearness",
    Flag.LOW_SUN: "iv sun under 7°",
    Flag.CLOSURE: "closure",
    Flag.INCOMPLETE: "incomplete hour",
}

_OVERZEALOUS = (
    (
        Flag.CLEAR_SKY | Flag.CLEARNESS,
        0.1,
        "filters ii and iii remove {}, so what is kept is biased; if the clock and calibration are right, the site "
        "is higher or drier than they were set for: lower --ceiling-turbidity and raise --ktp-limit",
    ),
    (
        Flag.CLOSURE,
        0.2,
        "the three components disagree in {}: a calibration or the tracker is off; --no-closure keeps those hours",
    ),
)


@dataclass(frozen=True)
class Checked:
    """The frames have a column for each of ghi, dni and dhi that the table has."""

    table: Table
    site: Site
    measured: pd.DataFrame
    """Means for every UTC hour of the record, of all its samples."""
    hours: pd.DataFrame
    """The same of the samples that are physically possible; zero at night."""
    hour_flags: pd.DataFrame
    """Every `Flag` that an hour earns; zero at night and where it is missing."""
    flags: pd.DataFrame
    """For each row of the table, its own flags and its hour's."""
    sky: pd.DataFrame
    """For each hour: ``cos_zenith``, ``dni_extra``, ``air_mass`` and the ceiling ``ghi_clear`` and ``dni_clear``."""
    faults: tuple[Fault, ...]
    clock: Clock
    envelope: Envelope | None
    daylight: BoolArray
    """For each row of the table, whether the Sun is up."""

    @property
    def warnings(self) -> list[str]:
        """The faults, and any test that removes so much that what is kept no longer stands for the site."""
        lines = [str(fault) for fault in self.faults] + ([self.clock.remark] if self.clock.remark else [])
        name = self.hours.columns[0]
        flags = self.hour_flags[name][self.hours[name].notna() & ~filters.low_sun(self.sky)]
        flags = flags[flags & Flag.FAULT.value == 0]
        for tests, share, text in _OVERZEALOUS:
            if (removed := (flags & tests.value > 0).mean()) > share:
                lines.append(text.format(f"{removed:.0%} of {name} hours"))
        return lines

    def passed(self, *, low_sun: bool = False) -> pd.DataFrame:
        """The hours, missing where rejected.

        With `low_sun`, for daily sums, hours with the Sun under 7° stay in unless a fault or BSRN's limits reject them.
        """
        flags = self.hour_flags
        if low_sun:
            flags = flags.mask(flags & Flag.LOW_SUN.value > 0, flags & (Flag.FAULT | Flag.LIMITS).value)
        return self.hours.where(flags == 0)

    def flagged(self) -> pd.DataFrame:
        """The table's rows with ``ghi_flag`` and its like, which are missing where the value is."""
        data, flags = self.table.data, self.flags
        return data.assign(**{f"{name}_flag": flags[name].astype("UInt8").mask(data[name].isna()) for name in flags})

    def counts(self, *, samples: bool = False) -> pd.DataFrame:
        """Daytime hours (or samples) with a value, how many each test removes in its turn, and how many are kept."""
        values, flags = (self.table.data, self.flags) if samples else (self.hours, self.hour_flags)
        day = self.daylight if samples else self.sky.cos_zenith.to_numpy() > 0
        steps = [flag for flag in Flag if samples or flag != Flag.INCOMPLETE]
        counts = {}
        for name in flags:
            earned = flags[name].to_numpy()[day & values[name].notna().to_numpy()]
            first = np.bincount(filters.first_flag(earned), minlength=max(Flag) + 1)
            counts[name] = [len(earned), *(first[flag] for flag in steps), first[0]]
        return pd.DataFrame(counts, ["daytime", *(_STEP_NAMES[flag] for flag in steps), "kept"])


def hourly_means(table: Table, site: Site | None = None) -> pd.DataFrame:
    """Every column for every UTC hour of the record; missing where under two thirds of the hour has values.

    With a `site`, GHI, DNI and DHI are zero in the hours of night, whatever the file has or lacks there.
    """
    starts, seconds = _spans(table)
    hours = interval_means(table.data, starts, seconds, HOUR)
    first, last = to_seconds(hours.index[[0, -1]])
    if last - first > MAX_YEARS * 8766 * HOUR:
        raise InputError(
            f"{table.name}: spans {hours.index[0].year} to {hours.index[-1].year}; the limit is {MAX_YEARS} years"
        )
    hours = hours.reindex(to_index(np.arange(first, last + 1, HOUR)))
    if site is not None:
        night = mean_sky(site, to_seconds(hours.index), HOUR).cos_zenith == 0
        hours.loc[night, hours.columns.intersection(IRRADIANCES)] = 0.0
    return hours


def check(
    table: Table,
    site: Site,
    *,
    ktp_limit: float = KTP_LIMIT,
    ceiling_turbidity: float = CEILING_TURBIDITY,
    closure: bool = True,
) -> Checked:
    """Check a table of hours or finer.

    The published `ceiling_turbidity` (filter ii, on Linke's usual scale) and `ktp_limit` (iii) suit humid lowlands.
    """
    table.require(*IRRADIANCES)
    for option, value, low, high in (
        ("ktp-limit", ktp_limit, 0.5, 2),
        ("ceiling-turbidity", ceiling_turbidity, 0.7, 5),
    ):
        if not low <= value <= high:
            raise InputError(f"--{option}: {value:g} is not between {low} and {high}")
    samples = table.data[[name for name in IRRADIANCES if name in table.data]]
    starts, seconds = _spans(table)
    middles = starts + seconds // 2
    measured = hourly_means(replace(table, data=samples))
    faults, clock = _lasting_faults(replace(table, data=samples), measured, site)

    sample_sky = mean_sky(site, starts, seconds)
    daylight = sample_sky.cos_zenith.to_numpy() > 0
    flags = _sample_flags(samples, sample_sky, middles, faults)
    # Of a faulty span the hours are kept, and flagged, so that they are counted and can be seen.
    usable = samples.where(flags != Flag.LIMITS.value) if seconds < HOUR else samples
    if closure and samples.shape[1] == 3:
        usable = usable.assign(beam=usable.dni * sample_sky.cos_zenith.to_numpy())
    del sample_sky
    hours = hourly_means(replace(table, data=usable), site)
    sky = mean_sky(site, to_seconds(hours.index), HOUR, ceiling_turbidity)
    hour_flags, envelope = _hour_flags(hours, sky, faults, ktp_limit)
    hours = hours[samples.columns]

    row = (middles - to_seconds(hours.index)[0]) // HOUR
    for name in samples:
        inherited = np.where(hours[name].isna(), Flag.INCOMPLETE.value, hour_flags[name]).astype(np.uint8)
        flags[name] = (flags[name].to_numpy() | inherited[row]) * samples[name].notna().to_numpy()
    return Checked(table, site, measured, hours, hour_flags, flags, sky, faults, clock, envelope, daylight)


def _spans(table: Table) -> tuple[IntArray, int]:
    seconds = int(table.interval.total_seconds())
    if seconds > HOUR:
        rows = f"whole {table.period}s" if table.period not in ("interval", "instant") else duration_text(seconds)
        raise InputError(f"{table.name}: its rows are {rows}; this needs hours or finer")
    return to_seconds(table.data.index) - seconds // 2 * (table.period == "instant"), seconds


def _lasting_faults(table: Table, hours: pd.DataFrame, site: Site) -> tuple[tuple[Fault, ...], Clock]:
    """Each search leaves out what the earlier ones have explained."""
    middles = to_seconds(hours.index) + HOUR // 2
    sky = mean_sky(site, to_seconds(hours.index), HOUR, USUAL_TURBIDITY)
    interval = int(table.interval.total_seconds())
    clock = check_clock(table, site)
    faults = list(clock.faults)
    for name in hours:
        faults += wrong_units(name, hours, sky, site, interval, table.options.flag("unit"))
    for name in hours:
        unexplained = pd.DataFrame({other: hours[other].mask(_during(faults, other, middles)) for other in hours})
        faults += dead_sensor(name, unexplained, sky, table.data[name], interval)
    return tuple(sorted(faults, key=lambda fault: fault.start)), clock


def _during(faults: list[Fault] | tuple[Fault, ...], name: str, middles: IntArray, margin: int = 0) -> BoolArray:
    inside = np.zeros(len(middles), bool)
    for fault in faults:
        if fault.column in (None, name):
            inside[slice(*np.searchsorted(middles, [fault.start - margin, fault.end + margin]))] = True
    return inside


def _sample_flags(
    samples: pd.DataFrame, sky: pd.DataFrame, middles: IntArray, faults: tuple[Fault, ...]
) -> pd.DataFrame:
    flags = {}
    night = sky.cos_zenith.to_numpy() == 0
    for name in samples:
        values = samples[name].to_numpy()
        # A thermopile reads a little below zero in the dark.
        impossible = filters.PHYSICALLY_POSSIBLE[name].broken(values, sky) & ~(night & (values < 0) & (values > -30))
        flags[name] = _bits({Flag.FAULT: _during(faults, name, middles), Flag.LIMITS: impossible})
    return pd.DataFrame(flags, samples.index)


def _hour_flags(
    hours: pd.DataFrame, sky: pd.DataFrame, faults: tuple[Fault, ...], ktp_limit: float
) -> tuple[pd.DataFrame, Envelope | None]:
    middles = to_seconds(hours.index) + HOUR // 2
    values: dict[str, FloatArray] = {name: hours[name].to_numpy() for name in IRRADIANCES if name in hours}
    flags = {
        name: _bits(
            {
                Flag.FAULT: _during(faults, name, middles, HOUR // 3),
                Flag.LIMITS: filters.EXTREMELY_RARE[name].broken(column, sky),
                Flag.CLEAR_SKY: filters.outside_clear_sky(name, column, sky),
                Flag.LOW_SUN: filters.low_sun(sky),
            }
        )
        for name, column in values.items()
    }
    # A component already known to be wrong says nothing about the others.
    sound = {name: np.where(flags[name] & (Flag.FAULT | Flag.LIMITS).value, np.nan, values[name]) for name in values}
    if "beam" in hours:
        total = hours.beam.to_numpy() + sound["dhi"] + 0 * sound["dni"]
        for name in flags:
            flags[name] |= _bits({Flag.CLOSURE: filters.closure_fails(sound["ghi"], total, sky)})
    envelope = None
    if "ghi" in values:
        flags["ghi"] |= _bits({Flag.CLEARNESS: filters.modified_clearness(values["ghi"], sky) >= ktp_limit})
    if "ghi" in values and "dni" in values:
        kt, kn = filters.clearness_index(sound["ghi"], sky), values["dni"] / sky.dni_extra.to_numpy()
        good = (flags["dni"] == 0) & (kn < kt)
        envelope = Envelope.fitted(kt[good], kn[good])
        lower, upper = envelope.bounds(kt) if envelope else (-np.inf, np.inf)
        flags["dni"] |= _bits({Flag.CLEARNESS: (kn >= kt) | (kn < lower) | (kn > upper)})
    day = sky.cos_zenith.to_numpy() > 0
    return pd.DataFrame({name: flags[name] * (day & ~np.isnan(values[name])) for name in flags}, hours.index), envelope


def _bits(tests: dict[Flag, BoolArray]) -> np.ndarray:
    return np.bitwise_or.reduce([failed * np.uint8(flag) for flag, failed in tests.items()])
