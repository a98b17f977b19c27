"""`make mutants` is too slow for every test run. These keep it, and `make falsify`, in order."""

import shutil

import nbformat
from nbformat.v4 import new_code_cell, new_notebook

from tools import ROOT
from tools.falsify import caught_lines
from tools.faults import FAULTS, Fault
from tools.mutants import catch, plant


def test_every_fault_still_fits_the_code(tmp_path):
    assert len(FAULTS) >= 30
    for fault in FAULTS:
        module = tmp_path / f"{fault.module}.py"
        module.parent.mkdir(exist_ok=True)
        shutil.copy(ROOT / f"optlib/{fault.module}.py", module)
        plant(fault, tmp_path)
        with open(module, encoding="utf-8") as code:
            compile(code.read(), fault.name, "exec")


def test_only_a_violation_counts_as_a_catch():
    def fault(new):
        return Fault("test", "vectors", "index", "return dot(u, u)", new)

    assert "is false" in catch(fault("return dot(u, u) / 100"))
    assert catch(fault("raise RuntimeError")) == ""


def test_a_wrong_step_breaks_the_theorem_of_the_front_page():
    (fault,) = (fault for fault in FAULTS if fault.name == "Theorem 2.10 with twice the step")
    assert "the invariant at the start" in catch(fault._replace(chapters="index"))


def test_falsify_finds_a_line_that_cannot_fail(tmp_path):
    code = "from optlib import checks\nchecks.chain(1.0, ('<=', 2.0, 'real'), ('<=', 2.0, 'empty'))"
    nbformat.write(new_notebook(cells=[new_code_cell(code)]), tmp_path / "page.ipynb")
    assert list(caught_lines(tmp_path / "page.ipynb").values()) == [True, False]
