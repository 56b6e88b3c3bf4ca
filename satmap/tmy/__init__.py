"""Typical meteorological years by the Sandia method."""

from .formats import csv_text, epw_text, pvsyst_text, sam_text
from .record import Location, Record
from .report import year_report
from .sources import station_record, store_record, weather_from, with_weather
from .summary import record_summary
from .weather_files import WeatherFile, typical_file, whole_years, year_file
from .year import TypicalYear, typical_year

__all__ = [
    "Location",
    "Record",
    "TypicalYear",
    "WeatherFile",
    "csv_text",
    "epw_text",
    "pvsyst_text",
    "record_summary",
    "sam_text",
    "station_record",
    "store_record",
    "typical_file",
    "typical_year",
    "weather_from",
    "whole_years",
    "with_weather",
    "year_file",
    "year_report",
]
