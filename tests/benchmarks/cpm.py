"""The EM-CPM at the thesis's size, beside the same algorithm in vectorised NumPy."""

import numpy as np

from benchmarks.harness import race, show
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


def main():
    observed, start = thesis_sized()
    ours = em.train(observed, start(), Priors(), 3).model.latent[0]
    np.testing.assert_allclose(
        ours, cpm_numpy.train(observed.values, start(), Priors(), 3)[0], atol=1e-5
    )
    numpy = race({"t": lambda: cpm_numpy.train(observed.values, start(), Priors(), ITERATIONS)}, 1)[
        "t"
    ]
    times = race(
        {
            n: lambda n=n: em.train(observed, start(), Priors(), ITERATIONS, threads=n)
            for n in (1, 2)
        },
        9,
    )
    show(
        [
            {
                "NumPy (s)": numpy,
                "one thread (s)": times[1],
                "two threads (s)": times[2],
                "NumPy / one": numpy / times[1],
                "one / two": times[1] / times[2],
            }
        ]
    )
