import signal
import subprocess
import sys

import pytest

from satmap.grid import Grid
from satmap.pipelines.cli.application import COMMANDS
from tests.hourly_store import write_hourly_store


def _python(code):
    return subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=False)


def test_the_list_of_commands_imports_no_command():
    done = _python(
        "import sys; from satmap.pipelines.cli import main; main(['-h']);"
        "print(sorted(name for name in sys.modules if name == 'numpy' or name.startswith('satmap.pipelines.cli.')))"
    )
    assert all(f" {name} " in done.stdout for commands in COMMANDS.values() for name in commands)
    assert done.stdout.splitlines()[-1] == "['satmap.pipelines.cli.application']"


@pytest.mark.parametrize("name", [name for commands in COMMANDS.values() for name in commands])
def test_every_listed_command_loads(satmap_cli, name):
    assert f"Usage: satmap {name} [OPTIONS]" in satmap_cli(name, "-h").text


def test_short_help_is_the_long_one(satmap_cli):
    assert "--lat" in satmap_cli("tmy", "-h").out
    assert satmap_cli("tmy", "-h").out == satmap_cli("tmy", "--help").out


def test_an_option_given_twice_is_warned_of_unless_it_repeats(satmap_cli, tmp_path):
    twice = ["-o", tmp_path / "a.csv", f"--output={tmp_path / 'b.csv'}", "--tilt", "20", "--tilt", "30"]
    warnings = [line for line in satmap_cli("tmy", tmp_path / "none.csv", *twice).err.splitlines() if "warning" in line]
    assert warnings == ["warning: --output is given 2 times; only the last counts"]


@pytest.mark.parametrize(("name", "advice"), [("tmy", ""), ("backfill", "; the same command resumes")])
def test_ctrl_c_inside_an_import_that_hides_it_ends_the_command_in_one_line(name, advice):
    done = _python(
        f"""
import signal, sys
from satmap.pipelines.cli import main
class Hiding:
    def find_spec(self, name, *_):
        if name == "numpy":
            try:
                signal.raise_signal(signal.SIGINT)
            except KeyboardInterrupt:
                raise ImportError("numpy failed to load")
signal.signal(signal.SIGINT, signal.default_int_handler)
sys.meta_path.insert(0, Hiding())
sys.exit(main(["{name}"]))
"""
    )
    assert (done.returncode, done.stderr) == (128 + signal.SIGINT, f"interrupted{advice}\n")


def test_a_series_of_stored_hours_loads_no_heavy_library(tmp_path):
    store = write_hourly_store(tmp_path / "store.zarr", Grid(-58, -31.44, -57.96, -31.4, 0.04), "2021-02", "2021-03")
    arguments = ["series", str(store), "--lat", "-31.42", "--lon", "-57.98", "-o", str(tmp_path / "hours.csv")]
    done = _python(
        f"import sys; from satmap.pipelines.cli import main; print(main({arguments}),"
        "set(sys.modules) & {'pvlib', 'scipy', 'numba', 'xarray', 'matplotlib', 'dask', 'netCDF4', 'rasterio'})"
    )
    assert done.stdout.strip() == "0 set()", done.stderr
