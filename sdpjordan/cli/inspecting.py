"""`sdpjordan inspect`."""

import time
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from rich.table import Table

from sdpjordan.algebra.ideals import ideals_of
from sdpjordan.cli import pictures, terminal
from sdpjordan.cli.exits import Exit
from sdpjordan.cli.outputs import check_outputs
from sdpjordan.cli.progress import working
from sdpjordan.cli.summary import problem_fields, ranks, structure_fields
from sdpjordan.cli.text import in_seconds, print_json
from sdpjordan.comparison.remainder import remaining_cones, remaining_dimension
from sdpjordan.formats.files import read
from sdpjordan.model.problem import Problem, layout_of
from sdpjordan.reduce import reduce
from sdpjordan.result import Reduction
from sdpjordan.steps.chain import Chain
from sdpjordan.steps.structure import describe_stages

_SUBSPACES = ("none", "data", "coordinate", "partition", "01", "signed", "opt")
# The search for faces solves linear programs with a few columns for each dimension.
_MOST_FOR_FACES = 10_000
_RANKS = "Ranks (×copies)"
_COLUMNS: dict[str, terminal.Side] = {
    "Subspace": "left",
    "Dimension": "right",
    "Equations": "right",
    "Nonzeros": "right",
    "Time": "right",
    _RANKS: "left",
}


class _Search(NamedTuple):
    subspace: str
    rescale: bool = False
    facial: bool = False

    @property
    def steps(self) -> str:
        return " + rescale" * self.rescale + " + facial" * self.facial


class _Row(NamedTuple):
    """The figures of a search. Its reduction may be too large to keep beside all the others."""

    fields: dict[str, Any]
    cells: list[Any]
    way: dict[str, str]


def run(
    *,
    file: str,
    plot: str | None,
    facial: bool | None,
    rescale: bool,
    noise: float,
    seed: int,
    relax: bool,
    as_json: bool,
) -> Exit:
    check_outputs([plot], [file])
    if plot:
        pictures.check_picture(plot)
    with working(f"Reading {file}") as announce:
        problem = read(file, relax=relax)
        rows, left, drawn = dict[_Search, _Row](), dict[_Search, int](), dict[str, Reduction]()
        for search in _searches(left, facial, rescale):
            start = time.perf_counter()
            reduction = _restrict(problem, search, seed, noise)
            rows[search] = _row(search, reduction, time.perf_counter() - start)
            left[search] = remaining_dimension(reduction)
            if plot and search == _Search("signed"):
                drawn["combinatorial"] = reduction
            if plot and search in (_Search("opt"), min(left, key=left.__getitem__)):
                drawn["final"] = reduction
        if plot:
            from sdpjordan.cli.structure_plot import draw_structure

            announce(f"Drawing {plot}")
            pictures.save(draw_structure(**drawn, file=file), plot)
    if as_json:
        plain = [row.fields for search, row in rows.items() if not search.steps]
        steps = [search._asdict() | row.fields for search, row in rows.items() if search.steps]
        print_json({"original": problem_fields(problem), "subspaces": plain, "steps": steps})
    else:
        notes = list(dict.fromkeys(note for row in rows.values() for note in row.fields["notes"]))
        if len(set(left.values())) == 1:
            notes.append("No structure found: every search leaves the full dimension.")
        wanted = _searches(left, facial is not False, rescale)
        if skipped := [search.subspace + search.steps for search in wanted if search not in rows]:
            notes.append(f"Left out at this size: {', '.join(skipped)}. --facial includes all.")
        cones = terminal.listing(layout_of(problem).describe())
        about = terminal.facts({"File": file, "Cones": cones})
        # Of the searches that leave least, the first with the default subspace.
        best = min(sorted(left, key=lambda search: search.subspace != "opt"), key=left.__getitem__)
        way = _way(best, rows[best]) if len(set(left.values())) > 1 else ""
        terminal.show(about, _table(rows), way, terminal.lines(notes))
    return Exit.OK


def _searches(left: Mapping[_Search, int], facial: bool | None, rescale: bool) -> Iterator[_Search]:
    """The caller enters in `left` the dimension that each search leaves, before taking the next."""
    yield from map(_Search, _SUBSPACES)
    bases = [_Search("none"), _Search("opt")]
    if rescale:
        yield (scaled := _Search("opt", rescale=True))
        bases += [scaled] * (left[scaled] < left[_Search("opt")])
    for base in bases:
        if facial or (facial is None and left[base] <= _MOST_FOR_FACES):
            yield base._replace(facial=True)


def _restrict(problem: Problem, search: _Search, seed: int, noise: float) -> Reduction:
    """Each search starts afresh, so that its time is its own. "none" is the problem as given."""
    if search == _Search("none"):
        return Reduction(problem, Chain(problem))
    return reduce(problem, seed=seed, noise=noise, **search._asdict())


def _row(search: _Search, reduction: Reduction, seconds: float) -> _Row:
    name, used = search.subspace, reduction.subspace
    sizes = {
        "dimension": remaining_dimension(reduction),
        "equations": len(reduction.problem.b),
        "nonzeros": int(reduction.problem.A.nnz),
    }
    ideals = [
        {"kind": ideal.kind, "rank": ideal.rank, "dimension": ideal.dimension, "count": count}
        for ideal, count in Counter(ideals_of(remaining_cones(reduction))).items()
    ]
    fields = {"subspace": name, "used": used, **sizes, "seconds": seconds, "ideals": ideals}
    cells = [
        (name if used == name else f"{name} → {used}") + search.steps,
        *(f"{size:,}" for size in sizes.values()),
        "-" if search == _Search("none") else in_seconds(seconds),
        ranks(reduction),
    ]
    way = describe_stages(layout_of(reduction.original), reduction._chain.steps)
    return _Row(fields | structure_fields(reduction) | {"notes": list(reduction.notes)}, cells, way)


def _way(search: _Search, row: _Row) -> Table:
    lines = {label.capitalize(): terminal.listing(line) for label, line in row.way.items()}
    return terminal.facts({"Smallest": search.subspace + search.steps, **lines})


def _table(rows: Mapping[_Search, _Row]) -> Table:
    table = terminal.table(_COLUMNS, wrapping=_RANKS)
    for row in rows.values():
        table.add_row(*row.cells)
    return table
