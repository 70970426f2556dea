"""Runs a small study under real conda, and compares its tables with those of this environment.

``make test-conda`` runs it. It takes minutes, so pytest does not collect it by itself.
"""

import json
import shutil

from support import rules_run, run_study, try_study

SETTINGS = {"simulate": {"replicates": 3, "peptides": 80, "scans": 150, "reference_runs": 0}}


def tables(results):
    return {path.relative_to(results): path.read_text() for path in results.rglob("*.tsv")}


def test_conda_gives_the_same_tables_and_then_has_nothing_to_do(tmp_path):
    assert shutil.which("conda"), "There is no conda on the PATH."
    folder = tmp_path / "conda"
    results = run_study(folder, SETTINGS, "--sdm", "conda")
    [environment] = folder.glob(".snakemake/conda/*/conda-meta")
    record = json.loads((results / "cpm/provenance.json").read_text())
    assert list(environment.glob(f"python-{record['versions']['python']}-*.json"))
    packages = [json.loads(path.read_text()) for path in environment.glob("*.json")]
    assert all("conda-forge" in each["channel"] for each in packages)
    pins = environment.parent.with_suffix(".yaml").read_text()
    assert all(f"::{each['name']}=={each['version']}\n" in pins for each in packages)
    assert (results / "report.html").exists()
    assert tables(results) == tables(run_study(tmp_path / "plain", SETTINGS, "tables"))
    assert rules_run(try_study(folder, SETTINGS, "--sdm", "conda")) == []
