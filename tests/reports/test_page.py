"""The report in a real browser."""

import os
import re
import shutil
from decimal import Decimal
from itertools import pairwise

import numpy as np
import pytest
from playwright.sync_api import sync_playwright

import mrplan
from tests.support.cases import DATA, TABLE_3, TINY, paper_front
from tests.support.plants import WORKS, example_front, renamed, works_front, works_plan

CHROMIUM = shutil.which("chromium") or shutil.which("google-chrome")
pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(not CHROMIUM and not os.environ.get("CI"), reason="needs Chromium"),
]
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

    def show(result, width=1280):
        mrplan.save(result, tmp_path)
        page.set_viewport_size({"width": width, "height": 800})
        page.goto((tmp_path / "report.html").as_uri())
        return page

    yield show
    page.close()
    assert trouble == []


@pytest.fixture(scope="module")
def large_plant():
    plant = mrplan.generate(52, families=50)
    made, price = plant.data.max_demand[None], plant.data.max_price[None]
    return mrplan.evaluate(plant, plans=mrplan.Plans(made, price, np.zeros((1, 100))))


def cells(page, rows):
    """The texts of each row that is in sight."""
    script = "rows => rows.map(row => [...row.children].map(cell => cell.textContent))"
    return page.eval_on_selector_all(f"{rows}:visible", script)


def bars(page, chart):
    return page.locator(f"#{chart} rect title").all_text_contents()


def figures(page, rows):
    return [Decimal(text.replace(",", "")) for _, text in cells(page, rows)]


def test_it_opens_with_what_cuts_cost(report):
    page = report(works_front())
    assert page.locator(".card h3").all_inner_texts() == [f"{k}% less" for k in (5, 10, 20, 30)]
    deepest = " ".join(page.inner_text(".card:last-child").split())
    assert deepest.startswith("30% less costs 20 10.3% of profit 0.833 per unit of carbon")
    assert figures(page, ".card:last-child .parts tr") == [20, 0, 4, 24]
    assert "Units sold 56 (-4) Units unserved 4 (6.7%) for valves 10.0% Takes filter." in deepest
    assert page.locator(".card:last-child").bounding_box()["y"] < 300
    assert "within 0.0001% of the best possible" in page.inner_text(".answer")


@pytest.mark.parametrize("front", [paper_front, example_front])
def test_the_parts_add_up_as_they_are_shown(front, report):
    page = report(front())
    for option in range(0, page.locator("#chooser option").count(), 6):
        page.select_option("#chooser", index=option)
        *parts, whole = figures(page, "#sources tr")
        assert sum(parts) == whole
    *parts, whole = figures(page, ".card:last-child .parts tr")
    assert sum(parts) == whole
    assert float(whole) == pytest.approx(0.3 * front().emissions[-1], rel=1e-3)


def test_unserved_demand_stays_in_sight(report):
    page = report(paper_front())
    page.click(".points tbody tr:first-child")
    page.locator("#breakdown").scroll_into_view_if_needed()
    lost = paper_front().evaluated.lost[0].sum()
    assert f"{lost:.4g} units (100.0%)" in page.inner_text("#facts")
    assert 0 <= page.locator("#facts").bounding_box()["y"] < 50
    assert not re.search("knee|Shortage", page.inner_text("main"))


def test_unserved_demand_is_shown_by_product(report):
    page = report(example_front())
    page.click(".card:last-child")
    assert "23.1% for remanufactured units of pumps" in page.inner_text("#facts")
    assert "new 10.0%, remanufactured 23.1%" in cells(page, "#families tbody tr")[0]


def test_a_pools_sales_are_one_series(report):
    page = report(mrplan.target(DATA / "faults" / "reman_less.csv", cut=0.2))
    assert bars(page, "sales") == ["1, sold: 100"]
    assert ["Remanufacturing less", "70.00"] in cells(page, "#sources tr")


def test_a_click_changes_the_plan(report):
    page = report(paper_front())
    assert page.inner_text("#plan-title") == "The plan for a cut of 5%"
    production = page.inner_html("#production")
    page.locator("#front .point", has_text=re.compile(r"^Point 6\s")).click()
    assert page.inner_text("#plan-title") == "Point 6"
    assert f"{paper_front().profit[5]:.4g}" in page.inner_text("#facts")
    assert page.inner_html("#production") != production
    invested = paper_front().breakdown.investment_cost[5]
    assert float(cells(page, "#totals tr")[-1][2]) == pytest.approx(invested, abs=0.01)
    page.keyboard.press("ArrowRight")
    assert page.inner_text("#plan-title") == "Point 7"
    page.click(".card:last-child")
    assert page.inner_text("#plan-title") == "The plan for a cut of 30%"


def test_a_year_of_weeks(report):
    page = report(mrplan.search(mrplan.generate(52), algorithm="nsga2", evaluations=300))
    assert len({title.split(",")[0] for title in bars(page, "sales")}) == 52


@pytest.mark.parametrize("width", [360, 1280])
def test_a_large_plant_fits_the_screen(width, report, large_plant):
    page = report(large_plant, width)
    assert page.evaluate("document.documentElement.scrollWidth") == width
    assert page.locator("#families tbody tr").count() == 50
    labels = "nodes => nodes.map(node => node.getBoundingClientRect().toJSON())"
    boxes = page.eval_on_selector_all("#production text[text-anchor=middle]", labels)
    assert min(box["height"] for box in boxes) >= 11
    assert all(one["right"] < other["left"] for one, other in pairwise(boxes))


def test_names_stay_text(report):
    instance = TINY.replace(
        name=HOSTILE, currency=HOSTILE, period_labels=[HOSTILE], unit_cost_new=50
    )
    page = report(mrplan.epsilon(instance, limits=[-1, 5]))
    assert page.inner_text("h1") == HOSTILE
    assert cells(page, ".points tbody tr")[0][0] == "Limit -1: no plan can meet it"
    assert HOSTILE in page.inner_text("#facts")
    assert page.locator("img").count() == 0


def test_a_front_with_no_plan(report):
    assert "infeasible" in report(mrplan.epsilon(TINY, limits=[-1])).inner_text(".answer")


def test_evaluated_plans(report):
    evaluation = mrplan.evaluate(
        mrplan.read_instance().replace(max_production_new=4.99), plans=TABLE_3
    )
    page = report(evaluation)
    page.click(".points tbody tr:last-child")
    assert "max_production_new" in page.inner_text("#broken")


def test_better_plans_are_drawn_and_shown(report):
    page = report(mrplan.evaluate(WORKS, plans=works_plan([10, 10], [15, 15]), front=works_front()))
    assert page.inner_text("#plan-title") == "More profit, no more emissions"
    assert cells(page, "#totals tr")[:3] == [
        ["", "Your plan", "This plan", "Change"],
        ["Profit", "169", "184", "+15"],
        ["Emissions", "70", "60", "-10"],
    ]
    page.locator("#front .point", has_text="Less emissions").click()
    assert cells(page, "#totals tr")[2] == ["Emissions", "70", "54", "-16"]


@pytest.mark.parametrize(
    ("in_use", "before"), [(None, "The most profitable plan"), ([20, 20], "The plan in use")]
)
def test_a_target_opens_on_its_plan_beside_the_one_it_is_cut_from(in_use, before, report):
    page = report(mrplan.target(WORKS, cut=0.3, from_plan=in_use and works_plan([10, 10], in_use)))
    assert page.inner_text("#plan-title") == "The plan for the target"
    assert cells(page, "#totals tr")[:2] == [
        ["", before, "This plan", "Change"],
        ["Profit", "194", "174", "-20"],
    ]
    changes = " ".join(page.locator("#differences li").all_inner_texts())
    assert changes.startswith("Take filter. Make 4 fewer new units: valves. Sell 4 fewer units")
    assert page.locator("#totals").bounding_box()["y"] < 600


def test_a_comparison(report):
    result = mrplan.compare(runs=2, evaluations=200, reference=paper_front(), jobs=1)
    page = report(result)
    assert result.verdict[0] in page.inner_text(".findings")
    assert (
        page.evaluate("[...document.images].map((image) => image.naturalWidth > 0)") == [True] * 4
    )


def test_a_plant_by_family_and_in_total(report):
    page = report(works_front())
    page.click(".points tbody tr:first-child")
    assert page.inner_text("#facts").endswith("Unserved demand\n20 units (33.3%)\n50.0% for valves")
    assert cells(page, "#projects tbody tr") == [["filter", "30", "30", "20", "0"]]
    assert " ".join(cells(page, "#families tbody tr")[1]) == "valves 20 -20 20 50.0% 20 -20 20 -20"
    assert not page.is_visible("#price-title")
    assert bars(page, "production") == ["1, new: 20", "2, new: 20"]
    assert bars(page, "load") == ["1, load: 15", "2, load: 15"]
    page.click("#families tbody tr:first-child")
    assert bars(page, "sales") == ["1, new: 10", "2, new: 10"]
    page.click("#periods-box summary")
    page.wait_for_selector("#periods td")
    assert cells(page, "#periods tbody tr")[0] == ["1", "10", "10", "0", "0", "10"]
    page.click(".points tbody tr:last-child")
    assert bars(page, "worth") == ["1: 1", "2: 1"]  # an hour of overtime
    assert cells(page, "#resources tbody tr")[0][-1] == "1 in period 1 and 1 more"


def test_the_carbon_account(report):
    account = {"carbon_cap": [50, 10], "compliance_periods": 2, "free_permits_new": 0.25}
    page = report(mrplan.evaluate(WORKS.replace(**account), plans=works_plan([10, 10], [20, 20])))
    assert [row[1] for row in cells(page, "#account tbody tr")] == ["80", "60", "15", "5", "0", "5"]
    page.click("#settlements-box summary")
    page.wait_for_selector("#settlements td")
    assert [row[4] for row in cells(page, "#settlements tbody tr")] == ["", "5"]


def test_projects_are_in_the_order_in_which_they_enter(report):
    rows = cells(report(example_front()), ".order tbody tr")
    assert [row[0] for row in rows[2:]] == ["electric-furnace", "green-steel"]
    assert [row[1] for row in rows[:3]] == ["0%: it pays", "0%: it pays", "5.0% to 10.0%"]


def test_a_plants_names_stay_text(report):
    name = HOSTILE + ' $\\bad{$" onclick="throw 1'
    page = report(mrplan.epsilon(renamed(WORKS, pumps=name, line=name, filter=name), points=3))
    page.click(".card:last-child")
    page.select_option("#family", name)
    for table in ("#projects", "#families", "#resources", ".order .taken"):
        assert page.text_content(f"{table} td") == name
    assert page.locator("img, [onclick]").count() == 0


def test_a_sweep(report):
    plant = renamed(WORKS, filter=(name := "_$\\bad{$<b>"))
    page = report(mrplan.sweep(plant, parameter=f"{name}.cost", values=[5, 60], points=2))
    taken = {row[0]: row[-1] for row in cells(page, "#best tbody tr")}
    assert taken == {"base": "none", "5": name, "60": "none"}
    assert cells(page, "#regret .marked") == [["base", "0", "15", "0", "15", "take no project"]]
    assert cells(page, "#regret tbody tr")[1] == ["5", "10", "0", "40", "40", f"take {name}"]

    page.click("#values button:last-child")
    assert page.inner_text(".answer:visible .card:last-child .price") == "costs 50"
    page.locator("#front .point", has_text=re.compile("^5: The most profitable")).click()
    assert page.inner_text("#facts").startswith("Profit\n209")
    assert page.inner_text("#values [aria-pressed=true]") == "5"
