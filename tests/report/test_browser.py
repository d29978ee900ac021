"""The pages in Chromium, from files. Without one these are skipped, unless STEPCORE_BROWSER names it."""

import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.report.site import ODD

BROWSER = os.environ.get("STEPCORE_BROWSER") or shutil.which("chromium")

pytestmark = pytest.mark.skipif(not BROWSER, reason="Chromium is not installed")
expect.set_options(timeout=30_000)


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which(BROWSER) or BROWSER)


@pytest.fixture
def page(browser, report):
    page, faults = browser.new_page(offline=True), []
    page.on("pageerror", faults.append)
    page.on("dialog", faults.append)
    page.on("requestfailed", faults.append)
    page.goto((report / "index.html").as_uri())
    yield page
    page.close()
    assert not faults


def test_tables_sort_and_filter_all_their_rows(page):
    page.get_by_role("main").get_by_role("row", name="tables tables").get_by_role(
        "link", name="tables"
    ).click()
    table = page.locator("#answers")
    names = table.locator("tbody th")
    expect(names).to_have_count(20)

    # As text, "900" would come after "6,000".
    table.get_by_role("button", name="cost").click()
    expect(names.first).to_have_text("week 1")
    table.get_by_role("button", name="cost").click()
    expect(names.first).to_have_text("week 60")

    for words, kept in (("cost<=300 -⚠", [3, 1]), ("WEEK 4200", [42]), ("status=feasible", [])):
        table.get_by_role("searchbox").fill(words)
        expect(names).to_have_text([f"week {number}" for number in kept])
    expect(table.get_by_role("status")).to_have_text("0 of 60 rows match.")
    table.get_by_role("searchbox").fill("")
    table.get_by_role("button", name="Show more").click()
    expect(names).to_have_count(60)


def test_a_papers_table_sorts_by_the_column_under_its_two_rows_of_headings(page):
    page.locator(".card").first.click()
    table = page.locator("table.beside").first
    for _ in range(2):
        table.get_by_role("button", name="paper").nth(1).click()
    cells = table.locator("tbody tr").evaluate_all(
        "rows => rows.map(row => row.querySelectorAll('.paper')[1].dataset.value)"
    )
    figures = [float(cell) for cell in cells if cell]
    assert len(set(figures)) > 2 and figures == sorted(figures, reverse=True)


def test_a_warning_leads_to_its_table_with_a_dated_chart(page):
    page.locator(".warning").get_by_role("link", name="week 2").click()
    expect(page.locator(".warning")).to_have_text(f"Warning: {ODD}")
    lanes = page.get_by_role("img", name="Machines")
    expect(lanes.locator(".bar title")).to_have_text(
        [
            "saw on machine 0: 2027-03-01 08:00 to 2027-03-01 12:00, cost 0",
            f"{ODD} on machine 0: 2027-03-01 12:00 to 2027-03-01 14:00, cost 200",
        ]
    )
    expect(page.locator("#schedule tbody tr").last).to_contain_text("late")

    lanes.scroll_into_view_if_needed()
    first, second = (bar.bounding_box() for bar in lanes.locator(".bar").all())
    assert first["width"] / second["width"] == pytest.approx(2, rel=0.02)
    page.mouse.move(first["x"] + 20, first["y"] + 5)
    page.mouse.down()
    page.mouse.move(first["x"] + 120, first["y"] + 5)
    page.mouse.up()
    expect(lanes.locator(".bar")).to_have_count(1)

    page.get_by_role("link", name="Next").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("week 3")


def test_a_regression_leads_to_its_instances_runs_and_their_progress(page):
    page.get_by_role("link", name="1 in suite").click()
    page.locator("#regressions").get_by_role("link", name="b", exact=True).click()
    expect(page.locator("#runs tbody td:first-child")).to_have_text(["fast", "fast", "slow"])
    expect(page.locator("#superseded-runs tbody tr")).to_contain_text(["old"])
    expect(page.get_by_role("img", name="Progress").locator("path")).to_have_count(6)

    page.get_by_role("link", name="Next").click()
    expect(page.get_by_role("heading", level=1)).to_have_text(ODD)
    page.goto(page.url.partition("#")[0] + "#deleted")
    expect(page.get_by_role("main")).to_contain_text("no such instance")


def test_a_shops_chart_has_its_machines_breaks_set_ups_and_rejected_jobs(page):
    page.get_by_role("navigation").get_by_role("link", name="shop").click()
    expect(page.locator(".rejected")).to_contain_text(f"{ODD} (7)")
    page.locator("#answers").get_by_role("link", name="hall").click()
    expect(page.locator("#schedule tbody tr").locator("td")).to_have_text(
        [
            *("turn", "Lathe", "–", "0", "3", "8", "0", "on time"),
            *("cut", "Saw", "0", "1", "8", "8", "0", "on time"),
            *(ODD, "–", "–", "–", "–", "", "7", "rejected"),
        ]
    )
    lanes = page.get_by_role("img", name="Machines")
    setup, pause = (lanes.locator(name).bounding_box() for name in (".setup", ".break"))
    assert (pause["x"] - setup["x"], pause["width"]) == pytest.approx(
        (4 * setup["width"], 2 * setup["width"]), 0.02
    )
