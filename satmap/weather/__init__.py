"""Air temperature, humidity, pressure and wind at a site: from NASA POWER, from a user's files, or stand-ins."""

from .source import Weather, WeatherSource, open_weather
from .stand_ins import STAND_INS, complete_weather
from .variables import WEATHER

__all__ = ["STAND_INS", "WEATHER", "Weather", "WeatherSource", "complete_weather", "open_weather"]
