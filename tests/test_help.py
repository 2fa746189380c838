"""What `help()` and an editor show of the public names."""

import ast
import dataclasses
import inspect
import re
from pathlib import Path

import pytest

import mrplan
from tests.support.cases import ROOT

PUBLIC = {name: getattr(mrplan, name) for name in mrplan.__all__}
CLASSES = {name: public for name, public in PUBLIC.items() if inspect.isclass(public)}
API_PAGE = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")


def arguments(function):
    return [name for name in inspect.signature(function).parameters if name != "self"]


def with_arguments():
    """The public functions, and the methods that mrplan gives its public classes, by name."""
    found = {name: public for name, public in PUBLIC.items() if name not in CLASSES}
    for owner, public in CLASSES.items():
        for name, member in inspect.getmembers(public):
            is_written_in_python = inspect.isfunction(member) or inspect.ismethod(member)
            if is_written_in_python and not name.startswith("_"):
                found[f"{owner}.{name}"] = member
    return {name: function for name, function in found.items() if arguments(function)}


def described(public, heading):
    """The names that have an entry under this heading of the docstring, in order."""
    section = re.search(rf"^{heading}:\n((?:    .*\n?)+)", inspect.getdoc(public) or "", re.M)
    return re.findall(r"^    \*{0,2}(\w+): \S", section[1], re.M) if section else []


FUNCTIONS = with_arguments()


@pytest.mark.parametrize("name", FUNCTIONS)
def test_each_argument_is_described(name):
    assert described(FUNCTIONS[name], "Args") == arguments(FUNCTIONS[name])


@pytest.mark.parametrize("name", ["Front", "Evaluation", "Sweep", "Score"])
def test_a_result_describes_the_members_that_the_docs_promise(name):
    members = described(CLASSES[name], "Attributes")
    (row,) = re.findall(rf"^\| `{name}` \|(.*)", API_PAGE, re.M)
    assert set(members) == {"run", *re.findall(r"`([a-z_]+)", row)}
    fields = [field.name for field in dataclasses.fields(CLASSES[name])]
    assert set(members) <= {*fields, *dir(CLASSES[name])}


def test_the_docs_give_the_bases_of_each_error():
    rows = re.findall(r"^\| `(\w+)` \|([^|]*)", API_PAGE.partition("## Errors")[2], re.M)
    assert {name: re.findall(r"\w+", bases) for name, bases in rows} == {
        name: [base.__name__ for base in public.__bases__]
        for name, public in CLASSES.items()
        if issubclass(public, BaseException)
    }


def test_the_package_names_each_function():
    assert set(PUBLIC) - set(CLASSES) <= set(re.findall(r"\w+", mrplan.__doc__))


def test_editors_find_each_public_name_where_python_does():
    stub = ast.parse(Path(mrplan.__file__).with_suffix(".pyi").read_bytes())
    imports = [node for node in stub.body if isinstance(node, ast.ImportFrom)]
    homes = {alias.asname: node.module for node in imports for alias in node.names}
    assert homes == {name: f"mrplan.{home}" for name, home in mrplan._HOME_OF.items()}
