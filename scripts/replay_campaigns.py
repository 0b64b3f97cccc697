#!/usr/bin/python3
"""Replay the measured campaigns of configs/measured/, and print the share of their best designs that each algorithm
finds. A table that fills a grid is also posed as a custom problem. scripts/fetch_data.sh downloads the tables."""

import argparse
import csv
import itertools
import math
import os
import tempfile
from collections import defaultdict
from dataclasses import dataclass
from multiprocessing.pool import ThreadPool
from pathlib import Path

import numpy as np
import yaml  # type: ignore[import]

from sober_plots.exits import errors_reported
from sober_plots.program import CHECKOUT, PROGRAM
from sober_plots.served import Config, print_row, run_config
from sober_plots.traces import Trace, TraceError

# The share of each table that counts as its best designs. `sequences` is generated, and needs no download.
BEST_SHARES = {"arylation": 0.01, "amination": 0.01, "agnp": 0.05, "p3ht": 0.05, "crossed_barrel": 0.05,
               "sequences": 0.001}
LEAST_FILLED_GRID = 0.99
Design = tuple[float | str, ...]


def cell_value(cell: float | str) -> float | str:
    try:
        return float(cell)
    except ValueError:
        return cell


@dataclass
class Campaign:
    config: Config
    values: dict[Design, float]
    best: set[Design]

    def levels(self) -> list[list[float | str]]:
        return [list(dict.fromkeys(column)) for column in zip(*self.values)]

    def fills_grid(self) -> bool:
        return len(self.values) >= LEAST_FILLED_GRID * math.prod(map(len, self.levels()))

    def custom_problem(self) -> Config:
        """Every variable is a list of categories, numbers too."""
        pool = self.config["problem"]
        variables = [{"name": name, "type": "categorical", "values": levels}
                     for name, levels in zip(pool["features"], self.levels())]
        return {"name": "custom", "goal": pool["goal"], "objective": pool["objective"], "variables": variables}

    def look_up(self, cells: list[str]) -> float:
        return self.values.get(tuple(map(cell_value, cells)), math.nan)

    def figures(self, trace: Trace) -> tuple[float, float]:
        """The percentage of the best designs found, and the best value."""
        width = len(self.config["problem"]["features"])
        rounds = trace.document["iterations"]
        tried = {tuple(map(cell_value, point[-width:])) for entry in rounds for point in entry["points"]}
        return 100 * len(tried & self.best) / len(self.best), rounds[-1]["best_value"]


def write_sequences(file: Path, seed: int) -> Config:
    """All 20^4 peptides, with a fitness that has effects of sites and of pairs, saturates, and is noisy."""
    rng = np.random.default_rng(seed)
    letters = np.array(list("ACDEFGHIKLMNPQRSTVWY"))
    sites = np.indices((20,) * 4).reshape(4, -1)
    energy = sum(rng.normal(size=20)[site] for site in sites)
    energy += sum(0.4 * rng.normal(size=(20, 20))[a, b] for a, b in itertools.combinations(sites, 2))
    fitness = np.logaddexp(0, energy - 2) + 0.1 * rng.normal(size=sites.shape[1])
    names = ["site1", "site2", "site3", "site4"]
    with open(file, "w", encoding="utf-8", newline="") as table:
        csv.writer(table).writerows([[*names, "fitness"], *zip(*letters[sites], fitness)])
    return {"problem": {"name": "pool", "file": str(file), "features": names, "objective": "fitness",
                        "goal": "maximize"}, "batch_size": 96, "initial_points": 96, "iterations": 4}


def read_campaign(name: str, data: Path, scratch: Path, seed: int) -> Campaign:
    if name == "sequences":
        config = write_sequences(scratch / "sequences.csv", seed)
    else:
        config = yaml.safe_load((CHECKOUT / "configs" / "measured" / f"{name}.yaml").read_text(encoding="utf-8"))
    problem = config["problem"]
    file = data.absolute() / problem["file"]
    if not file.exists():
        raise TraceError(f"there is no {file}; scripts/fetch_data.sh downloads it")
    problem["file"] = str(file)
    repeats: dict[Design, list[float]] = defaultdict(list)
    with open(file, encoding="utf-8-sig", newline="") as table:
        for row in csv.DictReader(table):
            design = tuple(cell_value(row[feature]) for feature in problem["features"])
            repeats[design].append(float(row[problem["objective"]]))
    values = {design: sum(measured) / len(measured) for design, measured in repeats.items()}
    ranked = sorted(values, key=values.__getitem__, reverse=problem["goal"] == "maximize")
    return Campaign(config, values, set(ranked[:round(BEST_SHARES[name] * len(ranked))]))


def replay(campaign: Campaign, custom: bool, algorithm: str, options: argparse.Namespace) -> list[str]:
    seeds = range(options.first_seed, options.first_seed + options.seeds)
    config: Config = {**campaign.config, "algorithms": [yaml.safe_load(algorithm)]}
    if custom:
        config["problem"] = campaign.custom_problem()

    def run(job: int) -> list[Trace]:
        return run_config(options.program, {**config, "seeds": list(seeds[job::options.jobs])},
                          campaign.look_up if custom else None)

    with ThreadPool(options.jobs) as pool:
        traces = list(itertools.chain(*pool.map(run, range(min(options.jobs, len(seeds))))))
    hits, best = np.array([campaign.figures(trace) for trace in traces]).T
    seconds = np.mean([trace.series("seconds", "overhead").sum() for trace in traces])
    root = math.sqrt(max(len(traces) - 1, 1))
    return [f"{hits.mean():.1f} ± {hits.std() / root:.1f}", f"{best.mean():.4g} ± {best.std() / root:.2g}",
            f"{seconds:.2f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="*", metavar="SET", help=f"of {', '.join(BEST_SHARES)} (default: all)")
    parser.add_argument("--algorithms", nargs="+", default=["sober", "hallucination", "random"], metavar="ENTRY",
                        help="each as in a config, such as '{name: sober, priors: rough}'")
    parser.add_argument("--posed", nargs="+", choices=["pool", "custom"], default=["pool", "custom"])
    parser.add_argument("--seeds", type=int, default=50, metavar="N")
    parser.add_argument("--first-seed", type=int, default=0, metavar="N", help="it also draws the sequences' fitness")
    parser.add_argument("--jobs", type=int, default=os.cpu_count(), metavar="N")
    parser.add_argument("--data-dir", type=Path, default=os.environ.get("SOBER_DATA_DIR", CHECKOUT / "data"))
    parser.add_argument("--program", type=Path, default=PROGRAM, metavar="FILE")
    options = parser.parse_args()
    if unknown := set(options.sets) - set(BEST_SHARES):
        parser.error(f"there is no set {min(unknown)}")
    if min(options.seeds, options.jobs) < 1:
        parser.error("--seeds and --jobs must be at least 1")
    print_row(["Set", "Posed as", "Algorithm", "Best designs found, %", "Best value", "Seconds"], header=True)
    with errors_reported(parser), tempfile.TemporaryDirectory() as scratch:
        for name in options.sets or BEST_SHARES:
            campaign = read_campaign(name, options.data_dir, Path(scratch), options.first_seed)
            for posed, algorithm in itertools.product(options.posed, options.algorithms):
                if posed == "pool" or campaign.fills_grid():
                    print_row([name, posed, f"`{algorithm}`", *replay(campaign, posed == "custom", algorithm, options)])


if __name__ == "__main__":
    main()
