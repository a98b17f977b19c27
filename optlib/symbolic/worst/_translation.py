"""From symbols to the solver's unknowns, and from its answer back to a real function.

A function with strong convexity μ is f* + μ‖d‖²/2 + c t·d + (c - μ) h(d) at x* + d, where h is
convex and least at 0. For a smooth function c is the smoothness, and h is 1-smooth. The tilt t is
zero unless x* is the minimizer over a set. The solver's unknowns are t, the points, and the
gradients and values of h. They have the same size whatever c is, so the solver is as accurate for
c = 10⁶ as for c = 1.
"""

from collections.abc import Iterable
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from optlib.objective import Objective
from optlib.symbolic._algebra import Values, value_at
from optlib.symbolic._notation import bare
from optlib.symbolic._symbols import CANCELLED
from optlib.symbolic.kernel._facts import FunctionClass
from optlib.symbolic.kernel._numbers import NotCovered, Number
from optlib.symbolic.kernel._terms import ONE, Product, Sum, Term, Unknown, Value, contents
from optlib.symbolic.worst._conditions import Assumptions, Points, product
from optlib.symbolic.worst._instances import Instance
from optlib.symbolic.worst._interpolation import Hull
from optlib.symbolic.worst._semidefinite import TOO_FAST, Program, SolverError
from optlib.vectors import Array


def as_float(weight: Number, values: Values | None = None) -> float:
    """An exact weight as a float, given the values of its letters."""
    try:
        return float(value_at(weight, Values() if values is None else values))
    except KeyError:
        raise NotCovered(f"the solver needs numbers, not the symbols in {bare(weight)}") from None
    except OverflowError:
        raise SolverError(TOO_FAST) from None


def _is_at_minimizer(gradient: Unknown) -> bool:
    return gradient.at == gradient.of.minimizer.vector


class Translation:
    """The unknowns of a symbolic function in terms of the solver's, with x* = 0 and f* = 0.

    It takes the function to be convex, and a bound on its gradient to hold everywhere.

    Args:
        f: The class, or None for a space without a function.
        sums: All that will be translated.
        values: A number for each letter, if there are any.
    """

    def __init__(
        self, f: FunctionClass | None, sums: Iterable[Sum], values: Values | None = None
    ) -> None:
        self.number = partial(as_float, values=values)
        self.over = f.over if f else None
        self.smoothness, mu, self.lipschitz = (
            None if constant is None else self.number(constant)
            for constant in ((f.smoothness, f.strong_convexity, f.lipschitz) if f else [None] * 3)
        )
        self.mu = mu or 0.0
        self.unit = self.smoothness or self.lipschitz or 2 * self.mu or 1.0  # c above
        if self.mu and self.lipschitz is not None:
            raise NotCovered("the solver cannot combine lipschitz with strong_convexity")
        if self.mu > self.unit:
            raise NotCovered("strong_convexity exceeds smoothness")

        def is_needed(term: Term) -> bool:  # the value f* needs no gradient
            return not (isinstance(term, Value) and _is_at_minimizer(term.gradient))

        used, _ = contents(Sum({t: w for t, w in s.items() if is_needed(t)}) for s in sums)
        # Each unknown brings a vector with it, except x* and a smooth function's gradient there.
        tilts = [
            u for u in used if self.smoothness and u.kind == "gradient" and _is_at_minimizer(u)
        ]
        own = [u for u in used if u.kind != "minimizer" and u not in tilts]
        self.column = {unknown: column for column, unknown in enumerate(own)}
        self.n = len(own) + (self.over is not None)
        unit = np.eye(self.n)
        self._tilt = np.zeros(self.n) if self.over is None else unit[-1]

        self._place = {unknown: k for k, unknown in enumerate(used)}
        self._rows = np.zeros((len(used), self.n))  # each unknown in terms of the solver's
        self.points: Points = {}
        self.sets: dict[object, Points] = {} if self.over is None else {self.over: {}}
        for k, unknown in enumerate(used):
            if unknown in tilts:
                self._rows[k] = self.unit * self._tilt
            elif unknown in self.column:
                column = self.column[unknown]
                self._rows[k] = unit[column]
                source = unit[column] if unknown.at is None else self.weights(unknown.at)
                if unknown.kind == "gradient":
                    self.points[column] = source
                    with np.errstate(all="ignore"):
                        self._rows[k] = self._gradient(source, self._tilt, unit[column])
                elif unknown.within is not None:
                    self.sets.setdefault(unknown.within, {})[column] = source

    def _gradient(self, x: Array, tilt: Array, of_h: Array) -> Array:
        return self.mu * x + self.unit * tilt + (self.unit - self.mu) * of_h

    def weights(self, x: Sum) -> Array:
        """A vector as a combination of the solver's."""
        rows = self._rows[[self._place[unknown] for unknown in x]]
        with np.errstate(all="ignore"):
            return np.array([self.number(weight) for weight in x.values()]) @ rows

    def form(self, expression: Sum) -> Array:
        """An expression as `Program` takes it, without its constant term."""
        products, values = np.zeros((len(self._rows),) * 2), np.zeros(self.n)
        for term, weight in expression.items():
            if isinstance(term, Product):
                products[self._place[term.u], self._place[term.v]] += self.number(weight) / 2
            elif isinstance(term, Value) and term.gradient in self.column:
                values[self.column[term.gradient]] += self.number(weight)
        products += products.T
        with np.errstate(all="ignore"):
            gram = self._rows.T @ products @ self._rows
            terms = np.abs(self._rows.T) @ np.abs(products) @ np.abs(self._rows)
            for k in np.flatnonzero(values).tolist():
                x = self.points[k]
                rest = values[k] * product(self.mu / 2 * x + self.unit * self._tilt, x)[:-1]
                gram, terms = gram + rest, terms + np.abs(rest)
            gram[np.abs(gram) < CANCELLED * terms] = 0
        return np.vstack([gram, (self.unit - self.mu) * values])

    def constant(self, expression: Sum) -> float:
        """The constant term of an expression."""
        return self.number(expression.get(ONE, Fraction(0)))

    def program(self, bound: Array) -> Program:
        """The conditions on the unknowns. `bound` is the form that will keep them in bounds."""
        assumed = Assumptions(
            smooth=self.smoothness is not None,
            lipschitz=None if self.lipschitz is None else self.lipschitz / self.unit,
            sets=list(self.sets.values()),
            tilt=None if self.over is None else self.n - 1,
        )
        return Program(self.points, self.n, bound, assumed)

    def objective(self, instance: Instance, name: str) -> Objective:
        """The function f of an instance."""

        def value(x: Array) -> float:
            x = x.astype(float)
            rest = (self.mu / 2 * x + self.unit * instance.tilt) @ x
            return (self.unit - self.mu) * instance.h(x)[0] + float(rest)

        def grad(x: Array) -> Array:
            x = x.astype(float)
            return self._gradient(x, instance.tilt, instance.h(x)[1])

        origin = np.zeros(instance.dimension)
        return Objective(value, grad, self.smoothness, self.mu, self.lipschitz, origin, name=name)


class Realization:
    """A real function, real sets and real points in the place of the symbols.

    Attributes:
        objective: The function. It is least at the origin, where it is 0.
        sets: The set that takes the place of each `AnySet`.
        points: The free points.
    """

    def __init__(self, translation: Translation, instance: Instance, name: str) -> None:
        self._number = translation.number
        self.objective = translation.objective(instance, name)
        self.sets: dict[object, Hull] = dict(zip(translation.sets, instance.sets, strict=True))
        columns = translation.column.items()
        self.points = {u: instance.vectors[column] for u, column in columns if u.kind == "point"}
        self._origin = np.zeros(instance.dimension)
        self._vectors = dict(self.points)

    def _term(self, term: Term) -> Any:
        if isinstance(term, Value):
            return self.objective.value(self.at(term.gradient.at or Sum(), is_vector=True))
        if isinstance(term, Product):
            return float(self._term(term.u) @ self._term(term.v))
        if not isinstance(term, Unknown):
            return 1.0
        if term not in self._vectors:
            x = self.at(term.at or Sum(), is_vector=True)
            if term.kind == "gradient":
                x = self.objective.grad(x)
            elif term.kind != "minimizer" and term.within in self.sets:
                x = self.sets[term.within].project(x)
            self._vectors[term] = x
        return self._vectors[term]

    def terms(self, total: Sum) -> list[Any]:
        """The terms of a sum here, from the values, gradients and projections themselves."""
        return [self._number(weight) * self._term(term) for term, weight in total.items()]

    def at(self, total: Sum, is_vector: bool = False) -> Any:
        """The array that a vector stands for here, or the number for a scalar."""
        return sum(self.terms(total), self._origin.copy() if is_vector else 0.0)
