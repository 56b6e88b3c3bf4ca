"""Fit the all-sky models to one station or many, and judge each fit on samples that it has not seen."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import BoolArray, FloatArray
from ..errors import InputError
from ..models import allsky
from ..models.coefficients import BdJptCoefficients, CimCoefficients, Coefficients
from ..scores import Scores, pool
from ..settings import Settings
from .regressions import SATURATIONS, bd_jpt_solver, check_variety, cim_solver, jpt_solver, two_sky_solver
from .samples import Samples, Station
from .splits import Split, cross_validate, hold_out, short_record, standard_error

MIN_SAMPLES = 30

_SETS = {
    "two_sky_ghi": ("two-sky", "ghi"),
    "two_sky_dni": ("two-sky", "dni"),
    "cim_ghi": ("cim", "ghi"),
    "cim_dni": ("cim", "dni"),
    "jpt_v2": ("jpt-v2", "ghi"),
    "jpt": ("jpt", "ghi"),
    "bd_jpt": ("bd-jpt", "ghi"),
}
"""Each set of coefficients, with its model and the variable that it is fitted on."""
_MODELS = allsky.MODELS | {"two-sky": allsky.cloud_index_model, "cim": allsky.cim}

_FAR_FROM_START = 20.0
"""A bias [%] that a model's coefficients are unlikely to be the cause of."""
_UNSEEN_SUN = 0.15
"""In cos θz. JPT's polynomial is not to be trusted this far beyond the samples."""


@dataclass(frozen=True)
class Fit:
    coefficients: Coefficients
    """The fitted sets, and the starting ones for the models that the data could not fit."""
    values: pd.DataFrame
    """A row for each fitted ``set`` and ``coefficient``: its ``start``, ``value`` and ``standard_error``."""
    scores: pd.DataFrame
    """A row for each ``set``, ``station`` and ``stage`` (start, fitted, cross-validated), with the fields of `Scores`.
    With several stations, ``pooled`` is their mean with weights 1/σ²."""
    notes: tuple[str, ...]
    warnings: tuple[str, ...]


def fit(
    stations: Sequence[Station],
    settings: Settings | None = None,
    *,
    split: Split = Split.AUTO,
    scan_saturation: bool = True,
) -> Fit:
    """Fit every model that the stations' data can determine. `settings` are those that made their steps."""
    settings = settings or Settings()
    fitted = replace(settings.coefficients, atmosphere=settings.atmosphere_name)
    samples = {variable: Samples.of(stations, variable) for variable in ("ghi", "dni")}
    _check_overlap(stations, samples)
    values, scores, notes, warnings = [], [], [], []
    for name, (model, variable) in _SETS.items():
        if getattr(fitted, name) is None:
            continue
        if (data := samples[variable]) is None:
            notes.append(f"{name} is not fitted: there is no ground {variable}")
            continue
        used = [stations[number] for number in np.unique(data.station)]
        if "jpt" in model and all(station.ground.period != "hour" for station in used):
            notes.append(f"{name} is not fitted: daily totals do not show how GHI follows the Sun's height")
            continue
        kind, folds = hold_out(split, data.day, data.station)
        try:
            solve = _solver(name, data, fitted, _source(used, data), scan_saturation)
            final, rounds = solve(data.weight), [solve(data.weight * ~held) for held in folds]
        except (InputError, np.linalg.LinAlgError) as error:
            warnings.append(f"{name} is not fitted, as the data do not determine it: {error}")
            continue
        stages = _judge(name, data, fitted, final, rounds, kind, folds)
        scores += _score_rows(name, used, stages)
        values += _value_rows(name, getattr(fitted, name), final, rounds, kind)
        notes.append(f"{variable} is cross-validated by {kind}, in {len(folds)} rounds")
        warnings += [*short_record(data.day), *_doubts(name, used, data, stages, final, scan_saturation)]
        fitted = replace(fitted, **{name: final})
    if not scores:
        raise InputError("no model could be fitted: " + (warnings or notes)[0])
    if fitted.two_sky:
        notes.append("the two-sky sets are the ones that run; for CIM, fit with --coefficients published")
    notes, warnings = (list(dict.fromkeys(lines)) for lines in (notes, warnings))
    return Fit(fitted, pd.DataFrame(values), pd.DataFrame(scores), tuple(notes), tuple(warnings))


def _check_overlap(stations: Sequence[Station], samples: dict[str, Samples | None]) -> None:
    if not stations:
        raise InputError("there is no station to fit")
    for number, station in enumerate(stations):
        if not any(data is not None and number in data.station for data in samples.values()):
            raise InputError(
                f"{station.name}: no {station.ground.period} has both a checked GHI or DNI and reflectance; "
                "check that the two records overlap"
            )


def _source(used: list[Station], data: Samples) -> str:
    places = ", ".join(f"{s.name} ({s.ground.site.lat:g}, {s.ground.site.lon:g})" for s in used)
    return f"satmap fit at {places}: {len(data.measured)} samples, {data.day.min()} to {data.day.max()}"


def _solver(name: str, data: Samples, start: Coefficients, source: str, scan: bool) -> Callable[[FloatArray], Any]:
    if len(data.measured) < MIN_SAMPLES:
        raise InputError(f"there are {len(data.measured)} samples, and {MIN_SAMPLES} are needed")
    if name.startswith("two_sky"):
        first, clear = getattr(start, name), getattr(data.now, f"{_SETS[name][1]}_clear")
        check_variety(_predict(name, data, start, first) / data.mean(clear))
        predict, held = partial(_predict, name, data, start), () if scan else ["saturation"]
        return two_sky_solver(predict, data.measured, data.weight, replace(first, source=source), held)
    if name.startswith("cim"):
        return cim_solver(data, _SETS[name][1], getattr(start, name), source, scan=scan)
    if name == "bd_jpt":
        return bd_jpt_solver(data, start.bd_jpt, source)
    return jpt_solver(data, (allsky.excess if name == "jpt_v2" else allsky.squared_excess)(data.now), source)


def _predict(name: str, data: Samples, start: Coefficients, one_set: Any) -> FloatArray:
    """By the very model that `estimate` and a store run, with its clipping."""
    model, variable = _SETS[name]
    return data.mean(getattr(_MODELS[model](data.now, replace(start, **{name: one_set})), variable))


def _judge(
    name: str, data: Samples, start: Coefficients, final: Any, rounds: list[Any], split: Split, folds: list[BoolArray]
) -> dict[str, list[Scores]]:
    predict = partial(_predict, name, data, start)
    return {
        "start": data.scores(predict(getattr(start, name))),
        "fitted": data.scores(predict(final)),
        "cross-validated": cross_validate(split, folds, map(predict, rounds), data.scores),
    }


def _pooled(used: list[Station], scores: list[Scores]) -> Scores:
    return pool(scores, [station.uncertainty for station in used])


def _score_rows(name: str, used: list[Station], stages: dict[str, list[Scores]]) -> list[dict[str, Any]]:
    labels = [station.name for station in used] + ["pooled"] * (len(used) > 1)
    return [
        {"set": name, "station": label, "stage": stage, **vars([*scores, _pooled(used, scores)][number])}
        for number, label in enumerate(labels)
        for stage, scores in stages.items()
    ]


def _numbers(one_set: Any) -> dict[str, float]:
    if isinstance(one_set, BdJptCoefficients):
        bands = ("clear", "partly_cloudy", "overcast")
        return {f"{band}.{key}": value for band in bands for key, value in _numbers(getattr(one_set, band)).items()}
    fitted = getattr(one_set, "RANGES", ("a", "b", "c", "d", "saturation"))
    return {key: value for key, value in vars(one_set).items() if key in fitted}


def _value_rows(name: str, start: Any, final: Any, rounds: list[Any], split: Split) -> list[dict[str, Any]]:
    errors = standard_error(split, np.array([list(_numbers(each).values()) for each in rounds]))
    if isinstance(final, CimCoefficients) and final.saturation != start.saturation:
        errors[-1] = max(errors[-1], SATURATIONS["ghi"].step)  # the scan resolves no finer
    return [
        {"set": name, "coefficient": key, "start": _numbers(start)[key], "value": value, "standard_error": error}
        for (key, value), error in zip(_numbers(final).items(), errors, strict=True)
    ]


def _doubts(
    name: str, used: list[Station], data: Samples, stages: dict[str, list[Scores]], final: Any, scanned: bool
) -> Iterator[str]:
    before, unseen = (_pooled(used, stages[stage]).rrmsd for stage in ("start", "cross-validated"))
    remedy = f'write "{name}": {{}} in the file' if name.startswith("two_sky") else f"delete {name} from the file"
    if round(unseen, 1) > round(before, 1):
        yield (
            f"{name}: on samples that it has not seen the fit is worse than the starting set "
            f"(rRMSD {unseen:.1f} % against {before:.1f} %); {remedy} to keep the shipped set"
        )
    if "jpt" in name:
        highest = max(np.cos(np.radians(max(abs(station.ground.site.lat) - 23.44, 0))) for station in used)
        if data.now.cos_zenith.max() < highest - _UNSEEN_SUN:
            yield "the samples lack the high sun of summer, where the JPT sets may be far off"
        return
    tried = SATURATIONS[_SETS[name][1]]
    if scanned and isinstance(final, CimCoefficients) and final.saturation in (tried[0], tried[-1]):
        yield f"{name}: the saturation ran to the end of its range, {final.saturation} %; consider --keep-saturation"
    for station, scores in zip(used, stages["start"], strict=True):
        if abs(scores.rmbd) > _FAR_FROM_START:
            yield (
                f"{name}: the starting set is {scores.rmbd:+.0f} % off at {station.name}; "
                "check the sensor's calibration, the units and the place before you trust this fit"
            )
