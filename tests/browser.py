"""Opens a report in Chromium."""

import shutil
from contextlib import contextmanager, nullcontext

from playwright.sync_api import sync_playwright

CHROMIUM = next(
    filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
)


@contextmanager
def launched():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM)


@contextmanager
def opened(report, browser=None):
    """Fails if the page reports an error, or asks for anything."""
    with nullcontext(browser) if browser else launched() as browser:
        page, requests, errors = browser.new_page(viewport={"width": 1280, "height": 1000}), [], []
        page.on("request", lambda request: requests.append(request.url))
        page.on("console", lambda said: errors.extend([said.text] * (said.type == "error")))
        page.on("pageerror", lambda error: errors.append(error))
        page.goto(report.as_uri())
        yield page
        page.close()
    own = (report.as_uri(), "data:", "blob:", "about:")
    assert (errors, [url for url in requests if not url.startswith(own)]) == ([], [])


def drawn(page, chart, part="data"):
    """What Plotly has drawn in a chart."""
    return page.evaluate(f"JSON.parse(JSON.stringify(document.getElementById('{chart}').{part}))")


def covered_labels(page):
    """Return the texts of the charts' labels that print over another."""
    return page.locator(".annotation-text").evaluate_all(
        """(labels) => labels.filter((label) => labels.some((other) => {
            const [a, b] = [label, other].map((each) => each.getBoundingClientRect());
            return other !== label && a.left < b.right - 1 && b.left < a.right - 1
                && a.top < b.bottom - 3 && b.top < a.bottom - 3;
        })).map((label) => label.textContent)"""
    )


def click_point(page, number):
    """With the mouse, on that one of the volcano plot's points. The best are last."""
    page.locator("#volcano").scroll_into_view_if_needed()
    box = page.locator("#volcano .scatterlayer .point").nth(number).bounding_box()
    middle = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.move(*middle)
    page.locator("#volcano .hovertext").wait_for()
    page.mouse.click(*middle)


def drawn_amounts(page):
    """Return the open compound's amount in each run that is drawn, by the run's name."""
    points = drawn(page, "amounts")[1]
    return {
        text.rpartition(" (")[0]: y for text, y in zip(points["text"], points["y"], strict=True)
    }


def saved(page, name, form, folder):
    """Return the file that a figure's button for SVG or PNG saves."""
    with page.expect_download() as download:
        page.locator(f'figure[data-name="{name}"] button[data-format="{form}"]').first.click()
    download.value.save_as(path := folder / download.value.suggested_filename)
    return path
