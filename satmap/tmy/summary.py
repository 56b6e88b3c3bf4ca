"""The long-term figures of a station's record, from the same filled hours as its typical year."""

from typing import Any

from ..models.aggregate import MIN_COVERAGE
from ..products.summary import KWH_PER_DAY, summarise, summarise_months
from ..stations.qc import Site
from ..stations.qc.impossible import check_size_of_totals, without_impossible
from ..stations.qc.sky import USUAL_TURBIDITY
from ..tables import Table
from .components import clear_sky, complete_components, sunlight
from .gaps import fill_ghi
from .record import IRRADIANCE, Record, whole_months


def record_summary(record: Record, *, ghi_uncertainty: float = 0.0, dni_uncertainty: float = 0.0) -> dict[str, Any]:
    """What `satmap.products.summary.summarise` gives for a record."""
    place = record.location
    data, origin = whole_months(record)
    sun = sunlight(data.index, place)
    fill_ghi(data, origin, sun)
    derived = complete_components(data, origin, sun, place.altitude)
    # The clear sky only shapes the gaps, so its exact turbidity does not matter.
    ghi_clear, dni_clear = clear_sky(sun, USUAL_TURBIDITY, place.altitude)
    hourly = data[list(IRRADIANCE)].assign(ghi_clear=ghi_clear, dni_clear=dni_clear)
    figures = summarise(hourly, place.lat, place.lon, ghi_uncertainty, dni_uncertainty)
    about = {"source": record.source, "simulated": record.simulated, "lat": place.lat, "lon": place.lon}
    return figures | {"meta": about | figures["meta"], "warnings": record.warnings + derived + figures["warnings"]}


def totals_summary(
    table: Table, site: Site, *, ghi_uncertainty: float = 0.0, dni_uncertainty: float = 0.0
) -> dict[str, Any]:
    """The same from a table of days or months, which cannot tell the best tilt."""
    table.require("ghi")
    names, read_with = [name for name in IRRADIANCE if name in table.data], len(table.warnings)
    for name in reversed(names):
        check_size_of_totals(table, site, name)
        table = without_impossible(table, site, name)
    by_month = (table.data[names].set_axis(table.dates) * KWH_PER_DAY).resample("MS")
    seen = by_month.count()
    seen = seen.div(seen.index.days_in_month.to_numpy(), axis=0) if table.period == "day" else seen
    months = by_month.mean().where(seen >= MIN_COVERAGE).assign(coverage=seen["ghi"]).dropna(subset="ghi")
    figures = summarise_months(months, ghi_uncertainty, dni_uncertainty)
    about = {"source": table.name, "simulated": table.simulated, "lat": site.lat, "lon": site.lon}
    warnings = [*table.warnings[read_with:], *figures["warnings"]]
    return figures | {"meta": about | figures["meta"] | {"tz": str(table.zone or "UTC")}, "warnings": warnings}
