"""A symbol for a space of any dimension, and one for all closed convex sets."""

from fractions import Fraction

from optlib.symbolic._symbols import Vector
from optlib.symbolic.kernel._facts import FunctionClass
from optlib.symbolic.kernel._numbers import NotCovered, Ratio
from optlib.symbolic.kernel._terms import Sum, VectorSpace

SAME = Fraction(1, 10**15)  # weights that are rounded floats agree if they differ by this share


class Space:
    """A space of any dimension, for points that need no function."""

    _function: FunctionClass | None = None
    lemmas = ()  # none is kept here: a check takes them with using=

    def __init__(self, over: "AnySet | None" = None) -> None:
        self._space = VectorSpace()
        self.unknowns = self._space.unknowns

    def point(self, within: "AnySet | None" = None) -> Vector:
        """A new point, which can be anywhere, or anywhere `within` a set."""
        if not (within is None or isinstance(within, AnySet)):
            raise TypeError(f"within must be an AnySet or None, not {within!r}")
        return Vector(self, self._space.new("point", within=within).vector)

    def vector(self, k: int) -> Vector:
        """Unknown vector number `k`."""
        return Vector(self, self.unknowns[k].vector)

    def unknown_at(self, x: Vector, kind: str, within: "AnySet | None" = None) -> int:
        """The number of the gradient or the projection of `x`, which is new on a first visit."""
        of = self._function if kind == "gradient" else None
        return self._space.image(self._place(x), of, within).index

    def _place(self, x: Vector) -> Sum:
        """The terms of a point. If floats have rounded them, those that it had before."""
        if not isinstance(x, Vector):
            raise NotCovered(f"a point must be built from symbolic points, but it is {x!r}")
        if x.owner is not self:
            raise ValueError("these symbols belong to two different functions")
        seen = (unknown.at for unknown in self.unknowns if x.doubt and unknown.at)
        return next((at for at in seen if _nearly_equal(x.terms, at)), x.terms)

    def lies_in(self, x: Vector, omega: "AnySet | None") -> bool:
        """Is `x` one of the points that were made in the set? None stands for the whole space."""
        return omega is None or any(x.terms == u.vector and u.within is omega for u in x.terms)


def _nearly_equal(x: Sum, y: Sum) -> bool:
    if x.keys() != y.keys():
        return False
    shares = (y[unknown] / weight - 1 for unknown, weight in x.items())
    return all(not isinstance(share, Ratio) and abs(share) <= SAME for share in shares)


class AnySet:
    """Any closed convex set that is not empty. It takes the place of a set from `optlib.sets`.

    Example:
        >>> from optlib import checks
        >>> from optlib.vectors import sq
        >>> omega, space = AnySet(), Space()
        >>> x, y = space.point(within=omega), space.point()
        >>> checks.leq(sq(omega.project(y) - x), sq(y - x)).lines[0].verdict
        'proved'
    """

    name = "any set"

    def project(self, x: Vector) -> Vector:
        """The point of the set that is nearest to the symbolic point `x`."""
        if not isinstance(x, Vector):
            raise NotCovered(f"AnySet projects symbolic points only, but this one is {x!r}")
        if x.owner.lies_in(x, self):
            return x.copy()
        return x._made(Vector, x.owner.unknowns[x.owner.unknown_at(x, "projection", self)].vector)

    def __repr__(self) -> str:
        return "AnySet()"
