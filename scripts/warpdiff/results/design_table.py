"""Each run as the model of a contrast saw it, for ``design.tsv``."""

from collections.abc import Mapping, Sequence
from typing import Any

from warpdiff.model.contrast import Contrast
from warpdiff.model.names import order_of_names
from warpdiff.model.sample import Sample
from warpdiff.model.text import heading

IN_VALIDATION = "it is in the validation set"
_BY_TYPE = {
    "qc": "it is a pooled QC run",
    "blank": "it is a blank",
    "unlabelled": "it has no class",
}


def design_rows(
    samples: Sequence[Sample],
    contrast: Contrast | None,
    reasons: Mapping[str, str],
    scales: Sequence[float],
    columns: Sequence[str],
) -> list[dict[str, Any]]:
    """Return a row for each sample, in order of their names.

    ``reasons`` says by name why some samples are in no test. The first samples have ``scales``, and
    the rest were never read. ``columns`` are the further ones of the sheet that the settings use.
    """
    units = contrast.units if contrast else []
    unit_of = {k: number for number, unit in enumerate(units) for k in unit}
    is_paired = contrast is not None and contrast.has_pairs
    numbers: dict[int, int] = {}
    rows = []
    for k in order_of_names([sample.name for sample in samples]):
        sample = samples[k]
        is_tested = k in unit_of
        row = {
            "sample": sample.name,
            "class": sample.group,
            "type": sample.role,
            "contrast": contrast.name if contrast else "",
            "tested": is_tested,
            "reason": "" if is_tested else reasons.get(sample.name) or _reason(sample, contrast),
            "unit": numbers.setdefault(unit_of[k], len(numbers) + 1) if is_tested else None,
            "subject": sample.subject,
            "pair": (sample.pair or sample.subject) if is_tested and is_paired else "",
            "batch": sample.batch,
            "scale_factor": round(scales[k], 5) if k < len(scales) else None,
        }
        for name in columns:
            if heading(name) not in ("class", "subject", "pair", "batch"):
                row[f"{name} (sheet)" if name in row else name] = sample.cell(name)
        rows.append(row)
    return rows


def _reason(sample: Sample, contrast: Contrast | None) -> str:
    if sample.role in _BY_TYPE:
        return _BY_TYPE[sample.role]
    if sample.is_validation:
        return IN_VALIDATION
    if contrast is None:
        return "the study has one class"
    return f"it has no {contrast.name}" if contrast.span else "its class is not in this contrast"
