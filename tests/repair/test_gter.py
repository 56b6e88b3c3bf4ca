from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from satmap.errors import InputError
from satmap.repair.gter import gter_files, read_gter
from satmap.tables import ReadOptions

from .conftest import clear_days

# The 36 rows of de los Bueis Bellota (2020), figure 3-17; model-transcribed.
PUBLISHED = Path(__file__).with_name("meteo_2019_001.txt")
PUBLISHED_ROW = PUBLISHED.read_text().splitlines(keepends=True)[0]
NUMBERED_ROW = "12:00:00 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 10.5\n"


def read(folder, **options):
    return read_gter(gter_files([folder]), ReadOptions(**options))


def write_day(folder, date, spoil=lambda columns: None):
    """A made-up clear day in GTER's layout, by a clock at UTC+1."""
    sky = clear_days(pd.Timestamp(date) - pd.Timedelta("1h"), 1, 5).round().astype(int)
    hours = np.arange(len(sky)) / 720
    columns = dict.fromkeys(range(1, 20), 0)
    columns |= {
        1: [f"{s // 3600}:{s // 60 % 60:02}:{s % 60:02}" for s in range(0, 86400, 5)],
        19: hours - 1 - 6.01 / 15,
    }
    columns |= {2: sky.dhi, 3: sky.ghi, 5: sky.dhi, 11: sky.dni, 12: sky.dni}
    spoil(columns)
    pd.DataFrame(columns).to_csv(folder / f"meteo_{pd.Timestamp(date):%Y_%j}.txt", sep="\t", header=False, index=False)
    return sky


def test_the_published_rows_and_their_clock():
    table = read(PUBLISHED)
    assert list(table.data.index) == list(pd.date_range("2018-12-31 23:00Z", periods=36, freq="5s"))
    weather = table.data[["ghi", "temp_air", "wind_direction", "relative_humidity"]]
    assert weather.iloc[[0, -1]].to_numpy().tolist() == [[-2, 8.8, 34, 66], [-3, 8.6, 24, 67]]
    assert not table.warnings
    assert read(PUBLISHED, tz="UTC").data.index[0] == pd.Timestamp("2019-01-01 00:00Z")


def test_the_ball_takes_over_from_the_band_on_day_24_of_2018(tmp_path):
    for day in (23, 24):
        (tmp_path / f"meteo_2018_{day:03}.txt").write_text(NUMBERED_ROW + NUMBERED_ROW.replace(":00 ", ":05 "))
    values = read(tmp_path).data[["ghi", "dni", "dni_spare", "dhi", "dhi_spare"]].iloc[::2]
    np.testing.assert_array_equal(values, [[3, 12, 11, 2, np.nan], [3, 12, 11, 5, 2]])


def test_damage_is_counted_and_decimal_commas_are_read(tmp_path):
    text = PUBLISHED_ROW.replace(".", ",") + "0:00:05 -2 -2\n" + PUBLISHED_ROW.replace("0:00:00", "0:00:xx")
    (tmp_path / "meteo_2019_001.txt").write_bytes(text.replace("\n", "\r\n").encode("utf-16"))
    (tmp_path / "meteo_2019_002.txt").touch()
    table = read(tmp_path)
    assert table.data.temp_air.tolist() == [8.8]
    assert table.warnings == ("meteo_2019_001.txt: 2 damaged row(s) count as missing", "meteo_2019_002.txt: empty")


@pytest.mark.parametrize(
    ("names", "cause"),
    [(["2019_366"], "no day 366"), (["2019_1", "2019_001"], "same day"), (["2016_001", "2019_365"], "--interval 1min")],
)
def test_refusals(tmp_path, names, cause):
    for name in names:
        (tmp_path / f"meteo_{name}.txt").write_text(PUBLISHED_ROW)
    with pytest.raises(InputError, match=cause):
        read(tmp_path)


def test_a_folder_through_the_command(tmp_path, satmap_cli):
    def spoil(columns):
        columns[3], columns[12] = columns[3].copy(), columns[12].copy()
        columns[3].iloc[8000] += 400
        columns[12].iloc[9000:11000] = 0

    (folder := tmp_path / "gter").mkdir()
    sky = write_day(folder, "2019-04-10", spoil)
    outcome = satmap_cli("repair", folder, "-o", tmp_path / "out.csv")
    assert outcome.status == 0, outcome.text
    out = pd.read_csv(tmp_path / "out.csv", index_col="time", parse_dates=True, low_memory=False)
    assert out.flag_ghi.value_counts().to_dict() == {"spike": 1} and set(out.flag_dni.dropna()) == {"spare"}
    assert (out.index == sky.index).all()
    np.testing.assert_allclose(out[["ghi", "dni", "dhi"]], sky, atol=1)
    np.testing.assert_allclose(read(folder, interval="1min").data.dhi, sky.dhi.resample("min").mean())
    wrong_clock = satmap_cli("repair", folder, "--tz", "UTC")
    assert wrong_clock.status == 1 and "clock shift" in wrong_clock.text
