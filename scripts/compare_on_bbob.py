#!/usr/bin/env python3
"""Run sober and CMA-ES on COCO's 24 BBOB functions, and print the percentage that each reaches of 51 targets for the
regret, from 1e2 to 1e-8. Both get 16 rounds, the first of them random. It needs `pip install ioh cma pyyaml`."""

import argparse
import itertools
import math
import os
import warnings
from collections.abc import Callable
from multiprocessing import Pool
from pathlib import Path

import numpy as np
import yaml  # type: ignore[import]

from sober_plots.exits import errors_reported
from sober_plots.program import PROGRAM
from sober_plots.served import print_row, run_config
from sober_plots.traces import TraceError

TARGETS = np.logspace(2, -8, 51)
ROUNDS = 16
BOUND = 5
Function = Callable[[list[float]], float]


def best_by_cma_es(function: Function, dimension: int, batch: int, seed: int) -> float:
    """One generation a round, from the best random point, with a step of a fifth of the range."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about plotting
        import cma
    first = np.random.default_rng(seed).uniform(-BOUND, BOUND, (batch, dimension)).tolist()
    start = min(first, key=function)
    best = function(start)
    strategy = cma.CMAEvolutionStrategy(start, 0.4 * BOUND, {
        "popsize": batch, "bounds": [-BOUND, BOUND], "seed": seed + 1, "verbose": -9})
    for _ in range(ROUNDS - 1):
        points = strategy.ask()
        values = [function(list(point)) for point in points]
        strategy.tell(points, values)
        best = min(best, *values)
    return best


def best_by_program(function: Function, algorithm: str, seed: int, options: argparse.Namespace) -> float:
    variables = [{"name": f"x{i}", "type": "continuous", "low": -BOUND, "high": BOUND}
                 for i in range(options.dimension)]
    config = {"problem": {"name": "custom", "goal": "minimize", "objective": "f", "variables": variables},
              "algorithms": [yaml.safe_load(algorithm)], "batch_size": options.batch,
              "initial_points": options.batch, "iterations": ROUNDS - 1, "seeds": [seed]}
    [trace] = run_config(options.program, config, lambda cells: function(list(map(float, cells))))
    return float(trace.document["iterations"][-1]["best_value"])


def score(number: int, algorithm: str, instance: int, options: argparse.Namespace) -> float:
    try:
        import ioh
        function = ioh.get_problem(number, instance, options.dimension)
        seed = 100 * instance + number
        best = (best_by_cma_es(function, options.dimension, options.batch, seed) if algorithm == "cma-es" else
                best_by_program(function, algorithm, seed, options))
    except ImportError as error:
        raise TraceError(f"{error}; `pip install ioh cma` provides it") from error
    return float(100 * np.mean(best - function.optimum.y <= TARGETS))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--dimension", type=int, default=10, metavar="N")
    parser.add_argument("--batch", type=int, default=100, metavar="N")
    parser.add_argument("--instances", type=int, nargs="+", default=[1, 2], metavar="N")
    parser.add_argument("--functions", type=int, nargs="+", default=range(1, 25), choices=range(1, 25), metavar="N")
    parser.add_argument("--algorithms", nargs="+", default=["sober", "cma-es"], metavar="ENTRY",
                        help="cma-es, or an entry of a config, such as '{name: sober, quadrature: sampling}'")
    parser.add_argument("--jobs", type=int, default=os.cpu_count(), metavar="N")
    parser.add_argument("--program", type=Path, default=PROGRAM, metavar="FILE")
    options = parser.parse_args()
    if min(options.dimension, options.batch) < 2 or options.jobs < 1:
        parser.error("--dimension and --batch must be at least 2, and --jobs at least 1")
    print_row(["Algorithm", *(f"f{number}" for number in options.functions), "Mean"], header=True)
    with errors_reported(parser), Pool(options.jobs) as pool:
        for algorithm in options.algorithms:
            cases = itertools.product(options.functions, [algorithm], options.instances, [options])
            scores = np.reshape(pool.starmap(score, cases, chunksize=1), (len(options.functions), -1))
            mean = f"{scores.mean():.1f}"
            if len(options.instances) > 1:
                mean += f" ± {math.sqrt(scores.var(axis=1, ddof=1).mean() / scores.size):.1f}"
            print_row([f"`{algorithm}`", *(f"{row.mean():.0f}" for row in scores), mean])


if __name__ == "__main__":
    main()
