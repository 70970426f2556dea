"""The moderated test's results by compound. They stand apart so that reading them loads little."""

from dataclasses import dataclass, field

from warpdiff.model.arrays import Bools, Floats


@dataclass(frozen=True)
class CompoundResults:
    """The columns of ``compounds.tsv`` by their names, and whether each compound ``is_tested``."""

    up_in: list[str]
    log2_fold_change: Floats
    log2_fold_change_low: Floats
    log2_fold_change_high: Floats
    score: Floats
    p_value: Floats
    q_value: Floats
    interval_note: list[str] = field(default_factory=list)
    is_tested: Bools | None = None


@dataclass(frozen=True)
class AllCompoundResults:
    """Empty under Welch's t, which tests no compounds. Each contrast's test ran its ``stages``."""

    by_contrast: list[CompoundResults]
    stages: list[list[str]] = field(default_factory=list)
