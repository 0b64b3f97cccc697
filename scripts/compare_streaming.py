#!/usr/bin/python3
"""Replay screens on a library's index, and print the share of the top 1% that they find: by the exact pass, whose
shortlist is the whole library, and by streaming. The shortlist is then the shortest there can be, 25 times the batch,
as the usual one would hold most of these libraries."""

import argparse
import subprocess
import tempfile
from functools import partial
from multiprocessing.pool import ThreadPool
from pathlib import Path

import numpy as np
import yaml  # type: ignore[import]

from sober_plots.exits import errors_reported
from sober_plots.program import CHECKOUT, PROGRAM
from sober_plots.served import Config, print_row, run_config
from sober_plots.traces import TraceError

LONGEST_SHORTLIST = 100_000_000
SHORTLISTED_PER_PICK = 25


def output_of(program: Path, *arguments: str) -> str:
    done = subprocess.run([str(program), *arguments, "--quiet"], capture_output=True, encoding="utf-8")
    if done.returncode != 0:
        raise TraceError(done.stderr.strip())
    return done.stdout


def found_share(program: Path, config: Config) -> str:
    shares = [100 * trace.document["iterations"][-1]["diagnostics"]["top_1_percent_found"]
              for trace in run_config(program, config)]
    return f"{np.mean(shares):.1f} ± {np.std(shares, ddof=1) / np.sqrt(len(shares)):.1f}"


def print_table(options: argparse.Namespace) -> None:
    print_row(["Library", "Shortlist", "Exact, %", "Streamed, %"], header=True)
    for path in options.configs:
        config = yaml.safe_load(output_of(options.program, "check", str(path)))
        config.update(algorithms=["sober"], seeds=list(range(options.seeds)))
        problem = {key: value for key, value in config["problem"].items() if not key.startswith("fingerprint")}
        with tempfile.TemporaryDirectory() as index:
            output_of(options.program, "index", problem["file"], "--smiles", problem["smiles"], "--out", index)
            configs = [{**config, "problem": {**problem, "file": index, "shortlist": length}}
                       for length in (LONGEST_SHORTLIST, 1)]
            with ThreadPool(len(configs)) as pool:
                shares = pool.map(partial(found_share, options.program), configs)
        print_row([path.stem, f"{SHORTLISTED_PER_PICK * config['batch_size']:,}", *shares])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("configs", nargs="*", type=Path, metavar="CONFIG",
                        default=[CHECKOUT / f"configs/{name}.yaml" for name in ("enamine", "solvent")])
    parser.add_argument("--seeds", type=int, default=10, metavar="N", help="at least 2 (default: 10)")
    parser.add_argument("--program", type=Path, default=PROGRAM, metavar="FILE", help="the sober-run to use")
    options = parser.parse_args()
    if options.seeds < 2:
        parser.error("--seeds must be at least 2")
    with errors_reported(parser):
        print_table(options)


if __name__ == "__main__":
    main()
