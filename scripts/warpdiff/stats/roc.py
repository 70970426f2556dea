"""How well a score tells two classes apart."""

import numpy as np

from warpdiff.arrays import Bools, Floats

FALSE_RATES = np.linspace(0, 1, 51)
# Cross-validated scores are not independent, as each subject helps to choose the others' models.
# On null simulations their AUC varies about this many times as much as that of new subjects.
CROSS_VALIDATED = 3.0
_Z, _DRAWS = 1.96, 400


def auc(scores: Floats, is_case: Bools) -> Floats:
    """For each row of (row, unit) scores: the chance that a case scores above a control."""
    cases = scores[:, is_case]
    controls = np.sort(scores[:, ~is_case], axis=1)
    below = [
        sorted_row.searchsorted(row).sum() + sorted_row.searchsorted(row, "right").sum()
        for row, sorted_row in zip(cases, controls, strict=True)
    ]
    return np.array(below) / (2 * cases.shape[1] * controls.shape[1])


def auc_interval(area: Floats, is_case: Bools, inflation: float = 1.0) -> tuple[Floats, Floats]:
    """The 95 % score interval of Newcombe (2006), which stays wide at an area of one.

    The variance is multiplied by ``inflation``.
    """
    product = is_case.sum() * (~is_case).sum()
    others = len(is_case) / 2 - 1

    def end(far: Floats) -> Floats:
        near = area
        for _ in range(20):
            x = (near + far) / 2
            variance = x * (1 - x) * (1 + others * ((1 - x) / (2 - x) + x / (1 + x))) / product
            inside = (x - area) ** 2 <= _Z**2 * inflation * variance
            near = np.where(inside, x, near)
            far = np.where(inside, far, x)
        return near

    return end(np.zeros_like(area)), end(np.ones_like(area))


def roc_curve(
    scores: Floats, is_case: Bools, seed: int, inflation: float = 1.0
) -> tuple[Floats, Floats, Floats]:
    """The true rate at each of ``FALSE_RATES``, averaged over the rows of ``scores``, and its
    95 % band from drawing subjects anew, and fewer by the factor ``inflation``.
    """
    rng, (cases, controls) = np.random.default_rng(seed), (scores[:, is_case], scores[:, ~is_case])

    def curve(cases: Floats, controls: Floats) -> Floats:
        allowed = np.floor(FALSE_RATES * controls.shape[1] + 1e-9).astype(np.int64)
        cuts = np.c_[-np.sort(-controls, axis=1), np.full(len(scores), -np.inf)][:, allowed]
        return (cases[:, None] > cuts[..., None]).mean(axis=(0, 2))

    drawn = [
        curve(
            *(
                rng.choice(side, round(side.shape[1] / inflation), axis=1)
                for side in (cases, controls)
            )
        )
        for _ in range(_DRAWS)
    ]
    low, high = np.quantile(drawn, [0.025, 0.975], axis=0)
    return curve(cases, controls), low, high
