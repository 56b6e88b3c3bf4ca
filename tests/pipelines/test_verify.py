"""Damage is never read as a value, is found, and is mended."""

import json
import os
import random
import shutil
from dataclasses import replace

import pytest
import zarr
from distributed import LocalCluster

import satmap
from satmap import write_simulated
from satmap.errors import DamagedStoreError
from satmap.grid import Grid
from satmap.pipelines import backfill, verify
from satmap.store import Store
from satmap.store.cubes import Cubes
from satmap.store.holdings import Shard
from satmap.store.layout import GROUPS
from satmap.store.lock import writing
from satmap.times import DAY, parse_time
from tests.bucket import CREDENTIALS
from tests.pipelines.conftest import assert_same, plain, snapshot

DAY_ONE = parse_time("2024-01-28", "")
SCANS = "reflectance/reflectance_factor/c/10984/0/0"
"""Of that day."""
HOURS = "irradiance/ghi/c/366/0/1"
"""The second tile's, from 24 January to 22 February."""
LEDGER_DAY = "ledger/days/2024-01-28.json"


@pytest.fixture
def store(undisturbed, tmp_path):
    return shutil.copytree(undisturbed, tmp_path / "s.zarr")


def flipped(content, at=None, bit=0):
    at = len(content) // 2 if at is None else at
    return content[:at] + bytes([content[at] ^ 1 << bit]) + content[at + 1 :]


def flip(file, text=None):
    content = file.read_bytes()
    file.write_bytes(flipped(content, text and content.index(text) + len(text) - 1))


def contents(path):
    return {str(file.relative_to(path)): content for file, content in snapshot(path).items()}


def forget_the_imagery(store):
    opened = Store.open(store)
    with writing(opened.cubes.storage) as storage:
        replace(opened.root, source=opened.root.source | {"spec": str(store.parent / "gone")}).write(storage)


def test_no_flipped_bit_or_zeroed_sector_is_read_as_a_value(store):
    draw, opened = random.Random(10), Store.open(store)
    datasets = {group: plain(store, group) for group in GROUPS}
    for trial in range(200):
        group = list(GROUPS)[trial % 4]
        file = draw.choice(sorted(file for file in (store / group).glob("*/c/**/*") if file.is_file()))
        name, _, *index = file.relative_to(store / group).parts
        whole = file.read_bytes()
        at = draw.randrange(len(whole))
        sector = whole[: at // 512 * 512] + bytes(512) + whole[at // 512 * 512 + 512 :]
        file.write_bytes(flipped(whole, at, draw.randrange(8)) if trial % 8 < 4 else sector[: len(whole)])
        if name in ("time", "lat", "lon"):
            with pytest.raises(ValueError, match="checksum"):
                plain(store, group)
        else:
            shard = Shard(group, name, *map(int, index))
            times = slice(*map(GROUPS[group].index, shard.period))
            with pytest.raises(DamagedStoreError, match=f"{shard.key} is cut short or altered. Run satmap verify"):
                opened.cubes.read_packed(group, [name], *shard.period)
            with pytest.raises(ValueError, match="checksum"):
                datasets[group][name][times].load()
        file.write_bytes(whole)


def test_a_lost_shard_is_an_error_to_every_reader(store, satmap_cli):
    for key in HOURS, SCANS, "irradiance/quality/c/366/0/0", "monthly/dni/c/360/0/0":
        (store / key).unlink()
    opened, period = Store.open(store), (DAY_ONE, DAY_ONE + DAY)
    for read in (
        lambda: opened.hourly(0, 69, *period),
        lambda: opened.hourly(0, 0, *period, ["quality"]),
        lambda: opened.steps(0, 0, *period),
        lambda: satmap.irradiation_map(store, "dni", "2024-01", min_coverage=0),
        lambda: satmap.open(store).ghi.load(),
        lambda: backfill(store, workers=0),
    ):
        with pytest.raises(DamagedStoreError, match=r"is missing.*satmap verify .* --repair"):
            read()
    assert opened.hourly(0, 0, *period, ["ghi"]).ghi.max() > 100
    said = satmap_cli("verify", store)
    assert said.status == 1 and "--repair" in said.err
    for line in "irradiance, 2024-01-24 to 2024-02-22: ghi, quality", "reflectance, 2024-01-28: refl", "2024-01: dni":
        assert line in said.out


def test_info_and_backfill_do_not_vouch_for_a_damaged_store(store, satmap_cli, monkeypatch):
    assert "every shard reads" in satmap_cli("info", store).out
    flip(store / "monthly/ghi/c/361/0/0")
    said = satmap_cli("info", store)
    assert said.status == 1 and "satmap verify" in said.err
    assert ["damaged" in line for line in said.out.splitlines() if line.startswith("2024-")] == [False, True]
    assert "satmap verify" in satmap_cli("backfill", store, "--workers", 0).err
    monkeypatch.setattr("satmap.store.faults._SMALL_OBJECTS", 10)
    for command in ("info", store), ("backfill", store, "--workers", 0):
        assert "satmap verify reads them all" in satmap_cli(*command).out


def test_repair_gives_back_the_same_bytes_and_touches_little_else(store, undisturbed):
    assert not verify(store).found
    harm = {
        SCANS: flip,
        "reflectance/scan_offset/c/10985/0/0": lambda file: os.truncate(file, 100),
        "reflectance/satellite/c/10986": os.unlink,
        "ledger/days/2024-02-01.json": lambda file: flip(file, b"goes16"),
        "ledger/days/2024-02-02.json": os.unlink,
        "reflectance/satellite/c/10989": flip,
        "ledger/atmosphere/2024-01": flip,
        "background/a/c/360/0/1": lambda file: os.truncate(file, 0),
        "background/satellite_longitude/c/361": flip,
        HOURS: flip,
        "irradiance/quality/c/366/0/1": os.unlink,
        "monthly/ghi/c/361/0/1": os.unlink,
        "monthly/time/c/0": flip,
        "irradiance/lat/c/0": os.unlink,
        "irradiance/dni/zarr.json": lambda file: flip(file, b'"scale_factor": 0.1'),
        "background/zarr.json": os.unlink,
        "zarr.json": lambda file: flip(file, b'"resolution": 0.04'),
    }
    for key, do in harm.items():
        do(store / key)
    before, written = contents(store), (store / "irradiance/ghi/c/366/0/0").stat().st_mtime_ns
    assert {fault.key for fault in verify(store).found} == set(harm) and contents(store) == before
    verdict = verify(store, repair=True, workers=0)
    assert len(verdict.found) == len(harm) and not verdict.left
    assert contents(store) == contents(undisturbed)
    assert (store / "irradiance/ghi/c/366/0/0").stat().st_mtime_ns == written


@pytest.mark.parametrize("key", ["zarr.json", "ledger/root.json", "ledger/products.json"])
def test_any_flip_in_a_record_is_found_or_changes_nothing(store, undisturbed, key):
    draw, whole, found = random.Random(key), (store / key).read_bytes(), 0
    for _ in range(12):
        at = draw.choice([at for at, letter in enumerate(whole) if chr(letter).isalnum()])
        (store / key).write_bytes(flipped(whole, at))
        found += [fault.key for fault in verify(store).found] == [key]
    assert found == 12
    (store / key).unlink()
    assert not verify(store, repair=True, workers=0).left
    assert contents(store) == contents(undisturbed)


def test_a_repair_killed_between_two_months_of_a_shard_is_finished_by_the_next(store, undisturbed, monkeypatch):
    (store / HOURS).unlink()
    killed, write = store.with_name("killed.zarr"), Cubes.write_packed

    def copy_after_the_first(*arguments):
        write(*arguments)
        if not killed.exists():
            shutil.copytree(store, killed, ignore=shutil.ignore_patterns("lock"))

    monkeypatch.setattr(Cubes, "write_packed", copy_after_the_first)
    verify(store, repair=True, workers=0)
    assert "was stopped" in str(verify(killed))
    verify(killed, repair=True, workers=0)
    assert contents(killed) == contents(undisturbed)


def test_infrared_shards_are_watched_and_read_again(tmp_path):
    box, store = (-58.0, -31.28, -57.92, -31.2), tmp_path / "s.zarr"
    write_simulated(tmp_path / "files", Grid(*box), "2024-01-28T14:00", "2024-01-28T16:00", infrared=True)
    assert backfill(store, tmp_path / "files", bbox=box, bands="all", workers=0).infrared == 4
    whole = contents(store)
    for key in "reflectance/brightness_temperature/c/10984/0/0", SCANS, LEDGER_DAY:
        (store / key).unlink()
        assert [fault.key for fault in verify(store, repair=True).found] == [key]
        assert contents(store) == whole


def test_imagery_that_is_gone(store, files, undisturbed, satmap_cli):
    forget_the_imagery(store)
    flip(store / "monthly/ghi/c/360/0/0")
    flip(store / SCANS)
    flip(store / HOURS)
    said = satmap_cli("verify", store, "--repair", "--workers", 0)
    assert said.status == 1 and "2024-01-28 cannot be read again" in said.out and "--drop-lost" in said.out
    spare = shutil.copytree(store, store.with_name("spare.zarr"))
    assert satmap_cli("verify", spare, "--repair", "--source", files, "--workers", 0).status == 0
    assert_same(spare, undisturbed)

    assert satmap_cli("verify", store, "--repair", "--drop-lost", "--workers", 0).status == 0
    assert not verify(store).found and 28 in Store.open(store).describe()["months"][0]["empty_days"]
    backfill(store, files, workers=0)
    assert_same(store, undisturbed)


def test_a_lost_ledger_day_is_made_from_the_arrays_if_the_imagery_is_gone(store, undisturbed):
    forget_the_imagery(store)
    (store / LEDGER_DAY).unlink()
    assert not verify(store, repair=True, workers=0).left
    assert_same(store, undisturbed)


def test_a_month_that_loses_all_its_scans_is_missing(store):
    forget_the_imagery(store)
    for day in range(10982, 10988):
        (store / f"reflectance/scan_offset/c/{day}/0/0").unlink()
    assert not verify(store, repair=True, drop_lost=True, workers=0).left
    assert [month["month"] for month in Store.open(store).describe()["months"]] == ["2024-02"]
    for group in "irradiance", "monthly":
        assert plain(store, group).ghi_clear.sel(time="2024-01").isnull().all()


def test_stray_files_stop_nothing(store, undisturbed):
    for folder in "", "ledger", "ledger/days", "ledger/atmosphere", "irradiance/ghi/c", "irradiance/ghi/c/366/0":
        for name in "._2024-01-28.json", ".DS_Store", "2024-01-28 (copy).json", "2024-13-45.json", "99", "a\udcf1o":
            (store / folder / name).write_bytes(b"\0\5\26\7")
    assert not verify(store).found and backfill(store, workers=0).months == []
    assert_same(store, undisturbed)


def test_what_another_program_adds_is_no_damage(store):
    zarr.open_group(store).attrs["owner"] = "a user"
    zarr.open_group(store / "monthly").create_array("mask", shape=(5, 70), dtype="u1", dimension_names=["lat", "lon"])
    with pytest.warns(UserWarning):
        zarr.consolidate_metadata(store)
    assert not verify(store).found
    backfill(store, workers=0)
    assert "mask" in plain(store, "monthly") and json.loads((store / "zarr.json").read_text())["attributes"]["owner"]


def test_a_bucket_is_verified_and_repaired_on_a_cluster(undisturbed, s3, monkeypatch):
    s3.reset()
    for name, value in {**CREDENTIALS, "AWS_ENDPOINT_URL": s3.endpoint}.items():
        monkeypatch.setenv(name, value)
    bucket, whole = s3.create("damaged", public=False), contents(undisturbed)
    harm = {SCANS: flipped(whole[SCANS]), HOURS: b"", LEDGER_DAY: None, "monthly/ghi/c/360/0/0": None}
    for key, content in (whole | harm).items():
        if content is not None:
            bucket.put(f"s.zarr/{key}", content, use_multipart=False)
    where = "s3://damaged/s.zarr"
    with pytest.raises(DamagedStoreError):
        Store.open(where).hourly(0, 69, DAY_ONE, DAY_ONE + DAY, ["ghi"])
    with pytest.raises(DamagedStoreError):
        satmap.open(where, "monthly").ghi.load()
    options = {
        "n_workers": 1,
        "processes": False,
        "protocol": "tcp://",
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
    }
    with LocalCluster(**options) as cluster:
        verdict = verify(where, repair=True, scheduler=cluster.scheduler_address)
    assert {fault.key for fault in verdict.found} == set(harm) and not verdict.left
    assert {key: bytes(bucket.get(f"s.zarr/{key}").bytes()) for key in harm} == {key: whole[key] for key in harm}
