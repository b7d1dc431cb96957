"""`sdpjordan inspect`."""

import time
from collections import Counter
from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from rich.table import Table

from sdpjordan.algebra.ideals import ideals_of
from sdpjordan.base import memory
from sdpjordan.base.errors import TooLargeError
from sdpjordan.cli import pictures, terminal
from sdpjordan.cli.exits import Exit
from sdpjordan.cli.outputs import check_outputs
from sdpjordan.cli.progress import working
from sdpjordan.cli.summary import problem_fields, ranks, structure_fields
from sdpjordan.cli.text import in_seconds, print_json
from sdpjordan.comparison.remainder import remaining_cones, remaining_dimension
from sdpjordan.formats.atomic import atomic_output
from sdpjordan.formats.files import read
from sdpjordan.model.problem import Problem, layout_of
from sdpjordan.presolve.chain import Chain
from sdpjordan.solving.reduce import reduce
from sdpjordan.solving.result import Reduction

_SUBSPACES = ("none", "data", "coordinate", "partition", "01", "signed", "opt")
# Faces take linear programs with a few columns for each dimension, and recentring Newton steps.
_MOST_FOR_FACES = _MOST_FOR_RECENTRING = 10_000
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
    recentre: bool = False
    facial: bool = False
    chordal: bool = False

    @property
    def steps(self) -> str:
        return "".join(f" + {name}" for name in self._fields[1:] if getattr(self, name))

    @property
    def last_step(self) -> str:
        return self.steps.rpartition(" ")[2]


class _Row(NamedTuple):
    """The figures of a search. Its reduction may be too large to keep beside all the others."""

    fields: dict[str, Any]
    cells: list[Any]
    way: dict[str, str]


class _Survey:
    """The searches so far. `drawn` keeps the reductions that a picture or a file needs."""

    def __init__(self, problem: Problem, seed: int, noise: float, draws: bool) -> None:
        self.rows, self.drawn = dict[_Search, _Row](), dict[str, Reduction]()
        self.left_out, self.too_large = list[_Search](), list[_Search]()
        self._restrict, self._draws = partial(_restrict, problem, seed=seed, noise=noise), draws

    @property
    def smallest(self) -> _Search:
        """Of the searches that leave least, the first with the default subspace."""
        return min(self.rows, key=lambda search: (self.left(search), search.subspace != "opt"))

    def left(self, search: _Search) -> int:
        return self.rows.get(search, self.rows[_Search("none")]).fields["dimension"]

    def run(self, rescale: bool, recentre: bool | None, facial: bool | None, chordal: bool) -> None:
        for subspace in _SUBSPACES:
            self._add(_Search(subspace))
        bases = [_Search("none"), _Search("opt")]
        if rescale:
            self._add(_Search("opt", rescale=True))
        # A change of units is the simplest change of basis, so to forbid one forbids the other.
        if recentre or (recentre is None and rescale):
            # It comes before the subspace, so it works on the whole problem.
            is_small = self.left(_Search("none")) <= _MOST_FOR_RECENTRING
            self._add_if(recentre or is_small, _Search("opt", recentre=True), not recentre)
        if self.smallest.steps:
            bases.append(self.smallest)
        for base in bases * (facial is not False):
            self._add_if(facial or self.left(base) <= _MOST_FOR_FACES, base._replace(facial=True))
        if chordal:
            base = self.smallest if self.has_found else _Search("none")
            self._add(base._replace(chordal=True), only_a_gain=True)

    @property
    def has_found(self) -> bool:
        return len(set(map(self.left, self.rows))) > 1

    def notes(self) -> list[str]:
        notes = [note for row in self.rows.values() for note in row.fields["notes"]]
        if not self.has_found:
            notes.append("No structure found: every search leaves the full dimension.")
        if self.too_large:
            notes.append(f"Too large for the memory: {_names(self.too_large)}.")
        for step in ("recentre", "facial"):
            if searches := [search for search in self.left_out if search.last_step == step]:
                notes.append(f"Left out at this size: {_names(searches)}. --{step} includes all.")
        return list(dict.fromkeys(notes))

    def _add_if(self, is_wanted: bool, search: _Search, only_a_gain: bool = False) -> None:
        if is_wanted:
            self._add(search, only_a_gain)
        else:
            self.left_out.append(search)

    def _add(self, search: _Search, only_a_gain: bool = False) -> None:
        start = time.perf_counter()
        try:
            reduction = self._restrict(search)
        except TooLargeError:
            self.too_large.append(search)
            return
        seconds = time.perf_counter() - start
        if only_a_gain and remaining_dimension(reduction) >= self.left(self.smallest):
            return
        self.rows[search] = _row(search, reduction, seconds)
        if self._draws and search in (_Search("none"), _Search("signed")):
            self.drawn["combinatorial"] = reduction
        if self._draws and search == self.smallest:
            self.drawn["final"] = reduction


def run(
    *,
    file: str,
    plot: str | None,
    save: str | None,
    noise: float,
    seed: int,
    relax: bool,
    as_json: bool,
    **steps: Any,
) -> Exit:
    check_outputs([plot, save], [file])
    if plot:
        pictures.check_picture(plot)
    with working(f"Reading {file}") as announce:
        problem = read(file, relax=relax)
        survey = _Survey(problem, seed, noise, draws=bool(plot or save))
        survey.run(**steps)
        if plot:
            from sdpjordan.cli.structure_plot import draw_structure

            announce(f"Drawing {plot}")
            pictures.save(draw_structure(**survey.drawn, file=file), plot)
        if save:
            announce(f"Writing {save}")
            _save(survey.drawn["final"], save)
    rows = survey.rows
    if as_json:
        plain = [row.fields for search, row in rows.items() if not search.steps]
        more = [search._asdict() | row.fields for search, row in rows.items() if search.steps]
        print_json({"original": problem_fields(problem), "subspaces": plain, "steps": more})
    else:
        cones = terminal.listing(layout_of(problem).describe())
        about = terminal.facts({"File": file, "Cones": cones})
        way = _way(survey.smallest, rows[survey.smallest]) if survey.has_found else ""
        terminal.show(about, _table(rows), way, terminal.lines(survey.notes()))
    return Exit.OK


def _save(reduction: Reduction, path: str) -> None:
    """The labels of each cone, and the cone and the basis of each ideal, as NumPy's .npz."""
    cones, ideals = reduction.original.cones, reduction.ideals
    longest = max((cone.size for cone in cones), default=0)
    memory.require(8 * len(ideals) * longest, f"Saving {len(ideals):,} bases")
    arrays: dict[str, Any] = {f"labels_{k}": reduction.labels(k) for k in range(len(cones))}
    arrays |= {f"basis_{i}": ideal.basis for i, ideal in enumerate(ideals)}
    for name in ("cone", "kind", "rank", "multiplicity"):
        arrays[name] = [getattr(ideal, name) for ideal in ideals]
    with atomic_output(path) as stream:
        np.savez_compressed(stream, **arrays)


def _names(searches: Iterable[_Search]) -> str:
    return ", ".join(search.subspace + search.steps for search in searches)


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
    way = reduction._stages()
    return _Row(fields | structure_fields(reduction) | {"notes": list(reduction.notes)}, cells, way)


def _way(search: _Search, row: _Row) -> Table:
    lines = {label.capitalize(): terminal.listing(line) for label, line in row.way.items()}
    return terminal.facts({"Smallest": search.subspace + search.steps, **lines})


def _table(rows: Mapping[_Search, _Row]) -> Table:
    table = terminal.table(_COLUMNS, wrapping=_RANKS)
    for row in rows.values():
        table.add_row(*row.cells)
    return table
