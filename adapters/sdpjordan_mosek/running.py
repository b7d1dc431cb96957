"""Running MOSEK's optimizer so that Ctrl-C stops it."""

from typing import Any

from sdpjordan_common.interrupts import interruptible


def run(task: Any) -> Any:
    """`task.optimize()`. Python sees an interrupt only when MOSEK calls back into it."""
    with interruptible() as watched:
        task.set_Progress(watched)
        return task.optimize()
