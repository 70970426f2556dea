"""Regions, areas and compounds, on runs in which each trouble has an m/z of its own."""

from dataclasses import fields

import numpy as np
import pytest

from support import measured, unaligned
from warpdiff.binning.collect import collect
from warpdiff.features.detect.find import find_features
from warpdiff.features.quantify import quantify
from warpdiff.features.scales import Scales
from warpdiff.features.table import Features
from warpdiff.model.arrays import CARBON_13
from warpdiff.model.runs import Scan
from warpdiff.results.comparison import compare
from warpdiff.results.rank_features import may_be_shifted, rank_features
from warpdiff.stats.design import Design
from warpdiff.stats.options import Options

RUNS, WIDTH, FLOOR = 10, 6.0, 500
DESIGN = Design.plain(range(5), range(5, RUNS))
RT, CASE = np.arange(0, 400, 0.75), np.arange(RUNS) < 5
MASS, PEPTIDE = 430.2, 1400.7
FORMS = {
    "[M+H]+": MASS + 1.007276,
    "[M+Na]+": MASS + 22.989221,
    "[M+H-H2O]+": MASS - 17.003289,
    "[M+2H]2+": PEPTIDE / 2 + 1.007276,
    "[M+3H]3+": PEPTIDE / 3 + 1.007276,
}


def signals(rng):
    """(m/z, (run, scan) intensity) of every ion."""

    def amount(height, fold=1.0):
        return (height * rng.lognormal(0, 0.15, RUNS) * np.where(CASE, fold, 1))[:, None]

    def peak(rt, width=WIDTH):
        return np.exp(-0.5 * ((RT - np.reshape(rt, (-1, 1))) * 2.355 / width) ** 2)

    for mz in np.linspace(800, 990, 150):
        yield mz, amount(10 ** rng.uniform(4, 6)) * peak(rng.uniform(30, 370))
    yield 101, amount(1e5, 3) * peak(100) + amount(1e6) * peak(114)  # isomers
    yield 111, amount(1e5) * peak(np.where(CASE, 106, 100))  # later by one width
    yield 121, amount(1e5) * peak(np.where(CASE, 118, 100))  # by three
    yield 131, amount(1e5) * peak(np.where(CASE, 142, 100))  # by seven
    yield 141, amount(2e4, 3) * np.ones(len(RT))  # infusion
    yield 151, amount(2e4, 3) * peak(200, 70)  # a hump
    yield 161, amount(1e5, 3) * peak(200, 20)  # a wide peak
    yield 171, amount(1e5) * CASE[:, None] * (np.abs(RT - 200) < 1)  # a blip
    yield 181, amount(1e5) * CASE[:, None] * peak(200)  # in one class only
    yield 191, amount(1e5) * peak(200, 100) + amount(5e4, 4) * peak(180)  # a peak on a hump
    yield 201, amount(1e5, 4) * peak(200) * (np.arange(RUNS) != 0)[:, None]  # one empty area
    yield 211, amount(1e5, 3) * peak(200)
    yield 211 * (1 + 20e-6), amount(1e6) * peak(200)  # a close isobar
    yield 221, np.full((RUNS, 1), 1e5) * peak([200, 200, 200, 205, 200, 200, 200, 211, 200, 200])
    small, peptide = amount(1e5, 3) * peak(250), amount(1e5, 3) * peak(300)
    for name, mz in FORMS.items():
        charge = int(name[-2]) if name[-2].isdigit() else 1
        for step, share in enumerate((1, 0.25) if charge == 1 else (1, 0.7, 0.3)):
            yield mz + step * CARBON_13 / charge, share * (small if charge == 1 else peptide)
    yield MASS + 38.963158, amount(1e5) * peak(250)  # where the potassium adduct would be


@pytest.fixture(scope="module")
def aligned():
    rng = np.random.default_rng(0)
    mz, level = map(np.array, zip(*sorted(signals(rng), key=lambda ion: ion[0]), strict=True))
    level *= rng.lognormal(0, 0.05, level.shape)

    def scans(k):
        for rt, own in zip(RT, level[:, k].T, strict=True):
            seen = own > FLOOR
            yield Scan(rt, mz[seen] * (1 + rng.normal(0, 1e-6, seen.sum())), own[seen], polarity=1)

    return unaligned([collect(scans(k)) for k in range(RUNS)])


@pytest.fixture(scope="module")
def quantities(aligned):
    return measured(aligned, DESIGN)


@pytest.fixture(scope="module")
def calls(aligned, quantities):
    """A function from an m/z to the (time, log2 fold change, flagged as shifted) of its calls."""
    tested = compare(quantities, DESIGN, Options())
    ranked = rank_features(quantities, tested)
    found = ranked.candidates
    shifted = may_be_shifted(aligned, quantities.features, tested.ions, ranked, 0.05)
    rows = np.c_[found.rt, found.log2_fold_change, shifted]
    return lambda mz: rows[(ranked.q_value <= 0.05) & (np.abs(found.mz / mz - 1) < 5e-6)].tolist()


def at(quantities, mz):
    return np.flatnonzero(np.abs(quantities.features.mz / mz - 1) < 5e-6)


@pytest.mark.parametrize(
    ("mz", "rt", "fold"),
    [(101, 100, 3), (151, 200, 3), (161, 200, 3), (191, 180, 4), (211, 200, 3)],
)
def test_a_change_is_called_once_with_its_time_and_size(calls, mz, rt, fold):
    assert calls(mz) == [[pytest.approx(rt, abs=4), pytest.approx(np.log2(fold), abs=0.45), 0]]


def test_infusion_is_testable(calls):
    assert [change for _, change, _ in calls(141)] == [pytest.approx(np.log2(3), abs=0.4)]


@pytest.mark.parametrize("mz", [111, 121, 171, 211 * (1 + 20e-6), MASS + 38.963158])
def test_shifts_blips_and_neighbours_are_not_called(calls, mz):
    assert calls(mz) == []


def test_a_shift_too_far_to_follow_is_flagged(calls):
    assert sorted((change > 0, flag) for _, change, flag in calls(131)) == [(False, 1), (True, 1)]


def test_an_absent_ion_has_an_area_of_zero_and_a_finite_change(calls, quantities):
    [(_, change, _)] = calls(181)
    assert 4 < change < 15
    assert (quantities.features.areas[at(quantities, 181), 5:] == 0).all()


def test_one_empty_area_does_not_reverse_a_change(quantities):
    ions = compare(quantities, DESIGN, Options()).ions
    [row] = at(quantities, 201)
    assert np.sign(ions.changes.estimate[row]) == np.sign(ions.t[row]) == 1


def test_an_area_is_the_whole_peak_even_in_a_run_that_drifts(quantities):
    [areas] = quantities.features.areas[at(quantities, 221)] / quantities.scales
    np.testing.assert_allclose(areas, 1e5 * WIDTH * 1.0645, rtol=0.08)


def test_adducts_losses_and_charges_make_one_compound(quantities):
    groups, rows = quantities.compounds, [at(quantities, mz)[0] for mz in FORMS.values()]
    assert [groups.form[row] for row in rows] == list(FORMS)
    assert groups.charge[rows].tolist() == [1, 1, 1, 2, 3]
    assert np.bincount(groups.compound)[groups.compound[rows]].tolist() == [6] * 5
    assert len(set(groups.compound[rows])) == 2


def test_the_filter_that_the_tvd_chose_sets_smoothing_and_shifts(aligned):
    short, long = (measured(aligned, DESIGN, filter_length=length) for length in (1, 12))
    assert long.sigma > short.sigma
    assert long.farthest_shift > short.farthest_shift
    assert not np.array_equal(*(q.features.areas[at(q, 101)] for q in (short, long)))


@pytest.mark.parametrize("parts", [3, 500])
def test_threads_and_parts_change_nothing(aligned, parts):
    scales = Scales(aligned, 4.0)
    whole = find_features(scales, DESIGN.runs)
    numbers = range(parts) if parts < 10 else [*range(100), parts - 1]
    joined = Features.join(
        [find_features(scales, DESIGN.runs, slice(n, None, parts), 2) for n in numbers]
    )
    for field in fields(Features):
        np.testing.assert_array_equal(getattr(joined, field.name), getattr(whole, field.name))


def study_of(traces, threshold=FLOOR):
    """Eight runs of steady ions, and of the (m/z, (run, scan) intensity) ``traces``."""
    rng = np.random.default_rng(1)
    steady = [(mz, 1e5 * gaussian(rng.uniform(30, 370))) for mz in np.linspace(800, 990, 60)]
    ions = sorted([*traces, *steady], key=lambda ion: ion[0])
    mz = np.array([ion[0] for ion in ions])
    level = np.array([np.broadcast_to(ion[1], (8, len(RT))) for ion in ions])
    level = level * rng.lognormal(0, 0.03, level.shape)

    def scans(k):
        for rt, own in zip(RT, level[:, k].T, strict=True):
            seen = own > threshold
            stray = np.sort(rng.uniform(1000, 1400, 20))
            at = np.r_[mz[seen] * (1 + rng.normal(0, 5e-7, seen.sum())), stray]
            yield Scan(rt, at, np.r_[own[seen], np.full(20, 1.01 * threshold)], polarity=1)

    return measured(
        unaligned([collect(scans(k)) for k in range(8)]), Design.plain(range(4), range(4, 8))
    )


def gaussian(rt, width=WIDTH):
    """Of equal area at any width."""
    rt, width = (np.reshape(each, (-1, 1)) for each in (rt, width))
    return np.exp(-0.5 * ((RT - rt) * 2.355 / width) ** 2) * WIDTH / width


AREA = WIDTH * 1.0645
LEVELS = np.array([1, 3, 1.5, 2, 4, 1.2, 2.5, 1.7])[:, None]


@pytest.fixture(scope="module")
def awkward():
    is_odd = np.arange(8) == 3
    return study_of(
        [
            (101, 1e6 * gaussian(200 + 8 * is_odd, WIDTH * (1 + 2 * is_odd))),
            (111, 1e6 * gaussian(2)),
            (121, 1e6 * LEVELS * gaussian(200) + 5e5 * gaussian(211)),
            (131, FLOOR * 1.2 * LEVELS * gaussian(200)),
            (141, 1e6 * gaussian(200) + 4e5 * gaussian(222)),
            (200, 1e8 * LEVELS * gaussian(100)),
            (200 * (1 + 90e-6), 5e5 * LEVELS * gaussian(100)),
            (155.123, 1e6 * LEVELS * gaussian(100)),
            (165.123, 1e6 * LEVELS[::-1] * gaussian(100)),
            (704.5225, 2e6 * LEVELS * gaussian(300)),
        ]
    )


def areas_at(study, mz):
    rows = at(study, mz)
    return study.features.areas[rows[np.argsort(study.features.rt[rows])]] / study.scales


def test_a_late_and_broad_peak_keeps_its_area(awkward):
    [areas] = areas_at(awkward, 101)
    np.testing.assert_allclose(areas, areas.mean(), 0.04)
    assert areas.mean() == pytest.approx(1e6 * AREA, rel=0.04)


def test_a_peak_that_the_start_cuts_is_steady(awkward):
    [areas] = areas_at(awkward, 111)
    assert areas.std() < 0.03 * areas.mean()
    assert areas.mean() > 0.7e6 * AREA


def test_overlapping_peaks_share_their_signal_out(awkward):
    first, second = areas_at(awkward, 121) / AREA
    np.testing.assert_allclose(first + second, 1e6 * LEVELS[:, 0] + 5e5, 0.06)
    assert second.std() < 0.1 * second.mean()


def test_a_peak_that_was_seeded_twice_is_one_feature(aligned):
    scales = Scales(aligned, 0.0)
    seeds = find_features(scales, DESIGN.runs)
    once, twice = (quantify([seeds] * count, scales, DESIGN.runs).features for count in (1, 2))
    is_peak = [(each.mz > 800) & (each.scale < scales.broad) for each in (once, twice)]
    assert twice.areas[is_peak[1]] == pytest.approx(once.areas[is_peak[0]], rel=0.05)


def test_isomers_that_drift_into_one_hump_keep_their_summed_area():
    late = np.array([-6, -6, 0, 0, 0, 0, 6, 6])
    study = study_of([(101, 4e5 * gaussian(186 + late) + 1e6 * gaussian(200 + late))])
    assert areas_at(study, 101).mean(axis=1).sum() == pytest.approx(1.4e6 * AREA, rel=0.15)


def test_a_peak_near_the_threshold_keeps_its_fold_changes(awkward):
    np.testing.assert_allclose(areas_at(awkward, 131)[0], FLOOR * 1.2 * LEVELS[:, 0] * AREA, 0.2)


def test_isomers_in_one_proportion_are_two_features(awkward):
    np.testing.assert_allclose(areas_at(awkward, 141).mean(axis=1) / AREA, [1e6, 4e5], 0.05)


def test_a_side_lobe_and_a_fragment_join_their_compound(awkward):
    peak, lobe, fragment, other, later = (
        at(awkward, mz)[0] for mz in (200, 200.018, 155.123, 165.123, 704.5225)
    )
    compound = awkward.compounds.compound
    assert awkward.side_lobes.tolist() == [lobe]
    assert compound[peak] == compound[lobe] == compound[fragment]
    assert len({compound[peak], compound[other], compound[later]}) == 3


def test_runs_that_lack_a_weak_peak_do_not_widen_its_error():
    is_case = (np.arange(8) < 4)[:, None]
    study = study_of([(101, 3 * FLOOR * gaussian(200)), (111, 3 * FLOOR * gaussian(200) * is_case)])
    always, sometimes = (study.errors[at(study, mz)] for mz in (101, 111))
    assert sometimes == pytest.approx(always, rel=0.2)
