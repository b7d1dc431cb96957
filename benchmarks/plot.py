"""The results of the races, as a picture."""

from pathlib import Path

from matplotlib.figure import Figure

from benchmarks.racing import CUT_OFF, Race
from sdpjordan.cli.pictures import COLOURS


def draw(races: list[Race], path: Path) -> None:
    """One line per problem, from the direct solver's time to the presolver's."""
    groups = {
        "With structure, against the fastest solver": [r for r in races if r.structured],
        "Without, against the same solver": [r for r in races if not r.structured],
    }
    groups = {title: group for title, group in groups.items() if group}
    figure = Figure(figsize=(5.5 * len(groups), 3.8), layout="constrained")
    panels = figure.subplots(1, len(groups), sharex=True, squeeze=False)[0]
    for axes, (title, group) in zip(panels, groups.items(), strict=True):
        names, ours = [race.name for race in group], [race.seconds(race.auto) for race in group]
        direct = [_direct_seconds(race) for race in group]
        axes.hlines(names, ours, direct, color="0.75", zorder=1)
        axes.scatter(direct, names, 70, "white", edgecolor=COLOURS[5], label="solver alone")
        axes.scatter(ours, names, 25, COLOURS[0], label="with sdpjordan")
        axes.axvline(CUT_OFF, color="0.5", linestyle=":", label="cut-off", zorder=0)
        axes.set(title=title, xscale="log", xlabel="seconds", ylim=(len(group) - 0.5, -0.5))
        axes.spines[["top", "right"]].set_visible(False)
    handles, labels = panels[0].get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside lower center", ncols=3, frameon=False)
    figure.savefig(path, dpi=130)


def _direct_seconds(race: Race) -> float:
    same = race.direct.get(race.auto["solver"] or "")
    if race.structured or same is None:
        return race.fastest(race.direct)[1]
    return same["seconds"] or CUT_OFF
