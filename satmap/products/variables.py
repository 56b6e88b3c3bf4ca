"""What a user can ask for, and the checks that every product shares."""

from collections.abc import Collection

import numpy as np

from ..arrays import BoolArray, FloatArray
from ..errors import InputError

IRRADIANCE = {
    "ghi": "Global horizontal",
    "dni": "Direct normal",
    "dhi": "Diffuse horizontal",
    "ghi_clear": "Clear-sky global horizontal",
    "dni_clear": "Clear-sky direct normal",
    "ghi_jpt": "Global horizontal (JPT-v2)",
    "dni_jpt": "Direct normal (JPT-v2)",
    "dhi_jpt": "Diffuse horizontal (JPT-v2)",
}
PLANE_OF_ARRAY = {
    "poa_global": "Global plane-of-array",
    "poa_direct": "Direct plane-of-array",
    "poa_sky_diffuse": "Sky-diffuse plane-of-array",
    "poa_ground_diffuse": "Ground-reflected plane-of-array",
}
AIR = {
    "temp_air": ("Air temperature", "degC"),
    "temp_dew": ("Dew point", "degC"),
    "relative_humidity": ("Relative humidity", "%"),
    "pressure": ("Air pressure", "Pa"),
    "wind_speed": ("Wind speed at 10 m", "m/s"),
    "wind_direction": ("Wind direction", "degree"),
    "temp_cell": ("PV cell temperature", "degC"),
}
"""States, with their units. Unlike the flows of energy, they have no total and no clear sky to fill a gap by."""
COMPONENTS = ("ghi", "dni", "dhi")
MODELS = ("cim", "jpt-v2")

SIMULATED = "SIMULATED: these values come from made-up imagery and describe no real weather."
NO_IMAGE = "there is no image, or too few clear ones to tell cloud from ground"


def stored_name(variable: str, model: str) -> str:
    """The store's name for a variable as estimated by `model`."""
    check_choice("model", model, MODELS)
    return f"{variable}_jpt" if model == "jpt-v2" and variable in COMPONENTS else variable


def seen_enough(coverage: FloatArray, min_coverage: float) -> BoolArray:
    """Whether months have a value. Coverage is rounded as the store rounds it, so that series and maps agree."""
    return np.round(np.asarray(coverage, float), 4) >= min_coverage


def too_little_seen(coverage: float, min_coverage: float, *, of_year: bool) -> str:
    """Why months or years have no value, given the best `coverage` among them."""
    whose = "the worst month's" if of_year else "the month's"
    return (
        f"coverage, the share of {whose} clear-sky energy that was seen, is at most {coverage:.4g}, "
        f"under min_coverage={min_coverage:g}. Lower min_coverage to see the values"
    )


def check_choice(name: str, value: object, choices: Collection[str]) -> None:
    """Refuse a `value` of the parameter `name` that is not among `choices`."""
    if value not in choices:
        raise InputError(f"{name}: {value!r} is not one of {', '.join(choices)}")


def check_range(name: str, value: float, low: float, high: float) -> None:
    """Refuse a `value` of the parameter `name` that is NaN or not from `low` to `high`."""
    if not low <= value <= high:
        raise InputError(f"{name}: {value:g} is not a number from {low:g} to {high:g}")
