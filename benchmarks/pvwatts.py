"""The yield beside SAM's PVWatts on real weather files, and what stand-in weather does to it.

    python -m benchmarks.pvwatts [WEATHER_FILE...]

The three typical years that pvlib ships are always run.
"""

import sys
from dataclasses import replace
from pathlib import Path

import pvlib

from satmap.pv import Plant, plant_yield
from satmap.stations.qc import Site
from satmap.tables import read_table
from satmap.tmy import Record, station_record
from tests.pv.references import by_sam

SHIPPED = [Path(pvlib.__file__).parent / "data" / name for name in ("723170TYA.CSV", "12839.tm2", "703165TY.csv")]
PLANTS: dict[str, tuple[dict, dict]] = {
    "fixed": ({"tilt": 30}, {"tilt": 30}),
    "rows, gcr 0.4": ({"tilt": 30, "gcr": 0.4}, {"tilt": 30, "gcr": 0.4}),
    "roof": ({"tilt": 20, "mounting": "roof"}, {"tilt": 20, "array_type": 1}),
    "tracker": ({"tracker": True}, {"tilt": 0, "array_type": 3}),
}


def annual(record: Record, options: dict) -> float:
    return plant_yield(record, Plant.of(100, **options)).describe()["annual_kwh"]


def main() -> None:
    for path in [*SHIPPED, *map(Path, sys.argv[1:])]:
        table = read_table(path)
        record = station_record(table, Site.of(table, None, None, None))
        facing = 180 if record.location.lat > 0 else 0
        errors = {
            name: annual(record, ours) / by_sam(path, azimuth=facing, **theirs) - 1
            for name, (ours, theirs) in PLANTS.items()
        }
        bare, fixed = replace(record, data=record.data[["ghi", "dni", "dhi"]]), PLANTS["fixed"][0]
        errors["stand-ins against its own weather"] = annual(bare, fixed) / annual(record, fixed) - 1
        print(f"{path.name:16}", "; ".join(f"{name} {error:+.1%}" for name, error in errors.items()))
        for warning in record.warnings:
            print(f"    {warning}")


if __name__ == "__main__":
    main()
