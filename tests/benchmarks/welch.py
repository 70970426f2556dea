"""The thesis's statistic on the spike-in studies, at drift 40."""

from benchmarks.harness import analyse, score, spike_in_study
from benchmarks.spike_in import table


def main():
    rows, methods = [], ["none", "cpm", "dtw", "mcca"]
    wanted = [f"results/{m}/{name}.tsv" for m in methods for name in ("candidates", "warps")]
    for seed in (1, 2, 3):
        study = spike_in_study(seed, 40)
        for scope in ("per_class", "pooled"):
            align, detect = (
                {"methods": methods, "scope": scope},
                {"statistic": "welch", "permutations": 0},
            )
            results = analyse(
                study / "samples.tsv", wanted, scope == "per_class", align=align, detect=detect
            )
            for method in methods:
                found = score(study, results / method)
                rows.append(
                    {"method": method, "scope": scope}
                    | {k: v for k, v in found.items() if "calls" not in k}
                )
    table(rows, ["method", "scope"])
