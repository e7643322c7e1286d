"""Telling a file's format by its content, whatever its name."""

from pathlib import Path

from qcc_sim.codes.reading.formats.alist import is_alist, read_alist
from qcc_sim.codes.reading.formats.supports import is_supports, read_supports
from qcc_sim.codes.reading.matrix import Stored
from qcc_sim.errors import FormatError
from qcc_sim.files import decode_text, read_bytes

_UNREAD = {
    b"\x80": "a pickle, which could run code and is never loaded. Save it with numpy.save",
    b"MATLAB ": "a MATLAB file. Save the matrix with writematrix",
    b"\x89HDF": "an HDF5 file. Save the matrix with numpy.save",
    b"\x1f\x8b": "compressed. Unpack it with gunzip",
}


def load_content(path: Path) -> bytes | str:
    """Return the bytes of one of numpy's files, or else the text."""
    data = read_bytes(path)
    if data.startswith((b"\x93NUMPY", b"PK\x03\x04", b"PK\x05\x06")):
        return data
    for mark, remedy in _UNREAD.items():
        if data.startswith(mark) and (mark != b"MATLAB " or b"MAT-file" in data[:32]):
            raise FormatError(f"{path} is {remedy}.")
    return decode_text(data, source=str(path))


def stored_matrices(content: bytes | str, *, suffix: str = "") -> Stored | None:
    """Return the matrices of a file in another tool's format, or None for rows of plain text."""
    # scipy takes long to import, and most codes need no file.
    if isinstance(content, bytes):
        from qcc_sim.codes.reading.formats.numpy_files import read_numpy

        return read_numpy(content)
    if content.lstrip().lstrip("% ").lower().startswith("matrixmarket"):
        from qcc_sim.codes.reading.formats.matrix_market import read_matrix_market

        return read_matrix_market(content)
    if is_supports(content):
        return read_supports(content)
    return read_alist(content) if suffix.lower() == ".alist" or is_alist(content) else None
