"""What the caller asks of the presolve."""

import operator
from dataclasses import dataclass
from functools import cached_property

from sdpjordan.checking.original import Original
from sdpjordan.model import memory
from sdpjordan.model.errors import InputError
from sdpjordan.model.problem import Problem, layout_of
from sdpjordan.steps.chain import Chain
from sdpjordan.steps.denoising import denoise
from sdpjordan.steps.negation import minimizing

SUBSPACES = ("auto", "opt", "signed", "01", "partition", "coordinate", "data", "none")
FORMS = ("auto", "decomposed", "projected")

# What pricing, lifting and checking hold at once, whatever is done in between.
_VECTORS, _MATRICES = 12, 3


@dataclass(frozen=True)
class Request:
    """The arguments that `reduce` and `solve` share, validated. None leaves a step to "auto"."""

    original: Original
    subspace: str
    form: str
    seed: int
    facial: bool | None
    rescale: bool | None

    def __post_init__(self) -> None:
        for name, choices in (("subspace", SUBSPACES), ("form", FORMS)):
            if (value := getattr(self, name)) not in choices:
                raise InputError(f"Unknown {name} {value!r}; use one of {', '.join(choices)}.")
        for name in ("facial", "rescale"):
            if (value := getattr(self, name)) not in (True, False, None):
                raise InputError(f"{name} must be True, False or None, not {value!r}.")
            if value is not None or self.subspace != "auto":
                object.__setattr__(self, name, bool(value))
        if not hasattr(self.seed, "__index__") or operator.index(self.seed) < 0:
            raise InputError(f"seed must be a whole number ≥ 0, not {self.seed!r}.")
        layout = layout_of(self.problem)
        size = _VECTORS * layout.dimension + _MATRICES * layout.matrix_entries
        memory.require(8 * size, f"A problem of {layout.dimension:,} variables")

    @property
    def problem(self) -> Problem:
        return self.original.problem

    @cached_property
    def start(self) -> Chain:
        """The minimisation that every presolve starts from."""
        return denoise(minimizing(Chain(self.problem)), self.original.noise)

    @property
    def forms(self) -> tuple[str, ...]:
        return FORMS[1:] if self.form == "auto" else (self.form,)
