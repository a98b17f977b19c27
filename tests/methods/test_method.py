"""A method as one step runs like the generator that a reader would write."""

import pickle

import numpy as np
import pytest

from optlib import RunError, methods, problems, run, worst_case
from optlib.methods import Averaged, Method, momentum

F, X_0 = problems.quadratic([[1, 0], [0, 4]]), [2.0, 1.0]


def start(f, x_0):
    return dict(x=x_0)


def step(f, k, x, share=1):
    return dict(x=x - share * f.grad(x) / f.smoothness / (k + 1))


def generator(f, x, share=1):
    for k in range(100):
        yield dict(x=x)
        x = x - share * f.grad(x) / f.smoothness / (k + 1)


@pytest.mark.parametrize("options", [{}, {"share": 0.5}])
def test_run_takes_a_method(options):
    ours, theirs = (run(m, F, X_0, 5, **options) for m in (Method(start, step), generator))
    assert ours.x.tolist() == theirs.x.tolist()


def test_worst_case_takes_a_method():
    pytest.importorskip("clarabel")
    assert worst_case(Method(start, step), steps=1).value == pytest.approx(1 / 6, rel=1e-5)
    told = Method(start, lambda f, k, x, lipschitz: dict(x=x - f.grad(x) / lipschitz))
    same = worst_case(methods.gradient_descent, 1, None, lipschitz=2, step=0.5)
    assert worst_case(told, 1, None, lipschitz=2).value == pytest.approx(same.value)


@pytest.mark.parametrize(
    ("method", "options", "cause"),
    [
        (Method(lambda f, x_0: x_0, step), {}, "start must return a dictionary"),
        (Method(start, lambda f, k, x: x), {}, "step must return a dictionary"),
        (Method(start, lambda f, k, x: dict(y=x)), {}, "step returns y, but start returns x"),
        (Method(start, step), {"speed": 2}, "no option 'speed'"),
    ],
)
def test_a_fault_in_a_method_is_named(method, options, cause):
    with pytest.raises((RunError, TypeError), match=cause):
        run(method, F, X_0, 2, **options)


def test_a_method_needs_two_functions():
    with pytest.raises(TypeError, match=r"needs start\(f, x_0\) and step"):
        Method(start, lambda x: x)


@pytest.mark.parametrize("first", [0, 1])
def test_averaged_holds_the_mean_of_the_points_so_far(first):
    trace = run(Averaged(methods.gradient_descent, with_start=first == 0), F, X_0, 6)
    means = [trace.x[first : k + 1].mean(axis=0) for k in range(1, 7)]
    np.testing.assert_allclose(trace["x_bar"][1:], means, rtol=1e-14)


@pytest.mark.parametrize(
    ("method", "options", "rule"),
    [
        (momentum.with_rule_1, {"q": 0.25, "theta_0": 0.75}, momentum.rule_1(0.25, 0.75)),
        (momentum.with_rule_2, {"a_0": 0.5}, momentum.rule_2(0.5)),
    ],
)
def test_a_rule_in_the_state_takes_the_steps_of_the_same_rule_as_a_schedule(method, options, rule):
    expected = run(methods.nesterov, F, X_0, 12, momentum=rule).x
    np.testing.assert_allclose(run(method, F, X_0, 12, **options).x, expected, atol=1e-15)


def test_the_optimized_gradient_method_has_its_known_worst_case_after_one_step():
    """With one step it is gradient descent with the step 3/2, and the gap is at most LR²/8."""
    trace = run(methods.optimized_gradient, problems.quadratic([[1]]), [1.0], 1)
    assert (trace["last"][1, 0], trace["theta_last"][1]) == (-0.5, 2)


def test_a_method_of_the_package_is_pickled_by_name():
    assert pickle.loads(pickle.dumps(methods.nesterov)) is methods.nesterov
