#!/usr/bin/python3
"""Kill runs with SIGKILL at random moments, over both schedules and both command modes, and resume them. Fails
if a saved evaluation is lost or run again, if more are unsaved than were under way, or if a process is left.

A command that has just ended when the kill comes may not have been read yet. Those are counted and timed."""

import argparse
import contextlib
import itertools
import json
import os
import random
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from sober_plots.exits import errors_reported
from sober_plots.program import add_program_options

WORKERS = 4
BATCH = 8
ITERATIONS = 12
LONGEST_LIFE_SECONDS = 0.5
# There only so that a broken run ends.
PATIENCE_SECONDS = 20

# Its value is x. It logs its points as it begins and ends, and hangs if it finds that it has outlived sober-run.
SIMULATOR = """
if [ $# = 1 ]; then points=$1; else table=$(tail -n +2); points=$(echo "$table" | cut -d, -f2); fi
echo $points >> begun
sleep 0.0$(( $$ % 9 + 1 ))
[ -e killed ] && exec sleep 600
if [ $# = 1 ]; then echo "$1"; else printf 'id,value\\n%s\\n' "$table"; fi
echo $(date +%s.%N) $points >> ended
"""


class Fault(Exception):
    pass


@dataclass
class Tally:
    kills: int = 0
    runs: int = 0
    evaluations: int = 0
    cut_short: int = 0
    ended_unread: int = 0
    longest_unread_milliseconds: int = 0


def require(holds: object, fault: str) -> None:
    if not holds:
        raise Fault(fault)


def json_lines(file: Path) -> Iterator[dict[str, Any]]:
    for line in file.read_text().splitlines() if file.exists() else []:
        with contextlib.suppress(ValueError):
            yield json.loads(line)


@dataclass
class KilledRun:
    options: argparse.Namespace
    folder: Path
    schedule: str
    mode: str
    saved: set[float] = field(default_factory=set)
    killed_at: float = 0

    def prepare(self, seed: int) -> None:
        config = {
            "problem": {
                "name": "custom",
                "goal": "minimize",
                "variables": [{"name": "x", "type": "continuous", "low": 0, "high": 1}],
                "command": ["sh", "simulate.sh", *(["{x}"] if self.mode == "point" else [])],
                "command_mode": self.mode,
            },
            "schedule": self.schedule,
            "evaluator": {"workers": WORKERS},
            "batch_size": BATCH,
            "initial_points": BATCH,
            "iterations": ITERATIONS,
            "seeds": [seed],
        }
        (self.folder / "c.yaml").write_text(json.dumps(config))
        (self.folder / "simulate.sh").write_text(SIMULATOR)

    def rows_of(self, log: str) -> list[list[float]]:
        return [list(map(float, line.split())) for line in (self.folder / log).read_text().splitlines() if line]

    def trace(self) -> dict[str, Any]:
        files = list(self.folder.glob("out/sober/seed-*.json"))
        return dict(json.loads(files[0].read_text())) if files else {"iterations": []}

    def values_on_disk(self) -> set[float]:
        values = {value for entry in self.trace()["iterations"] for value in entry["values"]}
        for journal in self.folder.glob("out/sober/*.journal"):
            values |= {line["value"] for line in json_lines(journal) if "value" in line}
        for output in self.folder.glob("out/sober/*.jobs/*round-*"):
            values |= {float(row.split(",")[1]) for row in output.read_text().splitlines()[2:]}
        return values

    def live_processes(self) -> list[int]:
        found = []
        for process in Path("/proc").glob("[0-9]*"):
            with contextlib.suppress(OSError):
                if f"KILLED_RUN={self.folder}\0".encode() in (process / "environ").read_bytes():
                    found.append(int(process.name))
        return found

    def await_silence(self) -> None:
        deadline = time.monotonic() + PATIENCE_SECONDS
        while (left := self.live_processes()) and time.monotonic() < deadline:
            time.sleep(0.01)
        for process in left:
            with contextlib.suppress(ProcessLookupError):
                os.kill(process, signal.SIGKILL)
        require(not left, f"{len(left)} processes were left")

    def live(self, seconds: float | None) -> bool:
        """Starts the run, and kills it after so long. Returns whether it had ended by itself."""
        for log in ("begun", "ended"):
            (self.folder / log).write_text("")
        (self.folder / "killed").unlink(missing_ok=True)
        command = [self.options.program.absolute(), "c.yaml", "--out", "out", "--quiet",
                   "--threads", str(self.options.threads or 1)]
        environment = {**os.environ, "KILLED_RUN": str(self.folder)}
        with subprocess.Popen(command, cwd=self.folder, env=environment, stdout=subprocess.DEVNULL) as process:
            with contextlib.suppress(subprocess.TimeoutExpired):
                process.wait(30 * PATIENCE_SECONDS if seconds is None else seconds)
            self.killed_at = time.time()
            process.kill()
            (self.folder / "killed").touch()
        self.await_silence()
        allowed = (0,) if seconds is None else (0, -signal.SIGKILL)
        require(process.returncode in allowed, f"sober-run ended with status {process.returncode}")
        return process.returncode == 0

    def check_life(self, tally: Tally) -> None:
        begun = [frozenset(row) for row in self.rows_of("begun")]
        points = [point for command in begun for point in command]
        require(self.saved.isdisjoint(points), "a saved evaluation was run again")
        require(len(points) == len(set(points)), "a point was run twice in one start")
        now = self.values_on_disk()
        require(self.saved <= now, f"{len(self.saved - now)} saved evaluations were lost")
        self.saved = now
        unsaved = [command for command in begun if not command <= now]
        require(all(command.isdisjoint(now) for command in unsaved), "only a part of a batch was saved")
        # A worker takes its next command only once the last is saved.
        workers = 1 if (self.schedule, self.mode) == ("rounds", "batch") else WORKERS
        require(len(unsaved) <= workers, f"{len(unsaved)} commands are unsaved, of {workers} at a time")
        waits = [self.killed_at - row[0] for row in self.rows_of("ended") if frozenset(row[1:]) in unsaved]
        unread = [round(1000 * wait) for wait in waits if wait > 0]
        tally.ended_unread += len(unread)
        tally.cut_short += len(unsaved) - len(unread)
        tally.longest_unread_milliseconds = max([tally.longest_unread_milliseconds, *unread])

    def check_end(self) -> None:
        trace = self.trace()
        values = [value for entry in trace["iterations"] for value in entry["values"]]
        require(trace["result"]["status"] == "complete", "the run is not complete")
        require(len(set(values)) == len(values) == BATCH * (ITERATIONS + 1), f"it has {len(values)} evaluations")
        require(values == [point[0] for entry in trace["iterations"] for point in entry["points"]],
                "a value is that of another point")


def kill_case(options: argparse.Namespace, schedule: str, mode: str, kills: int, chance: random.Random) -> Tally:
    tally = Tally()
    while tally.kills < kills:
        with tempfile.TemporaryDirectory() as name:
            run = KilledRun(options, Path(name), schedule, mode)
            run.prepare(chance.randrange(10**6))
            while not run.live(chance.uniform(0, LONGEST_LIFE_SECONDS) if tally.kills < kills else None):
                tally.kills += 1
                run.check_life(tally)
            run.check_life(tally)
            run.check_end()
            tally.runs += 1
            tally.evaluations += len(run.saved)
    return tally


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=300, metavar="N", help="in all, at least (default: 300)")
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="of the moments (default: 0)")
    add_program_options(parser)
    options = parser.parse_args()
    if options.kills < 1:
        parser.error("--kills must be at least 1")
    cases = list(itertools.product(("rounds", "async"), ("point", "batch")))
    chance = random.Random(options.seed)
    print("| Schedule | Mode | Kills | Runs | Evaluations | Commands cut short | Just ended | At most, ms before |")
    print("|---|---|---|---|---|---|---|---|")
    with errors_reported(parser):
        for schedule, mode in cases:
            try:
                tally = kill_case(options, schedule, mode, -(-options.kills // len(cases)), chance)
            except Fault as fault:
                sys.exit(f"{parser.prog}: under `{schedule}` in `{mode}` mode, {fault}")
            print(f"| `{schedule}` | `{mode}` | " + " | ".join(map(str, vars(tally).values())) + " |", flush=True)


if __name__ == "__main__":
    main()
