import numpy as np
import pytest

from reference.warping import cow_offsets, elastic_distance
from warpdiff.align.cow import best_offsets
from warpdiff.align.elastic import shapes
from warpdiff.align.elastic.distances import distance_matrices, match_curve
from warpdiff.align.elastic.karcher import from_srsf, karcher_warps, to_srsf
from warpdiff.align.elastic.matching import best_warp

NODES = np.linspace(0, 1, 151)


def family(count=12, seed=0):
    """Two bumps of varying height, on clocks that vary."""
    rng = np.random.default_rng(seed)
    clocks = NODES + rng.uniform(-0.3, 0.3, (count, 1)) * NODES * (1 - NODES)
    heights = rng.normal(1, 0.05, (2, count, 1))
    return sum(
        h * np.exp(-(((clocks - at) / 0.07) ** 2))
        for h, at in zip(heights, (0.35, 0.65), strict=True)
    )


@pytest.mark.parametrize("elastic", [True, False])
@pytest.mark.parametrize(("seed", "reach"), [(0, 20), (1, 2)])
def test_matching_equals_the_plain_recursion(elastic, seed, reach):
    first, second = np.random.default_rng(seed).normal(size=(2, 14, 2))
    gamma, distance = best_warp(first, second, reach, elastic)
    assert distance == pytest.approx(elastic_distance(first, second, reach, elastic), rel=1e-4)
    assert (np.diff(gamma) > 0).all()


@pytest.mark.parametrize("seed", range(3))
def test_cow_equals_enumeration(seed):
    rng = np.random.default_rng(seed)
    segments, run = rng.normal(size=(3, 6, 2)), rng.normal(size=(20, 2))
    segments -= segments.mean(axis=1, keepdims=True)
    assert tuple(best_offsets(segments, run, 2, 1, 0.0)) == cow_offsets(segments, run, 2, 1)


def test_srsf_has_an_inverse():
    functions = family()
    np.testing.assert_allclose(
        from_srsf(to_srsf(functions, 1), functions[:, 0]), functions, atol=1e-12
    )


@pytest.fixture(scope="module")
def gammas():
    return karcher_warps(family()[:, :, None], 30, 10) / 150


def test_variance_moves_from_amplitude_to_phase(gammas):
    original, amplitude, phase = shapes.variances(family(), gammas).values()
    assert amplitude < 0.03 * original
    assert phase == pytest.approx(original, rel=0.15)
    np.testing.assert_allclose(gammas.mean(axis=0), NODES, atol=1e-3)


def test_components_give_back_the_functions_and_warps(gammas):
    model = shapes.ShapeModel.fit(family(), gammas)
    np.testing.assert_allclose(
        model.amplitudes(model.vertical.scores), shapes.warped(family(), gammas), atol=0.05
    )
    np.testing.assert_allclose(model.phases(model.horizontal.scores), gammas, atol=0.02)


@pytest.mark.parametrize("gaussian", [True, False])
def test_generated_functions_resemble_the_data(gammas, gaussian):
    new = shapes.ShapeModel.fit(family(), gammas).generate(200, gaussian, np.random.default_rng(0))
    assert new.max(axis=1).mean() == pytest.approx(family().max(axis=1).mean(), rel=0.05)
    assert shapes.cumulative_variance(new) == pytest.approx(
        shapes.cumulative_variance(family()), rel=0.35
    )


def test_amplitude_distance_sees_through_the_clocks():
    functions, classes = family(), list("ab" * 6)
    functions[::2] *= 1.4
    distances = distance_matrices(functions, 40)
    right = {kind: match_curve(matrix, classes)[0] for kind, matrix in distances.items()}
    assert right["amplitude"] == right["naive"] == 12 > right["phase"]
    assert (distances["naive"] <= distances["plain"] + 1e-6).all()
    assert match_curve(distances["phase"], classes)[-1] == 12
