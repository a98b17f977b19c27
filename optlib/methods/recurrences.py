"""The recurrence of each method, as its chapter shows it.

Nothing here has a default or checks an argument: the function of the same name in `optlib.methods`
does that, and then hands over. A `Schedule` is a function of the step count 0, 1, ...
Conjugate gradients, which runs on numbers alone, is whole in `optlib.methods.quadratic`.
"""

from collections.abc import Callable, Iterable, Iterator
from itertools import count, islice, repeat
from math import ceil
from typing import Any

from optlib.objective import Objective
from optlib.vectors import dot, root_of

Point = Any  # an array of floats or of fractions, or a symbolic point
Number = Any  # a float, a fraction or a symbol
Schedule = Callable[[int], Number]
Iterates = Iterator[dict[str, Point]]


def gradient_descent(f: Objective, x: Point, step: Schedule) -> Iterates:
    for k in count():
        yield {"x": x}
        x = x - step(k) * f.grad(x)


def projected_gradient_descent(f: Objective, x: Point, onto: Any, step: Schedule) -> Iterates:
    y = x
    for k in count():
        yield {"x": x, "y": y}
        y = x - step(k) * f.grad(x)
        x = onto.project(y)


def duality_gap(f: Objective, x: Point) -> Iterates:
    beta = f.smoothness
    v = x
    for i in count():
        g = f.grad(x)
        y = x - g / beta
        v = v - (i + 1) * g / (2 * beta)  # the weight a_i is (i + 1) / 2
        yield {"x": x, "y": y, "v": v}
        x = ((i + 1) * y + 2 * v) / (i + 3)  # A_i : a_{i+1} = (i + 1) : 2


def linear_coupling(f: Objective, x: Point, step: Number) -> Iterates:
    beta, eta = f.smoothness, step
    tau = 1 / (1 + eta * beta)
    y = z = x
    while True:
        yield {"x": x, "y": y, "z": z}
        x = tau * z + (1 - tau) * y
        g = f.grad(x)
        y = x - g / beta
        z = z - eta * g


def restarted(f: Objective, x: Point, ratios: Iterable[Number]) -> Iterates:
    """Run one round for each ratio ηβ = R√(β/d) of the long step to the short one."""
    yield {"x": x, "mix": x, "y": x, "z": x}
    for ratio in ratios:
        T, total = ceil(4 * ratio), 0
        steps = linear_coupling(f, x, step=ratio / f.smoothness)
        for t, now in enumerate(islice(steps, 1, T + 1), 1):
            total = total + now["x"]
            if t == T:
                x = total / T
            yield {"x": x, "mix": now["x"], "y": now["y"], "z": now["z"]}


def convex(f: Objective, x: Point, radius: Number, gap: Number) -> Iterates:
    beta, R, d = f.smoothness, radius, gap
    return restarted(f, x, (R * root_of(2**k * beta / d) for k in count()))


def strongly_convex(f: Objective, x: Point) -> Iterates:
    beta, alpha = f.smoothness, f.strong_convexity
    return restarted(f, x, repeat(root_of(2 * beta / alpha)))


def heavy_ball(f: Objective, x: Point, step: Schedule, momentum: Schedule) -> Iterates:
    previous = x
    for r in count():
        yield {"x": x}
        x, previous = x - step(r) * f.grad(x) + momentum(r) * (x - previous), x


def nesterov(f: Objective, x: Point, step: Schedule, momentum: Schedule) -> Iterates:
    previous = x
    for r in count():
        y = x + momentum(r) * (x - previous)
        yield {"x": x, "y": y}
        x, previous = y - step(r) * f.grad(y), x


def adaptive_restart(f: Objective, x: Point, step: Schedule, momentum: Schedule) -> Iterates:
    while True:
        last = None
        for now in nesterov(f, x, step, momentum):
            x = now["x"]
            if last and dot(last["y"] - x, x - last["x"]) > 0:  # y - x is step times gradient
                break
            yield now
            last = now


def chebyshev(f: Objective, x: Point) -> Iterates:
    L, mu = f.smoothness, f.strong_convexity
    step, s = 2 / (L + mu), (L - mu) / (L + mu)
    yield {"x": x}
    x, previous, w = x - step * f.grad(x), x, 2
    while True:
        yield {"x": x}
        w = 1 / (1 - s**2 * w / 4)
        x, previous = x - w * step * f.grad(x) + (w - 1) * (x - previous), x
