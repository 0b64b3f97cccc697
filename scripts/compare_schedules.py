#!/usr/bin/python3
"""Compare `schedule: async` with `rounds` on 16 workers, where one evaluation in eight is ten times as slow:
how busy the workers are, how long a run takes, and log10 of its regret after so many evaluations.
Prints the tables of docs/runs.md."""

import argparse
import json
import math
import statistics
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from sober_plots.exits import errors_reported
from sober_plots.program import add_program_options, run_experiment
from sober_plots.traces import read_trace

WORKERS = 16
# Below it, a regret is rounding.
LEAST_REGRET = 1e-12
# Both schedules come near that in the end, so regrets are also compared on the way.
BUDGET_PARTS = (8, 4, 2, 1)

# A hash of the evaluation's place decides whether it is slow, so that slowness says nothing of its value.
SIMULATOR = """
h=$(( (SOBER_SEED * 1000003 + SOBER_ROUND * 1009 + SOBER_ID + 1) * 48271 % 2147483647 ))
h=$(( (h ^ h >> 13) * 69621 % 2147483647 ))
h=$(( (h ^ h >> 11) * 16807 % 2147483647 ))
if [ $(( (h >> 7) % 8 )) = 0 ]; then seconds=$2; else seconds=$1; fi
shift 2
sleep "$seconds"
echo "$seconds" >> slept
echo "$@" | awk -f objective.awk
"""
HARTMANN = """BEGIN {
  split("1 1.2 3 3.2", alpha)
  split("10 3 17 3.5 1.7 8 .05 10 17 .1 8 14 3 3.5 1.7 10 17 8 17 8 .05 10 .1 14", a)
  split("1312 1696 5569 124 8283 5886 2329 4135 8307 3736 1004 9991 " \\
        "2348 1451 3522 2883 3047 6650 4047 8828 8732 5743 1091 381", p)
}
{
  for (i = 0; i < 4; i++) {
    inner = 0
    for (j = 1; j <= 6; j++) inner += a[6 * i + j] * ($j - p[6 * i + j] / 10000) ^ 2
    sum += alpha[i + 1] * exp(-inner)
  }
  printf "%.17g\\n", 3.32236801141551 - sum
}
"""
ACKLEY = """{
  for (j = 1; j <= NF; j++) { squares += $j ^ 2; waves += cos(8 * atan2(1, 1) * $j) }
  printf "%.17g\\n", 20 + exp(1) - 20 * exp(-0.2 * sqrt(squares / NF)) - exp(waves / NF)
}
"""
# Each prints its regret.
PROBLEMS: dict[str, tuple[str, list[dict[str, Any]]]] = {
    "hartmann": (HARTMANN, [{"type": "continuous", "low": 0, "high": 1}] * 6),
    "ackley": (ACKLEY, [{"type": "continuous", "low": -1, "high": 1}] * 3 + [{"type": "binary"}] * 20),
}


@dataclass(frozen=True)
class Figures:
    seconds: float
    busy_share: float
    # Among the first points to be chosen, for each of BUDGET_PARTS.
    log_regrets: list[float]
    refills: int


def budgets(options: argparse.Namespace) -> list[int]:
    return [WORKERS * (1 + options.iterations // part) for part in BUDGET_PARTS]


def measure(options: argparse.Namespace, problem: str, schedule: str, seed: int, fast: float) -> Figures:
    objective, kinds = PROBLEMS[problem]
    names = [f"x{i}" for i in range(len(kinds))]
    config = {
        "problem": {
            "name": "custom",
            "goal": "minimize",
            "variables": [{"name": name, **kind} for name, kind in zip(names, kinds)],
            "command": ["sh", "simulate.sh", f"{fast:f}", f"{10 * fast:f}", *(f"{{{name}}}" for name in names)],
        },
        "schedule": schedule,
        "evaluator": {"workers": WORKERS},
        "batch_size": WORKERS,
        "initial_points": WORKERS,
        "iterations": options.iterations,
        "seeds": [seed],
    }
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for file, text in {"c.yaml": json.dumps(config), "simulate.sh": SIMULATOR, "objective.awk": objective}.items():
            (folder / file).write_text(text)
        start = time.monotonic()
        run_experiment(options, folder / "c.yaml", folder / "out", [])
        seconds = time.monotonic() - start
        trace = read_trace(folder / f"out/sober/seed-{seed}.json").document
        slept = sum(map(float, (folder / "slept").read_text().split()))
    values = [value for entry in trace["iterations"] for value in entry["values"]]
    regrets = [math.log10(max(min(values[:count]), LEAST_REGRET)) for count in budgets(options)]
    return Figures(seconds, slept / WORKERS / seconds, regrets, len(trace["iterations"]) - 1)


def spread(values: list[float], form: str) -> str:
    median = form.format(statistics.median(values))
    return median if len(values) == 1 else f"{median} ({form.format(min(values))} to {form.format(max(values))})"


def compare(options: argparse.Namespace, problem: str) -> None:
    for schedule in ("rounds", "async"):
        # The points of `rounds` do not depend on time, so its further seeds need not sleep.
        timed = options.seeds if schedule == "async" else 1
        runs = [measure(options, problem, schedule, seed, options.fast if seed < timed else 0)
                for seed in range(options.seeds)]
        cells = [problem, f"`{schedule}`", spread([run.seconds for run in runs[:timed]], "{:.0f}"),
                 spread([run.busy_share for run in runs[:timed]], "{:.0%}"),
                 f"{statistics.median(run.refills for run in runs):.0f}",
                 *(spread([run.log_regrets[k] for run in runs], "{:.1f}") for k in range(len(BUDGET_PARTS)))]
        print("| " + " | ".join(cells) + " |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--problems", nargs="+", choices=list(PROBLEMS), default=list(PROBLEMS), metavar="NAME")
    parser.add_argument("--seeds", type=int, default=5, metavar="N", help="seeds 0 to N - 1 (default: 5)")
    parser.add_argument("--iterations", type=int, default=50, metavar="N", help="rounds of 16 (default: 50)")
    parser.add_argument("--fast", type=float, default=0.5, metavar="SECONDS", help="a fast evaluation (default: 0.5)")
    add_program_options(parser)
    options = parser.parse_args()
    if options.seeds < 1 or options.iterations < 0 or not options.fast >= 0:
        parser.error("--seeds must be at least 1, and --iterations and --fast at least 0")
    columns = ["Problem", "Schedule", "Seconds", "Busy", "Batches", *(f"After {count}" for count in budgets(options))]
    print("| " + " | ".join(columns) + " |\n" + "|---" * len(columns) + "|")
    with errors_reported(parser):
        for problem in options.problems:
            compare(options, problem)


if __name__ == "__main__":
    main()
