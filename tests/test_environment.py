"""The extras give what their users import. environment.yml and constraints.txt keep in step."""

import ast
import re
import sys
import tomllib

import nbformat
import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tools import ROOT, notebooks

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]


def needs(extra):
    """All that an extra requires, through the extras that it includes."""
    found = set(map(Requirement, PROJECT["dependencies"]))
    for need in map(Requirement, PROJECT["optional-dependencies"][extra]):
        found |= set().union(*map(needs, need.extras)) if need.name == PROJECT["name"] else {need}
    return found


def names_in(extra):
    return {canonicalize_name(need.name) for need in needs(extra)}


def imported_by(codes):
    """The distributions that the codes import, also inside a function."""
    modules = set()
    for node in (node for code in codes for node in ast.walk(ast.parse(code))):
        if isinstance(node, ast.Import):
            modules |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom) and not node.level:
            modules.add(node.module)
    tops = {module.partition(".")[0] for module in modules} - {"optlib", *sys.stdlib_module_names}
    return {canonicalize_name({"sklearn": "scikit-learn"}.get(top, top)) for top in tops}


def code_in(folder):
    return [path.read_text("utf-8") for path in (ROOT / folder).rglob("*.py")]


def test_the_released_extras_are_still_there():
    released = {"plots", "worst-case", "proofs", "notebooks", "lab", "book", "pdf", "dev", "bench"}
    assert released <= set(PROJECT["optional-dependencies"])


@pytest.mark.parametrize("extra", ["plots", "proofs", "worst-case"])
def test_an_extra_of_the_package_brings_only_what_the_package_imports(extra):
    assert names_in(extra) <= imported_by(code_in("optlib"))


def test_the_notebooks_get_what_they_import_and_a_kernel():
    cells = [cell for path in notebooks() for cell in nbformat.read(path, 4).cells]
    codes = [*code_in("optlib"), *(cell.source for cell in cells if cell.cell_type == "code")]
    assert names_in("notebooks") == imported_by(codes) | {"ipykernel"}


def test_the_pins_name_no_registry():
    assert not re.search(r"://|^\s*-", (ROOT / "constraints.txt").read_text("utf-8"), re.MULTILINE)


def test_the_conda_environment_runs_tests_and_builds_the_book():
    python, *_, pip = yaml.safe_load((ROOT / "environment.yml").read_text("utf-8"))["dependencies"]
    *named, project = pip["pip"]
    assert python.removeprefix("python=") in Requirement("p" + PROJECT["requires-python"]).specifier
    assert project == "-e .[dev]" and needs("lab") | needs("book") <= needs("dev")
    assert set(map(Requirement, named)) <= needs("dev")
    names = {Requirement(line).name for line in named}
    assert names >= {"jupyter-book", "numpy", "matplotlib", "ipywidgets", "nbval"}


def test_every_requirement_has_a_pin_that_satisfies_it():
    lines = (ROOT / "constraints.txt").read_text("utf-8").splitlines()
    pins = [line.split()[0].split("==") for line in lines if not line.startswith("#")]
    for need in set().union(*map(needs, PROJECT["optional-dependencies"])):
        versions = [version for name, version in pins if name == canonicalize_name(need.name)]
        assert versions and all(version in need.specifier for version in versions), need
