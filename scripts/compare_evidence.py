#!/usr/bin/python3
"""Compare the evidence methods on both battery models: the paper's quadrature figure, and a table of errors
against the true evidence. Run it again to resume, or to add seeds."""

import argparse
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from sober_plots import evidence, style
from sober_plots.exits import errors_reported
from sober_plots.program import CHECKOUT, add_program_options, run_experiment
from sober_plots.traces import Series, Trace, read_trace

PROBLEMS = ["ecm_2rc", "ecm_5rc"]
ALGORITHMS = ["sober", "sober-lfi", "basq", "log-basq", "batch-wsabi", "random"]
COLUMNS = ["Algorithm", "Seeds", "Median ln evidence", "Median error", "Worst error", "Median reported sd",
           "Within 3 sd", "Settled", "Median RMSE"]


def table_row(name: str, traces: Sequence[Trace]) -> list[str]:
    def final(key: str) -> Series:
        return np.array([float(trace.document["result"].get(key, "nan")) for trace in traces])

    errors = np.abs(final("log_evidence") - traces[0].document["true_log_evidence"])
    rmse = np.median(final("log_likelihood_rmse"))
    return [f"`{name}`", str(len(traces)), f"{np.median(final('log_evidence')):.3f}", f"{np.median(errors):.3f}",
            f"{errors.max():.3f}", f"{np.median(final('log_evidence_sd')):.3f}",
            str(np.sum(errors <= 3 * final("log_evidence_sd"))), str(int(final("settled").sum())),
            "no model" if np.isnan(rmse) else f"{rmse:.3f}"]


def compare(problem: str, options: argparse.Namespace) -> None:
    folder = options.out / problem
    runs = {}
    for name in options.algorithms:
        seeds = list(range(options.seeds if name in ("sober", "random") else options.baseline_seeds))
        settings = [f"algorithms=[{name}]", f"seeds={seeds}", f"iterations={2 if options.quick else 15}"]
        run_experiment(options, CHECKOUT / "configs" / f"{problem}.yaml", folder, settings)
        runs[name] = [read_trace(folder / name / f"seed-{seed}.json") for seed in seeds]
    traces = [trace for group in runs.values() for trace in group]
    print(f"\n{problem}: the true ln evidence is {traces[0].document['true_log_evidence']}\n")
    for row in [COLUMNS, ["---"] * len(COLUMNS), *(table_row(name, group) for name, group in runs.items())]:
        print("| " + " | ".join(row) + " |")
    print(f"\nWrote {style.save(evidence.draw_by_round(traces), folder / 'evidence')[0]}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, metavar="N", help="seeds 0 to N - 1 (default: 10, or 1 with --quick)")
    parser.add_argument("--baseline-seeds", type=int, metavar="N",
                        help="likewise for the four slower methods (default: as --seeds)")
    parser.add_argument("--algorithms", nargs="+", choices=ALGORITHMS, default=ALGORITHMS, metavar="NAME")
    parser.add_argument("--quick", action="store_true", help="2 rounds in place of 15, to see that it works")
    parser.add_argument("--out", type=Path, metavar="DIR", help="default: results/evidence, or results/evidence-quick")
    add_program_options(parser)
    options = parser.parse_args()
    if any(count is not None and count < 1 for count in (options.seeds, options.baseline_seeds)):
        parser.error("a number of seeds must be at least 1")
    options.seeds = options.seeds or (1 if options.quick else 10)
    options.baseline_seeds = options.baseline_seeds or options.seeds
    options.out = options.out or Path("results/evidence-quick" if options.quick else "results/evidence")
    with errors_reported(parser):
        for problem in PROBLEMS:
            compare(problem, options)


if __name__ == "__main__":
    main()
