"""The arrays of an MPS file, as HiGHS reads them. This runs in a child process."""

import re
from pathlib import Path
from typing import Any

import highspy
import numpy as np

from sdpjordan.model.errors import InputError

# By default HiGHS drops coefficients below 1e-9 and refuses large ones. These are its extremes.
_OPTIONS: dict[str, Any] = {
    "small_matrix_value": 1e-12,
    "large_matrix_value": np.inf,
    "infinite_cost": np.inf,
}
# HiGHS reads on past an undefined name or a repeated entry, and only logs what it left out.
_COMPLAINT = re.compile(r"^(?:ERROR: +(.*)|WARNING: +(.*(?:ignored|same name).*))", re.MULTILINE)
_TINY = re.compile(r"^WARNING:.* \|value\|.*ignored.*", re.MULTILINE)


def parse(path: Path) -> dict[str, Any]:
    highs, log = highspy.Highs(), path.with_suffix(".log")
    for option, value in dict(_OPTIONS, log_to_console=False, log_file=str(log)).items():
        highs.setOptionValue(option, value)
    status = highs.readModel(str(path))
    highs.setOptionValue("log_file", "")
    report = log.read_text(errors="replace").replace(str(path), "the file")
    report, tiny = _TINY.subn("", report)
    complaint = _COMPLAINT.search(report)
    if complaint or status == highspy.HighsStatus.kError:
        reason = (complaint[1] or complaint[2]) if complaint else "it cannot be parsed"
        reason = " ".join(reason.removesuffix(": ignored").split())
        raise InputError(f"HiGHS finds a fault in the MPS data: {reason[:200].rstrip('.')}.")
    if highs.getHessianNumNz():
        raise InputError("its objective is quadratic; only linear MPS files are supported.")
    lp = highs.getLp()
    return {
        "cost": np.array(lp.col_cost_, dtype=float),
        "dropped": bool(tiny),
        "offset": lp.offset_,
        "maximize": lp.sense_ == highspy.ObjSense.kMaximize,
        "columns": np.array([lp.col_lower_, lp.col_upper_], dtype=float),
        "rows": np.array([lp.row_lower_, lp.row_upper_], dtype=float),
        "starts": np.array(lp.a_matrix_.start_, dtype=int),
        "indices": np.array(lp.a_matrix_.index_, dtype=int),
        "values": np.array(lp.a_matrix_.value_, dtype=float),
        "kinds": np.array([kind.name for kind in lp.integrality_], dtype=str),
    }
