"""The coefficients of the Ruiz-Arias diffuse fraction that split a record's GHI: published, given or fitted.

References
----------
Alonso-Suárez et al. (2019), equation 4.6: f = a0 − a1 exp(−exp(a2 + a3 kt + a4 kt² + a5 m + a6 m²)).
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from ..arrays import FloatArray
from ..errors import InputError
from ..models.diffuse import RA2S_URUGUAY, Ra2sCoefficients, diffuse_fraction
from ..sun import air_mass
from .components import sound_components
from .record import Origin

RA2S, RUIZ_ARIAS, FIT = "ra2s", "ruiz-arias", "fit"
MIN_FIT_HOURS = 1000
"""Of daylight: a season's worth."""

_WORLD = (0.944, 1.538, 2.808, -5.759, 2.276, -0.125, 0.013)
"""Ruiz-Arias et al. (2010), for sites in Europe and the USA."""
_LOWEST_SUN = np.sin(np.radians(7))


def choose_split(split: str, data: pd.DataFrame, origin: pd.DataFrame, sun: pd.DataFrame) -> Ra2sCoefficients:
    """`split` is ``ra2s``, ``ruiz-arias``, ``fit`` or a0 to a6 between commas. The result's source describes it."""
    if split == RA2S:
        return RA2S_URUGUAY
    if split == RUIZ_ARIAS:
        return _seven(_WORLD, "with its published coefficients")
    if split == FIT:
        return _fitted(data, origin, sun)
    try:
        given = _seven([float(number) for number in split.split(",")], "with the coefficients given")
    except ValueError:
        raise InputError(
            f"split: {split!r} is not {RA2S}, {RUIZ_ARIAS}, {FIT}, or seven numbers between commas"
        ) from None
    overcast, clear = diffuse_fraction(np.array([0.1, 0.75]), np.array(1.5), given)
    if not overcast > 0.7 > clear:
        raise InputError(
            f"split: these coefficients give a diffuse fraction of {overcast:.2f} under overcast and {clear:.2f} under "
            "a clear sky; check their order and signs in a0 - a1 exp(-exp(a2 + a3 kt + a4 kt^2 + a5 m + a6 m^2))"
        )
    return given


def _seven(a: Sequence[float] | FloatArray, how: str) -> Ra2sCoefficients:
    a0, a1, a2, a3, a4, a5, a6 = a
    source = f"the Ruiz-Arias diffuse fraction {how}, {','.join(f'{number:.4g}' for number in a)}"
    return Ra2sCoefficients(a0, a1, a2, a3, a5, source, clearness_squared=a4, air_mass_squared=a6)


def _fitted(data: pd.DataFrame, origin: pd.DataFrame, sun: pd.DataFrame) -> Ra2sCoefficients:
    """Least squares on DNI, which the split is there to give, in the measured hours with the sun over 7°."""
    ghi, cz, sound = data["ghi"], sun["cos_zenith"], sound_components(data, sun)
    dhi = sound["dhi"].fillna(ghi - sound["dni"] * cz)
    used = dhi.notna() & (origin["ghi"] == Origin.AS_READ) & (ghi > 0) & (sun["sunlit"] == 1) & (cz > _LOWEST_SUN)
    if used.sum() < MIN_FIT_HOURS:
        raise InputError(
            f"split: a fit needs {MIN_FIT_HOURS:,} daylight hours of measured DHI or DNI that agree with GHI, and the "
            f"record has {used.sum():,}; choose {RA2S} or {RUIZ_ARIAS}"
        )
    clearness, fraction, all_beam, cosine = (
        x[used].to_numpy() for x in (ghi / sun["ghi_extra"], dhi / ghi, ghi / cz, cz)
    )
    mass = air_mass(cosine)

    def misses(a: FloatArray) -> FloatArray:
        return all_beam * (diffuse_fraction(clearness, mass, _seven(a, "")) - fraction.clip(0, 1))

    # A light pull towards the published set picks one of the many that fit a record equally well.
    found = least_squares(lambda a: np.r_[misses(a) / np.sqrt(len(mass)), 0.3 * (a - _WORLD)], _WORLD).x
    return _seven([float(f"{number:.4g}") for number in found], f"fitted to {used.sum():,} measured hours")
