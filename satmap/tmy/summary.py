"""The long-term figures of a station's record, from the same filled hours as its typical year."""

from typing import Any

from ..products.summary import summarise
from ..stations.qc.sky import USUAL_TURBIDITY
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
