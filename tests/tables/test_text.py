"""However a table was saved, it reads as the clean one does, or is refused for a named reason."""

import gzip
from datetime import date, time

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from satmap.errors import InputError
from satmap.tables import ReadOptions, read_table, source
from satmap.tables.cells import read_cells
from satmap.tables.numbers import to_number

CLEAN = "time,GHI (W/m²),Temp (°C)\n2019-07-28 12:00,1012.5,-3.5\n2019-07-28 13:00,,4\n2019-07-28 14:00,80,5.25\n"
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")
HEAD, *ROWS = CLEAN.splitlines(keepends=True)

SPELLINGS = {
    "clean": CLEAN,
    "mark and CRLF": CLEAN.replace("\n", "\r\n").encode("utf-8-sig"),
    "CR": CLEAN.replace("\n", "\r"),
    "UTF-16 and tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "UTF-16 with no mark": CLEAN.encode("utf-16-be"),
    "Windows": SEMICOLONS.encode("cp1252"),
    "encoded twice": CLEAN.encode().decode("cp1252"),
    "gzip": gzip.compress(CLEAN.encode()),
    "thousands point": SEMICOLONS.replace("1012", "1.012"),
    "thousands comma": CLEAN.replace("1012.5", '"1,012.5"'),
    "quoted decimal commas": "".join('"' + line.replace(";", '","') + '"\n' for line in SEMICOLONS.splitlines()),
    "separator line": "sep=;\n" + SEMICOLONS,
    "title": "Estación Salto, 2019\nExported,2020-01-05 10:00\n\n" + CLEAN,
    "dated title": "2020-01-05\n" + CLEAN,
    "comments": "# made by, a logger, in May\n" + HEAD + ROWS[0] + "# restarted, at 13, h\n" + ROWS[1] + ROWS[2],
    "commented header": "# " + CLEAN,
    "units row": "time,GHI,Temp\n,W/m2,deg C\n" + "".join(ROWS),
    "empty rows": HEAD + "\n,,\n" + "\n".join(ROWS) + ",,\n\n",
    "header again": HEAD + ROWS[0] + HEAD + ROWS[1] + ROWS[2],
    "footer": CLEAN + "Total,1092.5,\nSource: the station\n",
    "padding": CLEAN.replace(",", " , ").replace("\n", " ,\n"),
    "spaces": "time ghi temp_air\n2019-07-28 12:00  1012.5 -3.5\n 2019-07-28 13:00 NaN 4\n2019-07-28 14:00 80 5.25\n",
    "true minus": CLEAN.replace("-3", "−3"),
    "-9999": CLEAN.replace(",,", ",-9999,"),
    "NAN": CLEAN.replace(",,", ',"NAN",'),
    "s/d": SEMICOLONS.replace(";;", ";s/d;"),
    "newest first": HEAD + "".join(reversed(ROWS)),
    "repeated rows": CLEAN + ROWS[0] + ROWS[1],
    "NULs from a power cut": CLEAN + "\0\0\n",
    "row numbers": "," + HEAD + "".join(f"{number},{row}" for number, row in enumerate(ROWS)),
}


def assert_clean(table):
    assert list(table.data.index) == list(pd.date_range("2019-07-28 12:00Z", periods=3, freq="h"))
    np.testing.assert_array_equal(table.data[["ghi", "temp_air"]], [[1012.5, -3.5], [np.nan, 4], [80, 5.25]])


@pytest.mark.parametrize("name", SPELLINGS)
def test_every_spelling_reads_the_same(read, name):
    assert_clean(read(SPELLINGS[name], tz="UTC"))


def test_a_file_with_no_header_is_read_by_column_numbers(read):
    assert_clean(read("".join(ROWS), tz="UTC", columns={"ghi": "2", "temp_air": "3"}))


def test_own_missing_marks(read):
    assert_clean(read(CLEAN.replace(",,", ",9999,"), tz="UTC", missing=["9999"]))
    assert not read(CLEAN.replace(",,", ",E7,"), tz="UTC", missing=["E7"]).warnings


def test_a_word_among_numbers_is_missing_and_reported(read):
    table = read(CLEAN.replace(",,", ",#REF!,"), tz="UTC")
    assert_clean(table)
    assert "'#REF!' on line 3" in table.warnings[0]


def test_a_lone_thousands_mark_is_not_guessed(read):
    text = "date;ghi\n2019-07-28;1,234\n2019-07-29;2,345\n"
    with pytest.raises(InputError, match=r"'1,234'.*--decimal"):
        read(text)
    assert list(read(text, decimal=",").data.ghi) == [1.234, 2.345]
    assert list(read(text, decimal=".").data.ghi) == [1234, 2345]


def test_a_thousands_mark_that_is_also_the_decimal_mark_is_reported(read):
    assert "may be 1012" in read(CLEAN.replace("1012.5", "1.012").replace(",80,", ",880.5,"), tz="UTC").warnings[0]


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        ("", "empty"),
        (HEAD, "no rows"),
        (bytes(range(256)) * 9, "not text"),
        (b"\xd0\xcf\x11\xe0" + bytes(99), r"\.xls"),
        (b"PK\x03\x04 and no more", "damaged"),
        (gzip.compress(CLEAN.encode())[:-12], "cut short"),
        (CLEAN.replace("1012.5", "1012,5"), "line 2: more values than the header"),
        (CLEAN.replace(",80,", ',"80,'), "quote is never closed"),
        (CLEAN + "time,Temp (°C),GHI (W/m²)\n2019-07-28 15:00,5,70\n", "line 5: a second, different header"),
        (CLEAN.replace("07-28 13", "07-38 13"), "line 3: '2019-07-38 13:00' is not a date"),
        (CLEAN.replace("1012.5", "1012 W").replace(",80", ",80 W"), "'1012 W' under .* is not a number"),
        ("a,b\n1,2\n3,4\n", "--column time=HEADER"),
    ],
)
def test_refusals_name_their_cause(read, content, reason):
    with pytest.raises(InputError, match=reason):
        read(content, tz="UTC")


def test_the_size_limit_is_refused_before_any_file_is_parsed(tmp_path):
    (tmp_path / "empty.csv").touch()
    with (tmp_path / "large.csv").open("wb") as stream:
        stream.truncate(source.MAX_BYTES + 1)
    with pytest.raises(InputError, match=r"large\.csv: over the limit of 1 GB"):
        read_table([tmp_path / "empty.csv", tmp_path / "large.csv"])


def test_the_size_limit_counts_unpacked_bytes(read, monkeypatch):
    monkeypatch.setattr(source, "MAX_BYTES", 5000)
    with pytest.raises(InputError, match="over the limit"):
        read(gzip.compress((CLEAN * 100).encode()))


def test_a_workbook_with_split_times_and_numbers_typed_as_text(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notas de la estación"])
    sheet = book.create_sheet("Datos")
    sheet.append(["Fecha", "Hora", "Radiación global (W/m²)", "Temperatura (°C)"])
    for hour, ghi, temperature in ((12, "1012,5", -3.5), (13, None, 4), (14, 80, 5.25)):
        sheet.append([date(2019, 7, 28), time(hour), ghi, temperature])
    book.save(tmp_path / "a.xlsx")
    assert_clean(read_table(tmp_path / "a.xlsx", ReadOptions(tz="UTC")))

    book.copy_worksheet(sheet)
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(InputError, match=r"'Datos'.*--sheet"):
        read_table(tmp_path / "a.xlsx", ReadOptions(tz="UTC"))
    assert_clean(read_table(tmp_path / "a.xlsx", ReadOptions(tz="UTC", sheet="datos")))


def test_cells_of_a_table_with_no_time(tmp_path):
    text = "Heliofanía\n\nEstación;lat;lon;ene;feb\nPaysandú;-32,3;-58,1;9,5;s/d\nRocha;-34,5;-54,3;8,6;8\n"
    (tmp_path / "a.csv").write_bytes(text.encode("cp1252"))
    cells = read_cells(tmp_path / "a.csv")
    assert cells["Estación"].to_dict() == {4: "Paysandú", 5: "Rocha"}
    np.testing.assert_array_equal(cells[["lat", "feb"]], [[-32.3, np.nan], [-34.5, 8]])

    (tmp_path / "a.csv").write_text(text.replace("9,5;s/d", "9,5;about 9"), encoding="utf-8")
    with pytest.raises(InputError, match="line 4: 'about 9'"):
        read_cells(tmp_path / "a.csv")


@given(st.integers(-(10**9), 10**9), st.sampled_from([",.", ".,", " ,", "'."]))
def test_grouped_numbers_keep_their_value(cents, marks):
    cell = f"{cents / 100:,.2f}".translate(str.maketrans(",.", marks))
    assert to_number(cell, ".") == to_number(cell, ",") == cents / 100


@given(st.integers(0, len(CLEAN)), st.integers(0, 12), st.text('0129,;."-:/\n\t e#\0é', max_size=6))
def test_damage_is_never_a_crash(tmp_path_factory, start, length, filler):
    path = tmp_path_factory.getbasetemp() / "damaged.csv"
    path.write_text(CLEAN[:start] + filler + CLEAN[start + length :], encoding="utf-8")
    try:
        index = read_table(path, ReadOptions(tz="UTC")).data.index
    except InputError as error:
        assert "damaged.csv" in str(error)
    else:
        assert index.is_unique and index.is_monotonic_increasing


def test_a_longitude_is_no_mark_of_a_missing_value(tmp_path):
    (path := tmp_path / "stations.csv").write_text("name,lon,ghi\nValle,-99.9,-99.9\nToluca,-99.7,5.5\n")
    cells = read_cells(path)
    assert cells.lon.tolist() == [-99.9, -99.7] and cells.ghi.isna().tolist() == [True, False]


@pytest.mark.parametrize(("limit", "ending"), [("MAX_ROWS", "\n"), ("MAX_ROWS", "\r"), ("MAX_VALUES", "\r\n")])
def test_too_many_rows_are_refused_before_any_is_parsed(read, monkeypatch, limit, ending):
    monkeypatch.setattr(source, limit, 1000)
    rows = ["time,ghi", *["2019-07-28T12:00Z,1"] * 300, '2019-07-28T13:00Z,"never closed']
    with pytest.raises(InputError, match="over the limit"):
        read(ending.join(rows + ["2019-07-28T12:00Z,1"] * 1000))
