"""The horizon of PVGIS, for pvlib's ``get_pvgis_horizon``."""

import numpy as np
import pandas as pd
from fastapi import APIRouter, Response

from satmap.products.variables import check_choice

from ...parameters import Latitude, Longitude
from ...replies import file_reply, json_reply
from ...sun_paths import sun_path
from .inputs import FORMATS, OutputFormat, Shading
from .outputs import legend, legend_lines

router = APIRouter()

_STEPS = 48
_SOLSTICES = {"winter_solstice": ("w", "21 December"), "summer_solstice": ("s", "21 June")}


@router.get(
    "/printhorizon", summary="The horizon in the format of PVGIS", responses={200: {"content": {"text/csv": {}}}}
)
def printhorizon(around: Shading, lat: Latitude, lon: Longitude, outputformat: OutputFormat = "csv") -> Response:
    """Every 7.5°, with the Sun's paths at the solstices. It needs `userhorizon` or the server's `--terrain`."""
    check_choice("outputformat", outputformat, FORMATS)
    horizon, aspects = around.horizon(lat, lon), np.linspace(-180, 180, _STEPS + 1)
    tables = {"horizon_profile": pd.DataFrame({"A": aspects, "H_hor": horizon.at(aspects + 180).clip(min=0).round(1)})}
    for name, (letter, day) in _SOLSTICES.items():
        path = sun_path(lat, lon, day, _STEPS)
        columns = {f"A_sun({letter})": path["azimuth"] - 180, f"H_sun({letter})": path["elevation"].clip(lower=0)}
        tables[name] = pd.DataFrame(columns).round(1)
    if outputformat == "csv":
        table = pd.concat(tables.values(), axis=1)
        rows = table.to_csv(sep="\t", index=False, lineterminator="\n").replace("\t", "\t\t")
        lines = [f"Latitude (deg.): {lat:.3f}", f"Longitude (deg.): {lon:.3f}", "", rows, *legend_lines(table), ""]
        name = f"satmap_{lat:.4f}_{lon:.4f}_horizon.csv"
        return file_reply("\n".join(lines).encode(), "text/csv", name, None, horizon.notes)
    location = {"latitude": lat, "longitude": lon, "elevation": horizon.describe()["altitude"]}
    content = {
        "inputs": {"location": location, "horizon_db": horizon.source},
        "outputs": {name: table.to_dict("records") for name, table in tables.items()},
        "meta": {"inputs": {}, "outputs": {name: {"type": "series"} | legend(table) for name, table in tables.items()}},
    }
    return json_reply(content, None, horizon.notes)
