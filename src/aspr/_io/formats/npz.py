"""SciPy's sparse .npz, and other zip archives, of which only a workbook is read."""

import zipfile
from typing import IO

import scipy.sparse as sp

from ..._core.core import Core
from .. import limits
from ..assemble import assemble_matrix
from ..document import Document
from . import excel


def read(document: Document, file: IO[bytes]) -> Core:
    with document.opening("SciPy sparse .npz or Excel"), zipfile.ZipFile(file) as archive:
        members = {member.filename: member.file_size for member in archive.infolist()}
    file.seek(0)
    if "xl/workbook.xml" in members:
        document.guesses["format"] = "excel"
        return excel.read(document, file)
    if "format.npy" not in members:
        held = ", ".join(list(members)[:5])
        if all(name.endswith(".npy") for name in members):
            cause = (
                f"it is a NumPy .npz of {held}, and not one of scipy.sparse.save_npz; "
                "load its arrays and use Graph or Graph.from_edges"
            )
        elif "content.xml" in members:
            cause = "it is an OpenDocument file; save it as .xlsx or CSV"
        else:
            cause = f"it is a zip archive of {held}, and no SciPy .npz; unpack it"
        raise document.error(None, cause)
    if not limits.fits_in_memory(3 * sum(members.values())):
        raise document.error(None, "its arrays are more than the memory can hold")
    with document.opening("SciPy sparse .npz"):
        matrix = sp.load_npz(file)
    return assemble_matrix(document, matrix)
