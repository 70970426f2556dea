"""The mwTab text files of the Metabolomics Workbench."""

import itertools
import re

from warpdiff.errors import InputError
from warpdiff.formats.features.dialect import Dialect, Found, Sheet, column
from warpdiff.formats.features.head import find_fields
from warpdiff.formats.features.layout import Layout, TableRun
from warpdiff.formats.tables.ion_columns import key, polarity_sign
from warpdiff.formats.tables.text import Rows
from warpdiff.model.text import heading, tidy

_START = "#METABOLOMICS WORKBENCH"
_DATA = re.compile(r"(MS_METABOLITE|NMR_METABOLITE|NMR_BINNED)_DATA_START")
_COLUMNS = {"name": "metabolite_name", "mz": "moverz_quant|m/z", "id": ""}


def _block(found: Found, start: re.Pattern[str]) -> Rows:
    """Yield the rows of the file's first block that has this ``start``."""
    rows = itertools.dropwhile(
        lambda row: not start.fullmatch(tidy(row[1][0])), found.reading.rows()
    )
    return itertools.takewhile(
        lambda row: not tidy(row[1][0]).endswith("_END"), itertools.islice(rows, 1, None)
    )


def _factors(text: str) -> dict[str, str]:
    """Return a sample's factors by their names, from a text such as "Diet:High | Sex:F"."""
    pairs = (part.partition(":") for part in text.split("|") if ":" in part)
    return {heading(name): tidy(value) for name, _, value in pairs}


def _runs(header: list[str], factors: dict[str, str], first: int) -> list[TableRun]:
    """Return the runs, each with the values of its factors that vary as its class."""
    cells = [_factors(factors.get(name, "")) for name in header[first:]]
    varying = [name for name in next(iter(cells), {}) if len({own.get(name) for own in cells}) > 1]
    return [
        TableRun(place, (name,), own | {"class": ", ".join(own.get(each, "") for each in varying)})
        for place, (name, own) in enumerate(zip(header[first:], cells, strict=True), first)
        if name
    ]


def _layout(found: Found, _: Sheet) -> Layout:
    """Each row of areas gets the cells that the block METABOLITES has for it, before its own."""
    lines = [list(map(tidy, cells[:4])) for _, cells in found.reading.rows()]
    factors = {
        cells[2]: cells[3] for cells in lines if cells[0] == "SUBJECT_SAMPLE_FACTORS" and cells[3:]
    }
    mode = next((cells[1] for cells in lines if cells[0] == "MS:ION_MODE" and cells[1:]), "")
    samples = list(map(tidy, next(_block(found, _DATA), (0, []))[1]))
    if not samples:
        raise InputError(
            f"{found.path}: this mwTab file holds no areas. An untargeted study has them in the "
            "file that it names under MS_RESULTS_FILE, which can be read as a plain table."
        )
    titles, *listed = [cells for _, cells in _block(found, re.compile("METABOLITES_START"))] or [[]]
    titles = list(map(tidy, titles))
    # The two blocks may spell a name with other punctuation, but signs tell isomers apart.
    facts = {re.sub("[_,]", "", cells[0]): cells for cells in listed}

    def rows() -> Rows:
        for number, cells in itertools.islice(_block(found, _DATA), 1, None):
            own = facts.get(re.sub("[_,]", "", cells[0]), cells[:1])
            if key(cells[0]) != "factors":
                yield number, [*(column([own], place)[0] for place in range(len(titles))), *cells]

    fields, seconds = find_fields(titles, found.dialect)
    fields |= {"id": len(titles), "name": 0}
    header = [*titles, *samples]
    analyses = sum(cells[0].startswith(_START) for cells in lines)
    several = f"only the first of its {analyses} analyses is read. Save each as a file of its own."
    return Layout(
        found.dialect.kind,
        header,
        rows,
        found.reading,
        _runs(header, factors, len(titles) + 1),
        fields,
        seconds,
        polarity=polarity_sign(mode),
        warnings=(several,) * (analyses > 1),
    )


def _is_mwtab(found: Found) -> bool:
    return found.head[found.place][0].startswith(_START) and found.reading.delimiter == "\t"


DIALECTS = (Dialect("mwTab", (), _COLUMNS, fits=_is_mwtab, layout=_layout),)
