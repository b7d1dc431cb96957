"""A case is a kind of model and a seed. Our answer to it is held against two outside solvers."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from benchmarks.computed import estimation, matrices, mechanics, picos_models, quantum, signals
from benchmarks.computed.solvers import Answer, Model, our_answer, reference_answers

KINDS: dict[str, Callable[[np.random.Generator], Model]] = {
    build.__name__: build
    for field in (mechanics, signals, estimation, matrices, quantum, picos_models)
    for build in field.KINDS
}
OUTCOMES = ("right", "wrong", "doubt", "no reference")
#: The seeds take these in turn.
KEYWORDS: tuple[dict[str, object], ...] = (
    *[{}] * 5,
    {"subspace": "opt"},
    {"facial": True},
    {"rescale": True},
)


@dataclass(frozen=True)
class Case:
    seed: int
    keywords: dict[str, object]
    ours: Answer
    references: tuple[Answer, Answer]

    @property
    def outcome(self) -> str:
        first, second = self.references
        if not first.agrees_with(second):
            return "no reference"
        if self.ours.status == "unknown":
            return "doubt"
        return "right" if any(map(self.ours.agrees_with, self.references)) else "wrong"

    def __str__(self) -> str:
        first, second = self.references
        keywords = self.keywords or "the defaults"
        return f"seed {self.seed} with {keywords}: {self.ours}, against {first} and {second}"


def run(kind: str, seed: int) -> Case:
    model, keywords = KINDS[kind](np.random.default_rng(seed)), KEYWORDS[seed % len(KEYWORDS)]
    references = reference_answers(model)
    return Case(seed, keywords, our_answer(model, keywords), references)
