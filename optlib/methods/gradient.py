"""Gradient descent, and the ways in which the book speeds it up: guarantees and defaults."""

from typing import Any

from optlib.methods import _options, recurrences
from optlib.methods._method import Point, State
from optlib.methods._options import defaults_of
from optlib.objective import Objective


@defaults_of(recurrences.gradient_descent)
def gradient_descent(f: Objective, x: Point, step: Any = None) -> State:
    """Step against the gradient.

    With the default step, a convex and smooth `f` has a gap of at most 2βR²/k after k steps,
    where R is the distance from the start to a minimizer (Theorem 2.10 of Part I).

    Args:
        step: A number, or a function of k = 0, 1, ... The default is 1 / smoothness.
    """
    return dict(step=_options.step_schedule(f, step))


@defaults_of(recurrences.projected_gradient_descent)
def projected_gradient_descent(f: Objective, x: Point, onto: Any, step: Any = None) -> State:
    """Step against the gradient to `y`, then return to the nearest point `x` of a set.

    With t points, a start in the set and the step R/(L√t), the average of the points has a gap of
    at most RL/√t (Theorem 2.6 of Part I). The first `x` and `y` are the start itself, which is
    not projected.

    Args:
        onto: A set from `optlib.sets`, anything with a ``project`` method, or a function that
            projects a point.
        step: A number, or a function of k = 0, 1, ... The default is 1 / smoothness.
    """
    return dict(onto=_options.constraint(f, onto, step), step=_options.step_schedule(f, step))


@defaults_of(recurrences.duality_gap)
def duality_gap(f: Objective, x: Point) -> State:
    """Acceleration as in Theorem 4.4 of Part II. Row i of the trace holds x_i, y_i and v_i.

    `y` is a gradient step from `x`, `v` minimizes a lower model of `f`, and the next `x` mixes
    them. For a convex and smooth `f`, the gap at y_k is at most 2βR²/((k+1)(k+2)).
    """
    _options.smoothness(f)
    return {}


@defaults_of(recurrences.linear_coupling)
def linear_coupling(f: Objective, x: Point, step: Any = None) -> State:
    """Acceleration as in Lemma 8.1 of Part III: mix a short step `y` with a long step `z`.

    With the step R/√(dβ) and T ≥ 4R√(β/d), the average of x_1, ..., x_T has a gap of at most d/2,
    if the start has a gap of at most d and lies within R of a minimizer.

    Args:
        step: The step η of `z`, which fixes the mixing weight τ. The default is 1 / smoothness.
    """
    beta = _options.smoothness(f)
    return dict(step=_options.positive(1 / beta if step is None else step, "step"))


@defaults_of(recurrences.heavy_ball)
def heavy_ball(f: Objective, x: Point, step: Any = None, momentum: Any = None) -> State:
    """Take a gradient step, and add a share of the previous move.

    The defaults need a strongly convex `f`. They are the best constants for a quadratic, whose
    error then shrinks like ((√κ - 1)/(√κ + 1))^r, up to a factor of order r. On other functions
    they can cycle for ever.

    Args:
        step: A number, or a function of r = 0, 1, ... The default is 4/(√L + √μ)².
        momentum: A number, or a function of r. The default is ((√κ - 1)/(√κ + 1))².
    """
    if missing := _options.unset(step=step, momentum=momentum):
        high, low = _options.smoothness(f, instead=missing) ** 0.5, f.strong_convexity**0.5
        if low == 0:
            raise ValueError(f"without strong_convexity, heavy ball needs {missing}")
        if step is None:
            step = 4 / (high + low) ** 2
        if momentum is None:
            momentum = ((high - low) / (high + low)) ** 2
    return dict(step=_options.schedule(step, "step"), momentum=_options.momentum_schedule(momentum))


@defaults_of(recurrences.nesterov)
def nesterov(f: Objective, x: Point, step: Any = None, momentum: Any = None) -> State:
    """Slide on to `y` by a share of the previous move, then take a gradient step from there.

    Row r of the trace holds x^r and y^r, and x^{-1} = x^0. With the defaults the gap at x^r is at
    most 2LR²/(r+1)² for r ≥ 1, or LR²(1 - 1/√κ)^r for a strongly convex `f` (Theorem 5.1, Part IV).

    Args:
        step: A number, or a function of r = 0, 1, ... The default is 1 / smoothness.
        momentum: A number, or a function of r. The default is (√κ - 1)/(√κ + 1) if `f` is strongly
            convex, and (r - 1)/(r + 2) if not. On symbols both are exact. On fractions
            they are floats, so an exact run passes its own.
    """
    if momentum is None and f.strong_convexity == 0:
        momentum = _options.exact_momentum if hasattr(x, "terms") else _options.convex_momentum
    elif momentum is None:
        L = _options.smoothness(f, instead=_options.unset(step=step, momentum=momentum))
        root = (L / f.strong_convexity) ** 0.5
        momentum = (root - 1) / (root + 1)
    return dict(step=_options.step_schedule(f, step), momentum=_options.momentum_schedule(momentum))


@defaults_of(recurrences.optimized_gradient)
def optimized_gradient(f: Objective, x: Point) -> State:
    """The optimized gradient method of Kim and Fessler, for a convex and smooth `f`.

    Its last step differs from the others, so row N holds that answer for the horizon N as `last`,
    whose gap is at most LR²/(2θ²) ≤ LR²/(N+1)², where θ is `theta_last` (Theorem V.D).
    """
    _options.smoothness(f)
    return {}
