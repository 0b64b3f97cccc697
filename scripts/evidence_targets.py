#!/usr/bin/python3
"""Run the problems of configs/evidence/, and print how right the estimates are and how often `settled` is wrong.
Run it again to resume, or to add seeds or rounds."""

import argparse
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from sober_plots.exits import errors_reported
from sober_plots.program import add_program_options
from sober_plots.served import print_row
from sober_plots.targets import run_target, target_names
from sober_plots.traces import Series, Trace

CLOSE = 0.3
WRONG_DEVIATIONS = 3
COLUMNS = ["Target", "Round", "Median error", "Worst error", "Median sd", "Settled", f"Within {CLOSE}",
           f"Settled so far, and off by over {WRONG_DEVIATIONS} sd", "Overhead, s"]


def by_round(runs: Sequence[Series], rounds: int) -> Series:
    """Runs × rounds. What is missing or not finite counts as infinite, and a run that ended early stays as it ended."""
    table = np.array([np.pad(run, (0, rounds), "edge")[:rounds + 1] for run in runs])
    return np.where(np.isnan(table), np.inf, table)


def table_row(name: str, traces: Sequence[Trace], rounds: int) -> list[str]:
    errors = by_round([np.abs(trace.series("log_evidence") - trace.document["true_log_evidence"])
                       for trace in traces], rounds)
    sds = by_round([trace.series("log_evidence_sd") for trace in traces], rounds)
    settled = by_round([trace.series("settled") for trace in traces], rounds) == 1
    wrong = settled & (errors > WRONG_DEVIATIONS * sds)
    overheads = [trace.series("seconds", "overhead")[:rounds + 1].sum() for trace in traces]
    return [name, str(rounds), f"{np.median(errors[:, -1]):.3f}", f"{errors[:, -1].max():.3f}",
            f"{np.median(sds[:, -1]):.3f}", f"{settled[:, -1].mean():.0%}", f"{np.mean(errors[:, -1] <= CLOSE):.0%}",
            f"{wrong.sum()} of {settled.sum()}" + (f" ({wrong.sum() / settled.sum():.1%})" if wrong.any() else ""),
            f"{np.median(overheads):.1f} ({max(overheads):.1f})"]


def funnel_line(traces: Sequence[Trace]) -> str:
    def spread(key: str) -> str:
        values = [float(trace.document["result"].get(key, {}).get("x0", "nan")) for trace in traces]
        return f"{np.median(values):.2f} ({np.min(values):.2f} to {np.max(values):.2f})"

    # Only the last round's posterior is kept.
    rounds = sorted({len(trace.document["iterations"]) - 1 for trace in traces})
    return (f"The funnel's x0, truly 0 ± 1, after {' or '.join(map(str, rounds))} rounds: "
            f"mean {spread('posterior_mean')}, deviation {spread('posterior_sd')}.")


def print_report(runs: dict[str, list[Trace]], checkpoints: Sequence[int]) -> None:
    print_row(COLUMNS, header=True)
    for rounds in checkpoints:
        for name, traces in runs.items():
            print_row(table_row(f"`{name}`", traces, rounds))
        print_row(table_row("**All**", [trace for traces in runs.values() for trace in traces], rounds))
    print("\nThe overhead is the median over seeds, with the largest in brackets.")
    if "funnel" in runs:
        print(funnel_line(runs["funnel"]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=10, metavar="N", help="how many (default: 10)")
    parser.add_argument("--first-seed", type=int, default=0, metavar="K", help="default: 0")
    parser.add_argument("--rounds", type=int, nargs="+", default=[15, 40], metavar="N",
                        help="the rounds to report on; runs go on to the last (default: 15 40)")
    parser.add_argument("--targets", nargs="+", choices=target_names(), default=target_names(), metavar="NAME",
                        help="default: all of %(choices)s")
    parser.add_argument("--algorithm", default="sober", metavar="NAME", help="default: sober")
    parser.add_argument("--out", type=Path, default=Path("results/evidence-targets"), metavar="DIR",
                        help="default: %(default)s")
    add_program_options(parser)
    options = parser.parse_args()
    if options.seeds < 1 or min(options.first_seed, *options.rounds) < 0:
        parser.error("--seeds must be at least 1, and --first-seed and --rounds at least 0")
    seeds = range(options.first_seed, options.first_seed + options.seeds)
    with errors_reported(parser):
        print_report({name: run_target(options, name, options.out, seeds, max(options.rounds), options.algorithm)
                      for name in options.targets}, sorted(set(options.rounds)))


if __name__ == "__main__":
    main()
