"""The pages in Chromium, from files. Without one these are skipped, unless STEPCORE_BROWSER names it."""

import itertools
import os
import re
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.report.site import ODD, rows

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


def visit(page, report, path):
    page.goto((report / path).as_uri())


def test_back_and_a_reload_keep_a_tables_filter_order_and_length(page, report):
    visit(page, report, "suites/tables/index.html")
    table = page.locator("#answers")
    table.get_by_role("searchbox").fill("cost <= 2,500")
    for button in ("cost", "cost", "Show more"):
        table.get_by_role("button", name=button).click()
    table.get_by_role("link", name="week 25").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("week 25")
    for come_again in (page.go_back, page.reload):
        come_again()
        expect(table.locator("tbody th")).to_have_text([f"week {number}" for number in range(25, 0, -1)])
        expect(table.get_by_role("searchbox")).to_have_value("cost <= 2,500")
        expect(table.locator("[aria-sort=descending]")).to_have_text("cost")


def test_a_filter_takes_numbers_as_they_are_printed_and_says_what_it_does_not_understand(page, report):
    visit(page, report, "suites/wordy/index.html")
    table, every = page.locator("#answers"), "far near third tiny"
    cases = [
        ("gap<1%", "near third tiny", ""),
        ("cost>1,000", "near third", ""),
        ("cost >= 1,200 gap ≤ 0.4 %", "third", ""),
        ("gap=0.33%", "third", ""),
        ("gap != 0.33% -status=optimal", "far near", ""),
        ("rules=all far", "far", ""),
        ("s=optimal", "tiny", "“s” is taken to mean “status”."),
        ("price>3", every, "“price>3” is not understood, and is left out: no column is called “price”."),
        ("cost>1,5 near", "near", "“1,5” is not a number"),
        ("cost>5%", every, "not in percent"),
        ("status<3", every, "holds no numbers"),
        ("cost=>3", every, "the signs are"),
        ("cost <", every, "needs a value"),
    ]
    for words, kept, remark in cases:
        table.get_by_role("searchbox").fill(words)
        assert table.locator("tbody th").all_inner_texts() == kept.split(), words
        said = table.locator(".remarks").text_content()
        assert remark in said and bool(said) == bool(remark), words
    page.locator("#times").get_by_role("searchbox").fill("shifted geometric mean > 40")
    expect(page.locator("#times tbody th")).to_have_text([re.compile("rules=none"), "slow"])


def test_the_files_of_solved_and_answers_say_what_the_page_says(page, report):
    visit(page, report, "suites/wordy/index.html")
    expect(page.locator("#solved tbody tr").last.locator("td")).to_have_text(["1 / 4", "1"])
    solved = {"method": "slow", "all": "1", "on trust": "1", "all, of": "4"}
    assert rows(report / "suites/wordy/solved.csv")["slow"] == solved
    answer = rows(report / "suites/wordy/answers.csv")["far"]
    assert answer["method"] == page.locator("#solved tbody th").first.inner_text()
    assert answer["solver"] == "shop"
    expect(page.locator("#answers tbody tr").first).to_contain_text(answer["method"])


def test_the_mean_stays_below_the_rows_that_it_sums_up(page, report):
    visit(page, report, "papers/detienne/index.html")
    table = page.locator("#table-1")
    for first in ("500", "10"):
        table.get_by_role("button", name="paper").nth(1).click()
        assert table.locator("tbody th").first.inner_text() != first
        expect(table.locator("tr").last).to_contain_text("Mean")
    table.get_by_role("searchbox").fill("n<=20")
    expect(table.get_by_role("rowheader")).to_have_text(["20", "10", "Mean"])


def test_long_names_do_not_overprint_in_a_plot(page, report):
    for name in ("scatter", "profile"):
        visit(page, report, f"suites/wordy/{name}.svg")
        whole, *boxes = page.locator("svg, text").evaluate_all(
            "nodes => nodes.map(node => node.getBoundingClientRect().toJSON())"
        )
        assert len(boxes) > 10 and all(0 <= box["left"] < box["right"] <= whole["right"] for box in boxes)
        for one, other in itertools.combinations(boxes, 2):
            across = min(one["right"], other["right"]) - max(one["left"], other["left"])
            down = min(one["bottom"], other["bottom"]) - max(one["top"], other["top"])
            assert min(across, down) < 3, (name, one, other)


def test_a_method_has_one_colour_on_every_page(page, report):
    colours = []
    for suite, instance in (("suite", "b"), ("wordy", "far")):
        visit(page, report, f"suites/{suite}/profile.svg")
        sample = page.locator("g:has(+ g > text:text-is('slow')) > path")
        colours.append(sample.evaluate("path => getComputedStyle(path).stroke"))
        page.goto(f"{(report / 'suites' / suite / 'instance.html').as_uri()}#{instance}")
        key = page.locator("#progress .legend span", has_text="slow").locator("i")
        colours.append(key.evaluate("sign => getComputedStyle(sign).color"))
    assert len(set(colours)) == 1
    keys = page.locator("#progress .legend i").evaluate_all("signs => signs.map(sign => sign.style.color)")
    assert len(set(keys)) == 4


@pytest.mark.parametrize("opened_at", [400, 1280])
def test_a_phone_keeps_the_navigation_the_first_column_and_the_charts_axis(page, report, opened_at):
    page.set_viewport_size({"width": opened_at, "height": 700})
    visit(page, report, "suites/shop/index.html")
    page.set_viewport_size({"width": 400, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 400

    page.get_by_role("navigation").get_by_role("link", name="Gantt chart").click()
    expect(page.get_by_role("navigation")).to_be_in_viewport()
    page.locator("main div").evaluate_all("boxes => boxes.forEach(box => box.scrollBy(100, 0))")
    page.locator(".jobs").evaluate("rows => rows.scrollBy(100, 0)")
    lanes, jobs = (page.get_by_role("img", name=name).bounding_box() for name in ("Machines", "Jobs"))
    assert (lanes["x"], lanes["width"]) == (jobs["x"], jobs["width"])
    assert opened_at > 400 or lanes["width"] <= 400

    assert page.locator("#answers .scroll").evaluate("box => box.scrollLeft") == 100
    assert page.locator("#answers tbody th").bounding_box()["x"] == pytest.approx(16, abs=1)


def test_a_proof_says_what_it_rests_on(page, report):
    expect(page.locator("[data-name=suites] th", has_text="on trust")).to_be_visible()
    visit(page, report, "suites/wordy/index.html")
    expect(page.locator(".tile", has_text="proven")).to_have_text("1proven, 1 on trust")
    expect(page.locator("#answers tbody td:last-child")).to_have_text(["exact", *["trusted"] * 3])
    page.locator("#answers").get_by_role("link", name="tiny").click()
    expect(page.locator(".tile").first).to_have_text("optimalstatus (trusted)")
    expect(page.locator("#runs tbody tr").first).to_contain_text("trusted")


def test_one_table_by_class_shows_at_a_time_and_a_reload_keeps_the_choice(page, report):
    visit(page, report, "suites/study/index.html")
    shown = page.locator("#by-class figcaption b:visible")
    expect(shown).to_have_text("Relative deviation, by jobs × tf")
    page.get_by_label("Figure").select_option("Best found")
    page.get_by_label("Classes").select_option("tf")
    page.reload()
    expect(shown).to_have_text("Best found, by tf")

    page.get_by_label("Figure").select_option("Relative deviation")
    table = page.locator("#deviation-by-tf")
    table.get_by_role("searchbox").fill("descent mean < 10%")
    expect(table.get_by_role("rowheader")).to_have_text(["0.6", "All"])
