#!/usr/bin/python3
"""Check a run of the problem `ecm` against a long Monte Carlo estimate of its evidence. It shares no code with
sober-run and takes only the spectrum and the number of pairs from the trace: tempered sequential Monte Carlo
finds the posterior from the prior, and importance sampling of the true likelihood then gives a second figure."""

import argparse
import math
from pathlib import Path

import numpy as np

from sober_plots.circuit import Circuit
from sober_plots.exits import errors_reported
from sober_plots.traces import Series, TraceError, read_trace

STUDENT_FREEDOM = 5


class Model:
    """The priors of docs/battery.md, with the pairs in the order of their t."""

    def __init__(self, circuit: Circuit, pairs: int) -> None:
        self.circuit = circuit
        self.calls = 0
        size = math.log(np.abs(circuit.measured).max())
        rows = [(size, 0.5, size - 1, size + 2), *[(0.5, 0.7, -2, 2), (0, 1.2, -3, 3)] * pairs, (2, 0.5, 0, 3)]
        self.mean, self.sd, self.low, self.high = np.array(rows).T
        masses = [(math.erf((high - mean) / sd / 2**0.5) - math.erf((low - mean) / sd / 2**0.5)) / 2
                  for mean, sd, low, high in rows]
        self.log_constant = math.lgamma(pairs + 1) - np.log(masses * self.sd * math.sqrt(2 * math.pi)).sum()

    def draw_prior(self, count: int, rng: np.random.Generator) -> Series:
        points = np.full((count, len(self.mean)), np.inf)
        while (outside := (points < self.low) | (points > self.high)).any():
            points = np.where(outside, rng.normal(self.mean, self.sd, points.shape), points)
        points[:, 2:-1:2].sort(axis=1)
        return points

    def log_densities(self, points: Series) -> tuple[Series, Series]:
        """The log prior, and the log-likelihood where the prior is above 0."""
        inside = ((points >= self.low) & (points <= self.high)).all(axis=1)
        inside &= (np.diff(points[:, 2:-1:2], axis=1) >= 0).all(axis=1)
        prior = self.log_constant - 0.5 * (((points - self.mean) / self.sd) ** 2).sum(axis=1)
        likelihood = np.zeros(len(points))
        likelihood[inside] = self.circuit.log_likelihood(points[inside])
        self.calls += int(inside.sum())
        return np.where(inside, prior, -np.inf), likelihood


def log_mean_and_size(logs: Series) -> tuple[float, float]:
    """ln of the weights' mean, and their effective number."""
    weights = np.exp(logs - logs.max())
    return logs.max() + math.log(weights.mean()), weights.sum() ** 2 / (weights**2).sum()


def temper(model: Model, particles: int, moves: int, rng: np.random.Generator) -> tuple[float, Series]:
    """ln evidence and posterior draws. Particles move by differential evolution, which follows any shape."""
    points = model.draw_prior(particles, rng)
    prior, likelihood = model.log_densities(points)
    power, log_evidence, stride = 0.0, 0.0, 0.5
    while power < 1:
        step = 1 - power
        while log_mean_and_size(step * likelihood)[1] < 0.7 * particles:
            step *= 0.8
        power = 1 if step == 1 - power else power + step
        log_evidence += log_mean_and_size(step * likelihood)[0]
        weights = np.exp(step * (likelihood - likelihood.max()))
        kept = rng.choice(particles, particles, p=weights / weights.sum())
        points, prior, likelihood = points[kept], prior[kept], likelihood[kept]
        for _ in range(moves):
            trials = points + stride * (rng.permutation(points) - rng.permutation(points))
            new_prior, new_likelihood = model.log_densities(trials)
            taken = np.log(rng.random(particles)) < new_prior - prior + power * (new_likelihood - likelihood)
            points[taken], prior[taken], likelihood[taken] = trials[taken], new_prior[taken], new_likelihood[taken]
            stride *= math.exp(taken.mean() - 0.25)
    return log_evidence, points


def sample_importance(model: Model, cloud: Series, draws: int, rng: np.random.Generator) -> tuple[float, float]:
    """ln evidence and its deviation, from a Student distribution in the cloud's shape."""
    size = cloud.shape[1]
    factor = np.linalg.cholesky(np.cov(cloud.T))
    constant = (math.lgamma((STUDENT_FREEDOM + size) / 2) - math.lgamma(STUDENT_FREEDOM / 2)
                - size / 2 * math.log(STUDENT_FREEDOM * math.pi) - np.log(np.diag(factor)).sum())
    logs = []
    for _ in range(math.ceil(draws / 1000)):
        z = rng.normal(size=(1000, size)) / np.sqrt(rng.chisquare(STUDENT_FREEDOM, (1000, 1)) / STUDENT_FREEDOM)
        proposal = constant - (STUDENT_FREEDOM + size) / 2 * np.log1p((z**2).sum(axis=1) / STUDENT_FREEDOM)
        prior, likelihood = model.log_densities(cloud.mean(axis=0) + z @ factor.T)
        logs.append(prior + likelihood - proposal)
    log_evidence, effective = log_mean_and_size(np.concatenate(logs))
    return log_evidence, 1 / math.sqrt(effective)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("trace", type=Path, metavar="TRACE")
    parser.add_argument("--particles", type=int, default=2000, metavar="N", help="default: 2000")
    parser.add_argument("--moves", type=int, default=25, metavar="N", help="at each temperature (default: 25)")
    parser.add_argument("--draws", type=int, default=400_000, metavar="N", help="importance draws (default: 400000)")
    parser.add_argument("--seed", type=int, default=0, metavar="K")
    options = parser.parse_args()
    if options.particles < 100 or options.moves < 1 or options.draws < 1 or options.seed < 0:
        parser.error("it needs at least 100 particles, 1 move and 1 draw, and a seed from 0 up")
    with errors_reported(parser):
        trace = read_trace(options.trace)
        if trace.problem != "ecm" or "log_evidence" not in trace.document["result"]:
            raise TraceError(f"{options.trace} holds no estimate for the problem `ecm`")
    model = Model(Circuit(trace.document["observations"]), len(trace.document["variables"]) // 2 - 1)
    rng = np.random.default_rng(options.seed)
    tempered, cloud = temper(model, options.particles, options.moves, rng)
    sampled, deviation = sample_importance(model, cloud, options.draws, rng)
    result = trace.document["result"]
    print(f"The trace:               {float(result['log_evidence']):.3f} ± {float(result['log_evidence_sd']):.3f}")
    print(f"Sequential Monte Carlo:  {tempered:.3f} (rough, and too low unless --moves is ample)")
    print(f"Importance sampling:     {sampled:.3f} ± {deviation:.3f}")
    print(f"Likelihood evaluations:  {result['evaluations']} in the trace, {model.calls} here")


if __name__ == "__main__":
    main()
