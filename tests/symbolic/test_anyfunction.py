import pickle

import pytest

from optlib import checks
from optlib.symbolic import AnyFunction, AnySet, Maximum, any_number
from optlib.symbolic._symbols import NotCovered
from optlib.symbolic.worst._semidefinite import SolverError
from optlib.vectors import dot, sq

UNITS = [1e-6, 1, 1e6]


def assert_holds(maximum):
    checks.leq(maximum.value, maximum.error)
    assert ": 0, to within" in repr(maximum) and ": 0, to within" in maximum._repr_html_()


def assert_fails(maximum):
    checks.must_fail(lambda: checks.leq(maximum.value, maximum.error))


@pytest.mark.parametrize("beta", UNITS)
@pytest.mark.parametrize("by_gradient", [False, True])
def test_descent_step_holds_and_cannot_be_sharpened(beta, by_gradient):
    f = AnyFunction(beta)
    x = f.point()
    g = f.grad(x)
    rise = f(x - g / beta) - f(x)
    size = sq(g / beta) if by_gradient else sq(x - f.minimizer)
    assert_holds(f.maximize(rise + sq(g) / (2 * beta), size))
    sharpened = f.maximize(rise + 0.501 * sq(g) / beta, size)
    assert_fails(sharpened)
    assert abs(sharpened.value - 0.001 * beta) <= sharpened.error <= 1e-6 * beta


@pytest.mark.parametrize(("step", "growth"), [(1, 0), (2, 0), (2.1, 0.21)])
def test_distance_shrinks_up_to_step_two(step, growth):
    f = AnyFunction()
    x = f.point()
    before = sq(x - f.minimizer)
    maximum = f.maximize(sq(x - step * f.grad(x) - f.minimizer) - before, before)
    assert abs(maximum.value - growth) <= maximum.error


@pytest.mark.parametrize("beta", UNITS)
@pytest.mark.parametrize("t", [1, 2.5, 50])
def test_potential_of_the_convex_case_falls(beta, t):
    f = AnyFunction(beta)
    x, z, best = f.point(), f.point(), f.minimizer
    y = x + (z - x) / t
    g = f.grad(y)
    before = t * (t - 1) * (f(x) - f(best)) + beta / 2 * sq(z - best)
    gap, distance = f(y - g / beta) - f(best), sq(z - t * g / beta - best)
    size = sq(x - best) + sq(z - best)
    assert_holds(f.maximize(t**2 * gap + beta / 2 * distance - before, size))
    assert_fails(f.maximize(1.1 * t**2 * gap + beta / 2 * distance - before, size))


@pytest.mark.parametrize("kappa", [4, 100, 1e4, 1e6])
def test_potential_of_the_strongly_convex_case_contracts_but_not_twice_as_fast(kappa):
    f = AnyFunction(kappa, 1)
    x, z, best, tau = f.point(), f.point(), f.minimizer, kappa**-0.5
    y = (x + tau * z) / (1 + tau)
    g = f.grad(y)

    def potential(x, z):
        return f(x) - f(best) + sq(z - best) / 2

    after = potential(y - g / kappa, z + tau * (y - z - g))
    assert_holds(f.maximize(after - (1 - tau) * potential(x, z), potential(x, z)))
    assert_fails(f.maximize(after - (1 - tau) ** 2 * potential(x, z), potential(x, z)))


def test_rounding_in_an_identity_is_no_violation():
    f = AnyFunction()
    x, y = f.point() - f.minimizer, f.point() - f.minimizer
    difference = sq(0.1 * x + 0.7 * y) - (0.01 * sq(x) + 0.14 * dot(x, y) + 0.49 * sq(y))
    assert_holds(f.maximize(difference, sq(x) + sq(y)))
    assert_holds(f.maximize(-difference, sq(x) + sq(y)))


def test_a_point_that_the_normalization_leaves_free_is_an_error():
    f = AnyFunction()
    x, y = f.point(), f.point()
    for expression in (f(y) - f(x), dot(f.grad(x), y - x)):
        with pytest.raises(SolverError):
            f.maximize(expression, sq(x - f.minimizer))


def test_bad_expressions():
    f, other = AnyFunction(), AnyFunction()
    x = f.point()
    size = sq(x - f.minimizer)
    for expression in (f(x), sq(x)):
        with pytest.raises(NotCovered, match="changes when f is shifted"):
            f.maximize(expression, size)
    with pytest.raises(TypeError, match="values and inner products"):
        f.maximize(x, size)
    with pytest.raises(ValueError, match="normalization is zero"):
        f.maximize(size, 0 * size)
    with pytest.raises(ValueError, match="two different functions"):
        other.grad(x)
    with pytest.raises(NotCovered, match="symbolic points"):
        f.grad([1, 2])
    with pytest.raises(NotCovered, match="comparison"):
        _ = f(x) <= size


@pytest.mark.parametrize("value", [0.9998, 0.999998, 1, 0.123456789, 3.4e-7, 12345.678, -0.99996])
@pytest.mark.parametrize("error", [1e-7, 1e-5, 1e-3])
def test_the_printed_maximum_is_as_close_as_it_says(value, error):
    printed, within = repr(Maximum(value, error)).split(": ")[1].split(", to within ")
    assert abs(float(printed) - value) <= float(within) <= max(100 * error, 1e-4 * abs(value))


@pytest.mark.parametrize("beta", UNITS)
def test_a_wrong_conjecture_comes_with_a_function_and_points(beta):
    def excess(f, x, y, best):  # "a gradient step brings two points a tenth closer"
        moved = x - f.grad(x) / beta - (y - f.grad(y) / beta)
        return sq(moved) - 0.81 * sq(x - y), sq(x - best) + 3 * sq(y - best)

    f = AnyFunction(beta, beta / 20)
    unused, x, y = f.point(), f.point(), f.point()
    largest = f.maximize(*excess(f, x, y, f.minimizer))
    h = largest.objective
    violation, size = excess(h, *largest.points, h.minimizer)
    assert violation == pytest.approx(largest.value, rel=1e-3) and size == pytest.approx(1)
    assert (h.smoothness, h.strong_convexity, h.dimension) == (beta, beta / 20, 1)
    assert largest.at(f.grad(y)) == h.grad(largest.at(y)) and largest.at(f(x)) == h(largest.at(x))
    assert largest.at(unused) == 0
    assert pickle.loads(pickle.dumps(largest)) == largest


def test_a_true_inequality_has_no_function_to_show():
    f = AnyFunction()
    x = f.point()
    with pytest.raises(SolverError, match="no function to show"):
        _ = f.maximize(f(x - f.grad(x)) - f(x), sq(x - f.minimizer)).objective


def test_a_constant_term_a_set_and_a_bound_on_the_gradient():
    omega = AnySet()
    f = AnyFunction(None, lipschitz=3, over=omega)
    x, best = f.point(within=omega), f.minimizer
    after = omega.project(x - f.grad(x) / 2)
    rise = sq(after - best) - sq(x - best) + f(x) - f(best)
    assert_holds(f.maximize(rise - 9 / 4, sq(x - best)))
    largest = f.maximize(rise - 2, sq(x - best))
    assert abs(largest.value - 1 / 4) <= largest.error
    h, start = largest.objective, largest.at(x)
    end = largest.sets[omega].project(start - h.grad(start) / 2)
    assert sq(end) - sq(start) + h(start) - 2 == pytest.approx(1 / 4, rel=1e-3)


def test_the_gradient_at_the_minimizer_over_a_set_need_not_vanish():
    omega = AnySet()
    f = AnyFunction(2, over=omega)
    x, best = f.point(within=omega), f.minimizer
    slope, size = dot(f.grad(best), x - best), sq(x - best) + sq(f.grad(best))
    assert_holds(f.maximize(-slope, size))
    assert f.maximize(slope, size).value == pytest.approx(1 / 2)


def test_classes_that_the_solver_does_not_cover():
    for f, cause in [
        (AnyFunction(convex=False), "convex functions only"),
        (AnyFunction(any_number("beta", above=0)), "needs numbers"),
    ]:
        x = f.point()
        with pytest.raises(NotCovered, match=cause):
            f.maximize(f(x) - f(f.minimizer), sq(x - f.minimizer))
