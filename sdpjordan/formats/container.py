"""A ZIP archive, whose checksums expose damage, of one JSON manifest and `.npy` arrays.

For the noun "proof", the manifest is `proof.json` and names the format "sdpjordan-proof".
"""

import io
import json
import lzma
import zipfile
import zlib
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from sdpjordan.base import memory
from sdpjordan.base.errors import Error, InputError
from sdpjordan.formats.archive import Encoder, Form, decode
from sdpjordan.formats.atomic import atomic_output
from sdpjordan.formats.refusals import require_version
from sdpjordan.formats.streams import FilePath, reading, require_path

_DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, RuntimeError)
_NONSENSE = (LookupError, TypeError, ValueError, AttributeError, ArithmeticError)


class Container(NamedTuple):
    """One format. `key` holds the content in the manifest, and `writer` is a command."""

    noun: str
    version: int
    key: str
    forms: Mapping[str, Form]
    writer: str
    check_array: Callable[[np.ndarray], object] = id

    def save(self, content: Any, path: FilePath) -> None:
        require_path(path)
        encoder = Encoder(self.forms)
        manifest = {"format": f"sdpjordan-{self.noun}", "version": self.version}
        manifest[self.key] = encoder.encode(content)
        with (
            atomic_output(path) as stream,
            zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        ):
            # Unlike `writestr`, `open` records no time, so equal contents give equal files.
            with archive.open(f"{self.noun}.json", "w") as member:
                member.write(json.dumps(manifest).encode())
            for name, array in encoder.arrays.items():
                with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                    np.lib.format.write_array(member, array, allow_pickle=False)

    def load(self, path: FilePath, rehearse: Callable[[Any], object]) -> Any:
        """`rehearse` uses every part once, so that an edited file fails here and not later."""
        with reading(path) as data:
            if not data.startswith(b"PK"):
                raise InputError(f"it is not a {self.noun}; `{self.writer}` writes one.")
            try:
                with zipfile.ZipFile(io.BytesIO(data)) as archive:
                    return self._read(archive, rehearse)
            except Error:
                raise
            except _DAMAGE + _NONSENSE as error:
                raise InputError(f"the {self.noun} is truncated or damaged ({error}).") from error

    def _read(self, archive: zipfile.ZipFile, rehearse: Callable[[Any], object]) -> Any:
        memory.require(3 * sum(member.file_size for member in archive.infolist()), "unpacking it")
        subject, name = f"the {self.noun}", f"{self.noun}.json"
        if damaged := archive.testzip():
            raise InputError(f"{subject} is damaged (its part {damaged} fails its checksum).")
        manifest = json.loads(archive.read(name)) if name in archive.namelist() else None
        if not isinstance(manifest, dict) or manifest.get("format") != f"sdpjordan-{self.noun}":
            raise InputError(f"it is a ZIP archive, but not a {self.noun}.")
        require_version(subject, manifest.get("version"), self.version)
        try:
            for array in (arrays := _arrays(archive)).values():
                self.check_array(array)
            rehearse(content := decode(manifest[self.key], arrays, self.forms))
        except _NONSENSE as error:
            reason = f"{type(error).__name__}: {str(error).rstrip('.')}"
            raise InputError(f"{subject} is damaged: its parts do not fit ({reason}).") from error
        return content


def _arrays(archive: zipfile.ZipFile) -> dict[str, np.ndarray]:
    return {
        name.removesuffix(".npy"): np.lib.format.read_array(archive.open(name), allow_pickle=False)
        for name in archive.namelist()
        if name.endswith(".npy")
    }
