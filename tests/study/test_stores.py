"""The stores of sites, against a region's and from a bucket."""

from unittest import mock

import pandas as pd
import pytest
from distributed import LocalCluster

import satmap
from satmap import point_series, write_simulated
from satmap.errors import InputError
from satmap.goes import Source
from satmap.grid import Grid
from satmap.pipelines import backfill
from satmap.pipelines.runner import Runner
from satmap.pipelines.site import SiteStore, build_site, build_sites, cost
from satmap.times import DAY, HOUR, parse_time
from tests.bucket import FullDisks
from tests.pipelines.conftest import assert_same

PLACES = (-32.2, -56.2), (-32.3, -56.1), (-31.1, -54.9)
START = parse_time("2024-03-04", "")
TIMES = [START + day * DAY + hour * HOUR + 20 for day in range(4) for hour in range(12, 19)]


def test_a_site_has_the_values_of_a_region_on_real_imagery(data, tmp_path):
    source, stages = data / "goes13-parana", []
    backfill(tmp_path / "region.zarr", source, bbox=(-60.0, -33.8, -59.0, -33.2), workers=0)
    build_site(tmp_path / "site.zarr", -33.5, -59.5, source=source, workers=0, progress=lambda *at: stages.append(at))
    for freq in "1h", "10min":
        site, region = (point_series(tmp_path / f"{n}.zarr", -33.5, -59.5, freq=freq)[0] for n in ("site", "region"))
        pd.testing.assert_frame_equal(site, region, check_exact=True)
        assert site["ghi"].max() > 900
    assert stages[0][:2] == ("Ingest", 0) and stages[-1] == ("Monthly", 1, 1)
    with pytest.raises(InputError, match=r"another place, round lat -33\.5, lon -59\.5"):
        build_site(tmp_path / "site.zarr", -33.55, -59.5, workers=0)


@pytest.fixture(scope="module")
def bucket(s3, data):
    s3.reset()
    disks = FullDisks(data, Grid(-56.6, -32.6, -54.6, -30.8))
    for start in TIMES:
        s3.put(*disks.scan(start))
    return s3


def listed(bucket, folder, places, end="2024-03-08"):
    return [
        SiteStore.asked(folder / f"{lat}.zarr", lat, lon, None, "2024-03-04", end, endpoint=bucket.endpoint).listed()
        for lat, lon in places
    ]


def built(bucket, sites):
    bucket.traffic()
    with Runner(0) as runner:
        return build_sites(sites, runner), bucket.traffic()


def test_a_list_of_sites_reads_each_scan_once_and_gives_the_same_stores(bucket, tmp_path):
    sites = listed(bucket, tmp_path / "alone", PLACES[:1])
    assert f"Cost: {len(TIMES)} scans to read" in cost(sites)
    _, alone = built(bucket, sites)
    tallies, together = built(bucket, listed(bucket, tmp_path / "together", PLACES))
    assert [tally.used for tally in tallies] == [len(TIMES)] * 3
    assert together["bytes"] < 1.7 * alone["bytes"]  # the third site has a tile of its own
    assert len(together["listings"]) == len(set(together["listings"]))
    assert_same(tmp_path / "together" / "-32.2.zarr", tmp_path / "alone" / "-32.2.zarr")

    built(bucket, listed(bucket, tmp_path / "steps", PLACES[2:], end="2024-03-07"))
    tallies, extended = built(bucket, listed(bucket, tmp_path / "steps", PLACES[2:]))
    assert tallies[0].used == len(extended["objects"]) == len(TIMES) / 4
    assert not any("2024/064" in listing.replace("%2F", "/") for listing in extended["listings"])
    assert_same(tmp_path / "steps" / "-31.1.zarr", tmp_path / "together" / "-31.1.zarr")


def test_sites_on_a_scheduler_share_the_infrared_bands_too(tmp_path, satmap_cli):
    files, period = tmp_path / "files", (START + 14 * HOUR, START + 18 * HOUR)
    write_simulated(files, Grid(-56.4, -32.5, -55.9, -32.0), *period, infrared=True)
    (tmp_path / "sites.csv").write_text("name,lat,lon\na,-32.2,-56.2\nb,-32.3,-56.1\n")
    options = "--source", files, "--bands", "all", "--weather", "none", "--terrain", "none"
    with LocalCluster(
        n_workers=1, threads_per_worker=1, processes=False, protocol="tcp://", host="127.0.0.1", dashboard_address=None
    ) as cluster:
        where = "--scheduler", cluster.scheduler_address, "-o", tmp_path
        with mock.patch.object(Source, "read_each", autospec=True, side_effect=Source.read_each) as read:
            assert satmap_cli("site", "--sites", tmp_path / "sites.csv", *options, *where).status == 0
    shared = [call.args[1].name for call in read.call_args_list if len(call.args[2]) == 2]
    assert sorted(shared) == sorted(path.name for path in files.iterdir())
    assert satmap.open(tmp_path / "b" / "b.zarr", "reflectance")["brightness_temperature"].notnull().all()
