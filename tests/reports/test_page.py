"""The report in a real browser."""

import os
import shutil

import pytest
from cases import TABLE_3, TINY, paper_front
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
