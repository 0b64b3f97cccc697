"""Plots of runs with several objectives."""

import itertools
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from . import style
from .traces import Series, Trace, TraceError

PANELS_A_ROW = 3


def front_of(trace: Trace) -> Series:
    """A row for each member, and a column for each objective."""
    names = [aim["name"] for aim in trace.objectives]
    try:
        members = [[member["outputs"][name] for name in names] for member in trace.document["result"]["front"]]
        return np.array(members, dtype=float).reshape(-1, len(names))
    except (KeyError, TypeError, ValueError, OverflowError) as error:
        raise TraceError(f"{trace.path} is damaged: it has no valid front") from error


def axis_label(aim: dict[str, object]) -> str:
    target = aim.get("target")
    if not isinstance(target, list):
        return f"{aim['name']} ({aim['goal']})"
    return f"{aim['name']} (target {' to '.join(dict.fromkeys(map(str, target)))})"


def draw_pair(axes: Axes, shown: Sequence[Trace], pair: tuple[int, int]) -> None:
    for position, trace in enumerate(shown):
        front = front_of(trace)
        # The first label's points lie on top.
        axes.scatter(front[:, pair[0]], front[:, pair[1]], s=12, alpha=0.7, linewidths=0, zorder=3 - position / 1000,
                     color=style.COLOURS[position % len(style.COLOURS)],
                     marker=style.MARKERS[position % len(style.MARKERS)])
    axes.set_xlabel(axis_label(shown[0].objectives[pair[0]]), parse_math=False)
    axes.set_ylabel(axis_label(shown[0].objectives[pair[1]]), parse_math=False)


def draw(groups: dict[str, list[Trace]], title: str) -> Figure:
    """The hypervolume and the overhead by round, and each pair of objectives on the front of each label's first run."""
    shown = [group[0] for group in groups.values()]
    if any(trace.objectives != shown[0].objectives for group in groups.values() for trace in group):
        raise TraceError("the traces have different objectives: plot one problem at a time")
    pairs = list(itertools.combinations(range(len(shown[0].objectives)), 2))
    figure, (volume, *fronts, cost) = style.new_figure(len(pairs) + 2, title, PANELS_A_ROW)
    lines = []
    for position, group in enumerate(groups.values()):
        lines.append(style.draw_mean_by_round(volume, style.held_to_the_end(group, "hypervolume"), position))
        style.draw_mean_by_round(cost, [trace.series("seconds", "overhead") for trace in group], position)
    best = shown[0].document.get("best_hypervolume")
    if isinstance(best, (int, float)):
        volume.axhline(best, color="grey", linestyle="--", linewidth=1)
    volume.set_ylabel("Hypervolume (higher is better)")
    for axes, pair in zip(fronts, pairs):
        draw_pair(axes, shown, pair)
    fronts[0].set_title("The front of the first seed", fontsize="medium")
    style.finish_overhead(cost, figure.axes[PANELS_A_ROW - 1], lines, groups)
    return figure
