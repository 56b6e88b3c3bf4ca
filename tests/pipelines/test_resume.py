"""A store depends on its scans and settings alone, whatever happens to the runs that fill it."""

import os
import random
import resource
import shutil
import signal
import threading
import time

import numpy as np
import psutil
import pytest
from distributed import Client, LocalCluster

from satmap import Grid, write_simulated
from satmap.pipelines import backfill, stages
from satmap.pipelines.runner import Runner
from satmap.store import Store
from satmap.times import DAY, parse_time
from tests.pipelines.conftest import BBOX, BOX, arrays, assert_same, snapshot
from tests.stores import make_store


def wait_for(condition, process=None):
    deadline = time.monotonic() + 300
    while not condition():
        assert time.monotonic() < deadline
        if process and process.poll() is not None:
            return
        time.sleep(0.005)


def written(path):
    """How many data objects a store has so far."""
    return sum(len(names) for folder, _, names in os.walk(path) if "/c/" in folder)


def test_a_second_run_does_nothing(undisturbed, tmp_path):
    path = shutil.copytree(undisturbed, tmp_path / "s.zarr")
    before = snapshot(path)
    tally = backfill(path, workers=0)
    assert (tally.used, tally.months) == (0, []) and tally.held > 100
    assert snapshot(path) == before


def test_any_order_of_months_and_of_hours_and_any_cut_of_a_tile(files, undisturbed, tmp_path, monkeypatch):
    monkeypatch.setattr(stages, "_WORKING_BYTES", 3e5)  # two days
    for start, end in ("2024-02", None), ("2024-01-28T15:00", "2024-02"), (None, "2024-01-28T15:00"):
        backfill(tmp_path / "s.zarr", files, bbox=BOX, start=start, end=end, workers=0)
    assert_same(tmp_path / "s.zarr", undisturbed)
    assert Store.open(tmp_path / "s.zarr").revision == Store.open(undisturbed).revision


def test_new_scans_redo_only_the_months_whose_background_they_touch(tmp_path):
    def changed(start, end):
        times = {file: file.stat().st_mtime_ns for file in (tmp_path / "monthly/ghi").glob("c/*/0/0")}
        make_store(tmp_path, start=start, end=end, every=7200)
        redone = [f for f in (tmp_path / "monthly/ghi").glob("c/*/0/0") if f.stat().st_mtime_ns != times.get(f)]
        return sorted(int(file.parts[-3]) % 12 + 1 for file in redone)

    assert changed("2024-01", "2024-03-05") == [1, 2, 3]
    assert changed("2024-03-06", "2024-06") == [2, 3, 4, 5]
    assert changed("2024-03-05", "2024-03-06") == [2, 3]


def test_new_models_need_no_imagery(files, undisturbed, tmp_path):
    copies = shutil.copytree(files, tmp_path / "files")
    backfill(tmp_path / "s.zarr", copies, bbox=BOX, workers=0, clear_sky="kip", averaging=0)
    assert (arrays(tmp_path / "s.zarr")["irradiance/ghi"] != arrays(undisturbed)["irradiance/ghi"]).any()
    shutil.rmtree(copies)
    assert backfill(tmp_path / "s.zarr", workers=0, clear_sky="esra", averaging="auto").months == ["2024-01", "2024-02"]
    assert_same(tmp_path / "s.zarr", undisturbed)


def test_kill_9_at_random_moments(files, undisturbed, tmp_path, launch):
    path, draw, kills = tmp_path / "s.zarr", random.Random(3), 0
    for share in 0, 0.15, 0.4, 0.55, 0.8:
        process = launch("backfill", path, "--source", files, BBOX, "--workers", 0)
        wait_for(lambda share=share: path.exists() and written(path) >= share * written(undisturbed), process)
        time.sleep(draw.uniform(0, 0.03))
        process.kill()
        kills += process.wait() == -signal.SIGKILL
    assert kills >= 3
    backfill(path, files, bbox=BOX, workers=0)
    assert_same(path, undisturbed)


def test_ctrl_c_then_a_second_writer_then_two_workers(files, undisturbed, tmp_path, launch, satmap_cli):
    path = tmp_path / "s.zarr"
    command = "backfill", path, "--source", files, BBOX, "--workers", 2
    process = launch(*command)
    wait_for(lambda: (path / "zarr.json").exists())
    second = satmap_cli(*command)
    assert second.status == 1 and f"is being written by process {process.pid}" in second.err
    wait_for(lambda: written(path) > 8)
    children = psutil.Process(process.pid).children(recursive=True)
    os.killpg(process.pid, signal.SIGINT)
    output = process.communicate(timeout=60)[0]
    assert process.returncode == 130 and "the same command resumes" in output and "Traceback" not in output
    assert not (path / "ledger/lock").exists()
    wait_for(lambda: not any(child.is_running() and child.status() != "zombie" for child in children))
    assert "A run is under way or was stopped" in satmap_cli("info", path).out
    again = launch(*command)
    assert "Traceback" not in again.communicate(timeout=120)[0] and again.returncode == 0
    assert_same(path, undisturbed)


def test_a_worker_killed_on_an_existing_cluster(files, undisturbed, tmp_path):
    path = tmp_path / "s.zarr"
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(**options) as cluster, Client(cluster) as client:
        pids, killed = client.run(os.getpid), []

        def kill_a_busy_worker():
            wait_for(lambda: written(path) > 8)
            killed.append(next(worker for worker, tasks in client.processing().items() if tasks))
            os.kill(pids[killed[0]], signal.SIGKILL)

        killer = threading.Thread(target=kill_a_busy_worker)
        killer.start()
        backfill(path, files, bbox=BOX, scheduler=cluster.scheduler_address)
        killer.join()
    assert killed
    assert_same(path, undisturbed)


@pytest.mark.parametrize("largest_file", [20_000, 100_000])
def test_running_out_of_room_stops_cleanly(files, undisturbed, tmp_path, launch, largest_file):
    """A limit on file size stands in for a full disk, which only root could set up."""

    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (largest_file, largest_file))

    process = launch("backfill", tmp_path / "s.zarr", "--source", files, BBOX, "--workers", 0, preexec_fn=limit)
    output = process.communicate(timeout=120)[0]
    assert process.returncode == 1 and output.splitlines()[-1].startswith("error: ") and "Traceback" not in output
    backfill(tmp_path / "s.zarr", files, bbox=BOX, workers=0)
    assert_same(tmp_path / "s.zarr", undisturbed)


def test_a_reader_sees_old_or_new_values(files, undisturbed, tmp_path, launch):
    path, start = tmp_path / "s.zarr", parse_time("2024-01-26", "")
    backfill(path, files, bbox=BOX, end="2024-01-30", workers=0)

    def read(store):
        return Store.open(store).hourly(2, 3, start, start + 12 * DAY, ["ghi"]).ghi.fillna(-1).to_numpy()

    old, new, reads = read(path), read(undisturbed), 0
    process = launch("backfill", path, "--source", files, "--workers", 0)
    while process.poll() is None:
        now, reads = read(path), reads + 1
        assert ((now == old) | (now == new)).all()
        time.sleep(0.01)
    assert reads > 10 and (old != new).any()
    np.testing.assert_array_equal(read(path), new)


def test_a_first_pass_gives_a_record_early_and_the_same_store_in_the_end(tmp_path, monkeypatch):
    box, early = (-58.0, -31.28, -57.92, -31.2), []
    for day in 10, 11, 12, 13:
        write_simulated(tmp_path / "files", Grid(*box), f"2024-01-{day}T13:00", f"2024-01-{day}T19:00", 600)

    def look(runner, news):
        store = Store.open(tmp_path / "s.zarr")
        early.extend([store.describe()["scans"], store.updating, store.hourly(0, 0, *store.span).ghi.max()])

    monkeypatch.setattr(Runner, "say", look)
    tally = backfill(tmp_path / "s.zarr", tmp_path / "files", bbox=box, first_pass=True, workers=0)
    assert early[:2] == [48, True] and early[2] > 500
    assert tally == backfill(tmp_path / "plain.zarr", tmp_path / "files", bbox=box, workers=0)
    assert_same(tmp_path / "s.zarr", tmp_path / "plain.zarr")


def test_a_small_job_starts_no_cluster_and_a_long_one_does(monkeypatch):
    monkeypatch.setattr(Runner, "_on_cluster", lambda self, tasks: ((label, "there") for label, _ in tasks))
    for total, expected in (5, ["here"] * 5), (5000, ["here"] * 2 + ["there"] * 4998):
        tasks = ((number, lambda: time.sleep(0.01) or "here") for number in range(total))
        assert [place for _, place in Runner().run("", tasks, total)] == expected
