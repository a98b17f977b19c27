"""A table says what was proved, and no more."""

import pytest

from optlib import checks, examples
from optlib.checks import Refusal, Violation
from optlib.symbolic import AnyFunction, Space, any_number
from optlib.vectors import sq

CASES = examples.at_points(examples.bowl(), "x", 8, h=[0.1, 0.5, 1])


def step(f, x, h=1):
    g, beta = f.grad(x), f.smoothness
    return checks.leq(f(x - h * g / beta), f(x) - h * sq(g) / (2 * beta))


def any_case():
    f = AnyFunction(any_number("beta", above=0))
    return {"f": f, "x": f.point()}


def scope(report):
    return repr(report).splitlines()[-1]


def test_a_default_does_not_pass_for_all_the_values_that_the_examples_took():
    with pytest.raises(TypeError, match="the examples set h, but for_all does not"):
        checks.verify(step, CASES, for_all=any_case())


def test_the_table_names_a_number_that_was_held_fixed():
    report = checks.verify(step, CASES, for_all=any_case() | {"h": 1})
    assert scope(report).endswith("and all β > 0, with h = 1.")


@pytest.mark.parametrize(
    "check",
    [
        lambda i, x: checks.equal(i * (i + 1) / i * x, (i + 1) * x),
        lambda i, x: checks.less(0 * sq(x), i / i),
        lambda i, x: checks.leq(0, i / i),
    ],
)
def test_a_denominator_that_sympy_cancels_is_refused_at_the_end_of_its_range(check):
    x = Space().point()
    with pytest.raises(Refusal, match="the denominator i may be zero"):
        checks.verify(check, [], for_all={"i": any_number("i", at_least=0), "x": x})
    report = checks.verify(check, [], for_all={"i": any_number("i", at_least=1), "x": x})
    assert report.lines[0].verdict == "proved"


def test_a_branch_for_the_end_of_a_range_is_tried():
    def check(kappa, x):
        return checks.leq((2 if kappa == 1 else 1) * sq(x), sq(x))

    case = {"kappa": any_number("kappa", at_least=1), "x": Space().point()}
    with pytest.raises(Violation, match=r"is false, for κ = 1"):
        checks.verify(check, [], for_all=case)


def test_an_end_is_not_put_into_an_argument_whose_symbol_the_class_keeps():
    def check(f, x, beta):
        return checks.leq(f(x - f.grad(x) / beta), f(x))

    beta = any_number("beta", at_least=1)
    f = AnyFunction(beta)
    report = checks.verify(check, [], for_all={"f": f, "x": f.point(), "beta": beta})
    assert report.lines[0].verdict == "proved"


@pytest.mark.parametrize("limits", [{}, {"above": 0}, {"at_least": 0}, {"above": 1}])
def test_two_numbers_of_one_name_are_two_numbers(limits):
    a, b, x = any_number("w", **limits), any_number("w", **limits), Space().point()
    with pytest.raises(Violation, match="is false"):
        checks.leq(a * sq(x), b * sq(x))


def test_lines_with_different_ranges_or_classes_are_told_apart():
    x, f = Space().point(), AnyFunction(1)
    up = checks.geq(any_number("c", above=0) * sq(x), 0)
    down = checks.leq(any_number("c", at_most=0) * sq(x), 0)
    assert scope(up + down + up).endswith(": lines 1, 3 for all c > 0; line 2 for all c ≤ 0.")
    assert "line 2 for every convex, 1-smooth f." in scope(step(**any_case()) + step(f, f.point()))


def test_a_number_with_no_range_is_called_real():
    c, k = any_number("c"), any_number("k", at_least=0)
    assert scope(checks.geq(c**2 + k, 0)) == "Proved exactly for all k ≥ 0, real c."


@pytest.mark.parametrize("order", [(False, True), (True, False)])
def test_over_keeps_a_hypothesis_that_one_example_needs(order):
    def check(needs):
        space = Space()
        x, y = space.point(), space.point()
        return checks.leq(
            sq(x), sq(y) + (not needs) * sq(x), given=[(sq(x), "<=", sq(y), "h")][:needs]
        )

    assert checks.over(order, check).lines[0].verdict == "follows"


def test_two_lists_of_numbers_mix():
    cases = examples.at_points(examples.bowl(), "x", a=[1, 2, 3], b=[1, 2, 3])
    assert len({(case["a"], case["b"]) for case in cases}) == 9
