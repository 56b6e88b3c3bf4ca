"""Score the clear-sky models against a station's clear hours, side by side.

References
----------
Laguarda (2021), chapter 5.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from ..arrays import IntArray
from ..clearsky import cycles, merra2, site_files
from ..clearsky.atmosphere import Atmosphere, load_atmosphere, read_sources
from ..clearsky.choices import CLIMATOLOGY, INEICHEN, PAMPA, short_name
from ..clearsky.sky import Sky
from ..errors import InputError
from ..scores import score
from ..stations.qc import Checked, Site
from ..stations.turbidity import MIN_CLEAR_HOURS, fit_cycle
from ..stations.turbidity_hours import clear_hours
from ..sun import Sun
from ..times import HOUR, MINUTE, to_index, to_seconds

OWN_CYCLE = "its own cycle"

# Table 5.2: the limits of |rMBD| and rRMSD [%].
_GRADES = {
    "ghi": {"very good": (2, 3), "good": (3, 5), "fair": (4, 7)},
    "dni": {"very good": (3, 7), "good": (5, 10), "fair": (7, 14)},
}
_STEPS = np.arange(5 * MINUTE, HOUR, 10 * MINUTE)


def score_clear_skies(checked: Checked, atmospheres: Sequence[str] = ()) -> pd.DataFrame:
    """A row for each component, model and atmosphere, best first. A component's rows are all on the same hours.

    The climatology, the Pampa's cycles where they hold, and the station's own cycle are always scored. Each turbidity
    and each McClear file among `atmospheres` is scored by itself; the rest are one source of aerosol and water.
    """
    checked.table.require("ghi", "dni")
    site = checked.site
    clear = {name: hours for name, hours in clear_hours(checked).items() if len(hours) >= MIN_CLEAR_HOURS}
    if not clear:
        raise InputError(f"{checked.table.name} has under {MIN_CLEAR_HOURS} clear hours; see satmap qc")
    starts = np.unique(np.concatenate([to_seconds(hours.index) for hours in clear.values()]))
    estimates = {
        (model, name): _hourly(model, air, site, starts)
        for model, name, air in _candidates(atmospheres, site, int(starts[0]), int(starts[-1]) + HOUR)
    }
    estimates |= _on_own_cycle(clear, site, starts)
    rows = []
    for component, measured in clear.items():
        values = (
            pd.DataFrame({pair: hours[component] for pair, hours in estimates.items()}).loc[measured.index].dropna()
        )
        if len(values) < MIN_CLEAR_HOURS:
            raise InputError(f"the atmospheres cover only {len(values)} of the clear hours of {component}")
        for pair in estimates:
            found = score(values[pair], measured[values.index])
            marks = found.n, found.mean, found.rmbd, found.rrmsd, found.ksi, grade(component, found.rmbd, found.rrmsd)
            rows.append((component, *pair, *marks))
    columns = ["component", "clear_sky", "atmosphere", "hours", "mean", "rmbd", "rrmsd", "ksi", "grade"]
    return pd.DataFrame(rows, columns=columns).sort_values(["component", "rrmsd"], ascending=[False, True])


def grade(component: str, rmbd: float, rrmsd: float) -> str:
    """The best grade of the thesis's table 5.2 whose limits both hold."""
    return next((name for name, (a, b) in _GRADES[component].items() if abs(rmbd) < a and rrmsd < b), "poor")


def _candidates(specs: Sequence[str], site: Site, start: int, end: int) -> Iterator[tuple[str, str, Atmosphere]]:
    where = (site.lon, site.lat, site.lon, site.lat), start, end
    specs = list(dict.fromkeys([CLIMATOLOGY, *[PAMPA] * cycles.in_pampa(where[0]), *specs]))
    aerosol = []
    for spec in specs:
        path = Path(spec)
        granules = path.exists() and merra2.is_granules(path)
        if path.is_file() and not granules and cycles.read_cycles(path) is None and site_files.holds_clear_sky(path):
            yield "mcclear", path.name, load_atmosphere(spec, "mcclear", *where)
        elif granules or "linke_turbidity" not in read_sources((spec,), *where)[spec].names:
            aerosol.append(spec)
        elif spec != INEICHEN:
            air = load_atmosphere(spec, "esra", *where)
            yield from ((model, path.name, air) for model in ("esra", "kip"))
    if aerosol:
        air, name = load_atmosphere(aerosol, "rest2", *where), short_name(aerosol)
        yield from ((model, name, air) for model in ("esra", "kip", "solis", "rest2"))
        yield from ((model, f"{name} + {INEICHEN}", replace(air, turbidity_by=INEICHEN)) for model in ("esra", "kip"))


def _on_own_cycle(clear: dict[str, pd.Series], site: Site, starts: IntArray) -> dict[tuple[str, str], pd.DataFrame]:
    """Every other clear day gets the cycle fitted on the days between, so that no hour is scored by its own fit."""
    odd = pd.Series(np.unique(site.solar_day(starts + HOUR // 2), return_inverse=True)[1] % 2 == 1, to_index(starts))
    halves = []
    for scored in odd, ~odd:
        cycle = fit_cycle({name: hours[~scored[hours.index]] for name, hours in clear.items()}, site, fill=True)
        if "linke_turbidity" not in cycle:
            return {}
        turbidities = {str(name): values.to_numpy()[:, None] for name, values in cycle.filter(like="linke").items()}
        halves.append((Atmosphere(turbidities), starts[scored.to_numpy()]))
    return {
        (model, OWN_CYCLE): pd.concat(_hourly(model, air, site, hours) for air, hours in halves)
        for model in ("esra", "kip")
    }


def _hourly(model: str, air: Atmosphere, site: Site, starts: IntArray) -> pd.DataFrame:
    """Means of six steps, as a store's hours are with the default model."""
    seconds, lat, lon = (starts[:, None] + _STEPS).ravel(), np.array([site.lat]), np.array([site.lon])
    sun = Sun.at(seconds[:, None])
    sky = Sky(model, air, lat, lon, np.array([site.altitude]), at_most_clean=True)
    ghi, dni = sky.irradiance(seconds, sun.cos_zenith(lat, lon), sun.distance_factor)
    steps = {"ghi": ghi, "dni": dni}
    return pd.DataFrame({name: v.reshape(len(starts), -1).mean(axis=1) for name, v in steps.items()}, to_index(starts))
