"""Run the tests of other packages with their usual solvers, and then with sdpjordan in their place.

    python -m benchmarks.outside FOLDER [PACKAGE ...]

The packages are installed in FOLDER, which also keeps the outcomes: an interrupted run resumes, and
deleting a `*.jsonl` there repeats it. A test counts if it solves something, and passes with the
usual solver within the time limit.
"""

import argparse
import os
import statistics
import subprocess
import sys
from pathlib import Path

from benchmarks.outside.plugin import UNFINISHED, read_record
from benchmarks.outside.suites import CHECKOUT, SUITES, install, root
from benchmarks.tables import markdown


def run_tests(python: Path, folder: Path, name: str, record: Path, *options: str) -> None:
    where = root(folder, name)
    command = [str(python), "-P", "-m", "pytest", "-q", "--tb=no", "-c", os.devnull]
    command += ["-p", "benchmarks.outside.plugin", "-p", "no:cacheprovider", "-W", "ignore"]
    command += ["--continue-on-collection-errors", f"--rootdir={where}", f"--record={record}"]
    # Without MOSEK, PEPit's tests of it only repeat the others.
    command += ["--timeout-method=thread", "-k", "not TestExamplesMosek", *options]
    command += [str(where / tests) for tests in SUITES[name].tests]
    paths = os.pathsep.join(map(str, [where] * SUITES[name].in_archive + [CHECKOUT]))
    environment = os.environ | {"PYTHONPATH": paths, "MPLBACKEND": "agg"}
    while True:
        before = len(read_record(record))
        subprocess.run(command, cwd=folder, env=environment, stdout=sys.stderr, check=False)
        added = list(read_record(record).values())[before:]
        if not added or added[-1].reason != UNFINISHED:
            return


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("packages", nargs="*", help=f"among {', '.join(SUITES)}")
    parser.add_argument("--seconds", type=float, default=10, help="for a test; we get five times")
    arguments = parser.parse_args()
    if unknown := set(arguments.packages) - SUITES.keys():
        parser.error(f"unknown package {unknown.pop()}")
    folder, seconds = arguments.folder.resolve(), arguments.seconds
    python, rows, failures = install(folder), [], []
    for name in arguments.packages or SUITES:
        theirs, mine = folder / f"{name}.usual.jsonl", folder / f"{name}.ours.jsonl"
        run_tests(python, folder, name, theirs, f"--timeout={seconds}")
        run_tests(python, folder, name, mine, f"--instead-of={theirs}", f"--timeout={5 * seconds}")
        usual, ours = read_record(theirs), read_record(mine)
        counted = [outcome for outcome in usual.values() if outcome.passed and outcome.solves]
        passed = [(o, ours[o.test]) for o in counted if o.test in ours and ours[o.test].passed]
        ratios = [before.seconds / after.seconds for before, after in passed if after.solves]
        spread = (f"{of(ratios or [0]):.2f}" for of in (min, statistics.median, max))
        rows.append([name, len(counted), len(passed), *spread])
        for test in sorted({o.test for o in counted} - {o.test for o, _ in passed}):
            reason = ours[test].reason.partition("\n")[0] if test in ours else "not run"
            failures.append(f"{name}: {test}: {reason}")
    header = ["Package", "Tests", "Pass with us", "Least speed-up", "Median", "Greatest"]
    print(markdown(header, rows), *failures, sep="\n")
    return bool(failures)


if __name__ == "__main__":
    sys.exit(main())
