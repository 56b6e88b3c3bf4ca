"""The typical year of PVGIS, for pvlib's ``get_pvgis_tmy``."""

from dataclasses import replace
from typing import Annotated, Any

import pandas as pd
from fastapi import APIRouter, Query, Response

from satmap.products.planes import behind_horizon
from satmap.products.summary import long_term_store
from satmap.products.variables import check_choice
from satmap.tmy import typical_year
from satmap.tmy.simulators import FileYear, epw

from ...parameters import Latitude, Longitude, Model, StoreName, Stores, Year, one_of
from ...replies import file_reply, json_reply
from .inputs import FORMATS, Shading, meteo_data
from .outputs import HOURLY, legend, legend_lines, notes_line

router = APIRouter()

_FORMATS = (*FORMATS, "epw")
_COLUMNS = {
    "T2m": "temp_air",
    "RH": "relative_humidity",
    "G(h)": "ghi",
    "Gb(n)": "dni",
    "Gd(h)": "dhi",
    "WS10m": "wind_speed",
    "WD10m": "wind_direction",
    "SP": "pressure",
}


@router.get(
    "/tmy",
    summary="A typical year in the format of PVGIS",
    responses={200: {"content": {"text/csv": {}, "text/plain": {}}}},
)
def pvgis_tmy(
    stores: Stores,
    around: Shading,
    lat: Latitude,
    lon: Longitude,
    startyear: Year = None,
    endyear: Year = None,
    outputformat: Annotated[str, Query(json_schema_extra=one_of(_FORMATS))] = "csv",
    model: Model = "cim",
    store: StoreName = None,
) -> Response:
    """As in PVGIS, the horizon shades the irradiance itself unless `usehorizon=0`."""
    check_choice("outputformat", outputformat, _FORMATS)
    source = long_term_store(stores.named(store), lat, lon)
    record = around.record(source, lat, lon, model, (startyear, endyear))
    year, place, horizon = typical_year(record, "irradiance"), record.location, record.horizon
    shading = "No horizon shading is applied."
    if horizon:
        shading = f"The irradiance is shaded by the horizon ({horizon.source}); usehorizon=0 gives the open sky."
        year = replace(year, data=year.data.assign(**behind_horizon(year.data, place.lat, place.lon, horizon)))
    # In UTC, because pvlib takes even this route's EPW as UTC whatever zone its header states.
    file = FileYear.of_typical(replace(year, warnings=[*year.warnings, shading, *record.notes]), 0)
    stand_ins, notes = file.weather.stand_ins, file.remarks
    name = f"satmap_{lat:.4f}_{lon:.4f}_tmy{'_stand-in-weather' * stand_ins}.{outputformat}"
    if outputformat == "epw":
        return file_reply(epw(file).encode(), "text/plain", name, source, notes)

    table = pd.DataFrame({"time(UTC)": file.hours.index.strftime("%Y%m%d:%H30")})
    table = table.assign(**{theirs: file.hours[ours].round(1).to_numpy() for theirs, ours in _COLUMNS.items()})
    months = [{"month": choice.month, "year": choice.year} for choice in year.choices]
    location = {"latitude": place.lat, "longitude": place.lon, "elevation": round(float(place.altitude), 1)}
    if outputformat == "csv":
        return file_reply(_csv(location, months, table, notes).encode(), "text/csv", name, source, notes)
    years, weather = (int(year.period[0][:4]), int(year.period[1][:4])), record.weather_source
    skyline = horizon.source if horizon else None
    inputs = {
        "location": location | {"irradiance_time_offset": 0.0},
        "meteo_data": meteo_data("satmap", year.simulated, years, {"source": weather, "stand_ins": stand_ins}, skyline),
        "notes": notes,
    }
    outputs = {"months_selected": months, "tmy_hourly": table.to_dict("records")}
    about = {"inputs": {}, "outputs": {"tmy_hourly": HOURLY | legend(_COLUMNS)}}
    return json_reply({"inputs": inputs, "outputs": outputs, "meta": about}, source, notes)


def _csv(location: dict[str, Any], months: list[dict[str, int]], table: pd.DataFrame, notes: list[str]) -> str:
    lines = [
        f"Latitude (decimal degrees): {location['latitude']}",
        f"Longitude (decimal degrees): {location['longitude']}",
        f"Elevation (m): {location['elevation']}",
        "Irradiance Time Offset (h): 0.0",
        "month,year",
        *(f"{each['month']},{each['year']}" for each in months),
        table.to_csv(index=False, lineterminator="\n"),
    ]
    return "\n".join([*lines, *legend_lines(_COLUMNS), notes_line(notes), ""])
