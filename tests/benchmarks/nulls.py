"""Studies in which nothing differs."""

from benchmarks.harness import analyse, discoveries, show, simulated_study, spike_in_study


def main():
    calls = [
        len(discoveries(analyse(spike_in_study(seed, 40, 0) / "samples.tsv") / "cpm"))
        for seed in range(1, 21)
    ]
    late = simulated_study("late_class", spikes=0, class_delay=30)
    results = analyse(late / "samples.tsv", align={"methods": ["cpm", "none"]})
    show(
        [
            {
                "of 20 null studies, those with a call": sum(map(bool, calls)),
                "their calls": str([count for count in calls if count]),
                "calls when one class elutes 30 s later": len(discoveries(results / "cpm")),
                "the same, unaligned": len(discoveries(results / "none")),
            }
        ]
    )
