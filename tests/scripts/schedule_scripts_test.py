import os
import unittest

from script_case import ROOT, ScriptCase

PROGRAM = os.environ.get("SOBER_PROGRAM", "")


@unittest.skipUnless(PROGRAM, "SOBER_PROGRAM is not set")
class ScheduleScripts(ScriptCase):
    def test_killed_runs_lose_nothing(self):
        done = self.run_script(ROOT / "scripts/kill_runs.py", "--kills", "40", "--program", PROGRAM)
        self.assertEqual([row.split(" | ")[2] for row in done.stdout.splitlines()[2:]], ["10"] * 4)

    def test_a_program_that_forgets_its_journal_is_caught(self):
        forgetful = self.write("forgetful", f'#!/bin/sh\nrm -f out/sober/*.journal\nexec "{PROGRAM}" "$@" --fresh\n')
        forgetful.chmod(0o755)
        done = self.run_script(ROOT / "scripts/kill_runs.py", "--program", forgetful, status=1)
        self.assertRegex(done.stderr, "run again|were lost")

    def test_schedules_are_compared(self):
        done = self.run_script(ROOT / "scripts/compare_schedules.py", "--seeds", "1", "--iterations", "1",
                               "--fast", "0", "--program", PROGRAM)
        rows = [row.strip("| ").split(" | ") for row in done.stdout.splitlines()[2:]]
        self.assertEqual([row[1] for row in rows], ["`rounds`", "`async`"] * 2)
        self.assertTrue(all(-2 < float(row[5]) < 1 for row in rows), rows)
