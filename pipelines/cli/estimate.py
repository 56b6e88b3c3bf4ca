"""``satmap estimate``."""

import sys
from pathlib import Path
from typing import Annotated

import pandas as pd
from typer import Argument, Option

from satmap.errors import InputError
from satmap.files import check_outputs, write_csv
from satmap.models.aggregate import MIN_COVERAGE
from satmap.models.allsky import MODELS
from satmap.models.background import MIN_CLEAR_DAYS, MIN_CLEAR_SAMPLES
from satmap.products.frequency import CALENDAR, FREQUENCIES
from satmap.products.request import UNITS
from satmap.products.series import in_units
from satmap.products.variables import check_choice
from satmap.settings import Settings
from satmap.site import run_site
from satmap.tables import ReadOptions, read_table

from .model_options import AtmosphereChoice, ClearSky, CoefficientsChoice
from .table_options import print_assumptions, table_options


@table_options()
def command(
    files: Annotated[
        list[Path],
        Argument(
            help="Tables of time and reflectance_factor (%), at the site's scan times. With reflectance_factor_1_6 (%) "
            "and brightness_temperature (K) too, snow is told from cloud."
        ),
    ],
    lat: Annotated[float, Option(help="Degrees north.")],
    lon: Annotated[float, Option(help="Degrees east.")],
    satellite: Annotated[str, Option(help="goes8 to goes19.")],
    altitude: Annotated[float | None, Option(help="Metres; from pvlib's map by default.")] = None,
    model: Annotated[str, Option(help=f"One of {', '.join(MODELS)}.")] = "cim",
    freq: Annotated[str, Option(help=f"One of {', '.join(FREQUENCIES)}.")] = "1h",
    units: Annotated[str, Option(help="w for each interval's mean in W/m², kwh for its total in kWh/m².")] = "w",
    uncertainty: Annotated[
        bool, Option("--uncertainty", help="Add ghi_low, ghi_high, dni_low and dni_high: an 80 % interval.")
    ] = False,
    output: Annotated[Path | None, Option("--output", "-o", help="A CSV file; standard output by default.")] = None,
    output_tz: Annotated[str, Option(metavar="ZONE", help="The zone of the output's labels, days and months.")] = "UTC",
    background: Annotated[Path | None, Option(help="Also write each month's background to this CSV file.")] = None,
    correct_gain: Annotated[
        bool, Option(help="Apply ABI's dated gain changes. Turn it off for values that have them, as a store's do.")
    ] = True,
    clear_sky: ClearSky = None,
    atmosphere: AtmosphereChoice = None,
    coefficients: CoefficientsChoice = None,
    *,
    options: ReadOptions,
) -> None:
    """Irradiance at one site from its series of reflectance, by the same chain as a store's cells."""
    for name, value, choices in (("model", model, MODELS), ("freq", freq, FREQUENCIES), ("units", units, UNITS)):
        check_choice(f"--{name}", value, choices)
    check_outputs([output, background], files)
    settings = Settings().changed(clear_sky=clear_sky, atmosphere=atmosphere, coefficients=coefficients)
    table = read_table(files, options)
    print_assumptions(table)
    table.require("reflectance_factor")
    reflectance = table.data.set_axis(table.middles)
    run = run_site(
        reflectance, lat, lon, satellite=satellite, altitude=altitude, settings=settings, correct_gain=correct_gain
    )
    if run.background["a"].isna().all():
        raise InputError(
            f"too few clear scans for a background: it takes {MIN_CLEAR_SAMPLES} clear half-hours on at least "
            f"{MIN_CLEAR_DAYS} days, and a few weeks are better"
        )
    series = run.series(model, freq, output_tz, uncertainty=uncertainty)
    fits = run.background.astype(float).round(3).convert_dtypes()
    print(fits.set_axis(_labels(fits, "%Y-%m")).rename_axis(columns="Background").to_string(), file=sys.stderr)
    if freq in CALENDAR and freq != "1d" and len(thin := series[series["coverage"] < MIN_COVERAGE]):
        periods = _labels(thin, "%Y" if freq == "1y" else "%Y-%m")
        print(f"warning: under {MIN_COVERAGE:.0%} was seen of {', '.join(periods)}", file=sys.stderr)
    write_csv(
        in_units(series, {name: name for name in series}, freq, units)[0],
        output or sys.stdout,
        simulated=table.simulated,
    )
    if background:
        write_csv(fits, background)


def _labels(frame: pd.DataFrame, form: str) -> list[str]:
    return [format(time, form) for time in frame.index]
