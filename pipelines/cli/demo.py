"""``satmap demo``."""

from typing import Annotated

from typer import Option

from ..demo import LAT, LON, YEARS, make_month, make_samples, samples_folder
from ..runner import Runner
from . import serve
from .model_options import Workers


def command(
    store: Annotated[
        str, Option(metavar="DIR", help="Where the month goes; the rest goes in a folder beside it.")
    ] = "demo.zarr",
    port: Annotated[int, Option(min=0, max=65535, help="0 takes any free port.")] = 8000,
    host: Annotated[str, Option(help="The address to listen on.")] = "127.0.0.1",
    then_serve: Annotated[bool, Option("--serve/--no-serve", help="Serve the stores once they are built.")] = True,
    workers: Workers = None,
) -> None:
    """Simulate GOES imagery, run it through the whole chain, and serve the result. It needs no network.

    It makes a month over the Río de la Plata, four years round one place, and sample files for the manual's examples.
    """
    folder = samples_folder(store)
    with Runner(workers, None, progress=True) as runner:
        print(f"Building {store} from a month of SIMULATED imagery over the Río de la Plata.", flush=True)
        print(make_month(store, runner) or f"{store} is built already.", flush=True)
        print(f"Making four SIMULATED years round lat {LAT}, lon {LON}, and sample files, in {folder}.", flush=True)
        made = make_samples(folder, runner)
        print(f"{folder / 'README.txt'} lists them." if made else f"{folder} is made already.", flush=True)
    if then_serve:
        weather, terrain = ([str(folder / name)] for name in ("weather.csv", "terrain.tif"))
        serve.command([store, str(folder / YEARS)], host=host, port=port, weather=weather, terrain=terrain)
