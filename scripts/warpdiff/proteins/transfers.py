"""Match between runs: checks a peptide's signal in the runs that took no spectrum of it."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from warpdiff.features.fit.envelopes import Sightings, sight_targets
from warpdiff.model.arrays import Bools, Floats, Ints
from warpdiff.proteins.decoys import decoy_q_values
from warpdiff.proteins.places import Places
from warpdiff.runtime.parallel import map_threads
from warpdiff.signal.aligned import AlignedRuns
from warpdiff.stats.cohort.logistic import fit_logistic

# A decoy is heavier by a whole number of these steps, which keeps it among the masses that peptides
# have. So it meets other peptides as often as a false transfer does.
_MASS_STEP = 1.000495
_DECOY_STEPS = np.array([-13, -11, -9, -7, 7, 9, 11, 13])
_KNOWN_APEX = 0.15  # widths; the apex of a run's own spectrum is only found again
_ENOUGH_DECOYS = 2000  # A study with fewer transfers gets several decoys of each.
# The first score, of the measures that _evidence lists. A small study keeps it.
_FIRST_WEIGHTS = np.array([-2.0, -1.5, -4.0, -0.5, 0.0, 3.0, 2.0])
_TRAINING_Q = 0.05
_ROUNDS = 2
_FEWEST_TO_LEARN = 400  # of each kind, for a score of 20 terms
_MOST_TO_LEARN = 100_000
_CLEAR_HEIGHT = 10.0  # Beyond so many limits of detection, height adds no certainty.


@dataclass(frozen=True)
class Transfers:
    """Each (peptide, run) peak's common time ``apex``, and its ``area`` at that place.

    It ``is_found`` if the run identified it, or if it passes the check. ``q_value`` is that of a
    transfer, and NaN in a run that identified it. ``runs`` has the runs' numbers in the study.
    """

    runs: Ints
    apex: Floats
    area: Floats
    is_found: Bools
    q_value: Floats

    @classmethod
    def joined(cls, blocks: Sequence["Transfers"]) -> "Transfers":
        """Return the runs of all ``blocks``, in order of their numbers."""
        order = np.argsort(np.concatenate([block.runs for block in blocks]))
        columns = (
            np.concatenate([getattr(block, each.name) for block in blocks], axis=-1)[..., order]
            for each in fields(cls)
        )
        return cls(*columns)


def check_transfers(
    study: AlignedRuns, runs: Sequence[int], places: Places, max_q: float, threads: int
) -> Transfers:
    """Seek each peptide in a block of the numbered ``runs``, and decoys where it has no spectrum.

    The score weighs mass, time and isotopes. It knows nothing of the peptide's area in other runs,
    so a true change does not count against a transfer. The q-values count the decoys as if every
    sought peptide were absent, and so bound the share of false transfers.
    """
    places = replace(places, apex=places.apex[:, runs])
    lacks = np.isnan(places.apex)
    copies = int(np.clip(_ENOUGH_DECOYS // max(lacks.sum(), 1), 1, len(_DECOY_STEPS)))
    by_run = map_threads(lambda k: _seek(study, k, places, copies), range(len(study.runs)), threads)
    apex, area, evidence, of_decoys = zip(*by_run, strict=True)
    sought = np.concatenate([*evidence, *of_decoys])
    is_decoy = np.arange(len(sought)) >= lacks.sum()
    q_value = np.full(lacks.shape, np.nan)
    q_value.T[lacks.T] = _q_values(sought, is_decoy, copies)[~is_decoy]
    areas = np.column_stack(area)
    is_found = (areas > 0) & ~(q_value > max_q)
    return Transfers(np.array(runs), np.column_stack(apex), areas, is_found, q_value)


def _seek(
    study: AlignedRuns, k: int, places: Places, copies: int
) -> tuple[Floats, Floats, Floats, Floats]:
    """Return each peptide's apex and area in run ``k``, and its transfers' and decoys' evidence."""
    targets = places.targets
    points = study.runs[k].between(0, np.inf)
    lacks = np.isnan(places.apex[:, k])
    expected = replace(targets, rt=np.where(lacks, targets.rt, places.apex[:, k]))
    spread = np.where(lacks, places.drift, _KNOWN_APEX * targets.width)
    seen = sight_targets(study, k, points, expected, spread)
    decoys = []
    for copy in range(copies):
        steps = _DECOY_STEPS[(targets.target + k + copy) % len(_DECOY_STEPS)]
        moved = targets.shifted(_MASS_STEP * steps / np.maximum(places.charge, 1))
        moved = moved.take(np.flatnonzero(lacks))
        by_chance = sight_targets(study, k, points, moved, spread[lacks])
        decoys.append(_evidence(by_chance, moved.rt, places.drift))
    evidence = _evidence(seen, targets.rt, places.drift)[lacks]
    return seen.apex, seen.area, evidence, np.concatenate(decoys)


def _evidence(seen: Sightings, rt: Floats, drift: float) -> Floats:
    """Return the (peak, measure) evidence that each peak is the peptide expected at ``rt``."""
    has_signal = seen.height > 0
    measures = [
        np.log1p(((seen.apex - rt) / drift) ** 2),
        np.log1p(seen.error_ppm**2),
        np.sqrt(seen.misfit),
        np.sqrt(seen.excess),
        np.log(1.002 - seen.coelution),
        seen.prominence,
        np.minimum(np.log(seen.height + 1e-9), np.log(_CLEAR_HEIGHT)),
    ]
    return np.where(has_signal[:, None], np.column_stack(measures), np.nan)


def _q_values(evidence: Floats, is_decoy: Bools, copies: int) -> Floats:
    """Return the q-value of each peak, by a score that is learnt if there are decoys enough.

    A weak peak is less exact in every measure, so the learnt score lets each go with the height.
    """
    has_signal = np.isfinite(evidence[:, 0])
    score = np.where(has_signal, np.nan_to_num(evidence) @ _FIRST_WEIGHTS, -np.inf)
    q_value = decoy_q_values(score, is_decoy, decoys_each=copies)
    for _ in range(_ROUNDS):
        is_true = (q_value <= _TRAINING_Q) & ~is_decoy & has_signal
        if min(is_true.sum(), (is_decoy & has_signal).sum()) < _FEWEST_TO_LEARN:
            break
        terms = evidence[has_signal] - evidence[has_signal].mean(axis=0)
        terms = np.c_[terms, terms**2, terms[:, :-1] * terms[:, -1:]]
        known = np.flatnonzero((is_true | is_decoy)[has_signal])
        known = known[:: len(known) // _MOST_TO_LEARN + 1]
        slopes = fit_logistic(terms[known], is_true[has_signal][known] * 1.0)[:-1]
        score[has_signal] = terms @ slopes
        q_value = decoy_q_values(score, is_decoy, decoys_each=copies)
    return np.where(has_signal, q_value, 1.0)
