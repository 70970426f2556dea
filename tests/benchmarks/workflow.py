"""The whole workflow beside the pyOpenMS pipeline, as whole processes on the same cores."""

from benchmarks.harness import (
    FOLDER,
    analyse,
    race,
    seconds,
    show,
    simulated_study,
    spike_in_study,
    tool,
)

OPENMS_HIGH_RESOLUTION = ("--ppm", 10, "--noise", 600, "--fwhm", 12)


def report(study, ours, theirs):
    show([{"study": study, "ours (s)": ours, "pyOpenMS (s)": theirs, "ratio": ours / theirs}])


def main():
    small, peer = spike_in_study(1, 40), FOLDER / "openms"
    times = race(
        {
            "ours": lambda: analyse(small / "samples.tsv"),
            "theirs": lambda: tool("openms_baseline", small, peer),
        },
        3,
    )
    report("one spike-in study, without the report", *times.values())
    large = simulated_study("large", scans=3000, peptides=62_000, spikes=100, noise_points=2000)
    size = min(path.stat().st_size for path in large.glob("*.mzML")) / 1e6
    ours = seconds(lambda: analyse(large / "samples.tsv", "all"))
    print(f"The large study took us {ours:.1f} s. Timing pyOpenMS.\n", flush=True)
    theirs = seconds(lambda: tool("openms_baseline", large, peer, *OPENMS_HIGH_RESOLUTION))
    report(f"12 high-resolution runs of {size:.0f} MB or more, with the report", ours, theirs)
