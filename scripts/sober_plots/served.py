"""Run sober-run on an objective that lives in this process, which spares each round the start of an interpreter."""

import csv
import json
import os
import subprocess
import tempfile
import threading
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from .traces import Trace, TraceError, find_traces

Config = dict[str, Any]
# From a point's cells, in the order of the variables, to its value or its outputs; NaN for a failure.
Objective = Callable[[list[str]], float | Sequence[float]]

RELAY = ["sh", "-c", "cat > points && cat values"]


def serve(folder: Path, objective: Objective, names: Sequence[str]) -> None:
    """Answer each batch that arrives through the folder's pipes, until an empty one."""
    while True:
        with open(folder / "points", encoding="utf-8", newline="") as points:
            rows = list(csv.reader(points))[1:]
        if not rows:
            return
        with open(folder / "values", "w", encoding="utf-8", newline="") as values:
            writer = csv.writer(values)
            writer.writerow(["id", *names])
            writer.writerows([row[0], *np.atleast_1d(objective(row[1:])).astype(float).tolist()] for row in rows)


def run_config(program: Path, config: Config, objective: Objective | None = None) -> list[Trace]:
    """Run it on one thread in a scratch folder. With `objective`, its problem needs no command."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        server = None
        if objective is not None:
            config = {**config, "problem": {**config["problem"], "command": RELAY, "command_mode": "batch"}}
            for pipe in ("points", "values"):
                os.mkfifo(folder / pipe)
            problem = config["problem"]
            names = [aim["name"] for aim in problem.get("objectives", [])] or [problem["objective"]]
            server = threading.Thread(target=serve, args=(folder, objective, names + problem.get("outputs", [])),
                                      daemon=True)
            server.start()
        (folder / "config.yaml").write_text(json.dumps(config), encoding="utf-8")
        command = [str(program.absolute()), "config.yaml", "--out", "traces", "--threads", "1", "--quiet"]
        try:
            result = subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8")
        except OSError as error:
            raise TraceError(f"cannot run {program}: {error.strerror}. scripts/build.sh builds it") from error
        if result.returncode != 0:
            raise TraceError(result.stderr.strip() or f"{program} ended with status {result.returncode}")
        if server is not None and server.is_alive():
            (folder / "points").write_bytes(b"")
            server.join()
        return find_traces([folder / "traces"])


def print_row(cells: Sequence[str], header: bool = False) -> None:
    """Of a Markdown table."""
    print("| " + " | ".join(cells) + " |", flush=True)
    if header:
        print_row(["---"] * len(cells))
