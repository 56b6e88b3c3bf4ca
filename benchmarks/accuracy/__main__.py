import sys
from pathlib import Path

from . import beam, ground, intervals, older
from .records import Records


def main(folder):
    records = Records(folder)
    tables = {
        "Hourly GHI, rMBD / rRMSD": ground.hourly,
        "The same with the fixed constants chosen without the site too": ground.constants_left_out,
        "Estimate over measurement, where the published model goes wrong (site left out)": ground.faults,
        "Averaging box, hourly rRMSD (site left out)": ground.boxes,
        "Other clear skies (two-sky in-sample)": ground.clear_skies,
        "Desert Rock": beam.desert_rock,
        "SURFRAD's clear hours: a clear pixel against the ground": beam.clear_hours,
        "SURFRAD, hourly DNI from NSRDB's GHI": beam.splits,
        "Share within the 80 % interval of GHI (site left out)": intervals.of_ghi,
        "Share within the 80 % interval of DNI from NSRDB's GHI (site left out)": intervals.of_dni,
        "Salto, GOES-8 [MJ/m² a day]": older.salto,
        "Paraná, GOES-13: GHI of the hours from 12:00 to 15:00 UTC [W/m²]": older.parana,
    }
    for title, table in tables.items():
        print(f"\n{title}\n{table(records).to_string(na_rep='')}", flush=True)
    print("\nFitted on all the sites, to be shipped")
    for fit in (ground.two_sky_fit(records), ground.jpt_fit(records), beam.beam_fit(records)):
        print({name: value for name, value in vars(fit).items() if name != "source"})
    print("GHI's weights", intervals.weights(intervals.ghi_hours(records).values(), "ghi"))
    print("DNI's weights", intervals.weights(intervals.dni_hours(records).values(), "dni"))


main(Path(sys.argv[1] if len(sys.argv) > 1 else "../shared/data"))
