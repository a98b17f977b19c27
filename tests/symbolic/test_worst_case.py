import copy
import subprocess
import sys
from fractions import Fraction
from functools import cache, partial
from itertools import count

import numpy as np
import pytest

from optlib import methods, run, sets
from optlib.symbolic._symbols import NotCovered
from optlib.symbolic.worst import _semidefinite
from optlib.symbolic.worst._semidefinite import SolverError
from optlib.symbolic.worst._worst import worst_case
from optlib.vectors import dot, norm, sq

descent = methods.gradient_descent


def rule_1(f, x):
    y, theta = x, 1
    while True:
        yield {"x": x}
        following = theta * (np.sqrt(theta**2 + 4) - theta) / 2
        x, previous = y - f.grad(y) / f.smoothness, x
        y = x + theta * (1 - theta) / (theta**2 + following) * (x - previous)
        theta = following


def optimized(f, x, horizon):
    y, t = x, 1
    for k in count(1):
        yield {"x": x}
        new_y = x - f.grad(x) / f.smoothness
        new_t = (1 + np.sqrt(1 + (8 if k == horizon else 4) * t**2)) / 2
        x, y, t = new_y + (t - 1) / new_t * (new_y - y) + t / new_t * (new_y - x), new_y, new_t


def stepping(update):
    def method(f, x):
        while True:
            yield {"x": x}
            x = update(f, x, f.grad(x))

    return method


def reached(worst, method, steps, output="x", measure="gap"):
    f = worst.objective
    x = run(method, f, worst.x0, steps)[output][-1]
    return f(x) - f(f.minimizer) if measure == "gap" else sq(x - f.minimizer)


HORIZONS = (1, 2, 5, 10, 20)
printed_rule = partial(methods.nesterov, momentum=lambda r: (r - 1) / (r + 3))
# Method, output, the values, and the last place to which they are known.
REFERENCES = {
    "descent": (descent, "x", [1 / 6, 1 / 10, 1 / 22, 1 / 42, 1 / 82], 0),
    "nesterov": (methods.nesterov, "x", [1 / 6, 1 / 10, 1 / 28, 1 / 78, 1 / 253], 0),
    "printed": (printed_rule, "x", [1 / 6, 1 / 10, 0.0373134, 0.0141243, 0.0045704], 1e-7),
    "rule 1": (rule_1, "x", [1 / 6, 1 / 10, 0.0348938, 0.0123351, 0.0037928], 1e-7),
    "gap": (methods.duality_gap, "y", [0.115385, 0.081081, 0.034091, 0.012876, 0.004011], 1e-6),
}


@pytest.mark.parametrize("steps", HORIZONS)
@pytest.mark.parametrize("name", REFERENCES)
def test_reference_values_are_found_and_attained_on_a_line(name, steps):
    method, output, values, place = REFERENCES[name]
    worst = worst_case(method, steps, output=output)
    assert worst.ok and worst.error < 1e-5 * worst.value
    assert abs(worst.value - values[HORIZONS.index(steps)]) <= place / 2 + worst.error
    assert worst.x0.tolist() == [1]
    assert reached(worst, method, steps, output) == pytest.approx(worst.value, rel=1e-3)


@pytest.mark.parametrize(("steps", "inverse"), [(1, 8), (2, 16.16), (5, 53.80), (10, 159.07)])
def test_optimized_method_has_many_worst_functions_and_one_on_a_line_is_chosen(steps, inverse):
    worst = worst_case(optimized, steps, horizon=steps)
    assert 1 / worst.value == pytest.approx(inverse, abs=0.005)
    assert worst.x0.shape == (1,)
    method = partial(optimized, horizon=steps)
    assert reached(worst, method, steps) == pytest.approx(worst.value, rel=1e-3)


def test_descent_is_worst_on_a_huber_function():
    x = np.linspace(-3, 3, 601)[:, None]
    slopes = worst_case(descent, 5).objective.grads(x)
    np.testing.assert_allclose(slopes, np.clip(x, -1 / 11, 1 / 11), atol=1e-4)


@pytest.mark.parametrize("step", [0.01, 1.5, 1.9, 3, 10])
def test_short_long_and_diverging_steps(step):
    expected = max(1 / (4 * 6 * step + 2), (1 - step) ** 12 / 2)
    worst = worst_case(descent, 6, step=step)
    assert abs(worst.value - expected) <= worst.error <= 1e-3 * expected


@pytest.mark.parametrize(("mu", "step"), [(0.1, 1), (0.1, 1.9), (0.999, 0.5), (1, 0.5)])
def test_squared_distance_contracts_as_on_the_worse_of_two_quadratics(mu, step):
    worst = worst_case(descent, 4, 1, mu, measure="squared_distance", step=step)
    assert worst.value == pytest.approx(max(abs(1 - step), abs(1 - step * mu)) ** 8, rel=1e-6)


@pytest.mark.parametrize(("d", "steps", "expected"), [(0.1, 13, 1.214), (0.02, 29, 1.749)])
def test_the_average_of_linear_coupling_can_end_farther_away_than_it_began(d, steps, expected):
    def averaged(f, x):
        total = 0
        for k, state in enumerate(methods.linear_coupling(f, x, step=d**-0.5)):
            total = total + state["x"] if k else 0
            yield {"x": total / k if k else x}

    worst = worst_case(averaged, steps, measure="squared_distance", initial_gap=d)
    assert worst.value == pytest.approx(expected, abs=5e-4)
    assert worst.objective(worst.x0) <= d * (1 + 1e-12) and norm(worst.x0) <= 1
    distance = reached(worst, averaged, steps, measure="squared_distance")
    assert distance == pytest.approx(worst.value, rel=1e-3)


def test_a_small_initial_gap_brings_the_start_closer():
    worst = worst_case(descent, 2, 4, 1, measure="squared_distance", initial_gap=0.125)
    assert worst.value == pytest.approx(0.25 * 0.75**4, rel=1e-6)
    assert worst.x0 == pytest.approx([0.5], rel=1e-4)


def test_no_steps():
    assert worst_case(descent, 0, 3).value == pytest.approx(1.5)
    assert worst_case(descent, 0, measure="squared_distance").value == pytest.approx(1)


@pytest.mark.parametrize("smoothness", [1e-6, 1e6, 1e-100, 1e100, Fraction(7, 3), np.int64(4)])
def test_accuracy_does_not_depend_on_the_units(smoothness):
    method = partial(descent, step=1 / smoothness)
    worst = worst_case(method, 5, smoothness)
    assert worst.value / smoothness == pytest.approx(1 / 22, rel=1e-7)
    assert reached(worst, method, 5) / worst.value == pytest.approx(1, rel=1e-3)
    distance = worst_case(method, 5, smoothness, smoothness / 4, measure="squared_distance")
    assert distance.value == pytest.approx(0.75**10, rel=1e-7)


CASES = {
    "huber": (methods.nesterov, 5, 1, 0, "x", "gap"),
    "plane": (partial(methods.heavy_ball, step=1, momentum=0.5), 10, 1, 0, "x", "gap"),
    "small": (methods.nesterov, 10, 4e6, 1e6, "x", "gap"),
    "many axes": (methods.heavy_ball, 10, 25, 1, "x", "squared_distance"),
    "mirror": (partial(methods.linear_coupling, step=3e6), 6, 1e-6, 0, "z", "squared_distance"),
    "one quadratic": (partial(descent, step=0.25), 3, 2, 2, "x", "gap"),
}


@cache
def solved(name):
    method, *arguments, measure = CASES[name]
    return worst_case(method, *arguments, measure=measure)


@pytest.mark.parametrize("name", CASES)
def test_the_function_attains_the_value(name):
    method, steps, smoothness, mu, output, measure = CASES[name]
    worst = solved(name)
    f = worst.objective
    assert (f.smoothness, f.strong_convexity) == (smoothness, mu)
    assert norm(worst.x0 - f.minimizer) == 1 and not f.grad(f.minimizer).any()
    assert reached(worst, method, steps, output, measure) == pytest.approx(worst.value, rel=1e-3)


@pytest.mark.parametrize("radius", [1e-3, 0.1, 1, 30, 1e6])
@pytest.mark.parametrize("name", CASES)
def test_the_function_is_in_the_class_near_and_far(name, radius):
    f = solved(name).objective
    rng = np.random.default_rng(0)
    x, d = radius * rng.normal(size=(2, 100, f.dimension))
    y = x + d * 10 ** rng.uniform(-3, 0, (100, 1))
    # Both quadratic bounds at all pairs say that f is in the class and that grad is its gradient.
    excess = f(y) - f(x) - dot(f.grads(x), y - x)
    rounding = 1e-13 * f.smoothness * (sq(x) + sq(y))
    assert np.all(excess >= f.strong_convexity / 2 * sq(y - x) - rounding)
    assert np.all(excess <= f.smoothness / 2 * sq(y - x) + rounding)
    assert np.all(norm(f.grads(y) - f.grads(x)) <= f.smoothness * norm(y - x) * (1 + 1e-8))


def test_a_worst_case_that_needs_a_plane_gets_no_more():
    assert solved("plane").x0.tolist() == [1, 0]


@pytest.mark.parametrize(
    "update",
    [
        lambda f, x, g: x - np.float32(0.5) * g - g / np.int64(2),
        lambda f, x, g: x - np.array(1.0) * g,
        lambda f, x, g: x - Fraction(1, 3) * g - g * Fraction(2, 3),
        lambda f, x, g: 0 * x + np.zeros_like(g) + (0 - g) + x,
        lambda f, x, g: x - (g + f.grad(x / 3 + 2 * x / 3)) / 2,
        lambda f, x, g: sum([x, x - 2 * g]) / 2,
        lambda f, x, g: x - g.T,
        lambda f, x, g: np.subtract(np.copy(x), copy.deepcopy(g)),
    ],
)
def test_other_ways_to_write_a_gradient_step(update):
    assert worst_case(stepping(update), 3).value == pytest.approx(1 / 14, rel=1e-7)


def test_repeated_gradients_do_not_count_towards_the_limit():
    method = stepping(lambda f, x, g: x - sum(f.grad(x) for _ in range(100)) / 100)
    assert worst_case(method, 2).value == pytest.approx(1 / 10, rel=1e-7)


@pytest.mark.parametrize("copied", [False, True])
def test_updates_in_place_mean_what_they_mean_on_arrays(copied):
    def method(f, x):
        previous = x.copy()
        while True:
            yield {"x": x}
            move, previous = x - previous, x.copy() if copied else x
            move *= 0.5
            x -= f.grad(x)
            x += move

    worst = worst_case(method, 3)
    meant = worst_case(methods.heavy_ball, 3, step=1, momentum=0.5 * copied)
    assert worst.value == pytest.approx(meant.value, rel=1e-6)
    assert reached(worst, method, 3) == pytest.approx(worst.value, rel=1e-3)


@pytest.mark.parametrize(
    ("update", "cause"),
    [
        (lambda f, x, g: sets.Ball().project(x - g), "turned into an array"),
        (lambda f, x, g: np.clip(x - g, 0, 1), "numpy.clip"),
        (lambda f, x, g: np.maximum(x - g, 0), "numpy.maximum"),
        (lambda f, x, g: x - g if f.value(x - g) < f.value(x) else x, "f.value"),
        (lambda f, x, g: x - f(x) * g, "f.value"),
        (lambda f, x, g: x if g @ g > 0 else x - g, "comparison"),
        (lambda f, x, g: x if np.float64(0) < dot(g, g) else x - g, "comparison"),
        (lambda f, x, g: x if (g == 0).all() else x - g, "comparison"),
        (lambda f, x, g: x - g / np.linalg.norm(g), "numpy.norm"),
        (lambda f, x, g: x - g / norm(g), "a norm"),
        (lambda f, x, g: x - g / sq(g) ** 0.5, "a norm"),
        (lambda f, x, g: x - np.dot(g, g) * g, "depends on the function"),
        (lambda f, x, g: x - g / np.sqrt(g**2), "numpy.sqrt"),
        (lambda f, x, g: x - g[0], "coordinates"),
        (lambda f, x, g: x - g.ravel(), "coordinates"),
        (lambda f, x, g: x - g / (g.T @ g), "depends on the function"),
        (lambda f, x, g: x - round(g @ g) * g, "depends on the function"),
        (lambda f, x, g: np.mean([x, x - g], axis=0), r"to average points, sum\(points\)"),
        (lambda f, x, g: np.subtract(x, g, out=x), "numpy.subtract with out="),
        (lambda f, x, g: x - f.grads([x])[0], "f.grads"),
        (lambda f, x, g: x - np.ones(2) * g, "each coordinate"),
        (lambda f, x, g: x - np.eye(2) @ g, "matrix"),
        (lambda f, x, g: x - g + np.zeros(x.shape), "dimension"),
        (lambda f, x, g: x - g + 1, "constant"),
        (lambda f, x, g: f.minimizer, "f.minimizer"),
        (lambda f, x, g: x - g / f.lipschitz, "f.lipschitz"),
        (lambda f, x, g: 0.9 * x - g, "add up to 0.9, not to 1"),
        (lambda f, x, g: [f.grad(x - k * g) for k in count()], "limited to 64"),
    ],
)
def test_refusals_come_before_any_solve(update, cause, monkeypatch):
    monkeypatch.setitem(sys.modules, "clarabel", None)
    with pytest.raises(NotCovered, match=f"^step [12]: .*{cause}"):
        worst_case(stepping(update), 3)


@pytest.mark.parametrize(
    ("arguments", "error", "cause"),
    [
        ({"steps": 51}, NotCovered, "limited to 50 steps"),
        ({"steps": 2.5}, ValueError, "whole number"),
        ({"steps": -1}, ValueError, "whole number"),
        ({"output": "z"}, ValueError, "'z', but the method yields 'x'"),
        ({"output": ["x"]}, ValueError, "but the method yields 'x'"),
        ({"measure": "norm"}, ValueError, "'gap' or 'squared_distance'"),
        ({"smoothness": 0}, ValueError, "smoothness must be finite and positive"),
        ({"strong_convexity": 2}, ValueError, "cannot exceed"),
        ({"initial_gap": 0}, ValueError, "initial_gap must be finite and positive"),
        ({"stepp": 1}, TypeError, "stepp"),
        ({"step": 1e30}, SolverError, "diverges too fast"),
        ({"method": methods.projected_gradient_descent, "onto": sets.Ball()}, NotCovered, "proj"),
        ({"method": "nesterov"}, TypeError, "must be a method"),
        ({"method": lambda f, x: x}, TypeError, "generator"),
        ({"method": lambda f, x: iter([x])}, ValueError, "dictionary"),
        ({"method": lambda f, x: iter([{"x": x}])}, ValueError, "step 1: the method stopped"),
        ({"method": stepping(lambda f, x, g: x - np.nan * g)}, ValueError, "finite"),
        ({"method": lambda f, x: iter([{"x": 1}]), "steps": 0}, ValueError, "must name a point"),
    ],
)
def test_bad_arguments(arguments, error, cause):
    with pytest.raises(error, match=cause):
        worst_case(**{"method": descent, **arguments})


def assert_distrusted(worst, status, words):
    assert worst.status == status and not worst.ok
    assert words in repr(worst) and words in worst._repr_html_()
    with pytest.warns(RuntimeWarning, match=words):
        assert worst.value >= 0
    with pytest.raises(SolverError, match=words):
        _ = worst.objective


@pytest.mark.parametrize("smoothness", [1, 1e6])
def test_a_tiny_value_is_reported_as_such(smoothness):
    worst = worst_case(methods.nesterov, 20, smoothness, smoothness / 4)
    assert_distrusted(worst, "too small", "too small to trust")


def test_a_small_value_above_the_threshold_is_right():
    assert solved("small").value / 4e6 == pytest.approx(9.8e-6, abs=0.05e-6)


def test_an_inaccurate_solve_is_reported_as_such(monkeypatch):
    monkeypatch.setattr(_semidefinite, "TOLERANCE", 1e-2)
    assert_distrusted(worst_case(descent, 10), "inaccurate", "inaccurate")


def test_a_failed_solve_does_not_claim_that_the_worst_case_is_infinite(monkeypatch):
    def fail(*arguments):
        raise SolverError("the solver found no finite maximum")

    monkeypatch.setattr(_semidefinite.Program, "maximize", fail)
    with pytest.raises(SolverError, match="is finite, so rounding is to blame"):
        worst_case(descent, 2)


def test_text_has_few_digits_and_html_is_escaped():
    method = stepping(lambda f, x, g: x - g)
    method.__name__ = "<b>"
    worst = worst_case(method, 10)
    assert " ".join(repr(worst).split()).endswith("worst case <b> 10 1 0 f(x) − f* 0.0238")
    assert "&lt;b&gt;" in worst._repr_html_() and "<b>" not in worst._repr_html_()
    assert _semidefinite.shown(0.03125 - 1e-9) == _semidefinite.shown(0.03125 + 1e-9)


def test_without_the_solver_the_error_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "clarabel", None)
    with pytest.raises(ImportError, match=r'pip install "\.\[worst-case\]"'):
        worst_case(descent)


def test_the_solver_loads_on_use_and_nothing_is_printed():
    code = (
        "import sys, optlib.worst\n"
        "assert not {'PEPit', 'cvxpy', 'clarabel'} & set(sys.modules)\n"
        "optlib.worst.worst_case(optlib.methods.heavy_ball, 4, 9, 1).objective"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")


def test_agrees_with_a_pepit_problem_that_is_half_built_during_the_call():
    from PEPit import PEP
    from PEPit.functions import SmoothStronglyConvexFunction

    problem = PEP()
    f = problem.declare_function(SmoothStronglyConvexFunction, L=2, mu=0.2)
    best = f.stationary_point()
    x = previous = problem.set_initial_point()
    problem.set_initial_condition((x - best) ** 2 <= 1)
    worst = worst_case(methods.heavy_ball, 4, 2, 0.2, step=0.6, momentum=0.4)
    for _ in range(4):
        x, previous = x - 0.6 * f.gradient(x) + 0.4 * (x - previous), x
    problem.set_performance_metric(f(x) - f(best))
    assert worst.value == pytest.approx(problem.solve(verbose=0, solver="CLARABEL"), rel=1e-4)


@pytest.mark.parametrize("smoothness", [1, 1e3])
def test_the_squared_gradient_of_descent(smoothness):
    worst = worst_case(descent, 5, smoothness, measure="squared_gradient")
    assert abs(worst.value - (smoothness / 6) ** 2) <= worst.error and worst.onto is None
    last = run(descent, worst.objective, worst.x0, 5).x[-1]
    assert sq(worst.objective.grad(last)) == pytest.approx(worst.value, rel=1e-3)


def test_triple_momentum_is_worst_on_a_parabola():
    def triple_momentum(f, x, rho=0.9):
        previous = x
        while True:
            move = x - previous
            yield {"x": x + rho**2 / (1 - rho**2) * move}
            g = f.grad(x + rho**2 / ((1 + rho) * (2 - rho)) * move)
            x, previous = x + rho**2 / (2 - rho) * move - (1 + rho) * g, x

    worst = worst_case(triple_momentum, 10, strong_convexity=0.01)
    assert abs(worst.value - 50 * 0.9**20) <= worst.error and worst.x0.shape == (1,)
    assert reached(worst, triple_momentum, 10) == pytest.approx(worst.value, rel=1e-3)


@pytest.mark.parametrize("gap", [1e-4, 1e-6])
def test_a_diverging_run_from_a_tiny_gap_has_its_function(gap):
    worst = worst_case(descent, 8, step=3, initial_gap=gap)
    assert reached(worst, partial(descent, step=3), 8) == pytest.approx(4**8 * gap, rel=1e-3)
    assert worst.objective(worst.x0) <= gap * (1 + 1e-12)


def quotient(length, direction):
    def update(f, x, g):
        return x - g - 3 * (f.grad(x + length * direction(f, x, g)) - g) / length

    return stepping(update)


@pytest.mark.parametrize("length", [1e-6, 1e-12, 1e-14, 1e-30])
@pytest.mark.parametrize("direction", [lambda f, x, g: g, lambda f, x, g: f.grad(x - g)])
def test_a_difference_quotient_is_refused_however_short_its_step(length, direction):
    with pytest.raises(NotCovered, match="difference quotient"):
        worst_case(quotient(length, direction), 1)


def test_a_difference_quotient_with_a_long_step_is_right():
    assert worst_case(quotient(0.1, lambda f, x, g: g), 1).value == pytest.approx(4.5)
