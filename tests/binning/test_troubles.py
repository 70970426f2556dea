"""Studies with one trouble each: it is corrected, or named, and it makes no marker."""

import functools
import re
from dataclasses import replace

import numpy as np
import pytest

from support import find, measured, spread, unaligned
from warpdiff.align.cpm import aligner
from warpdiff.align.quality import is_infusion
from warpdiff.align.task import Task
from warpdiff.binning.belonging import check_belonging
from warpdiff.binning.collect import collect
from warpdiff.binning.overview import overview
from warpdiff.errors import InputError
from warpdiff.evaluate.class_checks import class_differences
from warpdiff.evaluate.run_troubles import run_troubles
from warpdiff.model.contrast import Contrast
from warpdiff.model.runs import Scan
from warpdiff.model.traces import Traces
from warpdiff.results.flags import is_saturated
from warpdiff.stats.cohort.run_checks import units_like_the_other_class
from warpdiff.stats.design import Design
from warpdiff.stats.linear import LinearModel
from warpdiff.stats.moderated.effects import fit_effects

DESIGN = Design.plain(range(4), range(4, 8))
CONTRAST = Contrast(
    "", ("A", "B"), [[k] for k in range(8)], [k < 4 for k in range(8)], [0] * 8, [[]] * 8
)
MZ, RT, HEIGHT = np.random.default_rng(0).uniform((100, 15, 3e4), (900, 185, 3e5), (160, 3)).T


@functools.cache
def scans(k, width=6.0):
    """Of run ``k``. The first ten compounds are four times as high in the first four runs."""
    rng = np.random.default_rng(k)
    height = HEIGHT * rng.lognormal(0, 0.1, 160) * np.where(np.arange(160) < 10 * (k < 4), 4, 1)
    found = []
    for time in np.arange(200.0):
        signal = np.r_[height * np.exp(-0.5 * ((time - RT) * 2.355 / width) ** 2), [2e4] * 8]
        mz = np.r_[MZ, np.linspace(151, 851, 8)] * (1 + rng.normal(0, 1.5e-6, 168))
        mz, signal = np.r_[mz, rng.uniform(100, 900, 20)], np.r_[signal, [500] * 20]
        order = [n for n in np.argsort(mz) if signal[n] > 300]
        found.append(
            Scan(time, mz[order], signal[order] * rng.lognormal(0, 0.05, len(order)), polarity=1)
        )
    return found


def runs_with(change, changed=range(4, 8)):
    return [collect(map(change, scans(k)) if k in changed else scans(k)) for k in range(8)]


def called(study):
    """The markers that are called, with their fold changes, and the number of other calls."""
    ranked = find(study, DESIGN)
    found, chosen = ranked.candidates, ranked.q_value <= 0.01
    near = np.abs(found.mz[chosen, None] / MZ[:10] - 1) < 1e-4
    return near.any(axis=0).sum(), found.log2_fold_change[chosen], (~near.any(axis=1)).sum()


def said(study):
    survey = overview([run.run for run in study.runs], study.grid, range(8))
    own = (run_troubles(run, scale) for run, scale in zip(study.runs, study.scales, strict=True))
    troubles = [f"{k} {text}" for k, texts in enumerate(own) for text in texts]
    return " ".join([*troubles, *class_differences(study, survey.ions, CONTRAST)])


@pytest.mark.parametrize(
    ("ppm", "warning"),
    [
        (lambda scan: 0, ""),
        (lambda scan: 100, "differ in m/z offset, by 100 ppm"),
        (lambda scan: -60 * (scan.rt > 140), "ppm along time"),
        (lambda scan: 30 * (80 < scan.rt < 100), "ppm along time"),
        (lambda scan: scan.rt / 2, "ppm along time"),
        (lambda scan: (scan.mz - 500) / 8, "ppm along m/z"),
        (lambda scan: ((scan.mz - 500) / 70) ** 2 + 20 * np.sin(scan.rt / 30), "ppm along m/z"),
    ],
)
@pytest.mark.parametrize("bins", [{}, {"width": 0.01}])
def test_an_error_of_the_mz_scale_makes_no_marker(ppm, warning, bins):
    study = unaligned(runs_with(lambda s: s._replace(mz=s.mz * (1 + 1e-6 * ppm(s)))), **bins)
    markers, _, others = called(study)
    assert (markers, others) == (10, 0)
    assert warning in said(study) if warning else not said(study)


def test_ions_of_one_class_beside_shared_ones_do_not_bend_the_mz_scale():
    def with_neighbours(scan):
        beside = np.isin(scan.mz.round(), MZ[MZ > 600][::3].round()) & (scan.intensity > 3e3)
        mz = np.r_[scan.mz, scan.mz[beside] * (1 - 60e-6)]
        intensity = np.r_[scan.intensity, scan.intensity[beside]]
        return scan._replace(mz=np.sort(mz), intensity=intensity[mz.argsort()])

    assert [run.drift for run in unaligned(runs_with(with_neighbours)).runs] == [None] * 8


@pytest.mark.parametrize(
    ("start", "end", "left"), [(60, 130, 0.0), (0, 50, 0.01), (150, 180, 0.05)]
)
def test_a_failed_spray_is_missing_and_not_zero(start, end, left):
    def fail(scan):
        return scan._replace(intensity=scan.intensity * (left if start <= scan.rt <= end else 1))

    study = unaligned(runs_with(fail, [1]))
    markers, changes, others = called(study)
    assert (markers, others) == (10, 0)
    assert changes.min() > 1.7
    assert said(study).startswith(f"1 lost its signal from {start} to {end} s")


def test_two_runs_that_fail_at_different_times_lose_no_marker():
    def run(k):
        start = {1: 20, 6: 140}.get(k, np.inf)
        return collect(
            scan._replace(intensity=scan.intensity / (200 if start <= scan.rt < start + 33 else 1))
            for scan in scans(k)
        )

    assert called(unaligned([run(k) for k in range(8)]))[::2] == (10, 0)


def test_a_class_with_a_higher_threshold_is_named():
    def filtered(scan):
        return scan._replace(intensity=scan.intensity * (scan.intensity > 5000))

    assert "differ in the threshold" in said(unaligned(runs_with(filtered)))


def test_missing_values_are_left_out_of_the_fit():
    spread = np.geomspace(0.05, 0.5, 50)[:, None]
    areas = np.random.default_rng(0).lognormal(10, spread, (50, 8)) * np.repeat([4, 1], 4)
    areas[0, [1, 2, 7]] = np.nan
    found = fit_effects(np.log(areas), LinearModel.of(DESIGN), np.zeros((50, 0)))
    logs = np.log(areas[0])
    assert found.change[0] == pytest.approx(np.nanmean(logs[:4]) - np.nanmean(logs[4:]))
    assert found.df[1] - found.df[0] == pytest.approx(3)


def test_clipped_ions_are_flagged():
    study = unaligned(
        runs_with(lambda s: s._replace(intensity=s.intensity.clip(max=4e5)), range(8))
    )
    found = find(study, DESIGN).candidates
    compound = np.abs(found.mz[:, None] - MZ).argmin(axis=1)
    saturated, top = is_saturated(found, study), HEIGHT[compound] * np.where(compound < 10, 4, 1)
    assert saturated[top > 5e5].all()
    assert saturated.any()
    assert not saturated[top < 2.5e5].any()


def test_what_sets_a_run_or_a_class_apart_is_named():
    def scaled(factor):
        return lambda scan: scan._replace(intensity=scan.intensity * factor)

    assert re.match(r"2 has only 1/\d\d+ of", said(unaligned(runs_with(scaled(0.01), [2]))))
    assert re.search(r"total signal, (2\.9|3)", said(unaligned(runs_with(scaled(3)))))
    broad = unaligned([collect(scans(k, 6.0 if k < 4 else 9.0)) for k in range(8)])
    assert "differ in peak width, 1.5-fold" in said(broad)
    study = unaligned(runs_with(None, []))
    late = [replace(warp, aligned=warp.rt + 9 * (k < 4)) for k, warp in enumerate(study.warps)]
    assert "differ in retention time, by 9 s" in said(replace(study, warps=late))


def test_a_run_that_looks_like_the_other_class():
    logs = np.log(measured(unaligned(runs_with(None, [])), DESIGN).features.areas + 1e3)
    assert units_like_the_other_class(logs, DESIGN) == []
    assert units_like_the_other_class(logs, Design.plain(range(3), range(3, 8))) == [3]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda scan: scan._replace(polarity=-1), 'polarity of run "c" is negative'),
        (lambda scan: scan._replace(rt=scan.rt / 60), 'duration of run "c" is 3.32 s'),
        (lambda scan: scans(0)[int(scan.rt)], 'runs "a", "c" are identical'),
    ],
)
def test_a_run_that_does_not_belong_is_refused_by_name(change, message):
    with pytest.raises(InputError, match=message):
        check_belonging(runs_with(change, [2]), "abcdefgh")


def test_a_run_that_was_cut_short_belongs():
    assert (
        check_belonging([collect(scans(0)[:5]), collect(scans(1)), collect(scans(2))], "abc")
        is None
    )


def test_infusion_is_told_from_chromatography():
    rng, mz = np.random.default_rng(0), np.sort(MZ)
    steady = collect(Scan(t, mz, HEIGHT * rng.lognormal(0, 0.2, 160)) for t in np.arange(99.0))
    assert is_infusion(unaligned([steady]).runs[0], MZ)
    assert not is_infusion(unaligned([collect(scans(0))]).runs[0], MZ)


def test_ions_that_drift_singly_get_a_stiff_warp():
    rng, rt = np.random.default_rng(0), np.arange(0, 1000, 1.5)
    centre = rng.uniform(150, 850, 120)
    common = centre + np.outer([-1, 0, 1], 20 + centre / 20)
    own = common + rng.normal(0, 15, common.shape)
    runs = [Traces(rt, np.exp(-0.5 * ((rt[:, None] - times) / 4) ** 2)) for times in own]
    chosen = spread(aligner.align(runs, Task(9.5, 150)), common)
    assert chosen < 3
    assert chosen < spread(aligner.align(runs, Task(9.5, 150, {"warp_smoothing": 0})), common) / 2
