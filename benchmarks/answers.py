"""Solve every instance of a folder with the defaults, and judge it by the folder's expected.csv.

    python -m benchmarks.answers FOLDER [WORD ...]

A problem marked hard may end in a status that admits doubt. None may crash or make a false claim.
"""

import sys
from collections import Counter

from benchmarks.instances import Instance, folder_parser, read_expected
from sdpjordan.comparison.isolation import run_isolated
from sdpjordan.comparison.outcome import Outcome

DOUBTS = ("inaccurate", "limit_reached", "failed")


def verdict(instance: Instance, outcome: Outcome) -> str:
    if instance.accepts(outcome["status"], outcome["objective"]):
        return "right"
    if outcome["status"] in DOUBTS:
        return "honest" if instance.hard else "UNSOLVED"
    return "WRONG" if outcome["seconds"] is not None and outcome["timings"] else "NO RESULT"


def main() -> int:
    parser = folder_parser(__doc__)
    parser.add_argument("--time-limit", type=float, default=400.0)
    arguments = parser.parse_args()
    verdicts: Counter[str] = Counter()
    for instance in read_expected(arguments.folder, arguments.words):
        found = run_isolated(instance.path, relax=True, time_limit=arguments.time_limit)
        verdicts[word := verdict(instance, found)] += 1
        error = max(found["errors"].values(), default=float("nan"))
        print(
            f"{word:9} {instance.path.name:27} {found['status']:17} {found['solver'] or '':8}",
            f"{found['subspace'] or '':10} {found['seconds'] or 0:7.2f} s  error {error:.0e}",
            found["message"] if word.isupper() else "",
            flush=True,
        )
    print(", ".join(f"{count} {word}" for word, count in verdicts.items()))
    return any(map(str.isupper, verdicts))


if __name__ == "__main__":
    sys.exit(main())
