"""Time sdpjordan beside each solver called directly, and write tables and a plot.

    python -m benchmarks.speed [FOLDER] [--output build/speed]

From a folder, the problems named below are taken, or all its files if it has none of those. Without
a folder, generated problems stand in. Reading files, imports and compilation are not timed.
"""

import argparse
import json
import tempfile
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path

import sdpjordan as sj
from benchmarks import families, plot, tables
from benchmarks.instances import short_name
from benchmarks.racing import Timer

STRUCTURED = (
    *("hamming_8_3_4", "hamming_9_8", "hamming_10_2", "copo23", "copo68", "copos_4"),
    *("cprank_2", "thetaG11", "LiH"),
)
PLAIN = (
    *("control3", "theta2", "theta4", "truss5", "truss7", "maxG11", "mcp500-1"),
    *("toruspm3-8-50", "nql30"),
)


def generated(folder: Path) -> Iterator[tuple[Path, bool]]:
    problems = {
        "hamming_8_3_4": (families.hamming(8, (3, 4)), True),
        "kneser_10_4": (families.kneser(10, 4), True),
        "cp_rank_2": (families.cp_rank(2), True),
        "random_theta_120": (families.random_theta(120, 0.1), False),
        "max_cut_300": (families.max_cut(300), False),
    }
    for name, (problem, structured) in problems.items():
        sj.write(problem, folder / f"{name}.cbf")
        yield folder / f"{name}.cbf", structured


def found_in(folder: Path) -> list[tuple[Path, bool]]:
    files = sorted(path for path in folder.rglob("*") if path.is_file())
    by_name = {short_name(path): path for path in files}
    names = [name for name in (*STRUCTURED, *PLAIN) if name in by_name]
    if names:
        return [(by_name[name], name in STRUCTURED) for name in names]
    return [(path, True) for path in files if path.suffix not in (".csv", ".md", ".txt")]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("folder", type=Path, nargs="?")
    parser.add_argument("--only", nargs="+", metavar="NAME", help="only these problems")
    parser.add_argument("--output", type=Path, default=Path("build/speed"))
    parser.add_argument("--gigabytes", type=float, default=16.0, help="each run's memory limit")
    arguments = parser.parse_args()
    arguments.output.mkdir(parents=True, exist_ok=True)
    races = []
    with tempfile.TemporaryDirectory() as scratch:
        files = found_in(arguments.folder) if arguments.folder else generated(Path(scratch))
        for file, structured in files:
            if not arguments.only or short_name(file) in arguments.only:
                races.append(Timer(file, arguments.gigabytes * 1e9).race(structured))
                (arguments.output / "runs.json").write_text(json.dumps([*map(asdict, races)]))
    if not races:
        parser.error("there is no problem to run")
    parts = [tables.choice_summary(races)]
    if plain := [race for race in races if not race.structured]:
        parts.insert(0, tables.overhead_table(plain))
    if reducible := [race for race in races if race.structured]:
        parts.insert(0, tables.structured_table(reducible))
    report = "\n\n".join(parts)
    print(report)
    (arguments.output / "tables.md").write_text(report + "\n", encoding="utf-8")
    plot.draw(races, arguments.output / "speed.png")


if __name__ == "__main__":
    main()
