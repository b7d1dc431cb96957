"""Solve hard models with known answers, beside Clarabel, SCS and CVXOPT alone.

    python -m benchmarks.hard [--half tune|report] [--part K/N] [--fresh] [KIND ...]

Work on the `tune` half only, so that the `report` half shows how other models would fare. No claim
may be wrong. We should answer 99% of the cases that some solver alone gets right and 70% of the
rest, in at most twice the time. The solvers' answers are kept; `--fresh` times them again.
"""

import argparse
import re
import sys
from statistics import geometric_mean
from typing import NamedTuple

from benchmarks.hard.cases import KINDS, SOLVERS, US, Answer, Case, cases_of

SHARE_OF_SOLVED, SHARE_OF_REST = 0.99, 0.7


class Row(NamedTuple):
    """Our answer to a case, and the seconds of the solvers that get it right alone."""

    case: Case
    ours: Answer
    rivals: dict[str, float]

    @property
    def verdict(self) -> str:
        if self.case.is_wrong(self.ours):
            return "WRONG"
        return "right" if self.case.is_right(self.ours) else "lost" if self.rivals else "open"


def run(case: Case, fresh: bool) -> Row:
    alone = {solver: case.alone(solver, fresh) for solver in SOLVERS}
    return Row(case, case.solve(), {s: a.seconds for s, a in alone.items() if case.is_right(a)})


def summarize(rows: list[Row]) -> bool:
    """Print the counts, and tell whether they meet the aims."""
    wrong = sum(row.verdict == "WRONG" for row in rows)
    print(
        f"\n{len(rows)} cases of {len({row.case.kind.name for row in rows})} kinds: {wrong} wrong."
    )
    is_met = not wrong
    for solved, share, words in ((True, SHARE_OF_SOLVED, "some"), (False, SHARE_OF_REST, "no")):
        verdicts = [row.verdict for row in rows if bool(row.rivals) == solved]
        right = verdicts.count("right")
        print(f"Answered {right} of the {len(verdicts)} that {words} solver alone gets right.")
        is_met &= right >= share * len(verdicts)
    for solvers in (*((solver,) for solver in SOLVERS), SOLVERS):
        times = [[row.rivals[s] for s in solvers if s in row.rivals] for row in rows]
        if ratios := [r.ours.seconds / min(t) for r, t in zip(rows, times, strict=True) if t]:
            name = solvers[0] if len(solvers) == 1 else "the fastest"
            print(
                f"Time beside {name}, where right: {geometric_mean(ratios):.2f} on {len(ratios)}."
            )
    return is_met


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("kinds", nargs="*", metavar="KIND", help=f"any of {', '.join(KINDS)}")
    parser.add_argument("--half", choices=("tune", "report"), help="by default tune, or the kinds")
    parser.add_argument("--part", default="1/1", metavar="K/N", help="every Nth case from the Kth")
    parser.add_argument("--fresh", action="store_true", help="run the solvers alone again")
    parser.add_argument("--all", action="store_true", help="list the right answers too")
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.kinds if name not in KINDS]:
        parser.error(f"unknown kind {unknown[0]!r}; --help lists them")
    part = re.fullmatch(r"(\d+)/(\d+)", arguments.part)
    if not part or not 1 <= int(part[1]) <= int(part[2]):
        parser.error("--part must be K/N with K from 1 to N")
    half = arguments.half or (None if arguments.kinds else "tune")
    kinds = [KINDS[name] for name in dict.fromkeys(arguments.kinds or KINDS)]
    cases = [case for kind in kinds if half in (None, kind.half) for case in cases_of(kind)]
    # The first solve of a process pays for its imports.
    for solver in (US, *SOLVERS):
        cases_of(KINDS["lyapunov"])[0].solve(solver)
    rows = []
    for case in cases[int(part[1]) - 1 :: int(part[2])]:
        rows.append(row := run(case, arguments.fresh))
        if arguments.all or row.verdict != "right":
            rivals = ", ".join(row.rivals) or "none"
            line = f"{row.verdict:5} {case}: {row.ours}; true {case.truth}; right alone: {rivals}"
            print(line, flush=True)
    return not (rows and summarize(rows))


if __name__ == "__main__":
    sys.exit(main())
