"""Reading MPS and QPS files, fixed or free.

x holds the columns, then the slacks of lower limits, then those of upper limits, rows first.
A column whose lower bound is 0 is nonnegative itself, and needs no slack for that. A quadratic
objective adds its rotated cone and its variable at the end.
"""

from itertools import groupby

import numpy as np
import scipy.sparse as sp

from sdpjordan.base.errors import InputError
from sdpjordan.formats.entries import with_variable_cones
from sdpjordan.formats.mps.program import Program, read_program
from sdpjordan.formats.mps.sections import Sections, without_remarks
from sdpjordan.formats.refusals import Warn, integers_refused
from sdpjordan.model.cones import Free, Nonnegative
from sdpjordan.model.problem import Problem


def read_mps(text: bytes, *, relax: bool, warn: Warn) -> Problem:
    try:
        program, maximize = _program(Sections.of(text))
    except InputError:
        if b"$" not in text:
            raise
        program, maximize = _program(Sections.of(without_remarks(text)))
    if program.bounds.discrete and not relax:
        raise integers_refused("it", program.bounds.discrete)
    for doubt in program.doubts:
        warn(doubt)
    return _conic_form(program, maximize)


def _program(sections: Sections) -> tuple[Program, bool]:
    try:
        return read_program(sections), sections.maximize
    except InputError:
        # The two formats agree unless a name is blank or has a space, which the free one refuses.
        if (fixed := sections.by_columns()) is None:
            raise
        return read_program(fixed), sections.maximize


def _conic_form(program: Program, maximize: bool) -> Problem:
    least, most, _ = program.bounds
    nonnegative = (least == 0) & (most != 0)
    limited = sp.vstack([program.matrix, sp.eye_array(len(least))], format="csr")
    lower, upper = np.hstack([program.limits, [np.where(nonnegative, -np.inf, least), most]])
    equal = lower == upper
    below, above = ~equal & (lower != -np.inf), ~equal & (upper != np.inf)
    try:
        problem = Problem.from_inequalities(
            program.cost,
            sp.vstack([-limited[below], limited[above]]),
            np.concatenate([0.0 - lower[below], upper[above]]),
            [Nonnegative(below.sum() + above.sum())],
            limited[equal],
            lower[equal],
            maximize=maximize,
            offset=program.offset,
            P=program.quadratic.matrix if program.quadratic else None,
        )
    except InputError as error:
        # All else about the data has been checked.
        if not program.quadratic:
            raise
        sense, sign = ("maximisation", "negative") if maximize else ("minimisation", "positive")
        raise InputError(
            f"{program.quadratic.place} makes the problem nonconvex: in a {sense}, its matrix "
            f"must be {sign} semidefinite."
        ) from error
    runs = groupby(nonnegative.tolist())
    cones = [(Nonnegative if signed else Free)(len(list(run))) for signed, run in runs]
    return with_variable_cones(problem, cones)
