"""One analysis of a study: its samples, its tests and what it needs of the sheet."""

import logging
import statistics
from collections.abc import Sequence

from warpdiff.align.registry import METHODS
from warpdiff.errors import InputError
from warpdiff.formats.tables.cells import parse_number
from warpdiff.model.contrast import Contrast
from warpdiff.model.sample import UNLABELLED, Sample
from warpdiff.study import designs
from warpdiff.study.contrasts import class_names, compared_classes, named, subset
from warpdiff.study.inputs import Inputs
from warpdiff.study.settings import Point, Settings, is_searched, normalisation
from warpdiff.study.study import ABUNDANCE, TABLE, Variant

_LOG = logging.getLogger(__name__)
_OF_SUBJECTS = "sample", UNLABELLED


def build_variant(
    point: Point,
    sheet: list[Sample],
    files: dict[str, list[str]],
    inputs: Inputs,
    is_summed: bool = False,
) -> Variant:
    """Return the analysis of a sheet, and note any problems in ``inputs``.

    If the sheet ``is_summed`` over fractions, its samples are no runs and are not aligned.
    """
    settings = point.settings
    if files["samples"] and not class_names(sheet) and settings["binning"]["polarity"]:
        inputs.note(f"the sheet has no samples of {settings['binning']['polarity']} polarity.")
        sheet = []
    later = [sample for sample in sheet if sample.is_validation]
    kept = tested = [sample for sample in sheet if not sample.is_validation]
    with inputs.checking():
        kept = tested = subset(kept, settings["replicates"], "replicates")
        counts = settings["replicates"], settings["detect"]["replicates"]
        fewer = min(counts) if all(isinstance(count, int) for count in counts) else counts[1]
        tested = subset(kept, fewer, "detect.replicates")
    chosen, known = kept + later, len(inputs.problems)
    samples = sorted(chosen, key=_planned_place)
    read = {sample.name for sample in chosen}
    unread = [sample for sample in sheet if sample.name not in read]
    reasons = {s.name: "the setting detect.replicates leaves it out" for s in kept}
    reasons |= {s.name: "the setting replicates leaves it out" for s in unread}
    for sample in tested:
        reasons.pop(sample.name, None)
    cohort = designs.Cohort(samples, tested, chosen, settings["covariates"])
    cohort = _with_known_covariates(cohort, reasons)
    contrasts, validations = _contrasts(cohort, settings, inputs) if sheet else [], []
    if later and len(inputs.problems) == known:
        _check_apart(tested, later, inputs)
        second = _with_known_covariates(cohort._replace(tested=later), reasons)
        validations = _contrasts(second, settings, inputs, "in the validation set, ")
    methods, numbers = list(settings["align"]["methods"]) if samples else [], {}
    if settings["features"]:
        methods = [TABLE]
    if samples:
        _check_classes(chosen, settings, inputs, len(inputs.problems) > known)
        _resolve_names(
            settings, chosen, [each.classes for each in contrasts if each.is_pair], inputs
        )
        with inputs.checking():
            numbers = _numbers(cohort, settings)
    if samples and not samples[0].path and files["identifications"] and not is_summed:
        for method in methods:
            if method in METHODS and not METHODS[method].landmarks:
                inputs.note(
                    f'align.methods has "{method}", which needs raw runs. '
                    "With identifications alone, use mcca, ridge or tps."
                )
    has_counts = files["spectral_counts"] or files["identifications"] or is_searched(settings)
    methods += [ABUNDANCE] if has_counts else []
    return Variant(
        point.folder,
        point.values,
        settings,
        samples,
        contrasts,
        methods,
        files,
        point.polarity,
        validations,
        numbers,
        unread,
        reasons,
        whole=point.folder,
    )


def _with_known_covariates(cohort: designs.Cohort, reasons: dict[str, str]) -> designs.Cohort:
    """Return the cohort without the samples that lack a covariate, and add to the ``reasons``."""
    lacking = cohort.lacking_covariates()
    reasons |= {name: f"it has no {covariate}" for name, covariate in lacking.items()}
    return cohort._replace(tested=[s for s in cohort.tested if s.name not in lacking])


def _planned_place(sample: Sample) -> tuple[str, str]:
    """Return what sorts the samples of a plan. Raw runs are renumbered once they are read."""
    return sample.column, sample.name


def _contrasts(
    cohort: designs.Cohort, settings: Settings, inputs: Inputs, where: str = ""
) -> list[Contrast]:
    found, compared = [], {}
    with inputs.checking():
        compared = compared_classes(cohort.sheet, settings)
    if settings["outcome"]:
        with inputs.checking(start=where):
            found.append(designs.outcome_contrast(settings["outcome"], cohort))
    if settings["interaction"]:
        with inputs.checking(start=where):
            found.append(designs.interaction_contrast(settings["interaction"], cohort))
    for name, classes in compared.items():
        with inputs.checking(start=where):
            found.append(designs.class_contrast(name, classes, cohort))
    if len({each.name for each in found}) < len(found):
        inputs.note("a contrast has the name of the outcome or the interaction. Rename it.")
    for section, key, value in (("detect", "statistic", "welch"), ("peptides", "test", "ratios")):
        if settings[section][key] == value and not all(each.is_pair for each in found):
            inputs.note(
                f"{section}.{key} is {value}, which only compares two classes. Use moderated."
            )
    return found


def _check_apart(tested: Sequence[Sample], later: Sequence[Sample], inputs: Inputs) -> None:
    for column in ("subject", "pair"):
        one, other = (
            {s.cell(column) for s in own if s.role == "sample"} for own in (tested, later)
        )
        if both := sorted(one & other - {""}):
            inputs.note(
                f'the {column} "{both[0]}" is in the discovery set and in the validation set.'
            )


def _check_classes(
    samples: Sequence[Sample], settings: Settings, inputs: Inputs, failed: bool
) -> None:
    """Numbers in the column ``class`` are more likely a dose or an age than names."""
    classes = class_names(samples)
    is_numeric = len(classes) > 2 and None not in map(parse_number, classes)
    if is_numeric and not (settings["outcome"] or settings["interaction"]):
        text = 'classes are numbers. To test against them as such, set "outcome: class".'
        inputs.note(f"the {text}") if failed else _LOG.warning("The %s", text)


def _numbers(cohort: designs.Cohort, settings: Settings) -> dict[str, list[float]]:
    """The columns that each run needs a number of. A QC run or a blank takes the median."""
    found = {}
    order = [parse_number(sample.cell("order")) for sample in cohort.samples]
    if None not in order:
        found["order"] = [value or 0.0 for value in order]
    elif any(sample.cell("order") for sample in cohort.samples):
        name = cohort.samples[order.index(None)].name
        _LOG.warning(
            'The column "order" is not used, as the run "%s" has no number in it. To correct '
            "drift, give every run its place in the sequence.",
            name,
        )
    column = (
        settings["normalisation"]["column"]
        if normalisation(settings) in ("column", "standards")
        else None
    )
    if column:
        cohort.levels(column, "normalisation.column")
        for sample in cohort.samples:
            if sample.role in _OF_SUBJECTS and not (parse_number(sample.cell(column)) or 0) > 0:
                raise InputError(f'sample "{sample.name}" needs a {column} above zero.')
    for name, own in (("amounts", column), ("outcomes", settings["outcome"])):
        values = [
            parse_number(s.cell(own)) if own and s.role in _OF_SUBJECTS else None
            for s in cohort.samples
        ]
        if given := [value for value in values if value is not None]:
            found[name] = [statistics.median(given) if v is None else v for v in values]
    return found


def _resolve_names(
    settings: Settings, samples: list[Sample], pairs: list[tuple[str, ...]], inputs: Inputs
) -> None:
    """Replace names in ``settings`` with the sheet's spelling of them."""
    align, names, classes = (
        settings["align"],
        [sample.name for sample in samples],
        class_names(samples),
    )
    if align["hbcpm"]["locked"] is None and len(classes) == 2 and pairs:
        align["hbcpm"]["locked"] = pairs[0][1]
    for title, known in (
        ("align.cpm.start", names),
        ("align.dtw.template", names),
        ("align.cow.template", names),
        ("align.hbcpm.locked", classes),
        ("reference.up_in", classes),
    ):
        *path, key = title.split(".")
        section = align[path[1]] if len(path) == 2 else settings[path[0]]
        if section[key] is not None and not (key == "locked" and section[key] is False):
            with inputs.checking():
                section[key] = named(section[key], known, title)
