"""A paired table with two contrasts, a library, sets and filters: its tables, and its page."""

import re

import numpy as np
import pandas as pd
import pytest

from browser import CHROMIUM, click_point, drawn, launched, opened
from support import read, run_study, svg_texts

ROWS, SUBJECTS, MARKERS, DIRTY = 2400, 12, 300, 50
NAMES = ["Glycine betaine", "Acetylglycine", "Glycine", "Serine"]
MZ = 338.0862 + 0.25 * np.arange(ROWS)
needs_browser = pytest.mark.skipif(CHROMIUM is None, reason="no Chromium on the PATH")


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    """The first rows are markers, the last are in the blank, and the very last is in no sample."""
    folder, rng = tmp_path_factory.mktemp("page"), np.random.default_rng(0)
    runs = [
        {"sample": f"{group}{n}", "class": group, "pair": f"p{n}", "set": "validation" * (n > 8)}
        for group in ("early", "late", "before")
        for n in range(SUBJECTS)
    ]
    runs += [{"sample": f"qc{n}", "class": "QC"} for n in range(4)]
    sheet = pd.DataFrame([*runs, {"sample": "b", "class": "blank"}])
    logs = rng.normal(12, 1, (ROWS, 1)) + rng.normal(0, 0.1, (ROWS, len(sheet)))
    logs[:MARKERS, : 2 * SUBJECTS] += np.linspace(1.5, 0.3, MARKERS)[:, None]
    areas = pd.DataFrame(np.exp(logs), columns=sheet["sample"])
    areas.loc[: ROWS - DIRTY - 2, "b"] = 0
    areas.iloc[-1] = 0
    areas.iloc[-1, -2] = 1e4
    places = {"feature": range(1, ROWS + 1), "mz": MZ, "rt": np.linspace(60, 600, ROWS)}
    pd.DataFrame(places).join(areas).to_csv(folder / "areas.tsv", sep="\t", index=False)
    sheet.to_csv(folder / "samples.tsv", sep="\t", index=False)
    library = {"name": NAMES, "mz": MZ[[1, 2, 250, 251]], "HMDB ID": ["", "", "HMDB0000123", ""]}
    library["synonyms"] = ["", "", "", "L-Ser; 2-amino-3-hydroxypropanoic acid"]
    pd.DataFrame(library).to_csv(folder / "known.tsv", sep="\t", index=False)
    (folder / "sets.gmt").write_text("amino\t\tHMDB00123\tl-ser\ngenes\t\t1\t2\t3\t7157\t25824\n")
    settings = {"samples": "samples.tsv", "features": "areas.tsv", "library": "known.tsv"}
    settings |= {"contrasts": {"soon": ["early", "before"], "long": ["late", "before"]}}
    settings |= {"sets": "sets.gmt", "filters": {"max_blank_ratio": 0.33}}
    return run_study(folder, settings | {"binning": {"polarity": "positive"}})


@pytest.fixture(scope="module")
def browser():
    with launched() as running:
        yield running


@pytest.fixture
def page(results, browser):
    with opened(results / "report.html", browser) as own:
        yield own


def heading(page):
    return page.inner_text("#about h3")


def in_view(page, selector):
    """Whether the element is what shows at its own middle."""
    return page.locator(selector).first.evaluate(
        """(element) => {
            const box = element.getBoundingClientRect();
            const top = document.elementFromPoint(box.x + box.width / 2, box.y + box.height / 2);
            return element.contains(top);
        }"""
    )


def test_a_filter_removes_and_counts_and_every_compound_is_judged(results):
    compounds = read(results / "table/compounds.tsv").query("contrast == 'soon'")
    removed = compounds[compounds["not_tested"] == "filtered by its blank ratio"]
    assert sorted(removed["feature"]) == list(range(ROWS - DIRTY, ROWS))
    assert removed["q_value"].isna().all()
    assert removed["flags"].str.contains("background").all()
    assert compounds["qc_cv"].count() == ROWS
    assert read(results / "table/filters.tsv")["removed"].tolist() == [DIRTY, 0, 0]


def test_the_printed_volcano_has_only_the_tested_compounds(results):
    key = " ".join(svg_texts(results / "table/figures/volcano_1.svg"))
    counts = re.findall(r"\(([\d,]+)\)", key)
    assert sum(int(count.replace(",", "")) for count in counts) == ROWS - DIRTY - 1
    assert f"{DIRTY} were not tested for a blank" in (results / "table/methods.md").read_text()


def test_sets_match_identifiers_and_synonyms_but_not_row_numbers(results):
    sets = read(results / "table/sets.tsv")
    assert set(zip(sets["set"], sets["members"], strict=True)) == {("amino", 2)}
    for name in ("compounds", "compound_areas", "library_matches"):
        table = read(results / f"table/{name}.tsv")
        assert set(table["identifiers"][table["name"] == "Glycine"]) == {"HMDB:HMDB0000123"}


@needs_browser
def test_a_set_opens_with_its_members_in_its_contrast(page):
    page.locator('tr[data-contrast="long"][data-ids]', has_text="amino").first.click()
    names = page.locator('#compounds td[data-key="name"]').all_inner_texts()
    assert sorted(names) == ["Glycine", "Serine"]
    assert set(page.locator('#compounds td[data-key="contrast"]').all_inner_texts()) == {"long"}
    assert drawn(page, "volcano", "layout")["title"]["text"] == "long"
    assert in_view(page, "#about h3")
    page.click("#show-all")
    assert page.inner_text("#count").startswith(f"{2 * ROWS:,} of all")


@needs_browser
def test_a_point_comes_into_view_and_stays_open_in_another_unit(page):
    before = heading(page)
    click_point(page, 0)
    opened_one = heading(page)
    assert opened_one != before
    assert in_view(page, "#compounds tr.open td:nth-child(2)")
    assert in_view(page, "#about h3")
    page.select_option("#unit", "min")
    assert heading(page) == opened_one


@needs_browser
def test_controls_and_content_agree_after_going_back(page):
    page.select_option("#unit", "min")
    page.fill("#search", "serine")
    page.goto("about:blank")
    page.go_back()
    unit = page.input_value("#unit")
    assert set(page.locator(".unit").all_text_contents()) == {unit}
    assert (float(page.inner_text('#compounds td[data-key="rt"]')) < 11) == (unit == "min")
    rows = page.locator("#compounds tbody tr").count()
    assert (rows == 2) == (page.input_value("#search") == "serine")


@needs_browser
def test_an_exact_name_or_number_comes_first_and_the_pages_own_words_are_found(page):
    for query, compound in (
        ("glycine", 251),
        ("340", 340),
        ("Compound 2376", 2376),
        ("m/z 338.0862", 1),
        ("338,0862", 1),
    ):
        page.fill("#search", query)
        assert page.inner_text('#compounds td[data-key="compound"]') == str(compound), query
        assert heading(page).startswith(f"Compound {compound}:")


@needs_browser
def test_a_compound_that_was_not_tested_says_why_and_has_no_figures(page):
    for compound, reason in ((ROWS, "too few of the tested runs"), (ROWS - 1, "filtered by its")):
        page.fill("#search", f"compound {compound}")
        assert f"Not tested: {reason}" in page.inner_text("#about")
        assert not re.search("p =|95 %", page.inner_text("#about"))


@needs_browser
def test_the_keyboard_leaves_the_table_and_moves_in_the_volcano(page):
    headings = [heading(page)]
    page.locator("#compounds tr.open").focus()
    page.keyboard.press("ArrowDown")
    headings.append(heading(page))
    page.keyboard.press("Space")
    assert page.inner_text("#save") == "Save 1 selected row"
    page.keyboard.press("Tab")
    assert page.evaluate("document.activeElement.id") == "volcano"
    page.keyboard.press("ArrowLeft")
    assert len({*headings, heading(page)}) == 3


@needs_browser
def test_flags_and_weights_are_in_view_at_1280_pixels(page):
    page.fill("#search", "background")
    page.locator("#explore").evaluate("(element) => element.scrollIntoView()")
    assert in_view(page, '#compounds td[data-key="flags"]')
    page.locator("#panel-").evaluate("(element) => element.scrollIntoView()")
    assert in_view(page, 'th:has-text("Weight"):visible')
    assert in_view(page, 'th:has-text("Share of folds")')


@needs_browser
def test_the_saved_file_holds_what_the_button_says(page, tmp_path):
    page.locator("#compounds tbody input").first.check()
    page.fill("#search", "serine")
    assert page.inner_text("#save") == "Save 2 rows"
    assert "1 more that you ticked is hidden" in page.inner_text("#count")
    with page.expect_download() as download:
        page.click("#save")
    download.value.save_as(tmp_path / "rows.tsv")
    assert read(tmp_path / "rows.tsv")["name"].tolist() == ["Serine"] * 2


@needs_browser
def test_the_page_says_what_it_leaves_out_and_what_it_needs(page):
    points = drawn(page, "volcano")[0]
    tested = ROWS - DIRTY - 1
    assert page.inner_text("#thinning").startswith(f"{len(points['x']):,} of the {tested:,} points")
    assert re.search(r"with (\d+) of the \1 calls", page.inner_text("#thinning"))
    assert "first class over second" in page.inner_text("#validation ~ .scroll th:has-text('log2')")
    for link in page.locator("main a:not([href^='#'])").all():
        assert "only while the page lies in its results" in link.locator("..").inner_text()


@needs_browser
def test_pairs_are_joined_and_qc_runs_keep_their_colour(page):
    joined, points, *_ = drawn(page, "amounts")
    assert joined["x"].count(None) == 9
    colour = points["marker"]["color"][[text[:2] for text in points["text"]].index("qc")]
    assert drawn(page, "qc0")[0]["line"]["color"] == colour
    assert (
        next(each for each in drawn(page, "pca") if each["name"] == "QC")["marker"]["color"]
        == colour
    )
