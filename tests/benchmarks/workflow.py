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


def main():
    small, peer = spike_in_study(1, 40), FOLDER / "openms"
    times = race(
        {
            "ours": lambda: analyse(small / "samples.tsv"),
            "theirs": lambda: tool("openms_baseline", small, peer),
        },
        3,
    )
    rows = [("one spike-in study, without the report", *times.values())]
    large = simulated_study("large", scans=3000, peptides=62_000, spikes=100, noise_points=2000)
    size = min(path.stat().st_size for path in large.glob("*.mzML")) / 1e6
    ours = seconds(lambda: analyse(large / "samples.tsv", "all"))
    theirs = seconds(lambda: tool("openms_baseline", large, peer, *OPENMS_HIGH_RESOLUTION))
    rows.append(
        (f"12 high-resolution runs of {size:.0f} MB or more, with the report", ours, theirs)
    )
    show(
        [
            {"study": name, "ours (s)": a, "pyOpenMS (s)": b, "ours / theirs": a / b}
            for name, a, b in rows
        ]
    )
