"""What is taken as true of a class of functions, of a convex set and of norms.

Each fact gives a scalar that is not negative, or raises `Rejected` if its hypothesis is lacking.
Beside the facts, two things are built in: see `FunctionClass.grad` and `FunctionClass.conditions`.
"""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from optlib.symbolic.kernel._numbers import Number
from optlib.symbolic.kernel._signs import Condition, Conditions, Rejected
from optlib.symbolic.kernel._terms import Measure, Sum, Unknown, Value, VectorSpace, constant


def lies_in(x: Sum, omega: object, conditions: Conditions) -> bool:
    """Is `x` an average of points of the set? None stands for the whole space."""
    return omega is None or (
        all(unknown.within is omega for unknown in x)
        and conditions.shows(sum(x.values(), Fraction(-1)), "==")
        and all(conditions.shows(weight, ">=") for weight in x.values())
    )


def _require(hypothesis: bool) -> None:
    if not hypothesis:
        raise Rejected("the hypothesis of a fact is not granted")


@dataclass(frozen=True, eq=False)
class FunctionClass:
    """Any function f on `space` with these constants; None stands for no bound.

    The bound `lipschitz` on the gradient holds on the set `over`, and `minimizer` is least there.
    """

    space: VectorSpace
    smoothness: "Number | None"
    strong_convexity: Number
    lipschitz: "Number | None"
    convex: bool
    over: object

    @cached_property
    def minimizer(self) -> Unknown:
        return self.space.new("minimizer", self, within=self.over)

    @property
    def constants(self) -> list[Number]:
        return [c for c in (self.smoothness, self.strong_convexity, self.lipschitz) if c]

    @property
    def conditions(self) -> list[Condition]:
        """No function has more strong convexity than smoothness."""
        if self.smoothness is None or not self.strong_convexity:
            return []
        return [Condition(self.smoothness - self.strong_convexity, ">=")]

    def value(self, x: Sum) -> Sum:
        return Sum({Value(self.space.image(x, of=self)): Fraction(1)})

    def grad(self, x: Sum) -> Sum:
        """The gradient. Where a smooth function is least over the whole space, it is 0."""
        if x == self.minimizer.vector and self.smoothness is not None and self.over is None:
            return Sum()
        return self.space.image(x, of=self).vector

    def _above_tangent(self, x: Sum, y: Sum) -> Sum:
        return self.value(y) - self.value(x) - self.grad(x) @ (y - x)

    def tangent(self, _: Conditions, x: Sum, y: Sum) -> Sum:
        """A convex function lies above its tangent from x."""
        _require(self.convex)
        return self._above_tangent(x, y)

    def upper_parabola(self, _: Conditions, x: Sum, y: Sum) -> Sum:
        """A β-smooth function lies below its tangent plus β‖y - x‖²/2."""
        return (y - x) @ (y - x) * (self._beta / 2) - self._above_tangent(x, y)

    def lower_parabola(self, _: Conditions, x: Sum, y: Sum) -> Sum:
        """The curvature is at least μ if f is μ-strongly convex, and -β if it is β-smooth."""
        curvature = self.strong_convexity if self.convex else -self._beta
        return self._above_tangent(x, y) - (y - x) @ (y - x) * (curvature / 2)

    def smooth(self, _: Conditions, x: Sum, y: Sum) -> Sum:
        """The definition of β-smooth, squared."""
        change = self.grad(y) - self.grad(x)
        return (y - x) @ (y - x) * self._beta**2 - change @ change

    def minimum(self, conditions: Conditions, x: Sum, x_star: Sum) -> Sum:
        """No point of the set lies lower than the minimizer."""
        _require(x_star == self.minimizer.vector and lies_in(x, self.over, conditions))
        return self.value(x) - self.value(x_star)

    def optimality(self, conditions: Conditions, x: Sum, x_star: Sum) -> Sum:
        """From the minimizer of a smooth function, no point of the set lies downhill."""
        _require(x_star == self.minimizer.vector and lies_in(x, self.over, conditions))
        _require(self.smoothness is not None)
        return self.grad(x_star) @ (x - x_star)

    def gradient_bound(self, conditions: Conditions, x: Sum) -> Sum:
        """On the set, the gradient has a norm of at most L."""
        if self.lipschitz is None or not lies_in(x, self.over, conditions):
            raise Rejected("nothing bounds the gradient at this point")
        return constant(self.lipschitz**2) - self.grad(x) @ self.grad(x)

    @property
    def _beta(self) -> Number:
        if self.smoothness is None:
            raise Rejected("the function need not be smooth")
        return self.smoothness


def obtuse_angle(conditions: Conditions, p: Sum, x: Sum) -> Sum:
    """At the projection p of y, the angle between y and a point x of the set is at least 90°."""
    projection = next(iter(p))
    _require(p == projection.vector and projection.kind == "projection")
    _require(lies_in(x, projection.within, conditions))
    return -((projection.at - p) @ (x - p))


def cauchy_schwarz(_: Conditions, u: Sum, v: Sum, sign: Sum) -> Sum:
    """An inner product, times 1 or -1, is at most the product of the norms."""
    _require(sign.number in (1, -1))
    norms = Measure(u, is_norm=True).number * Measure(v, is_norm=True).number
    return constant(norms) - (u @ v) * sum(sign.values(), Fraction(0))


OF_FUNCTIONS = (
    "tangent",
    "upper_parabola",
    "lower_parabola",
    "smooth",
    "minimum",
    "optimality",
    "gradient_bound",
)
OF_SPACES: dict[str, Callable[..., Sum]] = {
    "obtuse_angle": obtuse_angle,
    "cauchy_schwarz": cauchy_schwarz,
}


def fact(name: str, f: FunctionClass | None, conditions: Conditions, *points: Sum) -> Sum:
    """The fact of this name, at these points."""
    if name in OF_SPACES:
        return OF_SPACES[name](conditions, *points)
    _require(name in OF_FUNCTIONS and f is not None)
    return getattr(f, name)(conditions, *points)
