"""Yields that rest on SAM or on pvlib alone [kWh a year from 100 kWp, with PVWatts's defaults]."""

import pandas as pd
from pvlib import iotools, location, modelchain, pvsystem, temperature
from PySAM import Pvwattsv8


def by_sam(path, **design):
    model = Pvwattsv8.default("PVWattsNone")
    model.SolarResource.solar_resource_file = str(path)
    model.SystemDesign.assign({"system_capacity": 100, "dc_ac_ratio": 1.2, "array_type": 0} | design)
    model.execute()
    return model.Outputs.ac_annual


def by_pvlib(path, mount):
    """ModelChain on the file's whole table, as its reader gives it."""
    if path.suffix == ".epw":
        weather, about = iotools.read_epw(path, coerce_year=1990)
        weather.index += pd.Timedelta(minutes=30)
    else:
        weather, about = iotools.read_nsrdb_psm4(path)
    array = pvsystem.Array(
        mount,
        albedo=0.2,
        module_parameters={"pdc0": 100, "gamma_pdc": -0.0037},
        temperature_model_parameters=temperature.TEMPERATURE_MODEL_PARAMETERS["sapm"]["open_rack_glass_polymer"],
    )
    system = pvsystem.PVSystem([array], inverter_parameters={"pdc0": 100 / 1.2 / 0.96})
    place = location.Location(about["latitude"], about["longitude"], altitude=about["altitude"])
    return modelchain.ModelChain.with_pvwatts(system, place).run_model(weather).results.ac.sum()
