import io
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pvlib import iotools

from satmap.tmy import Record, csv_text, epw_text, sam_text, typical_year, year_report

from .outside_checks import minutes_after_noon, pvwatts
from .records import SALTO, hours, record

HALF_HOUR = pd.Timedelta(minutes=30)


@pytest.fixture(scope="module")
def year():
    return typical_year(record(hours()), tilts=[0, 35])


@pytest.fixture(scope="module")
def dry():
    """No weather, and a name that would break a careless writer."""
    return typical_year(Record(hours()[["ghi"]], replace(SALTO, name='=cmd|"São, <b>José\n$x$')))


@pytest.mark.parametrize("offset", [None, 0, -4])
def test_each_format_puts_noon_at_noon_by_its_own_convention(year, offset):
    epw, _ = iotools.read_epw(io.StringIO(epw_text(year, offset)))
    sam, _ = iotools.read_nsrdb_psm4(io.StringIO(sam_text(year, offset)))
    plain = pd.read_csv(io.StringIO(csv_text(year, offset)), index_col="time", parse_dates=True)
    assert epw["hour"].iloc[[0, -1]].tolist() == [1, 24] and plain.index.is_monotonic_increasing
    for frame, middles in (epw, epw.index + HALF_HOUR), (sam, sam.index), (plain, plain.index + HALF_HOUR):
        assert len(frame) == 8760 and (frame.index[0].day_of_year, frame.index[0].hour) == (1, 0)
        assert abs(minutes_after_noon(frame["ghi"], middles, SALTO.lon)) < 2
    assert sam["pressure"].to_numpy() == pytest.approx(epw["atmospheric_pressure"].to_numpy() / 100, abs=0.06)


def test_sam_gets_the_same_from_its_csv_as_from_the_epw(year, tmp_path):
    (tmp_path / "a.csv").write_text(sam_text(year))
    (tmp_path / "a.epw").write_text(epw_text(year))
    (flat, energy), (_, from_epw) = pvwatts(tmp_path / "a.csv"), pvwatts(tmp_path / "a.epw")
    assert np.abs(flat - year.data["ghi"].to_numpy()).mean() < 1.5
    assert energy == pytest.approx(from_epw, rel=1e-4)


def test_planes_face_the_equator(year):
    plain = pd.read_csv(io.StringIO(csv_text(year)), index_col="time", parse_dates=True)
    assert plain["poa_global_0"].to_numpy() == pytest.approx(plain["ghi"].to_numpy(), abs=0.6)
    june = plain.loc["1990-06"].sum()
    assert june["poa_global_35"] > 1.4 * june["ghi"]


def test_missing_weather_has_stated_stand_ins_for_simulators_and_stays_empty_in_plain_csv(dry):
    epw, epw_header = iotools.read_epw(io.StringIO(epw_text(dry)))
    sam, sam_header = iotools.read_nsrdb_psm4(io.StringIO(sam_text(dry)))
    stand_ins = pd.Series({"temp_air": 20, "relative_humidity": 60, "wind_speed": 2})
    assert all((frame[stand_ins.index] == stand_ins).all(axis=None) for frame in (epw, sam)) and epw.shape[1] == 35
    assert "STAND-IN" in epw_header["data_type"] and "20 C air" in sam_header["Description"]
    assert pd.read_csv(io.StringIO(csv_text(dry)))["temp_air"].isna().all()


def test_a_sites_name_stays_text(dry):
    assert iotools.read_epw(io.StringIO(epw_text(dry)))[1]["city"] == "cmd| Sao; <b>Jose $x$"
    names, values = (line.split(",") for line in sam_text(dry).splitlines()[:2])
    assert len(names) == len(values)
    assert "&lt;b&gt;José" in year_report(dry).html()
