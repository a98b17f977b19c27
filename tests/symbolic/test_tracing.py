"""What is proved is what the check says: with its branches, its divisors and its tied points."""

import dataclasses
import itertools
import json
import math
import operator
import random
from collections import namedtuple
from fractions import Fraction
from functools import cache, partial

import pytest
import sympy

from optlib import checks
from optlib.checks import Refusal, Violation
from optlib.symbolic import AnyFunction, AnySet, NotCovered, Space, any_number
from optlib.vectors import dot, sq, sqrt

BETA, INDEX = any_number("beta", above=0), any_number("i", at_least=0)


def outcome(check, **symbols):
    try:
        return checks.verify(check, [], for_all=symbols).lines[-1].verdict
    except Refusal:
        return "refused"
    except Violation as violation:
        return "undecided" if violation.case is None else "false"


def footer(check, **symbols):
    return repr(checks.verify(check, [], for_all=symbols)).splitlines()[-1]


def tangent(f, x, y):
    return checks.geq(f(y), f(x) + dot(f.grad(x), y - x), "tangent")


# Branches.


@pytest.mark.parametrize(("first", "verdict"), [(3, "false"), (2, "proved")])
def test_a_first_step_of_its_own_gets_the_same_answer_at_each_call(first, verdict):
    def descends(f, x, i):
        eta = first if i == 0 else 1 / (i + 1)
        return checks.leq(f(x - eta * f.grad(x)), f(x), "descent")

    f = AnyFunction(1)
    x = f.point()
    assert [outcome(descends, f=f, x=x, i=INDEX) for _ in range(3)] == [verdict] * 3


def test_a_branch_is_followed_whatever_else_the_case_holds():
    def check(i, t, **rest):
        return checks.geq((1 + i) * (t - 5) ** 2, 1 if i == 0 else 0)

    t = any_number("t")
    for rest in ({}, {"omega": AnySet()}, {"helper": len, "entries": [INDEX]}):
        assert outcome(check, i=INDEX, t=t, **rest) == "false"
    n = sympy.Symbol("n", integer=True, positive=True)
    assert outcome(lambda n: checks.geq(0 * n, 1 if n == 1 else 0), n=n) == "false"


def test_a_line_that_needs_its_branch_is_proved_and_the_cases_are_named():
    def check(i):
        return checks.less(0, 1 if i == 0 else i)

    assert outcome(check, i=INDEX) == "proved"
    assert "in the case i > 0, and in the case i = 0" in footer(check, i=INDEX)


def first_is_long():
    return 3 if INDEX == 0 else 1


def test_a_branch_is_followed_however_its_symbol_reaches_the_check():
    def descends(f, x, eta):
        return checks.leq(f(x - eta * f.grad(x)), f(x))

    def given(f, x, i):
        return descends(f, x, 3 if i == 0 else 1)

    f, i = AnyFunction(1), INDEX
    symbols = dict(f=f, x=f.point())
    for check, more in [
        (lambda f, x: given(f, x, i), {}),
        (lambda f, x: descends(f, x, first_is_long()), {}),
        (lambda f, x, i=i: given(f, x, i), {}),
        (partial(given, i=i), {}),
        (lambda f, x, eta: descends(f, x, eta()), dict(eta=first_is_long)),
        (lambda f, x, pair: given(f, x, pair.i), dict(pair=namedtuple("Pair", "i j")(i, 0))),
    ]:
        assert outcome(check, **symbols, **more) == "false"


def test_tracing_leaves_a_readers_functions_and_variables_as_they_are():
    i, t, eta, calls = INDEX, sympy.Symbol("t"), 1, 0

    def step(f, x):
        return x - eta * f.grad(x)

    def check(f, x, rule):
        nonlocal eta, calls
        eta, calls = sympy.integrate(6 * t, (t, 0, 1)) if rule is step else 1, calls + 1
        return checks.leq(f(rule(f, x)), f(x) + 0 * i)

    f = AnyFunction(1)
    assert outcome(check, f=f, x=f.point(), rule=step) == "false"
    assert calls > 0 and i is INDEX


def test_a_branch_that_a_hypothesis_rules_out_is_not_taken():
    def check(t, most):
        return checks.geq(max(t, 0), 1, given=[(t, ">=", 1, "large"), (t, "<=", most, "small")])

    assert outcome(check, t=any_number("t"), most=2) == "follows"
    assert outcome(check, t=any_number("t"), most=-1) == "refused"

    def divides(i):
        return checks.leq(1 if i == 0 else 1 / i, 1, given=[(1 / i, "<=", 1, "large")])

    assert outcome(divides, i=INDEX) == "refused"


@pytest.mark.parametrize("function", [sympy.sqrt, sympy.Abs, sympy.expand])
def test_the_functions_of_sympy_take_a_followed_number(function):
    assert outcome(lambda t: checks.geq(function(t**2 + 1), 1), t=INDEX) == "proved"


def test_min_and_max_of_numbers_are_branches():
    a, b = any_number("a"), any_number("b")
    assert outcome(lambda a, b: checks.leq(min(a, b), (a + b) / 2), a=a, b=b) == "proved"
    assert outcome(lambda a, b: checks.leq(max(a, b), (a + b) / 2), a=a, b=b) == "false"


def test_a_cache_cannot_hide_a_branch():
    cached = cache(first_is_long)
    with pytest.raises(NotCovered, match="Does it use a cache"):
        outcome(lambda t: checks.leq(cached() * t, t), t=BETA)


def test_a_loop_on_a_symbol_is_refused():
    def check(i):
        while i > 0:
            i = i - 1
        return checks.leq(i, 0)

    with pytest.raises(NotCovered, match="more than 32 cases"):
        outcome(check, i=INDEX)


def test_a_counterexample_counts_only_if_the_check_itself_fails_on_it():
    def check(t):  # tracing cannot see a question about the type
        return checks.leq(t, t + 1 if isinstance(t, Fraction) else t - 1)

    assert outcome(check, t=any_number("t")) == "undecided"


# Divisors, absolute values and whole numbers.


@pytest.mark.parametrize(
    "check",
    [
        lambda a, b: checks.equal((a + b) / (a + b), 1),
        lambda a, b: checks.equal(1 / (1 / a), a),
        lambda a, b: checks.equal(0 * (b / a), 0),
        lambda a, b: checks.equal(a**-1 * a, 1),
        lambda a, b: checks.leq(b if 1 / a > 0 else 0, b),
    ],
)
def test_every_divisor_is_accounted_for(check):
    assert outcome(check, a=any_number("a", at_least=0), b=INDEX) == "refused"
    assert outcome(check, a=any_number("a", above=0), b=INDEX) == "proved"


def test_the_footer_says_what_a_symbol_of_sympy_was_declared_to_be():
    d, n = sympy.Symbol("d", negative=True), sympy.Symbol("n", integer=True)
    assert footer(lambda d: checks.equal(abs(d), -d), d=d).endswith("for all d < 0.")
    assert footer(lambda n: checks.equal((2 * n + 1) // 2, n), n=n).endswith("for all whole n.")
    assert outcome(lambda d: checks.equal(abs(d), -d), d=any_number("d")) == "false"
    assert outcome(lambda n: checks.equal((2 * n + 1) // 2, n), n=any_number("n")) == "refused"


# The footer.


def test_free_and_tied_points_are_named():
    f = AnyFunction(BETA, convex=False)
    x, y = f.point(), f.point()
    assert footer(tangent, f=f, x=x, y=x).endswith("f, all x and all β > 0, with y = x.")
    assert footer(tangent, f=f, x=f.minimizer, y=y).endswith("all y and all β > 0, with x = x*.")
    assert outcome(tangent, f=f, x=x, y=y) == "false"


def test_an_argument_under_another_name_is_named_and_a_row_is_plain_data():
    a = any_number("a", above=0)
    b = any_number("b", above=a)
    report = checks.verify(lambda a, b: checks.leq(b**2, a**2), [], dict(a=b, b=a))
    assert repr(report).endswith("with a = b, b = a.")
    assert json.dumps(dataclasses.asdict(report.lines[0]))


def test_in_a_sum_no_line_borrows_the_range_of_another():
    def descends(f, x, eta):
        return checks.leq(f(x - eta * f.grad(x)), f(x))

    f, eta = AnyFunction(BETA), any_number("eta", above=0, at_most=2 / BETA)
    one, every = (
        checks.verify(descends, [], dict(f=f, x=f.point(), eta=e)) for e in (1 / BETA, eta)
    )
    first, second = repr(one + every).splitlines()[-1].split("; ")
    assert first.endswith("β > 0, with η = 1/β") and second.endswith("0 < η ≤ 2/β.")


def test_a_line_that_is_its_own_assumption_says_so():
    d = any_number("d", above=0)
    delta = any_number("delta", at_most=d / 2)
    report = checks.verify(lambda d, delta: checks.leq(2 * delta, d), [], dict(d=d, delta=delta))
    assert report.lines[0].verdict == "follows" and "assumed: δ ≤ d/2" in repr(report)


def test_hypotheses_that_contradict_each_other_are_refused():
    x, t = Space().point(), any_number("t", at_least=1)
    for given in [
        [(sq(x), "<=", -1, "short")],
        [(t, "<", 1, "small")],
        [(sq(x), "<=", 1, "short"), (sq(x), ">=", 2, "long")],
    ]:
        with pytest.raises(Refusal, match="contradictory"):
            checks.leq(sq(x) + t, 0, given=given)


def test_a_class_with_no_member_is_refused():
    with pytest.raises(ValueError, match="no strongly convex function has a bounded gradient"):
        AnyFunction(None, 1, lipschitz=1)


def test_a_reason_changes_no_verdict_and_no_later_proof():
    def certificates(reason):
        f = AnyFunction(BETA)
        x, y = f.point(), f.point()
        change = f.grad(y) - f.grad(x)
        checks.geq(dot(change, y - x), sq(change) / BETA, reason)
        return repr(checks.leq(sq(y - x - change / BETA), sq(y - x)))

    assert certificates("") == certificates("co-coercivity")


def test_a_failure_says_which_of_two_added_checks_it_is_in():
    def true(i):
        return checks.leq(0, i)

    def false(i):
        return checks.leq(1, i)

    with pytest.raises(Violation, match="^in false, line 1: "):
        checks.verify(true, [], dict(i=INDEX)) + checks.verify(false, [], dict(i=INDEX))
    with pytest.raises(Violation, match="^this line: "):
        true(INDEX) + false(INDEX)


# Large lines.


def test_a_line_after_a_long_history_needs_only_its_own_points():
    f = AnyFunction(BETA)
    x = f.point()
    for _ in range(30):
        x = x - f.grad(x) / BETA
    (line,) = checks.leq(f(x - f.grad(x) / BETA), f(x) - sq(f.grad(x)) / (2 * BETA)).lines
    assert len(line.proof.facts) == 1


def test_many_ranges_and_high_powers():
    numbers = [any_number(f"t_{k}", above=0, at_most=1) for k in range(12)]
    q = any_number("mu", above=0, at_most=BETA) / BETA
    assert outcome(lambda t: checks.leq(sum(t), 12), t=numbers) == "proved"
    assert outcome(lambda q: checks.leq((1 - q) ** 40, 1 - q), q=q) == "proved"
    with pytest.raises(NotCovered, match="a power above 64"):
        outcome(lambda q: checks.leq((1 - q) ** 400, 1 - q), q=q)
    assert (
        outcome(lambda i: checks.geq(sum(sqrt(i + n) for n in range(9)), 1), i=INDEX) == "refused"
    )


def test_maximize_can_be_called_again_and_again():
    pytest.importorskip("clarabel")
    f = AnyFunction(1)
    x, x_star = f.point(), f.minimizer
    for k in range(1, 31):
        found = f.maximize(k * (f(x) - f(x_star)), normalization=sq(x - x_star))
        assert found.value == pytest.approx(k / 2, rel=1e-5)


# Seeded properties: a verdict on symbols agrees with the same code on fractions.

GRID = [Fraction(n) for n in (0, "1/2", 1, 2, 7)]


def random_formula(rng, depth):
    """A function of a ≥ 0 and 0 ≤ b ≤ 2, with quotients and branches."""
    if depth == 0:
        return rng.choice([lambda a, b: a, lambda a, b: b, lambda a, b: Fraction(1)])
    left, right = random_formula(rng, depth - 1), random_formula(rng, rng.randrange(depth))
    if rng.random() < 0.3:
        test, end = rng.choice([operator.eq, operator.lt, operator.ge]), rng.randrange(3)
        tested = random_formula(rng, 0)
        return lambda a, b: left(a, b) if test(tested(a, b), end) else right(a, b)
    join = rng.choice([operator.add, operator.add, operator.sub, operator.mul, operator.truediv])
    return lambda a, b: join(left(a, b), right(a, b))


def test_verdicts_on_branches_and_quotients_agree_with_fractions():
    rng, verdicts = random.Random(0), []
    symbols = dict(a=any_number("a", at_least=0), b=any_number("b", at_least=0, at_most=2))
    for _ in range(120):
        formula = random_formula(rng, 2)
        try:
            verdicts.append(outcome(lambda a, b, h=formula: checks.geq(h(a, b), 0), **symbols))
        except ZeroDivisionError:
            verdicts.append("refused")
        try:
            least = min(formula(a, b) for a, b in itertools.product(GRID, GRID[:-1]))
        except ZeroDivisionError:
            least = -math.inf
        assert least >= 0 if verdicts[-1] == "proved" else least < 0 or verdicts[-1] != "false"
    assert min(map(verdicts.count, ("proved", "false", "refused"))) >= 10


def test_a_line_that_is_true_only_for_tied_points_names_the_tie():
    rng = random.Random(0)
    for _ in range(20):
        f = AnyFunction(1, convex=False)
        x, y = f.point(), f.point()
        share = Fraction(rng.randint(1, 9), 10)
        tie, text = rng.choice([(x, "y = x"), (x + (y - x) * 0, "y = x"), (y, "")])

        def check(f, x, y, share=share):
            return checks.leq(share * sq(y - x), f(y) - f(x) - dot(f.grad(x), y - x))

        if text:
            assert footer(check, f=f, x=x, y=tie).endswith(f"all x, with {text}.")
        else:
            assert outcome(check, f=f, x=x, y=tie) == "false"
        assert footer(lambda x, y, s=share: checks.equal(y, s * x), x=x, y=share * x).endswith(
            ("x.", f"x/{1 / share}.")
        )
