import os
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
import sympy

from optlib import checks
from optlib.symbolic import AnyFunction, AnySet, _proof, any_number
from optlib.symbolic._wording import Names
from optlib.symbolic.refute import _solver
from optlib.vectors import dot, norm, sq

L = sympy.Symbol("L", positive=True)


def potential_falls(f, x, previous, r, shift):
    def potential(x, previous, r):
        z = previous + (r + 1) / 2 * (x - previous)
        return ((r + 1) / 2) ** 2 * (f(x) - f(f.minimizer)) + f.smoothness / 2 * sq(z - f.minimizer)

    y = x + (r - 1) / (r + shift) * (x - previous)
    return potential(y - f.grad(y) / f.smoothness, x, r + 1), potential(x, previous, r)


def three_steps(f, x, constant):
    last = x
    for _ in range(3):
        last = last - f.grad(last) / f.smoothness
    return f(last) - f(f.minimizer), constant * f.smoothness * sq(x - f.minimizer)


def refuted(lhs, rhs, given=()):
    """The solver's counterexample to lhs ≤ rhs, with all `given` ≥ 0: words, sides and points."""
    f = _proof.owner_of([lhs, rhs])
    hypotheses = [_proof.claim_of(f, quantity, ">=", 0, "") for quantity in given]
    statement = _proof.statement_of(f, _proof.claim_of(f, lhs, "<=", rhs, ""), hypotheses)
    for example in _solver.counterexamples(statement):
        text, case = Names().counterexample(example, statement.contents[1])
        return text, (example.at(lhs.terms), example.at(rhs.terms)), case


def failure_of_three_steps():
    f = AnyFunction(L)
    x = f.point()
    with pytest.raises(checks.Violation) as caught:
        checks.leq(*three_steps(f, x, Fraction(100, 1401)))
    return caught.value


def test_a_bound_that_is_slightly_too_good_is_false_on_the_function_that_is_handed_out():
    violation = failure_of_three_steps()
    assert "is false on the function of curvature 1 on [" in str(violation)
    sides = three_steps(violation.point["f"], violation.point["x"], 100 / 1401)
    assert sides == pytest.approx((violation.lhs, violation.rhs)) and sides[0] > sides[1]


def test_the_printed_momentum_does_not_lower_the_potential():
    f = AnyFunction(L)
    x, previous = f.point(), f.point()
    text, sides, case = refuted(*potential_falls(f, x, previous, any_number("r", at_least=1), 3))
    r = float(Fraction(text.split("r = ")[1].split(",")[0]))
    again = potential_falls(case["f"], case["p1"], case["p2"], r, 3)
    assert again == pytest.approx(sides) and again[0] > again[1]


def true_lines():
    f = AnyFunction(L)
    x, y = f.point(), f.point()
    yield potential_falls(f, x, y, any_number("r", at_least=1), 2)
    yield three_steps(f, x, Fraction(1, 14))
    yield f(f.minimizer), f(x)
    yield sq(f.grad(x) - f.grad(y)), L * dot(f.grad(x) - f.grad(y), x - y)
    omega = AnySet()
    f = AnyFunction(None, lipschitz=L, over=omega)
    x, y = f.point(within=omega), f.point()
    yield f(f.minimizer), f(x)
    yield 0 * f(x) + sq(f.grad(x)), 0 * f(x) + L**2
    yield sq(omega.project(y) - x), sq(y - x)


@pytest.mark.parametrize("sides", list(true_lines()))
def test_a_true_line_is_never_false_even_if_the_solver_says_so(sides, monkeypatch):
    assert refuted(*sides) is None
    honest, rng = _solver.Program.maximize, np.random.default_rng(0)

    def lying(program, *arguments, **keywords):
        found = honest(program, *arguments, **keywords)
        vectors = rng.normal(size=found.gram.shape)
        return type(found)(1e9, 0, vectors @ vectors.T, rng.normal(size=program.n))

    monkeypatch.setattr(_solver.Program, "maximize", lying)
    monkeypatch.setattr(_solver, "TRIALS", 3)
    assert refuted(*sides) is None


def test_hypotheses_are_respected():
    f = AnyFunction(1)
    x = f.point()
    gap, distance = f(x) - f(f.minimizer), sq(x - f.minimizer)
    assert refuted(gap, 0 * gap + 1, [2 - distance]) is None
    _, _, case = refuted(gap, 0 * gap + 1, [3 - distance])
    assert case["f"](case["p1"]) > 1 and sq(case["p1"]) <= 3
    step = sympy.Symbol("eta", positive=True)
    after = f(x - step * f.grad(x))
    assert refuted(after, f(x), [0 * gap + 2 - step]) is None
    text, _, _ = refuted(after, f(x), [0 * gap + 4 - step])
    assert 2 < Fraction(text.split("η = ")[1].split(",")[0]) <= 4


def test_no_counterexample_breaks_an_equality_or_a_bound_on_a_norm():
    f = AnyFunction(1)
    x = f.point()
    gap, _ = three_steps(f, x, Fraction(1, 15))
    for given in [(sq(x - f.minimizer), "==", 1, ""), (norm(x - f.minimizer), "<=", 1, "")]:
        with pytest.raises(checks.Violation, match="no certificate found"):
            checks.leq(gap, Fraction(1, 15), given=[given])


def test_a_line_that_holds_in_one_dimension_is_refuted_in_two():
    omega = AnySet()
    f = AnyFunction(None, lipschitz=1, over=omega)
    x = f.point(within=omega)
    mean = (x + omega.project(x - Fraction(7, 10) * f.grad(x))) / 2
    gap = f(mean) - f(f.minimizer)
    text, _, case = refuted(gap, 0 * gap + Fraction(7, 10), [1 - sq(x - f.minimizer)])
    h, x = case["f"], case["p1"]
    assert "2 dimensions" in text and sq(x) <= 1
    assert h((x + case["omega"].project(x - 0.7 * h.grad(x))) / 2) > 0.7


def test_without_the_solver_there_is_only_no_certificate(monkeypatch):
    monkeypatch.setitem(sys.modules, "clarabel", None)
    assert "no certificate found" in str(failure_of_three_steps())


def test_the_message_does_not_depend_on_the_kernels_of_the_cpu():
    code = (
        f"import runpy; print(runpy.run_path({str(Path(__file__))!r})['failure_of_three_steps']())"
    )
    settings = {**os.environ, "OPENBLAS_CORETYPE": "Nehalem", "PYTHONIOENCODING": "utf-8"}
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, env=settings)
    assert done.stdout.decode().strip() == str(failure_of_three_steps())
