"""The laws hold, and one of them breaks if any error term is taken out of the verifier.

The terms are found in the source, so a new one is covered without a change here.
"""

import ast
import inspect
from types import CodeType

import numpy as np
import pytest

from sdpjordan.proofs.verifier import cones, equations, points, rounding
from tests.proofs.verifier import laws

MODULES = (rounding, cones, equations, points)
LAWS = [
    law
    for name, law in inspect.getmembers(laws, inspect.isfunction)
    if law.__module__ == laws.__name__ and not law.__code__.co_argcount
]


def without(node):
    """The source of an expression with its error term taken out, if it is one."""
    match node:
        case ast.Name(id="UNIT" | "DATA" | "TINY" | "margin", ctx=ast.Load()):
            return f"0 * {node.id}"
        case ast.Name(id="HUGE"):
            return "np.inf"
        case ast.Attribute(attr="radius", ctx=ast.Load()) if not hasattr(node, "is_assigned"):
            return f"0 * {ast.unparse(node)}"
        case ast.Call(func=ast.Name(id="up") | ast.Attribute(attr="nextafter")):
            return ast.unparse(node.args[0])
        case ast.Call(func=ast.Name(id="lowered")):
            return ast.unparse(node.args[0])
        case ast.Call(func=ast.Name(id="reach")):
            return f"size(({ast.unparse(node.args[0])}).centre)"
    return None


def mutants():
    """Each function with one term missing, as its module, its qualified name and new source."""
    for module in MODULES:
        tree = ast.parse(inspect.getsource(module))
        for node in ast.walk(tree):
            if isinstance(node, ast.Subscript) and isinstance(node.ctx, ast.Store):
                node.value.is_assigned = True
        lines = inspect.getsource(module).encode().splitlines(keepends=True)
        for function in ast.walk(tree):
            for node in ast.walk(function) if isinstance(function, ast.FunctionDef) else ():
                if rest := without(node):
                    before = (
                        b"".join(lines[: node.lineno - 1])
                        + lines[node.lineno - 1][: node.col_offset]
                    )
                    after = lines[node.end_lineno - 1][node.end_col_offset :] + b"".join(
                        lines[node.end_lineno :]
                    )
                    name = f"{function.name}: {ast.unparse(node)[:40]}"
                    yield pytest.param(
                        module, function.name, before + f"({rest})".encode() + after, id=name
                    )


def code_of(code, name):
    inner = [constant for constant in code.co_consts if isinstance(constant, CodeType)]
    return (
        code
        if code.co_name == name
        else next(filter(None, (code_of(c, name) for c in inner)), None)
    )


def is_broken(law):
    try:
        with np.errstate(all="ignore"):
            law()
    except AssertionError:
        return True
    return False


@pytest.mark.parametrize("law", LAWS, ids=lambda law: law.__name__)
def test_a_law_holds(law):
    law()


@pytest.mark.parametrize(("module", "name", "source"), list(mutants()))
def test_a_law_breaks_without(module, name, source, monkeypatch):
    function = vars(module).get(name) or getattr(module.Equations, name)
    monkeypatch.setattr(function, "__code__", code_of(compile(source, "mutant", "exec"), name))
    assert any(map(is_broken, LAWS))
