"""Reading and writing problems, whatever the format."""

from sdpjordan.formats import matlab
from sdpjordan.formats.sdpa import read_sdpa
from sdpjordan.formats.sedumi import VARIABLES, read_sedumi
from sdpjordan.formats.streams import FilePath, extension, reading
from sdpjordan.formats.text import plain_text
from sdpjordan.model.problem import Problem


def read(path: FilePath, *, relax: bool = False) -> Problem:
    """The problem in a file."""
    with reading(path) as data:
        if matlab.is_matlab(data):
            return read_sedumi(matlab.read_variables(data, VARIABLES))
        return read_sdpa(plain_text(data), relax=relax, named_dense=extension(path) == ".dat")
