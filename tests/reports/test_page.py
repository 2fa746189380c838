"""The report in a real browser."""

import os
import re
import shutil
from decimal import Decimal
from functools import cache, partial
from itertools import combinations, pairwise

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


def numbers(texts):
    return [float(text.replace(",", "") or "nan") for text in texts]


def columns(page, table):
    return {heading: rest for heading, *rest in zip(*cells(page, f"{table} tr"), strict=True)}


def boxes(page, nodes):
    script = "nodes => nodes.map(node => node.getBoundingClientRect().toJSON())"
    return page.eval_on_selector_all(nodes, script)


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
    labels = boxes(page, "#production text[text-anchor=middle]")
    assert min(box["height"] for box in labels) >= 11
    assert all(one["right"] < other["left"] for one, other in pairwise(labels))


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


# Three years at 25%, so that money counts 0.8, 0.64 and 0.512. A unit earns 6 before carbon. The
# kiln saves 10 a year for an annuity of 25, so it pays only in the last year, and a path that falls
# to 15 needs it a year sooner. The lamps save 1 of the site's 5, and 5 in money, for 2.
KILN = mrplan.Instance(
    periods=3,
    period_labels=["2027", "2028", "2029"],
    discount_rate=0.25,
    carbon_price=[1, 2, 4],
    site_emission=5,
    demand_new=10,
    price_new=10,
    unit_cost_new=4,
    emission_new=2,
    holding_cost_new=50,
    projects={
        "kiln": {"cost": 48.8, "life": 3, "latest_start": 3, "emission_saving_new": 1},
        "lamps": {"cost": 2, "site_emission_saving": 1, "site_cost_saving": 5},
    },
)
HALF_YEARS = KILN.replace(period_labels=None, periods_per_year=2)


@cache
def kiln_target():
    return mrplan.target(KILN, cut=0.5, base=30)


def site_projects(**projects):
    """A most profitable plan, with projects that are each (cost, tonnes, any other keys)."""
    keys = {
        name: {"cost": cost, "site_emission_saving": saved, **dict(*more)}
        for name, (cost, saved, *more) in projects.items()
    }
    return mrplan.epsilon(WORKS.replace(periods=1, site_emission=999, projects=keys), points=1)


def test_years_follow_the_chosen_plan(report):
    page = report(kiln_target())
    table = columns(page, "#by-year")
    assert table["Emissions"] == ["24", "14", "14", "52"]
    assert table["Limit"] == ["25", "20", "15", ""]
    assert table["Operating cash"] == ["41", "37", "9", "87"]
    assert table["Invested"] == ["2.0", "48.8", "0", "50.8"]
    assert numbers(table["Present value"]) == pytest.approx([30.8, -15.36, 14.85, 30.29])
    assert bars(page, "year-emissions")[:2] == ["Base, base year: 30", "2027, this plan: 24"]
    assert "2028, invested: -48.8" in bars(page, "year-cash")
    assert page.inner_text("#facts").startswith("Profit, present value\n30.29")
    assert page.inner_text("#differences li") == "Start kiln in 2028 (not 2029)."
    assert cells(page, "#projects tbody tr") == [
        ["kiln", "2028", "48.8", "28.8", "20", "0"],
        ["lamps", "2027", "2.0", "2.0", "3", "9.76"],
    ]
    assert not page.is_visible("#cash-box")

    page.select_option("#chooser", "The most profitable plan")
    table = columns(page, "#by-year")
    assert table["Over the limit"] == ["0", "4", "0", "4"]
    assert table["Residual value"] == ["0", "0", "36", "36"]


@pytest.mark.parametrize(
    "solve",
    [
        partial(mrplan.epsilon, points=1),
        partial(mrplan.target, cut=0.3, base=60, path="end"),
        partial(mrplan.search, algorithm="nsga2", evaluations=200),
        lambda plant: mrplan.evaluate(plant, plans=kiln_target().decisions),
    ],
)
def test_a_reader_can_recompute_the_present_value(solve, report):
    page = report(solve(HALF_YEARS.replace(initial_stock_new=3, closing_value_new=4)), 360)
    assert columns(page, "#by-year")["Year"] == ["Year 1", "Year 2*", "Total"]
    assert page.inner_text("#years-note").startswith("* A part year: 50.0%")
    page.click("#cash-box summary")
    page.wait_for_selector("#cash td")
    table = columns(page, "#cash")
    operating, invested, left, factor = (
        np.array(numbers(table[name][:-1]))
        for name in ("Operating cash", "Invested", "Residual value", "Discount factor")
    )
    profit = float(page.inner_text("#facts b"))
    recomputed = factor @ (operating + left) - [1, *factor[:-1]] @ invested
    assert recomputed == pytest.approx(profit, abs=0.1)
    assert numbers(columns(page, "#by-year")["Present value"])[-1] == pytest.approx(profit, abs=0.1)
    *flows, total = numbers(page.locator("#breakdown span:not(.change)").all_inner_texts())
    assert sum(flows) == pytest.approx(total, abs=0.3)
    assert "Value of stock" in page.inner_text("#breakdown")
    assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_the_site_is_in_the_carbon_account(report):
    page = report(kiln_target())
    assert bars(page, "emitted")[::3] == ["2027, the site: 4", "2027, production: 20"]
    assert [row[1:3] for row in cells(page, "#account tbody tr")[:2]] == [["62", "52"], ["12"] * 2]


def test_one_year_with_no_projects_has_neither_section(report):
    page = report(mrplan.epsilon(WORKS.replace(projects={}, periods_per_year=2), points=2))
    assert not re.search("Year by year|resent value|site", page.inner_text("main"))
    assert page.locator("#years:visible, #appraisal").count() == 0


def test_what_each_project_is_worth(report):
    page = report(mrplan.epsilon(KILN, points=1))
    table = columns(page, "#worth-table")
    assert (table["Project"], table["Start"]) == (["lamps", "kiln"], ["2027", "2029"])
    assert numbers(table["Net present value"]) == pytest.approx([11.89, 0.512 * (40 - 25)])
    assert table["Net cost (per unit of carbon)"] == ["-3.98", "2.5"]
    assert "over the horizon, discounted at 25% a year" in page.inner_text("#formulas")
    assert "moves between 1 and 4" in page.inner_text("#cost-curve-note")


def test_a_project_that_the_target_needs_has_words_for_a_value(report):
    table = columns(report(kiln_target()), "#worth-table")
    assert table["Net present value"][1] == "the target cannot be met without it"


def test_the_cost_curve_is_to_scale_and_keeps_rivals_apart(report):
    rival, cheaper = {"group": "heat"}, {"site_cost_saving": 7}
    projects = {"dear": (60, 20), "small": (2, 10, rival), "large": (20, 40, rival)}
    page = report(site_projects(**projects, lamps=(2, 10, cheaper), idle=(1, 0)))
    drawn = dict(zip(bars(page, "cost-curve"), boxes(page, "#cost-curve rect"), strict=True))
    titles = sorted(drawn, key=lambda title: drawn[title]["left"])
    assert [title.partition(" per ")[0] for title in titles] == [
        "lamps, taken: 10 at -0.5",
        "large, taken: 40 at 0.5",
        "dear, not taken: 20 at 3",
        "small, not taken, a rival of large: 10 at 0.2",
    ]
    lamps, large, dear, small = map(drawn.get, titles)
    assert large["width"] == pytest.approx(2 * dear["width"], abs=2)
    assert dear["height"] == pytest.approx(6 * large["height"], rel=0.01)
    assert lamps["top"] == pytest.approx(large["bottom"], abs=0.1)
    assert small["left"] - dear["right"] > 20
    price = boxes(page, "#cost-curve polyline")[0]
    assert dear["bottom"] - price["y"] == pytest.approx(dear["height"] / 3, abs=1)
    assert "there is no bar for idle" in page.inner_text("#cost-curve-note")
    assert "saves no carbon" in cells(page, "#worth-table tbody tr")[-1]


@pytest.mark.parametrize(("count", "width"), [(0, 360), (7, 360), (20, 1280)])
def test_the_cost_curve_stays_readable(count, width, report):
    others = {f"project number {k}": (k * 1.2**k / 9, 1.2**k) for k in range(count)}
    page = report(site_projects(**others, **{HOSTILE: (1000, 0.001)}), width)
    drawn, names = boxes(page, "#cost-curve rect"), boxes(page, "#cost-curve .name")
    assert len(drawn) == count + 1
    assert min(box["width"] for box in drawn) >= 1.9
    assert sorted(box["height"] for box in drawn)[count // 2] > 20  # beside the outlier
    assert len(names) >= min(count + 1, 8)
    assert all(box["left"] >= 0 and box["right"] <= width for box in names)
    for one, other in combinations(names, 2):
        is_beside = one["right"] < other["left"] or other["right"] < one["left"]
        assert is_beside or abs(one["y"] - other["y"]) > 14
    assert cells(page, "#worth-table tbody tr")[-1][0] == HOSTILE
    assert page.locator("img").count() == 0


def test_a_gate_fee_and_a_dirtier_project(report):
    coal = {"cost": 1, "emission_saving_new": -1, "cost_saving_new": 3}
    returns = {"demand_reman": 5, "price_reman": 5, "unit_cost_reman": 1, "emission_reman": 0}
    returns |= {"holding_cost_reman": 9, "max_returns": 5, "collection_cost": -2}
    page = report(mrplan.epsilon(KILN.replace(projects={"coal": coal}, **returns), points=1))
    assert "Returns: gate fees, less costs\n19.5" in page.inner_text("#breakdown")
    assert "emits more" in cells(page, "#worth-table tbody tr")[0]
    assert "emits that much more" in page.inner_text("#projects-note")
    assert not page.is_visible("#cost-curve-box")
