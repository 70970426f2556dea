"""Writes the HB-CPM's class traces, and whether its chains mixed."""

import logging
from pathlib import Path

import numpy as np

from warpdiff.align.cpm import posterior
from warpdiff.binning.overview import Overview
from warpdiff.formats.store import load
from warpdiff.formats.tables.writer import write_rows, write_table
from warpdiff.steps.common.aligning import class_numbers
from warpdiff.steps.common.loading import stored_channels

_LOG = logging.getLogger(__name__)


def run(
    channels: Path,
    overview: Path,
    chains: list[Path],
    traces: Path,
    convergence: Path,
    classes: list[str],
    types: list[str],
) -> None:
    draws, names = (
        [load(path, posterior.Draws) for path in chains],
        load(overview, Overview).channels,
    )
    mz, times = stored_channels(channels).mz[draws[0].channels], draws[0].times
    labels = [f"m/z {value:.4f}" for value in mz]
    if names:
        labels = [names[int(number) - 1] if len(names) > 1 else "signal" for number in mz]
    bands, differs = (
        posterior.class_traces(draws),
        np.mean([chain.differs for chain in draws], axis=0),
    )
    class_names = list(class_numbers(classes, types))
    write_table(
        traces,
        *(
            {
                "class": [class_names[number]] * len(times),
                "channel": [label] * len(times),
                "rt": times,
            }
            | dict(zip(("mean", "lower", "upper"), bands[:, c, :, d], strict=True))
            | {"p_difference": differs[:, d].round(3)}
            for d, label in enumerate(labels)
            for c, number in enumerate(draws[0].classes)
        ),
        digits=6,
    )
    rows = list(posterior.convergence(draws))
    if poor := [row["quantity"] for row in rows if row["warning"]]:
        _LOG.warning(
            "%s: the chains have not converged for: %s. Raise align.hbcpm.max_sweeps, or else "
            "sweeps, before you rely on the error bars.",
            convergence,
            ", ".join(poor),
        )
    write_rows(convergence, rows)
