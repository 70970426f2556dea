"""Studies whose samples were fractionated. Each fraction is aligned and measured on its own."""

import copy
import logging
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from warpdiff.model.sample import Sample
from warpdiff.model.text import heading
from warpdiff.study.inputs import Inputs
from warpdiff.study.settings import Point, Settings, named_columns
from warpdiff.study.study import ABUNDANCE, Variant
from warpdiff.study.variant import build_variant

_LOG = logging.getLogger(__name__)


def build_with_fractions(
    point: Point, sheet: list[Sample], files: dict[str, list[str]], inputs: Inputs
) -> Variant:
    """Return the analysis of the sheet. If it has fractions, its samples are their sums.

    Only peptides can be recognised in several fractions, so other studies have none.
    """
    fractions = list(dict.fromkeys(run.cell("fraction") for run in sheet))
    is_covariate = "fraction" in map(heading, named_columns(point.settings))
    if len(fractions) < 2 or is_covariate:
        return build_variant(point, sheet, files, inputs)
    if not (files["fasta"] or files["identifications"]):
        _LOG.warning(
            'The column "fraction" is not used, so all runs are aligned to each other. Fractions '
            "are summed only for peptides, which need fasta or identifications."
        )
        return build_variant(point, sheet, files, inputs)
    for run in sheet:
        if not run.cell("fraction") or not (run.subject or run.role != "sample"):
            inputs.note(f'the sheet has fractions, so "{run.name}" needs a fraction and a subject.')
            return build_variant(point, sheet, files, inputs)
    sample_of = _sample_names(sheet, point.settings)
    runs_of: dict[str, list[Sample]] = {}
    for run in sheet:
        runs_of.setdefault(sample_of[run.name], []).append(run)
    _warn_of_missing_fractions(runs_of, fractions)
    summed = [_summed(name, runs) for name, runs in runs_of.items()]
    whole = build_variant(point, summed, files, inputs, is_summed=True)
    chosen = {sample.name for sample in whole.samples}
    parts = []
    for fraction in sorted(fractions):
        runs = [r for r in sheet if r.cell("fraction") == fraction and sample_of[r.name] in chosen]
        with inputs.about(f'in fraction "{fraction}", '):
            part = build_variant(_in_fraction(point, fraction), runs, files, inputs)
        methods = [method for method in part.methods if method != ABUNDANCE]
        parts.append(replace(part, methods=methods, whole=whole.folder))
    return replace(whole, fractions=parts, sample_of=sample_of)


def _sample_names(sheet: Sequence[Sample], settings: Settings) -> dict[str, str]:
    """Return the name of each run's sample: its subject, and more if that has several samples."""
    columns = [*(settings["interaction"] or ()), *filter(None, [settings["outcome"]])]
    keys = [(run.subject, run.group, *map(run.cell, columns)) for run in sheet]
    samples_of_subject = Counter(key[0] for key in set(keys))
    is_plain = [bool(key[0]) and samples_of_subject[key[0]] == 1 for key in keys]
    return {
        run.name: key[0] if plain else ", ".join(dict.fromkeys(filter(None, key)))
        for run, key, plain in zip(sheet, keys, is_plain, strict=True)
    }


def _summed(name: str, runs: Sequence[Sample]) -> Sample:
    """Return the sample of some runs. It has no file, and no one place in the sequence."""
    first = runs[0]
    others = {key: cell for key, cell in first.others.items() if key not in ("order", "fraction")}
    batch = " and ".join(sorted({run.batch for run in runs} - {""}))
    return Sample(
        name, first.group, "", first.role, first.subject, first.pair, batch, others=others
    )


def _in_fraction(point: Point, fraction: str) -> Point:
    """The whole study has chosen its replicates already, and by the names of its samples."""
    settings = copy.deepcopy(point.settings)
    settings["replicates"] = settings["detect"]["replicates"] = None
    return point._replace(settings=settings, fraction=fraction)


def _warn_of_missing_fractions(runs_of: dict[str, list[Sample]], fractions: list[str]) -> None:
    for name, runs in runs_of.items():
        present = {run.cell("fraction") for run in runs}
        lacking = [fraction for fraction in fractions if fraction not in present]
        if lacking and runs[0].role == "sample":
            _LOG.warning(
                'The sample "%s" lacks the fraction "%s", so the peptides of that fraction have '
                "no area in it. If it was measured, add its run to the sheet.",
                name,
                '", "'.join(lacking),
            )
