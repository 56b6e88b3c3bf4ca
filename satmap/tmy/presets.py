"""The published ways to choose typical months, as settings of one engine."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

from ..errors import InputError
from .persistence import LONGEST_COLD_AND_WARM, LONGEST_DULL, LONGEST_RUN, MOST_RUNS, NO_RUNS, Filter

MAX_GAP_HOURS = 24
"""A spline across more would erase a day's cycle."""


@dataclass(frozen=True)
class Preset:
    """One method. The defaults are the Uruguayan one's."""

    name: str
    source: str
    weights: Mapping[str, float]
    """Of each daily index; only their ratios matter."""
    ranking: Literal["fs", "fs, then closeness", "wind rose"] = "fs"
    candidates: int = 5
    filters: tuple[Filter, ...] = (MOST_RUNS, NO_RUNS, LONGEST_DULL, LONGEST_COLD_AND_WARM)
    reject_ties: bool = False
    fallback: Literal["rank", "rmsd"] = "rank"
    """What decides when the filters reject every candidate. RMSD also decides where runs differ by one day."""
    longest_gap: Mapping[str, int] = field(default_factory=lambda: {"pressure": 6, "wind": 3, "air": 2})
    """Hours of weather that are interpolated; ``air`` is temperature and humidity."""
    max_missing: float = 0.10
    """A month is not used if it lacks this share of a variable's hours once gaps are filled..."""
    max_interpolated: float = 1.0
    """...or if this share of them is interpolated."""
    join_hours: int = 4
    smoothed: tuple[str, ...] = ("temp_air", "relative_humidity", "pressure")

    @property
    def variables(self) -> list[str]:
        """The hourly variables that a day must have in full."""
        return list(dict.fromkeys(["ghi", *map(variable_of, self.weights)]))

    def with_gaps(self, hours: Mapping[str, int]) -> "Preset":
        """This method with other limits for some of `longest_gap`."""
        for kind, limit in hours.items():
            if kind not in self.longest_gap or limit not in range(MAX_GAP_HOURS + 1):
                raise InputError(
                    f"max gap: {kind}={limit} must name {' or '.join(self.longest_gap)}, "
                    f"and whole hours from 0 to {MAX_GAP_HOURS}"
                )
        return replace(self, longest_gap={**self.longest_gap, **hours})


def variable_of(index: str) -> str:
    """The hourly variable behind a daily index such as ``temp_air_max``."""
    return index.removesuffix("_mean").removesuffix("_max").removesuffix("_min")


def _hermosillo(name: str, *weights: float) -> Preset:
    indices = "ghi", "temp_air_mean", "relative_humidity_mean", "wind_speed_mean", "wind_direction"
    return Preset(
        f"hermosillo-{name}",
        "Altamirano Carranza (2020), Universidad de Sonora",
        {index: weight for index, weight in zip(indices, weights, strict=True) if weight},
        candidates=4,
        reject_ties=True,
        fallback="rmsd",
        longest_gap={"pressure": 8, "wind": 8, "air": 8},
        max_interpolated=0.08,
        smoothed=("temp_air", "relative_humidity"),
    )


def _irradiance_only(name: str, **weights: float) -> Preset:
    source = "the Sandia method (Hall et al. 1978) on irradiance alone"
    return Preset(name, source, weights, filters=(MOST_RUNS, NO_RUNS, LONGEST_DULL))


_ALL = (
    Preset(
        "uruguay",
        "Alonso-Suárez, Bidegain, Abal and Modernell (2019), AMTUes v2.4",
        {
            "ghi": 6,
            "temp_air_mean": 2,
            "temp_air_max": 1,
            "temp_air_min": 1,
            "relative_humidity_mean": 1,
            "pressure_mean": 1,
        },
    ),
    _hermosillo("balanced", 1, 1, 1, 1, 0),
    _hermosillo("solar", 10, 5, 3, 2, 0),
    _hermosillo("thermal", 5, 10, 3, 2, 0),
    _hermosillo("wind", 2, 2, 2, 3, 3),
    replace(_hermosillo("wind-direction", 0, 0, 0, 1, 1), ranking="wind rose", filters=()),
    Preset(
        "tmy3",
        "Wilcox and Marion (2008), NREL/TP-581-43156",
        {
            "ghi": 5,
            "dni": 5,
            "temp_air_mean": 2,
            "temp_air_max": 1,
            "temp_air_min": 1,
            "temp_dew_mean": 2,
            "temp_dew_max": 1,
            "temp_dew_min": 1,
            "wind_speed_mean": 1,
            "wind_speed_max": 1,
        },
        ranking="fs, then closeness",
        filters=(MOST_RUNS, NO_RUNS, LONGEST_RUN),
        join_hours=6,
    ),
    _irradiance_only("irradiance", ghi=1, dni=1),
    _irradiance_only("ghi", ghi=1),
    _irradiance_only("dni", dni=1),
)
PRESETS = {preset.name: preset for preset in _ALL}


def preset_for(method: str | None, available: Collection[str]) -> tuple[Preset, list[str]]:
    """The preset to use on a record with these weather variables, and warnings.

    A method asked for by name must have all it weighs. With none named, the Uruguayan one does with what there is.
    """
    if method is not None and method not in PRESETS:
        raise InputError(f"method: {method!r} is not one of {', '.join(PRESETS)}")
    preset = PRESETS[method or "uruguay"]
    known = {"ghi", "dni", *available}
    if "temp_air" in known and known & {"temp_dew", "relative_humidity"}:
        known |= {"temp_dew", "relative_humidity"}
    lacking = [name for name in preset.variables if name not in known]
    if not lacking:
        return preset, []
    if method is not None:
        raise InputError(
            f"method {method} weighs {', '.join(lacking)}, which the record lacks; "
            "add weather data, or use the method irradiance"
        )
    weights = {index: weight for index, weight in preset.weights.items() if variable_of(index) not in lacking}
    if len(weights) == 1:
        return PRESETS["irradiance"], []
    return replace(preset, weights=weights), [f"The months are chosen without {', '.join(lacking)}: there is none."]
