"""The studies of troubled.py, each with one trouble: what is called, and what is said."""

from benchmarks.harness import analysed_case, built_case, discoveries, show
from support import read

NAMES = (
    *("plain", "mz_step", "mz_offset", "negative_class", "negative_run", "spray_dropout"),
    *("minutes_run", "copied_file", "time_restart", "high_energy", "saturated", "fine_bins"),
)


def outcome(name):
    study = built_case("troubled", name)
    done = analysed_case(study, "all")
    said = [line for line in done.stderr.splitlines() if line.startswith(("Warning: ", "Error: "))]
    row = {"study": name, "said": " ".join(said[:2]).replace(str(study), "")}
    if done.returncode:
        return row
    called, markers = discoveries(study / "results/cpm"), read(study / "markers.tsv")
    near = abs(called["monoisotopic_mz"].to_numpy()[:, None] / markers["mz"].to_numpy() - 1) < 25e-6
    near &= abs(called["rt"].to_numpy()[:, None] - markers["rt"].to_numpy()) < 10
    true = near.any(axis=1)
    return row | {
        "markers of 10": near.any(axis=0).sum(),
        "lowest log2 fold change": called["log2_fold_change"][true].min(),
        "other calls": (~true).sum(),
        "unflagged": called["flags"][~true].isna().sum(),
    }


def main():
    show([outcome(name) for name in NAMES])
