"""Use an installation of satmap as a user would: ``make lowest`` gives it one with the lowest declared versions.

    python -m tests.lowest PATH/TO/satmap

The S3 server runs from this interpreter, so that its own needs raise none of those versions.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.bucket import CREDENTIALS, serving_s3

PLACE = "--lat -34.1 --lon -57.0"
BUCKET_STORE = "s3://stores/new.zarr"
ON_THE_DEMO = (
    "--help",
    "info demo.zarr",
    f"series demo.zarr {PLACE} -o hours.csv",
    f"series demo.zarr {PLACE} --freq 10min --tilt 30 -o steps.parquet",
    "map demo.zarr --period 2025-01 -o map.tif",
    "map demo.zarr --period 2025-01 -o map.png",
    f"qc demo/station.csv {PLACE}",
    f"tmy demo/years.zarr {PLACE} --weather demo/weather.csv -o year.epw",
    f"pv demo/years.zarr {PLACE} --kwp 5 --weather demo/weather.csv --terrain demo/terrain.tif",
    f"backfill {BUCKET_STORE} --source s3://imagery/ --bbox=-57.2,-34.3,-56.8,-33.9 --workers 1 --atmosphere pampa",
    f"verify {BUCKET_STORE}",
    f"series {BUCKET_STORE} {PLACE} -o bucket.csv",
)
IN_PYTHON = """
import satmap, satmap.api.app, xarray
assert satmap.open("demo.zarr").ghi[12, 0, 0] == xarray.open_zarr("demo.zarr", group="irradiance", chunks=None).ghi.sel(
    time="2025-01-01T12"
)[0, 0]
assert satmap.api.app.create_app(["demo.zarr"]).openapi()["paths"]
"""


def main(satmap, folder):
    with serving_s3() as s3:
        environment = os.environ | CREDENTIALS | {"AWS_ENDPOINT_URL": s3.endpoint, "NUMBA_CACHE_DIR": f"{folder}/numba"}

        def fails(*command):
            done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
            print("FAILED" if done.returncode else "ok", *command[1:3], flush=True)
            print(done.stderr[-2000:] * bool(done.returncode), end="")
            return bool(done.returncode)

        if fails(satmap, "demo", "--no-serve"):
            return 1
        s3.create("stores", public=False)
        for file in sorted(Path(folder, "demo/imagery").rglob("*.nc"))[:60]:
            s3.put("imagery", file.name, file.read_bytes())
        failures = [fails(satmap, *command.split()) for command in ON_THE_DEMO]
        return int(any([*failures, fails(Path(satmap).with_name("python"), "-c", IN_PYTHON)]))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(main(os.path.abspath(sys.argv[1]), scratch))
