"""The choices that turn reflectance into irradiance."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from .clearsky.choices import CLEAR_SKIES, CLIMATOLOGY, absolute, canonical, short_name, unlike_published_fit
from .errors import InputError
from .models.coefficients import FAMILIES, Coefficients, default_coefficients, read_coefficients

MAX_AVERAGING_ARCMIN = 30.0

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Settings:
    """A store records these. Make other ones with `changed`, which keeps the coefficients true to the clear sky."""

    clear_sky: str = "esra"
    atmosphere: str | tuple[str, ...] = CLIMATOLOGY
    """One source, or several, of which each model takes what it needs."""
    averaging_arcmin: float | None = None
    """Side of the box over which the cloud signal is averaged. None lets the instrument and the model choose."""
    coefficients: Coefficients = field(default_factory=lambda: default_coefficients("esra"))
    eclipses: bool = True
    """Whether they are allowed for, and saturated scans left out. A store that does not record this has values
    without, until it is given new coefficients."""
    shadows: bool = False
    """Whether each cloud is moved from where it is seen to where its shadow falls. That takes band 13."""

    def __post_init__(self) -> None:
        _check_clear_sky(self.clear_sky)
        object.__setattr__(self, "atmosphere", canonical(self.atmosphere))
        if self.averaging_arcmin is not None and not 0 <= self.averaging_arcmin <= MAX_AVERAGING_ARCMIN:
            raise InputError(f"--averaging must be from 0 to {MAX_AVERAGING_ARCMIN:g} minutes of arc, or auto")
        self.coefficients.check_sky(self.clear_sky, self.atmosphere_name)

    @property
    def atmosphere_name(self) -> str:
        """The sources without their folders."""
        return short_name(self.atmosphere)

    @property
    def uses_infrared(self) -> bool:
        return self.shadows or self.coefficients.two_sky

    def changed(
        self,
        *,
        clear_sky: str | None = None,
        atmosphere: str | Sequence[str] | None = None,
        averaging: str | float | None = None,
        coefficients: str | Path | Coefficients | None = None,
        shadows: bool | None = None,
    ) -> "Settings":
        """These settings with the choices that are not None.

        Parameters
        ----------
        averaging : minutes of arc, or ``auto``
        coefficients : a file from ``satmap fit``, which also chooses its clear sky, ``default``, or ``published``
        """
        if isinstance(coefficients, str | Path) and str(coefficients) not in FAMILIES:
            coefficients = read_coefficients(Path(coefficients))
        if isinstance(coefficients, Coefficients):
            sky, sets = clear_sky or coefficients.clear_sky, coefficients
        else:
            sky, sets = _check_clear_sky(clear_sky or self.clear_sky), self.coefficients
            for name, family in FAMILIES.items():
                if name == str(coefficients) or (coefficients is None and self.coefficients == family(self.clear_sky)):
                    sets = family(sky)
        box = self.averaging_arcmin if averaging is None else _arcmin(averaging)
        air = absolute(atmosphere) if atmosphere else self.atmosphere
        published = not sets.two_sky and sets.atmosphere is None and sets.cim_dni.source.startswith("Laguarda")
        if published and (clear_sky or atmosphere or coefficients) and (warning := unlike_published_fit(sky, air)):
            _log.warning(f"warning: {warning}")
        eclipses = self.eclipses or coefficients is not None
        return Settings(sky, air, box, sets, eclipses, self.shadows if shadows is None else shadows)

    def to_dict(self) -> dict[str, Any]:
        record = {**vars(self), "coefficients": self.coefficients.to_dict()}
        return {name: value for name, value in record.items() if value or name not in ("eclipses", "shadows")}

    @classmethod
    def from_dict(cls, record: dict[str, Any]) -> "Settings":
        return cls(**{"eclipses": False, **record, "coefficients": Coefficients.from_dict(record["coefficients"])})


def _check_clear_sky(name: str) -> str:
    if name not in CLEAR_SKIES:
        raise InputError(f"unknown clear sky {name!r}; choose one of {', '.join(CLEAR_SKIES)}")
    return name


def _arcmin(averaging: str | float) -> float | None:
    try:
        return None if averaging == "auto" else float(averaging)
    except ValueError:
        raise InputError(f"--averaging: {averaging!r} is neither a number of minutes of arc nor auto") from None
