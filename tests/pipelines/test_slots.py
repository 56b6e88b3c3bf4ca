from dataclasses import replace
from itertools import permutations

import pytest

from satmap.goes import ScanFile
from satmap.grid import Grid
from satmap.pipelines.slots import entry_for, fill_slot
from satmap.store.ledger import Status

GRID = Grid(-100, 30, -99, 31)
T = 1_700_000_400


def file(name, start=20, satellite="goes16", sector="F", product=0, created=600):
    return ScanFile(f"s3://scans/{name}", name, 1, T + start, satellite, sector, product, T + created)


def fill(batches, footprints, valid=None):
    """The winner after each batch is offered in turn, and the files that were opened."""
    held, opened = None, []

    def read(file):
        opened.append(file.name)
        if footprints.get(file.name, 1) is None:
            return entry_for(file, Status.REJECTED, "corrupt"), None
        shares = {"footprint": footprints.get(file.name, 1), "valid": (valid or {}).get(file.name)}
        return replace(entry_for(file, Status.USED), **shares), "scan"

    for batch in batches:
        held = next((e for e in fill_slot(held, batch, None, GRID, read)[0] if e.status == Status.USED), None)
    return held.name, opened


RANKED = [
    file("reissued", created=900),
    file("first issue"),
    file("cmip", product=1),
    file("later", start=80, sector="C"),
    file("west", start=0, satellite="goes18"),
    file("part", start=0, sector="M1"),
]


def test_the_winner_does_not_depend_on_the_order_of_arrival():
    for best in range(len(RANKED)):
        for order in permutations(RANKED[best : best + 4]):
            assert fill([[file] for file in order], {"part": 0.4})[0] == RANKED[best].name
            assert fill([order], {"part": 0.4})[0] == RANKED[best].name


@pytest.mark.parametrize("bucket", ["scans", "noaa-goes16"])
@pytest.mark.parametrize(
    ("valid", "winner"),
    [
        ({"reissued": 0.7}, "first issue"),
        ({"reissued": 0.99999}, "first issue"),
        ({"reissued": 0.7, "first issue": 0.8}, "cmip"),
        ({"reissued": 0.99999, "first issue": 0.99999}, "reissued"),
        ({"reissued": 0.2, "first issue": 0.3, "cmip": 0.1, "later": 0.25}, "first issue"),
    ],
)
def test_the_scan_with_more_valid_pixels_wins_in_any_order(bucket, valid, winner):
    for order in permutations(replace(file, location=f"s3://{bucket}/{file.name}") for file in RANKED[:4]):
        assert fill([[file] for file in order], {}, valid)[0] == fill([order], {}, valid)[0] == winner


def test_losers_are_not_opened():
    assert fill([RANKED[:5]], {}) == ("reissued", ["reissued"])


def test_a_corrupt_winner_gives_way():
    assert fill([RANKED[:5]], {"reissued": None})[0] == "first issue"


def test_the_wider_of_two_crops_wins():
    crops = [file("narrow", sector="C"), file("wide", start=320, sector="C")]
    for batches in [crops], [crops[:1], crops[1:]], [crops[1:], crops[:1]]:
        assert fill(batches, {"narrow": 0.3, "wide": 0.8})[0] == "wide"


def test_noaas_second_scan_of_a_sector_is_not_opened():
    scans = [file("first", sector="C"), file("second", start=320, sector="C")]
    scans = [replace(scan, location=f"s3://noaa-goes16/ABI-L1b-RadC/{scan.name}") for scan in scans]
    assert fill([scans], {"first": 0.3, "second": 0.3}) == ("first", ["first"])
