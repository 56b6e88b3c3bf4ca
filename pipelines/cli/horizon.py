"""``satmap horizon``"""

import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from satmap.errors import InputError
from satmap.files import check_outputs, replacing
from satmap.grid import check_point
from satmap.terrain import open_terrain

from .plant_options import TERRAIN_HELP, named_files, print_notes


def command(
    lat: Annotated[float, Option(help="Degrees north; south is negative.")],
    lon: Annotated[float, Option(help="Degrees east; west is negative.")],
    terrain: Annotated[list[str], Option(metavar="SOURCE", help=TERRAIN_HELP.replace(", or none", ""))],
    output: Annotated[Path | None, Option("--output", "-o", help="The CSV file to write.")] = None,
    more: Annotated[list[str] | None, Argument(metavar="[GEOTIFF...]", help="More files for --terrain.")] = None,
) -> None:
    """Write a place's horizon: the terrain's elevation at each azimuth, in degrees clockwise from north."""
    check_point(lat, lon)
    terrain = [*terrain, *(more or [])]
    check_outputs([output], named_files(terrain))
    if (source := open_terrain(terrain)) is None:
        raise InputError("--terrain: give copernicus, GeoTIFFs or a horizon file")
    horizon = source.horizon(lat, lon)
    text = horizon.table().to_csv(index=False, lineterminator="\n", float_format="%g")
    if output is None:
        sys.stdout.write(text)
    else:
        with replacing(output) as draft:
            draft.write_text(text, newline="")
    top = horizon.elevation.argmax()
    facts = [] if horizon.altitude is None else [f"The site is {horizon.altitude:.0f} m high."]
    facts.append(
        f"The horizon reaches {horizon.elevation[top]:.1f} degrees at azimuth {horizon.azimuth[top]:.0f}, "
        f"and hides {1 - horizon.open_sky(0, 0)[0]:.1%} of the sky's light from level ground."
    )
    print_notes([*facts, *horizon.notes, horizon.credit, f"Wrote {output}" if output else ""])
