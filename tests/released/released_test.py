"""What a release's users have must keep working: their programs, and the runs that they began.

Usage: released_test.py BUILD_FOLDER [unittest's arguments]. Each folder beside this file is a release; README.md
there says what it holds.
"""

import json
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

HERE = Path(__file__).resolve().parent
RELEASES = sorted(path.parent for path in HERE.glob("*/headers.json"))


def call(*command, cwd=None):
    done = subprocess.run([str(word) for word in command], capture_output=True, text=True, cwd=cwd)
    if done.returncode != 0:
        raise AssertionError(f"{command} ended with {done.returncode}:\n{done.stdout[-6000:]}{done.stderr[-6000:]}")
    return done


def reached(headers, header, seen):
    if header not in seen:
        seen.add(header)
        for included in headers[header]["includes"]:
            reached(headers, included, seen)
    return seen


def unit_text(headers, header):
    """Includes one header, and names all that it gave, also through the headers that it included."""
    lines = [f'#include "sober/{header}"']
    for other in sorted(reached(headers, header, set())):
        for name in headers[other]["names"]:
            lines.append(f"namespace probe_{len(lines)} {{ using sober::{name}; }}")
    for method in headers[header]["methods"]:
        lines.append(f"using probe_{len(lines)} = decltype(&sober::{method});")
    for field in headers[header]["fields"]:
        lines.append(f"using probe_{len(lines)} = decltype(sober::{field});")
    return "\n".join(lines) + "\n"


def without_timings(rounds):
    return [{key: value for key, value in entry.items() if "seconds" not in key} for entry in rounds]


class Released(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.scratch = Path(cls.enterClassContext(tempfile.TemporaryDirectory()))
        cls.prefix = cls.scratch / "prefix"
        call("cmake", "--install", BUILD, "--prefix", cls.prefix)

    def test_its_headers_and_its_example_compile(self):
        self.assertTrue(RELEASES)
        for release in RELEASES:
            headers = json.loads((release / "headers.json").read_text())
            units = self.scratch / f"units-{release.name}"
            units.mkdir()
            for header in headers:
                (units / (header.replace("/", "-") + ".cpp")).write_text(unit_text(headers, header))
            (units / "all.cpp").write_text("".join(f'#include "sober/{header}"\n' for header in headers))
            build = self.scratch / f"build-{release.name}"
            call("cmake", "-S", HERE, "-B", build, f"-DCMAKE_PREFIX_PATH={self.prefix}", f"-DRELEASE={release.name}",
                 f"-DUNITS={units}")
            call("cmake", "--build", build, "--parallel", 2)
            call(build / "ask_and_tell")

    def test_its_runs_go_on(self):
        traces = [trace for release in RELEASES for trace in sorted(release.glob("runs/results/*/*/seed-0.json"))]
        self.assertTrue(any(trace.with_suffix(".journal").exists() for trace in traces))
        for trace in traces:
            with self.subTest(trace=trace):
                self.resume(trace)

    def resume(self, stored):
        runs = stored.parents[3]
        folder = Path(self.enterContext(tempfile.TemporaryDirectory())) / "runs"
        shutil.copytree(runs, folder)
        before = json.loads(stored.read_text())
        rounds = len(before["iterations"]) + 1
        done = call(self.prefix / "bin/sober-run", stored.parents[1].name + ".yaml", "--set", f"iterations={rounds}",
                    cwd=folder)
        after = json.loads((folder / stored.relative_to(runs)).read_text())
        self.assertEqual(after["result"]["status"], "complete")
        self.assertEqual(len(after["iterations"]), rounds + 1)
        self.assertEqual(without_timings(after["iterations"][:rounds - 1]), without_timings(before["iterations"]))
        if not stored.with_suffix(".journal").exists():
            return

        head, *results = map(json.loads, stored.with_suffix(".journal").read_text().splitlines())
        resumed = after["iterations"][head["round"]]
        self.assertEqual(resumed["points"], head["batch"]["points"])
        for result in results:
            self.assertEqual(resumed["values"][result["position"]], result["value"])
        finished = {result["position"] for result in results}
        self.assertTrue(0 < len(finished) < len(resumed["points"]))
        wanted = [f"{entry['index']} {position}" for entry in after["iterations"][head["round"]:]
                  for position in range(len(entry["points"])) if entry is not resumed or position not in finished]
        self.assertCountEqual((folder / "calls").read_text().splitlines(), wanted)
        self.assertNotIn("journal", done.stderr)


if __name__ == "__main__":
    BUILD = Path(sys.argv.pop(1)).resolve()
    unittest.main()
