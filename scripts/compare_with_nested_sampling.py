#!/usr/bin/env python3
"""Set sober's evidence beside that of dynesty and nautilus, each with 100 workers, and print the errors and costs.
It needs `pip install dynesty nautilus-sampler`. Every run is kept: delete OUT/traces to run only sober again."""

import argparse
import heapq
import importlib.metadata
import json
import math
import os
import time
from collections.abc import Callable, Iterable
from dataclasses import asdict, dataclass
from functools import partial
from pathlib import Path
from typing import Any

# Times are those of one thread. The libraries read this as they load.
os.environ["OMP_NUM_THREADS"] = "1"

import numpy as np  # noqa: E402

from sober_plots.exits import errors_reported  # noqa: E402
from sober_plots.program import add_program_options  # noqa: E402
from sober_plots.served import print_row  # noqa: E402
from sober_plots.targets import run_target  # noqa: E402
from sober_plots.traces import Series, Trace, TraceError  # noqa: E402

WORKERS = 100
COLUMNS = ["Target", "Method", "Median error", "Worst error", "Reported sd", "Evaluations", "Rounds", "Seconds"]


def funnel(x: Series) -> Any:
    neck, others = x[..., 0], x[..., 1:]
    return -(neck**2 + 9 * neck + (others**2).sum(axis=-1) * np.exp(-neck)) / 2 - 5 * math.log(2 * math.pi)


def rosenbrock(x: Series) -> Any:
    return -(100 * (x[..., 1:] - x[..., :-1]**2)**2 + (1 - x[..., :-1])**2).sum(axis=-1)


def shells(x: Series) -> Any:
    across = (x[..., 1:]**2).sum(axis=-1)
    left, right = (-50 * (np.sqrt((x[..., 0] - centre)**2 + across) - 2)**2 for centre in (-3.5, 3.5))
    return np.logaddexp(left, right) - math.log(0.1 * math.sqrt(2 * math.pi))


@dataclass(frozen=True)
class Target:
    """A built-in problem once more, as the peers cannot call the program. Its prior is uniform within ±bound."""
    log_likelihood: Callable[[Series], Any]
    dimension: int
    bound: float

    def from_unit(self, units: Series) -> Series:
        return self.bound * (2 * units - 1)


TARGETS = {"funnel": Target(funnel, 10, 10), "rosenbrock_4": Target(rosenbrock, 4, 5), "shells": Target(shells, 5, 6)}


@dataclass(frozen=True)
class Outcome:
    log_evidence: float
    sd: float
    evaluations: int
    rounds: int
    seconds: float


class Workers:
    """A pool that works in turn, and counts the rounds that WORKERS would take if all evaluations took equally long."""

    def __init__(self, target: Target) -> None:
        self.target = target
        self.evaluations = 0
        self.rounds = 0

    def evaluate(self, point: Series) -> float:
        self.evaluations += 1
        return float(self.target.log_likelihood(point))

    def evaluate_batch(self, points: Series) -> Any:
        self.evaluations += len(points)
        self.rounds += math.ceil(len(points) / WORKERS)
        return self.target.log_likelihood(points)

    def map(self, task: Callable[[Any], Any], inputs: Iterable[Any]) -> list[Any]:
        """A task's own evaluations follow one another, and each task goes to the worker that is free first."""
        busy_until = [0] * WORKERS
        results = []
        for item in inputs:
            before = self.evaluations
            results.append(task(item))
            heapq.heapreplace(busy_until, busy_until[0] + self.evaluations - before)
        self.rounds += max(busy_until)
        return results


def run_dynesty(workers: Workers, seed: int) -> tuple[float, float]:
    """The static sampler, which spends nothing on refining the posterior. With the default bootstrap it warns on
    a curved ridge that its bounds are too large, and advises this setting."""
    import dynesty
    sampler = dynesty.NestedSampler(workers.evaluate, workers.target.from_unit, workers.target.dimension,
                                    bootstrap=0, pool=workers, queue_size=WORKERS,
                                    rstate=np.random.default_rng(seed))
    sampler.run_nested(print_progress=False)
    return sampler.results.logz[-1], sampler.results.logzerr[-1]


def run_nautilus(workers: Workers, seed: int, live: int = 2000, effective: int = 10000) -> tuple[float, float]:
    """Its defaults, and `discard_exploration`, which its manual requires for an unbiased evidence."""
    import nautilus
    sampler = nautilus.Sampler(workers.target.from_unit, workers.evaluate_batch, workers.target.dimension,
                               n_live=live, n_batch=WORKERS, vectorized=True, seed=seed)
    sampler.run(n_eff=effective, discard_exploration=True)
    return sampler.log_z, 1 / math.sqrt(sampler.n_eff)


# Each with its package. The defaults of nautilus aim at an error of 0.01, so it is also run for few evaluations.
PEERS: dict[str, tuple[str, Callable[[Workers, int], tuple[float, float]]]] = {
    "dynesty": ("dynesty", run_dynesty), "nautilus": ("nautilus-sampler", run_nautilus),
    "nautilus-small": ("nautilus-sampler", partial(run_nautilus, live=500, effective=500))}


def outcome_of_peer(peer: str, target: str, seed: int, out: Path) -> Outcome:
    path = out / "peers" / target / f"{peer}-{seed}.json"
    if not path.exists():
        package, run = PEERS[peer]
        try:
            version = importlib.metadata.version(package)
        except importlib.metadata.PackageNotFoundError as error:
            raise TraceError(f"{peer} needs `pip install {package}`") from error
        workers = Workers(TARGETS[target])
        start = time.process_time()
        log_evidence, sd = run(workers, seed)
        outcome = Outcome(log_evidence, sd, workers.evaluations, workers.rounds, time.process_time() - start)
        path.parent.mkdir(parents=True, exist_ok=True)
        draft = path.with_suffix(".part")
        draft.write_text(json.dumps({"version": version, "outcome": asdict(outcome)}), encoding="utf-8")
        draft.replace(path)
    return Outcome(**json.loads(path.read_bytes())["outcome"])


def outcome_of_ours(trace: Trace, rounds: int) -> Outcome:
    return Outcome(trace.series("log_evidence")[rounds], trace.series("log_evidence_sd")[rounds],
                   sum(len(entry["values"]) for entry in trace.document["iterations"][:rounds + 1]), rounds + 1,
                   float(trace.series("seconds", "overhead")[:rounds + 1].sum()))


def print_outcomes(target: str, method: str, outcomes: list[Outcome], truth: float) -> None:
    estimates, sds, evaluations, rounds, seconds = np.array([list(asdict(one).values()) for one in outcomes]).T
    errors = np.abs(estimates - truth)
    print_row([f"`{target}`", method, f"{np.median(errors):.3f}", f"{errors.max():.3f}", f"{np.median(sds):.3f}",
               f"{np.median(evaluations):,.0f}", f"{np.median(rounds):,.0f}", f"{np.median(seconds):.1f}"])


def compare(name: str, options: argparse.Namespace) -> None:
    traces = run_target(options, name, options.out / "traces", range(options.seeds), max(options.rounds))
    first = traces[0].document["iterations"][0]
    if not np.allclose(TARGETS[name].log_likelihood(np.array(first["points"])), first["values"], rtol=1e-9):
        raise TraceError(f"the peers' {name} is not the program's")
    truth = traces[0].document["true_log_evidence"]
    for rounds in options.rounds:
        print_outcomes(name, "`sober`", [outcome_of_ours(trace, rounds) for trace in traces], truth)
    for peer in options.peers:
        outcomes = [outcome_of_peer(peer, name, seed, options.out) for seed in range(options.seeds)]
        print_outcomes(name, peer, outcomes, truth)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=3, metavar="N", help="seeds 0 to N - 1 (default: 3)")
    parser.add_argument("--rounds", type=int, nargs="+", default=[15, 40], metavar="N",
                        help="sober has a row after each, not counting the initial points (default: 15 40)")
    parser.add_argument("--targets", nargs="+", choices=TARGETS, default=list(TARGETS))
    parser.add_argument("--peers", nargs="*", choices=PEERS, default=list(PEERS))
    parser.add_argument("--out", type=Path, default=Path("results/nested-sampling"), metavar="DIR",
                        help="default: %(default)s")
    add_program_options(parser)
    parser.set_defaults(threads=1)
    options = parser.parse_args()
    if options.seeds < 1 or min(options.rounds) < 0:
        parser.error("--seeds must be at least 1, and --rounds at least 0")
    with errors_reported(parser):
        print_row(COLUMNS, header=True)
        for name in options.targets:
            compare(name, options)


if __name__ == "__main__":
    main()
