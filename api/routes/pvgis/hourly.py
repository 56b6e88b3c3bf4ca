"""The hourly series of PVGIS, for pvlib's ``get_pvgis_hourly``."""

from dataclasses import replace
from typing import Annotated, Any

import numpy as np
import pandas as pd
from fastapi import APIRouter, Depends, Query, Response

from satmap.errors import InputError
from satmap.models.quality import Quality
from satmap.products.plant import Plant
from satmap.products.request import SeriesRequest
from satmap.products.series import read_series
from satmap.products.summary import long_term_store
from satmap.products.variables import check_choice
from satmap.pv import best_orientation
from satmap.sun import solar_geometry

from ...limits import MAX_DAYS
from ...parameters import Latitude, Longitude, Model, StoreName, Stores, Year
from ...replies import file_reply, json_reply
from . import inputs as given
from .outputs import HOURLY, legend, legend_lines, notes_line, place_lines

router = APIRouter()

_GLOBAL = {"G(i)": "poa_global"}
_COMPONENTS = {"Gb(i)": "poa_direct", "Gd(i)": "poa_sky_diffuse", "Gr(i)": "poa_ground_diffuse"}
_WEATHER = {"T2m": "temp_air", "WS10m": "wind_speed"}


@router.get(
    "/seriescalc", summary="An hourly series in the format of PVGIS", responses={200: {"content": {"text/csv": {}}}}
)
def seriescalc(
    stores: Stores,
    around: given.Shading,
    modules: Annotated[given.Modules, Depends()],
    lat: Latitude,
    lon: Longitude,
    startyear: Year = None,
    endyear: Year = None,
    angle: given.Angle = 0,
    aspect: given.Aspect = 0,
    trackingtype: Annotated[int, Query(description="0 fixed; one axis: 1 north-south, 4 east-west, 5 tilted.")] = 0,
    components: bool = False,
    outputformat: given.OutputFormat = "csv",
    pvcalculation: Annotated[bool, Query(description="Add the PV output; it needs peakpower and loss.")] = False,
    optimalangles: given.BestAngles = False,
    optimalinclination: given.BestTilt = False,
    raddatabase: given.Database = None,
    model: Model = "cim",
    store: StoreName = None,
) -> Response:
    """Give `http://HOST/compat/pvgis/`, with its last slash, as `url=` to `pvlib.iotools.get_pvgis_hourly`."""
    check_choice("outputformat", outputformat, given.FORMATS)
    given.check_no_database(raddatabase)
    if startyear and endyear and endyear < startyear:
        raise InputError(f"endyear: {endyear} is before startyear, {startyear}")
    stores, plane = stores.named(store), given.plane_of(trackingtype, angle, aspect)
    plant = modules.plant(plane) if pvcalculation else Plant(1.0, plane)
    if best := optimalangles or optimalinclination:
        if trackingtype in (1, 4):
            raise InputError(f"optimalangles, optimalinclination: trackingtype {trackingtype} has no angle to choose")
        record = around.record(long_term_store(stores, lat, lon), lat, lon, model)
        plant = best_orientation(record, plant, keep_azimuth=not optimalangles)

    energy = ({"P": "ac_power"} if pvcalculation else {}) | (_COMPONENTS if components else _GLOBAL)
    air = _WEATHER if around.weather else {}
    request = replace(
        SeriesRequest.of(start=startyear, end=endyear and endyear + 1, model=model),
        variables=(*energy.values(), *air.values(), "quality"),
        plane=None if pvcalculation else plant.plane,
        plant=plant if pvcalculation else None,
    )
    frame, meta = read_series(stores, lat, lon, request, max_days=MAX_DAYS, **vars(around))
    cell, horizon = meta["cell"], meta.get("horizon", {}).get("source")
    declared = "Hourly means stamped at the half hour. HDKR transposition"
    declared += ", no horizon shading" * (not horizon) + ", no temperature or wind" * (not air) + "."
    notes = [*meta["notes"], declared] + [given.PV_MODEL] * pvcalculation
    if trackingtype:
        notes.append(f"The tracker's axis is {given.AXES[trackingtype]}; aspect is not used.")
    years, altitude = (frame.index[0].year, frame.index[-1].year), meta.get("weather", cell)["altitude"]
    inputs = {
        "location": {"latitude": cell["lat"], "longitude": cell["lon"], "elevation": float(altitude)},
        "meteo_data": given.meteo_data(f"satmap {model}", meta["simulated"], years, meta.get("weather"), horizon),
        "mounting_system": given.mounting(
            plant.plane, cell["lat"], best_tilt=best, best_aspect=optimalangles and not trackingtype
        ),
        **({"pv_module": modules.describe()} if pvcalculation else {}),
        "notes": notes,
    }
    table, source = _table(frame, energy, air, cell), stores.stores[meta["store"]]
    if outputformat == "csv":
        return file_reply(_csv(table, inputs), "text/csv", f"satmap_{lat:.4f}_{lon:.4f}_hourly.csv", source, notes)
    names = list(table)
    rows = [dict(zip(names, row, strict=True)) for row in zip(*(table[name].tolist() for name in names), strict=True)]
    about = {"inputs": {}, "outputs": {"hourly": HOURLY | legend(names[1:])}}
    return json_reply({"inputs": inputs, "outputs": {"hourly": rows}, "meta": about}, source, notes)


def _table(frame: pd.DataFrame, energy: dict[str, str], air: dict[str, str], cell: dict[str, float]) -> pd.DataFrame:
    middles = frame.index + pd.Timedelta(minutes=30)
    stamps = np.datetime_as_string(middles.tz_localize(None).to_numpy(), unit="m").tolist()
    height = 90 - solar_geometry(middles, cell["lat"], cell["lon"])["zenith"].to_numpy()
    doubtful = (frame["quality"] & int(Quality.GAP_INTERPOLATED) > 0) | frame[list(energy.values())].isna().any(axis=1)
    return pd.DataFrame(
        {
            "time": [stamp.replace("-", "").replace(":", "").replace("T", ":") for stamp in stamps],
            **{name: frame[ours].to_numpy() for name, ours in energy.items()},
            "H_sun": np.maximum(height, 0).round(2),
            **{name: frame[ours].to_numpy() for name, ours in air.items()},
            "Int": doubtful.to_numpy(int),
        }
    )


def _csv(table: pd.DataFrame, inputs: dict[str, Any]) -> bytes:
    """pvlib turns no empty cell into a number."""
    (mount,) = inputs["mounting_system"].values()
    lines = [*place_lines(inputs), ""]
    lines += [
        f"{name.title()}: {each['value']:g} deg." + " (optimum)" * each["optimal"] for name, each in mount.items()
    ]
    if module := inputs.get("pv_module"):
        lines += [f"Nominal power of the PV system ({module['technology']}) (kWp):\t{module['peak_power']}"]
        lines += [f"System losses (%):\t{module['system_loss']}"]
    lines += [notes_line(inputs["notes"]), table.to_csv(index=False, na_rep="nan", lineterminator="\n")]
    return "\n".join([*lines, *legend_lines(table.columns[1:]), ""]).encode()
