"""`tools.falsify` passes a line that can fail, and reports one that cannot."""

import json

import pytest

from optlib.checks import Violation
from tools.falsify import caught_lines

SETUP = """
import numpy as np
from optlib import checks, examples
from optlib.symbolic import AnyFunction, any_number
from optlib.vectors import sq
f, t = AnyFunction(1), any_number("t", above=0)
cases, symbols = examples.at_points([examples.bowl()], "x", 4), dict(f=f, x=f.point())
x = symbols["x"]
"""


def outcomes(folder, source):
    cells = [{"cell_type": "code", "source": text} for text in (SETUP, source)]
    path = folder / "chapter.ipynb"
    path.write_text(json.dumps({"cells": cells}))
    return list(caught_lines(path).values())


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("checks.leq(np.arange(3.0), 2.0)", [True]),
        ("checks.equal(0.1 + 0.2 - 0.3, 0, scale=1)", [True]),
        ("checks.equal(1.0, 1.0, error=0.05)", [False]),
        ("checks.verify(lambda x: checks.leq(sq(x), 2 * sq(x)), cases, symbols)", [True, True]),
        ("checks.verify(lambda x: checks.equal(x + x, 2 * x), cases, symbols)", [True, True]),
        ("checks.verify(lambda x: checks.equal(x - x, 0), cases, symbols)", [True, True]),
        ("checks.verify(lambda x: checks.leq(sq(x), sq(-x)), cases, symbols)", [False, False]),
        ("checks.equal(0, f(x) - f(x))", [True]),
        ("checks.equal(0, (t + 1) ** 2 - t**2 - 2 * t - 1)", [True]),
        ("checks.leq(0, f(x), given=[(1, '<=', f(x), 'high')])", [True]),
        ("checks.must_fail(lambda: checks.leq(0, 1) + checks.leq(2, 1))", []),
    ],
)
def test_a_line_counts_only_if_its_false_twin_fails(tmp_path, source, expected):
    assert outcomes(tmp_path, source) == expected


def test_a_false_line_stops_the_run(tmp_path):
    with pytest.raises(Violation, match="2 ≤ 1 is false"):
        outcomes(tmp_path, "checks.leq(2, 1)")
