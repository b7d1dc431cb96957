"""MOSEK's own files, which the MOSEK adapter reads in a child process."""

import re

from sdpjordan.base.errors import InputError
from sdpjordan.formats.isolation import Parser
from sdpjordan.formats.refusals import integers_refused
from sdpjordan.model.problem import Problem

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
    problem, integers = parser.run(data)
    if integers and not relax:
        raise integers_refused("it")
    return problem
