"""Writes an Excel workbook of plain values (ECMA-376). A text is never a formula.

A large study has millions of cells, which openpyxl takes ten times as long to write.
"""

import re
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from warpdiff.formats.atomic import whole_file
from warpdiff.formats.tables.writer import Columns

MOST_ROWS = 1_048_575
MOST_COLUMNS = 16_384
_LONGEST_TEXT = 32_767
_CELLS_AT_ONCE = 100_000
_SCHEMAS = "http://schemas.openxmlformats.org"
_MAIN = f'xmlns="{_SCHEMAS}/spreadsheetml/2006/main"'
_RELATIONS = f"{_SCHEMAS}/officeDocument/2006/relationships"
_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml"
_STYLES = (
    f'<styleSheet {_MAIN}><fonts count="2"><font><sz val="11"/><name val="Calibri"/></font>'
    '<font><b/><sz val="11"/><name val="Calibri"/></font></fonts><fills count="2">'
    '<fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/>'
    '</fill></fills><borders count="1"><border/></borders><cellStyleXfs count="1"><xf/>'
    '</cellStyleXfs><cellXfs count="2"><xf xfId="0"/><xf fontId="1" xfId="0" applyFont="1"/>'
    '</cellXfs><cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/>'
    "</cellStyles></styleSheet>"
)
# XML cannot hold these, so the format spells them as _x0001_. It then needs such a _ spelt too.
_UNWRITABLE = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


def write_workbook(path: Path, sheets: Mapping[str, Columns]) -> None:
    """Write each table to a sheet of that name, under a header that stays in view."""
    with (
        whole_file(path) as file,
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
    ):
        parts = {name: iter([text]) for name, text in _frame(list(sheets)).items()}
        texts: dict[str, int] = {}  # The sheets fill this as they are written, so it comes last.
        for number, columns in enumerate(sheets.values(), 1):
            parts[f"xl/worksheets/sheet{number}.xml"] = _sheet(columns, texts)
        parts["xl/sharedStrings.xml"] = _shared_strings(texts)
        for name, pieces in parts.items():
            with archive.open(name, "w") as member:
                member.write(b'<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n')
                for piece in pieces:
                    member.write(piece.encode())


def _frame(names: list[str]) -> dict[str, str]:
    """Return the parts that list the sheets and tie them together."""
    numbers = range(1, len(names) + 1)
    targets = {f"worksheets/sheet{n}.xml": "worksheet" for n in numbers}
    targets |= {"styles.xml": "styles", "sharedStrings.xml": "sharedStrings"}
    kinds = "".join(
        f'<Override PartName="/xl/{target}" ContentType="{_TYPE}.{kind}+xml"/>'
        for target, kind in (targets | {"workbook.xml": "sheet.main"}).items()
    )
    sheets = "".join(
        f'<sheet name="{name}" sheetId="{n}" r:id="rId{n}"/>' for n, name in enumerate(names, 1)
    )
    return {
        "[Content_Types].xml": f'<Types xmlns="{_SCHEMAS}/package/2006/content-types">'
        '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.'
        'relationships+xml"/><Default Extension="xml" ContentType="application/xml"/>'
        f"{kinds}</Types>",
        "_rels/.rels": _relationships({"xl/workbook.xml": "officeDocument"}),
        "xl/workbook.xml": f'<workbook {_MAIN} xmlns:r="{_RELATIONS}"><sheets>{sheets}</sheets>'
        "</workbook>",
        "xl/_rels/workbook.xml.rels": _relationships(targets),
        "xl/styles.xml": _STYLES,
    }


def _relationships(targets: Mapping[str, str]) -> str:
    listed = "".join(
        f'<Relationship Id="rId{n}" Type="{_RELATIONS}/{kind}" Target="{target}"/>'
        for n, (target, kind) in enumerate(targets.items(), 1)
    )
    return f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">{listed}</Relationships>'


def _sheet(table: Columns, texts: dict[str, int]) -> Iterator[str]:
    columns = [
        cells if isinstance(cells, np.ndarray) else np.array(cells, object)
        for cells in table.values()
    ]
    yield (
        f'<worksheet {_MAIN}><sheetViews><sheetView workbookViewId="0"><pane ySplit="1" '
        'topLeftCell="A2" activePane="bottomLeft" state="frozen"/></sheetView></sheetViews><cols>'
    )
    for number, (title, cells) in enumerate(zip(table, columns, strict=True), 1):
        first = [title, *(cell for cell in cells[:100].tolist() if isinstance(cell, str))]
        width = min(max(*map(len, first), 9) + 3, 100 if number == len(columns) else 40)
        yield f'<col min="{number}" max="{number}" width="{width}" customWidth="1"/>'
    letters = [_letters(number) for number in range(1, len(columns) + 1)]
    header = [' s="1"' + _cell(title, texts) for title in table]
    yield f"</cols><sheetData>{_row(1, letters, header)}"
    step = _CELLS_AT_ONCE // len(columns)
    for start in range(0, len(columns[0]), step):
        rows = zip(
            *(_cells(column[start : start + step], texts) for column in columns), strict=True
        )
        yield "".join(_row(number, letters, row) for number, row in enumerate(rows, start + 2))
    yield "</sheetData></worksheet>"


def _letters(number: int) -> str:
    """Return the name of a column, which is A for the first and AA for the 27th."""
    rest, letter = divmod(number - 1, 26)
    return (_letters(rest) if rest else "") + chr(ord("A") + letter)


def _row(number: int, letters: list[str], cells: Sequence[str]) -> str:
    """Return a row of ``cells``, each with its reference, which some readers cannot do without."""
    pairs = zip(letters, cells, strict=True)
    listed = "".join([f'<c r="{letter}{number}"{cell}' for letter, cell in pairs if cell])
    return f'<row r="{number}">{listed}</row>'


def _cells(values: np.ndarray[Any, Any], texts: dict[str, int]) -> list[str]:
    if values.dtype.kind != "f":
        return [_cell(value, texts) for value in values.tolist()]
    form = "><v>%.7g</v></c>" if values.itemsize == 4 else "><v>%.10g</v></c>"
    pairs = zip(values.tolist(), np.isfinite(values).tolist(), strict=True)
    return [form % value if is_finite else "" for value, is_finite in pairs]


def _cell(value: Any, texts: dict[str, int]) -> str:
    """Return what follows a cell's reference, or nothing if it is empty. A text joins ``texts``."""
    if value is None or value == "" or value != value:
        return ""
    if isinstance(value, bool):
        return f' t="b"><v>{value:d}</v></c>'
    if not isinstance(value, str):
        return f"><v>{value}</v></c>"
    return f' t="s"><v>{texts.setdefault(value, len(texts))}</v></c>'


def _shared_strings(texts: dict[str, int]) -> Iterator[str]:
    """Yield the part that lists the ``texts`` of all sheets, as Excel itself does."""
    yield f'<sst {_MAIN} uniqueCount="{len(texts)}">'
    for value in texts:
        text = _UNWRITABLE.sub(lambda match: f"_x{ord(match[0]):04X}_", value[:_LONGEST_TEXT])
        text = text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
        kept = ' xml:space="preserve"' * (text != text.strip())
        yield f"<si><t{kept}>{text}</t></si>"
    yield "</sst>"
