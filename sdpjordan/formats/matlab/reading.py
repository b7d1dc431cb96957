"""Finding the problem among the variables of a MATLAB or Octave file."""

from sdpjordan.base.errors import InputError
from sdpjordan.formats import remarks
from sdpjordan.formats.matlab.values import Variables, is_cell
from sdpjordan.formats.refusals import Warn
from sdpjordan.formats.remarks import Remarks
from sdpjordan.formats.sdpt3 import reading as sdpt3
from sdpjordan.formats.sedumi import reading as sedumi
from sdpjordan.formats.sedumi.writing import SEDUMI
from sdpjordan.model.problem import Problem

# Other variables are not parsed, except that any struct may hold the problem.
NAMES = sedumi.NAMES | sdpt3.NAMES | {remarks.NAME}


def read_workspace(variables: Variables, warn: Warn) -> Problem:
    data = _holder(variables)
    if _is_sdpt3(data):
        return sdpt3.read_sdpt3(data, warn)
    text = variables.get(remarks.NAME)
    notes = Remarks.find(text.encode("latin-1") if isinstance(text, str) else b"")
    return SEDUMI.restore(sedumi.read_sedumi(data, warn), notes)


def _holder(variables: Variables) -> Variables:
    """The variables, or the fields of the one struct in which they were saved."""
    if _holds_problem(variables):
        return variables
    structs = {name: value for name, value in variables.items() if isinstance(value, dict)}
    holders = [name for name, fields in structs.items() if _holds_problem(fields)]
    if len(holders) == 1:
        return structs[holders[0]]
    found = ", ".join(repr(name[:40]) for name in (holders or list(variables))[:10]) or "nothing"
    if holders:
        raise InputError(f"it holds {len(holders)} problems, {found}; keep one to a file.")
    raise InputError(
        "it has no struct K, as SeDuMi's A, b, c and K have, and no cell array blk, as SDPT3's "
        f"blk, At, C and b have; it holds {found}."
    )


def _holds_problem(variables: Variables) -> bool:
    return isinstance(variables.get("K"), dict) or _is_sdpt3(variables)


def _is_sdpt3(variables: Variables) -> bool:
    """A workspace may hold a problem in both forms, and then only one of them owns At."""
    converted = is_cell(variables.get("At")) and "A" not in variables
    return is_cell(variables.get("blk")) and (converted or not isinstance(variables.get("K"), dict))
