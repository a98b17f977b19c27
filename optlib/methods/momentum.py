"""How much momentum Nesterov's method should use: the two rules of Part IV.

A rule is a function of r = 0, 1, ... for the option ``momentum=`` of `optlib.methods.nesterov`.
Its values are floats, and one rule can serve any number of runs. `with_rule_1` and `with_rule_2`
are the same methods with the rule's number in their state, which is what an induction needs.
"""

from collections.abc import Callable
from typing import Any

from optlib.methods import _options
from optlib.methods._method import Method, Number, Point, State
from optlib.methods.recurrences import at_rest, look_ahead, nesterov_step
from optlib.objective import Objective
from optlib.vectors import as_count, as_positive, sqrt

__all__ = ["rule_1", "rule_2", "with_rule_1", "with_rule_2"]


def _next_theta(t: Number, q: Number) -> Number:
    return (q - t**2 + sqrt((q - t**2) ** 2 + 4 * t**2)) / 2


def _rule_1_momentum(t: Number, theta: Number) -> Number:
    return t * (1 - t) / (t**2 + theta)


def _next_a(a: Number) -> Number:
    return (1 + sqrt(4 * a**2 + 1)) / 2


def _rule_2_momentum(a: Number, a_next: Number) -> Number:
    return (a - 1) / a_next


def rule_1(q: float, theta0: float = 1.0) -> Callable[[int], float]:
    """Rule 1 of Part IV: the momentum for a function whose curvature is at least qL.

    Each θ is the positive root of θ² = (1 - θ)t² + qθ, where t is the one before it, and the pair
    gives the momentum t(1 - t)/(t² + θ). The momentum at r = 0 is 0.

    With the step 1/L and √q ≤ `theta0`, the gap at x^r is at most LR²(1 - √q)^r. With q = 0 and
    `theta0` = 1 it is at most 2LR²/(r+1)². Here R is the distance from the start to a minimizer.

    Args:
        q: A number from 0 to 1. Use 0 for a convex function and 1/κ for a strongly convex one.
            With the default `theta0`, q = 1 gives gradient descent.
        theta0: The first θ, above 0 and at most 1. With √q the momentum is constant.

    Example:
        >>> beta = rule_1(q=1 / 9, theta0=1 / 3)
        >>> [round(beta(r), 6) for r in range(4)]
        [0.0, 0.5, 0.5, 0.5]
    """
    q, theta0 = _share(q, "q", or_zero=True), _share(theta0, "theta0", or_zero=False)
    theta = _sequence(theta0, lambda t: _next_theta(t, q))

    def beta(r: int) -> float:
        now = theta(r)
        return _rule_1_momentum(theta(r - 1), now) if r else 0.0

    return beta


def rule_2(a0: float = 0.0) -> Callable[[int], float]:
    """Rule 2 of Part IV, for a convex function: the momentum (a_r - 1)/a_{r+1}.

    Here a_{r+1} = (1 + √(4a_r² + 1))/2. With the step 1/L, the gap at x^r is at most
    2(1 + a0²)LR²/(r+1)². The momentum at r = 0 can be negative, but it multiplies zero.

    Args:
        a0: The first a, from 0 to 1. With 0 the iterates are those of ``rule_1(0)``.

    Example:
        >>> [round(rule_2()(r), 4) for r in range(1, 4)]
        [0.0, 0.2818, 0.434]
    """
    a = _sequence(_share(a0, "a0", or_zero=True), _next_a)
    return lambda r: _rule_2_momentum(a(r), a(r + 1))


def _rule_1_start(f: Objective, x_0: Point, theta_0: Number) -> State:
    return at_rest(f, x_0) | dict(t=theta_0)


def _rule_1_points(f: Objective, r: int, x: Point, x_prev: Point, t: Number, q: Number) -> State:
    theta = t if r == 0 else _next_theta(t, q)
    points = look_ahead(f, r, x, x_prev, momentum=lambda r: _rule_1_momentum(t, theta))
    return points | dict(t=t, theta=theta)


def _rule_1_step(f: Objective, r: int, x: Point, y: Point, theta: Number) -> State:
    return nesterov_step(f, r, x, y, step=lambda r: 1 / f.smoothness) | dict(t=theta)


@_options.defaults_of(Method(_rule_1_start, _rule_1_step, _rule_1_points))
def with_rule_1(f: Objective, x: Point, q: Number = 0, theta_0: Number = 1) -> State:
    """Nesterov's method with `rule_1`. Row r holds θ_r as ``theta``, and θ_{r-1} as ``t``."""
    _options.smoothness(f)
    return dict(q=_checked(q, "q", or_zero=True), theta_0=_checked(theta_0, "theta_0", False))


def _rule_2_start(f: Objective, x_0: Point, a_0: Number) -> State:
    return at_rest(f, x_0) | dict(a=a_0)


def _rule_2_points(f: Objective, r: int, x: Point, x_prev: Point, a: Number) -> State:
    points = look_ahead(f, r, x, x_prev, momentum=lambda r: _rule_2_momentum(a, _next_a(a)))
    return points | dict(a=a)


def _rule_2_step(f: Objective, r: int, x: Point, y: Point, a: Number) -> State:
    return nesterov_step(f, r, x, y, step=lambda r: 1 / f.smoothness) | dict(a=_next_a(a))


@_options.defaults_of(Method(_rule_2_start, _rule_2_step, _rule_2_points))
def with_rule_2(f: Objective, x: Point, a_0: Number = 0) -> State:
    """Nesterov's method with `rule_2`. Row r holds a_r as ``a``."""
    _options.smoothness(f)
    return dict(a_0=_checked(a_0, "a_0", or_zero=True))


def _checked(number: Any, name: str, or_zero: bool) -> Number:
    """A number from 0 to 1, or a symbol."""
    return number if hasattr(number, "free_symbols") else _share(number, name, or_zero)


def _share(number: Any, name: str, or_zero: bool) -> float:
    number = as_positive(number, name, or_zero)
    if number > 1:
        raise ValueError(f"{name} must be at most 1, but it is {number}")
    return float(number)


def _sequence(first: float, following: Callable[[float], float]) -> Callable[[int], float]:
    """The terms of a recursion, each computed once."""
    terms = [first]

    def term(r: int) -> float:
        if getattr(r, "free_symbols", None):
            raise TypeError("a rule counts in floats. For a proof, use with_rule_1 or with_rule_2")
        r = as_count(int(r) if hasattr(r, "free_symbols") else r, "r")
        while len(terms) <= r:
            terms.append(following(terms[-1]))
        return terms[r]

    return term
