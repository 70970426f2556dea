"""The nine model-labelled marker ions of faahKO."""

from benchmarks.harness import analyse, discoveries, shared, show, warning_count
from support import read


def markers_among(candidates, markers):
    return sum(
        (
            (abs(candidates.mz - m.mz) <= 0.3)
            & (abs(candidates.rt - m.rt) <= 30)
            & (candidates.up_in == m.up_in)
        ).any()
        for m in markers.itertuples()
    )


def main():
    data, rows, methods = shared("data/faahko"), [], ["cpm", "dtw", "mcca"]
    markers = read(data / "markers.tsv")
    for statistic in ("moderated", "welch"):
        results = analyse(
            data / "samples.tsv",
            fresh=not rows,
            align={"methods": methods},
            detect={"statistic": statistic},
        )
        for method in methods:
            first, called = (
                read(results / method / "candidates.tsv").head(50),
                discoveries(results / method),
            )
            counts = {
                "in the first 50": markers_among(first, markers),
                "at q <= 0.05": markers_among(called, markers),
            }
            rows.append(
                {"statistic": statistic, "method": method}
                | counts
                | {"all calls": len(called), "warnings": warning_count(results / method)}
            )
    show(rows)
