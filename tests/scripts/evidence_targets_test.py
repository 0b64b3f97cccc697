"""The scripts about the problems whose evidence is known."""

import json
import os
import sys
import unittest
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np

from outside_benchmarks_test import table_rows
from script_case import ROOT, ScriptCase

sys.path.insert(0, str(ROOT / "scripts"))
import evidence_targets  # noqa: E402
from sober_plots.traces import Trace  # noqa: E402

with mock.patch.dict(os.environ):
    import compare_with_nested_sampling as nested

PROGRAM = os.environ.get("SOBER_PROGRAM", "")


def trace_of(*rounds: tuple[Any, Any, bool]) -> Trace:
    return Trace(Path(), {"true_log_evidence": -10, "iterations": [
        {"log_evidence": value, "log_evidence_sd": sd, "settled": settled, "seconds": {"overhead": 1}}
        for value, sd, settled in rounds]})


class CountingTest(unittest.TestCase):
    def test_a_wrong_settlement_counts_at_any_round_up_to_the_one_reported(self) -> None:
        traces = [trace_of((-11, 0.1, True), (-10.1, 0.1, True), (-12, 0.1, True)),
                  trace_of(("-inf", "inf", False), (-9.5, 0.01, False), (-10, 0.1, True)),
                  trace_of((-10.2, 0.2, True))]
        self.assertEqual(evidence_targets.table_row("x", traces, 1),
                         ["x", "1", "0.200", "0.500", "0.100", "67%", "67%", "1 of 4 (25.0%)", "2.0 (2.0)"])
        self.assertEqual(evidence_targets.table_row("x", traces, 0)[2:4], ["1.000", "inf"])

    def test_rounds_are_those_of_the_busiest_worker(self) -> None:
        workers = nested.Workers(nested.TARGETS["shells"])
        workers.map(lambda calls: [workers.evaluate(np.zeros(5)) for _ in range(calls)], [7] + [1] * 150)
        self.assertEqual((workers.evaluations, workers.rounds), (157, 7))
        workers.map(workers.evaluate, np.zeros((201, 5)))
        workers.evaluate_batch(np.zeros((101, 5)))
        self.assertEqual((workers.evaluations, workers.rounds), (459, 12))


@unittest.skipUnless(PROGRAM, "needs SOBER_PROGRAM")
class WithTheProgramTest(ScriptCase):
    def output(self, script: str, *arguments: str) -> str:
        return self.run_script(ROOT / "scripts" / script, "--program", PROGRAM, *arguments).stdout

    def test_the_true_evidences_are_those_of_quadrature(self) -> None:
        self.assertEqual(len(table_rows(self.output("check_target_evidence.py"))), 7)

    def test_a_table_is_extended_by_more_rounds(self) -> None:
        common = ["--targets", "funnel", "egg_box", "--seeds", "2", "--algorithm", "random", "--rounds", "1"]
        first = table_rows(self.output("evidence_targets.py", *common))
        later = self.output("evidence_targets.py", *common, "3")
        self.assertEqual(table_rows(later)[:3], first[:3])
        self.assertEqual(table_rows(later)[5][:2], ["**All**", "3"])
        self.assertIn("after 3 rounds", later)

    def test_the_peers_have_the_programs_targets_and_their_runs_are_kept(self) -> None:
        outcome = {"log_evidence": -5, "sd": 0.1, "evaluations": 2000, "rounds": 30, "seconds": 4}
        for target in nested.TARGETS:
            self.write(f"out/peers/{target}/dynesty-0.json", json.dumps({"outcome": outcome}))
        rows = table_rows(self.output("compare_with_nested_sampling.py", "--out", "out", "--seeds", "1",
                                      "--rounds", "0", "--peers", "dynesty"))
        self.assertEqual(rows[4][5:7], ["100", "1"])
        self.assertEqual(rows[5], ["`shells`", "dynesty", "0.674", "0.674", "0.100", "2,000", "30", "4.0"])
