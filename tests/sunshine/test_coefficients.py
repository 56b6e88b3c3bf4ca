"""From the four pairs that Abal et al. (2010) fitted to the twelve of their figure 2."""

import numpy as np
import pandas as pd
import pytest
import rasterio

from satmap.errors import InputError
from satmap.render.png import map_figure
from satmap.sunshine import read_stations, station_means, sunshine_maps
from satmap.tables import ReadOptions

from .conftest import EXAMPLE

FITTED = EXAMPLE.with_name("uruguay-coefficients.csv")


@pytest.fixture
def without_coefficients(published, saved):
    return saved(published.drop(columns=["a", "b"]))


def test_the_trend_gives_figure_2_where_kriging_levels_off(without_coefficients, published):
    stations, figure = read_stations([without_coefficients, FITTED])[0], published.set_index("station")[["a", "b"]]
    kriged, splined = ((station_means(stations, trend=t)[0][["a", "b"]] - figure).dropna() for t in (False, True))
    print(kriged.abs().max(), splined.abs().max())
    assert len(splined) == 12 and splined.b.abs().max() < 0.03 and splined.a.abs().max() < 0.01
    assert kriged.b["Rocha"] == pytest.approx(0.07, abs=0.01)


def test_coefficients_alone_give_their_two_maps(satmap_cli, tmp_path):
    outcome = satmap_cli("sunshine", FITTED, "--trend", "--region", "uruguay", "-o", tmp_path)
    assert {path.stem for path in tmp_path.iterdir()} == {"angstrom-a", "angstrom-b", "stations"}, outcome.text
    with rasterio.open(tmp_path / "angstrom-b.tif") as tiff:
        assert tiff.descriptions == ("b",) and next(tiff.sample([(-54.31, -34.49)])) == pytest.approx(0.39, abs=0.03)
    assert "3 stations in every month" in satmap_cli("sunshine", FITTED, "-o", tmp_path / "annual.png").err


def test_places_may_be_in_a_table_of_their_own_in_another_spelling(published, saved):
    places = published[["station", "lat", "lon"]].assign(station=published.station.str.upper().str.replace("Ú", "U"))
    places.loc[len(places)] = "Elsewhere", 10, 10
    values = saved(published.drop(columns=["lat", "lon"]))
    paths = values, saved(places.rename(columns={"lat": "y"}).assign(height=50), "places.csv")
    stations, notes = read_stations(paths, ReadOptions(columns={"lat": "y"}))
    pd.testing.assert_frame_equal(station_means(stations)[0], station_means(read_stations([EXAMPLE])[0])[0])
    assert "Elsewhere" in notes[-1] and "not read: height" in notes[1]
    with pytest.raises(InputError, match="Salto has no lat"):
        read_stations([values])
    with pytest.raises(InputError, match="no station has a value"):
        read_stations([saved(places)])


@pytest.mark.parametrize(("lats", "cause"), [([-30, -31, -32], "not in a line"), ([-30, -31, -30], "no sky has")])
def test_a_trend_that_cannot_hold_is_refused(saved, lats, cause):
    known = pd.DataFrame({"station": list("ABC"), "lat": lats, "lon": [-58, -57, -56], "a": 0.2, "b": [0.6, 0.5, 0.4]})
    far = pd.DataFrame({"station": ["D"], "lat": -30, "lon": -50, "month": 1, "sunshine": 8})
    with pytest.raises(InputError, match=cause):
        station_means(read_stations([saved(known), saved(far, "far.csv")])[0], trend=True)


@pytest.mark.parametrize("period", ["01", "annual"])
def test_isolines_are_the_papers_and_their_labels_keep_off_the_names(example, period):
    made = sunshine_maps(station_means(read_stations([example])[0])[0])[period]
    texts = map_figure(made.raster, list(made.stations[["lat", "lon"]].itertuples(name=None))).axes[0].texts
    names = [text.get_window_extent() for text in texts if text.get_text() in made.stations.index]
    labels = [text for text in texts if text.get_text()[0].isdigit()]
    assert len(names) == 12 and len(labels) >= 3
    assert not any(label.get_window_extent().count_overlaps(names) for label in labels)
    np.testing.assert_allclose(np.diff(np.unique([float(label.get_text()) for label in labels])), 0.2)
