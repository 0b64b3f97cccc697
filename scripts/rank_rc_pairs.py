#!/usr/bin/python3
"""Rank circuits of 1 to 5 RC pairs by their evidence, given an impedance spectrum. Run it again to resume, or
with more --iterations to go on."""

import argparse
import json
from pathlib import Path

import numpy as np

from sober_plots import evidence, style
from sober_plots.exits import errors_reported
from sober_plots.program import CHECKOUT, add_program_options, run_experiment
from sober_plots.traces import Trace, read_trace


def fit(pairs: int, options: argparse.Namespace) -> Trace:
    folder = options.out / f"pairs-{pairs}"
    spectrum = json.dumps(str(options.spectrum.absolute()), ensure_ascii=False)
    settings = [f"problem.spectrum={spectrum}", f"problem.pairs={pairs}", f"seeds=[{options.seed}]",
                f"iterations={options.iterations or 10 + 6 * pairs}"]
    if options.sheet:
        settings.append(f"problem.sheet={json.dumps(options.sheet, ensure_ascii=False)}")
    run_experiment(options, CHECKOUT / "configs/ecm.yaml", folder, settings)
    return read_trace(folder / "sober" / f"seed-{options.seed}.json")


def rank(options: argparse.Namespace) -> None:
    traces = {pairs: fit(pairs, options) for pairs in range(1, options.most_pairs + 1)}
    results = {pairs: trace.document["result"] for pairs, trace in traces.items()}
    logs = {pairs: float(result["log_evidence"]) for pairs, result in results.items()}
    order = sorted(logs, key=lambda pairs: -logs[pairs])
    total = np.logaddexp.reduce(list(logs.values()))
    print("pairs  ln evidence        sd  probability  settled")
    for pairs in order:
        print(f"{pairs:5}  {logs[pairs]:11.3f}  {float(results[pairs]['log_evidence_sd']):8.3f}  "
              f"{np.exp(logs[pairs] - total):11.3g}  {'yes' if results[pairs]['settled'] else 'no'}")
    if not all(result["settled"] for result in results.values()):
        print("Not every estimate has settled: run it again with more --iterations.")
    if order[0] == options.most_pairs:
        print("The largest circuit is first, so a larger one may be better still: raise --most-pairs.")
    print(f"The first one's trace is {traces[order[0]].path}")
    print(f"Wrote {style.save(evidence.draw_nyquist(traces[order[0]]), options.out / 'nyquist')[0]}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("spectrum", type=Path, metavar="SPECTRUM", help="a table, or a potentiostat's text export")
    parser.add_argument("--sheet", metavar="NAME", help="the sheet of a workbook")
    parser.add_argument("--most-pairs", type=int, default=5, choices=range(1, 21), metavar="K", help="default: 5")
    parser.add_argument("--iterations", type=int, metavar="N", help="rounds for each circuit (default: 10 + 6 a pair)")
    parser.add_argument("--seed", type=int, default=0, metavar="K")
    parser.add_argument("--out", type=Path, metavar="DIR", help="default: results/SPECTRUM_STEM")
    add_program_options(parser)
    options = parser.parse_args()
    options.out = options.out or Path("results") / options.spectrum.stem
    with errors_reported(parser):
        rank(options)


if __name__ == "__main__":
    main()
