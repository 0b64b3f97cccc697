#!/usr/bin/python3
"""Run the studies of docs/studies.md, and write their plots and tables. Run it again to resume."""

import argparse
import json
import os
import resource
import subprocess
import tempfile
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml  # type: ignore[import]

from sober_plots import studies
from sober_plots.program import PROGRAM
from sober_plots.traces import Trace, TraceError, read_trace

ROOT = Path(__file__).resolve().parents[1]
Config = dict[str, Any]

# The sizes of --quick: the number that each is divided by, and the paper's value for a config that gives none.
QUICK_OPTIONS = {"candidates": (20, 20000), "landmarks": (5, 500), "ensemble_size": (5, 50), "ensemble_draws": (5, 200),
                 "thompson_samples": (5, 1000)}


class RunFailed(Exception):
    """Its argument is sober-run's exit status."""


@dataclass(frozen=True)
class Study:
    """configs/studies/NAME.yaml, run once for each case, with the case's keys in place of its own."""

    report: Callable[[str, studies.Results, Path], list[Path]]
    cases: dict[str, Config] = field(default_factory=lambda: {"ackley": {}})


def read_config(path: Path) -> Config:
    return dict(yaml.safe_load(path.read_text(encoding="utf-8")))


def problems(*names: str) -> dict[str, Config]:
    configs = {name: read_config(ROOT / "configs" / f"{name}.yaml") for name in names}
    return {name: {key: config[key] for key in ("problem", "batch_size")} for name, config in configs.items()}


STUDIES = {
    "additions": Study(studies.by_case, problems("ackley", "rosenbrock", "shekel", "maxsat_generated", "valley")),
    "basins": Study(studies.by_case, {"hartmann": {}}),
    "warp": Study(studies.by_case, {"rosenbrock": {}}),
    "local_model": Study(studies.by_case, {"valley": {}}),
    "options": Study(studies.by_case, problems("ackley", "shekel", "maxsat_generated")),
    "ensembles": Study(studies.by_case, problems("ackley", "shekel", "maxsat_generated")),
    "committee": Study(studies.by_case, problems("shekel")),
    "acquisition": Study(studies.by_case),
    "batch_size": Study(studies.across_cases, {f"n={n}": {"batch_size": n} for n in (50, 100, 200, 400)}),
    "landmarks": Study(studies.by_case),
    "candidates": Study(studies.by_case),
    "ensemble_size": Study(studies.by_case),
    "ensemble_acquisition": Study(studies.by_case),
    "ablation": Study(studies.by_case),
    "noise": Study(studies.by_case,
                   {f"sd={sd}": {"problem": {"name": "ackley", "noise_sd": sd}} for sd in (0.001, 0.01, 0.1, 1)}),
    "shrinkage": Study(studies.shrinkage),
    "modes": Study(studies.modes, {"branin": {}}),
}


def single_runs(config: Config, seeds: int | None, quick: bool) -> list[Config]:
    """A config for each algorithm and seed. Seeds are outermost, so that a study cut short is still balanced."""
    algorithms = [{"name": entry} if isinstance(entry, str) else entry for entry in config["algorithms"]]
    if quick:
        config = config | {"batch_size": max(config["batch_size"] // 10, 5), "iterations": min(config["iterations"], 3),
                           "initial_points": min(config["initial_points"], 20), "seeds": [0]}
        algorithms = [
            entry | {key: entry.get(key, usual) // divisor for key, (divisor, usual) in QUICK_OPTIONS.items()}
            for entry in algorithms
        ]
    return [config | {"algorithms": [algorithm], "seeds": [seed]}
            for seed in (config["seeds"] if seeds is None else range(seeds)) for algorithm in algorithms]


def children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def run(program: Path, config: Config, label: str, folder: Path) -> Trace:
    """One run in a process of its own, so that its CPU time can be kept beside its trace."""
    trace = folder / label / f"seed-{config['seeds'][0]}.json"
    version = trace.stat().st_mtime_ns if trace.exists() else None
    earlier = studies.cpu_seconds(trace) if trace.exists() else 0.0
    start = children_seconds()
    with tempfile.NamedTemporaryFile("w", suffix=".yaml") as file:
        json.dump(config, file)
        file.flush()
        command = [str(program), file.name, "--out", str(folder), "--threads", "1", "--quiet"]
        with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
            try:
                process.wait()
            except KeyboardInterrupt:
                process.terminate()
                process.wait()
                raise
            finally:
                if trace.exists() and trace.stat().st_mtime_ns != version:
                    studies.save_cpu_seconds(trace, earlier + children_seconds() - start)
    if process.returncode != 0:
        raise RunFailed(process.returncode)
    return read_trace(trace)


def run_study(name: str, arguments: argparse.Namespace) -> list[Path]:
    config = read_config(ROOT / "configs" / "studies" / f"{name}.yaml")
    folder = arguments.out / name
    results: studies.Results = {}
    for case, changes in STUDIES[name].cases.items():
        for single in single_runs(config | changes, arguments.seeds, arguments.quick):
            label = single["algorithms"][0].get("label", single["algorithms"][0]["name"])
            print(f"{name}: {case}, {label}, seed {single['seeds'][0]}", flush=True)
            trace = run(arguments.program, single, label, folder / case)
            results.setdefault(case, {}).setdefault(label, []).append(trace)
    return STUDIES[name].report(name + (" (quick sizes)" if arguments.quick else ""), results, folder / name)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="STUDY", help=f"of {', '.join(STUDIES)} (default: all)")
    parser.add_argument("--seeds", type=int, metavar="COUNT", help="seeds 0 to COUNT - 1 (default: the config's)")
    parser.add_argument("--quick", action="store_true", help="tiny sizes and one seed, to see that everything works")
    parser.add_argument("--out", type=Path, metavar="DIR", help="default: results/studies, or results/studies-quick")
    parser.add_argument("--program", type=Path, default=PROGRAM, metavar="FILE",
                        help="default: the one that came with this script")
    arguments = parser.parse_args()
    for name in set(arguments.names) - set(STUDIES):
        parser.error(f"there is no study '{name}'. The studies are {', '.join(STUDIES)}")
    if arguments.seeds is not None and arguments.seeds < 1:
        parser.error("--seeds must be at least 1")
    if not os.access(arguments.program, os.X_OK):
        parser.error(f"{arguments.program} cannot be run: build it with scripts/build.sh")
    arguments.program = arguments.program.absolute()
    arguments.out = arguments.out or Path("results") / ("studies-quick" if arguments.quick else "studies")
    try:
        for name in arguments.names or STUDIES:
            for path in run_study(name, arguments):
                print(f"Wrote {path}")
    except KeyboardInterrupt:
        parser.exit(130, "Stopped. Run the same command again to go on.\n")
    except RunFailed as failure:
        parser.exit(max(failure.args[0], 1), f"{parser.prog}: that run did not finish\n")
    except (TraceError, OSError) as error:
        parser.exit(1, f"{parser.prog}: {error}\n")


if __name__ == "__main__":
    main()
