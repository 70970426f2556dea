"""Says in plain words what was tested and how. The page and the methods text share these words."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from warpdiff.model.area_table import TOO_FEW
from warpdiff.model.contrast import Contrast

_MOST_NAMED = 6
_SCALINGS = {
    "steadiest": "Runs were put on one scale by their median quotient to the typical run, taken "
    "over the signals that vary least (PQN; Dieterle et al. 2006). The scales were moved to the "
    "mode of the signals' changes only if that clearly differed from zero.",
    "total": "Runs were put on one scale by their total signal.",
    "standards": "Runs were put on one scale by their internal standards.",
    TOO_FEW: "Runs were not put on one scale, as the features were too few for that. A change that "
    "all of them shared was therefore added to their standard errors.",
    "column": "Runs were not scaled by their signal.",
    "none": "Runs were not put on one scale: their areas were taken as they are.",
}
_DRIFT_SOURCES = {"qc": "the QC runs", "samples": "the samples, blind to their classes"}
Row = Mapping[str, Any]


@dataclass(frozen=True)
class Question:
    """One ``contrast``, with an ``aim`` in words that follow "each compound was tested for".

    ``directions`` has the words for each value of the column ``up_in``. The test is of so many
    ``units``, and ``is_simple`` if it has one term and no random effect. ``ratio`` says what
    a fold change compares.
    """

    contrast: str
    aim: str
    sentences: list[str]
    directions: dict[str, str]
    units: int
    is_simple: bool
    ratio: str = ""


@dataclass(frozen=True)
class PeptideCounts:
    """Of the ``cells`` in the table of peptides, so many were ``found``, and some ``transferred``.

    If the areas were given and not measured, our own matching made ``matched`` of the transfers.
    They come from so many ``runs``, in so many ``fractions``. A protein ``is_summed`` from them
    unless none has more than one, and is tested if it has ``min_peptides``.
    """

    is_measured: bool
    cells: int
    found: int
    transferred: int
    matched: int
    runs: int
    fractions: int
    is_summed: bool = True
    min_peptides: int = 1


@dataclass(frozen=True)
class Description:
    """``scaling`` has the sentences on normalisation and drift, which all contrasts share."""

    questions: list[Question]
    scaling: list[str]
    peptides: PeptideCounts | None = None


def listed(words: Iterable[str], most: int = _MOST_NAMED) -> str:
    """Return words as "a, b and c", or the first ones and how many more there are."""
    words = list(words)
    if len(words) > most:
        words = [*words[: most - 1], f"{len(words) - most + 1} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def counted(count: int, noun: str) -> str:
    """Return a number with its noun, in the plural unless the number is one."""
    ending = "es" if noun.endswith(("ch", "s")) else "s"
    return f"1 {noun}" if count == 1 else f"{int(count):,} {noun}{ending}"


def question(contrast: Contrast, rows: Sequence[Row], is_adjusted: bool) -> Question:
    """Describe a contrast from its ``rows`` of ``design.tsv``.

    Welch's spatial t takes no batches or covariates into its model, and so is not adjusted.
    """
    sentences = [*_tested(contrast, rows), *_model(contrast, rows, is_adjusted), *_left_out(rows)]
    directions = {name: contrast.direction(name) for name in contrast.classes}
    is_simple = contrast.terms == 1 and (contrast.strata == "pair" or not contrast.has_pairs)
    return Question(
        contrast.name,
        _aim(contrast),
        sentences,
        directions,
        len(contrast.units),
        is_simple,
        contrast.ratio,
    )


def _aim(contrast: Contrast) -> str:
    if contrast.span:
        return f"a straight-line trend of its log amount with {contrast.name}"
    if contrast.second:
        return (
            f"an interaction: whether its change along {contrast.columns[1]} differs between "
            f"{listed(contrast.classes)}"
        )
    if contrast.is_pair:
        return f"a difference between {listed(contrast.classes)}"
    return f"any difference among {listed(contrast.classes)}"


def _tested(contrast: Contrast, rows: Sequence[Row]) -> Iterator[str]:
    units = len(contrast.units)
    if contrast.span:
        yield f"The test took {counted(units, 'sample')}."
    else:
        levels = contrast.levels
        sizes = (f"{levels.count(n):,} of {name}" for n, name in enumerate(contrast.classes))
        yield f"The test took {counted(units, 'sample')}: {listed(sizes, 12)}."
    runs = sum(row["tested"] for row in rows)
    if runs > units:
        yield f"They come from {runs:,} runs, as the logs of technical replicates were averaged."
    if contrast.second:
        first, *later = contrast.second_levels
        yield (
            f'Changes are from {contrast.columns[1]} {first} to {listed(later)}. A "rising more" '
            "class rises more than the others do, or falls less."
        )


def _model(contrast: Contrast, rows: Sequence[Row], is_adjusted: bool) -> Iterator[str]:
    tested = [row for row in rows if row["tested"]]
    noun = "subject" if all(row["pair"] == row["subject"] for row in tested) else "pair"
    blocks = counted(len(set(contrast.block)), noun)
    batches = len({row["batch"] for row in tested})
    if not is_adjusted:
        yield "Welch's t takes the samples as independent, and adjusts for nothing."
        if contrast.has_pairs or batches > 1:
            yield f"Labels were exchanged only within each {contrast.strata}, for its q-values."
        return
    if contrast.strata == "pair":
        yield f"Samples were compared within each of {blocks}."
    elif contrast.has_pairs:
        yield f"The samples belong to {blocks}, which were a random effect."
    else:
        yield "The samples were taken as independent."
    terms = [f"batch ({counted(batches, 'batch')})"] * (batches > 1) + list(contrast.adjusted_for)
    if terms:
        yield f"The model adjusted for {listed(terms, 20)}."
    else:
        yield "The model had no batch or covariate."


def _left_out(rows: Sequence[Row]) -> Iterator[str]:
    others = [row for row in rows if not row["tested"]]
    types = Counter(row["type"] for row in others)
    controls = [
        counted(types[kind], noun)
        for kind, noun in (
            ("qc", "pooled QC run"),
            ("blank", "blank"),
            ("unlabelled", "unlabelled sample"),
        )
        if types[kind]
    ]
    if controls:
        yield f"The study's {listed(controls)} took no part in the test."
    by_reason: dict[str, list[str]] = {}
    for row in others:
        if row["type"] == "sample":
            by_reason.setdefault(row["reason"], []).append(row["sample"])
    for reason, names in by_reason.items():
        each = "was not tested, as" if len(names) == 1 else "were not tested, each because"
        yield f"{counted(len(names), 'run')} ({listed(names)}) {each} {reason}."


def scaling(method: str, column: str | None, drift_sources: Sequence[str] | None) -> list[str]:
    """Describe the normalisation. ``drift_sources`` has one for each batch, if the order is known.

    ``column`` is the sheet's column by which the areas were divided.
    """
    sentences = [_SCALINGS[method]]
    if column:
        sentences.append(f"Each run's areas were divided by its {column}.")
    if drift_sources is None:
        return [*sentences, "No drift was corrected, as the order of injection is not known."]
    corrected = [source for source in drift_sources if source in _DRIFT_SOURCES]
    if not corrected:
        return [*sentences, "No drift over the sequence was corrected."]
    where = f"in {len(corrected)} of {counted(len(drift_sources), 'batch')} "
    sources = listed(_DRIFT_SOURCES[source] for source in sorted(set(corrected)))
    return [
        *sentences,
        f"Each signal's drift over the sequence was corrected {where * (len(drift_sources) > 1)}"
        f"by a smooth curve through {sources}.",
    ]
