"""One day's ingest: the bands, and files that come in any order, late, damaged or not at all."""

import shutil
from itertools import count

import h5py
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_equal

from satmap.goes import Source, calibration
from satmap.goes.simulation import write_simulated
from satmap.grid import Grid
from satmap.pipelines.ingest import ingest_day
from satmap.store import ledger
from satmap.store.cubes import Cubes
from satmap.store.layout import VARIABLES
from satmap.store.lock import writing
from satmap.store.root import Root
from satmap.store.storage import Storage
from satmap.times import DAY, HOUR, parse_time

GRID = Grid(-97, 43.4, -96.6, 43.8)
WINTER = parse_time("2024-01-10", "")
SLOTS = [17 * 6, 18 * 6, 19 * 6]


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    """Three scans, each as bands 2, 5 and 13."""
    folder = tmp_path_factory.mktemp("bands")
    return write_simulated(folder, GRID, WINTER + 17 * HOUR, WINTER + 20 * HOUR, HOUR, infrared=True)


@pytest.fixture
def run(tmp_path):
    """Offer some files to a store, from a folder of their own."""
    folders = count()

    def offer(name, paths, **options):
        folder = tmp_path / f"offer-{next(folders)}"
        folder.mkdir()
        for path in paths:
            (folder / path.name).symlink_to(path)
        root = Root.read(Storage.at(tmp_path / name))
        with writing(Storage.at(tmp_path / name)) as storage:
            if not root:
                (root := Root(GRID)).create(storage)
            cubes = Cubes.of(storage, root)
            day, tally = ingest_day(cubes, Source(folder, **options), WINTER, WINTER + DAY, None)
            held = cubes.read("reflectance", VARIABLES["reflectance"], WINTER, WINTER + DAY)
            return tally, held | {"digest": day.digest}

    return offer


def filled(held, name):
    return np.flatnonzero(np.isfinite(held[name]).any(axis=(1, 2))).tolist()


def altered(path, folder, old="", new="", rows=slice(0), count=4095):
    """A copy under a changed name, with some rows set to one count."""
    copy = shutil.copyfile(path, folder / path.name.replace(old, new))
    with h5py.File(copy, "r+") as file:
        file["Rad"][rows] = count
    return copy


def test_the_bands_land_beside_their_scan(run, files):
    tally, held = run("a", files)
    assert (tally.used, tally.infrared, tally.visible_only, tally.rejected) == (3, 3, 0, [])
    source = Source(files[0].parent)
    for file in source.list(WINTER + 17 * HOUR, WINTER + 18 * HOUR, GRID).infrared:
        name = {5: "reflectance_factor_1_6", 13: "brightness_temperature"}[file.band]
        assert filled(held, name) == SLOTS
        assert_allclose(held[name][SLOTS[0]], source.read(file, GRID).reflectance, atol=0.011)
    tally, again = run("a", files)
    assert (tally.used, tally.held, tally.infrared, tally.visible_only) == (0, 3, 0, 0)
    assert_equal(again, held)


def test_they_are_added_later_without_band_2(run, files):
    tally, before = run("a", files, bands="visible")
    assert (tally.visible_only, tally.rejected, filled(before, "brightness_temperature")) == (0, [], [])
    run("a", files[1::3])
    tally, held = run("a", files[2::3])
    assert tally.infrared == 3 and held["digest"] != before["digest"]
    assert_equal(held, run("b", files)[1])


def test_a_missing_or_damaged_band_leaves_the_visible_and_is_counted(run, files, tmp_path):
    cut = tmp_path / files[5].name
    cut.write_bytes(files[5].read_bytes()[:9000])
    tally, held = run("a", [files[0], *files[2:5], cut, *files[6:]])
    assert (tally.used, tally.infrared, tally.visible_only) == (3, 1, 2)
    assert [name for name, _ in tally.rejected] == [cut.name]
    assert "2 left with the visible band alone" in str(tally)
    assert filled(held, "reflectance_factor") == SLOTS and filled(held, "brightness_temperature") == SLOTS[::2]
    assert_equal(run("a", files)[1], run("b", files)[1])


def test_the_bands_leave_with_the_scan_that_they_belong_to(run, files, tmp_path):
    later = write_simulated(
        tmp_path / "later", GRID, WINTER + 17 * HOUR + 1, WINTER + 17 * HOUR + 301, 300, infrared=True
    )
    run("a", later)
    _, held = run("a", files[:1])
    assert filled(held, "brightness_temperature") == filled(held, "reflectance_factor_1_6") == []
    tally, together = run("b", [*later, files[0]])
    assert_equal(held, together)
    assert tally.skipped["an infrared band of a scan that is not used"] == 2


@pytest.mark.parametrize("band", [0, 2])
def test_a_later_issue_with_missing_rows_loses_in_either_order(run, files, tmp_path, band):
    reissue = [*files[:band], altered(files[band], tmp_path, "_c202401017", "_c202401018", slice(10, 12))]
    expected = run("a", files[:3])[1]
    assert_equal(run("a", reissue)[1], expected)
    assert run("b", reissue)[1]["digest"] != expected["digest"]
    assert_equal(run("b", files[:3])[1], expected)


def test_a_saturated_scan_changes_nothing(run, files, tmp_path):
    saturated = altered(files[3], tmp_path, rows=slice(None), count=4094)
    assert_equal(run("a", [files[0], saturated])[1], run("b", files[:1])[1])


def test_a_scan_whose_gain_is_found_wrong_is_taken_out(run, files, monkeypatch):
    run("a", files)
    wrong = calibration.GainPeriod(WINTER, WINTER + 18 * HOUR, np.nan, "")
    monkeypatch.setitem(calibration._GAINS, "goes16", (wrong,))
    tally, held = run("a", files)
    assert "miscalibrated" in tally.rejected[0][1]
    assert_equal(held, run("b", files[3:])[1])


@pytest.mark.parametrize("writes", range(8))
def test_a_run_stopped_at_any_write_is_made_whole_by_the_next(run, files, tmp_path, monkeypatch, writes):
    later = write_simulated(
        tmp_path / "later", GRID, WINTER + 17 * HOUR + 1, WINTER + 17 * HOUR + 301, 300, infrared=True
    )
    run("a", later)
    offered, done = [files[0], *files[3:]], count()

    def stopping(write):
        def call(*arguments):
            if next(done) == writes:
                raise KeyboardInterrupt
            write(*arguments)

        return call

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Cubes, "write_packed", stopping(Cubes.write_packed))
        patch.setattr(ledger, "write_day", stopping(ledger.write_day))
        run("a", offered)
    assert_equal(run("a", offered, bands="visible")[1], run("b", offered, bands="visible")[1])
    assert_equal(run("a", offered)[1], run("b", offered)[1])
