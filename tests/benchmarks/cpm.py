"""The EM-CPM at the thesis's size, beside the same algorithm in vectorised NumPy."""

from functools import partial

import numpy as np

from benchmarks.harness import race, seconds, show
from reference import cpm_numpy
from support import drifting_traces
from warpdiff.align.cpm import em
from warpdiff.align.cpm.model import Observed, Priors

ITERATIONS = 100


def thesis_sized(points=500):
    """14 runs of 4 channels, in a band of eight peak widths (64 scans) a side."""
    values = np.array([run.values for run in drifting_traces(0, 14, 4, points=points)[0]])
    values /= values.std()
    observed = Observed.of(list(values), [0] * 14)
    return observed, lambda: em.initial_model(observed, values.mean(axis=0), 128, 1.0)


def study_sized():
    """20 runs of 400 ions, in the narrow band of the fine pass."""
    values = np.array([run.values for run in drifting_traces(0, 20, 400, 3.0, 1500)[0]], np.float32)
    values *= (values > 0.1) / values.std()
    observed = Observed.of(list(values), [0] * 20)
    return observed, lambda: em.initial_model(observed, values.mean(axis=0), 16, 1 / 30)


def timed(name, observed, start, iterations):
    def train(threads):
        return em.train(observed, start(), Priors(), iterations, threads=threads)

    times = race({threads: partial(train, threads) for threads in (1, 2)}, 7)
    figures = {"size": name, "one thread (s)": times[1], "two threads (s)": times[2]}
    return figures | {"one / two": times[1] / times[2]}


def main():
    observed, start = thesis_sized()
    ours = em.train(observed, start(), Priors(), 3).model.latent[0]
    np.testing.assert_allclose(
        ours, cpm_numpy.train(observed.values, start(), Priors(), 3)[0], atol=1e-5
    )
    plain = seconds(lambda: cpm_numpy.train(observed.values, start(), Priors(), ITERATIONS))
    show([timed("thesis", observed, start, ITERATIONS) | {"NumPy (s)": plain}])
    show([timed("study", *study_sized(), 10)])
