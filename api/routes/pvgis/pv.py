"""The monthly and yearly PV output of PVGIS."""

from typing import Annotated, Any

import numpy as np
import pandas as pd
from fastapi import APIRouter, Depends, Query, Response

from satmap.errors import InputError, NotCoveredError
from satmap.products.summary import DAYS_IN_MONTH, long_term_store
from satmap.products.variables import check_choice, check_range
from satmap.pv import best_orientation, plant_yield

from ...parameters import Latitude, Longitude, Model, StoreName, Stores
from ...replies import file_reply, json_reply
from . import inputs as given
from .outputs import legend, legend_lines, notes_line, place_lines

router = APIRouter()

_TITLES = {"fixed": "Fixed angle", "inclined_axis": "Inclined axis"}
_MONTHLY = ["E_d", "E_m", "H(i)_d", "H(i)_m", "SD_m"]
_LOSSES = ["l_aoi", "l_spec", "l_tg", "l_total"]

Refused = Annotated[bool, Query(description="Refused if set.")]


@router.get("/PVcalc", summary="A plant's yield in the format of PVGIS", responses={200: {"content": {"text/csv": {}}}})
def pvcalc(
    stores: Stores,
    around: given.Shading,
    modules: Annotated[given.Modules, Depends()],
    lat: Latitude,
    lon: Longitude,
    fixed: bool = True,
    angle: given.Angle = 0,
    aspect: given.Aspect = 0,
    optimalangles: given.BestAngles = False,
    optimalinclination: given.BestTilt = False,
    inclined_axis: Annotated[bool, Query(description="Add a tracker on a north-south axis.")] = False,
    inclinedaxisangle: Annotated[float, Query(description="The tilt of that axis, towards the equator.")] = 0,
    inclined_optimum: Annotated[bool, Query(description="The tilt of that axis with the highest yield.")] = False,
    vertical_axis: Refused = False,
    twoaxis: Refused = False,
    pvprice: Refused = False,
    raddatabase: given.Database = None,
    outputformat: given.OutputFormat = "csv",
    model: Model = "cim",
    store: StoreName = None,
) -> Response:
    """Means of the whole record, which must hold every calendar month. `peakpower` and `loss` are required."""
    check_choice("outputformat", outputformat, given.FORMATS)
    given.check_no_database(raddatabase)
    if vertical_axis or twoaxis or pvprice:
        raise InputError("vertical_axis, twoaxis, pvprice: are not offered; use fixed or inclined_axis")
    check_range("inclinedaxisangle", inclinedaxisangle, 0, 90)
    # Each plant, and whether its tilt and its aspect are to be chosen.
    asked = [
        (modules.plant(given.plane_of(0, angle, aspect)), optimalangles or optimalinclination, optimalangles)
    ] * fixed
    asked += [(modules.plant(given.plane_of(5, inclinedaxisangle, 0)), inclined_optimum, False)] * inclined_axis
    if not asked:
        raise InputError("fixed, inclined_axis: set at least one")
    source = long_term_store(stores.named(store), lat, lon)
    record = around.record(source, lat, lon, model)

    mounts, monthly, totals = {}, {}, {}
    for plant, best_tilt, best_aspect in asked:
        chosen = best_orientation(record, plant, keep_azimuth=not best_aspect) if best_tilt else plant
        result = plant_yield(record, chosen)
        figures = result.describe()
        if figures["reason"]:
            raise NotCoveredError(f"no yearly yield: {figures['reason']}; seriescalc gives the hours that there are")
        ((name, angles),) = given.mounting(chosen.plane, lat, best_tilt=best_tilt, best_aspect=best_aspect).items()
        mounts[name], monthly[name], totals[name] = angles, _months(figures), _totals(figures)

    place, notes = record.location, [*figures["warnings"], *figures["notes"], given.PV_MODEL]
    years = result.months.index[0].year, result.months.index[-1].year
    horizon = record.horizon.source if record.horizon else None
    inputs = {
        "location": {"latitude": place.lat, "longitude": place.lon, "elevation": round(float(place.altitude), 1)},
        "meteo_data": given.meteo_data(f"satmap {model}", record.simulated, years, figures["weather"], horizon),
        "mounting_system": mounts,
        "pv_module": modules.describe(),
        "notes": notes,
    }
    outputs = {"monthly": monthly, "totals": totals}
    if outputformat == "csv":
        return file_reply(_csv(inputs, outputs), "text/csv", f"satmap_{lat:.4f}_{lon:.4f}_pv.csv", source, notes)
    about = {"inputs": {}, "outputs": {"monthly": legend(_MONTHLY), "totals": legend(totals[name])}}
    return json_reply({"inputs": inputs, "outputs": outputs, "meta": about}, source, notes)


def _months(figures: dict[str, Any]) -> list[dict[str, Any]]:
    months = pd.DataFrame(figures["monthly"]).set_index("month").astype(float)
    energy, light = months["kwh"], months["poa_kwh_m2"]
    columns = energy / DAYS_IN_MONTH, energy, light / DAYS_IN_MONTH, light, months["kwh_std"]
    table = pd.DataFrame(dict(zip(_MONTHLY, columns, strict=True))).round(2)
    return table.rename_axis("month").reset_index().to_dict("records")


def _totals(figures: dict[str, Any]) -> dict[str, Any]:
    """PVGIS gives losses as negative changes, and the spectral one as text."""
    energy, light, spread = figures["annual_kwh"], figures["poa_kwh_m2"], figures["annual_kwh_std"] or np.nan
    kept = {loss["name"]: 1 - loss["percent"] / 100 for loss in figures["losses"]}
    totals = {
        "E_d": energy / 365,
        "E_m": energy / 12,
        "E_y": energy,
        "H(i)_d": light / 365,
        "H(i)_m": light / 12,
        "H(i)_y": light,
        "SD_m": spread / 12,
        "SD_y": spread,
        "l_aoi": 100 * (kept["reflection"] - 1),
        "l_spec": 0,
        "l_tg": 100 * (kept["temperature"] * kept["inverter"] * kept["clipping"] - 1),
        "l_total": 100 * (figures["performance_ratio"] - 1),
    }
    return {name: round(value, 2) for name, value in totals.items()} | {"l_spec": "0.0"}


def _csv(inputs: dict[str, Any], outputs: dict[str, Any]) -> bytes:
    def row(*cells: object) -> str:
        return "\t\t".join(map(str, cells))

    module = inputs["pv_module"]
    lines = [
        *place_lines(inputs),
        f"Nominal power of the PV system ({module['technology']}) (kWp):\t{module['peak_power']}",
        f"System losses (%):\t{module['system_loss']}",
    ]
    for name, mount in inputs["mounting_system"].items():
        totals = outputs["totals"][name]
        lines += ["", _TITLES[name], *(f"{angle.title()} (deg.):\t{each['value']:g}" for angle, each in mount.items())]
        lines += [row("Month", *_MONTHLY), *(row(*month.values()) for month in outputs["monthly"][name])]
        lines += [row("Year", *map(totals.get, _MONTHLY)), row(*_LOSSES), row(*map(totals.get, _LOSSES))]
    return "\n".join([*lines, "", *legend_lines(_MONTHLY + _LOSSES), notes_line(inputs["notes"]), ""]).encode()
