"""DNI and DHI for hourly means, including the hours in which the sun rises or sets."""

import numpy as np
import pandas as pd

from ..arrays import FloatArray
from ..clearsky.esra import esra
from ..models.diffuse import RA2S_URUGUAY, Ra2sCoefficients, dni_from_ghi, limit_twilight_beam
from ..stations.qc.sky import USUAL_TURBIDITY
from ..sun import SOLAR_CONSTANT, Sun
from ..times import HOUR, to_seconds
from .record import Location, Origin

CLEAN_TURBIDITY = 2.0
"""Linke turbidity of a very clean sky."""

_STEPS = 12


def sunlight(hours: pd.DatetimeIndex, location: Location) -> pd.DataFrame:
    """The sun over each hour that starts at these times.

    Returns
    -------
    ``sunlit``, the share of the hour with the sun up; ``cos_zenith``, the mean over that share (0 at night);
    ``distance_factor``; and ``ghi_extra``, the hour's mean extraterrestrial horizontal irradiance [W/m²].
    """
    sun = Sun.at(to_seconds(hours))
    delays = (np.arange(_STEPS) + 0.5) * HOUR / _STEPS
    heights = np.array([sun.direction(location.lat, location.lon, float(delay))[2] for delay in delays])
    sunlit = (heights > 0).mean(axis=0)
    mean = heights.clip(min=0).mean(axis=0, dtype=float)
    columns = {
        "sunlit": sunlit,
        "cos_zenith": mean / np.maximum(sunlit, 1 / _STEPS),
        "distance_factor": sun.distance_factor.astype(float),
        "ghi_extra": SOLAR_CONSTANT * sun.distance_factor * mean,
    }
    return pd.DataFrame(columns, index=hours)


def clear_sky(sun: pd.DataFrame, turbidity: FloatArray | float, altitude: float) -> tuple[FloatArray, FloatArray]:
    """ESRA's GHI and DNI [W/m²] as means over the hours of `sun`."""
    ghi, dni = esra(sun["cos_zenith"].to_numpy(), sun["distance_factor"].to_numpy(), turbidity, altitude)
    return ghi * sun["sunlit"].to_numpy(), dni * sun["sunlit"].to_numpy()


def sound_components(data: pd.DataFrame, sun: pd.DataFrame) -> pd.DataFrame:
    """The record's ``dni`` and ``dhi``, missing where they contradict GHI."""
    ghi = data["ghi"]
    given = data.reindex(columns=["dni", "dhi"]).clip(lower=0)
    given.loc[sun["sunlit"] == 0] = 0.0
    tolerance = np.maximum(50, 0.15 * ghi)
    beam = given["dni"] * sun["cos_zenith"]
    at_odds = ((beam + given["dhi"] - ghi).abs() > tolerance) | (np.fmax(beam, given["dhi"]) - ghi > tolerance)
    given.loc[at_odds | ghi.isna()] = np.nan
    return given


def complete_components(
    data: pd.DataFrame, origin: pd.DataFrame, sun: pd.DataFrame, altitude: float, split: Ra2sCoefficients = RA2S_URUGUAY
) -> list[str]:
    """Give every hour that has GHI a DNI and a DHI that add up to it, in place, and say if much is modelled.

    Components that are there and agree with GHI are kept; one alone gives the other by closure. Otherwise the diffuse
    fraction of `split` divides GHI. A derived DNI is held under that of a very clean sky.
    """
    ghi, cz = data["ghi"], sun["cos_zenith"]
    measured, given = set(data), sound_components(data, sun)
    model = "RA2s" if split == RA2S_URUGUAY else "a diffuse fraction"
    by_closure = ((ghi - given["dhi"]) / cz.where(cz > 0)).clip(lower=0)
    ceiling = clear_sky(sun, CLEAN_TURBIDITY, altitude)[1]
    data["dni"] = given["dni"].fillna(np.minimum(by_closure.fillna(_modelled_dni(ghi, sun, altitude, split)), ceiling))
    data["dhi"] = given["dhi"].fillna((ghi - data["dni"] * cz).clip(lower=0))
    for name, values in given.items():
        origin.loc[(values.isna() & ghi.notna()) | (name not in measured), name] = Origin.DERIVED
    if not measured & {"dni", "dhi"}:
        return [f"DNI and DHI are not measured: {model} derives them from GHI."]
    share = given[ghi > 0].isna().all(axis=1).mean()
    lacking = f"In {share:.0%} of the daylight hours, DNI and DHI are missing or contradict GHI; {model} derives them."
    return [lacking] if share > 0.05 else []


def _modelled_dni(ghi: pd.Series, sun: pd.DataFrame, altitude: float, split: Ra2sCoefficients) -> pd.Series:
    """The split over the sunlit part of each hour."""
    sunlit = sun["sunlit"]
    while_up = (ghi / sunlit.where(sunlit > 0)).to_numpy()
    cz, distance_factor = sun["cos_zenith"].to_numpy(), sun["distance_factor"].to_numpy()
    dni = sunlit * dni_from_ghi(while_up, cz, distance_factor, coefficients=split)
    ghi_clear, dni_clear = clear_sky(sun, USUAL_TURBIDITY, altitude)
    terms = (np.asarray(term) for term in (dni, ghi, sun["cos_zenith"], ghi_clear, dni_clear))
    return pd.Series(limit_twilight_beam(*terms), dni.index)
