"""One method's results, as the templates of the page and the methods text see them."""

import re
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from warpdiff.report.description import Description

_FEWEST_LISTED = 100
_MOST_LISTED = 1000
_MODERATED_ONLY = ("p_value", "log2_fold_change_low", "log2_fold_change_high")
# The column evidence lists what supports a name between commas, and its doubts after semicolons.
_SUPPORT = {
    "table": re.compile("from the table"),
    "mass": re.compile(r": mass \("),
    **{kind: re.compile(rf", {kind}\b") for kind in ("isotopes", "time", "MS2")},
}
_SMALL = (
    'The design of "{contrast}" is small: its samples can be divided in only {labellings:.0f} '
    "ways, so its q-values come from a parametric null, which assumes that log amounts scatter "
    "normally. It can show large changes in compounds that vary little. It cannot tell the class "
    "from anything else that divides the samples alike, such as litter or day, and a compound that "
    "is not called may still differ. Confirm its calls in new samples."
)
_FLAGS = ("background", "unstable", "shifted", "saturated", "threshold", "suppression")


@dataclass(frozen=True)
class Result:
    """``tables`` and ``pictures`` are by the names of their files. ``record`` is the provenance.

    ``setting`` names the point of a sweep. The result of the first method ``is_lead``.
    """

    folder: str
    tables: dict[str, pd.DataFrame]
    record: dict[str, Any]
    description: Description
    polarity: str = ""
    setting: str = ""
    is_lead: bool = True
    pictures: dict[str, Path] = field(default_factory=dict)

    @property
    def method(self) -> str:
        return str(self.record["method"])

    @property
    def threshold(self) -> float:
        return float(self.record["settings"]["detect"]["q_threshold"])

    @property
    def inputs(self) -> list[dict[str, str]]:
        return list(self.record["inputs"])

    @property
    def table_kind(self) -> str:
        """The program whose feature table was analysed, or nothing."""
        return str(self.record["measured"].get("table", ""))

    @property
    def run_count(self) -> int:
        """The number of runs, of which a fractionated sample has several."""
        counts = self.description.peptides
        return counts.runs if counts else len(self.record["samples"])

    @property
    def noun(self) -> str:
        """What a row of ``compounds.tsv`` is called. Chromatograms have only peaks."""
        return "compound" if self.table_kind or self.record["measured"].get("bins") else "peak"

    def worded(self, table: pd.DataFrame) -> pd.DataFrame:
        """Return a table with the column ``direction``, which says ``up_in`` in words."""
        words = {each.contrast: each.directions for each in self.description.questions}
        cells = zip(table["contrast"], table["up_in"], strict=True)
        return table.assign(direction=[words[contrast][up_in] for contrast, up_in in cells])

    @property
    def listed(self) -> pd.DataFrame:
        """The first candidates, without the columns that say nothing in this study."""
        table = self.tables["candidates"]
        is_called = table["q_value"] <= self.threshold
        count = min(max(is_called.sum() + 20, _FEWEST_LISTED), _MOST_LISTED)
        texts = ("form", "flags", "peptide", "protein")
        idle = [name for name in texts if name in table and not any(table[name])]
        idle += [name for name in (*_MODERATED_ONLY, "mz", "rt") if table[name].isna().all()]
        idle += ["charge", "isotope"] if self.table_kind else ["feature"]
        idle += ["contrast"] * (table["contrast"].nunique() < 2)
        idle += ["mz", "charge", "isotope", "compound"] * ("channel" in table)
        return self.worded(table.assign(uncalled=~is_called).head(count)).drop(columns=idle)

    def called(self, name: str, contrast: str) -> pd.DataFrame:
        """Return a contrast's discoveries in the table of that ``name``, with their directions."""
        table = self.tables[name]
        is_called = (table["contrast"] == contrast) & (table["q_value"] <= self.threshold)
        return self.worded(table[is_called])

    @property
    def findings(self) -> list[dict[Any, Any]]:
        """The rows of ``tests.tsv``, with counts of directions and flags, and the best compound."""
        tests = self.tables["tests"].to_dict("records") if "tests" in self.tables else []
        for test in tests:
            called = self.called("compounds", test["contrast"])
            test["directions"] = Counter(called["direction"])
            test["flags"] = {name: sum(name in text for text in called["flags"]) for name in _FLAGS}
            test["best"] = next(iter(called.head(1).to_dict("records")), None)
        return tests

    @property
    def design_warnings(self) -> list[str]:
        """A warning for each contrast whose design is too small for shuffled labels."""
        tests = self.tables["tests"].to_dict("records") if "tests" in self.tables else []
        return [_SMALL.format_map(test) for test in tests if test["null"].startswith("parametric")]

    @property
    def protein_findings(self) -> list[dict[str, Any]]:
        """For each contrast, how many proteins were tested, and the calls in each direction."""
        if "protein_fdr" not in self.tables:
            return []
        table = self.tables["proteins"]
        return [
            {
                "contrast": name,
                "tested": table["q_value"][table["contrast"] == name].count(),
                "directions": Counter(self.called("proteins", name)["direction"]),
            }
            for name in self.tables["protein_fdr"]["contrast"].unique()
        ]

    @property
    def name_counts(self) -> Counter[str]:
        """How many compounds are named by the "table", by "mass", and by each further support."""
        if "compounds" not in self.tables:
            return Counter()
        cells = self.tables["compounds"].drop_duplicates("compound")["evidence"]
        return Counter(
            kind for cell in cells for kind, mark in _SUPPORT.items() if mark.search(cell)
        )

    @property
    def filter_length(self) -> float:
        """The length in seconds of the Hamming filter that the TVD chose."""
        tried = self.tables["smoothing"]
        return float(tried["time_width"][tried["chosen"] == "true"].iloc[0])
