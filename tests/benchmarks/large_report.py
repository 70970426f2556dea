"""The reports of a full-size study, and of 400 runs with over 2,000 discoveries, in Chromium."""

import subprocess
import sys
from functools import partial

from benchmarks.full_size import full_size_study
from benchmarks.harness import FOLDER, MissingDataError, analyse, seconds, shared, show
from browser import CHROMIUM, click_point, drawn_amounts, opened
from support import read

BUILD = (
    "import cohort, pathlib, sys;"
    "cohort.SCENARIOS['cohort'] = cohort.Scenario(200, 200, changed=0.48);"
    "cohort.build(pathlib.Path(sys.argv[1]), 'cohort', 1, 5000)"
)
# It notes the first frame that has the table's rows.
WATCH = """(function watch() {
    if (document.querySelector("#compounds tbody tr")) window.listed = performance.now();
    else requestAnimationFrame(watch);
})()"""


def large_study():
    study = FOLDER / "many_discoveries"
    if not (study / "amounts.tsv").exists():
        subprocess.run([sys.executable, "-c", BUILD, study], cwd=shared("tools"), check=True)
    return study


def row(name, study):
    results = analyse(study / "samples.tsv", "all")
    compounds = read(results / "cpm/compounds.tsv")
    figures = {"study": name, "compounds": len(compounds)}
    figures["called"] = read(results / "summary.tsv")["compounds"][0]
    figures["MB"] = (results / "report.html").stat().st_size / 1e6
    with opened(results / "report.html") as page:
        page.add_init_script(WATCH)
        figures["seconds to the charts"] = seconds(page.reload, 3)
        figures["seconds to the table"] = page.evaluate("window.listed") / 1000

        def search(text):
            page.fill("#search", text)
            page.evaluate("new Promise(done => requestAnimationFrame(() => setTimeout(done)))")

        times = []
        for compound in compounds.iloc[[-1, len(compounds) // 2, 200]].itertuples():
            times.append(seconds(partial(search, f"{compound.mz:.4f}")))
            assert str(compound.compound) in page.inner_text("#compounds tbody").split()
        times += [seconds(partial(search, text)) for text in ("up", "")]
        figures["slowest search"] = max(times)
        figures["a point"] = seconds(lambda: click_point(page, -5))
        figures["amounts drawn"] = len(drawn_amounts(page))
    return figures


def main():
    if CHROMIUM is None:
        raise MissingDataError("it needs Chromium on the PATH")
    show([row("full size", full_size_study(4)), row("400 runs", large_study())])
