import gc
import os
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, max_examples=30, deadline=None, database=None)
settings.load_profile("seeded")

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


@pytest.fixture(scope="session", autouse=True)
def loopback_only(tmp_path_factory):
    """No test can ask NASA or Amazon for weather or terrain, or use the user's cache."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SATMAP_POWER_URL", "http://127.0.0.1:9")
        patch.setenv("SATMAP_TERRAIN_URL", "http://127.0.0.1:9")
        patch.setenv("SATMAP_CACHE", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture(scope="session")
def data():
    """The folder of real files beside the checkout."""
    if not DATA.is_dir():
        if os.environ.get("CI"):
            pytest.fail(f"CI must run the tests on real data, and {DATA} is absent")
        pytest.skip("the real files in ../shared/data are absent")
    return DATA


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def text(self):
        """Both streams, with line wrapping undone."""
        return " ".join((self.out + self.err).split())


@pytest.fixture
def satmap_cli(capsys):
    """Run the command line in this process."""
    from satmap.pipelines.cli import main

    def run(*arguments):
        capsys.readouterr()
        status = main([str(argument) for argument in arguments])
        return Outcome(status, *capsys.readouterr())

    return run


@pytest.fixture(scope="session")
def demo_store(tmp_path_factory):
    """The store that ``satmap demo`` builds. Read it; do not write to it."""
    from satmap.pipelines.demo import make_demo

    if built := os.environ.get("SATMAP_DEMO"):
        return Path(built, "demo.zarr")
    path = tmp_path_factory.mktemp("demo") / "demo.zarr"
    make_demo(path, workers=0)
    return path


@pytest.fixture(scope="session")
def s3():
    """A real S3 server on loopback, behind a proxy that can be told to misbehave."""
    from tests.bucket import serving_s3

    with serving_s3() as server:
        yield server


def pytest_collection_finish():
    """The libraries and the tests live to the end, so the collector need not search them again and again."""
    gc.freeze()


def pytest_make_parametrize_id(val, argname):
    """Keep file contents out of test names: gzip and zip stamp the time, and xdist's workers must agree on names."""
    return argname if isinstance(val, bytes) else None
