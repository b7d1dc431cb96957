"""The performance profile of a comparison."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter, PercentFormatter, StrMethodFormatter

from sdpjordan.cli.pictures import COLOURS
from sdpjordan.comparison.records import Record, performance_ratios


def draw_profile(records: list[Record]) -> Figure:
    """For each solver, the share of the files that it answers within τ times the best time."""
    ratios = {key: np.sort(values) for key, values in performance_ratios(records).items()}
    solvers = list(dict.fromkeys(solver for solver, _ in ratios))
    files = len({record["file"] for record in records})
    end = 2 * max(values[np.isfinite(values)].max(initial=2.0) for values in ratios.values())

    figure = Figure(figsize=(6.5, 3.4), layout="constrained")
    axes = figure.add_subplot()
    for (solver, reduced), values in ratios.items():
        steps = np.concatenate([[1.0], values[np.isfinite(values)], [end]])
        axes.step(
            steps,
            np.searchsorted(values, steps, side="right") / files,
            where="post",
            label=f"{solver}, reduced" if reduced else solver,
            color=COLOURS[solvers.index(solver) % len(COLOURS)],
            linestyle="-" if reduced else (0, (3, 2)),
            linewidth=1.8 if reduced else 1.2,
        )
    axes.set_xscale("log", base=10 if end > 100 else 2)
    axes.set(xlim=(1, end), ylim=(-0.02, 1.02))
    axes.set_xlabel("Time, as a multiple of the fastest run on the same file")
    axes.set_ylabel(f"Files answered (of {files:,})")
    axes.xaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.yaxis.set_major_formatter(PercentFormatter(1.0))
    axes.grid(color="0.92")
    axes.spines[["top", "right"]].set_visible(False)
    figure.legend(loc="outside right upper", frameon=False, fontsize=9)
    return figure
