"""An objective that counts the calls made to it, and knows which points they have put in reach."""

from typing import Any

import numpy as np

from optlib.objective import Objective
from optlib.vectors import EPS, Array, as_point, as_positive, is_count, norm, sq

# A gradient adds a direction unless its new part is this small, relative to itself: rounding error.
DEPENDENT = 8 * EPS


class Oracle(Objective):
    """Stands in for `f`, records every gradient asked of it, and tests points against their span.

    After k calls, the points *in reach* are the start plus any combination of the k gradients.
    Pass the oracle to `optlib.run` as the objective, or its ``value`` and ``grad`` to one of
    SciPy's solvers. Use a new oracle for each run. It counts every gradient, also those that
    ``run`` takes to test a ``tolerance``, and it stores about three vectors for each.

    Once `rank` equals the dimension, every point is in reach and the test says nothing. So try a
    method with fewer calls than there are variables. In floats, a gradient that differs from the
    span of the earlier ones by no more than rounding error adds no direction, so after a long run
    `rank` can be lower, and `distance` higher, than in exact arithmetic.

    Args:
        f: The objective, whose constants the oracle shares.
        start: The start of the run. If it holds a `Fraction`, the test is exact for as long as the
            points and gradients are fractions.
        linear: Put every multiple of the start in reach too, which makes the set a linear space.
        tolerance: For floats, a point is in reach if its `distance` is at most this share of the
            largest norm among itself, the start and the earlier queries.

    Attributes:
        queries: The points whose gradients were asked for, in order.
        gradients: The answers.
        value_calls: How many values were asked for. They put nothing in reach.

    Example:
        >>> from optlib import methods, problems, run
        >>> oracle = Oracle(problems.quadratic(np.diag([1, 2, 3])), start=[1, 1, 1])
        >>> x = run(methods.nesterov, oracle, [1, 1, 1], steps=2).x
        >>> oracle.calls, oracle.in_reach(x[2]), oracle.in_reach(x[2], calls=1)
        (2, True, False)
    """

    def __init__(
        self, f: Objective, start: Any, *, linear: bool = False, tolerance: float = 1e-10
    ) -> None:
        if not isinstance(f, Objective):
            raise TypeError("f must be an Objective: wrap your functions as Objective(value, grad)")
        self._f, self._start = f, f.as_point(start, "the start")
        self._tolerance = as_positive(tolerance, "tolerance", or_zero=True)
        self.queries: list[Array] = []
        self.gradients: list[Array] = []
        self.value_calls = 0
        self._basis: list[Array] = []  # orthogonal, and built only when a test needs it
        if linear:
            self._extend(self._start)
        self._ranks = [len(self._basis)]  # after 0, 1, ... calls
        super().__init__(
            self._answer_value, self._answer, **f._given, name=f.name, dimension=self._start.size
        )
        self._labels, self._eps = f._labels, f._eps

    @property
    def calls(self) -> int:
        """How many gradients were asked for. A repeated question counts again."""
        return len(self.gradients)

    def rank(self, calls: int | None = None) -> int:
        """The dimension of the set in reach after the first `calls` calls, by default all."""
        calls = self.calls if calls is None else calls
        if not (is_count(calls) and calls <= self.calls):
            raise ValueError(f"calls must be a whole number from 0 to {self.calls}, not {calls!r}")
        for k in range(len(self._ranks) - 1, calls):
            self._extend(as_point(self.gradients[k], f"the gradient of call {k}"))
            self._ranks.append(len(self._basis))
        return self._ranks[calls]

    def distance(self, x: Any, calls: int | None = None) -> float:
        """How far `x` is from the set in reach after the first `calls` calls, by default all."""
        return float(norm(self._outside(x, calls)))

    def in_reach(self, x: Any, calls: int | None = None) -> bool:
        """Is `x` in reach after the first `calls` calls, by default all?"""
        outside = self._outside(x, calls)
        if outside.dtype == object:
            return not outside.any()
        largest = norm([self._point(x), self._start, *self.queries[:calls]]).max()
        return bool(norm(outside) <= self._tolerance * largest)

    def first_stray(self) -> int | None:
        """The first call, counted from 0, whose query was out of reach; None if there was none."""
        return next((k for k, x in enumerate(self.queries) if not self.in_reach(x, k)), None)

    def _answer_value(self, x: Array) -> Any:
        value = self._f.value(x)
        self.value_calls += 1
        return value

    def _answer(self, x: Array) -> Array:
        g = self._f.grad(x)
        self.queries.append(x)
        self.gradients.append(g)
        return g

    def _outside(self, x: Any, calls: int | None) -> Array:
        rank = self.rank(calls)
        return _orthogonal_part(self._point(x) - self._start, self._basis[:rank])

    def _extend(self, v: Array) -> None:
        if len(self._basis) == v.size or not v.any():
            return
        new = _orthogonal_part(v / np.abs(v).max(), self._basis)
        if new.any() if new.dtype == object else norm(new) > DEPENDENT * v.size**0.5:
            self._basis.append(new / np.abs(new).max())


def _orthogonal_part(v: Array, basis: list[Array]) -> Array:
    """Gram-Schmidt. In floats a second pass removes what rounding left behind in the first."""
    if not all(u.dtype == object for u in (as_point(v, "the point"), *basis)):
        v, basis = v.astype(float), 2 * [u.astype(float) for u in basis]
    for u in basis:
        v = v - (v @ u) / sq(u) * u
    return v
