"""What the kernels of the fit know of one run, and what they have fitted to it so far."""

from typing import NamedTuple

import numpy as np

from warpdiff.features.fit.model import Model
from warpdiff.features.fit.profile import LANES
from warpdiff.model.arrays import Floats, Ints
from warpdiff.signal.aligned import AlignedRuns


class Scans(NamedTuple):
    """A run's scans, continued over the study's span by scans that it did not record.

    ``time`` is in common seconds and ``duration`` in the run's own. ``recorded`` is one or zero.
    Each array ends in ``LANES`` spare entries, and so many scans come ``before`` the run's first.
    ``limit`` is the run's limit of detection, which is the fit's unit of intensity. A detector that
    ``has_threshold`` records nothing below it.
    """

    time: Floats
    duration: Floats
    recorded: Floats
    before: int
    limit: float
    has_threshold: bool

    @classmethod
    def of(cls, study: AlignedRuns, k: int) -> "Scans":
        """Return the scans of run ``k``."""
        own = study.scan_times[k]
        step = study.interval
        before = np.arange(own[0] - step, study.span[0], -step)[::-1]
        after = np.arange(own[-1] + step, study.span[1], step)
        time = np.r_[before, own, after]
        duration = np.gradient(study.runs[k].rt)
        duration = np.pad(duration, (len(before), len(after) + LANES), constant_values=step)
        recorded = np.pad(study.recording(k, time), (0, LANES))
        time = np.pad(time, (0, LANES), "edge")
        time, duration, recorded = np.array([time, duration, recorded], np.float32)
        run = study.runs[k].run
        limit = float(run.detection_limit * study.scales[k]) or 1.0
        return cls(time, duration, recorded, len(before), limit, not run.channels)


class State(NamedTuple):
    """The fit of one run so far. Intensities are in units of its limit of detection.

    Each compound has the (2) start and stop of its scans in ``window``, and its ``elution``, as in
    ``Model``. A peak of height one has the area ``unit_area``, of which the run recorded
    ``recorded_area``. Each ion has a ``height`` above its ``baseline``. Its own XIC alone gives
    ``own_height``, with a standard ``error``, after other ions have taken the height ``overlap``.
    ``fitted`` is what each entry of the XICs gets from its ion, and ``explained`` what each
    centroid gets from all ions.
    """

    window: Ints
    elution: Floats
    unit_area: Floats
    recorded_area: Floats
    height: Floats
    baseline: Floats
    own_height: Floats
    error: Floats
    overlap: Floats
    fitted: Floats
    explained: Floats

    @classmethod
    def start(cls, model: Model, window: Ints, entries: int) -> "State":
        """Return the state in which all compounds are typical, for XICs of so many ``entries``."""
        unit_area, recorded_area = np.zeros((2, len(window)), np.float32)
        baseline, own_height, error, overlap = np.zeros((4, len(model.height)), np.float32)
        fitted, explained = np.zeros((2, entries), np.float32)
        of_compounds = window, model.elution.copy(), unit_area, recorded_area
        of_ions = model.height.copy(), baseline, own_height, error, overlap
        return cls(*of_compounds, *of_ions, fitted, explained)
