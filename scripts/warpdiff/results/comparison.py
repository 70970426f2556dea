"""The moderated test of a study's compounds, and of each of their ions."""

from dataclasses import dataclass, replace

from warpdiff.features.table import Quantities
from warpdiff.runtime.parallel import map_threads
from warpdiff.stats.design import Design
from warpdiff.stats.moderated.stages import Tested, moderated_test
from warpdiff.stats.options import Options

_MOST_CELLS_AT_ONCE = 5_000_000


@dataclass(frozen=True)
class Comparison:
    """Only the ``compounds`` have q-values. The ``ions`` say which features show the change."""

    compounds: Tested
    ions: Tested


@dataclass(frozen=True)
class Comparisons:
    """The list is empty under Welch's t, which tests no compounds."""

    by_contrast: list[Comparison]


def compare(study: Quantities, design: Design, options: Options, threads: int = 1) -> Comparison:
    """Test each compound on the summed areas of its ions, and each ion alone."""
    tests = [(study.compound_table(design.runs), options)]
    if not study.is_ungrouped:
        tests.append((study.feature_table(), replace(options, permutations=0)))
    # Two large tests at once would need twice the memory.
    threads = threads if study.features.areas.size < _MOST_CELLS_AT_ONCE else 1
    tested = map_threads(lambda test: moderated_test(test[0], design, test[1]), tests, threads)
    return Comparison(tested[0], tested[-1])
