import pytest
from hypothesis import given
from hypothesis import strategies as st

from satmap.errors import InputError
from satmap.grid import Grid
from satmap.models.signal import margin_cells
from satmap.regions import REGIONS
from satmap.study import plan_site
from satmap.study.places import Place, read_places
from satmap.times import iso, now


@pytest.mark.parametrize(
    ("lat", "lon", "start", "source"),
    [
        (-34.1, -57.0, None, "goes-east"),
        (36.6, -116.0, None, "goes-west"),
        (36.6, -116.0, "2018", "goes-east"),  # GOES-17 was not yet in service
        (21.3, 202.1, None, "goes-west"),
        (-17.8, 178.0, None, "goes-west"),
    ],
)
def test_the_satellite_that_stands_higher_is_chosen(lat, lon, start, source):
    assert plan_site(lat, lon, start=start).source == source


def test_the_default_period_is_five_whole_years_and_this_one():
    plan = plan_site(-34.1, -57.0)
    assert iso(plan.start) == f"{int(iso(now())[:4]) - 5}-01-01T00:00:00Z" and now() - plan.end < 60
    assert iso(plan_site(-34.1, -57.0, end="2025").start)[:10] == "2020-01-01"
    assert iso(plan_site(21.3, -157.9, end="2022").start)[:10] == "2019-02-12"
    assert plan_site(-34.1, -57.0, "imagery").start is None


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((48.85, 2.35), "GOES cannot see"),
        ((28.6, 77.2, "a-folder"), "GOES cannot see"),
        ((-34.1, 57.0), "is it lon -57?"),
        ((-77.0, -12.0), "swapped"),
        ((-34.1, -57.0, "goes-west"), "but goes-east can"),
        ((float("nan"), -57.0), "lat must be"),
        ((-34.1, -57.0, None, "2015"), "begins on 2017-12-18"),
        ((-34.1, -57.0, None, None, "2015"), "begins on 2017-12-18"),
        ((-34.1, -57.0, None, "2049"), "in the future"),
        ((-34.1, -57.0, None, "2024", "2024"), "the end is exclusive"),
    ],
)
def test_what_goes_has_not_seen_is_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        plan_site(*arguments)


@given(st.sampled_from(["uruguay", "conus", "hawaii", "brazil"]), st.integers(1, 300), st.integers(1, 300))
def test_a_site_has_the_cell_of_a_region_in_its_middle(name, south, east):
    region = Grid(*REGIONS[name])
    lat, lon = round(region.north - south / 100, 2), round(region.west + east / 100, 2)  # a quarter are on an edge
    grid, (row, column), margin = plan_site(lat, lon).grid, region.cell(lat, lon), margin_cells(None, 0.04)
    assert grid.cell(lat, lon) == (margin, margin) and grid.shape == (2 * margin + 1,) * 2
    assert (grid.lat[margin], grid.lon[margin]) == (region.lat[row], region.lon[column])


@pytest.mark.parametrize("lon", [179.99, -179.99, 180, -180])
def test_a_site_may_lie_on_the_date_line(lon):
    grid = plan_site(-16.8, lon).grid
    assert grid.cell(-16.8, lon) == (grid.shape[0] // 2,) * 2


def test_a_list_is_read_as_a_spreadsheet_saved_it(tmp_path):
    path = tmp_path / "sites.csv"
    path.write_bytes("Nombre;Latitud (°);Longitud (°);kWp\nPaysandú/..;-32,3;-58,08;5\n;-34,1;-57;\n".encode("cp1252"))
    places = read_places(path)
    assert places == [Place(-32.3, -58.08, "Paysandú/.."), Place(-34.1, -57.0)]
    assert [place.folder for place in places] == ["paysandu", "34.1000s-57.0000w"]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("name,lat\na,1", "needs a header with name, lat and lon"),
        ("name,lat,lon\na,-34,-57\nA,-33,-57", "line 3: an earlier site"),
        ("name,lat,lon\na,-34,-57\nb,,-57", "line 3: lat is empty"),
        ("name,lat,lon\na,-134,-57", "line 2: lat must be"),
        ("name,lat,lon\n" + "".join(f"s{n},-34,-57\n" for n in range(101)), "over the limit of 100"),
    ],
    ids=range(5),
)
def test_a_faulty_list_is_refused_with_its_line(tmp_path, rows, message):
    (tmp_path / "sites.csv").write_text(rows)
    with pytest.raises(InputError, match=message):
        read_places(tmp_path / "sites.csv")
