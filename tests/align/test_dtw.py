import dtw
import numpy as np
import pytest
from dtaidistance import dtw_ndim

from reference.dtw import least_cost
from warpdiff.align.dtw_path import warping_path


def series(seed):
    rng = np.random.default_rng(seed)
    return [rng.normal(size=(points, 1 + 2 * seed)).cumsum(axis=0) for points in (30, 28 + seed)]


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    ("diagonals", "pattern"), [(0, "symmetric2"), (1, "symmetricP1"), (2, "symmetricP2")]
)
def test_cost_equals_dtw_python(seed, diagonals, pattern):
    x, y = series(seed)
    theirs = dtw.dtw(
        x,
        y,
        dist_method="sqeuclidean",
        step_pattern=pattern,
        window_type="sakoechiba",
        window_args={"window_size": 6},
    )
    assert warping_path(x, y, 6, diagonals)[0] == pytest.approx(theirs.distance)


def test_cost_equals_dtaidistance():
    x, y = series(2)
    assert warping_path(x, y, 4, 0, 1)[0] == pytest.approx(dtw_ndim.distance(x, y, window=5) ** 2)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("diagonals", [0, 1, 3])
def test_the_path_has_the_least_cost_and_keeps_its_limits(seed, diagonals):
    x, y = series(seed)
    cost, path = warping_path(x, y, 3, diagonals)
    steps, distances = np.diff(path, axis=0), ((x[path[:, 0]] - y[path[:, 1]]) ** 2).sum(axis=1)
    assert cost == pytest.approx(least_cost(x, y, 3, diagonals, 2))
    assert cost == pytest.approx(distances @ np.r_[1, steps.sum(axis=1)])
    assert np.abs(path[:, 0] - path[:, 1]).max() <= 3
    assert (np.diff(np.flatnonzero(steps.sum(axis=1) == 1)) > diagonals).all()
