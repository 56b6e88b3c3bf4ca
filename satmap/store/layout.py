"""The groups, variables, packing and chunks of a store.

The time axes are fixed, from 1994 to 2049, so that any period can be added at any time and no task ever resizes an
array. Chunks that were never written take no space, and read as missing.
"""

from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from ..arrays import FloatArray, IntArray
from ..models.quality import Quality
from ..times import DAY, HOUR, MINUTE, month_of, month_start

FORMAT_VERSION = 2
"""That of a new store. Format 1 has no checksums."""

FIRST_MONTH, END_MONTH = (1994 - 1970) * 12, (2050 - 1970) * 12
EPOCH, END = month_start(FIRST_MONTH), month_start(END_MONTH)
SLOT = 10 * MINUTE
SLOTS_PER_DAY = DAY // SLOT

REFLECTANCE_TILE = 256
TILE = 64
"""Cells on a side of every other group's shards or chunks, and so of the tasks that write them."""
BLOCK = 720 * HOUR
"""The length of an irradiance shard."""


@dataclass(frozen=True)
class Group:
    step: int | None
    """Seconds; None for calendar months."""
    chunk: tuple[int, int, int]
    shard: tuple[int, int, int] | None
    compressor: Literal["zstd", "lz4"] = "zstd"

    def index(self, seconds: int) -> int:
        return month_of(seconds) - FIRST_MONTH if self.step is None else (seconds - EPOCH) // self.step

    def instant(self, index: int) -> int:
        return month_start(FIRST_MONTH + index) if self.step is None else EPOCH + index * self.step

    @property
    def extent(self) -> tuple[int, int, int]:
        """That of one object."""
        return self.shard or self.chunk

    @property
    def length(self) -> int:
        return self.index(END)

    def axis(self) -> IntArray:
        """The start of each interval."""
        if self.step is None:
            return np.array([month_start(month) for month in range(FIRST_MONTH, END_MONTH)])
        return np.arange(EPOCH, END, self.step)


GROUPS = {
    # Ingest writes a day at a time; the later stages read a tile and its margin.
    "reflectance": Group(SLOT, (SLOTS_PER_DAY, 32, 32), (SLOTS_PER_DAY, REFLECTANCE_TILE, REFLECTANCE_TILE)),
    "background": Group(None, (1, TILE, TILE), None),
    # Long thin chunks: ten years at a point are 122 small reads. lz4 halves their time for a tenth more disk.
    "irradiance": Group(HOUR, (BLOCK // HOUR, 8, 8), (BLOCK // HOUR, TILE, TILE), "lz4"),
    "monthly": Group(None, (1, TILE, TILE), None),
}


@dataclass(frozen=True)
class Variable:
    long_name: str
    units: str | None
    dtype: str
    scale: float | None = None
    """Of the packed integers. A variable without one is never missing: it is 0 where nothing was written."""
    gridded: bool = True
    extra: dict[str, Any] = field(default_factory=dict)

    @property
    def fill(self) -> int:
        return 0 if self.scale is None else int(np.iinfo(self.dtype).min)

    def pack(self, values: FloatArray | IntArray) -> IntArray:
        if self.scale is None:
            return values.astype(self.dtype)
        limit = min(np.iinfo(self.dtype).max, 2**30)
        counts = np.rint(values * np.float32(1 / self.scale)).clip(-limit, limit)
        return np.fmax(counts, self.fill).astype(self.dtype)  # fmax turns NaN into the fill value

    def unpack(self, counts: IntArray, dtype: type = np.float32) -> Any:
        if self.scale is None:
            return counts
        values: FloatArray = counts.astype(dtype)
        values /= round(1 / self.scale)
        values[counts == self.fill] = np.nan
        return values


_IRRADIANCES = {
    "ghi": ("global horizontal", "cloud-index model", "surface_downwelling_shortwave_flux_in_air"),
    "dni": ("direct normal", "cloud-index model", None),
    "dhi": ("diffuse horizontal", "cloud-index model", "surface_diffuse_downwelling_shortwave_flux_in_air"),
    "ghi_jpt": ("global horizontal", "JPT-v2", "surface_downwelling_shortwave_flux_in_air"),
    "dni_jpt": ("direct normal", "JPT-v2 and RA2s", None),
    "dhi_jpt": ("diffuse horizontal", "JPT-v2 and RA2s", "surface_diffuse_downwelling_shortwave_flux_in_air"),
    "ghi_clear": ("global horizontal", "clear sky", "surface_downwelling_shortwave_flux_in_air_assuming_clear_sky"),
    "dni_clear": ("direct normal", "clear sky", None),
}
_FLAGS = {
    "flag_masks": [int(bit) for bit in Quality],
    "flag_meanings": " ".join(str(bit.name).lower() for bit in Quality),
}
_LONGITUDE = Variable("longitude of the satellite", "degrees_east", "int16", 0.1, gridded=False)

VARIABLES: dict[str, dict[str, Variable]] = {
    "reflectance": {
        "reflectance_factor": Variable(
            "mean visible reflectance factor, not divided by cos zenith", "%", "int16", 0.01
        ),
        "reflectance_factor_1_6": Variable(
            "mean reflectance factor at 1.6 µm, not divided by cos zenith", "%", "int16", 0.01
        ),
        "brightness_temperature": Variable(
            "mean brightness temperature at 10.3 µm",
            "K",
            "int16",
            0.02,
            extra={"standard_name": "toa_brightness_temperature"},
        ),
        "scan_offset": Variable("time from the start of the slot to the scan of the cell", "s", "int16"),
        "satellite": Variable("number of the GOES satellite; 0 in a slot with no scan", None, "uint8", gridded=False),
        "satellite_longitude": _LONGITUDE,
    },
    "background": {
        "a": Variable("constant term of the cloud-free reflectance factor", "%", "int32", 1e-4),
        "b": Variable("coefficient of cos zenith", "%", "int32", 1e-4),
        "c": Variable("coefficient of sin zenith cos gamma", "%", "int32", 1e-4),
        "d": Variable("coefficient of sin zenith cos² gamma", "%", "int32", 1e-4),
        "matte": Variable("two-sky model: coefficient of matte ground", "%", "int32", 1e-4),
        "hot_spot": Variable("two-sky model: coefficient of the ground's hot spot", "%", "int32", 1e-4),
        "haze": Variable("two-sky model: coefficient of the air's scattering", "%", "int32", 1e-4),
        "azimuthal": Variable("two-sky model: coefficient of sin zenith cos² gamma", "%", "int32", 1e-4),
        "trend": Variable("two-sky model: the matte ground's change in 30 days", "%", "int32", 1e-4),
        "clear_count": Variable("clear samples in the fit", "1", "int16"),
        "clear_days": Variable("days with a clear sample", "1", "int16"),
        "residual": Variable("robust standard deviation of the clear samples about the fit", "%", "int16", 0.01),
        "albedo": Variable("mean planetary reflectance of the clear samples", "%", "int16", 0.01),
        "abi": Variable("1 if fitted on ABI scans, 0 if on those of GOES-8 to 15", None, "uint8", gridded=False),
        "satellite_longitude": _LONGITUDE,
    },
    "irradiance": {
        **{
            name: Variable(
                f"{what} irradiance, {model}",
                "W m-2",
                "int16",
                0.1,
                extra={"cell_methods": "time: mean"} | ({"standard_name": standard} if standard else {}),
            )
            for name, (what, model, standard) in _IRRADIANCES.items()
        },
        "quality": Variable("quality flags", None, "uint8", extra=_FLAGS),
    },
    "monthly": {
        **{
            name: Variable(f"mean daily {what} irradiation, {model}", "kWh m-2 day-1", "int32", 1e-5)
            for name, (what, model, _) in _IRRADIANCES.items()
        },
        "coverage": Variable("share of the month's clear-sky energy that was seen", "1", "int16", 1e-4),
    },
}
"""A store gains those that it lacks when it is next written. A released variable's type and scale never change."""
