"""`pytest --nbval book` runs in this environment and compares all that a notebook stores."""

import os
import re
import shutil
import subprocess
import sys

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_notebook, new_output
from scratch import stale_kernel, write_notebook

from tools import ROOT
from tools.refresh import METADATA, refresh

REPORT = "application/vnd.optlib.report+json"


def nbval(folder, *options, **environment):
    """Whether each cell of the notebooks in `folder` passes, with the project's conftest.py."""
    shutil.copy(ROOT / "conftest.py", folder)
    command = [sys.executable, "-m", "pytest", "--nbval", "-v", "--color=no", *options]
    done = subprocess.run(
        command, cwd=folder, env=os.environ | environment, stdout=subprocess.PIPE, encoding="utf-8"
    )
    print(done.stdout)
    found = re.findall(r"::Cell \d+.* (PASSED|FAILED|ERROR) ", done.stdout)
    return [outcome == "PASSED" for outcome in found]


@pytest.mark.skipif(not shutil.which("make"), reason="make is not installed")
def test_make_test_runs_nbval_on_the_whole_book():
    commands = subprocess.check_output(["make", "--dry-run", "test"], cwd=ROOT, text=True)
    assert re.search(r"pytest .*--dist loadfile .*--nbval book$", commands, re.MULTILINE)


@pytest.mark.slow
def test_nbval_accepts_what_refresh_stores(tmp_path):
    write_notebook(tmp_path / "page.ipynb", "from optlib import checks\nchecks.leq(1, 2)")
    assert refresh(tmp_path / "page.ipynb")
    assert nbval(tmp_path) == [True]


@pytest.mark.slow
def test_a_stale_kernel_is_used_only_if_it_is_asked_for_by_name(tmp_path):
    write_notebook(tmp_path / "page.ipynb", f"import sys\nassert sys.prefix == {sys.prefix!r}")
    stale = stale_kernel(tmp_path)
    assert nbval(tmp_path, **stale) == [True]
    assert nbval(tmp_path, "--nbval-kernel-name=python3", **stale) == [False]


@pytest.mark.slow
def test_text_and_structured_outputs_are_compared(tmp_path):
    text, proved = {"text/plain": "a"}, {REPORT: {"lines": [{"verdict": "proved"}]}}
    cases = [  # what the cell shows, what it stores, and whether that passes
        (text | {"text/html": "<p>a</p>"}, text, True),
        (text, {"text/plain": "b"}, False),
        (text | proved, text | proved, True),
        (text | {REPORT: {"lines": [{"verdict": "held"}]}}, text | proved, False),
        (text, text | proved, False),
        (text | proved, text, False),
        (text | {"application/x-unknown": "a"}, text | {"application/x-unknown": "b"}, False),
    ]
    cells = [
        new_code_cell(
            f"display({shown!r}, raw=True)",
            execution_count=count,
            outputs=[new_output("display_data", stored)],
        )
        for count, (shown, stored, _) in enumerate(cases, 1)
    ]
    nbformat.write(new_notebook(cells=cells, metadata=METADATA), tmp_path / "page.ipynb")
    assert nbval(tmp_path) == [passes for *_, passes in cases]
