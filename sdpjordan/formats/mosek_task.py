"""MOSEK's own files, which the MOSEK adapter reads in a child process."""

import re

import scipy.sparse as sp

from sdpjordan.base.errors import InputError
from sdpjordan.formats.isolation import Parser
from sdpjordan.formats.refusals import integers_refused
from sdpjordan.formats.remarks import cone_named
from sdpjordan.model.problem import Problem, derive
from sdpjordan.model.quadratic import Quadratic

TASK, JSON, PTF = (
    Parser("sdpjordan_mosek.reading", "mosek", f"MOSEK {kind}", f".{kind}")
    for kind in ("task", "jtask", "ptf")
)
TASK_START = b"Task/INFO"
JSON_START = re.compile(rb'{\s*"(?:\$schema"\s*:\s*"http:\\?/\\?/mosek|Task\\?/)')
PTF_START = re.compile(rb"Task(?!\S)")

_TAR_END = bytes(1024)


def read_task(parser: Parser, data: bytes, *, relax: bool) -> Problem:
    # A task is a tar archive, and MOSEK reads on without the members that a cut has taken away.
    if parser is TASK and not data.endswith(_TAR_END):
        raise InputError("the MOSEK task file is truncated.")
    task = parser.run(data)
    if task["integers"] and not relax:
        raise integers_refused("it")
    c, b = task["c"], task["b"]
    A = sp.csr_array((task["values"], task["indices"], task["starts"]), shape=(len(b), len(c)))
    cones = map(cone_named, task["kinds"], task["sizes"], task["alphas"])
    problem = Problem(c, A, b, cones, maximize=bool(task["maximize"]), offset=task["offset"])
    if not len(task["P"]):
        return problem
    P = sp.csr_array((task["P"], tuple(task["P places"])), shape=tuple(task["P shape"]))
    F = -problem.A[len(b) - problem.cones[-2].size + 2 :, : P.shape[0]]
    return derive(problem, _quadratic=Quadratic(-P if problem.maximize else P, F))
