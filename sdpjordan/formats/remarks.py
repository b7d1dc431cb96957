"""What a file cannot say in its own format, kept in lines that other programs ignore.

Each line is `sdpjordan VERSION KEY VALUES...`, a comment in a text file:

    sdpjordan 1 negated                      the objective was negated to suit the format
    sdpjordan 1 offset 2.5                   the objective's constant, in its true sense
    sdpjordan 1 cones 2*PSD(3) Free(1)       the true order of the cones, if it is another
    sdpjordan 1 equations 0                  the true number of equations, if one was added
"""

import re
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain, groupby
from typing import Any, Self

from sdpjordan.base.errors import InputError
from sdpjordan.formats.limits import require_memory
from sdpjordan.model.cones import CONE_TYPES, Cone, Exponential, Power

VERSION = 1
NAME = "sdpjordan"

_LINE = re.compile(rb"sdpjordan[ \t]+(\d{1,9})[ \t]+([a-z]+)\b(.*)")
_RUN = re.compile(r"(?:(\d+)\*)?(\w+)\(([\d.e-]*)\)")
_KINDS = {kind.__name__: kind for kind in CONE_TYPES}
# SDPA allows a comment 75 characters.
_WIDTH = 52
_BYTES_PER_CONE = 256


@dataclass(frozen=True)
class Remarks:
    negated: bool = False
    offset: float = 0.0
    cones: tuple[Cone, ...] | None = None
    equations: int | None = None

    def lines(self, mark: str = "") -> str:
        """The remarks as text, each line led by a comment mark."""
        facts = ["negated"] * self.negated + [f"offset {self.offset!r}"] * bool(self.offset)
        if self.cones is not None:
            runs = [(len(list(run)), cone) for cone, run in groupby(self.cones)]
            words = " ".join(f"{count}*" * (count > 1) + _spelt(cone) for count, cone in runs)
            facts += [f"cones {part}".strip() for part in textwrap.wrap(words, _WIDTH) or [""]]
        if self.equations is not None:
            facts.append(f"equations {self.equations}")
        return "".join(f"{mark}{NAME} {VERSION} {fact}\n" for fact in facts)

    @classmethod
    def find(cls, text: bytes) -> Self:
        """The remarks among the comments of a file."""
        facts: dict[str, list[str]] = {}
        for version, key, values in _LINE.findall(text):
            if int(version) != VERSION:
                raise InputError(
                    f"its sdpjordan remarks have version {int(version)}, and this release reads "
                    f"version {VERSION}; upgrade sdpjordan."
                )
            facts.setdefault(key.decode(), []).extend(values.decode("latin-1").split())
        try:
            remarks = cls(
                facts.pop("negated", None) is not None,
                float(" ".join(facts.pop("offset", ["0"]))),
                repeated([*map(_run, facts.pop("cones"))]) if "cones" in facts else None,
                int(" ".join(facts.pop("equations"))) if "equations" in facts else None,
            )
        except (ValueError, KeyError, OverflowError) as error:
            raise InputError(f"its sdpjordan remarks are damaged: {error}.") from error
        if facts:
            raise InputError(f"it has the unknown sdpjordan remark {next(iter(facts))!r}.")
        return remarks


def repeated(runs: Sequence[tuple[Cone, int]]) -> tuple[Cone, ...]:
    """Each cone as many times as its count says."""
    require_memory(_BYTES_PER_CONE * sum(abs(count) for _, count in runs), "listing its cones")
    return tuple(chain.from_iterable([cone] * count for cone, count in runs))


def _run(word: str) -> tuple[Cone, int]:
    if not (run := _RUN.fullmatch(word)):
        raise ValueError(f"{word[:40]!r} is not a cone")
    return cone_named(run[2], run[3], run[3]), int(run[1] or 1)


def cone_named(name: str, size: Any = None, alpha: Any = None) -> Cone:
    """The cone of the type with this name. It takes the one argument that it needs, if any."""
    if (kind := _KINDS[name]) is Power:
        return Power(float(alpha))
    return Exponential() if kind is Exponential else kind(int(size))


def _spelt(cone: Cone) -> str:
    """`repr` rounds an exponent."""
    return f"Power({cone.alpha!r})" if isinstance(cone, Power) else repr(cone)
