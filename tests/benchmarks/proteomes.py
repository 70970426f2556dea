"""From raw DDA runs to proteins in simulated studies, beside Sage at several settings."""

import json
import subprocess
from pathlib import Path

import pandas as pd

from benchmarks.harness import FOLDER, analyse, shared, show, tool
from benchmarks.peers import python_of
from benchmarks.sage_settings import SETTINGS

DESIGNS = ("mix", "absent", "cohort", "fractions")
SUMMED = ("right", "wrong", "lone", "sequences")
AVERAGED = ("error", "false_sequences", "complete", "false_transfers")


def proteome(design, seed=1, count=900, length=900):
    study = FOLDER / f"proteome_{design}_{seed}_{count}"
    if not (study / "proteins.fasta").exists():
        tool("proteome", design, study, "--seed", seed, "--count", count, "--length", length)
    return study


def our_proteins(study):
    settings = {"fasta": str(study / "proteins.fasta"), "contrast": ["case", "control"]}
    return analyse(study / "samples.tsv", "results/cpm/proteins.tsv", **settings)


def sage_results(study):
    """Return the folder that holds Sage's results at each setting, which are kept."""
    out = study / "sage"
    if not all((out / name / "proteins.tsv").exists() for name in SETTINGS):
        script = Path(__file__).with_name("sage_settings.py")
        command = [python_of("Sage"), "-P", script, shared("tools"), study, out]
        subprocess.run(command, check=True, capture_output=True)
    return out


def main():
    rows = []
    for design in DESIGNS:
        for seed in (1, 2, 3):
            study = proteome(design, seed)
            folders = {"warpdiff": our_proteins(study) / "cpm"}
            folders |= {f"Sage, {name}": sage_results(study) / name for name in SETTINGS}
            for name, folder in folders.items():
                scores = json.loads(tool("score_proteins", study, folder))
                rows.append({"design": design, "seed": seed, "program": name} | scores)
    table = pd.DataFrame(rows)
    show(table[table["program"] == "warpdiff"])
    how = dict.fromkeys(SUMMED, "sum") | dict.fromkeys(AVERAGED, "mean")
    totals = table.groupby(["design", "program"], sort=False).agg(how)
    show(totals.astype(dict.fromkeys(SUMMED, int)).reset_index())
    pooled = table.groupby("program", sort=False)[["right", "wrong"]].sum()
    show(pooled.assign(wrong_share=pooled["wrong"] / pooled.sum(axis=1)).reset_index())
