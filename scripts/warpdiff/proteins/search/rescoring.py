"""Scores a study's hits anew, with Percolator (Käll et al. 2007) as OpenMS carries it."""

import logging
import zlib

import numpy as np
import pandas as pd

from warpdiff.model.arrays import Bools, Floats
from warpdiff.proteins.abundance import composition
from warpdiff.proteins.decoys import decoy_q_values
from warpdiff.proteins.search.engine import logged_output

_LOG = logging.getLogger(__name__)
_TRAINING_Q = 0.05  # A stricter limit would leave a small study nothing to learn from.
_MOST_TRAINING = 20_000  # hits; a linear model of twenty measures gains nothing from more
_FEWEST_DECOYS = 20
_FEWEST_TIMED = 100  # peptides, for a model of retention with 22 coefficients
_FOLDS = 3


def rescored(hits: pd.DataFrame, evidence: Floats, max_q: float, seed: int) -> Floats | None:
    """Return a score for each hit, or None if it would accept no more than the engine's own.

    ``hits`` has the columns of ``Hits``, and ``is_decoy``. ``evidence`` is (hit, measure).
    """
    import pyopenms

    score = hits["score"].to_numpy()
    is_decoy = hits["is_decoy"].to_numpy()
    is_sure = (decoy_q_values(score, is_decoy, 0) <= _TRAINING_Q) & ~is_decoy
    if is_decoy.sum() < _FEWEST_DECOYS or not is_sure.any():
        return None
    measures = np.nan_to_num(np.c_[score, evidence, _further_evidence(hits, is_sure)])
    measures = np.ascontiguousarray(measures[:, np.ptp(measures, axis=0) > 0])
    given = pyopenms.RescoreInput()
    given.set_features_np(measures)
    given.set_is_decoy_np(is_decoy.copy())
    given.feature_names = [f"measure {number}" for number in range(measures.shape[1])]
    percolator = pyopenms.Percolator()
    parameters = percolator.getParameters()
    settings = {"train_fdr": _TRAINING_Q, "test_fdr": _TRAINING_Q, "num_threads": 1}
    settings |= {"subset_max_train": _MOST_TRAINING, "seed": seed % 20_000 + 1}
    for name, value in settings.items():
        parameters.setValue(name, value)
    percolator.setParameters(parameters)
    try:
        with logged_output():
            learnt = np.array(percolator.rescore(given).scores)
    except RuntimeError as error:
        _LOG.info("Percolator learnt nothing, so the engine's scores stay: %s", error)
        return None
    before, after = (
        np.sum((decoy_q_values(each, is_decoy, 0) <= max_q) & ~is_decoy) for each in (score, learnt)
    )
    _LOG.info("%d hits pass by the engine's score, and %d by Percolator's", before, after)
    return learnt if after >= before else None


def _further_evidence(hits: pd.DataFrame, is_sure: Bools) -> Floats:
    """Return (hit, measure) facts of the peptide, and its errors in mass and in retention."""
    errors = hits["error_ppm"]
    offset = errors[is_sure].groupby(hits["sample"]).median()
    apart = (errors - hits["sample"].map(offset).fillna(errors[is_sure].median())).abs()
    return np.column_stack(
        [
            apart,
            np.log1p(apart),
            _retention_error(hits, is_sure),
            np.log(hits["sequence"].str.len()),
            hits["sequence"].str[:-1].str.count("[KR]"),
            hits["peptide"].str.count(r"[^C]\["),
            *(hits["charge"] == charge for charge in (1, 2, 3)),
        ]
    )


def _retention_error(hits: pd.DataFrame, is_sure: Bools) -> Floats:
    """Return the root of how far each hit elutes from where its amino acids predict.

    A peptide is judged by a fit to other peptides, which could otherwise favour the targets.
    """
    peptide, sequences = pd.factorize(hits["sequence"])
    place = hits.groupby("sample")["rt"].rank(pct=True).to_numpy()
    known = pd.Series(place[is_sure]).groupby(peptide[is_sure]).median()
    if len(known) < _FEWEST_TIMED:
        return np.zeros(len(hits))
    counts = composition(list(sequences), 21).toarray()
    counts = np.c_[counts, np.log(counts.sum(axis=1))]
    fold = np.array([zlib.crc32(each.encode()) % _FOLDS for each in sequences])
    predicted = np.zeros(len(sequences))
    for number in range(_FOLDS):
        others = known[fold[known.index] != number]
        slopes = np.linalg.lstsq(counts[others.index], others.to_numpy(), rcond=None)[0]
        predicted[fold == number] = counts[fold == number] @ slopes
    return np.sqrt(np.abs(place - predicted[peptide].clip(0, 1)))
