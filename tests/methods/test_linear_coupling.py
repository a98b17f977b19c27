"""Linear coupling and its restarts, against steps worked out in exact fractions."""

from fractions import Fraction as F
from math import sqrt

import numpy as np
import pytest

from optlib import Objective, RunError, methods, problems, run
from optlib.methods import restarts

SCHEMES = [
    (restarts.anchored, {}),
    (restarts.convex, {"radius": 3, "gap": 2}),
    (restarts.strongly_convex, {}),
]


def parabola(curvature, **constants):
    return Objective(lambda x: curvature * (x @ x) / 2, lambda x: curvature * x, **constants)


def assert_exact(points, expected):
    assert all(isinstance(entry, F) for entry in points.flat)
    assert points.ravel().tolist() == [F(word) for word in expected.split()]


def test_linear_coupling_on_a_parabola():
    # f = x²/2, β = 4, η = 1/2: τ = 1/3, y = 3x/4, and z falls by x/2.
    trace = run(methods.linear_coupling, parabola(1, smoothness=4), [F(1)], 3, step=F(1, 2))
    assert trace.names == ("x", "y", "z")
    assert_exact(trace.x, "1 1 2/3 7/18")
    assert_exact(trace.y, "1 3/4 1/2 7/24")
    assert_exact(trace.z, "1 1/2 1/6 -1/36")
    assert trace.calls.tolist() == [0, 1, 2, 3]


def test_linear_coupling_from_a_ramp_into_its_round_bottom():
    # The gradient is x clipped to ±1/3. β = 1, η = 3, τ = 1/4.
    trace = run(methods.linear_coupling, problems.huber(F(1, 3)), [F(1)], 3, step=3)
    assert_exact(trace.x, "1 1 1/2 -1/8")
    assert_exact(trace.y, "1 2/3 1/6 0")
    assert_exact(trace.z, "1 0 -1 -5/8")


def test_linear_coupling_with_the_default_step_is_gradient_descent():
    trace = run(methods.linear_coupling, parabola(1, smoothness=4), [F(1)], 3)
    assert_exact(trace.x, "1 1 3/4 9/16")
    assert_exact(trace.y, "1 3/4 9/16 27/64")
    assert_exact(trace.z, "1 3/4 9/16 27/64")


def test_convex_scheme_through_its_first_round():
    # f = x²/2, β = 4, R = 3, d = 64: η = 3/16, τ = 4/7, T = 3.
    trace = run(restarts.convex, parabola(1, smoothness=4), [F(1)], 3, radius=3, gap=64)
    assert trace.names == ("x", "mix", "y", "z")
    assert_exact(trace.mix, "1 1 11/14 31/49")
    assert_exact(trace.y, "1 3/4 33/56 93/196")
    assert_exact(trace.z, "1 13/16 149/224 857/1568")
    assert_exact(trace.x, "1 1 1 79/98")


def test_convex_scheme_from_a_ramp_into_its_round_bottom():
    # The gradient is x clipped to ±1/3. β = 1, R = 1, d = 4/9: η = 3/2, τ = 2/5, T = 6.
    trace = run(restarts.convex, problems.huber(F(1, 3)), [F(1)], 6, radius=1, gap=F(4, 9))
    assert_exact(trace.mix, "1 1 3/5 4/25 -12/125 -24/625 -48/3125")
    assert_exact(trace.y, "1 2/3 4/15 0 0 0 0")
    assert_exact(trace.z, "1 1/2 0 -6/25 -12/125 -24/625 -48/3125")
    assert_exact(trace.x, "1 1 1 1 1 1 2516/9375")


def test_convex_scheme_starts_afresh_with_a_step_longer_by_root_two():
    trace = run(restarts.convex, parabola(1, smoothness=4), [F(1)], 5, radius=3, gap=64)
    start, eta = 79 / 98, 3 * sqrt(2) / 16
    second = 3 / 4 + (1 / 4 - eta) / (1 + 4 * eta)
    expected = {
        "x": [1, 1],
        "mix": [1, second],
        "y": [3 / 4, 3 / 4 * second],
        "z": [1 - eta, 1 - eta - eta * second],
    }
    for name, shares in expected.items():
        assert trace[name][4:, 0] == pytest.approx(start * np.array(shares), rel=1e-14)


def test_convex_scheme_rounds_its_lengths_up():
    # 4R√(β/d) = 3, 4.24, 6, 8.49, 12.
    trace = run(restarts.convex, parabola(1, smoothness=4), [1.0], 35, radius=3, gap=64)
    assert (np.flatnonzero(np.diff(trace.x[:, 0])) + 1).tolist() == [3, 8, 14, 23, 35]


def test_anchored_scheme_rounds_its_lengths_up():
    # 4√(2ᵏ⁺¹) = 5.66, 8, 11.3, 16, 22.6.
    trace = run(restarts.anchored, parabola(1, smoothness=40), [1.0], 65)
    assert (np.flatnonzero(np.diff(trace.x[:, 0])) + 1).tolist() == [6, 14, 26, 42, 65]


def test_anchored_scheme_restarts_y_from_the_average_and_z_from_the_start():
    # f = x²/2, β = 4. The second round has η = 1/2 and τ = 1/3, and begins with step 7.
    trace = run(restarts.anchored, parabola(1, smoothness=4), [5.0], 14)
    w = trace.mix[1:7].mean()
    mix = 5 / 3 + 2 * w / 3
    seventh = [trace[name][7, 0] for name in ("x", "mix", "y", "z")]
    assert seventh == pytest.approx([w, mix, 3 * mix / 4, 5 - mix / 2], rel=1e-14)
    assert trace.x[14, 0] == pytest.approx(trace.mix[7:].mean(), rel=1e-14)


def test_anchored_scheme_has_its_rate_where_the_minimizers_are_unbounded():
    f = Objective(lambda x: max(x[0], 0) ** 2 / 200, lambda x: np.maximum(x, 0) / 100, smoothness=1)
    trace = run(restarts.anchored, f, [1.0], 1000)
    assert all(f(trace.x[t]) <= 256 / t**2 for t in range(1, 1001))


def test_strongly_convex_scheme_through_two_rounds():
    # f = x², α = 2, β = 4: η = 1/2, τ = 1/3, T = 8, y = x/2, and z falls by x.
    f = parabola(2, smoothness=4, strong_convexity=2)
    trace = run(restarts.strongly_convex, f, [F(1)], 16)
    assert_exact(trace.mix[:9], "1 1 1/3 0 -1/9 -1/9 -2/27 -1/27 -1/81")
    assert_exact(trace.y[:9], "1 1/2 1/6 0 -1/18 -1/18 -1/27 -1/54 -1/162")
    assert_exact(trace.z[:9], "1 0 -1/3 -1/3 -2/9 -1/9 -1/27 0 1/81")
    assert_exact(trace.x[:9], "1 1 1 1 1 1 1 1 10/81")
    for name in trace.names:  # the gradient is linear, so round two is round one, scaled
        assert (trace[name][9:] == F(10, 81) * trace[name][1:9]).all()


def test_strongly_convex_scheme_rounds_its_length_up():
    f = parabola(1, smoothness=10, strong_convexity=1)  # 4√20 = 17.9
    trace = run(restarts.strongly_convex, f, [1.0], 40)
    assert (np.flatnonzero(np.diff(trace.x[:, 0])) + 1).tolist() == [18, 36]


@pytest.mark.parametrize(("scheme", "options"), SCHEMES)
def test_a_step_costs_one_gradient_and_needs_no_value_or_minimizer(scheme, options):
    def unknown(*args):
        pytest.fail("the scheme asked for a value or a minimizer")

    f = Objective(unknown, lambda x: x, smoothness=2, strong_convexity=1, minimizer=unknown)
    trace = run(scheme, f, [1.0, -1.0], 60, **options)
    assert trace.calls.tolist() == list(range(61))
    assert len(np.unique(trace.x[:, 0])) > 2


@pytest.mark.parametrize(("scheme", "options"), SCHEMES)
def test_schemes_stay_at_a_minimizer(scheme, options):
    trace = run(scheme, parabola(1, smoothness=1, strong_convexity=1), [0.0], 30, **options)
    assert not any(trace[name].any() for name in trace.names)


@pytest.mark.parametrize("name", ["radius", "gap"])
@pytest.mark.parametrize("bad", [0, -1, np.nan, np.inf, "1", None])
def test_convex_scheme_refuses_a_bad_bound_at_once(name, bad):
    options = {"radius": 1, "gap": 1, name: bad}
    with pytest.raises((TypeError, ValueError), match=f"{name} must be"):
        run(restarts.convex, parabola(1, smoothness=1), [1.0], 0, **options)


@pytest.mark.parametrize(("scheme", "options"), SCHEMES)
@pytest.mark.parametrize("smoothness", [None, 0])
def test_schemes_need_smoothness(scheme, options, smoothness):
    with pytest.raises(ValueError, match="positive smoothness"):
        run(scheme, parabola(1, smoothness=smoothness), [1.0], **options)


def test_strongly_convex_scheme_needs_strong_convexity():
    with pytest.raises(ValueError, match="positive strong_convexity"):
        run(restarts.strongly_convex, problems.huber(1), [1.0])


@pytest.mark.parametrize("step", [0, -1, np.nan, np.inf, "long"])
def test_linear_coupling_refuses_a_bad_step(step):
    with pytest.raises(RunError, match="step must be"):
        run(methods.linear_coupling, parabola(1, smoothness=1), [1.0], step=step)


def test_linear_coupling_needs_smoothness_even_with_a_step():
    with pytest.raises(RunError, match="smoothness"):
        run(methods.linear_coupling, parabola(1), [1.0], step=1)
