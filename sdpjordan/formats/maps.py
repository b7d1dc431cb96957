"""The map file: a `Reduction`, saved so that a solution found elsewhere can be lifted later.

It is a ZIP archive, whose checksums expose damage. `map.json` holds the format's name and version
and the tree of steps, and each array is a `.npy` member.
"""

import json
import os
import zipfile
import zlib

import numpy as np

from sdpjordan.algebra.isomorphism import Isomorphism
from sdpjordan.algebra.rotation import Rotation
from sdpjordan.formats.archive import Encoder, decode
from sdpjordan.formats.atomic import atomic_output
from sdpjordan.model import memory
from sdpjordan.model.errors import InputError
from sdpjordan.model.solution import Solution
from sdpjordan.presolve.conversion import ConeChange
from sdpjordan.presolve.decision import Decision
from sdpjordan.presolve.duality import Dualization
from sdpjordan.presolve.elimination import Substitution
from sdpjordan.presolve.pruning import Pruning
from sdpjordan.presolve.reduction import Reduction
from sdpjordan.presolve.restriction import Equations, Restriction, Subspace
from sdpjordan.presolve.sense import Negation
from sdpjordan.presolve.step import Chain

FORMAT = "sdpjordan map"
VERSION = 1

# These tags and the field names of their classes are the format. Renaming a field needs a new
# version and a migration.
_CLASSES: dict[str, type] = {
    "chain": Chain,
    "cone change": ConeChange,
    "decision": Decision,
    "dualization": Dualization,
    "equations": Equations,
    "isomorphism": Isomorphism,
    "negation": Negation,
    "pruning": Pruning,
    "reduction": Reduction,
    "restriction": Restriction,
    "rotation": Rotation,
    "solution": Solution,
    "subspace": Subspace,
    "substitution": Substitution,
}
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError)
_NONSENSE = (LookupError, TypeError, ValueError, AttributeError)


def save_map(reduction: Reduction, path: str | os.PathLike[str]) -> None:
    """Save all that lifting needs, the original problem included."""
    if not isinstance(reduction, Reduction):
        raise InputError(f"save_map needs a Reduction, not {type(reduction).__name__}.")
    encoder = Encoder({kind: tag for tag, kind in _CLASSES.items()})
    manifest = {"format": FORMAT, "version": VERSION, "reduction": encoder.encode(reduction)}
    with (
        atomic_output(path) as stream,
        zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
    ):
        archive.writestr("map.json", json.dumps(manifest))
        for name, array in encoder.arrays.items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                np.lib.format.write_array(member, array, allow_pickle=False)


def load_map(path: str | os.PathLike[str]) -> Reduction:
    """The reduction that `save_map`, or `sdpjordan reduce --map`, saved."""
    try:
        stream = open(path, "rb")  # noqa: SIM115
    except OSError as error:
        raise InputError(f"{path}: cannot be opened ({error.strerror}).") from None
    try:
        with stream, zipfile.ZipFile(stream) as archive:
            return _read(archive)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except _DAMAGE + _NONSENSE as error:
        raise InputError(f"{path}: the file is damaged, or is not a map ({error}).") from None


def _read(archive: zipfile.ZipFile) -> Reduction:
    memory.require(3 * sum(member.file_size for member in archive.infolist()), "Opening the map")
    manifest = json.loads(archive.read("map.json"))
    if manifest["format"] != FORMAT:
        raise InputError("the file is not a map.")
    if manifest["version"] != VERSION:
        raise InputError(
            f"the map has format version {manifest['version']}, and this release reads version "
            f"{VERSION}; upgrade sdpjordan."
        )
    if damaged := archive.testzip():
        raise InputError(f"the map is damaged (its part {damaged} fails its checksum).")
    arrays = {
        name.removesuffix(".npy"): np.lib.format.read_array(archive.open(name), allow_pickle=False)
        for name in archive.namelist()
        if name.endswith(".npy")
    }
    reduction = decode(manifest["reduction"], arrays, _CLASSES)
    if not isinstance(reduction, Reduction):
        raise InputError("the map holds no reduction.")
    return reduction
