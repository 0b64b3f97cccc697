import json
import sys
from xml.etree import ElementTree

import numpy as np
from script_case import ROOT, ScriptCase

sys.path.insert(0, str(ROOT / "scripts"))
import plot_traces  # noqa: E402
from sober_plots.traces import TraceError, by_label, find_traces, mean_and_error  # noqa: E402


class PlotTraces(ScriptCase):
    def trace(self, name, best, status="complete", problem="ackley"):
        rounds = [{"index": i, "best_value": value, "seconds": {"overhead": 0.5 * i}} for i, value in enumerate(best)]
        document = {"format_version": 1, "problem": problem, "goal": "minimize", "iterations": rounds,
                    "result": {"status": status}}
        return self.write(name, json.dumps(document))

    def drawn(self, panel=0, scale="auto"):
        return list(plot_traces.draw(find_traces([self.folder]), scale).axes[panel].lines[0].get_ydata())

    def test_several_objectives_are_drawn_as_hypervolume_and_front(self):
        path = self.trace("a/seed-0.json", [4, 2])
        document = json.loads(path.read_text())
        document["objectives"] = [{"name": "$a", "goal": "maximize"}, {"name": "b", "goal": "minimize"},
                                  {"name": "ph", "goal": "target", "target": [7.4, 7.4]}]
        document["result"]["front"] = [{"outputs": {"ph": 7, "b": 2, "$a": 1}}, {"outputs": {"ph": 8, "b": 4, "$a": 3}}]
        for entry, volume in zip(document["iterations"], [0.5, 1.5]):
            entry["hypervolume"] = volume
        path.write_text(json.dumps(document))
        self.assertEqual(self.drawn(), [0.5, 1.5])
        pairs = plot_traces.draw(find_traces([self.folder]), "auto").axes[1:4]
        self.assertEqual([axes.collections[0].get_offsets().tolist() for axes in pairs],
                         [[[1, 2], [3, 4]], [[1, 7], [3, 8]], [[2, 7], [4, 8]]])
        self.assertEqual(pairs[1].get_ylabel(), "ph (target 7.4)")
        del document["result"]["front"][0]["outputs"]["b"]
        path.write_text(json.dumps(document))
        self.assertIn("no valid front", self.run_script(ROOT / "scripts/plot_traces.py", ".", status=2).stderr)

    def test_a_replayed_pool_has_a_panel_for_the_top_percent(self) -> None:
        path = self.trace("a/seed-0.json", [4, 2])
        document = json.loads(path.read_text())
        for entry, share in zip(document["iterations"], [0.25, 0.75]):
            entry["diagnostics"] = {"top_1_percent_found": share}
        path.write_text(json.dumps(document))
        self.assertEqual(self.drawn(panel=1), [0.25, 0.75])
        self.assertEqual(self.drawn(panel=2), [0, 0.5])

    def test_pools_from_different_files_are_not_averaged(self):
        for seed, name in enumerate(["/data/a.csv", "b.csv"]):
            path = self.trace(f"a/seed-{seed}.json", [4, 2], problem="pool")
            path.write_text(json.dumps(json.loads(path.read_text()) | {"config": {"problem": {"file": name}}}))
        self.assertRaisesRegex(TraceError, "pool a.csv .*pool b.csv", self.drawn)

    def test_standard_error(self):
        mean, error = mean_and_error([np.array([1.0, 5]), np.array([3.0, 5, 9])])
        np.testing.assert_allclose([mean, error], [[2, 5], [1, 0]])

    def test_logs_are_taken_for_each_seed_and_floored(self):
        self.trace("a/seed-0.json", [100, 0])
        self.trace("a/seed-1.json", [1, 1e-4])
        np.testing.assert_allclose(self.drawn(), [1, -10])
        np.testing.assert_allclose(self.drawn(panel=1), [0, 0.5])

    def test_a_run_that_stopped_early_keeps_its_value_and_an_unfinished_one_ends_the_line(self):
        self.trace("a/seed-0.json", [4, 2, -2])
        self.trace("a/seed-1.json", [2], status="exhausted")
        self.assertEqual(self.drawn(), [3, 2, 0])
        self.trace("a/seed-1.json", [2], status="interrupted")
        self.assertEqual(self.drawn(), [3])

    def test_rounds_without_a_finite_value_are_gaps(self):
        self.trace("a/seed-0.json", [None, "-inf", 3])
        np.testing.assert_equal(self.drawn(), [np.nan, np.nan, 3])

    def test_equal_labels_of_two_experiments_stay_apart(self):
        for name in ("old/sober", "new/sober", "new/random"):
            self.trace(f"{name}/seed-0.json", [1])
        self.assertEqual(set(by_label(find_traces([self.folder]))), {"old/sober", "new/sober", "random"})

    def test_different_problems_are_refused(self):
        self.trace("a/seed-0.json", [1])
        self.trace("b/seed-0.json", [1], problem="pest")
        self.assertRaisesRegex(TraceError, "different problems", self.drawn)

    def test_both_pictures_are_written_and_labels_stay_text(self):
        labels = ["_first", r"$\oops{$", "<b>&"]
        for label in labels:
            self.trace(f"out/{label}/seed-0.json", [3, 2], problem="$x^$")
        self.run_script(ROOT / "scripts/plot_traces.py", "out")
        self.assertEqual((self.folder / "out/convergence.png").read_bytes()[1:4], b"PNG")
        texts = set(ElementTree.parse(self.folder / "out/convergence.svg").getroot().itertext())
        self.assertLessEqual({"$x^$", *(f"{label} (1 seed)" for label in labels)}, texts)

    def test_a_damaged_trace_is_named(self):
        self.write("a/seed-0.json", '{"format_version": 1, "iter')
        self.assertIn("seed-0.json", self.run_script(ROOT / "scripts/plot_traces.py", "a", status=2).stderr)
