"""The hierarchical Bayesian CPM and one sweep of its sampler (Listgarten 2007, chapter 5).

Each class's trace is the parent trace plus a difference, which is zero for a locked class. Traces
and differences are energy impulse chains. A difference's impulses are mostly small, and a few are
large.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from warpdiff.align.cpm import impulse_chain as chains
from warpdiff.align.cpm.forward_backward import workspace
from warpdiff.align.cpm.model import Expected, Model, Observed
from warpdiff.align.cpm.sampling import sample_path, tally
from warpdiff.align.cpm.slicing import draw_chain_parameters, draw_scales
from warpdiff.align.cpm.updates import latent_evidence, squared_residuals
from warpdiff.model.arrays import Bools, Floats

Pair = tuple[float, float]


class Hyperpriors(NamedTuple):
    """For data of unit spread. A variance's prior is an inverse gamma's (shape, scale)."""

    noise: Pair = (2.0, 0.02)
    scale_variance: float = float(np.log(1.5))
    pseudocount: float = 5.0
    parent_mean: Pair = (0.0, 100.0)  # mean and variance
    parent_variance: Pair = (2.0, 2.0)
    parent_chain: Pair = (0.05, 0.2)  # the medians of alpha and rho
    child_chain: Pair = (2e-4, 1e-3)
    chain_variance: float = 0.25  # of their logs
    small_variance: Pair = (10.0, 1e-3)
    large_variance: Pair = (5.0, 20.0)
    outliers: Pair = (1.0, 200.0)  # pseudocounts of large and of small impulses


@dataclass
class Hierarchy:
    """The unknowns above the hidden Markov model. Children are (unlocked class, channel, state)."""

    unlocked: list[int]
    parent: Floats
    parent_impulses: Floats
    parent_mean: float
    parent_variance: float
    parent_chain: Pair
    differences: Floats
    impulses: Floats
    outlier: Bools
    outlier_fraction: Floats
    small_variance: float
    large_variance: float
    child_chain: Pair

    @classmethod
    def around(cls, parent: Floats, unlocked: list[int], hyper: Hyperpriors) -> "Hierarchy":
        """A start at ``parent``, without differences."""
        shape = (len(unlocked), *parent.shape)
        fraction = np.full(len(unlocked), hyper.outliers[0] / sum(hyper.outliers))
        small, large = (
            scale / shape for shape, scale in (hyper.small_variance, hyper.large_variance)
        )
        return cls(
            unlocked=unlocked,
            parent=parent.copy(),
            parent_impulses=parent.copy(),
            parent_mean=float(parent.mean()),
            parent_variance=float(parent.var()) + 0.1,
            parent_chain=hyper.parent_chain,
            differences=np.zeros(shape),
            impulses=np.zeros(shape),
            outlier=np.zeros(shape, bool),
            outlier_fraction=fraction,
            small_variance=small,
            large_variance=large,
            child_chain=hyper.child_chain,
        )


def _inverse_gamma(
    prior: Pair, count: Floats | float, squares: Floats | float, rng: Generator
) -> Floats:
    shape, scale = np.broadcast_arrays(prior[0] + count / 2, prior[1] + squares / 2)
    return scale / rng.standard_gamma(shape)


class Sampler:
    """``sweep`` changes ``model``, ``state`` and the (run, point, 2) ``paths`` in place."""

    def __init__(
        self, observed: Observed, model: Model, state: Hierarchy, hyper: Hyperpriors, rng: Generator
    ) -> None:
        self.observed, self.model, self.state, self.hyper, self.rng = (
            observed,
            model,
            state,
            hyper,
            rng,
        )
        self.paths = np.zeros((*observed.values.shape[:2], 2), np.int64)
        self._found, self._alpha = Expected.empty(observed, model), workspace(observed, model)

    def sweep(self) -> float:
        """Draw every unknown once. Gives the log likelihood of the values that it started from."""
        observed, model, found, rng = self.observed, self.model, self._found, self.rng
        uniform = rng.random(self.paths.shape[:2])
        log_likelihood = sum(
            sample_path(observed, model, k, self._alpha, uniform[k], path)
            for k, path in enumerate(self.paths)
        )
        tally(observed, model, self.paths, found)
        self._draw_traces()
        self._draw_parent_impulses()
        if self.state.unlocked:
            self._draw_child_impulses()
        residuals = model.weight * np.maximum(squared_residuals(observed, model, found).T, 0)
        model.variance[:] = _inverse_gamma(
            self.hyper.noise, model.weight * observed.length[:, None], residuals, rng
        )
        draw_scales(observed, model, found, self.hyper.scale_variance, rng)
        moves = rng.standard_gamma(found.moves + self.hyper.pseudocount)
        model.moves[:] = moves / moves.sum(axis=1, keepdims=True)
        if len(model.levels) > 1:
            stay = rng.beta(*(found.level_moves.sum(axis=0) + self.hyper.pseudocount))
            model.level_moves[:] = stay, (1 - stay) / 2
        return log_likelihood

    def _draw_traces(self) -> None:
        """The differences, then the parent under the children as the thesis has it, then all
        together.
        """
        s, model, rng = self.state, self.model, self.rng
        evidence = np.array(
            [
                latent_evidence(self.observed, model, self._found, c)
                for c in range(len(model.latent))
            ]
        )
        (alpha, rho), (child_alpha, child_rho) = s.parent_chain, s.child_chain
        for child, c in enumerate(s.unlocked):
            precision, pull = evidence[c, 0], evidence[c, 1] - evidence[c, 0] * s.parent
            drawn = chains.draw_trace(
                precision + 1 / child_rho,
                1 / child_alpha,
                pull + s.impulses[child] / child_rho,
                rng,
            )
            mixture = (s.small_variance, s.large_variance, float(s.outlier_fraction[child]))
            left = (precision, pull - precision * drawn)
            s.differences[child] = drawn + chains.shift_impulses(
                s.impulses[child], s.outlier[child], left, s.child_chain, mixture, rng
            )
        if count := len(s.unlocked):
            children = s.parent + s.differences
            precision, pull = np.delete(evidence, s.unlocked, axis=0).sum(axis=0)
            pull += s.parent_impulses / rho - s.impulses.sum(axis=0) / child_rho
            pull += chains.times_precision(children.sum(axis=0), child_alpha, child_rho)
            s.parent = chains.draw_trace(
                precision + 1 / rho + count / child_rho, 1 / alpha + count / child_alpha, pull, rng
            )
            s.differences = children - s.parent
        precision, pull = evidence.sum(axis=0)
        pull += s.parent_impulses / rho - (evidence[s.unlocked, 0] * s.differences).sum(axis=0)
        s.parent = chains.draw_trace(precision + 1 / rho, 1 / alpha, pull, rng)
        model.latent[:] = s.parent
        model.latent[s.unlocked] += s.differences

    def _draw_parent_impulses(self) -> None:
        s, hyper, rng = self.state, self.hyper, self.rng
        variance = np.full(s.parent.shape, s.parent_variance)
        s.parent_impulses = impulses = chains.draw_impulses(
            s.parent, *s.parent_chain, s.parent_mean, variance, rng
        )
        precision = 1 / hyper.parent_mean[1] + impulses.size / s.parent_variance
        pull = hyper.parent_mean[0] / hyper.parent_mean[1] + impulses.sum() / s.parent_variance
        s.parent_mean = float(rng.normal(pull / precision, precision**-0.5))
        squares = float(((impulses - s.parent_mean) ** 2).sum())
        s.parent_variance = float(
            _inverse_gamma(hyper.parent_variance, impulses.size, squares, rng)
        )
        s.parent_chain = draw_chain_parameters(
            s.parent, impulses, s.parent_chain, hyper.parent_chain, hyper.chain_variance, rng
        )

    def _draw_child_impulses(self) -> None:
        s, hyper, rng = self.state, self.hyper, self.rng
        rows = s.differences.reshape(-1, s.parent.shape[1])
        variance = np.where(s.outlier, s.large_variance, s.small_variance).reshape(rows.shape)
        impulses = chains.draw_impulses(rows, *s.child_chain, 0.0, variance, rng)
        s.impulses = impulses.reshape(s.differences.shape)
        odds = np.log(
            s.outlier_fraction
            / (1 - s.outlier_fraction)
            * np.sqrt(s.small_variance / s.large_variance)
        )
        log_odds = odds[:, None, None] + s.impulses**2 / 2 * (
            1 / s.small_variance - 1 / s.large_variance
        )
        s.outlier = 2 * rng.random(log_odds.shape) - 1 < np.tanh(log_odds / 2)
        count = s.outlier.sum(axis=(1, 2))
        s.outlier_fraction = rng.beta(
            hyper.outliers[0] + count, hyper.outliers[1] + s.parent.size - count
        ).clip(1e-12, 1 - 1e-12)
        large, small = s.impulses[s.outlier], s.impulses[~s.outlier]
        s.large_variance = float(
            _inverse_gamma(hyper.large_variance, len(large), float(large @ large), rng)
        )
        s.small_variance = float(
            _inverse_gamma(hyper.small_variance, len(small), float(small @ small), rng)
        )
        s.child_chain = draw_chain_parameters(
            rows, impulses, s.child_chain, hyper.child_chain, hyper.chain_variance, rng
        )
