"""Every example in the README and the manual runs on what ``satmap demo`` writes.

A block that cannot has a line such as ``<!-- not run: needs the network -->`` above it. While writing a page, set
SATMAP_DEMO to a folder in which the demo has run, and it is not built again.
"""

import os
import shutil
from pathlib import Path
from unittest import mock

import pytest
import uvicorn

from satmap.pipelines.cli import main
from satmap.pipelines.runner import Runner
from satmap.store import Store
from satmap.tables import read_table
from tests.manual.examples import EXCUSES, Reader, examples_of
from tests.server import serve_command

ROOT = Path(__file__).parents[2]
PAGES = [page for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))] if examples_of(page)]
STORES = "demo.zarr", "demo/years.zarr"
NOWHERE = "http://127.0.0.1:9"


@pytest.fixture(scope="module")
def clone(request, tmp_path_factory):
    """A folder with the manual's own files and the demo's."""
    folder = tmp_path_factory.mktemp("clone")
    shutil.copytree(ROOT / "docs", folder / "docs")
    if built := os.environ.get("SATMAP_DEMO"):
        for name in "demo.zarr", "demo":
            shutil.copytree(Path(built, name), folder / name)
    else:
        shutil.copytree(request.getfixturevalue("demo_store"), folder / "demo.zarr")
        assert main(["demo", "--store", str(folder / "demo.zarr"), "--no-serve", "--workers", "0"]) == 0
    return folder


@pytest.fixture(scope="module")
def server(clone):
    surroundings = "--weather", clone / "demo/weather.csv", "--terrain", clone / "demo/terrain.tif"
    with serve_command(*(clone / store for store in STORES), *surroundings, "--quiet") as (url, _):
        yield url


@pytest.fixture
def reader(clone, server, satmap_cli, monkeypatch, tmp_path):
    """No cluster is started, and a server stops once it is ready to answer."""
    start = Runner.__init__
    monkeypatch.setattr(Runner, "__init__", lambda self, workers=None, *rest, **more: start(self, 0, *rest, **more))
    monkeypatch.setattr(uvicorn.Server, "run", lambda *_: None)
    monkeypatch.chdir(clone)
    before, roots = set(clone.iterdir()), [Path(store, "zarr.json").read_bytes() for store in STORES]
    offline = {"SATMAP_POWER_URL": NOWHERE, "SATMAP_TERRAIN_URL": NOWHERE, "SATMAP_CACHE": str(tmp_path / "cache")}
    with mock.patch.dict(os.environ, offline):
        yield Reader(satmap_cli, server)
    for made in set(clone.iterdir()) - before:
        shutil.move(made, tmp_path / f"made-{made.name}")
    assert [Path(store, "zarr.json").read_bytes() for store in STORES] == roots, "an example changed the demo's store"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_the_examples_of_a_page_run(page, reader):
    faults = []
    for example in examples_of(page):
        try:
            assert example.excuse in (None, *EXCUSES), f"{example.excuse!r} is none of {EXCUSES}"
            if example.excuse is None:
                reader.run(example)
        except Exception as error:
            faults.append(f"{page.name}:{example.line}: {type(error).__name__}: {error}")
    if faults:
        pytest.fail("\n".join(faults), pytrace=False)


def test_all_that_the_demo_makes_says_that_it_is_simulated(clone, satmap_cli):
    assert all(Store.open(clone / store).simulated for store in STORES)
    assert all(
        read_table(clone / "demo" / name).simulated for name in ("weather.csv", "station.csv", "reflectance.csv")
    )
    unmarked = [
        path.name for path in clone.glob("demo/*.*") if path.is_file() and b"SIMULATED" not in path.read_bytes()
    ]
    assert unmarked == ["horizon.csv"]
    assert satmap_cli("demo", "--store", clone / "demo.zarr", "--no-serve").out.count("already") == 2
