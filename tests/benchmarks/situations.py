"""Designs as they really come (situations.py), each with its calls and warnings."""

import json
import subprocess

from benchmarks.harness import analysed_case, built_case, show, tool_module
from support import read
from warpdiff.formats.download import sha256

NAMES = (
    *("plain", "swapped", "outlier", "culture_and_medium"),
    *("partly_paired", "partly_paired_control", "injected_thrice", "injected_thrice_control"),
    *("panel_on_batch", "panel_on_batch_control"),
    *("standard_left_out", "standard_left_out_control", "standards_two_polarities"),
    *("library_minutes", "library_minutes_control", "library_dialects"),
)


def rows(name):
    study = built_case("situations", name)
    done = analysed_case(study)
    if done.returncode:
        errors = [line for line in done.stderr.splitlines() if line.startswith("Error: ")]
        yield {"case": name, "warnings": errors[0]}
    for path in sorted(study.glob("results/**/cpm/compounds.tsv")):
        results = path.parent
        tables = (read(results / f"{table}.tsv") for table in ("tests", "warnings", "quality"))
        warnings = [text for table in tables for text in table["warning"].dropna()]
        panel = read(results / "panel_scores.tsv")[["auc", "auc_low", "auc_high"]]
        yield (
            {"case": name}
            | tool_module("situations").tally(study, results)
            | {
                "rows": len(read(path).query("q_value <= 0.05")),
                "replicated": read(study / "results/summary.tsv").get("replicated", [None])[0],
                "names": read(path)["name"].nunique(),
                "panel's AUC": str(panel.to_numpy().tolist()),
                "warnings": " ".join(warnings),
            }
        )


def exchanged_files():
    study = built_case("situations", "renamed_files")
    analysed_case(study)
    subprocess.run(["sh", "exchange.sh"], cwd=study, check=True)
    analysed_case(study)
    record = json.loads((study / "results/cpm/provenance.json").read_text())
    stale = [each for each in record["inputs"] if sha256(study / each["path"]) != each["sha256"]]
    subprocess.run(["sh", "exchange.sh"], cwd=study, check=True)
    return {"case": "renamed_files", "inputs": len(record["inputs"]), "old checksums": len(stale)}


def main():
    show([row for name in NAMES for row in rows(name)])
    show([exchanged_files()])
