"""What ``--clear-sky`` and ``--atmosphere`` may name, and which pairs the published CIM was fitted with."""

from collections.abc import Sequence
from pathlib import Path

from ..errors import InputError

CLEAR_SKIES = ("esra", "kip", "solis", "rest2", "esra+rest2", "mcclear")
ON_TURBIDITY = ("esra", "kip", "esra+rest2")
ON_AEROSOL = ("solis", "rest2", "esra+rest2")

CLIMATOLOGY = "climatology"
PAMPA = "pampa"
INEICHEN = "ineichen"
KEYWORDS = (CLIMATOLOGY, PAMPA, INEICHEN)

Specs = str | Sequence[str]
"""One value of ``--atmosphere``, or several."""


def each(specs: Specs) -> tuple[str, ...]:
    return (str(specs),) if isinstance(specs, str | Path) else tuple(map(str, specs))


def canonical(specs: Specs) -> str | tuple[str, ...]:
    """One spelling for each choice, since order does not matter: a string for one value, else a sorted tuple."""
    distinct = sorted(set(each(specs)), key=lambda spec: (Path(spec).name, spec))
    if not distinct:
        raise InputError(f"the atmosphere is empty; the default is {CLIMATOLOGY}")
    return distinct[0] if len(distinct) == 1 else tuple(distinct)


def absolute(specs: Specs) -> tuple[str, ...]:
    """With whole paths, so that a store finds its files from any folder."""
    return tuple(str(Path(spec).resolve()) if Path(spec).exists() else spec for spec in each(specs))


def short_name(specs: Specs) -> str:
    """It names no folder, so a server can show it."""
    return " + ".join(Path(spec).name for spec in each(specs))


def unlike_published_fit(clear_sky: str, specs: Specs) -> str | None:
    """A warning if the atmosphere is not of the kind that Laguarda (2021, chapter 6) fitted CIM with.

    That is a monthly cycle of turbidity for ESRA and KIP, which the climatology is too, and hourly MERRA-2 for REST2.
    """
    from .cycles import read_cycles
    from .merra2 import is_granules

    if set(each(specs)) <= set(KEYWORDS):  # a cycle, or too little to run on
        return None
    cycle, series = bool({CLIMATOLOGY, PAMPA} & set(each(specs))), False
    for path in filter(Path.exists, map(Path, each(specs))):
        months = None if is_granules(path) else read_cycles(path)
        cycle |= "linke_turbidity" in (months or ())
        series |= months is None
    lacking = ["a monthly cycle of turbidity"] * (clear_sky in ON_TURBIDITY and not cycle)
    lacking += ["hourly MERRA-2"] * (clear_sky in ON_AEROSOL and not series)
    if not lacking:
        return None
    return (
        f"CIM's published coefficients were fitted with {' and '.join(lacking)}, not with "
        f"{short_name(canonical(specs))}, which can move the irradiance by several per cent; add such an --atmosphere, "
        "or refit them with satmap fit"
    )
