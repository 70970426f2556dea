"""The moderated test of a study's compounds, and of each of their ions."""

from dataclasses import dataclass, replace

from warpdiff.features.table import Quantities
from warpdiff.stats.design import Design
from warpdiff.stats.moderated import Tested, moderated_test
from warpdiff.stats.options import Options


@dataclass(frozen=True)
class Comparison:
    """Only the ``compounds`` have q-values. The ``ions`` say which features show the change."""

    compounds: Tested
    ions: Tested


@dataclass(frozen=True)
class Comparisons:
    """The list is empty under Welch's t, which tests no compounds."""

    by_contrast: list[Comparison]


def compare(study: Quantities, design: Design, options: Options) -> Comparison:
    """Test each compound on the summed areas of its ions, and each ion alone."""
    compounds = moderated_test(study.compound_table(design.runs), design, options)
    if study.is_ungrouped:
        return Comparison(compounds, compounds)
    ions = moderated_test(study.feature_table(), design, replace(options, permutations=0))
    return Comparison(compounds, ions)
