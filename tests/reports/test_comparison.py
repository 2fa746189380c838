"""A comparison in words, tables and plots, from runs with given scores."""

import re

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import mrplan
from mrplan.cli.printing import show
from mrplan.experiments.comparison import Comparison, typed_table
from mrplan.reports.comparison_plots import attained_profits, comparison_figures
from mrplan.reports.kinds.comparison import contents
from mrplan.reports.series_styles import series_styles
from tests.support.cases import tiny_front

RUNS = np.arange(8) / 1000
HOSTILE = "_<i>$x"


def study(**instances):
    """Each instance has the IGDs of each algorithm's runs. The other indicators follow them."""
    runs, fronts, convergence = [], [], []
    for instance, algorithms in instances.items():
        for algorithm, scores in algorithms.items():
            for seed, igd in enumerate(scores):
                key = instance, algorithm, seed
                runs.append((*key, 100, 1, igd, igd, 1 / (1 + igd), igd, 0, 1, 1))
                fronts += [(*key, 3, -igd)] * bool(np.isfinite(igd))
                convergence += [(*key, 10, np.inf), (*key, 100, igd)]
    tables = {"runs": runs, "fronts": fronts, "convergence": convergence, "failures": []}
    references = dict.fromkeys(instances, tiny_front())
    return Comparison(*map(typed_table, tables, tables.values()), references, {})


def nine():
    """v0 is the best. v1 overlaps it, and the last finds no plan."""
    scores = {f"v{k}": RUNS + 0.1 * (k + 1) for k in (7, 6, 5, 4, 3, 2, 0)}
    return scores | {"v1": RUNS + 0.1015, HOSTILE: RUNS + np.inf}


def test_a_leader_and_whom_it_beats():
    verdict = study(x=nine()).verdict
    assert verdict[0].startswith("On x, v0 comes nearest")
    assert "significantly better than v2, v3, v4, v5 and 3 more" in verdict[0]
    assert "do not show it to be better than v1." in verdict[0]
    assert verdict[1].startswith("Ns and ER depend on who else entered")


def test_rounding_makes_no_leader():
    scores = {"a": [0.3] * 8, "b": [0.1 + 0.2] * 8, "c": [0.5] * 8}
    result = study(x=scores, y=scores)
    assert result.tests.better.tolist() == ["neither", "a", "b"] * 6
    assert result.ranks.mean_rank.tolist() == [1.5, 1.5, 3]
    assert "a and b tie for the best mean rank" in result.verdict[0]
    assert "does not show that the algorithms differ (p = 0.33, exact)" in result.verdict[0]
    assert "a and b tie for first place" in result.verdict[1]
    assert "Each is significantly better than c" in result.verdict[1]
    assert contents(result, None).files["summary.md"].count("**0.3000**") == 2 * 2 * 3


def test_nothing_is_marked_where_all_tie():
    result = study(x={"a": RUNS, "b": RUNS})
    assert result.verdict[0].startswith("On x, all algorithms tie")
    assert "textbf" not in contents(result, None).files["summary.tex"]


def test_too_few_runs():
    few, enough = {"a": [0.1] * 3, "b": [0.2] * 3}, {"a": [0.1] * 4, "b": [0.2] * 4}
    result = study(x=few, y=enough)
    assert result.tests.better.tolist() == ["neither"] * 3 + ["a"] * 3
    assert re.search(r"too few runs on x for .* at least 4 runs each", result.verdict[3])


def test_a_sampled_p_at_its_floor_is_a_bound():
    scores = {f"v{k}": [k] for k in range(10)}
    assert "(p < 0.0001, Monte Carlo)" in study(x=scores, y=scores).verdict[0]


def test_the_terminal_has_a_ranking_and_a_matrix(capsys):
    show("comparison", study(x=nine()), as_json=False)
    lines = capsys.readouterr().out.splitlines()
    best, matrix_row = (line.split() for line in lines if line.startswith("1  v0"))
    assert best[2:4] == ["0.104*", "0.004"]
    assert matrix_row[2:] == [".", *"+" * 7]
    assert any(line.startswith("Ns and ER depend on who else entered") for line in lines)
    assert len(lines) < 45


def test_the_page_ranks_before_it_tests_and_names_stay_text():
    page = contents(study(**{HOSTILE: nine()}), None).page
    assert re.findall(r'<section id="(\w+)"', page) == ["verdict", "ranking", "tests"]
    assert re.findall(r"<span>(v\d)</span>", page)[:8] == [f"v{k}" for k in range(8)]
    assert page.count('class="best">★') == 4  # all tie in Ns and ER
    assert page.count('<td class="better"') == page.count('<td class="worse"') == 3 * 35
    assert "Ns and ER depend on who else entered" in page
    assert HOSTILE not in page


def test_no_mean_ranks_without_runs_or_a_shared_instance(tmp_path):
    mrplan.save(result := study(), tmp_path)
    assert result.ranks.empty
    apart = study(x={"a": RUNS}, y={"b": RUNS})
    assert apart.ranks.instances.tolist() == [0, 0]
    assert "Mean rank" not in contents(apart, None).page


def test_fourteen_algorithms_differ_in_colour_and_in_marker():
    colours, markers, _ = zip(*series_styles(map(str, range(14))).values(), strict=True)
    assert len(set(colours)) == len(set(markers)) == 14
    assert len(set(series_styles(map(str, range(100))).values())) == 100


@pytest.mark.slow
def test_legends_name_every_algorithm_and_cover_no_data(monkeypatch):
    figures = []
    monkeypatch.setattr(Figure, "savefig", lambda figure, *_, **__: figures.append(figure))
    comparison_figures(study(x=nine()))
    boxes, *others = dict.fromkeys(figures)
    assert boxes.axes[0].get_yticklabels()[-1].get_text() == "v0"
    keys = [
        [(key.get_label(), key.get_color()) for key in figure.legends[0].legend_handles[:9]]
        for figure in others
    ]
    assert keys == [[(name, look.colour) for name, look in series_styles(nine()).items()]] * 3
    figure = others[0]
    figure.set_layout_engine("constrained")
    figure.draw_without_rendering()
    assert figure.legends[0].get_window_extent().y1 <= figure.axes[0].get_tightbbox().y0


@pytest.mark.parametrize("runs", [2, 3])
def test_a_run_without_points_attains_nothing(runs):
    fronts = pd.DataFrame({"seed": [1, 1, 2], "emissions": [1.0, 3, 2], "profit": [4.0, 9, 6]})
    levels, attained = attained_profits(fronts, runs)
    assert levels.tolist() == [1, 2, 3]
    assert attained.tolist() == [[4, 6, 9], [-np.inf, 4, 6], [-np.inf] * 3][:runs]
