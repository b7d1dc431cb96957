"""What the plots share. Matplotlib is optional, and is used without pyplot or its global state."""

from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

from sdpjordan.base.errors import InputError, UnavailableError
from sdpjordan.formats.atomic import atomic_output

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#F0E442", "#000000")

_FORMATS = (".png", ".pdf", ".svg")
_DOTS_PER_INCH = 300


def check_picture(path: str) -> None:
    """Refuse now what `save` could not do after the work."""
    if Path(path).suffix.lower() not in _FORMATS:
        raise InputError(f"Cannot write {path}: the name must end in one of {', '.join(_FORMATS)}.")
    if find_spec("matplotlib") is None:
        raise UnavailableError("--plot needs matplotlib; run: pip install matplotlib")


def save(figure: "Figure", path: str) -> None:
    from matplotlib import rc_context

    # Publishers reject the Type 3 fonts that Matplotlib embeds by default.
    with rc_context({"pdf.fonttype": 42}), atomic_output(path) as stream:
        kind = Path(path).suffix.lower()[1:]
        figure.savefig(stream, format=kind, dpi=_DOTS_PER_INCH, bbox_inches="tight")
