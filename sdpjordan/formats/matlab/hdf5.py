"""The variables of a MATLAB file of version 7.3, which is HDF5 behind a short header."""

from sdpjordan.formats.isolation import Parser

_SIGNATURE = b"\x89HDF\r\n\x1a\n"
PARSER = Parser("sdpjordan.formats.matlab.hdf5_child", "h5py", "MATLAB 7.3", ".mat")


def is_hdf5(data: bytes) -> bool:
    return data.startswith((_SIGNATURE, b"MATLAB 7.3")) or data.startswith(_SIGNATURE, 512)
