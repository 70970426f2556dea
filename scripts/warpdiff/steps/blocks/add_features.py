"""Adds the blocks' new compounds to the study's features."""

import logging
from pathlib import Path

from warpdiff.features.additions import Additions, with_additions
from warpdiff.features.scales import Scales
from warpdiff.formats.store import load, save
from warpdiff.signal.filter_choice import Smoothing
from warpdiff.steps.blocks._block import Known
from warpdiff.steps.common.loading import without_areas

_LOG = logging.getLogger(__name__)


def run(
    runs: list[Path],
    known: Known,
    known_areas: Path,
    smoothing: Path,
    additions: list[Path],
    features: Path,
    anchors: list[str],
) -> None:
    """Write all features, without areas. ``anchors`` names some of the known runs."""
    scales = Scales(known.aligned(runs, None, anchors), load(smoothing, Smoothing).length)
    old = without_areas(known_areas)
    study = with_additions(old, [load(path, Additions) for path in additions], scales)
    _LOG.info("%d features, of which %d were known", len(study.features), len(old.features))
    save(features, study)
