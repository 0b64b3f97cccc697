#!/usr/bin/python3
"""Plot the best value and the overhead by round, as the mean and standard error over seeds. With several
objectives, plot the hypervolume by round and the front."""

import argparse
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from sober_plots import fronts, style
from sober_plots.exits import errors_reported
from sober_plots.traces import Series, Trace, TraceError, by_label, find_traces

LOG_FLOOR = 1e-16
TOP_FOUND = ("diagnostics", "top_1_percent_found")


def best_values(traces: Sequence[Trace], logarithmic: bool) -> list[Series]:
    runs = style.held_to_the_end(traces, "best_value")
    return [np.log10(np.maximum(run, LOG_FLOOR)) for run in runs] if logarithmic else runs


def use_logarithm(traces: Sequence[Trace], scale: str) -> bool:
    values = np.concatenate([trace.series("best_value") for trace in traces])
    values = values[np.isfinite(values)]
    if scale == "log" and np.any(values < 0):
        raise TraceError("some best values are negative, so --scale log cannot show them")
    if scale != "auto":
        return scale == "log"
    return traces[0].goal == "minimize" and len(values) > 0 and bool(0 <= 100 * values.min() < values.max())


def draw(traces: Sequence[Trace], scale: str) -> Figure:
    problems = sorted({f"{trace.problem} ({trace.goal})" for trace in traces})
    if len(problems) > 1:
        raise TraceError(f"the traces are of different problems, {', '.join(problems)}: plot one at a time")
    groups = by_label(traces)
    several_seeds = any(len(group) > 1 for group in groups.values())
    title = traces[0].problem + (": mean ± standard error" if several_seeds else "")
    if len(traces[0].objectives) > 1:
        return fronts.draw(groups, title)
    logarithmic = use_logarithm(traces, scale)
    screening = any(np.isfinite(trace.series(*TOP_FOUND)).any() for trace in traces)
    figure, (quality, *found, cost) = style.new_figure(3 if screening else 2, title)
    lines = []
    for position, group in enumerate(groups.values()):
        lines.append(style.draw_mean_by_round(quality, best_values(group, logarithmic), position))
        style.draw_mean_by_round(cost, [trace.series("seconds", "overhead") for trace in group], position)
        if screening:
            style.draw_mean_by_round(found[0], style.held_to_the_end(group, *TOP_FOUND), position)
    if screening:
        found[0].set_ylabel("Share of the top 1% found")
        found[0].set_ylim(0, 1.02)
    better = "lower" if traces[0].goal == "minimize" else "higher"
    aim = traces[0].objectives[0] if traces[0].objectives else {}
    sense = f"of {fronts.axis_label(aim)}" if "target" in aim else f"({better} is better)"
    quality.set_ylabel(f"{'log10 of the best' if logarithmic else 'Best'} value {sense}", parse_math=False)
    style.finish_overhead(cost, cost, lines, groups)
    return figure


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="+", type=Path, metavar="PATH", help="a trace, or a folder that holds traces")
    parser.add_argument("--out", type=Path, metavar="STEM",
                        help="write STEM.png and STEM.svg (default: convergence, in the first PATH's folder)")
    parser.add_argument("--scale", choices=["auto", "linear", "log"], default="auto",
                        help="of the best value (auto: log where a minimised value falls a hundredfold towards 0)")
    arguments = parser.parse_args()
    first = arguments.paths[0]
    stem = arguments.out or (first if first.is_dir() else first.parent) / "convergence"
    with errors_reported(parser):
        traces = [trace for trace in find_traces(arguments.paths) if trace.document["iterations"]]
        if not traces:
            raise TraceError("no trace has a finished round yet")
        for path in style.save(draw(traces, arguments.scale), stem):
            print(f"Wrote {path}")


if __name__ == "__main__":
    main()
