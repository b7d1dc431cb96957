"""What a reduction found, in words and as JSON."""

from collections import Counter
from dataclasses import asdict
from itertools import dropwhile
from typing import Any

from rich.table import Table
from rich.text import Text

from sdpjordan.algebra.ideals import describe_ranks, ideals_of, tallied
from sdpjordan.cli import terminal
from sdpjordan.cli.text import counted
from sdpjordan.comparison.remainder import remaining_cones, remaining_dimension
from sdpjordan.model.cones import Cone, Power
from sdpjordan.model.layout import Layout
from sdpjordan.model.problem import Problem, layout_of
from sdpjordan.presolve.basic.decision import is_decided
from sdpjordan.presolve.basic.equilibration import Equilibration
from sdpjordan.presolve.faces.step import Face
from sdpjordan.presolve.structure import Stage, ideals_after, stages
from sdpjordan.presolve.symmetry.step import Restriction
from sdpjordan.solving.result import Reduction

_MOST_RANKS = 12


def reduction_fields(reduction: Reduction) -> dict[str, Any]:
    return {
        "subspace": reduction.subspace,
        "form": reduction.form,
        "dimension": remaining_dimension(reduction),
        **_steps_taken(reduction),
        "original": problem_fields(reduction.original),
        "reduced": problem_fields(reduction.problem),
    }


def problem_fields(problem: Problem) -> dict[str, Any]:
    return {
        "variables": problem.A.shape[1],
        "equations": len(problem.b),
        "nonzeros": int(problem.A.nnz),
        "cones": _cones_fields(layout_of(problem)),
    }


def structure_fields(reduction: Reduction) -> dict[str, Any]:
    """The way from the original blocks to the final ones, and the multiplicities of those."""
    original, steps = layout_of(reduction.original), reduction._chain.steps
    way = stages(original, steps)
    ideals = ideals_after(original, steps[: way[-1].steps])
    return {
        "stages": [{"step": stage.title, "cones": _cones_fields(stage.cones)} for stage in way],
        "multiplicities": [
            asdict(ideal) | {"count": count}
            for (ideal, _), count in Counter((each, each.multiplicity) for each in ideals).items()
        ],
    }


def _cones_fields(layout: Layout) -> list[dict[str, Any]]:
    return [_cone_fields(*entry) for entry in layout.census().items()]


def _cone_fields(cone: Cone, count: int) -> dict[str, Any]:
    exponent = {"alpha": cone.alpha} if isinstance(cone, Power) else {}
    return {"type": type(cone).__name__, "size": cone.size, **exponent, "count": count}


def findings(reduction: Reduction, asked: str) -> dict[str, str]:
    """The report's lines on the subspace, for which `asked` names the search, and on the face."""
    if is_decided(reduction._chain):
        return {"Subspace": "not needed: the presolve found the proof"}
    faces, full = _faces(reduction), layout_of(reduction.original).conic_dimension
    left = remaining_dimension(reduction)
    name = reduction.subspace + " in canonical units" * _is_rescaled(reduction)
    gain = f"{full:,} → {left:,} dimensions"
    form = ", projected form" * (reduction.form == "projected")
    taken = _steps_taken(reduction)
    if taken["recentre"] or taken["chordal"]:
        way = ", ".join(stage.title for stage in _stages(reduction)[1:])
        return {"Subspace": name + form, "Steps": f"{way}: {gain}"}
    if faces:
        # Faces and subspaces can take turns, so only their joint gain is meaningful.
        joint = " with the subspace" * (reduction.subspace != "none")
        return {"Subspace": name + form, "Face": f"{gain}{joint}, in {counted(len(faces), 'step')}"}
    if left < full:
        return {"Subspace": f"{name}, {gain}{form}"}
    if asked == "none":
        return {"Subspace": "none"}
    return {"Subspace": "no structure found" + " that would save time" * (asked == "auto")}


def methods(reduction: Reduction) -> str:
    """As in `opt + rescale + facial`: what the reduction is made of."""
    taken = [name for name, is_taken in _steps_taken(reduction).items() if is_taken]
    return " + ".join([reduction.subspace, *taken])


def _steps_taken(reduction: Reduction) -> dict[str, bool]:
    titles = {stage.title for stage in _stages(reduction)}
    return {
        "rescale": _is_rescaled(reduction),
        "recentre": "recentre" in titles,
        "facial": "face" in titles,
        "chordal": "cliques" in titles,
    }


def _stages(reduction: Reduction) -> list[Stage]:
    return stages(layout_of(reduction.original), reduction._chain.steps)


def _faces(reduction: Reduction) -> list[Face]:
    return [step for step in reduction._chain.steps if isinstance(step, Face)]


def _is_rescaled(reduction: Reduction) -> bool:
    """Whether the units were changed before a subspace was found."""
    later = dropwhile(lambda step: not isinstance(step, Equilibration), reduction._chain.steps)
    return any(isinstance(step, Restriction) for step in later)


def ranks(reduction: Reduction) -> Text:
    """The ranks of the simple ideals, and then the cones that have no rank."""
    layout, others = remaining_cones(reduction), Counter[str]()
    for batch in layout.nonsymmetric:
        others[type(batch.cone).__name__.lower()] += len(batch)
    words = [tallied(name, count) for name, count in others.items()]
    if (ideals := ideals_of(layout)) or not words:
        words.insert(0, describe_ranks(ideals, _MOST_RANKS))
    return terminal.listing(", ".join(words))


def sizes(reduction: Reduction) -> Table:
    """A row for before and one for after, or a single row if they would be the same."""
    before, after = problem_fields(reduction.original), problem_fields(reduction.problem)
    rows = {"before": reduction.original, "after": reduction.problem}
    if before == after or is_decided(reduction._chain):
        rows = {"problem": reduction.original}
    columns: dict[str, terminal.Side] = {"": "left"}
    columns |= {"Variables": "right", "Equations": "right", "Nonzeros": "right", "Cones": "left"}
    table = terminal.table(columns, wrapping="Cones")
    for label, problem in rows.items():
        counts = problem.A.shape[1], len(problem.b), problem.A.nnz
        cones = terminal.listing(layout_of(problem).describe())
        table.add_row(label, *(f"{count:,}" for count in counts), cones)
    return table
