#!/usr/bin/python3
"""Plot evidence runs: the estimates by round, and the posterior of the run with the least uncertainty."""

import argparse
from pathlib import Path

from sober_plots import evidence, style
from sober_plots.exits import errors_reported
from sober_plots.traces import Trace, TraceError, find_traces


def uncertainty(trace: Trace) -> tuple[bool, float]:
    result = trace.document["result"]
    return not result.get("settled"), float(result.get("log_evidence_sd") or 0)


def plot(paths: list[Path], folder: Path) -> None:
    traces = [trace for trace in find_traces(paths) if "log_evidence" in trace.document["result"]]
    if not traces:
        raise TraceError("no trace has an estimate of the evidence")
    if len({(trace.problem, str(trace.document["variables"])) for trace in traces}) > 1:
        raise TraceError("the traces are of different problems: plot one at a time")
    surest = min(traces, key=uncertainty)
    figures = {"evidence": evidence.draw_by_round(traces)}
    if surest.document["result"].get("posterior_mean"):
        figures["corner"] = evidence.draw_corner(surest)
        if "z_real" in surest.document.get("observations", {}):
            figures["nyquist"] = evidence.draw_nyquist(surest)
    for name, figure in figures.items():
        for path in style.save(figure, folder / name):
            print(f"Wrote {path}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="+", type=Path, metavar="PATH", help="a trace, or a folder that holds traces")
    parser.add_argument("--out", type=Path, metavar="DIR", help="where to write (default: the first PATH's folder)")
    arguments = parser.parse_args()
    first = arguments.paths[0]
    with errors_reported(parser):
        plot(arguments.paths, arguments.out or (first if first.is_dir() else first.parent))


if __name__ == "__main__":
    main()
