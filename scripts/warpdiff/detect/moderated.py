"""The moderated spatial t: every time point of every patch, with variances shrunk to a trend."""

from dataclasses import dataclass

import numpy as np

from warpdiff.arrays import Floats, Ints, spread_over
from warpdiff.detect.aligned import AlignedRuns
from warpdiff.detect.design import FEWEST_LABELLINGS, Design
from warpdiff.detect.fdr import null_counts
from warpdiff.detect.findings import Findings, TileResult, inner_products, over_tiles
from warpdiff.detect.noise import Noise, fit_noise
from warpdiff.detect.normalise import peak_heights, size_factors
from warpdiff.detect.patches import CORE, MARGIN, POINTS_PER_PEAK, Patches, PatchGrid
from warpdiff.detect.permute import Statistic, all_labellings
from warpdiff.detect.regions import LEAST_REPORTED, Picture, Regions, summits
from warpdiff.detect.stabilise import stabilise, unit_levels
from warpdiff.threads import map_threads

_SIGMA = 0.15  # peak widths of smoothing before the test
_SIDE = 1 / 6  # the outer weights of the smoothing after it
_LEAST_SD = 0.1  # on the stabilised scale: no site is trusted to be steadier
_OVERLAP = 3  # points beyond the core in which a patch may still report a summit
_TESTED = slice(MARGIN - 2 * POINTS_PER_PEAK, MARGIN + CORE + 2 * POINTS_PER_PEAK)
_SAMPLED_TILES, _SAMPLED_PATCHES = 12, 400


@dataclass(frozen=True)
class Options:
    """The ``detect`` settings that this statistic uses."""

    permutations: int = 1000
    seed: int = 0
    normalise: bool = True
    decorrelate: bool = True
    refine_traces: bool = False


def moderated_test(
    study: AlignedRuns,
    design: Design,
    options: Options,
    share: slice = slice(None),
    threads: int = 1,
) -> Findings:
    """Test the tiles in ``share``.

    All shares learn the same noise, so their findings can be joined.
    """
    voters, runs = design.runs, len(study.runs)
    grid = PatchGrid(study, _SIGMA * study.peak_width, design.smaller_class / 2)
    floor = float(np.median([study.runs[k].run.floor * study.scales[k] for k in voters]))

    tiles = grid.tiles()
    chosen = spread_over(tiles, _SAMPLED_TILES)
    cut = dict(
        zip(chosen, map_threads(lambda tile: grid.cut(*tile, voters), chosen, threads), strict=True)
    )
    sampled = np.concatenate(
        [p.values[:: 1 + len(p.values) // _SAMPLED_PATCHES] for p in cut.values()]
    )
    factors: Floats = np.ones(runs)
    if options.normalise:
        factors = size_factors(peak_heights(sampled, floor, voters), voters)
        factors[list(study.blanks)] = 1
    rescale = factors.astype(np.float32)[:, None]
    level = stabilise(sampled * rescale, floor, voters, options.refine_traces)
    sites = unit_levels(level[MARGIN : MARGIN + CORE : 2], design).transpose(0, 2, 1)
    sites = sites.reshape(-1, len(design.units)).astype(np.float64)
    noise = fit_noise(sites[sites.any(axis=1)], design, options.decorrelate)
    directions, kind = _directions(design, noise, options)
    weight = 1 / (noise.prior_df + len(noise.whiten) - 1)
    how = Statistic(directions, weight, _SIDE, POINTS_PER_PEAK)
    whiten = noise.whiten.astype(np.float32)

    def test(tile: tuple[int, int]) -> TileResult:
        patches = cut.pop(tile, None) or grid.cut(*tile, voters)
        level = stabilise(patches.values * rescale, floor, voters, options.refine_traces)[_TESTED]
        units = unit_levels(level, design)
        trend = np.interp(units.mean(axis=1).T, noise.level, noise.variance)
        offset = (weight * noise.prior_df * trend + _LEAST_SD**2).astype(np.float32, "C")
        core = np.ascontiguousarray(grid.in_core(patches.block)[:, _TESTED])
        t, null = all_labellings((whiten @ units).transpose(2, 0, 1).copy(), offset, core, how)
        points = grid.points_of(patches.block)[:, _TESTED]
        return TileResult(
            _regions(t, patches, points, grid.times),
            null_counts(*null.T),
            inner_products(level.transpose(1, 0, 2)[:, core.T], voters),
            (patches.mz_low + patches.mz_high) / 2,
            grid.times[points],
            t * core,
        )

    picture = Picture.blank(study.grid.mz([tiles[0][0], tiles[-1][1]]).tolist(), study.span)
    regions, null, products = over_tiles(test, tiles[share], picture, runs, threads)
    labellings = directions.shape[1] if options.permutations else 0
    return Findings(regions, null, labellings, kind, picture, products, study.scales * factors)


def _directions(design: Design, noise: Noise, options: Options) -> tuple[Floats, str]:
    """A unit vector for each labelling, the true one first, and what kind of null they make.

    With too few labellings, random directions stand in for them. That is exact if the whitened
    errors are normal (a rotation test; Langsrud 2005), and keeps neighbouring points correlated.
    """
    count, wanted = design.labelling_count(), max(options.permutations, 1)
    if count >= FEWEST_LABELLINGS:
        vectors = noise.whiten @ design.labellings(wanted, options.seed).T
        kind = "all permutations" if count <= wanted else "sampled permutations"
    else:
        vectors = np.random.default_rng(options.seed).normal(size=(len(noise.whiten), wanted))
        vectors[:, 0], kind = noise.whiten @ design.first, "parametric (normal errors)"
    length = np.linalg.norm(vectors, axis=0)
    vectors = vectors[:, length > 1e-6] / length[length > 1e-6]
    return np.ascontiguousarray(vectors, np.float32), kind if options.permutations else "none"


def _regions(t: Floats, patches: Patches, points: Ints, times: Floats) -> Regions:
    """Neighbouring blocks may place one summit differently, so both report it if it is close."""
    row, summit, first, last = summits(t, POINTS_PER_PEAK, 0, LEAST_REPORTED).T
    offset = summit + _TESTED.start - MARGIN
    near_core = np.flatnonzero((offset >= -_OVERLAP) & (offset < CORE + _OVERLAP))
    rt, start, end = (times[points[row, at]] for at in (summit, first, last))
    regions = Regions(t[row, summit], rt, start, end, patches.mz_low[row], patches.mz_high[row])
    return regions.take(near_core)
