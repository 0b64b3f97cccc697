#!/usr/bin/env python3
"""Run sober, our nsga2 and pymoo's NSGA-II on pymoo's problems for 16 rounds of 100, and print each one's hypervolume,
by moocore, as a percentage of that of a long run of NSGA-II. It needs `pip install pymoo moocore`."""

import argparse
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from sober_plots.exits import errors_reported
from sober_plots.program import PROGRAM
from sober_plots.served import print_row, run_config
from sober_plots.traces import Series, mean_and_error

BATCH = 100
ROUNDS = 16
# The arguments of pymoo's get_problem.
PROBLEMS: dict[str, dict[str, int]] = {
    "zdt1": {"n_var": 12}, "zdt2": {"n_var": 30}, "zdt3": {"n_var": 12}, "zdt4": {"n_var": 5}, "zdt6": {},
    "dtlz2": {}, "dtlz4": {}, "dtlz7": {"n_var": 10}, "wfg4": {"n_var": 8, "n_obj": 2},
    "wfg9": {"n_var": 8, "n_obj": 2}, "kursawe": {}, "tnk": {}, "osy": {}, "welded_beam": {}, "truss2d": {},
    "carside": {}, "mw7": {"n_var": 6},
}


def outputs_of(problem: Any, points: Series) -> Series:
    """A row for each point: the objectives, then the constraints."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # a truss without a bar divides by zero
        return np.hstack(problem.evaluate(points, return_values_of=["F", "G"]))


def feasible_losses(problem: Any, points: Series) -> Series:
    outputs = outputs_of(problem, points)
    counts = np.isfinite(outputs).all(axis=1) & (outputs[:, problem.n_obj:] <= 0).all(axis=1)
    return np.array(outputs[counts, :problem.n_obj])


def points_of_pymoo(problem: Any, population: int, rounds: int, seed: int) -> Series:
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.optimize import minimize
    batches = []
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        minimize(problem, NSGA2(pop_size=population), ("n_gen", rounds), seed=seed,
                 callback=lambda state: batches.append(state.off.get("X")))
    return np.vstack(batches)


def points_of_ours(program: Path, problem: Any, algorithm: str, seed: int) -> Series:
    """No objective has a `worst`, so the method is not told the reference."""
    limits = [f"g{k}" for k in range(problem.n_ieq_constr)]
    config = {
        "problem": {
            "name": "custom",
            "variables": [{"name": f"x{i}", "type": "continuous", "low": float(low), "high": float(high)}
                          for i, (low, high) in enumerate(zip(problem.xl, problem.xu))],
            "objectives": [{"name": f"f{k}", "goal": "minimize"} for k in range(problem.n_obj)],
            "outputs": limits, "outcome_constraints": [f"{name} <= 0" for name in limits]},
        "algorithms": [algorithm], "seeds": [seed], "batch_size": BATCH, "initial_points": BATCH,
        "iterations": ROUNDS - 1}
    [trace] = run_config(program, config, lambda cells: list(outputs_of(problem, np.array([cells], dtype=float))[0]))
    return np.vstack([entry["points"] for entry in trace.document["iterations"]])


def compare(name: str, options: argparse.Namespace) -> None:
    import moocore
    from pymoo.problems import get_problem
    problem = get_problem(name, **PROBLEMS[name])
    front = moocore.filter_dominated(feasible_losses(problem, points_of_pymoo(problem, 200, 150, seed=1000)[-4000:]))
    reference = front.max(axis=0) + 0.1 * np.ptp(front, axis=0)
    best = moocore.hypervolume(front, ref=reference)
    cells = [name, f"{problem.n_var}, {problem.n_obj}, {problem.n_ieq_constr}"]
    for algorithm in options.algorithms:
        runs = [points_of_pymoo(problem, BATCH, ROUNDS, seed) if algorithm == "pymoo"
                else points_of_ours(options.program, problem, algorithm, seed) for seed in range(options.seeds)]
        volumes = [moocore.hypervolume(np.vstack([feasible_losses(problem, run), reference]), ref=reference)
                   for run in runs]
        mean, error = mean_and_error([np.array([100 * volume / best]) for volume in volumes])
        cells.append(f"{mean[0]:.1f} ± {error[0]:.1f}")
    print_row(cells)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--problems", nargs="+", choices=PROBLEMS, default=list(PROBLEMS), metavar="NAME")
    parser.add_argument("--algorithms", nargs="+", default=["sober", "nsga2", "pymoo"], metavar="NAME")
    parser.add_argument("--seeds", type=int, default=5, metavar="N")
    parser.add_argument("--program", type=Path, default=PROGRAM, metavar="FILE")
    options = parser.parse_args()
    with errors_reported(parser):
        print_row(["Problem", "Variables, objectives, constraints", *options.algorithms], header=True)
        for name in options.problems:
            compare(name, options)


if __name__ == "__main__":
    main()
