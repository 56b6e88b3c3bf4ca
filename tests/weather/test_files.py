from pathlib import Path

import numpy as np
import pandas as pd
import pvlib
import pytest

from satmap.errors import InputError
from satmap.times import parse_time
from satmap.weather import complete_weather, open_weather

GREENSBORO = Path(pvlib.__file__).parent / "data" / "723170TYA.CSV"


def ask(source, start, end, place=(36.1, -79.95, 273)):
    return source.hourly(*place, parse_time(start, "start"), parse_time(end, "end"))


def test_a_typical_year_serves_any_year_by_its_local_dates():
    source = open_weather(GREENSBORO)
    expected = pvlib.iotools.read_tmy3(GREENSBORO)[0]["temp_air"].to_numpy()
    weather = ask(source, "2023-01-01T05:00Z", "2024-01-01T05:00Z")
    np.testing.assert_allclose(weather.data["temp_air"], expected)
    assert "calendar date" in weather.notes[-1]
    leap = ask(source, "2024-02-28T05:00Z", "2024-03-02T05:00Z").data["temp_air"].to_numpy().reshape(3, 24)
    np.testing.assert_allclose(leap, expected.reshape(365, 24)[[58, 58, 59]])
    assert "km away" in ask(source, "2023", "2024", (-34, -57, 0)).notes[0]


def test_other_tables_keep_their_dates_and_lose_impossible_values(tmp_path):
    path = tmp_path / "mast.csv"
    rows = [f"2020-03-01T{n // 2:02}:{n % 2 * 30:02}Z,{99 if n in (4, 5) else n},{50 + n}" for n in range(8)]
    path.write_text("\n".join(["time,temp_air,relative_humidity", *rows]))
    weather = ask(open_weather(path), "2020-03-01", "2020-03-01T05:00Z")
    np.testing.assert_array_equal(weather.data["temp_air"], [0.5, 2.5, np.nan, 6.5, np.nan])
    assert weather.data["temp_dew"].iloc[0] == pytest.approx(-8.6, abs=0.2) and "outside" in " ".join(weather.notes)
    elsewhen = ask(open_weather(path), "2021-03-01", "2021-03-02")
    assert elsewhen.data.isna().all(axis=None) and "runs from 2020-03-01" in elsewhen.notes[-1]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("time,ghi\n2020-03-01T12:00Z,500\n2020-03-01T13:00Z,600\n", "temp_air"),
        ("date,temp_air\n2020-03-01,20\n2020-03-02,21\n", "must be finer"),
        (None, "give power, a file, or none"),
    ],
)
def test_refusals(tmp_path, text, said):
    if text:
        (tmp_path / "w.csv").write_text(text)
    with pytest.raises(InputError, match=said):
        open_weather(tmp_path / "w.csv")


def test_gaps_are_bridged_or_take_the_months_usual_hour_and_are_told():
    hours = pd.date_range("2020-03-01", periods=240, freq="h", tz="UTC")
    whole = pd.DataFrame({"temp_air": 10.0 + hours.hour, "wind_speed": 3.0, "wind_direction": 350.0}, hours)
    whole.loc[hours[6:], "wind_direction"] = 10.0
    holed = whole.copy()
    holed.iloc[3:6] = np.nan
    bridged = complete_weather(holed, 1500)
    pd.testing.assert_frame_equal(bridged.data[list(whole)], whole)
    assert bridged.data["pressure"].iloc[0] == pytest.approx(84_556, abs=10)  # the standard atmosphere's table
    assert not bridged.stand_ins and "100 % of relative_humidity" in bridged.notes[0]
    holed.iloc[100:150] = np.nan
    filled = complete_weather(holed, 1500)
    pd.testing.assert_series_equal(filled.data["temp_air"], whole["temp_air"])
    assert filled.stand_ins and filled.notes[0].startswith("STAND-IN WEATHER: 20.8 % of temp_air")
