"""Read traces, and summarise them over seeds."""

import json
import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import accumulate
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Series = NDArray[np.float64]
FORMAT_VERSION = 1


class TraceError(Exception):
    """The message names the file and the cause."""


@dataclass(frozen=True)
class Trace:
    path: Path
    document: dict[str, Any]

    @property
    def problem(self) -> str:
        """Its name, with that of its data file if it has one, so that two pools are told apart."""
        options = self.document.get("config")
        for key in ("problem", "file"):
            options = options.get(key) if isinstance(options, dict) else None
        return str(self.document["problem"]) + (f" {Path(options).name}" if isinstance(options, str) else "")

    @property
    def goal(self) -> str:
        return str(self.document["goal"])

    @property
    def objectives(self) -> list[dict[str, Any]]:
        """Empty with one plain objective."""
        aims = self.document.get("objectives", [])
        if not isinstance(aims, list) or not all(
                isinstance(aim, dict) and {"name", "goal"} <= set(aim) for aim in aims):
            raise TraceError(f"{self.path} is damaged: it has no valid 'objectives'")
        return aims

    @property
    def stopped_early(self) -> bool:
        """Whether more rounds could not have changed its result."""
        return self.document["result"].get("status") in ("converged", "exhausted")

    def series(self, *keys: str) -> Series:
        """The number under these nested keys in each round; NaN where it is absent or not finite. Refills are
        joined into rounds, which have the sum of their times and the last of their other numbers."""
        values = []
        for index, entry in enumerate(self.document["iterations"]):
            try:
                for key in keys:
                    entry = None if entry is None else entry.get(key)
                value = math.nan if entry is None else float(entry)
            except (AttributeError, TypeError, ValueError, OverflowError) as error:
                raise TraceError(f"{self.path}: {'.'.join(keys)} of round {index} is not a number") from error
            values.append(value if math.isfinite(value) else math.nan)
        series = np.array(values, dtype=float)
        config = self.document.get("config")
        if not isinstance(config, dict) or config.get("schedule") != "async" or not values:
            return series
        groups = np.split(series, np.flatnonzero(np.diff(self.rounds_of_refills())) + 1)
        if keys[0] == "seconds":
            return np.array([group.sum() for group in groups])
        return np.array([next((value for value in group[::-1] if not math.isnan(value)), math.nan) for group in groups])

    def rounds_of_refills(self) -> list[int]:
        """Under `async`, the round in which each refill's first evaluation would have been."""
        try:
            config = self.document["config"]
            rows = config["batch_size"] - config["batch_size"] % config.get("replicates", 1)
            sizes = [len(entry["values"]) for entry in self.document["iterations"][1:]]
            return [0, *(1 + before // rows for before in accumulate(sizes, initial=0))][:-1]
        except (KeyError, TypeError, ZeroDivisionError) as error:
            raise TraceError(f"{self.path} is damaged: its refills cannot be counted") from error


def read_trace(path: Path) -> Trace:
    try:
        document = json.loads(path.read_bytes())
    except (OSError, ValueError, RecursionError) as error:
        raise TraceError(f"cannot read {path}: {error}") from error
    if not isinstance(document, dict) or document.get("format_version") != FORMAT_VERSION:
        raise TraceError(f"{path} is not a trace of format version {FORMAT_VERSION}")
    for key, kind in (("problem", str), ("goal", str), ("iterations", list), ("result", dict)):
        if not isinstance(document.get(key), kind):
            raise TraceError(f"{path} is damaged: it has no valid '{key}'")
    return Trace(path, document)


def find_traces(paths: Iterable[Path]) -> list[Trace]:
    """The traces given as files, and those anywhere inside the folders. Each is read once."""
    files: dict[Path, Path] = {}
    for path in paths:
        found = sorted(path.rglob("seed-*.json")) if path.is_dir() else [path]
        if not found:
            raise TraceError(f"there is no trace (seed-K.json) in {path}")
        files.update((file.resolve(), file.absolute()) for file in found)
    return [read_trace(file) for file in files.values()]


def by_label(traces: Iterable[Trace]) -> dict[str, list[Trace]]:
    """Group traces by folder, under its name. Folders of the same name are told apart by their paths."""
    folders: dict[Path, list[Trace]] = {}
    for trace in traces:
        folders.setdefault(trace.path.parent, []).append(trace)
    labels = {folder: folder.name for folder in folders}
    for depth in range(2, max(len(folder.parts) for folder in folders) + 1):
        uses = Counter(labels.values())
        labels.update({folder: "/".join(folder.parts[-depth:]) for folder in folders if uses[labels[folder]] > 1})
    return {labels[folder]: group for folder, group in folders.items()}


def mean_and_error(runs: Sequence[Series]) -> tuple[Series, Series]:
    """Mean and standard error over runs, for the rounds that all of them have. One run has no error."""
    rounds = min(len(run) for run in runs)
    table = np.array([run[:rounds] for run in runs])
    error = table.std(axis=0, ddof=1) / math.sqrt(len(runs)) if len(runs) > 1 else np.zeros(rounds)
    return table.mean(axis=0), error
