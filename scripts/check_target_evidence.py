#!/usr/bin/python3
"""Compute the evidence of the problems in configs/evidence/ that have no closed form, by plain quadrature, and set it
beside the program's `true_log_evidence`. The status is 1 if any differs."""

import argparse
import math
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np

from sober_plots.exits import errors_reported
from sober_plots.program import add_program_options
from sober_plots.served import print_row
from sober_plots.targets import run_target
from sober_plots.traces import Series

# The program holds four decimals.
TOLERANCE = 1e-4
LOG_ROOT_TWO_PI = math.log(2 * math.pi) / 2
Observations = dict[str, list[float]]


def midpoints(low: float, high: float, count: int) -> Series:
    return low + (high - low) * (np.arange(count) + 0.5) / count


def log_mean_exp(logs: Series) -> float:
    return float(logs.max() + np.log(np.exp(logs - logs.max()).mean()))


def funnel(_: Observations) -> float:
    """Given x0, the other nine are normal, and the bounds keep a known share of each."""
    neck = midpoints(-10, 10, 4000)
    kept = np.array([math.erf(10 / math.sqrt(2 * math.exp(value))) for value in neck])
    return log_mean_exp(-neck**2 / 2 - LOG_ROOT_TWO_PI + 9 * np.log(kept / 20))


def rosenbrock(dimension: int) -> float:
    """Each factor joins two neighbours, so the variables are summed out one at a time."""
    x = midpoints(-5, 5, 2000)
    link = np.exp(-100 * (x - x[:, None]**2)**2 - (1 - x[:, None])**2) / len(x)
    message = np.ones(len(x))
    for _ in range(dimension - 1):
        message = link @ message
    return math.log(message.mean())


def egg_box(_: Observations) -> float:
    waves = np.cos(midpoints(0, 10 * math.pi, 1000) / 2)
    return log_mean_exp((2 + waves[:, None] * waves)**5)


def sinusoids(observations: Observations) -> float:
    """Given the frequencies, the amplitudes are normal, and far inside their bounds wherever the fit is good."""
    noise = 0.4
    signal = np.array(observations["signal"]) / noise
    phases = np.outer(midpoints(0.2, 3, 300), np.arange(len(signal)) / 4)
    waves = np.stack([np.sin(phases), np.cos(phases)], axis=1) / noise
    first, second = np.triu_indices(len(waves), 1)
    design = np.concatenate([waves[first], waves[second]], axis=1)
    precision = design @ design.transpose(0, 2, 1)
    pull = design @ signal
    explained = (pull * np.linalg.solve(precision, pull[..., None])[..., 0]).sum(axis=1)
    logs = (explained - signal @ signal - np.linalg.slogdet(precision)[1]) / 2
    constant = 4 * (LOG_ROOT_TWO_PI - math.log(6)) - len(signal) * (LOG_ROOT_TWO_PI + math.log(noise))
    # Swapping the frequencies changes nothing, and equal ones fit badly.
    return log_mean_exp(logs) + math.log(2 * len(logs) / len(waves)**2) + constant


def student_t(_: Observations) -> float:
    """The density is normalised, so only the little that the bounds cut off is left to find, by drawing from it."""
    rng = np.random.default_rng(0)
    count = 1_000_000
    correlations = 0.8**np.abs(np.subtract.outer(np.arange(6), np.arange(6)))
    normals = rng.multivariate_normal(np.zeros(6), correlations, count)
    draws = 1 + 0.5 * normals / np.sqrt(rng.chisquare(3, (count, 1)) / 3)
    return math.log((np.abs(draws) < 20).all(axis=1).mean() / 40**6)


def mixture_means(observations: Observations) -> float:
    parts = np.exp(-(midpoints(-10, 10, 100)[:, None] - observations["sample"])**2 / 2 - LOG_ROOT_TWO_PI) / 3
    return log_mean_exp(np.array([np.log(part + parts[:, None] + parts).sum(axis=-1) for part in parts]))


INTEGRALS: dict[str, Callable[[Observations], float]] = {
    "funnel": funnel, "rosenbrock_4": lambda _: rosenbrock(4), "rosenbrock_8": lambda _: rosenbrock(8),
    "egg_box": egg_box, "sinusoids": sinusoids, "student_t": student_t, "mixture_means": mixture_means}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_program_options(parser)
    options = parser.parse_args()
    differing = []
    print_row(["Target", "In the program", "Computed"], header=True)
    with errors_reported(parser), tempfile.TemporaryDirectory() as scratch:
        for name, integral in INTEGRALS.items():
            document = run_target(options, name, Path(scratch), [0], 0, "random")[0].document
            computed = integral(document.get("observations", {}))
            print_row([f"`{name}`", f"{document['true_log_evidence']:.4f}", f"{computed:.5f}"])
            if not abs(computed - document["true_log_evidence"]) <= TOLERANCE:
                differing.append(name)
    if differing:
        parser.exit(1, f"{parser.prog}: the evidence differs for {', '.join(differing)}\n")


if __name__ == "__main__":
    main()
