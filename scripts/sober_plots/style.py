"""The look of every plot. Text that comes from a user is never read as markup."""

from collections.abc import Sequence
from pathlib import Path

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from .traces import Series, Trace, mean_and_error

# The palette of Okabe and Ito, for colour-blind readers, without its yellow. Markers tell the rest apart.
COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"]
MARKERS = "os^Dv"


def new_figure(panels: int, title: str, most_in_row: int | None = None) -> tuple[Figure, list[Axes]]:
    """Panels side by side, in as many rows as they need. It needs no display."""
    matplotlib.rcParams.update({
        "axes.grid": True,
        "axes.spines.right": False,
        "axes.spines.top": False,
        "grid.alpha": 0.3,
        "svg.fonttype": "none",
        "svg.hashsalt": "sober-run",
        "text.usetex": False,
    })
    columns = min(panels, most_in_row or panels)
    rows = -(-panels // columns)
    figure = Figure(figsize=(5 * columns, 4.2 * rows), layout="constrained")
    figure.get_layout_engine().set(w_pad=0.12, h_pad=0.08)
    figure.suptitle(title, parse_math=False, fontweight="bold")
    return figure, [figure.add_subplot(rows, columns, panel + 1) for panel in range(panels)]


def held_to_the_end(traces: Sequence[Trace], *keys: str) -> list[Series]:
    """A run that converged, or ran out of points, keeps its last figure in the others' later rounds."""
    runs = [trace.series(*keys) for trace in traces]
    rounds = max(map(len, runs))
    return [
        np.pad(run, (0, rounds - len(run)), mode="edge") if trace.stopped_early else run
        for trace, run in zip(traces, runs)
    ]


def draw_mean_by_round(axes: Axes, runs: Sequence[Series], position: int) -> Line2D:
    """The mean with a band of one standard error. `position` picks the colour and marker."""
    mean, error = mean_and_error(runs)
    rounds = np.arange(len(mean))
    colour = COLOURS[position % len(COLOURS)]
    axes.fill_between(rounds, mean - error, mean + error, color=colour, alpha=0.2, linewidth=0)
    axes.set_xlabel("Round")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    marker = MARKERS[position % len(MARKERS)]
    return axes.plot(rounds, mean, color=colour, marker=marker, markersize=4, markevery=1 + len(mean) // 30)[0]


def add_legend(axes: Axes, lines: Sequence[Line2D], labels: Sequence[str]) -> None:
    """To the right of `axes`, where it hides no data; the figure widens to hold it."""
    # The labels go in afterwards: matplotlib drops one that starts with an underscore.
    legend = axes.legend(lines, ["label"] * len(lines), loc="upper left", bbox_to_anchor=(1.02, 1), frameon=False)
    for text, label in zip(legend.get_texts(), labels):
        text.set(text=label, parse_math=False)
    width, height = axes.figure.get_size_inches()
    axes.figure.set_size_inches(width + 0.085 * max(map(len, labels)), max(height, 1 + 0.22 * len(labels)))


def finish_overhead(axes: Axes, beside: Axes, lines: Sequence[Line2D], groups: dict[str, list[Trace]]) -> None:
    """The last panel, and the legend to the right of `beside`."""
    axes.set_ylabel("Overhead of the round (s)")
    axes.set_ylim(bottom=0)
    labels = [f"{label} ({len(group)} seed{'s' if len(group) > 1 else ''})" for label, group in groups.items()]
    add_legend(beside, lines, labels)


def save(figure: Figure, stem: Path) -> list[Path]:
    """Write STEM.png and STEM.svg."""
    stem.parent.mkdir(parents=True, exist_ok=True)
    name = stem.stem if stem.suffix in (".png", ".svg") else stem.name
    paths = [stem.with_name(name + suffix) for suffix in (".png", ".svg")]
    for path in paths:
        figure.savefig(path, dpi=150, metadata={"Date": None})
    return paths
