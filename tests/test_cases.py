"""The made-up files in ``cases/``, each of a kind that is easy to misread, through the commands."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

CASES = Path(__file__).parent / "cases"
PLACE = "--lat -33 --lon -58"

# The file and its options; then rows, the first start, the sum of GHI, and means of other columns.
READINGS = {
    "bare-rad-header/site.csv": (f"{PLACE} --tz UTC", 48, "2019-01-14T00", 15892, {}),
    "davis-fixed-width-refused/downld02.txt": (
        "--lat 40.5 --lon -4 --tz UTC+1",
        *(96, "2022-05-13T23", 28742, {"temp_air": 18.36, "temp_dew": 10.36, "relative_humidity": 60}),
    ),
    "dst-filled-skipped-hour/site.csv": ("--lat 50 --lon 5 --tz Europe/Brussels", 120, "2021-03-25T23", 22265, {}),
    "epw-refused/site.epw": ("", 72, "2019-01-14T03", 23623, {"pressure": 100100, "wind_speed": 2}),
    "false-clock-remark/site.csv": ("--lat 36 --lon -80", 288, "2019-01-20T05", 36337, {}),
    "global-normal-rivals-ghi/site.csv": (PLACE, 48, "2019-01-14T00", 15892, {}),
    "midc-raw-short-header/raw.txt": ("--lat 31 --lon -93", 288, "2019-11-15T05:55", 43288, {}),
    "overcast-called-wrong-unit/site.csv": ("--lat 36 --lon -80", 288, "2019-01-25T05", 31733, {}),
    "own-pvgis-csv/series.csv": ("--column ghi=G(i)", 48, "2025-01-01T00", 13935.8, {"simulated": 1}),
    "pvgis-json-refused/tmy.json": ("", 72, "2019-01-14T00", 23623, {"pressure": 100100}),
    "pvgis-tmy-columns/tmy.csv": ("", 72, "2019-01-14T00", 23623, {"pressure": 100100, "wind_direction": 90}),
    "sam-csv-hour-only/site.csv": ("", 72, "2019-05-14T06", 21742, {"wind_speed": 2}),
    "tmy3-midnight-0000/site.csv": ("--lat 42 --lon -76 --tz UTC-5", 72, "2021-05-14T05", 21328, {}),
    "tmy3-title-ignored/site.csv": ("", 72, "2021-05-14T05", 21328, {}),
    "uscrn-refused/CRNS0101-05-2019-XX_Dry_Fork.txt": ("--tz UTC", 576, "2019-05-14T07", 175908, {}),
}


@pytest.mark.parametrize("file", READINGS)
def test_a_sound_file_is_read_rightly_and_raises_no_finding(satmap_cli, tmp_path, file):
    options, rows, first, total, means = READINGS[file]
    outcome = satmap_cli("qc", CASES / file, *options.split(), "-o", tmp_path / "out.csv")
    data = pd.read_csv(tmp_path / "out.csv", index_col=0, parse_dates=True)
    assert (len(data), data.index[0], data.ghi.sum()) == (rows, pd.Timestamp(first, tz="UTC"), pytest.approx(total))
    assert data[list(means)].mean().to_dict() == pytest.approx(means, abs=0.005)
    assert "faults: none" in outcome.out and "--shift" not in outcome.out
    assert abs(int(re.search(r"clock: (\S+) min", outcome.out)[1])) <= 5


def test_a_terminal_that_knows_only_ascii():
    environment = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    program = "import sys; from satmap.pipelines.cli import main; sys.exit(main(sys.argv[1:]))"
    command = [sys.executable, "-c", program, "qc", CASES / "ascii-locale-crash/site.csv", *PLACE.split()]
    assert b"iv sun under 7" in subprocess.run(command, env=environment, capture_output=True, check=True).stdout


def test_a_tilted_column_is_not_ghi(satmap_cli):
    outcome = satmap_cli("qc", CASES / "tilted-header-taken-as-ghi/site.csv", *PLACE.split())
    assert outcome.status == 1 and "--column ghi=HEADER" in outcome.text


def test_hours_with_no_year(satmap_cli):
    outcome = satmap_cli("qc", CASES / "no-year-column/hours.csv", *PLACE.split(), "--tz", "UTC")
    assert outcome.status == 0 and "48 rows, 1990-01-14 00:00" in outcome.text and "nominal year" in outcome.text


def scored(satmap_cli, series, ground, *options):
    outcome = satmap_cli("validate", CASES / series, "--ground", CASES / ground, *PLACE.split(), *options, "--json")
    result = json.loads(outcome.out)
    return result["scores"][0], result["warnings"]


def test_power_s_months(satmap_cli):
    scores, _ = scored(satmap_cli, "nasa-power-monthly/power.csv", "nasa-power-monthly/ground.csv")
    assert (scores["period"], scores["n"], scores["mbd"]) == ("month", 48, 0)


def test_a_provider_s_days_of_zero_are_not_scored(satmap_cli):
    scores, warnings = scored(satmap_cli, "series-zero-days-scored/model.csv", "series-zero-days-scored/ground.csv")
    assert (scores["n"], scores["rmbd"]) == (25, 0)
    assert len(warnings) == 1 and "15 are zero by day" in warnings[0]


def test_an_unnamed_day_of_the_year(satmap_cli):
    file, unit = "year-and-day-number/model.csv", ("--unit", "kWh/m2")
    refusal = satmap_cli("validate", CASES / file, "--ground", CASES / file, *PLACE.split(), *unit)
    assert refusal.status == 1 and "--column doy=HEADER" in refusal.text
    assert scored(satmap_cli, file, file, *unit, "--column", "doy=N")[0]["n"] == 80


def test_repair_moves_six_late_days_back(satmap_cli, tmp_path):
    file = CASES / "repair-refuses-part-shifted/site.csv"
    outcome = satmap_cli("repair", file, "--lat", 19, "--lon", -99, "-o", tmp_path / "out.csv")
    assert "2019-03-10 to 2019-03-15" in outcome.out and "moved back" in outcome.out
    before = pd.read_csv(file, index_col=0, parse_dates=True).iloc[:, 0].tz_localize("UTC")
    after = pd.read_csv(tmp_path / "out.csv", index_col=0, parse_dates=True)
    late = (before.index >= "2019-03-10 07:00Z") & (before.index < "2019-03-16 06:00Z")
    assert list(after.ghi) == list(before.mask(late, before.shift(-2)))
    assert set(after.flag_ghi[late & (after.ghi > 0)]) == {"clock"}
    assert after.flag_ghi[~late & (after.ghi > 0)].isna().all()
