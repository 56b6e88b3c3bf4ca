"""Ten years of minutes through ``satmap qc``: peak memory, and time against pandas reading the same file.

The record is made up (a clear sky under random cloud), with the eight columns of a usual station.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from satmap.stations.qc.sky import Site, mean_sky
from satmap.times import to_seconds

SITE = Site(-31.28, -57.92, 50)
YEARS = range(2011, 2021)
LIMIT_GB = 2


def write_record(path: Path) -> int:
    """Local time, day first, as a spreadsheet leaves it. Returns the number of rows."""
    random = np.random.default_rng(0)
    clock = np.array([f" {minute // 60:02}:{minute % 60:02}" for minute in range(1440)])
    rows = 0
    for year in YEARS:
        local = pd.date_range(f"{year}", f"{year + 1}", freq="min", inclusive="left")
        sky = mean_sky(SITE, to_seconds(local) + 3 * 3600, 60, turbidity=3.5).astype(float)
        sunny = np.repeat(random.uniform(-0.5, 2, len(local) // 120), 120).clip(0, 1)
        ghi = sky.ghi_clear.to_numpy() * (0.25 + 0.75 * sunny)
        dni = sky.dni_clear.to_numpy() * sunny
        columns = {"ghi": ghi, "dni": dni, "dhi": ghi - dni * sky.cos_zenith.to_numpy()}
        weather = {"temp_air": 18, "relative_humidity": 70, "pressure": 101_000, "wind_speed": 4, "wind_direction": 90}
        columns |= {name: mean + random.normal(0, 1, len(local)) for name, mean in weather.items()}
        stamps = np.char.add(np.array(local[::1440].strftime("%d/%m/%Y"), str)[:, None], clock).ravel()
        pd.DataFrame(columns, pd.Index(stamps, name="time")).round(1).to_csv(path, mode="a", header=not rows)
        rows += len(local)
    return rows


def measure(*arguments: object) -> tuple[float, float]:
    """CPU seconds and peak resident GB of a fresh Python process."""
    with subprocess.Popen([sys.executable, "-c", *map(str, arguments)], stdout=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit("the command failed")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e9


def main() -> None:
    """Print the figures; fail if the limit is passed."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        record = folder / "record.csv"
        print(f"{write_record(record):,} rows, {record.stat().st_size / 1e6:.0f} MB")
        pandas = "import sys, pandas as pd; pd.to_datetime(pd.read_csv(sys.argv[1]).time, format='%d/%m/%Y %H:%M')"
        satmap = "import sys; from satmap.pipelines.cli import main; sys.exit(main())"
        qc = (satmap, "qc", record, "--lat", SITE.lat, "--lon", SITE.lon, "--tz", "UTC-3")
        results = {
            "pandas, reading alone": measure(pandas, record),
            "qc with its report": measure(*qc, "--report", folder / "qc.html"),
            "qc with every flag written": measure(*qc, "-o", folder / "flagged.csv"),
        }
    baseline = results["pandas, reading alone"][0]
    for label, (seconds, peak) in results.items():
        print(f"{label:28}{seconds:6.0f} s CPU{seconds / baseline:6.1f} ×{peak:6.2f} GB")
    if max(peak for _, peak in results.values()) >= LIMIT_GB:
        sys.exit(f"over {LIMIT_GB} GB")


if __name__ == "__main__":
    main()
