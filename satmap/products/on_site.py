"""What a series gains from its site: weather, a horizon, and a plane or a plant."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from ..terrain import Terrain
from ..terrain.source import horizon_at, site_altitude
from ..times import HOUR, to_seconds
from ..weather import WeatherSource, complete_weather
from .frequency import states_at, step_of
from .planes import plane_of_array
from .plant import run_plant
from .request import SeriesRequest
from .variables import COMPONENTS, stored_name


@dataclass
class OnSite:
    """Columns beyond the store's, and the metadata and notes on them."""

    flows: dict[str, pd.Series] = field(default_factory=dict)
    """Irradiance and power, on the rows of the store's."""
    states: list[tuple[pd.DataFrame, int]] = field(default_factory=list)
    """Temperatures and the like, each frame with the seconds that its rows span."""
    meta: dict[str, Any] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


def on_site(
    rows: pd.DataFrame,
    point: dict[str, Any],
    request: SeriesRequest,
    weather: WeatherSource | None,
    terrain: Terrain | None,
) -> OnSite:
    """Add to a store's `rows` at a `point`. The sources are asked only if the request has a use for them."""
    site, plane, plant, cell = OnSite(), request.plane, request.plant, point["cell"]
    if not (plane or plant or request.weather):
        return site
    horizon, site.notes = horizon_at(terrain, point["lat"], point["lon"])
    altitude, step = site_altitude(horizon, cell["altitude"]), step_of(request.freq)
    air, source = pd.DataFrame(index=rows.index[:: HOUR // step]), None
    if weather and (plant or request.weather):
        first, last = to_seconds(air.index[[0, -1]]).tolist()
        found = weather.hourly(point["lat"], point["lon"], altitude, first, last + HOUR)
        air, source = found.data, found.source
        site.notes += found.notes
        site.states.append((air[list(request.weather)], HOUR))
        site.meta["weather"] = {"source": source, "stand_ins": False, "altitude": round(altitude)}
        site.meta["simulated"] = point["simulated"] or found.simulated
    if not (plane or plant):
        return site

    rows = rows.assign(**{name: rows[stored_name(name, request.model)] for name in COMPONENTS})
    if plant:
        if plant.free_tilt:
            plant = plant.at_latitude(cell["lat"])
            site.notes.append(f"No tilt is given, so the plant's is {plant.plane.tilt:g} degrees, from its latitude.")
        whole = complete_weather(air, altitude, source)
        rows = rows.assign(**states_at(whole.data[["temp_air", "wind_speed"]], HOUR, rows.index, "10min"))
        added = run_plant(rows, cell["lat"], cell["lon"], plant, step, horizon)
        site.states.append((added.filter({"temp_cell"} & {*request.variables}), step))
        site.notes += whole.notes
        site.meta["weather"] = {"source": whole.source, "stand_ins": whole.stand_ins, "altitude": round(altitude)}
        site.meta |= {"plant": plant.describe(), "plane": plant.plane.describe(cell["lat"])}
    elif plane:
        added = plane_of_array(rows, cell["lat"], cell["lon"], plane, step, horizon)
        site.meta["plane"] = plane.describe(cell["lat"])
    if horizon:
        site.meta["horizon"] = {"source": horizon.source}
        site.notes.append(f"The plane is shaded by the horizon ({horizon.source}); GHI, DNI and DHI are not.")
    site.flows = {name: added[name] for name in request.variables if name in added and name != "temp_cell"}
    return site
