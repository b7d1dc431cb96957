"""`sdpjordan reduce`."""

from typing import Any

from rich.text import Text

from sdpjordan.cli import terminal
from sdpjordan.cli.exits import Exit
from sdpjordan.cli.outputs import all_or_none, check_outputs
from sdpjordan.cli.progress import working
from sdpjordan.cli.summary import findings, ranks, reduction_fields, sizes
from sdpjordan.cli.text import print_json
from sdpjordan.formats.files import read, require_writable, writable_cones, write
from sdpjordan.formats.maps import save_map
from sdpjordan.solving.reduce import reduce


def run(
    *, file: str, output: str, map_file: str, relax: bool, as_json: bool, **choices: Any
) -> Exit:
    check_outputs([output, map_file], [file])
    cones = writable_cones(output)
    with working(f"Reading {file}") as announce:
        problem = read(file, relax=relax)
        require_writable(problem, output)
        reduction = reduce(problem, cones=cones, **choices)
        announce(f"Writing {output} and {map_file}")
        with all_or_none(output, map_file) as (small_draft, map_draft):
            write(reduction.problem, small_draft)
            save_map(reduction, map_draft)
    if as_json:
        print_json(reduction_fields(reduction) | {"notes": list(reduction.notes)})
    else:
        found: dict[str, str | Text] = {
            **findings(reduction, choices["subspace"]),
            "Ranks (×copies)": ranks(reduction),
        }
        terminal.show(
            terminal.facts(found | {"Problem": output, "Map": map_file}),
            sizes(reduction),
            terminal.lines(reduction.notes),
        )
    return Exit.OK
