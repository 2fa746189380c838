"""The report in a real browser."""

import os
import shutil

import pytest
from cases import TABLE_3, TINY, paper_front
from plants import WORKS, renamed, works_front
from playwright.sync_api import sync_playwright

import mrplan

CHROMIUM = shutil.which("chromium") or shutil.which("google-chrome")
pytestmark = pytest.mark.skipif(not CHROMIUM and not os.environ.get("CI"), reason="needs Chromium")
HOSTILE = "</script><script>throw 1</script><img src=x>"


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM)


@pytest.fixture
def report(browser, tmp_path):
    """Opens a result's page. Any console error or request for another file fails the test."""
    page, trouble = browser.new_page(offline=True), []
    page.on("console", lambda message: trouble.append(message.text))
    page.on("pageerror", lambda error: trouble.append(str(error)))
    page.on(
        "request",
        lambda r: (
            r.url.endswith("report.html") or r.url.startswith("data:") or trouble.append(r.url)
        ),
    )

    def show(result):
        mrplan.save(result, tmp_path)
        page.goto((tmp_path / "report.html").as_uri())
        return page

    yield show
    page.close()
    assert trouble == []


def test_a_click_changes_the_plan(report):
    page = report(paper_front())
    assert page.inner_text("#plan-title") == "Plan 17 (the knee)"
    production = page.inner_html("#production")
    page.click("#front .point[data-point='5']")
    assert page.inner_text("#plan-title") == "Plan 6"
    assert f"{paper_front().profit[5]:.3f}" in page.inner_text("#facts")
    assert page.inner_html("#production") != production
    page.keyboard.press("ArrowRight")
    assert page.inner_text("#plan-title") == "Plan 7"
    page.click("#points tbody tr:first-child")
    assert page.inner_text("#plan-title") == "Plan 1"


def test_a_year_of_weeks(report):
    page = report(mrplan.search(mrplan.generate(52), algorithm="nsga2", evaluations=300))
    assert page.locator("#production rect").count() == 2 * 52


def test_names_stay_text(report):
    instance = TINY.replace(
        name=HOSTILE, currency=HOSTILE, period_labels=[HOSTILE], unit_cost_new=50
    )
    page = report(mrplan.epsilon(instance, limits=[-1, 5]))
    assert page.inner_text("h1") == HOSTILE
    assert page.inner_text("#plan-title") == "Plan 2"
    assert HOSTILE in page.inner_text("#facts")
    assert page.locator("img").count() == 0


def test_evaluated_plans(report):
    page = report(
        mrplan.evaluate(mrplan.read_instance().replace(max_production_new=4.99), plans=TABLE_3)
    )
    assert "max_production_new" in page.inner_text("#broken")


def test_a_comparison(report):
    result = mrplan.compare(runs=2, evaluations=200, reference=paper_front(), jobs=1)
    page = report(result)
    assert result.verdict[0] in page.inner_text(".findings")
    assert (
        page.evaluate("[...document.images].map((image) => image.naturalWidth > 0)") == [True] * 4
    )


def bars(page, chart):
    return page.locator(f"#{chart} rect title").all_text_contents()


def test_a_plant_by_family_and_in_total(report):
    page = report(works_front())
    page.click("#points tbody tr:first-child")
    facts = page.inner_text("#facts").split("\n")
    assert facts[4:] == ["Unserved demand", "20 units", "Projects taken", "filter"]
    assert "nvestment" not in page.inner_text("main")
    assert not page.is_visible("#price-title")
    assert bars(page, "production") == ["1: 20", "2: 20"]
    assert bars(page, "load") == ["1: 15", "2: 15"]
    page.select_option("#family", "pumps")
    assert bars(page, "production") == ["1: 10", "2: 10"]
    assert bars(page, "unserved") == ["1: 0", "2: 0"]
    page.click("#points tbody tr:last-child")
    assert bars(page, "permits") == ["1: 20", "2: 20"]  # still the pumps', now with no filter
    assert page.inner_text("#permits-title") == "Emissions"


def test_a_plants_names_stay_text(report):
    name = HOSTILE + " $\\bad{$"
    plant = renamed(WORKS, pumps=name, line=name, filter=name)
    page = report(mrplan.evaluate(plant, plans=works_front().decisions[0]))
    page.select_option("#family", name)
    assert name in page.inner_text("#facts")
    assert page.text_content("#resource option") == page.text_content("#families td") == name
    assert page.locator("img").count() == 0


def test_a_plants_sweep(report):
    plant = renamed(WORKS, filter=(name := "_$\\bad{$<b>"))
    page = report(mrplan.sweep(plant, parameter=f"{name}.cost", values=[10, 30], points=2))
    assert page.locator("#table-1 td:last-child").all_text_contents() == [name, ""]
    assert page.evaluate("document.images[0].naturalWidth") > 0
