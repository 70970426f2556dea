"""The report of 400 runs with over 2,000 discoveries, in Chromium."""

import subprocess
import sys

from benchmarks.harness import FOLDER, MissingDataError, analyse, seconds, shared, show
from browser import CHROMIUM, click_point, drawn, opened
from support import read

BUILD = (
    "import cohort, pathlib, sys;"
    "cohort.SCENARIOS['cohort'] = cohort.Scenario(200, 200, changed=0.48);"
    "cohort.build(pathlib.Path(sys.argv[1]), 'cohort', 1, 5000)"
)


def large_study():
    study = FOLDER / "many_discoveries"
    if not (study / "amounts.tsv").exists():
        subprocess.run([sys.executable, "-c", BUILD, study], cwd=shared("tools"), check=True)
    return study


def main():
    if CHROMIUM is None:
        raise MissingDataError("it needs Chromium on the PATH")
    results = analyse(large_study() / "samples.tsv", "all")
    row = {"discoveries": read(results / "summary.tsv")["compounds"][0]}
    row["MB"] = (results / "report.html").stat().st_size / 1e6
    with opened(results / "report.html") as page:
        row["seconds to open"] = seconds(page.reload)
        last = page.locator("#compounds tbody tr").last
        row["to open the last row"] = seconds(last.locator("td").nth(2).click)
        assert last.locator("td").nth(2).inner_text() in page.locator("#about h3").inner_text()
        row["a point"] = seconds(lambda: click_point(page, 0))
        assert "open" not in last.get_attribute("class")
        row["amounts drawn"] = sum(len(box["y"]) for box in drawn(page, "amounts"))
    show([row])
