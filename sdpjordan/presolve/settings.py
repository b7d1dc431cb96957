"""What the caller asks of the presolve."""

import operator
from dataclasses import dataclass, fields

from sdpjordan.base.errors import InputError

SUBSPACES = ("auto", "opt", "signed", "01", "partition", "coordinate", "data", "none")
FORMS = ("auto", "decomposed", "projected")


@dataclass(frozen=True)
class Settings:
    """The arguments that `reduce` and `solve` share, validated. None leaves a step to "auto"."""

    subspace: str = "auto"
    form: str = "auto"
    seed: int = 0
    facial: bool | None = None
    rescale: bool | None = None
    chordal: bool | None = None
    recentre: bool | None = None

    def __post_init__(self) -> None:
        for name, choices in (("subspace", SUBSPACES), ("form", FORMS)):
            if (value := getattr(self, name)) not in choices:
                raise InputError(f"Unknown {name} {value!r}; use one of {', '.join(choices)}.")
        for name in ("facial", "rescale", "chordal", "recentre"):
            if (value := getattr(self, name)) not in (True, False, None):
                raise InputError(f"{name} must be True, False or None, not {value!r}.")
            # Under any subspace, a split that is left open may still save a problem from refusal.
            if value is not None or (self.subspace != "auto" and name != "chordal"):
                object.__setattr__(self, name, bool(value))
        if not hasattr(self.seed, "__index__") or operator.index(self.seed) < 0:
            raise InputError(f"seed must be a whole number ≥ 0, not {self.seed!r}.")

    @property
    def forms(self) -> tuple[str, ...]:
        return FORMS[1:] if self.form == "auto" else (self.form,)

    def admits(self, other: "Settings") -> bool:
        """Whether what `other` led to will do here: each choice is the same, or is left open."""
        names = (field.name for field in fields(self) if field.name != "seed")
        return all(getattr(self, name) in ("auto", None, getattr(other, name)) for name in names)
