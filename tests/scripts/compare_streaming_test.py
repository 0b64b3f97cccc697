"""Streaming against the exact pass, on the shipped library."""

import os
import subprocess

from script_case import ROOT, ScriptCase


class CompareStreamingTest(ScriptCase):
    def test_streaming_finds_about_as_many_as_the_exact_pass(self) -> None:
        program, config = os.environ["SOBER_PROGRAM"], ROOT / "configs/library_generated.yaml"
        if "RDKit" in subprocess.run([program, "check", config], capture_output=True, text=True).stderr:
            self.skipTest("this build has no RDKit")
        done = self.run_script(ROOT / "scripts/compare_streaming.py", config, "--seeds", "3", "--program", program)
        name, shortlist, *shares = done.stdout.splitlines()[-1].strip("| ").split(" | ")
        exact, streamed = (float(share.split()[0]) for share in shares)
        self.assertEqual((name, shortlist), ("library_generated", "500"))
        # Random picks would find 7.5%.
        self.assertGreater(streamed, max(15, exact - 5))
