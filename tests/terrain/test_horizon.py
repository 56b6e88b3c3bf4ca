import json

import numpy as np
import pytest

from satmap.errors import InputError
from satmap.terrain import Horizon, open_terrain

PVGIS = """Latitude (deg.):\t45.000
Longitude (deg.):\t8.000

A\t\tH_hor\t\tA_sun(w)\t\tH_sun(w)
-180.0\t\t1.5\t\t-180.0\t\t0.0
-90.0\t\t10\t\t-90.0\t\t0.0
0.0\t\t20\t\t0.0\t\t21.6
90.0\t\t5\t\t90.0\t\t0.0
180.0\t\t1.5\t\t180.0\t\t0.0

A: Azimuth (0 = S, 90 = W, -90 = E) (degree)
"""
PROFILE = [{"A": azimuth, "H_hor": height} for azimuth, height in ((-180, 1.5), (-90, 10), (0, 20), (90, 5))]


def read(tmp_path, text, encoding="utf-8"):
    (tmp_path / "h.txt").write_bytes(text.encode(encoding))
    return open_terrain(tmp_path / "h.txt")


@pytest.mark.parametrize(
    "text",
    [
        "1.5\n10\n20\n5\n",
        "1,5\r\n10\r\n20\r\n5",
        "1.5,10,20,5",
        "# surveyed\nelevation\n1.5\n10\n20\n5\n\n",
        "azimuth,elevation\n0,1.5\n90,10\n180,20\n270,5\n",
        '"Elevation (°)";"Azimuth (°)"\n1,5;0\n5;270\n10;90\n20;180\n1,5;360\n',
        "azimuth,elevation,remark\n0,1.5,mast\n90,10\n180,20,old oak\n270,5\n",
        "0 1.5\n90 10\n180 20\n270 5\n",
        PVGIS,
        json.dumps({"outputs": {"horizon_profile": PROFILE}}),
        json.dumps(Horizon.from_elevations([1.5, 10, 20, 5]).describe()),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_one_horizon_however_it_is_written(tmp_path, text, encoding):
    np.testing.assert_allclose(read(tmp_path, text, encoding).at([0, 90, 180, 270, 315]), [1.5, 10, 20, 5, 3.25])


def test_a_wall_has_two_elevations_at_one_azimuth(tmp_path):
    wall = read(tmp_path, "0,0\n100,0\n100,30\n150,30\n150,0\n240,0\n330,0\n")
    assert wall.at([99.9, 100.1, 149.9, 150.1]).tolist() == [0, 30, 30, 0]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("-120,5\n0,10\n120,5\n", "add 180"),
        ("5\n95\n3\n", "95 is not an elevation"),
        ("5\nn/a\n3\n", "line 2"),
        ("5\n3\nnan\n", "line 3"),
        ("#VALUE!\n5\n3\n", "line 1"),
        ('5\n3\n""\n4\n', "line 3"),
        ("5,3,x,4", "line 1"),
        ("azimuth,elevation\n0,5\n180,\n270,4\n", "line 3"),
        ("5.0,0\n8.0,120\n3.0,240\n", "swapped"),
        ("1,2,3\n4,5,6\n", "3 columns"),
        ("hills\n", "neither a GeoTIFF nor a horizon"),
        ("{}", "not a horizon"),
        ("1\n" * 4000, "4,000 points"),
    ],
    ids=lambda value: value[:12],
)
def test_refusals(tmp_path, text, said):
    with pytest.raises(InputError, match=said):
        read(tmp_path, text)


def test_the_open_sky_is_that_of_the_textbook():
    """A level rim of height h leaves level ground cos² h; a wall sees (π/2 − h − sin h cos h) / (π/2) of its sky."""
    h = np.radians(30)
    expected = [np.cos(h) ** 2, 1 - (h + np.sin(h) * np.cos(h)) / (np.pi / 2)]
    np.testing.assert_allclose(Horizon.from_elevations([30]).open_sky(np.array([0, 90]), 0), expected, rtol=1e-4)
    behind = Horizon(np.array([0, 90, 91, 269, 270.0]), np.array([0, 0, 40, 40, 0.0]))
    assert behind.open_sky(90, 0)[0] == pytest.approx(1) and behind.open_sky(90, 180)[0] < 0.3


def test_the_command_writes_what_terrain_reads(satmap_cli, tmp_path):
    (tmp_path / "h.txt").write_text(PVGIS)
    place = "horizon", "--lat", 45, "--lon", 8, "--terrain", tmp_path / "h.txt"
    assert "20.0 degrees at azimuth 180" in satmap_cli(*place, "-o", tmp_path / "h.csv").err
    assert (tmp_path / "h.csv").read_text() == "azimuth,elevation\n0,1.5\n90,10\n180,20\n270,5\n"
    assert "also an input" in satmap_cli(*place, "-o", tmp_path / "h.txt").err
