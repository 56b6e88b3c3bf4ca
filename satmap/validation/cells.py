"""A store's cell at a station."""

from dataclasses import replace

import pandas as pd

from ..errors import NotCoveredError
from ..products.variables import MODELS
from ..store import Store
from ..tables import Table
from ..times import DAY, date_text, to_seconds
from .ground import Ground


def cell_series(store: Store, lat: float, lon: float, variable: str = "ghi") -> dict[str, Table]:
    """The whole hourly record of the cell that holds a place, for each of the store's models."""
    columns = dict(zip(MODELS, (variable, f"{variable}_jpt"), strict=True))
    hours = store.hourly(*store.grid.cell(lat, lon), *_span(store), list(columns.values()))
    table = Table(hours, pd.Timedelta(hours=1), name=store.name, warnings=caveats(store), simulated=store.simulated)
    return {model: replace(table, data=hours[column].to_frame(variable)) for model, column in columns.items()}


def cell_steps(store: Store, ground: Ground) -> pd.DataFrame:
    """The ten-minute steps of a station's cell, over the time that the station's record spans."""
    (start, end), (first, last) = _span(store), to_seconds(ground.values.index[[0, -1]])
    if last + DAY <= start or end <= first - DAY:
        raise NotCoveredError(
            f"{ground.name} has {date_text(first)} to {date_text(last)}, "
            f"and {store.name} {date_text(start)} to {date_text(end - 1)}"
        )
    cell = store.grid.cell(ground.site.lat, ground.site.lon)
    return store.steps(*cell, int(max(start, first - DAY)), int(min(end, last + 2 * DAY)))


def caveats(store: Store) -> tuple[str, ...]:
    """What makes a store's values unfit to be judged."""
    simulated = f"{store.name} is simulated: its scores say nothing about real accuracy"
    updating = f"{store.name} is being written, or its writer was stopped: some months may hold older values"
    return (simulated,) * store.simulated + (updating,) * store.updating


def _span(store: Store) -> tuple[int, int]:
    if store.span is None:
        raise NotCoveredError(f"{store.name} holds no scan yet; fill it with satmap backfill")
    return store.span
