"""Claims from the literature, typed as they are printed: with conditions, roots and norms.

Each takes a factor that makes it sharper. With 1 it is proved, and with 1.01 it is not.
"""

import re
import sys
from fractions import Fraction

import numpy as np
import pytest
import sympy

from optlib import checks, gap
from optlib.checks import Violation
from optlib.symbolic import AnyFunction, AnySet, NotCovered, Space, any_number
from optlib.vectors import dot, norm, sq, sqrt

L, R = any_number("L", above=0), any_number("R", above=0)
MU = any_number("mu", above=0, at_most=L)


def nesterov_potential(c, a, a_next, given=()):
    f = AnyFunction(L)
    x, z, x_star = f.point(), f.point(), f.minimizer
    y = x + (z - x) / a_next
    g = f.grad(y) / L
    after = a_next**2 * gap(f, y - g) + L / 2 * sq(z - a_next * g - x_star)
    return checks.leq(c * after, a**2 * gap(f, x) + L / 2 * sq(z - x_star), given=given)


def weights_by_a_root(c):
    a = any_number("a", at_least=0)
    return nesterov_potential(c, a, (1 + sqrt(4 * a**2 + 1)) / 2)


def weights_by_an_inequality(c, relation="<="):
    a, a_next = any_number("a", at_least=0), any_number("a_next", at_least=1)
    return nesterov_potential(c, a, a_next, [(a_next**2 - a_next, relation, a**2, "the weights")])


def weights_by_an_equation(c):
    return weights_by_an_inequality(c, "==")


def constant_momentum(c):
    f, theta = AnyFunction(L, MU), sqrt(MU / L)
    x, x_prev = f.point(), f.point()
    y = x + (1 - theta) / (1 + theta) * (x - x_prev)

    def potential(x, x_prev):
        return gap(f, x) + MU / 2 * sq(x_prev + (x - x_prev) / theta - f.minimizer)

    return checks.leq(c * potential(y - f.grad(y) / L, x), (1 - theta) * potential(x, x_prev))


def triple_momentum(c):
    mu = any_number("mu", above=0, below=L)
    f, q = AnyFunction(L, mu), mu / L
    y, z, x_star = f.point(), f.point(), f.minimizer
    share = (1 - sqrt(q)) / (1 + sqrt(q))
    y_next = share * (y - f.grad(y) / L) + (1 - share) * z
    z_next = sqrt(q) * (y_next - f.grad(y_next) / mu) + (1 - sqrt(q)) * z

    def potential(y, z):
        g = f.grad(y)
        room = gap(f, y) - sq(g) / (2 * L) - mu / (2 * (1 - q)) * sq(y - g / L - x_star)
        return room + mu / (1 - q) * sq(z - x_star)

    return checks.leq(c * potential(y_next, z_next), (1 - sqrt(q)) ** 2 * potential(y, z))


def best_step(c):
    f = AnyFunction(L, MU)
    x, x_star = f.point(), f.minimizer
    after = sq(x - 2 / (L + MU) * f.grad(x) - x_star)
    return checks.leq(c * after, ((L - MU) / (L + MU)) ** 2 * sq(x - x_star))


def projected_contraction(c):
    omega = AnySet()
    f = AnyFunction(L, MU, over=omega)
    x, x_star = f.point(omega), f.minimizer
    p = omega.project(x - f.grad(x) / L)
    return checks.leq(c * sq(p - x_star), (1 - MU / L) * sq(x - x_star))


def step_with_a_horizon(c):
    t = any_number("t", at_least=1)
    eta = R / (L * sqrt(t))
    return checks.leq(c * (R**2 / (2 * eta * t) + eta * L**2 / 2), R * L / sqrt(t))


def sandwich(c, convex=False):
    f = AnyFunction(L, convex=convex)
    x, y = f.point(), f.point()
    return checks.leq(c * abs(f(y) - f(x) - dot(f.grad(x), y - x)), L / 2 * sq(y - x))


def convex_sandwich(c):
    return sandwich(c, convex=True)


def lipschitz(c):
    f = AnyFunction(None, lipschitz=L)
    x, y = f.point(), f.point()
    most = norm(f.grad(x)) * norm(x - y)
    return checks.chain(c * (f(x) - f(y)), ("<=", most, "tangent"), ("<=", L * norm(x - y), "L"))


def smoothness(c):
    f = AnyFunction(L, convex=False)
    x, y = f.point(), f.point()
    return checks.leq(c * norm(f.grad(x) - f.grad(y)), L * norm(x - y))


def gap_by_cauchy_schwarz(c):
    f = AnyFunction(None)
    x = f.point()
    return checks.leq(c * gap(f, x), norm(f.grad(x)) * norm(x - f.minimizer))


def projections_are_no_farther_apart(c):
    omega, space = AnySet(), Space()
    x, y = space.point(), space.point()
    return checks.leq(c * norm(omega.project(x) - omega.project(y)), norm(x - y))


CLAIMS = [
    projections_are_no_farther_apart,
    weights_by_a_root,
    weights_by_an_inequality,
    weights_by_an_equation,
    constant_momentum,
    triple_momentum,
    best_step,
    projected_contraction,
    step_with_a_horizon,
    sandwich,
    convex_sandwich,
    lipschitz,
    smoothness,
    gap_by_cauchy_schwarz,
]


@pytest.mark.parametrize("claim", CLAIMS)
def test_a_printed_claim_is_proved_without_the_solver_and_a_sharper_one_is_not(claim, monkeypatch):
    monkeypatch.setitem(sys.modules, "clarabel", None)
    assert claim(1).lines[0].verdict in ("proved", "follows")
    with pytest.raises(Violation):
        claim(Fraction(101, 100))


def test_a_claim_for_mu_up_to_L_includes_that_end():
    assert repr(best_step(1)).endswith("all L > 0, 0 < μ ≤ L.")


def test_the_solver_suggests_the_facts_for_two_steps_at_once():
    pytest.importorskip("clarabel")
    f = AnyFunction(L)
    x = x_0 = f.point()
    for _ in range(2):
        x = x - f.grad(x) / L
    near = [(norm(x_0 - f.minimizer), "<=", R, "the radius")]
    assert len(checks.leq(gap(f, x), L * R**2 / 10, given=near).lines[0].proof.facts) > 4
    with pytest.raises(Violation):
        checks.leq(gap(f, x), L * R**2 / 11, given=near)


def test_a_certificate_shows_both_cases_and_calls_a_root_by_its_name():
    assert re.search(r"\[\w+ parabola.* if .*; if not, by \[\w+ parabola", repr(sandwich(1)))
    a = any_number("a", at_least=0)

    def weighted(a, x):
        a_next = (1 + sqrt(4 * a**2 + 1)) / 2
        return checks.geq(a_next * sq(x), 0)

    assert "= a⁺ · ‖x‖² ≥ 0" in repr(checks.verify(weighted, [], dict(a=a, x=Space().point())))

    def renamed(a, x):
        old, a = a, (1 + sqrt(4 * a**2 + 1)) / 2
        return checks.geq((a - old) * sq(x), 0)

    assert "√(4a² + 1)" in repr(checks.verify(renamed, [], dict(a=a, x=Space().point())))


def test_a_root_needs_a_number_that_is_not_negative():
    with pytest.raises(Violation, match="√t may not exist, since t may be negative"):
        checks.verify(lambda t: checks.equal(sqrt(t) ** 2, t), [], dict(t=any_number("t")))
    a, t = any_number("a"), any_number("t")
    with pytest.raises(Violation):
        checks.geq(a**2, a, given=[(a, "==", 1 + sqrt(t), "a")])


@pytest.mark.parametrize(
    ("check", "message"),
    [
        (lambda x: checks.leq(1 - MU / L, sympy.exp(-MU / L)), r"exp\(−μ/L\) is outside.*power"),
        (lambda x: checks.leq(sympy.Min(MU, R), R), "Write Python's min within verify"),
        (lambda x: checks.leq(min(sq(x), sq(2 * x)), sq(x)), "each alternative as a line"),
        (lambda x: checks.leq(0, np.linalg.norm(x)), "Write norm from optlib.vectors"),
    ],
)
def test_a_refusal_speaks_in_the_readers_letters_and_gives_advice_that_fits(check, message):
    with pytest.raises(NotCovered, match=message):
        check(Space().point())
