"""The 48 months of Altamirano Carranza (2020): candidates and marks from tables 30 to 33, choices from table 8.

The source prints neither run lengths nor RMSDs. Each mark is made by one day, and the RMSDs are inferred from the
source's own: in a calendar month, its "RMSD" stands beside the same year in every table that has one.
"""

import calendar
from dataclasses import replace

import pytest

from satmap.tmy.persistence import Runs
from satmap.tmy.presets import PRESETS
from satmap.tmy.report import _verdict
from satmap.tmy.selection import Candidate, Choice, elect

MARKS = {"1": "most runs", "3": "longest dull run", "4": "longest cold and warm runs"}

# A line for each month: the year chosen, then the candidates in order, each with the numbers of its filters.
TABLES = {
    "balanced": """
        11 11: 16:3 17:14 19:    | 17 18:3 17: 20:1 14:4    | 14 11:1 17:4 19:3 13:   | 12 19:13 12: 17: 14:134
        16 17:34 11:4 12:14 16:  | 13 15:14 12:4 17:3 13:   | 14 15: 13:34 14: 10:14  | 13 13: 12:3 19:4 10:1
        18 12:13 13:34 18: 16:3  | 19 19: 12: 11:3 15:14    | 13 13:4 12:3 11:1 10:4  | 12 12:4 13:3 14: 18:1""",
    "solar": """
        11 11: 16:3 17:14 19:    | 17 18:3 17:1 14:4 13:    | 14 14: 15:4 19:3 18:1   | 12 19:1 12: 11:3 17:4
        16 17:3 18:1 11:4 16:    | 13 17:3 18:1 13: 12:4    | 14 15: 10:14 14: 13:34  | 13 12:13 13: 19:4 15:
        12 12:3 18: 13:34 10:1   | 12 12: 10:14 19: 11:3    | 15 13:14 12:3 18:3 15:  | 12 12:4 13:3 14: 19:1""",
    "thermal": """
        11 17:14 11: 19: 16:3    | 17 18:34 20:1 17: 12:    | 11 11: 19:34 18:1 14:   | 17 19:1 12: 11:3 17:4
        13 17:3 11:4 18:1 13:    | 13 15:134 12:4 13: 18:   | 14 14: 10:14 15: 13:34  | 13 12:13 13: 15:4 19:
        12 12:3 13:34 18: 14:13  | 12 12: 15:14 11:3 19:    | 13 14:4 13: 12:3 11:1   | 12 12:4 13:3 19: 14:1""",
    "wind": """
        11 11: 17:14 19:3 16:3   | 17 18:3 17: 14:4 20:1    | 11 11:1 19:3 17:4 14:   | 17 19:13 17: 12: 14:134
        16 17:3 16: 11:4 18:1    | 13 13: 12:4 17:13 18:    | 14 15: 14: 13:34 10:14  | 13 12:3 10:1 19:4 13:
        16 12:13 13:34 18:1 16:  | 12 12: 15:13 10:4 13:3   | 12 13:4 12:3 14: 11:1   | 12 12:4 13:3 14: 19:1""",
}
# The year marked RMSD. In April and November other tables pass it over, so there it is not markedly the lowest.
LOWEST_RMSD = {"Feb": (17, 0.8), "Mar": (11, 0.8), "Jul": (14, 0.8), "Sep": (12, 0.8), "Dec": (12, 0.8)}
LOWEST_RMSD |= {"Apr": (17, 0.95), "Nov": (12, 0.95)}


def misses(lowest_rmsd):
    found = set()
    for name, table in TABLES.items():
        for month, case in zip(calendar.month_abbr[1:], table.strip().replace("\n", "|").split("|"), strict=True):
            published, *entries = case.split()
            marks = {int(entry[:2]): entry[3:] for entry in entries}
            rmsd = dict([lowest_rmsd.get(month, (0, 0))])
            candidates = [
                Candidate(year, 0, Runs(4 + ("1" in hit), 2 + ("3" in hit), 2 + ("4" in hit), 2), rmsd.get(year, 1))
                for year, hit in marks.items()
            ]
            year, rejected = elect(candidates, PRESETS[f"hermosillo-{name}"])
            assert rejected == {each: tuple(MARKS[number] for number in hit) for each, hit in marks.items()}
            if year != int(published):
                found.add(f"{name} {month}")
    return found


def test_44_of_the_48_months_come_out():
    assert misses(LOWEST_RMSD) == {"balanced Mar", "balanced Nov", "thermal Apr", "wind Nov"}


def test_11_of_them_need_the_rule_for_runs_that_differ_by_a_day():
    never_marked = {month: (year, 0.95) for month, (year, _) in LOWEST_RMSD.items()}
    assert len(misses(never_marked)) == 15


@pytest.mark.parametrize(("dull", "rmsd", "chosen"), [(4, 0.8, 1), (5, 0.8, 2), (4, 0.95, 2)])
def test_rmsd_decides_only_a_close_call_and_only_by_much(dull, rmsd, chosen):
    rival, passing = Candidate(1, 0.01, Runs(3, dull, 2, 2), rmsd), Candidate(2, 0.02, Runs(3, 3, 2, 2), 1)
    candidates = [rival, passing, replace(passing, year=3, runs=Runs(6, 2, 5, 5))]
    year, rejected = elect(candidates, PRESETS["hermosillo-solar"])
    assert year == chosen and elect(candidates, PRESETS["uruguay"])[0] == 2
    assert ("much lower" in _verdict(Choice(1, year, candidates, rejected, {}, {}), 1, "rmsd")) == (chosen == 1)
