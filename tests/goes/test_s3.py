import io
import os
from urllib.parse import unquote

import h5py
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from satmap.errors import InputError
from satmap.goes import BadFile, OutOfView, Source, Unavailable
from satmap.goes.fixed_grid import Projection
from satmap.goes.netcdf.structures import expect
from satmap.goes.simulation.abi_writer import scan_name
from satmap.grid import Grid
from satmap.pipelines import backfill
from satmap.times import DAY, HOUR, parse_time
from tests.archive import Archive
from tests.archive_server import serving_folder
from tests.bucket import CREDENTIALS, FullDisks, serving_s3
from tests.full_disk import X, Y
from tests.goes.files import PARANA, binned, read

GRID = Grid(-57, -34, -55, -32)
NOON = parse_time("2021-01-10T15:00:20", "")
MIDNIGHT = NOON - NOON % DAY


@pytest.fixture(scope="module")
def server():
    with serving_s3() as server:
        yield server


@pytest.fixture
def s3(server, monkeypatch):
    for name in [name for name in os.environ if name.startswith("AWS_")]:
        monkeypatch.delenv(name)
    server.reset()
    return server


@pytest.fixture(scope="module")
def disks(data):
    return FullDisks(data, GRID)


@pytest.fixture
def noon(s3, disks):
    """The source, and its one file."""
    s3.put(*disks.scan(NOON))
    source = Source("goes-east", s3.endpoint)
    (file,) = source.list(NOON, NOON + 1, GRID).files
    s3.traffic()
    return source, file


@pytest.mark.parametrize("layout", ["tiles", "tiles250", "strips"])
def test_each_layout_gives_what_a_plain_read_of_the_file_does(s3, data, layout):
    disks = FullDisks(data, GRID, layout)
    bucket, key, content = disks.scan(NOON)
    s3.put(bucket, key, content)
    rows, columns = slice(17300, 17800), slice(13900, 14600)
    with h5py.File(io.BytesIO(content)) as whole:
        image = whole[disks.variable]
        assert image.shape == (21696, 21696)
        values = image[rows, columns] * image.attrs["scale_factor"] + image.attrs["add_offset"]
        values *= 100 * (whole["kappa0"][()] if layout != "strips" else 1)
    expected = binned(GRID, *Projection(-75).places(X.angles(columns), Y.angles(rows)[:, None]), values)

    source = Source("goes-east", s3.endpoint, disks.product)
    (file,) = source.list(NOON, NOON + HOUR, GRID).files
    s3.traffic()
    scan = source.read(file, GRID)
    assert_allclose(scan.reflectance, expected, atol=1e-3)
    assert (np.abs(scan.offset - 470) <= 1).all()
    traffic = s3.traffic()
    assert (scan.bytes_fetched, scan.requests) == (traffic["bytes"], traffic["requests"])
    assert source.bytes_needed(file, GRID) == pytest.approx(source.read(file, GRID).bytes_fetched, rel=0.05)
    s3.traffic()
    source.bytes_needed(file, GRID)
    assert s3.traffic()["bytes"] < 250_000


def test_several_grids_share_one_reading(s3, noon):
    source, file = noon
    grids = [Grid(-56.2, -33.2, -56, -33), Grid(100, 0, 101, 1), Grid(-56.2, -33.2, -56.1, -33.1), GRID]
    first, unseen, within, whole = source.read_each(file, grids)
    assert isinstance(unseen, OutOfView) and within.requests == 0
    assert first.bytes_fetched + whole.bytes_fetched == s3.traffic()["bytes"]
    assert_array_equal(within.reflectance, source.read(file, grids[2]).reflectance)
    assert_array_equal(whole.reflectance, source.read(file, GRID).reflectance)


def test_a_site_in_a_disk_with_the_real_chunk_table(data, tmp_path, monkeypatch):
    site = Grid(-56.06, -33.06, -55.94, -32.94)
    archive = Archive(data, tmp_path, site)
    paths = [archive.add(start)[2] for start in (NOON, NOON + 600)]
    with serving_folder(tmp_path) as server:
        source = Source("goes-east", server.endpoint)
        first, second = (source.read(file, site) for file in source.list(NOON, NOON + HOUR, site).files)
    assert paths[1].stat().st_size == pytest.approx(374e6, rel=0.01)
    assert second.bytes_fetched < 300_000 and second.requests == 8
    assert not np.allclose(first.reflectance, second.reflectance)
    monkeypatch.setattr("satmap.goes.netcdf.structures.root_address", lambda _: expect(False))
    assert_array_equal(second.reflectance, read(paths[1], site).reflectance)


def test_a_day_with_gaps_reissues_mode_changes_and_other_bands(s3, disks):
    scans = [(NOON, 6, None), (NOON, 6, NOON + 900), (NOON + 600, 4, None), (NOON + 3 * HOUR, 3, None)]
    for start, mode, created in [*scans, (MIDNIGHT + 4 * HOUR, 6, None), (MIDNIGHT + 8 * HOUR, 6, None)]:
        bucket, key, content = disks.scan(start, mode=mode, created=created)
        s3.put(bucket, key, content)
        s3.put(bucket, key.replace("C02", "C13"), b"infrared")
        s3.put(bucket, key.replace("C02", "C03"), b"another band")
    source = Source("goes-east", s3.endpoint)
    listing = source.list(MIDNIGHT, MIDNIGHT + DAY, GRID)

    assert [file.start for file in listing.files] == [start for start, _, _ in scans]
    assert listing.files[1].created == NOON + 900
    assert (listing.night, listing.ignored) == (1, [])
    traffic = s3.traffic()
    # The sun is up from 08:45 to 22:55.
    assert sorted(int(unquote(path).split("/010/")[1][:2]) for path in traffic["listings"]) == list(range(8, 23))
    assert not traffic["objects"]
    assert [source.read(file, GRID).offset[0, 0] for file in listing.files[1:]] == pytest.approx([470, 233, 514], abs=3)


@pytest.mark.parametrize(("folder", "hours"), [("2021", 15), ("2021/010/", 1), ("2021/010/15", 1), ("2020", 0)])
def test_a_folder_of_noaas_bucket_is_listed_for_the_period_alone(s3, disks, folder, hours):
    bucket, key, _ = disks.scan(NOON)
    for name in (key, key.replace("C02", "C07"), key.replace("010", "011")):
        s3.put(bucket, name, b"?")
    source = Source(f"s3://noaa-goes16/ABI-L1b-RadF/{folder}", s3.endpoint)
    listing = source.list(MIDNIGHT, MIDNIGHT + DAY, GRID)
    assert ([file.start for file in listing.files], listing.ignored) == ([NOON] * bool(hours), [])
    assert len(s3.traffic()["listings"]) == hours


def test_a_folder_of_noaas_bucket_is_its_own_period_and_must_be_of_imagery():
    assert Source("s3://noaa-goes16/ABI-L1b-RadF/2021").period(None, NOON) == (parse_time("2021", ""), NOON)
    with pytest.raises(InputError, match="not one of"):
        Source("s3://noaa-goes16/ABI-L2-ACMF/2021").check(None, None, GRID)


def test_other_bands_in_ones_own_bucket_are_named_only_if_there_is_nothing_else(s3, disks):
    _, key, _ = disks.scan(NOON)
    source = Source("s3://mirror", s3.endpoint)
    s3.put("mirror", key.replace("C02", "C07"), b"?")
    assert "wrong band: 7" in source.list(None, None, GRID).ignored[0][1]
    s3.put("mirror", key, b"?")
    assert source.list(None, None, GRID).ignored == []


def test_a_period_past_the_reprocessed_archive_says_so(s3, tmp_path):
    s3.create("noaa-goes16")
    options = {"bbox": GRID.bbox, "endpoint": s3.endpoint, "product": "ABI-L1b-RadF-Reproc", "workers": 0}
    with pytest.raises(InputError, match=r"archive ends with 2024 .* from the product ABI-L1b-RadF$"):
        backfill(tmp_path / "a.zarr", "goes-east", start="2025-01-05T15:00", end="2025-01-05T16:00", **options)
    assert Source("goes-east", product=options["product"]).caveat(NOON, parse_time("2025", "")) is None


def test_the_bucket_changes_at_a_hand_over(s3, disks):
    before, after = (parse_time(f"2025-04-07T{time}", "") for time in ("14:50:20", "15:00:20"))
    for satellite in ("goes16", "goes19"):
        for start in (before, after):
            s3.put(*disks.scan(start, satellite))
    files = Source("goes-east", s3.endpoint).list(before, after + 1, GRID).files
    assert [(file.start, file.satellite) for file in files] == [(before, "goes16"), (after, "goes19")]
    files = Source("s3://noaa-goes19/ABI-L1b-RadF", s3.endpoint).list(before, after + 1, GRID).files
    assert [file.satellite for file in files] == ["goes19"] * 2


def test_a_listing_runs_through_its_pages(monkeypatch):
    monkeypatch.setenv("MOTO_S3_DEFAULT_MAX_KEYS", "7")
    with serving_s3() as s3:
        for start in range(NOON, NOON + 30 * 60, 60):
            name = scan_name("ABI-L1b-RadM1", "goes16", start, start + 6, start + 9)
            s3.put("noaa-goes16", f"ABI-L1b-RadM/2021/010/15/{name}", b"?")
        assert len(Source("goes-east", s3.endpoint, "ABI-L1b-RadM").list(NOON, NOON + 1800, GRID).files) == 30
        assert len(s3.traffic()["listings"]) == 5


def test_any_prefix_with_keys_from_the_environment(s3, parana, monkeypatch):
    s3.create("private", public=False)
    s3.put("private", f"años [100%] #1/2015/{parana.name}", parana.read_bytes())
    s3.put("private", "años [100%] #1/readme.txt", b"hello")
    s3.put("private", f"años [100%] #1 too/{parana.name}", b"not under the prefix")
    source = Source("s3://private/años [100%] #1/", s3.endpoint)
    listing = source.list(None, None, PARANA)
    assert [name for name, _ in listing.ignored] == ["readme.txt"]
    (file,) = listing.files
    with pytest.raises(Unavailable, match="AWS_ACCESS_KEY_ID"):
        source.read(file, PARANA)

    for name, value in CREDENTIALS.items():
        monkeypatch.setenv(name, value)
    assert_array_equal(source.read(file, PARANA).reflectance, read(parana, PARANA).reflectance)
    assert Source(file.location, s3.endpoint).list(None, None, PARANA).files == [file]


@pytest.mark.parametrize("variable", ["AWS_ENDPOINT_URL", "AWS_ENDPOINT_URL_S3"])
def test_the_endpoint_option_wins_over_the_environment(noon, monkeypatch, variable):
    monkeypatch.setenv(variable, "http://127.0.0.1:1")
    monkeypatch.setenv("SATMAP_S3_TIMEOUT", "1")
    source, file = noon
    assert source.read(file, GRID).footprint == 1


@pytest.mark.parametrize("variable", ["AWS_ENDPOINT_URL", "AWS_ENDPOINT_URL_S3"])
def test_the_environments_server_is_for_ones_own_buckets_and_not_for_noaas(s3, noon, monkeypatch, variable):
    monkeypatch.setattr("satmap.s3.AMAZON", s3.endpoint)
    monkeypatch.setenv(variable, "http://127.0.0.1:1")
    monkeypatch.setenv("AWS_VIRTUAL_HOSTED_STYLE_REQUEST", "true")
    monkeypatch.setenv("SATMAP_S3_TIMEOUT", "0.5")
    source = Source("goes-east")
    (file,) = source.list(NOON, NOON + 1, GRID).files
    assert source.read(file, GRID).footprint == 1
    with pytest.raises(Unavailable, match="cannot be reached"):
        Source("s3://mine/imagery").list(None, None, GRID)


@pytest.mark.parametrize("fault", ["throttle", "stall", "cut"])
def test_passing_faults_change_nothing(s3, noon, monkeypatch, fault):
    source, file = noon
    expected = source.read(file, GRID).reflectance
    monkeypatch.setenv("SATMAP_S3_TIMEOUT", "0.5")
    s3.faults(**{fault: 0.35}, seed=1)
    assert source.list(NOON, NOON + 1, GRID).files == [file]
    assert_array_equal(source.read(file, GRID).reflectance, expected)
    assert s3.traffic()[fault] >= 2


@pytest.mark.parametrize(("fault", "cause"), [("throttle", "503"), ("stall", "timed out"), ("cut", "broke off")])
def test_lasting_faults_are_unavailable_and_never_corrupt_or_a_gap(s3, noon, monkeypatch, fault, cause):
    source, file = noon
    monkeypatch.setenv("SATMAP_S3_TIMEOUT", "0.05" if fault == "stall" else "0.5")
    s3.faults(**{fault: 1})
    with pytest.raises(Unavailable, match=cause):
        source.read(file, GRID)
    with pytest.raises(Unavailable, match="cannot list"):
        source.list(NOON, NOON + 1, GRID)


def test_objects_that_change_vanish_or_are_truncated(s3, disks, noon):
    source, file = noon
    bucket, key, content = disks.scan(NOON)
    for other in content + b"!", content[:-1], content[:-100]:
        s3.put(bucket, key, other)
        with pytest.raises(Unavailable, match="changed after it was listed"):
            source.read(file, GRID)
    with pytest.raises(BadFile, match="truncated"):
        source.read(source.list(NOON, NOON + 1, GRID).files[0], GRID)
    s3.delete(bucket, key)
    with pytest.raises(Unavailable, match="not found"):
        source.read(file, GRID)


def test_a_missing_bucket_or_server_is_a_clear_error(s3, monkeypatch):
    with pytest.raises(InputError, match="no such bucket"):
        Source("s3://typo/x", s3.endpoint).list(None, None, GRID)
    monkeypatch.setenv("SATMAP_S3_TIMEOUT", "0.1")
    with pytest.raises(Unavailable, match="cannot be reached"):
        Source("goes-east", "http://127.0.0.1:1").list(NOON, NOON + 1, GRID)
