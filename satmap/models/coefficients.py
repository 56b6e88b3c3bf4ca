"""The coefficients of the all-sky models, where each set comes from, and the file that holds them."""

import json
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any, ClassVar

from ..errors import InputError
from ..files import replacing

MAX_FILE_BYTES = 100_000

_TWO_SKY_SETS = "two_sky_ghi", "two_sky_dni"


@dataclass(frozen=True)
class CimCoefficients:
    """With the last two at their defaults, this is the published model."""

    a: float
    b: float
    saturation: float
    """Planetary reflectance of full cloud, ρ_max [%]."""
    source: str
    sun_exponent: float = 0.0
    """ρ_max is multiplied by cos θz to this power."""
    min_index: float = -0.05
    """The least cloud index."""

    def __post_init__(self) -> None:
        _check(self, a=(0, 2), b=(-0.5, 1), saturation=(20, 200), sun_exponent=(-1, 1), min_index=(-0.2, 0))


@dataclass(frozen=True)
class JptCoefficients:
    """d is in W/m² for each per cent of reflectance factor (JPT-v2), or for each per cent squared (JPT)."""

    a: float
    b: float
    c: float
    d: float
    source: str

    def __post_init__(self) -> None:
        _check(self, a=(-10, 10), b=(-10, 10), c=(-10, 10), d=(-100, 100))


@dataclass(frozen=True)
class BdJptCoefficients:
    """JPT for each of three bands of the cloud index. The published limits are not at hand; the defaults are ours."""

    clear: JptCoefficients
    partly_cloudy: JptCoefficients
    overcast: JptCoefficients
    clear_below: float = 0.1
    overcast_from: float = 0.6

    def __post_init__(self) -> None:
        _check(self, clear_below=(0, 1))
        _check(self, overcast_from=(self.clear_below, 1))

    @property
    def bands(self) -> tuple[JptCoefficients, JptCoefficients, JptCoefficients]:
        return self.clear, self.partly_cloudy, self.overcast


@dataclass(frozen=True)
class TwoSkyCoefficients:
    clear: float
    """GHI with no cloud, over the clear sky's. Only a local fit moves it from 1."""
    transmittance: float
    """GHI under the thinnest cloud, over the extraterrestrial, with the sun overhead."""
    slant_exponent: float
    """That share is multiplied by cos θz to this power."""
    saturation: float
    """Planetary reflectance of full cloud, with the sun overhead [%]."""
    sun_exponent: float
    """The saturation is multiplied by cos θz to this power."""
    floor: float
    """The share of the thinnest cloud's light that the thickest lets through."""
    source: str

    RANGES: ClassVar = {
        "clear": (0.5, 1.5),
        "transmittance": (0.3, 1.2),
        "slant_exponent": (0, 1),
        "saturation": (40, 150),
        "sun_exponent": (-0.5, 1),
        "floor": (0, 0.5),
    }

    def __post_init__(self) -> None:
        _check(self, **self.RANGES)


@dataclass(frozen=True)
class BeamCoefficients:
    """The two-sky model's DNI over the clear sky's, in powers of the same ratio for GHI."""

    clear: float
    layer_exponent: float
    broken_share: float
    broken_exponent: float
    source: str

    RANGES: ClassVar = {
        "clear": (0.5, 1.5),
        "layer_exponent": (1, 10),
        "broken_share": (0, 1),
        "broken_exponent": (0.5, 10),
    }

    def __post_init__(self) -> None:
        _check(self, **self.RANGES)


@dataclass(frozen=True)
class Coefficients:
    """One set for each model. CIM's, and any local fit, hold only with the clear sky that they were fitted with."""

    clear_sky: str
    cim_ghi: CimCoefficients
    cim_dni: CimCoefficients
    jpt_v2: JptCoefficients
    jpt: JptCoefficients
    bd_jpt: BdJptCoefficients
    atmosphere: str | None = None
    """Its name, or its file's, for a local fit: that absorbs the atmosphere's bias. None goes with any."""
    two_sky_ghi: TwoSkyCoefficients | None = None
    two_sky_dni: BeamCoefficients | None = None
    """With these two, the two-sky model takes CIM's place."""

    @property
    def two_sky(self) -> bool:
        return bool(self.two_sky_ghi and self.two_sky_dni)

    def runs_two_sky(self, model: str) -> bool:
        """Whether the values of the model of that name are the two-sky model's."""
        return model == "cim" and self.two_sky

    def check_sky(self, clear_sky: str, atmosphere: str) -> None:
        """Refuse a clear sky or an atmosphere other than that of the fit."""
        if clear_sky != self.clear_sky:
            raise InputError(
                f"the coefficients were fitted with the {self.clear_sky} clear sky and do not hold for "
                f"{clear_sky}; fit them again, or give --coefficients default"
            )
        if self.atmosphere not in (None, Path(atmosphere).name):
            raise InputError(
                f"the coefficients were fitted with the atmosphere {self.atmosphere} and do not hold for "
                f"{Path(atmosphere).name}; give that --atmosphere, fit them again, or give --coefficients default"
            )

    def to_dict(self) -> dict[str, Any]:
        return {name: value for name, value in asdict(self).items() if value or name not in _TWO_SKY_SETS}

    @classmethod
    def from_dict(cls, record: dict[str, Any]) -> "Coefficients":
        """The inverse of `to_dict`. A set that is left out is the shipped one; with neither two-sky set, CIM runs."""
        if not isinstance(record, dict) or not isinstance(record.get("clear_sky"), str):
            raise InputError('it does not name its "clear_sky"')
        record = {name: value for name, value in record.items() if value is not None or name not in _TWO_SKY_SETS}
        family = default_coefficients if any(name in record for name in _TWO_SKY_SETS) else published_coefficients
        shipped = family(record["clear_sky"])
        if not isinstance(record.get("atmosphere"), str | None):
            raise InputError('"atmosphere" must be a name or null')
        return _filled(shipped, record, "the file")


def _filled(like: Any, record: Any, where: str) -> Any:
    """A dataclass of the kind of `like` from a mapping, with errors that name the entry."""
    known = vars(like)
    if not isinstance(record, dict):
        raise InputError(f"{where} must hold {', '.join(known)}")
    if not record:
        return like
    if unknown := [name for name in record if name not in known]:
        raise InputError(f"{where} has {unknown[0]!r}, which is none of {', '.join(known)}")
    needed = getattr(like, "RANGES", ("a", "b", "c", "d", "saturation"))
    if absent := [name for name in needed if name in known and name not in record]:
        raise InputError(f"{where} lacks {', '.join(absent)}")
    entries = {
        name: _filled(known[name], value, name) if hasattr(known[name], "__dataclass_fields__") else value
        for name, value in record.items()
    }
    if "source" in known:
        entries["source"] = str(record.get("source", "not stated"))
    try:
        return replace(like, **entries)
    except InputError as error:
        raise InputError(f"in {where}, {error}") from None


def _check(coefficients: object, **ranges: tuple[float, float]) -> None:
    for name, (low, high) in ranges.items():
        value = getattr(coefficients, name)
        if isinstance(value, bool) or not isinstance(value, int | float) or not low <= value <= high:
            raise InputError(f"{name} must be a number from {low:g} to {high:g}, not {value!r}")


def _published(a: float, b: float, saturation: float, clear_sky: str) -> CimCoefficients:
    return CimCoefficients(a, b, saturation, f"Laguarda (2021), chapter 6, fitted in the Pampa with {clear_sky}")


def _borrowed(coefficients: CimCoefficients, clear_sky: str) -> CimCoefficients:
    return replace(coefficients, source=f"{coefficients.source}; borrowed, as none is published for {clear_sky}")


_ESRA = _published(0.876, 0.088, 80, "ESRA"), _published(0.867, 0.026, 50, "ESRA")
_REST2 = _published(0.879, 0.105, 80, "REST2 and MERRA-2"), _published(0.905, 0.051, 50, "REST2 and MERRA-2")
_CIM = {
    "esra": _ESRA,
    "kip": (_published(0.877, 0.088, 80, "KIP"), _borrowed(_ESRA[1], "KIP")),
    "solis": (_borrowed(_REST2[0], "SOLIS"), _borrowed(_REST2[1], "SOLIS")),
    "rest2": _REST2,
    "esra+rest2": (_ESRA[0], _REST2[1]),
    "mcclear": (_published(0.859, 0.108, 80, "McClear"), _published(0.882, 0.057, 50, "McClear")),
}

# docs/validation.md gives the command that reproduces these.
_YUTO = "satmap's own fit at Yuto, Argentina, February to July 2018; no published set is at hand"
_JPT_V2 = JptCoefficients(0.4009, 0.7787, -0.4196, -12.48, _YUTO)
_JPT = JptCoefficients(0.1238, 1.087, -0.4502, -0.1988, _YUTO)
_BD_JPT = BdJptCoefficients(
    clear=JptCoefficients(0.4325, 0.6733, -0.3299, -0.08925, _YUTO),
    partly_cloudy=JptCoefficients(-0.03171, 1.569, -0.8715, -0.2132, _YUTO),
    overcast=JptCoefficients(0.07194, 0.505, -0.0005886, -0.09615, _YUTO),
)

LOW_SUN = "low-sun"
"""The name of our variant of CIM's GHI. Its clear-sky level, a + b, is the published one."""

_LOW_SUN = CimCoefficients(
    0.774,
    0.19,
    80,
    "satmap's low-sun variant of CIM, fitted at Yuto (2018) and Desert Rock (2019) with ESRA",
    sun_exponent=0.29,
    min_index=0.0,
)


# python -m benchmarks.accuracy prints these fits.
_THREE_SITES = "satmap's own fit at Yuto (2018), La Quiaca (2022) and Salta (2023), Argentina"
_TWO_SKY = TwoSkyCoefficients(1.0, 0.8249, 0.3176, 83.08, 0.1661, 0.08028, _THREE_SITES)
_BEAM = BeamCoefficients(1.0, 4.136, 0.5808, 1.818, "satmap's own fit at seven SURFRAD stations, 2023 and 2024")
_JPT_V2_REFIT = JptCoefficients(0.4036, 0.8043, -0.4083, -13.52, _THREE_SITES)


def published_coefficients(clear_sky: str) -> Coefficients:
    """The thesis's CIM for a clear-sky model, and the JPT family as fitted at Yuto."""
    if clear_sky not in _CIM:
        raise InputError(f"unknown clear sky {clear_sky!r}; choose one of {', '.join(_CIM)}")
    return Coefficients(clear_sky, *_CIM[clear_sky], _JPT_V2, _JPT, _BD_JPT)


def default_coefficients(clear_sky: str) -> Coefficients:
    """The two-sky model, which is the same for every clear sky."""
    return replace(published_coefficients(clear_sky), jpt_v2=_JPT_V2_REFIT, two_sky_ghi=_TWO_SKY, two_sky_dni=_BEAM)


FAMILIES = {"default": default_coefficients, "published": published_coefficients}
"""The shipped sets that follow the choice of a clear sky."""


def read_coefficients(path: str | Path) -> Coefficients:
    """Read a JSON file such as ``satmap fit`` writes, or give the shipped sets named ``low-sun``."""
    if str(path) == LOW_SUN:
        return replace(published_coefficients("esra"), cim_ghi=_LOW_SUN)
    if not Path(path).is_file():
        raise InputError(f"--coefficients: {path} is neither a file nor one of {', '.join([*FAMILIES, LOW_SUN])}")
    if Path(path).stat().st_size > MAX_FILE_BYTES:
        raise InputError(f"{path} is not a file of coefficients: those are under {MAX_FILE_BYTES // 1000} kB")
    content = Path(path).read_bytes()
    try:
        # Only the free-text sources can hold letters outside ASCII, so a code page can do no harm.
        return Coefficients.from_dict(json.loads(content.decode(json.detect_encoding(content), "replace")))
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not a file of coefficients: {error}") from None


def write_coefficients(coefficients: Coefficients, path: str | Path) -> None:
    """Write the file that ``--coefficients`` takes."""
    with replacing(path) as draft:
        draft.write_text(json.dumps(coefficients.to_dict(), indent=2, ensure_ascii=False) + "\n", encoding="utf-8")
