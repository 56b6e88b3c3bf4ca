import io
from pathlib import Path

import numpy as np
import pandas as pd
import pvlib
import pytest
from pvlib import iotools, pvsystem

from satmap.errors import NotCoveredError
from satmap.products.series import point_series
from satmap.pv import Plant, plant_yield
from satmap.tables import read_table
from satmap.tmy import Location, Record, store_record, typical_year, with_weather
from satmap.tmy.simulators import sky_infrared
from satmap.tmy.weather_files import typical_file, whole_years, year_file
from satmap.weather import complete_weather, open_weather
from tests.products.conftest import LAT, LON
from tests.services import made_up_weather

from .references import by_pvlib, by_sam

GREENSBORO = Path(pvlib.__file__).parent / "data" / "723170TYA.CSV"


@pytest.fixture(scope="module")
def records(years):
    return {
        "stand-ins": store_record(years, LAT, LON),
        "weather": store_record(years, LAT, LON, weather=open_weather(GREENSBORO)),
    }


def saved(file, folder):
    (folder / file.name).write_text(file.text, encoding="ascii")
    return folder / file.name


@pytest.mark.filterwarnings("ignore:::pvlib")
@pytest.mark.parametrize(("kind", "format"), [("stand-ins", "epw"), ("stand-ins", "sam"), ("weather", "epw")])
def test_sam_and_pvlib_get_our_yield_from_a_leap_years_file(records, tmp_path, kind, format):
    file = year_file(records[kind], 2020, format)
    path, ours = saved(file, tmp_path), plant_yield(records[kind].between(2020, 2020), Plant.of(100, tilt=30))
    assert by_sam(path, tilt=30, azimuth=0) == pytest.approx(ours.describe()["annual_kwh"], rel=0.03)
    assert by_pvlib(path, pvsystem.FixedMount(30, 0)) == pytest.approx(ours.describe()["annual_kwh"], rel=0.03)
    told = file.stand_ins, "stand-in" in file.name, "STAND-IN" in file.text[:400], "20 C air" in " ".join(file.warnings)
    assert complete_weather(read_table(path).data, 0).stand_ins == file.stand_ins
    assert set(told) == {kind == "stand-ins"}


@pytest.mark.parametrize(("format", "rows"), [("epw", 8760), ("sam", 8760), ("pvsyst", 8784)])
def test_each_format_reads_back_as_the_records_own_hours(records, tmp_path, format, rows):
    table = read_table(saved(year_file(records["weather"], 2020, format), tmp_path))
    names = ["ghi", "dni", "dhi", "temp_air", "wind_speed"]
    assert len(table.data) == rows and table.simulated and table.data.index[0] == pd.Timestamp("2020-01-01T03:00Z")
    np.testing.assert_allclose(table.data[names], records["weather"].data.loc[table.data.index, names], atol=0.51)


def test_unseen_hours_keep_the_months_total_and_too_many_are_refused(records, years):
    assert whole_years(records["stand-ins"]) == [2020, 2021]
    with pytest.raises(NotCoveredError, match="under 65% of May 2019"):
        year_file(records["stand-ins"], 2019, "epw")
    file = year_file(records["stand-ins"], 2019, "sam", min_coverage=0.2)
    months = point_series(years, LAT, LON, start="2019-05", end="2019-06", tz=-3, freq="1mo", min_coverage=0.2)[0]
    may = iotools.read_nsrdb_psm4(io.StringIO(file.text))[0].loc["2019-05", list(months)]
    np.testing.assert_allclose(may.mean(), months.iloc[0], rtol=0.002)
    assert any("were not seen" in line for line in file.warnings)


@pytest.mark.parametrize("last_year", [None, 2021])
def test_the_last_local_hours_of_a_store_have_their_weather(records, last_year):
    hours = pd.date_range("2019", "2022-01-02", freq="h", tz="UTC")
    weather = made_up_weather(hours, LAT, LON)[["T2M", "WS10M"]].set_axis(["temp_air", "wind_speed"], axis=1)
    record = with_weather(records["stand-ins"], weather, "a mast").between(None, last_year)
    epw, _ = iotools.read_epw(io.StringIO(year_file(record, 2021, "epw").text))
    np.testing.assert_allclose(epw["temp_air"][-3:], weather["temp_air"]["2022-01-01"][:3], atol=0.051)


def test_the_sky_cover_is_near_what_observers_noted_and_the_infrared_is_energyplus():
    hours = iotools.read_tmy3(GREENSBORO, coerce_year=2019)[0]
    data = hours[["ghi", "dni", "dhi", "temp_air", "temp_dew"]].shift(-1, freq="h")
    epw, _ = iotools.read_epw(io.StringIO(year_file(Record(data, Location(36.1, -79.95, 273)), 2019, "epw").text))
    for ours, theirs in ("total_sky_cover", "TotCld (tenths)"), ("opaque_sky_cover", "OpqCld (tenths)"):
        error = epw[ours].to_numpy() - hours[theirs].to_numpy()
        assert abs(error.mean()) < 0.5 and error.std() < 3
    assert epw["ghi_infrared"].between(150, 500).all()
    assert sky_infrared(19.85, 9.85, 0) == pytest.approx(340.6, abs=0.4)  # the example in EnergyPlus's manual


def test_a_typical_year_for_pvsyst_runs_in_order_and_keeps_its_header_plain():
    hours = iotools.read_tmy3(GREENSBORO, coerce_year=2021)[0][["ghi"]].shift(-1, freq="h")
    data = pd.concat(hours.shift(freq=pd.DateOffset(years=n)) for n in range(3))
    file = typical_file(typical_year(Record(data, Location(36.1, -79.95, 273, "=Sol; Sur, S.A."))), "pvsyst")
    assert file.name == "satmap_36.1000_-79.9500_tmy_pvsyst_stand-in-weather.csv"
    assert file.text.startswith("#TMY hourly data\n#Site,Sol Sur S.A.\n") and ";" not in file.text
    rows = pd.read_csv(io.StringIO(file.text), comment="#").iloc[1:]
    assert pd.to_datetime(rows[["Year", "Month", "Day", "Hour"]]).tolist() == list(
        pd.date_range("1990", periods=8760, freq="h")
    )


@pytest.mark.parametrize(
    ("options", "said"),
    [
        (["--start", 2021, "--end", 2022], "Wrote a weather file with stand-ins"),
        (["--start", 2021, "--format", "sam"], "end it in .csv"),
        ([], "start=2019, end=2020"),
        (["--start", "2021-02", "--end", 2022], "one calendar year"),
        (["--start", 2021, "--tilt", 30], "leave it out"),
    ],
)
def test_a_series_writes_one_year(satmap_cli, years_path, tmp_path, options, said):
    outcome = satmap_cli("series", years_path, "--lat", LAT, "--lon", LON, "-o", tmp_path / "a.epw", *options)
    assert said in outcome.err and (tmp_path / "a.epw").exists() == (outcome.status == 0)
