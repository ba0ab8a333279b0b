"""Excel workbooks, through openpyxl."""

from collections.abc import Iterator
from itertools import islice
from typing import IO, Any

from ..._core.core import Core
from ..._support.extras import require
from ..document import Document
from ..sniffer import vocabulary
from ..table.typed import Unknown, batches_of, read_typed

UNCOMPUTED = Unknown("is a formula with no stored value; open the workbook in Excel and save it")


def read(document: Document, file: IO[bytes]) -> Core:
    openpyxl = require("openpyxl", "excel", "Reading a workbook")
    with document.opening("Excel"):
        values, formulas = (
            openpyxl.load_workbook(file, read_only=True, data_only=only) for only in (True, False)
        )
        for sheet in (*values.worksheets, *formulas.worksheets):
            sheet.reset_dimensions()  # some writers state too few rows
        used = [
            each.title for each in formulas.worksheets if any(map(any, islice(each.values, 100)))
        ]
        likely = [
            name for name in used if vocabulary.words(name) & {"edge", "edges", "links", "edgelist"}
        ]
        name = document.choose_part("sheet", used, likely)

    def rows() -> Iterator[list[Any]]:
        """Formulas take as long again to read, so they are read only up to an empty cell."""
        written = enumerate(formulas[name].values)
        with document.opening("Excel"):
            for number, row in enumerate(values[name].rows):
                found = [cell.value for cell in row]
                if None in found:
                    own = next(each for at, each in written if at == number)
                    for i, cell in enumerate(row):
                        if cell.value is None and own[i] is not None and cell.data_type != "str":
                            found[i] = UNCOMPUTED
                yield found

    return read_typed(document, batches_of(islice(rows(), document.options.skip_lines, None)))
