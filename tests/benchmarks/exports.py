"""Real exports of other programs, each from `init` to a report with nothing edited."""

import json
import shutil

from benchmarks.harness import FOLDER, shared, show
from support import read, warpdiff_command


def main():
    rows = []
    for path in sorted(shared("data/exports").iterdir()):
        if path.suffix == ".md":
            continue
        folder = FOLDER / "exports" / path.name
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir(parents=True)
        for arguments in (["init", path], ["run", "study.yaml"]):
            done = warpdiff_command(folder, *arguments)
            assert done.returncode == 0, f"{path.name}: {done.stderr[-2000:]}"
        measured = json.loads((folder / "results/table/provenance.json").read_text())["measured"]
        sheet = read(folder / "samples.tsv")
        rows.append(
            {"file": path.name, "program": measured["table"], "runs": len(sheet)}
            | {"classes": sheet["class"].nunique(), "rows": measured["features"]}
            | {"of": measured.get("rows", "feature")}
            | {"report": (folder / "results/report.html").exists()}
        )
    show(rows)
