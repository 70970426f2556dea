"""Decides where an analysis of raw runs takes its clock and its features from."""

import copy
from collections.abc import Sequence
from dataclasses import replace

from warpdiff.model.names import LEARNING
from warpdiff.study.blocks import BLOCK_SIZE, MOST_POOLED, Blocks, learning_set
from warpdiff.study.inputs import Inputs
from warpdiff.study.stored import StoredStudy
from warpdiff.study.study import ABUNDANCE, Variant

_NAMED_RUNS = "align.cpm.start", "align.dtw.template", "align.cow.template"


def with_blocks(variant: Variant, stored: Sequence[StoredStudy], inputs: Inputs) -> Variant:
    """Return the analysis with its blocks, if it is large or extends the ``stored`` studies."""
    if variant.fractions:
        parts = [with_blocks(part, stored, inputs) for part in variant.fractions]
        return replace(variant, fractions=parts)
    size = variant.settings["block_size"]
    if stored:
        return _extending(variant, stored, size or BLOCK_SIZE, inputs)
    if not variant.has_runs or len(variant.samples) <= (size or MOST_POOLED):
        return variant
    learning = _learning_variant(variant, size or BLOCK_SIZE)
    blocks = Blocks.of(variant.samples, learning.samples, size or BLOCK_SIZE)
    return replace(variant, learning=learning, blocks=blocks)


def _learning_variant(variant: Variant, size: int) -> Variant:
    """Return the learning set as a study that is only aligned and measured, from its signal."""
    tested = [variant.samples[k] for k in variant.tested_runs]
    names = learning_set(tested, size, list(filter(None, map(variant.setting, _NAMED_RUNS))))
    settings = copy.deepcopy(variant.settings)
    settings["fasta"] = settings["identifications"] = None
    return replace(
        variant,
        folder=variant.folder + LEARNING,
        whole=variant.folder + LEARNING,
        settings=settings,
        samples=[sample for sample in variant.samples if sample.name in names],
        contrasts=[],
        validations=[],
        numbers={},
        methods=[method for method in variant.methods if method != ABUNDANCE],
        files=variant.files | {"fasta": [], "identifications": []},
    )


def _extending(
    variant: Variant, stored: Sequence[StoredStudy], size: int, inputs: Inputs
) -> Variant:
    earlier = {each.method: each for each in stored if each.polarity == variant.polarity}
    for method in set(variant.methods) - {*earlier, ABUNDANCE}:
        inputs.note(f'the study that this one extends was not aligned by "{method}".')
    earlier = {method: earlier[method] for method in variant.methods if method in earlier}
    if not earlier:
        return variant
    first, *others = earlier.values()
    if any(other.folders != first.folders for other in others):
        inputs.note("the stored methods have different runs. Name one in align.methods.")
    return replace(variant, earlier=earlier, blocks=Blocks.of(variant.samples, first.samples, size))
