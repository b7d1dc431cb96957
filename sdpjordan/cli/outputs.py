"""Output paths: checked before any long work, and filled together."""

import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from sdpjordan.base.errors import Error, InputError
from sdpjordan.base.temporary import workplace
from sdpjordan.formats.atomic import atomic_output


def check_outputs(outputs: Iterable[str | None], inputs: Iterable[str]) -> None:
    """Refuse an output that cannot be written, or that would replace an input or another output."""
    taken = dict.fromkeys(inputs, "an input")
    for output in outputs:
        if output is None:
            continue
        if obstacle := _obstacle(output, taken):
            raise InputError(f"Cannot write {output or repr(output)}: {obstacle}.")
        taken[output] = "another output"


def _obstacle(output: str, taken: dict[str, str]) -> str | None:
    if not os.path.basename(output) or os.path.isdir(output):
        return "it names a folder, not a file"
    if os.path.exists(output) and not os.path.isfile(output):
        return None  # A device or a pipe is written in place.
    for other, role in taken.items():
        if _same_file(output, other):
            return f"it is also {role} of this command"
    folder = Path(os.path.realpath(output)).parent
    if not os.path.isdir(folder):
        return f"there is no folder {folder}"
    if not os.access(folder, os.W_OK | os.X_OK):
        return f"the folder {folder} is not writable"
    if os.path.exists(output) and not os.access(output, os.W_OK):
        return "the file is read-only"
    return None


def _same_file(first: str, second: str) -> bool:
    try:
        return os.path.samefile(first, second)
    except OSError:
        return os.path.realpath(first) == os.path.realpath(second)


@contextmanager
def all_or_none(*paths: str) -> Iterator[list[Path]]:
    """Drafts, named like the paths, that take their places only once all have been written."""
    with workplace() as folder, ExitStack() as stack:
        drafts = [
            folder / f"{number}-{Path(path).name[-100:]}" for number, path in enumerate(paths)
        ]
        try:
            yield drafts
        except Error as error:
            message = str(error)
            for draft, path in zip(drafts, paths, strict=True):
                message = message.replace(str(draft), path)
            raise type(error)(message) from error.__cause__
        for draft, path in zip(drafts, paths, strict=True):
            stream = stack.enter_context(atomic_output(path))
            with open(draft, "rb") as source:
                shutil.copyfileobj(source, stream)
            # A full disk must show now, before any of the files is moved into place.
            stream.flush()
