"""The rules of the package's layout that docs/architecture.md states, beyond its layers."""

import ast
import re
from collections import Counter
from graphlib import TopologicalSorter

import grimp
import pytest

from tests.support.cases import ROOT

SOURCES = {
    path.relative_to(ROOT / "mrplan").as_posix(): path.read_text(encoding="utf-8")
    for path in sorted((ROOT / "mrplan").rglob("*.py"))
}


def test_no_modules_import_each_other_in_a_circle():
    """Imports inside functions count, and so do those for type checking."""
    graph = grimp.build_graph("mrplan", cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    assert len(list(TopologicalSorter(imports).static_order())) == len(SOURCES)


@pytest.mark.slow
def test_each_module_and_class_has_a_docstring_and_each_class_a_name_of_its_own():
    trees = {name: ast.parse(source) for name, source in SOURCES.items()}
    classes = [n for tree in trees.values() for n in ast.walk(tree) if isinstance(n, ast.ClassDef)]
    assert [name for name, tree in trees.items() if not ast.get_docstring(tree)] == []
    assert [node.name for node in classes if not ast.get_docstring(node)] == []
    assert [name for name, count in Counter(n.name for n in classes).items() if count > 1] == []


@pytest.mark.parametrize(
    ("pattern", "home"),
    [
        (r"(?<![\w`])Plans\(", "models/plans.py"),
        (r"import highspy", "solvers/exact/backends/highs.py"),
    ],
)
def test_one_module_alone_does_this(pattern, home):
    assert [name for name, source in SOURCES.items() if re.search(pattern, source)] == [home]
