"""A study's weather and terrain, and what it does when their services fail."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from ..pv import Plant
from ..services import ServiceError
from ..store import Store
from ..terrain import Terrain, open_terrain
from ..terrain.copernicus import Copernicus
from ..weather import WeatherSource, open_weather
from .findings import Findings
from .places import Place


@dataclass
class Surroundings:
    """Hours of imagery should not end in nothing. So a study goes on without a service that fails, and says so."""

    weather: WeatherSource | None
    terrain: Terrain | None
    named: set[str]
    """Those of ``weather`` and ``horizon`` whose source the user chose."""
    failures: dict[str, ServiceError] = field(default_factory=dict)
    """A service that has failed is not asked again for the next site."""

    @classmethod
    def open(cls, weather: Sequence[str] | None, terrain: Sequence[str] | None) -> "Surroundings":
        """By default, NASA POWER and the Copernicus DEM."""
        named = {kind for kind, names in (("weather", weather), ("horizon", terrain)) if names}
        return cls(open_weather(weather or "power"), open_terrain(terrain or "copernicus"), named)

    def check_files(self, lat: float, lon: float) -> None:
        """Refuse GeoTIFFs that miss the place before any imagery is read."""
        if self.terrain and not isinstance(self.terrain, Copernicus):
            self.terrain.horizon(lat, lon)

    def findings(
        self, store: Store, place: Place, plant: Plant, cautions: list[str], earlier: dict[str, Any]
    ) -> Findings:
        """Raises `ServiceError` rather than make a poorer study than the `earlier` one."""
        horizon = None
        if self.terrain and "horizon" not in self.failures:
            with self._noting("horizon"):
                horizon = self.terrain.horizon(place.lat, place.lon)
        find = partial(Findings.of, store, place.lat, place.lon, plant=plant, terrain=horizon, name=place.name)
        cautions = cautions + self._without("horizon", earlier)
        if "weather" not in self.failures:
            with self._noting("weather"):
                return find(weather=self.weather, cautions=cautions)
        return find(cautions=cautions + self._without("weather", earlier))

    def unmet(self) -> list[str]:
        """A fault for each service that the user asked for by name, and did not get."""
        return [
            f"the study was made without the {kind}: {e}" for kind, e in self.failures.items() if kind in self.named
        ]

    @contextmanager
    def _noting(self, kind: str) -> Iterator[None]:
        try:
            yield
        except ServiceError as error:
            self.failures[kind] = error

    def _without(self, kind: str, earlier: dict[str, Any]) -> list[str]:
        if kind not in self.failures:
            return []
        if earlier.get(kind):
            raise self.failures[kind]
        return [f"There is no {kind}, as {self.failures[kind]}."]
