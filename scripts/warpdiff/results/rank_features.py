"""From the moderated test of compounds to the list of ions that users see."""

from dataclasses import replace

import numpy as np

from warpdiff.annotate.masses import main_features
from warpdiff.features.table import Features, Quantities
from warpdiff.model.area_table import log_areas
from warpdiff.model.arrays import Bools, group_starts, inner_products
from warpdiff.model.matching import near_in_mz
from warpdiff.results.candidates import Candidates, measure
from warpdiff.results.comparison import Comparison
from warpdiff.results.flags import moves_with_its_time
from warpdiff.results.ranked import Isotopes, Ranked
from warpdiff.signal.aligned import AlignedRuns
from warpdiff.signal.windows import Windows
from warpdiff.stats.design import Design
from warpdiff.stats.moderated.stages import Tested
from warpdiff.welch.regions import Regions
from warpdiff.welch.whole_signal import Picture, WholeSignal

_OWN_P = 0.01  # an ion that was grouped by mistake seldom reaches this
_CLEAR_P = 1e-4  # below this, noise moves the place of a difference by under a quarter width
_LOCATING = 50  # So many subjects of each class show where they differ.
_TWIN_REACH = 8  # peak widths: the least distance over which aligners look for a peak


def rank_features(
    study: Quantities, comparison: Comparison, count: int = 1000, q_threshold: float = 0.05
) -> Ranked:
    """Return the best ``count`` ions, and any more that are within ``q_threshold``.

    A compound is listed by its most telling ion, and by the others that show its change alone.
    Its largest ion comes first.
    """
    features = study.features
    groups = study.compounds
    tested = comparison.compounds
    ions = comparison.ions
    compound = groups.compound
    support = ions.t * np.where(tested.t < 0, -1, 1)[compound]
    order = np.lexsort((-support, compound))
    listed = (support > 0) & (ions.p_value <= _OWN_P)
    listed[order[group_starts(compound[order])]] = True
    order = np.lexsort((-np.nansum(features.areas, axis=1), compound, -tested.score[compound]))
    listed &= ~study.is_left_out[compound]
    rows = order[listed[order]]
    rows = rows[: max(count, int((tested.q_value[compound[rows]] <= q_threshold).sum()))]

    changes = ions.changes
    up = changes.up[rows]
    interval = changes.low[rows], changes.high[rows]
    peaks = features.take(rows)
    places = peaks.mz, peaks.rt, peaks.rt_start, peaks.rt_end
    score = tested.score[compound[rows]]
    candidates = Candidates(*places, up == 0, score, changes.estimate[rows], peaks.areas, up)
    _, first, pattern = np.unique(groups.lightest[rows], return_index=True, return_inverse=True)
    lightest = features.mz[groups.lightest[rows]]
    isotopes = Isotopes(groups.charge[rows], groups.isotope[rows], lightest, first[pattern])
    q_value = tested.q_value[compound[rows]]
    return Ranked(candidates, isotopes, q_value, rows, ions.p_value[rows], np.array(interval))


def located(
    ranked: Ranked, study: AlignedRuns, quantities: Quantities, design: Design, threads: int = 1
) -> Ranked:
    """Move each clear candidate's time to where the classes differ, if that is off its top.

    The marker is then one of two compounds that the pooled signal does not part.
    """
    if not design.is_pair:
        return ranked
    candidates = ranked.candidates
    features = quantities.features
    rows = np.flatnonzero((ranked.p_value < _CLEAR_P) & (features.scale[ranked.feature] == 0))
    peaks = features.take(ranked.feature[rows])
    sign = np.where(candidates.up_in_first[rows], 1.0, -1.0)
    regions = Regions(sign, peaks.rt, peaks.rt_start, peaks.rt_end, peaks.mz_low, peaks.mz_high)
    sampled, runs = design.sampled(_LOCATING)
    windows = Windows.of_peaks(replace(study, scales=quantities.scales).of_runs(runs))
    place = measure(regions, windows, sampled, threads).rt
    rt = candidates.rt.copy()
    apart = (np.abs(place - peaks.rt) > peaks.width / 4) & (peaks.width < 2 * study.peak_width)
    rt[rows[apart]] = place.clip(peaks.rt_start, peaks.rt_end)[apart]
    return ranked._replace(candidates=replace(candidates, rt=rt))


def may_be_shifted(
    study: AlignedRuns, features: Features, ions: Tested, ranked: Ranked, q_threshold: float
) -> Bools:
    """Return whether each candidate has a peak of its m/z nearby that changes the other way.

    One peak that elutes later in one class looks the same as two isomers that trade places. The
    twin is a discovery, or else shows a change of its own that makes up for half of this one.
    """
    candidates = ranked.candidates
    change = ions.t * ions.error
    reach = study.grid.width_at(candidates.mz) * (1.0 if study.grid.relative else 0.6)
    row, twin = near_in_mz(features.mz, candidates.mz, reach)
    feature = ranked.feature[row]
    gained = np.nansum(features.areas, axis=1) * np.abs(np.tanh(change / 2))
    evident = (ions.p_value[twin] <= 0.05) & (gained[twin] >= gained[feature] / 2)
    evident |= np.isin(twin, ranked.feature[ranked.q_value <= q_threshold])
    evident &= change[twin] * change[feature] < 0
    evident &= np.abs(features.rt[twin] - features.rt[feature]) <= _TWIN_REACH * study.peak_width
    return np.bincount(row, evident, len(candidates.mz)) > 0


def may_be_suppressed(
    study: Quantities, compounds: Tested, ranked: Ranked, peak_width: float
) -> Bools:
    """Return whether most compounds that elute with each candidate change as it does."""
    compound = study.compounds.compound
    main = main_features(study.compounds, study.features.mean_area())
    is_clear = compounds.is_detected & (study.features.scale[main] < study.broad)
    signs = np.sign(compounds.t[compound[ranked.feature]])
    others = study.features.rt[main[is_clear]], compounds.t[is_clear]
    return moves_with_its_time(ranked.candidates.rt, signs, *others, peak_width)


def whole_signal(
    study: AlignedRuns | None, quantities: Quantities, ions: Tested, design: Design
) -> WholeSignal:
    """Return the runs' inner products, and a picture of the t statistic if there are raw runs."""
    logs = log_areas(quantities.features.areas, quantities.pseudo_count).T
    picture = _picture(study, quantities.features, ions) if study else None
    return WholeSignal(picture, inner_products(logs, design.runs), quantities.scales)


def _picture(study: AlignedRuns, features: Features, ions: Tested) -> Picture:
    """Return a picture of the t statistic, with each feature over its width at half height."""
    ends = np.array([run.run.index[[0, -1]] for run in study.runs])
    picture = Picture.blank([ends.min() - 0.5, ends.max() + 0.5], study.span)
    t = np.abs(ions.t) * np.where(ions.changes.up, -1, 1)
    half = np.minimum(features.width, features.rt_end - features.rt_start) / 2
    for rows in np.array_split(np.argsort(half), len(features) // 4096 + 1):
        points = int(2 * half[rows].max(initial=0) / np.ptp(study.span) * len(picture.values)) + 2
        times = features.rt[rows, None] + np.outer(half[rows], np.linspace(-1, 1, points))
        picture.draw(features.mz[rows], times, np.repeat(t[rows, None], points, 1))
    return picture
