"""The folder that a site's study fills: the hourly record, weather files, figures and report."""

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import orjson

from ..errors import InputError
from ..files import replacing, write_csv
from ..products.summary import MIN_YEARS
from ..tmy import typical_year
from ..tmy.weather_files import WEATHER_FORMATS, WeatherFile, typical_file, whole_years, year_file
from .findings import Findings
from .report import report_of

HOURLY, REPORT, FIGURES = "hourly.csv", "report.html", "site.json"


@dataclass(frozen=True)
class SiteFolder:
    path: Path
    earlier: dict[str, Any]
    """The figures of the last study here, if there was one."""

    @classmethod
    def at(cls, path: Path) -> "SiteFolder":
        """Refuse a place where a study would replace files that are not its own. Nothing is written."""
        if blocked := [each for each in (path, *path.parents) if each.exists() and not each.is_dir()]:
            raise InputError(f"{blocked[0]} is a file; -o names a folder")
        if stores := [each for each in (path.resolve(), *path.resolve().parents) if (each / "zarr.json").exists()]:
            raise InputError(
                f"{path} is a store, or inside the store {stores[-1]}; name the folder that is to hold one"
            )
        folder = cls(path, _read_figures(path / FIGURES))
        taken = [name for name in (HOURLY, REPORT, FIGURES) if (path / name).exists()]
        if taken and not folder.earlier and not folder.store.exists():
            raise InputError(f"{path / taken[0]} is not from satmap site, and is left as it is; name another folder")
        return folder

    @property
    def store(self) -> Path:
        """Named for the folder, as a server tells stores apart by their names."""
        return self.path / Path(self.earlier.get("store") or f"{self.path.resolve().name}.zarr").name

    def write(self, found: Findings) -> list[str]:
        """Work out every file, then replace the last study's. Returns a few lines on what there is, and is not."""
        weather_files, typical, lines = _weather_files(found)
        report, hourly = report_of(found), found.hourly()
        horizon = found.record.horizon
        figures = {
            "name": found.record.location.name,
            "store": self.store.name,
            "weather_files": [file.name for file in weather_files],
            "weather": found.record.weather_source,
            "warnings": found.warnings,
            "summary": found.summary,
            "pv": found.pv,
            "typical_year": typical,
            "horizon": horizon and horizon.describe(),
        }
        write_csv(hourly, self.path / HOURLY, simulated=found.record.simulated)
        for file in weather_files:
            with replacing(self.path / file.name) as draft:
                draft.write_text(file.text, encoding="ascii", newline="")
        report.write(self.path / REPORT)
        # A file with stand-ins must not outlive the one with real weather that replaces it.
        for name in set(self.earlier.get("weather_files", ())) - {file.name for file in weather_files}:
            (self.path / Path(name).name).unlink(missing_ok=True)
        with replacing(self.path / FIGURES) as draft:
            draft.write_bytes(orjson.dumps(figures, option=orjson.OPT_INDENT_2 | orjson.OPT_SERIALIZE_NUMPY))
        return [*lines, f"Wrote {self.path / REPORT}, with {HOURLY}, {FIGURES} and the store {self.store.name}."]


def _weather_files(found: Findings) -> tuple[list[WeatherFile], dict[str, Any] | None, list[str]]:
    record, typical, lines = found.record, None, []
    years = whole_years(record)
    files = [year_file(record, year, format) for year in years for format in WEATHER_FORMATS]
    periods = list(map(str, years))
    if not years:
        lines.append("No weather file for a single year: that needs the twelve months of a calendar year.")
    try:
        if min(found.summary["monthly"]["years"]) < MIN_YEARS:
            raise InputError(f"it needs {MIN_YEARS} years of every calendar month")
        typical = typical_year(record)
    except InputError as cause:
        lines.append(f"No typical year: {cause}. An earlier --start adds years.")
    else:
        files += [typical_file(typical, format) for format in WEATHER_FORMATS]
        periods.append("the typical year")
    if files:
        marked = " Those named stand-in-weather have made-up temperature and wind." * any(f.stand_ins for f in files)
        lines.append(f"Weather files (EPW, SAM, PVsyst): {', '.join(periods)}.{marked}")
    return files, typical.describe() if typical else None, lines


def _read_figures(path: Path) -> dict[str, Any]:
    with suppress(OSError, orjson.JSONDecodeError):
        figures = orjson.loads(path.read_bytes())
        if isinstance(figures, dict) and {"store", "weather_files"} <= figures.keys():
            return figures
    return {}
