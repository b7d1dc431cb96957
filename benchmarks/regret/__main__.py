"""Regret: the time of the defaults over that of the best fixed back end and subspace.

`measure` stores the times of the fixed choices, and `run` then times the defaults beside the best.
`ablate` times the defaults with and without each mechanism of the automatic choice.
"""

import argparse
import sys
import time
from pathlib import Path

import sdpjordan as sj
from benchmarks.regret import ablation, cache, comparing, corpus, records
from benchmarks.regret.children import warm_up
from benchmarks.regret.entries import Entry
from benchmarks.regret.measuring import measure
from benchmarks.regret.records import ALL_EXTRAS, DEFAULT_INSTALL, fastest


def _parser() -> argparse.ArgumentParser:
    common = argparse.ArgumentParser(add_help=False)
    add = common.add_argument
    add("names", nargs="*", metavar="NAME", help="only these problems, or these kinds")
    add("--half", choices=corpus.HALVES)
    add("--models", type=Path, help="the folder of CVXPY models")
    add("--instances", type=Path, help="the folder of problem files")
    add("--cache", type=Path, default=cache.FOLDER, help="where built problems are kept")
    add("--table", type=Path, default=records.TABLE, help="the times of the fixed choices")
    parser = argparse.ArgumentParser("python -m benchmarks.regret", description=__doc__)
    commands = parser.add_subparsers(required=True)

    command = commands.add_parser("measure", parents=[common], help="time the fixed choices")
    command.set_defaults(command=_measure)
    command.add_argument("--again", action="store_true", help="also where times are stored")

    command = commands.add_parser("run", parents=[common], help="time the defaults")
    command.set_defaults(command=_run)
    command.add_argument("--default-install", action="store_true", help="hide the extras")
    command.add_argument("--stored", action="store_true", help="do not time the best choice again")
    command.add_argument("--first-calls", action="store_true", help="each run in a fresh process")

    command = commands.add_parser("ablate", parents=[common], help="take each mechanism out")
    command.set_defaults(command=_ablate)
    command.add_argument("--only", nargs="+", choices=ablation.WITHOUT, metavar="CONSTANT")
    return parser


def _selected(options: argparse.Namespace) -> dict[Entry, Path]:
    """The entries that were asked for, with their files in the cache."""
    entries = corpus.select(options.half, options.names)
    for folder in ("models", "instances"):
        missing = [e for e in entries if e.folder == folder and not getattr(options, folder)]
        if missing:
            print(f"Problems left out for want of --{folder}: {len(missing)}.")
            entries = [entry for entry in entries if entry not in missing]
    folders = options.cache, options.models, options.instances
    return {entry: cache.fill(entry.name, *folders) for entry in entries}


def _measure(options: argparse.Namespace) -> bool:
    table, files = records.read(options.table), _selected(options)
    warm_up(ALL_EXTRAS)
    for entry, file in files.items():
        if entry.name in table and not options.again:
            continue
        start = time.perf_counter()
        runs = table[entry.name] = measure(file, entry.seconds)
        records.write(table, options.table)
        spent = time.perf_counter() - start
        extras, default = (
            f"{best.seconds:7.3f} {best.choice:15}" if best else f"{'no answer':>23}"
            for best in (fastest(runs, ALL_EXTRAS), fastest(runs, DEFAULT_INSTALL))
        )
        line = f"{entry.name:34} {extras} default install {default}"
        print(f"{line} {len(runs):2} choices in {spent:.1f} s", flush=True)
    return True


def _run(options: argparse.Namespace) -> bool:
    if options.stored and options.first_calls:
        raise sj.InputError("The stored times are warm, so --first-calls cannot use --stored.")
    only = DEFAULT_INSTALL if options.default_install else None
    table, files = records.read(options.table), _selected(options)
    if unmeasured := [entry.name for entry in files if entry.name not in table]:
        raise sj.InputError(f"{options.table} lacks {', '.join(unmeasured)}; run `measure`.")
    if not options.first_calls:
        warm_up(only or ALL_EXTRAS)
    print(comparing.HEADER)
    halves: dict[str, list[comparing.Comparison]] = {}
    for entry, file in files.items():
        if not (best := fastest(table[entry.name], only or ALL_EXTRAS)):
            print(f"{entry.name:34} left out: no fixed choice gave an answer")
            continue
        comparison = comparing.compare(
            file, best, entry.hard, only=only, fresh=options.first_calls, stored=options.stored
        )
        halves.setdefault(corpus.half_of(entry), []).append(comparison)
        print(comparison, flush=True)
    for half, comparisons in halves.items():
        print(f"{half}: {comparing.summary(comparisons)}")
    return comparing.meet_target(halves["report"]) if "report" in halves else bool(halves)


def _ablate(options: argparse.Namespace) -> bool:
    files = list(_selected(options).values())
    warm_up(ALL_EXTRAS)
    for line in ablation.report(files, options.only or ablation.WITHOUT):
        print(line, flush=True)
    return True


if __name__ == "__main__":
    parser = _parser()
    options = parser.parse_args()
    try:
        sys.exit(not options.command(options))
    except (sj.InputError, sj.UnavailableError, FileNotFoundError) as error:
        parser.error(str(error))
