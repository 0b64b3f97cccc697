"""The replays on a table that is made here, and the BBOB script on a stand-in for its functions."""

import itertools
import os
import unittest
from unittest import mock

from script_case import ROOT, ScriptCase

PROGRAM = os.environ.get("SOBER_PROGRAM", "")
STAND_IN = """
class Function:
    def __init__(self, number):
        self.number = number
        self.optimum = type("Optimum", (), {"y": -7.0})

    def __call__(self, x):
        return -7 + (sum((value - 1) ** 2 for value in x) if self.number == 1 else 0.9)


def get_problem(number, instance, dimension):
    return Function(number)
"""


def table_rows(output):
    return [[cell.strip() for cell in line.split("|")[1:-1]] for line in output.splitlines()[2:]]


@unittest.skipUnless(PROGRAM, "needs SOBER_PROGRAM")
class OutsideBenchmarksTest(ScriptCase):
    def replay(self, *arguments, status=0):
        return self.run_script(ROOT / "scripts/replay_campaigns.py", "amination", "--data-dir", ".", "--program",
                               PROGRAM, *arguments, status=status)

    def test_a_grid_is_replayed_both_ways_with_its_repeats_averaged(self):
        lines = ["Aryl_halide_SMILES,Additive_SMILES,Base_SMILES,Ligand_SMILES,yield"]
        for levels, error in itertools.product(itertools.product(range(6), repeat=4), (-1, 1)):
            value = sum(weight * level for weight, level in zip((1, 1.1, 1.3, 1.6), levels))
            lines.append(",".join(f"C{level}" for level in levels) + f",{value + error}")
        self.write("amination.csv", "\n".join(lines))
        rows = table_rows(self.replay("--seeds", "3", "--algorithms", "sober", "random").stdout)
        self.assertEqual([row[1:3] for row in rows],
                         [[way, f"`{name}`"] for way in ("pool", "custom") for name in ("sober", "random")])
        for ours, chance in (rows[:2], rows[2:]):
            self.assertEqual(ours[3], "100.0 ± 0.0")
            self.assertEqual(float(ours[4].split()[0]), 25)
            self.assertLess(float(chance[3].split()[0]), 30)

    def test_a_missing_table_is_named(self):
        self.assertIn("amination.csv; scripts/fetch_data.sh", self.replay(status=2).stderr)

    def test_the_score_is_the_share_of_targets_that_the_regret_reaches(self):
        self.write("ioh.py", STAND_IN)
        with mock.patch.dict(os.environ, PYTHONPATH=str(self.folder)):
            done = self.run_script(ROOT / "scripts/compare_on_bbob.py", "--dimension", "2", "--batch", "8",
                                   "--functions", "1", "2", "--instances", "1", "--algorithms", "sober",
                                   "--program", PROGRAM)
        # Of the 51 targets, 11 are at least 1.
        self.assertEqual(table_rows(done.stdout), [["`sober`", "100", "22", "60.8"]])
