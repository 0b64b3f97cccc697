"""Run the built-in problems whose evidence is known."""

import argparse
from collections.abc import Sequence
from pathlib import Path

from .program import CHECKOUT, run_experiment
from .traces import Trace, read_trace

CONFIGS = CHECKOUT / "configs" / "evidence"


def target_names() -> list[str]:
    return sorted(path.stem for path in CONFIGS.glob("*.yaml"))


def run_target(options: argparse.Namespace, name: str, out: Path, seeds: Sequence[int], rounds: int,
               algorithm: str = "sober") -> list[Trace]:
    """Run or resume it in out/name, and give a trace for each seed."""
    settings = [f"algorithms=[{algorithm}]", f"seeds={list(seeds)}", f"iterations={rounds}"]
    run_experiment(options, CONFIGS / f"{name}.yaml", out / name, settings)
    return [read_trace(out / name / algorithm / f"seed-{seed}.json") for seed in seeds]
