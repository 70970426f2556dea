"""Artefacts that could pass for markers, or hide them (situations.py), beside their controls."""

from benchmarks.harness import show
from benchmarks.situations import rows

WITH_CONTROLS = (
    *("blanks_dilute_class", "side_lobes", "suppression", "higher_threshold", "shorter_runs"),
    *("dda_rate", "coeluting_lipids", "validation_later"),
)
NAMES = (
    *WITH_CONTROLS,
    *("source_fragments", "hilic_widths", "segments", "carry_over"),
    *(f"{name}_control" for name in WITH_CONTROLS),
)


def main():
    for name in NAMES:
        show(list(rows(name)))
