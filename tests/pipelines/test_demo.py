import io
from contextlib import redirect_stdout

from satmap.pipelines.demo import make_demo
from tests.pipelines.conftest import snapshot


def test_the_demo_is_a_whole_month_and_says_that_it_is_simulated(demo_store, satmap_cli):
    assert make_demo(demo_store) is None
    lines = satmap_cli("info", demo_store).out.splitlines()
    assert lines[0].startswith("SIMULATED") and lines[-1].split()[::2] == ["2025-01", "100.0%", "provisional"]


def test_the_demo_leaves_another_store_alone(undisturbed, satmap_cli):
    before = snapshot(undisturbed)
    outcome = satmap_cli("demo", "--store", undisturbed, "--no-serve")
    assert outcome.status == 1 and "not the demo's store" in outcome.err and snapshot(undisturbed) == before


def test_the_demo_leaves_a_folder_of_the_users_alone(tmp_path, satmap_cli):
    (tmp_path / "demo").mkdir()
    (tmp_path / "demo" / "weather.csv").write_text("mine")
    outcome = satmap_cli("demo", "--store", tmp_path / "demo.zarr", "--no-serve")
    assert outcome.status == 1 and "not the demo's folder" in outcome.err
    assert [path.name for path in tmp_path.rglob("*")] == ["demo", "weather.csv"]


def test_a_code_page_without_degrees_does_not_stop_a_command(satmap_cli, demo_store):
    with redirect_stdout(io.TextIOWrapper(written := io.BytesIO(), "ascii", write_through=True)):
        assert satmap_cli("info", demo_store).status == 0 and b"0.04?" in written.getvalue()
